"""The true errors of some filters, over many simulated runs."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from .._checks.arrays import Array, ArrayLike, integer
from .._checks.errors import NumericalError, about
from .._core.bank import Bank
from .._core.filter import Filter
from .._core.imm import IMM
from .._core.methods import check_model
from .._core.nonlinear import AnyModel, NonlinearModel
from ..kernels._host import ONE_P, normalised_squares
from .compare import built_filters
from .simulate import simulate
from .study import Study, bounds


class _Runs(NamedTuple):
    """Of those that did not break down."""

    x: Array
    P: Array
    nis: Array
    good: Array


def _in_a_bank(kf: Filter, z: Array, inputs: dict[str, Any]) -> _Runs:
    spec = kf._handle.spec
    options: dict[str, Any] = {k: spec.method.options[k][place] for k, place in spec.options}
    options |= dict(spec.tuning)
    bank = Bank(kf.model, kf.x, kf.P, len(z), spec.chosen, kf.dtype, **options)  # type: ignore[arg-type]
    found = bank.run(z, **inputs)
    which = np.s_[:] if (good := found.status == 0).all() else good
    return _Runs(found.x[which], found.P[which], found.nis[which], good)


def _one_by_one(kf: Filter | IMM, z: Any, runs: int, steps: int, inputs: dict[str, Any]) -> _Runs:
    x, P = (np.empty((runs, steps, *A.shape), A.dtype) for A in (kf.x, kf.P))
    nis, good = np.empty((runs, steps)), np.zeros(runs, bool)
    for run in range(runs):
        with suppress(NumericalError):
            own = {name: A[run] for name, A in z.items()} if isinstance(z, dict) else z[run]
            found = kf.copy().run(own, **inputs)
            total = sum(found.nis.values()) if isinstance(z, dict) else found.nis
            x[run], P[run], nis[run], good[run] = found.x, found.P, total, True
    return _Runs(x[good], P[good], nis[good], good)


def _suits_a_bank(kf: Filter) -> bool:
    """Whether its model, x and P tell all of it."""
    spec, handle = kf._handle.spec, kf._handle
    if kf.model.sensors or spec.sizes.wide:
        return False
    if spec.method.steady_state or spec.method is not spec.chosen:
        return False
    return handle.image() == kf._initial and not np.isnan(kf.P).any()


def _errors(model: AnyModel, truth: Array, x: Array) -> Array:
    if not isinstance(model, NonlinearModel):
        return np.asarray(truth - x)
    pair = (A.reshape(-1, A.shape[-1]).astype(float) for A in (truth, x))
    found = model._evaluate("minus", **dict(zip("xy", pair, strict=True)))
    return found.reshape(*x.shape[:2], len(model._linear.F))


def monte_carlo(
    model: AnyModel,
    x0: ArrayLike,
    P0: ArrayLike,
    filters: Mapping[str, Filter | IMM],
    steps: int = 100,
    runs: int = 500,
    rng: Any = 0,
    u: ArrayLike | None = None,
    dt: ArrayLike | None = None,
    *,
    given: ArrayLike | None = None,
) -> Study:
    """Measure the true errors of some filters, and whether their covariances are honest.

    Parameters
    ----------
    model, x0, P0
        From which the truth and the measurements are drawn, as by `simulate`.
    filters : dict of Filter or IMM
        By name. Copies of each take every run from its present estimate. Their own models may
        differ from `model`, but have its states and sensors.
    steps, runs : int
    rng, u, dt, given
        As for `simulate`. A filter gets those that its model takes.

    Returns
    -------
    Study

    Raises
    ------
    ValueError, TypeError
        For bad input.

    Examples
    --------
    >>> model = nbkf.Model(F=1, H=1, Q=1, R=1)
    >>> study = nbkf.monte_carlo(model, 0, 1, {"kf": nbkf.Filter(model, 0, 1)}, steps=3, runs=20)
    >>> study.rmse["kf"].shape
    (3, 1)
    """
    filters = built_filters("filters", filters, check_model(model), Filter, IMM)
    steps, runs = integer("steps", steps, 1, 2**31), integer("runs", runs, 1, 2**31)
    truth, z = simulate(model, x0, P0, steps, runs, rng, u=u, dt=dt, given=given)
    rmse, nees, nis, failures = {}, {}, {}, {}
    for name, kf in filters.items():
        sizes, several = kf._calls.sizes, bool(kf._calls.sensors)
        inputs = {"u": u if sizes.controls else None, "dt": dt if sizes.takes_dt else None}
        inputs["given"] = given if sizes.givens or several else None
        with about(name, ValueError, TypeError):
            if isinstance(kf, Filter) and _suits_a_bank(kf):
                found = _in_a_bank(kf, z, inputs)
            else:
                found = _one_by_one(kf, z, runs, steps, inputs)
        own = own if isinstance(own := kf._calls.origin.model, NonlinearModel) else model
        errors = _errors(own, truth if found.good.all() else truth[found.good], found.x)
        count = len(errors) or np.nan
        rmse[name] = np.sqrt(np.einsum("rtj,rtj->tj", errors, errors) / count)
        one_P = isinstance(kf, Filter) and ONE_P.serves(kf._handle.spec)
        nees[name] = normalised_squares(errors, found.P[:1] if one_P else found.P) / count
        nis[name], failures[name] = found.nis.sum(axis=0, dtype=float) / count, runs - len(errors)
    m, n = model._linear.H.shape
    return Study(rmse, nees, nis, bounds(n, runs), bounds(m, runs), failures, runs)

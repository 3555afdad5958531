"""Noticing that float32 loses the small changes of a large state.

A sum x + d is rounded by up to half the spacing of floats at x. If d is alike in each step, so is
that error, and it adds up for as many steps as the filter needs to learn of it from measurements.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np

from .._checks.arrays import Array, unmasked
from .._checks.warn import warn
from ..kernels._host import COVARIANCE, Call, status
from .calls import Calls
from .doubts import in_float64, spacings_and_deviations, state_of
from .nonlinear import AnyModel, NonlinearModel

_DRIFT = 0.5  # the share of a deviation from which it is reported
_SAMPLES = 256  # rows of a series' controls


def _may_stall(spacings: Array, deviations: Array, steps: int) -> Array:
    """The states in which the worst rounding in each of so many steps would matter."""
    return np.asarray((spacings / 2 * steps > _DRIFT * deviations) & (deviations > 0))


def most_at_risk(model: AnyModel, x: Array, P: Array, steps: int) -> int | None:
    """The member whose states are largest beside their deviations, if that can matter."""
    spacings, deviations = spacings_and_deviations(model, x, P.diagonal(0, 1, 2))
    at_risk = _may_stall(spacings, deviations, steps)
    shares = np.divide(spacings, deviations, out=np.zeros(at_risk.shape), where=at_risk)
    return int(shares.max(axis=1).argmax()) if at_risk.any() else None


def _roundings(calls: Calls, dynamics: list[Array], x: Array, u: Array, dt: Any) -> Array:
    """The error that float32 adds to the prediction from x, for each row of u."""
    model = calls.origin.model
    if isinstance(model, NonlinearModel):
        inputs: dict[str, Any] = {
            "literals": model._literals,
            "parameters": calls.handle.parameters,
        }
        exact = model._tapes["f"].evaluate(x=x, u=u, dt=np.array([dt or 0]), **inputs)
        exact = exact.reshape(-1, len(x))
        return model.difference(exact.astype(np.float32), exact)
    F, B, _ = dynamics
    exact = F @ x + (u @ B.T if B.size else np.zeros((1, 1)))
    return np.asarray(exact.astype(np.float32) - exact)


def warn_of_stalling(
    calls: Calls, x: Array, P: Array, steps: int, arguments: Mapping[str, Any], member: str = ""
) -> None:
    """Warn if a float32 filter at x and P has lost changes in a series of these arguments."""
    model, variances = calls.origin.model, P.diagonal().astype(float)
    (spacings,), (deviations,) = spacings_and_deviations(
        model, x[np.newaxis], variances, calls.sizes.wide
    )
    at_risk = _may_stall(spacings, deviations, steps) & np.isfinite(x).all()
    if not (calls.watches_precision and at_risk.any() and len(arguments["z"])):
        return
    u = arguments.get("u", np.zeros((1, calls.sizes.controls)))
    u = unmasked(u[:: -(-len(u) // _SAMPLES)]).astype(float)
    dt = (
        float(np.nanmax(unmasked(arguments["dt"][-_SAMPLES:]), initial=0))
        if "dt" in arguments
        else None
    )
    probe = calls.handle.copy()
    control = u[-1] if calls.sizes.controls else None
    if probe.call(probe.address, Call(predicting=True, u=control, dt=dt)) != status.OK:
        return
    dynamics = [A.astype(float) for A in probe.last_dynamics()]
    Q = dynamics[2]
    noise = np.square(Q).sum(axis=0) if calls.method.form.factored else Q.diagonal()
    growth = np.maximum(abs(probe.get(COVARIANCE).diagonal() - variances), noise)
    with np.errstate(all="ignore"):
        memory = np.fmin(variances / growth, steps)  # in steps
        lost = abs(_roundings(calls, dynamics, x.astype(float), u, dt).mean(axis=0))
        if "F" in arguments:  # so the model's is not what has run
            lost[:] = 0
        # Nor does an update move a state, if its usual correction is below the spacing.
        lost = np.where(np.sqrt(variances / memory) < spacings, spacings / 2, lost)
        stalled = np.flatnonzero(at_risk & (lost * memory > _DRIFT * np.sqrt(variances)))
    if not len(stalled):
        return
    j = stalled[0]
    remedy = in_float64(state_of(model, j), calls.sizes.wide, bool(member))
    warn(
        f"float32 rounds away about {lost[j]:.2g} of the change of x[{state_of(model, j)}]{member} "
        f"in each step, which adds up to {lost[j] * memory[j]:.2g}, but its deviation is "
        f"{variances[j] ** 0.5:.2g}; {remedy}, take longer steps, or subtract an offset from "
        "that state",
        RuntimeWarning,
    )
    calls.warned |= {"rounding"}

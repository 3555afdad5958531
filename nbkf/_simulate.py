"""Drawing states and measurements from a model."""

from collections.abc import Iterator
from itertools import repeat
from typing import Any

import numpy as np

from ._arrays import Array, ArrayLike, checked, finite, integer, numbers_of, shaped
from ._covariance import Noise
from ._filter import Filter
from ._machine import refuse_oversize
from ._methods import check_model
from ._model import Model
from ._series import Series


def _transitions(
    model: Model, steps: int, dt: ArrayLike | None
) -> Iterator[tuple[Array, Any, Array]]:
    """Fᵀ, Bᵀ and a factor of the noise, for each step."""
    m, n = model.H.shape
    if dt is None and not model._continuous:
        noise = model._Q.factor if model.G is None else model._Q.factor @ model.G.T
        yield from repeat((model.F.T, None if model.B is None else model.B.T, noise), steps)
        return
    kf = Filter(model, np.zeros(n), 0)
    series = Series(kf._engine, np.broadcast_to(0.0, (steps, m)), dt=dt)
    for interval in series.chunk("dt", 0, steps).ravel().tolist():
        kf.reset()
        kf.predict(dt=interval)
        yield (kf._ws.Ft if interval else np.eye(n)), kf._ws.Bt, kf._ws.Q


def simulate(
    model: Model,
    x0: ArrayLike,
    P0: ArrayLike,
    steps: int,
    runs: int | None = None,
    rng: Any = None,
    *,
    u: ArrayLike | None = None,
    dt: ArrayLike | None = None,
) -> tuple[Array, Array]:
    """Return states (steps, n) and measurements (steps, m), or with `runs` that many of each.

    The state before the first step is drawn from N(x0, P0). `rng` is a seed or a generator.
    """
    check_model(model)
    m, n = model.H.shape
    x0, start = checked("x0", x0, (n,)), Noise("P0", P0, n)
    steps = integer("steps", steps, 0, 2**62)
    count = 1 if runs is None else integer("runs", runs, 0, 2**62)
    refuse_oversize(8 * count * steps * (n + 2 * m), "simulate fewer runs or steps at a time")
    try:
        rng = np.random.default_rng(rng)
    except (TypeError, ValueError) as error:
        raise type(error)(f"rng must be a seed or a NumPy generator, but is {rng!r}") from None
    if u is not None and model.B is None:
        raise ValueError("u was given, but the model has no B")
    if u is not None and model.B is not None:
        u = finite(
            "u",
            shaped("u", numbers_of("u", u), (steps, model.B.shape[1]), series=True),
            first_row=0,
        )

    states = np.empty((count, steps, n))
    with np.errstate(all="ignore"):
        x = x0 + rng.standard_normal((count, n)) @ start.factor
        for k, (Ft, Bt, noise) in enumerate(_transitions(model, steps, dt)):
            x = x @ Ft + rng.standard_normal((count, len(noise))) @ noise
            states[:, k] = x = x if u is None else x + u[k] @ Bt
        z = states @ model.H.T
        z += rng.standard_normal(z.shape) @ model._R.factor
    if not np.isfinite(z).all():
        raise ValueError(f"the states overflow within {steps} steps, since the model is unstable")
    return (states[0], z[0]) if runs is None else (states, z)

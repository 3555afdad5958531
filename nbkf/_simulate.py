"""Drawing states and measurements from a model."""

from typing import Any

import numpy as np

from ._arrays import Array, ArrayLike, checked, finite, integer, numbers_of, shaped
from ._covariance import Noise
from ._memory import refuse_oversize
from ._methods import check_model
from ._model import Model


def simulate(
    model: Model,
    x0: ArrayLike,
    P0: ArrayLike,
    steps: int,
    runs: int | None = None,
    rng: Any = None,
    *,
    u: ArrayLike | None = None,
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
    driven = np.broadcast_to(0.0, (steps, n))
    if u is not None:
        if model.B is None:
            raise ValueError("u was given, but the model has no B")
        u = shaped("u", numbers_of("u", u), (steps, model.B.shape[1]), series=True)
        driven = finite("u", u, first_row=0) @ model.B.T
    noise = model._Q.factor if model.G is None else model._Q.factor @ model.G.T

    states = np.empty((count, steps, n))
    with np.errstate(all="ignore"):
        x = x0 + rng.standard_normal((count, n)) @ start.factor
        for k in range(steps):
            x = x @ model.F.T + driven[k] + rng.standard_normal((count, len(noise))) @ noise
            states[:, k] = x
        z = states @ model.H.T
        z += rng.standard_normal(z.shape) @ model._R.factor
    if not np.isfinite(z).all():
        raise ValueError(f"the states overflow within {steps} steps, since the model is unstable")
    return (states[0], z[0]) if runs is None else (states, z)

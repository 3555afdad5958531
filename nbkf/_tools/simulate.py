"""Drawing states and measurements from a model."""

from collections.abc import Iterator
from itertools import repeat
from typing import Any

import numpy as np

from .._checks.arrays import Array, ArrayLike, checked, finite, integer, numbers_of, shaped
from .._checks.covariance import Noise
from .._core.filter import Filter
from .._core.methods import check_model
from .._core.model import Model
from .._core.series import Series
from ..kernels._host import refuse_oversize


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
    series = Series(kf._calls, np.broadcast_to(0.0, (steps, m)), dt=dt)
    for interval in series.checked("dt", 0, steps).tolist():
        kf.reset()
        kf.predict(dt=interval)
        F, B, noise = kf._handle.last_dynamics()
        yield (F.T if interval else np.eye(n)), B.T, noise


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
    """Draw states and measurements from a model.

    Parameters
    ----------
    model : Model
    x0, P0
        The state before the first step is drawn from N(x0, P0).
    steps : int
    runs : int, optional
        The number of independent series.
    rng : int or numpy.random.Generator, optional
    u : (steps, controls) array_like, optional
    dt : float or (steps,) array_like, optional
        The intervals, which a `ContinuousModel` needs.

    Returns
    -------
    states : (steps, n) ndarray
    z : (steps, m) ndarray
        With `runs`, each has that as a leading axis.

    Raises
    ------
    ValueError, TypeError
        For bad input, or if the states overflow.

    Examples
    --------
    >>> nbkf.simulate(nbkf.Model(F=2, H=1, Q=0, R=0), x0=1, P0=0, steps=3)[1].ravel()
    array([2., 4., 8.])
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

"""Drawing states and measurements from a model."""

from collections.abc import Iterator
from itertools import repeat
from math import prod
from typing import Any

import numpy as np

from .._checks.arrays import Array, ArrayLike, checked, finite, integer, numbers_of, shaped
from .._checks.covariance import Noise, check_covariances
from .._core.arguments import admit, refuse_negative
from .._core.bounds import clipped, refuse_beyond
from .._core.doubts import warn_of_no_controls
from .._core.filter import Filter
from .._core.methods import specify
from .._core.model import Model
from .._core.nonlinear import AnyModel, NonlinearModel
from .._core.sensor import naming
from .._core.sensor_series import by_sensor
from .._core.series import Series, numbers_by_row
from .._functions.space import Space, state_tapes
from ..kernels._host import Sizes, Spec, refuse_oversize, shape_of

_KEYWORDS = {"C": "control_noise"}


def _transitions(
    model: Model, steps: int, dt: ArrayLike | None
) -> Iterator[tuple[Array, Any, Array]]:
    """Fᵀ, Bᵀ and a factor of the noise, for each step."""
    m, n = model.H.shape
    if dt is None and not model._continuous:
        noise = model._Q.factor if model.G is None else model._Q.factor @ model.G.T
        yield from repeat((model.F.T, None if model.B is None else model.B.T, noise), steps)
        return
    kf = Filter(model, clipped(np.zeros(n), model._bounds), 0)
    series = Series(kf._calls, np.broadcast_to(0.0, (steps, m)), {"dt": dt})
    for interval in series.checked("dt", 0, steps).tolist():
        kf.reset()
        kf.predict(dt=interval)
        F, B, noise = kf._handle.last_dynamics()
        yield (F.T if interval else np.eye(n)), B.T, noise


def _linear(
    model: Model, x: Array, states: Array, rng: np.random.Generator, u: Array, dt: ArrayLike
) -> list[Array]:
    """Fill in the states that follow x, and return the measurements of each sensor."""
    for k, (Ft, Bt, noise) in enumerate(_transitions(model, states.shape[1], dt)):
        x = x @ Ft + rng.standard_normal((len(x), len(noise))) @ noise
        states[:, k] = x = clipped(x if Bt is None else x + u[k] @ Bt, model._bounds)
    found = []
    for part in model._parts or (model,):
        z = states @ part.H.T
        found.append(z + _with_tails(part, rng, rng.standard_normal(z.shape) @ part._R.factor))
    if not all(np.isfinite(z).all() for z in found):
        raise ValueError(f"the states overflow within {len(u)} steps, since the model is unstable")
    return found


def _with_tails(model: AnyModel, rng: np.random.Generator, noise: Array) -> Array:
    """Gaussian noise as it is, or as Student's if the sensor has that."""
    if (freedom := model._sensor.student) is None:
        return noise
    shape = noise.shape if model._sensor.each else (*noise.shape[:-1], 1)
    return np.asarray(noise * np.sqrt(freedom / rng.chisquare(freedom, shape)))


def _nonlinear(
    model: NonlinearModel,
    x: Array,
    states: Array,
    rng: np.random.Generator,
    inputs: dict[str, Array],
    givens: list[Array],
) -> list[Array]:
    linear, parts = model._linear, model._parts or (model,)
    found = [np.empty((*states.shape[:2], part._sensed.length)) for part in parts]
    pairs = zip(parts, givens, strict=True)
    reading_nan = [np.isnan(given) @ part._given_read().T for part, given in pairs]

    def refuse_unless_finite(name: str, values: Array) -> None:
        if not np.isfinite(values).all():
            raise ValueError(f"{_KEYWORDS.get(name, name)} gave NaN or infinity in step {k}")

    def of(part: NonlinearModel, name: str) -> Array:
        values = part._evaluate(name, x=x, **row)
        if name == "h":
            refuse_unless_finite(name, part._evaluate("residual", x=values, y=values)[:, ~absent])
            return values
        if name == "R":
            values = np.where(absent | absent[:, np.newaxis], np.eye(len(absent)), values)
        refuse_unless_finite(name, values)
        return values

    def noise(part: NonlinearModel, name: str, constant: Noise) -> Array:
        factor, size = constant.factor, len(constant.factor)
        if name in part._tapes:
            what = f"the result of {_KEYWORDS.get(name, name)} in step {k}"
            factor = check_covariances(what, of(part, name), size, 0)[1]
        drawn: Array = rng.standard_normal((len(x), 1, size)) @ factor
        return drawn

    for k in range(states.shape[1] if len(x) else 0):
        row = {name: A[k] for name, A in inputs.items()}
        if row["dt"] != 0:
            w, G = noise(model, "Q", linear._Q), of(model, "G") if "G" in model._tapes else linear.G
            if model._control_noise:  # u is what was measured of the true control
                row["u"] = row["u"] - noise(model, "C", model._control_noise)[:, 0]
            x = _moved(model._space, of(model, "f"), (w if G is None else w @ G.mT)[:, 0])
            x = clipped(x, model._bounds)
        states[:, k] = x
        for name, part, z, given, unmeasured in zip(
            model._sensors or [None], parts, found, givens, reading_nan, strict=True
        ):
            row["given"], absent = given[k], unmeasured[k]
            with naming(name):
                expected, drawn = of(part, "h"), noise(part, "R", part._linear._R)[:, 0]
            z[:, k] = _moved(
                part._sensed, expected, np.where(absent, np.nan, _with_tails(part, rng, drawn))
            )
    return found


def _moved(space: Space, x: Array, error: Array) -> Array:
    tapes = state_tapes(space)
    return tapes["tidy"].evaluate(x=tapes["plus"].evaluate(x=x, y=error))


def _rows(name: str, value: ArrayLike | None, steps: int, sizes: Sizes) -> Array:
    """u or `given`, with a flat row for each step."""
    shape = shape_of(name, sizes, sizes.m)
    if value is None:
        return np.zeros((steps, prod(shape)))
    rows = shaped(name, numbers_of(name, value), (steps, *shape), series=True)
    return finite(name, rows, missing=name == "given", first_row=0).reshape(steps, prod(shape))


def _givens(model: AnyModel, spec: Spec, given: Any, steps: int) -> list[Array]:
    if not spec.parts:
        return [_rows("given", given, steps, spec.sizes)]
    found, given = [], by_sensor(list(model._sensors), "given", given)
    for name, sensor in zip(model._sensors, spec.sensors, strict=True):
        with naming(name):
            admit(sensor, False, z=np.zeros(steps), given=given.get(name))
            found.append(_rows("given", given.get(name), steps, sensor.sizes))
    return found


def simulate(
    model: AnyModel,
    x0: ArrayLike,
    P0: ArrayLike,
    steps: int,
    runs: int | None = None,
    rng: Any = None,
    *,
    u: ArrayLike | None = None,
    dt: ArrayLike | None = None,
    given: ArrayLike | None = None,
) -> tuple[Array, Any]:
    """Draw states and measurements from a model.

    Parameters
    ----------
    model : Model or NonlinearModel
    x0, P0
        The state before the first step is drawn from N(x0, P0). Like each later one, it is
        set to any bound of the model that it lies beyond.
    steps : int
    runs : int, optional
        The number of independent series.
    rng : int or numpy.random.Generator, optional
    u : (steps, controls) array_like, optional
    dt : float or (steps,) array_like, optional
        The intervals, for a `ContinuousModel` or functions that name them.
    given : (steps, given) array_like, optional
        What the h of a `NonlinearModel` takes beside the state. A row that reads NaN is missing.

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
    spec = specify(model, "kf", float, None, {})
    n, m, length = spec.sizes.n, spec.sizes.m, spec.sizes.length
    x0, start = checked("x0", x0, (length,)), Noise("P0", P0, n)
    refuse_beyond("x0", x0, model._bounds)
    steps = integer("steps", steps, 0, 2**62)
    count = 1 if runs is None else integer("runs", runs, 0, 2**62)
    refuse_oversize(8 * count * steps * (n + 2 * m), "simulate fewer runs or steps at a time")
    try:
        rng = np.random.default_rng(rng)
    except (TypeError, ValueError) as error:
        raise type(error)(f"rng must be a seed or a NumPy generator, but is {rng!r}") from None
    admit(spec, True, z=np.zeros(steps), u=u, dt=dt, given=None if spec.parts else given)
    givens = _givens(model, spec, given, steps)
    if u is None and spec.functions and spec.sizes.controls:
        warn_of_no_controls()
    u = _rows("u", u, steps, spec.sizes)

    states, draw = np.empty((count, steps, length)), rng.standard_normal((count, n)) @ start.factor
    with np.errstate(all="ignore"):
        if isinstance(model, Model):
            z = _linear(model, clipped(x0 + draw, model._bounds), states, rng, u, dt)
        else:
            intervals = numbers_by_row("dt", 1 if dt is None else dt, steps)
            dt = finite("dt", intervals, first_row=0)[:, np.newaxis]
            refuse_negative("dt", dt[:, 0])
            x = clipped(_moved(model._space, model._states("x0", x0), draw), model._bounds)
            z = _nonlinear(model, x, states, rng, {"u": u, "dt": dt}, givens)
    if runs is None:
        states, z = states[0], [each[0] for each in z]
    return states, dict(zip(model._sensors, z, strict=True)) if spec.parts else z[0]

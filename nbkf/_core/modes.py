"""Whether some filters can be the modes of an IMM."""

from typing import Any

import numpy as np

from .._checks.arrays import Array, ArrayLike, Shape, checked
from .._functions.space import Space
from .calls import Calls
from .filter import Filter
from .nonlinear import NonlinearModel

_ROUNDING = 5.01e-4  # of each chance, if it was printed to three decimals


def check_chances(name: str, value: ArrayLike, shape: Shape) -> Array:
    """A row or rows of probabilities, scaled to sum to 1."""
    chances = checked(name, value, shape)
    for k, row in enumerate(np.atleast_2d(chances)):
        place = f"row {k} of {name}" if chances.ndim == 2 else name
        if row.min() < 0:
            raise ValueError(f"{place} must not be negative, but has {row.min():g}")
        if abs(row.sum() - 1) > _ROUNDING * len(row):
            by_columns = chances.ndim == 2 and np.allclose(
                chances.sum(axis=0), 1, 0, _ROUNDING * len(row)
            )
            hint = "; its columns do, so transpose it" if by_columns else ""
            raise ValueError(f"{place} must sum to 1, but sums to {row.sum():.9g}{hint}")
    return np.asarray(chances / chances.sum(axis=-1, keepdims=True))


def _described(space: Space, what: str) -> str:
    text = f"{space.length} {what}"
    if space.angles:
        text += f", with angles at {[*space.angles]}"
    if space.quaternions:
        frame = "world" if space.world else "body"
        text += f", with quaternions at {[*space.quaternions]} and errors in the {frame}'s frame"
    return text


def _sensor(calls: Calls) -> str:
    model, sizes = calls.origin.model, calls.sizes
    space = model._sensed if isinstance(model, NonlinearModel) else Space(calls.handle.rows)
    text = _described(space, "measurements")
    if sizes.m != calls.handle.rows:
        text += f", with room for {sizes.m}"
    if sizes.each:
        text += ", judged one by one"
    return f"{text}, given {sizes.given_shape or sizes.givens}" if sizes.givens else text


def _facts(kf: Filter) -> dict[str, str]:
    """The facts that modes must have in common, in words, as far as they apply to this one."""
    spec, sensors, history = kf._handle.spec, kf._calls.sensors, kf._calls.history
    facts = {
        "method": f"method {spec.name!r}",
        "dtype": f"dtype {spec.dtype}",
        "length": f"{spec.sizes.length} states",
        "quaternions": f"{spec.sizes.quaternions} quaternions",
        "names": f"the sensors {[*sensors]}" if sensors else "one sensor",
        "timed": f"timed={spec.timed}",
        "counted": f"counted={spec.counted}",
        "history": f"history={history.length if history else 0}",
    }
    facts |= {f"sensor {k}": f"the sensor {k!r} of {_sensor(each)}" for k, each in sensors.items()}
    if not sensors:
        facts["sensor"] = _sensor(kf._calls)
    if isinstance(kf.model, NonlinearModel):
        facts["states"] = _described(kf.model._space, "states")
    return facts | ({"controls": f"{spec.sizes.controls} controls"} if spec.sizes.controls else {})


def check_modes(filters: Any) -> list[Filter]:
    if not (isinstance(filters, list | tuple) and all(isinstance(f, Filter) for f in filters)):
        raise TypeError("filters must be a list of nbkf.Filter, one for each mode")
    if not filters:
        raise ValueError("filters must not be empty")
    first: dict[str, tuple[int, str]] = {}
    for k, kf in enumerate(filters):
        if kf._handle.spec.method.steady_state:
            raise ValueError(f"mode {k} has a steady-state gain, but mixing changes its covariance")
        if kf._handle.spec.sizes.wide:
            raise ValueError(
                f"mode {k} has wide states, but modes mix in one precision; use float64"
            )
        if np.isnan(kf._estimate()[1]).any():
            raise ValueError(f"mode {k} has unknown states, so it gives no likelihood to compare")
        for key, fact in _facts(kf).items():
            other, wanted = first.setdefault(key, (k, fact))
            if fact != wanted:
                hint = "; pad the mode that has fewer" if key == "length" else ""
                raise ValueError(f"mode {k} has {fact}, but mode {other} has {wanted}{hint}")
    return [*filters]


def lead_of(modes: list[Filter]) -> tuple[int, bool]:
    """The first nonlinear mode if any, and whether its states have angles or quaternions."""
    for k, kf in enumerate(modes):
        if isinstance(kf.model, NonlinearModel):
            return k, bool(kf.model._space.angles or kf.model._space.quaternions)
    return 0, False

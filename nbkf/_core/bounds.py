"""The bounds of a model's states. They are held as two rows, of the lowest and highest values."""

from collections.abc import Collection, Mapping
from types import MappingProxyType
from typing import Any, TypeAlias

import numpy as np

from .._checks.arrays import Array, integer, numbers_of, snapshot

Bounds: TypeAlias = Mapping[int, tuple[float | None, float | None]]


def checked_pair(name: str, pair: Any) -> tuple[float, float]:
    """One state's bounds, with infinity for None."""
    if not (isinstance(pair, list | tuple | np.ndarray) and np.shape(pair) == (2,)):
        raise TypeError(f"{name} must be a pair (low, high), but are {pair!r}")
    sides = [-np.inf if pair[0] is None else pair[0], np.inf if pair[1] is None else pair[1]]
    low, high = numbers_of(name, sides).astype(float).tolist()
    if np.isnan([low, high]).any():
        raise ValueError(f"{name} must not be NaN, but are ({low}, {high}); inf stands for none")
    if low > high or low == np.inf or high == -np.inf:
        raise ValueError(
            f"{name} must be (low, high) with a value between, but are ({low}, {high})"
        )
    return low, high


def bounds_of(bounds: Any, length: int, turning: Collection[int] = ()) -> Array | None:
    """The two rows, or None if nothing is bounded. States that are `turning` can have none."""
    if bounds is None:
        return None
    if not isinstance(bounds, Mapping):
        raise TypeError(
            "bounds must be a dictionary of (low, high) by the index of a state, but is a "
            f"{type(bounds).__name__}"
        )
    rows = np.repeat([[-np.inf], [np.inf]], length, axis=1)
    for key, pair in bounds.items():
        i = integer("each key of bounds", key, 0, length - 1)
        if i in turning:
            raise ValueError(
                f"state {i} is an angle or part of a quaternion, so it takes no bounds"
            )
        rows[:, i] = checked_pair(f"the bounds of state {i}", pair)
    return snapshot(rows) if np.isfinite(rows).any() else None


def by_state(rows: Array | None) -> Mapping[int, tuple[float, float]]:
    pairs = [] if rows is None else rows.T.tolist()
    return MappingProxyType(
        {i: (a, b) for i, (a, b) in enumerate(pairs) if np.isfinite([a, b]).any()}
    )


def rounded(rows: Array, dtype: np.dtype[Any]) -> Array:
    """The bounds as a filter holds them. One beyond the range of its numbers is none."""
    with np.errstate(over="ignore"):
        return rows.astype(dtype)


def clipped(x: Array, rows: Array | None) -> Array:
    return x if rows is None else np.clip(x, *rows)


def refuse_beyond(name: str, x: Array, rows: Array | None) -> None:
    """Check a state, or a stack of them, in its own precision."""
    if rows is not None:
        low, high = rounded(rows, x.dtype)
        for *at, i in np.argwhere((x < low) | (x > high)).tolist():
            raise ValueError(
                f"{name} must be within the model's bounds, but has {x[(*at, i)]} at [{i}], "
                f"outside ({rows[0, i]}, {rows[1, i]})"
            )

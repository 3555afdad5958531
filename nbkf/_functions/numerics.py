"""What stands in for `np.interp`, `np.linalg.solve` and `np.linalg.inv` on traced numbers."""

from typing import Any, NoReturn

import numpy as np

from ..kernels._host import Lookup
from .traced import RECORDER, Traced, as_objects, elementwise, holds_traced, promoted, where

_MOST_ROWS = 4


def _refuse(problem: str, remedy: str) -> NoReturn:
    RECORDER.get().refuse(problem, remedy)


def _read(values: Any, index: Any) -> Any:
    if not isinstance(index, Traced):
        return float(values[index])
    return index.recorder.add(Lookup(values), index.step)


def _interpolated(x: Any, xp: Any, fp: Any, left: float, right: float) -> Any:
    """A binary search. A knot has the slope of the piece after it, and the last that before it."""
    if not isinstance(x, Traced):
        return np.interp(x, xp, fp, left, right)
    with np.errstate(all="ignore"):
        wide, pieces = np.diff(xp) > 0, max(1, len(xp) - 1)
        slopes = np.append(np.where(wide, np.diff(fp) / np.diff(xp), 0), 0)
    starts = np.append(np.where(wide, fp[:-1], fp[1:]), fp[-1])
    levels, index = (pieces - 1).bit_length(), 0
    knots = np.append(xp[:pieces], np.full(2**levels - pieces, np.inf))
    for level in reversed(range(levels)):
        further = index + 2**level
        index = where(_read(knots, further) <= x, further, index)
    inside = _read(starts, index) + _read(slopes, index) * (x - _read(knots, index))
    return where(x < xp[0], left, where(x > xp[-1], right, inside))


def interp(
    x: Any, xp: Any, fp: Any, left: Any = None, right: Any = None, period: Any = None
) -> Any:
    if holds_traced([xp, fp, left, right, period]):
        _refuse("np.interp can be traced only on a constant table", "use np.where for its pieces")
    xp, fp = np.array(xp, float), np.array(fp, float)
    np.interp(0, xp, fp, period=period)  # which checks their shapes
    if period is not None:
        period, order = abs(period), np.argsort(xp % abs(period))
        x, xp, fp = promoted(as_objects(x)) % period, xp[order] % period, fp[order]
        xp, fp = np.r_[xp[-1] - period, xp, xp[0] + period], np.r_[fp[-1], fp, fp[0]]
    if not (np.isfinite(xp).all() and np.isfinite(fp).all()):
        _refuse("the table of np.interp has NaN or infinity", "leave out those knots")
    if (np.diff(xp) < 0).any():
        descends = (np.diff(xp) <= 0).all()
        remedy = "reverse both, as xp[::-1] and fp[::-1]" if descends else "sort the table by xp"
        _refuse("the xp of np.interp must ascend", remedy)
    ends = fp[0] if left is None else left, fp[-1] if right is None else right
    each = np.frompyfunc(lambda entry: _interpolated(entry, xp, fp, *ends), 1, 1)
    return promoted(each(as_objects(x)))


def solve(a: Any, b: Any) -> Any:
    """Gaussian elimination, whose choice of pivots is traced too."""
    if not holds_traced(a):
        return promoted(np.linalg.inv(np.array(a, float))) @ promoted(as_objects(b))
    A, B = as_objects(a), as_objects(b)
    if A.ndim != 2 or A.shape != (n := len(A), n) or B.shape[:1] != (n,) or B.ndim > 2:
        raise ValueError(f"a matrix of shape {A.shape} cannot be solved for shape {B.shape}")
    if n > _MOST_ROWS:
        _refuse(
            f"solve and inv can be traced for up to {_MOST_ROWS} rows, but not {n}",
            "solve it in blocks, or pass your own Jacobians to a linear model's filter",
        )
    rows = [promoted(row) for row in np.hstack([A, B.reshape(n, -1)])]
    for k in range(n):
        for i in range(k + 1, n):
            larger, pair = abs(rows[i][k]) > abs(rows[k][k]), (rows[i], rows[k])
            rows[k], rows[i] = (elementwise(np.where, larger, *way) for way in (pair, pair[::-1]))
        for i in range(k + 1, n):
            rows[i] = rows[i] - rows[i][k] / rows[k][k] * rows[k]
    found: list[Any] = []
    for k in reversed(range(n)):
        known = sum(rows[k][k + 1 + j] * row for j, row in enumerate(found))
        found.insert(0, (rows[k][n:] - known) / rows[k][k])
    return promoted(np.array(found, object).reshape(B.shape))


def inv(a: Any) -> Any:
    return solve(a, np.eye(len(a)))

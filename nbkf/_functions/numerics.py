"""What stands in for `np.interp`, `np.linalg.solve` and `np.linalg.inv` on traced numbers."""

from typing import Any, NoReturn

import numpy as np

from ..kernels._host import PICK, Lookup
from .traced import RECORDER, Traced, as_objects, elementwise, holds_traced, promoted, where

_MOST_ROWS = 4


def _refuse(problem: str, remedy: str) -> NoReturn:
    RECORDER.get().refuse(problem, remedy)


def _read(values: Any, index: Any) -> Any:
    if not isinstance(index, Traced):
        return float(values[index])
    return index.recorder.add(Lookup(values), index.step)


def _is_even(xp: Any) -> bool:
    """Whether each knot is within an eighth of a step of its even place, in float32 too."""
    step = (xp[-1] - xp[0]) / max(1, len(xp) - 1)
    roundoff = 4 * np.finfo(np.float32).eps * (np.abs(xp[0]) + np.abs(xp[-1]))
    return bool(np.abs(xp - np.linspace(xp[0], xp[-1], len(xp))).max() + roundoff < step / 8)


def _even_piece(x: Traced, xp: Any) -> Any:
    """The number of x's piece among even knots, as a search would find it.

    Whether a table rounds its index or cuts it off, the guess leads to that piece or the next.
    """
    pieces = len(xp) - 1
    guess = (x - xp[0]) * (pieces / (xp[-1] - xp[0])) + 0.25
    index = _read(np.arange(pieces), guess)
    return where(_read(xp[:pieces], guess) <= x, index, index - 1)


def _piece(x: Traced, xp: Any) -> tuple[Any, Any]:
    """Find the piece in which x lies. Returns its number, and x less its start.

    A knot belongs to the piece after it, and the last to that before it.
    """
    pieces = max(1, len(xp) - 1)
    if pieces > 2 and _is_even(xp):
        index = _even_piece(x, xp)
        return index, x - _read(xp, index)
    levels, index = (pieces - 1).bit_length(), 0
    knots = np.append(xp[:pieces], np.full(2**levels - pieces, np.inf))
    for level in reversed(range(levels)):
        further = index + 2**level
        index = where(_read(knots, further) <= x, further, index)
    return index, x - _read(knots, index)


def _in_constants(x: Traced, xp: Any, fp: Any) -> Any:
    with np.errstate(all="ignore"):
        wide = np.diff(xp) > 0
        slopes = np.append(np.where(wide, np.diff(fp) / np.diff(xp), 0), 0)
    starts = np.append(np.where(wide, fp[:-1], fp[1:]), fp[-1])
    index, beyond = _piece(x, xp)
    return _read(starts, index) + _read(slopes, index) * beyond


def _picked(values: Any, index: Any) -> Any:
    if not isinstance(index, Traced):
        return values[index]
    return index.recorder.add(PICK, index.step, *map(index.recorder.index, values))


def _in_traced_values(x: Traced, xp: Any, fp: Any) -> Any:
    if len(xp) == 1:
        return fp[0] + 0 * x
    (index, beyond), widths = _piece(x, xp), np.diff(xp)
    start, end = _picked(fp[:-1], index), _picked(fp[1:], index)
    slope = (end - start) * _read(1 / np.where(widths > 0, widths, np.inf), index)
    inside = start + slope * beyond
    return inside if widths[-1] else where(x == xp[-1], fp[-1], inside)


def _interpolated(x: Any, xp: Any, fp: Any, left: Any, right: Any) -> Any:
    if isinstance(x, Traced):
        inside = (_in_traced_values if fp.dtype == object else _in_constants)(x, xp, fp)
    elif fp.dtype != object:
        inside = np.interp(x, xp, fp)
    else:
        knot, share = divmod(float(np.interp(x, xp, np.arange(len(xp)))), 1)
        start = fp[int(knot)]
        inside = start + share * (fp[int(knot) + 1] - start) if share else start
    return where(x < xp[0], left, where(x > xp[-1], right, inside))


def interp(
    x: Any, xp: Any, fp: Any, left: Any = None, right: Any = None, period: Any = None
) -> Any:
    if holds_traced([xp, period]):
        _refuse("np.interp can be traced only on constant knots", "shift or scale its x instead")
    xp, fp = np.array(xp, float), np.array(as_objects(fp), object if holds_traced(fp) else float)
    np.interp(0, xp, np.zeros(fp.shape), period=period)  # which checks their shapes
    if period is not None:
        period, order = abs(period), np.argsort(xp % abs(period))
        x, xp, fp = promoted(as_objects(x)) % period, xp[order] % period, fp[order]
        xp, fp = np.r_[xp[-1] - period, xp, xp[0] + period], fp[[-1, *range(len(fp)), 0]]
    if not np.isfinite([*xp, *(a for a in fp if not isinstance(a, Traced))]).all():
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

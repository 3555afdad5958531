"""The updates of a covariance and of its factors, by one measurement after another."""

from math import nan

from ..._jit.kernel import kernel
from ..._jit.layout import Matrix, Real, Struct
from ..._jit.traits import Trait
from ..._model.descent import floor_of_noise
from ...linalg import copy, copysign, dot, either, epsilon, fill, multiply, real, row_of, sqrt
from .triangle import place


@Trait.UNROLLED
@kernel
def _clear(y: Matrix) -> None:
    for j in range(y.shape[1]):
        y[0, j] = 0


@Trait.UNROLLED_APART
@kernel
def _add_multiple(y: Matrix, factor: Real, a: Matrix) -> None:
    for j in range(y.shape[1]):
        y[0, j] += factor * a[0, j]


@Trait.WRITTEN_OUT
@kernel
def _subtract_outer(target: Matrix, source: Matrix, factor: Real, a: Matrix, b: Matrix) -> None:
    """The upper triangle of source − factor aᵀ b."""
    n = a.shape[1]
    for i in range(n):
        gain = factor * a[0, i]
        for j in range(i, n):
            target[0, place(n, i, j)] = source[0, place(n, i, j)] - gain * b[0, j]


@Trait.WRITTEN_OUT
@kernel
def _subtract_square(target: Matrix, source: Matrix, factor: Real, y: Matrix) -> None:
    """The upper triangle of source − factor yᵀ y."""
    _subtract_outer(target, source, factor, y, y)


@kernel
def update_covariance(target: Matrix, source: Matrix, h: Matrix, r: Real, work: Struct) -> Real:
    """P − y yᵀ / s, for y = P hᵀ and s = h y + r. Each such update leaves y, and returns s."""
    work.project(work.y, source, h)
    work.times_h(work.product, h, work.y)
    pivot = work.product[0, 0] + r
    _subtract_square(target, source, real(source, 1) / pivot, work.y)
    return pivot


@kernel
def update_joseph(target: Matrix, source: Matrix, h: Matrix, r: Real, work: Struct) -> Real:
    """(I − K h) P (I − K h)ᵀ + K r Kᵀ, as two corrections of rank one."""
    y, K, v = work.y, work.K, work.v
    work.project(y, source, h)
    work.times_h(work.product, h, y)
    pivot = work.product[0, 0] + r
    inverse = real(source, 1) / pivot
    for i in range(y.shape[1]):
        K[0, i] = inverse * y[0, i]
    work.corrected_times_h(v, K, y, source, h)
    _add_multiple(v, -r, K)
    _subtract_outer(target, source, inverse, y, y)
    _subtract_outer(target, target, inverse, v, y)
    return pivot


@kernel
def _bierman(target: Matrix, source: Matrix, y: Matrix, r: Real) -> Real:
    """y holds U hᵀ at first."""
    n, before, end = y.shape[1], r, target.shape[1]
    for i in range(n - 1, -1, -1):
        start, seen = end - n, y[0, i]
        y[0, i] = source[0, start + i] * seen
        after = before + y[0, i] * seen
        # A sum is zero only for an exact measurement that has seen nothing uncertain yet.
        step = real(y, 0) if before == 0 else seen / before
        target[0, start + i] = source[0, start + i] * (real(y, 1) if after == 0 else before / after)
        weighted = y[0, i]
        for j in range(i + 1, n):
            old, gain = source[0, start + j], y[0, j]
            target[0, start + j] = old - step * gain
            y[0, j] = gain + weighted * old
        before, end = after, start + i
    return before


@kernel
def update_ud(target: Matrix, source: Matrix, h: Matrix, r: Real, work: Struct) -> Real:
    """Bierman's update."""
    work.project(work.y, source, h)
    return _bierman(target, source, work.y, r)


@kernel
def _reflect(target: Matrix, source: Matrix, a: Matrix, y: Matrix, r: Real) -> Real:
    """Reflect the first column of [a, S; √r, 0] into its top, whose row the last one replaces."""
    pivot, root = dot(a, a) + r, sqrt(r)
    norm = copysign(sqrt(pivot), a[0, 0])
    half_square = norm * (a[0, 0] + norm)
    multiply(y, a, source)
    for j in range(a.shape[1]):
        along = (y[0, j] + norm * source[0, j]) / half_square
        for i in range(1, a.shape[1]):
            target[i, j] = source[i, j] - along * a[0, i]
        target[0, j] = -along * root
    return pivot


@kernel
def update_factor(target: Matrix, source: Matrix, h: Matrix, r: Real, work: Struct) -> Real:
    work.project(work.v, source, h)
    return _reflect(target, source, work.v, work.y, r)


@kernel
def _add_share(S: Matrix, row: Matrix, k: int, pivot: Real) -> None:
    """Add to an innovation covariance, which is packed by columns, what measurement k explains."""
    for j in range(k, row.shape[1]):
        share, start = pivot * row[0, j], j * (j + 1) >> 1
        for i in range(k, j + 1):
            S[0, start + i] += share * row[0, i]


@kernel
def _correlate(row: Matrix, U: Matrix, k: int) -> None:
    """Undo the decorrelation of the measurements, whose noise is Uᵀ D U."""
    m = row.shape[1]
    for j in range(m - 1, k, -1):
        for i in range(k, j):
            row[0, j] += row[0, i] * U[0, place(m - 1, i, j - 1)]


@kernel
def _explain(S: Matrix, H: Matrix, k: int, pivot: Real, work: Struct) -> None:
    """Add what measurement k explains to the innovation covariance, and take it off the `rest`."""
    row, inverse = work.row, real(S, 1) / pivot
    row[0, k] = 1
    for j in range(k + 1, H.shape[0]):
        work.times_h(work.product, row_of(H, j), work.y)
        row[0, j] = work.product[0, 0] * inverse
        work.rest[0, j] -= work.rest[0, k] * row[0, j]
    if work.correlated:
        _correlate(row, work.U, k)
    _add_share(S, row, k, pivot)


@kernel
def update(
    target: Matrix, source: Matrix, H: Matrix, S: Matrix, work: Struct, widening: Real
) -> Real:
    """Take in each row of H, with `widening` times its noise r. A negative r marks a missing one.

    Leaves the correction of the mean in `work.dx`. S is the innovation covariance, which it forms
    unless the caller has. Returns the normalised innovation squared, or NaN if a variance is lost
    in roundoff.
    """
    m, rest, first = H.shape[0], work.rest, True
    nis, noise = real(S, 0), real(S, m) * epsilon(S)
    if work.factored:
        noise = real(S, 4) * epsilon(S) * epsilon(S)
    copy(work.rest, work.e)
    _clear(work.dx)
    if work.forms_S:
        fill(S, nis)
    for k in range(m):
        if work.r[0, k] >= 0:
            h, r = row_of(H, k), widening * work.r[0, k]
            if not work.forms_S:
                work.times_h(work.product, h, work.dx)
                rest[0, k] -= work.product[0, 0]
            pivot = work.update_row(target, either(first, source, target), h, r, work)
            if not pivot > work.floors[0, k] + noise * S[0, k * (k + 3) >> 1]:
                return nan
            weight, first = rest[0, k] / pivot, False
            nis += weight * rest[0, k]
            _add_multiple(work.dx, weight, work.y)
            if work.forms_S:
                _explain(S, H, k, pivot, work)
    return nis


@kernel
def variance_by_covariance(P: Matrix, h: Matrix, work: Struct) -> Real:
    """h P hᵀ."""
    work.project(work.y, P, h)
    work.times_h(work.product, h, work.y)
    return work.product[0, 0]


@kernel
def variance_by_ud(UD: Matrix, h: Matrix, work: Struct) -> Real:
    work.project(work.y, UD, h)
    n, total = work.y.shape[1], real(UD, 0)
    for i in range(n):
        total += UD[0, place(n, i, i)] * work.y[0, i] * work.y[0, i]
    return total


@kernel
def variance_by_factor(S: Matrix, h: Matrix, work: Struct) -> Real:
    work.project(work.y, S, h)
    return dot(work.y, work.y)


@kernel
def judge(kept: Matrix, source: Matrix, H: Matrix, work: Struct, gate: Real, freedom: Real) -> bool:
    """Mark each row that the gate refuses as missing, and tell whether any is `kept`.

    `work.widening` gets the factor on each noise under Student's t, or else 1, and −1 if refused.
    """
    any_kept, one = False, real(kept, 1)
    for k in range(H.shape[0]):
        kept[0, k], work.widening[0, k] = 0, -one
        if work.r[0, k] >= 0:
            variance = work.variance_of(source, row_of(H, k), work) + work.r[0, k]
            square = work.e[0, k] * work.e[0, k] / variance
            if square > gate:
                work.r[0, k] = -one
            else:
                kept[0, k], any_kept = 1, True
                work.widening[0, k] = (freedom + square) / (freedom + one) if freedom > 0 else one
    return any_kept


@kernel
def widen(work: Struct) -> None:
    """Apply the verdicts of `judge` to the noises."""
    for k in range(work.r.shape[1]):
        if work.r[0, k] >= 0:
            work.r[0, k] *= work.widening[0, k]


@kernel
def whiten(descent: Struct, H: Matrix, S: Matrix, work: Struct, widening: Real) -> None:
    """Give the descent of an iterated update the last linearisation, at the error `work.dx`."""
    for k in range(H.shape[0]):
        descent.target[0, k] = 0
        descent.seen[0, k] = 0
        if work.r[0, k] >= 0:
            root = sqrt(widening * work.r[0, k] + floor_of_noise(S, S[0, k * (k + 3) >> 1]))
            work.times_h(work.product, row_of(H, k), work.dx)
            descent.target[0, k] = work.e[0, k] / root
            descent.seen[0, k] = work.product[0, 0] / root

"""The loops of four methods for a microcontroller, which take one measurement at a time.

A triangle is packed by rows. That of `ud` has D on its diagonal. Each product with F or with a row
of H is a kernel of its own, which is written out for their zeros, and all else is shared.
Predictions and updates take (target, source), which must differ.
"""

from collections.abc import Callable
from math import nan
from typing import NamedTuple

from .._jit.kernel import kernel
from .._jit.layout import Alias, Fields, Matrix, Real, Struct
from .._jit.traits import Trait
from .._model.descent import floor_of_noise
from ..filters import joseph, kf, ud
from ..filters import sqrt as square_root
from ..forms.factor import gram
from ..linalg import (
    all_between,
    copy,
    copysign,
    dot,
    either,
    epsilon,
    fill,
    first_columns,
    first_rows,
    largest,
    largest_root,
    multiply,
    real,
    row_of,
    smallest_square,
    sqrt,
    triangularise,
)


@kernel
def _at(n: int, i: int, j: int) -> int:
    """The place of entry (i, j) in a triangle of n rows."""
    return (i * (2 * n - 1 - i) >> 1) + j


@Trait.UNROLLED
@kernel
def _copy_row(target: Matrix, source: Matrix) -> None:
    for j in range(target.shape[1]):
        target[0, j] = source[0, j]


@Trait.UNROLLED
@kernel
def _symmetric_row(v: Matrix, P: Matrix, i: int) -> None:
    start = _at(v.shape[1], i, 0)
    for j in range(v.shape[1]):
        v[0, j] = P[0, _at(v.shape[1], j, i) if j < i else start + j]


@kernel
def _unit_row(v: Matrix, UD: Matrix, i: int) -> Real:
    """Row i of U. Returns its D."""
    start = _at(v.shape[1], i, 0)
    for j in range(v.shape[1]):
        v[0, j] = UD[0, start + j] if j > i else real(v, j == i)
    return UD[0, start + i]


@Trait.UNROLLED_APART
@kernel
def _take_out(b: Matrix, a: Matrix, weighted: Matrix, square: Real) -> Real:
    """Make b orthogonal to a, given a times the weights and its square. Returns the share of a."""
    share = real(a, 0)
    for j in range(a.shape[1]):
        share += weighted[0, j] * b[0, j]
    share /= square
    for j in range(a.shape[1]):
        b[0, j] -= share * a[0, j]
    return share


@Trait.UNROLLED_APART
@kernel
def _add_multiple(y: Matrix, factor: Real, a: Matrix) -> None:
    for j in range(y.shape[1]):
        y[0, j] += factor * a[0, j]


@Trait.PRODUCT_IN_LINE
@kernel
def _times_F(y: Matrix, F: Matrix, v: Matrix) -> None:
    """y = F v."""
    multiply(y, v, F.T)


@Trait.PRODUCT
@kernel
def _times_h(product: Matrix, h: Matrix, v: Matrix) -> None:
    product[0, 0] = dot(h, v)


@Trait.UNROLLED
@kernel
def _put_column(P: Matrix, FP: Matrix, j: int, y: Matrix, n: int) -> None:
    """A column of F P. Beyond the square FP it is already that of F P Fᵀ."""
    if j < FP.shape[1]:
        for i in range(FP.shape[0]):
            FP[i, j] = y[0, i]
    else:
        for i in range(FP.shape[0]):
            P[0, _at(n, i, j)] = y[0, i]


@Trait.UNROLLED
@kernel
def _get_row(v: Matrix, P: Matrix, FP: Matrix, i: int) -> None:
    start = _at(v.shape[1], i, 0)
    for j in range(v.shape[1]):
        v[0, j] = FP[i, j] if j < FP.shape[1] else P[0, start + j]


@Trait.UNROLLED
@kernel
def _put_row(P: Matrix, i: int, y: Matrix, n: int) -> None:
    start = _at(n, i, 0)
    for j in range(y.shape[1]):
        if j >= i:
            P[0, start + j] = y[0, j]


@kernel
def predict_covariance(
    target: Matrix, source: Matrix, F: Matrix, FP: Matrix, v: Matrix, y: Matrix
) -> None:
    """F P Fᵀ, by F times each column of P and then each row of F P. Any further rows of F are I."""
    n, moving = F.shape[1], F.shape[0]
    for j in range(n):
        _symmetric_row(v, source, j)
        _times_F(y, F, v)
        _put_column(target, FP, j, y, n)
    for i in range(moving):
        _get_row(v, target, FP, i)
        _times_F(y, F, v)
        _put_row(target, i, y, n)
    for k in range(moving * (2 * n + 1 - moving) >> 1, target.shape[1]):
        target[0, k] = source[0, k]


@Trait.UNROLLED
@kernel
def _weigh(v: Matrix, a: Matrix, UD: Matrix, n: int) -> Real:
    """v is a times the weights [D, 1]. Returns the weighted square of a."""
    square = real(v, 0)
    for i in range(v.shape[1]):
        v[0, i] = a[0, i] * UD[0, _at(n, i, i)] if i < n else a[0, i]
        square += v[0, i] * a[0, i]
    return square


@kernel
def predict_ud(target: Matrix, source: Matrix, F: Matrix, A: Matrix, v: Matrix, y: Matrix) -> None:
    """Thornton's Gram-Schmidt on the rows of A = [F Uᵀ, noises], under the weights [D, 1].

    The caller has filled in the noises. v has the length of those rows.
    """
    n, at = F.shape[1], 0
    for i in range(n):
        _unit_row(first_columns(v, n), source, i)
        _times_F(y, F, first_columns(v, n))
        _copy_row(row_of(A.T, i), y)
    for k in range(n):
        D = _weigh(v, row_of(A, k), source, n)
        target[0, at] = D
        for j in range(k + 1, n):
            target[0, at + j - k] = 0
            if not smallest_square(A) >= D:
                target[0, at + j - k] = _take_out(row_of(A, j), row_of(A, k), v, D)
        at += n - k


@kernel
def predict_factor(target: Matrix, source: Matrix, F: Matrix, A: Matrix, band: int) -> None:
    """The Householder triangle of A = [S Fᵀ; noises], whose noises the caller has filled in."""
    for i in range(F.shape[1]):
        _times_F(row_of(A, i), F, row_of(source, i))
    triangularise(A, band)
    copy(target, first_rows(A, F.shape[1]))


@Trait.PRODUCT
@kernel
def _covariance_times_h(y: Matrix, P: Matrix, h: Matrix) -> None:
    """y = P hᵀ."""
    n = y.shape[1]
    for i in range(n):
        total = real(y, 0)
        for j in range(i):
            total += P[0, _at(n, j, i)] * h[0, j]
        for j in range(i, n):
            total += P[0, _at(n, i, j)] * h[0, j]
        y[0, i] = total


@Trait.UNROLLED_IF_SMALL
@kernel
def _subtract_outer(target: Matrix, source: Matrix, y: Matrix, pivot: Real) -> None:
    k = 0
    for i in range(y.shape[1]):
        gain = y[0, i] / pivot
        for j in range(i, y.shape[1]):
            target[0, k] = source[0, k] - gain * y[0, j]
            k += 1


@kernel
def update_covariance(target: Matrix, source: Matrix, h: Matrix, r: Real, work: Struct) -> Real:
    """P − y yᵀ / s, for y = P hᵀ and s = h y + r. Each such update leaves y, and returns s."""
    _covariance_times_h(work.y, source, h)
    _times_h(work.product, h, work.y)
    pivot = work.product[0, 0] + r
    _subtract_outer(target, source, work.y, pivot)
    return pivot


@Trait.PRODUCT
@kernel
def _corrected_times_h(v: Matrix, K: Matrix, y: Matrix, P: Matrix, h: Matrix) -> None:
    """v = (P − K yᵀ) hᵀ."""
    n = y.shape[1]
    for i in range(n):
        total = real(y, 0)
        for j in range(n):
            entry = P[0, _at(n, j, i) if j < i else _at(n, i, j)]
            total += (entry - K[0, i] * y[0, j]) * h[0, j]
        v[0, i] = total


@kernel
def update_joseph(target: Matrix, source: Matrix, h: Matrix, r: Real, work: Struct) -> Real:
    """(I − K h) P (I − K h)ᵀ + K r Kᵀ, as two corrections of rank one."""
    y, K, v, k = work.y, work.K, work.v, 0
    _covariance_times_h(y, source, h)
    _times_h(work.product, h, y)
    pivot = work.product[0, 0] + r
    for i in range(y.shape[1]):
        K[0, i] = y[0, i] / pivot
    _corrected_times_h(v, K, y, source, h)
    for i in range(y.shape[1]):
        rest = v[0, i] - r * K[0, i]
        for j in range(i, y.shape[1]):
            target[0, k] = source[0, k] - K[0, i] * y[0, j] - rest * K[0, j]
            k += 1
    return pivot


@Trait.PRODUCT
@kernel
def _unit_times_h(v: Matrix, UD: Matrix, h: Matrix) -> None:
    """v = U hᵀ."""
    n = v.shape[1]
    for i in range(n):
        total = h[0, i]
        for j in range(i + 1, n):
            total += UD[0, _at(n, i, j)] * h[0, j]
        v[0, i] = total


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
    _unit_times_h(work.y, source, h)
    return _bierman(target, source, work.y, r)


@Trait.PRODUCT
@kernel
def _factor_times_h(a: Matrix, S: Matrix, h: Matrix) -> None:
    """a = S hᵀ."""
    multiply(a, h, S.T)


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
    _factor_times_h(work.v, source, h)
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
            row[0, j] += row[0, i] * U[0, _at(m - 1, i, j - 1)]


@kernel
def update(
    target: Matrix, source: Matrix, H: Matrix, S: Matrix, work: Struct, widening: Real
) -> Real:
    """Take in each row of H, with `widening` times its noise r. A negative r marks a missing one.

    Leaves the correction of the mean in `work.dx`, and the innovation covariance in S.
    Returns the normalised innovation squared, or NaN if a variance is lost in roundoff.
    """
    m, rest, row, first = H.shape[0], work.rest, work.row, True
    nis, noise = real(H, 0), real(H, m) * epsilon(H)
    if work.factored:
        noise = real(H, 4) * epsilon(H) * epsilon(H)
    copy(rest, work.e)
    fill(work.dx, nis)
    fill(S, nis)
    for k in range(m):
        if work.r[0, k] >= 0:
            r = widening * work.r[0, k]
            pivot = work.update_row(target, either(first, source, target), row_of(H, k), r, work)
            if not pivot > work.floors[0, k] + noise * S[0, k * (k + 3) >> 1]:
                return nan
            weight, first = rest[0, k] / pivot, False
            nis += weight * rest[0, k]
            _add_multiple(work.dx, weight, work.y)
            row[0, k] = 1
            for j in range(k + 1, m):
                _times_h(work.product, row_of(H, j), work.y)
                row[0, j] = work.product[0, 0] / pivot
                rest[0, j] -= weight * work.product[0, 0]
            if work.correlated:
                _correlate(row, work.U, k)
            _add_share(S, row, k, pivot)
    return nis


@kernel
def _variance_by_covariance(P: Matrix, h: Matrix, work: Struct) -> Real:
    """h P hᵀ."""
    _covariance_times_h(work.y, P, h)
    _times_h(work.product, h, work.y)
    return work.product[0, 0]


@kernel
def _variance_by_ud(UD: Matrix, h: Matrix, work: Struct) -> Real:
    _unit_times_h(work.y, UD, h)
    n, total = h.shape[1], real(h, 0)
    for i in range(n):
        total += UD[0, _at(n, i, i)] * work.y[0, i] * work.y[0, i]
    return total


@kernel
def _variance_by_factor(S: Matrix, h: Matrix, work: Struct) -> Real:
    _factor_times_h(work.y, S, h)
    return dot(work.y, work.y)


@kernel
def judge(kept: Matrix, source: Matrix, H: Matrix, work: Struct, gate: Real, freedom: Real) -> bool:
    """Mark each row that the gate refuses as missing, and tell whether any is `kept`.

    `work.widening` gets the factor on each noise under Student's t, or else 1, and −1 if refused.
    """
    any_kept, one = False, real(H, 1)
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
            _times_h(work.product, row_of(H, k), work.dx)
            descent.target[0, k] = work.e[0, k] / root
            descent.seen[0, k] = work.product[0, 0] / root


@kernel
def _check_covariance(P: Matrix, n: int) -> bool:
    k = 0
    for i in range(n):
        if not 0 <= P[0, k] <= largest(P):
            return False
        k += n - i
    return True


@kernel
def _check_ud(UD: Matrix, n: int) -> bool:
    """Whether Uᵀ D U cannot overflow. No step makes a D negative."""
    k, total = 0, real(UD, 0)
    for i in range(n):
        squares = real(UD, 1)
        for j in range(1, n - i):
            squares += UD[0, k + j] * UD[0, k + j]
        total += UD[0, k] * squares
        k += n - i
    sound: bool = total <= largest(UD)
    return sound


@kernel
def _check_factor(S: Matrix, n: int) -> bool:
    return all_between(S, -largest_root(S), largest_root(S))


@kernel
def _of_covariance(whole: Matrix, P: Matrix, v: Matrix) -> None:
    for i in range(whole.shape[0]):
        _symmetric_row(row_of(whole, i), P, i)


@kernel
def _of_ud(P: Matrix, UD: Matrix, v: Matrix) -> None:
    fill(P, real(P, 0))
    for k in range(P.shape[0]):
        D = _unit_row(v, UD, k)
        for i in range(k, P.shape[0]):
            for j in range(i, P.shape[0]):
                P[i, j] += D * v[0, i] * v[0, j]
                P[j, i] = P[i, j]


@kernel
def _of_factor(P: Matrix, S: Matrix, v: Matrix) -> None:
    gram(P, S)


@kernel
def _pack(P: Matrix, whole: Matrix) -> None:
    for i in range(whole.shape[0]):
        for j in range(i, whole.shape[0]):
            P[0, _at(whole.shape[0], i, j)] = whole[i, j]


@kernel
def _pack_covariance(P: Matrix, state: Struct) -> None:
    _pack(P, state.P)


@kernel
def _unpack_covariance(state: Struct, P: Matrix) -> None:
    _of_covariance(state.P, P, state.x)


@kernel
def _pack_ud(UD: Matrix, state: Struct) -> None:
    _pack(UD, state.U)
    for i in range(state.U.shape[0]):
        UD[0, _at(state.U.shape[0], i, i)] = state.D[0, i]


@kernel
def _unpack_ud(state: Struct, UD: Matrix) -> None:
    for i in range(state.U.shape[0]):
        state.D[0, i] = _unit_row(row_of(state.U, i), UD, i)


@kernel
def _pack_factor(S: Matrix, state: Struct) -> None:
    copy(S, state.S)


@kernel
def _unpack_factor(state: Struct, S: Matrix) -> None:
    copy(state.S, S)


class Storage(NamedTuple):
    """The kernels for one way to hold a covariance, in the array of this name."""

    name: str
    check: Callable[[Matrix, int], bool]
    covariance: Callable[[Matrix, Matrix, Matrix], None]  # (P, array, a spare row)
    pack: Callable[[Matrix, Struct], None]  # from the state of the general kernels
    unpack: Callable[[Struct, Matrix], None]


class Loops(NamedTuple):
    storage: Storage
    update_row: Callable[[Matrix, Matrix, Matrix, Real, Struct], Real]
    rows: tuple[str, ...]  # the scratch of that update
    variance_of: Callable[[Matrix, Matrix, Struct], Real]

    def judging(self, m: int) -> Fields:
        """What `judge` needs beside the `work`."""
        return {"variance_of": self.variance_of, "widening": (1, m)}

    def work(self, n: int, m: int, correlated: bool, repeated: bool) -> Fields:
        """What the caller of `update` fills in, and then the rest. U is above its diagonal."""
        return {
            "update_row": self.update_row,
            "factored": self.storage.name != "P",
            "correlated": correlated,
            **dict.fromkeys(("e", "r", "floors"), (1, m)),
            **({"U": (1, m * (m - 1) // 2)} if correlated else {}),
            **dict.fromkeys(("dx", *self.rows), (1, n)),
            "rest": (1, m) if repeated else Alias("e"),
            "row": (1, m),
            "product": (1, 1),
        }


_PACKED = Storage("P", _check_covariance, _of_covariance, _pack_covariance, _unpack_covariance)
_UD = Storage("UD", _check_ud, _of_ud, _pack_ud, _unpack_ud)
_FACTOR = Storage("S", _check_factor, _of_factor, _pack_factor, _unpack_factor)
LOOPS = {
    kf.METHOD: Loops(_PACKED, update_covariance, ("y",), _variance_by_covariance),
    joseph.METHOD: Loops(_PACKED, update_joseph, ("y", "K", "v"), _variance_by_covariance),
    ud.METHOD: Loops(_UD, update_ud, ("y",), _variance_by_ud),
    square_root.METHOD: Loops(_FACTOR, update_factor, ("y", "v"), _variance_by_factor),
}

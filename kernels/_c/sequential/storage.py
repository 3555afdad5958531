"""The three ways to hold a covariance: a packed P, a packed U with D, and a square factor S."""

from collections.abc import Callable
from typing import NamedTuple

from ..._jit.kernel import kernel
from ..._jit.layout import Matrix, Real, Struct
from ..._jit.traits import Trait
from ...forms.factor import gram
from ...linalg import all_between, column_squares, copy, fill, largest, largest_root, real, row_of
from .triangle import place, symmetric_row, unit_row


@Trait.UNROLLED
@kernel
def infinities(x: Matrix, like: Matrix) -> Real:
    """0 if all entries are finite in the precision of `like`, and else NaN."""
    total = real(like, 0)
    for j in range(x.shape[1]):
        total += real(like, x[0, j]) * real(like, 0)
    return total


@Trait.UNROLLED
@kernel
def _check_covariance(P: Matrix, n: int) -> bool:
    """Whether all variances are finite, and none is negative."""
    total = real(P, 0)
    for i in range(n):
        total += abs(P[0, place(n, i, i)]) - P[0, place(n, i, i)]
    sound: bool = total == 0
    return sound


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
def _of_covariance(whole: Matrix, P: Matrix, v: Matrix, order: Matrix) -> None:
    for i in range(whole.shape[0]):
        symmetric_row(row_of(whole, i), P, i)


@kernel
def _state_at(order: Matrix, i: int) -> int:
    """The state that has place i in the factors. An empty order is the natural one."""
    return int(order[0, i]) if order.shape[1] else i


@kernel
def _of_ud(P: Matrix, UD: Matrix, v: Matrix, order: Matrix) -> None:
    fill(P, real(P, 0))
    for k in range(P.shape[0]):
        D = unit_row(v, UD, k)
        for i in range(k, P.shape[0]):
            for j in range(i, P.shape[0]):
                a, b = _state_at(order, i), _state_at(order, j)
                P[a, b] += D * v[0, i] * v[0, j]
                P[b, a] = P[a, b]


@kernel
def _of_factor(P: Matrix, S: Matrix, v: Matrix, order: Matrix) -> None:
    gram(P, S)


@kernel
def _diagonal_of_covariance(diagonal: Matrix, P: Matrix, v: Matrix, order: Matrix) -> None:
    for i in range(diagonal.shape[1]):
        diagonal[0, i] = P[0, place(diagonal.shape[1], i, i)]


@kernel
def _diagonal_of_ud(diagonal: Matrix, UD: Matrix, v: Matrix, order: Matrix) -> None:
    n = diagonal.shape[1]
    for j in range(n):
        total = UD[0, place(n, j, j)]
        for i in range(j):
            total += UD[0, place(n, i, i)] * UD[0, place(n, i, j)] * UD[0, place(n, i, j)]
        diagonal[0, _state_at(order, j)] = total


@kernel
def _diagonal_of_factor(diagonal: Matrix, S: Matrix, v: Matrix, order: Matrix) -> None:
    column_squares(diagonal, S)


@kernel
def _pack(P: Matrix, whole: Matrix) -> None:
    for i in range(whole.shape[0]):
        for j in range(i, whole.shape[0]):
            P[0, place(whole.shape[0], i, j)] = whole[i, j]


@kernel
def _pack_covariance(P: Matrix, state: Struct) -> None:
    _pack(P, state.P)


@kernel
def _unpack_covariance(state: Struct, P: Matrix) -> None:
    for i in range(state.P.shape[0]):
        symmetric_row(row_of(state.P, i), P, i)


@kernel
def _pack_ud(UD: Matrix, state: Struct) -> None:
    _pack(UD, state.U)
    for i in range(state.U.shape[0]):
        UD[0, place(state.U.shape[0], i, i)] = state.D[0, i]


@kernel
def _unpack_ud(state: Struct, UD: Matrix) -> None:
    for i in range(state.U.shape[0]):
        state.D[0, i] = unit_row(row_of(state.U, i), UD, i)


@kernel
def _pack_factor(S: Matrix, state: Struct) -> None:
    copy(S, state.S)


@kernel
def _unpack_factor(state: Struct, S: Matrix) -> None:
    copy(state.S, S)


class Storage(NamedTuple):
    """The kernels for one way to hold a covariance, in the array of this name.

    Only U and D may have the states in another `order`.
    """

    name: str
    check: Callable[[Matrix, int], bool]
    covariance: Callable[[Matrix, Matrix, Matrix, Matrix], None]  # (P, array, a spare row, order)
    variances: Callable[[Matrix, Matrix, Matrix, Matrix], None]  # the same for its diagonal
    pack: Callable[[Matrix, Struct], None]  # from the state of the general kernels
    unpack: Callable[[Struct, Matrix], None]


COVARIANCE = Storage(
    "P",
    _check_covariance,
    _of_covariance,
    _diagonal_of_covariance,
    _pack_covariance,
    _unpack_covariance,
)
UD_FACTORS = Storage("UD", _check_ud, _of_ud, _diagonal_of_ud, _pack_ud, _unpack_ud)
FACTOR = Storage("S", _check_factor, _of_factor, _diagonal_of_factor, _pack_factor, _unpack_factor)

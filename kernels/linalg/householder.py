"""Householder triangularisation (Kanev and Verhaegen, Algorithms 4 and 5, transposed).

`band` says how many diagonals below the main one can be nonzero. A dense block of n rows on
top of a triangle has band n, and a band of at least the number of rows is the dense algorithm.
Entries outside the band must be zero, and take no part in the arithmetic.
"""

from .._jit.kernel import kernel, rarely, rarely_except_in_lanes, vectorised
from .._jit.layout import Matrix, Real
from .._jit.numbers import (
    copysign,
    epsilon,
    is_zero,
    largest_square,
    real,
    smaller,
    smallest_square,
    sqrt,
)
from .._jit.views import columns_from, first_columns, rows_from
from .elementwise import column_squares, swap_rows
from .vector import householder as vector


@kernel
def _sum_of_squares(A: Matrix, k: int, stop: int) -> Real:
    total = A[k, k] * A[k, k]
    for i in range(k + 1, stop):
        total += A[i, k] * A[i, k]
    return total


@kernel
def _apply(B: Matrix, first: int, A: Matrix, k: int, stop: int, half_square: Real) -> None:
    """Reflect the columns of B from `first` on in the vector A[k:stop, k]."""
    for j in range(first, B.shape[1]):
        along = A[k, k] * B[k, j]
        for i in range(k + 1, stop):
            along += A[i, k] * B[i, j]
        along /= half_square
        for i in range(k, stop):
            B[i, j] -= along * A[i, k]


@kernel
def _reflect(A: Matrix, carried: Matrix, k: int, stop: int) -> None:
    """Clear column k of A from below its diagonal down to row `stop`."""
    squares = _sum_of_squares(A, k, stop)
    scale = real(A, 1)
    rescaled = not smallest_square(A) <= squares <= largest_square(A)
    if rescaled:
        scale = real(A, 0)
        for i in range(k, stop):
            if not abs(A[i, k]) <= scale:
                scale = abs(A[i, k])
        if scale == 0:
            return
        for i in range(k, stop):
            A[i, k] /= scale
        squares = _sum_of_squares(A, k, stop)
    norm = copysign(sqrt(squares), A[k, k])
    A[k, k] += norm
    half_square = norm * A[k, k]
    _apply(A, k + 1, A, k, stop, half_square)
    _apply(carried, 0, A, k, stop, half_square)
    A[k, k] = -norm * scale if rescaled else -norm
    for i in range(k + 1, stop):
        A[i, k] = 0


@rarely_except_in_lanes
def _reflect_from(A: Matrix, carried: Matrix, band: int, first: int) -> None:
    for i in range(first, A.shape[0]):
        for j in range(first):
            A[i, j] = 0  # the vector version leaves its vectors in these columns
    for k in range(first, smaller(A.shape[0] - 1, A.shape[1])):
        _reflect(A, carried, k, smaller(k + band + 1, A.shape[0]))


@vectorised(vector.reflect_columns)
def _reflect_quickly(A: Matrix, carried: Matrix, band: int) -> int:
    """Reflect columns for as long as none needs scaling, and return how many were done."""
    return 0


@kernel
def triangularise_with(A: Matrix, carried: Matrix, band: int) -> None:
    """Make A upper triangular by reflections of its rows, and reflect `carried` likewise.

    The diagonal may have either sign. Rows of A below the triangle are left undefined.
    """
    done = _reflect_quickly(A, carried, band)
    if done < smaller(A.shape[0] - 1, A.shape[1]):
        _reflect_from(A, carried, band, done)


@kernel
def triangularise(A: Matrix, band: int) -> None:
    """Replace A by an upper triangular matrix with the same AᵀA."""
    triangularise_with(A, first_columns(A, 0), band)


@rarely
def align_rows(A: Matrix, carried: Matrix) -> None:
    """Swap rows of both, so that zeros leave the diagonal of A where they can.

    A reflection involves the diagonal's row even if that has a zero there. It would mix states
    that are independent, and fill in the zeros between them.
    """
    for k in range(smaller(A.shape[0], A.shape[1])):
        for i in range(A.shape[0] if is_zero(A[k, k]) else 0):
            if not is_zero(A[i, k]) and (i > k or is_zero(A[i, i])):
                swap_rows(A, i, k)
                swap_rows(carried, i, k)
                break


@kernel
def square_pivots(pivots: Matrix, sums: Matrix, U: Matrix) -> bool:
    """Square the diagonal of a triangle, and tell whether each entry stands above roundoff."""
    noise = real(U, 2) * epsilon(U)
    column_squares(sums, U)
    for k in range(U.shape[0]):
        pivots[0, k] = U[k, k] * U[k, k]
        if not pivots[0, k] > noise * noise * sums[0, k]:
            return False
    return True


@rarely
def to_echelon(A: Matrix, carried: Matrix, floors: Matrix) -> int:
    """Like `triangularise_with`, but pass over each column whose square is at most its floor.

    Returns the rank, below which A is zero.
    """
    rank = 0
    for j in range(A.shape[1]):
        rest = columns_from(rows_from(A, rank), j)
        if rank < A.shape[0] and _sum_of_squares(rest, 0, rest.shape[0]) > floors[0, j]:
            _reflect(rest, rows_from(carried, rank), 0, rest.shape[0])
            rank += 1
        else:
            for i in range(rest.shape[0]):
                rest[i, 0] = 0
    return rank

"""Plane rotations, for repairing a triangle that has lost a column."""

from math import inf

from .._jit.kernel import kernel, rarely
from .._jit.layout import Matrix, Real
from .._jit.numbers import epsilon, larger, real, sqrt
from .elementwise import column_squares


@kernel
def rotate(A: Matrix, i: int, k: int, first: int, cosine: Real, sine: Real) -> None:
    """Rotate rows i and k of A, from column `first` on."""
    for j in range(first, A.shape[1]):
        upper = A[i, j]
        A[i, j] = cosine * upper + sine * A[k, j]
        A[k, j] = cosine * A[k, j] - sine * upper


@rarely
def fold_row(U: Matrix, carried: Matrix, k: int) -> None:
    """Rotate row k of the triangle U, right of its diagonal, into the rows below it.

    If column k is ignored, UᵀU is unchanged and U is a triangle without that row and column.
    """
    for i in range(k + 1, U.shape[1]):
        if U[k, i] != 0:
            size = larger(abs(U[i, i]), abs(U[k, i]))
            cosine = U[i, i] / size
            sine = U[k, i] / size
            length = sqrt(cosine * cosine + sine * sine)
            cosine /= length
            sine /= length
            rotate(U, i, k, i, cosine, sine)
            rotate(carried, i, k, 0, cosine, sine)
            U[k, i] = 0


@kernel
def drop_roundoff(U: Matrix, carried: Matrix, squares: Matrix) -> None:
    """Drop each column of a triangle whose pivot is lost in the roundoff of that column.

    The pivot is marked as infinite, so that substitution applies a generalised inverse.
    `squares` is a row of scratch.
    """
    noise = real(U, 4 * U.shape[0]) * epsilon(U)
    column_squares(squares, U)
    for k in range(U.shape[0]):
        if not U[k, k] * U[k, k] > noise * noise * squares[0, k]:
            fold_row(U, carried, k)
            U[k, k] = inf

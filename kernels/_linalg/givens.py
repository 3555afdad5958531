"""Plane rotations, for repairing a triangle that has lost a column."""

from .._compiler.kernel import kernel, rarely
from .._compiler.numbers import sqrt
from .._layout import Matrix, Real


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
            scale = max(abs(U[i, i]), abs(U[k, i]))
            cosine = U[i, i] / scale
            sine = U[k, i] / scale
            length = sqrt(cosine * cosine + sine * sine)
            cosine /= length
            sine /= length
            rotate(U, i, k, i, cosine, sine)
            rotate(carried, i, k, 0, cosine, sine)
            U[k, i] = 0

"""Gaussian elimination (Kanev and Verhaegen, Algorithm 6), with partial pivoting added."""

from .._jit.kernel import kernel
from .._jit.layout import Matrix
from .elementwise import swap_rows


@kernel
def eliminate(A: Matrix, B: Matrix) -> bool:
    """Make A upper triangular by operations on rows, and do the same to B.

    Returns False, part of the way through, if a column has no pivot.
    """
    n = A.shape[0]
    for k in range(n):
        pivot = k
        for i in range(k + 1, n):
            if abs(A[i, k]) > abs(A[pivot, k]):
                pivot = i
        if not abs(A[pivot, k]) > 0:
            return False
        swap_rows(A, pivot, k)
        swap_rows(B, pivot, k)
        for i in range(k + 1, n):
            multiplier = A[i, k] / A[k, k]
            A[i, k] = 0
            for j in range(k + 1, n):
                A[i, j] -= multiplier * A[k, j]
            for j in range(B.shape[1]):
                B[i, j] -= multiplier * B[k, j]
    return True

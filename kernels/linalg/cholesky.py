"""Factors of symmetric matrices. No test of a pivot depends on the units of the variables."""

from math import inf

from .._jit.kernel import kernel, rarely, vectorised
from .._jit.layout import Matrix, Real
from .._jit.numbers import epsilon, larger, rank_tolerance, real, smaller, sqrt
from .._jit.views import first_columns
from .elementwise import fill
from .householder import align_rows, triangularise
from .vector import cholesky as vector


@kernel
def _eliminate_row(V: Matrix, U: Matrix, A: Matrix, k: int) -> None:
    """Reduce row k of A by the rows above it."""
    for j in range(k, A.shape[0]):
        rest = A[k, j]
        for i in range(k):
            rest -= V[i, k] * U[i, j]
        V[k, j] = rest


@kernel
def _normalise_row(V: Matrix, U: Matrix, k: int) -> None:
    for j in range(k + 1, U.shape[1]):
        U[k, j] = V[k, j] / V[k, k]


@vectorised(vector.ldl(semidefinite=False))
def ldl(V: Matrix, U: Matrix, A: Matrix, tolerance: Real) -> bool:
    """Factor A = L D Lᵀ by elimination on rows, into the upper triangles V = D Lᵀ and U = Lᵀ.

    The unit diagonal of U is implied. Returns False unless each pivot exceeds `tolerance`
    times its diagonal entry of A.
    """
    for k in range(A.shape[0]):
        _eliminate_row(V, U, A, k)
        if not V[k, k] > tolerance * A[k, k]:
            return False
        _normalise_row(V, U, k)
    return True


@vectorised(vector.ldl(semidefinite=True))
def ldl_semidefinite(V: Matrix, U: Matrix, A: Matrix, floors: Matrix) -> None:
    """Like `ldl`, but drop each pivot at or below its floor, and mark it as infinite in V.

    Substitution with V then applies a generalised inverse of A.
    """
    for k in range(A.shape[0]):
        _eliminate_row(V, U, A, k)
        if not V[k, k] > floors[0, k]:
            V[k, k] = inf
        _normalise_row(V, U, k)


@kernel
def cholesky(S: Matrix, A: Matrix) -> bool:
    """Factor A = SᵀS with S upper triangular (Kanev and Verhaegen, Algorithm 8).

    Reads the upper triangle of A. Returns False unless A is positive definite.
    """
    n = A.shape[0]
    for i in range(n):
        for j in range(i):
            S[i, j] = 0
        for j in range(i, n):
            rest = A[i, j]
            for k in range(i):
                rest -= S[k, i] * S[k, j]
            if j > i:
                S[i, j] = rest / S[i, i]
            elif rest > 0:
                S[i, i] = sqrt(rest)
            else:
                return False
    return True


@kernel
def cholesky_regular(S: Matrix, A: Matrix) -> bool:
    """Like `cholesky`, if A is symmetric to a few roundings and too regular to need pivoting."""
    n, tiny = A.shape[0], real(A, 64) * epsilon(A) * epsilon(A)
    for i in range(n):
        for j in range(i):
            gap = A[i, j] - A[j, i]
            if not gap * gap <= tiny * A[i, i] * A[j, j]:
                return False
    if not cholesky(S, A):
        return False
    regular = True
    for i in range(n):
        regular &= S[i, i] * S[i, i] > sqrt(rank_tolerance(A)) * A[i, i]
    return regular


NOT_A_COVARIANCE = -1


@rarely
def cholesky_semidefinite(S: Matrix, rest: Matrix, A: Matrix, tolerance: Real) -> int:
    """Factor a positive semi-definite A = SᵀS with S upper triangular, and return its rank.

    Returns NOT_A_COVARIANCE if A is not finite, or if it misses symmetry or semi-definiteness
    by more than `tolerance`, measured on its correlation matrix. `rest` is scratch.
    """
    n = A.shape[0]
    for i in range(n):
        for j in range(n):
            bound = tolerance * sqrt(A[i, i]) * sqrt(A[j, j])
            if not abs(A[i, j] - A[j, i]) <= bound:
                return NOT_A_COVARIANCE
            rest[i, j] = A[smaller(i, j), larger(i, j)]
    fill(S, real(S, 0))
    rank = 0
    # Without pivoting, roundoff in a small early pivot can swamp the later ones.
    while rank < n and _take_best_pivot(S, rest, A, rank):
        rank += 1
    for i in range(n):
        for j in range(i, n):
            if not abs(rest[i, j]) <= tolerance * sqrt(A[i, i]) * sqrt(A[j, j]):
                return NOT_A_COVARIANCE
    align_rows(S, first_columns(S, 0))
    triangularise(S, n)
    return rank


@kernel
def _take_best_pivot(S: Matrix, rest: Matrix, A: Matrix, row: int) -> bool:
    """Move the least explained variable from `rest` into a row of S, if more than noise is left."""
    n = A.shape[0]
    pivot = -1
    best = real(A, 4 * n) * epsilon(A)
    for j in range(n):
        if rest[j, j] > 0 and rest[j, j] / A[j, j] > best:
            pivot = j
            best = rest[j, j] / A[j, j]
    if pivot < 0:
        return False
    root = sqrt(rest[pivot, pivot])
    for j in range(n):
        S[row, j] = rest[pivot, j] / root
    for i in range(n):
        for j in range(n):
            if i == pivot or j == pivot:
                rest[i, j] = 0
            else:
                rest[i, j] -= S[row, i] * S[row, j]
    return True

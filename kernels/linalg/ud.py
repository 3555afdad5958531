"""Square-root-free factors P = Uᵀ D U, with U unit upper triangular and D a row of weights.

This is Bierman's U D Uᵀ with the states in reverse order, so that the work runs along rows.
"""

from math import inf

from .._jit.kernel import rarely, vectorised
from .._jit.layout import Matrix
from .._jit.numbers import real, smallest_square
from .._jit.views import first_columns
from .elementwise import copy
from .givens import drop_roundoff
from .vector import ud as vector


@rarely
def split_triangle(U: Matrix, D: Matrix, S: Matrix) -> None:
    """The factors of SᵀS, for an upper triangular S."""
    copy(U, S)
    drop_roundoff(U, first_columns(U, 0), D)
    for i in range(U.shape[0]):
        pivot = U[i, i]
        D[0, i] = real(U, 0) if pivot == inf else pivot * pivot
        U[i, i] = 1
        for j in range(i + 1, U.shape[1]):
            U[i, j] /= pivot


@vectorised(vector.weighted_gram_schmidt)
def weighted_gram_schmidt(U: Matrix, D: Matrix, A: Matrix, weights: Matrix) -> None:
    """Thornton's factors of Aᵀ W A, for n weighted rows on top of a triangle of weight 1."""
    n = U.shape[0]
    for k in range(n):
        for j in range(n):
            U[k, j] = 0
        for i in range(n + k + 1):
            weighted = weights[0, i] * A[i, k] if i < n else A[i, k]
            for j in range(k, n):
                U[k, j] += weighted * A[i, j]
        D[0, k] = U[k, k]
        U[k, k] = 1
        for j in range(k + 1, n):
            U[k, j] = real(U, 0) if D[0, k] <= smallest_square(U) else U[k, j] / D[0, k]
            for i in range(n + k + 1):
                A[i, j] -= A[i, k] * U[k, j]


@vectorised(vector.bierman)
def bierman(
    U: Matrix, D: Matrix, UHt: Matrix, G: Matrix, HG: Matrix, pivots: Matrix, variances: Matrix
) -> None:
    """Update U and D with each of several measurements that have independent errors.

    UHt = U Hᵀ is kept up to date for those still to come. Row k of G receives the gain of
    measurement k, row k of HG that gain times Hᵀ, and `pivots` its innovation variance.
    """
    n, m = UHt.shape[0], UHt.shape[1]
    for k in range(m):
        for j in range(n):
            G[k, j] = 0
        for j in range(m):
            HG[k, j] = 0
        before = variances[0, k]
        for i in range(n - 1, -1, -1):
            seen = UHt[i, k]
            weighted = D[0, i] * seen
            after = before + weighted * seen
            # A sum is zero only for an exact measurement that has seen nothing uncertain yet.
            step = real(U, 0) if before == 0 else seen / before
            D[0, i] = D[0, i] if after == 0 else D[0, i] * (before / after)
            G[k, i] = weighted
            for j in range(i + 1, n):
                old = U[i, j]
                U[i, j] = old - step * G[k, j]
                G[k, j] += weighted * old
            for j in range(k + 1, m):
                old = UHt[i, j]
                UHt[i, j] = old - step * HG[k, j]
                HG[k, j] += weighted * old
            before = after
        pivots[0, k] = before
        for j in range(n):
            G[k, j] /= before
        for j in range(k + 1, m):
            HG[k, j] /= before

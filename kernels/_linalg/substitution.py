"""Triangular solves (Kanev and Verhaegen, Algorithm 7).

Only the triangle is read. B is left holding each row of X before its division by the diagonal.
An infinite diagonal entry, the mark of a dropped pivot, gives a zero row of X.
"""

from .._compiler.kernel import vectorised
from .._layout import Matrix
from .vector.substitution import substitution


@vectorised(substitution(backward=False))
def forward_substitute(X: Matrix, L: Matrix, B: Matrix) -> None:
    """Solve L X = B for a lower triangular L."""
    for i in range(X.shape[0]):
        for j in range(X.shape[1]):
            rest = B[i, j]
            for k in range(i):
                rest -= L[i, k] * X[k, j]
            B[i, j] = rest
            X[i, j] = rest / L[i, i]


@vectorised(substitution(backward=True))
def back_substitute(X: Matrix, U: Matrix, B: Matrix) -> None:
    """Solve U X = B for an upper triangular U."""
    n = X.shape[0]
    for i in range(n - 1, -1, -1):
        for j in range(X.shape[1]):
            rest = B[i, j]
            for k in range(n - 1, i, -1):
                rest -= U[i, k] * X[k, j]
            B[i, j] = rest
            X[i, j] = rest / U[i, i]

"""Triangular solves (Kanev and Verhaegen, Algorithm 7).

Only the triangle is read. A matrix B is left holding each row of X before its division by the
diagonal. An infinite diagonal entry, the mark of a dropped pivot, gives a zero row of X.
"""

from .._jit.kernel import vectorised
from .._jit.layout import Matrix
from .._jit.vectors import first_of
from .vector import arrays
from .vector.substitution import row_solver, substitution


@vectorised(first_of(substitution(backward=False), arrays.substitution(backward=False)))
def forward_substitute(X: Matrix, L: Matrix, B: Matrix) -> None:
    """Solve L X = B for a lower triangular L."""
    for i in range(X.shape[0]):
        for j in range(X.shape[1]):
            rest = B[i, j]
            for k in range(i):
                rest -= L[i, k] * X[k, j]
            B[i, j] = rest
            X[i, j] = rest / L[i, i]


@vectorised(first_of(substitution(backward=True), arrays.substitution(backward=True)))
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


@vectorised(row_solver(unit=False))
def solve_row(x: Matrix, b: Matrix, U: Matrix) -> None:
    """Solve x U = b for a row x and an upper triangular U."""
    for j in range(x.shape[1]):
        rest = b[0, j]
        for k in range(j):
            rest -= x[0, k] * U[k, j]
        x[0, j] = rest / U[j, j]


@vectorised(row_solver(unit=True))
def solve_row_unit(x: Matrix, b: Matrix, U: Matrix) -> None:
    """Like `solve_row`, with the diagonal of U taken as ones."""
    for j in range(x.shape[1]):
        rest = b[0, j]
        for k in range(j):
            rest -= x[0, k] * U[k, j]
        x[0, j] = rest

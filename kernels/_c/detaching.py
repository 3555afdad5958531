"""Giving one state a new variance and no correlation, in each way to hold a covariance."""

from .._jit.kernel import kernel
from .._jit.layout import Matrix, Real
from ..linalg import larger, real, sqrt
from .sequential.triangle import add_square, place, unit_row


@kernel
def detach_packed(P: Matrix, v: Matrix, j: int, variance: Real) -> None:
    n = v.shape[1]
    for i in range(n):
        P[0, place(n, i, j) if i < j else place(n, j, i)] = variance if i == j else 0


@kernel
def detach_whole(P: Matrix, j: int, variance: Real) -> None:
    for i in range(P.shape[0]):
        P[i, j] = P[j, i] = variance if i == j else 0


@kernel
def detach_ud(UD: Matrix, v: Matrix, j: int, variance: Real) -> None:
    """The rest of row j of U belongs to the later states, so it is added to their rows."""
    weight = unit_row(v, UD, j)
    detach_packed(UD, v, j, variance)
    add_square(UD, v, weight, j + 1)


@kernel
def _fold(S: Matrix, into: int, row: int, j: int) -> None:
    """Rotate two rows, so that one becomes 0 in column j."""
    if S[row, j] != 0:
        size = larger(abs(S[into, j]), abs(S[row, j]))
        a, b = S[into, j] / size, S[row, j] / size
        length = sqrt(a * a + b * b)
        for k in range(S.shape[1]):
            upper, lower = S[into, k], S[row, k]
            S[into, k], S[row, k] = (
                (a * upper + b * lower) / length,
                (a * lower - b * upper) / length,
            )
        S[row, j] = 0


@kernel
def detach_factor(S: Matrix, v: Matrix, j: int, variance: Real) -> None:
    """Drop column j, and make the rest an upper triangle that leaves row j free."""
    n = S.shape[0]
    for i in range(n):
        S[i, j] = 0
    for k in range(n):
        for i in range(n):
            if k != j and (i > k or i == j):
                _fold(S, k, i, k)
    S[j, j] = sqrt(variance)


@kernel
def detach_inverse(S: Matrix, v: Matrix, j: int, variance: Real) -> None:
    """The same for a factor of the inverse. The one equation that has state j is dropped."""
    for i in range(S.shape[0]):
        if i != j:
            _fold(S, j, i, j)
    for k in range(S.shape[1]):
        S[j, k] = 0
    detach_factor(S, v, j, real(S, 1) / variance)

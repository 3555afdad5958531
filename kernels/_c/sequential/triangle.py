"""A triangle that is packed by rows. That of `ud` has D on its diagonal."""

from ..._jit.kernel import kernel
from ..._jit.layout import Matrix, Real
from ...linalg import real, smallest_square


@kernel
def place(n: int, i: int, j: int) -> int:
    """The place of entry (i, j) in a triangle of n rows."""
    return (i * (2 * n - 1 - i) >> 1) + j


@kernel
def symmetric_row(v: Matrix, P: Matrix, i: int) -> None:
    """Row i of the symmetric matrix, which runs down a column of the triangle and then along."""
    n, k = v.shape[1], i
    for j in range(i):
        v[0, j] = P[0, k]
        k += n - 1 - j
    for j in range(i, n):
        v[0, j] = P[0, k - i + j]


@kernel
def unit_row(v: Matrix, UD: Matrix, i: int) -> Real:
    """Row i of U. Returns its D."""
    start = place(v.shape[1], i, 0)
    for j in range(v.shape[1]):
        v[0, j] = UD[0, start + j] if j > i else real(v, j == i)
    return UD[0, start + i]


@kernel
def add_square(UD: Matrix, v: Matrix, weight: Real, first: int) -> None:
    """Add weight vᵀ v to Uᵀ D U, for a v that starts at `first` and is used up.

    This is Agee and Turner's update. Each new row of U is a weighted mean, as in Gentleman's
    rotations with no square root, so that nothing cancels where D grows much.
    """
    n = v.shape[1]
    at = place(n, first, first)
    for i in range(first, n):
        lead, before = v[0, i], UD[0, at]
        weighted = weight * lead
        after = before + weighted * lead
        if smallest_square(UD) >= after:
            at += n - i
            continue
        kept, gain = before / after, weighted / after
        UD[0, at] = after
        at += 1
        for j in range(i + 1, n):
            old, entry = UD[0, at], v[0, j]
            UD[0, at] = kept * old + gain * entry
            v[0, j] = entry - lead * old
            at += 1
        weight *= kept

"""The unknown directions of a state, as a basis that neither drifts, grows nor fades.

The basis A is square and reduced: row k is 0, or else A[k, k] = 1 is all of column k. So v A = v
for each v in its span. Its rows may go on in further columns, which take part in every operation.
An entry that cancels is made exactly 0. To keep that free of units, rows are never rotated.
"""

from .._jit.kernel import kernel, rarely
from .._jit.layout import Matrix, Real
from .._jit.numbers import if_at_most, is_zero, larger, log, rank_tolerance, real

_CANCELLED = 32  # times the rank tolerance: the share of its terms below which a sum is 0
BETTER = 1.5  # how much larger a later pivot must be. Near ties would part a bank's lanes.


@kernel
def _unless_cancelled(total: Real, terms: Real, share: Real) -> Real:
    return if_at_most(abs(total), share * terms, total - total, total)


@rarely
def _entry_of_product(A: Matrix, B: Matrix, i: int, j: int) -> Real:
    total, terms = real(A, 0), real(A, 0)
    for k in range(B.shape[0]):
        if not is_zero(B[k, j]):
            total += A[i, k] * B[k, j]
            terms = larger(terms, abs(A[i, k] * B[k, j]))
    return _unless_cancelled(total, terms, real(A, _CANCELLED) * rank_tolerance(A))


@rarely
def multiply_unknown(C: Matrix, A: Matrix, B: Matrix) -> None:
    """C = A B, with 0 for each entry that has cancelled."""
    for i in range(C.shape[0]):
        for j in range(C.shape[1]):
            C[i, j] = _entry_of_product(A, B, i, j)


@rarely
def rank_of(basis: Matrix) -> Real:
    rank = real(basis, 0)
    for k in range(basis.shape[0]):
        rank += basis[k, k]
    return rank


@rarely
def project(B: Matrix, basis: Matrix) -> None:
    """Put each row of B into the span of a basis. Its entries in the basis's pivots stay."""
    for i in range(B.shape[0]):
        for j in range(basis.shape[1]):
            B[i, j] = _entry_of_product(B, basis, i, j)


@rarely
def clear_column(A: Matrix, row: int, column: int) -> None:
    """Subtract multiples of one row from all others, so that it alone has an entry in a column."""
    share = real(A, _CANCELLED) * rank_tolerance(A)
    for i in range(A.shape[0]):
        if i != row and not is_zero(A[i, column]):
            along = A[i, column] / A[row, column]
            for j in range(A.shape[1]):
                A[i, j] = _unless_cancelled(A[i, j] - along * A[row, j], abs(A[i, j]), share)


@rarely
def _lies_in(B: Matrix, basis: Matrix) -> bool:
    for i in range(B.shape[0]):
        for j in range(basis.shape[1]):
            rest, terms = B[i, j], real(B, 0)
            for k in range(basis.shape[0]):
                rest -= B[i, k] * basis[k, j]
                terms = larger(terms, abs(B[i, k] * basis[k, j]))
            if not abs(rest) <= rank_tolerance(B) * terms:
                return False
    return True


@rarely
def rebase(B: Matrix, before: Matrix, done: Matrix) -> Real:
    """Reduce the rows of B to a basis, and return the logarithm of the squared pivots' product.

    Rows that lie in the span of `before` are put exactly there. That keeps an unobservable subspace
    the same for good. `done` is a row of scratch.
    """
    n, stays, volume = before.shape[0], _lies_in(B, before), real(B, 0)
    for k in range(n):
        done[0, k] = 0
    for _ in range(n):
        row, column, pivot = 0, 0, real(B, 0)
        for i in range(n):
            for k in range(n if done[0, i] == 0 else 0):
                if (not stays or before[k, k] > 0) and abs(B[i, k]) > real(B, BETTER) * abs(pivot):
                    row, column, pivot = i, k, B[i, k]
        if not abs(pivot) > 0:
            break
        for j in range(B.shape[1]):
            entry = B[row, j] / pivot
            B[row, j] = B[column, j]
            B[column, j] = entry
        clear_column(B, column, column)
        done[0, column] = 1
        volume += real(B, 2) * log(abs(pivot))
    if stays:
        project(B, before)
    return volume


@rarely
def remove_unknown(rows: Matrix, basis: Matrix) -> None:
    """Subtract from each row its part in the span of a basis."""
    for k in range(basis.shape[0]):
        for i in range(0 if is_zero(basis[k, k]) else rows.shape[0]):
            along = rows[i, k]
            for j in range(rows.shape[1]):
                rows[i, j] -= along * basis[k, j]

"""Conditioning on measurements while some directions of the state are unknown.

A quantity is mean + ξ `known` + δ `unknown`. Here ξ is standard normal, and δ has the covariance
κ (I − D), where κ grows without bound. In that limit a rotation between a row of each kind becomes
an elimination, so κ never appears. An entry of `unknown` that cancels is made exactly 0, which is
the only decision about rank. To keep it free of units, those rows are eliminated and never rotated.
"""

from .._compiler.kernel import kernel, rarely
from .._compiler.layout import Matrix, Real, Struct
from .._compiler.numbers import if_at_most, is_zero, larger, rank_tolerance, real, sqrt

_CANCELLED = 32  # times the rank tolerance: the share of its terms below which a sum is 0
_CLEARLY = 10_000  # how much better a later pivot must be. Near ties would part a bank's lanes.


@kernel
def _unless_cancelled(total: Real, terms: Real, share: Real) -> Real:
    return if_at_most(abs(total), share * terms, total - total, total)


@rarely
def multiply_unknown(C: Matrix, A: Matrix, B: Matrix) -> None:
    """C = A B, with 0 for each entry that has cancelled."""
    share = real(C, _CANCELLED) * rank_tolerance(C)
    for i in range(C.shape[0]):
        for j in range(C.shape[1]):
            total, terms = real(C, 0), real(C, 0)
            for k in range(A.shape[1]):
                if not is_zero(B[k, j]):
                    total += A[i, k] * B[k, j]
                    terms = larger(terms, abs(A[i, k] * B[k, j]))
            C[i, j] = _unless_cancelled(total, terms, share)


@rarely
def largest_entry(A: Matrix) -> Real:
    found = real(A, 0)
    for i in range(A.shape[0]):
        for j in range(A.shape[1]):
            found = larger(found, abs(A[i, j]))
    return found


@rarely
def _gather(A: Matrix, row: int, column: int) -> None:
    """Rotate the entries of a column below a row into that row. Zeros stay as they are."""
    zero, one = real(A, 0), real(A, 1)
    for i in range(row + 1, A.shape[0]):
        if not is_zero(A[i, column]):
            size = larger(abs(A[row, column]), abs(A[i, column]))
            cosine = if_at_most(size, zero, one, A[row, column] / size)
            sine = if_at_most(size, zero, zero, A[i, column] / size)
            length = sqrt(cosine * cosine + sine * sine)
            cosine /= length
            sine /= length
            for j in range(A.shape[1]):
                upper = A[row, j]
                A[row, j] = cosine * upper + sine * A[i, j]
                A[i, j] = cosine * A[i, j] - sine * upper
            A[i, column] = 0


@rarely
def rotate_to_triangle(A: Matrix) -> None:
    """Like `triangularise`, but rows that have no column in common never mix."""
    for k in range(A.shape[1]):
        _gather(A, k, k)


@rarely
def _eliminate(A: Matrix, pivot: Matrix, column: int) -> None:
    """Clear a column of A with multiples of the top row of `pivot`."""
    for i in range(A.shape[0]):
        if not is_zero(A[i, column]):
            along = A[i, column] / pivot[0, column]
            for j in range(A.shape[1]):
                A[i, j] -= along * pivot[0, j]
            A[i, column] = 0


@rarely
def squares_of_column(A: Matrix, column: int) -> Real:
    total = real(A, 0)
    for i in range(A.shape[0]):
        total += A[i, column] * A[i, column]
    return total


@rarely
def _next_unknown(unknown: Matrix, sizes: Matrix) -> int:
    """The measurement that says most of δ beside its noise, or −1 if none says anything."""
    best, most, its_noise = -1, real(sizes, 0), real(sizes, 1)
    for j in range(sizes.shape[1]):
        square = squares_of_column(unknown, j)
        if square > 0 and (
            best < 0 or square * its_noise > real(sizes, _CLEARLY) * most * sizes[0, j]
        ):
            best, most, its_noise = j, square, sizes[0, j]
    return best


@rarely
def _weigh(lead: Matrix, unknown: Matrix, column: int, D: Matrix, weights: Matrix) -> None:
    """Make `lead` the covariance over κ of one column with all, and condition D on that column."""
    n = D.shape[0]
    for k in range(lead.shape[1]):
        lead[0, k] = 0
    for i in range(n):
        weights[0, i] = unknown[i, column]
        for k in range(n):
            weights[0, i] -= D[i, k] * unknown[k, column]
        for k in range(lead.shape[1]):
            lead[0, k] += weights[0, i] * unknown[i, k]
    for i in range(n):
        for k in range(n):
            D[i, k] += weights[0, i] / lead[0, column] * weights[0, k]


@rarely
def _determine(unknown: Matrix, column: int, pivot: Matrix) -> None:
    """Clear a column with its largest row, which thereby becomes 0. `pivot` is scratch."""
    best, share = 0, real(unknown, _CANCELLED) * rank_tolerance(unknown)
    for i in range(unknown.shape[0]):
        if abs(unknown[i, column]) > real(unknown, 1.5) * abs(unknown[best, column]):
            best = i
    for j in range(unknown.shape[1]):
        pivot[0, j] = unknown[best, j]
    for i in range(unknown.shape[0]):
        along = unknown[i, column] / pivot[0, column]
        for j in range(unknown.shape[1]):
            left = unknown[i, j] - along * pivot[0, j]
            unknown[i, j] = _unless_cancelled(left, abs(unknown[i, j]), share)


@rarely
def condition(work: Struct, pivots: Matrix) -> Real:
    """Eliminate the first columns, one for each pivot, which belong to the measurements.

    `work` has `unknown`, `known`, `D` and `means`, of which each row is [−innovation, mean] and
    gets the conditional mean. `pivots` receives the variance of each measurement given those before
    it, over κ where it determines a part of δ. `work.sizes` receives the squared terms of that
    variance, or 0 for such a measurement.
    Returns the normalised square of the first innovation, to which those add nothing.
    """
    unknown, known, means, sizes, lead = work.unknown, work.known, work.means, work.sizes, work.lead
    m, zero = pivots.shape[1], real(known, 0)
    for j in range(m):
        pivots[0, j], sizes[0, j] = zero, squares_of_column(known, j)
    j = _next_unknown(unknown, sizes)
    while j >= 0:
        _weigh(lead, unknown, j, work.D, work.weights)
        pivots[0, j], noise = lead[0, j], sizes[0, j]
        for k in range(m):
            along = lead[0, k] / lead[0, j]
            sizes[0, k] += noise * along * along
        sizes[0, j] = 0
        _eliminate(known, lead, j)
        _eliminate(means, lead, j)
        _determine(unknown, j, lead)
        j = _next_unknown(unknown, sizes)
    squares = zero
    for k in range(m):
        if pivots[0, k] == 0:
            _gather(known, 0, k)
            pivots[0, k] = known[0, k] * known[0, k]
            squares += means[0, k] * means[0, k] / pivots[0, k]
            _eliminate(means, known, k)
            for i in range(known.shape[1]):
                known[0, i] = 0
    return squares

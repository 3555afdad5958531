"""Conditioning on measurements while some directions of the state are unknown.

A quantity is mean + ξ `known` + δ `unknown`. Here ξ is standard normal, and δ has the covariance
κ W Wᵀ, where κ grows without bound. In that limit a rotation between a row of each kind becomes an
elimination, so κ never appears.

W, the `spread`, changes no state that is determined. It serves the likelihood, and the gain of the
other states. Over a long gap it may leave the range or the precision of a float. So its rows are
kept in range, and the logarithm of det W Wᵀ, the `volume`, is carried apart from it.
"""

from .._jit.kernel import rarely
from .._jit.layout import Matrix, Real, Struct
from .._jit.numbers import if_at_most, is_zero, larger, log, real, smallest_square, sqrt
from .givens import rotate
from .span import BETTER, clear_column

_CLEARLY = 10_000  # how much better a later measurement must be, for the reason of BETTER
_FARTHEST = 100  # how much farther than it must a measurement may move δ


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
            rotate(A, row, i, 0, cosine, sine)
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
def _largest_in_row(A: Matrix, i: int) -> Real:
    found = real(A, 0)
    for j in range(A.shape[1]):
        found = larger(found, abs(A[i, j]))
    return found


@rarely
def move_spread(W: Matrix, old: Matrix, T: Matrix, basis: Matrix) -> None:
    """The spread of δ T in a new basis, with each row scaled back if it leaves the range."""
    least = sqrt(sqrt(smallest_square(W)))
    for k in range(W.shape[0]):
        for j in range(W.shape[1]):
            W[k, j] = 0
            for i in range(W.shape[0]):
                W[k, j] += basis[k, k] * T[i, k] * old[i, j]
        size = _largest_in_row(W, k)
        if size > 0 and (size < least or size * least > 1):
            for j in range(W.shape[1]):
                W[k, j] *= (least if size < least else real(W, 1) / least) / size


@rarely
def _project_off(W: Matrix, first: int, w: Matrix, weights: Matrix) -> Real:
    """Make W's rows from `first` on orthogonal to w, whose square is returned.

    `weights` receives the multiple of w that each loses.
    """
    square = real(W, 0)
    for j in range(W.shape[1]):
        square += w[0, j] * w[0, j]
    for i in range(first, W.shape[0]):
        weights[0, i] = 0
        if square > 0:
            for j in range(W.shape[1]):
                weights[0, i] += W[i, j] * w[0, j] / square
            for j in range(W.shape[1]):
                W[i, j] -= weights[0, i] * w[0, j]
    return square


@rarely
def volume_of(W: Matrix, w: Matrix, weights: Matrix) -> Real:
    """The logarithm of det W Wᵀ, without the rows that are 0. All three are overwritten."""
    volume = real(W, 0)
    for i in range(W.shape[0]):
        for j in range(W.shape[1]):
            w[0, j] = W[i, j]
        square = _project_off(W, i + 1, w, weights)
        volume += log(if_at_most(square, real(W, 0), real(W, 1), square))
    return volume


@rarely
def _largest_row(A: Matrix, column: int) -> int:
    best = 0
    for i in range(A.shape[0]):
        if abs(A[i, column]) > real(A, BETTER) * abs(A[best, column]):
            best = i
    return best


@rarely
def _weigh(work: Struct, best: int, column: int) -> None:
    """Condition the spread on a column, and make `lead` the regression of all columns on that.

    If the regression would move δ far, it would swamp the mean. Then row `best` serves instead.
    """
    unknown, W, w, weights, lead = work.unknown, work.spread, work.along, work.weights, work.lead
    n, pivot = W.shape[0], unknown[best, column]
    for j in range(n):
        w[0, j] = 0
        for i in range(n):
            w[0, j] += unknown[i, column] / pivot * W[i, j]
    square = _project_off(W, 0, w, weights)
    logarithm = log(if_at_most(square, real(W, 0), real(W, 1), square))
    work.volume -= logarithm
    work.logarithm += logarithm + real(W, 2) * log(abs(pivot))
    near = square > 0 and _largest_in_row(weights, 0) <= _FARTHEST
    for k in range(lead.shape[1]):
        lead[0, k] = real(W, 0) if near else unknown[best, k]
        for i in range(n if near else 0):
            lead[0, k] += weights[0, i] * unknown[i, k]


@rarely
def condition(work: Struct, pivots: Matrix) -> Real:
    """Eliminate the first columns, one for each pivot, which belong to the measurements.

    `work` has `unknown`, `known`, `spread`, `volume` and `means`, of which each row is
    [−innovation, mean] and gets the conditional mean. `pivots` receives the variance of each
    measurement given those before it, and `work.sizes` the squared terms of that variance.
    A measurement that determines a part of δ gets the pivot 1 and the size 0, and the logarithm of
    its variance over κ is added to `work.logarithm`.
    Returns the normalised square of the first innovation, to which those add nothing.
    """
    unknown, known, means, sizes, lead = work.unknown, work.known, work.means, work.sizes, work.lead
    m, zero = pivots.shape[1], real(known, 0)
    for k in range(m):
        pivots[0, k], sizes[0, k] = zero, squares_of_column(known, k)
    j = _next_unknown(unknown, sizes)
    while j >= 0:
        best, noise = _largest_row(unknown, j), sizes[0, j]
        _weigh(work, best, j)
        for k in range(m):
            along = lead[0, k] / lead[0, j]
            sizes[0, k] += noise * along * along
        pivots[0, j], sizes[0, j] = 1, 0
        _eliminate(known, lead, j)
        _eliminate(means, lead, j)
        clear_column(unknown, best, j)
        for k in range(unknown.shape[1]):
            unknown[best, k] = 0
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

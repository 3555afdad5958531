"""Measurements that are exact, or so sharp that roundoff in the prior could pass for their noise.

Once a combination of states is known exactly, its variance is roundoff. An update that divided
by it would learn from noise. That variance is no guide to its own error, since it has cancelled.
So it is compared with the terms that it was summed from, at the largest that they have been.
"""

from .._jit.kernel import do_nothing, kernel, not_inlined, rarely
from .._jit.layout import REAL, Fields, Matrix, Real, Struct
from ..linalg import (
    all_finite,
    assign,
    columns_from,
    copy,
    dot,
    drift_tolerance,
    either,
    epsilon,
    fill,
    fill_identity,
    first_columns,
    first_rows,
    larger,
    maximum,
    multiply,
    pick,
    rank_tolerance,
    real,
    row_of,
    sqrt,
    transient,
    weighted_column_squares,
)
from .mean import innovate, square_mean
from .prepare import blank_missing
from .sizes import Sizes
from .status import CONTRADICTION, NEGATIVE_VARIANCE, OVERFLOW, SINGULAR_INNOVATION, SOUND


def peak_fields(sizes: Sizes) -> Fields:
    """The largest variance and squared mean that each state has had.

    `loss` is the most that roundoff was magnified by an update with an exact sensor, or 0.
    """
    return {"variance": (1, sizes.n), "mean": (1, sizes.n), "loss": REAL}


# The rows of `ws.screen.sums`, with an entry for each measurement: the variance of its noise; the
# terms of its variance now, and at their largest; those of its squared mean; and its pivot.
NOISE, NOW, EVER, EXTENT, PIVOT = range(5)


def scratch(sizes: Sizes) -> Fields:
    n, m = sizes.n, sizes.m
    return {**dict.fromkeys(("A", "T"), (m, n + m)), "sums": (5, m), "MHt": (n, m), "terms": (2, n)}


@kernel
def forget_peaks(ws: Struct) -> None:
    """Start from a new covariance, which carries no roundoff of the old."""
    ws.method.form.variances(ws, ws.peak.variance, ws.state)
    fill(ws.peak.mean, real(ws.z, 0))
    ws.peak.loss = 0


@kernel
def size_of_terms(ws: Struct, terms: Matrix, variances: Matrix) -> None:
    """Find the size of the terms of each variance, in the last prediction or at any time before."""
    weighted_column_squares(terms, ws.Ft, variances)
    maximum(terms, terms, variances)


@kernel
def _combined(weights: Matrix, sums: Matrix, kind: int) -> Real:
    """One row of the sums, for a combination of measurements with these weights."""
    total = real(weights, 0)
    for i in range(weights.shape[1]):
        total += weights[0, i] * weights[0, i] * sums[kind, i]
    return total


@kernel
def _set_up(ws: Struct) -> None:
    """Fill the screen's scratch from the prior.

    Row j of T combines states and noises into measurement j, and A is T times their M.
    """
    n, s, x, M = ws.n, ws.screen, ws.readout.x, first_rows(ws.readout.M, ws.n)
    terms, squares = row_of(s.terms, 0), row_of(s.terms, 1)
    ws.method.form.store(ws, x, ws.readout.M, ws.prior)
    innovate(ws, x)
    multiply(s.MHt, M, ws.Ht)
    copy(first_columns(s.A, n), s.MHt.T)
    copy(columns_from(s.A, n), ws.R.T)
    copy(first_columns(s.T, n), ws.H)
    fill_identity(columns_from(s.T, n))
    ws.method.form.noise_variances(row_of(s.sums, NOISE), ws.R)
    weighted_column_squares(row_of(s.sums, NOW), ws.Ht, ws.variances)
    maximum(ws.variances, ws.variances, ws.peak.variance)
    size_of_terms(ws, terms, ws.variances)
    weighted_column_squares(row_of(s.sums, EVER), ws.Ht, terms)
    square_mean(ws, squares, x)
    maximum(squares, squares, ws.peak.mean)
    weighted_column_squares(row_of(s.sums, EXTENT), ws.Ht, squares)


@rarely
def _next_repeat(
    A: Matrix, T: Matrix, sums: Matrix, first: int, factored: bool, resolution: Real
) -> int:
    """Find the variance of each measurement from `first` on, given those before it.

    Returns the first that is exact and known already, their number if none is, or −1 if the noise
    of one is lost in roundoff.
    """
    m, B = A.shape[0], either(factored, A, T)
    n = A.shape[1] - m
    drift = drift_tolerance(A) * (drift_tolerance(A) if factored else real(A, 1))
    for j in range(first, m):
        for i in range(j):  # Gram-Schmidt
            if sums[PIVOT, i] > 0:
                along = dot(row_of(A, j), row_of(B, i)) / sums[PIVOT, i]
                for k in range(n + m):
                    A[j, k] -= along * A[i, k]
                    T[j, k] -= along * T[i, k]
        sums[PIVOT, j] = pivot = dot(row_of(A, j), row_of(B, j))
        weights = columns_from(row_of(T, j), n)
        noise = _combined(weights, sums, NOISE)
        if not pivot > drift * (_combined(weights, sums, EVER) + noise):
            left = dot(columns_from(row_of(A, j), n), columns_from(row_of(B, j), n))
            if not (sums[NOISE, j] > 0 and left > real(A, 4 * m) * epsilon(A) * sums[NOISE, j]):
                return j
            if not pivot > resolution * (_combined(weights, sums, NOW) + noise):
                return -1
    return int(m)


@rarely
def _impose_repeat(
    x: Matrix, S: Matrix, a: Matrix, t: Matrix, sums: Matrix, terms: Matrix, innovation: Matrix
) -> bool:
    """Tell whether a known measurement, with the rows a and t of A and T, has its known value.

    Roundoff would build up along it from step to step, so that is projected out of x and S.
    """
    n = x.shape[1]
    h, weights = first_columns(t, n), columns_from(t, n)
    error, extent = dot(weights, innovation), _combined(weights, sums, EXTENT)
    ever = _combined(weights, sums, EVER) + _combined(weights, sums, NOISE)
    if not abs(error) <= real(x, 8) * (rank_tolerance(x) * sqrt(extent) + epsilon(x) * sqrt(ever)):
        return False
    square = _combined(h, terms, 0)
    if square > sqrt(epsilon(x)) * ever:  # or else it repeats a sensor, and says nothing of x
        for k in range(n):
            share = terms[0, k] * h[0, k] / square
            x[0, k] += share * error
            for i in range(n):
                S[i, k] -= share * a[0, i]
    return True


@rarely
def _largest_loss(T: Matrix, sums: Matrix, loss: Real) -> Real:
    for j in range(T.shape[0]):
        ever = _combined(columns_from(row_of(T, j), T.shape[1] - T.shape[0]), sums, EVER)
        loss = larger(loss, ever / sums[PIVOT, j])
    return loss


@kernel
def _report_repeats(ws: Struct, first: int) -> int:
    return SINGULAR_INNOVATION


@kernel
def _pass_over_repeats(ws: Struct, first: int) -> int:
    """Blank each measurement whose value is known, from this one on."""
    s, x, M, j = ws.screen, ws.readout.x, ws.readout.M, first
    while 0 <= j < ws.m:
        if not _impose_repeat(x, M, row_of(s.A, j), row_of(s.T, j), s.sums, s.terms, ws.innovation):
            return CONTRADICTION
        s.sums[PIVOT, j] = ws.present[0, j] = ws.z[0, j] = ws.call.expected[0, j] = 0
        ws.measured -= 1
        j = _next_repeat(s.A, s.T, s.sums, j + 1, True, ws.method.form.resolution(x))
    ws.method.form.load(ws, ws.prior, x, M)
    blank_missing(ws)
    return SINGULAR_INNOVATION if j < 0 else SOUND


@not_inlined
def _screen_closely(ws: Struct) -> int:
    s = ws.screen
    if not all_finite(ws.variances):
        return OVERFLOW
    _set_up(ws)
    j = _next_repeat(s.A, s.T, s.sums, 0, ws.method.form.factored, ws.method.form.resolution(ws.z))
    cause = SINGULAR_INNOVATION if j < 0 else SOUND
    if 0 <= j < ws.m:
        cause = pick(ws.method.passes_repeats, _pass_over_repeats, _report_repeats)(ws, j)
    if cause == SOUND:
        copy(ws.peak.variance, ws.variances)
        copy(ws.peak.mean, row_of(s.terms, 1))
        if ws.subtracts and not all_finite(ws.roundoff_weights):
            ws.peak.loss = _largest_loss(s.T, s.sums, ws.peak.loss)
    return cause


@kernel
def is_clear(ws: Struct, variances: Matrix, prior: Struct) -> bool:
    """Whether every noise stands clear of the prior's roundoff, as its `variances` show."""
    ws.method.form.variances(ws, variances, prior)
    if dot(variances, ws.roundoff_weights) < 1:
        maximum(ws.peak.variance, ws.peak.variance, variances)
        return True
    return False


@kernel
def _screen(ws: Struct, prior: Struct) -> int:
    variances, diverged = transient(ws.variances), ws.diverged if ws.in_lanes else 0
    if is_clear(ws, variances, prior):
        return SOUND
    if ws.in_lanes:  # a close look suits every lane, so they need not agree
        ws.diverged = diverged
    copy(ws.variances, variances)
    assign(ws.prior, prior)
    cause = _screen_closely(ws)
    assign(prior, ws.prior)
    return cause


@kernel
def screen(ws: Struct, prior: Struct) -> int:
    """Make sure that an update will divide by no roundoff. Returns SOUND or why it would."""
    cause: int = pick(ws.screened, _screen, do_nothing)(ws, prior)
    return cause


@rarely
def zero_lost_variances(P: Matrix, terms: Matrix, loss: Real) -> None:
    """A negative variance that is lost among its terms is that of a state known exactly."""
    share = larger(rank_tolerance(P), real(P, 16) * epsilon(P) * loss)
    for k in range(P.shape[0]):
        if -share * terms[0, k] <= P[k, k] < 0:
            fill(row_of(P, k), real(P, 0))
            fill(row_of(P.T, k), real(P, 0))


@not_inlined
def _recheck_closely(ws: Struct) -> int:
    readout = ws.readout
    ws.method.form.store(ws, readout.x, readout.M, ws.posterior)
    size_of_terms(ws, row_of(ws.screen.terms, 0), ws.peak.variance)
    zero_lost_variances(readout.M, ws.screen.terms, ws.peak.loss)
    ws.method.form.load(ws, ws.posterior, readout.x, readout.M)
    cause: int = ws.method.form.check(ws, ws.posterior)
    return cause


@kernel
def _check_with_zeros(ws: Struct, state: Struct) -> int:
    cause: int = ws.method.form.check(ws, state)
    if cause == NEGATIVE_VARIANCE and ws.peak.loss > 0:
        assign(ws.posterior, state)
        cause = _recheck_closely(ws)
        assign(state, ws.posterior)
    return cause


@kernel
def check(ws: Struct, state: Struct) -> int:
    """Run the form's check on a state. After an exact measurement, a variance near 0 is made 0."""
    cause: int = pick(ws.subtracts, _check_with_zeros, ws.method.form.check)(ws, state)
    return cause

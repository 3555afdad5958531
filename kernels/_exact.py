"""Measurements that are exact, or so sharp that roundoff in the prior could pass for their noise.

Once a combination of states is known exactly, its variance is roundoff. An update that divided
by it would learn from noise. That variance is no guide to its own error, since it has cancelled.
So it is compared with the terms that it was summed from, at the largest that they have been.
"""

from math import inf

from ._compiler.kernel import kernel, rarely
from ._layout import REAL, Fields, Matrix, Real, Struct
from ._linalg import (
    add,
    all_finite,
    assign,
    columns_from,
    copy,
    dot,
    drift_tolerance,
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
from ._mean import innovate
from ._method import Sizes
from ._prepare import blank_again
from ._status import CONTRADICTION, NEGATIVE_VARIANCE, OVERFLOW, SINGULAR_INNOVATION, SOUND


def peak_fields(sizes: Sizes) -> Fields:
    """The largest variance and squared mean that each state has had.

    `loss` is the most that roundoff was magnified by an update with an exact sensor, or 0.
    """
    return {"variance": (1, sizes.n), "mean": (1, sizes.n), "loss": REAL}


def scratch(sizes: Sizes) -> Fields:
    n, m = sizes.n, sizes.m
    return {
        **dict.fromkeys(("A", "T"), (m, n + m)),
        **dict.fromkeys(("pivots", "noise", "now", "ever", "extent"), (1, m)),
        "MHt": (n, m),
        "R": (m, m),
        "terms": (1, n),
    }


@kernel
def forget_peaks(ws: Struct) -> None:
    """Start from a new covariance, which carries no roundoff of the old."""
    ws.method.form.variances(ws, ws.peak.variance, ws.state)
    fill(ws.peak.mean, real(ws.z, 0))
    ws.peak.loss = 0


@kernel
def size_of_terms(ws: Struct, terms: Matrix, variances: Matrix) -> None:
    """What each variance has been summed from, in the last prediction or at any time before."""
    weighted_column_squares(terms, ws.Ft, variances)
    maximum(terms, terms, variances)


@kernel
def _combined(weights: Matrix, squares: Matrix) -> Real:
    total = real(weights, 0)
    for i in range(weights.shape[1]):
        total += weights[0, i] * weights[0, i] * squares[0, i]
    return total


@kernel
def _set_up(ws: Struct) -> None:
    """Row j of T combines states and noises into measurement j, and A is T times their M."""
    n, s, plain = ws.n, ws.screen, ws.plain
    ws.method.form.store(ws, plain.x, plain.M, ws.prior)
    innovate(ws, plain.x)
    multiply(s.MHt, first_rows(plain.M, n), ws.Ht)
    copy(first_columns(s.A, n), s.MHt.T)
    copy(columns_from(s.A, n), ws.R.T)
    copy(first_columns(s.T, n), ws.H)
    fill_identity(columns_from(s.T, n))
    ws.method.form.noise_variances(s.noise, ws.R)
    weighted_column_squares(s.now, ws.Ht, ws.variances)
    add(s.now, s.now, s.noise)
    maximum(ws.variances, ws.variances, ws.peak.variance)
    size_of_terms(ws, s.terms, ws.variances)
    weighted_column_squares(s.ever, ws.Ht, s.terms)
    add(s.ever, s.ever, s.noise)


@kernel
def _condition_on_earlier(s: Struct, B: Matrix, j: int) -> None:
    """Take from measurement j what those before it explain, by Gram-Schmidt."""
    for i in range(j):
        if s.pivots[0, i] > 0:
            along = dot(row_of(s.A, j), row_of(B, i)) / s.pivots[0, i]
            for k in range(B.shape[1]):
                s.A[j, k] -= along * s.A[i, k]
                s.T[j, k] -= along * s.T[i, k]
    s.pivots[0, j] = dot(row_of(s.A, j), row_of(B, j))


@kernel
def _report_repeat(ws: Struct, j: int) -> int:
    return SINGULAR_INNOVATION


@kernel
def _pass_over_repeat(ws: Struct, j: int) -> int:
    """Blank a measurement whose value is known, if it has that value.

    Roundoff would build up along it from step to step, so that is projected out of x and S.
    """
    n, s, x, S = ws.n, ws.screen, ws.plain.x, ws.plain.M
    h, weights = first_columns(row_of(s.T, j), n), columns_from(row_of(s.T, j), n)
    error, ever = dot(weights, ws.innovation), _combined(weights, s.ever)
    weighted_column_squares(s.extent, ws.Ht, ws.peak.mean)
    allowed = rank_tolerance(x) * sqrt(_combined(weights, s.extent)) + epsilon(x) * sqrt(ever)
    if not abs(error) <= real(x, 8) * allowed:
        return CONTRADICTION
    square = _combined(h, s.terms)
    if square > sqrt(epsilon(x)) * ever:  # or else it repeats a sensor, and says nothing of x
        for k in range(n):
            share = s.terms[0, k] * h[0, k] / square
            x[0, k] += share * error
            for i in range(n):
                S[i, k] -= share * s.A[j, i]
    s.pivots[0, j] = 0
    ws.present[0, j] = 0
    ws.z[0, j] = 0
    ws.expected[0, j] = 0
    return SOUND


@kernel
def _keep_prior(ws: Struct, repeats: int) -> None:
    pass


@kernel
def _replace_prior(ws: Struct, repeats: int) -> None:
    ws.method.form.load(ws, ws.prior, ws.plain.x, ws.plain.M)
    ws.measured -= repeats
    blank_again(ws)


@rarely
def _screen_closely(ws: Struct) -> int:
    """Find each measurement's variance given those before it, and compare it with its roundoff."""
    n, s, x = ws.n, ws.screen, ws.plain.x
    if not all_finite(ws.variances):
        return OVERFLOW
    _set_up(ws)
    for k in range(n):
        ws.peak.mean[0, k] = larger(ws.peak.mean[0, k], x[0, k] * x[0, k])
    factored, passing = ws.method.form.factored, ws.method.passes_repeats
    drift = drift_tolerance(x) * drift_tolerance(x) if factored else drift_tolerance(x)
    B, repeats, loss = pick(factored, s.T, s.A), 0, ws.peak.loss
    for j in range(ws.m):
        _condition_on_earlier(s, B, j)
        weights = columns_from(row_of(s.T, j), n)
        ever = _combined(weights, s.ever)
        if s.pivots[0, j] > drift * ever:
            loss = larger(loss, ever / s.pivots[0, j])
        else:
            own = dot(columns_from(row_of(s.A, j), n), columns_from(row_of(B, j), n))
            if s.noise[0, j] > 0 and own > real(x, 4 * ws.m) * epsilon(x) * s.noise[0, j]:
                if not s.pivots[0, j] > ws.method.form.resolution(x) * _combined(weights, s.now):
                    return SINGULAR_INNOVATION
                continue
            cause: int = pick(passing, _report_repeat, _pass_over_repeat)(ws, j)
            if cause != SOUND:
                return cause
            repeats += 1
    if repeats:
        pick(passing, _keep_prior, _replace_prior)(ws, repeats)
    copy(ws.peak.variance, ws.variances)
    if not dot(ws.sharpness, ws.sharpness) < real(x, inf):
        ws.peak.loss = loss
    return SOUND


@kernel
def _screen(ws: Struct, prior: Struct) -> int:
    variances = transient(ws.variances)
    ws.method.form.variances(ws, variances, prior)
    if dot(variances, ws.sharpness) < 1:
        maximum(ws.peak.variance, ws.peak.variance, variances)
        return SOUND
    copy(ws.variances, variances)
    assign(ws.prior, prior)
    cause = _screen_closely(ws)
    assign(prior, ws.prior)
    return cause


@kernel
def _trust(ws: Struct, prior: Struct) -> int:
    return SOUND


@kernel
def screen(ws: Struct, prior: Struct) -> int:
    """Make sure that an update will divide by no roundoff. Returns SOUND or why it would."""
    cause: int = pick(ws.screened, _trust, _screen)(ws, prior)
    return cause


@rarely
def zero_lost_variances(P: Matrix, terms: Matrix, loss: Real) -> None:
    """A negative variance that is lost among its terms is that of a state known exactly."""
    share = larger(rank_tolerance(P), real(P, 16) * epsilon(P) * loss)
    for k in range(P.shape[0]):
        if -share * terms[0, k] <= P[k, k] < 0:
            fill(row_of(P, k), real(P, 0))
            fill(row_of(P.T, k), real(P, 0))


@rarely
def _recheck_closely(ws: Struct) -> int:
    plain = ws.plain
    ws.method.form.store(ws, plain.x, plain.M, ws.posterior)
    size_of_terms(ws, ws.screen.terms, ws.peak.variance)
    zero_lost_variances(plain.M, ws.screen.terms, ws.peak.loss)
    ws.method.form.load(ws, ws.posterior, plain.x, plain.M)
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
    """The form's check. After an exact measurement, a difference that should be 0 is made so."""
    cause: int = pick(ws.subtracts, ws.method.form.check, _check_with_zeros)(ws, state)
    return cause

"""The square-root filter from a start that is wholly or partly unknown.

It gives the limit of Durbin and Koopman's exact initial filter (Time Series Analysis by State Space
Methods, chapter 5), but on factors, for any Q and R. Once all is determined, `sqrt` runs as ever.
"""

from .._jit.kernel import kernel, not_inlined
from .._jit.layout import INTEGER, REAL, Fields, Matrix, Struct
from .._model.contract import Algorithm, Smoother
from .._model.exact import screen
from .._model.mean import innovate
from .._model.sizes import Sizes
from .._model.status import LOST_SMOOTHER_GAIN, OVERFLOW, SINGULAR_INNOVATION, SOUND
from ..forms import factor, partial
from ..linalg import (
    all_finite,
    assign,
    column_squares,
    columns_from,
    condition,
    copy,
    corner,
    drop_sensor_roundoff,
    drop_transition_roundoff,
    epsilon,
    fill,
    fill_identity,
    first_columns,
    first_rows,
    if_at_most,
    largest_entry,
    largest_root,
    maximum,
    move_spread,
    multiply,
    multiply_unknown,
    project,
    rank_of,
    rank_tolerance,
    real,
    rebase,
    remove_unknown,
    rotate_to_triangle,
    row_of,
    rows_from,
    scale,
    sqrt,
    squares_of_column,
    volume_of,
)
from ..smoothers import square_root
from ..smoothers.rts import can_invert, correct_mean
from . import sqrt as ordinary

_GROWN = 100  # the spread from which x and S have grown along A enough to lose digits


def _arrays(n: int, m: int, width: int) -> Fields:
    """The arguments of `condition`, for m measurements of something `width` long."""
    rows = {"unknown": n, "known": width + m, "means": 1 + m, "lead": 1}
    return {
        **{name: (count, m + width) for name, count in rows.items()},
        **dict.fromkeys(("along", "weights"), (1, n)),
        **dict.fromkeys(("volume", "logarithm"), REAL),
        "sizes": (1, m),
        "spread": (n, n),
        "exact": (n, m),  # Hᵀ without its roundoff
    }


def own_scratch(n: int, m: int, width: int) -> Fields:
    """`conditioned` tells whether the last update had unknowns, and `S` is then its covariance."""
    return {
        "conditioned": INTEGER,
        "S": (m, m),
        "T": (n, n),
        "peak": (1, n),
        **_arrays(n, m, width),
    }


def scratch(sizes: Sizes) -> Fields:
    return {**ordinary.scratch(sizes), **own_scratch(sizes.n, sizes.m, sizes.n)}


def smoother_scratch(sizes: Sizes) -> Fields:
    n = sizes.n
    return {**square_root.scratch(sizes), **_arrays(n, n, n), "known": (3 * n, 2 * n)}


@kernel
def know_all(state: Struct) -> None:
    fill(state.unknown, real(state.unknown, 0))
    fill(state.unknown_spread, real(state.unknown, 0))
    fill(state.unknown_unseen, real(state.unknown, 0))
    state.unknown_size[0, 0] = state.unknown_volume[0, 0] = state.unknown_term[0, 0] = 0


@kernel
def _take_arrays(ws: Struct, state: Struct) -> int:
    """Make x, S and A of a state from the columns behind those of the measurements."""
    n, m, work = ws.n, ws.m, ws.work
    rotate_to_triangle(columns_from(work.known, m))
    copy(state.x, first_columns(columns_from(row_of(work.means, 0), m), n))
    copy(state.S, corner(columns_from(work.known, m), n))
    copy(state.unknown, corner(columns_from(work.unknown, m), n))
    copy(state.unknown_spread, work.spread)
    state.unknown_size[0, 0] = largest_entry(state.unknown)
    return SOUND if state.unknown_size[0, 0] <= largest_root(state.x) else OVERFLOW


@kernel
def begin_prediction(ws: Struct) -> None:
    """Set up the arrays for `ws.posterior`, whose x and S are predicted already."""
    n, m, work, state = ws.n, ws.m, ws.work, ws.posterior
    fill(work.unknown, real(ws.z, 0))
    fill(work.known, real(ws.z, 0))
    fill(row_of(work.means, 0), real(ws.z, 0))
    copy(corner(columns_from(work.known, m), n), state.S)
    copy(first_columns(columns_from(row_of(work.means, 0), m), n), state.x)


@kernel
def finish_prediction(ws: Struct) -> int:
    """A becomes a basis of A Fᵀ. No noise reaches it."""
    n, m, work, state = ws.n, ws.m, ws.work, ws.posterior
    A = columns_from(work.unknown, m)
    drop_transition_roundoff(work.spread, ws.Ft, ws.model.units)
    multiply_unknown(work.T, state.unknown, work.spread)
    rank, unseen = rank_of(state.unknown), state.unknown_unseen
    if rank_of(unseen) > 0:
        all_unseen = rank_of(unseen) == rank
        multiply_unknown(corner(A, n), unseen, work.spread)
        rebase(corner(A, n), unseen, work.along)
        copy(unseen, corner(A, n))
        if all_unseen:
            copy(state.unknown, unseen)
            project(work.T, unseen)
    copy(corner(A, n), work.T)
    growth = rebase(A, state.unknown, work.along)
    state.unknown_volume[0, 0] += growth
    move_spread(work.spread, state.unknown_spread, work.T, A)
    if rank_of(A) < rank:  # F has forgotten a direction
        copy(work.T, work.spread)
        state.unknown_volume[0, 0] = volume_of(work.T, work.along, work.weights)
    if largest_entry(work.spread) > _GROWN:
        remove_unknown(columns_from(work.known, m), A)
        remove_unknown(columns_from(row_of(work.means, 0), m), A)
    return _take_arrays(ws, state)


@kernel
def carry_unknown(target: Struct, source: Struct) -> None:
    copy(target.unknown, source.unknown)
    copy(target.unknown_spread, source.unknown_spread)
    copy(target.unknown_unseen, source.unknown_unseen)
    target.unknown_volume[0, 0], target.unknown_term[0, 0] = source.unknown_volume[0, 0], 0


@not_inlined
def _predict_unknown(ws: Struct) -> int:
    begin_prediction(ws)
    return finish_prediction(ws)


@kernel
def predict(ws: Struct, target: Struct, source: Struct) -> int:
    """Predict x and S as `sqrt` does, and A by itself."""
    if partial.is_known(source):
        know_all(target)
        return ordinary.predict(ws, target, source)
    ordinary.predict(ws, ws.posterior, source)
    carry_unknown(ws.posterior, source)
    cause = _predict_unknown(ws)
    assign(target, ws.posterior)
    return cause


@kernel
def _set_up(work: Struct, S: Matrix, A: Matrix, Ht: Matrix, R: Matrix, n: int, m: int) -> None:
    """Make [A Hᵀ, A] the unknown rows and [S Hᵀ, S; R½, 0] the known. The means give the gain."""
    zero = real(S, 0)
    fill(work.unknown, zero)
    fill(work.known, zero)
    fill(work.means, zero)
    multiply_unknown(first_columns(work.unknown, m), A, work.exact)
    copy(corner(columns_from(work.unknown, m), n), A)
    multiply(first_columns(first_rows(work.known, n), m), S, Ht)
    copy(corner(columns_from(work.known, m), n), S)
    copy(corner(rows_from(work.known, work.known.shape[0] - m), m), R)
    for j in range(m):
        work.means[1 + j, j] = -1
    work.volume = work.logarithm = zero


@kernel
def _screen_with_unknowns(ws: Struct) -> int:
    """Screen a prior in which A counts like S, since which measurements repeat is alike for any κ.

    A is scaled so that the sensors see as much of it as of all that is finite.
    """
    n, work, prior, zero = ws.n, ws.work, ws.prior, real(ws.z, 0)
    column_squares(work.peak, prior.S)
    maximum(work.peak, work.peak, ws.peak.variance)
    if all_finite(ws.roundoff_weights):  # no sensor is exact, so the test of the pivots is enough
        copy(ws.peak.variance, work.peak)
        return SOUND
    finite, unknown = zero, zero
    for j in range(ws.m):
        finite += squares_of_column(ws.R, j) * ws.present[0, j]
        for k in range(n):
            finite += ws.H[j, k] * ws.H[j, k] * work.peak[0, k]
            unknown += ws.H[j, k] * ws.H[j, k] * squares_of_column(prior.unknown, k)
    ratio = if_at_most(finite, zero, real(ws.z, 1), sqrt(finite) / sqrt(unknown))
    assign(ws.posterior, prior)
    copy(first_rows(work.stack, n), prior.S)
    scale(rows_from(work.stack, n), prior.unknown, if_at_most(unknown, zero, zero, ratio))
    rotate_to_triangle(work.stack)
    copy(prior.S, first_rows(work.stack, n))
    cause = screen(ws, prior)
    assign(prior, ws.posterior)
    copy(ws.peak.variance, work.peak)
    return cause


@kernel
def begin_update(ws: Struct) -> int:
    """Set up the arrays for `ws.prior`."""
    work, prior, cause = ws.work, ws.prior, _screen_with_unknowns(ws)
    drop_sensor_roundoff(work.exact, ws.Ht, ws.model.units)
    _set_up(work, prior.S, prior.unknown, ws.Ht, ws.R, ws.n, ws.m)
    innovate(ws, prior.x)
    scale(first_columns(row_of(work.means, 0), ws.m), ws.innovation, real(ws.z, -1))
    copy(first_columns(columns_from(row_of(work.means, 0), ws.m), ws.n), prior.x)
    factor.gram(work.S, first_columns(work.known, ws.m))
    partial.hide(ws.innovation, work.S, first_columns(work.unknown, ws.m))
    return cause


@kernel
def finish_update(ws: Struct) -> int:
    """Condition the arrays, and take `ws.posterior` from them."""
    work, posterior, zero = ws.work, ws.posterior, real(ws.z, 0)
    copy(work.spread, ws.prior.unknown_spread)
    ws.nis = condition(work, ws.pivots)
    cause = _take_arrays(ws, posterior)
    copy(posterior.unknown_unseen, ws.prior.unknown_unseen)
    multiply_unknown(first_columns(work.unknown, ws.m), ws.prior.unknown_unseen, work.exact)
    if largest_entry(first_columns(work.unknown, ws.m)) > 0:
        fill(posterior.unknown_unseen, zero)
    # With the last direction, any volume that is left is what the spread had lost.
    volume = ws.prior.unknown_volume[0, 0] + work.volume
    lost = if_at_most(posterior.unknown_size[0, 0], zero, volume, zero)
    posterior.unknown_volume[0, 0] = volume - lost
    posterior.unknown_term[0, 0] = work.logarithm + lost
    for j in range(ws.m):
        if not ws.pivots[0, j] > real(ws.z, 4) * epsilon(ws.z) * epsilon(ws.z) * work.sizes[0, j]:
            return SINGULAR_INNOVATION
    return cause


@not_inlined
def _update_unknown(ws: Struct) -> int:
    return begin_update(ws) or finish_update(ws)


@kernel
def update(ws: Struct, target: Struct, source: Struct) -> int:
    """Each measurement that depends on A determines one direction. The rest update as ever."""
    if partial.is_known(source):
        ws.work.conditioned = 0
        know_all(target)
        return ordinary.update(ws, target, source)
    ws.work.conditioned = 1
    assign(ws.prior, source)
    cause = _update_unknown(ws)
    assign(target, ws.posterior)
    return cause


@kernel
def explain(ws: Struct, Kt: Matrix, S: Matrix) -> None:
    if ws.work.conditioned:
        copy(Kt, columns_from(rows_from(ws.work.means, 1), ws.m))
        copy(S, ws.work.S)
    else:
        ordinary.explain(ws, Kt, S)


@not_inlined
def _smooth_unknown(ws: Struct) -> int:
    """Condition on the next state as on a measurement with the matrix F and the noise Q."""
    n, work, x, later = ws.n, ws.smoother_scratch, ws.readout.x, ws.smoothed_next.M
    S, A, share = first_rows(ws.readout.M, n), rows_from(ws.readout.M, n), rank_tolerance(x)
    drop_transition_roundoff(work.exact, ws.Ft, ws.model.units)
    _set_up(work, S, A, ws.Ft, ws.Q, n, n)
    fill_identity(work.spread)
    condition(work, work.pivots)
    for j in range(n):  # a pivot of A stands for an infinite variance
        infinite = if_at_most(work.pivots[0, j], real(x, 0), real(x, 0), largest_root(x))
        work.pivots[0, j] = if_at_most(work.sizes[0, j], real(x, 0), infinite, work.pivots[0, j])
    copy(work.predicted, work.sizes)
    column_squares(work.filtered, S)
    column_squares(work.smoothed, first_rows(later, n))
    if not (partial.all_known(rows_from(later, n)) and can_invert(ws, share, share * share)):
        return LOST_SMOOTHER_GAIN
    copy(work.Jt, columns_from(rows_from(work.means, 1), n))
    correct_mean(ws, x, work.Jt)
    rest = columns_from(work.known, n)
    multiply(first_rows(rows_from(rest, n), n), first_rows(later, n), work.Jt)
    rotate_to_triangle(rest)
    copy(S, first_rows(rest, n))
    copy(A, columns_from(work.unknown, n))
    return factor.check_estimate(x, S)


@kernel
def smooth(ws: Struct, x: Matrix, M: Matrix) -> int:
    if partial.all_known(rows_from(M, ws.n)):
        return square_root.step(ws, x, first_rows(M, ws.n))
    return _smooth_unknown(ws)


METHOD = Algorithm(
    name="diffuse",
    description="The square-root filter with unknown states at the start.",
    form=partial.PARTIAL,
    smoother=Smoother(smoother_scratch, smooth),
    scratch=scratch,
    solution=partial.constants,
    predict=predict,
    update=update,
    update_block=ordinary.update,
    explain=explain,
    passes_repeats=True,
    is_kalman=True,
    in_lanes=True,
    traced_budget=ordinary.METHOD.traced_budget,
    keeps_triangle=True,
    sturdier=(),
    fallback_smoother="whitened-diffuse",
    with_unknowns="diffuse",
    chosen_as="sqrt",
)

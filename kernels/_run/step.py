"""The step that all methods share: take in the arguments, run the method, check, and then commit.

A workspace holds one filter, or one member of a bank in each vector lane. Stores limit the speed
of lanes, so they update their state in place, and the bank drops the whole call if one fails.
"""

from math import nan
from typing import Any

from .._jit.accounts import LIKELIHOOD, OTHER, PREDICT, UPDATE, charge
from .._jit.argument_views import ArgumentView, view_of
from .._jit.kernel import compiled_once, do_nothing, kernel
from .._jit.layout import Struct
from .._model.exact import check, is_clear, screen
from .._model.intake import (
    ALL_BUT_GATE,
    OVERRIDE_EXPECTED,
    OVERRIDE_X,
    release,
    take_controls,
    take_dynamics,
    take_measurements,
    take_sensor,
)
from .._model.many_rows import update_in_blocks
from .._model.nonlinear import absorb, linearise_dynamics, linearise_sensor, take_given
from .._model.prepare import (
    apply_blanks,
    prepare_dynamics,
    select_in_lanes,
    select_measurements,
    weigh_in_lanes,
)
from .._model.refine import refine
from .._model.specialised import (
    EXTENDED,
    GAPS,
    MEASURES,
    PREDICTS,
    THE_DYNAMICS,
    THE_SENSOR,
    THE_STATE,
    attempt,
    count_towards_streak,
    invalidate_pattern,
    stepped_in_streak,
)
from .._model.status import BAD_INPUT, BREAKDOWN, GATED, OK, OVERFLOW, SOUND, UNDETERMINED
from ..linalg import assign, copy, if_at_most, pick, real, transient
from .likelihood import accumulate, count_refusal
from .timing import record, start_clock

# `ws.outcome` is OK or GATED if the last update left an innovation and a gain, and else this.
NO_UPDATE = -1


@kernel
def _predict_nonlinear(ws: Struct, prior: Struct, state: Struct) -> int:
    way = pick(ws.stacks_controls, ws.method.predict_noisily, ws.method.predict)
    cause: int = linearise_dynamics(ws, state.point, PREDICT) or way(ws, prior, state)
    copy(prior.point, ws.functions.ahead)
    if ws.method.samples and cause == SOUND:
        cause = absorb(ws, prior, prior.point)
    return cause


@kernel
def _update_whole(ws: Struct, posterior: Struct, prior: Struct) -> int:
    charge(ws, OTHER)
    cause: int = screen(ws, prior) if ws.method.form.is_known(prior) else SOUND
    charge(ws, LIKELIHOOD)
    if cause == SOUND:
        cause = pick(ws.weighs_first, ws.method.weigh, ws.method.update)(ws, posterior, prior)
    charge(ws, UPDATE)
    return cause


@kernel
def _update_many_rows(ws: Struct, posterior: Struct, prior: Struct) -> int:
    usable = ws.blocks.independent != 0 and ws.method.form.is_known(prior)
    ws.blocks.used = usable and is_clear(ws, ws.variances, prior)
    if ws.blocks.used:
        return update_in_blocks(ws, posterior, prior)
    apply_blanks(ws)
    return _update_whole(ws, posterior, prior)


@kernel
def _update_linear(ws: Struct, posterior: Struct, prior: Struct) -> int:
    cause: int = pick(ws.in_blocks, _update_many_rows, _update_whole)(ws, posterior, prior)
    if ws.refined and cause == SOUND and ws.nis <= ws.gate:
        cause = pick(ws.refined, refine, do_nothing)(ws, posterior, prior)
    return cause


@kernel
def _update_nonlinear(ws: Struct, posterior: Struct, prior: Struct) -> int:
    cause = linearise_sensor(ws, prior.point) or _update_linear(ws, posterior, prior)
    if cause <= SOUND and not (ws.weighs_first and not ws.nis <= ws.gate):  # or UNDETERMINED
        cause = absorb(ws, posterior, prior.point) or cause
        charge(ws, UPDATE)
    return cause


@kernel
def _update(ws: Struct, posterior: Struct, prior: Struct) -> int:
    cause: int = pick(ws.nonlinear, _update_nonlinear, _update_linear)(ws, posterior, prior)
    return cause


@kernel
def _update_lanes(ws: Struct, posterior: Struct, prior: Struct) -> int:
    """A second turn treats the measurements that a gate refused as missing."""
    z, report, zero, missing = transient(ws.report.z), ws.report, real(ws.z, 0), real(ws.z, nan)
    copy(z, ws.z)
    for turn in range(2):
        select_in_lanes(ws)
        cause = _update(ws, posterior, prior)
        if cause != SOUND or not ws.nis >= 0 or ws.diverged:
            return cause or OVERFLOW
        if turn == 1:
            break
        nis = missing
        for j in range(ws.m):
            nis = if_at_most(z[0, j], z[0, j], ws.nis, nis)
            report.innovation[0, j] = if_at_most(
                ws.present[0, j], zero, missing, ws.innovation[0, j]
            )
        report.nis[0, 0] = nis
        if not report.later:
            ws.method.explain(ws, transient(ws.readout.Kt), report.S)
        if ws.nis <= ws.gate:
            break
        ws.diverged = 0
        for j in range(ws.m):
            ws.z[0, j] = if_at_most(ws.nis, ws.gate, z[0, j], missing)
    count = zero
    for j in range(ws.m):
        count += ws.present[0, j]
    report.count = count
    return SOUND


@kernel
def move(ws: Struct, predicting: bool, measuring: bool) -> int:
    """Run the method. Returns OK, GATED, BREAKDOWN, or NO_UPDATE if z had no prediction."""
    prior = transient(ws.prior)
    posterior = pick(ws.in_lanes, ws.state, transient(ws.posterior))
    cause, status = SOUND, OK
    if ws.predicts and predicting:
        cause = pick(ws.nonlinear, _predict_nonlinear, ws.method.predict)(ws, prior, ws.state)
        charge(ws, PREDICT)
    else:
        assign(prior, ws.state)

    if ws.measures and measuring and cause == SOUND:
        cause = pick(ws.in_lanes, _update_lanes, _update)(ws, posterior, prior)
        weighed = cause != UNDETERMINED
        if not weighed or (cause == SOUND and ws.nis <= ws.gate):
            cause = check(ws, posterior)
            if cause == SOUND:
                assign(ws.state, posterior)
                charge(ws, OTHER)
                return OK if weighed else NO_UPDATE
        elif cause == SOUND:
            status = GATED
            if ws.nis != ws.nis:
                cause = OVERFLOW

    if cause == SOUND:
        cause = check(ws, prior)
    if cause != SOUND:
        ws.cause = cause
        return BREAKDOWN
    assign(ws.state, prior)
    return status


@kernel
def _moved_quickly(ws: Struct, predicting: bool, measuring: bool) -> bool:
    """Try the move that was traced for the model's pattern."""
    entry, parts = 0, THE_STATE
    if predicting:
        entry, parts = PREDICTS, THE_STATE + THE_DYNAMICS
    if measuring:
        entry += MEASURES + (GAPS if not ws.in_lanes and ws.measured < ws.m else 0)
        parts += THE_SENSOR
    entry += EXTENDED if ws.overrides & (OVERRIDE_X | OVERRIDE_EXPECTED) else 0
    if ws.method.form.is_known(ws.state) and attempt(ws, ws.special.forward, entry, parts):
        return True
    invalidate_pattern(ws, THE_STATE)
    if ws.measures and measuring and not ws.in_blocks:
        pick(ws.in_lanes, do_nothing, apply_blanks)(ws)
    return False


@kernel
def _advance(ws: Struct, predicting: bool, updating: bool) -> int:
    plain = not (ws.stale | ws.overrides & ALL_BUT_GATE) and (
        not ws.takes_dt or ws.dt == ws.last_dt
    )
    if ws.measures and updating and not pick(ws.in_lanes, weigh_in_lanes, select_measurements)(ws):
        return BAD_INPUT
    if ws.holds_reports and updating:
        ws.held.valid = 0
    measuring = updating and (ws.in_lanes or ws.measured > 0)
    moving = predicting and not (ws.takes_dt and ws.dt == 0 and not ws.overrides & OVERRIDE_X)
    if ws.predicts and moving:
        prepare_dynamics(ws)
        charge(ws, OTHER)
    status = OK
    if not (ws.specialises and _moved_quickly(ws, moving, measuring)):
        status = move(ws, moving, measuring)
    if status == BREAKDOWN:
        ws.outcome = NO_UPDATE
    elif updating:
        ws.outcome = status if measuring else NO_UPDATE
        ws.steps += 1
        if measuring and status == OK:
            accumulate(ws, pick(ws.in_lanes, ws.report.count, ws.measured))
            charge(ws, LIKELIHOOD)
        elif ws.gated and status == GATED and ws.sensor.counts_refusals:
            count_refusal(ws)
    if ws.streaks:
        count_towards_streak(
            ws, plain and moving and updating and ws.measured == ws.m and not status
        )
    return OK if status == NO_UPDATE else status


@compiled_once
def advance_untimed(ws: Struct, predicting: bool, updating: bool) -> int:
    return _advance(ws, predicting, updating)


@kernel
def _finish(
    ws: Struct, general: Any, taken: bool, predicting: bool, updating: bool, started: int
) -> int:
    status = OK if taken else BAD_INPUT
    if ws.streaks and taken and predicting and updating and stepped_in_streak(ws):
        ws.steps += 1
        accumulate(ws, ws.m)
    elif taken:
        status = general(ws, predicting, updating)
    release(ws)
    if ws.timed and status != BAD_INPUT:
        record(ws.timing, started, predicting, updating)
    return status


@kernel
def advance(ws: Struct, taken: bool, predicting: bool, updating: bool, started: int) -> int:
    """Finish a call whose arguments were `taken` in. A failure leaves the estimate as it was."""
    return _finish(ws, _advance, taken, predicting, updating, started)


@kernel
def advance_by_call(ws: Struct, taken: bool, predicting: bool, updating: bool, started: int) -> int:
    """The same, by a step that single calls, series and banks share."""
    return _finish(ws, advance_untimed, taken, predicting, updating, started)


@kernel
def take_step(ws: Struct, z: ArgumentView, u: ArgumentView, dt: ArgumentView) -> bool:
    return take_controls(ws, u, dt) and take_measurements(ws, z, ws.model.rows)


@kernel
def step(
    ws: Struct, z: ArgumentView, u: ArgumentView, dt: ArgumentView, given: ArgumentView
) -> int:
    started = start_clock(ws)
    return advance(ws, take_step(ws, z, u, dt) and take_given(ws, given), True, True, started)


@kernel
def predict(
    ws: Struct, u: ArgumentView, dt: ArgumentView, x: ArgumentView, F: ArgumentView, Q: ArgumentView
) -> int:
    started = start_clock(ws)
    return advance(ws, take_dynamics(ws, u, dt, x, F, Q, 0), True, False, started)


@kernel
def update(
    ws: Struct,
    z: ArgumentView,
    expected: ArgumentView,
    gate: ArgumentView,
    H: ArgumentView,
    R: ArgumentView,
    given: ArgumentView,
) -> int:
    started = start_clock(ws)
    taken = take_sensor(ws, z, expected, gate, H, R, view_of(None), 0) and take_given(ws, given)
    return advance(ws, taken, False, True, started)

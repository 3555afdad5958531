"""The arithmetic of a step, which all methods share: run the method, check, and then commit.

A workspace holds one filter, or one member of a bank in each vector lane. Stores limit the speed
of lanes, so they update their state in place, and the bank drops the whole call if one fails.
"""

from math import nan

from .._jit.accounts import LIKELIHOOD, OTHER, PREDICT, UPDATE, charge
from .._jit.kernel import do_nothing, kernel
from .._jit.layout import Struct
from .._model.exact import check, is_clear, screen
from .._model.many_rows import update_in_blocks
from .._model.nonlinear import (
    absorb,
    linearise_dynamics,
    linearise_sensor,
    move_linearly,
    sense_linearly,
)
from .._model.prepare import apply_blanks, select_in_lanes
from .._model.refine import refine
from .._model.status import BREAKDOWN, GATED, OK, OVERFLOW, SOUND, UNDETERMINED, UNWEIGHED
from ..linalg import assign, copy, if_at_most, pick, real, transient
from .bounds import clip_state
from .judging import judge_rows, passes_gate


@kernel
def _predict_nonlinear(ws: Struct, prior: Struct, state: Struct) -> int:
    predict = pick(ws.predicts_control_noise, ws.method.predict_noisily, ws.method.predict)
    cause: int = linearise_dynamics(ws, state.point, PREDICT) or predict(ws, prior, state)
    copy(prior.point, ws.functions.ahead)
    if ws.method.samples and cause == SOUND:
        cause = absorb(ws, prior, prior.point)
    return cause


@kernel
def _predict_wide(ws: Struct, prior: Struct, state: Struct) -> int:
    cause: int = ws.method.predict(ws, prior, state) or move_linearly(ws, prior, state.point)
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
    """Update in blocks, if the noises are independent and stand clear of the prior's roundoff."""
    usable = ws.blocks.independent != 0 and ws.method.form.is_known(prior)
    ws.blocks.used = usable and is_clear(ws, ws.variances, prior)
    if ws.blocks.used:
        return update_in_blocks(ws, posterior, prior)
    apply_blanks(ws)
    return _update_whole(ws, posterior, prior)


@kernel
def _update_linear(ws: Struct, posterior: Struct, prior: Struct) -> int:
    if ws.each:
        judged: int = pick(ws.each, judge_rows, do_nothing)(ws, posterior, prior)
        if judged != SOUND or not passes_gate(ws):
            return judged
    cause: int = pick(ws.in_blocks, _update_many_rows, _update_whole)(ws, posterior, prior)
    if ws.refined and cause == SOUND and passes_gate(ws):
        cause = pick(ws.refined, refine, do_nothing)(ws, posterior, prior)
    return cause


@kernel
def _update_point(ws: Struct, posterior: Struct, prior: Struct) -> int:
    sense = pick(ws.nonlinear, linearise_sensor, sense_linearly)
    cause: int = sense(ws, prior.point) or _update_linear(ws, posterior, prior)
    unfinished = (ws.weighs_first or ws.each) and not passes_gate(ws)
    if cause <= SOUND and not unfinished:  # or UNDETERMINED
        cause = absorb(ws, posterior, prior.point) or cause
        charge(ws, UPDATE)
    return cause


@kernel
def _update(ws: Struct, posterior: Struct, prior: Struct) -> int:
    cause: int = pick(ws.has_point, _update_point, _update_linear)(ws, posterior, prior)
    return cause


@kernel
def _update_lanes(ws: Struct, posterior: Struct, prior: Struct) -> int:
    """Update all lanes. A second turn treats the measurements that a gate refused as missing."""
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
    """Predict, update, or both, and replace the state only if the result is sound.

    Returns OK, GATED, BREAKDOWN, or UNWEIGHED if z measured states that were still unknown.
    """
    prior = transient(ws.prior)
    posterior = pick(ws.in_lanes, ws.state, transient(ws.posterior))
    cause, status = SOUND, OK
    if ws.predicts and predicting:
        linear = pick(ws.wide, _predict_wide, ws.method.predict)
        cause = pick(ws.nonlinear, _predict_nonlinear, linear)(ws, prior, ws.state)
        charge(ws, PREDICT)
        if ws.bounded and cause == SOUND:
            pick(ws.bounded, clip_state, do_nothing)(ws, prior)
    else:
        assign(prior, ws.state)

    if ws.measures and measuring and cause == SOUND:
        cause = pick(ws.in_lanes, _update_lanes, _update)(ws, posterior, prior)
        weighed = cause != UNDETERMINED
        if not weighed or (cause == SOUND and passes_gate(ws)):
            cause = check(ws, posterior)
            if cause == SOUND:
                pick(ws.bounded, clip_state, do_nothing)(ws, posterior)
                assign(ws.state, posterior)
                charge(ws, OTHER)
                return OK if weighed else UNWEIGHED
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

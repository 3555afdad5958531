"""How a filter with one sensor takes a call: its part of the contract."""

from typing import Any

from .._jit.accounts import LIKELIHOOD, OTHER, charge
from .._jit.argument_views import ArgumentView, if_passed, is_absent, length, view_of
from .._jit.kernel import compiled_once, do_nothing, kernel
from .._jit.layout import Struct
from .._model.intake import OVERRIDE_EXPECTED, OVERRIDE_X, Call, take_dynamics, take_sensor
from .._model.nonlinear import needs_warning
from .._model.prepare import apply_blanks, prepare_dynamics, select_measurements, weigh_in_lanes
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
    repeats_last_step,
    stepped_in_streak,
)
from .._model.status import BAD_INPUT, BREAKDOWN, GATED, NO_UPDATE, OK, UNWEIGHED
from ..linalg import assign, pick
from .likelihood import accumulate, count_refusal, count_refused_rows
from .move import move

NO_SENSOR = -1  # in place of a sensor's number


@kernel
def take_prediction(ws: Struct, call: Call) -> bool:
    if not take_dynamics(ws, call):
        return False
    return not (call.watched and needs_warning(ws, is_absent(call.u), False))


@kernel
def take_update(sensor: Struct, call: Call) -> bool:
    if not take_sensor(sensor, call):
        return False
    return not (call.watched and needs_warning(sensor, False, True))


@if_passed
def _named_sensor(ws: Struct, sensor: ArgumentView) -> int:
    named = sensor[0, 0] if length(sensor) == 1 else -1.0
    known = 0 <= named < ws.sensors and named == int(named)
    return int(named) if known else NO_SENSOR


@kernel
def sensor_number(ws: Struct, sensor: Any) -> int:
    """The number of the sensor that a call names, or NO_SENSOR. The only one need not be named."""
    if is_absent(sensor):
        return 0 if ws.sensors == 1 else NO_SENSOR
    return int(_named_sensor(ws, view_of(sensor)))


@kernel
def take(ws: Struct, call: Call) -> bool:
    if call.predicting and not take_prediction(ws, call):
        return False
    return not call.updating or (sensor_number(ws, call.sensor) == 0 and take_update(ws, call))


@kernel
def _moved_by_specialised_code(ws: Struct, predicting: bool, measuring: bool) -> bool:
    """Try the move that was traced for the model's pattern, or else prepare for the general one."""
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
def _book_update(ws: Struct, status: int, measuring: bool) -> None:
    """Count an update that did not break down, and add what it measured to the likelihood."""
    ws.outcome = status if measuring else NO_UPDATE
    ws.steps += 1
    if measuring and status == OK:
        accumulate(ws, pick(ws.in_lanes, ws.report.count, ws.measured))
        charge(ws, LIKELIHOOD)
    elif ws.gated and not ws.each and status == GATED and ws.sensor.counts_refusals:
        count_refusal(ws)
    if ws.gated and ws.each and ws.refusals and ws.sensor.counts_refusals:
        count_refused_rows(ws)


@kernel
def advance_in_line(ws: Struct, predicting: bool, updating: bool) -> int:
    """Make a prediction, an update or both, whose arguments have been taken in.

    An update with nothing present measures nothing, and a prediction over no time moves nothing.
    The state changes only if the result is OK or GATED. An infinite z is BAD_INPUT.
    """
    repeated = ws.streaks and repeats_last_step(ws)
    find_gaps = pick(ws.in_lanes, weigh_in_lanes, select_measurements)
    if ws.measures and updating and not find_gaps(ws):
        return BAD_INPUT
    if ws.holds_reports and updating:
        ws.held.valid = 0
    if ws.each and updating:
        ws.refusals = 0
    measuring = updating and (ws.in_lanes or ws.measured > 0)
    moving = predicting and not (ws.takes_dt and ws.dt == 0 and not ws.overrides & OVERRIDE_X)
    if ws.predicts and moving:
        prepare_dynamics(ws)
        charge(ws, OTHER)

    status = OK
    if not (ws.specialises and _moved_by_specialised_code(ws, moving, measuring)):
        status = move(ws, moving, measuring)

    if status == BREAKDOWN:
        ws.outcome = NO_UPDATE
    elif updating:
        _book_update(ws, status, measuring)
    if ws.streaks:
        whole = moving and updating and ws.measured == ws.m and status == OK
        count_towards_streak(ws, repeated and whole)
    return OK if status == UNWEIGHED else status


@compiled_once
def advance_by_name(ws: Struct, predicting: bool, updating: bool) -> int:
    """The one compiled copy of a filter's step, which single calls, series and banks share."""
    return advance_in_line(ws, predicting, updating)


@kernel
def advance(ws: Struct, call: Call) -> int:
    if ws.streaks and call.predicting and call.updating and stepped_in_streak(ws):
        ws.steps += 1
        accumulate(ws, ws.m)
        return OK
    general = pick(call.in_line, advance_in_line, advance_by_name)
    status: int = general(ws, call.predicting, call.updating)
    return status


@kernel
def save(saved: Struct, ws: Struct) -> None:
    assign(saved.state, ws.state)
    assign(saved.peak, ws.peak)
    assign(saved.likelihood, ws.likelihood)


@kernel
def restore(ws: Struct, saved: Struct) -> None:
    save(ws, saved)
    invalidate_pattern(ws, THE_STATE)


@kernel
def only_filter(ws: Struct, work: Any, shared: Any) -> int:
    found: int = work(ws, 0, shared)
    return found

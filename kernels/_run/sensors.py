"""Filters with several sensors.

Their workspace only predicts. Over the same memory lies a chain of further ones, from `ws.next` on,
which share its estimate and only update. Each has the sizes of one sensor, and so takes the very
update of a filter that has no other.

A sensor's arguments travel as a tuple: z, expected, gate, H, R, gain, given, whether the façade has
checked them, and whether it wants to see those that deserve a warning.
"""

from typing import Any

from .._jit.argument_views import ArgumentView, columns_of, is_absent, length, view_of
from .._jit.kernel import kernel, not_inlined
from .._jit.layout import BOOKKEEPING, INTEGER, Fields, Struct, lasting
from .._model.intake import release, take_sensor
from .._model.nonlinear import needs_warning, take_given
from .._model.specialised import THE_STATE, hand_over_state, invalidate_pattern
from .._model.status import BAD_INPUT, BREAKDOWN, GATED, OK
from ..linalg import largest, pick
from .access import report_update
from .history import copy_estimate
from .step import NO_UPDATE, advance_by_call, advance_untimed
from .timing import record, start_clock

# In place of a sensor's number. For a whole row, z, `given` and the gate are those of all sensors.
NO_SENSOR, WHOLE_ROW = -1, -2


def fields(estimate: Fields) -> Fields:
    """The sensors of this call, the last that updated, and the one that broke down."""
    return {
        **lasting(BOOKKEEPING, dict.fromkeys(("start", "stop", "last", "culprit"), INTEGER)),
        "before": estimate,
    }


@kernel
def _here(ws: Struct, number: int, work: Any, arguments: Any) -> Any:
    return work(ws, arguments)


@kernel
def on_sensor(ws: Struct, number: int, work: Any, arguments: Any) -> Any:
    """`work(sensor, arguments)` for one sensor. A filter that has no other is its own."""
    if ws.measures and ws.has_next and ws.number == number:
        return work(ws, arguments)
    further = pick(ws.has_next, ws.next, ws)
    return pick(ws.has_next, on_sensor, _here)(further, number, work, arguments)


@kernel
def on_last_sensor(ws: Struct, work: Any, arguments: Any) -> Any:
    return on_sensor(ws, ws.sensing.last, work, arguments)


@kernel
def _take(ws: Struct, arguments: Any) -> bool:
    z, expected, gate, H, R, gain, given, checked, watched = arguments
    taken = take_sensor(ws, z, expected, gate, H, R, gain, checked) and take_given(ws, given)
    for j in range(0 if ws.predicts else ws.m):  # a step finds that out before it moves
        taken &= not abs(ws.z[0, j]) > largest(ws.z)
    return taken and not (watched and needs_warning(ws, False, True))


@kernel
def _take_share(ws: Struct, arguments: Any) -> bool:
    z, given, gate = arguments
    own_z, none = columns_of(z, ws.first_reading, ws.readings), view_of(None)
    own_given = pick(ws.givens, columns_of(given, ws.first_given, ws.givens), none)
    return _take(
        ws, (own_z, none, columns_of(gate, ws.number, 1), none, none, none, own_given, 0, 0)
    )


@kernel
def take_row(ws: Struct, z: ArgumentView, given: ArgumentView, gate: ArgumentView) -> bool:
    ws.sensing.start, ws.sensing.stop, taken = 0, ws.sensors, True
    for number in range(ws.sensors):
        taken = taken and on_sensor(ws, number, _take_share, (z, given, gate))
    return taken


@kernel
def _number(ws: Struct, sensor: ArgumentView) -> int:
    """That of the sensor that a call names, or NO_SENSOR. The only one need not be named."""
    if is_absent(sensor):
        return 0 if ws.sensors <= 1 else NO_SENSOR
    named = sensor[0, 0] if length(sensor) == 1 else -1.0
    known = named == 0 or (0 < named < ws.sensors and named == int(named))
    return int(named) if known else NO_SENSOR


@kernel
def _take_one(ws: Struct, number: int, arguments: Any) -> bool:
    ws.sensing.start, ws.sensing.stop = number, number + 1
    taken: bool = on_sensor(ws, number, _take, arguments)
    return taken


@kernel
def _take_own(ws: Struct, number: int, arguments: Any) -> bool:
    return _take(ws, arguments)


@kernel
def take_update(ws: Struct, sensor: ArgumentView, arguments: Any) -> bool:
    """Take in the arguments of one sensor's update, or return False."""
    number = _number(ws, sensor)
    return number != NO_SENSOR and pick(ws.several, _take_one, _take_own)(ws, number, arguments)


@kernel
def _is_silent(ws: Struct) -> bool:
    silent = True
    for j in range(ws.m):
        silent &= ws.z[0, j] != ws.z[0, j]
    return silent


@kernel
def _update(sensor: Struct, ws: Struct) -> int:
    if ws.sensing.stop - ws.sensing.start > 1 and _is_silent(sensor):
        sensor.outcome = NO_UPDATE
        return OK
    hand_over_state(sensor, ws)
    status = advance_by_call(sensor, True, False, True, start_clock(sensor))
    hand_over_state(ws, sensor)
    ws.sensing.last = sensor.number
    if status == BREAKDOWN:
        ws.cause, ws.sensing.culprit = sensor.cause, sensor.number
    return status


@kernel
def update_untimed(sensor: Struct, ws: Struct, predicting: bool) -> int:
    """Only a filter that is its own sensor may be `predicting`."""
    if not sensor.predicts:
        hand_over_state(sensor, ws)
    status = advance_untimed(sensor, predicting, True)
    if not sensor.predicts:
        hand_over_state(ws, sensor)
        if status == BREAKDOWN:
            ws.cause, ws.sensing.culprit = sensor.cause, sensor.number
    return status


@kernel
def release_sensor(sensor: Struct, status: int) -> int:
    release(sensor)
    if status == BREAKDOWN:
        sensor.outcome = NO_UPDATE
    return OK


@not_inlined
def advance_all(ws: Struct, taken: bool, predicting: bool, updating: bool, started: int) -> int:
    sensing, status = ws.sensing, OK if taken else BAD_INPUT
    start, stop = sensing.start, sensing.stop if updating else 0
    undoable = taken and updating and (predicting or stop - start > 1)
    if undoable:
        copy_estimate(sensing.before, ws)
    sensing.culprit = NO_SENSOR
    if taken and predicting:
        status = advance_untimed(ws, True, False)
    for number in range(start, stop):
        if status <= GATED:
            status = on_sensor(ws, number, _update, ws) or status
        on_sensor(ws, number, release_sensor, status)
    release(ws)
    if status == BREAKDOWN and undoable:
        copy_estimate(ws, sensing.before)
        invalidate_pattern(ws, THE_STATE)
    ws.steps += updating and status <= GATED
    if ws.timed and status != BAD_INPUT:
        record(ws.timing, started, predicting, updating)
    return status


@kernel
def _report(sensor: Struct, report: Struct) -> int:
    report_update(sensor)
    for j in range(sensor.m):
        report.innovation[0, sensor.first_row + j] = sensor.report.innovation[0, j]
    report.nis[0, sensor.number] = sensor.report.nis[0, 0]
    return OK


@kernel
def report_row(ws: Struct) -> None:
    """Like `report_update`, with the innovations of all sensors in a row, and likewise nis."""
    for number in range(ws.sensors):
        on_sensor(ws, number, _report, ws.report)

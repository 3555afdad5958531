"""How a filter with several sensors takes a call: its part of the contract.

Its workspace only predicts. Over the same memory lies a chain of further ones, from `ws.next` on,
which share its estimate and only update. Each has the sizes of one sensor, and so takes the very
update of a filter that has no other.
"""

from typing import Any

from .._jit.kernel import kernel, not_inlined
from .._jit.layout import BOOKKEEPING, INTEGER, Fields, Struct, lasting
from .._model import intake
from .._model.intake import Call
from .._model.specialised import hand_over_state
from .._model.status import BREAKDOWN, GATED, NO_UPDATE, OK
from ..linalg import largest, pick
from .contract import all_or_nothing
from .step import NO_SENSOR, advance_by_name, sensor_number, take_prediction, take_update
from .timing import record, start_clock


def fields(estimate: Fields) -> Fields:
    """The fields of `ws.sensing`.

    This call has the sensors from `start` to `stop`. The `last` is the one whose update can be
    read, and the `culprit` the one that broke down. `before` is the estimate before the call.
    """
    return {
        **lasting(BOOKKEEPING, dict.fromkeys(("start", "stop", "last", "culprit"), INTEGER)),
        "before": estimate,
    }


@kernel
def _here(ws: Struct, number: int, work: Any, shared: Any) -> Any:
    return work(ws, shared)


@kernel
def on_sensor(ws: Struct, number: int, work: Any, shared: Any) -> Any:
    """The result of `work(sensor, shared)` for one sensor. A filter with no other is its own."""
    if ws.measures and ws.has_next and ws.number == number:
        return work(ws, shared)
    further = pick(ws.has_next, ws.next, ws)
    return pick(ws.has_next, on_sensor, _here)(further, number, work, shared)


@kernel
def on_last_sensor(ws: Struct, work: Any, shared: Any) -> Any:
    return on_sensor(ws, ws.sensing.last, work, shared)


@kernel
def first_taken(ws: Struct) -> int:
    """The number of the first sensor whose update has been taken in, for any filter."""
    return int(ws.sensing.start) if ws.several else 0


@kernel
def end_of_taken(ws: Struct) -> int:
    """The number after that of the last such sensor."""
    return int(ws.sensing.stop) if ws.several else 1


@kernel
def note_taken(ws: Struct, number: int) -> None:
    """Add a sensor to those of this call."""
    if ws.several:
        if ws.sensing.stop == 0:
            ws.sensing.start = number
        ws.sensing.stop = number + 1


@kernel
def is_bounded(sensor: Struct, nothing: int) -> bool:
    """Whether the z that was taken in has no infinity. A lone step finds that out by itself."""
    bounded = True
    for j in range(sensor.m):
        bounded &= not abs(sensor.z[0, j]) > largest(sensor.z)
    return bounded


@kernel
def is_silent(sensor: Struct) -> bool:
    """Whether all of the z that was taken in is missing."""
    silent = True
    for j in range(sensor.m):
        silent &= sensor.z[0, j] != sensor.z[0, j]
    return silent


@kernel
def _take_update(sensor: Struct, call: Call) -> bool:
    return take_update(sensor, call) and is_bounded(sensor, 0)


@kernel
def take(ws: Struct, call: Call) -> bool:
    if call.predicting and not take_prediction(ws, call):
        return False
    if not call.updating:
        return True
    number = sensor_number(ws, call.sensor)
    if number == NO_SENSOR:
        return False
    note_taken(ws, number)
    taken: bool = on_sensor(ws, number, _take_update, call)
    return taken


@kernel
def advance_sensor(sensor: Struct, ws: Struct, predicting: bool) -> int:
    """Make the update that a sensor has taken in. Only a lone sensor may also predict."""
    if not ws.several:
        return advance_by_name(sensor, predicting, True)
    hand_over_state(sensor, ws)
    status = advance_by_name(sensor, False, True)
    hand_over_state(ws, sensor)
    ws.sensing.last = sensor.number
    if status == BREAKDOWN:
        ws.cause, ws.sensing.culprit = sensor.cause, sensor.number
    return status


@kernel
def _update(sensor: Struct, shared: Any) -> int:
    ws, replayed = shared
    if ws.sensing.stop - ws.sensing.start > 1 and is_silent(sensor):
        return forget_update(sensor, 0)
    started = start_clock(sensor)
    status = advance_sensor(sensor, ws, False)
    if sensor.timed and not replayed:
        record(sensor.timing, started, False, True)
    return status


@kernel
def forget_update(sensor: Struct, nothing: int) -> int:
    """Leave no innovation or gain to be read."""
    sensor.outcome = NO_UPDATE
    return OK


@not_inlined
def _in_turn(ws: Struct, shared: Any) -> int:
    """Make the prediction, and then each sensor's update, up to the first that fails."""
    predicting, updating, replayed = shared
    status = advance_by_name(ws, True, False) if predicting else OK
    for number in range(ws.sensing.start, ws.sensing.stop if updating else 0):
        if status <= GATED:
            status = on_sensor(ws, number, _update, (ws, replayed)) or status
    return status


@kernel
def advance(ws: Struct, call: Call) -> int:
    sensing, shared = ws.sensing, (call.predicting, call.updating, call.replayed)
    sensing.culprit = NO_SENSOR
    if call.updating and (call.predicting or sensing.stop - sensing.start > 1):
        status = all_or_nothing(ws, sensing.before, _in_turn, shared)
    else:  # a single part fails cleanly by itself
        status = _in_turn(ws, shared)
    if call.updating and status <= GATED:
        ws.steps += 1
    elif call.updating:
        for number in range(sensing.start, sensing.stop):
            on_sensor(ws, number, forget_update, 0)
    return status


@kernel
def _release(sensor: Struct, nothing: int) -> int:
    intake.release(sensor)
    return OK


@kernel
def release(ws: Struct) -> None:
    intake.release(ws)
    for number in range(ws.sensing.start, ws.sensing.stop):
        on_sensor(ws, number, _release, 0)
    ws.sensing.start = ws.sensing.stop = 0

"""The end of each call: noting it in the history, or taking a late update into the past.

A late update goes back to the estimate of its time, and the calls since then are made again.
"""

from math import nan
from typing import Any

from .._jit.argument_views import ArgumentView, if_passed, length
from .._jit.kernel import kernel, not_inlined
from .._jit.layout import Struct
from .._jit.structs import nth
from .._model.intake import OVERRIDE_EXPECTED, OVERRIDE_X, SENSOR, release
from .._model.specialised import THE_STATE, invalidate_pattern
from .._model.status import BAD_INPUT, BREAKDOWN, GATED, OK
from ..linalg import as_float, copy, epsilon, fill, larger, largest, pick, real, smaller
from .access import hold_report, show_held_report
from .history import (
    NONE,
    append_update,
    before,
    copy_estimate,
    copy_sensor,
    load_prediction,
    load_update,
    note_prediction,
    note_update,
    place_of,
    prediction_at,
    spare_update,
    trim,
)
from .linearised import follow_in_prediction, follow_in_update, note_estimate
from .sensors import NO_SENSOR, advance_all, on_sensor, release_sensor, update_untimed
from .step import NO_UPDATE, advance, advance_by_call, advance_untimed
from .timing import record

_DOUBLE_STEPS = 2**52  # the inverse of float64's epsilon
# A difference of time stamps may be negative by roundoff: by one of so many parts of a step, or
# by this much.
STAMP_PARTS, STAMP_ROUNDOFF = 10_000, 1e-12
_NEARLY_WHOLE = 1e-3  # by which a count of predictions may be rounded without doubt
_NEIGHBOURS = 8  # on each side of a step, whose mean is the usual step


@kernel
def _note_update(sensor: Struct, update: Struct) -> bool:
    measures = note_update(sensor, update)
    note_estimate(sensor, update)
    return measures


@kernel
def _remembered(
    ws: Struct, way: Any, taken: bool, predicting: bool, updating: bool, started: int
) -> int:
    history, noted = ws.history, 0
    last = prediction_at(history, larger(history.count + predicting - 1, 0))
    if taken and predicting:
        note_prediction(ws, last)
        note_estimate(ws, last)
    if taken and updating:
        for number in range(ws.sensing.start, ws.sensing.stop if ws.several else 1):
            noted += on_sensor(ws, number, _note_update, spare_update(history, noted))
    status: int = way(ws, taken, predicting, updating, started)
    if status <= GATED:
        history.count, history.own = history.count + predicting, history.own + predicting
        for _ in range(noted if history.count else 0):
            append_update(history, last)
        trim(history, larger(ws.sensors, 1))
    return status


@kernel
def _forgotten(
    ws: Struct, way: Any, taken: bool, predicting: bool, updating: bool, started: int
) -> int:
    status: int = way(ws, taken, predicting, updating, started)
    return status


@kernel
def finish(ws: Struct, taken: bool, predicting: bool, updating: bool, started: int) -> int:
    """Like `advance`, for any filter. If a part of the call fails, none of it happens."""
    way = pick(ws.several, advance_all, advance)
    around = pick(ws.remembers, _remembered, _forgotten)
    status: int = around(ws, way, taken, predicting, updating, started)
    return status


@kernel
def finish_by_call(ws: Struct, taken: bool, predicting: bool, updating: bool, started: int) -> int:
    way = pick(ws.several, advance_all, advance_by_call)
    around = pick(ws.remembers, _remembered, _forgotten)
    status: int = around(ws, way, taken, predicting, updating, started)
    return status


@kernel
def _predict_again(ws: Struct) -> int:
    status = advance_untimed(ws, True, False)
    release(ws)
    return status


@kernel
def _update_again(sensor: Struct, arguments: Any) -> int:
    ws, update, predicting = arguments
    load_update(sensor, update)
    follow_in_update(sensor, update)
    status = update_untimed(sensor, ws, predicting)
    release(sensor)
    return status


@kernel
def _replay(ws: Struct, first: int) -> bool:
    """The calls from a prediction on. Their estimates take effect only if none breaks down."""
    history, status = ws.history, OK
    for k in range(first, history.count):
        prediction = prediction_at(history, k)
        copy_estimate(nth(prediction.before, 1 - prediction.side), ws)
        load_prediction(ws, prediction)
        follow_in_prediction(ws, prediction, ws.state)
        place = prediction.first_update
        together = place != NONE and not (ws.several or ws.parameters)
        together = together and not nth(history.updates, place).overrides & OVERRIDE_EXPECTED
        if not together:
            status = _predict_again(ws)
        while place != NONE and status <= GATED:
            update = nth(history.updates, place)
            status = on_sensor(ws, update.sensor, _update_again, (ws, update, together))
            place, together = update.next, False
        if status > GATED:
            return False
    for k in range(first, history.count):
        replayed = prediction_at(history, k)
        replayed.side = 1 - replayed.side
    return True


@kernel
def _return_to(ws: Struct, estimate: Struct) -> None:
    copy_estimate(ws, estimate)
    invalidate_pattern(ws, THE_STATE)


@kernel
def _split(ws: Struct, prediction: Struct, rest: float) -> int:
    """Take its first piece, up to `rest` before its end, and note that in the spare place."""
    piece = prediction_at(ws.history, ws.history.count)
    load_prediction(ws, prediction)
    ws.dt = as_float(prediction.dt) - rest
    note_prediction(ws, piece)
    copy_sensor(piece, prediction, prediction.overrides)
    piece.split, piece.overrides, prediction.dt = 1, prediction.overrides, rest
    return _predict_again(ws)


@kernel
def _insert_spare(history: Struct, k: int) -> None:
    spare = history.order[0, place_of(history, history.count)]
    for later in range(history.count, k, -1):
        history.order[0, place_of(history, later)] = history.order[0, place_of(history, later - 1)]
    history.order[0, place_of(history, k)] = spare
    history.count += 1


@kernel
def _conclude(sensor: Struct, arguments: Any) -> int:
    status, started = arguments
    if status == BREAKDOWN:
        sensor.outcome = NO_UPDATE
    elif status != BAD_INPUT:
        show_held_report(sensor)
    if sensor.timed and not sensor.predicts and status != BAD_INPUT:
        record(sensor.timing, started, False, True)
    return OK


@kernel
def _hold_report(sensor: Struct, nothing: int) -> int:
    hold_report(sensor)
    return OK


@kernel
def _update_before(ws: Struct, k: int, rest: float, started: int) -> int:
    """Take the spare update before prediction k, or `rest` before its end if that is positive."""
    history, steps, status = ws.history, ws.steps, OK
    prediction, update = prediction_at(history, k), spare_update(history, 0)
    dt, inherited = prediction.dt, prediction.overrides & (SENSOR - (update.overrides & SENSOR))
    copy_estimate(history.now, ws)
    copy(history.parameter_values, ws.parameter_values)
    # It meets the model as that was at its time.
    copy(update.parameter_values, prediction.parameter_values)
    copy_sensor(update, prediction, inherited)
    update.overrides |= inherited
    fill(update.about, real(update.about, nan))
    ws.sensing.culprit = NO_SENSOR
    _return_to(ws, before(prediction))
    if rest > 0:
        status = _split(ws, prediction, rest)
    status = status or on_sensor(ws, update.sensor, _update_again, (ws, update, False))
    if status <= GATED:
        on_sensor(ws, update.sensor, _hold_report, 0)
    changes = status == OK or (status == GATED and rest > 0)
    if changes and not _replay(ws, k):
        status = BREAKDOWN
    if status > GATED or not changes:
        _return_to(ws, history.now)
        prediction.dt = dt
    copy(ws.parameter_values, history.parameter_values)
    on_sensor(ws, update.sensor, _conclude, (status, started))
    ws.steps = steps + (status <= GATED)
    if status != BAD_INPUT:
        ws.sensing.last = update.sensor
    if status <= GATED:
        if rest > 0:
            _insert_spare(history, k)
        if k + (rest > 0) > 0:
            append_update(history, prediction_at(history, k - (rest <= 0)))
        trim(history, larger(ws.sensors, 1))
    if ws.timed and status != BAD_INPUT:
        record(ws.timing, started, False, True)
    return status


@kernel
def _interval(ws: Struct, k: int) -> float:
    """The length of prediction k, in the unit of an age."""
    return as_float(prediction_at(ws.history, k).dt) if ws.takes_dt else 1.0


@kernel
def _is_doubtful(ws: Struct, k: int, rounding: float) -> bool:
    """Whether an age within prediction k is rounded by more than a user would expect."""
    if not ws.takes_dt:
        return rounding > _NEARLY_WHOLE
    total, count = 0.0, 0
    for other in range(larger(k - _NEIGHBOURS, 0), smaller(k + _NEIGHBOURS + 1, ws.history.count)):
        if other != k and _interval(ws, other) > 0:
            total += _interval(ws, other)
            count += 1
    return rounding * count > total


@not_inlined
def _finish_late(ws: Struct, taken: bool, age: float, watched: bool, started: int) -> int:
    """Find the time of an update: before prediction k, or `rest` before the end of that."""
    history, k, left, rest = ws.history, ws.history.count, age, 0.0
    # Each interval has the filter's roundoff, but their sum that of float64.
    slack = (as_float(epsilon(ws.z)) * 4 + history.count / _DOUBLE_STEPS) * age
    while k > 0 and left > slack and left >= _interval(ws, k - 1) - slack:
        k -= 1
        left -= _interval(ws, k)
    if left > slack and k == 0:
        taken = False
    elif (
        left > slack and ws.continuous and not prediction_at(history, k - 1).overrides & OVERRIDE_X
    ):
        k, rest = k - 1, left
    elif left > slack:  # the prediction cannot be split, so its nearer end serves
        interval = _interval(ws, k - 1)
        shift = interval - left if left + left > interval else -left
        if taken and watched and history.watched and _is_doubtful(ws, k - 1, abs(shift)):
            history.rounded_age, taken = age + shift, False
        if shift > 0:
            k -= 1
    number = ws.sensing.start
    if not (
        taken and k < history.count and on_sensor(ws, number, note_update, spare_update(history, 0))
    ):
        return finish_by_call(ws, taken, False, True, started)
    on_sensor(ws, number, release_sensor, OK)
    return _update_before(ws, k, rest, started)


@kernel
def _finish_now(ws: Struct, taken: bool, age: float, watched: bool, started: int) -> int:
    return finish_by_call(ws, taken and age == 0, False, True, started)


@if_passed
def finish_with_age(ws: Struct, age: ArgumentView, taken: bool, watched: bool, started: int) -> int:
    """Finish an update that was measured so long before the present estimate.

    If it is `watched`, Python wants to see an age that deserves a warning.
    """
    number = age[0, 0] if length(age) == 1 else nan
    last_step = as_float(ws.dt) if ws.takes_dt else 1.0
    fit = -larger(last_step / STAMP_PARTS, STAMP_ROUNDOFF) <= number <= as_float(largest(ws.z))
    way = pick(ws.remembers, _finish_late, _finish_now)
    status: int = way(ws, taken and fit, number if fit and number > 0 else 0.0, watched, started)
    return status

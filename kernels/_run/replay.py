"""A call on an estimator with a history, which remembers it or takes it into the past.

A late update goes back to the estimate of its time, and the calls since then are made again.
"""

from math import nan
from typing import Any

from .._jit.argument_views import ArgumentView, if_passed, is_absent, view_of
from .._jit.kernel import do_nothing, kernel, not_inlined
from .._jit.layout import Struct
from .._jit.structs import nth
from .._model.intake import OVERRIDE_EXPECTED, SENSOR, Call, new_call
from .._model.status import BAD_INPUT, BREAKDOWN, GATED, NO_UPDATE, OK
from ..linalg import as_float, copy, fill, larger, pick, real
from .access import hold_report, show_held_report
from .contract import all_or_nothing
from .history import (
    NONE,
    append_update,
    before,
    insert_spare_prediction,
    lend_matrices,
    prediction_at,
    spare_update,
    trim,
)
from .noting import (
    keep_parameters,
    load_prediction,
    load_update,
    note_prediction,
    note_updates,
    return_to_parameters,
)
from .sensors import on_sensor
from .timing import record, start_clock


@kernel
def _advance_on_time(ws: Struct, call: Call) -> int:
    """Note a call in the spare places, make it, and remember it if it succeeds."""
    history = ws.history
    latest = prediction_at(
        history, history.count if call.predicting else larger(history.count - 1, 0)
    )
    if call.predicting:
        note_prediction(ws, latest)
    updates = note_updates(ws) if call.updating else 0
    status: int = ws.contract.advance(ws, call)
    if status > GATED:
        return status
    if call.predicting:
        history.count, history.whole = history.count + 1, history.whole + 1
    if history.count:  # nothing can come before an update that follows no prediction
        for _ in range(updates):
            append_update(history, latest)
    trim(history, ws.sensors)
    return status


@kernel
def _advance_again(ws: Struct, predicting: bool, updating: bool) -> int:
    """Make the noted call that has been loaded."""
    call = new_call(predicting=predicting, updating=updating, replayed=True)
    status: int = ws.contract.advance(ws, call)
    ws.contract.release(ws)
    return status


@kernel
def _replay_step(ws: Struct, prediction: Struct) -> int:
    """Make a noted prediction and its updates again, up to the first that fails."""
    updates, place, status = ws.history.updates, prediction.first_update, OK
    load_prediction(ws, prediction)
    # A whole step is faster than its halves, but a caller's h(x) must follow the predicted mean.
    joined = ws.joins_steps and place != NONE
    joined = joined and not nth(updates, place).noted.overrides & OVERRIDE_EXPECTED
    if not joined:
        status = _advance_again(ws, True, False)
    while place != NONE and status <= GATED:
        load_update(ws, nth(updates, place))
        status = _advance_again(ws, joined, True)
        place, joined = nth(updates, place).next, False
    return status


@kernel
def _replay(ws: Struct, first: int) -> bool:
    """Make the calls from a prediction on again. Their estimates count only if none breaks down."""
    history = ws.history
    for k in range(first, history.count):
        prediction = prediction_at(history, k)
        ws.contract.save(nth(prediction.before, 1 - prediction.side), ws)
        if _replay_step(ws, prediction) > GATED:
            return False
    for k in range(first, history.count):
        replayed = prediction_at(history, k)
        replayed.side = 1 - replayed.side
    return True


@kernel
def _inherit(ws: Struct, place: int, shared: Any) -> int:
    """Give a new call the parameters, H and R that one filter had at the time of a prediction."""
    new, prediction = shared
    noted, then = nth(new.noted, place), nth(prediction.noted, place)
    copy(noted.parameter_values, then.parameter_values)
    lend_matrices(noted, then, then.overrides & SENSOR)
    fill(noted.about, real(noted.about, nan))  # its h(x) is for the estimate that it will meet
    return 0


@kernel
def _predict_first_piece(ws: Struct, prediction: Struct, rest: float) -> int:
    """Split a prediction `rest` before its end. Make the first piece, and note it as the spare."""
    piece = prediction_at(ws.history, ws.history.count)
    prediction.dt = as_float(prediction.dt) - rest
    load_prediction(ws, prediction)
    note_prediction(ws, piece)
    ws.contract.each_filter(ws, _inherit, (piece, prediction))
    piece.split, prediction.dt = 1, rest
    return _advance_again(ws, True, False)


@kernel
def _hold_report(sensor: Struct, nothing: int) -> int:
    pick(sensor.holds_reports, hold_report, do_nothing)(sensor)
    return OK


@kernel
def _hold_report_of(ws: Struct, place: int, update: Struct) -> int:
    on_sensor(ws, update.sensor, _hold_report, 0)
    return OK


@kernel
def _rewrite_past(ws: Struct, update: Struct) -> int:
    """Go back to the time of a late update, make it, and come forward again."""
    history = ws.history
    prediction, rest = prediction_at(history, history.late_place), as_float(history.late_rest)
    ws.contract.restore(ws, before(prediction))
    status = _predict_first_piece(ws, prediction, rest) if rest > 0 else OK
    if status == OK:
        load_update(ws, update)
        status = _advance_again(ws, False, True)
    if status > GATED:
        return status
    ws.contract.each_filter(ws, _hold_report_of, update)
    if status == GATED and rest == 0:  # so the past is as it was
        ws.contract.restore(ws, history.present)
        return GATED
    return status if _replay(ws, history.late_place) else BREAKDOWN


@kernel
def _show_as_last(sensor: Struct, shared: Any) -> int:
    status, started = shared
    if status == BREAKDOWN:
        sensor.outcome = NO_UPDATE
    else:
        pick(sensor.holds_reports, show_held_report, do_nothing)(sensor)
    if sensor.timed and not sensor.predicts:
        record(sensor.timing, started, False, True)
    return OK


@kernel
def _show_late_update(ws: Struct, place: int, shared: Any) -> int:
    """Have a late update, and not the last that was replayed, be the one that a user reads."""
    update, status, started = shared
    ws.sensing.last = update.sensor
    on_sensor(ws, update.sensor, _show_as_last, (status, started))
    return OK


@kernel
def _remember_late_update(history: Struct, sensors: int) -> None:
    """Put the spare update, and the first piece of any prediction that it split, in place."""
    follows = history.late_place - 1
    if history.late_rest > 0:
        insert_spare_prediction(history, history.late_place)
        follows += 1
    if follows >= 0:  # or else it has become part of the oldest estimate
        append_update(history, prediction_at(history, follows))
    trim(history, sensors)


@not_inlined
def _advance_late(ws: Struct) -> int:
    """Make the late update that is noted as the spare one, at the place that its age has given.

    If it or any replayed call fails, the estimate and the history stay as they were.
    """
    history, each_filter, started = ws.history, ws.contract.each_filter, start_clock(ws)
    prediction, update = prediction_at(history, history.late_place), spare_update(history, 0)
    steps, whole_dt = ws.steps, prediction.dt
    ws.contract.release(ws)
    each_filter(ws, keep_parameters, history)
    each_filter(ws, _inherit, (update, prediction))

    status = all_or_nothing(ws, history.present, _rewrite_past, update)

    each_filter(ws, return_to_parameters, history)
    if status != BAD_INPUT:
        each_filter(ws, _show_late_update, (update, status, started))
    if status > GATED:
        ws.steps, prediction.dt = steps, whole_dt
    else:
        ws.steps = steps + 1
        _remember_late_update(history, ws.sensors)
    return status


@if_passed
def _noted_as_late(ws: Struct, age: ArgumentView) -> bool:
    """Note an update with an age, if it measures anything and belongs before some prediction."""
    if is_absent(age) or ws.history.late_place == ws.history.count:
        return False
    return note_updates(ws) > 0


@if_passed
def _advance_with_age(ws: Struct, age: ArgumentView) -> int:
    """Make a late update. Callers that never pass an age do not compile this."""
    return _advance_late(ws)


@kernel
def advance_with_history(ws: Struct, call: Call) -> int:
    """Make a call that has been taken in, on time or late, and remember it if it succeeds."""
    if _noted_as_late(ws, view_of(call.age)):
        return int(_advance_with_age(ws, view_of(call.age)))
    return _advance_on_time(ws, call)

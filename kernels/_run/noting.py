"""Copying the arguments of a call into a history, and taking them in again from there.

Each of an estimator's filters notes them as it has taken them in, with Q and R as it holds them.
"""

from typing import Any

from .._jit.kernel import do_nothing, kernel
from .._jit.layout import Struct
from .._jit.structs import nth
from .._model.intake import OF_PREDICTION, copy_overrides
from .._model.matrices import copy_corner
from .._model.table import TAKE, apply
from ..linalg import pick
from .history import NONE, spare_update
from .linearised import follow_in_prediction, follow_in_update, note_estimate
from .sensors import end_of_taken, first_taken, is_silent, note_taken, on_sensor


@kernel
def _note_prediction(ws: Struct, place: int, prediction: Struct) -> int:
    noted = nth(prediction.noted, place)
    noted.overrides = ws.overrides & OF_PREDICTION
    copy_corner(noted.u, ws.u)
    copy_corner(noted.parameter_values, ws.parameter_values)
    if noted.overrides:
        copy_overrides(noted, ws.call, ws.overrides & OF_PREDICTION)
        note_estimate(ws, noted)
    return 0


@kernel
def note_prediction(ws: Struct, prediction: Struct) -> None:
    """Note the prediction that has been taken in, and the estimate that it starts from."""
    prediction.side, prediction.split, prediction.updates, prediction.first_update = 0, 0, 0, NONE
    prediction.dt = ws.dt
    ws.contract.save(prediction.before, ws)
    ws.contract.each_filter(ws, _note_prediction, prediction)


@kernel
def load_prediction_from(ws: Struct, place: int, prediction: Struct, state: Struct) -> None:
    """Have one filter take in a noted prediction, which is to start from this state."""
    noted = nth(prediction.noted, place)
    ws.dt = prediction.dt
    copy_corner(ws.u, noted.u)
    copy_corner(ws.parameter_values, noted.parameter_values)
    if noted.overrides & OF_PREDICTION:
        ws.overrides |= noted.overrides & OF_PREDICTION
        copy_overrides(ws.call, noted, noted.overrides & OF_PREDICTION)
        follow_in_prediction(ws, noted, state)


@kernel
def _load_prediction(ws: Struct, place: int, prediction: Struct) -> int:
    load_prediction_from(ws, place, prediction, ws.state)
    return 0


@kernel
def load_prediction(ws: Struct, prediction: Struct) -> None:
    """Take in a noted prediction, which is to start from the present estimate."""
    ws.dt = prediction.dt
    ws.contract.each_filter(ws, _load_prediction, prediction)


@kernel
def _note_readings(sensor: Struct, noted: Struct) -> None:
    copy_corner(noted.z, sensor.functions.readings)
    copy_corner(noted.given, sensor.functions.given)


@kernel
def _note_update(sensor: Struct, shared: Any) -> int:
    """Note a sensor's update and return 1, or return 0 if it measures nothing."""
    update, place = shared
    if is_silent(sensor):
        return 0
    noted = nth(update.noted, place)
    update.sensor, noted.rows, noted.gate = sensor.number, sensor.call.rows, sensor.gate
    noted.overrides = sensor.overrides - (sensor.overrides & OF_PREDICTION)
    copy_corner(noted.z, sensor.z)
    pick(sensor.has_point, _note_readings, do_nothing)(sensor, noted)
    copy_corner(noted.parameter_values, sensor.parameter_values)
    if noted.overrides:
        copy_overrides(noted, sensor.call, noted.overrides)
        note_estimate(sensor, noted)
    return 1


@kernel
def _note_updates(ws: Struct, place: int, history: Struct) -> int:
    count = 0
    for number in range(first_taken(ws), end_of_taken(ws)):
        count += on_sensor(ws, number, _note_update, (spare_update(history, count), place))
    return count


@kernel
def note_updates(ws: Struct) -> int:
    """Note the updates that have been taken in, in the first spare places. Returns how many."""
    count: int = ws.contract.each_filter(ws, _note_updates, ws.history)
    return count


@kernel
def _load_readings(sensor: Struct, noted: Struct) -> None:
    copy_corner(sensor.functions.given, noted.given)
    if sensor.keeps_readings:
        copy_corner(sensor.functions.readings, noted.z)
        apply(sensor, TAKE)


@kernel
def _load_into_sensor(sensor: Struct, noted: Struct) -> int:
    sensor.call.rows, sensor.gate = noted.rows, noted.gate
    copy_corner(sensor.z, noted.z)
    pick(sensor.has_point, _load_readings, do_nothing)(sensor, noted)
    copy_corner(sensor.parameter_values, noted.parameter_values)
    if noted.overrides:
        sensor.overrides |= noted.overrides
        copy_overrides(sensor.call, noted, noted.overrides)
        follow_in_update(sensor, noted)
    return 0


@kernel
def _load_update(ws: Struct, place: int, update: Struct) -> int:
    note_taken(ws, update.sensor)
    on_sensor(ws, update.sensor, _load_into_sensor, nth(update.noted, place))
    return 0


@kernel
def load_update(ws: Struct, update: Struct) -> None:
    """Take in a noted update, which is to correct the present estimate."""
    ws.contract.each_filter(ws, _load_update, update)


@kernel
def keep_parameters(ws: Struct, place: int, history: Struct) -> int:
    """Put one filter's present parameters aside, while it takes in those of noted calls."""
    copy_corner(nth(history.present_of, place).parameter_values, ws.parameter_values)
    return 0


@kernel
def return_to_parameters(ws: Struct, place: int, history: Struct) -> int:
    copy_corner(ws.parameter_values, nth(history.present_of, place).parameter_values)
    return 0

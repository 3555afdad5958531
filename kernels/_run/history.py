"""What a filter with a history remembers: its last predictions and their updates, as calls.

Each prediction has the estimate from before it, and a list of the updates after it. `order` is a
ring of the places of the predictions, the oldest at `first`, and the list of the `free` updates
starts at `vacant`. A call is noted in spare places, and joins the history only if it succeeds.
"""

from typing import Any

from .._jit.kernel import do_nothing, kernel
from .._jit.layout import INTEGER, REAL, TOTAL, Fields, Matrix, Repeated, Slot, Struct
from .._jit.native import evaluate
from .._jit.structs import nth
from .._model.intake import (
    DYNAMICS,
    OVERRIDE_EXPECTED,
    OVERRIDE_F,
    OVERRIDE_GAIN,
    OVERRIDE_H,
    OVERRIDE_Q,
    OVERRIDE_R,
    OVERRIDE_X,
)
from .._model.sizes import Sizes
from .._model.table import TAKE
from ..linalg import assign, copy, larger, pick, smaller

NONE = -1  # in place of an update
_OF_PREDICTION = DYNAMICS | OVERRIDE_X


def capacity_for(length: int) -> int:
    """That of a workspace. There are few, so that another length seldom compiles anew."""
    return length and max(32, 1 << (length - 1).bit_length())


def room_for(length: int, continuous: bool, sensors: int) -> tuple[int, int]:
    """The predictions and the updates that a history holds. Late updates split continuous steps."""
    return length * (3 if continuous else 1) + 1, (length + 1) * max(4, 2 * sensors)


def fields(
    length: int, sizes: Sizes, sensors: list[Sizes], estimate: Fields, linear: bool, gain: bool
) -> Fields:
    """A prediction also has the H and R of its time, once the model's have been replaced."""
    n, q, m = sizes.n, sizes.q, max(sensor.m for sensor in sensors)
    predictions, updates = room_for(length, sizes.continuous, len(sensors))
    common = {"overrides": INTEGER, "parameter_values": (1, sizes.parameters)}
    about = {"about": (1, n * linear)}  # the estimate from which a caller computed x or `expected`
    sensing = {"H": (m * linear, n), "R": (m, m)}
    prediction = {
        **dict.fromkeys(("side", "split", "updates", "first_update", "last_update"), INTEGER),
        "dt": REAL,
        **common,
        "u": (1, sizes.controls),
        "before": Repeated(2, estimate),  # a replay writes to the other `side`
        "x": (1, n * linear),
        "F": (n * linear, n),
        "Q": (q, q),
        **sensing,
        **about,
    }
    update = {
        **dict.fromkeys(("sensor", "next", "rows"), INTEGER),
        "gate": REAL,
        **common,
        "z": (1, max(sensor.readings for sensor in sensors)),
        "given": (1, max(sensor.givens for sensor in sensors)),
        "expected": (1, m * linear),
        "gain": (n * gain, m),
        **sensing,
        **about,
    }
    return {
        # `count` predictions are remembered, of which the user made `own`, and the rest are splits.
        **dict.fromkeys(("length", "room", "first", "count", "own", "free", "vacant"), INTEGER),
        # While `watched`, a call of Python's with a doubtful `rounded_age` is refused.
        "watched": INTEGER,
        "rounded_age": TOTAL,
        "splits": sizes.continuous,  # without which `order` never changes
        "order": Slot("integer", (1, predictions)),
        "now": estimate,
        "parameter_values": (1, sizes.parameters),
        "predictions": Repeated(predictions, prediction),
        "updates": Repeated(updates, update),
    }


@kernel
def copy_estimate(target: Struct, source: Struct) -> None:
    assign(target.state, source.state)
    assign(target.peak, source.peak)
    assign(target.likelihood, source.likelihood)


@kernel
def _copy_corner(target: Matrix, source: Matrix) -> None:
    for i in range(smaller(target.shape[0], source.shape[0])):
        for j in range(smaller(target.shape[1], source.shape[1])):
            target[i, j] = source[i, j]


@kernel
def copy_dynamics(target: Struct, source: Struct, overrides: int) -> None:
    if overrides & OVERRIDE_F:
        _copy_corner(target.F, source.F)
    if overrides & OVERRIDE_Q:
        copy(target.Q, source.Q)


@kernel
def copy_sensor(target: Struct, source: Struct, overrides: int) -> None:
    if overrides & OVERRIDE_H:
        _copy_corner(target.H, source.H)
    if overrides & OVERRIDE_R:
        _copy_corner(target.R, source.R)


@kernel
def place_of(history: Struct, k: int) -> int:
    """That in `order` of the prediction that has k older ones."""
    place: int = history.first + k
    return place - history.room if place >= history.room else place


@kernel
def prediction_at(history: Struct, k: int) -> Any:
    place = place_of(history, k)
    return nth(history.predictions, history.order[0, place] if history.splits else place)


@kernel
def before(prediction: Struct) -> Any:
    return nth(prediction.before, prediction.side)


@kernel
def spare_update(history: Struct, k: int) -> Any:
    place = history.vacant
    for _ in range(k):
        place = nth(history.updates, place).next
    return nth(history.updates, place)


@kernel
def note_prediction(ws: Struct, prediction: Struct) -> None:
    """One whose arguments have been taken in, and the estimate that it starts from."""
    prediction.side, prediction.split, prediction.updates, prediction.first_update = 0, 0, 0, NONE
    prediction.dt, prediction.overrides = ws.dt, ws.overrides & _OF_PREDICTION
    copy(prediction.u, ws.u)
    copy(prediction.parameter_values, ws.parameter_values)
    copy_estimate(prediction.before, ws)
    if ws.overrides & _OF_PREDICTION:
        copy_dynamics(prediction, ws.call, ws.overrides)
        _copy_corner(prediction.x, ws.call.x)


@kernel
def load_prediction(ws: Struct, prediction: Struct) -> None:
    """Take in its arguments again."""
    ws.dt = prediction.dt
    copy(ws.u, prediction.u)
    copy(ws.parameter_values, prediction.parameter_values)
    if prediction.overrides & _OF_PREDICTION:
        ws.overrides |= prediction.overrides & _OF_PREDICTION
        copy_dynamics(ws.call, prediction, prediction.overrides)
        _copy_corner(ws.call.x, prediction.x)


@kernel
def _copy_overrides(target: Struct, source: Struct, overrides: int) -> None:
    copy_sensor(target, source, overrides)
    if overrides & OVERRIDE_EXPECTED:
        _copy_corner(target.expected, source.expected)
    if overrides & OVERRIDE_GAIN:
        _copy_corner(target.gain, source.gain)


@kernel
def _note_nonlinear(sensor: Struct, update: Struct) -> None:
    _copy_corner(update.z, sensor.functions.readings)
    _copy_corner(update.given, sensor.functions.given)


@kernel
def note_update(sensor: Struct, update: Struct) -> bool:
    """One whose arguments have been taken in. Returns False if it measures nothing."""
    measures = False
    for j in range(sensor.m):
        measures |= sensor.z[0, j] == sensor.z[0, j]
    update.sensor, update.rows = larger(sensor.number, 0), sensor.call.rows
    update.gate = sensor.gate
    update.overrides = sensor.overrides - (sensor.overrides & _OF_PREDICTION)
    _copy_corner(update.z, sensor.z)
    pick(sensor.nonlinear, _note_nonlinear, do_nothing)(sensor, update)
    copy(update.parameter_values, sensor.parameter_values)
    if update.overrides:
        _copy_overrides(update, sensor.call, update.overrides)
    return measures


@kernel
def _load_nonlinear(sensor: Struct, update: Struct) -> None:
    _copy_corner(sensor.functions.given, update.given)
    if sensor.keeps_readings:
        _copy_corner(sensor.functions.readings, update.z)
        evaluate(sensor, TAKE)


@kernel
def load_update(sensor: Struct, update: Struct) -> None:
    sensor.call.rows, sensor.gate = update.rows, update.gate
    _copy_corner(sensor.z, update.z)
    pick(sensor.nonlinear, _load_nonlinear, do_nothing)(sensor, update)
    copy(sensor.parameter_values, update.parameter_values)
    if update.overrides:
        sensor.overrides |= update.overrides
        _copy_overrides(sensor.call, update, update.overrides)


@kernel
def append_update(history: Struct, prediction: Struct) -> None:
    """Put the first spare update at the end of those after a prediction."""
    place, earlier = history.vacant, prediction.updates
    update = nth(history.updates, place)
    history.free, history.vacant, update.next = history.free - 1, update.next, NONE
    if earlier == 0:
        prediction.first_update = place
    else:
        last = nth(history.updates, prediction.last_update)
        last.next = place
    prediction.last_update, prediction.updates = place, earlier + 1


@kernel
def _forget_oldest(history: Struct) -> None:
    """One of the user's predictions, with all the pieces into which it was split."""
    split = True
    while split:
        prediction = prediction_at(history, 0)
        split = history.splits and prediction.split != 0
        history.first, history.count = place_of(history, 1), history.count - 1
        if prediction.updates:
            last = nth(history.updates, prediction.last_update)
            history.free += prediction.updates
            history.vacant, last.next = prediction.first_update, history.vacant
    history.own -= 1


@kernel
def trim(history: Struct, sensors: int) -> None:
    """Forget what is too old, and more if the next call would find no room."""
    while history.own > history.length or history.count == history.room or history.free < sensors:
        _forget_oldest(history)


@kernel
def _clear(ws: Struct) -> None:
    while ws.history.count:
        _forget_oldest(ws.history)


@kernel
def clear_history(ws: Struct) -> None:
    pick(ws.remembers, _clear, do_nothing)(ws)


@kernel
def _pin(ws: Struct, matrix: int) -> None:
    history = ws.history
    for k in range(history.count):
        prediction = prediction_at(history, k)
        lacking, place = matrix - (matrix & prediction.overrides), prediction.first_update
        copy_dynamics(prediction, ws.model, lacking)
        copy_sensor(prediction, ws.model, lacking)
        prediction.overrides |= lacking
        while place != NONE and not matrix & DYNAMICS:
            update = nth(history.updates, place)
            copy_sensor(update, ws.model, matrix - (matrix & update.overrides))
            update.overrides, place = update.overrides | matrix, update.next


@kernel
def pin_matrix(ws: Struct, matrix: int) -> None:
    """Give the remembered calls a matrix of the model as their own, before that is replaced."""
    pick(ws.remembers, _pin, do_nothing)(ws, matrix)


@kernel
def _shift(ws: Struct, change: float) -> None:
    for k in range(ws.history.count):
        sums = before(prediction_at(ws.history, k)).likelihood
        sums.logarithm -= 2 * change


@kernel
def shift_likelihoods(ws: Struct, change: float) -> None:
    """Have the remembered ones follow a change of the present log-likelihood."""
    pick(ws.remembers, _shift, do_nothing)(ws, change)

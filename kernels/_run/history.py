"""What an estimator with a history remembers: its last predictions and their updates.

Each prediction has the estimate from before it, and a list of the updates after it. `order` is a
ring of the places of the predictions, the oldest at `first`, and the list of the `free` updates
starts at `vacant`. A call is noted in spare places, and joins the history only if it succeeds.
"""

from collections.abc import Sequence
from typing import Any

from .._jit.kernel import do_nothing, kernel
from .._jit.layout import INTEGER, REAL, TOTAL, Fields, Repeated, Slot, Struct
from .._jit.structs import nth
from .._model.intake import ARGUMENTS, DYNAMICS, copy_matrices, override_fields
from .._model.sizes import Sizes
from ..linalg import pick
from .likelihood import clear, total

NONE = -1  # in place of an update


def capacity_for(length: int) -> int:
    """The length that a workspace has room for. There are few, so another seldom compiles anew."""
    return max(32, 1 << (length - 1).bit_length()) if length else 0


def room_for(length: int, continuous: bool, sensors: int) -> tuple[int, int]:
    """The predictions and the updates that a history holds. Late updates split continuous steps."""
    return length * (3 if continuous else 1) + 1, (length + 1) * max(4, 2 * sensors)


def _noted_fields(
    dynamics: Sequence[Sizes], sensors: Sequence[Sizes], linear: bool, takes_gain: bool
) -> tuple[Fields, Fields]:
    """The fields in which any of the filters notes a prediction, and those for an update.

    A prediction also has the H and R of its time, once the model's have been replaced. `about` is
    the estimate from which a caller computed x or `expected`.
    """
    n, m, q = dynamics[0].n, max(s.m for s in sensors), max(s.q for s in dynamics)
    shapes = override_fields(Sizes(n, m, noises=q), takes_gain)
    taken = [name for name in shapes if linear or not ARGUMENTS[name].computed]

    def only(names: list[str]) -> Fields:
        return {name: shape if name in names else (0, 0) for name, shape in shapes.items()}

    common = {
        "overrides": INTEGER,
        "parameter_values": (1, max(s.parameters for s in dynamics)),
        "about": (1, n if linear else 0),
    }
    prediction = {
        **common,
        "u": (1, max(s.controls for s in dynamics)),
        **only([name for name in taken if name in ("H", "R") or not ARGUMENTS[name].of_update]),
    }
    update = {
        "rows": INTEGER,
        "gate": REAL,
        **common,
        "z": dynamics[0].wide_matrix(1, max(s.readings for s in sensors)),
        "given": dynamics[0].wide_matrix(1, max(s.givens for s in sensors)),
        **only([name for name in taken if ARGUMENTS[name].of_update]),
    }
    return prediction, update


def fields(
    capacity: int,
    estimate: Fields,
    dynamics: Sequence[Sizes],
    sensors: Sequence[Sizes],
    linear: bool,
    takes_gain: bool,
) -> Fields:
    """The fields of `ws.history`, for the `dynamics` of each filter and the `sensors` of all.

    Each record has the arguments as each filter `noted` them. If any filter is `linear`, they have
    room for a caller's Jacobians.
    """
    filters, continuous = len(dynamics), all(sizes.continuous for sizes in dynamics)
    predictions, updates = room_for(capacity, continuous, len(sensors) // filters)
    of_prediction, of_update = _noted_fields(dynamics, sensors, linear, takes_gain)
    prediction = {
        **dict.fromkeys(("side", "split", "updates", "first_update", "last_update"), INTEGER),
        "dt": REAL,
        "noted": Repeated(filters, of_prediction),
        "before": Repeated(2, estimate),  # a replay writes to the other `side`
    }
    update = {"sensor": INTEGER, "next": INTEGER, "noted": Repeated(filters, of_update)}
    return {
        # It has `count` predictions: the user's `whole` ones, and pieces that were split off.
        **dict.fromkeys(("length", "room", "first", "count", "whole", "free", "vacant"), INTEGER),
        # While `watched`, a call of Python's with a doubtful `rounded_age` is refused.
        "watched": INTEGER,
        "rounded_age": TOTAL,
        # A late update belongs before prediction `late_place`, or `late_rest` before its end.
        "late_place": INTEGER,
        "late_rest": TOTAL,
        "splits": continuous,  # without which `order` never changes
        "order": Slot("integer", (1, predictions)),
        "present": estimate,
        "present_of": Repeated(filters, {"parameter_values": of_update["parameter_values"]}),
        "predictions": Repeated(predictions, prediction),
        "updates": Repeated(updates, update),
    }


@kernel
def place_of(history: Struct, k: int) -> int:
    """The place in `order` of the prediction that has k older ones."""
    place: int = history.first + k
    return place - history.room if place >= history.room else place


@kernel
def prediction_at(history: Struct, k: int) -> Any:
    """The prediction that has k older ones. That at `history.count` is the spare one."""
    place = place_of(history, k)
    return nth(history.predictions, history.order[0, place] if history.splits else place)


@kernel
def before(prediction: Struct) -> Any:
    """The estimate that a prediction started from."""
    return nth(prediction.before, prediction.side)


@kernel
def spare_update(history: Struct, k: int) -> Any:
    place = history.vacant
    for _ in range(k):
        place = nth(history.updates, place).next
    return nth(history.updates, place)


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
def insert_spare_prediction(history: Struct, k: int) -> None:
    """Give the spare prediction the place before prediction k."""
    spare = history.order[0, place_of(history, history.count)]
    for later in range(history.count, k, -1):
        history.order[0, place_of(history, later)] = history.order[0, place_of(history, later - 1)]
    history.order[0, place_of(history, k)] = spare
    history.count += 1


@kernel
def _forget_oldest(history: Struct) -> None:
    """Forget one of the user's predictions, with all the pieces into which it was split."""
    split = True
    while split:
        prediction = prediction_at(history, 0)
        split = history.splits and prediction.split != 0
        history.first, history.count = place_of(history, 1), history.count - 1
        if prediction.updates:
            last = nth(history.updates, prediction.last_update)
            history.free += prediction.updates
            history.vacant, last.next = prediction.first_update, history.vacant
    history.whole -= 1


@kernel
def trim(history: Struct, sensors: int) -> None:
    """Forget what is too old, and more if the next call would find no room."""
    while history.whole > history.length or history.count == history.room or history.free < sensors:
        _forget_oldest(history)


@kernel
def _clear(ws: Struct) -> None:
    while ws.history.count:
        _forget_oldest(ws.history)


@kernel
def clear_history(ws: Struct) -> None:
    pick(ws.remembers, _clear, do_nothing)(ws)


@kernel
def lend_matrices(noted: Struct, source: Struct, matrices: int) -> None:
    """Give a noted call those of the matrices with these bits that it has none of."""
    copy_matrices(noted, source, matrices - (matrices & noted.overrides))
    noted.overrides |= matrices


@kernel
def _pin(ws: Struct, matrix: int) -> None:
    history = ws.history
    for k in range(history.count):
        prediction = prediction_at(history, k)
        lend_matrices(prediction.noted, ws.model, matrix)
        place = prediction.first_update
        while place != NONE and not matrix & DYNAMICS:
            update = nth(history.updates, place)
            lend_matrices(update.noted, ws.model, matrix)
            place = update.next


@kernel
def pin_matrix(ws: Struct, matrix: int) -> None:
    """Have a filter's remembered calls keep a matrix of the model, before that is replaced."""
    pick(ws.remembers, _pin, do_nothing)(ws, matrix)


@kernel
def _shift_likelihoods(ws: Struct, change: float) -> None:
    for k in range(ws.history.count):
        sums = before(prediction_at(ws.history, k)).likelihood
        sums.logarithm -= 2 * change


@kernel
def set_loglik(ws: Struct, loglik: float) -> None:
    """Replace the log-likelihood, and move those that are remembered by as much."""
    if ws.remembers:
        pick(ws.remembers, _shift_likelihoods, do_nothing)(ws, loglik - total(ws.likelihood))
    clear(ws.likelihood)
    ws.likelihood.logarithm = -2 * loglik

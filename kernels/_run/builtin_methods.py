"""What runs in place of the hottest methods and attributes of a `Filter`, for filters of any shape.

A frame of Python's takes longer than a small step. These hand the arguments straight to the
filter's entry points. Whatever is unusual or wrong goes to the method as it is written in Python.
"""

from .._jit.abi import BODY, TUPLE_ITEMS, TYPE, WORD
from .._jit.interpreter import (
    as_subclass,
    bind,
    call_entry,
    call_function,
    call_on,
    data_of,
    is_subtype,
    item,
    look_up,
    new_reference,
    on_stack,
    store,
    table,
)
from .._jit.kernel import compiled_once, kernel
from .._jit.objects import word_at
from .._model.status import BREAKDOWN, GATED, OK

# The arguments of a call lie in a frame. From "request" on it passes for a tuple of `Keywords`.
FRAME: tuple[str, ...]
FRAME = ("z", "u", "dt", "given", "request", "value", "F", "Q", "H", "R", "gate", "", "sensor")
FRAME += ("age",)
_REQUEST, _Q, _R, _GATE, _SENSOR = map(FRAME.index, ("request", "Q", "R", "gate", "sensor"))
_FRAME_SIZE = len(FRAME)
_COUNT = 2**63 - 1  # the bits of a vectorcall's `count` that are no flag

# The table starts with these objects and offsets.
FILTER, FILTER_SLOT, COVARIANCE, COVARIANCE_SLOT, BREAK_DOWN, NONE, STR, INT = range(8)
# Then comes a row for each method: the function as written, its request without and with CHECKED,
# the place and number of its positional arguments, its results if OK and if GATED, and its names.
ROWS = STEP, PREDICT, UPDATE = 8, 32, 56
_WRITTEN, _PLAIN, _CHECKED, _FIRST, _POSITIONAL, _RESULT, _, _NAMES = range(8)
# A filter's slot has an array of these. A key stands for how the filter holds a covariance.
# The last is a dictionary of the number of each sensor, by its name and by that number.
_CALL, _READ, _WS, _SPARE, _Q_KEY, _R_KEY, _SENSORS = range(7)


@kernel
def _words_of(kf: int) -> int:
    """Where a filter's words lie, or 0 if it has none or is no filter."""
    kind, owner = word_at(kf, TYPE), item(table(), FILTER)
    if kind != owner and not is_subtype((kind, owner)):
        return 0
    array = word_at(kf, item(table(), FILTER_SLOT))
    return data_of(array) if array else 0


@kernel
def _finish(row: int, status: int, arguments: int, count: int, names: int) -> int:
    if OK <= status <= GATED:
        return new_reference(item(row, _RESULT + status))
    if status == BREAKDOWN:
        return call_on(item(table(), BREAK_DOWN), item(arguments, 0))
    return int(call_function((item(row, _WRITTEN), arguments, count, names)))


@kernel
def _parse(frame: int, row: int, arguments: int, count: int, names: int) -> bool:
    first = item(row, _FIRST)
    if count > item(row, _POSITIONAL) or count + first == 0:  # z has no default
        return False
    for k in range(count):
        store((frame + (first + k) * WORD, item(arguments, k)))
    for k in range(word_at(names, BODY) if names else 0):
        name, place = item(names + TUPLE_ITEMS, k), first + count
        while place < _FRAME_SIZE and item(row, _NAMES + place) != name:
            place += 1
        if place == _FRAME_SIZE:
            return False
        store((frame + place * WORD, item(arguments, count + k)))
    return True


@kernel
def _unwrap(frame: int, row: int, place: int, key: int) -> None:
    """Replace a `Covariance` by its plain array, or by what a filter like this has made of it."""
    value = item(frame, place)
    if word_at(value, TYPE) == item(table(), COVARIANCE):
        pair = word_at(value, item(table(), COVARIANCE_SLOT))
        made_for = item(pair + TUPLE_ITEMS, 0) if pair else 0
        if made_for == key:
            store((frame + _REQUEST * WORD, item(row, _CHECKED)))
        if made_for == key or made_for == item(table(), NONE):
            store((frame + place * WORD, item(pair + TUPLE_ITEMS, 1)))


@kernel
def _find_sensor(frame: int, words: int) -> bool:
    """Replace the name of a sensor by its number."""
    name = item(frame, _SENSOR)
    if name == item(table(), NONE):
        return True
    kind = word_at(name, TYPE)
    hashable = kind == item(table(), STR) or kind == item(table(), INT)
    number = look_up((item(words, _SENSORS), name)) if hashable else 0
    store((frame + _SENSOR * WORD, number))
    return number != 0


@compiled_once
def _method(at: int, arguments: int, count: int, names: int) -> int:
    """Call the method whose row is `at` this place. The first of the arguments is the filter."""
    row, none, status = table() + at * WORD, item(table(), NONE), -1
    words = _words_of(item(arguments, 0)) if count else 0
    request = item(row, _PLAIN)
    frame = on_stack(
        (none, none, none, none, request, none, none, none, none, none, none, none, none, none)
    )
    parsed = words != 0 and _parse(frame, row, arguments + WORD, count - 1, names)
    if parsed and _find_sensor(frame, words):
        _unwrap(frame, row, _Q, item(words, _Q_KEY))
        _unwrap(frame, row, _R, item(words, _R_KEY))
        ws, z, u, dt = item(words, _WS), item(frame, 0), item(frame, 1), item(frame, 2)
        plain = at == STEP and item(frame, _GATE) == none and item(frame, _SENSOR) == none
        keywords = none if plain else frame + _REQUEST * WORD - TUPLE_ITEMS
        status = call_entry((item(words, _CALL), ws, ws, z, u, dt, item(frame, 3), keywords))
    return _finish(row, status, arguments, count, names)


def step(method: int, arguments: int, flagged_count: int, names: int) -> int:
    count, none = flagged_count & _COUNT, item(table(), NONE)
    words = _words_of(item(arguments, 0)) if count == 2 and not names else 0
    if not words:
        return _method(STEP, arguments, count, names)
    ws, z = item(words, _WS), item(arguments, 1)
    status = call_entry((item(words, _CALL), ws, ws, z, none, none, none, none))
    return _finish(table() + STEP * WORD, status, arguments, count, names)


def predict(method: int, arguments: int, flagged_count: int, names: int) -> int:
    return _method(PREDICT, arguments, flagged_count & _COUNT, names)


def update(method: int, arguments: int, flagged_count: int, names: int) -> int:
    return _method(UPDATE, arguments, flagged_count & _COUNT, names)


def bound(method: int, instance: int, owner: int) -> int:
    """The `__get__` of those methods."""
    if not instance or instance == item(table(), NONE):
        return new_reference(method)
    return int(bind((method, instance)))


def get(attribute: int, kf: int) -> int:
    """The attribute is an array of its request, its getter as written, and a subclass or 0."""
    wanted, words = data_of(attribute), _words_of(kf)
    if not words:
        return call_on(item(wanted, 1), kf)
    ws, spare = item(words, _WS), item(words, _SPARE)
    found = int(call_entry((item(words, _READ), ws, ws, spare, spare, item(wanted, 0))))
    return as_subclass(found, item(wanted, 2)) if found and item(wanted, 2) else found

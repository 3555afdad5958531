"""What runs in place of the hottest methods and attributes of filters, IMMs and banks.

A frame of Python's takes longer than a small step. These lay the arguments out as a `Call`, and
hand that straight to an estimator's entry point, or to a bank's dispatcher. Whatever is unusual or
wrong goes to the method as it is written in Python.
"""

from .._jit.abi import BODY, TUPLE_ITEMS, TYPE, WORD
from .._jit.callables import METHOD_DATA
from .._jit.interpreter import (
    allocate,
    as_subclass,
    bind,
    call_entry,
    call_function,
    call_on,
    data_of,
    drop_reference,
    is_subtype,
    item,
    look_up,
    new_reference,
    on_stack,
    room_on_stack,
    store,
    table,
)
from .._jit.kernel import kernel, not_inlined
from .._jit.objects import word_at
from .._model.intake import Call
from .._model.status import BAD_INPUT, BREAKDOWN, GATED

# A frame passes for the items of a `Call`, behind which come a bank's members.
FRAME = (*Call._fields, "members")
_CHECKED, _Q, _R, _SENSOR, _MEMBERS = map(FRAME.index, ("checked", "Q", "R", "sensor", "members"))
_CALL_SIZE, _FRAME_SIZE = len(Call._fields), len(FRAME)
_COUNT = 2**63 - 1  # the bits of a vectorcall's `count` that are no flag

# The table has these objects, and the offsets of two slots of a `Covariance`.
_COVARIANCE, _READY_SLOT, _STACK_SLOT, _NONE, _TRUE, _STR, _INT = range(7)
# Each method and attribute has a row. It starts with its class, the offset of that one's slot of
# words, and the function as written.
_OWNER, _WORDS_SLOT, _WRITTEN = range(3)
# That of an attribute goes on with its request, and the subclass of its array or 0.
_REQUEST, _SUBCLASS = 3, 4
# That of a method goes on with the `Call` that it starts from, and a function of Python's: what
# raises an estimator's breakdown, or what takes a bank's call. Then come its results if OK and if
# GATED, and whether it is a whole step.
_TEMPLATE, _IN_PYTHON, _RESULT, _, _STEPS = range(3, 8)
# Last comes how many of its parameters are required, may come by position, and are there at all,
# and then the name of each with its place in the frame.
_REQUIRED, _POSITIONAL, _PARAMETERS, _NAMES = range(8, 12)
# An estimator's slot has an array of these. A key stands for how it holds a covariance. The last
# is a dictionary of the number of each sensor, by its name and by that number.
_CALL, _STEP, _READ, _WS, _SPARE, _Q_KEY, _R_KEY, _SENSORS = range(8)


@kernel
def _words_of(estimator: int, row: int) -> int:
    """The address of an estimator's words, or 0 if it has none or is not of the row's class."""
    kind, owner = word_at(estimator, TYPE), item(row, _OWNER)
    if kind != owner and not is_subtype((kind, owner)):
        return 0
    array = word_at(estimator, item(row, _WORDS_SLOT))
    return data_of(array) if array else 0


@kernel
def _parse(frame: int, row: int, arguments: int, count: int, names: int) -> bool:
    """Fill a frame with `count` arguments by position, and then with those that have names."""
    if not item(row, _REQUIRED) <= count <= item(row, _POSITIONAL):
        return False
    template, parameters = item(row, _TEMPLATE) + TUPLE_ITEMS, item(row, _PARAMETERS)
    for place in range(_CALL_SIZE):
        store((frame + place * WORD, item(template, place)))
    store((frame + _MEMBERS * WORD, item(table(), _NONE)))
    for k in range(count):
        store((frame + item(row, _NAMES + 2 * k + 1) * WORD, item(arguments, k)))
    for k in range(word_at(names, BODY) if names else 0):
        name, parameter = item(names + TUPLE_ITEMS, k), count
        while parameter < parameters and item(row, _NAMES + 2 * parameter) != name:
            parameter += 1
        if parameter == parameters:
            return False
        store((frame + item(row, _NAMES + 2 * parameter + 1) * WORD, item(arguments, count + k)))
    return True


@kernel
def _unwrap(frame: int, place: int, key: int) -> None:
    """Replace a `Covariance` by its plain array, or by what a filter like this has made of it."""
    value = item(frame, place)
    if word_at(value, TYPE) == item(table(), _COVARIANCE):
        pair = word_at(value, item(table(), _READY_SLOT))
        made_for = item(pair + TUPLE_ITEMS, 0) if pair else 0
        if made_for == key:
            store((frame + _CHECKED * WORD, item(table(), _TRUE)))
        if made_for == key or made_for == item(table(), _NONE):
            store((frame + place * WORD, item(pair + TUPLE_ITEMS, 1)))


@kernel
def _find_sensor(frame: int, words: int) -> bool:
    """Replace the name of a sensor by its number."""
    name = item(frame, _SENSOR)
    if name == item(table(), _NONE):
        return True
    kind = word_at(name, TYPE)
    hashable = kind == item(table(), _STR) or kind == item(table(), _INT)
    number = look_up((item(words, _SENSORS), name)) if hashable else 0
    store((frame + _SENSOR * WORD, number))
    return number != 0


@kernel
def _as_written(row: int, arguments: int, count: int, names: int) -> int:
    return int(call_function((item(row, _WRITTEN), arguments, count, names)))


@not_inlined
def _make_call(row: int, words: int, arguments: int, count: int, names: int) -> int:
    """Return the status of an estimator's call, or BAD_INPUT if Python must make it."""
    frame, ws = room_on_stack(_FRAME_SIZE), item(words, _WS)
    if not (_parse(frame, row, arguments, count, names) and _find_sensor(frame, words)):
        return BAD_INPUT
    if names:  # only they can pass a covariance
        _unwrap(frame, _Q, item(words, _Q_KEY))
        _unwrap(frame, _R, item(words, _R_KEY))
    return int(call_entry((item(words, _CALL), ws, ws, frame - TUPLE_ITEMS)))


def call_estimator(method: int, arguments: int, flagged_count: int, names: int) -> int:
    """Run `step`, `predict` or `update`. The first of the arguments is the estimator."""
    row, count, status = word_at(method, METHOD_DATA), flagged_count & _COUNT, BAD_INPUT
    words = _words_of(item(arguments, 0), row) if count else 0
    if words and item(row, _STEPS) and count == 2 and not names:  # z alone needs no frame
        ws = item(words, _WS)
        status = call_entry((item(words, _STEP), ws, ws, item(arguments, 1)))
    elif words:
        status = _make_call(row, words, arguments + WORD, count - 1, names)
    if status <= GATED:
        return new_reference(item(row, _RESULT + status))
    if status == BREAKDOWN:
        return call_on(item(row, _IN_PYTHON), item(arguments, 0))
    return _as_written(row, arguments, count, names)


@kernel
def _unwrap_variances(frame: int, place: int) -> None:
    """Replace a `Covariance` of variances alone by their array, as a bank takes it."""
    value = item(frame, place)
    if word_at(value, TYPE) == item(table(), _COVARIANCE):
        variances = word_at(value, item(table(), _STACK_SLOT))
        store((frame + place * WORD, variances if variances else value))


def call_bank(method: int, arguments: int, flagged_count: int, names: int) -> int:
    """Run a bank's method, which hands its members and a `Call` to a function of Python's."""
    row, count = word_at(method, METHOD_DATA), flagged_count & _COUNT
    frame = room_on_stack(_FRAME_SIZE)
    if not (count and _parse(frame, row, arguments + WORD, count - 1, names)):
        return _as_written(row, arguments, count, names)
    _unwrap_variances(frame, _Q)
    _unwrap_variances(frame, _R)
    call = allocate((word_at(item(row, _TEMPLATE), TYPE), _CALL_SIZE))
    if not call:
        return 0
    for place in range(_CALL_SIZE):
        store((call + TUPLE_ITEMS + place * WORD, new_reference(item(frame, place))))
    passed = on_stack((item(arguments, 0), item(frame, _MEMBERS), call))
    result = int(call_function((item(row, _IN_PYTHON), passed, 3, 0)))
    drop_reference(call)
    return result


def bind_method(method: int, instance: int, owner: int) -> int:
    """The `__get__` of those methods."""
    if not instance or instance == item(table(), _NONE):
        return new_reference(method)
    return int(bind((method, instance)))


def get_attribute(attribute: int, estimator: int) -> int:
    """Read the attribute whose row is in this array."""
    row = data_of(attribute)
    words = _words_of(estimator, row)
    if not words:
        return call_on(item(row, _WRITTEN), estimator)
    ws, spare = item(words, _WS), item(words, _SPARE)
    found = int(call_entry((item(words, _READ), ws, ws, spare, spare, item(row, _REQUEST))))
    return as_subclass(found, item(row, _SUBCLASS)) if found and item(row, _SUBCLASS) else found

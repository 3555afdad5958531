"""Python's objects as compiled code reads them, by their layout in memory.

Looking at an argument here costs a tenth of looking at it in Python. Whatever is not a plain
number, array, list or tuple is UNREADABLE, and left for the façade to convert.
"""

import sys
from math import inf, nan
from typing import Any, NamedTuple

import numpy as np
from llvmlite import binding, ir
from numba import types
from numba.extending import NativeValue, box, models, register_model, unbox

from . import internals
from .abi import (
    BODY,
    BYTE_ORDER,
    DATA,
    DTYPE,
    LETTER,
    LIST_ITEMS,
    NDIM,
    NEW_ARRAY,
    SHAPE,
    STRIDES,
    TUPLE_ITEMS,
    TYPE,
    WORD,
)
from .elements import BYTES, INDEX
from .kernel import Lowering, builtin, kernel, rarely
from .layout import Matrix
from .numbers import as_float

ABSENT = -1  # the number of axes of None
UNREADABLE = -2  # the size of each axis of something else than numbers


class View(NamedTuple):
    """Where entries lie, as integers or their LLVM values. Steps are in bytes."""

    data: Any
    ndim: Any
    rows: Any
    columns: Any
    row_step: Any = 0
    column_step: Any = 0
    format: Any = 0
    lane_step: Any = 0  # from one member of a bank to the next
    last_lane: Any = 0


# Formats: NumPy's letters, and pointers to numbers or to rows of them.
_DOUBLE, _SINGLE, _INTEGER, _BOOLEAN = (ord(np.dtype(t).char) for t in ("f8", "f4", "i8", "?"))
_NUMBERS, _ROWS = 1, 2
_SWAPPED = ord(">" if sys.byteorder == "little" else "<")

# Addresses differ between processes, so cached code reaches these through symbols.
_KNOWN = (None, float, np.float64, np.float32, int, np.int64, list, tuple, np.ndarray, True)
_NONE, _FLOAT, _FLOAT64, _FLOAT32, _INT, _INT64, _LIST, _TUPLE, _ARRAY, _TRUE = range(len(_KNOWN))
for _number, _object in enumerate(_KNOWN):
    binding.add_symbol(f"nbkf_known_{_number}", id(_object))
binding.add_symbol("nbkf_new_array", NEW_ARRAY)


class _ObjectType(types.Type):  # type: ignore[misc]
    """Any object, as its address. An argument is borrowed, and a result is a new reference."""


OBJECT = _ObjectType("object_address")
register_model(_ObjectType)(lambda manager, kind: models.PrimitiveModel(manager, kind, INDEX))
unbox(_ObjectType)(lambda kind, value, c: NativeValue(c.builder.ptrtoint(value, INDEX)))
box(_ObjectType)(lambda kind, value, c: c.builder.inttoptr(value, c.pyapi.pyobj))


def _symbol(builder: Any, number: int) -> Any:
    module, name = builder.module, f"nbkf_known_{number}"
    return module.globals.get(name) or ir.GlobalVariable(module, ir.IntType(8), name)


def symbol_of(builder: Any, value: Any) -> Any:
    """The address of one of the known objects."""
    return _symbol(builder, _KNOWN.index(value))


def _known(number: Any) -> Lowering:
    return Lowering(
        types.int64, lambda _, b, __: b.ptrtoint(_symbol(b, number.literal_value), INDEX)
    )


@builtin(_known)
def known(number: int) -> int:
    return id(_KNOWN[number])


def at_offset(builder: Any, address: Any, offset: Any, kind: Any) -> Any:
    """Given the sum, LLVM may take an offset for the base, and drop a load if it is 0."""
    return builder.bitcast(
        builder.gep(builder.inttoptr(address, BYTES), [offset]), kind.as_pointer()
    )


def _loader(stored: Any, returned: Any) -> Any:
    def emit(context: Any, builder: Any, values: Any) -> Any:
        pointer = at_offset(builder, values[0], values[1], context.get_data_type(stored))
        return context.cast(builder, builder.load(pointer, align=1), stored, returned)

    def load(address: int, offset: int) -> Any:
        """Only compiled code reads memory."""

    return builtin(lambda address, offset: Lowering(returned, emit))(load)


word_at, _int, _letter = (_loader(t, types.int64) for t in (types.int64, types.intc, types.uint8))
_double, _single = (_loader(t, types.float64) for t in (types.float64, types.float32))


def call_c(builder: Any, name: str, returns: Any, *arguments: Any) -> Any:
    kind = ir.FunctionType(returns, [argument.type for argument in arguments])
    return builder.call(internals.declare_function(builder.module, kind, name), arguments)


def _emit_integer(context: Any, builder: Any, values: Any) -> Any:
    overflow, double = internals.stack_slot(builder, ir.IntType(32)), ir.DoubleType()
    address = builder.inttoptr(values[0], BYTES)
    value = call_c(builder, "PyLong_AsLongLongAndOverflow", INDEX, address, overflow)
    fits = builder.icmp_signed("==", builder.load(overflow), ir.IntType(32)(0))
    return builder.select(fits, builder.sitofp(value, double), double(-inf))


@builtin(lambda address: Lowering(types.float64, _emit_integer))
def _integer(address: int) -> Any:
    """The value of an `int`, or −∞ if it is too long."""


WORDS = types.UniTuple(types.int64, len(View._fields))


def join(builder: Any, view: View) -> Any:
    """The LLVM value of a view."""
    value = ir.ArrayType(INDEX, len(view))(ir.Undefined)
    for i, word in enumerate(view):
        value = builder.insert_value(value, INDEX(word) if isinstance(word, int) else word, i)
    return value


@builtin(lambda *_: Lowering(WORDS, lambda _, builder, values: join(builder, View(*values))))
def _words(
    data: int, ndim: int, rows: int, columns: int, down: int, along: int, letter: int
) -> View:
    return View(data, ndim, rows, columns, down, along, letter)


def _emit_repeated(context: Any, builder: Any, values: Any) -> Any:
    words = builder.insert_value(values[0], values[1], View._fields.index("lane_step"))
    return builder.insert_value(words, values[2], View._fields.index("last_lane"))


@builtin(lambda *_: Lowering(WORDS, _emit_repeated))
def _repeated(words: View, step: int, last: int) -> View:
    return words._replace(lane_step=step, last_lane=last)


@kernel
def _items(address: int) -> int:
    """Where the items of a list or tuple lie, or 0 for another object."""
    kind = word_at(address, TYPE)
    if kind == known(_LIST):
        return int(word_at(address, LIST_ITEMS))
    return address + TUPLE_ITEMS if kind == known(_TUPLE) else 0


@kernel
def _letter_of(address: int) -> int:
    """The format of an array, or 0 if it is none that `entry` reads."""
    dtype = word_at(address, DTYPE)
    letter = _letter(dtype, LETTER)
    readable = (letter == _DOUBLE) | (letter == _SINGLE) | (letter == _INTEGER)
    return int(letter) if readable & (_letter(dtype, BYTE_ORDER) != _SWAPPED) else 0


@kernel
def _view_array(address: int) -> View:
    letter, axes = _letter_of(address), _int(address, NDIM)
    if not ((letter != 0) & (axes > 0) & (axes <= 2)):
        return _words(0, 2, UNREADABLE, UNREADABLE, 0, 0, 0)
    shape, strides, last = word_at(address, SHAPE), word_at(address, STRIDES), (axes - 1) * WORD
    rows, columns = word_at(shape, 0) if last else 1, word_at(shape, last)
    data = word_at(address, DATA)
    return _words(data, axes, rows, columns, word_at(strides, 0), word_at(strides, last), letter)


@rarely
def _view_any(address: int) -> View:
    kind, items = word_at(address, TYPE), _items(address)
    if (kind == known(_FLOAT)) | (kind == known(_FLOAT64)):
        return _words(address + BODY, 0, 1, 1, 0, 0, _DOUBLE)
    if (kind == known(_INT)) | (kind == known(_INT64)) | (kind == known(_FLOAT32)):
        return _words(address, 0, 1, 1, 0, 0, 0)
    if not items:
        return _words(0, 2, UNREADABLE, UNREADABLE, 0, 0, 0)
    count = word_at(address, BODY)
    if count and _items(word_at(items, 0)):
        return _words(items, 2, count, word_at(word_at(items, 0), BODY), 0, 0, _ROWS)
    return _words(items, 1, 1, count, 0, 0, _NUMBERS)


@kernel
def view(address: int) -> View:
    """See any object as a matrix."""
    if address == known(_NONE):
        return _words(0, ABSENT, UNREADABLE, UNREADABLE, 0, 0, 0)
    return _view_array(address) if word_at(address, TYPE) == known(_ARRAY) else _view_any(address)


@rarely
def _view_by_member(address: int, count: int, axes: int, lone: int) -> View:
    found = _int(address, NDIM) if word_at(address, TYPE) == known(_ARRAY) else 0
    shape, strides = (word_at(address, SHAPE), word_at(address, STRIDES)) if found else (0, 0)
    if found and word_at(shape, 0) == count and (found == axes + 1 or (lone and found == 1)):
        letter, last = _letter_of(address), (found - 1) * WORD
        rows, down = (word_at(shape, WORD), word_at(strides, WORD)) if found == 3 else (1, 0)
        columns, along = word_at(shape, last) if last else 1, word_at(strides, last)
        ndim = found - 1 if rows * columns != 1 else 0
        one = _words(word_at(address, DATA), ndim, rows, columns, down, along, letter)
        if letter:
            return _repeated(one, word_at(strides, 0), count - 1)
    elif view(address)[1] <= axes:
        return view(address)
    return _words(0, 2, UNREADABLE, UNREADABLE, 0, 0, 0)


@kernel
def view_by_member(address: int, count: int, axes: int, lone: int) -> View:
    """See the first of `count` things along an array's first axis, or else one thing for all."""
    return view(address) if address == known(_NONE) else _view_by_member(address, count, axes, lone)


@rarely
def choose(room: Matrix, address: int) -> int:
    """Write the indices that an object stands for, and return how many, or −1 if it is odd."""
    size, kind = room.shape[1], word_at(address, TYPE)
    if address == known(_NONE):
        for k in range(size):
            room[0, k] = k
        return int(size)
    if (kind == known(_INT)) | (kind == known(_INT64)):
        number = _other_entry(address, 1, 0, 0, 0)
        room[0, 0] = int(number) if 0 <= number < size else -1
        return 1
    if kind != known(_ARRAY) or _int(address, NDIM) != 1:
        return -1
    data, count = word_at(address, DATA), word_at(word_at(address, SHAPE), 0)
    step, found = word_at(word_at(address, STRIDES), 0), 0
    if _letter_of(address) == _INTEGER and count <= size:
        for k in range(count):
            room[0, k] = word_at(data, k * step)
        return int(count)
    if _letter(word_at(address, DTYPE), LETTER) != _BOOLEAN or count != size:
        return -1
    for k in range(count):
        room[0, found] = k
        found += _letter(data, k * step) != 0
    return found


@rarely
def _other_entry(data: int, columns: int, letter: int, i: int, j: int) -> float:
    """None is NaN. Anything else but a number is −∞, which every check refuses."""
    address, items = data, data
    if letter == _INTEGER:
        return as_float(word_at(address, 0))
    if letter == _ROWS:
        row = word_at(data, i * WORD)
        items = _items(row)
        if not items or word_at(row, BODY) != columns:
            return -inf
    if letter:
        address = word_at(items, j * WORD)
    kind, number = word_at(address, TYPE), nan if address == known(_NONE) else -inf
    if (kind == known(_FLOAT)) | (kind == known(_FLOAT64)):
        number = _double(address, BODY)
    elif kind == known(_INT):
        number = _integer(address)
    elif kind == known(_INT64):
        number = as_float(word_at(address, BODY))
    elif kind == known(_FLOAT32):
        number = _single(address, BODY)
    return number


@kernel
def entry(words: View, i: int, j: int) -> Any:
    data, _, _, columns, row_step, step, letter, _, _ = words
    at = i * row_step + j * step
    if letter == _DOUBLE:
        return _double(data, at)
    return (
        _single(data, at) if letter == _SINGLE else _other_entry(data + at, columns, letter, i, j)
    )


def is_same(builder: Any, address: Any, value: Any) -> Any:
    """Emit the test whether an object is one of the known ones."""
    return builder.icmp_signed("==", address, builder.ptrtoint(symbol_of(builder, value), INDEX))


def tuple_item(builder: Any, address: Any, index: int) -> Any:
    """Emit the reading of an item of what must be a tuple that is long enough."""
    return builder.load(at_offset(builder, address, INDEX(TUPLE_ITEMS + index * WORD), INDEX))


def _member(members: Any, index: Any) -> Lowering:
    return Lowering(OBJECT, lambda _, b, values: tuple_item(b, values[0], index.literal_value))


@builtin(_member)
def member(members: tuple[Any, ...], index: int) -> Any:
    """The item at a constant index of a tuple of Python's."""
    return members[index]

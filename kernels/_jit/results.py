"""New objects for compiled code to return. The caller must hold the GIL."""

from typing import Any

import numpy as np
from llvmlite import ir
from numba import types

from . import internals
from .abi import DATA, FLAGS, WRITEABLE
from .blocks import Block, BlockType, Geometry
from .elements import BYTES, INDEX, base_of
from .kernel import Lowering, builtin, rarely, specialiser_of
from .layout import Matrix
from .objects import OBJECT, at_offset, call_c, symbol_of

_INT = ir.IntType(32)


def _field(builder: Any, array: Any, offset: int, kind: Any) -> Any:
    return at_offset(builder, array, INDEX(offset), kind)


def _allocate(builder: Any, kind: Any, ndim: Any, *sizes: Any) -> Any:
    """An array with the first `ndim` of these sizes, or 0 with a MemoryError set."""
    shape = internals.stack_slot(builder, INDEX, len(sizes))
    for i, size in enumerate(sizes):
        builder.store(size, builder.gep(shape, [INDEX(i)]))
    number, null = _INT(np.dtype(kind.name).num), BYTES(None)
    arguments = builder.trunc(ndim, _INT), shape, number, null, null, _INT(0), _INT(0), null
    return call_c(builder, "nbkf_new_array", INDEX, symbol_of(builder, np.ndarray), *arguments)


def _entries(builder: Any, array: Any, rows: Any, columns: Any) -> Any:
    data = builder.load(_field(builder, array, DATA, BYTES))
    return Block(data, rows, columns, columns, BYTES(None)).pack(builder)


def _plain(kind: Any) -> BlockType:
    return BlockType(kind, Geometry(None, None, None))


def _new_array(matrix: Any, ndim: Any, rows: Any, columns: Any) -> Lowering:
    kind = base_of(matrix.element)

    def emit(context: Any, builder: Any, values: Any) -> Any:
        ndim, rows, columns = values[1:]
        first = builder.select(builder.icmp_signed("==", ndim, INDEX(1)), columns, rows)
        array = _allocate(builder, kind, ndim, first, columns)
        with builder.if_then(builder.icmp_unsigned("!=", array, INDEX(0)), likely=True):
            flags = _field(builder, array, FLAGS, _INT)
            builder.store(builder.and_(builder.load(flags), _INT(~WRITEABLE)), flags)
            arguments = [_entries(builder, array, rows, columns), values[0]]
            specialiser_of(_convert)(_plain(kind), matrix).emit(context, builder, arguments)
        return array

    return Lowering(OBJECT, emit)


@rarely
def _convert(target: Matrix, source: Matrix) -> None:
    for i in range(target.shape[0]):
        for j in range(target.shape[1]):
            target[i, j] = source[i, j]


@builtin(_new_array)
def new_array(matrix: Matrix, ndim: int, rows: int, columns: int) -> Any:
    """A read-only array with a corner of a matrix."""
    array = (matrix[:rows, :columns] if ndim == 2 else matrix[0, :columns]).real.copy()
    array.setflags(write=False)
    return array


def _new_empty(like: Any, shape: Any) -> Lowering:
    def emit(context: Any, builder: Any, values: Any) -> Any:
        sizes = [builder.extract_value(values[1], i) for i in range(len(shape))]
        return _allocate(builder, like.dtype, INDEX(len(shape)), *sizes)

    return Lowering(OBJECT, emit)


@builtin(_new_empty)
def new_empty(like: Matrix, shape: tuple[int, ...]) -> Any:
    """An array of the same type as a NumPy array. Return it at once unless it `exists`."""
    return np.empty(shape, like.dtype)


def _exists(_: Any, builder: Any, values: Any) -> Any:
    return builder.icmp_unsigned("!=", values[0], INDEX(0))


@builtin(lambda value: Lowering(types.boolean, _exists))
def exists(value: Any) -> bool:
    return True


def _entries_of(array: Any, like: Any, rows: Any, columns: Any) -> Lowering:
    return Lowering(_plain(like.dtype), lambda _, b, values: _entries(b, values[0], *values[2:]))


@builtin(_entries_of)
def entries_of(array: Any, like: Matrix, rows: int, columns: int) -> Matrix:
    """Those of an array from `new_empty`, as a matrix."""
    matrix: Matrix = array.reshape(rows, columns)
    return matrix


def _set_flag(_: Any, builder: Any, values: Any) -> None:
    data = builder.load(_field(builder, values[0], DATA, BYTES))
    builder.store(builder.zext(values[2], BYTES.pointee), builder.gep(data, [values[1]]))


@builtin(lambda *_: Lowering(types.none, _set_flag))
def set_flag(array: Any, k: int, flag: bool) -> None:
    """Write to a vector of booleans from `new_empty`."""
    array[k] = flag


def _drop(_: Any, builder: Any, values: Any) -> None:
    call_c(builder, "Py_DecRef", INDEX, values[0])


@builtin(lambda value: Lowering(types.none, _drop))
def drop(value: Any) -> None:
    """Give up a new object that is not returned."""


def _new_float(number: Any) -> Lowering:
    def emit(context: Any, builder: Any, values: Any) -> Any:
        wide = context.cast(builder, values[0], number, types.float64)
        return call_c(builder, "PyFloat_FromDouble", INDEX, wide)

    return Lowering(OBJECT, emit)


@builtin(_new_float)
def new_float(number: float) -> Any:
    return float(number)


def _new_bool(_: Any, builder: Any, values: Any) -> Any:
    return call_c(builder, "PyBool_FromLong", INDEX, builder.zext(values[0], INDEX))


@builtin(lambda flag: Lowering(OBJECT, _new_bool))
def new_bool(flag: bool) -> Any:
    return bool(flag)

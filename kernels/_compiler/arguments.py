"""Vectors that a caller hands to a step, in whichever form they come.

From compiled code that is an array, a tuple, a number or None. From Python it is any object:
the entry point reads a plain float array or a float in place, and reports anything else as
UNREADABLE for the façade to convert. Checking here costs a tenth of checking in Python.
"""

import operator
from typing import Any

import numpy as np
from llvmlite import binding, ir
from numba import types
from numba.extending import NativeValue, models, register_model, unbox

from . import internals
from .elements import INDEX, pack
from .kernel import Lowering, builtin

ABSENT = -1
UNREADABLE = -2

_BYTE = ir.IntType(8)
_POINTER = _BYTE.as_pointer()
_WORD = np.dtype(np.intp).itemsize

# Offsets into objects, from the C headers of CPython (ob_type, ob_fval) and NumPy.
_BODY = object.__basicsize__
_TYPE = _BODY - _WORD
_DATA, _NDIM, _SHAPE, _STRIDES, _BASE, _DTYPE = (_BODY + i * _WORD for i in range(6))

# Addresses differ between processes, so cached code reaches these objects through symbols.
_KNOWN = {
    "none": None,
    "float": float,
    "scalar": np.float64,
    "array": np.ndarray,
    "float64": np.dtype(np.float64),
    "float32": np.dtype(np.float32),
}
for _name, _object in _KNOWN.items():
    binding.add_symbol(f"nbkf_{_name}", id(_object))


class _ObjectType(types.Type):  # type: ignore[misc]
    def __init__(self) -> None:
        super().__init__("any_vector")


ANY_VECTOR = _ObjectType()


class _ObjectModel(models.StructModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: _ObjectType) -> None:
        members = [("length", types.int64), ("data", types.voidptr), ("stride", types.int64)]
        super().__init__(manager, kind, [*members, ("single", types.boolean)])


def _unbox(kind: _ObjectType, given: Any, c: Any) -> Any:
    builder = c.builder

    def member(offset: int, of_type: Any = _POINTER) -> Any:
        address = builder.gep(builder.bitcast(given, _POINTER), [INDEX(offset)])
        return builder.load(builder.bitcast(address, of_type.as_pointer()))

    def known(pointer: Any, name: str) -> Any:
        symbol = f"nbkf_{name}"
        module = builder.module
        address = module.globals.get(symbol) or ir.GlobalVariable(module, _BYTE, symbol)
        return builder.icmp_unsigned("==", builder.bitcast(pointer, _POINTER), address)

    of_type = member(_TYPE)
    is_float = builder.or_(known(of_type, "float"), known(of_type, "scalar"))
    length = builder.select(known(given, "none"), INDEX(ABSENT), INDEX(UNREADABLE))
    length = builder.select(is_float, INDEX(1), length)
    body = builder.gep(builder.bitcast(given, _POINTER), [INDEX(_BODY)])
    result = internals.stack_slot(builder, c.context.get_value_type(kind))
    builder.store(pack(builder, [length, body, INDEX(0), ir.IntType(1)(0)]), result)
    with builder.if_then(known(of_type, "array"), likely=True):
        single = known(member(_DTYPE), "float32")
        readable = builder.or_(single, known(member(_DTYPE), "float64"))
        flat = builder.icmp_signed("==", member(_NDIM, ir.IntType(32)), ir.IntType(32)(1))
        with builder.if_then(builder.and_(readable, flat), likely=True):
            length, stride = (
                builder.load(member(offset, INDEX.as_pointer())) for offset in (_SHAPE, _STRIDES)
            )
            builder.store(pack(builder, [length, member(_DATA), stride, single]), result)
    return NativeValue(builder.load(result))


register_model(_ObjectType)(_ObjectModel)
unbox(_ObjectType)(_unbox)


def _is_real(kind: Any) -> bool:
    return isinstance(kind, types.Float | types.Integer)


def _is_sequence(kind: Any) -> bool:
    if isinstance(kind, types.Array):
        return kind.ndim == 1 and _is_real(kind.dtype)
    return isinstance(kind, types.BaseTuple) and all(map(_is_real, kind))


def is_readable(kind: Any) -> bool:
    """Whether a verb can judge an argument of this Numba type, if only to refuse it."""
    if isinstance(kind, types.Array):
        return _is_real(kind.dtype)
    return isinstance(kind, types.NoneType | types.Omitted) or _is_sequence(kind) or _is_real(kind)


def _length(vector: Any) -> Lowering | None:
    def emit(context: Any, builder: Any, values: Any) -> Any:
        if vector == ANY_VECTOR:
            return builder.extract_value(values[0], 0)
        if isinstance(vector, types.BaseTuple):
            return INDEX(len(vector))
        if _is_sequence(vector):
            return context.get_function(len, types.intp(vector))(builder, values)
        return INDEX(1 if _is_real(vector) else ABSENT)

    usable = vector in (ANY_VECTOR, types.none) or _is_sequence(vector) or _is_real(vector)
    return Lowering(types.int64, emit) if usable else None


def _is_plain_number(value: Any) -> bool:
    return isinstance(value, float | np.floating | np.integer) or (
        type(value) is int and abs(value) < 2**63
    )


@builtin(_length)
def length(vector: Any) -> int:
    """The number of entries of a caller's vector, ABSENT for None, or UNREADABLE."""
    if vector is None:
        return ABSENT
    if _is_plain_number(vector):
        return 1
    if type(vector) in (tuple, list):
        return len(vector) if all(map(_is_plain_number, vector)) else UNREADABLE
    plain = type(vector) is np.ndarray and vector.ndim == 1 and vector.dtype.kind in "fiu"
    return len(vector) if plain else UNREADABLE


def _read_object(builder: Any, vector: Any, index: Any) -> Any:
    data, stride, single = (builder.extract_value(vector, i) for i in (1, 2, 3))
    address = builder.gep(data, [builder.mul(index, stride)])
    result = internals.stack_slot(builder, ir.DoubleType())
    with builder.if_else(single) as branches:
        for branch, stored in zip(branches, (ir.FloatType(), ir.DoubleType()), strict=True):
            with branch:
                value = builder.load(builder.bitcast(address, stored.as_pointer()), align=1)
                builder.store(builder.fpext(value, ir.DoubleType()), result)
    return builder.load(result)


def _item(vector: Any, index: Any) -> Lowering:
    def emit(context: Any, builder: Any, values: Any) -> Any:
        if vector == ANY_VECTOR:
            return _read_object(builder, *values)
        if _is_real(vector):
            return context.cast(builder, values[0], vector, types.float64)
        if vector == types.none or isinstance(vector, types.BaseTuple):
            found = context.get_constant(types.float64, np.nan)
            for i, kind in enumerate(() if vector == types.none else vector):
                number = context.cast(
                    builder, builder.extract_value(values[0], i), kind, types.float64
                )
                found = builder.select(
                    builder.icmp_signed("==", values[1], INDEX(i)), number, found
                )
            return found
        read = context.get_function(operator.getitem, vector.dtype(vector, types.uintp))
        return context.cast(builder, read(builder, values), vector.dtype, types.float64)

    return Lowering(types.float64, emit)


@builtin(_item)
def item(vector: Any, index: int) -> float:
    """An entry of a caller's vector, whose `length` must exceed `index`."""
    return float(vector[index] if np.ndim(vector) else vector)


def _is_matrix(kind: Any) -> bool:
    return isinstance(kind, types.Array) and kind.ndim == 2 and _is_real(kind.dtype)


def _extent(matrix: Any, axis: Any) -> Lowering | None:
    def emit(context: Any, builder: Any, values: Any) -> Any:
        if matrix == types.none:
            return INDEX(ABSENT)
        shape = context.make_array(matrix)(context, builder, values[0]).shape
        return builder.extract_value(shape, axis.literal_value)

    return Lowering(types.int64, emit) if matrix == types.none or _is_matrix(matrix) else None


@builtin(_extent)
def extent(matrix: Any, axis: int) -> int:
    """The rows or columns of a caller's matrix, or ABSENT for None."""
    return ABSENT if matrix is None else int(matrix.shape[axis])


def _cell(matrix: Any, i: Any, j: Any) -> Lowering:
    def emit(context: Any, builder: Any, values: Any) -> Any:
        if matrix == types.none:
            return context.get_constant(types.float64, np.nan)
        index = types.UniTuple(types.uintp, 2)
        read = context.get_function(operator.getitem, matrix.dtype(matrix, index))
        value = read(builder, [values[0], context.make_tuple(builder, index, values[1:])])
        return context.cast(builder, value, matrix.dtype, types.float64)

    return Lowering(types.float64, emit)


@builtin(_cell)
def cell(matrix: Any, i: int, j: int) -> float:
    return float(matrix[i, j])


def _is_output(kind: Any, ndim: int) -> bool:
    usable = isinstance(kind, types.Array) and kind.mutable and kind.ndim == ndim
    return usable and isinstance(kind.dtype, types.Float)


def _has_room(out: Any, shape: Any) -> Lowering:
    def emit(context: Any, builder: Any, values: Any) -> Any:
        fits = ir.IntType(1)(_is_output(out, len(shape)))
        for axis in range(len(shape) * _is_output(out, len(shape))):
            given = context.make_array(out)(context, builder, values[0]).shape
            sizes = (builder.extract_value(value, axis) for value in (given, values[1]))
            fits = builder.and_(fits, builder.icmp_signed("==", *sizes))
        return fits

    return Lowering(types.boolean, emit)


@builtin(_has_room)
def has_room(out: Any, shape: tuple[int, ...]) -> bool:
    """Whether a caller's `out` is a writable array of floats with this shape."""
    usable = isinstance(out, np.ndarray) and out.flags.writeable and out.dtype.kind == "f"
    return usable and out.shape == shape


def _put(out: Any, index: Any, number: Any) -> Lowering:
    def emit(context: Any, builder: Any, values: Any) -> None:
        if _is_output(out, len(index)):
            place = types.UniTuple(types.uintp, len(index))
            parts = [builder.extract_value(values[1], i) for i in range(len(index))]
            write = context.get_function(operator.setitem, types.none(out, place, number))
            write(builder, [values[0], context.make_tuple(builder, place, parts), values[2]])

    return Lowering(types.none, emit)


@builtin(_put)
def put(out: Any, index: tuple[int, ...], number: float) -> None:
    """Write an entry of a caller's array, which `has_room` must have accepted."""
    out[index] = number

"""The arrays into which the verbs copy their results."""

import operator
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types

from .kernel import Lowering, builtin

_HOLDS_FLAGS = types.Float | types.Integer | types.Boolean


def _is_output(kind: Any, ndim: int, entries: Any) -> bool:
    usable = isinstance(kind, types.Array) and kind.mutable and kind.ndim == ndim
    return usable and isinstance(kind.dtype, entries)


def _has_room(out: Any, shape: Any, entries: Any = types.Float) -> Lowering:
    def emit(context: Any, builder: Any, values: Any) -> Any:
        usable = _is_output(out, len(shape), entries)
        fits = ir.IntType(1)(usable)
        for axis in range(len(shape) if usable else 0):
            actual = context.make_array(out)(context, builder, values[0]).shape
            sizes = (builder.extract_value(value, axis) for value in (actual, values[1]))
            fits = builder.and_(fits, builder.icmp_signed("==", *sizes))
        return fits

    return Lowering(types.boolean, emit)


def _fits(out: Any, shape: tuple[int, ...], kinds: str) -> bool:
    if isinstance(out, list):
        return (len(out),) == shape
    usable = isinstance(out, np.ndarray) and out.flags.writeable and out.dtype.kind in kinds
    return usable and out.shape == shape


@builtin(_has_room)
def has_room(out: Any, shape: tuple[int, ...]) -> bool:
    """Whether a caller's `out` is a writable array of floats with this shape."""
    return _fits(out, shape, "f")


@builtin(lambda out, shape: _has_room(out, shape, _HOLDS_FLAGS))
def has_room_for_flags(out: Any, shape: tuple[int, ...]) -> bool:
    """The same for an array of booleans or of any real numbers."""
    return _fits(out, shape, "fiub")


def _put(out: Any, index: Any, number: Any) -> Lowering:
    def emit(context: Any, builder: Any, values: Any) -> None:
        if _is_output(out, len(index), _HOLDS_FLAGS):
            place = types.UniTuple(types.uintp, len(index))
            parts = [builder.extract_value(values[1], i) for i in range(len(index))]
            write = context.get_function(operator.setitem, types.none(out, place, number))
            write(builder, [values[0], context.make_tuple(builder, place, parts), values[2]])

    return Lowering(types.none, emit)


@builtin(_put)
def put(out: Any, index: tuple[int, ...], number: float) -> None:
    """Write an entry of a caller's array, which `has_room` must have accepted."""
    out[index if len(index) > 1 else index[0]] = number

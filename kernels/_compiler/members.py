"""Reaching the members of a bank: their workspaces, and their entries of the caller's arrays."""

from typing import Any

from llvmlite import ir
from numba import types

from .._layout import CACHE_LINE, Matrix, Real, Struct
from .blocks import Block
from .elements import INDEX, to_number, to_storage
from .kernel import Lowering, builtin
from .lanes import Lanes
from .structs import at_address


def spacing(size: int) -> int:
    """The bytes from one workspace to the next. Odd lines spread them over a cache."""
    return (-(-size // CACHE_LINE) | 1) * CACHE_LINE


def _neighbour(ws: Any, count: Any) -> Lowering:
    def emit(context: Any, builder: Any, values: Any) -> Any:
        offset = builder.mul(values[1], INDEX(spacing(ws.layout.size)))
        return at_address(builder, ws, builder.gep(builder.extract_value(values[0], 0), [offset]))

    return Lowering(ws, emit)


@builtin(_neighbour)
def neighbour(ws: Struct, count: int) -> Struct:
    """The workspace `count` places after the first."""
    other: Struct = ws.neighbour(count)
    return other


def _addresses(context: Any, builder: Any, kind: Any, values: Any, lanes: int) -> list[Any]:
    """Entry [member + lane, k, j] of an array, where lanes past its end repeat its last member."""
    array, member, k, j = values
    given = context.make_array(kind)(context, builder, array)
    count, strides = (
        builder.extract_value(given.shape, 0),
        [builder.extract_value(given.strides, i) for i in range(3)],
    )
    if kind.layout == "C":
        strides[2] = INDEX(kind.dtype.bitwidth // 8)
    inner = builder.add(builder.mul(k, strides[1]), builder.mul(j, strides[2]))
    start = builder.gep(builder.bitcast(given.data, ir.IntType(8).as_pointer()), [inner])
    addresses = []
    for lane in range(lanes):
        index = builder.add(member, INDEX(lane))
        index = builder.select(
            builder.icmp_signed("<", index, count), index, builder.sub(count, INDEX(1))
        )
        addresses.append(
            builder.bitcast(builder.gep(start, [builder.mul(index, strides[0])]), given.data.type)
        )
    return addresses


def _gather(like: Any, array: Any, member: Any, k: Any, j: Any) -> Lowering:
    element = like.element

    def emit(context: Any, builder: Any, values: Any) -> Any:
        addresses = _addresses(context, builder, array, values[1:], getattr(element, "count", 1))
        if not isinstance(element, Lanes):
            return builder.load(addresses[0])
        vector = element.stored(ir.Undefined)
        for lane, address in enumerate(addresses):
            vector = builder.insert_element(vector, builder.load(address), INDEX(lane))
        return to_number(builder, element, vector, Block.unpack(builder, like, values[0]).tally)

    return Lowering(element, emit)


@builtin(_gather)
def gather(like: Matrix, array: Matrix, member: int, k: int, j: int) -> Real:
    """array[member, k, j], for as many members as a number of `like` holds."""
    return array[member, k, j]


def _scatter(array: Any, member: Any, k: Any, j: Any, number: Any) -> Lowering:
    def emit(context: Any, builder: Any, values: Any) -> None:
        addresses = _addresses(context, builder, array, values[:4], getattr(number, "count", 1))
        if not isinstance(number, Lanes):
            builder.store(
                to_storage(context, builder, values[4], number, array.dtype), addresses[0]
            )
            return
        vector = builder.extract_value(values[4], 0)
        # Backwards, so that the last member is not overwritten by the lanes that repeat it.
        for lane, address in reversed(list(enumerate(addresses))):
            builder.store(builder.extract_element(vector, INDEX(lane)), address)

    return Lowering(types.none, emit)


@builtin(_scatter)
def scatter(array: Matrix, member: int, k: int, j: int, number: Real) -> None:
    array[member, k, j] = number

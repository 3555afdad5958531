"""Reaching the workspaces of a bank, and the arrays of a series.

A stack is an array by member, row of the series, and the two axes of a matrix. One with no
members is absent, and an input with one member serves them all.
"""

from typing import Any

from numba import types

from .argument_views import ArgumentView, ArgumentViewType, view_of
from .blocks import Block, BlockType, Geometry
from .elements import INDEX
from .kernel import Lowering, builtin
from .lanes import Lanes
from .layout import Matrix, Real, Struct
from .objects import ABSENT, View, join
from .structs import at_address


def _neighbour(ws: Any, count: Any) -> Lowering:
    def emit(context: Any, builder: Any, values: Any) -> Any:
        offset = builder.mul(values[1], INDEX(ws.layout.spacing))
        return at_address(builder, ws, builder.gep(builder.extract_value(values[0], 0), [offset]))

    return Lowering(ws, emit)


@builtin(_neighbour)
def neighbour(ws: Struct, count: int) -> Struct:
    """The workspace `count` places after the first, which may lie inside another."""
    start = ws._base + count * ws._layout.spacing
    return ws._layout.over(ws._bytes[start:]) if start else ws


def _view(context: Any, builder: Any, kind: Any, stack: Any, member: Any, k: Any) -> View:
    array = context.make_array(kind)(context, builder, stack)
    shape, steps = (
        [builder.extract_value(v, i) for i in range(4)] for v in (array.shape, array.strides)
    )
    last = builder.sub(shape[0], INDEX(1))
    member = builder.select(builder.icmp_signed("<", member, last), member, last)
    offset = builder.add(builder.mul(member, steps[0]), builder.mul(k, steps[1]))
    scalar = builder.icmp_signed("==", builder.mul(*shape[2:]), INDEX(1))
    ndim = builder.select(scalar, INDEX(0), INDEX(2))
    ndim = builder.select(builder.icmp_signed("<", last, INDEX(0)), INDEX(ABSENT), ndim)
    data = builder.add(builder.ptrtoint(array.data, INDEX), offset)
    lanes = {"lane_step": steps[0], "last_lane": builder.sub(last, member)}
    return View(data, ndim, shape[2], shape[3], steps[2], steps[3], **lanes)


def _view_of_row(like: Any, stack: Any, member: Any, k: Any) -> Lowering:
    def emit(context: Any, builder: Any, values: Any) -> Any:
        return join(builder, _view(context, builder, stack, *values[1:]))

    lanes = isinstance(like.element, Lanes)
    return Lowering(ArgumentViewType(like.element if lanes else stack.dtype), emit)


@builtin(_view_of_row)
def view_of_row(like: Matrix, stack: Matrix, member: int, k: int) -> ArgumentView:
    """Row k of an input, for as many members as a number of `like` holds."""
    if not len(stack):
        return view_of(None)
    matrix = stack[min(member, len(stack) - 1), k]
    return ArgumentView(matrix, 0 if matrix.size == 1 else 2)


def _stored_row(like: Any, stack: Any, member: Any, k: Any) -> Lowering:
    rows, columns = like.geometry[:2]

    def emit(context: Any, builder: Any, values: Any) -> Any:
        model = Block.unpack(builder, like, values[0])
        array = context.make_array(stack)(context, builder, values[1])
        index = builder.add(
            builder.mul(values[2], builder.extract_value(array.shape, 1)), values[3]
        )
        size = builder.mul(builder.extract_value(array.shape, 2), INDEX(columns))
        data = builder.gep(array.data, [builder.mul(index, size)])
        return model._replace(data=data, stride=model.columns).pack(builder)

    return Lowering(BlockType(like.element, Geometry(rows, columns, columns)), emit)


@builtin(_stored_row)
def stored_row(like: Matrix, stack: Matrix, member: int, k: int) -> Matrix:
    """Row k of one member's contiguous output, or as much of its top as `like` has."""
    matrix: Matrix = stack[member, k, : len(like)]
    return matrix


def _scatter(stack: Any, member: Any, k: Any, i: Any, j: Any, number: Any) -> Lowering:
    def emit(context: Any, builder: Any, values: Any) -> None:
        view, stored = _view(context, builder, stack, *values[:3]), values[5]
        steps = (view.row_step, view.column_step)
        start = builder.add(view.data, builder.add(*map(builder.mul, values[3:5], steps)))
        # Backwards, so that the last member is not overwritten by the lanes that repeat it.
        for lane in map(INDEX, reversed(range(number.count))):
            value = builder.extract_element(builder.extract_value(stored, 0), lane)
            at = builder.select(
                builder.icmp_signed("<", lane, view.last_lane), lane, view.last_lane
            )
            address = builder.add(start, builder.mul(at, view.lane_step))
            builder.store(value, builder.inttoptr(address, value.type.as_pointer()))

    return Lowering(types.none, emit)


@builtin(_scatter)
def scatter(stack: Matrix, member: int, k: int, i: int, j: int, number: Real) -> None:
    """Write an entry of an output, for the member in each lane."""
    stack[member, k, i, j] = number

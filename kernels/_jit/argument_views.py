"""A number, vector or matrix that a caller gives, seen in place as a matrix of floats.

Python's objects, the arguments of compiled code and the rows of a series all become this one
kind of view, so the code that takes them in is written once. A vector is a matrix of one row.
"""

import operator
from math import inf
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import (
    lower_builtin,
    lower_getattr_generic,
    models,
    register_model,
    type_callable,
)

from . import internals, objects
from .blocks import Block, BlockType, Geometry
from .elements import BYTES, INDEX, Element, base_of, size_of, storage_of, to_number
from .kernel import Function, Lowering, builtin, define, kernel, specialiser_of
from .layout import Matrix
from .objects import ABSENT, OBJECT, UNREADABLE, WORDS, View, at_offset, join


class ArgumentView:
    """The view as uncompiled kernels see it."""

    def __init__(self, entries: Matrix | None, ndim: int) -> None:
        self._entries, self.ndim = entries, ndim
        self.shape = (UNREADABLE, UNREADABLE) if entries is None else entries.shape

    def __getitem__(self, index: tuple[int, int]) -> float:
        assert self._entries is not None
        return float(self._entries[index])


class ArgumentViewType(types.Type):  # type: ignore[misc]
    """`entry` is a number type, `none`, or OBJECT if only the view's format tells."""

    def __init__(self, entry: Any) -> None:
        self.entry = entry
        super().__init__(f"view_of({entry})")


_WORDS = ir.ArrayType(INDEX, len(View._fields))
register_model(ArgumentViewType)(lambda manager, kind: models.PrimitiveModel(manager, kind, _WORDS))


def split(builder: Any, value: Any) -> View:
    return View(*(builder.extract_value(value, i) for i in range(len(View._fields))))


def _is_real(kind: Any) -> bool:
    return isinstance(kind, types.Float | types.Integer | types.Boolean)


def is_readable(kind: Any) -> bool:
    """Whether a verb can judge an argument of this Numba type, if only to refuse it."""
    if isinstance(kind, types.Array):
        return _is_real(kind.dtype)
    if isinstance(kind, types.BaseTuple):
        return all(map(_is_real, kind))
    return isinstance(kind, types.NoneType | types.Omitted) or _is_real(kind)


def _view_array(context: Any, builder: Any, kind: Any, value: Any) -> View:
    if not 1 <= kind.ndim <= 2:
        return View(0, 2, UNREADABLE, UNREADABLE)
    array = context.make_array(kind)(context, builder, value)
    shape, steps = (
        [INDEX(1)] * (2 - kind.ndim) + [builder.extract_value(v, i) for i in range(kind.ndim)]
        for v in (array.shape, array.strides)
    )
    if kind.layout == "C":
        steps[1] = np.dtype(str(kind.dtype)).itemsize
    empty = builder.icmp_signed("==", builder.or_(*shape), INDEX(0))
    ndim = builder.select(empty, INDEX(ABSENT), INDEX(kind.ndim))
    return View(builder.ptrtoint(array.data, INDEX), ndim, *shape, *steps)


def _view_numbers(context: Any, builder: Any, kind: Any, value: Any) -> View:
    """A number or a tuple is first put on the stack."""
    several = isinstance(kind, types.BaseTuple)
    kinds = list(kind) if several else [kind]
    room = internals.stack_slot(builder, ir.DoubleType(), len(kinds))
    for i, each in enumerate(kinds):
        number = builder.extract_value(value, i) if several else value
        builder.store(
            context.cast(builder, number, each, types.float64), builder.gep(room, [INDEX(i)])
        )
    return View(builder.ptrtoint(room, INDEX), int(several), 1, len(kinds), 0, 8)


def _view_of(kind: Any) -> Lowering:
    if isinstance(kind, ArgumentViewType):
        return Lowering(kind, lambda context, builder, values: values[0])
    if kind == OBJECT:
        return Lowering(ArgumentViewType(OBJECT), specialiser_of(objects.view)(types.int64).emit)
    if isinstance(kind, types.NoneType | types.Omitted):
        return Lowering(
            ArgumentViewType(types.none), lambda _, b, __: join(b, View(0, ABSENT, 0, 0))
        )
    array = isinstance(kind, types.Array)

    def emit(context: Any, builder: Any, values: Any) -> Any:
        return join(
            builder, (_view_array if array else _view_numbers)(context, builder, kind, *values)
        )

    entry = kind.dtype if array else types.float64
    return Lowering(ArgumentViewType(types.uint8 if entry == types.boolean else entry), emit)


def _is_plain(value: Any, depth: int) -> bool:
    if type(value) in (list, tuple):
        return depth < 2 and all(_is_plain(entry, depth + 1) for entry in value)
    return isinstance(value, int | float | np.floating | np.integer)


@builtin(_view_of)
def view_of(value: Any) -> ArgumentView:
    """View an argument. In compiled code, a matrix with no rows and no columns is absent."""
    if value is None:
        return ArgumentView(None, ABSENT)
    if isinstance(value, ArgumentView):
        return value
    if (isinstance(value, np.ndarray) and not hasattr(value, "mask")) or _is_plain(value, 0):
        try:
            array = np.asarray(value)
        except ValueError:
            return ArgumentView(None, 2)
        if array.dtype.kind in "fiub" and array.ndim <= 2:
            return ArgumentView(np.atleast_2d(array), array.ndim)
    return ArgumentView(None, 2)


def _attribute_type(kind: ArgumentViewType, name: str) -> Any:
    return {"shape": types.UniTuple(types.int64, 2), "ndim": types.int64}.get(name)


def _attribute(context: Any, builder: Any, kind: ArgumentViewType, value: Any, name: str) -> Any:
    view = split(builder, value)
    if name == "ndim":
        return view.ndim
    return context.make_tuple(builder, _attribute_type(kind, name), [view.rows, view.columns])


def _entry_type(kind: ArgumentViewType) -> Any:
    return kind.entry if isinstance(kind.entry, Element) else types.float64


def _read(context: Any, builder: Any, call: Any, values: Any) -> Any:
    entry, view = call.args[0].entry, split(builder, values[0])
    i, j = (builder.extract_value(values[1], axis) for axis in range(2))
    if entry == OBJECT:
        read = specialiser_of(objects.entry)(WORDS, *[types.int64] * 2)
        return read.emit(context, builder, [values[0], i, j])
    if entry == types.none:
        return ir.DoubleType()(inf)
    offset = builder.add(builder.mul(i, view.row_step), builder.mul(j, view.column_step))

    def load(kind: Any, lane: Any) -> Any:
        at = builder.add(offset, builder.mul(lane, view.lane_step))
        return builder.load(at_offset(builder, view.data, at, context.get_data_type(kind)), align=1)

    if not isinstance(entry, Element):
        return context.cast(builder, load(entry, INDEX(0)), entry, types.float64)
    vector = storage_of(entry)(ir.Undefined)
    for lane in map(INDEX, range(vector.type.count)):  # those past the end repeat the last member
        member = builder.select(
            builder.icmp_signed("<", lane, view.last_lane), lane, view.last_lane
        )
        vector = builder.insert_element(vector, load(entry.base, member), lane)
    return to_number(builder, entry, vector, BYTES(None))


internals.type_attributes(ArgumentViewType, _attribute_type)
lower_getattr_generic(ArgumentViewType)(_attribute)
type_callable(operator.getitem)(
    lambda _: lambda view, index: _entry_type(view) if isinstance(view, ArgumentViewType) else None
)
lower_builtin(operator.getitem, ArgumentViewType, types.BaseTuple)(_read)


def _is_absent(kind: Any) -> Lowering:
    def emit(context: Any, builder: Any, values: Any) -> Any:
        if kind == OBJECT:
            return objects.is_same(builder, values[0], None)
        view = split(builder, _view_of(kind).emit(context, builder, values))
        return builder.icmp_signed("==", view.ndim, INDEX(ABSENT))

    return Lowering(types.boolean, emit)


@builtin(_is_absent)
def is_absent(argument: Any) -> bool:
    """Whether an argument was left out. It need not have been viewed yet."""
    return argument is None or (isinstance(argument, ArgumentView) and argument.ndim == ABSENT)


def _is_scalar(context: Any, builder: Any, values: Any) -> Any:
    return builder.icmp_signed("==", split(builder, values[0]).ndim, INDEX(0))


@builtin(lambda view: Lowering(types.boolean, _is_scalar))
def is_scalar(view: ArgumentView) -> bool:
    return view.ndim == 0


@kernel
def length(view: ArgumentView) -> int:
    """The number of entries of a row or a column, or UNREADABLE."""
    rows, columns = view.shape
    return int(columns if rows == 1 else rows if columns == 1 else UNREADABLE)


@kernel
def item(view: ArgumentView, j: int) -> float:
    """An entry of a row or a column."""
    return view[0, j] if view.shape[0] == 1 else view[j, 0]


def _has_format(builder: Any, kind: ArgumentViewType, view: View, element: Any) -> Any:
    """Whether a view's entries are stored like the numbers of a block."""
    base = base_of(element)
    if size_of(element) != size_of(base) or kind.entry not in (OBJECT, base):
        return ir.IntType(1)(0)
    if kind.entry == OBJECT:
        return builder.icmp_signed("==", view.format, INDEX(ord(np.dtype(base.name).char)))
    return ir.IntType(1)(1)


def _is_packed(kind: Any, like: Any) -> Lowering:
    (rows, columns), size = like.geometry[:2], size_of(like.element)

    def emit(context: Any, builder: Any, values: Any) -> Any:
        view = split(builder, values[0])
        wanted = [(view.rows, rows), (view.columns, columns)]
        wanted += [(view.row_step, columns * size)] * (rows != 1)
        wanted += [(view.column_step, size)] * (columns != 1)
        verdict = _has_format(builder, kind, view, like.element)
        for word, value in wanted:
            verdict = builder.and_(verdict, builder.icmp_signed("==", word, INDEX(value)))
        return verdict

    return Lowering(types.boolean, emit)


@builtin(_is_packed)
def is_packed(view: ArgumentView, like: Matrix) -> bool:
    """Whether a view has the shape and number type of a block, and no gaps between its entries."""
    return False


def _is_rounded(kind: Any, like: Any) -> Lowering:
    def emit(context: Any, builder: Any, values: Any) -> Any:
        if kind.entry != OBJECT or base_of(like.element) != types.float32:
            return ir.IntType(1)(0)
        return builder.not_(_has_format(builder, kind, split(builder, values[0]), like.element))

    return Lowering(types.boolean, emit)


@builtin(_is_rounded)
def is_rounded(view: ArgumentView, like: Matrix) -> bool:
    """Whether Python holds more digits of a view than a block can, and so could judge it better."""
    return False


def _packed(view: Any, like: Any) -> Lowering:
    rows, columns = like.geometry[:2]

    def emit(context: Any, builder: Any, values: Any) -> Any:
        block = Block.unpack(builder, like, values[1])
        data = builder.inttoptr(split(builder, values[0]).data, BYTES)
        return block._replace(data=data, stride=block.columns).pack(builder)

    return Lowering(BlockType(like.element, Geometry(rows, columns, columns)), emit)


@builtin(_packed)
def packed(view: ArgumentView, like: Matrix) -> Any:
    """A view that `is_packed` as a block, for vector code."""
    return view


def _unless_never_passed(ws: Any, view: Any, *others: Any) -> Lowering | None:
    absent = view.entry == types.none
    return Lowering(types.boolean, lambda *_: ir.IntType(1)(0)) if absent else None


def if_passed(function: Function) -> Function:
    """Like `kernel`, for a test of (ws, view, …). A caller that passes None compiles none."""
    return define(function, _unless_never_passed, "alwaysinline")

"""Parts of a matrix, which stand in for slices in the kernel subset.

With a constant `count`, such as a size held by the workspace, a part has a constant shape and
gets vector code. With any other it gets the portable loops.
"""

from typing import Any

from llvmlite import ir
from numba import types

from . import internals
from .blocks import READABLE, Block, BlockType, Geometry, is_array
from .elements import BYTES, INDEX, size_of
from .kernel import Lowering, Specialiser, builtin, kernel
from .layout import CACHE_LINE, Matrix, Struct, padded_width


def _padding(block: BlockType, whole: int | None, size: int | None, at_end: bool) -> int:
    """Part of a stored row may overwrite padding only if it reaches enough of the row's own."""
    if whole is not None and size is not None and (at_end or size == whole):
        itemsize = size_of(block.element)
        if whole - size + padded_width(size, itemsize) <= padded_width(whole, itemsize):
            return block.geometry.padding
    return min(block.geometry.padding, READABLE)


def _slice(array: Any, count: Any, axis: int, skip: bool) -> Lowering:
    result = array.copy(layout="C" if array.layout == "C" and axis == 0 else "A")

    def emit(context: Any, builder: Any, values: Any) -> Any:
        parts = context.make_array(array)(context, builder, values[0])
        cut = context.cast(builder, values[1], count, types.int64)
        if skip:
            offset = builder.mul(cut, builder.extract_value(parts.strides, axis))
            data = builder.gep(builder.bitcast(parts.data, BYTES), [offset])
            parts.data = builder.bitcast(data, parts.data.type)
            cut = builder.sub(builder.extract_value(parts.shape, axis), cut)
        parts.nitems = builder.mul(cut, builder.extract_value(parts.shape, 1 - axis))
        parts.shape = builder.insert_value(parts.shape, cut, axis)
        return internals.borrowed(context, builder, result, parts)

    return Lowering(result, emit)


def _part(axis: int, skip: bool) -> Specialiser:
    name = ("rows", "columns")[axis]

    def specialise(block: Any, count: Any) -> Lowering | None:
        if is_array(block) and isinstance(count, types.Integer):
            return _slice(block, count, axis, skip)
        if not (isinstance(block, BlockType) and isinstance(count, types.Integer)):
            return None
        geometry = block.geometry
        whole, known = geometry[axis], getattr(count, "literal_value", None)
        size = known
        if skip:
            size = None if whole is None or known is None else whole - known
        along_rows = axis != geometry.transposed
        padding = _padding(block, whole, size, skip) if along_rows else geometry.padding
        result = block.reshaped(**{name: size}, padding=padding)

        def emit(context: Any, builder: Any, values: Any) -> Any:
            part = Block.unpack(builder, block, values[0])
            cut = context.cast(builder, values[1], count, types.int64)
            if skip:
                corner = (cut, INDEX(0)) if axis == 0 else (INDEX(0), cut)
                part = part._replace(data=part.address(builder, block, *corner))
                cut = builder.sub(part[1 + axis], cut)
            return part._replace(**{name: cut}).pack(builder)

        return Lowering(result, emit)

    return specialise


@builtin(_part(0, skip=False))
def first_rows(A: Matrix, count: int) -> Matrix:
    return A[:count]


@builtin(_part(0, skip=True))
def rows_from(A: Matrix, count: int) -> Matrix:
    return A[count:]


@builtin(_part(1, skip=False))
def first_columns(A: Matrix, count: int) -> Matrix:
    return A[:, :count]


@builtin(_part(1, skip=True))
def columns_from(A: Matrix, count: int) -> Matrix:
    return A[:, count:]


@kernel
def corner(A: Matrix, size: int) -> Matrix:
    return first_columns(first_rows(A, size), size)


def _either(flag: Any, first: Any, second: Any) -> Lowering:
    def emit(context: Any, builder: Any, values: Any) -> Any:
        chosen = context.cast(builder, values[0], flag, types.boolean)
        return builder.select(chosen, values[1], values[2])

    return Lowering(second, emit)


@builtin(_either)
def either(flag: int, if_true: Matrix, if_false: Matrix) -> Matrix:
    """Like `pick`, at run time and between matrices of one shape."""
    return if_true if flag else if_false


def _prefetch_bytes(builder: Any, data: Any, size: int) -> None:
    word = ir.IntType(32)
    kind = ir.FunctionType(ir.VoidType(), [data.type, word, word, word])
    function = internals.declare_function(builder.module, kind, "llvm.prefetch.p0")
    for offset in range(0, size, CACHE_LINE):
        builder.call(function, [builder.gep(data, [INDEX(offset)]), word(0), word(3), word(1)])


def _prefetch(matrix: Any) -> Lowering:
    rows, _, stride = matrix.geometry[:3]
    size = min(rows * stride * size_of(matrix.element), 16 * CACHE_LINE)

    def emit(context: Any, builder: Any, values: Any) -> None:
        _prefetch_bytes(builder, Block.unpack(builder, matrix, values[0]).data, size)

    return Lowering(types.none, emit)


def _prefetch_struct(struct: Any) -> Lowering:
    size = min(struct.layout.size, 32 * CACHE_LINE)

    def emit(context: Any, builder: Any, values: Any) -> None:
        _prefetch_bytes(builder, builder.extract_value(values[0], 0), size)

    return Lowering(types.none, emit)


@builtin(_prefetch_struct)
def prefetch_struct(struct: Struct) -> None:
    """Ask the cache for the start of a struct, which need not exist."""


@builtin(_prefetch)
def prefetch(matrix: Matrix) -> None:
    """Ask the cache for the start of a matrix that will soon be read."""


def _as_block(array: Any) -> Lowering | None:
    if not (isinstance(array, types.Array) and array.ndim == 2 and array.layout == "C"):
        return None

    def emit(context: Any, builder: Any, values: Any) -> Any:
        parts = context.make_array(array)(context, builder, values[0])
        rows, columns = (builder.extract_value(parts.shape, axis) for axis in range(2))
        nowhere = context.get_constant_null(types.voidptr)
        return Block(parts.data, rows, columns, columns, nowhere).pack(builder)

    return Lowering(BlockType(array.dtype, Geometry(None, None, None)), emit)


@builtin(_as_block)
def as_block(array: Matrix) -> Matrix:
    """A contiguous NumPy matrix, as the primitives take it."""
    return array


def _on_sizes(sign: int) -> Specialiser:
    def specialise(a: Any, b: Any) -> Lowering:
        known = isinstance(a, types.IntegerLiteral) and isinstance(b, types.IntegerLiteral)
        result = types.literal(a.literal_value + sign * b.literal_value) if known else types.int64
        return Lowering(
            result, lambda _, builder, values: (builder.add, builder.sub)[sign < 0](*values)
        )

    return specialise


@builtin(_on_sizes(+1))
def plus(a: int, b: int) -> int:
    """A sum of sizes that stays a compile-time constant, which a + b would not."""
    return a + b


@builtin(_on_sizes(-1))
def minus(a: int, b: int) -> int:
    return a - b


def _pick(flag: Any, *kinds: Any) -> Lowering:
    chosen = 0 if flag.literal_value else 1
    return Lowering(kinds[chosen], lambda context, builder, values: values[1 + chosen])


@builtin(_pick)
def pick(flag: int, if_true: Any, if_false: Any) -> Any:
    """Choose between two sizes or kernels by a constant, so that the other is never compiled."""
    return if_true if flag else if_false

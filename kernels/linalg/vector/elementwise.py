"""Vector versions of the entry-by-entry primitives, and transposition in registers."""

import operator
from collections.abc import Callable
from functools import partial
from itertools import product
from typing import Any

from numba import types

from ..._jit.blocks import WRITABLE, Block, Geometry
from ..._jit.elements import INDEX
from ..._jit.kernel import Lowering
from ..._jit.lanes import Lanes
from ..._jit.layout import Lifetime
from ..._jit.structs import StructType
from ..._jit.vectors import Code, Index, Rows, Strip, Value, first_of, generator
from .tiles import each_strip, store_tile, strips_between


def _copy(code: Code, target: Rows, source: Rows) -> None:
    each_strip(code, target, lambda i, strip: target.store(i, strip, source.load(i, strip)))


def _fill(code: Code, A: Rows, number: Value) -> None:
    each_strip(code, A, lambda i, strip: A.store(i, strip, number.broadcast(strip.width)))


def _fill_identity(code: Code, A: Rows) -> None:
    def store(i: Index, strip: Strip) -> None:
        on_diagonal = code.lane_numbers(strip.width).compare("==", i - strip.start)
        A.store(i, strip, code.constant(1, strip.width).where(on_diagonal, 0))

    each_strip(code, A, store)


def _scale(code: Code, C: Rows, A: Rows, factor: Value) -> None:
    each_strip(code, C, lambda i, strip: C.store(i, strip, A.load(i, strip) * factor))


def _combine(code: Code, C: Rows, A: Rows, B: Rows, how: Callable[[Value, Value], Value]) -> None:
    each_strip(code, C, lambda i, s: C.store(i, s, how(A.load(i, s), B.load(i, s))))


def _clip(code: Code, C: Rows, low: Rows, high: Rows) -> None:
    def store(i: Index, strip: Strip) -> None:
        value, least, most = (A.load(i, strip) for A in (C, low, high))
        value = least.where(value.compare("<", least), value)
        C.store(i, strip, most.where(most.compare("<", value), value))

    each_strip(code, C, store)


def transposed(vectors: list[Value], wanted: Strip, count: int) -> list[Value]:
    """The first `count` columns of a square of rows, each as a vector for the strip `wanted`."""
    size = max(wanted.width, vectors[0].width)
    square = [v.shuffle([j if j < v.width else None for j in range(size)]) for v in vectors]
    blank = Value(square[0].builder, square[0].ir.type(None))
    square += [blank] * (size - len(square))
    gap = 1
    while gap < size:
        for i in (i for i in range(size) if not i & gap):
            a, b = square[i], square[i + gap]
            square[i] = a.shuffle([size + j - gap if j & gap else j for j in range(size)], b)
            square[i + gap] = a.shuffle([size + j if j & gap else j + gap for j in range(size)], b)
        gap *= 2
    keep = [j if j < wanted.used else None for j in range(wanted.width)]
    return [vector.shuffle(keep) for vector in square[:count]]


def transpose_square(target: Rows, source: Rows, down: Strip, across: Strip) -> None:
    """Write the rows `down` and columns `across` of the source to their mirror image."""
    vectors = [source.load(down.start + i, across) for i in range(down.used)]
    for j, vector in enumerate(transposed(vectors, down, across.used)):
        target.store(across.start + j, down, vector)


def copy_transposed(code: Code, target: Rows, flipped: Rows) -> None:
    source = flipped.T

    def band(down: Strip) -> None:
        strips_between(code, 0, source.columns, partial(transpose_square, target, source, down))

    strips_between(code, 0, source.rows, band)


def mirrored(vectors: list[Value], strip: Strip) -> list[Value]:
    """The rows of a square on the diagonal, with its upper triangle copied into the lower."""
    columns = transposed(vectors, strip, strip.used)
    return [
        row.shuffle([j + strip.width * (j < i) for j in range(strip.width)], column)
        for i, (row, column) in enumerate(zip(vectors, columns, strict=True))
    ]


def mirror_rows(code: Code, A: Rows) -> None:
    def column(across: Strip) -> None:
        def above(start: Index) -> None:
            transpose_square(A, A, code.whole_strip(start), across)

        code.each(0, across.start, above, step=code.lanes)
        rows = [across.start + i for i in range(across.used)]
        for i, row in zip(rows, mirrored([A.load(i, across) for i in rows], across), strict=True):
            A.store(i, across, row)

    strips_between(code, 0, A.columns, column)


def _diagonal(code: Code, row: Rows, A: Rows) -> None:
    row.store_entries(0, [A[i, i] for i in range(row.columns)])


def _dot(code: Code, a: Rows, b: Rows) -> Value:
    sums = [(a.load(0, strip) * b.load(0, strip)).total(strip.used) for strip in a.strips]
    return sum(sums[1:], sums[0]) if sums else code.constant(0)


def _column_squares(code: Code, row: Rows, A: Rows, weights: Rows | None = None) -> None:
    def more(i: Index, sums: list[Value]) -> list[Value]:
        vectors = [A.load(i, strip) for strip in A.strips]
        pairs = zip(sums, vectors, strict=True)
        return [total.plus_product(v * weights[0, i] if weights else v, v) for total, v in pairs]

    sums = [code.constant(0, strip.width) for strip in A.strips]
    sums = code.fold(0, A.rows, sums, more, unroll=A.rows * len(sums) <= 32)
    store_tile(row, [0], A.strips, [sums])


def _column_products(code: Code, row: Rows, A: Rows, B: Rows) -> None:
    def more(i: Index, sums: list[Value]) -> list[Value]:
        pairs = zip(sums, A.strips, strict=True)
        return [total.plus_product(A.load(i, s), B.load(i, s)) for total, s in pairs]

    sums = [code.constant(0, strip.width) for strip in A.strips]
    sums = code.fold(0, A.rows, sums, more, unroll=A.rows * len(sums) <= 32)
    store_tile(row, [0], A.strips, [sums])


def _all_between(code: Code, A: Rows, low: Value, high: Value) -> Value:
    def inside(i: Index, strip: Strip) -> Value:
        vector = A.load(i, strip)
        return (vector >= low) & (vector <= high)

    def row(i: Index, masks: list[Value]) -> list[Value]:
        return [mask & inside(i, strip) for mask, strip in zip(masks, A.strips, strict=True)]

    masks = [code.true().broadcast(strip.width) for strip in A.strips]
    masks = code.fold(0, A.rows, masks, row, unroll=A.rows * len(masks) <= 32)
    verdict = code.true()
    for mask, strip in zip(masks, A.strips, strict=True):
        verdict &= mask.every(strip.used)
    return verdict


def _all_between_in_lanes(A: Any, low: Any, high: Any) -> Lowering | None:
    """One decision for the whole matrix, and not two for each entry."""
    if not isinstance(getattr(A, "element", None), Lanes) or None in A.geometry:
        return None

    def emit(context: Any, builder: Any, values: Any) -> Any:
        block = Block.unpack(builder, A, values[0])
        least, most = (Value(builder, builder.extract_value(bound, 0)) for bound in values[1:])
        mask = Code(builder, A.element.base).true().broadcast(A.element.count)
        for i, j in product(*map(range, A.geometry[:2])):
            address = block.address(builder, A, INDEX(i), INDEX(j))
            entry = Value(builder, builder.load(address, align=8))
            mask &= (entry >= least) & (entry <= most)
        return A.element.decide(builder, block.tally, mask.ir)

    return Lowering(types.boolean, emit)


def assign(target: Any, source: Any, only: Lifetime | None = None) -> Lowering | None:
    """Copy field by field in the shapes that were stored, so that values stay in registers."""
    if not (isinstance(target, StructType) and target == source):
        return None

    def emit(context: Any, builder: Any, values: Any) -> None:
        for name, base, field in target.layout.leaves():
            if only and target.layout.lifetime_of(name) is not only:
                continue
            code = Code(builder, types.float32 if field.dtype.itemsize == 4 else types.float64)
            rows, columns = field.slot.shape or (1, 1)
            parts = field.dtype.itemsize // code.itemsize
            geometry = Geometry(rows, columns * parts, field.stride * parts, WRITABLE)
            bases = (builder.extract_value(value, 0) for value in values)
            starts = (builder.gep(b, [INDEX(base + field.offset)], inbounds=True) for b in bases)
            _copy(code, *(Rows(code, start, geometry) for start in starts))

    return Lowering(types.none, emit)


copy = first_of(generator(_copy, along_rows=[0, 1]), generator(copy_transposed, along_rows=[0]))
fill = generator(_fill, along_rows=[0], reals=[1])
add = generator(_combine, along_rows=[0, 1, 2], how=operator.add)
subtract = generator(_combine, along_rows=[0, 1, 2], how=operator.sub)
maximum = generator(_combine, along_rows=[0, 1, 2], how=lambda a, b: a.apply("maxnum", b))
clip = generator(_clip, along_rows=[0, 1, 2])
divide = generator(_combine, along_rows=[0, 1, 2], how=operator.truediv)
scale = generator(_scale, along_rows=[0, 1], reals=[2])
mirror = generator(mirror_rows, along_rows=[0])
diagonal = generator(_diagonal, along_rows=[0, 1])
dot = generator(_dot, along_rows=[0, 1], returns=float)
all_between = first_of(
    generator(_all_between, along_rows=[0], returns=types.boolean), _all_between_in_lanes
)
fill_identity = generator(_fill_identity, along_rows=[0])
column_squares = generator(_column_squares, along_rows=[0, 1])
column_products = generator(_column_products, along_rows=[0, 1, 2])

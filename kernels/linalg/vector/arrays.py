"""Vector code for a caller's arrays, whose sizes are known only at run time.

A row is covered by whole vectors, and then by at most one of each narrower width.
"""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from numba import types

from ..._jit.blocks import Geometry, is_array
from ..._jit.elements import BYTES
from ..._jit.kernel import Lowering, Specialiser
from ..._jit.vectors import Code, Index, Rows, Strip, Value, operand
from .substitution import solve_tile
from .tiles import accumulate, load_tile, store_tile

_HEIGHTS = 4, 1  # of a tile, in rows


class _Array(Rows):
    def __init__(self, code: Code, parts: Any) -> None:
        super().__init__(code, parts.data, Geometry(0, 0, 0))
        builder = code.builder
        self.shape, self._steps = (
            [Value(builder, builder.extract_value(pair, axis)) for axis in range(2)]
            for pair in (parts.shape, parts.strides)
        )

    def _entry(self, row: Index, column: Index) -> Any:
        offset, builder = self._steps[0] * row + self._steps[1] * column, self.code.builder
        address = builder.gep(builder.bitcast(self.data, BYTES), [operand(offset)])
        return builder.bitcast(address, self.data.type)


def _cover(
    code: Code, count: Value, sizes: Sequence[int], body: Callable[[int, Index], object]
) -> None:
    """Run `body(size, start)` up to `count`, with each of some powers of 2 while it fits."""
    start: Index = 0
    for size in sizes:
        code.each(start, stop := count & -size, partial(body, size), step=size)
        start = stop


def _each_tile(code: Code, C: _Array, body: Callable[[list[Index], list[Strip]], object]) -> None:
    def panel(width: int, start: Index) -> None:
        def tile(height: int, top: Index) -> None:
            body([top + i for i in range(height)], [Strip(start, width, width)])

        _cover(code, C.shape[0], _HEIGHTS, tile)

    _cover(code, C.shape[1], [code.lanes >> i for i in range(code.lanes.bit_length())], panel)


def _copy(code: Code, target: _Array, source: _Array) -> None:
    def tile(rows: list[Index], strips: list[Strip]) -> None:
        store_tile(target, rows, strips, load_tile(source, rows, strips))

    _each_tile(code, target, tile)


def _product(code: Code, C: _Array, *operands: _Array, sign: int) -> None:
    A, B = operands[-2:]

    def tile(rows: list[Index], strips: list[Strip]) -> None:
        zeros = [[code.constant(0, strips[0].width)] for _ in rows]
        sums = load_tile(operands[0], rows, strips) if sign else zeros
        sums = accumulate(code, sums, sign or 1, A, B, rows, strips, (0, A.shape[1]), False)
        store_tile(C, rows, strips, sums)

    _each_tile(code, C, tile)


def _substitute(code: Code, X: _Array, T: _Array, B: _Array, backward: bool) -> None:
    def order(i: Index) -> Index:
        return X.shape[0] - 1 - i if backward else i

    _each_tile(code, X, partial(solve_tile, code, X, T, B, B, order=order))


def _on_arrays(generate: Callable[..., None], *along_rows: int, **options: Any) -> Specialiser:
    """Offer `generate` where the arrays at `along_rows` are contiguous by rows."""

    def specialise(*arrays: Any) -> Lowering | None:
        alike = all(is_array(A) and A.dtype == arrays[0].dtype for A in arrays)
        if not (alike and all(arrays[i].layout == "C" for i in along_rows)):
            return None

        def emit(context: Any, builder: Any, values: Any) -> None:
            code, pairs = Code(builder, arrays[0].dtype), zip(arrays, values, strict=True)
            parts = (context.make_array(kind)(context, builder, value) for kind, value in pairs)
            generate(code, *(_Array(code, each) for each in parts), **options)

        return Lowering(types.none, emit)

    return specialise


copy = _on_arrays(_copy, 0, 1)


def product(sign: int = 0) -> Specialiser:
    return _on_arrays(_product, *([0, 1, 3] if sign else [0, 2]), sign=sign)


def substitution(backward: bool) -> Specialiser:
    return _on_arrays(_substitute, 0, 2, backward=backward)

"""The matrix product: entries of A broadcast against rows of B, a tile of C in registers."""

from collections.abc import Sequence

from ..._compiler.kernel import Specialiser
from ..._compiler.vectors import Code, Index, Rows, Strip, generator
from .elementwise import mirror_rows
from .tiles import UNROLL, accumulate, load_tile, panels, row_blocks, store_tile, tile_shape


def _product(code: Code, C: Rows, *operands: Rows, sign: int, symmetric: bool) -> None:
    A, B = operands[-2:]
    unroll = C.rows * len(C.strips) * A.columns <= UNROLL

    def tile(rows: Sequence[Index], strips: Sequence[Strip]) -> None:
        first = 0
        if sign:
            sums = load_tile(operands[0], rows, strips)
        elif A.columns:
            sums = [[A[i, 0] * B.load(0, strip) for strip in strips] for i in rows]
            first = 1
        else:
            sums = [[code.constant(0, strip.width) for strip in strips] for _ in rows]
        sums = accumulate(code, sums, sign or 1, A, B, rows, strips, (first, A.columns), unroll)
        store_tile(C, rows, strips, sums)

    def rectangle(start: int, stop: int, strips: Sequence[Strip]) -> None:
        down, across = tile_shape(code, stop - start, len(strips))

        def panel(group: list[Strip]) -> None:
            row_blocks(code, start, stop, down, lambda rows: tile(rows, group), unroll)

        panels(code, strips, across, panel)

    if not symmetric:
        rectangle(0, C.rows, C.strips)
        return
    for number, strip in enumerate(C.strips):
        start = number * code.lanes
        rectangle(start, start + strip.used, C.strips[number:])
    mirror_rows(code, C)


def product(sign: int = 0, symmetric: bool = False) -> Specialiser:
    """C = A B for sign 0, and otherwise C = D + sign · A B."""
    along_rows = [0, 1, 3] if sign else [0, 2]
    return generator(_product, along_rows=along_rows, sign=sign, symmetric=symmetric)

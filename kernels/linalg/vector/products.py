"""The matrix product: entries of A broadcast against rows of B, a tile of C in registers."""

import operator
from collections.abc import Sequence
from functools import partial, reduce

from ..._jit.kernel import Specialiser
from ..._jit.vectors import Code, Index, Rows, Strip, Value, generator
from .elementwise import mirror_rows, transpose_square
from .tiles import UNROLL, Tile, accumulate, load_tile, panels, row_blocks, store_tile, tile_shape

# By the multiply-adds in the product of two squares. Up to the first, a symmetric result is
# computed whole, and up to the second it keeps the roundoff in its blocks on the diagonal.
_WHOLE, _UNMIRRORED = 128, 512
_BROADCASTS = 25  # from this many entries of A, to load them is quicker than to shuffle them


def _work(square: Rows) -> int:
    return square.rows**2 * len(square.strips)


class _Upper(Rows):
    """A symmetric matrix read from its upper triangle, and for its lower through `twin`."""

    def __init__(self, A: Rows, twin: Rows) -> None:
        super().__init__(A.code, A.data, A.geometry)
        self.twin = twin

    def __getitem__(self, at: tuple[Index, Index]) -> Value:
        return self.twin[at[::-1]] if at[0] > at[1] else super().__getitem__(at)


def _first_nonzero(code: Code, A: Rows, rows: Sequence[Index]) -> Value:
    """The first column of a strip, left of which these rows are zero."""
    last = A.strips[-1].start

    def test(start: Index) -> None:
        zeros = (A.load(i, code.whole_strip(start)).compare("==", 0) for i in rows)
        unless(reduce(operator.and_, zeros).every(code.lanes), start)

    with code.early_exits() as (unless, outcome):
        code.each(0, last, test, step=code.lanes)
        unless(None, last)
    return outcome[0]


def _product(code: Code, C: Rows, *operands: Rows, sign: int, symmetric: str, zeros: str) -> None:
    depth = operands[-2].columns
    from_upper = symmetric == "A" and _work(operands[-2]) <= _UNMIRRORED
    unroll = from_upper or C.rows * len(C.strips) * depth <= UNROLL
    # LLVM would keep operands in registers from one product to the next, and spill them.
    crowded = max(C.rows, C.columns, depth) > code.lanes

    def part(
        rows: Sequence[Index], strips: Sequence[Strip], start: Index, stop: int, addend: bool
    ) -> Tile:
        A, B = operands[-2:]
        # In an update's difference, A is ready long before B.
        if crowded or C.rows * depth >= _BROADCASTS or (sign < 0 and symmetric == "C"):
            A = A.from_memory()
        if from_upper:
            A = _Upper(A, A.from_memory() if crowded else A)
        if addend:
            sums = load_tile(operands[0], rows, strips)
        elif stop:
            vectors = [B.load(start, strip) for strip in strips]
            factors = [-A[i, start] if sign < 0 else A[i, start] for i in rows]
            sums = [[factor * vector for vector in vectors] for factor in factors]
            start = start + 1
        else:
            sums = [[code.constant(0, strip.width) for strip in strips] for _ in rows]
        return accumulate(code, sums, sign or 1, A, B, rows, strips, (start, stop), unroll)

    def tile(rows: Sequence[Index], strips: Sequence[Strip]) -> None:
        # A small tile would wait on its own additions, so it sums two halves side by side.
        # In an update's difference the last term comes late, so that keeps its order.
        narrow = sum(max(strip.width, code.lanes // 2) for strip in strips) * len(rows)
        split = not zeros and sign >= 0 and depth >= 4 and narrow < 4 * code.lanes
        start = rows[0] if zeros == "triangle" else 0
        if zeros == "stairs":
            start = _first_nonzero(code, operands[-2], rows)
        sums = part(rows, strips, start, depth // 2 if split else depth, sign != 0)
        if split:
            others = part(rows, strips, depth // 2, depth, False)
            sums = [list(map(operator.add, *pair)) for pair in zip(sums, others, strict=True)]
        store_tile(C, rows, strips, sums)

    down, across = tile_shape(code, C.rows, len(C.strips))

    def panel(strips: list[Strip]) -> None:
        row_blocks(code, 0, C.rows, down, lambda rows: tile(rows, strips), unroll)

    def upper_panel(strips: list[Strip]) -> None:
        """Rows above the panel's second strip are full, and then it narrows strip by strip."""
        height = min(code.lanes, 8 if code.registers > 16 else 4)
        for number, strip in enumerate(strips):
            whole = strip.start + strip.used // height * height

            def block(i: Index, count: int = height, rest: list[Strip] = strips[number:]) -> None:
                tile([i + k for k in range(count)], rest)

            code.each(strip.start if number else 0, whole, block, step=height, unroll=unroll)
            if strip.used % height:
                block(whole, strip.used % height)

    def lower_blocks() -> None:
        """The rows of each strip, as far as the diagonal. This spares most of a thin last strip."""
        for number, strip in enumerate(C.strips):
            height, width = tile_shape(code, strip.used, number + 1)
            top = number * code.lanes
            for first in range(0, number + 1, width):
                strips = C.strips[first : min(first + width, number + 1)]
                body = partial(tile, strips=strips)
                row_blocks(code, top, top + strip.used, height, body, True)
        for number, strip in enumerate(C.strips):
            for left in C.strips[:number]:
                transpose_square(C, C, strip, left)

    if symmetric != "C" or _work(C) <= _WHOLE:
        panels(code, C.strips, across, panel)
    elif _work(C) <= _UNMIRRORED:
        lower_blocks()
    else:
        panels(code, C.strips, 3, upper_panel)
        mirror_rows(code, C)


def product(sign: int = 0, symmetric: str = "", zeros: str = "") -> Specialiser:
    """C = A B for sign 0, and otherwise C = D + sign · A B. `symmetric` names C or A.

    `zeros` says where A has those: below an upper "triangle", or perhaps below some "stairs".
    """
    along_rows = [0, 1, 3] if sign else [0, 1, 2] if zeros == "stairs" else [0, 2]
    return generator(_product, along_rows=along_rows, sign=sign, symmetric=symmetric, zeros=zeros)

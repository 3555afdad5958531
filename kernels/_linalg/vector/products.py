"""The matrix product: entries of A broadcast against rows of B, a tile of C in registers."""

import operator
from collections.abc import Sequence

from ..._compiler.kernel import Specialiser
from ..._compiler.vectors import Code, Index, Rows, Strip, Value, generator
from .elementwise import mirror_rows
from .tiles import UNROLL, Tile, accumulate, load_tile, panels, row_blocks, store_tile, tile_shape


def _is_small(square: Rows) -> bool:
    """Whether to compute all of a symmetric matrix, since mirroring half would take longer."""
    return square.rows**2 * len(square.strips) <= UNROLL


class _Upper(Rows):
    def __getitem__(self, at: tuple[Index, Index]) -> Value:
        return super().__getitem__((min(at), max(at)))  # type: ignore[type-var]


def _product(code: Code, C: Rows, *operands: Rows, sign: int, symmetric: str, upper: bool) -> None:
    A, B = operands[-2:]
    unroll = C.rows * len(C.strips) * A.columns <= UNROLL
    if symmetric == "A" and _is_small(A) and unroll:
        A = _Upper(code, A.data, A.geometry)

    if sign < 0 and symmetric == "C":
        A = A.from_memory()  # in an update it is ready long before B

    def part(
        rows: Sequence[Index], strips: Sequence[Strip], start: Index, stop: int, addend: bool
    ) -> Tile:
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
        depth = A.columns
        # A small tile would wait on its own additions, so it sums two halves side by side.
        # In an update's difference the last term comes late, so that keeps its order.
        narrow = sum(max(strip.width, code.lanes // 2) for strip in strips) * len(rows)
        split = not upper and sign >= 0 and depth >= 4 and narrow < 4 * code.lanes
        sums = part(
            rows, strips, rows[0] if upper else 0, depth // 2 if split else depth, sign != 0
        )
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

    if symmetric == "C" and not _is_small(C):
        panels(code, C.strips, 3, upper_panel)
        mirror_rows(code, C)
    else:
        panels(code, C.strips, across, panel)


def product(sign: int = 0, symmetric: str = "", upper: bool = False) -> Specialiser:
    """C = A B for sign 0, and otherwise C = D + sign · A B. `symmetric` names C or A.

    `upper` says that A is upper triangular.
    """
    along_rows = [0, 1, 3] if sign else [0, 2]
    return generator(_product, along_rows=along_rows, sign=sign, symmetric=symmetric, upper=upper)

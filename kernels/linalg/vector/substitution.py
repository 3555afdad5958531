"""Triangular solves: a product with the rows already solved, then a triangle in registers."""

from collections.abc import Callable, Sequence

from ..._jit.kernel import Specialiser
from ..._jit.vectors import Code, Index, Rows, Strip, Value, first_of, generator
from .tiles import UNROLL, accumulate, load_tile, panels, row_blocks, store_tile, tile_shape


def solve_tile(
    code: Code,
    X: Rows,
    T: Rows,
    B: Rows,
    undivided: Rows,
    block: Sequence[Index],
    strips: Sequence[Strip],
    order: Callable[[Index], Index] = lambda i: i,
) -> None:
    """Solve T X = B for a block of rows, given those before it in `order`."""
    rows = [order(i) for i in block]
    unroll = isinstance(block[0], int) and len(block) * len(strips) * block[0] <= UNROLL // 2
    tile = load_tile(B, rows, strips)
    tile = accumulate(code, tile, -1, T, X, rows, strips, (0, block[0]), unroll, order)
    for r, row in enumerate(rows):
        if 0 < X.rows * len(X.strips) <= 4:  # an array's sizes count as 0
            solved = [vector / T[row, row] for vector in tile[r]]
        else:  # the divider would limit the speed
            reciprocal = 1 / T[row, row]
            solved = [vector * reciprocal for vector in tile[r]]
        store_tile(undivided, [row], strips, [tile[r]])
        store_tile(X, [row], strips, [solved])
        for later in range(r + 1, len(rows)):
            factor = T[rows[later], row]
            tile[later] = [
                v.minus_product(factor, x) for v, x in zip(tile[later], solved, strict=True)
            ]


def _by_rows(code: Code, X: Rows, T: Rows, B: Rows, backward: bool) -> None:
    down, across = tile_shape(code, X.rows, len(X.strips))

    def order(i: Index) -> Index:
        return X.rows - 1 - i if backward else i

    def panel(strips: list[Strip]) -> None:
        def tile(block: list[Index]) -> None:
            solve_tile(code, X, T, B, B, block, strips, order)

        row_blocks(code, 0, X.rows, down, tile, unroll=X.rows * len(X.strips) <= 32)

    panels(code, X.strips, across, panel)


def _row_in_scalars(code: Code, x: Rows, b: Rows, U: Rows, unit: bool) -> None:
    solved: list[Value] = []
    for j in range(x.columns):
        rest = b[0, j]
        for k, earlier in enumerate(solved):
            rest = rest.minus_product(U[k, j], earlier)
        # The reciprocal need not wait for the entries before this one.
        solved.append(rest if unit else rest * (1 / U[j, j]) if j else rest / U[j, j])
    x.store_entries(0, solved)


def _row_in_vectors(code: Code, x: Rows, b: Rows, U: Rows, unit: bool) -> None:
    rest = [b.load(0, strip) for strip in x.strips]
    solved = []
    for k in range(x.columns):
        number, lane = divmod(k, code.lanes)
        entry = rest[number].lane(lane)
        solved.append(entry if unit else entry * (1 / U[k, k]))
        for other in range(number, len(rest)):
            rest[other] = rest[other].minus_product(solved[k], U.load(k, x.strips[other]))
    x.store_entries(0, solved)


def substitution(backward: bool) -> Specialiser:
    return generator(_by_rows, along_rows=[0, 2], backward=backward)


def row_solver(unit: bool) -> Specialiser:
    rows = [0, 1, 2]
    return first_of(
        generator(_row_in_scalars, along_rows=rows, when=lambda x, b, U: U.rows <= 8, unit=unit),
        generator(_row_in_vectors, along_rows=rows, when=lambda x, b, U: U.rows <= 64, unit=unit),
    )

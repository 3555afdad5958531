"""Triangular solves: a product with the rows already solved, then a triangle in registers."""

from collections.abc import Callable, Sequence

from ..._compiler.kernel import Specialiser
from ..._compiler.vectors import Code, Index, Rows, Strip, Value, either, generator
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
        if X.rows <= code.lanes:
            solved = [vector / T[row, row] for vector in tile[r]]
        else:  # the divider would limit the speed
            reciprocal = 1 / T[row, row]
            solved = [vector * reciprocal for vector in tile[r]]
        store_tile(undivided, [row], strips, [tile[r]])
        store_tile(X, [row], strips, [solved])
        for later in range(r + 1, len(rows)):
            factor = T[rows[later], row]
            tile[later] = [v.minus_product(factor, x) for v, x in zip(tile[later], solved, strict=True)]


def _by_rows(code: Code, X: Rows, T: Rows, B: Rows, backward: bool) -> None:
    down, across = tile_shape(code, X.rows, len(X.strips))

    def order(i: Index) -> Index:
        return X.rows - 1 - i if backward else i

    def panel(strips: list[Strip]) -> None:
        def tile(block: list[Index]) -> None:
            solve_tile(code, X, T, B, B, block, strips, order)

        row_blocks(code, 0, X.rows, down, tile, unroll=X.rows * len(X.strips) <= 32)

    panels(code, X.strips, across, panel)


def _short_column(code: Code, x: Rows, T: Rows, b: Rows, backward: bool) -> None:
    """Solve in scalars, since T has just been written that way."""
    order = list(range(x.rows))[:: -1 if backward else 1]
    rest = {i: b[i, 0] for i in order}
    solved: dict[int, Value] = {}
    for i in order:
        for k in solved:
            rest[i] = rest[i].minus_product(T[i, k], solved[k])
        solved[i] = rest[i] / T[i, i]
    for target, values in ((b, rest), (x, solved)):
        target.T.store_entries(0, [values[i] for i in range(x.rows)])


def _one_column(code: Code, column: Rows, flipped: Rows, rest: Rows, backward: bool) -> None:
    """Solve for a vector that is stored as a row, against a triangle stored transposed."""
    x, T, b = column.T, flipped.T, rest.T
    vectors = [b.load(0, strip) for strip in x.strips]
    numbers = range(len(vectors))
    for number in reversed(numbers) if backward else numbers:
        strip = x.strips[number]
        solved = undivided = code.constant(0, strip.width)
        for lane in reversed(range(strip.used)) if backward else range(strip.used):
            k = strip.start + lane
            entry = vectors[number].lane(lane)
            # The reciprocal does not wait for the entries before this one.
            quotient = entry / T[k, k] if x.columns <= code.lanes else entry * (1 / T[k, k])
            solved, undivided = solved.with_lane(lane, quotient), undivided.with_lane(lane, entry)
            for other in range(number + 1) if backward else numbers[number:]:
                vectors[other] = vectors[other].minus_product(quotient, T.load(k, x.strips[other]))
        b.store(0, strip, undivided)
        x.store(0, strip, solved)


def _column_up_to(size: int) -> Callable[..., bool]:
    return lambda X, T, B: (
        X.columns == 1 and X.rows <= size and X.transposed and T.transposed and B.transposed
    )


def substitution(backward: bool) -> Specialiser:
    return either(
        generator(_by_rows, along_rows=[0, 2], backward=backward),
        generator(_short_column, along_rows=[], when=_column_up_to(8), backward=backward),
        generator(_one_column, along_rows=[], when=_column_up_to(64), backward=backward),
    )

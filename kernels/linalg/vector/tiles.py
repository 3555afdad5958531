"""Cutting matrices into tiles that fit the registers, and the product that fills a tile."""

from collections.abc import Callable, Sequence

from ..._jit.vectors import Code, Index, Rows, Strip, Value

# Up to this many vector operations, a primitive is written out without loops.
UNROLL = 200

Tile = list[list[Value]]  # by row, then by strip


def tile_shape(code: Code, rows: int, strips: int) -> tuple[int, int]:
    """How many rows and strips to accumulate at once, leaving registers for the operands."""
    widest = 4 if code.registers > 16 else 3
    if rows <= 2:
        widest *= 2
    across = strips if strips <= widest else 3
    most = min(12, max(1, (code.registers - across - 1) // max(across, 1)))
    blocks = -(-rows // most)
    return -(-rows // max(blocks, 1)), across


def row_blocks(
    code: Code,
    start: int,
    stop: int,
    size: int,
    body: Callable[[list[Index]], object],
    unroll: bool,
) -> None:
    """Run `body` on the row numbers of each block of `size` rows, then on those left over."""
    if start >= stop:
        return
    whole = stop - (stop - start) % size
    code.each(start, whole, lambda i: body([i + k for k in range(size)]), step=size, unroll=unroll)
    if whole < stop:
        body(list(range(whole, stop)))


def panels(
    code: Code, strips: Sequence[Strip], size: int, body: Callable[[list[Strip]], object]
) -> None:
    """Run `body` on each group of `size` neighbouring strips, then on those left over."""
    if not strips:
        return
    lanes, first = code.lanes, strips[0].start
    assert isinstance(first, int)
    groups = sum(strip.used == lanes for strip in strips) // size

    def group(start: Index) -> None:
        body([code.whole_strip(start + i * lanes) for i in range(size)])

    code.each(first, first + groups * size * lanes, group, step=size * lanes)
    if rest := list(strips[groups * size :]):
        body(rest)


def panels_between(
    code: Code, start: Index, stop: int, sizes: Sequence[int], body: Callable[[list[Strip]], object]
) -> None:
    """Like `panels` for whole strips from a variable column, with each of `sizes` while it fits."""
    left = [code.index(start)]
    for size in sizes:
        width = size * code.lanes

        def group(first: Index, _: list[Value], width: int = width) -> list[Value]:
            body([code.whole_strip(first + i) for i in range(0, width, code.lanes)])
            return [code.index(first + width)]

        left = code.fold(left[0], stop - width + 1, left, group, step=width)


def strips_between(code: Code, start: Index, stop: int, body: Callable[[Strip], object]) -> None:
    """Run `body` on each strip from column `start`, a multiple of the lanes, to column `stop`."""
    whole = stop - stop % code.lanes
    code.each(start, whole, lambda first: body(code.whole_strip(first)), step=code.lanes)
    if whole < stop:
        body(code.strips(stop)[-1])


def each_strip(code: Code, A: Rows, body: Callable[[Index, Strip], object]) -> None:
    """Run `body` on every strip of every row."""

    def row(i: Index) -> None:
        for strip in A.strips:
            body(i, strip)

    code.each(0, A.rows, row, unroll=A.rows * len(A.strips) <= 32)


def clear_before(code: Code, A: Rows, row: Index, strip: Strip) -> None:
    """Zero the strips of a row that lie left of `strip`."""

    def clear(start: Index) -> None:
        A.store(row, code.whole_strip(start), code.constant(0, code.lanes))

    code.each(0, strip.start, clear, step=code.lanes, unroll=len(A.strips) <= 16)


def load_tile(A: Rows, rows: Sequence[Index], strips: Sequence[Strip]) -> Tile:
    return [[A.load(i, strip) for strip in strips] for i in rows]


def store_tile(A: Rows, rows: Sequence[Index], strips: Sequence[Strip], tile: Tile) -> None:
    for i, vectors in zip(rows, tile, strict=True):
        for strip, vector in zip(strips, vectors, strict=True):
            A.store(i, strip, vector)


def accumulate(
    code: Code,
    tile: Tile,
    sign: int,
    A: Rows,
    B: Rows,
    rows: Sequence[Index],
    strips: Sequence[Strip],
    span: tuple[Index, Index],
    unroll: bool,
    order: Callable[[Index], Index] = lambda k: k,
) -> Tile:
    """Add ± A[rows, k] B[k, strips] to a tile, for k = order(i) and each i in `span`."""
    across = len(strips)

    def term(i: Index, sums: list[Value]) -> list[Value]:
        k = order(i)
        vectors = [B.load(k, strip) for strip in strips]
        results = []
        for r, row in enumerate(rows):
            factor = A[row, k] if sign > 0 else -A[row, k]
            results += [sums[r * across + c].plus_product(factor, b) for c, b in enumerate(vectors)]
        return results

    sums = code.fold(*span, [v for row in tile for v in row], term, unroll=unroll)
    return [sums[i : i + across] for i in range(0, len(sums), across)]

"""Householder reflections along rows.

With a the column to be cleared and r its rows, w = Σ aᵢ rᵢ holds the column's squared norm in
one lane and its product with every other column in the rest. For s = ±‖a‖, signed like the
pivot a₀, the pivot row becomes −w / s, and each other row loses aᵢ (w + s r₀) / (s² + s a₀).
"""

from collections.abc import Sequence

from numba import types

from ..._compiler.numbers import CONSTANTS
from ..._compiler.vectors import Code, Exit, Index, Rows, Strip, Value, generator

Piece = tuple[Rows, Strip]

# Up to this many vector operations, all reflections are written out without loops.
UNROLL = 700


def _weighted_sum(
    code: Code, A: Rows, k: Index, count: Index, pieces: Sequence[Piece]
) -> list[Value]:
    """Σ A[i, k] · row i, over `count` rows from k."""
    across = len(pieces)

    def first(i: Index) -> list[Value]:
        return [A[k + i, k] * matrix.load(k + i, strip) for matrix, strip in pieces]

    def more(i: Index, sums: list[Value]) -> list[Value]:
        terms = zip(sums, pieces, strict=True)
        return [
            s.plus_product(A[k + i, k], matrix.load(k + i, strip)) for s, (matrix, strip) in terms
        ]

    if not isinstance(count, int):
        return code.fold(1, count, first(0), more)
    # Several partial sums hide the latency of the additions.
    ways = max(1, min(count // 3, 4, -(-8 // across)))

    def group(i: Index, sums: list[Value]) -> list[Value]:
        return [v for w in range(ways) for v in more(i + w, sums[w * across : (w + 1) * across])]

    whole = count - count % ways
    sums = [v for w in range(ways) for v in first(w)]
    sums = code.fold(ways, whole, sums, group, step=ways, unroll=count * across <= 40)
    parts = [sums[w * across : (w + 1) * across] for w in range(ways)]
    for i in range(whole, count):
        parts[i - whole] = more(i, parts[i - whole])
    while len(parts) > 1:
        parts.insert(0, [a + b for a, b in zip(parts.pop(), parts.pop(), strict=True)])
    return parts[0]


def _reflect(
    code: Code,
    A: Rows,
    k: Index,
    count: Index,
    pieces: list[Piece],
    unless: Exit,
) -> None:
    """Clear column k below the diagonal. The first piece holds that column."""
    most = code.registers // 2 - 2
    passes = [pieces[i : i + most] for i in range(0, len(pieces), most)]
    home = pieces[0][1]
    lane = k - home.start
    leading = _weighted_sum(code, A, k, count, passes[0])
    square = leading[0].lane(lane)
    low, high = (float(CONSTANTS[f"{end}_square"](code.limits)) for end in ("smallest", "largest"))
    unless((square >= low) & (square <= high), k)
    pivot = A[k, k]
    norm = square.apply("sqrt").apply("copysign", pivot)
    half_square = square.plus_product(norm, pivot)
    to_pivot_row = -1 / norm

    def update(group: list[Piece], sums: list[Value]) -> None:
        steps = []
        for (matrix, strip), total in zip(group, sums, strict=True):
            step = total.plus_product(norm, matrix.load(k, strip))
            steps.append(step * (1 / half_square))
            row = total * to_pivot_row
            if strip is home:
                row = row.where(code.lane_numbers(strip.width) >= lane, 0)
            matrix.store(k, strip, row)

        def other_row(i: Index) -> None:
            factor = A[k + i, k]
            for (matrix, strip), step in zip(group, steps, strict=True):
                matrix.store(k + i, strip, matrix.load(k + i, strip).minus_product(factor, step))

        code.each(1, count, other_row, unroll=isinstance(count, int) and count * len(group) <= 40)

    # The first pass overwrites column k, so it is finished last.
    for group in passes[1:]:
        update(group, _weighted_sum(code, A, k, count, group))
    update(passes[0], leading)
    for strip in A.strips[: A.strips.index(home)]:
        A.store(k, strip, code.constant(0, strip.width))


def _reflect_columns(code: Code, A: Rows, carried: Rows, band: int) -> Value:
    columns = min(A.rows - 1, A.columns)
    size = min(band + 1, A.rows) * (len(A.strips) + len(carried.strips))
    unroll = columns * size <= UNROLL // 2
    full = max(0, A.rows - band)  # the columns before this one have the whole band below them

    def strip_of_columns(number: int, unless: Exit) -> None:
        pieces = [(A, s) for s in A.strips[number:]] + [(carried, s) for s in carried.strips]
        start = number * code.lanes
        stop = min(start + code.lanes, columns)
        middle = min(max(full, start), stop)
        code.each(
            start, middle, lambda k: _reflect(code, A, k, band + 1, pieces, unless), unroll=unroll
        )
        code.each(
            middle, stop, lambda k: _reflect(code, A, k, A.rows - k, pieces, unless), unroll=unroll
        )

    with code.early_exits() as (unless, outcome):
        for number in range(-(-columns // code.lanes)):
            strip_of_columns(number, unless)
        if columns < A.columns:  # the last row needs no reflection, but holds roundoff
            code.each(0, columns, lambda j: A.__setitem__((columns, j), code.constant(0)))
        unless(None, columns)
    return outcome[0]


reflect_columns = generator(
    _reflect_columns,
    along_rows=[0, 1],
    returns=types.int64,
    when=lambda A, carried, band: band is not None,
)

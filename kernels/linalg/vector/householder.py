"""Householder reflections along rows.

With a the column to be cleared and r its rows, w = Σ aᵢ rᵢ holds the column's squared norm in
one lane and its product with every other column in the rest. For s = ±‖a‖, signed like the
pivot a₀, the pivot row becomes −w / s, and each other row loses aᵢ (w + s r₀) / (s² + s a₀).

Only the home strip, which holds the column, is on the path from one square root to the next.
So the other strips lag one reflection behind. They catch up, and form their next w in the same
pass, while the square root and the division are under way.
"""

from collections.abc import Callable, Sequence
from functools import partial

from numba import types

from ..._jit.numbers import CONSTANTS
from ..._jit.vectors import Code, Exit, Index, Rows, Strip, Value, generator
from .blocked import reflect_blocks
from .small_reflections import is_small, reflect_small
from .tiles import clear_before, panels

Piece = tuple[Rows, Strip]

# Up to this many vector updates, all reflections are written out without loops.
UNROLL = 350
# Up to this many, so is one pass over the rows.
UNROLL_PASS = 32
# Up to this many strips from a home on, reflections are taken one by one and not in blocks.
_FEW_STRIPS = 4


def _most_lagging(code: Code) -> int:
    """Each lagging strip holds two registers."""
    return code.registers // 2 - 2


class _Reflector:
    """Emits the reflections for the columns of one strip of A, their home."""

    def __init__(
        self, code: Code, A: Rows, carried: Rows, home: int, band: int, unless: Exit
    ) -> None:
        self.code, self.A, self.band, self.unless = code, A, band, unless
        self.home, self.start = A.strips[home], home * code.lanes
        right = [(A, s) for s in A.strips[home + 1 :]] + [(carried, s) for s in carried.strips]
        most = _most_lagging(code)
        self.lagging = right[-most:]
        self.surplus = [(M, [s for N, s in right[:-most] if N is M]) for M in (A, carried)]

    def _each_surplus(self, body: Callable[[list[Piece]], None]) -> None:
        """Run `body` on groups of the strips right of the home that have no registers to lag in."""

        def of(matrix: Rows) -> Callable[[list[Strip]], None]:
            return lambda strips: body([(matrix, strip) for strip in strips])

        for matrix, strips in self.surplus:
            panels(self.code, strips, _most_lagging(self.code), of(matrix))

    def _sums(
        self, k: Index, count: Index, across: int, rows: Callable[[Index], list[Value]]
    ) -> list[Value]:
        """Σ A[i, k] · rows(i), over `count` rows from k."""
        A = self.A

        def first(i: Index) -> list[Value]:
            return [A[k + i, k] * vector for vector in rows(k + i)]

        def more(i: Index, sums: list[Value]) -> list[Value]:
            vectors, factor = rows(k + i), A[k + i, k]
            return [s.plus_product(factor, v) for s, v in zip(sums, vectors, strict=True)]

        if not isinstance(count, int):
            return self.code.fold(1, count, first(0), more)
        # Several partial sums hide the latency of the additions.
        ways = max(1, min(count // 2, 4 // across))

        def split(sums: list[Value]) -> list[list[Value]]:
            return [sums[w * across : (w + 1) * across] for w in range(ways)]

        def group(i: Index, sums: list[Value]) -> list[Value]:
            return [v for w, part in enumerate(split(sums)) for v in more(i + w, part)]

        whole = count - count % ways
        sums = [v for w in range(ways) for v in first(w)]
        unroll = count * across <= UNROLL_PASS
        parts = split(self.code.fold(ways, whole, sums, group, step=ways, unroll=unroll))
        for i in range(whole, count):
            parts[i - whole] = more(i, parts[i - whole])
        while len(parts) > 1:
            parts.insert(0, [a + b for a, b in zip(parts.pop(), parts.pop(), strict=True)])
        return parts[0]

    def _plain_sums(self, k: Index, count: Index, pieces: Sequence[Piece]) -> list[Value]:
        return self._sums(k, count, len(pieces), lambda i: [M.load(i, s) for M, s in pieces])

    def _update_row(
        self, i: Index, k: Index, pieces: Sequence[Piece], steps: Sequence[Value]
    ) -> list[Value]:
        factor, vectors = self.A[i, k], []
        for (matrix, strip), step in zip(pieces, steps, strict=True):
            vectors.append(matrix.load(i, strip).minus_product(factor, step))
            matrix.store(i, strip, vectors[-1])
        return vectors

    def update(
        self, k: Index, count: Index, pieces: Sequence[Piece], steps: Sequence[Value]
    ) -> None:
        """Apply reflection k to the rows below its pivot."""
        unroll = isinstance(count, int) and count * len(pieces) <= UNROLL_PASS
        self.code.each(1, count, lambda i: self._update_row(k + i, k, pieces, steps), unroll=unroll)

    def _catch_up(self, k: Index, count: Index, full: bool, steps: list[Value]) -> list[Value]:
        """Apply reflection k − 1 to the lagging strips, and return their w for reflection k."""
        lagging, start = self.lagging, self.start
        if not lagging or (isinstance(k, int) and k == start):
            return self._plain_sums(k, count, lagging) if lagging else []
        # In a loop, the first column stands in for the one before it, with steps of zero.
        before = k - 1 if isinstance(k, int) else (k - 1).where(k > start, start)
        sums = self._sums(
            k,
            count - int(full),
            len(lagging),
            lambda i: self._update_row(i, before, lagging, steps),
        )
        if not full:
            return sums
        last = k + self.band  # the row that has just come into the band
        pairs = zip(sums, lagging, strict=True)
        return [s.plus_product(self.A[last, k], M.load(last, strip)) for s, (M, strip) in pairs]

    def reflect(self, k: Index, steps: list[Value], full: bool) -> list[Value]:
        """Clear column k, which has the `full` band below it or runs into the last row."""
        code, A, home = self.code, self.A, self.home
        count = self.band + 1 if full else A.rows - k
        lane = k - home.start
        (leading,) = self._plain_sums(k, count, [(A, home)])
        square, pivot = leading.lane(lane), A[k, k]
        numbers = code.lane_numbers(home.width)
        # A narrow vector divides as fast as a scalar, which spares a broadcast and a product.
        narrow = home.width * code.itemsize <= 32
        spread = square.broadcast(home.width) if narrow else square
        root = spread.apply("sqrt")
        norm, denominator = root.apply("copysign", pivot), spread.plus_product(root, abs(pivot))
        step = leading.plus_product(norm, A.load(k, home))
        if narrow:
            step = step.where(numbers > lane, 1) / denominator
            norm, to_step = norm.lane(0), step.lane(lane)
        else:
            to_step = 1 / denominator
            step = step * to_step
        to_pivot_row = -(norm + pivot) * to_step
        sums = self._catch_up(k, count, full, steps)
        low, high = (float(CONSTANTS[f"{e}_square"](code.limits)) for e in ("smallest", "largest"))
        self.unless((square >= low) & (square <= high), k)

        def finish_pivot_row(pieces: Sequence[Piece], sums: Sequence[Value]) -> list[Value]:
            steps = []
            for (matrix, strip), total in zip(pieces, sums, strict=True):
                steps.append(total.plus_product(norm, matrix.load(k, strip)) * to_step)
                matrix.store(k, strip, total * to_pivot_row)
            return steps

        def reflect_at_once(group: list[Piece]) -> None:
            self.update(k, count, group, finish_pivot_row(group, self._plain_sums(k, count, group)))

        self._each_surplus(reflect_at_once)
        diagonal = (-norm).broadcast(home.width).where(numbers.compare("==", lane), 0)
        if isinstance(k, int) and k == A.columns - 1:
            A.store(k, home, diagonal)
        else:
            # The reflection's vector stays in column k, for the strips that lag.
            A.store(k, home, (leading * to_pivot_row).where(numbers > lane, diagonal))
            self.update(k, count, [(A, home)], [step.where(numbers > lane, 0)])
        clear_before(code, A, k, home)
        return finish_pivot_row(self.lagging, sums)


def _reflect_large(code: Code, A: Rows, carried: Rows, band: int, unless: Exit) -> None:
    columns = min(A.rows - 1, A.columns)
    unroll = columns * min(band + 1, A.rows) * (len(A.strips) + len(carried.strips)) <= UNROLL
    crowded = len(A.strips) + len(carried.strips) - _FEW_STRIPS
    blocks = 0 if unroll else max(0, min(columns // code.lanes, crowded))
    if blocks:
        reflect_blocks(code, A, carried, band, blocks, unless)
    for home in range(blocks, -(-columns // code.lanes)):
        reflector = _Reflector(code, A, carried, home, band, unless)
        start, stop = reflector.start, min((home + 1) * code.lanes, columns)
        middle = min(max(A.rows - band, start), stop)
        steps = [code.constant(0, strip.width) for _, strip in reflector.lagging]
        steps = code.fold(
            start, middle, steps, partial(reflector.reflect, full=True), unroll=unroll
        )
        steps = code.fold(
            middle, stop, steps, partial(reflector.reflect, full=False), unroll=unroll
        )
        if steps:
            count = min(band + 1, A.rows - stop + 1)
            reflector.update(stop - 1, count, reflector.lagging, steps)


def _reflect_columns(code: Code, A: Rows, carried: Rows, band: int) -> Value:
    columns = min(A.rows - 1, A.columns)
    with code.early_exits() as (unless, outcome):
        if is_small(A, carried, band):
            for k in range(columns):
                reflect_small(code, A, carried, band, k, unless)
        else:
            _reflect_large(code, A, carried, band, unless)
        if columns < A.columns:  # the last row needs no reflection, but has the vectors to its left
            code.each(0, columns, lambda j: A.__setitem__((columns, j), code.constant(0)))
        unless(None, columns)
    return outcome[0]


reflect_columns = generator(
    _reflect_columns,
    along_rows=[0, 1],
    returns=types.int64,
    when=lambda A, carried, band: bool(band),
)

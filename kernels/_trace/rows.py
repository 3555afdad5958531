"""Rows of symbols as whole vectors, for code that is written a row at a time.

A row is cut into strips of one vector each. A strip of zeros is the constant 0, so the graph drops
the arithmetic on it. Lanes beyond the end of a row may hold anything.
"""

from collections.abc import Collection, Iterable, Sequence
from typing import NamedTuple

from .graph import RELATIONS, STORED, Graph, Symbol

_MOST_SUMS = 4  # side by side, which hide the latency of additions


class VectorRow(NamedTuple):
    """Only the entries in the columns `nonzero` count. The others are 0, or roundoff for it."""

    strips: Sequence[Symbol]
    nonzero: frozenset[int]


def total(terms: Iterable[Symbol], zero: Symbol) -> Symbol:
    """A sum in a few chains. Products are added as they come, so that each fuses with its sum."""
    kept = [term for term in terms if not term.is_constant(0)]
    ways = min(_MOST_SUMS, (len(kept) + 1) // 2)
    sums = [sum(kept[way::ways], zero) for way in range(ways)]
    while len(sums) > 1:
        sums = [*sums[2:], sums[0] + sums[1]]
    return sums[0] if sums else zero


class RowVectors:
    """Moves numbers into and out of vectors of `width` lanes, and remembers where each lies."""

    def __init__(self, graph: Graph, width: int) -> None:
        self.graph, self.width, self.zero = graph, width, graph.lift(0)
        self._vectors: dict[tuple[int, ...], Symbol] = {}  # by the numbers in them
        self._numbers: dict[int, Sequence[Symbol]] = {}  # of vectors that were loaded or gathered

    def _key(self, numbers: Sequence[Symbol]) -> tuple[int, ...]:
        return *(a.index for a in numbers), *[self.zero.index] * (self.width - len(numbers))

    def note(self, vector: Symbol, numbers: Sequence[Symbol]) -> None:
        """Take note that a vector holds these numbers."""
        self._vectors[self._key(numbers)], self._numbers[vector.index] = vector, numbers

    def vector(self, numbers: Sequence[Symbol]) -> Symbol:
        """The vector of some numbers, with no more gathering than is needed."""
        if all(a.is_constant(0) for a in numbers):
            return self.zero
        if self._key(numbers) not in self._vectors:
            padded = [*numbers, *[self.zero] * (self.width - len(numbers))]
            chosen = self._choice(numbers)
            self.note(self.graph.gather(padded) if chosen is None else chosen, numbers)
        return self._vectors[self._key(numbers)]

    def _choice(self, numbers: Sequence[Symbol]) -> Symbol | None:
        """The vector of numbers that are each chosen from known vectors, as their maxima are."""
        used = [a for a in numbers if not a.is_constant(0)]
        if used[0].op not in RELATIONS or any(a.op != used[0].op for a in used):
            return None
        keys = [*map(self._key, zip(*(a.operands or [a] * 4 for a in numbers), strict=True))]
        if any(key not in self._vectors for key in keys):
            return None
        return self.zero.choose_by(used[0].op, *(self._vectors[key] for key in keys))

    def row(self, numbers: Iterable[Symbol]) -> VectorRow:
        entries = [*numbers]
        starts = range(0, len(entries), self.width)
        strips = [self.vector(entries[start : start + self.width]) for start in starts]
        return VectorRow(
            strips, frozenset(j for j, a in enumerate(entries) if not a.is_constant(0))
        )

    def number(self, strips: Sequence[Symbol], j: int) -> Symbol:
        vector, lane = strips[j // self.width], j % self.width
        if vector.index in self._numbers:
            return self._numbers[vector.index][lane]
        return vector if vector.width == 1 else self.graph.shuffle(vector, vector, [lane])

    def spread(self, strips: Sequence[Symbol], j: int) -> Symbol:
        """An entry in every lane of a vector."""
        number = self.number(strips, j)
        return number if number.is_constant() else self.graph.spread(number, self.width)

    def stored(self, strips: Sequence[Symbol]) -> list[Symbol]:
        """The same strips, for taking single entries out of. It spares the shuffle units."""
        return [self.graph.apply(STORED, a) if a.width > 1 else a for a in strips]

    def numbers(self, row: VectorRow, size: int) -> list[Symbol]:
        """The entries of a row that has exact zeros. They can be made into its vectors again."""
        found = [self.number(row.strips, j) if j in row.nonzero else self.zero for j in range(size)]
        for start, vector in zip(range(0, size, self.width), row.strips, strict=True):
            if vector.width > 1:
                self._vectors[self._key(found[start : start + self.width])] = vector
        return found

    def within(self, strips: Sequence[Symbol], columns: Collection[int]) -> VectorRow:
        """A row of these columns, less the strips that have none of them."""
        wanted = {j // self.width for j in columns}
        kept = [vector if k in wanted else self.zero for k, vector in enumerate(strips)]
        return VectorRow(kept, frozenset(columns))

    def cleared(self, row: VectorRow) -> VectorRow:
        """The same row with exact zeros."""
        strips = []
        for k, vector in enumerate(self.within(*row).strips):
            kept = [k * self.width + lane in row.nonzero for lane in range(self.width)]
            lanes = [lane if keep else self.width + lane for lane, keep in enumerate(kept)]
            whole = all(kept) or vector.is_constant(0)
            strips.append(vector if whole else self.graph.shuffle(vector, self.zero, lanes))
        return VectorRow(strips, row.nonzero)

    def combination(self, factors: Sequence[Symbol], rows: Sequence[VectorRow]) -> VectorRow:
        """The sum of one or more rows, each times its factor."""
        terms = [
            [a * vector for vector in row.strips] for a, row in zip(factors, rows, strict=True)
        ]
        used = (row.nonzero for a, row in zip(factors, rows, strict=True) if not a.is_constant(0))
        strips = [total(products, self.zero) for products in zip(*terms, strict=True)]
        return VectorRow(strips, frozenset[int]().union(*used))

    def scaled(self, factor: Symbol, row: VectorRow) -> VectorRow:
        return self.combination([factor], [row])

    def plus(self, row: VectorRow, factor: Symbol, other: VectorRow) -> VectorRow:
        """A row plus a multiple of another."""
        return self.combination([self.graph.lift(1), factor], [row, other])

    def column(self, rows: Sequence[VectorRow], j: int) -> VectorRow:
        """Entry j of each row, by the stages of a transposition, which other columns share."""
        size, strips = self.width, []
        for start in range(0, len(rows), size):
            own = rows[start : start + size]
            vectors = [row.strips[j // size] if j in row.nonzero else self.zero for row in own]
            vectors, gap = vectors + [self.zero] * (size - len(own)), 1
            while len(vectors) > 1:
                if j & gap:
                    lanes = [size + k if k & gap else k + gap for k in range(size)]
                else:
                    lanes = [size + k - gap if k & gap else k for k in range(size)]
                pairs = zip(vectors[::2], vectors[1::2], strict=True)
                vectors, gap = [self._shuffle(a, b, lanes) for a, b in pairs], 2 * gap
            strips += vectors
        return VectorRow(strips, frozenset(i for i, row in enumerate(rows) if j in row.nonzero))

    def _shuffle(self, a: Symbol, b: Symbol, lanes: Sequence[int]) -> Symbol:
        return a if a is b and a.width == 1 else self.graph.shuffle(a, b, lanes)

    def _moved_up(self, vector: Symbol, places: int, filling: Symbol) -> Symbol:
        return self._shuffle(filling, vector, range(self.width - places, 2 * self.width - places))

    def running_sums(
        self, first: Symbol, terms: Sequence[Symbol], count: int
    ) -> tuple[list[Symbol], list[Symbol], Symbol]:
        """Add `count` terms to `first`. Returns the sums before and after each, and the last."""
        before, after = [], []
        for start, sums in zip(range(0, count, self.width), terms, strict=True):
            used = min(self.width, count - start)
            for stage in range((used - 1).bit_length()):
                sums += self._moved_up(sums, 1 << stage, self.zero)
            after.append(sums + first)
            before.append(self._moved_up(sums, 1, self.zero) + first)
            first = self.number(after[-1:], used - 1)
        return before, after, first

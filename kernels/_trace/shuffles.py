"""Assembling a vector from the lanes of others, in few instructions."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from typing import TypeAlias

from .graph import Guard, Symbol
from .packing import Pack, is_spare

Vector: TypeAlias = Callable[[], str]  # gives its value, which is made when it is first wanted
_Lanes: TypeAlias = dict[int, Symbol]


class Shuffler:
    """Knows in which lanes of which vectors each symbol lies. All vectors have one `width`."""

    def __init__(self, emit: Callable[[str], str], kind: str, width: int) -> None:
        self._emit, self._kind, self.width = emit, kind, width
        self._holders: dict[int, list[tuple[Vector, int]]] = defaultdict(list)

    def note(self, pack: Pack, vector: Vector) -> None:
        for lane, symbol in enumerate(pack):
            self._holders[symbol.index].append((vector, lane))

    def has(self, symbol: Symbol) -> bool:
        return bool(self._holders.get(symbol.index))

    def _shuffle(self, a: str, b: str, lanes: Sequence[int]) -> str:
        mask = f"<{self.width} x i32> <{', '.join(f'i32 {lane}' for lane in lanes)}>"
        return self._emit(f"shufflevector {self._kind} {a}, {self._kind} {b}, {mask}")

    def _column(self, rows: list[str | None], lane: int) -> str:
        """One lane of each row, by the stages of a transposition, which other columns share."""
        gap, size = 1, self.width
        while len(rows) > 1:
            if lane & gap:
                mask = [size + j if j & gap else j + gap for j in range(size)]
            else:
                mask = [size + j - gap if j & gap else j for j in range(size)]
            pairs = zip(rows[::2], rows[1::2], strict=True)
            rows = [
                (a or b) and self._shuffle(a or "poison", b or "poison", mask) for a, b in pairs
            ]
            gap *= 2
        return str(rows[0])

    def _best(self, left: _Lanes) -> tuple[str, list[int]]:
        """A vector that has the most of these symbols in their lanes, and those lanes."""
        holders = [(i, *holder) for i, s in left.items() for holder in self._holders[s.index]]
        in_place = Counter(vector for i, vector, lane in holders if lane == i)
        columns: dict[int, dict[int, Vector]] = defaultdict(dict)
        for i, vector, lane in holders:
            columns[lane].setdefault(i, vector)
        lane, rows = max(columns.items(), key=lambda column: len(column[1]))
        for best, count in in_place.most_common(1):
            if count >= len(rows):
                return best(), [i for i, vector, lane in holders if vector is best and lane == i]
        values = [rows[i]() if i in rows else None for i in range(self.width)]
        return self._column(values, lane), [*rows]

    def gather(self, pack: Pack) -> tuple[str, _Lanes]:
        """A vector with those of its symbols that lie in others, and the symbols that it lacks."""
        lanes = {i: symbol for i, symbol in enumerate(pack) if not is_spare(symbol)}
        left = {i: symbol for i, symbol in lanes.items() if self.has(symbol)}
        lacking, value, size = {i: lanes[i] for i in lanes if i not in left}, "", self.width
        while left:
            part, found = self._best(left)
            mask = [i + size * (i in found) for i in range(size)]
            value = self._shuffle(value, part, mask) if value else part
            left = {i: symbol for i, symbol in left.items() if i not in found}
        return value or "zeroinitializer", lacking

    def in_vectors(self, guards: Sequence[Guard]) -> Iterator[tuple[str, Pack, Pack]]:
        """Join equal bounds of symbols that lie in different lanes, as a diagonal's do."""
        bounds: dict[tuple[object, ...], list[Guard]] = defaultdict(list)
        for guard in guards:
            if all(side.is_constant() or self.has(side) for side in guard[1:]):
                bound = (side.index if side.is_constant() else None for side in guard[1:])
                bounds[guard.relation, *bound].append(guard)
            else:
                yield guard.relation, [guard.a], [guard.b]
        for alike in bounds.values():
            for start in range(0, len(alike), self.width):
                group = (alike[start : start + self.width] + alike[-1:] * self.width)[: self.width]
                yield group[0].relation, [g.a for g in group], [g.b for g in group]

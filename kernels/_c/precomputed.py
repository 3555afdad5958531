"""The values that depend only on a filter's settings, which its setters compute for all steps."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

from .._trace.graph import Graph, Guard, Symbol, needed
from .dialect import Dialect
from .graphs import GraphWriter
from .syntax import FILTER, Expression, Statement, element, member_of

DT = member_of(FILTER, "dt")


def fixed_between_calls(symbols: Iterable[Symbol], is_setting: Callable[[Any], bool]) -> set[int]:
    """The indices of those that follow from constants, and from inputs whose place is a setting."""
    fixed = set[int]()
    for symbol in symbols:
        if symbol.op == "input":
            if is_setting(symbol.place):
                fixed.add(symbol.index)
        elif all(operand.index in fixed for operand in symbol.operands):
            fixed.add(symbol.index)
    return fixed


def folded(guards: Sequence[Guard], is_setting: Callable[[Any], bool]) -> list[Guard]:
    """The same guards, with one flag in place of all those that the settings decide."""
    fixed = fixed_between_calls(needed((), guards), is_setting)
    decided = [guard for guard in guards if {guard.a.index, guard.b.index} <= fixed]
    if len(decided) < 2:
        return [*guards]
    lift = decided[0].a.graph.lift
    flag = lift(1)
    for relation, a, b in decided:
        flag = a.choose_by(relation, a, b, flag, 0)
    others = (guard for guard in guards if not {guard.a.index, guard.b.index} <= fixed)
    return [Guard("<", lift(0), flag), *others]


def _is_computed(symbol: Symbol) -> bool:
    """Whether a value takes more than a load, and perhaps a change of sign."""
    return _is_computed(symbol.operands[0]) if symbol.op == "fneg" else bool(symbol.operands)


class Precomputed:
    """The array `f->precomputed`. All calls share its graph, so that no value is there twice."""

    def __init__(self, dialect: Dialect) -> None:
        self._dialect, self._graph = dialect, Graph(dialect.dtype)
        self._places: dict[int, int] = {}  # in the array, by the index in that graph
        self.values: list[Symbol] = []

    def _entry(self, k: int) -> Expression:
        return element(member_of(FILTER, "precomputed"), k)

    def take_over(
        self,
        wanted: Sequence[Symbol],
        is_setting: Callable[[Any], bool],
        name_of: Callable[[Any], Expression],
    ) -> dict[int, Expression]:
        """Keep what it can of a call's graph, and return the C of each such symbol, by index."""
        symbols = needed(wanted)
        fixed, copies = fixed_between_calls(symbols, is_setting), dict[int, Symbol]()
        for symbol in (symbol for symbol in symbols if symbol.index in fixed):
            if symbol.op == "input":
                copies[symbol.index] = self._graph.input(name_of(symbol.place), symbol.sample)
            elif symbol.is_constant():
                copies[symbol.index] = self._graph.lift(symbol.sample)
            else:
                operands = (copies[operand.index] for operand in symbol.operands)
                copies[symbol.index] = self._graph.apply(symbol.op, *operands, keep_sign=True)
        read = [*wanted, *(a for s in symbols if s.index not in fixed for a in s.operands)]
        read = [a.operands[0] if a.op == "fneg" else a for a in read if a.index in fixed]
        found = {}
        for symbol in filter(_is_computed, read):
            copy = copies[symbol.index]
            if copy.index not in self._places:
                self._places[copy.index] = len(self.values)
                self.values.append(copy)
            found[symbol.index] = self._entry(self._places[copy.index])
        return found

    def keep_only(self, count: int) -> None:
        """Drop the later values, which a discarded form of a call wanted."""
        for value in self.values[count:]:
            del self._places[value.index]
        del self.values[count:]

    def code(self, with_dt: bool) -> list[Statement]:
        """The statements for the values that depend on dt, or for those that do not."""
        timeless = fixed_between_calls(needed(self.values), lambda place: place != DT)
        stores = {
            self._entry(k): value
            for k, value in enumerate(self.values)
            if (value.index not in timeless) == with_dt
        }
        return GraphWriter(self._dialect, stores).store()

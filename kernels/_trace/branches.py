"""The sides of a graph's choices that are worth a jump, such as the sines of a large rotation."""

from collections.abc import Container, Iterable, Sequence
from typing import NamedTuple, TypeAlias

from .graph import ELEMENTARY, RELATIONS, Guard, Symbol

_Side: TypeAlias = tuple[str, int, int, bool]  # a relation, what it compares, and whether it holds


class Branch(NamedTuple):
    """Some `symbols` matter only if the test `holds`, or only if it does not."""

    test: Guard
    holds: bool
    symbols: list[Symbol]
    results: list[Symbol]  # those that are read outside, where any number will do otherwise

    def inputs(self) -> list[Symbol]:
        inside = {symbol.index for symbol in self.symbols}
        operands = (a for symbol in self.symbols for a in symbol.operands if a.index not in inside)
        return [self.test.a, self.test.b, *operands]


def _sides(symbols: Sequence[Symbol], wanted: Iterable[Symbol]) -> dict[int, frozenset[_Side]]:
    """Those on which all uses of each symbol lie."""
    sides = {symbol.index: frozenset[_Side]() for symbol in wanted}
    for symbol in reversed(symbols):
        for place, operand in enumerate(symbol.operands):
            own = sides[symbol.index]
            if symbol.op in RELATIONS and place >= 2:
                a, b = symbol.operands[:2]
                own |= {(symbol.op, a.index, b.index, place == 2)}
            sides[operand.index] = own & sides.get(operand.index, own)
    return sides


def find_branches(
    symbols: Sequence[Symbol], wanted: Iterable[Symbol], barred: Container[int] = ()
) -> dict[int, Branch]:
    """The branch of each symbol that gets one, by index. `symbols` are all that `wanted` need."""
    slow = [symbol for symbol in symbols if symbol.op in ELEMENTARY]
    sides = _sides(symbols, wanted) if slow else {}
    by_index = {a.index: a for symbol in symbols for a in symbol.operands}
    found, last = dict[int, Branch](), -1  # no branch may lead to the inputs of an earlier one
    for side in dict.fromkeys(side for symbol in slow for side in sorted(sides[symbol.index])):
        inside, later = dict[int, Symbol](), set[int]()  # what waits for a branch cannot join it
        for symbol in (symbol for symbol in symbols if symbol.operands and symbol.index > last):
            operands = {a.index for a in symbol.operands}
            if side in sides[symbol.index] and not (operands & later or symbol.index in barred):
                inside[symbol.index] = symbol
            elif operands & later or operands & inside.keys():
                later.add(symbol.index)
        relation, a, b, holds = side
        if any(s.op in ELEMENTARY for s in inside.values()) and not {a, b} & later:
            read = {a.index for s in symbols if s.index not in inside for a in s.operands}
            test, own = Guard(relation, by_index[a], by_index[b]), [*inside.values()]
            branch = Branch(test, holds, own, [s for s in own if s.index in read])
            found |= dict.fromkeys(inside, branch)
            last = own[-1].index
    return found

"""An expression graph as C statements with no loop."""

from collections import Counter
from collections.abc import Callable, Container, Iterable, Mapping, Sequence
from typing import Any

from .._trace.branches import Branch, find_branches
from .._trace.graph import RELATIONS, Guard, Indexed, Lookup, Symbol, needed
from .values import ATOM, CHOICE, COMPARE, OR, PRODUCT, SUM, UNARY, Dialect, Scalar, within

_OPERATORS = {
    "fadd": ("+", SUM),
    "fsub": ("-", SUM),
    "fmul": ("*", PRODUCT),
    "fdiv": ("/", PRODUCT),
}
_LONGEST = 64  # characters of an expression that stays inside another


class Statements:
    """Writes each value where it is first wanted, and names it if that is more than once.

    `stores` has the values to assign, by their targets, which `name_of` may give for inputs too.
    """

    def __init__(
        self,
        dialect: Dialect,
        name_of: Callable[[Any], str],
        stores: Mapping[str, Symbol],
        guards: Iterable[Guard] = (),
    ) -> None:
        self._dialect, self._name_of = dialect, name_of
        self._stores = {
            target: value
            for target, value in stores.items()
            if value.op != "input" or name_of(value.place) != target
        }
        wanted = [*self._stores.values(), *(side for guard in guards for side in guard[1:])]
        symbols = needed(wanted)
        self._uses = Counter(s.index for s in [*wanted, *(a for s in symbols for a in s.operands)])
        self._readers = {name_of(s.place): s.index for s in symbols if s.op == "input"}
        self._values: dict[int, Scalar] = {}
        self._branches, self._temporaries = find_branches(symbols, wanted), 0
        for branch in {id(branch): branch for branch in self._branches.values()}.values():
            self._uses.update(side.index for side in branch.test[1:])
        self.lines: list[str] = []

    def _named(self, value: Scalar) -> Scalar:
        self._temporaries += 1
        self.lines.append(f"const {self._dialect.real} t{self._temporaries} = {value.code};")
        return Scalar(f"t{self._temporaries}", "real")

    def _used(self, symbol: Symbol) -> Scalar:
        self._uses[symbol.index] -= 1
        return self._values[symbol.index]

    def _expression(self, symbol: Symbol) -> Scalar:
        op, operands = symbol.op, [*map(self._used, symbol.operands)]
        if op == "input":
            return Scalar(self._name_of(symbol.place), "real")
        if op == "constant":
            code = self._dialect.literal(symbol.sample)
            return Scalar(code, "real", UNARY if code[0] in "-(" else ATOM)
        if op in _OPERATORS:
            (sign, level), (a, b) = _OPERATORS[op], operands
            if sign in "+*" and (b.level == level != a.level or symbol.operands[1].is_constant()):
                a, b = (a, b) if sign == "+" and b.level != level else (b, a)
            return Scalar(f"{within(a, level)} {sign} {within(b, level + 1)}", "real", level)
        if op in RELATIONS:
            a, b, yes, no = operands
            test = f"{within(a, SUM)} {op} {within(b, SUM)}"
            return Scalar(f"{test} ? {within(yes, OR)} : {within(no, OR)}", "real", CHOICE)
        if isinstance(op, Lookup):
            table, p = self._dialect.table("table", op.values), self._dialect.prefix
            entry = f"{table}[{p}_place({operands[0].code}, {len(op.values) - 1})]"
            return Scalar(f"{self._dialect.macro}_READ({entry})", "real")
        if isinstance(op, Indexed):
            place = f"{self._dialect.prefix}_place({operands[0].code}, {op.size - 1})"
            place = place if op.step == 1 else f"{op.step} * {place}"
            return Scalar(f"(&{operands[1].code})[{place}]", "real")
        if op == "fneg":
            return Scalar(f"-{within(operands[0], ATOM)}", "real", UNARY)
        return Scalar(
            f"{self._dialect.elementary(op)}({', '.join(a.code for a in operands)})", "real"
        )

    def _branch(self, branch: Branch) -> None:
        for symbol in branch.inputs():
            self._make(symbol)
        test, outside, self.lines = self.test(branch.test), self.lines, []
        results, names = {symbol.index for symbol in branch.results}, []
        for symbol in branch.symbols:
            del self._branches[symbol.index]
        for symbol in branch.symbols:
            self._values[symbol.index] = self._kept(symbol, self._expression(symbol), results)
            if symbol.index in results:
                self._temporaries += 1
                names.append(name := f"t{self._temporaries}")
                self.lines.append(f"{name} = {self._values[symbol.index].code};")
                self._values[symbol.index] = Scalar(name, "real")
        outside.append(f"{self._dialect.real} {', '.join(f'{name} = 0' for name in names)};")
        outside.append(f"if ({test.code if branch.holds else f'!({test.code})'}) {{")
        self.lines = [*outside, *(f"    {line}" for line in self.lines), "}"]

    def _kept(self, symbol: Symbol, value: Scalar, assigned: Container[int]) -> Scalar:
        """An expression, or its name. Those that are `assigned` at once may be long."""
        long = len(value.code) > _LONGEST and symbol.index not in assigned
        named = symbol.operands and (self._uses[symbol.index] > 1 or long)
        return self._named(value) if named else value

    def _make(self, symbol: Symbol, assigned: Container[int] = ()) -> None:
        waiting = [symbol]
        while waiting:
            if (last := waiting[-1]).index in self._values:
                waiting.pop()
            elif last.index in self._branches:
                self._branch(self._branches[last.index])
            elif missing := [a for a in last.operands if a.index not in self._values]:
                waiting.append(missing[0])
            else:
                self._values[last.index] = self._kept(last, self._expression(last), assigned)

    def value(self, symbol: Symbol) -> Scalar:
        self._make(symbol, [symbol.index])
        return self._used(symbol)

    def read_from(self, target: str, symbol: Symbol) -> None:
        """From now on, take a value from where it was stored."""
        self._values[symbol.index] = Scalar(target, "real")

    def test(self, guard: Guard) -> Scalar:
        a, b = (within(self.value(side), SUM) for side in guard[1:])
        return Scalar(f"{a} {guard.relation} {b}", "bool", COMPARE)

    def require(self, guards: Sequence[Guard], status: str) -> None:
        """Return a status unless the guards hold."""
        if tests := [self.test(guard).code for guard in guards]:
            self.lines += [f"if (!({' && '.join(tests)})) {{", f"    return {status};", "}"]

    def store(self, targets: Iterable[str] | None = None) -> None:
        """Assign some targets, or the rest. An old value that is still wanted gets a name."""
        for target in [
            t for t in (self._stores if targets is None else targets) if t in self._stores
        ]:
            value = self.value(self._stores.pop(target))
            if target in self._readers and self._uses[old := self._readers[target]]:
                self._values[old] = self._named(Scalar(target, "real"))
            self.lines.append(f"{target} = {value.code};")

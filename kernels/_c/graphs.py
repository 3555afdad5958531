"""An expression graph as C statements with no loop."""

from collections import Counter, defaultdict
from collections.abc import Callable, Container, Iterable, Mapping, Sequence
from typing import Any

from .._trace.branches import Branch, find_branches
from .._trace.graph import RELATIONS, Guard, Indexed, Lookup, Symbol, needed
from .._trace.precisions import wide_among
from .dialect import Dialect
from .printer import Printer
from .syntax import (
    ATOM,
    PRODUCT,
    SUM,
    UNARY,
    Declaration,
    Expression,
    If,
    Statement,
    Verbatim,
    all_of,
    assignment,
    atom,
    call,
    comparison,
    composed,
    conditional,
    element,
    member_of,
    negation,
    returning,
    variable,
    within,
)

_OPERATORS = {
    "fadd": ("+", SUM),
    "fsub": ("-", SUM),
    "fmul": ("*", PRODUCT),
    "fdiv": ("/", PRODUCT),
}
_LONGEST = 64  # characters of an expression that stays inside another


def _itself(place: Expression) -> Expression:
    return place


class GraphWriter:
    """Writes each value into `code` where it is first wanted, and names it if that is not once.

    `stores` has the values to assign, by their targets. `name_of` gives the C of an input's place,
    which may be such a target. The values `at_hand` have their C already, by index. Quotients that
    are `roundable` become products with a reciprocal, if several have one divisor. The `narrow`
    targets have the wide type, but hold a value that is rounded to the other.
    """

    def __init__(
        self,
        dialect: Dialect,
        stores: Mapping[Expression, Symbol],
        guards: Iterable[Guard] = (),
        name_of: Callable[[Any], Expression] = _itself,
        at_hand: Mapping[int, Expression] | None = None,
        roundable: Container[int] = (),
        library_sines: bool = False,
        narrow: Container[Expression] = (),
    ) -> None:
        self._own_sines = dialect.dtype == "float32" and not library_sines
        self._dialect, self._name_of = dialect, name_of
        self._stores = {
            target: value
            for target, value in stores.items()
            if value.op != "input" or name_of(value.place) != target
        }
        wanted = [*self._stores.values(), *(side for guard in guards for side in guard[1:])]
        self._values = dict(at_hand or {})
        symbols = needed(wanted, at_hand=self._values)
        self._narrow = narrow
        stored_wide = [a for k, a in self._stores.items() if k.kind == "wide" and k not in narrow]
        self._wide = wide_among(symbols, stored_wide)
        self._uses = Counter(s.index for s in [*wanted, *(a for s in symbols for a in s.operands)])
        self._readers = {name_of(s.place): s.index for s in symbols if s.op == "input"}
        quotients = [s for s in symbols if s.op == "fdiv" and s.index in roundable]
        divisors = Counter(s.operands[1].index for s in quotients)
        self._products = {s.index for s in quotients if divisors[s.operands[1].index] > 1}
        # The reciprocal of each such divisor, the sines of each angle, and places in tables.
        self._shared: dict[tuple[str, int], Expression] = {}
        self._branches, self._temporaries = find_branches(symbols, wanted), 0
        for branch in {id(branch): branch for branch in self._branches.values()}.values():
            self._uses.update(side.index for side in branch.test[1:])
        self.code: list[Statement] = []

    def _temporary(self) -> str:
        self._temporaries += 1
        return f"t{self._temporaries}"

    def _named(self, value: Expression, type_: str = "") -> Expression:
        name = self._temporary()
        self.code.append(
            Declaration(type_ or self._dialect.type_of(value.kind), name, value, constant=True)
        )
        return variable(name, value.kind)

    def _once(self, what: str, operand: Symbol, value: Expression, type_: str = "") -> Expression:
        """The name of a value that several operations on an operand share."""
        if (what, operand.index) not in self._shared:
            self._shared[what, operand.index] = self._named(value, type_)
        return self._shared[what, operand.index]

    def _elementary(self, symbol: Symbol, operands: list[Expression]) -> Expression:
        prefix = self._dialect.prefix
        if symbol.index in self._wide:
            return call(symbol.op, *operands, kind="wide")
        if symbol.op in ("sin", "cos") and self._own_sines:
            both = call(f"{prefix}_sincos", *operands, kind="struct")
            return member_of(
                self._once("sines", symbol.operands[0], both, f"{prefix}_sines"), symbol.op
            )
        if symbol.op == "rint":
            return call(f"{prefix}_nearest", *operands)
        return call(self._dialect.libm(symbol.op), *operands)

    def _kind(self, *symbols: Symbol) -> str:
        return "wide" if any(symbol.index in self._wide for symbol in symbols) else "real"

    def _used(self, symbol: Symbol, kind: str) -> Expression:
        self._uses[symbol.index] -= 1
        if symbol.is_constant():
            return self._dialect.number(symbol.sample, kind == "wide")
        return self._dialect.converted(self._values[symbol.index], kind)

    def _operands(self, symbol: Symbol) -> list[Expression]:
        """Each in the precision in which it is compared, or else in that of the result."""
        kinds = [self._kind(symbol)] * len(symbol.operands)
        if symbol.op in RELATIONS:
            kinds[:2] = [self._kind(*symbol.operands[:2])] * 2
        elif isinstance(symbol.op, Lookup | Indexed):
            kinds = ["real"] * len(kinds)
        return [*map(self._used, symbol.operands, kinds)]

    def _arithmetic(self, symbol: Symbol, a: Expression, b: Expression) -> Expression:
        """A constant factor goes first, and so does an operand that would need brackets."""
        sign, level = _OPERATORS[symbol.op]
        constant_factor = sign == "*" and symbol.operands[1].is_constant()
        if constant_factor or (sign in "+*" and b.level == level != a.level):
            a, b = b, a
        return composed(
            f"{{}} {sign} {{}}", within(a, level), within(b, level + 1), kind=a.kind, level=level
        )

    def _place(self, symbol: Symbol, index: Expression, size: int) -> Expression:
        """Where a symbol reads its table."""
        place = call(f"{self._dialect.prefix}_place", index, atom(size - 1), kind="int")
        return self._once(f"place among {size}", symbol.operands[0], place, "int")

    def _expression(self, symbol: Symbol) -> Expression:
        op, operands, kind = symbol.op, self._operands(symbol), self._kind(symbol)
        if op == "input":
            return self._name_of(symbol.place)
        if op == "constant":
            return self._dialect.number(symbol.sample)
        if symbol.index in self._products:
            inverse = composed("1 / {}", within(operands[1], UNARY), level=PRODUCT)
            inverse = self._once("reciprocal", symbol.operands[1], inverse)
            return composed("{} * {}", within(operands[0], PRODUCT), inverse, level=PRODUCT)
        if op in _OPERATORS:
            return self._arithmetic(symbol, *operands)
        if op in RELATIONS:
            a, b, yes, no = operands
            return conditional(comparison(a, op, b), yes, no, kind)
        if isinstance(op, Lookup):
            table = self._dialect.table("table", op.values, kind == "wide")
            entry = element(table, self._place(symbol, operands[0], len(op.values)))
            return composed("{}_READ({})", self._dialect.macro, entry, kind=kind)
        if isinstance(op, Indexed):
            place = self._place(symbol, operands[0], op.size)
            place = place if op.step == 1 else composed("{} * {}", str(op.step), place)
            return element(composed("(&{})", operands[1]), place)
        if op == "fneg":
            return composed("-{}", within(operands[0], ATOM), kind=kind, level=UNARY)
        return self._elementary(symbol, operands)

    def _branch(self, branch: Branch) -> None:
        for symbol in branch.inputs():
            self._make(symbol)
        test, outside, self.code = self.test(branch.test), self.code, []
        results, names = {symbol.index for symbol in branch.results}, defaultdict(list)
        shared_outside = dict(self._shared)
        for symbol in branch.symbols:
            del self._branches[symbol.index]
        for symbol in branch.symbols:
            self._values[symbol.index] = self._kept(symbol, self._expression(symbol), results)
            if symbol.index in results:
                result = variable(self._temporary(), self._values[symbol.index].kind)
                names[self._dialect.type_of(result.kind)].append(f"{result.name} = 0")
                self.code.append(assignment(result, self._values[symbol.index]))
                self._values[symbol.index] = result
        self._shared = shared_outside
        outside += (Verbatim(f"{type_} {', '.join(each)};") for type_, each in names.items())
        self.code = [*outside, If(test if branch.holds else negation(test), tuple(self.code))]

    def _kept(self, symbol: Symbol, value: Expression, assigned: Container[int]) -> Expression:
        """An expression, or its name. Those that are `assigned` at once may be long."""
        long = len(Printer().expression(value)) > _LONGEST and symbol.index not in assigned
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

    def value(self, symbol: Symbol, kind: str = "real") -> Expression:
        self._make(symbol, [symbol.index])
        return self._used(symbol, kind)

    def read_from(self, target: Expression, symbol: Symbol) -> None:
        """From now on, take a value from where it was stored."""
        self._values[symbol.index] = target

    def test(self, guard: Guard) -> Expression:
        kind = self._kind(guard.a, guard.b)
        return comparison(self.value(guard.a, kind), guard.relation, self.value(guard.b, kind))

    def require(self, guards: Sequence[Guard], status: str) -> None:
        """Return the status of this name unless the guards hold."""
        if tests := [*map(self.test, guards)]:
            self.code.append(
                If(negation(all_of(tests)), (returning(self._dialect.status(status)),))
            )

    def store(self, targets: Iterable[Expression] | None = None) -> list[Statement]:
        """Assign some targets, or the rest, and return all the code so far.

        An old value that is still wanted gets a name.
        """
        chosen = self._stores if targets is None else targets
        for target in [target for target in chosen if target in self._stores]:
            kind = "wide" if target.kind == "wide" and target not in self._narrow else "real"
            value = self.value(self._stores.pop(target), kind)
            value = self._dialect.converted(value, "wide") if target in self._narrow else value
            if target in self._readers and self._uses[old := self._readers[target]]:
                self._values[old] = self._named(target)
            self.code.append(assignment(target, value))
        return self.code

"""C as trees of expressions and statements. All analysis reads these, and printer.py comes last."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, TypeAlias

# C's levels of precedence, loosest first.
CHOICE, OR, AND, BITS, COMPARE, SUM, PRODUCT, UNARY, ATOM = range(9)


@dataclass(frozen=True)
class Expression:
    """Its `parts` are signs and operands, in the order of printing."""

    parts: tuple["str | Expression", ...]
    kind: str = "real"  # or "wide", "int", "bool", "void", "struct" or "pointer"
    level: int = ATOM

    @property
    def operands(self) -> list["Expression"]:
        return [part for part in self.parts if isinstance(part, Expression)]


class Name(Expression):
    """A variable, a function, a table or a macro."""

    @property
    def name(self) -> str:
        return str(self.parts[0])


class Unplaced(Expression):
    """A member of a workspace, which memory.py has yet to put into the filter or on the stack."""

    @property
    def name(self) -> str:
        return str(self.parts[0])


class FunctionCall(Expression):
    @property
    def function(self) -> str:
        return str(self.operands[0].parts[0])


class Access(Expression):
    """An entry of an array, or a member of a struct."""


class Address(Expression):
    """That of its operand."""


def variable(name: str, kind: str = "real") -> Name:
    return Name((name,), kind)


def atom(text: str | int, kind: str = "int") -> Expression:
    """A number, or other text that no analysis needs to see into."""
    return Expression((str(text),), kind, UNARY if str(text)[0] in "-(" else ATOM)


def composed(
    form: str, *operands: Expression | str, kind: str = "real", level: int = ATOM
) -> Expression:
    """The expression that `form` spells, with an operand for each {}."""
    first, *signs = form.split("{}")
    parts: list[str | Expression] = [first]
    for operand, sign in zip(operands, signs, strict=True):
        parts += operand, sign
    return Expression(tuple(parts), kind, level)


def within(value: Expression | int, level: int) -> Expression:
    """An operand, in brackets unless it binds at least as tightly as `level`."""
    if not isinstance(value, Expression):
        return atom(int(value) if value >= 0 or level < UNARY else f"({value})")
    return value if value.level >= level else composed("({})", value, kind=value.kind)


def joined(sign: str, operands: Sequence[Expression], kind: str, level: int) -> Expression:
    if len(operands) == 1:
        return operands[0]
    return composed(sign.join(["{}"] * len(operands)), *operands, kind=kind, level=level)


def comparison(a: Expression | int, relation: str, b: Expression | int) -> Expression:
    sides = within(a, SUM), within(b, SUM)
    return composed(f"{{}} {relation} {{}}", *sides, kind="bool", level=COMPARE)


def all_of(tests: Sequence[Expression]) -> Expression:
    return joined(" && ", tests, "bool", AND)


def any_of(tests: Sequence[Expression]) -> Expression:
    return joined(" || ", tests, "bool", OR)


def negation(test: Expression) -> Expression:
    return composed("!{}", within(test, ATOM), kind="bool", level=UNARY)


def conditional(test: Expression, yes: Expression, no: Expression, kind: str) -> Expression:
    operands = (within(operand, OR) for operand in (test, yes, no))
    return composed("{} ? {} : {}", *operands, kind=kind, level=CHOICE)


def call(function: str, *arguments: Expression, kind: str = "real") -> FunctionCall:
    inside = joined(", ", arguments, "void", CHOICE) if arguments else ""
    return FunctionCall((variable(function), "(", inside, ")"), kind)


def element(array: Expression, at: Expression | int, kind: str = "real") -> Expression:
    return Access((array, "[", within(at, CHOICE), "]"), kind)


def member_of(owner: Expression, name: str | Unplaced, kind: str = "real") -> Expression:
    return Access((owner, "->" if owner.kind == "pointer" else ".", name), kind)


def address_of(value: Expression) -> Address:
    return Address(("&", value), "pointer", UNARY)


FILTER = variable("f", "pointer")  # the first argument of every public call


@dataclass(frozen=True)
class Comment:
    text: str


@dataclass(frozen=True)
class Evaluation:
    """An expression as a statement, such as an assignment."""

    value: Expression


@dataclass(frozen=True)
class Declaration:
    """That of one variable. A pointer into the parameter `owner` is as constant as that is."""

    type: str
    name: str
    value: Expression
    constant: bool = False
    owner: str = ""


@dataclass(frozen=True)
class Jump:
    keyword: str  # "return", "break" or "continue"
    value: Expression | None = None


@dataclass(frozen=True)
class If:
    test: Expression
    body: tuple["Statement", ...]
    otherwise: tuple["Statement", ...] = ()
    remark: str = ""


@dataclass(frozen=True)
class Loop:
    head: Expression  # such as `while (a > 0)`
    body: tuple["Statement", ...]
    hint: str = ""  # the macro that unrolls it


@dataclass(frozen=True)
class Scope:
    body: tuple["Statement", ...]


@dataclass(frozen=True)
class Verbatim:
    """C that was written by hand, with whatever it `uses` of the generated code."""

    text: str
    uses: tuple[Expression, ...] = ()


Statement: TypeAlias = Comment | Evaluation | Declaration | Jump | If | Loop | Scope | Verbatim


class Parameter(NamedTuple):
    type: str  # which ends in * for a pointer
    name: str
    constant: bool = False
    restrict: bool = False


class Definition(NamedTuple):
    """That of a function. `returns` is all that comes before its name."""

    returns: str
    name: str
    parameters: tuple[Parameter, ...]
    body: tuple[Statement, ...]
    comment: str = ""


def assignment(target: Expression, value: Expression, sign: str = "=") -> Evaluation:
    return Evaluation(composed(f"{{}} {sign} {{}}", target, value, kind="void"))


def returning(value: Expression | str) -> Jump:
    return Jump("return", atom(value) if isinstance(value, str) else value)


def expressions_of(statement: Statement) -> list[Expression]:
    """Those of a statement itself, and not of the statements inside it."""
    match statement:
        case Evaluation(value) | Declaration(value=value) | If(value) | Loop(value):
            return [value]
        case Jump(value=Expression() as value):
            return [value]
        case Verbatim(uses=uses):
            return [*uses]
    return []


def statements_inside(statement: Statement) -> tuple[Statement, ...]:
    if isinstance(statement, If):
        return statement.body + statement.otherwise
    return statement.body if isinstance(statement, Loop | Scope) else ()


def walk(code: Iterable[Statement | Expression]) -> Iterator[Expression]:
    """Every expression in some code, each after its operands, as they are evaluated."""
    for node in code:
        if isinstance(node, Expression):
            yield from walk(node.operands)
            yield node
        else:
            yield from walk([*expressions_of(node), *statements_inside(node)])


def names_in(code: Iterable[Statement | Expression]) -> set[str]:
    return {node.name for node in walk(code) if isinstance(node, Name)}


def has_call(value: Expression) -> bool:
    return any(isinstance(node, FunctionCall) for node in walk([value]))


def rewritten(
    statements: Iterable[Statement], rule: Callable[[Statement], Statement | None]
) -> tuple[Statement, ...]:
    """What a rule makes of each statement at any depth. It returns None to drop one."""
    results = []
    for statement in statements:
        if isinstance(statement, If):
            statement = replace(statement, otherwise=rewritten(statement.otherwise, rule))
        if isinstance(statement, If | Loop | Scope):
            statement = replace(statement, body=rewritten(statement.body, rule))
        if (result := rule(statement)) is not None:
            results.append(result)
    return tuple(results)

"""Translating the expressions of a kernel, with everything constant folded away."""

import ast
import builtins
import operator
from collections.abc import Callable
from dataclasses import replace
from typing import Any, Protocol

from .._jit.numbers import CONSTANTS
from .._jit.sources import is_outside, source_of
from .._jit.subset import INTEGERS_ONLY, KERNELS, ONE_MATRIX, SubsetError
from . import values
from .dialect import Dialect
from .syntax import (
    AND,
    ATOM,
    BITS,
    CHOICE,
    COMPARE,
    OR,
    PRODUCT,
    SUM,
    UNARY,
    Address,
    Expression,
    atom,
    call,
    comparison,
    composed,
    conditional,
    has_call,
    joined,
    negation,
    variable,
    within,
)
from .values import CMatrix, Record

ARITHMETIC: dict[type, tuple[str, int, Callable[[Any, Any], Any]]] = {
    ast.Add: ("+", SUM, operator.add),
    ast.Sub: ("-", SUM, operator.sub),
    ast.Mult: ("*", PRODUCT, operator.mul),
    ast.Div: ("/", PRODUCT, operator.truediv),
    ast.FloorDiv: ("//", PRODUCT, operator.floordiv),
    ast.Mod: ("%", PRODUCT, operator.mod),
    ast.LShift: ("<<", BITS, operator.lshift),
    ast.RShift: (">>", BITS, operator.rshift),
    ast.BitOr: ("|", BITS, operator.or_),
    ast.BitAnd: ("&", BITS, operator.and_),
}
_RELATIONS: dict[type, tuple[str, Callable[[Any, Any], bool]]] = {
    ast.Lt: ("<", operator.lt),
    ast.LtE: ("<=", operator.le),
    ast.Gt: (">", operator.gt),
    ast.GtE: (">=", operator.ge),
    ast.Eq: ("==", operator.eq),
    ast.NotEq: ("!=", operator.ne),
}
_PARTS = {
    "first_rows": (0, False),
    "rows_from": (0, True),
    "first_columns": (1, False),
    "columns_from": (1, True),
}


class NamedConstant(int):
    """A constant that keeps its name in C."""

    name: str


class Translation(Protocol):
    """What the body of a kernel needs of the program that it is part of."""

    dialect: Dialect

    def evaluate(self, ws: Record, entry: int) -> Expression | None: ...
    def named(self, value: NamedConstant) -> Expression: ...
    def limit(self, name: str, kind: str) -> Expression: ...
    def helper(self, name: str, kind: str) -> str: ...
    def unroll_hint(self, function: Any, fixed: bool, summing: bool, size: float) -> str: ...
    def type_of(self, record: Record) -> str: ...
    def member(self, record: Record, name: str) -> Any: ...
    def call(self, caller: "Expressions", function: Any, arguments: list[Any]) -> Any: ...


def is_real(value: Any) -> bool:
    return isinstance(value, float) or (
        isinstance(value, Expression) and value.kind in ("real", "wide")
    )


def _widest(*values: Any) -> str:
    """The kind of real number in which some values are combined, or nothing for integers."""
    if any(isinstance(value, Expression) and value.kind == "wide" for value in values):
        return "wide"
    return "real" if any(map(is_real, values)) else ""


def _chained(tests: list[Expression], by_or: bool) -> Expression:
    sign, level = (" || ", OR) if by_or else (" && ", AND)
    if len(tests) > 1:
        tests = [test if test.level == level else within(test, COMPARE) for test in tests]
    return joined(sign, tests, "bool", level)


class Expressions:
    """Evaluates expressions among the names in `scope`."""

    def __init__(self, program: Translation, function: Any, scope: dict[str, Any]) -> None:
        self.program, self.function, self.scope = program, function, scope
        self.dialect = program.dialect
        self.written: set[str] = set()  # the parameters through which it writes
        self.needs_temporary = False

    def value(self, node: ast.expr) -> Any:
        return getattr(self, f"_{type(node).__name__}")(node)

    def refusal(self, node: ast.AST, instead: str) -> SubsetError:
        source = source_of(self.function)
        assert source
        return SubsetError(source, node, instead)

    def _integer(self, node: ast.expr) -> Any:
        if is_real(value := self.value(node)):
            raise self.refusal(node, INTEGERS_ONLY)
        return value

    def scalar(self, value: Any, kind: str = "") -> Expression:
        """A number as C code, converted if the `kind` is "real" or "wide"."""
        to_real = kind in ("real", "wide")
        if isinstance(value, Expression):
            return self.dialect.converted(value, kind) if to_real else value
        if to_real or isinstance(value, float):
            return self.dialect.number(value, kind == "wide")
        if isinstance(value, NamedConstant):
            return replace(self.program.named(value), level=UNARY if value < 0 else ATOM)
        return atom(int(value), "bool" if isinstance(value, bool) else "int")

    def alike(self, *operands: Any) -> list[Expression]:
        return [self.scalar(operand, _widest(*operands)) for operand in operands]

    def condition(self, node: ast.expr) -> Any:
        value = self._BoolOp(node, truth=True) if isinstance(node, ast.BoolOp) else self.value(node)
        return value if isinstance(value, Expression) else bool(value)

    def _Constant(self, node: ast.Constant) -> Any:
        return node.value

    def _Tuple(self, node: ast.Tuple) -> Any:
        return tuple(map(self.value, node.elts))

    def _Name(self, node: ast.Name) -> Any:
        if node.id in self.scope:
            return self.scope[node.id]
        value = self.function.__globals__.get(node.id, getattr(builtins, node.id, None))
        # A user's constant may have a name that the header has.
        if type(value) is int and not is_outside(self.function):
            value = NamedConstant(value)
            value.name = node.id
        return value

    def _Attribute(self, node: ast.Attribute) -> Any:
        owner = self.value(node.value)
        if isinstance(owner, Record):
            return self.program.member(owner, node.attr)
        if isinstance(owner, CMatrix) and node.attr == "shape":
            return owner.rows, owner.columns
        return getattr(owner, node.attr)

    def _Subscript(self, node: ast.Subscript) -> Any:
        owner, index = self.value(node.value), self.value(node.slice)
        return owner.entry(*index) if isinstance(owner, CMatrix) else owner[index]

    def _BinOp(self, node: ast.BinOp) -> Any:
        symbol, level, compute = ARITHMETIC[type(node.op)]
        a, b = map(self.value if symbol in "+-*/" else self._integer, (node.left, node.right))
        if not isinstance(a, Expression) and not isinstance(b, Expression):
            return compute(a, b)
        if symbol == "|" and 0 in (a, b):
            return b if a == 0 else a
        if symbol in ("//", "%"):
            return self._helped("quotient" if symbol == "//" else "remainder", a, b)
        if not (is_real(a) or is_real(b)) and symbol in "+-*":
            return {"+": values.add, "-": values.subtract, "*": values.multiply}[symbol](a, b)
        a, b = self.alike(self.scalar(a, _widest(a, b) or "real") if symbol == "/" else a, b)
        left, right = (UNARY, UNARY) if level == BITS else (level, level + 1)
        kind = a.kind if a.kind == b.kind and symbol not in ("<<", ">>") else "int"
        sides = within(a, left), within(b, right)
        return composed(f"{{}} {symbol} {{}}", *sides, kind=kind, level=level)

    def _UnaryOp(self, node: ast.UnaryOp) -> Any:
        if isinstance(node.op, ast.Not):
            test = self.condition(node.operand)
            return negation(test) if isinstance(test, Expression) else not test
        if not isinstance(value := self.value(node.operand), Expression):
            return -value
        kind = value.kind if is_real(value) else "int"
        return composed("-{}", within(value, ATOM), kind=kind, level=UNARY)

    def _Compare(self, node: ast.Compare) -> Any:
        operands, tests = [self.value(part) for part in (node.left, *node.comparators)], []
        for relation, a, b in zip(node.ops, operands, operands[1:], strict=False):
            symbol, compute = _RELATIONS[type(relation)]
            if isinstance(a, Expression) or isinstance(b, Expression):
                left, right = self.alike(a, b)
                tests.append(comparison(left, symbol, right))
            elif not compute(a, b):
                return False
        return _chained(tests, by_or=False) if tests else True

    def _BoolOp(self, node: ast.BoolOp, truth: bool = False) -> Any:
        """Unless only its `truth` matters, it gives an operand as Python does."""
        by_or, operands = isinstance(node.op, ast.Or), []
        for part in node.values:
            only_tested = truth or not (by_or or part is node.values[-1])
            value = self.condition(part) if only_tested else self._integer(part)
            if isinstance(value, Expression):
                operands.append(value)
            elif bool(value) == by_or:  # this constant ends the chain
                is_result = truth or not by_or or not operands
                if is_result and not any(map(has_call, operands)):
                    return value
                operands.append(self.scalar(value))
                break
        if not operands:
            return value
        if truth:
            return _chained(operands, by_or)
        return self._first_status(operands) if by_or else self._last_operand(operands, value)

    def _last_operand(self, operands: list[Expression], last: Any) -> Expression:
        """Python's `and`. Its `last` operand is not among the others if it is a true constant."""
        implied = last is True and operands[-1].kind == "bool"
        if last and not isinstance(last, Expression) and not implied:
            operands = [*operands, self.scalar(last)]
        if len(operands) == 1 or operands[-1].kind == "bool":
            return _chained(operands, by_or=False)
        return conditional(_chained(operands[:-1], by_or=False), operands[-1], atom(0), "int")

    def _first_status(self, operands: list[Expression]) -> Expression:
        """Python's `or`, which gives the first operand that is not zero."""
        if all(operand.kind == "bool" for operand in operands):
            return _chained(operands, by_or=True)
        result = operands[-1]
        for operand in reversed(operands[:-1]):
            test = kept = within(operand, OR)
            if has_call(operand):
                self.needs_temporary = True
                kept = variable("failure", "int")
                test = composed("({} = {}) != 0", kept, operand)
            result = composed("{} ? {} : {}", test, kept, result, kind="int", level=CHOICE)
        return result

    def _IfExp(self, node: ast.IfExp) -> Any:
        test = self.condition(node.test)
        if not isinstance(test, Expression):
            return self.value(node.body if test else node.orelse)
        if isinstance(body := self.value(node.body), CMatrix | Record):
            raise self.refusal(node, ONE_MATRIX)
        yes, no = self.alike(body, self.value(node.orelse))
        return conditional(test, yes, no, yes.kind if yes.kind == no.kind else "int")

    def _Call(self, node: ast.Call) -> Any:
        function, *arguments = map(self.value, (node.func, *node.args))
        if function in KERNELS:
            return self.program.call(self, function, arguments)
        name = function.__name__
        if name in _PARTS:
            return arguments[0].part(_PARTS[name][0], arguments[1], _PARTS[name][1])
        if name in CONSTANTS:
            return self.program.limit(name, arguments[0].kind)
        if name == "abs" and not is_real(*arguments):
            return self._helped("larger", arguments[0], values.subtract(0, arguments[0]))
        if name in ("smaller", "larger"):
            return self._helped(name, *arguments)
        if name in ("sqrt", "log", "abs", "copysign"):
            kind = _widest(*arguments) or "real"
            function = self.dialect.libm("fabs" if name == "abs" else name, kind == "wide")
            return call(function, *(self.scalar(a, kind) for a in arguments), kind=kind)
        if not hasattr(self, f"_builtin_{name}"):
            raise self.refusal(node, "it has no C, so call it only from kernels that Python enters")
        return getattr(self, f"_builtin_{name}")(*arguments)

    def _builtin_do_nothing(self, *arguments: Any) -> bool:
        return False

    def _builtin_int(self, number: Any) -> Any:
        if not isinstance(number, Expression):
            return int(number)
        if not is_real(number):
            return number
        return composed("(int){}", within(number, UNARY), kind="int", level=UNARY)

    def _builtin_real(self, like: CMatrix, number: Any) -> Expression:
        return self.scalar(number, like.kind)

    def _builtin_is_zero(self, number: Expression) -> Expression:
        return comparison(number, "==", 0)

    def _builtin_if_at_most(self, *numbers: Any) -> Expression:
        kind = _widest(*numbers) or "real"
        a, b, yes, no = (within(self.scalar(number, kind), SUM) for number in numbers)
        return composed("{} <= {} ? {} : {}", a, b, yes, no, kind=kind, level=CHOICE)

    def _first(self, value: Any, *others: Any) -> Any:
        return value

    _builtin_transient = _builtin_view_of = _builtin_packed = _first

    # A caller's argument is a pointer that may be NULL, None if it always would be, or the address
    # of a number that was passed by value.
    def _builtin_is_absent(self, view: CMatrix | None) -> Any:
        if view is None:
            return True
        return False if isinstance(view.base, Address) else negation(view.base)

    def _builtin_is_scalar(self, view: CMatrix) -> bool:
        return (view.rows, view.columns) == (1, 1)

    def _builtin_is_packed(self, view: CMatrix, like: CMatrix) -> bool:
        return (view.rows, view.columns) == (like.rows, like.columns)

    def _builtin_is_rounded(self, view: CMatrix, like: CMatrix) -> bool:
        return False

    def _builtin_either(self, flag: Any, if_true: CMatrix, if_false: CMatrix) -> CMatrix:
        """A matrix in flash has been copied to the one that would replace it."""
        if if_true == if_false or if_false.reader:
            return if_true
        if not isinstance(flag, Expression):
            return if_true if flag else if_false
        pointers = if_true.pointer, if_false.pointer
        base = composed("({} ? {} : {})", within(flag, ATOM), *pointers, kind="pointer")
        return replace(if_true, base=base, offset=0)

    def _builtin_evaluate(self, ws: Record, entry: int) -> Expression | None:
        self.written.add(ws.owner)
        return self.program.evaluate(ws, entry)

    def _builtin_pick(self, flag: int, if_true: Any, if_false: Any) -> Any:
        return if_true if flag else if_false

    def _builtin_assign(self, target: Record, source: Record) -> Expression | None:
        if target == source:
            return None
        self.written.add(target.owner)
        return composed("{} = {}", target.whole, source.whole, kind="void")

    _builtin_plus, _builtin_minus = staticmethod(values.add), staticmethod(values.subtract)

    def _helped(self, name: str, a: Any, b: Any) -> Any:
        """A function that C lacks, or defines otherwise than Python."""
        if not isinstance(a, Expression) and not isinstance(b, Expression):
            return min(a, b) if name == "smaller" else max(a, b)
        a, b = self.alike(a, b)
        kind = a.kind if is_real(a) else "int"
        return call(self.program.helper(name, kind), a, b, kind=kind)

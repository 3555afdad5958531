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
from .values import (
    AND,
    ATOM,
    BITS,
    CHOICE,
    COMPARE,
    OR,
    PRODUCT,
    SUM,
    UNARY,
    CMatrix,
    Record,
    Scalar,
    within,
)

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


class Named(int):
    """A constant that keeps its name in C."""

    code: str


class Translation(Protocol):
    """What the body of a kernel needs of the program that it is part of."""

    real: str

    def evaluate(self, ws: Record, entry: int) -> Scalar | None: ...
    def literal(self, number: Any) -> str: ...
    def libm(self, name: str) -> str: ...
    def named(self, value: Named) -> str: ...
    def limit(self, name: str) -> str: ...
    def helper(self, name: str, kind: str) -> str: ...
    def unroll_hint(self, function: Any, fixed: bool, summing: bool, size: float) -> list[str]: ...
    def type_of(self, record: Record) -> str: ...
    def member(self, record: Record, name: str) -> Any: ...
    def call(self, caller: "Expressions", function: Any, arguments: list[Any]) -> Any: ...


def is_real(value: Any) -> bool:
    return isinstance(value, float) or (isinstance(value, Scalar) and value.kind == "real")


class Expressions:
    """Evaluates expressions among the names in `scope`."""

    def __init__(self, program: Translation, function: Any, scope: dict[str, Any]) -> None:
        self.program, self.function, self.scope = program, function, scope
        self.written: set[str] = set()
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

    def scalar(self, value: Any, real: bool = False) -> Scalar:
        """A number as C code, converted if it is to be `real`."""
        if isinstance(value, Scalar):
            convert = real and value.kind != "real"
            return (
                Scalar(f"({self.program.real}){within(value, UNARY)}", "real", UNARY)
                if convert
                else value
            )
        if real or isinstance(value, float):
            code = self.program.literal(value)
            return Scalar(code, "real", UNARY if code[0] in "-(" else ATOM)
        code = self.program.named(value) if isinstance(value, Named) else str(int(value))
        return Scalar(
            code, "bool" if isinstance(value, bool) else "int", UNARY if value < 0 else ATOM
        )

    def alike(self, *operands: Any) -> list[Scalar]:
        real = any(map(is_real, operands))
        return [self.scalar(operand, real) for operand in operands]

    def condition(self, node: ast.expr) -> Any:
        value = self._BoolOp(node, truth=True) if isinstance(node, ast.BoolOp) else self.value(node)
        return value if isinstance(value, Scalar) else bool(value)

    def _Constant(self, node: ast.Constant) -> Any:
        return node.value

    def _Tuple(self, node: ast.Tuple) -> Any:
        return tuple(map(self.value, node.elts))

    def _Name(self, node: ast.Name) -> Any:
        if node.id in self.scope:
            return self.scope[node.id]
        value = self.function.__globals__.get(node.id, getattr(builtins, node.id, None))
        if type(value) is int and not is_outside(
            self.function
        ):  # a user's name may be the header's
            value = Named(value)
            value.code = node.id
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
        if not isinstance(a, Scalar) and not isinstance(b, Scalar):
            return compute(a, b)
        if symbol == "|" and 0 in (a, b):
            return b if a == 0 else a
        if symbol in ("//", "%"):
            return self._helped("quotient" if symbol == "//" else "remainder", a, b)
        if not (is_real(a) or is_real(b)) and symbol in "+-*":
            return {"+": values.add, "-": values.subtract, "*": values.multiply}[symbol](a, b)
        a, b = self.alike(self.scalar(a, real=True) if symbol == "/" else a, b)
        left, right = (UNARY, UNARY) if level == BITS else (level, level + 1)
        kind = a.kind if a.kind == b.kind and symbol not in ("<<", ">>") else "int"
        return Scalar(f"{within(a, left)} {symbol} {within(b, right)}", kind, level)

    def _UnaryOp(self, node: ast.UnaryOp) -> Any:
        negating = isinstance(node.op, ast.Not)
        value = self.condition(node.operand) if negating else self.value(node.operand)
        if not isinstance(value, Scalar):
            return not value if negating else -value
        code = within(value, ATOM)
        kind = "bool" if negating else "real" if is_real(value) else "int"
        return Scalar(f"{'!' if negating else '-'}{code}", kind, UNARY)

    def _Compare(self, node: ast.Compare) -> Any:
        operands, tests = [self.value(part) for part in (node.left, *node.comparators)], []
        for relation, a, b in zip(node.ops, operands, operands[1:], strict=False):
            symbol, compute = _RELATIONS[type(relation)]
            if isinstance(a, Scalar) or isinstance(b, Scalar):
                left, right = (within(side, SUM) for side in self.alike(a, b))
                tests.append(Scalar(f"{left} {symbol} {right}", "bool", COMPARE))
            elif not compute(a, b):
                return False
        return self._joined(tests, "&&", AND) if tests else True

    def _joined(self, tests: list[Scalar], symbol: str, level: int) -> Scalar:
        if len(tests) == 1:
            return tests[0]
        codes = (test.code if test.level == level else within(test, COMPARE) for test in tests)
        return Scalar(f" {symbol} ".join(codes), "bool", level)

    def _BoolOp(self, node: ast.BoolOp, truth: bool = False) -> Any:
        """Unless only its `truth` matters, it gives an operand as Python does."""
        decisive, operands = isinstance(node.op, ast.Or), []
        for part in node.values:
            tested = truth or not (decisive or part is node.values[-1])
            value = self.condition(part) if tested else self._integer(part)
            if isinstance(value, Scalar):
                operands.append(value)
            elif bool(value) == decisive:
                pure = not any("(" in operand.code for operand in operands)
                if pure and (truth or not decisive or not operands):
                    return value
                operands.append(self.scalar(value))
                break
        if not (truth or decisive) and value and not isinstance(value, Scalar) and operands:
            plain = value is True and operands[-1].kind == "bool"
            operands += [self.scalar(value)] * (not plain)
        if not operands:
            return value
        deciding = operands if decisive else operands[-1:]
        if truth or all(operand.kind == "bool" for operand in deciding):
            return self._joined(operands, *(("||", OR) if decisive else ("&&", AND)))
        if not decisive and len(operands) > 1:
            test = within(self._joined(operands[:-1], "&&", AND), OR)
            return Scalar(f"{test} ? {within(operands[-1], OR)} : 0", "int", CHOICE)
        # Python's `or` gives the first status that is not zero.
        result = operands.pop()
        for operand in reversed(operands):
            test = kept = within(operand, OR)
            if "(" in operand.code:
                self.needs_temporary, test, kept = (
                    True,
                    f"(failure = {operand.code}) != 0",
                    "failure",
                )
            result = Scalar(f"{test} ? {kept} : {result.code}", "int", CHOICE)
        return result

    def _IfExp(self, node: ast.IfExp) -> Any:
        test = self.condition(node.test)
        if not isinstance(test, Scalar):
            return self.value(node.body if test else node.orelse)
        if isinstance(body := self.value(node.body), CMatrix | Record):
            raise self.refusal(node, ONE_MATRIX)
        yes, no = self.alike(body, self.value(node.orelse))
        kind = yes.kind if yes.kind == no.kind else "int"
        return Scalar(f"{within(test, OR)} ? {within(yes, OR)} : {within(no, OR)}", kind, CHOICE)

    def _Call(self, node: ast.Call) -> Any:
        function, *arguments = map(self.value, (node.func, *node.args))
        if function in KERNELS:
            return self.program.call(self, function, arguments)
        name = function.__name__
        if name in _PARTS:
            return arguments[0].part(_PARTS[name][0], arguments[1], _PARTS[name][1])
        if name in CONSTANTS:
            return Scalar(self.program.limit(name), "real")
        if name == "abs" and not is_real(*arguments):
            return self._helped("larger", arguments[0], values.subtract(0, arguments[0]))
        if name in ("smaller", "larger"):
            return self._helped(name, *arguments)
        if name in ("sqrt", "log", "abs", "copysign"):
            operands = ", ".join(self.scalar(argument, real=True).code for argument in arguments)
            return Scalar(
                f"{self.program.libm('fabs' if name == 'abs' else name)}({operands})", "real"
            )
        if not hasattr(self, f"_builtin_{name}"):
            raise self.refusal(node, "it has no C, so call it only from kernels that Python enters")
        return getattr(self, f"_builtin_{name}")(*arguments)

    def _builtin_do_nothing(self, *arguments: Any) -> bool:
        return False

    def _builtin_int(self, number: Any) -> Any:
        if not isinstance(number, Scalar):
            return int(number)
        return Scalar(f"(int){within(number, UNARY)}", "int", UNARY) if is_real(number) else number

    def _builtin_real(self, like: CMatrix, number: Any) -> Scalar:
        return self.scalar(number, real=True)

    def _builtin_is_zero(self, number: Scalar) -> Scalar:
        return Scalar(f"{within(number, SUM)} == 0", "bool", COMPARE)

    def _builtin_if_at_most(self, *numbers: Any) -> Scalar:
        a, b, yes, no = (within(self.scalar(number, real=True), SUM) for number in numbers)
        return Scalar(f"{a} <= {b} ? {yes} : {no}", "real", CHOICE)

    def _first(self, value: Any, *others: Any) -> Any:
        return value

    _builtin_transient = _builtin_view_of = _builtin_packed = _first

    # A caller's argument is a pointer that may be NULL, None if it always would be, or the address
    # of a number that was passed by value.
    def _builtin_is_absent(self, view: CMatrix | None) -> Any:
        if view is None:
            return True
        return not view.base.startswith("&") and Scalar(f"!{view.base}", "bool", UNARY)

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
        if not isinstance(flag, Scalar):
            return if_true if flag else if_false
        base = f"({within(flag, ATOM)} ? {if_true.pointer} : {if_false.pointer})"
        return replace(if_true, base=base, offset=0)

    def _builtin_evaluate(self, ws: Record, entry: int) -> Scalar | None:
        self.written.add(ws.owner)
        return self.program.evaluate(ws, entry)

    def _builtin_pick(self, flag: int, if_true: Any, if_false: Any) -> Any:
        return if_true if flag else if_false

    def _builtin_assign(self, target: Record, source: Record) -> Scalar | None:
        if target == source:
            return None
        self.written.add(target.owner)
        left, right = ("*" * side.pointer + side.code for side in (target, source))
        return Scalar(f"{left} = {right}", "void")

    _builtin_plus, _builtin_minus = staticmethod(values.add), staticmethod(values.subtract)

    def _helped(self, name: str, a: Any, b: Any) -> Any:
        """A function that C lacks, or defines otherwise than Python."""
        if not isinstance(a, Scalar) and not isinstance(b, Scalar):
            return min(a, b) if name == "smaller" else max(a, b)
        a, b = self.alike(a, b)
        kind = "real" if is_real(a) else "int"
        return Scalar(f"{self.program.helper(name, kind)}({a.code}, {b.code})", kind)

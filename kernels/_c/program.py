"""The C functions and types that one filter needs, each kernel once for each set of shapes."""

import inspect
import re
from collections.abc import Container, Iterable, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from .. import linalg
from .._jit.kernel import RARE
from .._jit.layout import Matrix
from .._jit.numbers import CONSTANTS
from .._jit.sources import PACKAGE
from .._jit.traits import TRAITS, Trait
from .._model.intake import Call
from .._model.table import FUNCTIONS
from . import functions, regular, sequential, sparse
from .dialect import Dialect, c_name, comment_text
from .expressions import Expressions, NamedConstant
from .members import USUAL, StructMembers
from .statements import KernelBody, parsed
from .syntax import (
    CHOICE,
    Declaration,
    Definition,
    Evaluation,
    Expression,
    If,
    Jump,
    Parameter,
    Statement,
    any_of,
    atom,
    call,
    comparison,
    composed,
    has_call,
    names_in,
    rewritten,
    variable,
    within,
)
from .values import CMatrix, Record

STATUSES = ("OK", "GATED", "BAD_INPUT", "BREAKDOWN")
_TRIANGLE = sequential.triangle.__name__  # whose loops have no fixed length
_AXES = ("rows", "columns", "stride")
_PRODUCTS = Trait.PRODUCT, Trait.PRODUCT_IN_LINE
_IN_LINE = Trait.UNROLLED, Trait.PRODUCT_IN_LINE
_HELPERS = {
    "smaller": "b < a ? b : a",
    "larger": "b > a ? b : a",
    "quotient": "a / b - (a % b != 0 && (a < 0) != (b < 0))",  # Python rounds down
    "remainder": "a % b + (a % b != 0 && (a < 0) != (b < 0) ? b : 0)",
}


class _Callee(NamedTuple):
    """A translated kernel. One with no name does no more than give its constant `result`."""

    name: str = ""
    parameters: Sequence[str] = ()  # those that its body uses
    written: Container[str] = ()  # those through which it writes
    kind: str = "void"
    short: bool = False  # whether its one statement should stand in place of a call
    result: Any = None


class _Passed(NamedTuple):
    """The C type of a parameter, and a caller's value for it."""

    type: str
    value: Expression


class Program:
    """`definitions` has each function, in an order that C accepts.

    Kernels are translated for the workspace of the present `members`.
    """

    def __init__(self, members: StructMembers, reserved: Iterable[str]) -> None:
        self.members = members
        self.dialect: Dialect = members.interface
        self.prefix, self.macro = self.dialect.prefix, self.dialect.macro
        self.constants: dict[str, str] = {}  # the macros that the functions may use
        self.definitions: dict[str, Definition] = {}
        self.preparers: list[str] = []  # the functions whose results serve later calls
        self._names = {f"{self.prefix}_{name}" for name in reserved}
        self._callees: dict[Any, _Callee] = {}  # by kernel and arguments
        self._distinct: dict[tuple[Any, Definition], str] = {}  # the name of each

    def value_of(self, function: Any, *arguments: Any) -> Expression:
        """A call of a kernel, or its result if that is constant."""
        result = self.call(Expressions(self, function, {}), function, list(arguments))
        return result if isinstance(result, Expression) else atom(int(result))

    def run(self, function: Any, *arguments: Any) -> list[Statement]:
        """The statement that calls a kernel, or none if it would do nothing."""
        result = self.call(Expressions(self, function, {}), function, list(arguments))
        return [Evaluation(result)] if isinstance(result, Expression) else []

    def member(self, record: Record, name: str) -> Any:
        return self.members.member(record, name)

    def type_of(self, record: Record) -> str:
        return self.members.type_of(record)

    def evaluate(self, ws: Record, entry: int) -> Expression | None:
        """A call of one of a nonlinear model's functions."""
        suffix = self.members.suffix
        if (entry, suffix) not in self._callees:
            if not (body := functions.body_of(entry, self.members)):
                return None
            name = self._unique(f"{self.prefix}_{FUNCTIONS[entry]}{suffix}")
            scratch = Parameter(f"{self.type_of(ws)} *", "ws")
            self.definitions[name] = Definition("static void", name, (scratch,), tuple(body))
            self._callees[entry, suffix] = _Callee(name)
        return call(self._callees[entry, suffix].name, ws.code, kind="void")

    def _constant(self, name: str, text: str, kind: str) -> Expression:
        """A macro for a number, unless its name stands for another."""
        macro = f"{self.macro}_{name.upper().strip('_')}"
        if self.constants.setdefault(macro, text) == text:
            return variable(macro, kind)
        return Expression((text,), kind)

    def named(self, value: NamedConstant) -> Expression:
        if value.name in STATUSES:
            return self.dialect.status(value.name)
        return self._constant(value.name, f"({int(value)})", "int")

    def limit(self, name: str, kind: str) -> Expression:
        if kind == "wide":
            text = self.dialect.literal(CONSTANTS[name](np.finfo(float)), wide=True)
            return self._constant(f"wide_{name}", text, kind)
        text = self.dialect.literal(CONSTANTS[name](np.finfo(self.dialect.dtype)))
        clashes = self.macro in ("FLT", "DBL", "LDBL")  # float.h has FLT_EPSILON
        return self._constant(f"own_{name}" if clashes else name, text, "real")

    def helper(self, name: str, kind: str) -> str:
        function = f"{self.prefix}_{name}" if kind == "real" else f"{self.prefix}_{name}_{kind}"
        type_ = self.dialect.type_of(kind)
        self._names.add(function)
        parameters = Parameter(type_, "a"), Parameter(type_, "b")
        body = (Jump("return", atom(_HELPERS[name])),)
        self.definitions[function] = Definition(f"static {type_}", function, parameters, body)
        return function

    def unroll_hint(self, function: Any, fixed: bool, summing: bool, size: float) -> str:
        """For a loop that is a sum of constant length, or that runs over matrices of this size."""
        trait = TRAITS.get(function)
        product = fixed and summing and trait in (*_PRODUCTS, Trait.PRODUCT_ENTRY)
        if product or trait in (Trait.UNROLLED, Trait.UNROLLED_APART):
            return f"{self.macro}_UNROLL"
        primitive = function.__module__.startswith((linalg.__name__, sequential.__name__))
        if size <= 16 and primitive and function not in RARE and function.__module__ != _TRIANGLE:
            return f"{self.macro}_UNROLL_IF_FAST"
        return ""

    def _unique(self, *candidates: str) -> str:
        numbered = (f"{candidates[-1]}_{number}" for number in range(2, 1000))
        name = next(name for name in (*candidates, *numbered) if name not in self._names)
        self._names.add(name)
        return name

    def _view(self, function: Any, arguments: dict[str, Any]) -> Any:
        """The part of a matrix that a kernel of one `return` stands for."""
        definition: Any = parsed(function)[0]
        inside = Expressions(self, function, arguments)
        if len(definition.body) > 1:
            raise inside.refusal(definition.body[0], "return a matrix in a kernel's only statement")
        return inside.value(definition.body[0].value)

    def _needs_checking(self, caller: Expressions, function: Any) -> bool:
        """Whether this is a method's update, which has no screen before it and may lose a pivot."""
        ws, screened = self.members.ws, self.members.screened
        updating = function is ws.method.update and caller.function is not regular.checked_update
        return updating and self.members.kind == USUAL and not screened and regular.may_cancel(ws)

    def call(self, caller: Expressions, function: Any, values: list[Any]) -> Any:
        if self._needs_checking(caller, function):
            function = regular.checked_update
        names = [parameter.arg for parameter in parsed(function)[0].args.args]
        arguments = dict(zip(names, values, strict=True))
        if _does_nothing(function, arguments):
            return None
        if function.__annotations__.get("return") == Matrix:
            return self._view(function, arguments)
        passed: dict[str, _Passed] = {}
        scope = {
            name: self._parameter(c_name(name), value, function in RARE, passed, caller)
            for name, value in arguments.items()
        }
        key = function, tuple(map(self._signature, scope.values()))
        if key not in self._callees:
            self._callees[key] = self._define(function, scope, passed)
        callee = self._callees[key]
        if not callee.name:
            return callee.result
        if callee.short and not any(isinstance(a, Expression) and has_call(a) for a in values):
            body = KernelBody(self, function, dict(arguments))
            match body.translate():
                case [Jump()]:
                    caller.written |= body.written
                    return body.returns[0]
                case [Evaluation(value)]:
                    caller.written |= body.written
                    return value
        caller.written |= {arguments[k].owner for k in names if c_name(k) in callee.written}
        return call(callee.name, *(passed[k].value for k in callee.parameters), kind=callee.kind)

    def _signature(self, value: Any) -> Any:
        """All of an argument on which a kernel's translation depends."""
        if isinstance(value, CMatrix) and value.known is not None:
            return value, value.known.tobytes()
        return (value.group, self.type_of(value)) if isinstance(value, Record) else value

    def _parameter(
        self,
        name: str,
        argument: Any,
        any_size: bool,
        passed: dict[str, _Passed],
        caller: Expressions,
    ) -> Any:
        """What a callee sees of an argument. `passed` receives the C parameters for it."""
        if isinstance(argument, Call):  # each pointer of which is a parameter
            pointers = {k: A for k, A in argument._asdict().items() if isinstance(A, CMatrix)}
            seen = {k: self._parameter(k, A, any_size, passed, caller) for k, A in pointers.items()}
            return argument._replace(**seen)
        if isinstance(argument, Record):
            passed[name] = _Passed(f"{self.type_of(argument)} *", argument.address)
            return Record(variable(name, "pointer"), argument.layout, name, argument.group)
        if isinstance(argument, CMatrix):
            passed[name] = _Passed(f"{self.dialect.type_of(argument.kind)} *", argument.pointer)
            sizes: dict[str, Any] = {}
            for axis in _AXES:
                size = getattr(argument, axis)
                if any_size or isinstance(size, Expression):
                    passed[f"{name}_{axis}"] = _Passed("int", within(size, CHOICE))
                    sizes[axis] = variable(f"{name}_{axis}", "int")
            base, known = variable(name, "pointer"), None if sizes else argument.known
            return replace(argument, base=base, offset=0, owner=name, known=known, **sizes)
        shared = isinstance(argument, bool) and not self.members.kind.overrides
        if isinstance(argument, Expression) or any_size or shared:
            value = caller.scalar(argument)
            passed[name] = _Passed(self.dialect.type_of(value.kind), value)
            return variable(name, value.kind)
        return argument

    def _define(self, function: Any, scope: dict[str, Any], passed: dict[str, _Passed]) -> _Callee:
        blocks = [value for value in scope.values() if isinstance(value, CMatrix)]
        body, trait = KernelBody(self, function, dict(scope)), TRAITS.get(function)
        fixed_size = all(isinstance(size, int) for A in blocks for size in (A.rows, A.columns))
        has_zeros = trait in _PRODUCTS and fixed_size and any(A.known is not None for A in blocks)
        if has_zeros or trait is Trait.WRITTEN_OUT:
            code = self._written_out(body, function, [*scope.values()])
        else:
            code = _without_unused_variables(tuple(body.translate()))
        if not code:
            return _Callee()
        if isinstance(code[0], Jump) and not isinstance(body.returns[0], Expression):
            return _Callee(result=body.returns[0])

        kinds = {body.scalar(value).kind for value in body.returns}
        kind = next((kind for kind in ("wide", "real", "int", "bool") if kind in kinds), "void")
        factors = [*scope][-2:] if trait in _PRODUCTS else []
        factors += [k for k in passed if k in scope][-1:] if trait is Trait.WRITTEN_OUT else []
        used = names_in(code)
        parameters = tuple(
            Parameter(
                a.type,
                k,
                a.type.endswith("*") and k not in body.written,
                k in factors and a.type.endswith("*"),
            )
            for k, a in passed.items()
            if k in used
        )
        code = _with_constant_views(code, body.written)
        nameless = Definition(self._returns(function, kind), "", parameters, code)
        if (function, nameless) not in self._distinct:
            name = self._name_of(function, blocks if fixed_size else [], parameters)
            self._distinct[function, nameless] = name
            self.definitions[name] = nameless._replace(name=name, comment=_documentation(function))
            if trait is Trait.PREPARES:
                self.preparers.append(name)
        plain = (
            trait not in (Trait.PREPARES, Trait.WRITTEN_OUT, *_PRODUCTS) and function not in RARE
        )
        short = plain and len(code) == 1 and isinstance(code[0], Jump | Evaluation)
        names = [parameter.name for parameter in parameters]
        return _Callee(self._distinct[function, nameless], names, body.written, kind, short)

    def _returns(self, function: Any, kind: str) -> str:
        """The attributes of a kernel's function, and its type."""
        trait, type_ = TRAITS.get(function), kind if kind == "void" else self.dialect.type_of(kind)
        if function in RARE:
            return f"{self.macro}_RARELY static {type_}"
        if trait in _IN_LINE:
            return f"{self.macro}_IN_LINE static inline {type_}"
        if trait in (Trait.UNROLLED_APART, Trait.WRITTEN_OUT):
            return f"{self.macro}_APART static {type_}"
        return f"static inline {type_}" if trait is Trait.PRODUCT_ENTRY else f"static {type_}"

    def _written_out(
        self, body: KernelBody, function: Any, arguments: list[Any]
    ) -> tuple[Statement, ...]:
        """A kernel that fills its first matrix, with no loop and none of its known zeros."""
        blocks = [A for A in arguments if isinstance(A, CMatrix)]
        body.written.add(blocks[0].owner)
        code = sparse.written_out(self.dialect, function, arguments)
        doubtful = [A for A in blocks if A.known is not None and not A.sure]
        ones = [A.entry(i, j) for A in doubtful for i, j in np.argwhere(A.known == 1).tolist()]
        if not ones:
            return tuple(code)
        dense = self.call(body, function, [replace(A, known=None) for A in blocks])
        missing = any_of([comparison(one, "==", 0) for one in ones])
        instead = Evaluation(dense), Jump("return")
        return If(missing, instead, remark="a measurement is missing"), *code

    def _name_of(
        self, function: Any, blocks: list[CMatrix], parameters: Iterable[Parameter]
    ) -> str:
        package, _, module = function.__module__.rpartition(".")
        name = function.__name__.lstrip("_")
        if not package.startswith(PACKAGE):  # a script or a cell may have any name
            name = re.sub(r"\W", "_", f"own_{name}", flags=re.A)
        elif not package.endswith(("linalg", "_jit", "_model", "_run", "_c", "sequential")):
            name = name if name == module else f"{module}_{name}"
        elif blocks and package.endswith("linalg"):
            name += f"_{blocks[0].rows}x{blocks[0].columns}"
        if any(a.type == f"{self.type_of(self.members.root())} *" for a in parameters):
            name += self.members.suffix
        return self._unique(f"{self.prefix}_{name}", f"{self.prefix}_run_{name}")


def _does_nothing(function: Any, arguments: dict[str, Any]) -> bool:
    """Whether a kernel's trait lets C leave out this call."""
    trait = TRAITS.get(function)
    if trait is Trait.COPIES:
        target, source = arguments.values()
        return bool(target == source)
    return trait is Trait.HOST_ONLY or (trait is Trait.SOLVES_GAIN and arguments["Kt"].columns == 0)


def _documentation(function: Any) -> str:
    lines = [comment_text(line) for line in (inspect.getdoc(function) or "").splitlines()]
    if len(lines) < 2:
        return f"/* {lines[0]} */" if lines else ""
    return "\n".join([f"/* {lines[0]}", *(f" * {line}".rstrip() for line in lines[1:]), " */"])


def _with_constant_views(code: Iterable[Statement], written: set[str]) -> tuple[Statement, ...]:
    """A pointer is constant if nothing is `written` through the parameter that it points into."""

    def rule(statement: Statement) -> Statement:
        if isinstance(statement, Declaration) and statement.owner:
            return replace(statement, constant=statement.owner not in written)
        return statement

    return rewritten(code, rule)


def _without_unused_variables(code: tuple[Statement, ...]) -> tuple[Statement, ...]:
    """Drop the numbers that only pruned code would have read."""
    used = names_in(code)

    def rule(statement: Statement) -> Statement | None:
        if not isinstance(statement, Declaration) or statement.name in used:
            return statement
        if has_call(statement.value):
            return Evaluation(composed("(void){}", statement.value, kind="void"))
        return None

    kept = rewritten(code, rule)
    return kept if kept == code else _without_unused_variables(kept)

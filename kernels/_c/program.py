"""The C functions and types that one filter needs, each kernel once for each set of shapes."""

import inspect
import re
import textwrap
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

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
from .expressions import Expressions, Named
from .members import USUAL, StructMembers
from .statements import Body, mentions, parsed
from .values import CHOICE, CMatrix, Record, Scalar, c_name, comment_text, within

STATUSES = ("OK", "GATED", "BAD_INPUT", "BREAKDOWN")
_AXES = ("rows", "columns", "stride")
_PRODUCTS = Trait.PRODUCT, Trait.PRODUCT_IN_LINE
_IN_LINE = Trait.UNROLLED, Trait.PRODUCT_IN_LINE
_HELPERS = {
    "smaller": "b < a ? b : a",
    "larger": "b > a ? b : a",
    "quotient": "a / b - (a % b != 0 && (a < 0) != (b < 0))",  # Python rounds down
    "remainder": "a % b + (a % b != 0 && (a < 0) != (b < 0) ? b : 0)",
}


@dataclass
class _Function:
    name: str
    parameters: list[str]  # those that its body uses
    written: set[str]
    kind: str
    short: bool = False  # whether its one line should stand in place of a call
    result: Any = None  # a constant, or nothing, if a call would do no more than give it


class Program:
    """`definitions` has the head and the body of each function, in an order that C accepts.

    Kernels are translated for the workspace of the present `members`.
    """

    def __init__(self, members: StructMembers, reserved: Iterable[str]) -> None:
        self.members, self.dialect = members, members.dialect
        self.prefix, self.macro, self.real = (
            self.dialect.prefix,
            self.dialect.macro,
            self.dialect.real,
        )
        self.literal, self.libm = self.dialect.literal, self.dialect.libm
        self.constants: dict[str, str] = {}
        self.definitions: dict[str, tuple[list[str], list[str]]] = {}
        self.preparers: list[str] = []  # the functions whose results serve later calls
        self._names = {f"{self.prefix}_{name}" for name in reserved}
        self._functions: dict[Any, _Function] = {}
        self._texts: dict[Any, str] = {}  # the name of each distinct function

    def code_of(self, function: Any, *arguments: Any) -> str:
        """A call of a kernel, or its result if that is constant, or nothing."""
        call = self.call(Expressions(self, function, {}), function, list(arguments))
        return call.code if isinstance(call, Scalar) else "" if call is None else str(int(call))

    def member(self, record: Record, name: str) -> Any:
        return self.members.member(record, name)

    def type_of(self, record: Record) -> str:
        return self.members.type_of(record)

    def evaluate(self, ws: Record, entry: int) -> Scalar | None:
        if (key := (entry, self.members.suffix)) not in self._functions:
            if not (lines := functions.body_of(entry, self.members)):
                return None
            name = self._unique(f"{self.prefix}_{FUNCTIONS[entry]}{key[1]}")
            head = f"static void {name}({self.type_of(ws)} *ws)"
            self.definitions[name] = [head], lines
            self._functions[key] = _Function(name, ["ws"], {"ws"}, "void")
        return Scalar(f"{self._functions[key].name}({ws.code})", "void")

    def _constant(self, name: str, code: str) -> str:
        macro = f"{self.macro}_{name.upper().strip('_')}"
        return macro if self.constants.setdefault(macro, code) == code else code

    def named(self, value: Named) -> str:
        public = value.code in STATUSES
        return (
            f"{self.macro}_{value.code}"
            if public
            else self._constant(value.code, f"({int(value)})")
        )

    def limit(self, name: str) -> str:
        own = "own_" * (self.macro in ("FLT", "DBL", "LDBL"))  # float.h has FLT_EPSILON
        return self._constant(
            own + name, self.literal(CONSTANTS[name](np.finfo(self.dialect.dtype)))
        )

    def helper(self, name: str, kind: str) -> str:
        function = f"{self.prefix}_{name}" + "_int" * (kind != "real")
        c = self.real if kind == "real" else "int"
        self._names.add(function)
        head = f"static {c} {function}({c} a, {c} b)"
        self.definitions.setdefault(function, ([head], [f"return {_HELPERS[name]};"]))
        return function

    def unroll_hint(self, function: Any, fixed: bool, summing: bool, size: float) -> list[str]:
        """For a loop that is a sum of constant length, or that runs over matrices of this size."""
        trait = TRAITS.get(function)
        product = fixed and summing and trait in (*_PRODUCTS, Trait.PRODUCT_ENTRY)
        small = trait is Trait.UNROLLED_IF_SMALL and size <= 21
        if product or small or trait in (Trait.UNROLLED, Trait.UNROLLED_APART):
            return [f"{self.macro}_UNROLL"]
        primitive = function.__module__.startswith((linalg.__name__, sequential.__name__))
        return [f"{self.macro}_UNROLL_IF_FAST"] * (
            size <= 16 and primitive and function not in RARE
        )

    def _unique(self, *candidates: str) -> str:
        numbered = (f"{candidates[-1]}_{number}" for number in range(2, 1000))
        name = next(name for name in (*candidates, *numbered) if name not in self._names)
        self._names.add(name)
        return name

    def _view(self, function: Any, arguments: list[Any]) -> Any:
        """The part of a matrix that a kernel of one `return` stands for."""
        definition: Any = parsed(function)[0]
        names = [parameter.arg for parameter in definition.args.args]
        inside = Expressions(self, function, dict(zip(names, arguments, strict=True)))
        if len(definition.body) > 1:
            raise inside.refusal(definition.body[0], "return a matrix in a kernel's only statement")
        return inside.value(definition.body[0].value)

    def call(self, caller: Expressions, function: Any, arguments: list[Any]) -> Any:
        usual = self.members.kind == USUAL and not self.members.screened
        ws = self.members.ws
        updating = function is ws.method.update and caller.function.__module__ != regular.__name__
        if updating and usual and regular.may_cancel(ws):
            function = regular.checked_update
        definition = parsed(function)[0]
        names = [parameter.arg for parameter in definition.args.args]
        trait = TRAITS.get(function)
        if trait is Trait.HOST_ONLY or (trait is Trait.COPIES and arguments[0] == arguments[1]):
            return None
        if trait is Trait.SOLVES_GAIN and arguments[names.index("Kt")].columns == 0:
            return None
        if function.__annotations__.get("return") == Matrix:
            return self._view(function, arguments)
        scope: dict[str, Any] = {}
        passed: dict[str, tuple[str, str]] = {}
        for name, argument in zip(names, arguments, strict=True):
            scope[name] = self._parameter(c_name(name), argument, function in RARE, passed, caller)
        patterns = [
            A.known.tobytes()
            for A in scope.values()
            if isinstance(A, CMatrix) and A.known is not None
        ]
        signature = (self._signature(value) for value in scope.values())
        key = function, tuple(signature), tuple(patterns)
        if key not in self._functions:
            self._functions[key] = self._define(
                function, scope, {name: c for name, (c, _) in passed.items()}
            )
        callee = self._functions[key]
        if not callee.name:
            return callee.result
        if callee.short and not any(isinstance(a, Scalar) and "(" in a.code for a in arguments):
            body = Body(self, function, dict(zip(names, arguments, strict=True)))
            if len(lines := body.translate()) == 1:
                caller.written |= body.written
                return body.returns[0] if body.returns else Scalar(lines[0][:-1], "void")
        pairs = zip(map(c_name, names), arguments, strict=True)
        caller.written.update(argument.owner for name, argument in pairs if name in callee.written)
        return Scalar(
            f"{callee.name}({', '.join(passed[name][1] for name in callee.parameters)})",
            callee.kind,
        )

    def _signature(self, value: Any) -> Any:
        return (value.group, self.type_of(value)) if isinstance(value, Record) else value

    def _parameter(
        self,
        name: str,
        argument: Any,
        any_size: bool,
        passed: dict[str, tuple[str, str]],
        caller: Expressions,
    ) -> Any:
        """What a callee sees of an argument. `passed` receives the C types and values for it."""
        if isinstance(argument, Call):  # each pointer of which is a parameter
            pointers = {k: A for k, A in argument._asdict().items() if isinstance(A, CMatrix)}
            seen = {k: self._parameter(k, A, any_size, passed, caller) for k, A in pointers.items()}
            return argument._replace(**seen)
        if isinstance(argument, Record):
            passed[name] = f"@{name}@{self.type_of(argument)} *", argument.address
            return Record(name, argument.layout, name, True, argument.group)
        if isinstance(argument, CMatrix):
            passed[name] = f"@{name}@{self.real} *", argument.pointer
            sizes: dict[str, Any] = {}
            for axis in _AXES:
                if any_size or isinstance(getattr(argument, axis), Scalar):
                    passed[f"{name}_{axis}"] = "int ", within(getattr(argument, axis), CHOICE)
                    sizes[axis] = Scalar(f"{name}_{axis}", "int")
            return replace(
                argument,
                base=name,
                offset=0,
                owner=name,
                known=None if sizes else argument.known,
                **sizes,
            )
        shared = isinstance(argument, bool) and not self.members.kind.owns
        if isinstance(argument, Scalar) or any_size or shared:
            value = caller.scalar(argument)
            passed[name] = f"{self.real if value.kind == 'real' else 'int'} ", value.code
            return Scalar(name, value.kind)
        return argument

    def _define(self, function: Any, scope: dict[str, Any], types: dict[str, str]) -> _Function:
        blocks = [value for value in scope.values() if isinstance(value, CMatrix)]
        body, trait = Body(self, function, dict(scope)), TRAITS.get(function)
        fixed_size = all(isinstance(size, int) for A in blocks for size in (A.rows, A.columns))
        if trait in _PRODUCTS and fixed_size and any(A.known is not None for A in blocks):
            lines = self._sparse_product(body, function, blocks)
        else:
            lines = _silence_unused(body.translate())
        constant = len(lines) == len(body.returns) == 1 and not isinstance(body.returns[0], Scalar)
        if constant or not lines:
            return _Function("", [], set(), "void", result=body.returns[0] if constant else None)

        kinds = {body.scalar(value).kind for value in body.returns}
        kind = next((kind for kind in ("real", "int", "bool") if kind in kinds), "void")
        used = [name for name in types if mentions(name, lines)]
        factors = [*scope][-2:] if trait in _PRODUCTS else []
        parameters = ", ".join(types[a] + "restrict " * (a in factors) + a for a in used)
        returns = {"real": self.real, "bool": "int"}.get(kind, kind)
        inline = "inline " * (trait in (Trait.PRODUCT_ENTRY, *_IN_LINE))
        marks = f"{self.macro}_RARELY " * (function in RARE)
        marks += f"{self.macro}_IN_LINE " * (trait in _IN_LINE)
        marks += f"{self.macro}_APART " * (trait is Trait.UNROLLED_APART)
        head = f"{marks}static {inline}{returns} NAME({parameters or 'void'})"
        head, *lines = (
            re.sub(r"@(\w*)@", lambda owner: "const " * (owner[1] not in body.written), line)
            for line in [head, *lines]
        )
        if (text := (function, head, *lines)) not in self._texts:
            suffix = self.members.suffix * (self.type_of(self.members.root()) in head)
            self._texts[text] = name = self._name_of(function, blocks if fixed_size else [], suffix)
            self.definitions[name] = (
                [*_documentation(function), head.replace("NAME(", f"{name}(")],
                lines,
            )
            self.preparers += [name] * (trait is Trait.PREPARES)
        plain = trait not in (Trait.PREPARES, *_PRODUCTS) and function not in RARE
        return _Function(self._texts[text], used, body.written, kind, plain and len(lines) == 1)

    def _sparse_product(self, body: Body, function: Any, blocks: list[CMatrix]) -> list[str]:
        body.written.add(blocks[0].owner)
        lines = sparse.written_out(self.dialect, function, blocks)
        doubtful = [(A, A.known) for A in blocks if A.known is not None and not A.sure]
        ones = [
            A.entry(int(i), int(j)).code
            for A, known in doubtful
            for i, j in np.argwhere(known == 1)
        ]
        if not ones:
            return lines
        dense = self.call(body, function, [replace(A, known=None) for A in blocks])
        test = " || ".join(f"{code} == 0" for code in ones)
        return [
            f"if ({test}) {{ /* a measurement is missing */",
            f"    {dense.code};",
            "    return;",
            "}",
            *lines,
        ]

    def _name_of(self, function: Any, blocks: list[CMatrix], suffix: str) -> str:
        package, _, module = function.__module__.rpartition(".")
        name = function.__name__.lstrip("_")
        if not package.startswith(PACKAGE):  # a script or a cell may have any name
            name = re.sub(r"\W", "_", f"own_{name}", flags=re.A)
        elif not package.endswith(("linalg", "_jit", "_model", "_run", "_c")):
            name = name if name == module else f"{module}_{name}"
        elif blocks and package.endswith("linalg"):
            name += f"_{blocks[0].rows}x{blocks[0].columns}"
        return self._unique(f"{self.prefix}_{name}{suffix}", f"{self.prefix}_run_{name}{suffix}")


def _documentation(function: Any) -> list[str]:
    lines = [comment_text(line) for line in (inspect.getdoc(function) or "").splitlines()]
    if len(lines) < 2:
        return [f"/* {line} */" for line in lines]
    return [
        f"/* {lines[0]}",
        *textwrap.indent("\n".join(lines[1:]), " * ", lambda _: True)
        .replace(" \n", "\n")
        .split("\n"),
        " */",
    ]


def _silence_unused(lines: list[str]) -> list[str]:
    """Drop the variables that only pruned code would have read."""
    kept = []
    for line in lines:
        declared = re.match(r"(\s*)(?:int|\w+_real) (\w+) = (.*)", line)
        if not declared or mentions(declared[2], lines) > 1:
            kept.append(line)
        elif re.search(r"\w\(", declared[3]):
            kept.append(f"{declared[1]}(void){declared[3]}")
    return kept if kept == lines else _silence_unused(kept)

"""The C functions and types that one filter needs, each kernel once for each set of shapes."""

import inspect
import re
import textwrap
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .._compiler.kernel import RARE
from .._compiler.layout import Alias, Layout, Matrix, Struct
from .._compiler.numbers import CONSTANTS
from .._linalg import copy, products
from .._model.intake import current_F, current_Q
from .._run.likelihood import accumulate
from . import sparse
from .expressions import Expressions, Named
from .statements import Body, c_name, indented, mentions, parsed
from .values import CHOICE, Block, Record, Scalar, comment_text, literal, within

STATUSES = ("OK", "GATED", "BAD_INPUT", "BREAKDOWN")
_AXES = ("rows", "columns", "stride")


@dataclass
class _Function:
    name: str
    parameters: list[str]  # those that its body uses
    written: set[str]
    kind: str
    result: Any = None  # a constant, or nothing, if a call would do no more than give it


class Program:
    def __init__(
        self, layout: Layout, ws: Struct, prefix: str, fixed: bool, reserved: set[str]
    ) -> None:
        self.layout, self.ws, self.prefix, self.fixed = layout, ws, prefix, fixed
        self.real, self.macro = f"{prefix}_real", prefix.upper()
        self.dtype: np.dtype[Any] = ws.z.dtype
        self.constants: dict[str, str] = {}
        self.definitions: list[str] = []
        self.used: dict[str, set[str]] = {}  # the members of each struct type that code reaches
        self.refused = "FQHR" if ws.method.fixed else ("H" if ws.continuous else "FH") * fixed
        self.types = {self._key(layout): f"{prefix}_filter"}
        self._names = {f"{prefix}_{name}" for name in reserved}
        self._functions: dict[Any, _Function] = {}

    def literal(self, number: Any) -> str:
        return literal(number, self.dtype, self.real)

    def libm(self, name: str) -> str:
        return name + "f" * (self.dtype.itemsize == 4)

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
        return self._constant(name, self.literal(CONSTANTS[name](np.finfo(self.dtype))))

    def extreme(self, name: str, kind: str) -> str:
        function, c = (
            f"{self.prefix}_{name}" + "_int" * (kind != "real"),
            self.real if kind == "real" else "int",
        )
        if function not in self._names:
            self._names.add(function)
            test = "b < a" if name == "smaller" else "b > a"
            self.definitions.append(
                f"static {c} {function}({c} a, {c} b)\n{{\n    return {test} ? b : a;\n}}"
            )
        return function

    def unroll_hint(self, function: Any, body: list[str], fixed: bool, short: bool) -> list[str]:
        """For a loop whose bounds are `fixed`, or that runs over `short` matrices."""
        inner = len(body) == 1 and body[0].startswith("total")
        if fixed and inner and function.__module__ == products.__name__:
            return [f"{self.macro}_UNROLL"]
        primitive = function.__module__.startswith(products.__package__ or "")
        return [f"{self.macro}_UNROLL_IF_FAST"] * (short and primitive and function not in RARE)

    def _unique(self, *candidates: str) -> str:
        numbered = (f"{candidates[-1]}_{number}" for number in range(2, 1000))
        name = next(name for name in (*candidates, *numbered) if name not in self._names)
        self._names.add(name)
        return name

    @staticmethod
    def _key(layout: Layout) -> str:
        return layout.describe()

    def type_name(self, layout: Layout, hint: str = "part") -> str:
        if (key := self._key(layout)) not in self.types:
            self.types[key] = self._unique(f"{self.prefix}_{hint}_t")
        return self.types[key]

    def member(self, record: Record, name: str) -> Any:
        layout = record.layout
        if isinstance(alias := layout.constants.get(name), Alias):
            return self.member(record, alias.name)
        if name in layout.constants:
            return False if name in ("specialises", "in_strips") else layout.constants[name]
        if layout is self.layout and (same := self._alias(record, name)):
            return same
        if layout is self.layout.structs["model"][1] or (
            layout is self.layout.structs["given"][1] and name in tuple(self.refused)
        ):
            return self._of_model(name)
        if name in layout.structs:
            inner = layout.structs[name][1]
            if inner.size and name != "model":
                self.type_name(inner, name)
                self.used.setdefault(self.type_name(layout), set()).add(name)
            return Record(record.member(name), inner, record.owner, pointer=False)
        self.used.setdefault(self.type_name(layout), set()).add(name)
        slot = layout.fields[name].slot
        if slot.shape is None:
            return Scalar(record.member(name), "int" if slot.kind == "integer" else "real")
        rows, columns = slot.shape
        block = Block(record.member(name), 0, rows, columns, columns, record.owner)
        if self.fixed and name == "H" and layout is self.layout:
            return replace(block, known=sparse.pattern_of(self.ws.model.H), sure=False)
        return block

    def _of_model(self, name: str) -> Any:
        value = getattr(self.ws.model, name)
        if not np.ndim(value):
            return int(value)
        known = (
            sparse.pattern_of(value)
            if self.fixed and name == "F" and not self.ws.continuous
            else None
        )
        rows, columns = value.shape
        return Block(f"{self.prefix}_{name}", 0, rows, columns, columns, "flash", known=known)

    def _alias(self, ws: Record, name: str) -> Any:
        """Scalar code needs no transposed copies, and can read the model where it lies."""
        if name in ("Ft", "Ht"):
            return self.member(ws, name[0]).T
        if self.ws.continuous:
            return None
        if name == "F" or (name == "Q" and not self.ws.noises):
            return self._view(current_F if name == "F" else current_Q, [ws])
        return self._of_model(name) if name == "Bt" else None

    def _view(self, function: Any, arguments: list[Any]) -> Any:
        """The part of a matrix that a kernel of one `return` stands for."""
        definition: Any = parsed(function)[0]
        names = [parameter.arg for parameter in definition.args.args]
        scope = dict(zip(names, arguments, strict=True))
        return Expressions(self, function, scope).value(definition.body[0].value)

    def call(self, caller: Expressions, function: Any, arguments: list[Any]) -> Any:
        definition = parsed(function)[0]
        names = [parameter.arg for parameter in definition.args.args]
        if function is copy and arguments[0] == arguments[1]:
            return None
        if function is accumulate:  # the C keeps no likelihood, which would link a logarithm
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
            if isinstance(A, Block) and A.known is not None
        ]
        key = function, tuple(_signature(value) for value in scope.values()), tuple(patterns)
        if key not in self._functions:
            self._functions[key] = self._define(
                function, scope, {name: c for name, (c, _) in passed.items()}
            )
        callee = self._functions[key]
        if not callee.name:
            return callee.result
        given = zip(map(c_name, names), arguments, strict=True)
        caller.written.update(argument.owner for name, argument in given if name in callee.written)
        return Scalar(
            f"{callee.name}({', '.join(passed[name][1] for name in callee.parameters)})",
            callee.kind,
        )

    def _parameter(
        self,
        name: str,
        argument: Any,
        any_size: bool,
        passed: dict[str, tuple[str, str]],
        caller: Expressions,
    ) -> Any:
        """What a callee sees of an argument. `passed` receives the C types and values for it."""
        if isinstance(argument, Record):
            passed[name] = f"@{name}@{self.type_name(argument.layout)} *", argument.address
            return Record(name, argument.layout, name, pointer=True)
        if isinstance(argument, Block):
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
        if isinstance(argument, Scalar) or any_size or isinstance(argument, bool):
            value = caller.scalar(argument)
            passed[name] = f"{self.real if value.kind == 'real' else 'int'} ", value.code
            return Scalar(name, value.kind)
        return argument

    def _define(self, function: Any, scope: dict[str, Any], types: dict[str, str]) -> _Function:
        blocks = [value for value in scope.values() if isinstance(value, Block)]
        body = Body(self, function, dict(scope))
        fixed_size = all(isinstance(size, int) for A in blocks for size in (A.rows, A.columns))
        if sparse.is_product(function) and fixed_size and any(A.known is not None for A in blocks):
            lines = self._sparse_product(body, function, blocks)
        else:
            lines = body.translate()
        constant = len(lines) == len(body.returns) == 1 and not isinstance(body.returns[0], Scalar)
        if constant or not lines:
            return _Function("", [], set(), "void", body.returns[0] if constant else None)

        kinds = {body.scalar(value).kind for value in body.returns}
        kind = next((kind for kind in ("real", "int", "bool") if kind in kinds), "void")
        used = [name for name in types if mentions(name, lines)]
        # The factors of a product are never its result.
        apart = ("A", "B", "U") if function.__module__ == products.__name__ else ()
        parameters = ", ".join(types[name] + "restrict " * (name in apart) + name for name in used)
        name = self._name_of(function, blocks if fixed_size else [])
        returns = {"real": self.real, "bool": "int"}.get(kind, kind)
        inline = "inline " * bool(apart and function.__name__.startswith("_"))
        cold = f"{self.macro}_RARELY " * (function in RARE)
        head = f"{cold}static {inline}{returns} {name}({parameters or 'void'})"
        text = "\n".join(
            [*_documentation(function), head, "{", *indented(_silence_unused(lines)), "}"]
        )
        self.definitions.append(
            re.sub(r"@(\w+)@", lambda owner: "const " * (owner[1] not in body.written), text)
        )
        return _Function(name, used, body.written, kind)

    def _sparse_product(self, body: Body, function: Any, blocks: list[Block]) -> list[str]:
        body.written.add(blocks[0].owner)
        lines = sparse.written_out(function, blocks)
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

    def _name_of(self, function: Any, blocks: list[Block]) -> str:
        package, _, module = function.__module__.rpartition(".")
        name = function.__name__.lstrip("_")
        if not package.endswith(("_linalg", "_compiler", "_model", "_run")):
            name = name if name == module else f"{module}_{name}"
        elif blocks and package.endswith("_linalg"):
            name += f"_{blocks[0].rows}x{blocks[0].columns}"
        return self._unique(f"{self.prefix}_{name}", f"{self.prefix}_run_{name}")


def _signature(value: Any) -> Any:
    return (value.code, value.layout.describe()) if isinstance(value, Record) else value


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
    return kept

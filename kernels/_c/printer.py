"""The text of the trees of syntax.py."""

import textwrap
from collections.abc import Iterable, Iterator, Mapping

from .syntax import (
    Comment,
    Declaration,
    Definition,
    Evaluation,
    Expression,
    If,
    Jump,
    Loop,
    Parameter,
    Scope,
    Statement,
    Unplaced,
    Verbatim,
)

_WIDTH = 100
_WIDEST_ONE_LINER = 120


def wrapped(line: str, further: int = 4) -> str:
    """A line of C within 100 columns, where its spaces allow."""
    indent = " " * (len(line) - len(line.lstrip()) + further)
    return textwrap.fill(
        line, _WIDTH, subsequent_indent=indent, break_on_hyphens=False, break_long_words=False
    )


def indented(lines: Iterable[str]) -> list[str]:
    return [line if line.startswith("#") else "    " + line for line in lines]


def braced(lines: Iterable[str]) -> str:
    return "\n".join(["{", *map(wrapped, indented(lines)), "}"])


def _declared(type_: str, name: str, constant: bool) -> str:
    space = "" if type_.endswith("*") else " "
    return f"{'const ' if constant else ''}{type_}{space}{name}"


def _parameters(parameters: Iterable[Parameter]) -> list[str]:
    texts = [
        _declared(a.type, f"restrict {a.name}" if a.restrict else a.name, a.constant)
        for a in parameters
    ]
    return texts or ["void"]


def declaration(call: Definition) -> str:
    """The head of a public call. More than four parameters take two lines."""
    texts = _parameters(call.parameters)
    half = -(-len(texts) // 2)
    lines = [texts[:half], texts[half:]] if len(texts) > 4 else [texts]
    inside = ",\n    ".join(", ".join(line) for line in lines)
    return f"{call.returns} {call.name}({inside})"


class Printer:
    """`paths` has the place of each member of a workspace. One without a place shows its name."""

    def __init__(self, paths: Mapping[str, str] | None = None) -> None:
        self._paths = paths or {}

    def expression(self, value: Expression | str) -> str:
        if isinstance(value, Unplaced):
            return self._paths.get(value.name, value.name)
        return value if isinstance(value, str) else "".join(map(self.expression, value.parts))

    def lines(self, statements: Iterable[Statement]) -> list[str]:
        return [line for statement in statements for line in self._statement(statement)]

    def _statement(self, statement: Statement) -> Iterator[str]:
        match statement:
            case Comment(text):
                yield f"/* {text} */"
            case Verbatim(text):
                yield from text.splitlines()
            case Evaluation(value):
                yield f"{self.expression(value)};"
            case Declaration(type_, name, value, constant):
                yield f"{_declared(type_, name, constant)} = {self.expression(value)};"
            case Jump(keyword, value):
                yield f"{keyword} {self.expression(value)};" if value else f"{keyword};"
            case If():
                yield from self._if(statement)
            case Loop(head, body, hint):
                if hint:
                    yield hint
                yield from (f"{self.expression(head)} {{", *indented(self.lines(body)), "}")
            case Scope(body):
                yield from ("{", *indented(self.lines(body)), "}")

    def _if(self, statement: If) -> Iterator[str]:
        remark = f" /* {statement.remark} */" if statement.remark else ""
        yield f"if ({self.expression(statement.test)}) {{{remark}"
        yield from indented(self.lines(statement.body))
        match statement.otherwise:
            case []:
                yield "}"
            case [If() as further]:
                first, *rest = self._if(further)
                yield from (f"}} else {first}", *rest)
            case otherwise:
                yield from ("} else {", *indented(self.lines(otherwise)), "}")

    def function(self, definition: Definition) -> str:
        parameters = ", ".join(_parameters(definition.parameters))
        head = wrapped(f"{definition.returns} {definition.name}({parameters})")
        text = f"{head}\n{braced(self.lines(definition.body))}"
        return f"{definition.comment}\n{text}" if definition.comment else text

    def one_liner(self, definition: Definition) -> str | None:
        """A function on one line, if it is short enough."""
        first, *rest = self.lines(definition.body)
        line = f"{declaration(definition)} {{ {first} }}"
        return None if rest or len(line) > _WIDEST_ONE_LINER else line

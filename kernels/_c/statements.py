"""Translating the body of a kernel, with its loops, names and comments."""

import ast
import math
import re
import tokenize
from collections import Counter
from copy import deepcopy
from dataclasses import replace
from functools import cache
from typing import Any

from .._jit import subset
from .._jit.sources import source_of
from .expressions import ARITHMETIC, Expressions, Translation, is_real
from .values import ATOM, CHOICE, SUM, CMatrix, Record, Scalar, add, c_name, comment_text, within


@cache
def parsed(function: Any) -> tuple[ast.FunctionDef, dict[int, str]]:
    """A kernel's definition without its docstring, and its comments by line."""
    if not (source := source_of(function)):
        raise RuntimeError(f"{function.__name__} cannot be exported, since its source is missing")
    subset.check(function)
    definition = deepcopy(source.tree)
    lines = source.text.splitlines(True)[definition.lineno - 1 : definition.end_lineno]
    comments = {
        definition.lineno + token.start[0] - 1: token.string.lstrip("# ")
        for token in tokenize.generate_tokens(iter(lines).__next__)
        if token.type == tokenize.COMMENT
    }
    if ast.get_docstring(definition):
        del definition.body[0]
    match definition.body[-2:]:  # a name that is only there to carry a type
        case [ast.AnnAssign(ast.Name(a), value=value) as first, ast.Return(ast.Name(b))] if a == b:
            definition.body[-2:] = [ast.copy_location(ast.Return(value), first)]
    return definition, comments


def mentions(name: str, lines: list[str]) -> int:
    """How often a variable occurs in C code."""
    code = re.sub(r"/\*.*?\*/", "", "\n".join(lines))
    return len(re.findall(rf"(?<![\w.>]){re.escape(name)}\b", code))


def _occurrences(nodes: Any, name: str) -> int:
    return sum(isinstance(n, ast.Name) and n.id == name for node in nodes for n in ast.walk(node))


def _assigned(node: ast.AST) -> list[str]:
    return [n.id for n in ast.walk(node) if isinstance(n, ast.Name) and type(n.ctx) is ast.Store]


def _may_change(value: Any, variables: list[str], memory: bool) -> bool:
    """Whether a number may depend on these variables, or with `memory` on any matrix or struct."""
    code = value.code if isinstance(value, Scalar) else ""
    reads = memory and re.search(r"\[|->|\w\(", code)
    return bool(reads) or any(mentions(c_name(name), [code]) for name in variables)


def indented(lines: list[str]) -> list[str]:
    return ["    " + line for line in lines]


class Body(Expressions):
    def __init__(self, program: Translation, function: Any, scope: dict[str, Any]) -> None:
        super().__init__(program, function, scope)
        self.definition, comments = parsed(function)
        self._comments = dict(comments)
        self._assignments = Counter(_assigned(self.definition))
        self._hoisted: list[str] = []
        self.returns: list[Any] = []
        self._held = 0  # how many values had to wait in a variable of their own

    def translate(self) -> list[str]:
        lines = []
        for name, value in list(self.scope.items()):  # a constant argument that it changes
            if name in self._assignments and not isinstance(value, Scalar):
                self._assignments[name] += 1
                lines += self._declare(name, value, self.definition.body[0])
        lines += self._block(self.definition.body)
        while lines and (lines[-1] == "return;" or lines[-1].startswith("/*")):
            lines.pop()
        return ["int failure;"] * self.needs_temporary + self._hoisted + lines

    def _block(self, statements: list[ast.stmt]) -> list[str]:
        lines: list[str] = []
        for statement in statements:
            notes = [self._comments.pop(n) for n in sorted(self._comments) if n <= statement.lineno]
            code = getattr(self, f"_{type(statement).__name__}")(statement)
            self._comments = {
                n: c for n, c in self._comments.items() if n > (statement.end_lineno or 0)
            }
            if code:
                lines += [f"/* {comment_text(note)} */" for note in notes] + code
            if lines and re.match(r"return\b|break;|continue;", lines[-1]):
                break
        # Views that only pruned code used
        for i in reversed(range(len(lines))):
            declared = re.match(r"(?:@\w*@\w+ \*|const int )(\w+) =", lines[i])
            if declared and not mentions(declared[1], lines[i + 1 :]):
                del lines[i]
        return lines

    def _Pass(self, node: ast.Pass) -> list[str]:
        return []

    def _Break(self, node: ast.Break) -> list[str]:
        return ["break;"]

    def _Continue(self, node: ast.Continue) -> list[str]:
        return ["continue;"]

    def _Expr(self, node: ast.Expr) -> list[str]:
        value = self.value(node.value)
        return [f"{value.code};"] if isinstance(value, Scalar) else []

    def _Return(self, node: ast.Return) -> list[str]:
        if node.value is None:
            return ["return;"]
        self.returns.append(value := self.value(node.value))
        if isinstance(value, CMatrix):
            raise self.refusal(node, "annotate a kernel that returns a matrix with -> Matrix")
        return [f"return {self.scalar(value).code};"]

    def _If(self, node: ast.If) -> list[str]:
        test = self.condition(node.test)
        if not isinstance(test, Scalar):
            return self._block(node.body if test else node.orelse)
        yes, no = self._block(node.body), self._block(node.orelse)
        if not yes and not no and "(" not in test.code:
            return []
        if not yes:
            return [f"if (!{within(test, ATOM)}) {{", *indented(no), "}"]
        lines = [f"if ({test.code}) {{", *indented(yes)]
        if no and no[0].startswith("if (") and all(line[0] in " }" for line in no[1:]):
            return [*lines, f"}} else {no[0]}", *no[1:]]
        return [*lines, *(["} else {", *indented(no)] if no else []), "}"]

    def _While(self, node: ast.While) -> list[str]:
        return [
            f"while ({self.scalar(self.condition(node.test)).code}) {{",
            *indented(self._block(node.body)),
            "}",
        ]

    def _For(self, node: ast.For) -> list[str]:
        assert isinstance(node.iter, ast.Call)
        assert isinstance(node.target, ast.Name)
        bounds = [self.value(argument) for argument in node.iter.args]
        start, stop, step = [*([0] if len(bounds) == 1 else []), *bounds, 1][:3]
        fixed = isinstance(start, int) and isinstance(stop, int)
        if fixed and not range(start, stop, step):
            return []
        name, outer = c_name(node.target.id), self.scope.get(node.target.id)
        jumps = any(isinstance(part, ast.Break | ast.Continue) for part in ast.walk(node))
        once = fixed and len(range(start, stop, step)) == 1 and not jumps
        self.scope[node.target.id] = start if once else Scalar(name, "int")
        body = self._block(node.body)
        self.scope[node.target.id] = outer
        if once:
            return body
        first, last = within(start, CHOICE), stop if step > 0 else add(stop, 1)
        if _may_change(last, _assigned(node), memory=True):  # Python evaluates it once
            first += f", {name}_last = {within(last, CHOICE)}"
            last = Scalar(f"{name}_last", "int")
        test = f"{'<' if step > 0 else '>='} {within(last, SUM)}"
        advance = {1: f"++{name}", -1: f"--{name}"}.get(step, f"{name} += {step}")
        head = [f"for (int {name} = {first}; {name} {test}; {advance}) {{"]
        blocks = [A for A in self.scope.values() if isinstance(A, CMatrix)]
        sizes = (size for A in blocks for size in (A.rows, A.columns))
        largest = max((size if isinstance(size, int) else math.inf for size in sizes), default=0)
        summing = len(node.body) == 1 and isinstance(node.body[0], ast.AugAssign)
        hint = self.program.unroll_hint(self.function, fixed, summing, largest)
        return [*hint, *head, *indented(body), "}"] if body else []

    def _AnnAssign(self, node: ast.AnnAssign) -> list[str]:
        assert node.value is not None
        return self._store(node.target, self.value(node.value), node)

    def _Assign(self, node: ast.Assign) -> list[str]:
        value, pairs = self.value(node.value), list[tuple[ast.expr, Any]]()
        for t in node.targets:
            pairs += zip(t.elts, value, strict=True) if isinstance(t, ast.Tuple) else [(t, value)]
        # Python evaluates each value once, and all before it stores any.
        lines, held, variables, memory = [], {}, list[str](), False
        for target, number in pairs:
            if _may_change(number, variables, memory):
                held = {id(v): v for _, v in pairs if isinstance(v, Scalar)}
            variables += _assigned(target)
            memory |= not isinstance(target, ast.Name) or "(" in getattr(number, "code", "")
        for key, number in held.items():
            self._held += 1
            held[key] = Scalar(name := f"held{self._held}", number.kind)
            lines.append(
                f"{self.program.real if is_real(number) else 'int'} {name} = {number.code};"
            )
        for target, number in pairs:
            lines += self._store(target, held.get(id(number), number), node)
        return lines

    def _AugAssign(self, node: ast.AugAssign) -> list[str]:
        symbol, number = ARITHMETIC[type(node.op)][0], self.value(node.value)
        if not isinstance(target := self._target(node.target), Scalar) or (symbol, number) == (
            "|",
            0,
        ):
            return []
        if symbol in ("//", "%") or (not is_real(target) and (is_real(number) or symbol == "/")):
            return self._store(
                node.target, self._BinOp(ast.BinOp(node.target, node.op, node.value)), node
            )
        return [f"{target.code} {symbol}= {self.scalar(number, is_real(target)).code};"]

    def _target(self, node: ast.expr) -> Any:
        """It is no Scalar for a member that C does without."""
        target = self.value(node)
        if isinstance(node, ast.Attribute | ast.Subscript) and isinstance(target, Scalar):
            self.written.add(self.value(node.value).owner)
        return target

    def _store(self, node: ast.expr, value: Any, statement: ast.stmt) -> list[str]:
        if isinstance(node, ast.Name) and self.scope.get(node.id) is None:
            return self._declare(node.id, value, statement)
        if not isinstance(target := self._target(node), Scalar):
            return []
        if isinstance(node, ast.Name) and is_real(target) != is_real(value):
            raise self.refusal(node, subset.ONE_KIND)
        return [f"{target.code} = {self.scalar(value, is_real(target)).code};"]

    def _declare(self, name: str, value: Any, statement: ast.stmt) -> list[str]:
        variable = c_name(name)
        if isinstance(value, Record) and value.group is None:
            self.scope[name] = replace(value, code=variable, pointer=True)
            struct = self.program.type_of(value)
            return [f"@{value.owner}@{struct} *{variable} = {value.address};"]
        if isinstance(value, CMatrix):
            lines = [f"@{value.owner}@{self.program.real} *{variable} = {value.pointer};"]
            sizes: dict[str, Any] = {}
            for axis in ("rows", "columns"):
                if isinstance(size := getattr(value, axis), Scalar):
                    lines.append(f"const int {variable}_{axis} = {size.code};")
                    sizes[axis] = Scalar(f"{variable}_{axis}", "int")
            self.scope[name] = replace(value, base=variable, offset=0, **sizes)
            return lines
        if not isinstance(value, Scalar) and self._assignments[name] == 1:
            self.scope[name] = value
            return []
        value = self.scalar(value)
        self.scope[name] = Scalar(variable, value.kind)
        kind = self.program.real if value.kind == "real" else "int"
        siblings = next(block for block in _blocks(self.definition) if statement in block)
        if _occurrences(siblings, name) == _occurrences(self.definition.body, name):
            return [f"{kind} {variable} = {value.code};"]
        self._hoisted.append(f"{kind} {variable} = 0;")
        return [f"{variable} = {value.code};"]


def _blocks(definition: ast.FunctionDef) -> list[list[ast.stmt]]:
    found = (
        getattr(node, part, None) for node in ast.walk(definition) for part in ("body", "orelse")
    )
    return [block for block in found if isinstance(block, list)]

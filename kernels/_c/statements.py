"""Translating the body of a kernel, with its loops, names and comments."""

import ast
import math
import tokenize
from collections import Counter
from copy import deepcopy
from dataclasses import replace
from functools import cache
from typing import Any

from .._jit import subset
from .._jit.sources import source_of
from .dialect import c_name, comment_text
from .expressions import ARITHMETIC, Expressions, Translation, is_real
from .syntax import (
    CHOICE,
    Access,
    Comment,
    Declaration,
    Evaluation,
    Expression,
    FunctionCall,
    If,
    Jump,
    Loop,
    Statement,
    Verbatim,
    assignment,
    atom,
    comparison,
    composed,
    has_call,
    names_in,
    negation,
    returning,
    variable,
    walk,
    within,
)
from .values import CMatrix, Record, add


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


def _occurrences(nodes: Any, name: str) -> int:
    return sum(isinstance(n, ast.Name) and n.id == name for node in nodes for n in ast.walk(node))


def _assigned(node: ast.AST) -> list[str]:
    return [n.id for n in ast.walk(node) if isinstance(n, ast.Name) and type(n.ctx) is ast.Store]


def _may_change(value: Any, variables: list[str], memory: bool) -> bool:
    """Whether a number may depend on these variables, or with `memory` on any matrix or struct."""
    if not isinstance(value, Expression):
        return False
    if memory and any(isinstance(node, Access | FunctionCall) for node in walk([value])):
        return True
    return not names_in([value]).isdisjoint(map(c_name, variables))


def _without_unused_views(statements: list[Statement]) -> list[Statement]:
    """Drop the views and their sizes that only pruned code would have used."""
    kept, used = list[Statement](), set[str]()
    for statement in reversed(statements):
        is_view = isinstance(statement, Declaration) and (
            statement.type.endswith("*") or statement.constant
        )
        if not is_view or statement.name in used:  # type: ignore[union-attr]
            kept.insert(0, statement)
            used |= names_in([statement])
    return kept


class KernelBody(Expressions):
    def __init__(self, program: Translation, function: Any, scope: dict[str, Any]) -> None:
        super().__init__(program, function, scope)
        self.definition, comments = parsed(function)
        self._comments = dict(comments)
        self._assignments = Counter(_assigned(self.definition))
        self._hoisted: list[Statement] = []
        self.returns: list[Any] = []
        self._held = 0  # how many values had to wait in a variable of their own

    def translate(self) -> list[Statement]:
        code = []
        for name, value in list(self.scope.items()):  # a constant argument that it changes
            if name in self._assignments and not isinstance(value, Expression):
                self._assignments[name] += 1
                code += self._declare(name, value, self.definition.body[0])
        code += self._block(self.definition.body)
        while code and (code[-1] == Jump("return") or isinstance(code[-1], Comment)):
            code.pop()
        temporary = [Verbatim("int failure;")] if self.needs_temporary else []
        return [*temporary, *self._hoisted, *code]

    def _comments_up_to(self, line: int) -> list[Comment]:
        """Take those that have not been taken yet."""
        texts = [self._comments.pop(n) for n in sorted(self._comments) if n <= line]
        return [Comment(comment_text(text)) for text in texts]

    def _block(self, statements: list[ast.stmt]) -> tuple[Statement, ...]:
        code: list[Statement] = []
        for statement in statements:
            comments = self._comments_up_to(statement.lineno)
            translated = getattr(self, f"_{type(statement).__name__}")(statement)
            self._comments_up_to(statement.end_lineno or 0)  # of what was pruned inside it
            if translated:
                code += [*comments, *translated]
            if code and isinstance(code[-1], Jump):
                break
        return tuple(_without_unused_views(code))

    def _type(self, value: Expression) -> str:
        return self.dialect.type_of(value.kind)

    def _Pass(self, node: ast.Pass) -> list[Statement]:
        return []

    def _Break(self, node: ast.Break) -> list[Statement]:
        return [Jump("break")]

    def _Continue(self, node: ast.Continue) -> list[Statement]:
        return [Jump("continue")]

    def _Expr(self, node: ast.Expr) -> list[Statement]:
        value = self.value(node.value)
        return [Evaluation(value)] if isinstance(value, Expression) else []

    def _Return(self, node: ast.Return) -> list[Statement]:
        if node.value is None:
            return [Jump("return")]
        self.returns.append(value := self.value(node.value))
        if isinstance(value, CMatrix):
            raise self.refusal(node, "annotate a kernel that returns a matrix with -> Matrix")
        return [returning(self.scalar(value))]

    def _If(self, node: ast.If) -> list[Statement]:
        test = self.condition(node.test)
        if not isinstance(test, Expression):
            return [*self._block(node.body if test else node.orelse)]
        yes, no = self._block(node.body), self._block(node.orelse)
        if yes:
            return [If(test, yes, no)]
        return [If(negation(test), no)] if no or has_call(test) else []

    def _While(self, node: ast.While) -> list[Statement]:
        head = composed("while ({})", self.scalar(self.condition(node.test)))
        return [Loop(head, self._block(node.body))]

    def _For(self, node: ast.For) -> list[Statement]:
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
        self.scope[node.target.id] = start if once else variable(name, "int")
        body = self._block(node.body)
        self.scope[node.target.id] = outer
        if once or not body:
            return [*body]
        first, last = within(start, CHOICE), stop if step > 0 else add(stop, 1)
        if _may_change(last, _assigned(node), memory=True):  # Python evaluates it once
            first = composed(f"{{}}, {name}_last = {{}}", first, within(last, CHOICE))
            last = variable(f"{name}_last", "int")
        test = comparison(atom(name), "<" if step > 0 else ">=", last)
        advance = {1: f"++{name}", -1: f"--{name}"}.get(step, f"{name} += {step}")
        head = composed("for (int {} = {}; {}; {})", name, first, test, advance)
        summing = len(node.body) == 1 and isinstance(node.body[0], ast.AugAssign)
        hint = self.program.unroll_hint(self.function, fixed, summing, self._largest_size())
        return [Loop(head, body, hint)]

    def _largest_size(self) -> float:
        """The most rows or columns that a matrix in scope may have."""
        blocks = [A for A in self.scope.values() if isinstance(A, CMatrix)]
        sizes = (size for A in blocks for size in (A.rows, A.columns))
        return max((size if isinstance(size, int) else math.inf for size in sizes), default=0)

    def _AnnAssign(self, node: ast.AnnAssign) -> list[Statement]:
        assert node.value is not None
        return self._store(node.target, self.value(node.value), node)

    def _Assign(self, node: ast.Assign) -> list[Statement]:
        value, pairs = self.value(node.value), list[tuple[ast.expr, Any]]()
        for t in node.targets:
            pairs += zip(t.elts, value, strict=True) if isinstance(t, ast.Tuple) else [(t, value)]
        code: list[Statement] = []
        held: dict[int, Expression] = {}
        if _stores_interfere(pairs):  # Python evaluates all values before it stores any
            for _, number in pairs:
                if isinstance(number, Expression) and id(number) not in held:
                    self._held += 1
                    held[id(number)] = variable(f"held{self._held}", number.kind)
                    code.append(Declaration(self._type(number), f"held{self._held}", number))
        for target, number in pairs:
            code += self._store(target, held.get(id(number), number), node)
        return code

    def _AugAssign(self, node: ast.AugAssign) -> list[Statement]:
        symbol, number = ARITHMETIC[type(node.op)][0], self.value(node.value)
        target = self._target(node.target)
        if not isinstance(target, Expression) or (symbol == "|" and number == 0):
            return []
        if symbol in ("//", "%") or (not is_real(target) and (is_real(number) or symbol == "/")):
            result = self._BinOp(ast.BinOp(node.target, node.op, node.value))
            return self._store(node.target, result, node)
        return [assignment(target, self.scalar(number, target.kind), f"{symbol}=")]

    def _target(self, node: ast.expr) -> Any:
        """It is no Expression for a member that C does without."""
        target = self.value(node)
        if isinstance(node, ast.Attribute | ast.Subscript) and isinstance(target, Expression):
            self.written.add(self.value(node.value).owner)
        return target

    def _store(self, node: ast.expr, value: Any, statement: ast.stmt) -> list[Statement]:
        if isinstance(node, ast.Name) and self.scope.get(node.id) is None:
            return self._declare(node.id, value, statement)
        if not isinstance(target := self._target(node), Expression):
            return []
        if isinstance(node, ast.Name) and is_real(target) != is_real(value):
            raise self.refusal(node, subset.ONE_KIND)
        return [assignment(target, self.scalar(value, target.kind))]

    def _declare(self, name: str, value: Any, statement: ast.stmt) -> list[Statement]:
        spelled = c_name(name)
        if isinstance(value, Record) and value.group is None:
            self.scope[name] = replace(value, code=variable(spelled, "pointer"))
            struct = self.program.type_of(value)
            return [Declaration(f"{struct} *", spelled, value.address, owner=value.owner)]
        if isinstance(value, CMatrix):
            return self._declare_view(name, value)
        if not isinstance(value, Expression) and self._assignments[name] == 1:
            self.scope[name] = value
            return []
        value = self.scalar(value)
        self.scope[name] = variable(spelled, value.kind)
        siblings = next(block for block in _blocks(self.definition) if statement in block)
        if _occurrences(siblings, name) == _occurrences(self.definition.body, name):
            return [Declaration(self._type(value), spelled, value)]
        self._hoisted.append(Declaration(self._type(value), spelled, atom(0)))
        return [assignment(self.scope[name], value)]

    def _declare_view(self, name: str, A: CMatrix) -> list[Statement]:
        spelled, sizes = c_name(name), dict[str, Any]()
        code = [Declaration(f"{self.dialect.type_of(A.kind)} *", spelled, A.pointer, owner=A.owner)]
        for axis in ("rows", "columns"):
            if isinstance(size := getattr(A, axis), Expression):
                code.append(Declaration("int", f"{spelled}_{axis}", size, constant=True))
                sizes[axis] = variable(f"{spelled}_{axis}", "int")
        self.scope[name] = replace(A, base=variable(spelled, "pointer"), offset=0, **sizes)
        return [*code]


def _stores_interfere(pairs: list[tuple[ast.expr, Any]]) -> bool:
    """Whether, of some targets and their values, a store may change a later value."""
    variables, memory = list[str](), False
    for target, value in pairs:
        if _may_change(value, variables, memory):
            return True
        variables += _assigned(target)
        calls = isinstance(value, Expression) and has_call(value)
        memory = memory or calls or not isinstance(target, ast.Name)
    return False


def _blocks(definition: ast.FunctionDef) -> list[list[ast.stmt]]:
    found = (
        getattr(node, part, None) for node in ast.walk(definition) for part in ("body", "orelse")
    )
    return [block for block in found if isinstance(block, list)]

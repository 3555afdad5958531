"""The subset of Python that kernels are written in. It means the same in Python, LLVM and C.

`check` holds a kernel's syntax tree to it. The few rules that need types are raised by the front
end and by the translation to C, in the words that are here.
"""

import ast
import builtins
from collections.abc import Callable, Iterator
from functools import cache
from types import ModuleType
from typing import Any

from .sources import Source, resolved, source_of

KERNELS: list[Callable[..., Any]] = []
BUILTINS: list[Callable[..., Any]] = []  # words of the subset, whose bodies are never compiled
TAKING_KEYWORDS: list[Callable[..., Any]] = []  # the builtins that make records

ONE_KIND = "keep a variable an integer or a real; start a real as real(A, 0)"
INTEGERS_ONLY = "use this on integers and truths only; compare a real first"
ONE_MATRIX = "give each matrix a name of its own, or choose between two with either(flag, A, B)"

_INSTEAD: dict[Any, str] = {
    (ast.List, ast.Set, ast.Dict): "declare a matrix in the workspace",
    (ast.ListComp, ast.SetComp, ast.DictComp, ast.GeneratorExp): "fill a matrix in a for loop",
    (ast.Raise, ast.Assert, ast.Try): "return a status",
    (ast.Lambda, ast.FunctionDef): "define another kernel beside this one",
    (ast.Slice,): "use first_rows, rows_from, first_columns or columns_from",
    (ast.NamedExpr,): "assign on a line of its own",
    (ast.Starred, ast.keyword): "pass each argument by position",
    (ast.Pow,): "multiply, or use sqrt",
    (ast.MatMult,): "use multiply(C, A, B)",
    (ast.BitXor, ast.Is, ast.IsNot, ast.In, ast.NotIn): "compare with == or !=",
    (ast.Invert, ast.UAdd): "use not, or −",
}
_ALLOWED = (
    *(ast.For, ast.While, ast.If, ast.Return, ast.Break, ast.Continue, ast.Pass, ast.Expr),
    *(ast.Assign, ast.AnnAssign, ast.AugAssign, ast.Name, ast.Attribute, ast.Subscript, ast.Tuple),
    *(ast.Constant, ast.BinOp, ast.UnaryOp, ast.BoolOp, ast.Compare, ast.IfExp, ast.Call),
    *(ast.operator, ast.unaryop, ast.boolop, ast.cmpop, ast.expr_context),
)
_LOCAL = object()  # the value of what is known only once the arguments are


class SubsetError(TypeError):
    def __init__(self, source: Source, node: Any, instead: str) -> None:
        text = ast.unparse(node).partition("\n")[0]
        super().__init__(f"{source.place(node)}: `{text}` is outside the kernel subset; {instead}")


def _names(context: type, *nodes: ast.AST) -> list[ast.Name]:
    inside = (part for node in nodes for part in ast.walk(node))
    return [n for n in inside if isinstance(n, ast.Name) and isinstance(n.ctx, context)]


def _value(function: Callable[..., Any], node: ast.AST) -> Any:
    """That of a global name, or of a module's attribute."""
    if isinstance(node, ast.Attribute):
        owner = _value(function, node.value)
        return getattr(owner, node.attr, None) if isinstance(owner, ModuleType) else _LOCAL
    if isinstance(node, ast.Name) and node.id not in function.__code__.co_varnames:
        return resolved(function.__globals__.get(node.id, getattr(builtins, node.id, None)))
    return node.value if isinstance(node, ast.Constant) else _LOCAL


def _calls(function: Callable[..., Any], node: ast.AST) -> list[Any]:
    found = (_value(function, n.func) for n in ast.walk(node) if isinstance(n, ast.Call))
    return [callee for callee in found if callee in KERNELS]


@cache
def _writes(function: Callable[..., Any]) -> bool:
    """Whether a kernel stores into a workspace, itself or through those that it names."""
    if not (source := source_of(function)):
        return True
    places = (n for n in ast.walk(source.tree) if isinstance(n, ast.Attribute | ast.Subscript))
    others = (callee for callee in _calls(function, source.tree) if callee is not function)
    return any(isinstance(n.ctx, ast.Store) for n in places) or any(map(_writes, others))


def _operands(node: ast.AST) -> list[ast.expr]:
    """Those that C evaluates in no set order."""
    match node:
        case ast.BinOp(a, _, b) | ast.AugAssign(ast.Subscript() as a, _, b):
            return [a, b]
        case ast.Compare(a, _, others):
            return [a, *others]
        case ast.Call(_, parts):
            return parts
    return []


def _problems(function: Callable[..., Any], node: Any) -> Iterator[str]:
    """What to write in place of a node, for each rule that it breaks."""

    def value(node: ast.AST) -> Any:
        return _value(function, node)

    for part in (node, getattr(node, "op", node), *getattr(node, "ops", ())):
        yield from (instead for kinds, instead in _INSTEAD.items() if isinstance(part, kinds))
    if not isinstance(node, _ALLOWED):
        yield "use only for, while, if, return, assignments and calls"
    match node:
        case ast.For(orelse=[_, *_]) | ast.While(orelse=[_, *_]):
            yield "set a flag in the loop in place of its else"
        case ast.For(ast.Name(counter), ast.Call(callee)) if value(callee) is range:
            if counter in [name.id for name in _names(ast.Store, *node.body)]:
                yield f"leave {counter} unchanged in its loop, or use while"
        case ast.For():
            yield "loop over range(…)"
        case ast.Return(ast.Tuple()):
            yield "return one value, and put the others into the workspace"
        case ast.AnnAssign(value=None):
            yield "give it a value"
        case ast.Subscript(slice=ast.Tuple(parts)) if any(type(p) is ast.UnaryOp for p in parts):
            yield "count from the start, as in A.shape[0] − 1"
        case ast.Call(callee, arguments) if (called := value(callee)) is not _LOCAL:
            if called not in (*KERNELS, *BUILTINS, range, abs, int, len):
                yield "call only functions marked @kernel, and the primitives of linalg"
            elif called in KERNELS and len(arguments) != called.__code__.co_argcount:
                yield "pass every argument"
            elif called is function:
                yield "use a loop in place of recursion"
        case ast.Name(name) if name in function.__code__.co_freevars:
            yield "pass it as an argument, or make it a global constant"
        case ast.Name() | ast.Attribute() if (found := value(node)) is not _LOCAL:
            if not (callable(found) or isinstance(found, int | float | ModuleType)):
                yield "a global must be a number or a kernel; put data into the workspace"
        case ast.BinOp(ast.Compare(), ast.Add() | ast.Sub(), ast.Compare()):
            yield "wrap each in int(…), since NumPy adds truths as `or`"
        case ast.BinOp(a, _, b) | ast.AugAssign(a, _, b):
            if {type(value(a)), type(value(b))} == {float, object}:
                yield "write a constant as real(A, 0.5), so that float32 stays float32"
        case ast.Compare(comparators=[*middle, _]) if any(_calls(function, n) for n in middle):
            yield "give the middle of a chain of comparisons a name first"
    operands = _operands(node)
    for writer in (n for n in operands if any(map(_writes, _calls(function, n)))):
        others = (part for n in operands if n is not writer for part in ast.walk(n))
        if any(isinstance(n, ast.Subscript) or _calls(function, n) for n in others):
            yield "give the result of a kernel that writes a name first, so that the order is set"


def _stray_names(tree: ast.FunctionDef) -> Iterator[tuple[ast.AST, str]]:
    """In C a counter ends with its loop, and a matrix is a constant pointer."""
    loops = [node for node in ast.walk(tree) if isinstance(node, ast.For)]
    stores, loads = _names(ast.Store, *tree.body), _names(ast.Load, *tree.body)
    for counter in {name.id for loop in loops for name in _names(ast.Store, loop.target)}:
        own = (p for f in loops if ast.unparse(f.target) == counter for p in (f.target, *f.body))
        inside = _names(ast.expr_context, *own)
        for name in (n for n in stores + loads if n.id == counter != "_" and n not in inside):
            yield name, f"use the counter {counter} only inside its loop"
    owners = (n.value for n in ast.walk(tree) if isinstance(n, ast.Subscript | ast.Attribute))
    matrices = {owner.id for owner in owners if isinstance(owner, ast.Name)}
    named = [parameter.arg for parameter in tree.args.args]
    for name in stores:
        if name.id in matrices and name.id in named:
            yield name, ONE_MATRIX
        named.append(name.id)


@cache
def check(function: Callable[..., Any]) -> None:
    """Raise SubsetError for the first thing in a kernel that is outside the subset."""
    if not (source := source_of(function)):
        return
    tree = source.tree
    hints = [n.annotation for n in ast.walk(tree) if isinstance(n, ast.AnnAssign)]
    skipped = [part for hint in hints for part in ast.walk(hint)]
    for call in (n for n in ast.walk(tree) if isinstance(n, ast.Call) and n.keywords):
        if _value(function, call.func) in TAKING_KEYWORDS:
            skipped += call.keywords
    for node in (node for statement in tree.body for node in ast.walk(statement)):
        if hasattr(node, "lineno") and node not in skipped:
            for instead in _problems(function, node):
                raise SubsetError(source, node, instead)
    for name, instead in _stray_names(tree):
        raise SubsetError(source, name, instead)

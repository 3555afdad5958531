"""Taking in a user's kernels: checked, frozen as they are now, and fit to be pickled."""

import ast
import copyreg
import pickle
from collections.abc import Callable
from dataclasses import replace
from functools import reduce
from types import FunctionType, ModuleType
from typing import Any
from uuid import uuid4

from .._jit import internals, subset
from .._jit.kernel import do_nothing, kernel
from .._jit.numbers import epsilon, real
from .._jit.sources import MODULES, is_outside, resolved, source_of
from .._model.contract import Algorithm, UserKernels, named
from ..filters.own import method_of

_BY_TOKEN: dict[str, Algorithm] = {}
_RECIPES: dict[Algorithm, tuple[str, tuple[Any, ...]]] = {}


def is_kernel(function: Any) -> bool:
    return any(function is known for known in subset.KERNELS)


def _frozen_global(value: Any, names: tuple[str, ...], copies: dict[Any, Any], within: Any) -> Any:
    """A frozen global of a kernel. A module becomes a copy of the members that the kernel names.

    `within` are the modules on the way to it, any of which it may import again.
    """
    value = resolved(value)
    if not isinstance(value, ModuleType) or value in within or value.__name__ in MODULES:
        return _frozen(value, copies)
    twin = ModuleType(f"{value.__name__} (copy)")  # by which name no pickle can import it
    for name in names:
        if name in vars(value):
            setattr(twin, name, _frozen_global(vars(value)[name], names, copies, (*within, value)))
    return twin


def _frozen(function: Any, copies: dict[Any, Any]) -> Any:
    """A copy of a kernel with its own globals, which a later edit in a notebook does not reach."""
    if not (is_kernel(function) and is_outside(function)):
        return function
    if function not in copies:
        subset.check(function)
        code, named_there = function.__code__, function.__globals__
        scope = {"__name__": function.__module__ or "__main__"}
        twin: Any = FunctionType(code, scope, None, function.__defaults__, function.__closure__)
        twin._source, copies[function] = source_of(function), twin
        for name in code.co_names:
            if name in named_there:
                scope[name] = _frozen_global(named_there[name], code.co_names, copies, ())
    return copies[function]


def _rounds(function: Any) -> bool:
    """Whether a kernel may turn a real into an integer, which a symbol cannot become."""
    source = source_of(function)
    calls = [node for node in ast.walk(source.tree) if isinstance(node, ast.Call)] if source else []
    converted = (call.args[0] for call in calls if ast.unparse(call.func) == "int")
    return any(not isinstance(node, ast.Compare) for node in converted)


def _only_reads(function: Any, place: int, callers: tuple[Any, ...] = ()) -> bool:
    """Whether a kernel is sure to leave its matrix argument at this place as it is."""
    if function in (real, epsilon):
        return True
    source = source_of(function) if is_kernel(function) else None
    if not source or function in callers:
        return False
    nodes, parameters = [*ast.walk(source.tree)], source.tree.args.args
    parents = {child: node for node in nodes for child in ast.iter_child_nodes(node)}

    def is_read(use: ast.AST) -> bool:
        if isinstance(parent := parents[use], ast.Attribute):
            return parent.attr == "shape" or (parent.attr == "T" and is_read(parent))
        if isinstance(parent, ast.Call) and use in parent.args:
            first, *others = ast.unparse(parent.func).split(".")
            callee = function.__globals__.get(first) if first not in local else None
            callee = reduce(lambda owner, name: getattr(owner, name, None), others, callee)
            return _only_reads(callee, parent.args.index(use), (*callers, function))
        return isinstance(parent, ast.Subscript) and isinstance(parent.ctx, ast.Load)

    local, name = function.__code__.co_varnames, [p.arg for p in parameters[place : place + 1]]
    return all(is_read(node) for node in nodes if isinstance(node, ast.Name) and [node.id] == name)


def _built(
    token: str,
    kernels: list[Any],
    name: str,
    factored: bool,
    update: Any,
    predict: Any,
    scratch: Any,
) -> Algorithm:
    for function in kernels:
        kernel(function)
    keeps_F_and_Q = all(_only_reads(predict, place) for place in (1, 2))
    user = UserKernels(update, predict or do_nothing, scratch, keeps_F_and_Q)
    method = method_of(name, factored, user)
    if any(map(_rounds, kernels)):
        method = replace(method, traced_budget=0)
    _BY_TOKEN[token] = method
    _RECIPES[method] = token, (kernels, name, factored, update, predict, scratch)
    return method


def own_method(
    name: str, factored: bool, update: Any, predict: Any, scratch: Callable[[int, int], Any]
) -> Algorithm:
    copies: dict[Any, Any] = {}
    update, predict = _frozen(update, copies), _frozen(predict, copies)
    return _built(uuid4().hex, [*copies.values()], name, factored, update, predict, scratch)


def _restored(token: str, recipe: bytes) -> Algorithm:
    return _BY_TOKEN.get(token) or _built(token, *pickle.loads(recipe))


def _reduced(method: Algorithm) -> tuple[Any, ...]:
    """Pickle a method. A user's travels with its source, which another process may lack."""
    if method not in _RECIPES:
        return named, (method.name,)
    token, recipe = _RECIPES[method]
    return _restored, (token, internals.pickle_by_value(recipe))


copyreg.pickle(Algorithm, _reduced)

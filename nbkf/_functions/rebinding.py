"""Copies of a user's functions, in which `math`, NumPy and their own helpers take traced numbers.

Nothing of the user's or of a library is changed, so other threads see no difference.
"""

import builtins
import copy
import math
import operator
import sys
from argparse import Namespace
from collections import OrderedDict, defaultdict
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import partial, reduce
from types import CellType, FunctionType, MappingProxyType, MethodType, ModuleType, SimpleNamespace
from typing import Any

import numpy as np

from ..kernels._host import resolved
from . import numerics
from .traced import (
    ELEMENTWISE,
    as_native,
    as_objects,
    elementwise,
    holds_traced,
    on_floats,
    on_traces,
    promoted,
)

_LIBRARIES = {"numpy", "scipy", "numba", "pandas", "jax", "torch", *sys.stdlib_module_names}
LARGEST_ARRAY = 4096  # that a function may copy and then fill
_NAMESPACES = SimpleNamespace, Namespace
_DEEPEST = 4  # containers within each other, in which helpers are found


def is_library(module: str | None) -> bool:
    return module != "__main__" and (module or "").partition(".")[0] in _LIBRARIES


def _holds_helpers(thing: Any, depth: int = _DEEPEST) -> bool:
    """Whether a container of Python's leads to a function, a module or an object of the user's."""
    if type(thing) in _NAMESPACES:
        thing = vars(thing)
    if isinstance(thing, Mapping):
        thing = list(thing.values())
    if type(thing) not in (list, tuple):
        foreign = is_library(type(thing).__module__) or type(thing).__module__.startswith("nbkf.")
        return callable(thing) or isinstance(thing, ModuleType) or not foreign
    return depth > 0 and any(_holds_helpers(item, depth - 1) for item in thing)


def _traces(value: Any) -> Any:
    return promoted(as_objects(value))


def _traces_if_listed(value: Any) -> Any:
    return _traces(value) if isinstance(value, list | tuple) else value


def _norm(x: Any, ord: Any = None, axis: Any = None, keepdims: bool = False) -> Any:
    x = _traces(x)
    if ord in (None, "fro") or (ord == 2 and (x.ndim == 1 or isinstance(axis, int))):
        return np.sqrt((x * x).sum(axis, keepdims=keepdims))
    if x.ndim != 1 and not isinstance(axis, int):
        raise TypeError("of a matrix, only the Frobenius norm can be traced")
    if ord == np.inf:
        return abs(x).max(axis, keepdims=keepdims)
    return (abs(x) ** ord).sum(axis, keepdims=keepdims) ** (1 / ord)


def _clip(a: Any, a_min: Any = None, a_max: Any = None, out: Any = None, **named: Any) -> Any:
    for function, bound, name in ((np.maximum, a_min, "min"), (np.minimum, a_max, "max")):
        bound = named.get(name, bound)
        a = a if bound is None else elementwise(function, a, bound)
    return a if out is None else np.positive(a, out=out)


def _extreme(beats: Any, *values: Any) -> Any:
    """Python's `min` or `max`, which keep the first value unless a later one beats it."""
    values = values if len(values) > 1 else values[0]
    return reduce(lambda a, b: elementwise(np.where, beats(b, a), b, a), values)


def _method(name: str, a: Any, *arguments: Any, **options: Any) -> Any:
    return getattr(_traces(a), name)(*arguments, **options)


_METHODS = "min", "max", "all", "any", "sum", "cumsum", "mean"
# What stands in for a function if an argument is traced.
_STAND_INS: dict[Any, Callable[..., Any]] = {
    **{
        getattr(math, name): partial(elementwise, getattr(np, name))
        for name in dir(math)
        if callable(getattr(np, name, None)) and getattr(np, name) in ELEMENTWISE
    },
    **{function: partial(elementwise, function) for function in ELEMENTWISE},
    **{getattr(np, name): partial(_method, name) for name in _METHODS},
    **{getattr(np, f"a{name}"): partial(_method, name) for name in ("min", "max")},
    math.log: lambda a, base=math.e: np.log(a) / np.log(base),
    math.hypot: lambda *values: _norm(values),
    math.dist: lambda p, q: _norm(_traces(p) - _traces(q)),
    math.fsum: sum,
    min: partial(_extreme, operator.lt),
    max: partial(_extreme, operator.gt),
    np.clip: _clip,
    np.linalg.norm: _norm,
    np.linalg.solve: numerics.solve,
    np.linalg.inv: numerics.inv,
    np.interp: numerics.interp,
}


class _Library:
    """A module, or a function that is not looked into."""

    def __init__(self, thing: Any, rebind: "Rebinder") -> None:
        self.__thing, self.__rebind = thing, rebind

    def __getattr__(self, name: str) -> Any:
        return self.__rebind(getattr(self.__thing, name))

    def __call__(self, *arguments: Any, **options: Any) -> Any:
        function = self.__thing
        if function in (min, max) and len(arguments) == 1:
            arguments = (list(arguments[0]),)
        if not holds_traced([arguments, [*options.values()]]):
            return on_floats(function, *arguments, **options)
        if isinstance(function, np.ufunc) and (options or len(arguments) > function.nin):
            return function(*map(_traces_if_listed, arguments), **options)
        if function not in _STAND_INS:
            return on_traces(function, *arguments, **options)
        result = _STAND_INS[function](*arguments, **options)
        return as_native(result) if getattr(function, "__module__", "") == "math" else result


class _Class:
    """One of the user's classes, whose members and new instances are rebound."""

    def __init__(self, kind: type, rebind: "Rebinder") -> None:
        self.__kind, self.__rebind = kind, rebind

    def __getattr__(self, name: str) -> Any:
        return self.__rebind(getattr(self.__kind, name))

    def __call__(self, *arguments: Any, **options: Any) -> Any:
        return self.__rebind(self.__kind(*arguments, **options))

    def __instancecheck__(self, thing: Any) -> bool:
        return isinstance(thing, self.__kind)


class _Globals(dict[str, Any]):
    """Python asks a dictionary of globals for the names that it lacks."""

    def __init__(self, names: dict[str, Any], rebind: "Rebinder") -> None:
        super().__init__(__name__=names.get("__name__"), __builtins__=rebind.builtins)
        self.names, self.rebind = names, rebind

    def __missing__(self, name: str) -> Any:
        self[name] = self.rebind(resolved(self.names[name]))
        return self[name]


class Rebinder:
    """Without `tracing`, it only puts the Python source of `@njit` functions in their place."""

    def __init__(self, tracing: bool) -> None:
        self.tracing = tracing
        self._copies: dict[int, tuple[Any, Any]] = {}
        self.builtins = vars(builtins) | {
            "min": self(min),
            "max": self(max),
            "__import__": lambda *arguments: self(__import__(*arguments)),
        }

    def __call__(self, thing: Any) -> Any:
        if id(thing) not in self._copies:
            self._copies[id(thing)] = thing, thing  # for a thing that holds itself
            self._copies[id(thing)] = thing, self._rebound(thing)
        return self._copies[id(thing)][1]

    def reached(self) -> list[Any]:
        """All that the copies have used so far."""
        return [twin for _, twin in self._copies.values()]

    def _rebound(self, thing: Any) -> Any:
        kind = type(thing)
        if kind.__module__.startswith("numba."):
            source = getattr(getattr(thing, "_dispatcher", thing), "py_func", None)
            return thing if source is None else self(source)
        if isinstance(thing, ModuleType):
            return (
                _Library(thing, self) if self.tracing or not is_library(thing.__name__) else thing
            )
        if kind is FunctionType and not is_library(thing.__globals__.get("__name__")):
            return self._function(thing)
        if kind is MethodType:
            return MethodType(self(thing.__func__), self(thing.__self__))
        if kind is partial:
            return partial(self(thing.func), *map(self, thing.args), **thing.keywords)
        if kind in (list, tuple) and _holds_helpers(thing):
            return kind(map(self, thing))
        if kind in (dict, MappingProxyType) and _holds_helpers(thing):
            return {key: self(value) for key, value in thing.items()}
        if kind in (OrderedDict, defaultdict) and _holds_helpers(thing):
            twin = thing.copy()
            twin.update({key: self(value) for key, value in thing.items()})
            return twin
        if kind in _NAMESPACES and _holds_helpers(thing):
            return kind(**{name: self(value) for name, value in vars(thing).items()})
        if self.tracing and kind is type and not is_library(thing.__module__):
            return _Class(thing, self)
        if isinstance(thing, type) or kind.__module__.startswith(__name__.rpartition(".")[0]):
            return thing
        if not is_library(kind.__module__):
            return self._instance(thing)
        if self.tracing and kind is np.ndarray:
            return promoted(thing) if thing.size <= LARGEST_ARRAY else thing
        return _Library(thing, self) if self.tracing and callable(thing) else thing

    def _function(self, function: FunctionType) -> FunctionType:
        cells = tuple(CellType() for _ in function.__closure__ or ())
        twin = FunctionType(function.__code__, _Globals(function.__globals__, self), closure=cells)
        self._copies[id(function)] = function, twin
        names = function.__code__.co_freevars
        for name, new, old in zip(names, cells, function.__closure__ or (), strict=True):
            with suppress(ValueError):  # a variable that has no value yet
                value = old.cell_contents
                new.cell_contents = value if name == "__class__" else self(value)  # for super()
        twin.__defaults__ = tuple(map(self, function.__defaults__ or ()))
        twin.__kwdefaults__ = {k: self(v) for k, v in (function.__kwdefaults__ or {}).items()}
        return twin

    def _instance(self, thing: Any) -> Any:
        """A copy whose methods and attributes are rebound as they are read."""

        def read(_: Any, name: str) -> Any:
            found = object.__getattribute__(twin, name)
            return found if name.startswith("__") and name != "__call__" else self(found)

        kind, members = type(thing), {"__slots__": (), "__getattribute__": read}
        if callable(thing):
            members["__call__"] = self(kind.__call__)
        with suppress(Exception):  # the original serves, as far as it needs no rebinding
            if (twin := copy.copy(thing)) is not thing:
                object.__setattr__(twin, "__class__", type(kind.__name__, (kind,), members))
                self._copies[id(twin)] = twin, twin
                return twin
        return thing

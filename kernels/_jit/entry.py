"""Entry points from Python into compiled kernels, cached on disk."""

import gc
import pickle
from collections.abc import Callable
from contextlib import suppress
from functools import cache, wraps
from types import FunctionType
from typing import Any, NamedTuple

import numba
import numpy as np
from llvmlite import binding
from numba.extending import intrinsic

from . import frontend, internals
from .cache import cache_tag, remove_stale
from .forever import keep_alive
from .notice import announcing_a_long_wait

JIT = not numba.config.DISABLE_JIT


def entry_point(
    function: Callable[..., Any], *arguments: Any, nogil: bool = False
) -> Callable[..., Any]:
    """Compile `function` for these Numba types. The result trusts its caller to respect them."""
    if not JIT:
        return uncompiled(function)
    return internals.without_dispatch(_compiled(function, arguments, nogil, "cpython"), arguments)


def address_of(function: Callable[..., Any], *arguments: Any) -> int:
    """Where compiled code can call an entry point, by Numba's convention."""
    wrapped = _compiled(function, arguments, False, "cpython")
    return internals.address_and_type(wrapped, arguments)[0]


def c_function(function: Callable[..., int]) -> int:
    """Compile a function of 64-bit words for C to call, and return its address."""
    arguments = (numba.int64,) * function.__code__.co_argcount
    return internals.c_address(_compiled(function, arguments, False, "cfunc"), arguments)


class Routine(NamedTuple):
    """A kernel that is compiled and cached by itself, for all the code that calls it."""

    function: Callable[..., Any]
    arguments: tuple[Any, ...]

    def __call__(self) -> tuple[str, Any]:
        """Compile or load it, and return its symbol and the type of its result."""
        wrapped = _compiled(self.function, self.arguments, False, None)
        address, returns = internals.address_and_type(wrapped, self.arguments)
        name = f"{self.function.__module__}.{wrapped.py_func.__qualname__}"
        binding.add_symbol(name, address)
        return name, returns


def _caller_of(function: Callable[..., Any]) -> FunctionType:
    """A function for Numba that only calls this one, and passes for it in the cache."""

    def typed(_: Any, arguments: Any) -> tuple[Any, Any]:
        returns, call = frontend.compiled(function, tuple(arguments))

        def emit(context: Any, builder: Any, _: Any, values: Any) -> Any:
            internals.optimise_briefly(context)
            parts = [builder.extract_value(values[0], i) for i in range(len(arguments))]
            return call(context, builder, parts, "alwaysinline")

        return returns(arguments), emit

    code, scope = function.__code__, {"__name__": function.__module__, "_run": intrinsic(typed)}
    names = "".join(f"{name}, " for name in code.co_varnames[: code.co_argcount])
    caller = eval(f"lambda {names}: _run(({names}))", scope).__code__
    place = {key: getattr(code, key) for key in ("co_filename", "co_name", "co_qualname")}
    return FunctionType(caller.replace(**place), scope)


@cache
def _compiled(
    function: Callable[..., Any], arguments: tuple[Any, ...], nogil: bool, wrapper: str | None
) -> Any:
    """Compile a caller of `function` whose name, and so whose cache file, serves one signature.

    Numba numbers the entries of a shared cache file without a lock, so that two processes
    can give one number to different code. With a file each, racing writers write the same.
    """
    twin = _caller_of(function)
    kernels = [function, *(k for kind in arguments for k in getattr(kind, "kernels", ()))]
    facts = internals.processor(), list(map(str, arguments)), nogil
    twin.__qualname__ += "_" + cache_tag(kernels, facts)
    options = internals.OPTIONS | {"nogil": nogil}
    options |= {f"no_{kind}_wrapper": kind != wrapper for kind in ("cpython", "cfunc")}
    wrapped = numba.njit(twin, **options)
    internals.keep_on_disk(wrapped)
    # Compiling makes many objects and little garbage, so collections would only slow it.
    collecting = gc.isenabled()
    gc.disable()
    try:
        with (
            announcing_a_long_wait(),
            suppress(OSError),
        ):  # on a full disk the code is compiled, but not saved
            try:
                wrapped.compile(arguments)
            except (EOFError, pickle.UnpicklingError):  # a cache file was cut short
                wrapped.recompile()
                wrapped.compile(arguments)
    finally:
        if collecting:
            gc.enable()
    if wrapped.stats.cache_misses and wrapped.stats.cache_path:
        remove_stale(wrapped.stats.cache_path)
    return keep_alive(wrapped)


def uncompiled(function: Callable[..., Any]) -> Callable[..., Any]:
    """Run a kernel as Python. Kernels report overflow by status, so NumPy need not warn."""

    @wraps(function)
    def call(*arguments: Any, **options: Any) -> Any:
        with np.errstate(all="ignore"):
            return function(*arguments, **options)

    return call

"""Entry points from Python into compiled kernels, cached on disk."""

import gc
import pickle
from collections.abc import Callable
from contextlib import suppress
from functools import cache, wraps
from types import FunctionType
from typing import Any

import numba
import numpy as np

from . import internals
from .sources import cache_tag, remove_stale

JIT = not numba.config.DISABLE_JIT


def entry_point(
    function: Callable[..., Any], *arguments: Any, nogil: bool = False
) -> Callable[..., Any]:
    """Compile `function` for these Numba types. The result trusts its caller to respect them."""
    if not JIT:
        return uncompiled(function)
    return _compiled(function, arguments, nogil)


@cache
def _compiled(
    function: Callable[..., Any], arguments: tuple[Any, ...], nogil: bool
) -> Callable[..., Any]:
    # Compiling makes many objects and little garbage, so collections would only slow it.
    collecting = gc.isenabled()
    gc.disable()
    wrapped = dispatcher(function, arguments, nogil)
    try:
        with suppress(OSError):  # on a full disk the code is compiled, but not saved
            try:
                wrapped.compile(arguments)
            except (EOFError, pickle.UnpicklingError):  # a cache file was cut short
                wrapped.recompile()
        if wrapped.stats.cache_misses and wrapped.stats.cache_path:
            remove_stale(wrapped.stats.cache_path)
        return internals.without_dispatch(wrapped, arguments)
    finally:
        if collecting:
            gc.enable()


@cache
def dispatcher(function: Callable[..., Any], arguments: tuple[Any, ...], nogil: bool) -> Any:
    """Wrap a copy of `function` whose name, and so whose cache file, serves one signature.

    Numba numbers the entries of a shared cache file without a lock, so that two processes
    can give one number to different code. With a file each, racing writers write the same.
    """
    twin = FunctionType(function.__code__, function.__globals__, function.__name__)
    twin.__qualname__ += "_" + cache_tag(internals.processor(), list(map(str, arguments)), nogil)
    try:
        return numba.njit(twin, cache=True, nogil=nogil, **internals.OPTIONS)
    except RuntimeError:  # no directory for the cache can be written
        return numba.njit(twin, nogil=nogil, **internals.OPTIONS)


def uncompiled(function: Callable[..., Any]) -> Callable[..., Any]:
    """Run a kernel as Python. Kernels report overflow by status, so NumPy need not warn."""

    @wraps(function)
    def call(*arguments: Any) -> Any:
        with np.errstate(all="ignore"):
            return function(*arguments)

    return call

"""The decorator of the public verbs, which tells their callers plainly what they got wrong."""

import inspect
from collections.abc import Callable
from functools import wraps
from typing import Any, cast

import numba
from numba import types

from . import internals
from .argument_views import is_readable
from .entry import uncompiled
from .handles import HandleType
from .kernel import Function, Lowering, kernel, register, specialiser_of


def _mismatch(verb: str, wanted: str, kind: Any, found: str) -> str | None:
    """What is wrong with a first argument of this Numba type, if anything."""
    if isinstance(kind, HandleType):
        found = f"that of a {kind.struct.layout.constants['owner']}"
    if found == f"that of a {wanted}":
        return None
    return f"kernels.{verb} takes the `workspace` of a {wanted} first, but was given {found}"


def verb(owner: str) -> Callable[[Function], Function]:
    """Make a kernel public. Its first argument is the workspace of a "Filter" or a "Track"."""

    def decorate(function: Function) -> Function:
        name, signature = function.__name__, inspect.signature(function)
        specialise, plain = specialiser_of(kernel(function)), uncompiled(function)

        @wraps(function)
        def from_python(workspace: Any, *arguments: Any, **options: Any) -> Any:
            kind = getattr(workspace, "_numba_type_", None)
            if problem := _mismatch(name, owner, kind, f"a {type(workspace).__name__}"):
                raise TypeError(problem)
            return plain(workspace, *arguments, **options)

        def from_compiled_code(*kinds: Any) -> Lowering:
            if problem := _mismatch(name, owner, kinds[0], str(kinds[0])):
                raise numba.TypingError(problem)
            # Kernels have no reference counts, so they see a list as an array.
            seen = [k.dtype[::1] if isinstance(k, types.List) else k for k in kinds]
            for parameter, kind in list(zip(signature.parameters, seen, strict=True))[1:]:
                if not is_readable(kind):
                    raise numba.TypingError(
                        f"{parameter} of kernels.{name} must be a real number, an array, tuple or "
                        f"list of them, or None, but is {kind}"
                    )
            lowering = specialise(*seen)

            def emit(context: Any, builder: Any, values: Any) -> Any:
                views = [
                    value if new is old else internals.list_as_array(context, builder, old, value)
                    for value, old, new in zip(values, kinds, seen, strict=True)
                ]
                return lowering.emit(context, builder, views)

            return Lowering(lowering.returns, emit)

        register(from_python, from_compiled_code, signature)
        return cast(Function, from_python)

    return decorate

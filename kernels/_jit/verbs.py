"""The decorator of the public verbs, which tells their callers plainly what they got wrong."""

import inspect
from collections.abc import Callable, Iterable
from functools import wraps
from typing import Any, cast

import numba
from numba import types

from . import internals
from .argument_views import is_readable
from .entry import uncompiled
from .handles import HandleType
from .kernel import Function, Lowering, kernel, register, specialiser_of


def _owner(kind: Any) -> str:
    return str(kind.struct.layout.constants["owner"]) if isinstance(kind, HandleType) else ""


def _mismatch(verb: str, owners: Iterable[str], kind: Any, found: str) -> str:
    wanted = " or ".join(map(_with_article, owners))
    found = f"that of {_with_article(owner)}" if (owner := _owner(kind)) else found
    return f"kernels.{verb} takes the `workspace` of {wanted} first, but was given {found}"


def _with_article(name: str) -> str:
    return f"an {name}" if name[0] in "AEIOU" else f"a {name}"


def verb(*owners: str) -> Callable[[Function], Function]:
    """Make a kernel public. Its first argument is the workspace of one of these classes."""

    def decorate(function: Function) -> Function:
        name, signature = function.__name__, inspect.signature(function)
        kernel(function)

        @wraps(function)
        def from_python(workspace: Any, *arguments: Any, **options: Any) -> Any:
            kind = getattr(workspace, "_numba_type_", None)
            if _owner(kind) not in owners:
                found = _with_article(type(workspace).__name__)
                raise TypeError(_mismatch(name, owners, kind, found))
            return uncompiled(function)(workspace, *arguments, **options)

        def from_compiled_code(*kinds: Any) -> Lowering:
            if _owner(kinds[0]) not in owners:
                raise numba.TypingError(_mismatch(name, owners, kinds[0], str(kinds[0])))
            # Kernels have no reference counts, so they see a list as an array.
            seen = [k.dtype[::1] if isinstance(k, types.List) else k for k in kinds]
            for parameter, kind in list(zip(signature.parameters, seen, strict=True))[1:]:
                if not is_readable(kind):
                    raise numba.TypingError(
                        f"{parameter} of kernels.{name} must be a real number, an array, tuple or "
                        f"list of them, or None, but is {kind}"
                    )
            lowering = specialiser_of(function)(*seen)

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

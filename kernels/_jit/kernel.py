"""The decorators that make a plain Python function callable from compiled code.

Neither changes the function. Called from Python it runs as written, on any number type.
"""

import inspect
from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple, TypeAlias, TypeVar

from llvmlite import ir
from numba import types
from numba.extending import lower_builtin

from . import frontend, internals
from .blocks import TIGHT, BlockType, is_array
from .entry import Routine
from .layout import CACHE_LINE
from .sources import is_outside, source_of
from .subset import BUILTINS, KERNELS

Function = TypeVar("Function", bound=Callable[..., Any])


class Lowering(NamedTuple):
    """The type that a call returns, and `emit(context, builder, values)` for its code."""

    returns: Any
    emit: Callable[[Any, Any, Any], Any]


# Takes the Numba types of a call's arguments; returns None for types that it does not serve.
Specialiser: TypeAlias = Callable[..., Lowering | None]

RARE: list[Callable[..., Any]] = []
_HOT_IN_LANES: list[Callable[..., Any]] = []
_SPECIALISERS: dict[Callable[..., Any], Callable[..., Lowering]] = {}
_BY_NAME = internals.can_call_by_name()
specialiser_of = _SPECIALISERS.__getitem__


def kernel(function: Function) -> Function:
    """Mark a function of the kernel subset, for a `Method`, another kernel or `numba.njit` code.

    Parameters
    ----------
    function
        It may use loops over `range`, `if`, scalar arithmetic, indexing, and other kernels.

    Returns
    -------
    function
        The same. It is compiled into each of its callers, and from Python it runs as written.

    Examples
    --------
    >>> @kernels.kernel
    ... def double(A):
    ...     kernels.linalg.add(A, A, A)
    >>> double(A := np.ones((1, 2)))
    >>> A
    array([[2., 2.]])
    """
    return define(function, None, "alwaysinline")


def not_inlined(function: Function) -> Function:
    """Like `kernel`, but called and not inlined, for large code that has several callers."""
    return define(function, None, "noinline")


def rarely(function: Function) -> Function:
    """Like `kernel`, for work that most steps skip: it stays out of the caller's code.

    It is compiled once for matrices of all shapes. Unless it takes a struct, it is also cached by
    itself, so no other shape or method waits for it.
    """
    RARE.append(function)
    return define(function, None, "noinline", small=True)


def rarely_except_in_lanes(function: Function) -> Function:
    """Like `rarely`, for portable loops that lanes and arrays run in place of vector code."""
    _HOT_IN_LANES.append(function)
    return rarely(function)


def compiled_once(function: Function) -> Function:
    """Like `not_inlined`, for hot code that several entry points call. It is cached by itself."""

    def specialise(*arguments: Any) -> Lowering | None:
        plain = tuple(map(types.unliteral, arguments))
        return _by_name(Routine(function, plain), cold=False) if _BY_NAME else None

    return define(function, specialise, "noinline")


def vectorised(specialiser: Specialiser) -> Callable[[Function], Function]:
    """Like `kernel`, with explicit vector code in its place wherever `specialiser` has any."""
    return lambda function: define(function, specialiser, "alwaysinline")


def builtin(specialiser: Specialiser) -> Callable[[Function], Function]:
    """Declare a word of the kernel subset itself. Its Python body is never compiled."""

    def decorate(function: Function) -> Function:
        BUILTINS.append(function)
        register(function, specialiser, inspect.signature(function))
        return function

    return decorate


def _any_size(kind: Any) -> Any:
    if isinstance(kind, BlockType):
        return kind.reshaped(rows=None, columns=None, stride=None, padding=TIGHT)
    return types.unliteral(kind)


def _align_frame(builder: Any) -> None:
    """Touch an aligned byte on the stack, on a path that is seldom taken.

    Without one LLVM leaves the frame unaligned, and spills vectors across cache lines and pages.
    """
    byte, word, flag = (ir.IntType(bits) for bits in (8, 32, 1))
    slot = internals.stack_slot(builder, byte)
    slot.align = CACHE_LINE
    memset = builder.module.declare_intrinsic("llvm.memset", [slot.type, word])
    volatile = flag(1)
    builder.call(memset, [slot, byte(0), word(1), volatile])


def _by_name(routine: Routine, cold: bool = True) -> Lowering:
    name, returns = routine()

    def emit(context: Any, builder: Any, values: Any) -> Any:
        if cold:
            _align_frame(builder)
        call = internals.signature(returns, *routine.arguments)
        return internals.call_by_name(context, builder, name, call, values, routine, cold)

    return Lowering(types.unliteral(returns), emit)


def define(
    function: Function, specialiser: Specialiser | None, attribute: str, small: bool = False
) -> Function:
    def specialise(*arguments: Any) -> Lowering:
        if specialiser and (lowering := specialiser(*arguments)):
            return lowering
        # Constants stay in the types of a kernel's arguments, for the vector code that it calls.
        hot = any(getattr(getattr(a, "element", None), "hot", False) for a in arguments)
        hot = hot or any(map(is_array, arguments))
        shrink = small and not (hot and function in _HOT_IN_LANES)
        arguments = tuple(map(_any_size, arguments)) if shrink else arguments
        if shrink and _BY_NAME and not any(hasattr(a, "layout") for a in arguments):
            return _by_name(Routine(function, arguments))
        # Calls to cold functions tell LLVM where to spill registers.
        attributes = ("cold",) * (attribute == "noinline") + ("minsize", "optsize") * shrink
        returns, call = frontend.compiled(function, arguments, attributes)

        def emit(context: Any, builder: Any, values: Any) -> Any:
            if attribute == "noinline":
                _align_frame(builder)
            return call(context, builder, values, attribute)

        return Lowering(returns, emit)

    if is_outside(function):
        source_of(function)  # before its file can change
    KERNELS.append(function)
    _SPECIALISERS[function] = specialise
    register(function, specialise, inspect.signature(function))
    return function


def register(
    function: Callable[..., Any], specialiser: Specialiser, parameters: inspect.Signature
) -> None:
    """Have Numba type and lower every call of `function` through `specialiser`."""
    specialiser = cache(specialiser)

    def typer(args: Any, kwargs: Any) -> Any:
        try:
            bound = parameters.bind(*args, **kwargs).arguments
        except TypeError:
            return None
        arguments = [
            bound[name] if name in bound else internals.type_of_constant(parameter.default)
            for name, parameter in parameters.parameters.items()
        ]
        lowering = specialiser(*arguments)
        if lowering is None:
            return None
        return internals.signature(lowering.returns, *arguments).replace(pysig=parameters)

    def lower(context: Any, builder: Any, call: Any, values: Any) -> Any:
        lowering = specialiser(*call.args)
        assert lowering is not None
        result = lowering.emit(context, builder, values)
        return context.get_dummy_value() if result is None else result

    internals.type_calls(function, typer)
    lower_builtin(function, types.VarArg(types.Any))(lower)


@builtin(lambda *_: Lowering(types.boolean, lambda *_: ir.IntType(1)(0)))
def do_nothing(ws: Any, a: Any = None, b: Any = None, c: Any = None, d: Any = None) -> Any:
    """Stands in for a kernel of up to five arguments. It returns False, which is also SOUND."""
    return False

"""Scalars in the kernel subset.

A float literal in arithmetic would promote float32 to float64, so kernels take their constants
from `real` and its relatives, which follow the number type of a matrix.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from numba import types

from .blocks import Block, BlockType, element_of, is_array
from .elements import (
    Element,
    intrinsic,
    is_real,
    limits,
    operands_of,
    pack,
    to_number,
    to_storage,
    widest,
)
from .kernel import Lowering, Specialiser, builtin
from .layout import Matrix, Real


def _like(block: Any, make: Callable[[Any, Any, Any], Any]) -> Lowering | None:
    if is_array(block):
        return Lowering(block.dtype, make)
    if not isinstance(block, BlockType):
        return None

    def emit(context: Any, builder: Any, values: Any) -> Any:
        tally = Block.unpack(builder, block, values[0]).tally
        return to_number(builder, block.element, make(context, builder, values), tally)

    return Lowering(block.element, emit)


def _real(block: Any, number: Any) -> Lowering | None:
    return _like(block, lambda c, b, values: to_storage(c, b, values[1], number, element_of(block)))


@builtin(_real)
def real(like: Matrix, number: Any) -> Real:
    """`number` in the type of the entries of `like`. An object array names it as `.number`."""
    return getattr(like, "number", like.dtype.type)(number)


# Each takes the limits of a float type.
CONSTANTS: dict[str, Callable[[Any], Any]] = {
    "epsilon": lambda limits: limits.eps,
    # Between roundoff, which builds up over steps, and information that is merely weak.
    "rank_tolerance": lambda limits: limits.eps**0.75,
    # The roundoff that a thousand steps can leave along a direction that is known exactly.
    "drift_tolerance": lambda limits: limits.eps**0.8,
    "largest": lambda limits: limits.max,
    # A sum of squares between these two lost nothing to underflow, and has room to grow.
    "smallest_square": lambda limits: limits.tiny / limits.eps,
    "largest_square": lambda limits: limits.max * limits.eps,
    # The squares of up to 1,024 numbers this large have a finite sum.
    "largest_root": lambda limits: limits.max**0.5 / 32,
}


def _constant(name: str) -> Callable[[Matrix], Real]:
    def specialise(block: Any) -> Lowering | None:
        def make(context: Any, builder: Any, values: Any) -> Any:
            value = context.get_constant(types.float64, CONSTANTS[name](limits(element_of(block))))
            return to_storage(context, builder, value, types.float64, element_of(block))

        return _like(block, make)

    def constant(like: Matrix) -> Real:
        return real(like, CONSTANTS[name](getattr(like, "finfo", None) or np.finfo(like.dtype)))

    constant.__name__ = constant.__qualname__ = name
    return builtin(specialise)(constant)


epsilon = _constant("epsilon")
rank_tolerance = _constant("rank_tolerance")
drift_tolerance = _constant("drift_tolerance")
largest = _constant("largest")
smallest_square = _constant("smallest_square")
largest_square = _constant("largest_square")
largest_root = _constant("largest_root")


def _elementary(name: str) -> Specialiser:
    def specialise(*kinds: Any) -> Lowering | None:
        if not is_real(kinds[0]) or len(set(kinds)) > 1:
            return None

        def emit(context: Any, builder: Any, values: Any) -> Any:
            if not isinstance(kinds[0], Element):
                return intrinsic(builder, name, *values)
            element, tally, operands = operands_of(context, builder, kinds, values)
            return pack(builder, [element.compute(builder, name, tally, *operands), tally])

        return Lowering(kinds[0], emit)

    return specialise


def _as_float(kind: Any) -> Lowering:
    return Lowering(
        types.float64, lambda c, b, values: to_storage(c, b, values[0], kind, types.float64)
    )


@builtin(_as_float)
def as_float(number: Real) -> float:
    """A number as a plain float64, for an array of the caller's."""
    return float(number)


@builtin(_elementary("copysign"))
def copysign(size: Real, sign: Real) -> Real:
    if hasattr(size, "copysign"):
        return size.copysign(sign)
    return -abs(size) if np.signbit(float(sign)) else abs(size)


@builtin(_elementary("sqrt"))
def sqrt(number: Real) -> Real:
    return number.sqrt() if hasattr(number, "sqrt") else np.sqrt(number)


@builtin(_elementary("log"))
def log(number: Real) -> Real:
    return number.log() if hasattr(number, "log") else np.log(number)


@builtin(_elementary("exp"))
def exp(number: Real) -> Real:
    return np.exp(number)


def _extreme(relation: str) -> Specialiser:
    def specialise(a: Any, b: Any) -> Lowering:
        element = widest(a, b)
        floats = (kind for kind in (a, b) if isinstance(kind, types.Float))
        kind = element or next(floats, types.int64)

        def emit(context: Any, builder: Any, values: Any) -> Any:
            if element:
                _, tally, (x, y) = operands_of(context, builder, (a, b), values)
                return pack(builder, [element.choose(builder, relation, y, x, y, x), tally])
            x, y = (context.cast(builder, v, t, kind) for v, t in zip(values, (a, b), strict=True))
            compare = builder.icmp_signed if kind == types.int64 else builder.fcmp_ordered
            return builder.select(compare(relation, y, x), y, x)

        return Lowering(kind, emit)

    return specialise


def _choose(relation: str, a: Real, b: Real, yes: Real, no: Real) -> Real:
    """A symbol makes the choice part of its graph."""
    if choose := getattr(a, "choose_by", None) or getattr(b, "choose_by", None):
        return choose(relation, a, b, yes, no)
    return yes if (a < b if relation == "<" else a <= b) else no


@builtin(_extreme("<"))
def smaller(a: Real, b: Real) -> Real:
    """Like `min`, which takes Numba far longer to compile."""
    return _choose("<", b, a, b, a)


@builtin(_extreme(">"))
def larger(a: Real, b: Real) -> Real:
    return _choose("<", a, b, b, a)


def _if_at_most(*kinds: Any) -> Lowering:
    def emit(context: Any, builder: Any, values: Any) -> Any:
        if not widest(*kinds):
            return builder.select(builder.fcmp_ordered("<=", *values[:2]), *values[2:])
        element, tally, operands = operands_of(context, builder, kinds, values)
        return pack(builder, [element.choose(builder, "<=", *operands), tally])

    return Lowering(widest(*kinds) or kinds[2], emit)


@builtin(_if_at_most)
def if_at_most(a: Real, b: Real, yes: Real, no: Real) -> Real:
    """A choice that each lane makes for itself."""
    return _choose("<=", a, b, yes, no)


def _is_zero(kind: Any) -> Lowering:
    def emit(context: Any, builder: Any, values: Any) -> Any:
        if not isinstance(kind, Element):
            return builder.fcmp_ordered("==", values[0], values[0].type(0))
        return kind.is_zero(builder, builder.extract_value(values[0], 0))

    return Lowering(types.boolean, emit)


@builtin(_is_zero)
def is_zero(number: Real) -> bool:
    """Whether it is 0 in every lane, or as a symbol always. Either answer must be safe."""
    return bool(number.is_constant(0) if hasattr(number, "is_constant") else number == 0)

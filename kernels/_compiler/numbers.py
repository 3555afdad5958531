"""Scalars in the kernel subset.

A float literal in arithmetic would promote float32 to float64, so kernels take their constants
from `real` and its relatives, which follow the number type of a matrix.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types

from .._layout import Matrix, Real
from . import internals
from .blocks import Block, BlockType, storage_of, to_number, to_storage
from .kernel import Lowering, Specialiser, builtin


def _like(block: Any, make: Callable[[Any, Any, Any], Any]) -> Lowering | None:
    if not isinstance(block, BlockType):
        return None

    def emit(context: Any, builder: Any, values: Any) -> Any:
        tally = Block.unpack(builder, block, values[0]).tally
        return to_number(builder, block.element, make(context, builder, values), tally)

    return Lowering(block.element, emit)


def _real(block: Any, number: Any) -> Lowering | None:
    return _like(block, lambda c, b, values: to_storage(c, b, values[1], number, block.element))


def limits(element: Any) -> "np.finfo[Any]":
    """The limits of a Numba float type."""
    return np.finfo(f"float{element.bitwidth}")


@builtin(_real)
def real(like: Matrix, number: Any) -> Real:
    """`number` in the type of the entries of `like`. An object array names it as `.number`."""
    return getattr(like, "number", like.dtype.type)(number)


# Each takes the limits of a float type.
CONSTANTS: dict[str, Callable[[Any], Any]] = {
    "epsilon": lambda limits: limits.eps,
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
            value = context.get_constant(types.float64, CONSTANTS[name](limits(block.element)))
            return to_storage(context, builder, value, types.float64, block.element)

        return _like(block, make)

    def constant(like: Matrix) -> Real:
        return real(like, CONSTANTS[name](getattr(like, "finfo", None) or np.finfo(like.dtype)))

    constant.__name__ = name
    return builtin(specialise)(constant)


epsilon = _constant("epsilon")
largest = _constant("largest")
smallest_square = _constant("smallest_square")
largest_square = _constant("largest_square")
largest_root = _constant("largest_root")


def intrinsic(builder: Any, name: str, *values: Any) -> Any:
    """Call the LLVM intrinsic `name` on floats or float vectors of one type."""
    kind = values[0].type
    lanes = getattr(kind, "count", None)
    suffix = f"v{lanes}{kind.element.intrinsic_name}" if lanes else kind.intrinsic_name
    signature = ir.FunctionType(kind, [kind] * len(values))
    function = internals.declare_function(builder.module, signature, f"llvm.{name}.{suffix}")
    return builder.call(function, values)


def _elementary(name: str) -> Specialiser:
    def specialise(number: Any) -> Lowering | None:
        if not isinstance(storage_of(number), types.Float):
            return None
        return Lowering(number, lambda context, builder, values: intrinsic(builder, name, *values))

    return specialise


@builtin(_elementary("sqrt"))
def sqrt(number: Real) -> Real:
    return np.sqrt(number)


@builtin(_elementary("log"))
def log(number: Real) -> Real:
    return np.log(number)

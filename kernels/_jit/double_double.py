"""Numbers of about 31 digits, as sums of two float64, for reference runs.

They are stored like complex numbers, so NumPy writes a float64 exactly and reads `.real`.
The operations are Dekker's and Knuth's error-free sums and products.
"""

from types import SimpleNamespace
from typing import Any

import numpy as np
from llvmlite import ir

from .elements import Element, intrinsic, pack, unfused_product

_DOUBLE = ir.DoubleType()

Pair = tuple[Any, Any]


def _two_sum(b: Any, x: Any, y: Any) -> Pair:
    total = b.fadd(x, y)
    part = b.fsub(total, x)
    return total, b.fadd(b.fsub(x, b.fsub(total, part)), b.fsub(y, part))


def _normalised(b: Any, high: Any, low: Any) -> Pair:
    """An infinite `high` has NaN for its error, which must not spread to it."""
    low = b.select(b.fcmp_ordered("ord", low, low), low, _DOUBLE(0))
    total = b.fadd(high, low)
    return total, b.fsub(low, b.fsub(total, high))


def _add(b: Any, x: Pair, y: Pair) -> Pair:
    high, error = _two_sum(b, x[0], y[0])
    low, low_error = _two_sum(b, x[1], y[1])
    high, error = _normalised(b, high, b.fadd(error, low))
    return _normalised(b, high, b.fadd(error, low_error))


def _negative(b: Any, x: Pair) -> Pair:
    return b.fneg(x[0]), b.fneg(x[1])


def _multiply(b: Any, x: Pair, y: Pair) -> Pair:
    high = unfused_product(b, x[0], y[0])
    error = intrinsic(b, "fma", x[0], y[0], b.fneg(high))
    return _normalised(b, high, b.fadd(error, b.fadd(b.fmul(x[0], y[1]), b.fmul(x[1], y[0]))))


def _divide(b: Any, x: Pair, y: Pair) -> Pair:
    first = b.fdiv(x[0], y[0])
    rest = _add(b, x, _negative(b, _multiply(b, y, (first, _DOUBLE(0)))))
    return _normalised(b, first, b.fdiv(rest[0], y[0]))


def _root(b: Any, x: Pair) -> Pair:
    first = intrinsic(b, "sqrt", x[0]), _DOUBLE(0)
    rest = _add(b, x, _negative(b, _multiply(b, first, first)))
    return _normalised(b, first[0], b.fdiv(rest[0], b.fadd(first[0], first[0])))


def _signed_like(b: Any, x: Pair, y: Pair) -> Pair:
    high = intrinsic(b, "copysign", x[0], y[0])
    return high, b.select(b.fcmp_ordered("==", high, x[0]), x[1], b.fneg(x[1]))


_OPERATIONS: dict[str, Any] = {
    "fadd": _add,
    "fsub": lambda b, x, y: _add(b, x, _negative(b, y)),
    "fmul": _multiply,
    "fdiv": _divide,
    "fneg": _negative,
    "sqrt": _root,
    "copysign": _signed_like,
    "fabs": lambda b, x: _signed_like(b, x, (_DOUBLE(1), None)),
    "log": lambda b, x: (intrinsic(b, "log", x[0]), _DOUBLE(0)),
}


class DoubleDouble(Element):
    """Comparisons look at the leading part alone, which is all that the kernels' tests need."""

    @property
    def stored(self) -> Any:
        return ir.LiteralStructType([_DOUBLE, _DOUBLE])

    @property
    def size(self) -> int:
        return 16

    @property
    def limits(self) -> Any:
        double = np.finfo(np.float64)
        return SimpleNamespace(eps=double.eps**2, tiny=double.tiny / double.eps, max=double.max)

    def from_float(self, builder: Any, value: Any) -> Any:
        return pack(builder, [value, _DOUBLE(0)])

    def to_float(self, builder: Any, stored: Any) -> Any:
        return builder.extract_value(stored, 0)

    def compute(self, builder: Any, name: str, tally: Any, *operands: Any) -> Any:
        pairs = [tuple(builder.extract_value(x, i) for i in range(2)) for x in operands]
        return pack(builder, _OPERATIONS[name](builder, *pairs))

    def compare(self, builder: Any, relation: str, tally: Any, a: Any, b: Any) -> Any:
        a, b = self.to_float(builder, a), self.to_float(builder, b)
        return super().compare(builder, relation, tally, a, b)

    def choose(self, builder: Any, relation: str, a: Any, b: Any, yes: Any, no: Any) -> Any:
        return builder.select(self.compare(builder, relation, None, a, b), yes, no)

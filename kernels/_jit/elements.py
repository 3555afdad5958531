"""Number types other than plain floats, on which the same kernels compile.

A subclass says how its numbers are stored and combined. Each value also carries the address of
its workspace's tally, where arithmetic can leave a trace.
"""

import operator
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import lower_builtin, lower_cast, models, register_model, type_callable

from . import internals

INDEX = ir.IntType(64)
BYTES = ir.IntType(8).as_pointer()


def pack(builder: Any, members: Any) -> Any:
    """Join LLVM values into a struct."""
    value = ir.LiteralStructType([member.type for member in members])(ir.Undefined)
    for i, member in enumerate(members):
        value = builder.insert_value(value, member, i)
    return value


def intrinsic(builder: Any, name: str, *values: Any) -> Any:
    """Call the LLVM intrinsic `name` on floats or float vectors of one type."""
    kind = values[0].type
    lanes = getattr(kind, "count", None)
    suffix = f"v{lanes}{kind.element.intrinsic_name}" if lanes else kind.intrinsic_name
    signature = ir.FunctionType(kind, [kind] * len(values))
    function = internals.declare_function(builder.module, signature, f"llvm.{name}.{suffix}")
    return builder.call(function, values)


def unfused_product(builder: Any, a: Any, b: Any) -> Any:
    """Numba marks each operation without flags as fusable, so this has one that does nothing."""
    return builder.fmul(a, b, flags=["afn"])


class Element(types.Type):  # type: ignore[misc]
    """A number built on the float type `base`. As it stands, it behaves like that float."""

    hot = False  # whether the portable loops are what must be fast

    def __init__(self, base: Any, detail: str = "") -> None:
        self.base = base
        super().__init__(f"{type(self).__name__}({base}{detail})")

    def __init_subclass__(cls) -> None:
        register_model(cls)(_Model)

    @property
    def stored(self) -> Any:
        """The LLVM type in memory."""
        return storage_of(self.base)

    @property
    def size(self) -> int:
        return size_of(self.base)

    @property
    def limits(self) -> Any:
        return limits(self.base)

    def from_float(self, builder: Any, value: Any) -> Any:
        return value

    def to_float(self, builder: Any, stored: Any) -> Any:
        return stored

    def convert(self, context: Any, builder: Any, stored: Any, source: "Element") -> Any:
        """Take in a number of this class on another base."""
        return context.cast(builder, stored, source.base, self.base)

    def compute(self, builder: Any, name: str, tally: Any, *operands: Any) -> Any:
        """`name` is an LLVM instruction or intrinsic."""
        if name in ("fadd", "fsub", "fmul", "fdiv"):
            return getattr(builder, name)(*operands, flags=["contract"])
        return builder.fneg(*operands) if name == "fneg" else intrinsic(builder, name, *operands)

    def compare(self, builder: Any, relation: str, tally: Any, a: Any, b: Any) -> Any:
        compare = builder.fcmp_unordered if relation == "!=" else builder.fcmp_ordered
        return compare(relation, a, b)

    def is_zero(self, builder: Any, stored: Any) -> Any:
        return self.compare(builder, "==", None, stored, stored.type(None))

    def choose(self, builder: Any, relation: str, a: Any, b: Any, yes: Any, no: Any) -> Any:
        """`yes` if a stands in that relation to b, and else `no`."""
        return builder.select(Element.compare(self, builder, relation, None, a, b), yes, no)


class _Model(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: Element) -> None:
        super().__init__(manager, kind, ir.LiteralStructType([kind.stored, BYTES]))


def storage_of(element: Any) -> Any:
    """The LLVM type in memory of any entry of a workspace."""
    if isinstance(element, Element):
        return element.stored
    return {types.float64: ir.DoubleType(), types.float32: ir.FloatType()}.get(element, INDEX)


def base_of(element: Any) -> Any:
    """The plain float type that a number is built on."""
    return element.base if isinstance(element, Element) else element


def size_of(element: Any) -> int:
    return element.size if isinstance(element, Element) else int(element.bitwidth) // 8


def alignment_of(element: Any) -> int:
    return min(size_of(element), 8)


def limits(element: Any) -> Any:
    """The `eps`, `tiny` and `max` of a number type."""
    return element.limits if isinstance(element, Element) else np.finfo(element.name)


def is_real(kind: Any) -> bool:
    return isinstance(kind, Element | types.Float)


def to_number(builder: Any, element: Any, stored: Any, tally: Any) -> Any:
    """Make a value of type `element` from its form in memory."""
    return pack(builder, [stored, tally]) if isinstance(element, Element) else stored


def to_storage(context: Any, builder: Any, value: Any, kind: Any, element: Any) -> Any:
    """Convert a number of type `kind` into the form in memory of an `element`."""
    if isinstance(kind, Element):
        value = builder.extract_value(value, 0)
        if isinstance(element, Element):
            return value if kind == element else element.convert(context, builder, value, kind)
        value, kind = kind.to_float(builder, value), kind.base
    if isinstance(element, Element):
        return element.from_float(builder, context.cast(builder, value, kind, element.base))
    return context.cast(builder, value, kind, element)


def widest(*kinds: Any) -> Any:
    """The element type in which these numbers are combined, or None if all are plain."""
    elements = [kind for kind in kinds if isinstance(kind, Element)]
    numeric = all(isinstance(kind, Element | types.Number | types.Boolean) for kind in kinds)
    return max(elements, key=size_of) if elements and numeric else None


def operands_of(context: Any, builder: Any, kinds: Any, values: Any) -> tuple[Any, Any, list[Any]]:
    """The common element type of some numbers, their tally, and each in that type's storage."""
    element, pairs = widest(*kinds), list(zip(values, kinds, strict=True))
    tally = next(builder.extract_value(v, 1) for v, kind in pairs if isinstance(kind, Element))
    return element, tally, [to_storage(context, builder, v, kind, element) for v, kind in pairs]


def _define(function: Any, arity: int, returns: Any, emit: Any) -> None:
    def result(*kinds: Any) -> Any:
        return (element := widest(*kinds)) and (returns or element)

    def lower(context: Any, builder: Any, call: Any, values: Any) -> Any:
        element, tally, operands = operands_of(context, builder, call.args, values)
        return to_number(builder, call.return_type, emit(element, builder, tally, *operands), tally)

    type_callable(function)(
        lambda _: (lambda a: result(a)) if arity == 1 else lambda a, b: result(a, b)
    )
    others = [types.Number, types.Boolean]
    pairs = [(Element, Element), *((Element, k) for k in others), *((k, Element) for k in others)]
    for signature in [(Element,)] if arity == 1 else pairs:
        lower_builtin(function, *signature)(lower)


def _for_storing(context: Any, builder: Any, kind: Any, element: Element, value: Any) -> Any:
    """Numba casts what is assigned to a field. Such a value is only stored, so needs no tally."""
    return pack(builder, [to_storage(context, builder, value, kind, element), BYTES(None)])


for _kind in (Element, types.Number):
    lower_cast(_kind, Element)(_for_storing)


def _computing(name: str) -> Any:
    return lambda element, builder, tally, *operands: element.compute(
        builder, name, tally, *operands
    )


def _comparing(relation: str) -> Any:
    return lambda element, builder, tally, a, b: element.compare(builder, relation, tally, a, b)


for _name, _instruction in {"add": "fadd", "sub": "fsub", "mul": "fmul", "truediv": "fdiv"}.items():
    for _prefix in ("", "i"):
        _define(getattr(operator, _prefix + _name), 2, None, _computing(_instruction))
for _name, _relation in {
    "lt": "<",
    "le": "<=",
    "gt": ">",
    "ge": ">=",
    "eq": "==",
    "ne": "!=",
}.items():
    _define(getattr(operator, _name), 2, types.boolean, _comparing(_relation))
_define(operator.neg, 1, None, _computing("fneg"))
_define(abs, 1, None, _computing("fabs"))

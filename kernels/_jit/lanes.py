"""Numbers that hold one member of a bank in each lane of a vector.

A kernel cannot branch differently for each lane. So a comparison is true if it holds in all
lanes, and if it holds in only some it raises `ws.diverged`. The caller then discards the call,
and repeats it with one member in all lanes.
"""

from typing import Any

from llvmlite import ir

from .accounts import DIVERGED
from .elements import INDEX, Element, size_of, storage_of


class Lanes(Element):
    hot = True

    def __init__(self, base: Any, count: int) -> None:
        self.count = count
        super().__init__(base, f"x{count}")

    @property
    def stored(self) -> Any:
        return ir.VectorType(storage_of(self.base), self.count)

    @property
    def size(self) -> int:
        return size_of(self.base) * self.count

    def from_float(self, builder: Any, value: Any) -> Any:
        vector = builder.insert_element(self.stored(ir.Undefined), value, INDEX(0))
        return builder.shuffle_vector(
            vector, vector, ir.VectorType(ir.IntType(32), self.count)([0] * self.count)
        )

    def to_float(self, builder: Any, stored: Any) -> Any:
        return builder.extract_element(stored, INDEX(0))

    def convert(self, context: Any, builder: Any, stored: Any, source: Element) -> Any:
        return (builder.fpext if self.size > source.size else builder.fptrunc)(stored, self.stored)

    def compute(self, builder: Any, name: str, tally: Any, *operands: Any) -> Any:
        if name == "fdiv":  # quotients by one divisor may share its reciprocal
            return builder.fdiv(*operands, flags=["contract", "arcp"])
        return super().compute(builder, name, tally, *operands)

    def compare(self, builder: Any, relation: str, tally: Any, a: Any, b: Any) -> Any:
        return self.decide(builder, tally, super().compare(builder, relation, tally, a, b))

    def is_zero(self, builder: Any, stored: Any) -> Any:
        mask, bits = builder.fcmp_ordered("==", stored, stored.type(None)), ir.IntType(self.count)
        return builder.icmp_signed("==", builder.bitcast(mask, bits), bits(-1))

    def decide(self, builder: Any, tally: Any, mask: Any) -> Any:
        bits = builder.bitcast(mask, ir.IntType(self.count))
        everywhere = builder.icmp_signed("==", bits, bits.type(-1))
        with builder.if_then(builder.not_(everywhere), likely=False):
            flag = builder.gep(builder.bitcast(tally, INDEX.as_pointer()), [INDEX(DIVERGED)])
            somewhere = builder.zext(builder.icmp_signed("!=", bits, bits.type(0)), INDEX)
            builder.store(builder.or_(builder.load(flag), somewhere), flag)
        return everywhere

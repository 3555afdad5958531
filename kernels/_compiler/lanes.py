"""Numbers that hold one member of a bank in each lane of a vector.

A kernel cannot branch differently for each lane. So a comparison is true if it holds in all
lanes, and if it holds in only some it raises the first flag of the tally. The caller then
discards the step, and repeats it with one member in all lanes.
"""

from typing import Any

from llvmlite import ir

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

    def compare(self, builder: Any, relation: str, tally: Any, a: Any, b: Any) -> Any:
        mask = builder.bitcast(
            super().compare(builder, relation, tally, a, b), ir.IntType(self.count)
        )
        everywhere = builder.icmp_signed("==", mask, mask.type(-1))
        somewhere = builder.icmp_signed("!=", mask, mask.type(0))
        with builder.if_then(builder.xor(somewhere, everywhere), likely=False):
            builder.store(INDEX(1), builder.bitcast(tally, INDEX.as_pointer()))
        return everywhere

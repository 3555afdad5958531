"""Floats that count the arithmetic done on them, as it is executed."""

from typing import Any

from .elements import INDEX, Element, unfused_product

# The places in a tally. A subtraction is an addition; comparisons and signs are free.
OPERATIONS = {"fadd": 0, "fsub": 0, "fmul": 1, "fdiv": 2, "sqrt": 3}


class Counted(Element):
    def compute(self, builder: Any, name: str, tally: Any, *operands: Any) -> Any:
        if name in OPERATIONS:
            counts = builder.bitcast(tally, INDEX.as_pointer())
            count = builder.gep(counts, [INDEX(OPERATIONS[name])])
            builder.store(builder.add(builder.load(count), INDEX(1)), count)
        if name == "fmul":  # so that iterations take as many turns on every processor
            return unfused_product(builder, *operands)
        return super().compute(builder, name, tally, *operands)

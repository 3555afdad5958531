"""What the prediction and the updates with loops have in common."""

from typing import Any

import numpy as np

from ..._jit.layout import Field, Matrix
from ..._trace.graph import Graph, Symbol
from ...linalg import copy, fill
from ..interface import Interface
from ..packed import Packed
from ..program import Program
from ..sequential import LOOPS
from ..sparse import symbols_of
from ..straight import flops_of
from ..syntax import (
    Expression,
    Jump,
    Statement,
    Verbatim,
    returning,
)
from ..traces import LeanTracer
from ..values import CMatrix, Record, matrix

MOST_LITERALS = 24  # beyond which constants lie in a table


def constants_of(A: Matrix) -> Matrix:
    """The constants among some symbols, with NaN for what varies."""
    return np.array([a.sample if a.is_constant() else np.nan for a in A.flat]).reshape(A.shape)


class LoopWriter:
    """`stores` has what the graph computes for the kernels, and `code` what comes before it."""

    def __init__(self, program: Program, packed: Packed, tracer: LeanTracer) -> None:
        self.program, self.packed, self.tracer = program, packed, tracer
        self.interface: Interface = program.members.interface
        self.loops, self.n = LOOPS[tracer.spec.chosen], tracer.spec.sizes.n
        self.code, self.stores, self.flops = list[Statement](), dict[Expression, Symbol](), 0
        self._indices: dict[CMatrix, Matrix] = {}

    def declare(self, *matrices: CMatrix) -> None:
        sizes = (f"{A.rows} * {A.columns}".removeprefix("1 * ") for A in matrices)
        arrays = (f"{A.owner}[{size}]" for A, size in zip(matrices, sizes, strict=True))
        self.code.append(Verbatim(f"{self.interface.real} {', '.join(arrays)};"))

    def put(self, block: CMatrix, A: Matrix, name: str) -> None:
        """Have a matrix filled."""
        values = constants_of(A)
        if not np.isnan(values).any() and np.count_nonzero(values) > MOST_LITERALS:
            self.code += self.program.run(copy, block, self.interface.in_flash(name, values))
            return
        if cleared := np.sum(values == 0) > 8:
            self.code += self.program.run(fill, block, 0.0)
        for at, a in np.ndenumerate(A):
            if not (cleared and values[at] == 0):
                self.stores[block.entry(*at)] = a

    def indices(self, name: str, values: Matrix) -> CMatrix:
        """A table of places in flash."""
        table = self.interface.in_flash(name, values)
        self._indices[table] = values
        return table

    def leave(self, status: str) -> Jump:
        return returning(self.interface.status(status))

    def call(self, function: Any, *arguments: Any, times: int = 1) -> Expression:
        """The C of a call, whose arithmetic is counted by running it on symbols."""
        graph, rng = Graph(self.interface.dtype), np.random.default_rng(0)

        def storage(field: Field, base: int) -> Matrix:
            return symbols_of(graph, matrix(str(field.offset), *field.slot.shape or ()))

        def symbols(argument: Any) -> Any:
            if isinstance(argument, Record):
                work = argument.layout.bind(storage)
                work.floors[...], work.r[...] = graph.lift(0), graph.input("r", 1e6)
                return work
            if not isinstance(argument, CMatrix):
                return graph.input("widening", 1) if isinstance(argument, Expression) else argument
            if argument in self._indices:
                return self._indices[argument]
            for a in (A := symbols_of(graph, argument)).flat:
                a.sample = rng.uniform(1, 2) if a.op == "input" else a.sample
            return A

        function(*map(symbols, arguments))
        self.flops += times * flops_of(graph.symbols.values())
        return self.program.value_of(function, *arguments)

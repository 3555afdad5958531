"""Products with a fixed F or H, written out without their known zeros and ones.

The portable product is run on symbols, which leave out the terms that they can.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from .._jit.counting import OPERATIONS
from .._jit.layout import Field, Matrix, Struct
from .._model.intake import Call
from .._run.calls import make_call
from .._trace.graph import Graph, count
from .dialect import Dialect
from .graphs import GraphWriter
from .syntax import Expression, Statement
from .values import CMatrix


def step_length(ws: Struct) -> float | None:
    """A step over which the state of a continuous model changes moderately."""
    if not ws.continuous:
        return 0.125 if ws.takes_dt else None
    return float(2.0 ** -np.frexp(max(1.0, 4 * np.abs(ws.model.F).sum(axis=1).max()))[1])


def pattern_of(A: Matrix) -> Matrix:
    return np.where((A == 0) | (A == 1), A, np.nan)


def symbols_of(graph: Graph, block: CMatrix) -> Matrix:
    """Inputs whose places are their C, and the constants that are known."""
    assert isinstance(block.rows, int)
    assert isinstance(block.columns, int)
    A = graph.matrix(block.rows, block.columns)
    for i, j in np.ndindex(block.rows, block.columns):
        known = np.nan if block.known is None else block.known[i, j]
        sign = 1 if block.places is None else np.sign(block.places[i, j]).item()
        A[i, j] = sign * graph.input(block.entry(i, j), 1) if np.isnan(known) else known
    return A


def written_out(
    dialect: Dialect, function: Callable[..., None], arguments: list[Any]
) -> list[Statement]:
    """The C statements of a kernel that takes matrices and numbers, and fills the first."""
    graph, result = Graph(dialect.dtype), arguments[0]
    symbols = [symbols_of(graph, a) if isinstance(a, CMatrix) else a for a in arguments]
    symbols = [graph.input(a, 1) if isinstance(a, Expression) else a for a in symbols]
    function(*symbols)
    stores = {result.entry(i, j): total for (i, j), total in np.ndenumerate(symbols[0])}
    return GraphWriter(dialect, stores).store()


def _flops(ws: Struct, exploit: bool) -> int:
    """Those of a step on symbols. As in the C, nothing is known of what it stores."""
    graph = Graph(ws.z.dtype)

    class Memory(type(graph.matrix(0, 0))):  # type: ignore[misc]
        def __setitem__(self, at: Any, value: Any) -> None:
            if not isinstance(value, np.ndarray):
                value = graph.input(len(graph.symbols), getattr(value, "sample", value))
            super().__setitem__(at, value)

    def storage(field: Field, base: int) -> Matrix:
        values = field.view(ws._bytes, base)
        if field.slot.kind == "integer":
            return values.copy()
        A: Matrix = graph.matrix(*values.shape).view(Memory)
        for at, value in np.ndenumerate(values):
            A[at] = value
        return A

    twin = ws._layout.bind(storage)
    for name in ("H", "Ht", "F", "Ft")[: exploit * (2 if ws.continuous else 4)]:
        known, A = pattern_of(getattr(ws, name)), getattr(twin, name)
        fixed = ~np.isnan(known)
        A[fixed] = np.array([graph.lift(value) for value in known[fixed]], object)
    ws.method.predict(twin, twin.prior, twin.state)
    ws.method.update(twin, twin.posterior, twin.prior)
    operations = count(graph.symbols.values())
    return sum(operations[name] for name in OPERATIONS)


def flops_saved(ws: Struct) -> int:
    """What the known entries save in a step. The workspace takes one first."""
    make_call(
        ws, Call(predicting=True, updating=True, z=np.zeros(ws.model.rows), dt=step_length(ws))
    )
    return _flops(ws, False) - _flops(ws, True)

"""Products with a fixed F or H, written out without their known zeros and ones.

The portable product is run on symbols, which leave out the terms that they can.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from .._jit.counting import OPERATIONS
from .._jit.layout import Field, Matrix, Struct
from .._trace.graph import Graph, Symbol, count
from .values import CMatrix


def pattern_of(A: Matrix) -> Matrix:
    return np.where((A == 0) | (A == 1), A, np.nan)


def _symbols(graph: Graph, block: CMatrix) -> Matrix:
    assert isinstance(block.rows, int)
    assert isinstance(block.columns, int)
    A = graph.matrix(block.rows, block.columns)
    for i, j in np.ndindex(block.rows, block.columns):
        known = np.nan if block.known is None else block.known[i, j]
        A[i, j] = graph.input(block.entry(i, j).code, 1) if np.isnan(known) else known
    return A


def _text(symbol: Symbol, nested: bool = False) -> str:
    """A sum of products in C. A `nested` sum gets brackets."""
    if not symbol.operands:
        return f"{symbol.sample:g}" if symbol.is_constant() else str(symbol.place)
    a, b = symbol.operands[0], symbol.operands[-1]
    if symbol.op == "fneg":
        return f"-{_text(a, True)}"
    if symbol.op == "fmul":
        return f"{_text(a)} * {_text(b)}"
    if symbol.op == "fadd" and b.op in ("fadd", "fsub"):
        a, b = b, a
    text = f"{_text(a)} {'+' if symbol.op == 'fadd' else '-'} {_text(b, True)}"
    return f"({text})" if nested else text


def written_out(function: Callable[..., None], blocks: list[CMatrix]) -> list[str]:
    """The C statements of a product. An entry that repeats an earlier one is copied from it."""
    graph, lines, written = Graph(), [], dict[int, str]()
    arrays = [_symbols(graph, block) for block in blocks]
    function(*arrays)
    for (i, j), total in np.ndenumerate(arrays[0]):
        target = blocks[0].entry(i, j).code
        lines.append(f"{target} = {written.get(total.index) or _text(total)};")
        if total.operands:
            written.setdefault(total.index, target)
    return lines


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
    """What the known entries save in the next step of a workspace that has taken one."""
    return _flops(ws, False) - _flops(ws, True)

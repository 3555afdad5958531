"""Products with a fixed F or H, written out without their known zeros and ones.

The portable product is run on symbols, which leave out the terms that they can.
"""

import sys
from collections.abc import Callable
from typing import Any

import numpy as np

from .._compiler.layout import Matrix, Struct
from .._linalg import mirror, products
from .values import Block


def is_product(function: Any) -> bool:
    return bool(function.__module__ == products.__name__ and not function.__name__.startswith("_"))


def pattern_of(A: Matrix) -> Matrix:
    return np.where((A == 0) | (A == 1), A, np.nan)


class _Sum:
    """Signed terms, each a product of names. No terms is 0, and a term of no names is 1."""

    def __init__(self, *terms: tuple[int, tuple[str, ...]]) -> None:
        self.terms = terms

    def __add__(self, other: "_Sum") -> "_Sum":
        return _Sum(*self.terms, *other.terms)

    def __sub__(self, other: "_Sum") -> "_Sum":
        return _Sum(*self.terms, *((-sign, names) for sign, names in other.terms))

    def __mul__(self, other: "_Sum") -> "_Sum":
        return _Sum(*((s * t, a + b) for s, a in self.terms for t, b in other.terms))

    @property
    def flops(self) -> int:
        return sum(max(len(names), 1) for _, names in self.terms) - bool(self.terms)

    def __str__(self) -> str:
        text = " ".join(f"{'+-'[sign < 0]} {' * '.join(names) or 1}" for sign, names in self.terms)
        return text.removeprefix("+ ") or "0"


def _symbols(block: Block) -> Matrix:
    assert isinstance(block.rows, int)
    assert isinstance(block.columns, int)
    array = np.empty((block.rows, block.columns), object)
    for i, j in np.ndindex(block.rows, block.columns):
        known = np.nan if block.known is None else block.known[i, j]
        array[i, j] = (
            _Sum() if known == 0 else _Sum((1, () if known == 1 else (block.entry(i, j).code,)))
        )
    return array


def written_out(function: Callable[..., None], blocks: list[Block]) -> tuple[list[str], int]:
    """The C statements of a product, and their flops."""
    arrays = [_symbols(block) for block in blocks]
    function(*arrays)
    lines, flops = [], 0
    for i, j in np.ndindex(arrays[0].shape[0], arrays[0].shape[1]):
        mirrored = mirror.__name__ in function.__code__.co_names and j < i
        total: Any = arrays[0][i, j]
        value = blocks[0].entry(j, i).code if mirrored else total
        flops += 0 if mirrored else total.flops
        lines.append(f"{blocks[0].entry(i, j).code} = {value};")
    return lines, flops


def flops_saved(step: Callable[[], object], fixed: list[Matrix]) -> int:
    """Watch an uncompiled step for products with the `fixed` matrices, and add up the savings."""
    saved, depth = 0, 0

    def watch(frame: Any, event: str, _: Any) -> None:
        nonlocal saved, depth
        function = vars(products).get(frame.f_code.co_name)
        if (
            event in ("call", "return")
            and getattr(function, "__code__", None) is frame.f_code
            and is_product(function)
        ):
            depth += 1 if event == "call" else -1
            if event == "call" and depth == 1:
                saved += _saving(function, list(frame.f_locals.values()), fixed)

    previous = sys.getprofile()
    sys.setprofile(watch)
    try:
        step()
    finally:
        sys.setprofile(previous)
    return saved


def _saving(function: Any, arrays: list[Matrix], fixed: list[Matrix]) -> int:
    def flops(exploit: bool) -> int:
        known = [
            pattern_of(A) if exploit and any(np.shares_memory(A, F) for F in fixed) else None
            for A in arrays
        ]
        blocks = [
            Block("A", 0, len(A), A.shape[1], 1, "", known=k)
            for A, k in zip(arrays, known, strict=True)
        ]
        return written_out(function, blocks)[1]

    return flops(False) - flops(True)


def fixed_matrices(ws: Struct) -> list[Matrix]:
    return [ws.H, ws.Ht] if ws.continuous else [ws.H, ws.Ht, ws.F, ws.Ft]

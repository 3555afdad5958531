"""What an expression of the kernel subset stands for in C.

A compile-time constant is simply its Python value.
"""

from dataclasses import dataclass, field, replace
from typing import Any, TypeAlias

import numpy as np

from .._compiler.layout import Layout, Matrix

# C's levels of precedence, loosest first.
CHOICE, OR, AND, BITS, COMPARE, SUM, PRODUCT, UNARY, ATOM = range(9)


@dataclass(frozen=True)
class Scalar:
    code: str
    kind: str  # "real", "int" or "bool"
    level: int = ATOM


Size: TypeAlias = int | Scalar


def within(value: Size, level: int) -> str:
    """The code of an operand, in brackets unless it binds at least as tightly as `level`."""
    if not isinstance(value, Scalar):
        return str(int(value)) if value >= 0 or level < UNARY else f"({value})"
    return value.code if value.level >= level else f"({value.code})"


def add(a: Size, b: Size) -> Size:
    if isinstance(a, int) and isinstance(b, int):
        return a + b
    return (
        b if a == 0 else a if b == 0 else Scalar(f"{within(a, SUM)} + {within(b, SUM)}", "int", SUM)
    )


def subtract(a: Size, b: Size) -> Size:
    if isinstance(a, int) and isinstance(b, int):
        return a - b
    return a if b == 0 else Scalar(f"{within(a, SUM)} - {within(b, PRODUCT)}", "int", SUM)


def multiply(a: Size, b: Size) -> Size:
    if isinstance(a, int) and isinstance(b, int):
        return a * b
    if 0 in (a, b):
        return 0
    return (
        b
        if a == 1
        else a
        if b == 1
        else Scalar(f"{within(a, PRODUCT)} * {within(b, UNARY)}", "int", PRODUCT)
    )


@dataclass(frozen=True)
class Block:
    """A matrix that starts at `base[offset]`. `owner` is the parameter that holds it."""

    base: str
    offset: Size
    rows: Size
    columns: Size
    stride: Size
    owner: str
    transposed: bool = False
    known: Matrix | None = field(default=None, compare=False)  # its zeros and ones, else NaN
    sure: bool = True  # False if its ones turn into zeros when a measurement is missing

    @property
    def T(self) -> "Block":
        known = None if self.known is None else self.known.T
        return replace(
            self, rows=self.columns, columns=self.rows, transposed=not self.transposed, known=known
        )

    @property
    def pointer(self) -> str:
        return self.base if self.offset == 0 else f"{self.base} + {within(self.offset, PRODUCT)}"

    def position(self, i: Size, j: Size) -> Size:
        i, j = (j, i) if self.transposed else (i, j)
        return add(self.offset, add(multiply(i, self.stride), j))

    def entry(self, i: Size, j: Size) -> Scalar:
        return Scalar(f"{self.base}[{within(self.position(i, j), CHOICE)}]", "real")

    def part(self, axis: int, count: Size, skip: bool) -> "Block":
        if axis:
            return self.T.part(0, count, skip).T
        known = None
        if self.known is not None and isinstance(count, int):
            known = self.known[count:] if skip else self.known[:count]
        if skip:
            return replace(
                self, offset=self.position(count, 0), rows=subtract(self.rows, count), known=known
            )
        return replace(self, rows=count, known=known)


@dataclass(frozen=True)
class Record:
    """A struct. `code` is a pointer to it, or if not `pointer` the struct itself."""

    code: str
    layout: Layout
    owner: str
    pointer: bool

    def member(self, name: str) -> str:
        return f"{self.code}{'->' if self.pointer else '.'}{name}"

    @property
    def address(self) -> str:
        return self.code if self.pointer else f"&{self.code}"


def literal(number: Any, dtype: np.dtype[Any], real: str) -> str:
    """The shortest text that gives this number back."""
    if np.isnan(number):
        return f"({real})NAN"
    if np.isinf(number):
        return f"{'-' * bool(number < 0)}({real})INFINITY"
    return str(dtype.type(number)) + "f" * (dtype.itemsize == 4)


def comment_text(text: str) -> str:
    """Text that cannot end a comment, open another, or splice lines."""
    printable = "".join(c if c.isprintable() else "?" for c in text).replace("\\", "|")
    while (
        safe := printable.replace("*/", "* /").replace("/*", "/ *").replace("??", "? ?")
    ) != printable:
        printable = safe
    return printable

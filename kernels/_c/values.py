"""What the sizes, matrices and structs of the kernel subset stand for in C.

A number is an `Expression`, or simply its Python value if that is known at the time of the export.
"""

from dataclasses import dataclass, field, replace
from typing import TypeAlias

from .._jit.layout import Layout, Matrix
from .syntax import (
    PRODUCT,
    SUM,
    UNARY,
    Address,
    Expression,
    address_of,
    composed,
    element,
    variable,
    within,
)

Size: TypeAlias = int | Expression


def add(a: Size, b: Size) -> Size:
    if isinstance(a, int) and isinstance(b, int):
        return a + b
    if 0 in (a, b):
        return b if a == 0 else a
    return composed("{} + {}", within(a, SUM), within(b, SUM), kind="int", level=SUM)


def subtract(a: Size, b: Size) -> Size:
    if isinstance(a, int) and isinstance(b, int):
        return a - b
    if b == 0:
        return a
    return composed("{} - {}", within(a, SUM), within(b, PRODUCT), kind="int", level=SUM)


def multiply(a: Size, b: Size) -> Size:
    if isinstance(a, int) and isinstance(b, int):
        return a * b
    if 0 in (a, b):
        return 0
    if 1 in (a, b):
        return b if a == 1 else a
    return composed("{} * {}", within(a, PRODUCT), within(b, UNARY), kind="int", level=PRODUCT)


@dataclass(frozen=True)
class CMatrix:
    """A matrix that starts at `base[offset]`. `owner` is the parameter that holds it."""

    base: Expression
    offset: Size
    rows: Size
    columns: Size
    stride: Size
    owner: str
    transposed: bool = False
    known: Matrix | None = field(default=None, compare=False)  # its constants, else NaN
    sure: bool = True  # False if its ones turn into zeros when a measurement is missing
    reader: str = ""  # the macro that reads an entry, if it lies in flash
    # If only what is not known is stored: the place of each entry from 1 on, negated if it is.
    places: Matrix | None = field(default=None, compare=False)
    kind: str = "real"  # of its entries, or "wide"

    @property
    def T(self) -> "CMatrix":
        known, places = (None if A is None else A.T for A in (self.known, self.places))
        flipped = replace(self, rows=self.columns, columns=self.rows, known=known, places=places)
        return replace(flipped, transposed=not self.transposed)

    @property
    def pointer(self) -> Expression:
        if self.offset == 0:
            return self.base
        offset = within(self.offset, PRODUCT)
        return composed("{} + {}", self.base, offset, kind="pointer", level=SUM)

    def position(self, i: Size, j: Size) -> Size:
        i, j = (j, i) if self.transposed else (i, j)
        return add(self.offset, add(multiply(i, self.stride), j))

    def entry(self, i: Size, j: Size) -> Expression:
        if isinstance(self.base, Address):  # of a lone number
            return self.base.operands[0]
        at = self.position(i, j) if self.places is None else abs(int(self.places[i, j])) - 1  # type: ignore[index]
        entry = element(self.base, at, self.kind)
        return composed("{}({})", self.reader, entry, kind=self.kind) if self.reader else entry

    def part(self, axis: int, count: Size, skip: bool) -> "CMatrix":
        """The first `count` rows or columns, or with `skip` those after them."""
        if axis:
            return self.T.part(0, count, skip).T
        known = None
        if self.known is not None and isinstance(count, int):
            known = self.known[count:] if skip else self.known[:count]
        elif self.known is not None and skip and len({row.tobytes() for row in self.known}) == 1:
            known = self.known  # all rows are alike
        if skip:
            return replace(
                self, offset=self.position(count, 0), rows=subtract(self.rows, count), known=known
            )
        return replace(self, rows=count, known=known)


def matrix(base: Expression | str, rows: Size, columns: Size, kind: str = "real") -> CMatrix:
    """A whole array, or the variable of that name."""
    if isinstance(base, str):
        return CMatrix(variable(base, "pointer"), 0, rows, columns, columns, base, kind=kind)
    return CMatrix(base, 0, rows, columns, columns, "", kind=kind)


def row(base: Expression | str, length: Size, kind: str = "real") -> CMatrix:
    return matrix(base, 1, length, kind)


@dataclass(frozen=True)
class Record:
    """A struct. `code` is a pointer to it, or the struct itself.

    The workspace and its `group`s are one struct in C, whose members have the group in their names.
    """

    code: Expression
    layout: Layout
    owner: str
    group: str | None = None

    @property
    def address(self) -> Expression:
        return self.code if self.code.kind == "pointer" else address_of(self.code)

    @property
    def whole(self) -> Expression:
        if self.code.kind == "pointer":
            return composed("*{}", self.code, kind="struct", level=UNARY)
        return self.code

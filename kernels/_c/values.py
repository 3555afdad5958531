"""What an expression of the kernel subset stands for in C.

A compile-time constant is simply its Python value.
"""

import re
import textwrap
from dataclasses import dataclass, field, replace
from itertools import count
from typing import Any, TypeAlias

import numpy as np

from .._jit.layout import Layout, Matrix

# C's levels of precedence, loosest first.
CHOICE, OR, AND, BITS, COMPARE, SUM, PRODUCT, UNARY, ATOM = range(9)
# The keywords of C and its dialects, the macros of compilers, and what the kernels' C refers to.
_RESERVED = """alignas alignof asm auto bool case char const constexpr default do double enum extern
    false float goto inline int long nullptr register restrict short signed sizeof static
    static_assert struct switch thread_local true typedef typeof union unsigned void volatile
    errno i386 linux unix isfinite isinf isnan signbit offsetof size_t
    copysign copysignf fabs fabsf log logf memcpy memset sqrt sqrtf failure unused"""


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
class CMatrix:
    """A matrix that starts at `base[offset]`. `owner` is the parameter that holds it."""

    base: str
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

    @property
    def T(self) -> "CMatrix":
        known, places = (None if A is None else A.T for A in (self.known, self.places))
        flipped = replace(self, rows=self.columns, columns=self.rows, known=known, places=places)
        return replace(flipped, transposed=not self.transposed)

    @property
    def pointer(self) -> str:
        return self.base if self.offset == 0 else f"{self.base} + {within(self.offset, PRODUCT)}"

    def position(self, i: Size, j: Size) -> Size:
        i, j = (j, i) if self.transposed else (i, j)
        return add(self.offset, add(multiply(i, self.stride), j))

    def entry(self, i: Size, j: Size) -> Scalar:
        at = self.position(i, j) if self.places is None else abs(int(self.places[i, j])) - 1  # type: ignore[index]
        if self.base.startswith("&"):  # a lone number
            return Scalar(self.base[1:], "real")
        code = f"{self.base}[{within(at, CHOICE)}]"
        return Scalar(f"{self.reader}({code})" if self.reader else code, "real")

    def part(self, axis: int, count: Size, skip: bool) -> "CMatrix":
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


def array(name: str, length: int) -> CMatrix:
    """A row."""
    return CMatrix(name, 0, 1, length, length, name)


@dataclass(frozen=True)
class Record:
    """A struct. `code` is a pointer to it, or if not `pointer` the struct itself.

    The workspace and its `group`s are one struct in C, whose members have the group in their names.
    """

    code: str
    layout: Layout
    owner: str
    pointer: bool
    group: str | None = None

    def member(self, name: str) -> str:
        return f"{self.code}{'->' if self.pointer else '.'}{name}"

    @property
    def address(self) -> str:
        return self.code if self.pointer else f"&{self.code}"


class Dialect:
    """The names and numbers of one export."""

    def __init__(self, prefix: str, dtype: Any) -> None:
        self.prefix, self.macro, self.real = prefix, prefix.upper(), f"{prefix}_real"
        self.dtype: np.dtype[Any] = np.dtype(dtype)
        self.has_own_sines = False
        self.tables: dict[str, Matrix] = {}  # that lie in flash, by name

    def table(self, name: str, values: Matrix) -> str:
        """The name of these numbers in flash."""
        names = (f"{self.prefix}_{name}" + f"_{k}" * (k > 1) for k in count(1))
        free = next(a for a in names if np.array_equal(self.tables.get(a, values), values))
        self.tables[free] = values
        return free

    def started(self, target: str, values: Matrix) -> list[str]:
        """The statements that fill an array which is all zeros."""
        if len(where := np.flatnonzero(values)) <= max(24, values.size // 8):
            return [f"{target}[{i}] = {self.literal(values.flat[i])};" for i in where]
        return [f"{self.macro}_COPY({target}, {self.table('start', values)}, sizeof {target});"]

    def elementary(self, name: str) -> str:
        own = self.has_own_sines and name in ("sin", "cos")
        return f"{self.prefix}_{name}" if own else self.libm(name)

    def libm(self, name: str) -> str:
        return name + "f" * (self.dtype.itemsize == 4)

    def literal(self, number: Any) -> str:
        """The shortest text that gives this number back."""
        with np.errstate(over="ignore"):
            rounded = self.dtype.type(number)
        if np.isnan(rounded):
            return f"({self.real})NAN"
        if np.isinf(rounded):
            return f"{'-' * bool(number < 0)}({self.real})INFINITY"
        return self.libm(str(rounded))

    def numbers(self, values: Any, indent: str = "") -> str:
        """An initialiser, with one row of a matrix on each line."""
        rows = [values] if np.ndim(values[:1]) < 2 else values
        texts = [", ".join(map(self.literal, row)) or "0" for row in rows] or ["0"]
        if len(texts) == 1 and len(texts[0]) < 70:
            return f"{{{texts[0]}}}"
        lines = (wrapped(f"{indent}    {text},", 0) for text in texts)
        return "{\n" + "\n".join(lines) + f"\n{indent}}}"


def wrapped(line: str, further: int = 4) -> str:
    """A line of C within 100 columns, where its spaces allow."""
    indent = " " * (len(line) - len(line.lstrip()) + further)
    return textwrap.fill(
        line, 100, subsequent_indent=indent, break_on_hyphens=False, break_long_words=False
    )


def c_name(name: str) -> str:
    """A variable of a kernel, or a member of its scratch, as C can have it."""
    if name == "_":
        return "unused"
    spelled = "".join(c if c.isascii() else f"u{ord(c):04x}" for c in name)
    like_a_macro = name.isupper() and (len(name) > 2 or name.startswith("_"))
    doubtful = spelled != name or like_a_macro or name in _RESERVED.split()
    return spelled + "_" if doubtful or name.endswith("_") else name


def identifier(what: str, name: str) -> str:
    """A user's name as part of one in C."""
    if not (word := re.sub(r"\W+", "_", name, flags=re.A).strip("_")):
        raise ValueError(f"{what} {name!r} needs a name with ASCII letters or digits for C")
    return word


def comment_text(text: str) -> str:
    """Text that cannot end a comment, open another, or splice lines."""
    printable = "".join(c if c.isprintable() else "?" for c in text).replace("\\", "|")
    while (
        safe := printable.replace("*/", "* /").replace("/*", "/ *").replace("??", "? ?")
    ) != printable:
        printable = safe
    return printable

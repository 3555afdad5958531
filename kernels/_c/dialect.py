"""How one export spells its names and its numbers."""

import re
from dataclasses import replace
from itertools import count
from typing import Any

import numpy as np

from .._jit.layout import Matrix
from .memory import Member
from .printer import wrapped
from .syntax import (
    UNARY,
    Evaluation,
    Expression,
    Name,
    Statement,
    assignment,
    atom,
    call,
    composed,
    element,
    variable,
    within,
)
from .values import CMatrix, matrix

# The keywords of C and its dialects, the macros of compilers, and what the kernels' C refers to.
_RESERVED = """alignas alignof asm auto bool case char const constexpr default do double enum extern
    false float goto inline int long nullptr register restrict short signed sizeof static
    static_assert struct switch thread_local true typedef typeof union unsigned void volatile
    errno i386 linux unix isfinite isinf isnan signbit offsetof size_t
    copysign copysignf fabs fabsf log logf memcpy memset sqrt sqrtf failure unused"""


class Dialect:
    """With `has_wide` states, the type `wide` is double. Otherwise it is the usual `real`."""

    def __init__(self, prefix: str, dtype: Any, has_wide: bool = False) -> None:
        self.prefix, self.macro, self.real = prefix, prefix.upper(), f"{prefix}_real"
        self.dtype: np.dtype[Any] = np.dtype(dtype)
        self.wide_kind = "wide" if has_wide else "real"
        self.wide = self.type_of(self.wide_kind)
        self.tables: dict[str, Matrix] = {}  # that lie in flash, by name

    def type_of(self, kind: str) -> str:
        """The C type for a kind of expression."""
        return f"{self.prefix}_{kind}" if kind in ("real", "wide") else "int"

    def converted(self, value: Expression, kind: str) -> Expression:
        """A number as one of a kind, which is "real" or "wide"."""
        if value.kind == kind:
            return value
        return composed("({}){}", self.type_of(kind), within(value, UNARY), kind=kind, level=UNARY)

    def table(self, name: str, values: Matrix, wide: bool = False) -> Name:
        """These numbers in flash, under this name unless other numbers have it."""
        with np.errstate(over="ignore"):
            values = np.asarray(values, float if wide else self.dtype)
        for number in count(1):
            free = f"{self.prefix}_{name}" if number == 1 else f"{self.prefix}_{name}_{number}"
            known = self.tables.setdefault(free, values)
            if known.dtype == values.dtype and np.array_equal(known, values, equal_nan=True):
                break
        return variable(free, "pointer")

    def in_flash(self, name: str, values: Matrix, kind: str = "real") -> CMatrix:
        table = matrix(self.table(name, values, kind == "wide"), len(values), values.shape[1], kind)
        return replace(table, reader=f"{self.macro}_READ", owner="flash")

    def reals(self, name: str, length: int = 0, kind: str = "real") -> Member:
        """A member of a struct: an array of this length, or else one number."""
        word = 8 if kind == "wide" else self.dtype.itemsize
        return Member(self.type_of(kind), name, word * max(1, length), length, word)

    def started(self, target: Expression, values: Matrix, wide: bool = False) -> list[Statement]:
        """The statements that fill an array which is all zeros."""
        places = np.flatnonzero(values).tolist()
        if len(places) <= max(24, values.size // 8):
            return [
                assignment(element(target, i), self.number(values.flat[i], wide)) for i in places
            ]
        size = composed("sizeof {}", target)
        return [
            Evaluation(call(f"{self.macro}_COPY", target, self.table("start", values, wide), size))
        ]

    def status(self, name: str) -> Expression:
        return atom(f"{self.macro}_{name}")

    def libm(self, name: str, wide: bool = False) -> str:
        return f"{name}f" if self.dtype.itemsize == 4 and not wide else name

    def literal(self, number: Any, wide: bool = False) -> str:
        """The shortest text that gives this number back."""
        with np.errstate(over="ignore"):
            rounded = np.float64(number) if wide else self.dtype.type(number)
        type_ = self.wide if wide else self.real
        if np.isnan(rounded):
            return f"({type_})NAN"
        if np.isinf(rounded):
            return f"{'-' if number < 0 else ''}({type_})INFINITY"
        return self.libm(str(rounded), wide)

    def number(self, number: Any, wide: bool = False) -> Expression:
        return atom(self.literal(number, wide), "wide" if wide else "real")

    def initialiser(self, values: Any) -> str:
        """That of an array, with one row of a matrix on each line."""
        rows = [values] if np.ndim(values[:1]) < 2 else values
        wide = values.dtype != self.dtype
        texts = [", ".join(self.literal(a, wide) for a in row) or "0" for row in rows] or ["0"]
        if len(texts) == 1 and len(texts[0]) < 70:
            return f"{{{texts[0]}}}"
        return "\n".join(["{", *(wrapped(f"    {text},", 0) for text in texts), "}"])


def c_name(name: str) -> str:
    """A variable of a kernel, or a member of its scratch, as C can have it."""
    if name == "_":
        return "unused"
    spelled = "".join(c if c.isascii() else f"u{ord(c):04x}" for c in name)
    like_a_macro = name.isupper() and (len(name) > 2 or name.startswith("_"))
    doubtful = spelled != name or like_a_macro or name in _RESERVED.split()
    return spelled + "_" if doubtful or name.endswith("_") else name


def c_word(name: str) -> str:
    """A user's name as part of one in C. It may be empty."""
    return re.sub(r"\W+", "_", name, flags=re.A).strip("_")


def identifier(what: str, name: str) -> str:
    """The same, for a name that C cannot do without."""
    if not c_word(name):
        raise ValueError(f"{what} {name!r} needs a name with ASCII letters or digits for C")
    return c_word(name)


def comment_text(text: str) -> str:
    """Text that cannot end a comment, open another, or splice lines."""
    safe = "".join(c if c.isprintable() else "?" for c in text).replace("\\", "|")
    for pair in ("*/", "/*", "??"):
        while pair in safe:
            safe = safe.replace(pair, " ".join(pair))
    return safe

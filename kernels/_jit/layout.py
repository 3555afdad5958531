"""How the fields of a workspace lie in memory.

A layout is declared as a dictionary. A pair of integers is a matrix, REAL, TOTAL and INTEGER
are scalars, a nested dictionary is a nested struct, and an integer, flag or kernel is
a compile-time constant that takes no room. Vectors are matrices of one row. `lasting` says for how
long some fields matter.
"""

import ctypes
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from enum import Enum, auto
from functools import cached_property, partial
from operator import attrgetter
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .cache import cache_tag

Matrix: TypeAlias = NDArray[Any]
Real: TypeAlias = Any  # a scalar of whichever number type the workspace holds
Fields: TypeAlias = Mapping[str, Any]

CACHE_LINE = 64
_LONG_ROW = 57  # entries, which in float64 take eight lines
DOUBLE_DOUBLE = "double-double"  # numbers of about 31 digits, each stored as two float64


class Lifetime(Enum):
    """For how long a field's content matters. Snapshots and the struct of exported C follow it."""

    CONSTANT = auto()  # part of the model
    STATE = auto()  # part of the estimate, which steps change
    PREPARED = auto()  # derived from the model, and kept until a bit of `ws.stale` is set
    BOOKKEEPING = auto()  # left by one call for the next, but no part of the estimate
    SCRATCH = auto()  # needed within one call, or to explain the last update
    HOST = auto()  # only for Python's side: clocks, counts, threads and tables of code


CONSTANT, STATE, PREPARED, BOOKKEEPING, SCRATCH, HOST = Lifetime


@dataclass(frozen=True)
class _Lasting:
    lifetime: Lifetime
    entry: Any


def lasting(lifetime: Lifetime, fields: Fields) -> dict[str, Any]:
    """Declare the lifetime of some fields. It holds inside a struct for those that have none."""
    return {name: _Lasting(lifetime, entry) for name, entry in fields.items()}


class Slot(NamedTuple):
    """A scalar, or with a shape a matrix, of one kind of number."""

    kind: str
    shape: tuple[int, int] | None = None


REAL = Slot("real")  # the filter's own precision
TOTAL = Slot("total")  # in float64, as for a sum over many steps
INTEGER = Slot("integer")


@dataclass(frozen=True)
class Transposed:
    """Another matrix of the struct, read by columns. It serves compiled code alone."""

    name: str


@dataclass(frozen=True)
class Repeated:
    """So many structs in a row. Its name is that of the first, and `nth` leads to the others."""

    count: int
    fields: "Fields | Layout"


@dataclass(frozen=True)
class Alias:
    """A second name for a matrix of the struct."""

    name: str


def padded_width(columns: int, itemsize: int) -> int:
    """Round a row up so that whole vector registers cover it, on any processor.

    A long row gets an odd number of cache lines. Otherwise a column would lie in a few of the
    cache's sets, and evict itself.
    """
    lanes = max(1, CACHE_LINE // itemsize)
    if columns > lanes:
        lines = -(-columns // lanes)
        return lanes * (lines | 1 if columns >= _LONG_ROW else lines)
    return 1 << (columns - 1).bit_length() if columns else 0


@dataclass(frozen=True)
class Field:
    """A slot with its place: `offset` bytes into its struct, rows `stride` entries apart."""

    slot: Slot
    dtype: np.dtype[Any]
    offset: int
    stride: int

    def view(self, memory: NDArray[np.uint8], base: int) -> Matrix:
        size = self.dtype.itemsize
        shape = self.slot.shape or (1, 1)
        return np.ndarray(shape, self.dtype, memory, base + self.offset, (self.stride * size, size))


class Struct:
    """A workspace as Python sees it: fields are attributes, and matrices are NumPy views.

    `storage(field, base)` makes the array behind a field when that is first used.
    """

    _layout: "Layout"
    _bytes: NDArray[np.uint8]

    def __init__(self, storage: Callable[[Field, int], Matrix], base: int) -> None:
        self._storage, self._base = storage, base

    @cached_property
    def _arrays(self) -> list[Matrix]:
        own = [getattr(self, f"_{name}") for name in self._layout.fields]
        return own + [A for name in self._layout.structs for A in getattr(self, name)._arrays]

    if TYPE_CHECKING:

        def __getattr__(self, name: str) -> Any: ...
        def __setattr__(self, name: str, value: Any) -> None: ...


class Layout:
    """The offsets that follow from a declaration.

    Its reals are "float64", "float32" or DOUBLE_DOUBLE, with a number in each of several `lanes`.
    `counted` numbers tally their arithmetic.
    """

    def __init__(
        self,
        declared: Fields,
        real: str,
        counted: bool = False,
        lanes: int = 1,
        start: int = 0,
        shared: Mapping[str, int] | None = None,
    ) -> None:
        """In another layout's memory, it has the `shared` offsets, and the rest from `start` on."""
        self.double_double, shape = real == DOUBLE_DOUBLE, (lanes,) if lanes > 1 else ()
        stored = np.dtype(np.complex128 if self.double_double else real)
        dtypes = {
            "real": np.dtype((stored, shape)),
            "total": np.dtype((np.result_type(stored, float), shape)),
            "integer": np.dtype(np.int64),
        }
        self.counted = counted
        self.fields: dict[str, Field] = {}
        self.structs: dict[str, tuple[int, Layout]] = {}
        self.constants: dict[str, Any] = {}
        self.lifetimes: dict[str, Lifetime] = {}
        self.start = self.size = start
        self._shared = shared or {}
        for name, entry in declared.items():
            while isinstance(entry, _Lasting):
                self.lifetimes[name], entry = entry.lifetime, entry.entry
            if isinstance(entry, Mapping):
                inner = Layout(entry, real, counted, lanes)
                self.structs[name] = self._reserve(name, inner.size, CACHE_LINE), inner
            elif isinstance(entry, Repeated):
                each = entry.fields
                inner = each if isinstance(each, Layout) else Layout(each, real, counted, lanes)
                self.structs[name] = (
                    self._reserve(name, entry.count * inner.spacing, CACHE_LINE),
                    inner,
                )
            elif isinstance(entry, tuple):
                slot = entry if isinstance(entry, Slot) else Slot("real", entry)
                dtype = dtypes[slot.kind]
                rows, columns = slot.shape or (1, 1)
                stride = padded_width(columns, dtype.itemsize)
                row = stride * dtype.itemsize
                offset = self._reserve(name, rows * row, min(max(row, 1), CACHE_LINE))
                self.fields[name] = Field(slot, dtype, offset, stride)
            else:
                self.constants[name] = entry

    def _reserve(self, name: str, size: int, alignment: int) -> int:
        if name in self._shared:
            return self._shared[name]
        offset = -(-self.size // alignment) * alignment
        self.size = offset + size
        return offset

    def offset_of(self, name: str) -> int:
        return self.structs[name][0] if name in self.structs else self.fields[name].offset

    @property
    def spacing(self) -> int:
        """From one workspace of a bank to the next. An odd count of lines spreads them in cache."""
        return (-(-self.size // CACHE_LINE) | 1) * CACHE_LINE

    def allocate(self, count: int = 1) -> tuple[NDArray[np.uint8], int]:
        """Aligned zeros and their address, with room for a vector that reads past the last row."""
        size = self.size + (count - 1) * self.spacing
        # Filled, so that no step meets a page fault. NumPy asks for huge pages, which help a bank.
        room = size + 2 * CACHE_LINE
        memory: Any = bytearray(room) if count == 1 else np.full(room, 0, np.uint8)
        address = ctypes.addressof(ctypes.c_char.from_buffer(memory))
        start = -address % CACHE_LINE
        return np.frombuffer(memory, np.uint8, size, start), address + start

    def leaves(self, path: str = "", base: int = 0) -> Iterator[tuple[str, int, Field]]:
        """Every field at any depth, with its dotted name and the offset of its struct."""
        for name, field in self.fields.items():
            yield path + name, base, field
        for name, (offset, inner) in self.structs.items():
            yield from inner.leaves(f"{path}{name}.", base + offset)

    def lifetime_of(self, path: str) -> Lifetime | None:
        """That of a field or struct by its dotted name. The innermost declaration counts."""
        name, _, rest = path.partition(".")
        return (self.structs[name][1].lifetime_of(rest) if rest else None) or self.lifetimes.get(
            name
        )

    @cached_property
    def state_fields(self) -> list[tuple[int, Field]]:
        """The fields that are declared as STATE, each after the offset of its struct."""
        return [(at, field) for name, at, field in self.leaves() if self.lifetime_of(name) is STATE]

    @cached_property
    def kernels(self) -> list[Callable[..., Any]]:
        """Those among its constants, at any depth."""
        inner = [kernel for _, layout in self.structs.values() for kernel in layout.kernels]
        return [*filter(callable, self.constants.values()), *inner]

    @cached_property
    def digest(self) -> str:
        """It differs whenever compiled code would: with a field, a constant or a kernel."""
        structs = {name: (at, inner.digest) for name, (at, inner) in self.structs.items()}
        constants = {name: callable(c) or c for name, c in self.constants.items()}
        own = filter(callable, self.constants.values())
        return cache_tag(
            own, self.fields, structs, constants, self.lifetimes, self.counted, self.size
        )[:12]

    def bind(self, storage: Callable[[Field, int], Matrix], base: int = 0) -> Struct:
        """Make the Python face of this layout."""
        return self._struct_class(storage, base)

    def over(self, memory: NDArray[np.uint8]) -> Struct:
        struct = self.bind(lambda field, base: field.view(memory, base))
        struct._bytes = memory
        return struct

    @cached_property
    def _struct_class(self) -> type[Struct]:
        members = {
            name: staticmethod(c) if callable(c) else c for name, c in self.constants.items()
        }
        for name, c in self.constants.items():
            if isinstance(c, Alias):
                members[name] = property(attrgetter(c.name))
        for name, field in self.fields.items():
            members[f"_{name}"] = cached_property(partial(_array, field))
            members[name] = (
                cached_property(attrgetter(f"_{name}")) if field.slot.shape else _scalar(name)
            )
        for name, (offset, inner) in self.structs.items():
            members[name] = cached_property(partial(_nested, inner, offset))
        return type("Struct", (Struct,), members | {"_layout": self})


def _array(field: Field, struct: Struct) -> Matrix:
    return struct._storage(field, struct._base)


def _nested(layout: Layout, offset: int, struct: Struct) -> Struct:
    inner = layout.bind(struct._storage, struct._base + offset)
    if hasattr(struct, "_bytes"):
        inner._bytes = struct._bytes
    return inner


def _scalar(name: str) -> property:
    cell = f"_{name}"

    def read(struct: Struct) -> Any:
        return getattr(struct, cell)[0, 0]

    def write(struct: Struct, value: Any) -> None:
        getattr(struct, cell)[0, 0] = value

    return property(read, write)

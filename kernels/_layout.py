"""How the fields of a workspace lie in memory.

A layout is declared as a dictionary. A pair of integers is a matrix, REAL, TOTAL and INTEGER
are scalars, a nested dictionary is a nested struct, and an integer, flag or kernel is
a compile-time constant that takes no room. Vectors are matrices of one row.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

Matrix: TypeAlias = NDArray[Any]
Real: TypeAlias = Any  # a scalar of whichever number type the workspace holds
Fields: TypeAlias = Mapping[str, Any]

CACHE_LINE = 64


class Slot(NamedTuple):
    """A scalar, or with a shape a matrix, of one kind of number."""

    kind: str
    shape: tuple[int, int] | None = None


REAL = Slot("real")  # the filter's own precision
TOTAL = Slot("total")  # a sum over many steps, kept in float64
INTEGER = Slot("integer")


@dataclass(frozen=True)
class Transposed:
    """Another matrix of the struct, read by columns. It serves compiled code alone."""

    name: str


def padded_width(columns: int, itemsize: int) -> int:
    """Round a row up so that whole vector registers cover it, on any processor."""
    lanes = max(1, CACHE_LINE // itemsize)
    if columns > lanes:
        return -(-columns // lanes) * lanes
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
    """A workspace as Python sees it: fields are attributes, and matrices are NumPy views."""

    _arrays: list[Matrix]

    if TYPE_CHECKING:

        def __getattr__(self, name: str) -> Any: ...
        def __setattr__(self, name: str, value: Any) -> None: ...


class Layout:
    """The offsets that follow from a declaration, for one number type.

    A complex `real` stands for double-double numbers, and one with a shape for that many lanes.
    `counted` numbers tally their arithmetic.
    """

    def __init__(self, declared: Fields, real: np.dtype[Any], counted: bool = False) -> None:
        dtypes = {
            "real": real,
            "total": np.dtype((np.result_type(real.base, float), real.shape)),
            "integer": np.dtype(np.int64),
        }
        self.counted = counted
        self.fields: dict[str, Field] = {}
        self.structs: dict[str, tuple[int, Layout]] = {}
        self.constants: dict[str, Any] = {}
        self.size = 0
        for name, entry in declared.items():
            if isinstance(entry, Mapping):
                inner = Layout(entry, real, counted)
                self.structs[name] = self._reserve(inner.size, CACHE_LINE), inner
            elif isinstance(entry, tuple):
                slot = entry if isinstance(entry, Slot) else Slot("real", entry)
                dtype = dtypes[slot.kind]
                rows, columns = slot.shape or (1, 1)
                stride = padded_width(columns, dtype.itemsize)
                row = stride * dtype.itemsize
                offset = self._reserve(rows * row, min(max(row, 1), CACHE_LINE))
                self.fields[name] = Field(slot, dtype, offset, stride)
            else:
                self.constants[name] = entry

    def _reserve(self, size: int, alignment: int) -> int:
        offset = -(-self.size // alignment) * alignment
        self.size = offset + size
        return offset

    def allocate(self) -> NDArray[np.uint8]:
        """Aligned zeros, with room after them for a vector that reads past the last row."""
        memory = np.full(self.size + 2 * CACHE_LINE, 0, np.uint8)  # filled, so no step faults
        start = -memory.ctypes.data % CACHE_LINE
        return memory[start : start + self.size]

    def leaves(self, base: int = 0) -> Iterator[tuple[int, Field]]:
        """Every field at any depth, with the offset of the struct that holds it."""
        for field in self.fields.values():
            yield base, field
        for offset, inner in self.structs.values():
            yield from inner.leaves(base + offset)

    def describe(self) -> str:
        """A text that differs whenever compiled code would."""
        return self._description

    @cached_property
    def _description(self) -> str:
        structs = {name: (at, inner.describe()) for name, (at, inner) in self.structs.items()}
        constants = {
            name: f"{c.__module__}.{c.__qualname__}" if callable(c) else c
            for name, c in self.constants.items()
        }
        return repr((self.fields, structs, constants, self.counted))

    def bind(self, storage: Callable[[Field, int], Matrix], base: int = 0) -> Struct:
        """Make the Python face of this layout, with `storage(field, base)` behind each field."""
        struct = self._struct_class()
        struct._arrays = []
        for name, field in self.fields.items():
            array = storage(field, base)
            struct._arrays.append(array)
            setattr(struct, name if field.slot.shape else f"_{name}", array)
        for name, (offset, inner) in self.structs.items():
            nested = inner.bind(storage, base + offset)
            struct._arrays += nested._arrays
            setattr(struct, name, nested)
        return struct

    @cached_property
    def _struct_class(self) -> type[Struct]:
        scalars = {name: _scalar(name) for name, f in self.fields.items() if not f.slot.shape}
        constants = {
            name: staticmethod(c) if callable(c) else c for name, c in self.constants.items()
        }
        return type("Struct", (Struct,), constants | scalars)


def _scalar(name: str) -> property:
    cell = f"_{name}"

    def read(struct: Struct) -> Any:
        return getattr(struct, cell)[0, 0]

    def write(struct: Struct, value: Any) -> None:
        getattr(struct, cell)[0, 0] = value

    return property(read, write)

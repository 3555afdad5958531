"""The workspaces of a bank's members, and copying members between them."""

from collections.abc import Iterator
from functools import cache
from typing import Any, TypeAlias

import numpy as np
from numpy.lib.stride_tricks import as_strided

from .._arrays import Array
from .._machine import refuse_oversize
from ..kernels import _likelihood
from ..kernels._compiler import entry
from ..kernels._compiler.members import spacing
from ..kernels._compiler.vectors import register_file
from ..kernels._filters import METHODS
from ..kernels._layout import CACHE_LINE, Field, Layout
from ..kernels._workspace import Spec

Which: TypeAlias = Any  # an integer or an array of them

# What a member is. All else in its workspace is derived or scratch.
PARTS = ("model.", "state.", "likelihood.", "peak.", "reported", "silence")
# From about this size a single filter fills its vectors by itself.
_LARGEST_IN_LANES = 12


def lanes_for(spec: Spec) -> int:
    sizes = spec.sizes
    small = max(sizes.n, sizes.m) <= _LARGEST_IN_LANES and not sizes.continuous
    if not (METHODS[spec.method].in_lanes and small and entry.JIT):
        return 1
    return register_file()[0] // np.dtype(spec.dtype).itemsize


def _named(layout: Layout, prefix: str = "", base: int = 0) -> Iterator[tuple[str, int, Field]]:
    for name, field in layout.fields.items():
        yield prefix + name, base, field
    for name, (offset, inner) in layout.structs.items():
        yield from _named(inner, f"{prefix}{name}.", base + offset)


@cache
def _fields(layout: Layout) -> dict[str, tuple[int, Field]]:
    return {name: (base, field) for name, base, field in _named(layout)}


class Members:
    """`size` members in consecutive workspaces. Lanes beyond them repeat the last."""

    def __init__(self, spec: Spec, size: int, memory: Array | None = None) -> None:
        self.spec, self.size, self.lanes = spec, size, max(spec.lanes, 1)
        self.groups = -(-size // self.lanes)
        self._layout = layout = spec.struct_type().layout
        self._spacing = spacing(layout.size)
        if memory is None:
            refuse_oversize(self.groups * self._spacing, "use several smaller banks in turn")
            memory = np.zeros(self.groups * self._spacing + 2 * CACHE_LINE, np.uint8)
            memory = memory[-memory.ctypes.data % CACHE_LINE :][: self.groups * self._spacing]
        self.memory = memory
        self._views: dict[str, Array] = {}
        self.names = [name for name in _fields(layout) if name.startswith(PARTS)]

    def __reduce__(self) -> tuple[Any, ...]:
        return _restore, (self.spec, self.size, self.spec.struct_type().digest, self.memory)

    def __getitem__(self, name: str) -> Array:
        """A field of all members, by group, lane, row and column. Lanes share their integers."""
        if name not in self._views:
            base, field = _fields(self._layout)[name]
            one = field.view(self.memory, base)
            strides = (self._spacing, one.strides[2] if one.ndim == 3 else 0, *one.strides[:2])
            self._views[name] = as_strided(one, (self.groups, self.lanes, *one.shape[:2]), strides)
        return self._views[name]

    def each(self, name: str) -> Array:
        """A copy of a field, by member."""
        field = self[name]
        return np.array(field).reshape(self.groups * self.lanes, *field.shape[2:])[: self.size]

    def write(self, name: str, which: Which, values: Any) -> None:
        self[name][divmod(which, self.lanes)] = values

    def take(self, which: Which, source: "Members", theirs: Which, parts: Any = PARTS) -> None:
        """Replace some members by those of another bank of the same method."""
        here, there = divmod(which, self.lanes), divmod(theirs, source.lanes)
        for name in source.names:
            if name.startswith(parts):
                self[name][here] = source[name][there]
        # A prediction made in advance belongs to the workspace that made it.
        if "state.version" in self.names:
            self["state.version"][here] = -1
        self["measured"][here] = 0
        for flag in ("stale_transition", "stale_noise", "stale_sensor"):
            self[flag][here] = 1

    def part(self, which: Array) -> "Members":
        part = Members(self.spec, len(which))
        every = np.arange(part.groups * part.lanes)
        part.take(every, self, which[np.minimum(every, len(which) - 1)])
        return part

    def loglik(self) -> Array:
        sums = (
            self.each(f"likelihood.{name}") for name in ("count", "squares", "logarithm", "product")
        )
        total: Array = _likelihood.combine(*sums)[:, 0, 0]
        return total

    def set_loglik(self, which: Which, loglik: Array) -> None:
        for name, value in (("count", 0), ("squares", 0), ("product", 1)):
            self.write(f"likelihood.{name}", which, value)
        self.write("likelihood.logarithm", which, -2 * loglik[..., np.newaxis, np.newaxis])

    @property
    def argument(self) -> Any:
        """What the compiled loop takes for the first workspace."""
        if entry.JIT:
            return self.memory.ctypes.data

        def bind(group: int) -> Any:
            return self._layout.bind(
                lambda f, base: f.view(self.memory, base + group * self._spacing)
            )

        first = bind(0)
        first.neighbour = bind
        return first


def _restore(spec: Spec, size: int, digest: str, memory: Array) -> Members:
    if spec.struct_type().digest != digest:
        raise ValueError("this bank was pickled by another version of nbkf")
    members = Members(spec, size)
    members.memory[:] = memory
    return members

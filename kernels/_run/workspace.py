"""The workspace: model, state and scratch of one filter, in one block of memory."""

from functools import cache, cached_property
from itertools import zip_longest
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._jit import entry
from .._jit.forever import KEPT
from .._jit.handles import HandleType
from .._jit.layout import Field, Matrix, Struct
from .._jit.structs import StructType
from .spec import Spec


@cache
def handle_type(spec: Any) -> HandleType:
    """The Numba type of the workspaces of a filter's or a track's specification."""
    if isinstance(spec, Spec) and not spec.measures:
        for sensor in spec.sensors:  # cached code names their types, and knows only the digests
            handle_type(sensor)
    return HandleType(StructType(spec.layout()))


@cache
def fields_of(spec: Spec) -> dict[str, tuple[int, Field]]:
    """Each field of a workspace by its dotted name, with the offset of its struct."""
    return {name: (base, field) for name, base, field in handle_type(spec).struct.layout.leaves()}


class Workspace:
    """The memory of one filter or track, to be passed to the functions of `nbkf.kernels`."""

    _code: Any = None  # what was specialised for its model, with the `address` of a table
    _kept = KEPT

    def __init__(self, spec: Any, memory: NDArray[np.uint8] | None = None) -> None:
        self._spec, self._numba_type_ = spec, handle_type(spec)
        self._type: StructType = self._numba_type_.struct
        self._views: dict[str, Matrix] = {}
        layout = self._type.layout
        if memory is None:
            self._memory, self._address = layout.allocate()
        else:
            self._memory, self._address = memory, memory.ctypes.data
        if getattr(spec, "functions", None):
            self._link(None)

    @cached_property
    def _fields(self) -> Struct:
        return self._type.layout.over(self._memory)

    @property
    def _argument(self) -> Any:
        """The value that entry points take for the workspace."""
        return self._address if entry.JIT else self._fields

    @property
    def nbytes(self) -> int:
        """The size of the workspace in bytes."""
        return self._memory.nbytes

    def _each(self, name: str) -> Matrix:
        """A field by workspace in this memory, lane, row and column. Lanes share their integers."""
        if name not in self._views:
            (base, field), spacing = fields_of(self._spec)[name], self._type.layout.spacing
            size, number, start = field.dtype.itemsize, field.dtype.base, base + field.offset
            shape = -(-self.nbytes // spacing), self._spec.lanes, *(field.slot.shape or (1, 1))
            lane_step = number.itemsize if field.dtype.shape else 0
            steps = spacing, lane_step, field.stride * size, size
            self._views[name] = np.ndarray(shape, number, self._memory, start, steps)
        return self._views[name]

    def _link(self, code: Any) -> None:
        """Point each workspace in this memory at specialised code, or with None at none."""
        self._code = code
        if not isinstance(self._spec, Spec):
            return
        self._each("special.code")[...] = code.address if code else 0
        self._each("special.fits")[...] = 0  # other code may have verified or copied the pattern
        if functions := self._spec.functions:
            self._each("functions.code")[...] = functions.address(self._spec)
        for sensor, its_code in zip_longest(self._sensors, code.sensors if code else ()):
            sensor._link(its_code)

    @cached_property
    def _sensors(self) -> list["Workspace"]:
        """The workspaces of the filter's sensors, in the same memory."""
        several = isinstance(self._spec, Spec) and not self._spec.measures
        return [Workspace(spec, self._memory) for spec in self._spec.sensors] if several else []

    def _copy(self) -> "Workspace":
        twin = type(self)(self._spec)
        twin._memory[:], twin._code = self._memory, self._code
        return twin

    def __reduce__(self) -> tuple[Any, ...]:
        content = self._memory.tobytes()
        return _restore, (type(self), self._spec, str(self._numba_type_), content, self._code)

    def __repr__(self) -> str:
        return f"<nbkf workspace for {self._spec.name!r}, {self.nbytes} bytes>"


def _restore(kind: type[Workspace], spec: Any, digest: str, content: bytes, code: Any) -> Workspace:
    struct = handle_type(spec).struct
    if str(handle_type(spec)) != digest:
        raise ValueError(
            "this was pickled by another version of nbkf, or with other Numba settings"
        )
    memory = struct.layout.allocate(-(-len(content) // struct.layout.spacing))[0]
    memory[:] = np.frombuffer(content, np.uint8)
    workspace = kind(spec, memory)
    workspace._link(code)
    return workspace

"""The workspace: model, state and scratch of one filter, in one block of memory."""

from dataclasses import fields, is_dataclass
from functools import cache, cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._jit import accounts, entry
from .._jit.handles import HandleType
from .._jit.kernel import do_nothing
from .._jit.layout import (
    BOOKKEEPING,
    CONSTANT,
    DOUBLE_DOUBLE,
    HOST,
    INTEGER,
    PREPARED,
    REAL,
    SCRATCH,
    STATE,
    Alias,
    Field,
    Fields,
    Layout,
    Matrix,
    Struct,
    Transposed,
    lasting,
)
from .._jit.structs import StructType
from .._jit.vectors import register_file
from .._model import continuous, exact, intake, many_rows, nonlinear
from .._model import specialised as special
from .._model.contract import DECLARATIONS, Method
from .._model.second_thread import MAILBOX
from .._model.sizes import Sizes
from . import likelihood
from .timing import timing_fields

_FEWEST_IN_STRIPS = 12  # states
_MOST_STACKED = 7  # states and measurements together
LARGEST_TRACED = 24  # states or measurements, beyond which tracing would take seconds


class Spec(NamedTuple):
    """All that compiled code is specialised for."""

    method: Method
    sizes: Sizes
    dtype: str = "float64"  # or "float32", or DOUBLE_DOUBLE
    timed: bool = False
    counted: bool = False
    options: tuple[tuple[str, int], ...] = ()  # each option of the method, and which value it has
    lanes: int = 1  # how many members of a bank one workspace holds
    functions: Any = None  # the `Functions` of a nonlinear model
    tuning: tuple[tuple[str, float], ...] = ()  # of the method, which lies in the workspace

    def for_code(self) -> "Spec":
        """Without what changes no code from a graph. Times lie behind all that it reads."""
        return self._replace(timed=self.timed and self.counted, tuning=())

    @property
    def name(self) -> str:
        """That of the method, as users know it."""
        return self.method.chosen_as or self.method.name

    @property
    def specialises(self) -> bool:
        return self.method.traced_budget > 0 and self.dtype != DOUBLE_DOUBLE

    @property
    def strip(self) -> int:
        """The columns that a specialised product with F takes at once, or 0 if there is none."""
        able = self.specialises and self.method.skips_zeros and self.lanes == 1
        if not able or self.functions or self.sizes.n < _FEWEST_IN_STRIPS:
            return 0
        return 1 if self.counted else register_file()[0] // np.dtype(self.dtype).itemsize

    @property
    def stacks(self) -> bool:
        """Whether a streak is worth tracing even for a dense model."""
        method, small = self.method, self.sizes.n + self.sizes.m <= _MOST_STACKED
        return small and self._has_streaks and not (method.form.factored or method.steady_state)

    @property
    def _has_streaks(self) -> bool:
        plain = self.lanes == 1 and not (self.counted or self.functions)
        return plain and self.specialises and max(self.sizes[:2]) <= LARGEST_TRACED

    @property
    def streak_room(self) -> int:
        """The numbers that a streak may keep beside the model, or 0 if there are no streaks."""
        n, size = self.sizes.n, self.sizes.n + self.sizes.m
        linear_map = (n * (n + 1) // 2 + 1) * (size * (size + 1) // 2 + 11) + 8 * size
        return 16 * n * self._has_streaks + linear_map * self.stacks

    @property
    def in_blocks(self) -> bool:
        """Whether independent measurements are taken a few at a time."""
        able = self.method.update_block is not do_nothing and self.specialises
        many = self.sizes.m > max(LARGEST_TRACED, self.sizes.n)
        return able and many and self.lanes == 1 and not self.counted

    def layout(self) -> Layout:
        return Layout({**_constants(self), **_fields(self)}, self.dtype, self.counted, self.lanes)


def _kernels_of(part: Any) -> Fields:
    """The flags and kernels of a method, as constants of its workspace."""
    found = {}
    for field in fields(part):
        value = getattr(part, field.name)
        if is_dataclass(value):
            found[field.name] = _kernels_of(value)
        elif isinstance(value, bool) or (callable(value) and field.name not in DECLARATIONS):
            found[field.name] = value
    return found


def _constants(spec: Spec) -> Fields:
    method, sizes, functions = spec.method, spec.sizes, spec.functions
    screened = not method.steady_state and "R" not in method.inverts
    return {
        **sizes._asdict(),
        "length": sizes.length,
        "stored_rows": method.form.stored_rows(sizes),
        "takes_dt": sizes.takes_dt,
        "nonlinear": bool(functions),
        "varies": functions.varies if functions else dict.fromkeys("QGR", False),
        "owner": "Filter",
        "free": sizes.n - sizes.biases,
        "options": dict(spec.options),
        "method": _kernels_of(method),
        "holds": intake.holding(sizes, method.form.factored, method.inverts),
        "spectral": method.form.spectral,
        "screened": screened,
        "subtracts": screened and not method.form.factored,
        "specialises": spec.specialises,
        "streaks": spec.streak_room > 0,
        "strip": spec.strip,
        "in_strips": spec.strip > 0,
        "in_blocks": spec.in_blocks,
        "timed": spec.timed,
        "counted": spec.counted,
        "lanes": spec.lanes,
        "in_lanes": spec.lanes > 1,
    }


def _fields(spec: Spec) -> Fields:
    method, sizes, functions, in_lanes = spec.method, spec.sizes, spec.functions, spec.lanes > 1
    n, m, controls, noises = sizes.n, sizes.m, sizes.controls, sizes.noises
    point = {"point": (1, sizes.length) if functions else Alias("x")}
    state, M = {**method.form.state(sizes), **point}, (method.form.stored_rows(sizes), n)
    model = {
        **intake.matrix_fields(sizes),
        "Bt": (controls, n),
        "Gt": (noises, n),
        **method.solution(sizes),
        **({"constants": (1, functions.room)} if functions else {}),
    }
    bookkeeping = {
        **dict.fromkeys(("overrides", "stale", "measured", "rows", "outcome"), INTEGER),
        **dict.fromkeys(("gate", "dt", "last_dt", "nis"), REAL),
        **dict.fromkeys(("present", "innovation"), (1, m)),
    }
    # What the methods read, with missing measurements blanked out.
    prepared = {
        "F": (n, n),
        "Ft": Transposed("F") if in_lanes else (n, n),
        "Bt": (controls, n),
        "Q": (n, n),
        "H": (m, n),
        "Ht": Transposed("H") if in_lanes else (n, m),
        "R": (m, m),
        "roundoff_weights": (1, n),
    }
    estimate = {"state": state, "peak": exact.peak_fields(sizes), "likelihood": likelihood.FIELDS}
    scratch: Fields = {
        # A step passes through `prior` and `posterior`, and replaces `state` only if it is sound.
        **dict.fromkeys(("prior", "posterior"), state),
        **dict.fromkeys(("z", "pivots"), (1, m)),
        "u": (1, controls),
        "variances": (1, n),
        "functions": nonlinear.fields(sizes) if functions else {},
        # Lanes keep no scratch, so they report the innovation covariance if no rows come `later`.
        "report": {
            "innovation": (1, m),
            "z": (1, m),
            "nis": (1, 1),
            "count": REAL,
            "later": INTEGER,
            **lasting(BOOKKEEPING, {"S": (m * in_lanes, m)}),
        },
        "work": method.scratch(sizes),
        "blocks": many_rows.fields(method, sizes, state) if spec.in_blocks else {},
        "time": continuous.scratch(sizes),
        "blanks": (2 * m, m),
        # Reading an estimate needs nothing from here on, and a plain step only `call.rows`.
        "screen": exact.scratch(sizes),
        "call": intake.call_fields(sizes, method.takes_gain),
        "spread": (max(n, noises) if noises else 0, n),
        "readout": {"x": (1, n), **point, "M": M, "P": (n, n), "Kt": (m, n), "S": (m, m)},
        "smoothed_next": {"x": (1, n), **point, "M": M},
        "smoother_scratch": method.smoother.scratch(sizes),
    }
    return {
        **lasting(HOST, {**accounts.HEADER, "steps": INTEGER, "cause": INTEGER}),
        **lasting(CONSTANT, {"model": model}),
        **lasting(HOST, {"special": special.FIELDS}),
        **lasting(BOOKKEEPING, bookkeeping),
        **lasting(PREPARED, prepared),
        **lasting(STATE, estimate),
        **lasting(SCRATCH, scratch),
        **lasting(HOST, {"streak": (1, spec.streak_room)}),
        **lasting(HOST, {"mailbox": MAILBOX, "timing": timing_fields(spec.timed)}),
        **lasting(HOST, accounts.ACCOUNTS),
    }


@cache
def handle_type(spec: Any) -> HandleType:
    """The Numba type of the workspaces of a filter's or a track's specification."""
    return HandleType(StructType(spec.layout()))


@cache
def fields_of(spec: Spec) -> dict[str, tuple[int, Field]]:
    """Each field of a workspace by its dotted name, with the offset of its struct."""
    return {name: (base, field) for name, base, field in handle_type(spec).struct.layout.leaves()}


class Workspace:
    """The memory of one filter or track, to be passed to the functions of `nbkf.kernels`."""

    _code: Any = None  # what was specialised for its model, with the `address` of a table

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
        """What entry points take for the workspace."""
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
            steps = spacing, number.itemsize * bool(field.dtype.shape), field.stride * size, size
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

"""The workspace: model, state and scratch of one filter, in one block of memory."""

from dataclasses import fields, is_dataclass
from functools import cache, cached_property
from itertools import pairwise, zip_longest
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._jit import accounts, entry
from .._jit.forever import KEPT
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
from .._model import continuous, exact, intake, many_rows, nonlinear, refine
from .._model import specialised as special
from .._model.contract import DECLARATIONS, Method, named
from .._model.second_thread import MAILBOX
from .._model.sizes import Sizes
from . import access, history, likelihood, sensors
from .timing import timing_fields

_FEWEST_IN_STRIPS = 12  # states
LARGEST_TRACED = 24  # states or measurements, beyond which tracing would take seconds


# What the workspaces of a filter's sensors have in common with its own.
SHARED = "tally", "diverged", "F", "Ft", "Q", "state", "peak", "likelihood", "parameter_values"


class Part(NamedTuple):
    """The dynamics of a model that has several sensors, or one of those."""

    sizes: Sizes
    functions: Any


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
    parts: tuple[Part, ...] = ()  # the dynamics and then each sensor, if there are several
    place: int = 0  # of the part that this is
    history: int = 0  # the most predictions that it has room to remember

    @property
    def sensors(self) -> list["Spec"]:
        return [self.part(place) for place in range(1, len(self.parts))]

    def part(self, place: int) -> "Spec":
        sizes, functions = self.parts[place]
        sizes = sizes._replace(biases=self.sizes.biases)
        return self._replace(sizes=sizes, functions=functions, place=place)

    @property
    def measures(self) -> bool:
        return self.place > 0 or not self.parts

    def metered(self, counted: bool) -> "Spec":
        """That of a counted or else timed twin, which has no history."""
        return self._replace(timed=not counted, counted=counted, history=0)

    def for_code(self) -> "Spec":
        """Without what changes no code from a graph. Times lie behind all that it reads."""
        return self._replace(timed=self.timed and (self.counted or bool(self.parts)), tuning=())

    @property
    def name(self) -> str:
        """That of the method, as users know it."""
        return self.method.chosen_as or self.method.name

    @property
    def chosen(self) -> Method:
        """The method that the user asked for, for which this one may stand in."""
        return named(self.name) if self.method.chosen_as else self.method

    @property
    def specialises(self) -> bool:
        return self.method.traced_budget > 0 and self.dtype != DOUBLE_DOUBLE

    @property
    def strip(self) -> int:
        """The columns that a specialised product with F takes at once, or 0 if there is none."""
        able = self.specialises and self.method.skips_zeros and self.lanes == 1
        if not able or self.place or self.sizes.n < _FEWEST_IN_STRIPS:
            return 0
        return 1 if self.counted else register_file()[0] // np.dtype(self.dtype).itemsize

    @property
    def stacks(self) -> bool:
        """Whether a streak is worth tracing even for a dense model."""
        method = self.method
        small = self.sizes.n + self.sizes.m <= method.most_stacked
        return small and self._has_streaks and not (method.form.factored or method.steady_state)

    @property
    def _has_streaks(self) -> bool:
        plain = self.lanes == 1 and not (self.counted or self.functions or self.parts)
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
        able = able and self.measures and not self.sizes.refined
        many = self.sizes.m > max(LARGEST_TRACED, self.sizes.n)
        return able and many and self.lanes == 1 and not self.counted

    def layout(self) -> Layout:
        return _overlaid(self.part(0))[self.place] if self.parts else _layout(self)


def _layout(spec: Spec, start: int = 0, shared: dict[str, int] | None = None) -> Layout:
    declared = {**_constants(spec), **_fields(spec), "next": {}}
    return Layout(declared, spec.dtype, spec.counted, spec.lanes, start, shared)


@cache
def _overlaid(spec: Spec) -> list[Layout]:
    """The layouts of the dynamics and of each sensor, which all span the same memory."""
    layouts = [_layout(spec)]
    shared = {name: layouts[0].offset_of(name) for name in SHARED}
    for sensor in spec.sensors:
        layouts.append(_layout(sensor, layouts[-1].size, shared))
    for layout, following in pairwise(layouts):
        layout.structs["next"], layout.size = (0, following), layouts[-1].size
    return layouts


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
    varies = functions.varies if functions else dict.fromkeys("QGRC", False)
    screened = not method.steady_state and "R" not in method.inverts
    earlier = [part.sizes for part in spec.parts[1 : spec.place or 1]]
    return {
        **sizes._asdict(),
        **{name: getattr(sizes, name) for name in ("readings", "keeps_readings")},
        **{name: getattr(sizes, name) for name in ("refined", "iterated")},
        "weighs_first": sizes.student and method.weigh is not do_nothing,
        "sensors": len(spec.parts[1:]),
        "several": not spec.measures,
        "predicts": spec.place == 0,
        "measures": spec.measures,
        "remembers": spec.history > 0 and spec.place == 0,
        "holds_reports": spec.history > 0,
        "has_next": spec.place + 1 < len(spec.parts),
        "number": spec.place - 1,
        "first_row": sum(other.m for other in earlier),
        "first_reading": sum(other.readings for other in earlier),
        "first_given": sum(other.givens for other in earlier),
        "length": sizes.length,
        "stored_rows": method.form.stored_rows(sizes),
        "takes_dt": sizes.takes_dt,
        "nonlinear": bool(functions),
        "varies": varies | {"noise": varies["Q"] or varies["G"] or sizes.noisy_controls},
        **{f"diagonal_{name}": bool(functions and functions.diagonal[name]) for name in "QRC"},
        "stacks_controls": sizes.noisy_controls and method.predict_noisily is not do_nothing,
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


def estimate_fields(spec: Spec) -> Fields:
    sizes = spec.sizes
    point = (1, sizes.length) if spec.functions else Alias("x")
    # All sensors share the state, so it has one layout, with room for any of them.
    most_rows = max((part.sizes.m for part in spec.parts), default=sizes.m)
    state = {**spec.method.form.state(sizes._replace(m=most_rows)), "point": point}
    return {"state": state, "peak": exact.peak_fields(sizes), "likelihood": likelihood.FIELDS}


def _fields(spec: Spec) -> Fields:
    method, sizes, functions, in_lanes = spec.method, spec.sizes, spec.functions, spec.lanes > 1
    n, m, controls, noises = sizes.n, sizes.m, sizes.controls, sizes.noises
    noisy = controls * sizes.noisy_controls
    estimate, M = estimate_fields(spec), (method.form.stored_rows(sizes), n)
    state, point = estimate["state"], {"point": estimate["state"]["point"]}
    model = {
        **intake.matrix_fields(sizes),
        "Bt": (controls, n),
        "Gt": (noises, n),
        "C": (noisy, noisy),  # the noise of the controls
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
            "nis": (1, 1 if spec.measures else len(spec.parts) - 1),
            "count": REAL,
            "later": INTEGER,
            **lasting(BOOKKEEPING, {"S": (m * in_lanes, m)}),
        },
        "work": method.scratch(sizes),
        "blocks": many_rows.fields(method, sizes, state) if spec.in_blocks else {},
        "time": continuous.scratch(sizes),
        "blanks": (2 * m, m),
        **refine.fields(sizes),
        "held": access.held_fields(n, m * bool(spec.history)),
        # Reading an estimate needs nothing from here on, and a plain step only `call.rows`.
        "screen": exact.scratch(sizes),
        "call": intake.call_fields(sizes, method.takes_gain),
        "control_spread": (noisy and noisy + n, n),
        "sensing": sensors.fields({} if spec.measures else estimate),
        "spread": (max(n, noises) if noises else 0, n),
        "readout": {"x": (1, n), **point, "M": M, "P": (n, n), "Kt": (m, n), "S": (m, m)},
        "smoothed_next": {"x": (1, n), **point, "M": M},
        "smoother_scratch": method.smoother.scratch(sizes),
    }
    return {
        **lasting(HOST, {**accounts.HEADER, "steps": INTEGER, "cause": INTEGER}),
        **lasting(HOST, {"overridden": INTEGER}),  # all the `overrides` that there have been
        **lasting(CONSTANT, {"model": model, "parameter_values": (1, sizes.parameters)}),
        **lasting(HOST, {"special": special.FIELDS}),
        **lasting(BOOKKEEPING, bookkeeping),
        **lasting(PREPARED, prepared),
        **lasting(STATE, estimate),
        **lasting(SCRATCH, scratch),
        **lasting(HOST, {"streak": (1, spec.streak_room)}),
        **lasting(HOST, {"mailbox": MAILBOX, "timing": timing_fields(spec.timed)}),
        **lasting(HOST, accounts.ACCOUNTS),
        **lasting(HOST, {"history": _history(spec, estimate)}),
    }


def _history(spec: Spec, estimate: Fields) -> Fields:
    if spec.place or not spec.history:
        return {}
    each = [sensor.sizes for sensor in spec.sensors or [spec]]
    linear, gain = not spec.functions, spec.method.takes_gain
    return history.fields(spec.history, spec.sizes, each, estimate, linear, gain)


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
        for sensor, own in zip_longest(self._sensors, code.sensors if code else ()):
            sensor._link(own)

    @cached_property
    def _sensors(self) -> list["Workspace"]:
        """Those of the filter's sensors, in the same memory."""
        several = isinstance(self._spec, Spec) and not self._spec.measures
        return [Workspace(spec, self._memory) for spec in self._spec.sensors] if several else []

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

"""The workspace: model, state and scratch of one filter, in one block of memory."""

from dataclasses import fields, is_dataclass
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from . import _continuous, _exact, _flops, _helper, _likelihood
from ._compiler import entry
from ._compiler.handles import HandleType
from ._compiler.structs import StructType
from ._filters import METHODS
from ._layout import INTEGER, REAL, Fields, Layout, Struct, Transposed
from ._method import Sizes
from ._timing import timing_fields


class Spec(NamedTuple):
    """All that compiled code is specialised for."""

    method: str
    sizes: Sizes
    dtype: str = "float64"
    timed: bool = False
    counted: bool = False
    options: tuple[tuple[str, int], ...] = ()  # each option of the method, and which value it has
    lanes: int = 0  # how many members of a bank one workspace holds

    def struct_type(self) -> StructType:
        return struct_type(self)


def _kernels_of(part: Any) -> Fields:
    """The flags and kernels of a method, as constants of its workspace."""
    found = {}
    for field in fields(part):
        value = getattr(part, field.name)
        if is_dataclass(value):
            found[field.name] = _kernels_of(value)
        elif isinstance(value, bool) or (
            callable(value)
            and field.name not in ("state", "scratch", "solution", "kept", "stored_rows")
        ):
            found[field.name] = value
    return found


def _bank_fields(spec: Spec, state: Fields) -> Fields:
    rows = dict.fromkeys(("reported", "given_z"), (1, spec.sizes.m))
    # `silence` is 0, or NaN for a member that takes no more measurements.
    numbers = dict.fromkeys(("reported_nis", "count", "silence"), REAL)
    saved = {
        "state": state,
        "likelihood": _likelihood.FIELDS,
        "peak": _exact.peak_fields(spec.sizes),
    }
    lanes = {"lanes": spec.lanes, "in_lanes": spec.lanes > 1}
    return {**lanes, **rows, **numbers, "saved": saved, "undoing": INTEGER}


def declare(spec: Spec) -> Fields:
    method, sizes = METHODS[spec.method], spec.sizes
    n, m, controls, noises = sizes.n, sizes.m, sizes.controls, sizes.noises
    q = noises or n
    state, M = method.form.state(sizes), (method.form.stored_rows(sizes), n)
    screened = not method.fixed and "R" not in method.inverts
    return {
        **_flops.TALLY,
        **sizes._asdict(),
        "owner": "Filter",
        "free": n - sizes.biases,
        "options": dict(spec.options),
        "counted": spec.counted,
        "method": _kernels_of(method),
        "spectral": method.form.spectral,
        "timed": spec.timed,
        "screened": screened,
        "subtracts": screened and not method.form.factored,
        # The model as given, with `rows` of H in use. Whoever changes it marks it as stale.
        "model": {"F": (n, n), "Bt": (controls, n), "Gt": (noises, n), "Q": (q, q)}
        | {"H": (m, n), "R": (m, m), "rows": INTEGER, **method.solution(sizes)},
        "stale_transition": INTEGER,
        "stale_noise": INTEGER,
        "stale_sensor": INTEGER,
        # The model as the kernels read it, with missing measurements blanked out.
        "F": (n, n),
        "Ft": Transposed("F") if spec.lanes > 1 else (n, n),
        "Bt": (controls, n),
        "Q": (n, n),
        "H": (m, n),
        "Ht": Transposed("H") if spec.lanes > 1 else (n, m),
        "R": (m, m),
        "sharpness": (1, n),
        "present": (1, m),
        "measured": INTEGER,
        "rows": INTEGER,
        # The inputs of a step. An extended filter supplies f(x) and h(x) itself.
        "z": (1, m),
        "u": (1, controls),
        "gate": REAL,
        "dt": REAL,
        "last_dt": REAL,
        "moved": (1, n),
        "moved_given": INTEGER,
        "expected": (1, m),
        "expected_given": INTEGER,
        # A step passes through `prior` and `posterior`, and replaces `state` only if it is sound.
        "state": state,
        "kept": method.form.kept(sizes),
        "prior": state,
        "posterior": state,
        "peak": _exact.peak_fields(sizes),
        "innovation": (1, m),
        "nis": REAL,
        "pivots": (1, m),
        "outcome": INTEGER,
        "steps": INTEGER,
        "cause": INTEGER,
        "likelihood": _likelihood.FIELDS,
        "work": method.scratch(sizes),
        "mailbox": _helper.MAILBOX,
        "time": _continuous.scratch(sizes),
        "inverts": {name: name in method.inverts for name in "QRP"},
        **(_bank_fields(spec, state) if spec.lanes else {}),
        "blanks": (2 * m, m),
        "variances": (1, n),
        "spread": (max(n, noises) if noises else 0, n),
        # Everything below is idle in an ordinary step.
        "screen": _exact.scratch(sizes),
        "plain": {"x": (1, n), "M": M, "P": (n, n), "Kt": (m, n), "S": (m, m)},
        "given": {name: (max(q, n, m),) * 2 for name in ("C", "rest", "S")},
        "later": {"x": (1, n), "M": M},
        "back": method.smoother.scratch(sizes),
        "timing": timing_fields(spec.timed),
        **_flops.ACCOUNTS,
    }


@cache
def struct_type(spec: Spec) -> StructType:
    real = np.dtype((spec.dtype, (spec.lanes,) if spec.lanes > 1 else ()))
    return StructType(Layout(declare(spec), real, spec.counted))


class Workspace:
    """The memory of one filter or track, to be passed to the functions of `nbkf.kernels`."""

    def __init__(self, spec: Any, memory: NDArray[np.uint8] | None = None) -> None:
        self._spec = spec
        self._type: StructType = spec.struct_type()
        layout = self._type.layout
        self._memory = memory = layout.allocate() if memory is None else memory[: layout.size]
        self._address: int = memory.ctypes.data
        self._fields: Struct = layout.bind(lambda field, base: field.view(memory, base))
        self._numba_type_ = HandleType(self._type)
        # What entry points take for the workspace.
        self._argument: Any = self._address if entry.JIT else self._fields

    def _span(self, first: str, stop: str) -> slice:
        """The bytes from one struct of the workspace up to another."""
        structs = self._type.layout.structs
        return slice(structs[first][0], structs[stop][0])

    @property
    def nbytes(self) -> int:
        """The size of the workspace in bytes."""
        return self._memory.nbytes

    def __reduce__(self) -> tuple[Any, ...]:
        return _restore, (type(self), self._spec, self._type.digest, self._memory.tobytes())

    def __repr__(self) -> str:
        return f"<nbkf workspace for {self._spec.method!r}, {self.nbytes} bytes>"


def _restore(kind: type[Workspace], spec: Any, digest: str, content: bytes) -> Workspace:
    workspace = kind(spec)
    if workspace._type.digest != digest:
        raise ValueError("this filter was pickled by another version of nbkf")
    workspace._memory[:] = np.frombuffer(content, np.uint8)
    return workspace

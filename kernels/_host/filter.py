"""The handle on one filter."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from functools import cache, cached_property
from threading import Thread
from typing import Any, Self
from weakref import ref

import numpy as np
from numba import types

from .._jit import entry
from .._jit.accounts import SMOOTH
from .._jit.layout import Matrix
from .._jit.objects import OBJECT
from .._model import intake
from .._model import second_thread as helper
from .._model.contract import Method
from .._model.specialised import OUT_OF_USE
from .._run import entries
from .._run.arguments import (
    CHECKED,
    SET_LOGLIK,
    SET_P,
    SET_X,
    START,
    WITH_MATRICES,
    Inputs,
    Keywords,
    Outputs,
)
from .._run.entries import COVARIANCE, EIGENVALUES, EIGENVECTORS, HELD, LOGLIK, NIS
from .._run.history import capacity_for
from .._run.step import NO_UPDATE
from .._run.workspace import Spec, Workspace, handle_type
from .._trace import may_specialise, pattern_of, specialise
from ..filters import METHODS
from .meters import Metered
from .primitives import factor_computed
from .series import as_stacks, series_loop
from .snapshot import ESTIMATE, MODEL, restore, snapshot
from .spare import Spare, spare_for

_NEVER_HALT = np.zeros((1, 1), np.int64)
_ALONE = nullcontext()


def workspace_bytes(spec: Spec) -> int:
    return int(handle_type(spec).struct.layout.size)


def signatures(spec: Spec) -> list[tuple[Any, ...]]:
    """The entry points `call` and `read`, each with the types of its arguments."""
    kind = handle_type(spec).struct
    return [(entries.call, kind, *[OBJECT] * 5), (entries.read, kind, kind, types.int64)]


@cache
def _compile(spec: Spec, compiled: bool) -> tuple[Callable[..., int], Callable[..., Any], Spare]:
    """`call`, `read`, and the spare workspace of reads."""
    call, read = (entry.entry_point(*signature) for signature in signatures(spec))
    return call, read, spare_for(Workspace, spec, compiled)


class SeriesHandle(Metered):
    """A workspace that can take a series. Its loops compile on first use."""

    def __init__(self, workspace: Workspace) -> None:
        self.workspace = workspace
        self.spec: Spec = workspace._spec

    @cached_property
    def dtype(self) -> np.dtype[Any]:
        return np.dtype(np.float32 if self.spec.dtype == "float32" else np.float64)

    @cached_property
    def rows(self) -> int:
        """Those of the model's H."""
        return int(self._ws.model.rows)

    @property
    def steps(self) -> int:
        return int(self._ws.steps)

    @property
    def cause(self) -> int:
        """Why the last breakdown happened, or a loop stopped."""
        return int(self._ws.cause)

    @cached_property
    def sensors(self) -> list["SensorHandle"]:
        """Those of a filter that has several."""
        return [SensorHandle(workspace, self) for workspace in self.workspace._sensors]

    @property
    def culprit(self) -> int | None:
        """The number of the sensor that broke down, if it was one of several."""
        return number if self.sensors and (number := int(self._ws.sensing.culprit)) >= 0 else None

    def watch(self, largest_z: Matrix, needs_u: bool) -> None:
        """Have a nonlinear model's calls refused for a z beyond a positive limit, or for no u."""
        self._ws.functions.largest_z[...], self._ws.functions.needs_u = largest_z, needs_u

    def set_solution(self, name: str, A: Matrix) -> None:
        """Fill in constants that the method or a nonlinear model keeps beside the matrices."""
        getattr(self._ws.model, name)[...] = A

    def set_sensor(self, gate: float, freedom: float, terms: Matrix) -> None:
        sensor = self._ws.sensor
        sensor.gate, sensor.freedom, sensor.terms[...] = gate, freedom, terms

    def count_refusals(self) -> None:
        """Have the likelihood count what a sensor's gate refuses, as if it lay on the gate."""
        for handle in (self, *self.sensors):
            handle._ws.sensor.counts_refusals = 1

    @property
    def parameters(self) -> Matrix:
        """A view of all their entries."""
        values: Matrix = self._ws.parameter_values[0]
        return values

    def sensor_matrices(self) -> tuple[Matrix, Matrix]:
        """The present H and R of a linear model, with R as a covariance."""
        H, R = self._ws.model.H[: self.rows], self._ws.model.R[: self.rows, : self.rows]
        return H, R.T @ R if self.holds_factor("R") else R

    def stored(self) -> Matrix:
        """The matrix that the estimate was last loaded from."""
        M: Matrix = self._ws.readout.M
        return M

    def holds_factor(self, name: str) -> bool:
        """Whether "Q", "R" or "P" is held as a factor. A spectral density never is."""
        factored = self.spec.method.form.factored
        return factored and not (name == "Q" and self.spec.sizes.continuous)

    @cached_property
    def _forward_loop(self) -> Callable[..., None]:
        return series_loop(self.spec, False)

    def filter_rows(self, rows: int, inputs: Inputs, outputs: Outputs, flags: int) -> int:
        """Filter, and return how many rows at the end were not taken."""
        return self._run(self._forward_loop, rows, inputs, outputs, flags)

    def smooth_rows(self, rows: int, inputs: Inputs, stacks: Outputs, flags: int) -> int:
        """Smooth the stacks (x, M, P), and return how many rows at the start were not taken."""
        if self.workspace._code:
            self.workspace._code.compile_smoother()
        return self._run(series_loop(self.spec, True), rows, inputs, stacks, flags)

    def _run(self, loop: Any, rows: int, inputs: Inputs, outputs: Outputs, flags: int) -> int:
        ws, left, dtype = self.workspace._argument, np.empty(1, np.int64), self.spec.dtype
        flags |= WITH_MATRICES * inputs.has_matrices()
        loop(ws, ws, 0, 1, left, _NEVER_HALT, rows, *as_stacks(dtype, inputs, outputs), flags)
        return left.item()

    @property
    def peaks(self) -> Matrix:
        """The largest variance that each state has had."""
        variances: Matrix = self._ws.peak.variance[0]
        return variances

    def for_fallback_smoother(
        self, x: Matrix, M: Matrix, history: int = 0
    ) -> "SeriesHandle | None":
        """The filter whose smoother inverts nothing, with this one's model and a stored estimate.

        There is none for an estimate that is not determined.
        """
        method = self.spec.method
        if method.form.inverse or not method.form.determined(M):
            return None
        return self.restarted(METHODS[method.fallback_smoother], x, M, history)

    def restarted(self, method: Method, x: Matrix, M: Matrix, history: int = 0) -> "SeriesHandle":
        """A filter of this method or of one on factors, with this model and a stored estimate."""
        spec, form, n = self.spec, self.spec.method.form, self.spec.sizes.n
        plain = spec._replace(timed=False, options=(), history=capacity_for(history))
        sizes = spec.sizes._replace(biases=0)
        twin = SeriesHandle(Workspace(plain._replace(method=method, sizes=sizes)))
        new, to_factor = twin._ws, method.form.factored and not form.factored
        restore(twin.workspace, snapshot(self.workspace, MODEL))
        for part in (twin, *twin.sensors) if to_factor else ():
            for name in filter(part.holds_factor, "QRC"):
                if (noise := getattr(part._ws.model, name)).size:
                    noise[...] = factor_computed(noise)
        new.peak.variance[0] = self.peaks
        new.readout.M[:n] = factor_computed(M, self.peaks) if to_factor else M[:n]
        if form.partial:
            new.readout.M[-n:] = M[-n:]
            new.state.unknown_spread[...] = np.diag(M[-n:].diagonal())
            new.state.unknown_unseen[...] = self._ws.state.unknown_unseen
        new.method.form.load(new, new.state, new.readout.x, new.readout.M)
        new.state.point[...] = x
        return twin

    def last_dynamics(self) -> tuple[Matrix, Matrix, Matrix]:
        """The discrete F, B and Q of the last prediction, with Q as it is held."""
        return self._ws.F.copy(), self._ws.Bt.T.copy(), self._ws.Q.copy()

    def overridden(self) -> list[str]:
        """The matrices that the last prediction or update had in place of the model's."""
        found = 0
        for part in (self, *self.sensors):
            found |= int(part._ws.overridden & part._ws.stale)
        return [name for name in "FQHR" if found & getattr(intake, f"OVERRIDE_{name}")]

    def book_smoothing(self, other: "SeriesHandle") -> None:
        if (accounts := other.accounts()) is not None:
            self._ws.accounts[SMOOTH] += accounts.sum(axis=0)


class SensorHandle(SeriesHandle):
    """One of the sensors of a filter, through whose handle all calls go."""

    def __init__(self, workspace: Workspace, owner: Any) -> None:
        super().__init__(workspace)
        self._owner = ref(owner)

    def start(self, H: Matrix, R: Matrix) -> None:
        """Take in checked matrices, with R as it is held."""
        ws = self._ws
        ws.model.H[...], ws.model.R[...], ws.model.rows, ws.rows = H, R, len(H), len(H)
        ws.stale, ws.outcome, ws.gate = intake.SENSOR, NO_UPDATE, np.inf

    def get(self, request: int) -> Matrix:
        """Like `Handle.get`, for the last update of this sensor."""
        owner: Any = self._owner()
        sensing = owner._ws.sensing
        last, sensing.last = sensing.last, self.spec.place - 1
        found: Matrix = owner.get(request)
        sensing.last = last
        return found


class Handle(SeriesHandle):
    """A filter, compiled and ready to step.

    `call(address, z, u, dt, given, keywords)` and `read(address, spare, request)` are the entry
    points themselves, since a step is short enough for each call of Python's to show.
    """

    compiled = True

    def __init__(self, workspace: Workspace) -> None:
        self.workspace, self.spec, self.address = workspace, workspace._spec, workspace._argument
        self.call, self.read, self.spare = _compile(self.spec, entry.JIT)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.workspace,)

    def copy(self) -> Self:
        workspace = Workspace(self.spec)
        workspace._memory[:], workspace._code = self.workspace._memory, self.workspace._code
        return type(self)(workspace)

    @classmethod
    def like(cls, other: "Handle", spec: Spec) -> Self:
        """One with another's model and estimate, whose meters or history may differ."""
        workspace = Workspace(spec)
        restore(workspace, snapshot(other.workspace, MODEL + ESTIMATE))
        for part in (workspace, *workspace._sensors):
            part._fields.rows = part._fields.model.rows
        return cls(workspace)

    def take_estimate(self, other: "Handle") -> None:
        """Have that of a filter of the same kind, and leave the history as it is."""
        restore(self.workspace, snapshot(other.workspace, ESTIMATE))

    def image(self) -> bytes:
        return self.workspace._memory.tobytes()

    def restore(self, image: bytes) -> None:
        self.workspace._memory[:] = np.frombuffer(image, np.uint8)
        self.workspace._link(self.workspace._code)  # the image may be from another process

    def specialise(self) -> None:
        """Use code for the zeros and ones of the model and the estimate, if that is faster."""
        if may_specialise(self.spec):
            pattern = pattern_of(self.spec, self.workspace._memory)
            if code := specialise(self.spec, pattern):
                self.workspace._link(code)

    @property
    def has_code(self) -> bool:
        """Whether any was traced for its model, if only for a streak."""
        return self.workspace._code is not None

    @property
    def specialised(self) -> bool:
        code = self.workspace._code
        refusing = self._ws.special.forward.next_pause >= OUT_OF_USE
        return bool(code and code.skips_zeros) and not (code.whole_steps and refusing)

    def start(self, x: Any, **matrices: Matrix | None) -> bool:
        """Take in a mean, or return False, and checked F, Q, H, R, Bt and Gt as they are held.

        Nothing is known of the state if the method allows that, and else P is the identity.
        """
        spec = self.spec
        vars(self).pop("rows", None)
        for name, A in spec.method.solve(spec.sizes, **dict(spec.tuning)).items():
            for handle in (self, *self.sensors):
                handle.set_solution(name, A)
        return not self.call(self.address, None, None, None, None, Keywords(START, x, **matrices))

    def set_mean(self, x: Any) -> bool:
        return not self.call(self.address, None, None, None, None, (SET_X, x))

    def set_covariance(self, P: Any, checked: bool = False) -> bool:
        """If `checked`, P is the matrix that the method stores."""
        return not self.call(self.address, None, None, None, None, (SET_P | CHECKED * checked, P))

    def set_unknown(self, unknown: Matrix, unseen: Matrix) -> None:
        """Make the states of a mask unknown, after `set_covariance`, with a basis among them."""
        state = self._ws.state
        state.unknown[...] = state.unknown_spread[...] = np.diag(unknown)
        state.unknown_size[...], state.unknown_volume[...] = 1, 0
        state.unknown_unseen[...] = unseen

    def get(self, request: int) -> Matrix:
        found: Matrix = self.read(self.address, self.spare.argument, request)
        return found

    def spectrum(self) -> tuple[Matrix, Matrix]:
        """The ascending eigenvalues of P and its eigenvectors, from a factor if one is held."""
        form = self.spec.method.form
        if form.spectral:
            return self.get(EIGENVALUES), self.get(EIGENVECTORS)
        if np.isnan(P := self.get(COVARIANCE)).any():
            return P[0], P
        if not form.factored:
            values, vectors = np.linalg.eigh(P)
            return values, vectors
        _, sigma, Vt = np.linalg.svd(self.get(HELD))
        return (sigma**-2, Vt.T) if form.inverse else (sigma[::-1] ** 2, Vt[::-1].T)

    @property
    def H(self) -> Matrix:
        """The model's."""
        H: Matrix = self._ws.model.H[: self.rows]
        return H

    @property
    def nis(self) -> float:
        return float(self.get(NIS))

    @property
    def loglik(self) -> float:
        return float(self.get(LOGLIK))

    @property
    def measurements(self) -> float:
        """How many entries the likelihood has taken in since it was last set."""
        return float(self._ws.likelihood.count)

    @property
    def has_exact_sensors(self) -> bool:
        """Whether the last update had a singular R."""
        return not np.isfinite(self._ws.roundoff_weights).all()

    def set_loglik(self, loglik: float) -> None:
        self.call(self.address, None, None, None, None, (SET_LOGLIK, loglik))

    def helped(self) -> AbstractContextManager[None]:
        """Run the method's helper meanwhile, if a second thread was asked for and can be had."""
        spec = self.spec
        wanted = spec.options and dict(spec.options).get(spec.method.helper_option)
        return self._with_helper() if wanted and entry.JIT and not spec.counted else _ALONE

    @contextmanager
    def _with_helper(self) -> Iterator[None]:
        mailbox = self._ws.mailbox.slot
        serve = entry.entry_point(entries.serve, self.workspace._type, nogil=True)
        thread = Thread(target=serve, args=(self.address,))
        try:
            mailbox[0, 0] = helper.IDLE
            thread.start()
            yield
        finally:
            mailbox[0, 0] = helper.STOP
            if thread.ident is not None:
                thread.join()
            mailbox[0, 0] = helper.ALONE

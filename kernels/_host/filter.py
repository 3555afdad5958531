"""The handle on one filter."""

from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from functools import cached_property
from threading import Thread
from typing import Any, Self
from weakref import ref

import numpy as np

from .._jit import entry
from .._jit.accounts import SMOOTH
from .._jit.layout import Matrix
from .._model import intake
from .._model import second_thread as helper
from .._model.specialised import OUT_OF_USE
from .._model.status import NO_UPDATE
from .._run import entries
from .._run.entries import COVARIANCE, EIGENVALUES, EIGENVECTORS, HELD, NIS, FirstValues
from .._run.smoothing import Smoothed
from .._run.spec import Spec
from .._run.workspace import Workspace, handle_type
from .._trace import may_specialise, pattern_of, specialise
from .estimator import EstimatorHandle
from .series import Inputs, series_loop
from .snapshot import ESTIMATE, MODEL, restore, snapshot, workspace_like

_ALONE = nullcontext()


def workspace_bytes(spec: Any) -> int:
    return int(handle_type(spec).struct.layout.size)


class Handle(EstimatorHandle):
    """The handle on a filter's workspace."""

    @classmethod
    def like(cls, other: "Handle", spec: Spec) -> Self:
        """A filter with another's model and estimate, whose meters or history may differ."""
        return cls(workspace_like(other.workspace, spec, MODEL + ESTIMATE))

    # The model.

    def start(self, x: Any, **matrices: Matrix | None) -> bool:
        """Take in a mean, or return False, and checked F, Q, H, R, Bt and Gt as they are held.

        Nothing is known of the state if the method allows that, and else P is the identity.
        """
        spec = self.spec
        vars(self).pop("rows", None)
        for name, A in spec.method.solve(spec.sizes, **dict(spec.tuning)).items():
            for handle in (self, *self.sensors):
                handle.set_solution(name, A)
        return self._change(self.address, entries.START, FirstValues(x, **matrices))

    @cached_property
    def rows(self) -> int:
        """The number of rows of the model's H."""
        return int(self._ws.model.rows)

    @property
    def H(self) -> Matrix:
        """The present H of a linear model."""
        H: Matrix = self._ws.model.H[: self.rows]
        return H

    @property
    def R(self) -> Matrix:
        """The present R of a linear model, as a covariance."""
        held: Matrix = self._ws.model.R[: self.rows, : self.rows]
        return held.T @ held if self.holds_factor("R") else held

    @cached_property
    def sensors(self) -> list["SensorHandle"]:
        """The handle on each sensor, if there are several."""
        return [SensorHandle(workspace, self) for workspace in self.workspace._sensors]

    def watch(self, largest_z: Matrix, needs_u: bool) -> None:
        """Have a nonlinear model's calls refused for a z beyond a positive limit, or for no u."""
        self._ws.functions.largest_z[...], self._ws.functions.needs_u = largest_z, needs_u

    def set_solution(self, name: str, A: Matrix) -> None:
        """Fill in constants that the method or a nonlinear model keeps beside the matrices."""
        getattr(self._ws.model, name)[...] = A

    def set_wide_constants(self, F: Matrix, H: Matrix) -> None:
        """Tell a linear model which states are wide, and all the digits of its matrices."""
        model = self._ws.model
        model.is_wide[0, [*self.spec.sizes.wide]] = 1
        model.exact_F[...], model.exact_H[: len(H)] = F[: len(model.exact_F)], H

    def set_sensor(self, gate: float, freedom: float, terms: Matrix) -> None:
        sensor = self._ws.sensor
        sensor.gate, sensor.freedom, sensor.terms[...] = gate, freedom, terms

    def count_refusals(self) -> None:
        """Have the likelihood count what a sensor's gate refuses, as if it lay on the gate."""
        for handle in (self, *self.sensors):
            handle._ws.sensor.counts_refusals = 1

    @property
    def parameters(self) -> Matrix:
        """A view of the entries of all parameters."""
        values: Matrix = self._ws.parameter_values[0]
        return values

    def holds_factor(self, name: str) -> bool:
        """Whether "Q", "R" or "P" is held as a factor. A spectral density never is."""
        factored = self.spec.method.form.factored
        return factored and not (name == "Q" and self.spec.sizes.continuous)

    def specialise(self) -> None:
        """Use code for the zeros and ones of the model and the estimate, if that is faster."""
        if may_specialise(self.spec):
            pattern = pattern_of(self.spec, self.workspace._memory)
            if code := specialise(self.spec, pattern):
                self.workspace._link(code)

    @property
    def has_code(self) -> bool:
        """Whether any code was traced for its model, if only for a streak."""
        return self.workspace._code is not None

    @property
    def specialised(self) -> bool:
        code = self.workspace._code
        refusing = self._ws.special.forward.next_pause >= OUT_OF_USE
        return bool(code and code.skips_zeros) and not (code.whole_steps and refusing)

    # The estimate.

    def set_mean(self, x: Any) -> bool:
        return self._change(self.address, entries.SET_X, x)

    def set_covariance(self, P: Any, checked: bool = False) -> bool:
        """Replace P, or return False. If `checked`, it is the matrix that the method stores."""
        return self._change(self.address, entries.SET_HELD_P if checked else entries.SET_P, P)

    def set_unknown(self, unknown: Matrix, unseen: Matrix) -> None:
        """Make the states of a mask unknown, after `set_covariance`, with a basis among them."""
        state = self._ws.state
        state.unknown[...] = state.unknown_spread[...] = np.diag(unknown)
        state.unknown_size[...], state.unknown_volume[...] = 1, 0
        state.unknown_unseen[...] = unseen

    def take_estimate(self, other: "Handle") -> None:
        """Take the estimate of a filter of the same kind, and leave the history as it is."""
        restore(self.workspace, snapshot(other.workspace, ESTIMATE))

    def take_over_from_lone(self, lone: "Handle") -> None:
        """Become like a filter of the same model that is its own sensor. This one has it apart."""
        self.take_estimate(lone)
        ws, sensor, other = self._ws, self.sensors[0]._ws, lone._ws
        ws.model.F[...], ws.model.Q[...] = other.model.F, other.model.Q
        sensor.model.H[...], sensor.model.R[...] = other.model.H, other.model.R
        self.parameters[...] = lone.parameters

    def stored(self) -> Matrix:
        """The matrix that the estimate was last loaded from."""
        M: Matrix = self._ws.readout.M
        return M

    @property
    def peaks(self) -> Matrix:
        """The largest variance that each state has had."""
        variances: Matrix = self._ws.peak.variance[0]
        return variances

    def spectrum(self) -> tuple[Matrix, Matrix]:
        """The ascending eigenvalues of P and its eigenvectors, from a factor if one is held."""
        form = self.spec.method.form
        if form.spectral:
            return self.get(EIGENVALUES), self.get(EIGENVECTORS)
        P = self.get(COVARIANCE)
        if np.isnan(P).any():
            return P[0], P
        if not form.factored:
            values, vectors = np.linalg.eigh(P)
            return values, vectors
        _, sigma, Vt = np.linalg.svd(self.get(HELD))
        return (sigma**-2, Vt.T) if form.inverse else (sigma[::-1] ** 2, Vt[::-1].T)

    # The last call.

    @property
    def nis(self) -> float:
        return float(self.get(NIS))

    @property
    def culprit(self) -> int | None:
        """The number of the sensor that broke down, if it was one of several."""
        number = int(self._ws.sensing.culprit)
        return number if self.sensors and number >= 0 else None

    @property
    def measurements(self) -> float:
        """The number of entries that the likelihood has taken in since it was last set."""
        return float(self._ws.likelihood.count)

    @property
    def has_exact_sensors(self) -> bool:
        """Whether the last update had a singular R."""
        return not np.isfinite(self._ws.roundoff_weights).all()

    def last_dynamics(self) -> tuple[Matrix, Matrix, Matrix]:
        """The discrete F, B and Q of the last prediction, with Q as it is held."""
        return self._ws.F.copy(), self._ws.Bt.T.copy(), self._ws.Q.copy()

    def overridden(self) -> list[str]:
        """The matrices that the last prediction or update had in place of the model's."""
        found = 0
        for part in (self, *self.sensors):
            found |= int(part._ws.overridden & part._ws.stale)
        return [name for name in "FQHR" if found & intake.OVERRIDES[name]]

    # Series.

    def compile_backward_step(self) -> None:
        """Add the smoother's step to any code that was specialised for the model."""
        if self.workspace._code:
            self.workspace._code.compile_smoother()

    def smooth_rows(self, rows: int, inputs: Inputs, stacks: Smoothed, at_the_end: bool) -> int:
        """Smooth, and return how many rows at the start were not taken."""
        self.compile_backward_step()
        return self._run(series_loop(self.spec, backward=True), rows, inputs, stacks, at_the_end)

    def book_smoothing(self, other: "Handle") -> None:
        """Count all the arithmetic of another filter as that of this one's smoother."""
        if (accounts := other.accounts()) is not None:
            self._ws.accounts[SMOOTH] += accounts.sum(axis=0)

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


class SensorHandle(Handle):
    """The handle on one of several sensors. Calls go through that of their filter."""

    def __init__(self, workspace: Workspace, owner: Handle) -> None:
        super().__init__(workspace)
        self._owner = ref(owner)

    def set_matrices(self, H: Matrix, R: Matrix) -> None:
        """Take in checked matrices, with R as it is held."""
        ws = self._ws
        ws.model.H[...], ws.model.R[...], ws.model.rows, ws.rows = H, R, len(H), len(H)
        ws.stale, ws.outcome, ws.gate = intake.SENSOR, NO_UPDATE, np.inf

    def get(self, request: int) -> Matrix:
        """A result of the last update of this sensor."""
        owner: Any = self._owner()
        sensing = owner._ws.sensing
        last, sensing.last = sensing.last, self.spec.place - 1
        found: Matrix = owner.get(request)
        sensing.last = last
        return found

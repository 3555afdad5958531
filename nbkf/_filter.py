"""The filter as Python sees it."""

from copy import deepcopy
from math import inf, nan
from typing import Any, Self

import numpy as np

from . import _series, _steady_state
from ._arrays import Array, ArrayLike, checked, finite, flag, numbers_of, positive, snapshot
from ._covariance import Noise
from ._engine import Engine, start_engine
from ._flops import Flops, check_counted, read_flops
from ._gaps import excuse
from ._methods import check_model, specify
from ._model import Model
from ._series import Estimates
from ._spectrum import decompose
from ._timing import Timing, deadline_of, read_timing
from .kernels import _likelihood
from .kernels._access import COVARIANCE, EXPLAIN, LOAD, MEAN, SPECTRUM, STORE
from .kernels._status import BAD_INPUT, BREAKDOWN, OK
from .kernels._step import BOTH, NO_UPDATE, ONLY_PREDICT, ONLY_UPDATE
from .kernels._workspace import Spec, Workspace


class Filter:
    """A Kalman filter on a preallocated workspace.

    `x0` and `P0` describe the state before the first prediction. `max_measurements` makes room
    for an H with more rows than the model's. With `timed`, each step's time is recorded, and
    those over `deadline_ns` are counted. With `counted`, its arithmetic is. Further keywords
    are options of the method. Building a filter compiles its steps.
    """

    __slots__ = ("__weakref__", "_address", "_advance", "_engine", "_initial", "_model", "_ws")

    def __init__(
        self,
        model: Model,
        x0: ArrayLike,
        P0: ArrayLike,
        method: str = "sqrt",
        dtype: Any = np.float64,
        timed: bool = False,
        counted: bool = False,
        *,
        max_measurements: int | None = None,
        deadline_ns: float | None = None,
        **options: Any,
    ) -> None:
        spec = specify(model, method, dtype, max_measurements, options)
        spec = spec._replace(timed=flag("timed", timed), counted=check_counted(counted))
        self._begin(spec, model, x0, P0, deadline_of(deadline_ns, timed), {})

    @classmethod
    def steady_state(
        cls,
        model: Model,
        x0: ArrayLike,
        dtype: Any = np.float64,
        timed: bool = False,
        counted: bool = False,
        *,
        dt: float | None = None,
        deadline_ns: float | None = None,
    ) -> Self:
        """A filter with the gain that the model settles on, whose steps move only the estimate.

        It takes no other matrices and no missing measurements. A continuous model is
        discretised once, for `dt`.
        """
        model = _steady_state.discretised(check_model(model), dt)
        spec = specify(model, "kf", dtype, None, {})._replace(
            method="steady-state", timed=flag("timed", timed), counted=check_counted(counted)
        )
        kf = cls.__new__(cls)
        kf._begin(spec, model, x0, 1, deadline_of(deadline_ns, timed), _steady_state.solve(model))
        return kf

    @classmethod
    def _of(cls, spec: Spec, model: Model, x0: ArrayLike, P0: ArrayLike) -> Self:
        """A filter for a specification that has been checked."""
        kf = cls.__new__(cls)
        kf._begin(spec, model, x0, P0, deadline_of(None, False), {})
        return kf

    def _begin(
        self, spec: Spec, model: Model, x0: Any, P0: Any, deadline: int, solution: dict[str, Array]
    ) -> None:
        engine = start_engine(spec, model, x0, P0)
        engine.ws.timing.deadline = deadline
        for name, matrix in solution.items():
            getattr(engine.ws.model, name)[...] = finite("the steady state", matrix, engine.dtype)
        self.__setstate__((model, engine, engine.workspace._memory.tobytes()))

    def __getstate__(self) -> tuple[Model, Engine, bytes]:
        return self._model, self._engine, self._initial

    def __setstate__(self, state: tuple[Model, Engine, bytes]) -> None:
        self._model, self._engine, self._initial = state
        # A step is short enough for each attribute lookup to show.
        self._advance, self._address = self._engine.advance, self._engine.address
        self._ws = self._engine.ws

    def step(
        self, z: ArrayLike | None, u: ArrayLike | None = None, dt: float | None = None
    ) -> None:
        """Predict with the control u, then update with z. NaN in z is missing, as is None."""
        if status := self._advance(self._address, z, u, dt, BOTH):
            self._settle(status, z, u, dt, BOTH)

    def predict(
        self,
        u: ArrayLike | None = None,
        *,
        dt: float | None = None,
        F: ArrayLike | None = None,
        Q: ArrayLike | None = None,
        x: ArrayLike | None = None,
    ) -> None:
        """Advance one step. F and Q hold for this call alone.

        An extended filter passes its predicted state as `x`, with its Jacobian as F.
        """
        if F is None and Q is None and x is None:
            if status := self._advance(self._address, None, u, dt, ONLY_PREDICT):
                self._settle(status, None, u, dt, ONLY_PREDICT)
            return
        engine, ws = self._engine, self._ws
        changes = engine.dynamics(F, Q)
        if x is not None:
            ws.moved[0] = checked("x", x, (ws.n,), engine.dtype)
        usual = engine.read(changes)
        try:
            engine.write(changes)
            ws.moved_given = x is not None
            self.predict(u, dt=dt)
        finally:
            engine.write(usual)
            ws.moved_given = False

    def update(
        self,
        z: ArrayLike | None,
        *,
        H: ArrayLike | None = None,
        R: ArrayLike | None = None,
        expected: ArrayLike | None = None,
        gate: float | None = None,
        gain: ArrayLike | None = None,
    ) -> bool:
        """Take in a measurement. H and R hold for this call alone.

        An extended filter passes h(x) as `expected`, with its Jacobian as H. Returns False, and
        keeps the estimate, if the normalised innovation squared exceeds `gate`. "v-lambda" can
        apply the caller's own `gain`, and P then accounts for its being suboptimal.
        """
        if H is None and R is None and expected is None and gate is None and gain is None:
            status = self._advance(self._address, z, None, None, ONLY_UPDATE)
            return not status or self._settle(status, z, None, None, ONLY_UPDATE)
        engine, ws = self._engine, self._ws
        if H is not None or R is not None or expected is not None:
            count = ws.model.rows if H is None else max(1, numbers_of("H", H).size // ws.n)
            H, R, expected = excuse(z, int(count), H, R, expected)
        changes = engine.sensor(H, R)
        threshold = inf if gate is None else engine.threshold(positive("gate", gate, zero=True))
        rows = int(ws.model.rows) if H is None else len(changes["H"])
        K = None if gain is None else self._checked_gain(gain, rows)
        if expected is not None:
            ws.expected[0, :rows] = checked("expected", expected, (rows,), engine.dtype)
        usual = engine.read(changes)
        try:
            engine.write(changes)
            ws.gate, ws.expected_given = threshold, expected is not None
            if K is not None:
                ws.work.gain_given, ws.work.own_gain[:rows] = True, K.T
            return self.update(z)
        finally:
            engine.write(usual)
            ws.gate, ws.expected_given = inf, False
            if K is not None:
                ws.work.gain_given = False

    def _checked_gain(self, gain: ArrayLike, rows: int) -> Array:
        if not hasattr(self._ws.work, "own_gain"):
            able = "v-lambda" in self._engine.origin.methods()
            needed = "method 'v-lambda'" if able else "a regular model, and a method that takes one"
            raise ValueError(f"gain needs {needed}, not {self.method!r}")
        if np.isnan(self.x).any():
            raise ValueError("gain needs an estimate that the data have determined")
        return checked("gain", gain, (self._ws.n, rows), self.dtype)

    def _settle(self, status: int, z: Any, u: Any, dt: Any, verb: int) -> bool:
        """Finish a step that did not return OK at once. The kernel reads only plain arrays."""
        engine = self._engine
        if status == BAD_INPUT:
            if z is not None:
                z = checked("z", z, (int(self._ws.model.rows),), engine.dtype, missing=True)
            if verb != ONLY_PREDICT:
                engine.refuse_gaps_if_fixed(z)
            step = None if verb == ONLY_UPDATE else engine.interval(dt)
            status = self._advance(self._address, z, engine.control(u), step, verb)
            assert status != BAD_INPUT
        if status == BREAKDOWN:
            raise engine.breakdown()
        return status == OK

    def run(
        self,
        z: ArrayLike,
        u: ArrayLike | None = None,
        *,
        first: str = "predict",
        dt: ArrayLike | None = None,
        F: ArrayLike | None = None,
        Q: ArrayLike | None = None,
        H: ArrayLike | None = None,
        R: ArrayLike | None = None,
        gate: ArrayLike | None = None,
        keep: str = "all",
    ) -> Estimates:
        """Filter the rows of z, and advance the filter to the last.

        With `first="update"`, row 0 has no prediction. u, F, Q, H and R have a leading time
        axis. `keep` is "all", "x" or "loglik". Bad input or Ctrl-C leaves the filter as it was.
        """
        series = _series.Series(self._engine, z, u, dt, first, F, Q, H, R, gate)
        return _series.estimate(self._engine, series, keep, smooth=False)

    def smooth(
        self,
        z: ArrayLike,
        u: ArrayLike | None = None,
        *,
        first: str = "predict",
        dt: ArrayLike | None = None,
        F: ArrayLike | None = None,
        Q: ArrayLike | None = None,
        H: ArrayLike | None = None,
        R: ArrayLike | None = None,
        gate: ArrayLike | None = None,
        keep: str = "all",
    ) -> Estimates:
        """Like `run`, but each x and P is conditioned on all the rows of z."""
        series = _series.Series(self._engine, z, u, dt, first, F, Q, H, R, gate)
        return _series.estimate(self._engine, series, keep, smooth=True)

    def _plain(self, request: int) -> Any:
        self._engine.access(self._address, request)
        return self._ws.plain

    @property
    def x(self) -> Array:
        """The estimate, of shape (n,)."""
        return snapshot(self._engine.read_out(MEAN).x[0])

    @x.setter
    def x(self, x: ArrayLike) -> None:
        new = checked("x", x, (self._ws.n,), self.dtype)
        self._plain(STORE).x[0] = new
        self._plain(LOAD)

    @property
    def P(self) -> Array:
        """The covariance of the estimate, of shape (n, n)."""
        return snapshot(self._engine.read_out(COVARIANCE).P)

    @P.setter
    def P(self, P: ArrayLike) -> None:
        self._engine.refuse_if_fixed(P=P)
        new = Noise("P", P, self._ws.n)
        self._engine.check_noise("P", "P", new.factor[np.newaxis])
        self._plain(STORE)
        self._engine.load(new)

    def _spectrum(self) -> tuple[Array, Array]:
        if self._ws.spectral:
            plain = self._engine.read_out(SPECTRUM)
            return plain.x[0, ::-1] ** 2, plain.P[::-1].T
        plain = self._engine.read_out(COVARIANCE)
        return decompose(plain.P, plain.M, self._engine.form)

    @property
    def eigenvalues(self) -> Array:
        """The eigenvalues of P, ascending. "v-lambda" gives infinity for what is still unknown."""
        return snapshot(self._spectrum()[0])

    @property
    def eigenvectors(self) -> Array:
        """The eigenvectors of P as columns, in the order of `eigenvalues`."""
        return snapshot(self._spectrum()[1])

    def _measured(self) -> Array:
        """Which entries of the last z were there."""
        ws = self._ws
        present: Array = ws.present[0, : ws.rows or ws.model.rows] != 0
        present &= ws.outcome != NO_UPDATE
        return present

    @property
    def innovation(self) -> Array:
        """z less its prediction in the last update, with NaN where z was missing."""
        present = self._measured()
        return snapshot(np.where(present, self._ws.innovation[0, : len(present)], nan))

    @property
    def innovation_cov(self) -> Array:
        """The covariance of `innovation`, with NaN where z was missing."""
        present = self._measured()
        S = self._engine.read_out(EXPLAIN).S[: len(present), : len(present)]
        return snapshot(np.where(np.outer(present, present), S, nan))

    @property
    def gain(self) -> Array:
        """The gain of the last update, of shape (n, m), with 0 where z was missing or refused."""
        used = self._measured() & (self._ws.outcome == OK)
        return snapshot(np.where(used, self._engine.read_out(EXPLAIN).Kt[: len(used)].T, 0))

    @property
    def nis(self) -> float:
        """The normalised innovation squared of the last update, or NaN if z was missing."""
        return nan if self._ws.outcome == NO_UPDATE else float(self._ws.nis)

    @property
    def loglik(self) -> float:
        """The log-likelihood of all measurements taken in."""
        return _likelihood.total(self._ws.likelihood)

    @property
    def timing(self) -> Timing | None:
        """The step times so far, or None unless the filter is `timed`."""
        return read_timing(self._ws.timing) if self._ws.timed else None

    @property
    def flops(self) -> Flops | None:
        """The arithmetic executed so far, or None unless the filter is `counted`."""
        return read_flops(self._ws) if self._ws.counted else None

    @property
    def workspace(self) -> Workspace:
        """What the functions of `nbkf.kernels` take in compiled code."""
        return self._engine.workspace

    @property
    def model(self) -> Model:
        return self._model

    @property
    def method(self) -> str:
        return self._engine.spec.method

    @property
    def dtype(self) -> np.dtype[Any]:
        return self._engine.dtype

    def reset(self) -> None:
        """Return to the filter as it was built."""
        self.workspace._memory[:] = np.frombuffer(self._initial, np.uint8)

    def copy(self) -> Self:
        """An independent filter in the same state."""
        return deepcopy(self)

    __copy__ = copy

    def __repr__(self) -> str:
        return f"<Filter {self.method!r} in {self.dtype}, after {self._ws.steps} updates>"

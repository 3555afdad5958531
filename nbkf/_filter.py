"""The filter as Python sees it."""

from copy import deepcopy
from math import inf, nan
from typing import Any, Self

import numpy as np

from . import _series
from ._arrays import (
    Array,
    ArrayLike,
    checked,
    flag,
    positive,
    snapshot,
)
from ._covariance import Noise
from ._engine import Engine, start_engine
from ._flops import Flops, read_flops
from ._methods import specify
from ._model import Model
from ._series import Estimates
from ._timing import Timing, read_timing
from .kernels import _likelihood
from .kernels._access import COVARIANCE, EXPLAIN, LOAD, STORE
from .kernels._compiler import entry
from .kernels._status import BAD_INPUT, BREAKDOWN, OK
from .kernels._step import NO_UPDATE
from .kernels._workspace import Workspace

_NEVER = 2**62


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
        spec = spec._replace(timed=flag("timed", timed), counted=flag("counted", counted))
        if deadline_ns is not None and not timed:
            raise ValueError("deadline_ns needs timed=True")
        if counted and not entry.JIT:
            raise ValueError("counted=True needs the compiler, but NUMBA_DISABLE_JIT is set")
        deadline = inf if deadline_ns is None else positive("deadline_ns", deadline_ns, zero=True)
        engine = start_engine(spec, model, x0, P0)
        engine.ws.timing.deadline = int(min(deadline, _NEVER))
        self.__setstate__((model, engine, engine.workspace._memory.tobytes()))

    def __getstate__(self) -> tuple[Model, Engine, bytes]:
        return self._model, self._engine, self._initial

    def __setstate__(self, state: tuple[Model, Engine, bytes]) -> None:
        self._model, self._engine, self._initial = state
        # A step is short enough for each attribute lookup to show.
        self._advance, self._address = self._engine.advance, self._engine.address
        self._ws = self._engine.ws

    def step(self, z: ArrayLike | None, u: ArrayLike | None = None) -> None:
        """Predict with the control u, then update with z. NaN in z is missing, as is None."""
        if status := self._advance(self._address, z, u, True, True):
            self._settle(status, z, u, True, True)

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
        if dt is None and F is None and Q is None and x is None:
            if status := self._advance(self._address, None, u, True, False):
                self._settle(status, None, u, True, False)
            return
        engine, ws = self._engine, self._ws
        engine.refuse_dt(dt)
        changes = engine.dynamics(F, Q)
        if x is not None:
            ws.moved[0] = checked("x", x, (ws.n,), engine.dtype)
        usual = engine.read(changes)
        try:
            engine.write(changes)
            ws.moved_given = x is not None
            self.predict(u)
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
    ) -> bool:
        """Take in a measurement. H and R hold for this call alone.

        An extended filter passes h(x) as `expected`, with its Jacobian as H. Returns False, and
        keeps the estimate, if the normalised innovation squared exceeds `gate`.
        """
        if H is None and R is None and expected is None and gate is None:
            status = self._advance(self._address, z, None, False, True)
            return not status or self._settle(status, z, None, False, True)
        engine, ws = self._engine, self._ws
        changes = engine.sensor(H, R)
        threshold = inf if gate is None else engine.threshold(positive("gate", gate, zero=True))
        if expected is not None:
            rows = ws.model.rows if H is None else len(changes["H"])
            ws.expected[0, :rows] = checked("expected", expected, (int(rows),), engine.dtype)
        usual = engine.read(changes)
        try:
            engine.write(changes)
            ws.gate, ws.expected_given = threshold, expected is not None
            return self.update(z)
        finally:
            engine.write(usual)
            ws.gate, ws.expected_given = inf, False

    def _settle(self, status: int, z: Any, u: Any, predicting: bool, updating: bool) -> bool:
        """Finish a step that did not return OK at once. The kernel reads only plain arrays."""
        engine = self._engine
        if status == BAD_INPUT:
            if z is not None:
                z = checked("z", z, (int(self._ws.model.rows),), engine.dtype, missing=True)
            status = self._advance(self._address, z, engine.control(u), predicting, updating)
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
        series = _series.Series(self._engine, z, u, dt, F, Q, H, R, gate)
        return _series.estimate(self._engine, series, first, keep, smooth=False)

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
        series = _series.Series(self._engine, z, u, dt, F, Q, H, R, gate)
        return _series.estimate(self._engine, series, first, keep, smooth=True)

    def _plain(self, request: int) -> Any:
        self._engine.access(self._address, request)
        return self._ws.plain

    @property
    def x(self) -> Array:
        """The estimate, of shape (n,)."""
        return snapshot(self._plain(STORE).x[0])

    @x.setter
    def x(self, x: ArrayLike) -> None:
        new = checked("x", x, (self._ws.n,), self.dtype)
        self._plain(STORE).x[0] = new
        self._plain(LOAD)

    @property
    def P(self) -> Array:
        """The covariance of the estimate, of shape (n, n)."""
        return snapshot(self._plain(COVARIANCE).P)

    @P.setter
    def P(self, P: ArrayLike) -> None:
        new = self._engine.taken(Noise("P", P, self._ws.n))
        self._plain(STORE).M[...] = new
        self._plain(LOAD)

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
        S = self._plain(EXPLAIN).S[: len(present), : len(present)]
        return snapshot(np.where(np.outer(present, present), S, nan))

    @property
    def gain(self) -> Array:
        """The gain of the last update, of shape (n, m), with 0 where z was missing or refused."""
        used = self._measured() & (self._ws.outcome == OK)
        return snapshot(np.where(used, self._plain(EXPLAIN).Kt[: len(used)].T, 0))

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

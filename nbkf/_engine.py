"""A workspace with its compiled functions, and the writing of checked values into it."""

from collections.abc import Iterator
from contextlib import contextmanager
from copy import copy
from functools import cached_property
from math import inf
from threading import Thread
from typing import Any

import numpy as np

from ._arrays import Array, ArrayLike, checked, finite, matrix, positive
from ._covariance import Noise
from ._errors import NumericalError, breakdown
from ._methods import Start, check_start, singular_spread
from ._model import Model, check_biases
from .kernels import _access, _entries, _helper, _likelihood
from .kernels._compiler import entry
from .kernels._filters import METHODS
from .kernels._flops import OTHER
from .kernels._step import NO_UPDATE
from .kernels._workspace import Spec, Workspace

_ESTIMATE, _IN_USE = ("state", "prior"), ("model", "screen")
# The flag that announces a change to each matrix of the model.
_STALE = {"F": "stale_transition", "Q": "stale_noise", "H": "stale_sensor", "R": "stale_sensor"}


def input_type(spec: Spec) -> np.dtype[Any]:
    """The float type of a workspace, which for double-double numbers is float64."""
    return np.zeros(0, spec.dtype).real.dtype


def start_engine(spec: Spec, model: Model, x0: ArrayLike, P0: ArrayLike) -> "Engine":
    """Check the start, compile, and fill a new workspace."""
    n = spec.sizes.n
    x0, start = checked("x0", x0, (n,), input_type(spec)), check_start(spec.method, model, P0)
    engine = Engine(Workspace(spec), start)
    engine.start(start, x0)
    return engine


class Engine:
    def __init__(self, workspace: Workspace, origin: Start) -> None:
        self.workspace, self.origin = workspace, origin
        self.spec: Spec = workspace._spec
        self.ws = workspace._fields
        self.address = workspace._argument
        self.dtype = input_type(self.spec)
        self.form = METHODS[self.spec.method].form
        self.continuous: bool = self.spec.sizes.continuous
        self.advance = _entries.stepper(workspace)
        self.access = _entries.accessor(workspace)
        _entries.factoriser()  # so that the first Q or R of a call does not stall

    def __reduce__(self) -> tuple[Any, ...]:
        return Engine, (self.workspace, self.origin)

    # The loops over a series compile on first use.
    @cached_property
    def filter_rows(self) -> _entries.Entry:
        return _entries.series_filter(self.workspace)

    @cached_property
    def smooth_rows(self) -> _entries.Entry:
        return _entries.series_smoother(self.workspace)

    @cached_property
    def _mirror(self) -> Workspace:
        mirror = copy(self.workspace)
        mirror._fields.tally[...] = 0
        return mirror

    def read_out(self, request: int) -> Any:
        """Form what a user reads in a copy, since another thread may be using the scratch."""
        mirror, workspace = self._mirror, self.workspace
        span = workspace._span(*_IN_USE if request == _access.EXPLAIN else _ESTIMATE)
        mirror._memory[span] = workspace._memory[span]
        self.access(mirror._argument, request)
        if self.spec.counted:
            self.ws.accounts[OTHER] += mirror._fields.tally[0]
            mirror._fields.tally[...] = 0
        return mirror._fields.plain

    def start(self, origin: Start, x0: Array) -> None:
        ws, (model, P0), self.origin = self.ws, origin, origin
        for name, given in (("B", model.B), ("G", model.G)):
            if given is not None:
                getattr(ws.model, f"{name}t")[...] = finite(name, given, self.dtype).T
        F, H = finite("F", model.F, self.dtype), finite("H", model.H, self.dtype)
        self.write({"F": F, "Q": self.noise("Q", model._Q), "H": H, "R": self.noise("R", model._R)})
        ws.gate, ws.outcome = inf, NO_UPDATE
        _likelihood.clear(ws.likelihood)
        ws.plain.x[0] = x0
        self.load(P0)
        ws.tally[...] = 0

    def load(self, P: Noise | None) -> None:
        """Make plain.x with this covariance the estimate. None is knowing nothing."""
        M = self.ws.plain.M
        if P is None:
            self.access(self.address, _access.FORGET)
        elif self.form.inverse:
            M[...] = finite(f"the inverse of {P.name}", P.inverse_factor(), self.dtype)
        else:
            M[...] = P.as_taken(self.form.factored, self.dtype)
        self.access(self.address, _access.RESTART)

    def factored(self, what: str) -> bool:
        """Whether the workspace takes "Q" or "R" as a factor. A spectral density never is one."""
        return self.form.factored and not (what == "Q" and self.continuous)

    def check_noise(
        self, what: str, name: str, factors: Array, first_row: int | None = None
    ) -> None:
        """Refuse a stack of factors of "Q", "R" or "P" if the method cannot invert one."""
        if not getattr(self.ws.inverts, what) or (what == "Q" and self.continuous):
            return
        G = self.ws.model.Gt.T.real if what == "Q" and self.ws.noises else None
        if (singular := singular_spread(factors, G)).any():
            row = "" if first_row is None else f"row {first_row + int(singular.argmax())} of "
            name = row + name + ", as G Q Gᵀ," * (G is not None)
            raise self.origin.singular_error(self.spec.method, name, what)

    def noise(self, what: str, noise: Noise) -> Array:
        self.check_noise(what, noise.name, noise.factor[np.newaxis])
        return noise.as_taken(self.factored(what), self.dtype)

    def write(self, matrices: dict[str, Array]) -> None:
        """Replace matrices of the model. H and R may have fewer rows than there is room for."""
        ws = self.ws
        for name, new in matrices.items():
            field = getattr(ws.model, name)
            if new.shape == field.shape:
                field[...] = new
            else:
                field[...] = 0
                field[: new.shape[0], : new.shape[1]] = new
            setattr(ws, _STALE[name], 1)
        if "H" in matrices:
            ws.model.rows = len(matrices["H"])

    def read(self, names: Any) -> dict[str, Array]:
        """Copies of matrices of the model, which `write` puts back."""
        model = self.ws.model
        return {
            name: (model.H[: model.rows] if name == "H" else getattr(model, name)).copy()
            for name in names
        }

    def refuse_if_fixed(self, **given: Any) -> None:
        for name, value in given.items():
            if value is not None and self.ws.method.fixed:
                raise ValueError(f"{name} cannot be given to a steady-state filter")

    def refuse_gaps_if_fixed(self, z: Array | None, first_row: int | None = None) -> None:
        if self.ws.method.fixed and (z is None or np.isnan(z).any()):
            row = (
                ""
                if first_row is None or z is None
                else f"row {first_row + np.argwhere(np.isnan(z))[0, 0]} of "
            )
            raise ValueError(
                f"{row}z is missing or has NaN, but a steady-state gain holds only without gaps; "
                "use an ordinary filter, or coast with predict()"
            )

    def dynamics(self, F: ArrayLike | None, Q: ArrayLike | None) -> dict[str, Array]:
        """Check the matrices given for one prediction."""
        ws, changes = self.ws, {}
        self.refuse_if_fixed(F=F, Q=Q)
        if F is not None:
            changes["F"] = checked("F", F, (ws.n, ws.n), self.dtype)
            check_biases("F", changes["F"], ws.biases, self.continuous)
        if Q is not None:
            changes["Q"] = self.noise("Q", Noise("Q", Q, len(ws.model.Q)))
        return changes

    def sensor(self, H: ArrayLike | None, R: ArrayLike | None) -> dict[str, Array]:
        """Check the matrices given for one update."""
        changes, rows = {}, self.ws.model.rows
        self.refuse_if_fixed(H=H, R=R)
        if H is not None:
            changes["H"] = finite("H", matrix("H", H, columns=self.ws.n), self.dtype)
            rows = len(changes["H"])
            self.check_rows(rows, R is not None)
        if R is not None:
            changes["R"] = self.noise("R", Noise("R", R, rows))
        return changes

    def check_rows(self, rows: int, with_R: bool) -> None:
        ws = self.ws
        if not 1 <= rows <= ws.m:
            raise ValueError(
                f"H must have from 1 to {ws.m} rows, but has {rows}; "
                "build the filter with max_measurements= to allow more"
            )
        if rows != ws.model.rows and not with_R:
            raise ValueError(
                f"H has {rows} rows and the model's R has {ws.model.rows}, so R must be given too"
            )

    def control(self, u: ArrayLike | None) -> Array | None:
        if u is None:
            return None
        self.need_controls()
        return checked("u", u, (self.ws.controls,), self.dtype)

    def need_controls(self) -> None:
        if not self.ws.controls:
            raise ValueError("u was given, but the model has no B")

    def threshold(self, gate: float) -> float:
        return gate if gate < 1e38 or self.dtype == np.float64 else inf

    def check_dt_given(self, dt: Any) -> None:
        if dt is not None and not self.continuous:
            raise ValueError("dt was given, but the model is not a ContinuousModel")
        if dt is None and self.continuous:
            raise ValueError("dt must be given, since the model is a ContinuousModel")

    def interval(self, dt: Any) -> float | None:
        self.check_dt_given(dt)
        if dt is None:
            return None
        return positive("dt", float(checked("dt", dt, (), self.dtype)), zero=True)

    @contextmanager
    def second_thread(self) -> Iterator[None]:
        """Run the method's helper meanwhile, if `threads=2` was asked for and can be had."""
        if not dict(self.spec.options).get("threads") or self.spec.counted or not entry.JIT:
            yield
            return
        mailbox = self.ws.mailbox.slot
        thread = Thread(target=_entries.helper(self.workspace), args=(self.address,))
        try:
            mailbox[0, 0] = _helper.IDLE
            thread.start()
            yield
        finally:
            mailbox[0, 0] = _helper.STOP
            if thread.ident is not None:
                thread.join()
            mailbox[0, 0] = _helper.ALONE

    def breakdown(self, row: int | None = None) -> NumericalError:
        ws = self.ws
        return breakdown(self.spec, self.origin.methods(), int(ws.cause), int(ws.steps), row)

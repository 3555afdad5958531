"""Tracing each call for a pattern, and proving which zeros of the covariance last."""

from collections.abc import Callable, Iterable
from functools import cached_property, partial

import numpy as np

from .._jit.accounts import OTHER, charge
from .._model import specialised as special
from .._model.continuous import sum_series, take_density, take_sums
from .._model.intake import DYNAMICS, OVERRIDE_EXPECTED, OVERRIDE_X
from .._model.prepare import blank_missing, refresh_dynamics, weigh_sensors
from .._model.specialised import EXTENDED, GAPS, MEASURES, PREDICTS, VERIFY
from .._model.status import OK, SOUND
from .._model.table import SENSE
from .._run.access import read_covariance
from .._run.move import move
from .._run.smoothing import pass_back, smooth_row
from .._run.spec import Spec
from .._run.workspace import fields_of
from ..linalg import fill
from .functions import Evaluator
from .graph import needed
from .llvm import Place, Procedure
from .pattern import FREE, matrices_of
from .workspace import Known, SymbolicWorkspace, sampled

STEP = PREDICTS + MEASURES
_DERIVED = ("F", "Q", "Bt")


def _scalar(sample: float) -> Known:
    return Known(np.full((1, 1), sample), np.zeros((1, 1), bool))


class Tracer:
    """`known` is what specialised code may rely on, by field.

    With `in_strips`, P counts as dense, and its products fill vectors.
    """

    def __init__(self, spec: Spec, pattern: bytes, in_strips: bool = False) -> None:
        self.in_strips = in_strips
        self.spec, self.symmetric = spec, not spec.method.form.factored
        self.known = {"gate": _scalar(np.inf), "dt": _scalar(0.1)}
        self.state = [name for name in fields_of(spec) if name.startswith("state.")]
        self.mean = "point" if spec.has_point else "x"
        codes = matrices_of(spec, pattern)
        if in_strips:
            codes["state.P"] = np.full_like(codes["state.P"], FREE)
        for name, A in codes.items():
            density = name == "model.Q" and spec.sizes.continuous
            covariance = name in ("model.Q", "model.R", "model.C") and self.symmetric
            self.known[name] = sampled(A, A != FREE, density or covariance)
        self.dynamics, self.sensing = list(_DERIVED), ["model.H", "model.R"]
        self.usual = self._derive()
        self._start(codes)
        self._traced: dict[int, SymbolicWorkspace | None] = {}

    def _workspace(self, known: dict[str, Known]) -> SymbolicWorkspace:
        return SymbolicWorkspace(self.spec, known)

    def symbolic(self, **integers: Known) -> SymbolicWorkspace:
        symbolic = self._workspace(self.known | integers)
        symbolic.graph.writes = [] if self.in_strips else None
        if self.spec.functions:
            symbolic.ws.evaluator = Evaluator(symbolic)
        if self.spec.sizes.iterated:  # usually each step is taken in full
            symbolic.ws.descent.at_most = symbolic.graph.assume_at_most
            symbolic.ws.descent.stops_early = False
        return symbolic

    def _discretise(self, symbolic: SymbolicWorkspace) -> bool:
        """Returns whether the result is exact for any dt."""
        ws = symbolic.ws
        ended = sum_series(ws, ws.Bt, ws.dt)
        symbolic.graph.guards.clear()  # they ask whether a sum could have ended sooner
        take_sums(ws, ws.Ft, ws.Q)
        ws.last_dt = ws.dt
        return ended

    def _derive(self) -> bool:
        """Find the pattern of what the methods read. Returns False for an exact sensor."""
        symbolic = self.symbolic()
        ws = symbolic.ws
        if ws.continuous:
            take_density(ws)
            self.known["time.Ft"] = symbolic.read("time.Ft")
            self.known["time.density"] = symbolic.read("time.density", symmetric=True)
            self.dynamics += ["time.Ft", "time.density", "model.Bt"]
            self._discretise(symbolic)
        else:
            ws.stale = DYNAMICS
            refresh_dynamics(ws)
        self.known |= {
            name: symbolic.read(name, name == "Q" and self.symmetric) for name in _DERIVED
        }
        if ws.nonlinear and ws.varies.noise:  # a step relies only on what it does not compute
            noises = {"model.Q": ws.varies.Q, "model.Gt": ws.varies.G, "model.C": ws.varies.C}
            self.dynamics = [name for name, computed in noises.items() if not computed]
        elif ws.nonlinear:
            self.dynamics = ["Q"]
        if not (ws.screened and ws.measures):
            return True
        if ws.nonlinear:
            self.sensing = ["model.R"] * (not ws.varies.R)
            ws.evaluator(SENSE)
            return all(ws.model.R[j, j].sample > 0 for j in range(ws.m))
        weigh_sensors(ws)
        self.known["roundoff_weights"] = symbolic.read("roundoff_weights")
        self.sensing.append("roundoff_weights")
        return bool(np.isfinite(self.known["roundoff_weights"].values).all())

    def _start(self, codes: dict[str, np.ndarray]) -> None:
        """The state is free where the prior is not 0, but for what the form itself fixes."""
        symbolic = self.symbolic()
        ws = symbolic.ws
        M, variances = ws.readout.M, ws.readout.M.diagonal().copy()
        fill(M, 0)
        for i in range(ws.n):
            M[i, i] = variances[i]
        ws.method.form.load(ws, ws.state, ws.readout.x, M)
        for name in self.state:
            self.known[name] = base = symbolic.read(name)
            if name in codes:
                fixed = base.fixed & ((base.values != 0) | (codes[name] == 0))
                symmetric = self.symmetric and name not in ("state.x", "state.point")
                self.known[name] = sampled(base.values, fixed, symmetric)
        if ws.has_point:  # the error of the estimate
            self.known["state.x"] = Known(np.zeros((1, ws.n)), np.ones((1, ws.n), bool))

    def loosen(self, found: Callable[[str], Known], names: Iterable[str]) -> bool:
        """Free the constants that did not last, and return whether there were any."""
        changed, fields = False, fields_of(self.spec)
        for name in (name for name in names if fields[name][1].slot.kind != "integer"):
            old, new = self.known[name], found(name)
            fixed = old.fixed & new.fixed & (old.values == new.values)
            if (fixed != old.fixed).any():
                self.known[name], changed = sampled(old.values, fixed, old.symmetric), True
                self._traced.clear()
        return changed

    def _closed(
        self, run: Callable[[], SymbolicWorkspace | None], names: list[str]
    ) -> SymbolicWorkspace | None:
        """Trace until the pattern of these fields is a fixed point."""
        symbolic = run()
        while symbolic and self.loosen(symbolic.read, names):
            symbolic = run()
        return symbolic

    def _move(self, entry: int, **integers: Known) -> SymbolicWorkspace | None:
        symbolic = self.symbolic(**integers)
        ws = symbolic.ws
        ws.overrides = OVERRIDE_X | OVERRIDE_EXPECTED if entry & EXTENDED else 0
        if entry & MEASURES and not ws.in_lanes:
            ws.measured = ws.m - bool(entry & GAPS)
            if not entry & GAPS:
                fill(ws.present, 1)
            if not ws.nonlinear:
                blank_missing(ws)
            charge(ws, OTHER)
        return symbolic if move(ws, bool(entry & PREDICTS), bool(entry & MEASURES)) == OK else None

    @cached_property
    def _phases(self) -> list[dict[str, Known]]:
        """The state's integers before a lone update, and before a prediction."""
        names = [name for name in self.state if self.symbolic().is_integer(name)]
        symbolics = (self._move(entry) if names else None for entry in (PREDICTS, STEP))
        return [
            {name: symbolic.read(name) for name in names} if symbolic else {}
            for symbolic in symbolics
        ]

    def traced(self, entry: int) -> SymbolicWorkspace | None:
        """A move, if it goes its usual way. The state's pattern is loosened to hold after it."""
        if entry not in self._traced:
            run = partial(self._move, entry, **self._phases[entry & PREDICTS])
            self._traced[entry] = self._closed(run, self.state)
        return self._traced[entry]

    def close(self, entries: Iterable[int]) -> None:
        """Loosen the state's pattern until all these moves keep it."""
        while waiting := [entry for entry in entries if entry not in self._traced]:
            self.traced(waiting[0])

    def _explaining(self, symbolic: SymbolicWorkspace) -> dict[str, set[Place] | None]:
        """The scratch from which the gain and the innovation covariance are formed on demand."""
        fresh = self.symbolic()
        fresh.ws.method.explain(fresh.ws, fresh.ws.readout.Kt, fresh.ws.readout.S)
        read = {s.place for s in needed([*fresh["readout.Kt"].flat, *fresh["readout.S"].flat])}
        return {
            name: read
            for name, (_, field) in fields_of(self.spec).items()
            if name.startswith("work.")
            and (
                symbolic.is_integer(name)
                or any(
                    symbolic.place(name, *at) in read
                    for at in np.ndindex(field.slot.shape or (1, 1))
                )
            )
        }

    def move(self, entry: int) -> Procedure | None:
        if (symbolic := self.traced(entry)) is None:
            return None
        outputs: dict[str, set[Place] | None] = dict.fromkeys(self.state)
        if entry & MEASURES:
            outputs |= dict.fromkeys(("peak.variance", "pivots", "nis"))
            if symbolic.ws.in_lanes:
                outputs |= dict.fromkeys(
                    f"report.{name}" for name in ("innovation", "nis", "count", "S")
                )
                outputs |= {"present": None} if self.spec.method.form.partial else {}
            else:
                outputs |= {"innovation": None, **self._explaining(symbolic)}
                outputs |= {"first.S": None} if symbolic.ws.refined else {}
        return symbolic.procedure(outputs, filter(symbolic.is_integer, self.state))

    def _publishing(self) -> SymbolicWorkspace:
        symbolic = self.symbolic(**self._phases[PREDICTS])
        read_covariance(symbolic.ws)
        return symbolic

    def verifiers(self) -> dict[int, Procedure]:
        symbolic = self.symbolic()
        parts = {
            special.THE_STATE: [name for name in self.state if not symbolic.is_integer(name)],
            special.THE_DYNAMICS: self.dynamics,
            special.THE_SENSOR: self.sensing,
        }
        return {
            VERIFY + part: Procedure(symbolic.expected(names), lanes=self.spec.lanes)
            for part, names in parts.items()
        }

    def others(self) -> dict[int, Procedure]:
        """Forming P, and discretising where that has a closed form."""
        symbolic, outputs = self._publishing(), dict.fromkeys((f"readout.{self.mean}", "readout.P"))
        integers = filter(symbolic.is_integer, self.state)
        found = {special.PUBLISH: symbolic.procedure(outputs, integers)}
        if self.spec.sizes.continuous and self._discretise(symbolic := self.symbolic()):
            outputs = dict.fromkeys((*_DERIVED, "Ft", "last_dt"))
            found[special.DISCRETISE] = symbolic.procedure(outputs)
        return found

    def smoothing(self) -> Procedure | None:
        """A backward step. The stored rows may be any, so it verifies them itself."""
        stored, names = self._publishing().read("readout.M"), ["readout.M", "smoothed_next.M"]
        self.known |= dict.fromkeys(names, sampled(stored.values, stored.fixed, self.symmetric))

        def run() -> SymbolicWorkspace | None:
            symbolic = self.symbolic()
            cause = smooth_row(symbolic.ws)
            pass_back(symbolic.ws)
            return symbolic if cause == SOUND else None

        if (symbolic := self._closed(run, names[1:])) is None:
            return None
        outputs = (
            f"smoothed_next.{self.mean}",
            "smoothed_next.M",
            f"readout.{self.mean}",
            "readout.P",
        )
        return symbolic.procedure(dict.fromkeys(outputs), names)

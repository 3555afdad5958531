"""The prediction and the update of one model as graphs, with all of its numbers folded in."""

from itertools import groupby, product
from typing import NamedTuple

import numpy as np

from .._jit.layout import Matrix, Struct
from .._model.prepare import blank_missing
from .._model.specialised import MEASURES, PREDICTS
from .._model.status import OK, SOUND
from .._run.step import move
from .._run.workspace import Workspace
from .._trace.functions import Evaluator
from .._trace.graph import RELATIONS, Graph, Guard, Symbol, merge_bounds, needed
from .._trace.pattern import pattern_of
from .._trace.tracer import Tracer
from .._trace.workspace import Known, SymbolicWorkspace, sampled
from . import regular
from .functions import constant, entry_at

Entry = tuple[str, int, int]
_LARGE = 1e8  # a bound above this is only there to catch an overflow


class Trace(NamedTuple):
    """`early` guards come before the gate, and `late` ones after it."""

    symbolic: SymbolicWorkspace
    early: list[Guard]
    late: list[Guard]


def _merged(guards: list[Guard], finite: float) -> list[Guard]:
    """Equal bounds become one. A tight one must not hold for what had a loose one."""

    def bound(guard: Guard) -> float:
        return max((abs(a.sample) for a in guard[1:] if a.is_constant()), default=0)

    tests = [guard for guard in guards if bound(guard) < _LARGE]
    bounds = sorted((guard for guard in guards if bound(guard) >= _LARGE), key=bound)
    groups = (merge_bounds(group, _LARGE, finite) for _, group in groupby(bounds, bound))
    return tests + [guard for group in groups for guard in group]


class _NotingNoises(Evaluator):
    """Notes the correlations that it computes. The way of a full matrix holds if they are 0."""

    def __init__(self, symbolic: SymbolicWorkspace) -> None:
        super().__init__(symbolic)
        self.correlations: set[int] = set()

    def __call__(self, entry: int) -> list[str]:
        names = super().__call__(entry)
        for C in (self.symbolic[name] for name in names if name in ("model.Q", "model.R")):
            self.correlations |= {a.index for (i, j), a in np.ndenumerate(C) if i != j}
        return names


class LeanTracer(Tracer):
    """R must be regular. Each entry of z may be NaN, if there are several."""

    def __init__(self, workspace: Workspace) -> None:
        self._real = workspace._fields
        super().__init__(workspace._spec, pattern_of(workspace._spec, workspace._memory))

    def _derive(self) -> bool:
        model = self._real.model
        for name in model._layout.fields.keys() - {"rows"}:
            self.known[f"model.{name}"] = constant(getattr(model, name))
        return super()._derive()

    def symbolic(self, **integers: Known) -> SymbolicWorkspace:
        symbolic = super().symbolic(**integers)
        symbolic.ws.screened = symbolic.ws.subtracts = False
        if self.spec.functions:
            symbolic.ws.evaluator = _NotingNoises(symbolic)
        return symbolic

    def _blank(self, symbolic: SymbolicWorkspace) -> None:
        """With no likelihood, a blank may keep its own noise if that is independent."""
        ws, R, rows = symbolic.ws, self._real.model.R, int(self._real.model.rows)
        ws.measured = ws.m - bool(np.triu(R, 1).any())
        for j, z in enumerate(ws.z[0]):
            seen, gaps = j < rows, j < rows > 1 and not ws.method.steady_state
            ws.present[0, j] = z.choose_by("==", z, z, 1, 0) if gaps else seen
            ws.z[0, j] = z.choose_by("==", z, z, z, 0) if gaps else z * seen
        if not ws.nonlinear:
            blank_missing(ws)

    def _move(self, entry: int, **integers: Known) -> SymbolicWorkspace | None:
        symbolic, predicting, measuring = (
            self.symbolic(**integers),
            entry & PREDICTS,
            entry & MEASURES,
        )
        ws = symbolic.ws
        if predicting and ws.continuous and not self._discretise(symbolic):
            return None
        if measuring:
            self._blank(symbolic)
        ws.method.form.check = lambda ws, state: SOUND  # which is left to `soundness`
        if move(ws, bool(predicting), bool(measuring)) != OK:
            return None
        if measuring and regular.may_cancel(self._real):
            regular.note_terms(ws, ws.prior)
            return None if regular.above_roundoff(ws) else symbolic
        return symbolic

    def free_covariances(self) -> Matrix | None:
        """Which entries of P may be other than 0, or None if a call cannot be traced.

        A factor gets room for that of any P in which states that mix at all are all correlated.
        """
        while True:
            self.close([PREDICTS, MEASURES])
            if not (self.traced(PREDICTS) and self.traced(MEASURES)):
                return None
            free: Matrix = ~self._publishing().read("readout.P").fixed
            if self.symmetric:
                return free
            for _ in free:
                free = free @ free
            name = next(name for name in self.state if name in ("state.S", "state.U"))
            old = self.known[name]
            fixed = old.fixed & ~np.triu(free | np.eye(len(free), dtype=bool), name == "state.U")
            if (fixed == old.fixed).all():
                return free
            self.known[name] = sampled(old.values, fixed)
            self._traced.clear()

    def serves(self, start: Struct) -> bool:
        """Whether the guards hold at the start, with controls or none, where they meet no NaN.

        They do not if the usual step has a singular noise, for example.
        """
        inputs = {"dt": 0.125, "gate": np.inf, "z": 0.0, "functions.given": 2.0}
        for entry, u in product((PREDICTS, MEASURES), (0.0, 1.0)):
            trace, graph, values = self.trace(entry), Graph(), dict[int, Symbol]()
            for s in needed((), guards := trace.early + trace.late):
                if s.op == "input":
                    name, i, j = entry_at(self.spec, s.place)
                    held = getattr(start, name.removeprefix("state."), None)
                    values[s.index] = graph.lift(
                        inputs.get(name, u) if held is None else held[i, j]
                    )
                else:
                    operands = [values[a.index] for a in s.operands]
                    values[s.index] = (
                        graph.apply(s.op, *operands) if operands else graph.lift(s.sample)
                    )
            for relation, *sides in guards:
                a, b = (values[side.index].sample for side in sides)
                if np.isfinite([a, b]).all() and not RELATIONS[relation](a, b):
                    return False
        return True

    def soundness(self) -> list[Guard]:
        """What the state must meet at the end of a call."""
        symbolic = self.symbolic()
        symbolic.ws.method.form.check(symbolic.ws, symbolic.ws.state)
        return _merged([*symbolic.graph.guards.values()], float(symbolic.ws.z.finfo.max))

    def covariance(self) -> Matrix:
        return self._publishing()["readout.P"]

    def entries(self) -> list[Entry]:
        """Those of the state that must be stored."""
        return [
            (name, i, j)
            for name in self.state
            for i, j in np.argwhere(~self.known[name].fixed).tolist()
            if j >= i or not self.known[name].symmetric
        ]

    def trace(self, entry: int) -> Trace:
        symbolic = self.traced(entry)
        assert symbolic
        guards, finite = list(symbolic.graph.guards.values()), float(symbolic.ws.z.finfo.max)
        if self.spec.functions:
            chance = symbolic.ws.evaluator.correlations
            guards = [g for g in guards if not (g.relation == "!=" and g.a.index in chance)]
        gate: Symbol = symbolic.ws.gate
        at = next((k for k, guard in enumerate(guards) if guard.b is gate), -1)
        return Trace(
            symbolic, _merged(guards[: max(at, 0)], finite), _merged(guards[at + 1 :], finite)
        )

"""The prediction and the update of one model as graphs, with all of its numbers folded in."""

from collections.abc import Iterable, Sequence
from functools import partial
from itertools import groupby, permutations
from operator import attrgetter
from typing import Any, NamedTuple

import numpy as np

from .._jit.accounts import OTHER
from .._jit.kernel import do_nothing
from .._jit.layout import Matrix, Struct
from .._model.continuous import take_density
from .._model.intake import OVERRIDE_Q
from .._model.mean import innovate, propagate
from .._model.nonlinear import (
    linearise_dynamics,
    linearise_sensor,
    move_linearly,
    prepare_again,
    sense_again,
    sense_linearly,
)
from .._model.prepare import blank_missing, refresh_dynamics
from .._model.specialised import GAPS, MEASURES, PREDICTS
from .._model.status import OK, SOUND
from .._model.table import SENSE, TAKE, apply
from .._model.wide import linear_function
from .._run.bounds import clip_mean
from .._run.move import move
from .._trace.functions import Evaluator
from .._trace.graph import RELATIONS, Graph, Guard, Symbol, is_flag, merge_bounds, needed
from .._trace.llvm import Place
from .._trace.pattern import pattern_of
from .._trace.tracer import Tracer
from .._trace.workspace import Known, SymbolicWorkspace, entry_at, sampled
from . import regular
from .functions import constant
from .precomputed import fixed_between_calls, folded
from .sensors import ExportedSensor
from .syntax import FILTER, Expression, element, member_of
from .tuning import Tunable

Entry = tuple[str, int, int]
_LARGE = 1e8  # a bound above this is only there to catch an overflow
_SETTINGS = "dt", "parameter_values"


class Trace(NamedTuple):
    """`early` guards come before the gate, and `late` ones after it."""

    symbolic: SymbolicWorkspace
    early: list[Guard]
    late: list[Guard]


def _bound(guard: Guard) -> float:
    return max((abs(a.sample) for a in guard[1:] if a.is_constant()), default=0)


def _bounds_a_flag(guard: Guard) -> bool:
    return any(is_flag(a.operands[0] if a.op in ("fabs", "fneg") else a) for a in guard[1:])


def unmasked(a: Symbol, present: Symbol) -> Symbol:
    """What a value is if its measurement is present."""
    same_test = a.op == present.op == "==" and a.operands[0] is present.operands[0]
    return a.operands[2] if same_test else a


def _marked_function(symbolic: SymbolicWorkspace, ws: Struct, entry: int) -> None:
    """A function of a linear model with wide states, whose graph notes which values are wide."""
    if entry == TAKE:
        linear_function(ws, entry)
        return
    with symbolic.marking(["z" if entry == SENSE else "functions.ahead"]):
        linear_function(ws, entry)


class _NotingNoises(Evaluator):
    """Notes the correlations that it computes. The way of a full matrix holds if they are 0.

    `made` has the indices of the symbols that the model's functions made.
    """

    def __init__(self, symbolic: SymbolicWorkspace) -> None:
        super().__init__(symbolic)
        self.correlations, self.made = set[int](), set[int]()

    def __call__(self, entry: int) -> list[str]:
        first = len(self.symbolic.graph.symbols)
        names = super().__call__(entry)
        self.made.update(range(first, len(self.symbolic.graph.symbols)))
        for C in (
            self.symbolic[name] for name in names if name in ("model.Q", "model.R", "model.C")
        ):
            self.correlations |= {a.index for (i, j), a in np.ndenumerate(C) if i != j}
        return names


class LeanTracer(Tracer):
    """R must be regular. In an update with GAPS, each entry of z may be NaN if there are several.

    If `dense`, the estimate has every entry that its form allows.
    """

    def __init__(
        self, sensor: ExportedSensor, dense: bool = False, tunables: Iterable[Tunable] = ()
    ) -> None:
        own = (noise for noise in tunables if noise.sensor.name == sensor.name)
        self.tuned = {f"model.{noise.letter}": noise for noise in own}  # by field
        self.sensor, self._real, workspace = sensor, sensor.ws, sensor.workspace
        self._linearised: dict[tuple[int, bool], Trace | None] = {}
        super().__init__(workspace._spec, pattern_of(workspace._spec, workspace._memory))
        self.known["sensor.freedom"] = constant(np.full((1, 1), self._real.sensor.freedom))
        if dense:
            name = next(name for name in self.state if name[6:] in ("P", "S", "U"))
            fixed = np.tri(self._real.n, dtype=bool) & (name == "state.U")
            self.known[name] = sampled(self.known[name].values, fixed, self.symmetric)

    def _workspace(self, known: dict[str, Known]) -> SymbolicWorkspace:
        return SymbolicWorkspace(self.spec, known, pointers={})

    def _derive(self) -> bool:
        model = self._real.model
        for name in model._layout.fields.keys() - {"rows"}:
            self.known[f"model.{name}"] = constant(getattr(model, name))
        for name in ("F", "H") if self._real.linear_wide else ():
            if (exact := getattr(model, f"exact_{name}")).size:
                held = getattr(model, name)
                digits = np.where(exact.astype(held.dtype) == held, exact, held)
                self.known[f"model.{name}"] = constant(digits)
        for name, noise in self.tuned.items():
            values = self.known[name].values
            fixed = np.ones(values.shape, bool)
            for i, j in noise.places:
                fixed[i, j] = False
            fixed &= True if noise.is_factored else fixed.T
            self.known[name] = sampled(values, fixed, symmetric=not noise.is_factored)
        return super()._derive()

    def _retune(self, symbolic: SymbolicWorkspace) -> None:
        """Have a prediction derive its noise from a Q that may have been replaced."""
        ws = symbolic.ws
        if "model.Q" not in self.tuned:
            return
        if ws.continuous:
            take_density(ws)
            return
        ws.stale = OVERRIDE_Q
        if not ws.nonlinear:  # whose functions do the same
            refresh_dynamics(ws)

    def symbolic(self, **integers: Known) -> SymbolicWorkspace:
        symbolic = super().symbolic(**integers)
        symbolic.ws.screened = symbolic.ws.subtracts = False
        if self.spec.functions:
            symbolic.ws.evaluator = _NotingNoises(symbolic)
        elif self.spec.sizes.wide:
            symbolic.ws.linear_function = partial(_marked_function, symbolic)
        return symbolic

    def is_setting(self, place: Any) -> bool:
        """Whether an input changes only by a setter."""
        return isinstance(place, Place) and entry_at(self.spec, place)[0] in (
            *_SETTINGS,
            *self.tuned,
        )

    def roundable(self, symbolic: SymbolicWorkspace) -> set[int]:
        """The symbols of the method itself. A model's own arithmetic stays as it was written."""
        made = symbolic.ws.evaluator.made if self.spec.functions else ()
        return set(range(len(symbolic.graph.symbols))).difference(made)

    def _merged(self, guards: list[Guard]) -> list[Guard]:
        """Equal bounds become one. A tight one must not hold for what had a loose one."""
        fixed = fixed_between_calls(needed((), guards), self.is_setting)

        def sort(guard: Guard) -> tuple[float, bool]:
            return _bound(guard), {guard.a.index, guard.b.index} <= fixed

        tests, finite = [g for g in guards if _bound(g) < _LARGE], np.finfo(self.spec.dtype).max
        bounds = [g for g in guards if _bound(g) >= _LARGE and not _bounds_a_flag(g)]
        bounds.sort(key=sort)
        groups = (merge_bounds(group, _LARGE, float(finite)) for _, group in groupby(bounds, sort))
        return tests + [guard for group in groups for guard in group]

    def folded(self, trace: Trace) -> Trace:
        """With one guard for all that the settings decide."""
        early, late = (folded(guards, self.is_setting) for guards in trace[1:])
        return Trace(trace.symbolic, early, late)

    @property
    def has_gaps(self) -> bool:
        """Whether an update may miss some rows, and have others."""
        return self.sensor.rows > 1 and not self._real.method.steady_state

    def blanked(
        self, with_gaps: bool = True, **integers: Known
    ) -> tuple[SymbolicWorkspace, list[Symbol]]:
        """A workspace that has taken in z, and for each row a number that is NaN if it is missing.

        With no likelihood, a blank may keep its own noise if that is independent.
        """
        ws, rows = (symbolic := self.symbolic(**integers)).ws, self.sensor.rows
        if ws.keeps_readings:
            apply(ws, TAKE)
        correlated = with_gaps and np.triu(self._real.model.R, 1).any()
        ws.measured, ws.taken = ws.m - 1 if correlated else ws.m, [*ws.z[0, :rows]]
        for j, z in enumerate(ws.z[0]):
            seen = j < rows
            gaps = seen and with_gaps and self.has_gaps
            ws.present[0, j] = z.choose_by("==", z, z, 1, 0) if gaps else seen
            if not seen or (gaps and not ws.has_point):  # a filter with a point masks z − h(x)
                ws.z[0, j] = z.choose_by("==", z, z, z, 0) if seen else 0
        return symbolic, ws.taken

    def _move(self, entry: int, **integers: Known) -> SymbolicWorkspace | None:
        predicting, measuring = entry & PREDICTS, entry & MEASURES
        # Nothing would take over where a step is halved, or a row is refused.
        if measuring and (self._real.iterated or self._real.each):
            return None
        symbolic = (
            self.blanked(bool(entry & GAPS), **integers)[0]
            if measuring
            else self.symbolic(**integers)
        )
        ws = symbolic.ws
        if predicting:
            self._retune(symbolic)
        if predicting and ws.continuous and not self._discretise(symbolic):
            return None
        if measuring and not ws.nonlinear:
            blank_missing(ws)
        ws.method.form.check = lambda ws, state: SOUND  # which is left to `soundness`
        if move(ws, bool(predicting), bool(measuring)) != OK:
            return None
        if measuring and self.may_cancel(symbolic):
            regular.note_terms(ws, ws.prior)
            return None if regular.above_roundoff(ws) else symbolic
        return symbolic

    def may_cancel(self, symbolic: SymbolicWorkspace) -> bool:
        """Whether a measurement sums several states."""
        several = any(sum(not a.is_constant(0) for a in h) > 1 for h in symbolic.ws.model.H)
        return several and regular.may_cancel(self._real)

    def _linearise(self, entry: int, again: bool) -> Trace | None:
        symbolic = self.symbolic() if entry == PREDICTS else self.blanked()[0]
        ws, cause = symbolic.ws, SOUND
        ws.method.prepare_sensor = do_nothing
        if ws.method.form.factored:  # the loops take the rows of each noise as they are
            ws.predicts_control_noise, ws.method.form.spread_noise = True, do_nothing
        if entry == PREDICTS:
            self._retune(symbolic)
        if entry == PREDICTS and ws.nonlinear:
            cause = linearise_dynamics(ws, ws.state.point, OTHER)
            ws.prior.point[...] = ws.functions.ahead
        elif entry == PREDICTS:
            cause = ws.continuous and not self._discretise(symbolic)
            propagate(ws, ws.prior.x, ws.state.x)
            if ws.wide:
                move_linearly(ws, ws.prior, ws.state.point)
        else:
            if ws.nonlinear:
                cause = linearise_sensor(ws, ws.state.point)
            else:
                blank_missing(ws)
            if ws.linear_wide:
                sense_linearly(ws, ws.state.point)
            if again and not cause:
                sense_again(ws, ws.state, ws.posterior)
                cause = prepare_again(ws)
            innovate(ws, ws.state.x)
        if entry == PREDICTS and ws.bounded:
            clip_mean(ws, ws.prior.point)
        # If any of these is not finite, neither is the result.
        shown = (ws.prior.point, ws.F, ws.Bt) if entry == PREDICTS else (ws.model.H,)
        spared = {b.index for A in shown for a in A.flat for b in (a, -a)}
        guards = [
            guard
            for guard in self._guards(symbolic)
            if _bound(guard) < _LARGE or not spared & {guard.a.index, guard.b.index}
        ]
        return None if cause else Trace(symbolic, self._merged(guards), [])

    def can_linearise(self, entry: int) -> bool:
        """Whether `linearised` has a result that holds at the start."""
        for again in [False, True][: 1 if entry == PREDICTS else self._real.iterations]:
            self._linearised[entry, again] = self._linearise(entry, again)
        return all(trace and self.serves(trace) for trace in self._linearised.values())

    def linearised(self, entry: int, again: bool = False) -> Trace:
        """What a method starts from: F, the noises and the next mean, or H, R and e."""
        trace = self._linearised[entry, again]
        assert trace
        return self.folded(trace)

    def innovation(self, symbolic: SymbolicWorkspace) -> dict[Expression, Symbol]:
        """The stores that report it, with NaN where z has."""
        ws, report = symbolic.ws, dict[Expression, Symbol]()
        for j, (z, e) in enumerate(zip(ws.taken, ws.innovation[0], strict=False)):
            always = ws.present[0, j].is_constant()
            target = element(member_of(FILTER, "innovation"), j)
            report[target] = e if always else z.choose_by("==", z, z, e, z)
            if ws.nonlinear and not (ws.turns or ws.method.samples):  # z − h(x) is NaN by itself
                report[target] = unmasked(e, ws.present[0, j])
        return report

    def innovation_covariance(self, symbolic: SymbolicWorkspace) -> list[Symbol]:
        """Its upper triangle, by columns."""
        ws, guards = symbolic.ws, dict(symbolic.graph.guards)
        ws.method.explain(ws, ws.readout.Kt, ws.readout.S)
        symbolic.graph.guards = guards
        return [*(ws.first.S if ws.refined else ws.readout.S).T[np.tril_indices(self.sensor.rows)]]

    def make_room(self) -> Matrix | None:
        """Which entries of P may be other than 0, or None if the pattern had to be loosened.

        A factor gets room for that of any P in which states that mix at all are all correlated.
        """
        free: Matrix = ~self._publishing().read("readout.P").fixed
        if self.symmetric:
            return free
        for _ in free:
            free = free @ free
        name = next(name for name in self.state if name in ("state.S", "state.U"))
        old = self.known[name]
        fixed = old.fixed & ~np.triu(free | np.eye(len(free), dtype=bool), name == "state.U")
        return None if self.loosen(lambda _: old._replace(fixed=fixed), [name]) else free

    def serves(self, trace: Trace) -> bool:
        """Whether the guards hold at the start, with controls or none, where they meet no NaN.

        They do not if the usual step has a singular noise, for example.
        """
        inputs = {"dt": 0.125, "gate": np.inf, "z": 0.0, "posterior.x": 0.0, "functions.given": 2.0}
        inputs["functions.readings"] = 0.5  # which four times is a unit quaternion
        for u in (0.0, 1.0):
            graph, values = Graph(), dict[int, Symbol]()
            for s in needed((), guards := trace.early + trace.late):
                if s.op == "input":
                    name, i, j = entry_at(self.spec, s.place)
                    held = name.startswith(("state.", "model.", "parameter_values"))
                    number = attrgetter(name)(self._real)[i, j] if held else inputs.get(name, u)
                    values[s.index] = graph.lift(number)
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
        return self._merged([*symbolic.graph.guards.values()])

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

    def _guards(self, symbolic: SymbolicWorkspace) -> list[Guard]:
        chance = symbolic.ws.evaluator.correlations if self.spec.functions else ()
        guards = symbolic.graph.guards.values()
        return [
            guard for guard in guards if not (guard.relation == "!=" and guard.a.index in chance)
        ]

    def trace(self, entry: int) -> Trace:
        symbolic = self.traced(entry)
        assert symbolic
        guards, gate = self._guards(symbolic), symbolic.ws.gate
        at = next((k for k, guard in enumerate(guards) if guard.b is gate), -1)
        early, late = guards[: max(at, 0)], guards[at + 1 :]
        # Overflows are tested last, since all that the tests read would wait in registers.
        late += (guard for guard in early if _bound(guard) >= _LARGE)
        early = [guard for guard in early if _bound(guard) < _LARGE]
        return Trace(symbolic, self._merged(early), self._merged(late))


def close_together(calls: Sequence[tuple[LeanTracer, int]]) -> Matrix | None:
    """Loosen the estimate's pattern until all calls keep it, or return None if one has no trace.

    Returns which entries of P may be other than 0.
    """
    tracers = [*dict.fromkeys(tracer for tracer, _ in calls)]
    while all(tracer.traced(entry) for tracer, entry in calls):
        pairs = permutations(tracers, 2)
        loosened = sum(a.loosen(b.known.__getitem__, a.state) for a, b in pairs)
        closed = not loosened and all(entry in tracer._traced for tracer, entry in calls)
        if closed and (free := tracers[0].make_room()) is not None:
            return free
    return None

"""Tracing the calls of a square-root filter whose factor stays triangular."""

from collections.abc import Callable, Iterable, Sequence
from typing import TypeAlias

import numpy as np

from .._jit.kernel import do_nothing
from .._model.specialised import ANY_FACTOR, EXTENDED, MEASURES, PREDICTS, TAKE_X
from .._run.spec import Spec
from .._run.workspace import fields_of
from ..linalg import copy
from . import cost
from .graph import Guard, Symbol, merge_bounds
from .llvm import InTurn, Place, Procedure
from .packing import Pack
from .pattern import split
from .rows import RowVectors
from .strips import pattern_of_step
from .tracer import STEP, Tracer
from .triangle import Triangle, order_of
from .workspace import LARGE, Known, SymbolicWorkspace, sampled

_IN_VECTORS = ("state.x", "state.S", "peak.variance")

Table: TypeAlias = dict[int, Procedure | InTurn | None]


class RowWorkspace(SymbolicWorkspace):
    """A workspace of symbols whose rows are loaded and stored as whole vectors."""

    stores_single_entries = False

    def __init__(self, spec: Spec, known: dict[str, Known]) -> None:
        super().__init__(spec, known)
        self.rows = RowVectors(self.graph, min(self.width, fields_of(spec)["state.S"][1].stride))
        for name in (*_IN_VECTORS, "Q", *(() if spec.functions else ["Ft"])):
            A, width = self[name], self.rows.width
            for i, k in np.ndindex(len(A), -(-A.shape[1] // width)):
                numbers = [*A[i, k * width : (k + 1) * width]]
                if not all(a.is_constant() for a in numbers):
                    vector = self.graph.input(self.place(name, i, k * width), 1, width)
                    self.rows.note(vector, numbers)

    def _stores(self, name: str, wanted: set[Place] | None) -> Iterable[tuple[Place, list[Symbol]]]:
        for place, row in super()._stores(name, wanted):
            if len(row) == self.rows.width:
                row = [self.graph.spread(self.rows.vector(row), len(row))]
            yield place, row

    def _tuned(
        self, results: list[Symbol], separate: list[Symbol]
    ) -> tuple[list[Guard], dict[int, Pack]]:
        guards = self.graph.guards.values()
        of_vectors = [guard for guard in guards if guard.a.width > 1]
        of_numbers = [guard for guard in guards if guard.a.width == 1]
        return of_vectors + merge_bounds(
            of_numbers, LARGE, float(np.finfo(self.dtype.name).max)
        ), {}


class TriangleTracer(Tracer):
    """The state's pattern is given: S is a triangle in this order of the states."""

    def __init__(self, spec: Spec, pattern: bytes, order: Sequence[int]) -> None:
        self.order = order
        super().__init__(spec, pattern)
        rank = np.argsort(order)
        self._zeros = rank < rank[:, np.newaxis]
        self._expect_zeros(self._zeros)

    def _expect_zeros(self, zeros: np.ndarray) -> None:
        self.known["state.S"] = sampled(np.zeros(zeros.shape), zeros)

    def _workspace(self, known: dict[str, Known]) -> SymbolicWorkspace:
        symbolic = RowWorkspace(self.spec, known)
        ws, triangle = symbolic.ws, Triangle(symbolic.rows, self.order, self.spec.dtype)
        ws.method.predict = ws.method.predict_noisily = triangle.predict
        ws.method.update = ws.method.weigh = triangle.update
        ws.method.form.variances, ws.method.form.check = triangle.variances, triangle.check
        if ws.varies.noise:  # the prediction takes its rows from the model
            ws.method.form.spread_noise, ws.predicts_control_noise = do_nothing, True
        return symbolic

    def traced(self, entry: int) -> SymbolicWorkspace | None:
        if entry not in self._traced:
            self._traced[entry] = self._to_triangle(entry)
        return self._traced[entry]

    def _to_triangle(self, entry: int) -> SymbolicWorkspace | None:
        """A move, if it goes its usual way and leaves a triangle."""
        symbolic = self._move(entry)
        if symbolic and all(a.is_constant(0) for a in symbolic["state.S"][self._zeros]):
            return symbolic
        return None

    def _from_any_factor(self) -> Procedure | None:
        """The prediction that makes a triangle again. It verifies the rest of the state itself."""
        self._expect_zeros(np.zeros_like(self._zeros))
        symbolic = self._to_triangle(PREDICTS)
        self._expect_zeros(self._zeros)
        return symbolic.procedure(dict.fromkeys(self.state), self.state) if symbolic else None

    def _taking_callers_mean(self) -> Procedure:
        symbolic = self.symbolic()
        copy(symbolic.ws.state.x, symbolic.ws.call.x)
        return symbolic.procedure({"state.x": None})

    def table(self, moves: Sequence[int]) -> Table:
        """The functions for these moves, or none if one does not go its usual way.

        Only the usual step is traced whole. The others predict, and then do the rest.
        """
        whole = [entry for entry in moves if entry in (PREDICTS, STEP) or not entry & PREDICTS]
        found: Table = {entry: self.move(entry) for entry in whole}
        if not all(found.values()):
            return {}
        if PREDICTS in moves:
            if not (restoring := self._from_any_factor()):
                return {}
            for entry in (entry for entry in moves if entry & PREDICTS and entry != PREDICTS):
                rest = TAKE_X if entry & EXTENDED else entry - PREDICTS
                found.setdefault(entry, InTurn(PREDICTS, rest, restoring.stores))
                found[ANY_FACTOR + entry] = InTurn(ANY_FACTOR + PREDICTS, rest, restoring.stores)
            found[ANY_FACTOR + PREDICTS] = restoring
            if PREDICTS + EXTENDED in moves:
                found[TAKE_X] = self._taking_callers_mean()
        return {**found, **self.verifiers()}


def traced_in_triangle(
    spec: Spec, pattern: bytes, moves: Callable[[Spec], list[int]]
) -> list[Table]:
    """The code of a filter and then of its sensors, or none if it does not pay."""
    order = order_of(pattern_of_step(spec, pattern))
    tracers = [TriangleTracer(part, own, order) for part, own in split(spec, pattern)]
    halves = (
        tracer.move(entry)
        for tracer in tracers
        for entry in (PREDICTS, MEASURES)
        if entry in moves(tracer.spec)
    )
    if not (all(tracer.usual for tracer in tracers) and cost.pay_in_triangle(spec, halves)):
        return []
    tables = [tracer.table(moves(tracer.spec)) for tracer in tracers]
    return tables if all(tables) else []

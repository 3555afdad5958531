"""An update with loops."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ..._jit.layout import Fields, Layout, Matrix
from ..._model import descent
from ..._model.nonlinear import absorb
from ..._model.specialised import MEASURES
from ..._run.bounds import clip_mean
from ..._trace.graph import Symbol
from ..._trace.workspace import SymbolicWorkspace
from ...linalg import add, ldl, solve_row_unit
from .. import regular
from ..packed import NEXT, PRIOR, Packed
from ..sequential import updates
from ..sequential.storage import COVARIANCE
from ..sequential.triangle import place
from ..straight import NIS, PlannedBody, flops_of, refusal_by_gate
from ..syntax import (
    FILTER,
    Declaration,
    Evaluation,
    Expression,
    If,
    Jump,
    Loop,
    Statement,
    Verbatim,
    assignment,
    atom,
    call,
    comparison,
    composed,
    member_of,
    names_in,
    negation,
    variable,
)
from ..traces import LeanTracer, unmasked
from ..values import CMatrix, Record, matrix, row
from .prediction import LoopedPrediction
from .writer import LoopWriter, constants_of


class LoopedUpdate(LoopWriter):
    def _rows(self, symbolic: SymbolicWorkspace) -> dict[str, Matrix]:
        """H and the members of the loops' work, for measurements that are made independent."""
        ws, m, graph = symbolic.ws, self.tracer.sensor.rows, symbolic.graph
        H, e, R, U = ws.H[:m], ws.innovation[:, :m], ws.R[:m, :m], graph.matrix(m, m)
        U[...], guards = graph.lift(0), dict(graph.guards)
        if correlated := (np.triu(constants_of(R), 1) != 0).any():
            V = R.copy()
            if not ws.method.form.factored:
                ldl(V, U, R, graph.lift(0))
            for i, j in np.transpose(np.triu_indices(m, 1)):
                U[i, j] = V[i, j] / V[i, i]
            R, H, e = V, H.copy(), e.copy()
            for vector in (e, *(H.T[j : j + 1] for j in range(self.n))):
                solve_row_unit(vector, vector, U)
        elif not ws.nonlinear:  # the loops pass over what is missing
            H[...] = ws.model.H[:m]
        else:
            for (i, j), a in np.ndenumerate(ws.model.H[:m]):
                H[i, j] = unmasked(a, ws.present[0, i])
        floors = np.full((1, m), graph.lift(0))
        if self.tracer.may_cancel(symbolic):
            regular.note_terms(ws, ws.state)
            floors[0] = [ws.method.form.resolution(e) * terms for terms in ws.report.z[0, :m]]
        graph.guards = guards  # a noise that is not positive shows in the pivots
        variances = (a * a if ws.method.form.factored else a for a in R.diagonal())
        r = [
            a.choose_by("<", 0, seen, a, -1)
            for a, seen in zip(variances, ws.present[0], strict=False)
        ]
        above = {"U": U[np.triu_indices(m, 1)][np.newaxis]} if correlated else {}
        return {"H": H[:, self.packed.order], "e": e, "r": np.array([r]), "floors": floors, **above}

    def _sensitivity(self, matrices: Sequence[Matrix]) -> CMatrix:
        """H, for each time that it is linearised. All its rows share one pattern."""
        first, *others = values = [*map(constants_of, matrices)]
        name, constant = f"H{self.tracer.sensor.suffix}", all((first == A).all() for A in values)
        selected = first.argmax(axis=1)
        if constant and (first == np.eye(self.n)[selected]).all():
            return self.indices(name, selected[:, np.newaxis])
        if constant:
            H = self.interface.in_flash(name, first)
        else:
            self.declare(H := matrix("H", *first.shape))
        seen = (np.vstack([first, *others]) != 0).any(axis=0)
        return replace(H, known=np.tile(np.where(seen, np.nan, 0), (len(first), 1)))

    def _linearised(
        self, again: bool, H: CMatrix, work: Record, rows: dict[str, Matrix]
    ) -> list[Statement]:
        symbolic, guards, _ = self.tracer.linearised(MEASURES, again)
        before, self.code = self.code, []
        self.stores = {} if again else self.tracer.innovation(symbolic)
        for name in [*rows][1:]:
            self.put(self.program.member(work, name), rows[name], name)
        if again:  # the descent shortens a step that ends where h has no value
            guards = []
        elif symbolic.ws.iterated:
            extent = symbolic.ws.functions.extent[:, self.packed.order]
            self.put(
                row(member_of(variable("descent", "struct"), "extent"), self.n),
                extent,
                "extent",
            )
        for i, j in np.argwhere(np.isnan(H.known)).tolist() if not H.reader else ():  # type: ignore[arg-type]
            self.stores[H.entry(i, j)] = rows["H"][i, j]
        writer = self.packed.writer(self.tracer, PRIOR, self.stores, *guards)
        writer.require(guards, "BREAKDOWN")
        self.flops += flops_of(self.stores.values()) * (symbolic.ws.iterations if again else 1)
        code, self.code = self.code, before
        return code + writer.store()

    def _record(self, name: str, fields: Fields) -> Record:
        """Declare a struct on the stack."""
        layout = Layout(fields, self.interface.dtype.name)
        type_ = self.program.members.struct_type(layout, f"{name}{self.tracer.sensor.suffix}")
        self.code.append(Verbatim(f"{type_.name} {name};"))
        return Record(variable(name, "struct"), layout, name)

    def _iterations(
        self, whitening: list[Any], dx: CMatrix, sense: list[Statement], update: Statement
    ) -> list[Statement]:
        """The loop of `refine._iterate`. `sense` linearises h at dx, and `update` takes that in."""
        ws, run, value_of = self.tracer.sensor.ws, self.program.run, self.program.value_of
        state = self._record("descent", descent.fields(self.n, self.tracer.sensor.rows))
        whiten = run(updates.whiten, state, *whitening)
        trial = *sense, *whiten, *run(descent.judge, state, dx)
        stuck = If(negation(value_of(descent.give_up, state, dx)), (self.leave("BREAKDOWN"),))
        turn = (
            If(atom("turn > 0"), (update,)),
            *whiten,
            If(atom("turn == 0"), tuple(run(descent.start, state))),
            *run(descent.propose, state),
            Loop(composed("while ({})", value_of(descent.is_undecided, state, dx)), trial),
            If(atom("!descent.accepted"), (stuck, Jump("break"))),
        )
        code: list[Statement] = [
            Loop(atom(f"for (int turn = 0; turn < {ws.iterations}; ++turn)"), turn)
        ]
        if ws.quaternions:
            carry = LoopedPrediction(self.program, self.packed, self.tracer).carry()
            code += carry.code
            self.flops += carry.flops
        return code

    def _judged(
        self, source: CMatrix, H: CMatrix, work: Record, update: Expression
    ) -> list[Statement]:
        """Judge each row, and make the `update` with those that are left."""
        sensor = self.tracer.sensor
        kept, freedom = row(member_of(FILTER, "rows_kept"), sensor.ws.m), sensor.ws.sensor.freedom
        any_kept = self.call(updates.judge, kept, source, H, work, sensor.gate, float(freedom))
        return [
            If(negation(any_kept), (assignment(NIS, atom(0)), self.leave("GATED"))),
            assignment(NIS, update),
            If(comparison(NIS, "!=", NIS), (self.leave("BREAKDOWN"),)),
        ]

    def _selected_covariance(
        self, S: CMatrix, P: CMatrix, H: Matrix, work: Record
    ) -> list[Statement]:
        """S = H P Hᵀ + R, for an H that selects states."""
        states, r = constants_of(H).argmax(axis=1).tolist(), self.program.member(work, "r")
        code: list[Statement] = []
        for k, (j, i) in enumerate(np.transpose(np.tril_indices(len(H))).tolist()):
            entry = P.entry(0, place(self.n, *sorted((states[i], states[j]))))
            total = composed("{} + {}", entry, r.entry(0, j)) if i == j else entry
            code.append(assignment(S.entry(0, k), total))
        self.flops += len(H)
        return code

    def _widening(self) -> Statement:
        """Student's t widens all noises by one factor."""
        sensor, real = self.tracer.sensor, self.interface.real
        freedom = self.interface.literal(sensor.ws.sensor.freedom)
        present = " + ".join(f"(work.r[{j}] >= 0)" for j in range(sensor.rows))
        ratio = f"({freedom} + f->nis) / ({freedom} + ({real})({present}))"
        return Verbatim(f"const {real} widening = {ratio};")

    def body(self) -> PlannedBody:
        ws, m, interface = self.tracer.sensor.ws, self.tracer.sensor.rows, self.interface
        rounds = [False, True][: ws.iterations]
        rows = [self._rows(self.tracer.linearised(MEASURES, again).symbolic) for again in rounds]
        H = self._sensitivity([a["H"] for a in rows])
        selects, correlated = H in self._indices, "U" in rows[0]
        # The innovation covariance of selected states is only some entries of P, with their noises.
        reads_S = selects and self.packed.storage is COVARIANCE
        reads_S = reads_S and not (correlated or ws.refined or ws.each)
        fields = self.loops.work(self.n, m, correlated, ws.refined, selects)
        fields = {**fields, "forms_S": not reads_S}
        work = self._record("work", {**fields, **self.loops.judging(m)} if ws.each else fields)
        dx = self.program.member(work, "dx")
        target, source = map(self.packed.covariance_array, (NEXT, PRIOR))
        spare = row("S", m * (m + 1) // 2)
        S = row(member_of(FILTER, "innovation_cov"), spare.columns)
        one: Expression | float = 1.0
        widening = one
        if ws.student and not ws.each:
            one, widening = atom(1, "real"), variable("widening")

        def again(times: int = 1) -> Statement:
            nis = self.call(updates.update, target, source, H, spare, work, widening, times=times)
            return If(negation(comparison(nis, ">=", 0)), (self.leave("BREAKDOWN"),))

        code = self._linearised(False, H, work, rows[0])
        if reads_S:
            code += self._selected_covariance(S, source, rows[0]["H"], work)
        update = self.call(updates.update, target, source, H, S, work, one)
        if ws.each:
            code += self._judged(source, H, work, update)
        else:
            code += assignment(NIS, update), refusal_by_gate(interface, self.tracer)
        if ws.refined:
            self.declare(spare)
        if ws.student:
            code.append(Evaluation(self.call(updates.widen, work)) if ws.each else self._widening())
            code.append(again())
        if ws.iterated:
            sense = self._linearised(True, H, work, rows[1])
            if ws.each:
                sense.append(Evaluation(self.call(updates.widen, work)))
            turns = self._iterations([H, S, work, widening], dx, sense, again(ws.iterations - 1))
            if "dx" in names_in(turns):
                code.append(Declaration(f"{interface.real} *", "dx", dx.base, constant=True))
            code += turns
        if ws.has_point or ws.bounded or self.packed.order_table.columns:
            code.append(Evaluation(call(f"{interface.prefix}_absorb", NEXT, PRIOR, dx.base)))
            self.flops += flops_of(absorbed(self.tracer, self.packed).values())
        else:
            (x,), (mean,) = map(self.packed.mean_arrays, (NEXT, PRIOR))
            code.append(Evaluation(self.call(add, x, mean, dx)))
        return PlannedBody([*self.code, *code, self.leave("OK")], self.flops, "shared loops")


def absorbed(tracer: LeanTracer, packed: Packed) -> dict[Expression, Symbol]:
    """The stores that make the next mean, from the prior's and the error `posterior.x`."""
    ws = tracer.symbolic().ws
    if ws.has_point:
        absorb(ws, ws.posterior, ws.state.point)
    else:
        add(ws.posterior.x, ws.state.x, ws.posterior.x)
    if ws.bounded:
        clip_mean(ws, ws.posterior.point)
    return {packed.entry(NEXT, at): ws.posterior.point[at[1:]] for at in packed.mean}

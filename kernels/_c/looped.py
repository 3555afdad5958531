"""A lean prediction or update with loops: the model's graph, around sequential.py's kernels."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from .._jit.layout import Field, Fields, Layout, Matrix
from .._model import descent
from .._model.specialised import MEASURES, PREDICTS
from .._run.bounds import clip_mean
from .._trace.graph import Graph, Symbol
from .._trace.workspace import SymbolicWorkspace
from ..linalg import add, copy, fill, ldl, multiply, solve_row_unit
from . import regular, sequential
from .interface import Interface
from .packed import ESTIMATE, NEXT, PRIOR, Packed
from .program import Program
from .sparse import symbols_of
from .straight import NIS, PlannedBody, flops_of, refusal_by_gate
from .syntax import (
    FILTER,
    Evaluation,
    Expression,
    If,
    Jump,
    Loop,
    Scope,
    Statement,
    Verbatim,
    assignment,
    atom,
    call,
    comparison,
    composed,
    element,
    member_of,
    negation,
    returning,
    variable,
)
from .traces import LeanTracer
from .values import CMatrix, Record, matrix, row

_MOST_WRITTEN_OUT = 160  # multiplications in a product with F
_MOST_LITERALS = 24  # beyond which constants lie in a table


def _constants(A: Matrix) -> Matrix:
    """With NaN for what varies."""
    return np.array([a.sample if a.is_constant() else np.nan for a in A.flat]).reshape(A.shape)


class _LoopWriter:
    """`stores` has what the graph computes for the kernels, and `code` what comes before it."""

    def __init__(self, program: Program, packed: Packed, tracer: LeanTracer) -> None:
        self.program, self.packed, self.tracer = program, packed, tracer
        self.interface: Interface = program.members.interface
        self.loops, self.n = sequential.LOOPS[tracer.spec.chosen], tracer.spec.sizes.n
        self.code, self.stores, self.flops = list[Statement](), dict[Expression, Symbol](), 0

    def declare(self, *matrices: CMatrix) -> None:
        sizes = (f"{A.rows} * {A.columns}".removeprefix("1 * ") for A in matrices)
        arrays = (f"{A.owner}[{size}]" for A, size in zip(matrices, sizes, strict=True))
        self.code.append(Verbatim(f"{self.interface.real} {', '.join(arrays)};"))

    def put(self, block: CMatrix, A: Matrix, name: str) -> None:
        """Have a matrix filled."""
        values = _constants(A)
        if not np.isnan(values).any() and np.count_nonzero(values) > _MOST_LITERALS:
            self.code += self.program.run(copy, block, self.interface.in_flash(name, values))
            return
        if cleared := np.sum(values == 0) > 8:
            self.code += self.program.run(fill, block, 0.0)
        for at, a in np.ndenumerate(A):
            if not (cleared and values[at] == 0):
                self.stores[block.entry(*at)] = a

    def leave(self, status: str) -> Jump:
        return returning(self.interface.status(status))

    def call(self, function: Any, *arguments: Any, times: int = 1) -> Expression:
        """The C of a call, whose arithmetic is counted by running it on symbols."""
        graph, rng = Graph(self.interface.dtype), np.random.default_rng(0)

        def storage(field: Field, base: int) -> Matrix:
            return symbols_of(graph, matrix(str(field.offset), *field.slot.shape or ()))

        def symbols(argument: Any) -> Any:
            if isinstance(argument, Record):
                work = argument.layout.bind(storage)
                work.floors[...], work.r[...] = graph.lift(0), graph.input("r", 1e6)
                return work
            if not isinstance(argument, CMatrix):
                return graph.input("widening", 1) if isinstance(argument, Expression) else argument
            for a in (A := symbols_of(graph, argument)).flat:
                a.sample = rng.uniform(1, 2) if a.op == "input" else a.sample
            return A

        function(*map(symbols, arguments))
        self.flops += times * flops_of(graph.symbols.values())
        return self.program.value_of(function, *arguments)


class _Prediction(_LoopWriter):
    def _transition(self, F: Matrix) -> CMatrix:
        """Only the distinct entries that vary are stored."""
        self.slopes: dict[Expression, Symbol] = {}
        known, whole = _constants(F), matrix("F", *F.shape)
        places, numbers = np.zeros(F.shape, int), dict[int, int]()
        for at in map(tuple, np.argwhere(np.isnan(known))):
            sign = -1 if F[at].op == "fneg" else 1
            number = numbers.setdefault((size := sign * F[at]).index, len(numbers))
            places[at], self.slopes[element(whole.base, number)] = sign * (number + 1), size
        self.stores |= self.slopes
        if numbers:
            self.declare(row("F", len(numbers)))
        return replace(whole, known=known, places=places)

    def _noises(self, symbolic: SymbolicWorkspace) -> Matrix:
        """Rows whose squares sum to the noise of the step, those that start first on top."""
        ws, rows = symbolic.ws, list[Matrix]()
        factors = [(ws.model.C, ws.model.Bt)] * ws.noisy_controls
        factors += [(ws.model.Q, ws.model.Gt)] * bool(ws.nonlinear and ws.noises)
        for root, spread in factors:
            rows.append(symbolic.graph.matrix(*spread.shape))
            multiply(rows[-1], root, spread)
        noises = np.vstack(rows + [ws.Q] * (not (ws.nonlinear and ws.noises)))
        present = _constants(noises) != 0
        order = np.argsort(present.argmax(axis=1), kind="stable")
        found: Matrix = noises[order[present.any(axis=1)[order]]]
        return found

    def _transform_covariance(self, F: Matrix, *estimates: CMatrix) -> Expression:
        """The call that makes F P Fᵀ."""
        n = self.n
        moving = int(np.flatnonzero((_constants(F) != np.eye(n)).any(axis=1)).max(initial=0)) + 1
        scratch = matrix("FP", moving, moving), row("v", n), row("y", moving)
        self.declare(*scratch)
        transition = self._transition(F[:moving])
        return self.call(sequential.predict_covariance, *estimates, transition, *scratch)

    def _of_covariance(self, symbolic: SymbolicWorkspace, *estimates: CMatrix) -> list[Expression]:
        n, ws, target = self.n, symbolic.ws, estimates[0]
        calls = [self._transform_covariance(ws.F, *estimates)]
        Q = ws.Q[np.triu_indices(n)][np.newaxis]
        if (
            not np.isnan(values := _constants(Q)).any()
            and np.count_nonzero(values) > _MOST_LITERALS
        ):
            return [*calls, self.call(add, target, target, self.interface.in_flash("Q", values))]
        for k in np.flatnonzero(values):
            entry = target.entry(0, int(k))
            self.afterwards[entry] = symbolic.graph.input(entry, 1) + Q[0, k]
        return calls

    def _of_factor(self, symbolic: SymbolicWorkspace, *estimates: CMatrix) -> list[Expression]:
        return [self._transform_factor(symbolic.ws.F, self._noises(symbolic), *estimates)]

    def _transform_factor(
        self, transition: Matrix, noises: Matrix, *estimates: CMatrix
    ) -> Expression:
        """The call that makes the factor of F P Fᵀ and the noises."""
        n = self.n
        rows, ud = n + len(noises), self.packed.storage.name == "UD"
        A = matrix("A", n, rows) if ud else matrix("A", rows, n)
        vectors = [row("v", rows), row("y", n)] * ud
        self.declare(A, *vectors)
        F = self._transition(transition)
        self.put((A.T if ud else A).part(0, n, skip=True), noises, "noises")
        if ud:
            return self.call(sequential.predict_ud, *estimates, F, A, *vectors)
        starts = (_constants(noises) != 0).argmax(axis=1)
        band = n + int((np.arange(len(noises)) - starts).max(initial=-1))
        return self.call(sequential.predict_factor, *estimates, F, A, band)

    def body(self) -> PlannedBody:
        symbolic, guards, _ = self.tracer.linearised(PREDICTS)
        self.afterwards: dict[Expression, Symbol] = {}
        x = self.packed.arrays(NEXT)[0]
        self.stores = {x.entry(0, j): a for j, a in enumerate(symbolic.ws.prior.point[0])}
        estimates = (self.packed.arrays(owner)[1] for owner in (NEXT, ESTIMATE))
        way = self._of_factor if symbolic.ws.method.form.factored else self._of_covariance
        calls, stores = way(symbolic, *estimates), self.stores | self.afterwards
        writer = self.packed.writer(self.tracer, ESTIMATE, stores, *guards)
        writer.require(guards, "BREAKDOWN")
        writer.store(self.stores)
        for target, symbol in self.slopes.items():
            writer.read_from(target, symbol)
        writer.code += map(Evaluation, calls)
        code = [*self.code, *writer.store(), self.leave("OK")]
        return PlannedBody(code, self.flops + flops_of(stores.values()), "shared loops")

    def carry(self) -> PlannedBody:
        """After iterations, move the covariance of `s` to the tangent space of its quaternions."""
        ws = self.tracer.symbolic().ws
        J = ws.evaluator.slope_of_correction(ws.state.point[0], ws.posterior.x[0])
        estimates = [self.packed.arrays(a)[1] for a in (NEXT, variable("updated", "struct"))]
        self.code.append(Verbatim(f"const {self.interface.prefix}_estimate updated = *s;", (NEXT,)))
        if ws.method.form.factored:
            transform = self._transform_factor(J, J[:0], *estimates)
        else:
            transform = self._transform_covariance(J, *estimates)
        slopes = self.packed.writer(self.tracer, PRIOR, self.stores).store()
        scope = Scope((*self.code, *slopes, Evaluation(transform)))
        return PlannedBody([scope], self.flops + flops_of(self.stores.values()))


class _Update(_LoopWriter):
    def _rows(self, symbolic: SymbolicWorkspace) -> dict[str, Matrix]:
        """H and the members of the loops' work, for measurements that are made independent."""
        ws, m, graph = symbolic.ws, self.tracer.sensor.rows, symbolic.graph
        H, e, R, U = ws.H[:m], ws.innovation[:, :m], ws.R[:m, :m], graph.matrix(m, m)
        U[...], guards = graph.lift(0), dict(graph.guards)
        if correlated := (np.triu(_constants(R), 1) != 0).any():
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
            for (i, j), a in np.ndenumerate(H):
                H[i, j] = a.operands[2] if a.op == "<" and a.operands[1] is ws.present[0, i] else a
        floors = np.full((1, m), graph.lift(0))
        if regular.may_cancel(self.tracer.sensor.ws):
            regular.note_terms(ws, ws.state)
            floors[0] = [ws.method.form.resolution(e) * terms for terms in ws.report.z[0, :m]]
        graph.guards = guards  # a noise that is not positive shows in the pivots
        variances = (a * a if ws.method.form.factored else a for a in R.diagonal())
        r = [
            a.choose_by("<", 0, seen, a, -1)
            for a, seen in zip(variances, ws.present[0], strict=False)
        ]
        above = {"U": U[np.triu_indices(m, 1)][np.newaxis]} if correlated else {}
        return {"H": H, "e": e, "r": np.array([r]), "floors": floors, **above}

    def _sensitivity(self, matrices: Sequence[Matrix]) -> CMatrix:
        """H, for each time that it is linearised. All its rows share one pattern."""
        first, *others = values = [*map(_constants, matrices)]
        if all((first == A).all() for A in values):
            H = self.interface.in_flash(f"H{self.tracer.sensor.suffix}", first)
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
            self.put(
                row(member_of(variable("descent", "struct"), "extent"), self.n),
                symbolic.ws.functions.extent,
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
        whiten = run(sequential.whiten, state, *whitening)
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
            carry = _Prediction(self.program, self.packed, self.tracer).carry()
            code += carry.code
            self.flops += carry.flops
        return code

    def _judged(
        self, source: CMatrix, H: CMatrix, work: Record, update: Expression
    ) -> list[Statement]:
        """Judge each row, and make the `update` with those that are left."""
        sensor = self.tracer.sensor
        kept, freedom = row(member_of(FILTER, "rows_kept"), sensor.ws.m), sensor.ws.sensor.freedom
        any_kept = self.call(sequential.judge, kept, source, H, work, sensor.gate, float(freedom))
        return [
            If(negation(any_kept), (assignment(NIS, atom(0)), self.leave("GATED"))),
            assignment(NIS, update),
            If(comparison(NIS, "!=", NIS), (self.leave("BREAKDOWN"),)),
        ]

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
        fields = self.loops.work(self.n, m, "U" in rows[0], ws.refined)
        work = self._record("work", {**fields, **self.loops.judging(m)} if ws.each else fields)
        H, dx = self._sensitivity([a["H"] for a in rows]), self.program.member(work, "dx")
        (x, target), (mean, source) = map(self.packed.arrays, (NEXT, PRIOR))
        spare = row("S", m * (m + 1) // 2)
        S = row(member_of(FILTER, "innovation_cov"), spare.columns)
        one: Expression | float = 1.0
        widening = one
        if ws.student and not ws.each:
            one, widening = atom(1, "real"), variable("widening")

        def again(times: int = 1) -> Statement:
            nis = self.call(
                sequential.update, target, source, H, spare, work, widening, times=times
            )
            return If(negation(comparison(nis, ">=", 0)), (self.leave("BREAKDOWN"),))

        code = self._linearised(False, H, work, rows[0])
        update = self.call(sequential.update, target, source, H, S, work, one)
        if ws.each:
            code += self._judged(source, H, work, update)
        else:
            code += assignment(NIS, update), refusal_by_gate(interface, self.tracer)
        if ws.refined:
            self.declare(spare)
        if ws.student:
            code.append(
                Evaluation(self.call(sequential.widen, work)) if ws.each else self._widening()
            )
            code.append(again())
        if ws.iterated:
            sense = self._linearised(True, H, work, rows[1])
            if ws.each:
                sense.append(Evaluation(self.call(sequential.widen, work)))
            code += self._iterations([H, S, work, widening], dx, sense, again(ws.iterations - 1))
        if ws.nonlinear or ws.bounded:
            code.append(Evaluation(call(f"{interface.prefix}_absorb", x.base, mean.base, dx.base)))
            self.flops += flops_of(absorbed(self.tracer).values())
        else:
            code.append(Evaluation(self.call(add, x, mean, dx)))
        return PlannedBody([*self.code, *code, self.leave("OK")], self.flops, "shared loops")


def is_sparse(tracer: LeanTracer, entry: int) -> bool:
    """Whether the products are short enough to write out. If not, the general loops are better."""
    ws = tracer.linearised(entry).symbolic.ws
    if entry == PREDICTS:
        return bool(np.count_nonzero(_constants(ws.F)) <= _MOST_WRITTEN_OUT)
    return bool((_constants(ws.H) != 0).any(axis=0).sum() * ws.n <= 2 * _MOST_WRITTEN_OUT)


def absorbed(tracer: LeanTracer) -> dict[Expression, Symbol]:
    """The estimate `x` of a nonlinear or bounded model, from its `prior` and the error `dx`."""
    symbolic = tracer.symbolic()
    graph, ws = symbolic.graph, symbolic.ws
    prior = [graph.input(element(variable("prior"), j), 1) for j in range(ws.length)]
    dx, x = (
        [graph.input(element(variable("dx"), j), 1) for j in range(ws.n)],
        graph.matrix(1, ws.length),
    )
    if ws.nonlinear:
        x[0] = ws.evaluator.of("tidy", ws.evaluator.of("plus", prior, dx))
    else:
        x[0] = np.array(prior) + np.array(dx)
    if ws.bounded:
        clip_mean(ws, x)
    return {element(variable("x"), j): a for j, a in enumerate(x[0])}


def looped(program: Program, packed: Packed, tracer: LeanTracer, entry: int) -> PlannedBody:
    """A prediction reads `f->estimate`, and an update `prior`."""
    return (_Prediction if entry == PREDICTS else _Update)(program, packed, tracer).body()

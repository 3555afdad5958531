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
from .packed import Packed
from .program import Program
from .sparse import symbols_of
from .statements import indented
from .straight import PlannedBody, flops_of, refusal_by_gate
from .traces import LeanTracer
from .values import CMatrix, Record, Scalar, array

_MOST_WRITTEN_OUT = 160  # multiplications in a product with F
_MOST_LITERALS = 24  # beyond which constants lie in a table


def _constants(A: Matrix) -> Matrix:
    """With NaN for what varies."""
    return np.array([a.sample if a.is_constant() else np.nan for a in A.flat]).reshape(A.shape)


def _matrix(name: str, rows: int, columns: int) -> CMatrix:
    return CMatrix(name, 0, rows, columns, columns, name)


class _LoopWriter:
    """`stores` has what the graph computes for the kernels, and `lines` what comes before it."""

    def __init__(self, program: Program, packed: Packed, tracer: LeanTracer) -> None:
        self.program, self.packed, self.tracer = program, packed, tracer
        self.interface: Interface = program.members.dialect
        self.loops, self.n = sequential.LOOPS[tracer.spec.chosen], tracer.spec.sizes.n
        self.lines, self.stores, self.flops = list[str](), dict[str, Symbol](), 0

    def declare(self, *matrices: CMatrix) -> None:
        sizes = (f"{A.rows} * {A.columns}".removeprefix("1 * ") for A in matrices)
        arrays = (f"{A.base}[{size}]" for A, size in zip(matrices, sizes, strict=True))
        self.lines.append(f"{self.interface.real} {', '.join(arrays)};")

    def in_flash(self, name: str, values: Matrix) -> CMatrix:
        table = _matrix(self.interface.table(name, values), *values.shape)
        return replace(table, reader=f"{self.interface.macro}_READ", owner="flash")

    def put(self, block: CMatrix, A: Matrix, name: str) -> None:
        """Have a matrix filled."""
        values = _constants(A)
        if not np.isnan(values).any() and np.count_nonzero(values) > _MOST_LITERALS:
            self.lines.append(f"{self.program.code_of(copy, block, self.in_flash(name, values))};")
            return
        if cleared := np.sum(values == 0) > 8:
            self.lines.append(f"{self.program.code_of(fill, block, 0.0)};")
        for at, a in np.ndenumerate(A):
            self.stores |= {} if cleared and values[at] == 0 else {block.entry(*at).code: a}

    def call(self, function: Any, *arguments: Any, times: int = 1) -> str:
        """The C of a call, whose arithmetic is counted by running it on symbols."""
        graph, rng = Graph(self.interface.dtype), np.random.default_rng(0)

        def storage(field: Field, base: int) -> Matrix:
            return symbols_of(graph, _matrix(str(field.offset), *field.slot.shape or ()))

        def symbols(argument: Any) -> Any:
            if isinstance(argument, Record):
                work = argument.layout.bind(storage)
                work.floors[...], work.r[...] = graph.lift(0), graph.input("r", 1e6)
                return work
            if not isinstance(argument, CMatrix):
                return graph.input("widening", 1) if isinstance(argument, Scalar) else argument
            for a in (A := symbols_of(graph, argument)).flat:
                a.sample = rng.uniform(1, 2) if a.op == "input" else a.sample
            return A

        function(*map(symbols, arguments))
        self.flops += times * flops_of(graph.symbols.values())
        return self.program.code_of(function, *arguments)


class _Prediction(_LoopWriter):
    def _transition(self, F: Matrix) -> CMatrix:
        """Only the distinct entries that vary are stored."""
        known, whole = _constants(F), _matrix("F", *F.shape)
        places, numbers = np.zeros(F.shape, int), dict[int, int]()
        for at in map(tuple, np.argwhere(np.isnan(known))):
            sign = -1 if F[at].op == "fneg" else 1
            number = numbers.setdefault((size := sign * F[at]).index, len(numbers))
            places[at], self.stores[f"F[{number}]"] = sign * (number + 1), size
        if numbers:
            self.declare(array("F", len(numbers)))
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

    def _transform_covariance(self, F: Matrix, *estimates: CMatrix) -> str:
        """The call that makes F P Fᵀ."""
        n = self.n
        moving = int(np.flatnonzero((_constants(F) != np.eye(n)).any(axis=1)).max(initial=0)) + 1
        scratch = _matrix("FP", moving, moving), array("v", n), array("y", moving)
        self.declare(*scratch)
        transition = self._transition(F[:moving])
        return self.call(sequential.predict_covariance, *estimates, transition, *scratch)

    def _of_covariance(self, symbolic: SymbolicWorkspace, *estimates: CMatrix) -> list[str]:
        n, ws, target = self.n, symbolic.ws, estimates[0]
        calls = [self._transform_covariance(ws.F, *estimates)]
        Q = ws.Q[np.triu_indices(n)][np.newaxis]
        if (
            not np.isnan(values := _constants(Q)).any()
            and np.count_nonzero(values) > _MOST_LITERALS
        ):
            return [*calls, self.call(add, target, target, self.in_flash("Q", values))]
        for k in np.flatnonzero(values):
            entry = target.entry(0, int(k)).code
            self.afterwards[entry] = symbolic.graph.input(entry, 1) + Q[0, k]
        return calls

    def _of_factor(self, symbolic: SymbolicWorkspace, *estimates: CMatrix) -> list[str]:
        return [self._transform_factor(symbolic.ws.F, self._noises(symbolic), *estimates)]

    def _transform_factor(self, transition: Matrix, noises: Matrix, *estimates: CMatrix) -> str:
        """The call that makes the factor of F P Fᵀ and the noises."""
        n = self.n
        rows, ud = n + len(noises), self.packed.storage.name == "UD"
        A = _matrix("A", n, rows) if ud else _matrix("A", rows, n)
        vectors = [array("v", rows), array("y", n)] * ud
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
        self.afterwards: dict[str, Symbol] = {}
        self.stores = {f"s->x[{j}]": a for j, a in enumerate(symbolic.ws.prior.point[0])}
        estimates = (self.packed.arrays(owner)[1] for owner in ("s->", "f->estimate."))
        way = self._of_factor if symbolic.ws.method.form.factored else self._of_covariance
        calls, stores = way(symbolic, *estimates), self.stores | self.afterwards
        code = self.packed.statements(self.tracer, "f->estimate.", stores, *guards)
        code.require(guards, f"{self.interface.macro}_BREAKDOWN")
        code.store(self.stores)
        for target, symbol in self.stores.items():
            if target.startswith("F["):
                code.read_from(target, symbol)
        code.lines += [f"{call};" for call in calls]
        code.store()
        lines = [*self.lines, *code.lines, f"return {self.interface.macro}_OK;"]
        return PlannedBody(lines, self.flops + flops_of(stores.values()), "shared loops")

    def carry(self) -> PlannedBody:
        """After iterations, move the covariance of `s` to the tangent space of its quaternions."""
        ws = self.tracer.symbolic().ws
        J = ws.evaluator.slope_of_correction(ws.state.point[0], ws.posterior.x[0])
        estimates = [self.packed.arrays(owner)[1] for owner in ("s->", "updated.")]
        self.lines.append(f"const {self.interface.prefix}_estimate updated = *s;")
        if ws.method.form.factored:
            call = self._transform_factor(J, J[:0], *estimates)
        else:
            call = self._transform_covariance(J, *estimates)
        code = self.packed.statements(self.tracer, "prior->", self.stores)
        code.store()
        lines = ["{", *indented([*self.lines, *code.lines, f"{call};"]), "}"]
        return PlannedBody(lines, self.flops + flops_of(self.stores.values()))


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
            for row in (e, *(H.T[j : j + 1] for j in range(self.n))):
                solve_row_unit(row, row, U)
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
            H = self.in_flash(f"H{self.tracer.sensor.suffix}", first)
        else:
            self.declare(H := _matrix("H", *first.shape))
        seen = (np.vstack([first, *others]) != 0).any(axis=0)
        return replace(H, known=np.tile(np.where(seen, np.nan, 0), (len(first), 1)))

    def _linearised(
        self, again: bool, H: CMatrix, work: Record, rows: dict[str, Matrix]
    ) -> list[str]:
        symbolic, guards, _ = self.tracer.linearised(MEASURES, again)
        before, self.lines = self.lines, []
        self.stores = {} if again else self.tracer.innovation(symbolic)
        for name in [*rows][1:]:
            self.put(self.program.member(work, name), rows[name], name)
        if again:  # the descent shortens a step that ends where h has no value
            guards = []
        elif symbolic.ws.iterated:
            self.put(array("descent.extent", self.n), symbolic.ws.functions.extent, "extent")
        for i, j in np.argwhere(np.isnan(H.known)).tolist() if not H.reader else ():  # type: ignore[arg-type]
            self.stores[H.entry(i, j).code] = rows["H"][i, j]
        code = self.packed.statements(self.tracer, "prior->", self.stores, *guards)
        code.require(guards, f"{self.interface.macro}_BREAKDOWN")
        code.store()
        self.flops += flops_of(self.stores.values()) * (symbolic.ws.iterations if again else 1)
        lines, self.lines = self.lines, before
        return lines + code.lines

    def _record(self, name: str, fields: Fields) -> Record:
        """Declare a struct on the stack."""
        layout = Layout(fields, self.interface.dtype.name)
        kind = self.program.members.typedef(layout, f"{name}{self.tracer.sensor.suffix}")[0]
        self.lines.append(f"{kind} {name};")
        return Record(name, layout, name, False)

    def _iterations(
        self, whitening: list[Any], dx: CMatrix, sense: list[str], update: list[str]
    ) -> list[str]:
        """The loop of `refine._iterate`. `sense` linearises h at dx, and `update` takes that in."""
        ws, code_of = self.tracer.sensor.ws, self.program.code_of
        state = self._record("descent", descent.fields(self.n, self.tracer.sensor.rows))
        whiten = f"{code_of(sequential.whiten, state, *whitening)};"
        trial = [*sense, whiten, f"{code_of(descent.judge, state, dx)};"]
        stuck = f"if (!{code_of(descent.give_up, state, dx)}) {{"
        turn = [
            "if (turn > 0) {",
            *indented(update),
            "}",
            whiten,
            "if (turn == 0) {",
            f"    {code_of(descent.start, state)};",
            "}",
            f"{code_of(descent.propose, state)};",
            f"while ({code_of(descent.is_undecided, state, dx)}) {{",
            *indented(trial),
            "}",
            "if (!descent.accepted) {",
            *indented([stuck, f"    return {self.interface.macro}_BREAKDOWN;", "}", "break;"]),
            "}",
        ]
        lines = [f"for (int turn = 0; turn < {ws.iterations}; ++turn) {{", *indented(turn), "}"]
        if ws.quaternions:
            carry = _Prediction(self.program, self.packed, self.tracer).carry()
            lines += carry.lines
            self.flops += carry.flops
        return lines

    def _judged(self, source: CMatrix, H: CMatrix, work: Record, update: str) -> list[str]:
        """Judge each row, and make the `update` with those that are left."""
        sensor, macro = self.tracer.sensor, self.interface.macro
        gate, kept = Scalar(sensor.gate, "real"), array("f->rows_kept", sensor.ws.m)
        freedom = float(sensor.ws.sensor.freedom)
        return [
            f"if (!{self.call(sequential.judge, kept, source, H, work, gate, freedom)}) {{",
            *indented(["f->nis = 0;", f"return {macro}_GATED;"]),
            "}",
            f"f->nis = {update};",
            "if (f->nis != f->nis) {",
            f"    return {macro}_BREAKDOWN;",
            "}",
        ]

    def body(self) -> PlannedBody:
        ws, m, interface = self.tracer.sensor.ws, self.tracer.sensor.rows, self.interface
        rounds = [False, True][: ws.iterations]
        rows = [self._rows(self.tracer.linearised(MEASURES, again).symbolic) for again in rounds]
        fields = self.loops.work(self.n, m, "U" in rows[0], ws.refined)
        work = self._record("work", {**fields, **self.loops.judging(m)} if ws.each else fields)
        H = self._sensitivity([a["H"] for a in rows])
        (x, target), (mean, source) = map(self.packed.arrays, ("s->", "prior->"))

        S, dx = array("f->innovation_cov", m * (m + 1) // 2), self.program.member(work, "dx")
        spare = replace(S, base="S", owner="S")

        def factor(widening: str) -> Scalar | float:
            return Scalar(widening, "real") if ws.student and not ws.each else 1.0

        def update(S: CMatrix, widening: str, times: int = 1) -> str:
            arguments = target, source, H, S, work, factor(widening)
            return self.call(sequential.update, *arguments, times=times)

        def again(times: int = 1) -> list[str]:
            lost = f"    return {interface.macro}_BREAKDOWN;"
            return [f"if (!({update(spare, 'widening', times)} >= 0)) {{", lost, "}"]

        lines = self._linearised(False, H, work, rows[0])
        if ws.each:
            lines += self._judged(source, H, work, update(S, "1"))
        else:
            lines += [f"f->nis = {update(S, '1')};", *refusal_by_gate(interface, self.tracer)]
        if ws.refined:
            self.declare(spare)
        if ws.student and ws.each:
            lines += [f"{self.call(sequential.widen, work)};", *again()]
        elif ws.student:
            freedom = interface.literal(ws.sensor.freedom)
            present = " + ".join(f"(work.r[{j}] >= 0)" for j in range(m))
            widening = f"({freedom} + f->nis) / ({freedom} + ({interface.real})({present}))"
            lines += [f"const {interface.real} widening = {widening};", *again()]
        if ws.iterated:
            sense = self._linearised(True, H, work, rows[1])
            sense += [f"{self.call(sequential.widen, work)};"] if ws.each else []
            whitening = [H, S, work, factor("widening")]
            lines += self._iterations(whitening, dx, sense, again(ws.iterations - 1))
        if ws.nonlinear or ws.bounded:
            lines.append(f"{interface.prefix}_absorb({x.base}, {mean.base}, {dx.base});")
            self.flops += flops_of(absorbed(self.tracer).values())
        else:
            lines.append(f"{self.call(add, x, mean, dx)};")
        return PlannedBody(
            [*self.lines, *lines, f"return {interface.macro}_OK;"], self.flops, "shared loops"
        )


def is_sparse(tracer: LeanTracer, entry: int) -> bool:
    """Whether the products are short enough to write out. If not, the general loops are better."""
    ws = tracer.linearised(entry).symbolic.ws
    if entry == PREDICTS:
        return bool(np.count_nonzero(_constants(ws.F)) <= _MOST_WRITTEN_OUT)
    return bool((_constants(ws.H) != 0).any(axis=0).sum() * ws.n <= 2 * _MOST_WRITTEN_OUT)


def absorbed(tracer: LeanTracer) -> dict[str, Symbol]:
    """The estimate `x` of a nonlinear or bounded model, from its `prior` and the error `dx`."""
    symbolic = tracer.symbolic()
    graph, ws = symbolic.graph, symbolic.ws
    prior = [graph.input(f"prior[{j}]", 1) for j in range(ws.length)]
    dx, x = [graph.input(f"dx[{j}]", 1) for j in range(ws.n)], graph.matrix(1, ws.length)
    if ws.nonlinear:
        x[0] = ws.evaluator.of("tidy", ws.evaluator.of("plus", prior, dx))
    else:
        x[0] = np.array(prior) + np.array(dx)
    if ws.bounded:
        clip_mean(ws, x)
    return {f"x[{j}]": a for j, a in enumerate(x[0])}


def looped(program: Program, packed: Packed, tracer: LeanTracer, entry: int) -> PlannedBody:
    """A prediction reads `f->estimate`, and an update `prior`."""
    return (_Prediction if entry == PREDICTS else _Update)(program, packed, tracer).body()

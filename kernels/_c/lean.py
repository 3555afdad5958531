"""The source file of a lean filter: a prediction and an update with no loop, on a packed state."""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from .._host.snapshot import MODEL, restore, snapshot
from .._jit.counting import OPERATIONS
from .._jit.layout import Matrix
from .._model.specialised import MEASURES, PREDICTS
from .._run.workspace import Workspace
from .._trace.graph import Guard, Symbol, count, needed
from .._trace.workspace import SymbolicWorkspace
from ..filters import OFFERED
from ..filters.steady_state import PREDICTED, START, UNSETTLED, UPDATED
from . import regular
from .graphs import Statements
from .interface import Interface, block
from .members import struct
from .memory import Member
from .packed import Packed
from .statements import mentions
from .traces import LeanTracer
from .values import comment_text, wrapped

_MOST_STATES, _MOST_DENSE_STATES = 24, 12  # beyond which tracing would be slow, and in vain
_MOST_FLOPS = 6000  # of a step, which take about 24 kB


def _conventional(steady: Workspace) -> Workspace:
    """What takes over from a steady-state filter. Its P has the pattern of both steady ones."""
    twin, model = Workspace(steady._spec._replace(method=OFFERED["kf"])), steady._fields.model
    restore(twin, snapshot(steady, MODEL))
    twin._fields.state.P[...] = model.before + model.after
    return twin


def straight_line(workspace: Workspace, interface: Interface, names: list[str]) -> "Lean | str":
    """The lean source, or why this filter needs loops."""
    ws = workspace._fields
    general = _conventional(workspace) if ws.method.steady_state else workspace
    dense = np.count_nonzero(ws.model.F) > 0.6 * ws.n**2
    if max(ws.n, ws.m) > (most := _MOST_DENSE_STATES if dense else _MOST_STATES):
        return f"the model has more than {most} states or measurements"
    if not workspace._spec.specialises:
        able = ", ".join(name for name, method in OFFERED.items() if method.traced_budget)
        return f"the steps of this method branch, unlike those of {able}"
    if ws.method.form.partial:
        return "some states are unknown; give P0 finite variances"
    if not regular.is_regular(general._fields):
        return "R is singular; give each measurement a noise of its own"
    # A factor of a singular P has zeros that the traced reflections would divide by.
    if ws.method.form.factored and not ws.readout.M.diagonal().all():
        return "P is singular; give each state a variance, or use the method kf"
    tracer = LeanTracer(general)
    if (free := tracer.free_covariances()) is None and ws.continuous:
        return "the model's steps have no closed form in dt; export a discrete model"
    if free is None or not tracer.serves(general._fields.state):
        return "a noise or a covariance is singular in the usual step"
    lean = Lean(workspace, tracer, free, interface, names)
    if lean.flops > _MOST_FLOPS:
        return f"a step has {lean.flops:,} flops, and more than {_MOST_FLOPS:,} take too much flash"
    return lean


def _lines(texts: Iterable[str]) -> str:
    return "\n".join(wrapped(f"    {text}") for text in texts)


class Lean:
    """P stays 0 outside of `free`. A steady-state filter has a second tracer, for its own gain."""

    def __init__(
        self,
        workspace: Workspace,
        tracer: LeanTracer,
        free: Matrix,
        interface: Interface,
        names: list[str],
    ) -> None:
        self.ws, self.tracer, self.free, self.interface = workspace._fields, tracer, free, interface
        self.packed, self.flops = Packed(tracer, interface, names), 0
        self._steady = LeanTracer(workspace) if self.ws.method.steady_state else None
        self.fields = self._steps() | self._start() | self._getters() | self._setters()

    def _results(
        self, symbolic: SymbolicWorkspace, predicting: bool, settled: bool
    ) -> dict[str, Symbol]:
        """The next state. A steady-state filter changes its phase as its kernels do."""
        members, lift, covariance = self.packed.members, symbolic.graph.lift, self.packed.covariance
        held: Any = getattr(self.ws.model, "before" if predicting else "after", None)
        found = {
            member: lift(held[at[1:]]) if settled and at in covariance else symbolic[at[0]][at[1:]]
            for at, member in members.items()
        }
        if self._steady is None:
            return found
        phase = lift(PREDICTED if predicting else UPDATED if settled else UNSETTLED)
        if predicting and not settled:
            for (_, i, j), member in covariance.items():
                gap, size = found[member] - held[i, j], held[i, i] * held[j, j]
                phase = gap.choose_by(
                    "<=", gap * gap, symbolic.ws.z.finfo.eps * size, phase, UNSETTLED
                )
            for (_, i, j), member in covariance.items():
                found[member] = phase.choose_by("==", phase, PREDICTED, held[i, j], found[member])
        return found | {"phase": phase}

    def _report(self, symbolic: SymbolicWorkspace) -> dict[str, Symbol]:
        """The innovation, which is NaN where z is, and its normalised square."""
        ws, report = symbolic.ws, {}
        for j in range(self.ws.model.rows):
            z, e = symbolic.graph.input(symbolic.place("z", 0, j), 0), ws.innovation[0, j]
            always = ws.present[0, j].is_constant()
            report[f"f->innovation[{j}]"] = e if always else z.choose_by("==", z, z, e, z)
        return report | {"f->nis": ws.nis}

    def _body(self, tracer: LeanTracer, entry: int) -> str:
        (symbolic, early, late), macro = tracer.trace(entry), self.interface.macro
        predicting, source = entry == PREDICTS, "f->estimate." if entry == PREDICTS else "s->"
        results = self._results(symbolic, predicting, tracer is self._steady)
        report = {} if predicting else self._report(symbolic)
        stores = {f"s->{name}": value for name, value in results.items()} | report
        code = self.packed.statements(tracer, source, stores, *early, *late)
        code.require(early, f"{macro}_BREAKDOWN")
        if not predicting:
            code.store(report)
            refusal = f"    return f->nis == f->nis ? {macro}_GATED : {macro}_BREAKDOWN;"
            code.lines += ["if (!(f->nis <= f->gate)) {", refusal, "}"]
        code.store()
        code.require(late, f"{macro}_BREAKDOWN")
        if tracer is (self._steady or self.tracer):
            operations = count(needed(stores.values()))
            self.flops += sum(operations[name] for name in OPERATIONS)
        parameters = ("f", "u") if predicting else ("s", "z")
        unused = [f"(void){name};" for name in parameters if not mentions(name, code.lines)]
        return block([*unused, *code.lines, f"return {macro}_OK;"])

    def _equations(self) -> Iterator[str]:
        ws = self.tracer.symbolic().ws
        model, x = ws.model, ws.state.point[0]
        if ws.nonlinear:
            ahead, expected = ws.evaluator.of("f", x), ws.evaluator.of("h", x)
        else:
            ahead = [sum([*model.F[i] * x, *model.Bt[:, i] * ws.u[0]]) for i in range(ws.n)]
            expected = [sum(row * x) for row in model.H[: self.ws.model.rows]]
        form = "d x_{} / dt" if ws.continuous else "next x_{}"
        stores = dict(zip(map(form.format, self.packed.labels), ahead, strict=True))
        stores |= {f"z[{j}]": value for j, value in enumerate(expected)}
        code = self.packed.statements(self.tracer, "", stores)
        code.store()
        for line in code.lines:
            text = line.removeprefix(f"const {self.interface.real} ").replace("f->", "")
            for part in wrapped(f"    {comment_text(text[:-1])}").splitlines():
                yield f" *{part}"

    def _steps(self) -> dict[str, Any]:
        guards = self.tracer.soundness()
        sound = self.packed.statements(self.tracer, "s->", {}, *guards)
        tests = " && ".join(sound.test(guard).code for guard in guards)
        tracers = {"": self.tracer} | ({"_settled": self._steady} if self._steady else {})
        return {
            **{f"move{kind}": self._body(tracer, PREDICTS) for kind, tracer in tracers.items()},
            **{f"correct{kind}": self._body(tracer, MEASURES) for kind, tracer in tracers.items()},
            "flops": f"{self.flops:,}",
            "equations": "\n".join(self._equations()),
            "sound": block([*sound.lines, f"return {tests};"]),
            "total": " + ".join(f"z[{j}]" for j in range(self.ws.model.rows)),
            "steady": bool(self._steady),
            "unsteady": not self._steady,
            "PREDICTED": PREDICTED,
            "UPDATED": UPDATED,
            "UNSETTLED": UNSETTLED,
        }

    def _start(self) -> dict[str, Any]:
        ws, interface, rows = self.ws, self.interface, int(self.ws.model.rows)
        start = {}
        for (name, i, j), member in self.packed.members.items():
            steady = self._steady and name == "state.P"
            start[member] = (ws.model.after if steady else getattr(ws.state, name[6:]))[i, j]
        start |= {"phase": START} if self._steady else {}
        p, word = interface.prefix, interface.dtype.itemsize
        estimate = Member(f"{p}_estimate estimate;", word * len(start))
        report = Member(f"{interface.real} innovation[{rows}], nis;", word * (rows + 1))
        typedef, ram = struct(f"{p}_filter", [estimate, report, *interface.settings.values()], word)
        values = [f"f->estimate.{name} = {interface.literal(v)};" for name, v in start.items()]
        types = f"{self.packed.typedef(start)}\n\n{typedef}"
        return {"types": types, "ram": ram, "start": _lines(values + interface.unset)}

    def _getters(self) -> dict[str, Any]:
        P, n = self.tracer.covariance(), self.ws.n
        stores = {f"P[{i * n + j}]": P[i, j] for i, j in np.argwhere(self.free)}
        code = self.packed.statements(self.tracer, "f->estimate.", stores)
        code.lines += [f"memset(P, 0, {n * n} * sizeof *P);"] * (not self.free.all())
        code.store()
        mean = (f"x[{j}] = f->estimate.{member};" for member, j in self.packed.mean.items())
        return {"read_state": _lines(mean), "read_covariance": _lines(code.lines)}

    def _loaded(self, name: str, i: int, j: int) -> str:
        """An entry of the state, from P = Uᵀ D U."""
        at, root = i * self.ws.n + j, self.interface.libm("sqrt")
        factor = f"{root}(D[{i}]) * U[{at}]" if j >= i else "0"
        return {"P": f"P[{at}]", "U": f"U[{at}]", "D": f"D[{j}]", "S": factor}[name[-1]]

    def _setters(self) -> dict[str, Any]:
        interface, symbolic, n = self.interface, self.tracer.symbolic(), self.ws.n
        x = [symbolic.graph.input(f"x[{j}]", 1) for j in range(self.ws.length)]
        x = symbolic.ws.evaluator.of("accept", x) if self.ws.nonlinear else x
        finite = [Guard("<=", abs(a), symbolic.graph.lift(symbolic.ws.z.finfo.max)) for a in x]
        stores = {f"f->estimate.{member}": x[j] for member, j in self.packed.mean.items()}
        code = Statements(interface, str, stores, finite)
        code.require(finite, f"{interface.macro}_BAD_INPUT")
        code.store()
        zeros = [f"P[{i * n + j}] != 0" for i, j in np.argwhere(np.triu(~self.free))]
        loads = (
            f"f->estimate.{m} = {self._loaded(*at)};" for at, m in self.packed.covariance.items()
        )
        plain = [f"set_{name}" for name in interface.settings]
        return {
            "set_state": _lines(code.lines),
            "misfit": _lines([f"if ({' || '.join(['!P', *zeros])}) {{"]),
            "load": _lines(loads),
            "setters": interface.definitions({}, plain + ["set_covariance"] * bool(self._steady)),
        }

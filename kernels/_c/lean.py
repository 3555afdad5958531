"""The source file of a lean filter: a prediction and an update with no loop, on a packed state."""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from .._compiler.counting import OPERATIONS
from .._compiler.layout import Matrix
from .._methods.filters.steady_state import PREDICTED, START, UNSETTLED, UPDATED
from .._model.special import MEASURES, PREDICTS
from .._run.workspace import Workspace
from .._symbolic.graph import Guard, Symbol, count, needed
from .._symbolic.llvm import Place
from . import regular
from .functions import entry_at
from .graphs import Statements
from .interface import Interface, block
from .members import struct
from .memory import Member
from .statements import mentions
from .traces import Entry, LeanTracer, Trace
from .values import comment_text, wrapped

_MOST_STATES, _MOST_DENSE_STATES = 24, 12  # beyond which tracing would be slow, and in vain
_MOST_FLOPS = 6000  # of a step, which take about 24 kB
_INPUTS = {"u": "u[{}]", "z": "z[{}]", "functions.given": "f->given[{}]"}
_INPUTS |= {"dt": "f->dt", "gate": "f->gate"}


def _conventional(steady: Workspace) -> Workspace:
    """What takes over from a steady-state filter. Its P has the pattern of both steady ones."""
    twin, ws = Workspace(steady._spec._replace(method="kf")), steady._fields
    for name in twin._fields.model._layout.fields:
        setattr(twin._fields.model, name, ws.model.rows) if name == "rows" else np.copyto(
            getattr(twin._fields.model, name), getattr(ws.model, name)
        )
    twin._fields.state.P[...] = ws.model.before + ws.model.after
    return twin


def straight_line(workspace: Workspace, interface: Interface, names: list[str]) -> "Lean | None":
    """The lean source, or None if this filter needs loops."""
    ws = workspace._fields
    general = _conventional(workspace) if ws.method.fixed else workspace
    dense = np.count_nonzero(ws.model.F) > 0.6 * ws.n**2
    small = max(ws.n, ws.m) <= (_MOST_DENSE_STATES if dense else _MOST_STATES)
    if not (small and workspace._spec.specialises and regular.is_regular(general._fields)):
        return None
    # A factor of a singular P has zeros that the traced reflections would divide by.
    if ws.method.form.factored and not ws.readout.M.diagonal().all():
        return None
    tracer = LeanTracer(general)
    if (free := tracer.free_covariances()) is None or not tracer.serves(general._fields.state):
        return None
    lean = Lean(workspace, tracer, free, interface, names)
    return lean if lean.flops <= _MOST_FLOPS else None


class Lean:
    """P stays 0 outside of `free`."""

    def __init__(
        self,
        workspace: Workspace,
        tracer: LeanTracer,
        free: Matrix,
        interface: Interface,
        names: list[str],
    ) -> None:
        self.ws, self.tracer, self.free, self.interface = workspace._fields, tracer, free, interface
        self._tapes = workspace._spec.functions and workspace._spec.functions.tapes
        self._steady = LeanTracer(workspace) if self.ws.method.fixed else None
        self._labels = [re.sub(r"\W+", "_", name, flags=re.A).strip("_")[:24] for name in names]
        self._members = self._named() if all(self._labels) and names else {}
        if len(set(self._members.values())) < len(tracer.entries()):
            self._labels = [str(i) for i in range(self.ws.length)]
            self._members = self._named()
        self.flops = 0
        self.fields = self._fields()

    def _named(self) -> dict[Entry, str]:
        """Each error state takes the name of the state that it moves most at the identity."""
        labels = errors = self._labels
        if self.ws.length > self.ws.n:
            moved = self._tapes["nudge"].evaluate(x=np.ones(self.ws.length), y=np.zeros(self.ws.n))
            kept = self._tapes["tidy"].evaluate(x=moved) == moved
            starts = np.flatnonzero(~kept)[::4]
            errors = [label for i, label in enumerate(labels) if i not in starts]

        def name(field: str, i: int, j: int) -> str:
            if field in ("x", "point"):
                return f"x_{labels[j]}"
            return f"D_{errors[j]}" if field == "D" else f"{field}_{errors[i]}_{errors[j]}"

        return {at: name(at[0].removeprefix("state."), *at[1:]) for at in self.tracer.entries()}

    def _statements(
        self, tracer: LeanTracer, source: str, stores: dict[str, Symbol], *guards: Any
    ) -> Statements:
        def name_of(place: Place) -> str:
            name, i, j = at = entry_at(tracer.spec, place)
            return source + self._members[at] if at in self._members else _INPUTS[name].format(j)

        return Statements(self.interface, name_of, stores, guards)

    def _results(self, trace: Trace, predicting: bool, settled: bool) -> dict[str, Symbol]:
        """The next state. A steady-state filter keeps its phase as its kernels do."""
        sheet, lift = trace.sheet, trace.sheet.graph.lift
        held = getattr(self.ws.model, "before" if predicting else "after", None)
        found = {
            member: lift(held[i, j]) if settled and name == "state.P" else sheet[name][i, j]
            for (name, i, j), member in self._members.items()
        }
        if self._steady is None:
            return found
        if settled or not predicting:
            return found | {
                "phase": lift(UNSETTLED if not settled else PREDICTED if predicting else UPDATED)
            }
        phase, pairs = (
            lift(PREDICTED),
            [(m, i, j) for (name, i, j), m in self._members.items() if name == "state.P"],
        )
        for member, i, j in pairs:
            gap, limit = found[member] - held[i, j], sheet.ws.z.finfo.eps * held[i, i] * held[j, j]
            phase = gap.choose_by("<=", gap * gap, limit, phase, UNSETTLED)
        found |= {
            m: phase.choose_by("==", phase, PREDICTED, held[i, j], found[m]) for m, i, j in pairs
        }
        return found | {"phase": phase}

    def _body(self, tracer: LeanTracer, entry: int) -> str:
        trace, macro, predicting = tracer.trace(entry), self.interface.macro, entry == PREDICTS
        results = self._results(trace, predicting, tracer is self._steady)
        ws, stores = trace.sheet.ws, {f"s->{name}": value for name, value in results.items()}
        report = {}
        for j in range(0 if predicting else int(self.ws.model.rows)):
            z, e = trace.sheet.graph.input(trace.sheet.place("z", 0, j), 0), ws.innovation[0, j]
            report[f"f->innovation[{j}]"] = (
                e if ws.present[0, j].is_constant() else z.choose_by("==", z, z, e, z)
            )
        report |= {} if predicting else {"f->nis": ws.nis}
        guards = [*trace.early, *trace.late]
        code = self._statements(
            tracer, "f->estimate." if predicting else "s->", stores | report, *guards
        )
        code.require(trace.early, f"{macro}_BREAKDOWN")
        code.store(report)
        if not predicting:
            refusal = f"    return f->nis == f->nis ? {macro}_GATED : {macro}_BREAKDOWN;"
            code.lines += ["if (!(f->nis <= f->gate)) {", refusal, "}"]
        code.store()
        code.require(trace.late, f"{macro}_BREAKDOWN")
        if tracer is (self._steady or self.tracer):
            operations = count(needed([*stores.values(), *report.values()]))
            self.flops += sum(operations[name] for name in OPERATIONS)
        parameters = ("f", "u") if predicting else ("z",)
        unused = [f"(void){name};" for name in parameters if not mentions(name, code.lines)]
        return block([*unused, *code.lines, f"return {macro}_OK;"])

    def _equations(self) -> Iterator[str]:
        sheet, real = self.tracer.sheet(), self.ws
        ws, model, x = sheet.ws, sheet.ws.model, sheet.ws.state.point[0]
        if real.nonlinear:
            ahead, expected = ws.evaluator.of("f", x), ws.evaluator.of("h", x)
        else:
            ahead = [
                sum([*row * x, *driven * ws.u[0]])
                for row, driven in zip(model.F, model.Bt.T, strict=True)
            ]
            expected = [sum(row * x) for row in model.H[: real.model.rows]]
        form = "d x_{} / dt" if real.continuous else "next x_{}"
        stores = {form.format(label): a for label, a in zip(self._labels, ahead, strict=True)}
        code = self._statements(
            self.tracer, "", stores | {f"z[{j}]": a for j, a in enumerate(expected)}
        )
        code.store()
        for line in code.lines:
            text = line.removeprefix(f"const {self.interface.real} ").replace("f->", "")
            yield from wrapped(f"    {comment_text(text[:-1])}").splitlines()

    def _loaded(self, name: str, i: int, j: int) -> str:
        """An entry of the state, from P = Uᵀ D U."""
        at, root = i * self.ws.n + j, self.interface.libm("sqrt")
        factor = f"{root}(D[{i}]) * U[{at}]" if j >= i else "0"
        return {"P": f"P[{at}]", "U": f"U[{at}]", "D": f"D[{j}]", "S": factor}[name[-1]]

    def _fields(self) -> dict[str, Any]:
        ws, interface, members = self.ws, self.interface, self._members
        p, real, word, n = interface.prefix, interface.real, interface.dtype.itemsize, ws.n
        mean = {f"f->estimate.{m}": j for (name, _, j), m in members.items() if m.startswith("x_")}
        values = {"state.P": ws.model.after} if self._steady else {}
        start = {
            m: values.get(name, getattr(ws.state, name[6:], None))[i, j]
            for (name, i, j), m in members.items()
        }
        start |= {"phase": START} if self._steady else {}
        listed = [
            f"{real} {', '.join(group)};"
            for kind in dict.fromkeys(m[0] for m in start)
            if (group := [m for m in start if m[0] == kind])
        ]
        rows = int(ws.model.rows)
        kept = [Member(f"{p}_estimate estimate;", word * len(start))]
        kept += [
            Member(f"{real} innovation[{rows}], nis;", word * (rows + 1)),
            *interface.settings.values(),
        ]
        filter_type, ram = struct(f"{p}_filter", kept, word)
        P = self.tracer.covariance()
        reading = self._statements(
            self.tracer,
            "f->estimate.",
            {f"P[{i * n + j}]": a for (i, j), a in np.ndenumerate(P) if self.free[i, j]},
        )
        reading.store()
        zeros = [f"P[{i * n + j}] != 0" for i, j in np.argwhere(np.triu(~self.free))]
        sheet = self.tracer.sheet()
        x = [sheet.graph.input(f"x[{j}]", 1) for j in range(ws.length)]
        tidy = sheet.ws.evaluator.of("accept", x) if ws.nonlinear else x
        finite = [Guard("<=", abs(a), sheet.graph.lift(sheet.ws.z.finfo.max)) for a in tidy]
        setting = Statements(interface, str, {m: tidy[j] for m, j in mean.items()}, finite)
        setting.require(finite, f"{interface.macro}_BAD_INPUT")
        setting.store()

        guards = self.tracer.soundness()
        sound = self._statements(self.tracer, "s->", {}, *guards)
        tests = [sound.test(guard).code for guard in guards]

        def lines(texts: Any) -> str:
            return "\n".join(wrapped(f"    {text}") for text in texts)

        fields = {
            "types": f"typedef struct {block(listed)} {p}_estimate;\n\n{filter_type}",
            "ram": ram,
            "equations": "\n".join(f" *{line}" for line in self._equations()),
            "move": self._body(self.tracer, PREDICTS),
            "correct": self._body(self.tracer, MEASURES),
            "sound": block([*sound.lines, f"return {' && '.join(tests)};"]),
            "steady": bool(self._steady),
            "unsteady": not self._steady,
            "start": lines(
                [
                    *(f"f->estimate.{m} = {interface.literal(v)};" for m, v in start.items()),
                    *interface.unset,
                ]
            ),
            "read_state": lines(f"x[{j}] = {m};" for m, j in mean.items()),
            "read_covariance": lines(
                [f"memset(P, 0, {n * n} * sizeof *P);"] * bool(zeros) + reading.lines
            ),
            "set_state": lines(setting.lines),
            "misfit": wrapped(f"    if ({' || '.join(['!P', *zeros])}) {{"),
            "load": lines(
                f"f->estimate.{m} = {self._loaded(*at)};"
                for at, m in members.items()
                if m[0] != "x"
            ),
            "total": " + ".join(f"z[{j}]" for j in range(rows)),
            "largest": "FLT_MAX" if word == 4 else "DBL_MAX",
            "epsilon": "FLT_EPSILON" if word == 4 else "DBL_EPSILON",
            "setters": interface.definitions(
                {},
                [
                    name
                    for name in interface.heads
                    if name[4:] in interface.settings or (self._steady and name == "set_covariance")
                ],
            ),
            "PREDICTED": PREDICTED,
            "UPDATED": UPDATED,
            "UNSETTLED": UNSETTLED,
        }
        if self._steady:
            fields["move_settled"] = self._body(self._steady, PREDICTS)
            fields["correct_settled"] = self._body(self._steady, MEASURES)
        return fields | {"flops": f"{self.flops:,}"}

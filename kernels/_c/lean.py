"""The calls of a filter with a packed estimate, around the predictions and updates of its plan."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from .._model.specialised import MEASURES
from .._trace.graph import Guard
from ..filters.steady_state import PREDICTED, UNSETTLED, UPDATED
from .dialect import comment_text
from .forms import Plan
from .graphs import GraphWriter
from .interface import Interface
from .looped import absorbed
from .packed import ESTIMATE, NEXT
from .printer import Printer, wrapped
from .program import Program
from .rendering import render
from .sensors import ExportedSensor
from .sequential.storage import infinities
from .syntax import (
    FILTER,
    Declaration,
    Definition,
    If,
    Parameter,
    Statement,
    Verbatim,
    all_of,
    any_of,
    assignment,
    atom,
    comparison,
    element,
    names_in,
    returning,
    rewritten,
    variable,
)
from .values import matrix, row

_BLOCK = 64  # bytes of a struct that GCC copies with no call
_STEADY = f"""/* The same with the steady gain, which holds while predictions and updates alternate.
 * The phase is {PREDICTED} after such a prediction, {UPDATED} after such an update,
 * and {UNSETTLED} until P has settled again.
 */"""


def names_of(interface: Interface) -> list[str]:
    """The names of the functions that it may define, after the prefix."""
    shared = "move move_settled correct_settled absorb is_sound advance commit refuses"
    shared += " precompute precompute_for_dt"
    own = "correct", "take", "count", "finish"
    return shared.split() + [name + sensor.suffix for name in own for sensor in interface.sensors]


def _tests_of_given(sensor: ExportedSensor, taken: str) -> Iterator[str]:
    """The statements that find a row which is present, and reads NaN."""
    reads = sensor.workspace._spec.functions.given_read if sensor.ws.givens else ()
    for j, read in enumerate(reads):
        if total := " + ".join(Printer().expression(element(sensor.given, k)) for k in read):
            yield f"        bad |= {taken}[{j}] == {taken}[{j}] && isnan({total});"


def _as_equation(statement: Statement) -> Statement:
    if isinstance(statement, Declaration):
        return assignment(variable(statement.name), statement.value)
    return statement


def _exit_if(tests: list[str], *exit_: Statement) -> list[Statement]:
    return [If(any_of([*map(atom, tests)]), exit_)] if tests else []


class Lean:
    """`functions` are its own, and `bodies` those of the public calls."""

    def __init__(self, program: Program, interface: Interface, plan: Plan) -> None:
        self.program, self.interface, self.plan, self.ws = program, interface, plan, interface.ws
        self.packed, self.fused, self.tracer = plan.packed, plan.fused, plan.calls[0].tracer
        self.functions: list[Definition | Verbatim] = []
        self.equations = "\n".join(self._equations()) if interface.lean else ""
        self._counting = set[str]()  # the sensors whose update must know how many rows are seen
        self._moves()
        if self.packed.precomputed.values:
            self._precompute()
        self._define("int", "is_sound", [self._input("estimate", "s")], self._soundness())
        self.bodies = self._fused_steps() if plan.fused else self._steps()
        self.bodies |= self._getters() | {"set_state": self._set_state()}
        if interface.lean and not self.ws.method.steady_state:
            self.bodies["set_covariance"] = self._set_covariance()

    def _output(self, type_: str, name: str) -> Parameter:
        return Parameter(f"{self.interface.prefix}_{type_} *", name)

    def _input(self, type_: str, name: str) -> Parameter:
        return self._output(type_, name)._replace(constant=True)

    def _define(
        self,
        returns: str,
        name: str,
        parameters: Sequence[Parameter],
        code: list[Statement],
        comment: str = "",
    ) -> None:
        used, name = names_in(code), f"{self.interface.prefix}_{name}"
        unused = [Verbatim(f"(void){a.name};") for a in parameters if a.name not in used]
        body = *unused, *code
        self.functions.append(Definition(f"static {returns}", name, (*parameters,), body, comment))

    def _moves(self) -> None:
        bodies, result = iter(self.plan.bodies), self._output("estimate", "s")
        moving = result, self._input("filter", "f"), self._input("real", "u")
        note = "/* Make s the prediction from the filter's estimate. */"
        self._define("int", "move", moving, next(bodies).code, note)
        if any(f"{self.interface.prefix}_absorb" in names_in(a.code) for a in self.plan.bodies):
            arrays = self._output("real", "x"), *(self._input("real", k) for k in ("prior", "dx"))
            code = GraphWriter(self.interface, absorbed(self.tracer, self.packed.order)).store()
            self._define("void", "absorb", arrays, code)
        estimates = [result] if self.fused else [result, self._input("estimate", "prior")]
        z, what = self._input("real", "z"), "s" if self.fused else "the prior into s"
        for (tracer, _), sensor in zip(self.plan.calls[1:], self.interface.sensors, strict=True):
            correcting = [*estimates, self._output("filter", "f"), z]
            if sensor.name:
                correcting.append(self._input("real", "given"))
            code, note = next(bodies).code, f"/* Update {what}, unless the gate refuses z. */"
            if "seen" in names_in(code):
                self._counting.add(sensor.name)
                correcting.append(Parameter("int", "seen"))
            self._define("int", f"correct{sensor.suffix}", correcting, code, note)
            if sensor.ws.turns:
                rows = {element(variable("rows"), j): a for j, a in enumerate(tracer.blanked()[1])}
                code = self.packed.writer(tracer, ESTIMATE, rows).store()
                self._define(
                    "void", f"take{sensor.suffix}", [self._output("real", "rows"), z], code
                )
        if self.ws.method.steady_state:
            self._define("int", "move_settled", moving, next(bodies).code, _STEADY)
            self._define("int", "correct_settled", correcting[:3], next(bodies).code)

    def _precompute(self) -> None:
        precomputed, filter_ = self.packed.precomputed, [self._output("filter", "f")]
        code = precomputed.code(with_dt=False)
        if self.ws.takes_dt:
            note = (
                "/* What the steps need that depends on dt, and on nothing that a step changes. */"
            )
            self._define("void", "precompute_for_dt", filter_, precomputed.code(with_dt=True), note)
            code.append(Verbatim(f"{self.interface.prefix}_precompute_for_dt(f);", (FILTER,)))
        self._define(
            "void", "precompute", filter_, code, "/* All that follows from the settings. */"
        )

    def _equations(self) -> Iterator[str]:
        """The lines of a comment that has the model."""
        if self.packed.dense:  # they would run to pages
            return
        form = "d {} / dt" if self.ws.continuous else "next {}"
        states = [Printer().expression(self.packed.entry(None, at)) for at in self.packed.mean]
        for tracer, entry in self.plan.calls:
            ws, rows = (symbolic := tracer.symbolic()).ws, tracer.sensor.rows
            model, x, lift = ws.model, ws.state.point[0], symbolic.graph.lift
            if ws.nonlinear:
                values = ws.evaluator.of("h" if entry == MEASURES else "f", x)
            elif entry == MEASURES:
                values = [sum(h * x) for h in model.H[:rows]]
            else:
                values = [sum([*model.F[i] * x, *model.Bt[:, i] * ws.u[0]]) for i in range(ws.n)]
            names = [*map(form.format, states)]
            if entry == MEASURES:
                names = [f"z{tracer.sensor.suffix}[{j}]" for j in range(len(values))]
            sides = dict(zip(map(atom, names), map(lift, values), strict=True))
            code = rewritten(self.packed.writer(tracer, None, sides).store(), _as_equation)
            for line in Printer().lines(code):
                for part in wrapped(f"    {comment_text(line.removesuffix(';'))}").splitlines():
                    yield f" *{part}"

    def _soundness(self) -> list[Statement]:
        if self.packed.dense:
            (x, M), value_of = self.packed.arrays(NEXT), self.program.value_of
            finite = comparison(value_of(infinities, x), "==", 0)
            tests = [value_of(self.packed.storage.check, M, self.ws.n), finite]
            return [returning(all_of(tests))]
        guards = self.tracer.soundness()
        writer = self.packed.writer(self.tracer, NEXT, {}, *guards)
        verdict = all_of([*map(writer.test, guards)])
        return [*writer.code, returning(verdict)]

    def _fields(self, sensor: ExportedSensor) -> dict[str, Any]:
        """For the templates, with the tests of the arguments."""
        interface, taken = self.interface, "rows" if sensor.ws.turns else "z"
        fields = interface.fields | interface.facts_of(sensor)
        fields |= {
            **{when: f"{when} && " if self.fused else "" for when in ("predicting", "updating")},
            "PREDICTED": PREDICTED,
            "UPDATED": UPDATED,
            "UNSETTLED": UNSETTLED,
            "steady": self.ws.method.steady_state,
            "taken": taken,
            "passing_seen": ", seen" if sensor.name in self._counting else "",
            "infinities": " + ".join(f"0 * u[{j}]" for j in range(self.ws.controls)),
            "total": " + ".join(f"{taken}[{j}]" for j in range(sensor.rows)),
            "gate": f"f->{sensor.gate_name}",
            "has_given": "given" if sensor.name else "updating" if self.fused else "1",
            "rows_vary": interface.rows_vary,
            "keeps_rows": interface.keeps_rows,
            "reading_nan": "\n".join(_tests_of_given(sensor, taken)),
            "has_controls": self.ws.controls or self.ws.takes_dt,
        }
        return fields | {k: render(f"{k}.c", fields) for k in ("bad_controls", "bad_measurements")}

    def _fused_steps(self) -> dict[str, list[Statement]]:
        advance = render("advance.c", self._fields(self.interface.sensors[0]))
        self.functions.append(Verbatim(advance.rstrip()))
        calls = {"predict": "NULL, u, 1", "update": "z, NULL, 2", "step": "z, u, 3"}
        prefix = self.interface.prefix
        return {name: [returning(f"{prefix}_advance(f, {rest})")] for name, rest in calls.items()}

    def _commit(self) -> Verbatim:
        word = self.interface.dtype.itemsize
        blocks, rest = divmod(self.packed.member.size // word, _BLOCK // word)
        own = {"block": _BLOCK // word, "blocks": blocks if self.packed.dense else 0, "rest": rest}
        return Verbatim(render("commit.c", self._fields(self.interface.sensors[0]) | own).rstrip())

    def _steps(self) -> dict[str, list[Statement]]:
        ws, interface, p = self.ws, self.interface, self.interface.prefix
        self.functions.append(self._commit())
        for sensor in interface.sensors:
            self.functions.append(Verbatim(render("finish.c", self._fields(sensor)).rstrip()))
        ok, bad, broken = (returning(interface.status(k)) for k in ("OK", "BAD_INPUT", "BREAKDOWN"))
        refusing = [f"{p}_refuses(f, u)"] if ws.controls or ws.takes_dt else []
        still = ["f->dt == 0"] if ws.takes_dt else []
        lost = [Verbatim(f"f->nis = ({interface.real})NAN;")] if ws.measures else []
        start, move = [Verbatim(f"{p}_estimate ahead;")], f"{p}_move(&ahead, f, u)"
        if ws.controls and not ws.noisy_controls:
            start.insert(0, Verbatim(f"const {p}_real none[{interface.macro}_CONTROLS] = {{0}};"))
            move = f"{p}_move(&ahead, f, u ? u : none)"
        predict = [*_exit_if(refusing, bad), *_exit_if(still, ok), *start]
        predict += _exit_if([f"{p}_commit(f, &ahead, {move})"], *lost, broken)
        bodies = {"predict": [*predict, ok]}
        for sensor in interface.sensors:
            s, rest = sensor.suffix, "z, given" if sensor.name else "z"
            count = Verbatim(f"const int seen = {p}_count{s}(f, {rest});")
            now = f"{p}_finish{s}(f, &f->estimate, seen, {rest})"
            bodies[f"update{s}"] = [
                count,
                returning(f"seen < 0 ? {interface.macro}_BAD_INPUT : {now}"),
            ]
        if not ws.several:
            step = [
                count,
                *_exit_if(["seen < 0", *refusing], bad),
                *_exit_if(still, returning(now)),
            ]
            step += *start, *_exit_if([move], *lost, broken)
            bodies["step"] = [*step, returning(f"{p}_finish(f, &ahead, seen, z)")]
        return bodies

    def _getters(self) -> dict[str, list[Statement]]:
        n, packed, free = self.ws.n, self.packed, self.plan.free
        state: list[Statement] = [Verbatim("memcpy(x, f->estimate.x, sizeof f->estimate.x);")]
        if packed.named:
            x = variable("x")
            state = [
                assignment(element(x, at[2]), packed.entry(ESTIMATE, at)) for at in packed.mean
            ]
        if packed.dense:
            arrays = matrix("P", n, n), packed.arrays(ESTIMATE)[1], row("v", n), packed.order_table
            code = self.program.run(packed.storage.covariance, *arrays)
            if "v" in names_in(code):
                code.insert(0, Verbatim(f"{self.interface.real} v[{n}];"))
            return {"state": state, "covariance": code}
        P = self.tracer.covariance()
        stores = {matrix("P", n, n).entry(i, j): P[i, j] for i, j in np.argwhere(free).tolist()}
        code = [] if free.all() else [Verbatim(f"memset(P, 0, {n * n} * sizeof *P);")]
        code += packed.writer(self.tracer, ESTIMATE, stores).store()
        return {"state": state, "covariance": code}

    def _set_state(self) -> list[Statement]:
        symbolic, packed, status = self.tracer.symbolic(), self.packed, self.interface.status
        lift, model = symbolic.graph.lift, self.ws.model
        x = [symbolic.graph.input(element(variable("x"), j), 1) for j in range(self.ws.length)]
        x = symbolic.ws.evaluator.of("accept", x) if self.ws.nonlinear else x
        guards = [Guard("<=", abs(a), lift(symbolic.ws.z.finfo.max)) for a in x]
        for low, a, high in zip(model.low[0], x, model.high[0], strict=False):
            if low > -np.inf:
                guards.append(Guard("<=", lift(low), a))
            if high < np.inf:
                guards.append(Guard("<=", a, lift(high)))
        stores = {packed.entry(ESTIMATE, at): x[at[2]] for at in packed.mean}
        writer = GraphWriter(self.interface, stores, guards)
        writer.code += _exit_if(["!x"], returning(status("BAD_INPUT")))
        writer.require(guards, "BAD_INPUT")
        return [*writer.store(), returning(status("OK"))]

    def _set_covariance(self) -> list[Statement]:
        """The estimate comes from P = Uᵀ D U."""
        n, root, packed = self.ws.n, self.interface.libm("sqrt"), self.packed

        def loaded(name: str, i: Any, j: Any) -> str:
            at = i * n + j if isinstance(i, int) else f"i * {n} + j"
            factor = f"{root}(D[{i}]) * U[{at}]" if isinstance(i, str) or j >= i else "0"
            return {"P": f"P[{at}]", "U": f"U[{at}]", "D": f"D[{j}]", "S": factor}[name[-1]]

        load = Printer().lines(
            assignment(packed.entry(ESTIMATE, at), atom(loaded(*at))) for at in packed.covariance
        )
        if packed.dense:
            P, U, D, S = (loaded(name, "i", "j") for name in "PUDS")
            name = packed.storage.name
            entry = {"P": P, "UD": f"j > i ? {U} : {D}", "S": f"j < i ? 0 : {S}"}[name]
            load = [
                f"for (int i = 0, k = 0; i < {n}; ++i) {{",
                f"    for (int j = {'0' if name == 'S' else 'i'}; j < {n}; ++j) {{",
                f"        f->estimate.{name}[k++] = {entry};",
                "    }",
                "}",
            ]
        zeros = [f"P[{i * n + j}] != 0" for i, j in np.argwhere(np.triu(~self.plan.free))]
        order = packed.order_table
        i, j = (Printer().expression(order.entry(0, variable(k))) for k in "ij")
        own = {
            "a": f"(int){i}" if order.columns else "i",
            "b": f"(int){j}" if order.columns else "j",
        }
        own |= {"misfit": " || ".join(["!P", *zeros]), "load": "\n".join(load)}
        uses = (order.base,) if order.columns else ()
        return [Verbatim(render("set_covariance.c", self.interface.fields | own), uses)]

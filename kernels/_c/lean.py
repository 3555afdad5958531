"""The calls of a filter with a packed estimate, around the predictions and updates of its plan."""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from .._model.specialised import MEASURES
from .._trace.graph import Guard
from ..filters.steady_state import PREDICTED, UNSETTLED, UPDATED
from ..linalg import all_finite, copy
from .forms import Plan
from .graphs import Statements
from .interface import ExportedSensor, Interface, block, render
from .looped import absorbed
from .program import Program
from .statements import mentions
from .values import CMatrix, array, comment_text, wrapped

_STEADY = f"""/* The same with the steady gain, which holds while predictions and updates alternate.
 * The phase is {PREDICTED} after such a prediction, {UPDATED} after such an update,
 * and {UNSETTLED} until P has settled again.
 */"""


def names_of(interface: Interface) -> list[str]:
    """Those of the functions that it may define, after the prefix."""
    own = "correct", "take", "count", "finish"
    names = [
        "move",
        "move_settled",
        "correct_settled",
        "absorb",
        "is_sound",
        "advance",
        "commit",
        "refuses",
    ]
    return names + [name + sensor.suffix for name in own for sensor in interface.sensors]


def _tests_of_given(sensor: ExportedSensor, taken: str) -> Iterator[str]:
    """The statements that find a row which is present, and reads NaN."""
    for j, read in enumerate(
        sensor.workspace._spec.functions.given_read if sensor.ws.givens else ()
    ):
        if total := " + ".join(f"{sensor.given}[{k}]" for k in read):
            yield f"        bad |= {taken}[{j}] == {taken}[{j}] && isnan({total});"


class Lean:
    """`functions` are its own, and `bodies` those of the public calls."""

    def __init__(self, program: Program, interface: Interface, plan: Plan) -> None:
        self.program, self.interface, self.plan, self.ws = program, interface, plan, interface.ws
        self.packed, self.fused, self.tracer = plan.packed, plan.fused, plan.calls[0].tracer
        self.functions: list[str] = []
        self.equations = "\n".join(self._equations()) if interface.lean else ""
        self._moves()
        self._define("int", "is_sound", "const @estimate *s", self._soundness())
        self.bodies = self._fused_steps() if plan.fused else self._steps()
        self.bodies |= self._getters() | {"set_state": self._set_state()}
        if interface.lean and not self.ws.method.steady_state:
            self.bodies["set_covariance"] = self._set_covariance()

    def _text(self, text: str) -> str:
        """In which @ stands for the prefix, and # for that of the macros."""
        return text.replace("@", f"{self.interface.prefix}_").replace(
            "#", f"{self.interface.macro}_"
        )

    def _lines(self, *texts: str) -> list[str]:
        return [*map(self._text, texts)]

    def _define(
        self, kind: str, name: str, parameters: str, lines: list[str], note: str = ""
    ) -> None:
        names = (parameter.split("*")[-1] for parameter in parameters.split(","))
        unused = [f"(void){name};" for name in names if not mentions(name, lines)]
        head = wrapped(self._text(f"static {kind} @{name}({parameters})"))
        self.functions.append("\n".join(filter(None, [note, head, block(unused + lines)])))

    def _moves(self) -> None:
        bodies, sensors = iter(self.plan.bodies), self.interface.sensors
        moving = "@estimate *s, const @filter *f, const @real *u"
        note = "/* Make s the prediction from the filter's estimate. */"
        self._define("int", "move", moving, next(bodies).lines, note)
        if any("_absorb(" in line for body in self.plan.bodies for line in body.lines):
            (code := self.packed.statements(self.tracer, "", absorbed(self.tracer))).store()
            arrays = "@real *x, const @real *prior, const @real *dx"
            self._define("void", "absorb", arrays, code.lines)
        prior, what = ("", "s") if self.fused else (", const @estimate *prior", "the prior into s")
        for (tracer, _), sensor in zip(self.plan.calls[1:], sensors, strict=True):
            given = ", const @real *given" * bool(sensor.name)
            correcting = f"@estimate *s{prior}, @filter *f, const @real *z{given}"
            note = f"/* Update {what}, unless the gate refuses z. */"
            self._define("int", f"correct{sensor.suffix}", correcting, next(bodies).lines, note)
            if sensor.ws.turns:
                rows = {f"rows[{j}]": a for j, a in enumerate(tracer.blanked()[1])}
                (code := self.packed.statements(tracer, "", rows)).store()
                self._define(
                    "void", f"take{sensor.suffix}", "@real *rows, const @real *z", code.lines
                )
        if self.ws.method.steady_state:
            self._define("int", "move_settled", moving, next(bodies).lines, _STEADY)
            self._define("int", "correct_settled", correcting, next(bodies).lines)

    def _equations(self) -> Iterator[str]:
        if self.packed.dense:  # they would run to pages
            return
        form = "d {} / dt" if self.ws.continuous else "next {}"
        for tracer, entry in self.plan.calls:
            ws, rows = (symbolic := tracer.symbolic()).ws, tracer.sensor.rows
            model, x, lift = ws.model, ws.state.point[0], symbolic.graph.lift
            if ws.nonlinear:
                values = ws.evaluator.of("h" if entry == MEASURES else "f", x)
            elif entry == MEASURES:
                values = [sum(row * x) for row in model.H[:rows]]
            else:
                values = [sum([*model.F[i] * x, *model.Bt[:, i] * ws.u[0]]) for i in range(ws.n)]
            names: Iterable[str] = map(form.format, self.packed.mean.values())
            if entry == MEASURES:
                names = (f"z{tracer.sensor.suffix}[{j}]" for j in range(len(values)))
            code = self.packed.statements(
                tracer, "", dict(zip(names, map(lift, values), strict=True))
            )
            code.store()
            for line in code.lines:
                text = line.replace(f"const {self.interface.real} ", "").replace("f->", "")
                for part in wrapped(f"    {comment_text(text.removesuffix(';'))}").splitlines():
                    yield f" *{part}"

    def _soundness(self) -> list[str]:
        if self.packed.dense:
            (x, M), call = self.packed.arrays("s->"), self.program.code_of
            return [
                f"return {call(self.packed.storage.check, M, self.ws.n)} && {call(all_finite, x)};"
            ]
        guards = self.tracer.soundness()
        code = self.packed.statements(self.tracer, "s->", {}, *guards)
        tests = " && ".join(code.test(guard).code for guard in guards)
        return [*code.lines, f"return {tests};"]

    def _fields(self, sensor: ExportedSensor) -> dict[str, Any]:
        """For the templates, with the tests of the arguments."""
        interface, taken = self.interface, "rows" if sensor.ws.turns else "z"
        fields = interface.fields | interface.facts_of(sensor)
        fields |= {
            **{when: f"{when} && " * self.fused for when in ("predicting", "updating")},
            "PREDICTED": PREDICTED,
            "UPDATED": UPDATED,
            "UNSETTLED": UNSETTLED,
            "steady": self.ws.method.steady_state,
            "taken": taken,
            "total": " + ".join(f"{taken}[{j}]" for j in range(sensor.rows)),
            "gate": sensor.gate,
            "has_given": "given" if sensor.name else "updating" if self.fused else "1",
            "rows_vary": interface.rows_vary,
            "keeps_rows": interface.keeps_rows,
            "reading_nan": "\n".join(_tests_of_given(sensor, taken)),
            "has_controls": self.ws.controls or self.ws.takes_dt,
        }
        return fields | {k: render(f"{k}.c", fields) for k in ("bad_controls", "bad_measurements")}

    def _fused_steps(self) -> dict[str, list[str]]:
        self.functions.append(render("advance.c", self._fields(self.interface.sensors[0])).rstrip())
        calls = {"predict": "NULL, u, 1, 0", "update": "z, NULL, 0, 1", "step": "z, u, 1, 1"}
        return {name: self._lines(f"return @advance(f, {rest});") for name, rest in calls.items()}

    def _steps(self) -> dict[str, list[str]]:
        ws, sensors, copies = self.ws, self.interface.sensors, ["f->estimate = *s;"]
        if self.packed.dense:
            pairs = zip(*map(self.packed.arrays, ("f->estimate.", "s->")), strict=True)
            flat = (
                (array(A.base, int(np.prod([A.rows, A.columns]))) for A in pair) for pair in pairs
            )
            copies = [f"{self.program.code_of(copy, *pair)};" for pair in flat]
        fields = self._fields(sensors[0]) | {"replace": "\n".join(f"    {a}" for a in copies)}
        self.functions.append(render("commit.c", fields).rstrip())
        self.functions += [render("finish.c", self._fields(sensor)).rstrip() for sensor in sensors]
        refusing = ["@refuses(f, u)"] * bool(fields["has_controls"])
        optional = ws.controls and not ws.noisy_controls
        start = ["const @real none[#CONTROLS] = {0};"] * bool(optional) + ["@estimate ahead;"]
        move = f"@move(&ahead, f, {'u ? u : none' if optional else 'u'})"

        def unless(tests: list[str], result: str, *before: str) -> list[str]:
            inside = (f"    {line}" for line in (*before, f"return {result};"))
            return [f"if ({' || '.join(tests)}) {{", *inside, "}"] * bool(tests)

        still, lost = ["f->dt == 0"] * ws.takes_dt, "f->nis = (@real)NAN;"
        predict = [*unless(refusing, "#BAD_INPUT"), *unless(still, "#OK"), *start]
        predict += unless([f"@commit(f, &ahead, {move})"], "#BREAKDOWN", *[lost] * ws.measures)
        bodies = {"predict": [*predict, "return #OK;"]}
        for sensor in sensors:
            s, rest = sensor.suffix, "z, given" if sensor.name else "z"
            counting, finish = (
                f"const int seen = @count{s}(f, {rest});",
                f"@finish{s}(f, {{}}, seen, {rest})",
            )
            now = finish.format("&f->estimate")
            bodies[f"update{s}"] = [counting, f"return seen < 0 ? #BAD_INPUT : {now};"]
        if not ws.several:
            step = [counting, *unless(["seen < 0", *refusing], "#BAD_INPUT"), *unless(still, now)]
            step += [*start, *unless([move], "#BREAKDOWN", lost)]
            bodies["step"] = [*step, f"return {finish.format('&ahead')};"]
        return {name: self._lines(*lines) for name, lines in bodies.items()}

    def _getters(self) -> dict[str, list[str]]:
        n, packed, free = self.ws.n, self.packed, self.plan.free
        state = [f"x[{j}] = f->estimate.{member};" for (_, _, j), member in packed.mean.items()]
        state = state if packed.named else ["memcpy(x, f->estimate.x, sizeof f->estimate.x);"]
        if packed.dense:
            arrays = CMatrix("P", 0, n, n, n, "P"), packed.arrays("f->estimate.")[1], array("v", n)
            call = self.program.code_of(packed.storage.covariance, *arrays)
            spare = [f"{self.interface.real} v[{n}];"] * bool(mentions("v", [call]))
            return {"state": state, "covariance": [*spare, f"{call};"]}
        P = self.tracer.covariance()
        stores = {f"P[{i * n + j}]": P[i, j] for i, j in np.argwhere(free)}
        code = packed.statements(self.tracer, "f->estimate.", stores)
        code.lines += [f"memset(P, 0, {n * n} * sizeof *P);"] * (not free.all())
        code.store()
        return {"state": state, "covariance": code.lines}

    def _set_state(self) -> list[str]:
        symbolic, macro = self.tracer.symbolic(), self.interface.macro
        x = [symbolic.graph.input(f"x[{j}]", 1) for j in range(self.ws.length)]
        x = symbolic.ws.evaluator.of("accept", x) if self.ws.nonlinear else x
        finite = [Guard("<=", abs(a), symbolic.graph.lift(symbolic.ws.z.finfo.max)) for a in x]
        limits = zip(self.ws.model.low[0], x, self.ws.model.high[0], strict=False)
        for low, a, high in limits:
            finite += [Guard("<=", symbolic.graph.lift(low), a)] if low > -np.inf else []
            finite += [Guard("<=", a, symbolic.graph.lift(high))] if high < np.inf else []
        stores = {f"f->estimate.{member}": x[j] for (_, _, j), member in self.packed.mean.items()}
        code = Statements(self.interface, str, stores, finite)
        code.lines += ["if (!x) {", f"    return {macro}_BAD_INPUT;", "}"]
        code.require(finite, f"{macro}_BAD_INPUT")
        code.store()
        return [*code.lines, f"return {macro}_OK;"]

    def _set_covariance(self) -> list[str]:
        """The estimate comes from P = Uᵀ D U."""
        n, root, packed = self.ws.n, self.interface.libm("sqrt"), self.packed

        def loaded(name: str, i: Any, j: Any) -> str:
            at = i * n + j if isinstance(i, int) else f"i * {n} + j"
            factor = f"{root}(D[{i}]) * U[{at}]" if isinstance(i, str) or j >= i else "0"
            return {"P": f"P[{at}]", "U": f"U[{at}]", "D": f"D[{j}]", "S": factor}[name[-1]]

        load = [f"f->estimate.{m} = {loaded(*at)};" for at, m in packed.covariance.items()]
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
        own = {"misfit": " || ".join(["!P", *zeros]), "load": "\n".join(load)}
        return render("set_covariance.c", self.interface.fields | own).splitlines()

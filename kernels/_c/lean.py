"""The calls of a filter with a packed estimate, around the predictions and updates of its plan."""

from collections.abc import Iterator, Sequence
from typing import Any

from ..filters.steady_state import PREDICTED, UNSETTLED, UPDATED
from .equations import equations
from .forms import Plan
from .interface import Interface
from .lean_access import LeanAccess
from .looped import absorbed
from .packed import ESTIMATE, NEXT, PRIOR
from .printer import Printer
from .program import Program
from .rendering import render
from .sensors import ExportedSensor
from .sequential.storage import infinities
from .syntax import (
    FILTER,
    Definition,
    If,
    Parameter,
    Statement,
    Verbatim,
    all_of,
    any_of,
    atom,
    comparison,
    element,
    names_in,
    returning,
    variable,
)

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


def _exit_if(tests: list[str], *exit_: Statement) -> list[Statement]:
    return [If(any_of([*map(atom, tests)]), exit_)] if tests else []


class Lean:
    """`functions` are its own, and `bodies` those of the public calls."""

    def __init__(self, program: Program, interface: Interface, plan: Plan) -> None:
        self.program, self.interface, self.plan, self.ws = program, interface, plan, interface.ws
        self.packed, self.fused, self.tracer = plan.packed, plan.fused, plan.calls[0].tracer
        self.functions: list[Definition | Verbatim] = []
        self.equations = "\n".join(equations(plan)) if interface.lean else ""
        self._counting = set[str]()  # the sensors whose update must know how many rows are seen
        self._moves()
        if self.packed.precomputed.values:
            self._precompute()
        self._define("int", "is_sound", [self._input("estimate", "s")], self._soundness())
        self.bodies = self._fused_steps() if plan.fused else self._steps()
        self.bodies |= LeanAccess(program, interface, plan).bodies()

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
            absorbing = result, self._input("estimate", "prior"), self._input("real", "dx")
            code = self.packed.writer(
                self.tracer, PRIOR, absorbed(self.tracer, self.packed)
            ).store()
            self._define("void", "absorb", absorbing, code)
        estimates = [result] if self.fused else [result, self._input("estimate", "prior")]
        z, what = (
            self._input(self.interface.wide_kind, "z"),
            "s" if self.fused else "the prior into s",
        )
        for (tracer, _), sensor in zip(self.plan.calls[1:], self.interface.sensors, strict=True):
            correcting = [*estimates, self._output("filter", "f"), z]
            if sensor.name:
                correcting.append(self._input(self.interface.wide_kind, "given"))
            code, note = next(bodies).code, f"/* Update {what}, unless the gate refuses z. */"
            if "seen" in names_in(code):
                self._counting.add(sensor.name)
                correcting.append(Parameter("int", "seen"))
            self._define("int", f"correct{sensor.suffix}", correcting, code, note)
            if sensor.ws.turns or sensor.ws.wide:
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

    def _soundness(self) -> list[Statement]:
        if self.packed.dense:
            M, value_of = self.packed.covariance_array(NEXT), self.program.value_of
            tests = [value_of(self.packed.storage.check, M, self.ws.n)]
            for x in self.packed.mean_arrays(NEXT):
                tests.append(comparison(value_of(infinities, x, M), "==", 0))
            return [returning(all_of(tests))]
        guards = self.tracer.soundness()
        writer = self.packed.writer(self.tracer, NEXT, {}, *guards)
        verdict = all_of([*map(writer.test, guards)])
        return [*writer.code, returning(verdict)]

    def _fields(self, sensor: ExportedSensor) -> dict[str, Any]:
        """For the templates, with the tests of the arguments."""
        takes = sensor.ws.turns or sensor.ws.wide  # whether z is not what its tests can read
        interface, taken = self.interface, "rows" if takes else "z"
        fields = interface.fields | interface.facts_of(sensor)
        fields |= {
            **{when: f"{when} && " if self.fused else "" for when in ("predicting", "updating")},
            "PREDICTED": PREDICTED,
            "UPDATED": UPDATED,
            "UNSETTLED": UNSETTLED,
            "steady": self.ws.method.steady_state,
            "takes": takes,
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

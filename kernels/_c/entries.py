"""The bodies of the public calls that lead into the translated general kernels."""

from math import nan
from operator import attrgetter
from typing import Any, NamedTuple

import numpy as np

from .._jit.kernel import do_nothing, kernel
from .._jit.layout import Matrix, Struct
from .._model.intake import DYNAMICS, SENSOR, Call
from .._model.status import NO_UPDATE, OK
from .._run import access
from .._run.access import add_refused
from .._run.exported import predict, step, update
from ..linalg import copy, fill, first_columns, pick, real
from .interface import Interface
from .members import OVERRIDE_DYNAMICS, OVERRIDE_SENSOR, READING, USUAL, Kind, StructMembers
from .packed import ESTIMATE, Packed
from .program import Program
from .sensors import ExportedSensor
from .syntax import (
    FILTER,
    Declaration,
    Evaluation,
    Expression,
    If,
    Statement,
    Verbatim,
    address_of,
    any_of,
    assignment,
    atom,
    comparison,
    composed,
    member_of,
    negation,
    returning,
    variable,
)
from .values import CMatrix, Size, matrix, row

_STATUS = variable("status", "int")


@kernel
def report(ws: Struct, e: Matrix, S: Matrix, nis: Matrix) -> None:
    """Keep the innovation, and its covariance by the columns of a triangle."""
    nis[0, 0] = nan if ws.outcome < OK else ws.nis
    if ws.outcome >= OK:
        ws.method.explain(ws, first_columns(ws.readout.Kt, 0), ws.readout.S)
        if ws.refined and ws.outcome == OK:
            pick(ws.refined, copy, do_nothing)(ws.readout.S, ws.first.S)
        for j in range(ws.m):
            e[0, j] = nan if ws.present[0, j] == 0 else ws.innovation[0, j]
            for i in range(j + 1):
                S[0, (j * (j + 1) >> 1) + i] = ws.readout.S[i, j]
        if ws.each:
            add_refused(ws, e)


@kernel
def report_rows(ws: Struct, rows: Matrix) -> None:
    """Keep which rows were present, and were not refused one by one."""
    for j in range(ws.m):
        rows[0, j] = real(rows, 0) if ws.outcome == NO_UPDATE else ws.present[0, j]


class EntryBody(NamedTuple):
    scratch: str  # the type of what it keeps on the stack
    kind: Kind
    code: list[Statement]


class Entries:
    """`bodies` has the calls, by name.

    With `packed`, that is how the filter holds its estimate, and other code takes the usual calls.
    """

    def __init__(self, program: Program, interface: Interface, packed: Packed | None) -> None:
        self.program, self.interface, self.packed = program, interface, packed
        self.ws, self.members = interface.ws, program.members
        self.bodies: dict[str, EntryBody] = {}
        self.parts = [self.members]
        self.members.at("state")
        if not packed:
            self.members.at("stale")
            self._add("predict", self._prediction())
            for sensor in interface.sensors:
                self._updates(sensor)
            program.members = self.members
        if not interface.lean:
            self._predict_with()
            if not self.ws.several:
                self._update_with()
        self._access()

    def _argument(self, base: Expression | str, rows: Size, columns: Size) -> CMatrix | None:
        """A caller's argument, or None if it can only be absent."""
        linear = base in ("x", "expected") and self.ws.nonlinear
        unused = linear or base in tuple(self.interface.refused) or columns == 0
        return None if unused else matrix(base, rows, columns)

    def _controls(self) -> dict[str, Any]:
        dt = self._argument(address_of(member_of(FILTER, "dt")), 1, int(self.ws.takes_dt))
        return {"u": self._argument("u", 1, self.ws.controls), "dt": dt}

    def _refusal(self, tests: list[str]) -> list[Statement]:
        refuse = returning(self.interface.status("BAD_INPUT"))
        return [If(any_of([*map(atom, tests)]), (refuse,))] if tests else []

    def _add(self, name: str, code: list[Statement]) -> None:
        members = self.program.members
        if name.startswith(("predict", "step")) and not self.ws.controls:
            code = [Verbatim("(void)u;"), *code]
        self.bodies[name] = EntryBody(members.type_of(members.root()), members.kind, code)

    def _status_of(self, call: Expression) -> list[Statement]:
        """The statements that give `status`. A packed estimate is unpacked for them."""
        declaration = Declaration("int", "status", call, constant=True)
        if not self.packed:
            return [declaration]
        members, run = self.members, self.program.run
        state, (x, M) = members.at("state"), self.packed.arrays(ESTIMATE)
        mean, storage = members.at("state.point"), self.packed.storage
        before = run(fill, members.at("state.x"), 0.0) if self.ws.nonlinear else []
        before += run(copy, mean, x) + run(storage.unpack, state, M)
        after = run(copy, x, mean) + run(storage.pack, M, state)
        if members.kind != READING:
            first = {"stale": DYNAMICS | SENSOR, "overrides": 0, "measured": 0}
            before += (assignment(members.at(k), atom(value)) for k, value in first.items())
            before += run(fill, members.at("present"), 0.0)
        succeeded = comparison(_STATUS, "==", self.interface.status("OK"))
        return [*before, declaration, If(succeeded, tuple(after))]

    def _prediction(self, **overrides: Any) -> list[Statement]:
        macro, arguments = self.interface.macro, Call(**self._controls(), **overrides)
        call = self.program.value_of(predict, self.members.root(), arguments)
        code = self._anew() + self._status_of(call)
        if self.ws.measures:
            lost = self.interface.literal(nan)
            code.append(Verbatim(f"f->nis = status == {macro}_BREAKDOWN ? {lost} : f->nis;"))
        if self.ws.measures and self.ws.may_be_unknown:  # whose nis tells nothing of that
            code.append(Verbatim(f"f->last_taken &= status != {macro}_BREAKDOWN;"))
        return [*code, returning(_STATUS)]

    def _anew(self) -> list[Statement]:
        """A nonlinear step derives all that it reads."""
        anew = self.ws.nonlinear and not self.packed
        return [Verbatim(f"f->stale = {DYNAMICS};")] if anew else []

    def _reported(self, kernel: Any, arguments: Call, rows: int | str) -> list[Statement]:
        """An update, and then what keeps its innovation."""
        interface, program = self.interface, self.program
        ws, m = program.members.root(), program.members.ws.m
        call = program.value_of(kernel, ws, arguments)
        e = row(member_of(FILTER, "innovation"), m)
        S = row(member_of(FILTER, "innovation_cov"), m * (m + 1) // 2)
        keep = program.run(report, ws, e, S, row(address_of(member_of(FILTER, "nis")), 1))
        if interface.keeps_rows:
            keep += program.run(report_rows, ws, row(member_of(FILTER, "rows_kept"), m))
        if interface.rows_vary:
            keep.append(Verbatim(f"f->last_rows = {rows};"))
        keep.append(Verbatim(f"f->last_taken = status == {interface.macro}_OK;"))
        taken = comparison(_STATUS, "!=", interface.status("BAD_INPUT"))
        return [*self._status_of(call), If(taken, tuple(keep)), returning(_STATUS)]

    def _updates(self, sensor: ExportedSensor) -> None:
        if sensor.name:
            self.program.members = StructMembers(self.interface, sensor, self.members)
            self.parts.append(self.program.members)
        given = self._argument(sensor.given, 1, sensor.ws.givens)
        arguments = Call(z=self._argument("z", 1, sensor.readings), given=given)
        tests = [f"!(f->{sensor.gate_name} >= 0)"]
        if sensor.name and not given:
            tests.append("given")
        code = self._reported(update, arguments, sensor.rows)
        self._add(f"update{sensor.suffix}", self._refusal(tests) + code)
        if not sensor.name:
            code = self._reported(step, arguments._replace(**self._controls()), sensor.rows)
            self._add("step", self._refusal(tests) + self._anew() + code)

    def _defaults(self, bad: list[str]) -> list[Statement]:
        """Refuse what is `bad` or cannot be passed, and copy from flash what was not passed."""
        members = self.members
        refused = [name for name in members.kind.overrides if name in self.interface.refused]
        code = self._refusal(bad + refused)
        for name in members.overridable:
            if (usual := members.at(f"model.{name}")).reader:
                fetch = self.program.run(copy, members.at(f"call.{name}"), usual)
                code.append(If(negation(variable(name)), tuple(fetch)))
        return code

    def _predict_with(self) -> None:
        self.members.kind = OVERRIDE_DYNAMICS
        argument, n, q = self._argument, self.ws.n, len(self.ws.model.Q)
        code = self._defaults(["x"] if self.ws.nonlinear else [])
        code += self._prediction(
            x=argument("x", 1, n), F=argument("F", n, n), Q=argument("Q", q, q)
        )
        self._add("predict_with", code)

    def _update_with(self) -> None:
        members, argument, ws = self.members, self._argument, self.ws
        members.kind, rows = OVERRIDE_SENSOR, variable("rows", "int")
        bad = [f"(rows != {ws.model.rows} && !H)", *(["expected"] if ws.nonlinear else [])]
        code = self._defaults(bad)
        if members.screened and not members.exact and not self.packed:
            code.append(
                Verbatim(f"f->stale |= {SENSOR}; /* other calls do not weigh the sensors */")
            )
        arguments = Call(
            z=argument("z", 1, ws.readings if ws.turns else rows),
            expected=argument("expected", 1, rows),
            gate=argument(address_of(variable("gate")), 1, 1),
            H=argument("H", rows, ws.n),
            R=argument("R", rows, rows),
            given=argument(members.sensor.given, 1, ws.givens),
        )
        self._add("update_with", code + self._reported(update, arguments, "rows"))

    def _read(self, name: str, path: str) -> Statement:
        A = self.members.at(path).base
        return Evaluation(composed("memcpy({}, {}, sizeof {})", name, A, A))

    def _replacement(self, kernel: Any, new: CMatrix, *more: int) -> list[Statement]:
        call, macro = (
            self.program.value_of(kernel, self.members.root(), new, *more),
            self.interface.macro,
        )
        verdict = composed(f"{{}} && {{}} ? {macro}_OK : {macro}_BAD_INPUT", new.base, call)
        return [*self._status_of(verdict), returning(_STATUS)]

    def _access(self) -> None:
        self.members.kind = READING
        ws, run, form, n = self.members.root(), self.program.run, self.ws.method.form, self.ws.n
        if not self.ws.method.steady_state:
            code = self._replacement(access.replace_covariance, matrix("P", n, n), 0)
            self._add("set_covariance", code)
        if not self.packed:
            if form.holds_mean and not form.partial:
                mean = "f->state.point" if self.ws.nonlinear else "f->state.x"
                self._add("state", [Verbatim(f"memcpy(x, {mean}, sizeof {mean});")])
            else:
                code = run(access.store, ws) + run(access.publish, ws, False)
                self._add("state", [*code, self._read("x", "readout.point")])
            self._add(
                "covariance", [*run(access.read_covariance, ws), self._read("P", "readout.P")]
            )
            self._add("set_state", self._replacement(access.replace_mean, row("x", self.ws.length)))
        self.members.kind = USUAL

    def _started(self, path: str) -> list[Statement]:
        """The statements that give a member, which is all zeros, its first value."""
        values = np.atleast_2d(attrgetter(path)(self.ws))
        target = member_of(FILTER, path.replace("peak.", "peak_"))
        if values.dtype.kind != "i":
            return self.interface.started(target, values)
        return [assignment(target, atom(values[0, 0]))] if values.any() else []

    def first_values(self, lasting: set[str]) -> list[Statement]:
        fields = () if self.packed else self.ws.state._layout.fields
        code = [statement for name in fields for statement in self._started(f"state.{name}")]
        for sensor in (part.sensor for part in self.parts):
            for name, value in {"stale": DYNAMICS | SENSOR, "rows": sensor.rows}.items():
                if name + sensor.suffix in lasting:
                    code.append(assignment(member_of(FILTER, name + sensor.suffix), atom(value)))
        return code + (self._started("peak.variance") if "peak_variance" in lasting else [])

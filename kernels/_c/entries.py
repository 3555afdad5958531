"""The bodies of the public calls that lead into the translated general kernels."""

from math import nan
from operator import attrgetter
from typing import Any, NamedTuple

import numpy as np

from .._model.intake import DYNAMICS, SENSOR, Call
from .._run import access
from .._run.exported import predict, step, update
from ..linalg import copy, diagonal, fill
from .accessors import reset_mean
from .entry_kernels import RETUNE, detach_state, report, report_rows
from .interface import Interface
from .members import OVERRIDE_DYNAMICS, OVERRIDE_SENSOR, READING, USUAL, Kind, StructMembers
from .packed import ESTIMATE, Packed
from .program import Program
from .sensors import ExportedSensor
from .syntax import (
    FILTER,
    Comment,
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
from .tuning import Tunable
from .values import CMatrix, Size, matrix, row

_STATUS = variable("status", "int")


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
        several = interface.sensors if self.ws.several else []
        self.parts = [self.members, *(StructMembers(interface, a, self.members) for a in several)]
        sensing = self.parts[1:] or self.parts
        self.members.at("state")
        if not packed:
            self.members.at("stale")
            self._add("predict", self._prediction())
            for part in sensing:
                self._updates(self._turn_to(part, USUAL))
        if not interface.lean:
            self._predict_with()
        for part in sensing:
            if interface.takes_matrices(part.sensor):
                self._update_with(self._turn_to(part, OVERRIDE_SENSOR))
        for noise in interface.tunables:
            self._set_noise(noise)
        self._access()

    def _turn_to(self, part: StructMembers, kind: Kind) -> ExportedSensor:
        """Have kernels translated for one kind of call on a sensor, or on the filter itself."""
        self.members.kind = USUAL if part.exact else kind  # an exact sensor reads the last F
        self.program.members, part.kind = part, kind
        return part.sensor

    def _argument(
        self, base: Expression | str, rows: Size, columns: Size, kind: str = "real"
    ) -> CMatrix | None:
        """A caller's argument, or None if it can only be absent."""
        linear = base in ("x", "expected") and self.ws.has_point
        unused = linear or base in tuple(self.interface.refused) or columns == 0
        return None if unused else matrix(base, rows, columns, kind)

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

    def _copies_of_mean(
        self, packed: Packed, point: CMatrix
    ) -> tuple[list[Statement], list[Statement]]:
        """The statements that copy a packed mean to the point of the general kernels, and back."""
        if not self.ws.wide:
            (x,) = packed.mean_arrays(ESTIMATE)
            return self.program.run(copy, point, x), self.program.run(copy, x, point)
        pairs = [(point.entry(0, at[2]), packed.entry(ESTIMATE, at)) for at in packed.mean]
        convert = self.interface.converted
        there: list[Statement] = [assignment(a, convert(b, a.kind)) for a, b in pairs]
        return there, [assignment(b, convert(a, b.kind)) for a, b in pairs]

    def _status_of(self, call: Expression) -> list[Statement]:
        """The statements that give `status`. A packed estimate is unpacked for them."""
        declaration = Declaration("int", "status", call, constant=True)
        if not self.packed:
            return [declaration]
        members, run, storage = self.program.members, self.program.run, self.packed.storage
        state, M = members.at("state"), self.packed.covariance_array(ESTIMATE)
        unpack_mean, pack_mean = self._copies_of_mean(self.packed, members.at("state.point"))
        before = run(fill, members.at("state.x"), 0.0) if self.ws.has_point else []
        before += unpack_mean + run(storage.unpack, state, M)
        after = pack_mean + run(storage.pack, M, state)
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
        given = self._argument(sensor.given, 1, sensor.ws.givens, self.interface.wide_kind)
        z = self._argument("z", 1, sensor.readings, self.interface.wide_kind)
        arguments = Call(z=z, given=given)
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
        members = self.program.members
        refused = [name for name in members.kind.overrides if name in self.interface.refused]
        code = self._refusal(bad + refused)
        for name in members.overridable:
            if (usual := members.at(f"model.{name}")).reader:
                fetch = self.program.run(copy, members.at(f"call.{name}"), usual)
                code.append(If(negation(variable(name)), tuple(fetch)))
        return code

    def _predict_with(self) -> None:
        self._turn_to(self.members, OVERRIDE_DYNAMICS)
        argument, n, q = self._argument, self.ws.n, len(self.ws.model.Q)
        code = self._defaults(["x"] if self.ws.has_point else [])
        if any(noise.letter == "Q" for noise in self.interface.tunables):
            code.append(Comment("The other calls read Q where it lies."))
            code.append(assignment(self.members.at("stale"), atom(DYNAMICS), "|="))
        code += self._prediction(
            x=argument("x", 1, n), F=argument("F", n, n), Q=argument("Q", q, q)
        )
        self._add("predict_with", code)

    def _update_with(self, sensor: ExportedSensor) -> None:
        members, argument, ws = self.program.members, self._argument, sensor.ws
        rows, wide = variable("rows", "int"), self.interface.wide_kind
        bad = [f"(rows != {ws.model.rows} && !H)", *(["expected"] if ws.has_point else [])]
        if sensor.name and not ws.givens:
            bad.append("given")
        code = self._defaults(bad)
        if members.screened and not members.exact and not self.packed:
            code.append(Comment("The other calls do not weigh the sensors."))
            code.append(assignment(members.at("stale"), atom(SENSOR), "|="))
        arguments = Call(
            z=argument("z", 1, ws.readings if ws.turns else rows, wide),
            expected=argument("expected", 1, rows),
            gate=argument(address_of(variable("gate")), 1, 1),
            H=argument("H", rows, ws.n),
            R=argument("R", rows, rows),
            given=argument(sensor.given, 1, ws.givens, wide),
        )
        self._add(f"update{sensor.suffix}_with", code + self._reported(update, arguments, "rows"))

    def _read(self, name: str, path: str) -> Statement:
        A = self.members.at(path).base
        return Evaluation(composed("memcpy({}, {}, sizeof {})", name, A, A))

    def _replacement(self, kernel: Any, new: CMatrix, *more: int) -> list[Statement]:
        call = self.program.value_of(kernel, self.program.members.root(), new, *more)
        macro = self.interface.macro
        verdict = composed(f"{{}} && {{}} ? {macro}_OK : {macro}_BAD_INPUT", new.base, call)
        return [*self._status_of(verdict), returning(_STATUS)]

    def _set_noise(self, noise: Tunable) -> None:
        part = next(part for part in self.parts if part.sensor.name == noise.sensor.name)
        self._turn_to(part, OVERRIDE_DYNAMICS if noise.letter == "Q" else OVERRIDE_SENSOR)
        new = matrix(noise.letter, *noise.allowed.shape)
        self._add(f"set_{noise.name}", self._replacement(RETUNE[noise.letter], new))

    def _reset_state(self) -> list[Statement]:
        code, place = reset_mean(self.interface, range(self.ws.n))
        call = self.program.value_of(detach_state, self.members.root(), place, variable("variance"))
        verdict = composed(
            f"{{}} ? {self.interface.macro}_OK : {self.interface.macro}_BAD_INPUT", call
        )
        return [*code, *self._status_of(verdict), returning(_STATUS)]

    def _access(self) -> None:
        self._turn_to(self.members, READING)
        ws, run, form, n = self.members.root(), self.program.run, self.ws.method.form, self.ws.n
        if not self.ws.method.steady_state:
            code = self._replacement(access.replace_covariance, matrix("P", n, n), 0)
            self._add("set_covariance", code)
            self._add("reset_state", self._reset_state())
        if not self.packed:
            if form.holds_mean and not form.partial:
                mean = "f->state.point" if self.ws.has_point else "f->state.x"
                self._add("state", [Verbatim(f"memcpy(x, {mean}, sizeof {mean});")])
            else:
                code = run(access.store, ws) + run(access.publish, ws, False)
                self._add("state", [*code, self._read("x", "readout.point")])
            formed, P = run(access.read_covariance, ws), self.members.at("readout.P")
            self._add("covariance", [*formed, self._read("P", "readout.P")])
            self._add("variances", formed + run(diagonal, row("diagonal", n), P))
            x = row("x", self.ws.length, self.interface.wide_kind)
            self._add("set_state", self._replacement(access.replace_mean, x))
        self.members.kind = USUAL

    def _started(self, path: str) -> list[Statement]:
        """The statements that give a member, which is all zeros, its first value."""
        values = np.atleast_2d(attrgetter(path)(self.ws))
        target = member_of(FILTER, path.replace("peak.", "peak_"))
        if values.dtype.kind != "i":
            return self.interface.started(target, values, values.dtype != self.interface.dtype)
        return [assignment(target, atom(values[0, 0]))] if values.any() else []

    def first_values(self, lasting: set[str]) -> list[Statement]:
        fields = () if self.packed else self.ws.state._layout.fields
        code = [statement for name in fields for statement in self._started(f"state.{name}")]
        for sensor in (part.sensor for part in self.parts):
            for name, value in {"stale": DYNAMICS | SENSOR, "rows": sensor.rows}.items():
                if name + sensor.suffix in lasting:
                    code.append(assignment(member_of(FILTER, name + sensor.suffix), atom(value)))
        for noise in self.interface.tunables:
            held = getattr(noise.sensor.ws.model, noise.letter)
            code += self.interface.started(member_of(FILTER, f"model_{noise.name}"), held)
        return code + (self._started("peak.variance") if "peak_variance" in lasting else [])

"""The bodies of the public calls that lead into the translated general kernels."""

from math import nan
from operator import attrgetter
from typing import Any

import numpy as np

from .._jit.kernel import do_nothing, kernel
from .._jit.layout import Matrix, Struct
from .._model.intake import DYNAMICS, SENSOR, Call
from .._model.status import NO_UPDATE, OK
from .._run import access
from .._run.access import add_refused
from .._run.exported import predict, step, update
from ..linalg import copy, fill, first_columns, pick, real
from .interface import ExportedSensor, Interface
from .members import OVERRIDE_DYNAMICS, OVERRIDE_SENSOR, READING, USUAL, Kind, StructMembers
from .packed import Packed
from .program import Program
from .values import CMatrix, Scalar, Size, array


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


class Entries:
    """`bodies` has the calls, each with the type of its scratch and its kind.

    With `packed`, that is how the filter holds its estimate, and other code takes the usual calls.
    """

    def __init__(self, program: Program, interface: Interface, packed: Packed | None) -> None:
        self.program, self.interface, self.packed = program, interface, packed
        self.ws, self.members, self._call = interface.ws, program.members, program.code_of
        self.bodies: dict[str, tuple[str, Kind, list[str]]] = {}
        self.parts = [self.members]
        self.members.at("state")
        if not packed:
            self._predict()
            for sensor in interface.sensors:
                self._updates(sensor)
            program.members = self.members
        if not interface.lean:
            self._steps_with_matrices()
        self._access()

    def _pointer(self, name: str, rows: Size, columns: Size) -> CMatrix | None:
        """A caller's argument, or None if it can only be absent."""
        linear = name in ("x", "expected") and self.ws.nonlinear
        unused = linear or name in tuple(self.members.refused) or columns == 0
        return None if unused else CMatrix(name, 0, rows, columns, columns, name)

    def _controls(self) -> dict[str, Any]:
        dt = self._pointer("&f->dt", 1, int(self.ws.takes_dt))
        return {"u": self._pointer("u", 1, self.ws.controls), "dt": dt}

    def _refusal(self, *tests: str) -> list[str]:
        refusing = [
            f"if ({' || '.join(tests)}) {{",
            f"    return {self.program.macro}_BAD_INPUT;",
            "}",
        ]
        return refusing * bool(tests)

    def _add(self, name: str, lines: list[str]) -> None:
        members = self.program.members
        unused = ["(void)u;"] * (name.startswith(("predict", "step")) and not self.ws.controls)
        self.bodies[name] = members.type_of(members.root()), members.kind, unused + lines

    def _status_of(self, call: str) -> list[str]:
        """The lines that give `status`. A packed estimate is unpacked for them."""
        line, members = f"const int status = {call};", self.members
        if not self.packed:
            return [line]
        state, (x, M) = members.at("state"), self.packed.arrays("f->estimate.")
        mean, storage = members.at("state.point"), self.packed.storage
        before = [self._call(fill, members.at("state.x"), 0.0)] * self.ws.nonlinear
        before += self._call(copy, mean, x), self._call(storage.unpack, state, M)
        after = self._call(copy, x, mean), self._call(storage.pack, M, state)
        if members.kind != READING:
            first = {"stale": DYNAMICS | SENSOR, "overrides": 0, "measured": 0}
            before += (f"{members.at(name).code} = {value}" for name, value in first.items())
            before.append(self._call(fill, members.at("present"), 0.0))
        return [
            *(f"{code};" for code in before),
            line,
            f"if (status == {self.program.macro}_OK) {{",
            *(f"    {code};" for code in after),
            "}",
        ]

    def _prediction(self, **overrides: Any) -> list[str]:
        call = self._call(predict, self.members.root(), Call(**self._controls(), **overrides))
        lost = f"f->nis = status == {self.program.macro}_BREAKDOWN ? {self._nan} : f->nis;"
        lines = [*self._anew, *self._status_of(call), *[lost] * self.ws.measures]
        if self.ws.measures and self.ws.may_be_unknown:  # whose nis tells nothing of that
            lines.append(f"f->last_taken &= status != {self.program.macro}_BREAKDOWN;")
        return [*lines, "return status;"]

    @property
    def _nan(self) -> str:
        return self.program.literal(np.nan)

    @property
    def _anew(self) -> list[str]:
        """A nonlinear step derives all that it reads."""
        return [f"f->stale = {DYNAMICS};"] * (self.ws.nonlinear and not self.packed)

    def _reported(self, call: str, rows: int | str) -> list[str]:
        members, size = self.program.members, self.program.members.ws.m
        kept = array("f->innovation", size), array("f->innovation_cov", size * (size + 1) // 2)
        lines = [f"{self._call(report, members.root(), *kept, array('&f->nis', 1))};"]
        if self.interface.keeps_rows:
            lines.append(f"{self._call(report_rows, members.root(), array('f->rows_kept', size))};")
        lines += [f"f->last_rows = {rows};"] * self.interface.rows_vary
        lines.append(f"f->last_taken = status == {self.program.macro}_OK;")
        test = f"if (status != {self.program.macro}_BAD_INPUT) {{"
        return [*self._status_of(call), test, *(f"    {a}" for a in lines), "}", "return status;"]

    def _predict(self) -> None:
        self.members.at("stale")
        self._add("predict", self._prediction())

    def _updates(self, sensor: ExportedSensor) -> None:
        if sensor.name:
            frozen = self.members.frozen_pattern
            self.program.members = StructMembers(self.interface, sensor, frozen, self.members)
            self.parts.append(self.program.members)
        ws, z = self.program.members.root(), self._pointer("z", 1, sensor.readings)
        given = self._pointer(sensor.given, 1, sensor.ws.givens)
        refusal = self._refusal(
            f"!({sensor.gate} >= 0)", *["given"] * bool(sensor.name and not given)
        )
        call = self._call(update, ws, Call(z=z, given=given))
        self._add(f"update{sensor.suffix}", refusal + self._reported(call, sensor.rows))
        if not sensor.name:
            call = self._call(step, ws, Call(z=z, given=given, **self._controls()))
            self._add("step", refusal + self._anew + self._reported(call, sensor.rows))

    def _defaults(self, *others: str) -> list[str]:
        """Refuse what cannot be passed, and copy from flash what was not."""
        members = self.members
        lines = self._refusal(*others, *(a for a in members.kind.owns if a in members.refused))
        for name in members.owned:
            if (usual := members.at(f"model.{name}")).reader:
                call = self._call(copy, members.at(f"call.{name}"), usual)
                lines += [f"if (!{name}) {{", f"    {call};", "}"]
        return lines

    def _steps_with_matrices(self) -> None:
        members, pointer, nonlinear = self.members, self._pointer, self.ws.nonlinear
        members.kind, n, q = OVERRIDE_DYNAMICS, self.ws.n, len(self.ws.model.Q)
        lines = self._defaults(*["x"] * nonlinear)
        lines += self._prediction(x=pointer("x", 1, n), F=pointer("F", n, n), Q=pointer("Q", q, q))
        self._add("predict_with", lines)
        if self.ws.several:
            return
        members.kind, rows = OVERRIDE_SENSOR, Scalar("rows", "int")
        lines = self._defaults(f"(rows != {self.ws.model.rows} && !H)", *["expected"] * nonlinear)
        lines += [f"f->stale |= {SENSOR}; /* other calls do not weigh the sensors */"] * (
            members.screened and not members.exact and not self.packed
        )
        arguments = Call(
            z=pointer("z", 1, self.ws.readings if self.ws.turns else rows),
            expected=pointer("expected", 1, rows),
            gate=pointer("&gate", 1, 1),
            H=pointer("H", rows, n),
            R=pointer("R", rows, rows),
            given=pointer("f->given", 1, self.ws.givens),
        )
        call = self._call(update, members.root(), arguments)
        self._add("update_with", lines + self._reported(call, "rows"))

    def _access(self) -> None:
        members, original, macro = self.members, self.ws, self.program.macro
        members.kind, ws = READING, members.root()

        def read(name: str, path: str, *calls: str) -> list[str]:
            A = members.at(path).base
            return [*(f"{call};" for call in calls if call), f"memcpy({name}, {A}, sizeof {A});"]

        def replace(name: str, kernel: Any, rows: int, columns: int, *more: int) -> list[str]:
            call = self._call(kernel, ws, CMatrix(name, 0, rows, columns, columns, name), *more)
            verdict = f"{name} && {call} ? {macro}_OK : {macro}_BAD_INPUT"
            return [*self._status_of(verdict), "return status;"]

        if not original.method.steady_state:
            self._add(
                "set_covariance", replace("P", access.replace_covariance, original.n, original.n, 0)
            )
        if not self.packed:
            if original.method.form.holds_mean and not original.method.form.partial:
                mean = "f->state.point" if original.nonlinear else "f->state.x"
                self._add("state", [f"memcpy(x, {mean}, sizeof {mean});"])
            else:
                calls = self._call(access.store, ws), self._call(access.publish, ws, False)
                self._add("state", read("x", "readout.point", *calls))
            self._add("covariance", read("P", "readout.P", self._call(access.read_covariance, ws)))
            self._add("set_state", replace("x", access.replace_mean, 1, original.length))
        members.kind = USUAL

    def _started(self, path: str) -> list[str]:
        """The statements that give a member, which is all zeros, its first value."""
        values = np.atleast_2d(attrgetter(path)(self.ws))
        target = "f->" + path.replace("peak.", "peak_")
        if values.dtype.kind == "i":
            return [f"{target} = {values[0, 0]};"] * bool(values.any())
        return self.interface.started(target, values)

    def first_values(self, lasting: set[str]) -> list[str]:
        fields = () if self.packed else self.ws.state._layout.fields
        lines = [line for name in fields for line in self._started(f"state.{name}")]
        for sensor in (part.sensor for part in self.parts):
            first = {"stale": DYNAMICS | SENSOR, "rows": sensor.rows}
            named = {name + sensor.suffix: value for name, value in first.items()}
            lines += [f"f->{name} = {value};" for name, value in named.items() if name in lasting]
        return lines + (self._started("peak.variance") if "peak_variance" in lasting else [])

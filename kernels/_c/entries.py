"""The bodies of the public calls of a filter with loops, which lead into the translated kernels."""

from operator import attrgetter
from typing import Any

import numpy as np

from .._model.intake import DYNAMICS, SENSOR
from .._run import access
from .._run.step import predict, step, update
from .._run.workspace import Workspace
from ..linalg import copy
from .expressions import Expressions
from .interface import Interface
from .members import OVERRIDE_DYNAMICS, OVERRIDE_SENSOR, READING, Kind
from .program import Program
from .values import CMatrix, Scalar, Size

# Further names that the templates define, after the prefix.
_RESERVED = "real filter F H Q R Bt Gt"


class Entries:
    """`bodies` has the calls that need scratch, each with its kind."""

    def __init__(self, workspace: Workspace, interface: Interface, frozen_pattern: bool) -> None:
        reserved = [*_RESERVED.split(), *interface.heads]
        self.program = Program(
            workspace, interface.prefix, frozen_pattern, interface.lean, reserved
        )
        self.ws, self.members, self.interface = workspace._fields, self.program.members, interface
        self._caller = Expressions(self.program, step, {})
        self.bodies: dict[str, tuple[Kind, list[str]]] = {}
        for path in ("state", "innovation", "nis", "outcome", "present", "stale"):
            self.members.at(path)
        self._steps()
        if not interface.lean:
            self._steps_with_matrices()
        self._access()

    def _call(self, function: Any, *arguments: Any) -> str:
        call = self.program.call(self._caller, function, list(arguments))
        return call.code if call else ""

    def _pointer(self, name: str, rows: Size, columns: Size) -> CMatrix | None:
        """A caller's argument, or None if it can only be absent."""
        linear = name in ("x", "expected") and self.ws.nonlinear
        unused = linear or name in tuple(self.members.refused) or columns == 0
        return None if unused else CMatrix(name, 0, rows, columns, columns, name)

    def _inputs(self) -> tuple[CMatrix | None, ...]:
        """u, dt and given."""
        ws = self.ws
        dt = self._pointer("&f->dt", 1, int(ws.takes_dt))
        return self._pointer("u", 1, ws.controls), dt, self._pointer("f->given", 1, ws.givens)

    def _refusal(self, *tests: str) -> list[str]:
        refusing = [
            f"if ({' || '.join(tests)}) {{",
            f"    return {self.program.macro}_BAD_INPUT;",
            "}",
        ]
        return refusing * bool(tests)

    def _add(self, name: str, lines: list[str]) -> None:
        unused = ["(void)u;"] * (name.startswith(("predict", "step")) and not self.ws.controls)
        self.bodies[name] = self.members.kind, unused + lines

    def _steps(self) -> None:
        ws, (u, dt, given) = self.members.root(), self._inputs()
        z = self._pointer("z", 1, int(self.ws.model.rows))
        # A nonlinear step derives all that it reads.
        anew = [f"f->stale = {DYNAMICS};"] * self.ws.nonlinear
        refusal = self._refusal("!(f->gate >= 0)") * self.interface.lean
        self._add("predict", [*anew, f"return {self._call(predict, ws, u, dt, *[None] * 3)};"])
        call = self._call(update, ws, z, *[None] * 4, given)
        self._add("update", [*refusal, f"return {call};"])
        self._add("step", [*refusal, *anew, f"return {self._call(step, ws, z, u, dt, given)};"])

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
        ws, (u, dt, given), n, q = members.root(), self._inputs(), self.ws.n, len(self.ws.model.Q)
        members.kind, rows = OVERRIDE_DYNAMICS, Scalar("rows", "int")
        lines = self._defaults(*["x"] * nonlinear) + [f"f->stale = {DYNAMICS};"] * nonlinear
        own = pointer("x", 1, n), pointer("F", n, n), pointer("Q", q, q)
        self._add("predict_with", [*lines, f"return {self._call(predict, ws, u, dt, *own)};"])

        members.kind = OVERRIDE_SENSOR
        lines = self._defaults(f"(rows != {self.ws.model.rows} && !H)", *["expected"] * nonlinear)
        lines += [f"f->stale |= {SENSOR}; /* other calls do not weigh the sensors */"] * (
            members.screened and not members.exact
        )
        vectors = pointer("z", 1, rows), pointer("expected", 1, rows), pointer("&gate", 1, 1)
        own = pointer("H", rows, n), pointer("R", rows, rows), given
        self._add("update_with", [*lines, f"return {self._call(update, ws, *vectors, *own)};"])

    def _access(self) -> None:
        members, real, macro = self.members, self.ws, self.program.macro
        members.kind, ws = READING, members.root()

        def read(name: str, path: str, *calls: str) -> list[str]:
            A = members.at(path).base
            return [*(f"{call};" for call in calls if call), f"memcpy({name}, {A}, sizeof {A});"]

        def replace(name: str, kernel: Any, rows: int, columns: int, *more: int) -> list[str]:
            call = self._call(kernel, ws, CMatrix(name, 0, rows, columns, columns, name), *more)
            return [f"return {name} && {call} ? {macro}_OK : {macro}_BAD_INPUT;"]

        if real.method.form.holds_mean and not real.method.form.partial:
            mean = "f->state.point" if real.nonlinear else "f->state.x"
            self._add("state", [f"memcpy(x, {mean}, sizeof {mean});"])
        else:
            calls = self._call(access.store, ws), self._call(access.publish, ws, False)
            self._add("state", read("x", "readout.point", *calls))
        self._add("covariance", read("P", "readout.P", self._call(access.read_covariance, ws)))
        self._add("set_state", replace("x", access.replace_mean, 1, real.length))
        if not real.method.steady_state:
            self._add("set_covariance", replace("P", access.replace_covariance, real.n, real.n, 0))

    def _started(self, path: str) -> list[str]:
        """The statements that give a member, which is all zeros, its first value."""
        program, values = self.program, np.atleast_2d(attrgetter(path)(self.ws))
        target, where = "f->" + path.replace("peak.", "peak_"), np.flatnonzero(values)
        if values.dtype.kind == "i":
            return [f"{target} = {values[0, 0]};"] * len(where)
        if len(where) <= max(values.shape):
            return [f"{target}[{i}] = {program.literal(values.flat[i])};" for i in where]
        name, macro = path.replace(".", "_"), program.macro
        table = f"static const {program.real} {name}[] {macro}_FLASH = {program.numbers(values)};"
        return [*table.splitlines(), f"{macro}_COPY({target}, {name}, sizeof {name});"]

    def plain_calls(self, lasting: set[str]) -> dict[str, list[str]]:
        ws, literal, macro = self.ws, self.program.literal, self.program.macro
        init = [
            "memset(f, 0, sizeof *f);",
            *(line for name in ws.state._layout.fields for line in self._started(f"state.{name}")),
            f"f->stale = {DYNAMICS | SENSOR}; /* nothing is derived from the model yet */",
            f"f->outcome = {macro}_NO_UPDATE;",
            *[f"f->gate = {literal(np.inf)};"] * ("gate" in lasting and not self.interface.lean),
            *[f"f->rows = {macro}_MEASUREMENTS;"] * ("rows" in lasting),
            *self.interface.unset,
        ]
        init += self._started("peak.variance") if "peak_variance" in lasting else []
        none, nan = f"f->outcome == {macro}_NO_UPDATE", literal(np.nan)
        rows = "f->rows" if ws.model.rows < ws.m else f"{macro}_MEASUREMENTS"
        return {
            "init": init,
            "nis": [f"return {none} ? {nan} : f->nis;"],
            "innovation": [
                f"for (int j = 0; j < {rows}; ++j) {{",
                f"    e[j] = {none} || f->present[j] == 0 ? {nan} : f->innovation[j];",
                "}",
            ],
        }

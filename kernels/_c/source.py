"""The source file of a filter with loops: the translated kernels, and the calls around them."""

import re
from operator import attrgetter
from typing import Any

import numpy as np

from .._linalg import copy
from .._model.intake import DYNAMICS, SENSOR
from .._run import access
from .._run.step import NO_UPDATE, predict, step, update
from .._run.workspace import Workspace
from .expressions import Expressions
from .interface import Interface, block
from .members import OWN_DYNAMICS, OWN_SENSOR, READING, USUAL, Kind, struct
from .memory import Calls, members_in, overlap, placed
from .program import Program
from .statements import mentions
from .values import Block, Scalar, Size, wrapped

# Further names that the templates define, after the prefix.
_RESERVED = "real filter F H Q R Bt Gt"
_LASTING = r"state|peak_\w+|innovation|nis|outcome|own|stale|gate|(last_)?dt|present|measured|rows"
_LASTING += r"|work_ring|work_last_\w+"
# These last too, if a call reads what an earlier one may have prepared.
_PREPARED = r"F|Bt|Q|H|R|work_\w+|time_Ft|time_density"


class Source:
    def __init__(self, workspace: Workspace, interface: Interface, fixed: bool) -> None:
        reserved = [*_RESERVED.split(), *interface.heads]
        self.program = Program(workspace, interface.prefix, fixed, interface.lean, reserved)
        self.ws, self.members, self.interface = workspace._fields, self.program.members, interface
        self._caller = Expressions(self.program, step, {})
        self._bodies: dict[str, tuple[Kind, list[str]]] = {}
        for path in ("state", "innovation", "nis", "outcome", "present", "stale"):
            self.members.at(path)
        self._steps()
        if not interface.lean:
            self._steps_with_matrices()
        self._access()
        self.fields = self._fields()

    def _call(self, function: Any, *arguments: Any) -> str:
        call = self.program.call(self._caller, function, list(arguments))
        return call.code if call else ""

    def _pointer(self, name: str, rows: Size, columns: Size) -> Block | None:
        """A caller's argument, or None if it can only be absent."""
        linear = name in ("x", "expected") and self.ws.nonlinear
        unused = linear or name in tuple(self.members.refused) or columns == 0
        return None if unused else Block(name, 0, rows, columns, columns, name)

    def _inputs(self) -> tuple[Block | None, ...]:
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
        self._bodies[name] = self.members.kind, unused + lines

    def _steps(self) -> None:
        ws, (u, dt, given) = self.members.root(), self._inputs()
        z = self._pointer("z", 1, int(self.ws.model.rows))
        # A nonlinear step derives all that it reads.
        anew = [f"f->stale = {DYNAMICS};"] * self.ws.nonlinear
        gate, refusal = None, self._refusal("!(f->gate >= 0)") * self.interface.lean
        self._add("predict", [*anew, f"return {self._call(predict, ws, u, dt, *[None] * 3)};"])
        call = self._call(update, ws, z, None, gate, None, None, given)
        self._add("update", [*refusal, f"return {call};"])
        self._add("step", [*refusal, *anew, f"return {self._call(step, ws, z, u, dt, given)};"])

    def _defaults(self, *others: str) -> list[str]:
        """Refuse what cannot be passed, and copy from flash what was not."""
        members = self.members
        lines = self._refusal(*others, *(a for a in members.kind.owns if a in members.refused))
        for name in members.owned:
            if (usual := members.at(f"model.{name}")).reader:
                call = self._call(copy, members.at(f"given.{name}"), usual)
                lines += [f"if (!{name}) {{", f"    {call};", "}"]
        return lines

    def _steps_with_matrices(self) -> None:
        members, pointer, nonlinear = self.members, self._pointer, self.ws.nonlinear
        ws, (u, dt, given), n, q = members.root(), self._inputs(), self.ws.n, len(self.ws.model.Q)
        members.kind, rows = OWN_DYNAMICS, Scalar("rows", "int")
        lines = self._defaults(*["x"] * nonlinear) + [f"f->stale = {DYNAMICS};"] * nonlinear
        own = pointer("x", 1, n), pointer("F", n, n), pointer("Q", q, q)
        self._add("predict_with", [*lines, f"return {self._call(predict, ws, u, dt, *own)};"])

        members.kind = OWN_SENSOR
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
            call = self._call(kernel, ws, Block(name, 0, rows, columns, columns, name), *more)
            return [f"return {name} && {call} ? {macro}_OK : {macro}_BAD_INPUT;"]

        if real.method.form.holds_mean:
            self._add(
                "state",
                [
                    f"memcpy(x, f->state.{(x := 'point' if real.nonlinear else 'x')}, sizeof f->state.{x});"
                ],
            )
        else:
            calls = self._call(access.store, ws), self._call(access.publish, ws, False)
            self._add("state", read("x", "readout.point", *calls))
        self._add("covariance", read("P", "readout.P", self._call(access.read_covariance, ws)))
        self._add("set_state", replace("x", access.replace_mean, 1, real.length))
        if not real.method.fixed:
            self._add("set_covariance", replace("P", access.replace_covariance, real.n, real.n, 0))

    def _lasting(self, calls: Calls) -> set[str]:
        program, bodies = self.program, [lines for _, lines in self._bodies.values()]
        lasting = {name for name in self.members.memory if re.fullmatch(_LASTING, name)}
        if self.ws.nonlinear:  # the screen for exact sensors looks back at the last Jacobian
            kept = {"work_Q", "work_R", *["model_F"] * self.members.exact}
            return lasting | (kept & self.members.memory.keys())
        read = set().union(*(calls.members(lines, program.preparers) for lines in bodies))
        prepared = calls.members([f"{name}()" for name in program.preparers]) & read
        pattern = _PREPARED + "|sharpness" * self.members.exact
        return lasting | {name for name in prepared if re.fullmatch(pattern, name)}

    def _fields(self) -> dict[str, Any]:
        program, members, interface, ws = self.program, self.members, self.interface, self.ws
        calls = Calls({name: body for name, (_, body) in program.definitions.items()})
        lasting, p = self._lasting(calls), program.prefix
        bodies, scratch, paths = {}, [], {}
        for kind in (USUAL, OWN_DYNAMICS, OWN_SENSOR, READING):
            own = {name: lines for name, (k, lines) in self._bodies.items() if k == kind}
            spans = [calls.spans(lines)[1] for lines in own.values()]
            names = set().union(*spans) - lasting
            lines, places = overlap({name: members.memory[name] for name in names}, spans)
            kind_of = f"{p}{kind.suffix}_scratch"
            paths[kind_of] = places | {name: f"f->{name}" for name in lasting}
            if own:
                scratch.append(f"typedef struct {block([f'{p}_filter *f;', *lines])} {kind_of};")
            for name, body in own.items():
                start = [f"{kind_of} ws[1];", "ws->f = f;"] * bool(mentions("ws", body))
                bodies[name] = [placed(line, paths[kind_of]) for line in start + body]
        functions = []
        reached = calls.reached([line for _, lines in self._bodies.values() for line in lines])
        for head, body in (parts for name, parts in program.definitions.items() if name in reached):
            kind_of = next((name for name in paths if f"{name} *" in head[-1]), "")
            text = [placed(line, paths[kind_of]) for line in body] if members_in(body) else body
            functions.append("\n".join([*head[:-1], wrapped(head[-1]), block(text)]))

        used = [
            n
            for n in ws.model._layout.fields
            if mentions(f"{p}_{n}", [*functions, *map(block, bodies.values())])
        ]
        model = (
            f"static const {program.real} {p}_{name}[] {program.macro}_FLASH = "
            f"{program.numbers(getattr(ws.model, name))};"
            for name in used
        )
        kept = {name: members.memory[name] for name in sorted(lasting)} | interface.settings
        filter_type, ram = struct(f"{p}_filter", [*kept.values()], program.dtype.itemsize)
        inner = dict(members.typedefs)
        public = [
            inner.pop(name)
            for name in [*inner]
            if self._is_part(name, filter_type, members.typedefs)
        ]
        program.constants[f"{program.macro}_NO_UPDATE"] = f"({NO_UPDATE})"
        return {
            "types": "\n\n".join([*public, filter_type]),
            "scratch": "\n\n".join([*inner.values(), *scratch]),
            "ram": ram,
            "constants": "\n".join(
                f"#define {k} {v}" for k, v in sorted(program.constants.items())
            ),
            "noise_form": "upper factors, but for a spectral density"
            if ws.method.form.factored
            else "covariances",
            "model": "\n".join(model),
            "functions": "\n\n".join(functions),
            "calls": interface.definitions(bodies | self._plain_calls(lasting), interface.heads),
        }

    def _is_part(self, name: str, typedef: str, all: dict[str, str]) -> bool:
        """Whether a struct lies inside another, at any depth."""
        inner = [kind for kind in all if f"    {kind} " in typedef]
        return name in inner or any(self._is_part(name, all[kind], all) for kind in inner)

    def _started(self, path: str) -> list[str]:
        """The statements that give a member, which is all zeros, its first value."""
        program, values = self.program, np.atleast_2d(attrgetter(path)(self.ws))
        target, where = "f->" + path.replace("peak.", "peak_"), np.flatnonzero(values)
        if values.dtype.kind == "i":
            return [f"{target} = {values[0, 0]};"] * len(where)
        if len(where) <= max(values.shape):
            return [f"{target}[{i}] = {program.literal(values.flat[i])};" for i in where]
        table = f"static const {program.real} {path[6:]}0[] {program.macro}_FLASH = {program.numbers(values)};"
        return [
            *table.splitlines(),
            f"{program.macro}_COPY({target}, {path[6:]}0, sizeof {target});",
        ]

    def _plain_calls(self, lasting: set[str]) -> dict[str, list[str]]:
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

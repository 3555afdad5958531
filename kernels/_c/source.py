"""The header and source file of a filter: the translated kernels, and the interface around them."""

import textwrap
from importlib.resources import files
from string import Template
from typing import Any

import numpy as np

from .._compiler.layout import Layout, Matrix, Struct
from .._model.intake import DYNAMICS, SENSOR
from .._run.access import publish
from .._run.step import NO_UPDATE, predict, step, update
from .._run.workspace import Workspace
from .expressions import Expressions
from .program import Program
from .statements import mentions
from .values import Block, Record, Scalar, Size, comment_text

# The names that the templates define, after the prefix.
_RESERVED = """real filter init predict update predict_with update_with state covariance nis step
    set_dt start F H Q R Bt Gt"""
# The members that the templates use.
_MEMBERS = "gate stale outcome nis state readout.x readout.P"


def render(template: str, fields: dict[str, Any]) -> str:
    return Template((files(__package__) / "templates" / template).read_text("utf-8")).substitute(
        fields
    )


def numbers(program: Program, values: Matrix, indent: str = "") -> str:
    """An initialiser, with one row of a matrix on each line."""
    rows = [", ".join(map(program.literal, row)) or "0" for row in np.atleast_2d(values)] or ["0"]
    if len(rows) == 1 and len(rows[0]) < 70:
        return f"{{{rows[0]}}}"
    inner = indent + "    "
    lines = (
        textwrap.fill(
            row + ",", 100, initial_indent=inner, subsequent_indent=inner, break_on_hyphens=False
        )
        for row in rows
    )
    return "{\n" + "\n".join(lines) + f"\n{indent}}}"


def constant_array(program: Program, name: str, values: Matrix) -> str:
    return f"static const {program.real} {program.prefix}_{name}[] = {numbers(program, values)};"


class Source:
    def __init__(self, workspace: Workspace, prefix: str, fixed: bool, names: list[str]) -> None:
        self.ws: Struct = workspace._fields
        ws, layout = self.ws, workspace._type.layout
        self.program = program = Program(layout, ws, prefix, fixed, set(_RESERVED.split()))
        self._caller, self._f = (
            Expressions(program, step, {}),
            Record("f", layout, "f", pointer=True),
        )
        for path in _MEMBERS.split() + [
            f"state.{name}" for name in layout.structs["state"][1].fields
        ]:
            self._member(path)
        factored, single = ws.method.form.factored, program.dtype.itemsize == 4
        listed = "".join(f"\n * x[{i}]: {comment_text(name)}" for i, name in enumerate(names))
        self.fields: dict[str, Any] = {
            "p": prefix,
            "P": program.macro,
            "method": workspace._spec.method,
            "names": listed,
            "dtype": program.dtype.name,
            "real": "float" if single else "double",
            "n": ws.n,
            "m": ws.m,
            "rows": int(ws.model.rows),
            "controls": ws.controls,
            "q": len(ws.model.Q),
            **{name: program.libm(name) for name in ("fabs", "sqrt")},
            "noise_form": "upper factors, but for a spectral density"
            if factored
            else "covariances",
            **self._calls(),
            "fixed_note": self._note(),
            **self._time(),
        }
        self.fields |= self._data()

    def _member(self, path: str) -> Any:
        value: Any = self._f
        for name in path.split("."):
            value = self.program.member(value, name)
        return value

    def _call(self, function: Any, *arguments: Any) -> str:
        call = self.program.call(self._caller, function, list(arguments))
        return call.code if call else ""

    def _calls(self) -> dict[str, str]:
        f, ws, refused, rows = self._f, self.ws, self.program.refused, Scalar("rows", "int")
        readout = [self._member(path) for path in ("readout.x", "readout.M", "state")]
        store, n, q = self._call(ws.method.form.store, f, *readout), ws.n, len(ws.model.Q)

        def reading(with_covariance: bool) -> str:
            calls = store, self._call(publish, f, with_covariance)
            return "".join(f"    {call};\n" for call in calls if call)

        def pointer(name: str, rows: Size, columns: Size) -> Block | None:
            unused = name in tuple(refused) or columns == 0
            return None if unused else Block(name, 0, rows, columns, columns, name)

        def refusal(*tests: str) -> str:
            test = " || ".join(filter(None, tests))
            return (
                f"    if ({test}) {{\n        return {self.program.macro}_BAD_INPUT;\n    }}\n"
                * bool(test)
            )

        z, u = pointer("z", 1, int(ws.model.rows)), pointer("u", 1, ws.controls)
        dt = pointer(f"&{self._member('dt').code}", 1, 1) if ws.continuous else None
        dynamics = pointer("x", 1, n), pointer("F", n, n), pointer("Q", q, q)
        vectors = pointer("z", 1, rows), pointer("expected", 1, rows), pointer("&gate", 1, 1)
        sensor = pointer("H", rows, n), pointer("R", rows, rows)
        return {
            "ignore_u": "    (void)u;\n" * (u is None),
            "predict": self._call(predict, f, u, dt, None, None, None),
            "update": self._call(update, f, z, *[None] * 5),
            "step": self._call(step, f, z, u, dt, None),
            "refuse_dynamics": refusal(*(name for name in "FQ" if name in refused)),
            "predict_with": self._call(predict, f, u, dt, *dynamics),
            "refuse_sensor": refusal(
                f"(rows != {ws.model.rows} && !H)", *(name for name in "HR" if name in refused)
            ),
            "update_with": self._call(update, f, *vectors, *sensor, None),
            "read_state": reading(False),
            "read_covariance": reading(True),
        }

    def _note(self) -> str:
        if self.ws.method.fixed:
            return "\n * A steady-state filter refuses all four matrices, and any missing z."
        which = "H, and refuses another" if self.ws.continuous else "F and H, and refuses others"
        return f"\n * This export relies on the zeros of its {which}." * self.program.fixed

    def _time(self) -> dict[str, str]:
        if not self.ws.continuous:
            return {"dt_declaration": "", "dt_definition": ""}
        p = self.program.prefix
        note = "/* Set the length of all later steps. Until then a prediction is refused. */"
        head = f"void {p}_set_dt({p}_filter *f, {p}_real dt)"
        return {
            "dt_declaration": f"\n{note}\n{head};\n",
            "dt_definition": f"\n{head}\n{{\n    f->dt = dt;\n}}\n",
        }

    def _data(self) -> dict[str, Any]:
        program, ws = self.program, self.ws
        model, state = (program.layout.structs[name][1] for name in ("model", "state"))
        code = [*program.definitions, self.fields["read_covariance"]]
        used = [name for name in model.fields if mentions(f"{program.prefix}_{name}", code)]
        arrays = (constant_array(program, name, getattr(ws.model, name)) for name in used)
        init = [f"f->stale = {DYNAMICS | SENSOR}; /* nothing is derived from the model yet */"]
        init += [f"f->dt = {program.literal(np.nan)};"] * ws.continuous
        if "peak" in program.used[program.type_name(program.layout)]:
            peaks = enumerate(ws.peak.variance[0])
            init += [f"f->peak.variance[{i}] = {program.literal(v)};" for i, v in peaks]
        values = {name: getattr(ws.state, name) for name in state.fields}
        start = (
            f"    .{name} = {numbers(program, v, '    ') if np.ndim(v) else v},\n"
            for name, v in values.items()
        )
        types: dict[str, str] = {}
        ram = self._declare(program.layout, types)
        program.constants[f"{program.macro}_NO_UPDATE"] = f"({NO_UPDATE})"
        return {
            "model": "\n".join(arrays),
            "init": "".join(f"    {line}\n" for line in init),
            "state_type": program.type_name(state),
            "start": "{\n" + "".join(start) + "}",
            "types": "\n\n".join(types.values()),
            "ram": ram,
            "constants": "\n".join(
                f"#define {name} {code}" for name, code in sorted(program.constants.items())
            ),
            "functions": "\n\n".join(program.definitions),
        }

    def _declare(self, layout: Layout, types: dict[str, str]) -> int:
        """Add the typedef of a struct's members in use, and return its size on a 32-bit core."""
        program, name = self.program, self.program.type_name(layout)
        used, word = program.used.get(name, set()), program.dtype.itemsize
        wide, narrow, size = [], [], 0
        for member, (_, inner) in layout.structs.items():
            if member in used:
                size += self._declare(inner, types)
                wide.append(f"{program.type_name(inner)} {member};")
        for member, field in ((k, v) for k, v in layout.fields.items() if k in used):
            rows, columns = field.slot.shape or (1, 1)
            if field.slot.kind == "integer":
                narrow.append(f"int {member};")
            else:
                count = f"{rows} * {columns}" if rows > 1 and columns else max(1, rows * columns)
                wide.append(f"{program.real} {member}{f'[{count}]' if field.slot.shape else ''};")
                size += word * max(1, rows * columns)
        narrow += ["int unused;"] * (not used)
        types[name] = (
            "typedef struct {\n"
            + "".join(f"    {line}\n" for line in wide + narrow)
            + f"}} {name};"
        )
        return int(size + -(-4 * len(narrow) // word) * word)

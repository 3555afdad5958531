"""The header and source file of a filter: the translated kernels, and the interface around them."""

import textwrap
from importlib.resources import files
from string import Template
from typing import Any

import numpy as np

from .._arrays import Array
from ..kernels._access import publish
from ..kernels._layout import Layout, Struct
from ..kernels._linalg import cholesky_semidefinite
from ..kernels._step import NO_UPDATE, advance
from ..kernels._workspace import Workspace
from .expressions import Expressions
from .program import Program
from .values import Block, Record, Scalar, comment_text

# The names that the templates define, after the prefix.
_RESERVED = """real filter init predict update predict_with update_with state covariance nis step
    set_dt start take_controls take_measurements
    take take_covariance fits_as_F restore_dynamics restore_sensor F H Q R Bt Gt"""
# The members that the templates use.
_MEMBERS = """model.F model.H model.Q model.R model.rows u z gate moved moved_given expected
    expected_given stale_transition stale_noise stale_sensor outcome nis state plain.x plain.P
    given.C given.S given.rest"""


def render(template: str, fields: dict[str, Any]) -> str:
    return Template((files(__package__) / "templates" / template).read_text("utf-8")).substitute(
        fields
    )


def numbers(program: Program, values: Array, indent: str = "") -> str:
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


def constant_array(program: Program, name: str, values: Array) -> str:
    return f"static const {program.real} {program.prefix}_{name}[] = {numbers(program, values)};"


class Source:
    def __init__(self, workspace: Workspace, prefix: str, fixed: bool, names: list[str]) -> None:
        self.ws: Struct = workspace._fields
        ws, layout = self.ws, workspace._type.layout
        self.program = program = Program(layout, ws, prefix, fixed, set(_RESERVED.split()))
        self._caller, self._f = (
            Expressions(program, advance, {}),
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
            "largest": program.limit("largest"),
            "noise_form": "upper factors, but for a spectral density"
            if factored
            else "covariances",
            "regular_Q": int(ws.inverts.Q and not ws.continuous),
            "regular_R": int(ws.inverts.R),
            "factored_Q": int(factored and not ws.continuous),
            "factored_R": int(factored),
            **self._calls(),
            **self._checks(fixed),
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
        f, program, size = self._f, self.program, Scalar("size", "int")
        plain = [self._member(path) for path in ("plain.x", "plain.M", "state")]
        store = self._call(self.ws.method.form.store, f, *plain)

        def reading(with_covariance: bool) -> str:
            return "".join(
                f"    {call};\n"
                for call in (store, self._call(publish, f, with_covariance))
                if call
            )

        blocks = (Block(name, 0, size, size, size, name) for name in ("S", "rest", "C"))
        tolerance = Scalar(program.literal(np.finfo(program.dtype).eps ** 0.5), "real")
        return {
            "predict": self._call(advance, f, True, False),
            "update": self._call(advance, f, False, True),
            "step": self._call(advance, f, True, True),
            "read_state": reading(False),
            "read_covariance": reading(True),
            "factorise": self._call(cholesky_semidefinite, *blocks, tolerance),
            "steady": "1 /* the gain is fixed */ || " * self.ws.method.fixed,
        }

    def _checks(self, fixed: bool) -> dict[str, str]:
        ws, program, n = self.ws, self.program, self.ws.n
        finite = f"{program.libm('fabs')}(F[j]) <= {program.limit('largest')}"
        walk = "0" if ws.continuous else f"({program.real})(j / {n} == j % {n})"
        test = f"j < {ws.free * n} ? {finite} : F[j] == {walk}" if ws.biases else finite
        fits = "    /* The last states must stay random walks. */\n" * bool(ws.biases) + (
            f"    int fits = 1;\n    for (int j = 0; j < {n * n}; ++j) {{\n"
            f"        fits &= {test};\n    }}\n    return fits;\n"
        )
        take_H = f"(H && !{program.prefix}_take(f->given.S, {ws.m * n}, H, rows * {n}))"
        which = "H, and refuses another" if ws.continuous else "F and H, and refuses others"
        steady, note = (
            ws.method.fixed,
            f"\n * This export relies on the zeros of its {which}." * fixed,
        )
        return {
            "fits": "    (void)F;\n    return 0;\n"
            if steady or (fixed and not ws.continuous)
            else fits,
            "refuse_H": "H" if fixed or steady else take_H,
            "fixed_note": "\n * A steady-state filter refuses all four matrices, and any missing z."
            if steady
            else note,
        }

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
        program, ws, p = self.program, self.ws, self.program.prefix
        model, state = (program.layout.structs[name][1] for name in ("model", "state"))
        used = [
            name
            for name in model.fields
            if name in program.used[program.type_name(model)] and name != "rows"
        ]
        arrays = (constant_array(program, name, getattr(ws.model, name)) for name in used)
        init = [f"f->model.{name} = {p}_{name};" for name in used if name not in tuple("FQHR")]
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
            elif layout is program.layout.structs["model"][1]:
                narrow.append(f"const {program.real} *{member};")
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

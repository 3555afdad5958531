"""The calls that an export offers, and what all its files say of the filter."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from importlib.resources import files
from string import Template
from typing import Any, NamedTuple

import numpy as np

from .._jit.layout import Struct
from .._run.workspace import Workspace
from .memory import Member
from .statements import indented
from .values import Dialect, comment_text, identifier, wrapped

# Names that CMake keeps for itself or reads as keywords, and that of the mathematical library.
_NO_TARGETS = """all clean edit_cache help install package package_source preinstall rebuild_cache
    test ALL_BUILD INSTALL PACKAGE RUN_TESTS ZERO_CHECK debug general optimized INTERFACE PRIVATE
    PUBLIC m"""


class Names(NamedTuple):
    """The user's. Each parameter has its place among all their entries."""

    prefix: str
    states: list[str]
    sensors: list[str]
    parameters: Mapping[str, slice]


class ExportedSensor(NamedTuple):
    """One of several, or else the only one, which has no name and is the filter's own workspace."""

    workspace: Workspace
    name: str = ""

    @property
    def ws(self) -> Struct:
        return self.workspace._fields

    @property
    def suffix(self) -> str:
        """That of its calls."""
        return f"_{self.name}" * bool(self.name)

    @property
    def rows(self) -> int:
        return int(self.ws.model.rows)

    @property
    def readings(self) -> int:
        return self.rows + int(self.ws.turns)

    @property
    def own_gate(self) -> float:
        return float(self.ws.sensor.gate) if self.ws.gated else np.inf

    @property
    def gate(self) -> str:
        """The member that holds its present gate."""
        return f"f->gate{self.suffix}"

    @property
    def given(self) -> str:
        """The array of its further argument."""
        return "given" if self.name else "f->given"


def render(template: str, fields: Mapping[str, Any]) -> str:
    """A template's line is kept only if each `?name ` at its start is true, and `?!name ` not."""
    lines = []
    for line in (files(__package__) / "templates" / template).read_text("utf-8").splitlines(True):
        wanted = True
        while flag := re.match(r"\?(!?)(\w+)(?: |$)", line):
            wanted, line = wanted and bool(fields[flag[2]]) != bool(flag[1]), line[flag.end() :]
        lines += [line] * wanted
    return Template("".join(lines)).substitute(fields)


def block(lines: Iterable[str]) -> str:
    return "\n".join(["{", *map(wrapped, indented([*lines])), "}"])


def _refusals(ws: Struct, frozen_pattern: bool) -> str:
    if ws.method.steady_state:
        return " * A steady-state filter refuses all four matrices, and any missing z.\n"
    if ws.nonlinear:
        return " * This export has its own f and h, and refuses F, x, H and expected.\n"
    which = "H, and refuses another" if ws.continuous else "F and H, and refuses others"
    return f" * This export relies on the zeros of its {which}.\n" * frozen_pattern


class Interface(Dialect):
    """`heads` has the declaration of each call, and `kept` the members that every export has."""

    def __init__(
        self, workspace: Workspace, names: Names, lean: bool, frozen_pattern: bool, history: int
    ) -> None:
        super().__init__(names.prefix, workspace._spec.dtype)
        self.workspace, self.ws, self.history = workspace, workspace._fields, history
        self.lean, self.states = lean, names.states
        words = (identifier("sensor", name) for name in names.sensors)
        self.sensors = [*map(ExportedSensor, workspace._sensors, words)] or [
            ExportedSensor(workspace)
        ]
        self.parameters = {identifier("parameter", k): at for k, at in names.parameters.items()}
        self.fields: dict[str, Any] = self._facts()
        self.fields["refusals"] = _refusals(self.ws, frozen_pattern)
        self.fields["checks"] = render("checks.c", self.fields)
        self.fields["flash"] = render("flash.c", self.fields).rstrip()
        header = render("filter.h", self.fields | {"types": ""})
        self.heads = {
            head[1]: head[0]
            for head in re.finditer(rf"^\w+ {self.prefix}_(\w+)\([^)]*\)", header, re.M)
        }
        defined = re.findall(rf"^(?:\w+ {self.prefix}|#define {self.macro})_(\w+)", header, re.M)
        for name, count in Counter(defined).items():
            if count > 1:
                raise ValueError(
                    f"C would have two names {name!r}; rename that sensor or parameter"
                )
        self.kept = dict(self._members())

    def _facts(self) -> dict[str, Any]:
        ws, prefix, word, sensors = self.ws, self.prefix, self.dtype.itemsize, self.sensors
        largest = max(sensors, key=lambda sensor: sensor.readings)
        states = enumerate(self.states)
        fields = {
            "p": prefix,
            "P": self.macro,
            "guard": f"{self.macro}_H" + "_INCLUDED" * (prefix == self.macro),  # not the matrix H
            "library": prefix + "_filter" * (prefix in _NO_TARGETS.split()),
            "method": self.workspace._spec.name,
            "names": "".join(f"\n * x[{i}]: {comment_text(name)}" for i, name in states),
            "dtype": self.dtype.name,
            "real": "float" if word == 4 else "double",
            "double": word == 8,
            "largest": "FLT_MAX" if word == 4 else "DBL_MAX",
            "epsilon": "FLT_EPSILON" if word == 4 else "DBL_EPSILON",
            "readings": largest.readings,
            "m": max(sensor.ws.m for sensor in sensors),
            "most_readings": max(sensor.ws.readings for sensor in sensors),
            "turns": any(sensor.ws.turns for sensor in sensors),
            "givens": 0 if ws.several else ws.givens,
            "q": len(ws.model.Q),
            "lean": self.lean,
            "history": self.history,
            "first_sensor": sensors[0].suffix,
            "passes_given": sensors[0].ws.givens,
            "sets_gate": self.has_gate_setter(sensors[0]),
            **{k: getattr(ws, k) for k in ("n", "length", "controls", "takes_dt", "nonlinear")},
            **{k: getattr(ws, k) for k in ("several", "noisy_controls")},
            **{name: self.libm(name) for name in ("fabs", "sqrt")},
        }
        each = (render("sensor.h", fields | self.facts_of(sensor)) for sensor in sensors)
        setters = (
            f"int {prefix}_set_{name}({prefix}_filter *f, const {self.real} *value); "
            f"/* of length {at.stop - at.start} */"
            for name, at in self.parameters.items()
        )
        late = (
            f"int {prefix}_update{sensor.suffix}_late({prefix}_filter *f, const {self.real} *z, "
            f"const {self.real} *given, {self.real} age);"
            for sensor in sensors
        )
        fields |= {"sensors": "\n".join(each).rstrip(), "late_updates": "\n".join(late)}
        return fields | {"setters": "\n".join(setters)}

    def facts_of(self, sensor: ExportedSensor) -> dict[str, Any]:
        """What templates know of one sensor."""
        return {
            "s": sensor.suffix,
            "S": sensor.suffix.upper(),
            "given": sensor.given,
            "sets_gate": self.has_gate_setter(sensor),
            "with_given": f", const {self.real} *given" * bool(sensor.name),
            "passing_given": ", given" * bool(sensor.name),
            **{name: getattr(sensor, name) for name in ("rows", "readings")},
            **{name: getattr(sensor.ws, name) for name in ("givens", "turns", "each")},
        }

    def has_gate_setter(self, sensor: ExportedSensor) -> bool:
        """In an ordinary export, a parameter of the same name keeps the setter for itself."""
        return self.lean or f"gate{sensor.suffix}" not in self.parameters

    @property
    def rows_vary(self) -> bool:
        """Whether `f->last_rows` has those of the last update."""
        return self.ws.several or not self.lean

    @property
    def judges_rows(self) -> bool:
        return any(sensor.ws.each for sensor in self.sensors)

    @property
    def keeps_rows(self) -> bool:
        """Whether the innovation cannot tell which rows an update kept, so `f->rows_kept` does."""
        return self.judges_rows or bool(self.ws.may_be_unknown)

    def _members(self) -> Iterator[tuple[str, Member]]:
        m, word = self.fields["m"], self.dtype.itemsize
        arrays = {"innovation": m, "innovation_cov": m * (m + 1) // 2}
        arrays |= {"given": self.fields["givens"], "parameter_values": self.ws.parameters}
        arrays["rows_kept"] = m if self.keeps_rows else 0
        for name, size in arrays.items():
            if size:
                yield name, Member(f"{self.real} {name}[{size}];", word * size)
        gates = [f"gate{sensor.suffix}" for sensor in self.sensors]
        for name in ("nis", *["dt"] * self.ws.takes_dt, *gates):
            yield name, Member(f"{self.real} {name};", word)
        if self.rows_vary:
            yield "last_rows", Member("int last_rows;", 4)
        yield "last_taken", Member("int last_taken;", 4)

    @property
    def first_values(self) -> list[str]:
        """The statements that start those members, where they are not 0."""
        first = {"nis": np.nan} | ({"dt": np.nan} if self.ws.takes_dt else {})
        first |= {f"given[{j}]": np.nan for j in range(self.fields["givens"])}
        first |= {f"gate{sensor.suffix}": sensor.own_gate for sensor in self.sensors}
        return [
            *(f"f->{name} = {self.literal(value)};" for name, value in first.items()),
            *self.started("f->parameter_values", self.ws.parameter_values),
            *[f"f->last_rows = {self.sensors[0].rows};"] * self.rows_vary,
        ]

    def common_calls(self) -> dict[str, list[str]]:
        """The bodies of the calls that only read or write those members."""
        nan, macro, first = self.literal(np.nan), self.macro, self.sensors[0]
        rows = "f->last_rows" if self.rows_vary else first.rows
        # An update with fewer rows than the model has leaves NaN in the rest.
        length = rows if self.ws.several or first.rows < first.ws.m else first.rows
        weighed = "" if self.ws.may_be_unknown else " && f->nis == f->nis"
        kept = "f->rows_kept[j] != 0" if self.keeps_rows else "f->innovation[j] == f->innovation[j]"
        whole = "e[i] == e[i] && e[j] == e[j]"
        whole += " && f->rows_kept[i] != 0 && f->rows_kept[j] != 0" if self.judges_rows else ""
        bodies = {
            "accepted": f"""for (int j = 0; j < {length}; ++j) {{
                    rows[j] = (unsigned char)(f->last_taken{weighed} && {kept});
                }}""",
            "set_dt": "f->dt = dt;",
            "set_given": f"""for (int j = 0; j < {macro}_GIVEN; ++j) {{
                    f->given[j] = given ? given[j] : {nan};
                }}""",
            "nis": "return f->nis;",
            "innovation": f"""for (int j = 0; j < {length}; ++j) {{
                    e[j] = f->nis == f->nis ? f->innovation[j] : {nan};
                }}""",
            "innovation_cov": f"""for (int j = 0, k = 0; j < {rows}; ++j) {{
                    for (int i = 0; i <= j; ++i, ++k) {{
                        const {self.real} *e = f->innovation;
                        const int known = f->nis == f->nis && {whole};
                        S[i * {rows} + j] = known ? f->innovation_cov[k] : {nan};
                        S[j * {rows} + i] = S[i * {rows} + j];
                    }}
                }}""",
            "set_covariance": f"(void)f;\n(void)P;\nreturn {macro}_BAD_INPUT;",
        }
        if self.judges_rows:  # an update that refuses every row leaves 0
            bodies["nis"] = f"return f->last_taken || f->nis != 0 ? f->nis : {nan};"
        elif self.fields["m"] == 1:
            known = "f->nis == f->nis && *f->innovation == *f->innovation"
            bodies["innovation"] = f"*e = f->nis == f->nis ? *f->innovation : {nan};"
            bodies["innovation_cov"] = f"*S = {known} ? *f->innovation_cov : {nan};"
            if not self.keeps_rows:
                bodies["accepted"] = "*rows = f->last_taken && f->nis == f->nis;"
        bodies |= {f"set_gate{s.suffix}": f"{s.gate} = gate;" for s in self.sensors}
        for name, at in self.parameters.items():
            size, fabs, largest = at.stop - at.start, self.libm("fabs"), self.fields["largest"]
            bodies[f"set_{name}"] = f"""for (int j = 0; j < {size}; ++j) {{
                    if (!value || !({fabs}(value[j]) <= {largest})) {{
                        return {macro}_BAD_INPUT;
                    }}
                }}
                memcpy(f->parameter_values + {at.start}, value, {size} * sizeof *value);
                return {macro}_OK;"""
        return {name: re.sub(r"\n {16}", "\n", text).splitlines() for name, text in bodies.items()}

    @property
    def noted(self) -> set[str]:
        """The calls that a history is wrapped around."""
        moving = {k for k in self.heads if k.startswith(("predict", "update", "step"))}
        return moving | {"set_state", "set_covariance"} if self.history else set()

    def definitions(self, bodies: Mapping[str, list[str]]) -> str:
        """All calls, from the bodies of those that differ between exports."""
        every, prefix = self.common_calls() | dict(bodies), self.prefix
        heads = {k: head for k, head in self.heads.items() if k in every}
        for k in heads.keys() & self.noted:
            heads[k] = "static " + heads[k].replace(f" {prefix}_{k}(", f" {prefix}_plain_{k}(")
        lines = {
            head: f"{head} {{ {every[k][0]} }}" for k, head in heads.items() if not every[k][1:]
        }
        short = {head: line for head, line in lines.items() if len(line) <= 120}
        others = (f"{head}\n{block(every[k])}" for k, head in heads.items() if head not in short)
        return "\n\n".join([*others, "\n".join(short.values())])

"""What all the files of an export say of the filter."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from .._jit.layout import Matrix, Struct
from .._run.workspace import Workspace
from .._trace.functions import plain_states
from .calls import Offer, public_calls
from .dialect import Dialect, c_word, comment_text, identifier
from .memory import Member
from .printer import Printer, braced, declaration
from .rendering import render
from .sensors import ExportedSensor
from .syntax import FILTER, Statement, assignment, atom, member_of
from .tuning import tunables

# Names that CMake keeps for itself or reads as keywords, and that of the mathematical library.
_NO_TARGETS = """all clean edit_cache help install package package_source preinstall rebuild_cache
    test ALL_BUILD INSTALL PACKAGE RUN_TESTS ZERO_CHECK debug general optimized INTERFACE PRIVATE
    PUBLIC m"""


class Names(NamedTuple):
    """The user's names. Each parameter has its place among all their entries."""

    prefix: str
    states: list[str]
    sensors: list[str]
    parameters: Mapping[str, slice]


def _refusals(ws: Struct, frozen_pattern: bool) -> tuple[str, str]:
    """The matrices that no caller may pass, and the line of the header that says so."""
    if ws.method.steady_state:
        return "FQHR", " * A steady-state filter refuses all four matrices, and any missing z.\n"
    if ws.linear_wide:
        line = " * With wide states, it refuses x and expected"
        if frozen_pattern:
            return "FH", f"{line}, and F and H if it relies on their zeros.\n"
        return "", f"{line}.\n"
    if ws.nonlinear:
        return "FH", " * This export has its own f and h, and refuses F, x, H and expected.\n"
    if not frozen_pattern:
        return "", ""
    if ws.continuous:
        return "H", " * This export relies on the zeros of its H, and refuses another.\n"
    return "FH", " * This export relies on the zeros of its F and H, and refuses others.\n"


class Options(NamedTuple):
    lean: bool = False
    frozen_pattern: bool = False  # whether F and H cannot change
    history: int = 0  # its length
    noises: tuple[Matrix, Matrix] | None = None  # the model's Q and R, if they are to be tunable


class Interface(Dialect):
    """`calls` is the table of public calls, and `kept` has the members that every export has.

    `fields` is for the templates.
    """

    def __init__(self, workspace: Workspace, names: Names, options: Options) -> None:
        super().__init__(names.prefix, workspace._spec.dtype, workspace._fields.wide)
        self.workspace, self.ws, self.states = workspace, workspace._fields, names.states
        self.lean, self.frozen_pattern, self.history, noises = options
        words = (identifier("sensor", name) for name in names.sensors)
        named = [*map(ExportedSensor, workspace._sensors, words)]
        self.sensors = named or [ExportedSensor(workspace)]
        self.parameters = {identifier("parameter", k): at for k, at in names.parameters.items()}
        self.tunables = tunables(workspace, self.sensors, *noises) if noises else []
        takes_dt, remembers = self.ws.takes_dt, self.history > 0
        offer = Offer(
            self.sensors, [*self.parameters], takes_dt, self.lean, remembers, self.tunables
        )
        self.calls, self.takes_matrices = public_calls(self, offer), offer.takes_matrices
        self.refused, refusals = _refusals(self.ws, self.frozen_pattern)
        self.fields: dict[str, Any] = self._facts() | {"refusals": refusals}
        self.fields["checks"] = render("checks.c", self.fields)
        self.fields["flash"] = render("flash.c", self.fields).rstrip()
        self.kept = {member.name: member for member in self._members()}

    @property
    def errors(self) -> list[int]:
        """For each row of P, the entry of x that it belongs to. Three belong to each quaternion."""
        scalars = np.flatnonzero(~plain_states(self.workspace._spec))[::4]
        return [j for j in range(self.ws.length) if j not in scalars]

    def _places(self) -> str:
        """The names of the places in x and in P, for the states whose names are distinct in C."""
        words = [c_word(name).upper() for name in self.states]
        macros = {f"{s.name.upper()}_{k}" for s in self.sensors for k in ("MEASUREMENTS", "GIVEN")}
        lines = []
        for letter, states in (("X", range(len(words))), ("P", self.errors if words else ())):
            names = [
                f"{self.macro}_{letter}_{words[j]} = {place}"
                for place, j in enumerate(states)
                if words[j] and words.count(words[j]) == 1 and f"{letter}_{words[j]}" not in macros
            ]
            lines += [f"enum {braced(f'{name},' for name in names)};"] if names else []
        return "\n".join(lines)

    def _facts(self) -> dict[str, Any]:
        ws, prefix, sensors = self.ws, self.prefix, self.sensors
        single, states = self.dtype == "float32", enumerate(self.states)
        return {
            "p": prefix,
            "P": self.macro,
            # With a prefix in capitals, the usual guard would be the name of the matrix H.
            "guard": f"{self.macro}_H_INCLUDED" if prefix == self.macro else f"{self.macro}_H",
            "library": f"{prefix}_filter" if prefix in _NO_TARGETS.split() else prefix,
            "method": self.workspace._spec.name,
            "names": "".join(f"\n * x[{i}]: {comment_text(name)}" for i, name in states),
            "dtype": self.dtype.name,
            "real": "float" if single else "double",
            "double": not single,
            "has_wide": ws.wide,
            "wide": self.wide_kind,
            "widened": f"({self.wide})" if ws.wide else "",
            "narrowed": f"({self.real})" if ws.wide else "",
            "wide_states": ", ".join(f"x[{j}]" for j in self.workspace._spec.sizes.wide),
            "largest": "FLT_MAX" if single else "DBL_MAX",
            "epsilon": "FLT_EPSILON" if single else "DBL_EPSILON",
            "readings": max(sensor.readings for sensor in sensors),
            "m": max(sensor.ws.m for sensor in sensors),
            "most_readings": max(sensor.ws.readings for sensor in sensors),
            "turns": any(sensor.ws.turns for sensor in sensors),
            "givens": 0 if ws.several else ws.givens,
            "q": len(ws.model.Q),
            "lean": self.lean,
            "history": self.history,
            "first_sensor": sensors[0].suffix,
            "passes_given": sensors[0].ws.givens,
            **{k: getattr(ws, k) for k in ("n", "length", "controls", "takes_dt", "nonlinear")},
            **{k: getattr(ws, k) for k in ("several", "noisy_controls")},
            **{name: self.libm(name) for name in ("fabs", "sqrt")},
        }

    def facts_of(self, sensor: ExportedSensor) -> dict[str, Any]:
        """What templates know of one sensor."""
        return {
            "s": sensor.suffix,
            "S": sensor.suffix.upper(),
            "given": Printer().expression(sensor.given),
            "with_given": f", const {self.wide} *given" if sensor.name else "",
            "with": self.takes_matrices(sensor),
            "passing_given": ", given" if sensor.name else "",
            **{name: getattr(sensor, name) for name in ("rows", "readings")},
            **{name: getattr(sensor.ws, name) for name in ("givens", "turns", "each")},
        }

    def header_fields(self) -> dict[str, str]:
        """The declaration of each call, and those of the sensors and the parameters in lists."""
        declared = {name: f"{declaration(call)};" for name, call in self.calls.items()}
        setters = [
            f"{declared.pop(f'set_{name}')} /* of length {at.stop - at.start} */"
            for name, at in self.parameters.items()
        ]
        tuners = [
            f"{declared[f'set_{a.name}']} /* {len(a.allowed)} by {len(a.allowed)} */"
            for a in self.tunables
        ]
        sensors, late, with_matrices = [], [], []
        for sensor in self.sensors:
            own = {k: declared.get(k + sensor.suffix, "") for k in ("update", "set_gate")}
            sensors.append(render("sensor.h", self.fields | self.facts_of(sensor) | own))
            late.append(declared.get(f"update{sensor.suffix}_late", ""))
            if self.takes_matrices(sensor):
                with_matrices.append(declared[f"update{sensor.suffix}_with"])
        return {
            "set_gate": "",
            **declared,
            "setters": "\n".join(setters),
            "sensors": "\n".join(sensors).rstrip(),
            "tuners": "\n".join(tuners),
            "places": self._places(),
            "updates_with": "\n".join(with_matrices),
            "late_updates": "\n".join(late),
        }

    def has_gate_setter(self, sensor: ExportedSensor) -> bool:
        return sensor.gate_name not in self.parameters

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

    def _members(self) -> Iterator[Member]:
        m = self.fields["m"]
        arrays = {"innovation": m, "innovation_cov": m * (m + 1) // 2}
        arrays |= {"given": self.fields["givens"], "parameter_values": self.ws.parameters}
        arrays["rows_kept"] = m if self.keeps_rows else 0
        for name, length in arrays.items():
            if length:
                yield self.reals(name, length, self.wide_kind if name == "given" else "real")
        yield self.reals("nis")
        if self.ws.takes_dt:
            yield self.reals("dt")
        yield from (self.reals(sensor.gate_name) for sensor in self.sensors)
        if self.rows_vary:
            yield Member("int", "last_rows", 4)
        yield Member("int", "last_taken", 4)

    def first_values(self) -> list[Statement]:
        """The statements that start those members, where they are not 0."""
        first = {"nis": np.nan} | ({"dt": np.nan} if self.ws.takes_dt else {})
        first |= {f"given[{j}]": np.nan for j in range(self.fields["givens"])}
        first |= {sensor.gate_name: sensor.first_gate for sensor in self.sensors}
        code: list[Statement] = [
            assignment(
                member_of(FILTER, name),
                self.number(value, self.ws.wide and name.startswith("given")),
            )
            for name, value in first.items()
        ]
        code += self.started(member_of(FILTER, "parameter_values"), self.ws.parameter_values)
        if self.rows_vary:
            code.append(assignment(member_of(FILTER, "last_rows"), atom(self.sensors[0].rows)))
        return code

    @property
    def noted(self) -> set[str]:
        """The calls that a history is wrapped around."""
        moving = {k for k in self.calls if k.startswith(("predict", "update", "step"))}
        clearing = {"set_state", "set_covariance", *(f"set_{a.name}" for a in self.tunables)}
        return moving | clearing if self.history else set()

"""What all the files of an export say of the filter."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from .._jit.layout import Struct
from .._run.workspace import Workspace
from .calls import Offer, public_calls
from .dialect import Dialect, comment_text, identifier
from .memory import Member
from .printer import Printer, declaration
from .rendering import render
from .sensors import ExportedSensor
from .syntax import FILTER, Statement, assignment, atom, member_of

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
    if ws.nonlinear:
        return "FH", " * This export has its own f and h, and refuses F, x, H and expected.\n"
    if not frozen_pattern:
        return "", ""
    if ws.continuous:
        return "H", " * This export relies on the zeros of its H, and refuses another.\n"
    return "FH", " * This export relies on the zeros of its F and H, and refuses others.\n"


class Interface(Dialect):
    """`calls` is the table of public calls, and `kept` has the members that every export has.

    With `frozen_pattern`, F and H cannot change. `fields` is for the templates.
    """

    def __init__(
        self, workspace: Workspace, names: Names, lean: bool, frozen_pattern: bool, history: int
    ) -> None:
        super().__init__(names.prefix, workspace._spec.dtype)
        self.workspace, self.ws, self.history = workspace, workspace._fields, history
        self.lean, self.frozen_pattern, self.states = lean, frozen_pattern, names.states
        words = (identifier("sensor", name) for name in names.sensors)
        named = [*map(ExportedSensor, workspace._sensors, words)]
        self.sensors = named or [ExportedSensor(workspace)]
        self.parameters = {identifier("parameter", k): at for k, at in names.parameters.items()}
        offer = Offer(self.sensors, [*self.parameters], self.ws.takes_dt, lean, history > 0)
        self.calls = public_calls(self, offer)
        self.refused, refusals = _refusals(self.ws, frozen_pattern)
        self.fields: dict[str, Any] = self._facts() | {"refusals": refusals}
        self.fields["checks"] = render("checks.c", self.fields)
        self.fields["flash"] = render("flash.c", self.fields).rstrip()
        self.kept = {member.name: member for member in self._members()}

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
            "with_given": f", const {self.real} *given" if sensor.name else "",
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
        sensors, late = [], []
        for sensor in self.sensors:
            own = {k: declared.get(k + sensor.suffix, "") for k in ("update", "set_gate")}
            sensors.append(render("sensor.h", self.fields | self.facts_of(sensor) | own))
            late.append(declared.get(f"update{sensor.suffix}_late", ""))
        return {
            "set_gate": "",
            **declared,
            "setters": "\n".join(setters),
            "sensors": "\n".join(sensors).rstrip(),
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
        yield from (self.reals(name, length) for name, length in arrays.items() if length)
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
            assignment(member_of(FILTER, name), self.number(value)) for name, value in first.items()
        ]
        code += self.started(member_of(FILTER, "parameter_values"), self.ws.parameter_values)
        if self.rows_vary:
            code.append(assignment(member_of(FILTER, "last_rows"), atom(self.sensors[0].rows)))
        return code

    @property
    def noted(self) -> set[str]:
        """The calls that a history is wrapped around."""
        moving = {k for k in self.calls if k.startswith(("predict", "update", "step"))}
        return moving | {"set_state", "set_covariance"} if self.history else set()

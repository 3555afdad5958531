"""What each member of a workspace is in C: a constant, a model's matrix in flash, or memory."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from .._jit.layout import HOST, SCRATCH, TOTAL, Alias, Layout, Lifetime, Slot, Struct
from .._run.fields import SHARED
from . import regular, sparse
from .dialect import c_name
from .interface import Interface
from .memory import CStruct, Member, struct
from .sensors import ExportedSensor
from .syntax import Expression, Unplaced, member_of, variable
from .values import Record, matrix


class Kind(NamedTuple):
    """Calls that share their functions and the type of their scratch."""

    suffix: str
    overrides: str = ""  # the matrices that a caller may pass


USUAL, READING = Kind(""), Kind("_access")
OVERRIDE_DYNAMICS, OVERRIDE_SENSOR = Kind("_dynamics", "FQ"), Kind("_sensor", "HR")


# Members that the kernels keep for later calls, but of which C has its own report.
_REPORTED = ("innovation", "nis", "outcome", "gate", "refusals", "refused")
# Flags of ways that C does not take. Its gates are arguments, and `given` is always flat.
_ONLY_IN_PYTHON = {"specialises", "streaks", "in_strips", "in_blocks", "panel", "pardons"}
_ONLY_IN_PYTHON |= {"gated", "given_rows"}


def _computed_matrices(ws: Struct) -> list[str]:
    """The matrices of a nonlinear model that its functions write."""
    if not ws.nonlinear:
        return []
    names = ["H", *(name for name in ("Q", "Gt", "R", "C") if getattr(ws.varies, name[0]))]
    if not ws.method.samples:
        names.append("F")
    if ws.noisy_controls:
        names.append("Bt")
    return names


class StructMembers:
    """Those of a filter's workspace, or with an `owner` those of one of its several sensors."""

    def __init__(
        self, interface: Interface, sensor: ExportedSensor, owner: "StructMembers | None" = None
    ) -> None:
        self.interface, self.sensor, self.owner = interface, sensor, owner
        self.workspace, self.ws = sensor.workspace, sensor.ws
        self.layout: Layout = self.ws._layout
        self.kind, ws = USUAL, sensor.ws
        self.memory: dict[str, Member] = owner.memory if owner else {}
        self.lifetimes: dict[str, Lifetime | None] = owner.lifetimes if owner else {}
        # The inner structs, by the digests of their layouts. Each comes after those inside it.
        self.types: dict[str, CStruct] = owner.types if owner else {}
        tuned = [a.letter for a in interface.tunables if a.sensor.name == sensor.name]
        self._computed = _computed_matrices(ws) + tuned  # which all lie in memory, and not in flash
        always = ws.varies.R or ws.method.form.partial or "R" in tuned
        self.exact = bool(ws.measures and ws.screened and (always or not regular.is_regular(ws)))

    @property
    def suffix(self) -> str:
        """The suffix of the functions and the scratch of the present kind of call."""
        return self.kind.suffix + (f"_of{self.sensor.suffix}" if self.sensor.name else "")

    @property
    def screened(self) -> bool:
        """Whether the present kind of call may meet an exact sensor."""
        return bool(self.ws.screened and (self.exact or self.kind in (OVERRIDE_SENSOR, READING)))

    def root(self) -> Record:
        return Record(variable("ws", "pointer"), self.layout, "ws", group="")

    def at(self, path: str) -> Any:
        value: Any = self.root()
        for name in path.split("."):
            value = self.member(value, name)
        return value

    def type_of(self, record: Record) -> str:
        if record.group is None:
            return self.types[record.layout.digest].name
        return f"{self.interface.prefix}{self.suffix}_scratch"

    def member(self, record: Record, name: str) -> Any:
        layout, group = record.layout, record.group
        if isinstance(alias := layout.constants.get(name), Alias):
            return self.member(record, alias.name)
        if group == "" and (special := self._of_root(record, name)) is not None:
            return special
        if name in layout.constants:
            return layout.constants[name]
        if group is not None and self._lifetime(group, name) is HOST:
            return None
        if name == "rows" and self.kind == USUAL and self.ws.model.rows == self.ws.m:
            return self.ws.m
        if group == "sensor_":
            return None if name == "terms" else getattr(self.ws.sensor, name).item()
        if group == "call_" and name in tuple("FQHR") and name not in self.overridable:
            model = self.member(replace(record, layout=self.layout, group=""), "model")
            return self.member(model, name)
        # The last Jacobian is gone by the time of an update, unless an exact sensor needs it.
        unknown = name == "F" and self.kind == OVERRIDE_SENSOR and not self.exact
        if group == "model_" and (unknown or name not in self._computed):
            return self._of_model(name)
        if name in layout.structs:
            inner = layout.structs[name][1]
            if not inner.size or (group == "" and name not in ("state", "prior", "posterior")):
                return replace(record, layout=inner, group=f"{name}_")
            return Record(self._code(record, name, "struct"), inner, record.owner)
        slot = layout.fields[name].slot
        if slot.shape is None:
            return self._code(record, name, "int" if slot.kind == "integer" else "real")
        block = matrix(self._code(record, name, "pointer"), *slot.shape, self._kind_of(slot))
        block = replace(block, owner=record.owner)
        if self.interface.frozen_pattern and name == "H" and group == "":
            return replace(block, known=sparse.pattern_of(self.ws.model.H), sure=False)
        return block

    def _kind_of(self, slot: Slot) -> str:
        return self.interface.wide_kind if slot.kind == TOTAL.kind else "real"

    def _lifetime(self, group: str, name: str) -> Lifetime | None:
        return self.layout.lifetime_of(f"{group[:-1]}.{name}" if group else name)

    @property
    def overridable(self) -> list[str]:
        return [name for name in self.kind.overrides if name not in self.interface.refused]

    def _of_root(self, ws: Record, name: str) -> Any:
        """What C does without. Scalar code needs no transposed copies, and reads flash in place."""
        usual, real = self.kind == USUAL, self.ws
        if self.owner and name in ("F", "Ft", "Q"):
            return self.owner.member(replace(ws, layout=self.owner.layout), name)
        if name in _ONLY_IN_PYTHON or (name == "overrides" and not self.kind.overrides):
            return False
        if name.startswith("diagonal_"):
            return False
        if name in ("screened", "subtracts"):
            return self.screened and getattr(real, name)
        if name == "gate" and usual:
            return member_of(member_of(ws.code, "f", "pointer"), self.sensor.gate_name)
        if name in ("Ft", "Ht"):
            return self.member(ws, name[0]).T
        spread = real.noises or real.noisy_controls
        if not real.continuous and (name in ("F", "Bt") or (name == "Q" and not spread)):
            if name in self.overridable and name in self._computed:
                return None
            return self.member(self.member(ws, "model" if name == "Bt" else "call"), name)
        return None

    def _of_model(self, name: str) -> Any:
        value, interface = getattr(self.ws.model, name), self.interface
        if not np.ndim(value):
            return int(value)
        table = interface.in_flash(
            name + self.sensor.suffix, value, self._kind_of(self.ws.model._layout.fields[name].slot)
        )
        exploited = interface.frozen_pattern and name == "F" and not self.ws.continuous
        return replace(table, known=sparse.pattern_of(value)) if exploited else table

    def _code(self, record: Record, name: str, kind: str) -> Expression:
        """A member that takes memory. One of the workspace itself is noted, to be placed later."""
        if record.group is None:
            return member_of(record.code, c_name(name), kind)
        member, outermost = record.group + name, record.group[:-1] or name
        lifetime = SCRATCH if member in _REPORTED else self._lifetime(record.group, name)
        member = member if outermost in SHARED else f"{member}{self.sensor.suffix}"
        member = f"new_{member}" if member in _REPORTED else member
        self.memory[member] = self._declared(record.layout, name, member)
        self.lifetimes[member] = lifetime
        return member_of(record.code, Unplaced((member,)), kind)

    def _declared(self, layout: Layout, name: str, member: str) -> Member:
        if name in layout.structs:
            hint = "state" if name in ("state", "prior", "posterior") else member
            inner = self.struct_type(layout.structs[name][1], hint)
            return inner.member(member)
        slot: Slot = layout.fields[name].slot
        if slot.kind == "integer":
            return Member("int", member, 4)
        if slot.shape is None:
            return self.interface.reals(member)
        rows, columns = slot.shape
        array = self.interface.reals(member, max(1, rows * columns), self._kind_of(slot))
        return array._replace(length=f"{rows} * {columns}") if rows > 1 and columns else array

    def struct_type(self, layout: Layout, hint: str) -> CStruct:
        """The type for a layout. A new one is named after the hint."""
        if layout.digest not in self.types:
            inner = (name for name, (_, part) in layout.structs.items() if part.size)
            parts = [self._declared(layout, k, c_name(k)) for k in (*layout.fields, *inner)]
            name = f"{self.interface.prefix}_{hint}_t"
            if any(other.name == name for other in self.types.values()):
                name += str(len(self.types))
            self.types[layout.digest] = struct(name, parts)
        return self.types[layout.digest]

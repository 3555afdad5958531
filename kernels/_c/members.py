"""What each member of a workspace is in C: a constant, a model's matrix in flash, or memory."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from .._jit.layout import HOST, SCRATCH, Alias, Layout, Lifetime, Slot
from .._run.fields import SHARED
from . import regular, sparse
from .interface import ExportedSensor, Interface
from .memory import MARK, Member
from .values import CMatrix, Record, Scalar, c_name


class Kind(NamedTuple):
    """Calls that share their functions and the type of their scratch."""

    suffix: str
    owns: str = ""  # the matrices that a caller may pass


USUAL, READING = Kind(""), Kind("_access")
OVERRIDE_DYNAMICS, OVERRIDE_SENSOR = Kind("_dynamics", "FQ"), Kind("_sensor", "HR")


# Members that the kernels keep for later calls, but of which C has its own report.
_REPORTED = ("innovation", "nis", "outcome", "gate", "refusals", "refused")
# Flags of ways that C does not take. Its gates are arguments, and `given` is always flat.
_ONLY_IN_PYTHON = {"specialises", "streaks", "in_strips", "in_blocks", "panel", "pardons"}
_ONLY_IN_PYTHON |= {"gated", "given_rows"}


class StructMembers:
    """Those of a filter's workspace, or with an `owner` those of one of its several sensors.

    With `frozen_pattern`, F and H cannot change.
    """

    def __init__(
        self,
        dialect: Interface,
        sensor: ExportedSensor,
        frozen_pattern: bool,
        owner: "StructMembers | None" = None,
    ) -> None:
        self.dialect, self.sensor, self.frozen_pattern = dialect, sensor, frozen_pattern
        self.workspace, self.ws, self.owner = sensor.workspace, sensor.ws, owner
        self.layout: Layout = self.ws._layout
        self.kind, ws = USUAL, sensor.ws
        self.memory: dict[str, Member] = owner.memory if owner else {}
        self.lifetimes: dict[str, Lifetime | None] = owner.lifetimes if owner else {}
        # The names of inner structs, by their layouts.
        self.types: dict[str, str] = owner.types if owner else {}
        self.typedefs: dict[str, str] = owner.typedefs if owner else {}
        self.refused = (
            "H" * frozen_pattern if ws.continuous else "FH" * (frozen_pattern or ws.nonlinear)
        )
        self.refused = "FQHR" if ws.method.steady_state else self.refused
        varying = [name for name in ("Q", "Gt", "R", "C") if getattr(ws.varies, name[0])]
        slopes = ["H", *["F"] * (not ws.method.samples), *["Bt"] * ws.noisy_controls]
        self._computed = [*slopes, *varying] * ws.nonlinear
        always = ws.varies.R or ws.method.form.partial
        self.exact = bool(ws.measures and ws.screened and (always or not regular.is_regular(ws)))

    @property
    def suffix(self) -> str:
        """That of the functions and the scratch of the present kind of call."""
        return self.kind.suffix + (f"_of{self.sensor.suffix}" if self.sensor.name else "")

    @property
    def screened(self) -> bool:
        """Whether the present kind of call may meet an exact sensor."""
        return bool(self.ws.screened and (self.exact or self.kind in (OVERRIDE_SENSOR, READING)))

    def root(self) -> Record:
        return Record("ws", self.layout, "ws", pointer=True, group="")

    def at(self, path: str) -> Any:
        value: Any = self.root()
        for name in path.split("."):
            value = self.member(value, name)
        return value

    def type_of(self, record: Record) -> str:
        if record.group is None:
            return self.types[record.layout.digest]
        return f"{self.dialect.prefix}{self.suffix}_scratch"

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
        if group == "call_" and name in tuple("FQHR") and name not in self.owned:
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
            return Record(self._code(record, name), inner, record.owner, pointer=False)
        code, slot = self._code(record, name), layout.fields[name].slot
        if slot.shape is None:
            return Scalar(code, "int" if slot.kind == "integer" else "real")
        block = CMatrix(code, 0, *slot.shape, slot.shape[1], record.owner)
        if self.frozen_pattern and name == "H" and group == "":
            return replace(block, known=sparse.pattern_of(self.ws.model.H), sure=False)
        return block

    def _lifetime(self, group: str, name: str) -> Lifetime | None:
        return self.layout.lifetime_of(f"{group[:-1]}.{name}" if group else name)

    @property
    def owned(self) -> list[str]:
        return [name for name in self.kind.owns if name not in self.refused]

    def _of_root(self, ws: Record, name: str) -> Any:
        """What C does without. Scalar code needs no transposed copies, and reads flash in place."""
        usual, real = self.kind == USUAL, self.ws
        if self.owner and name in ("F", "Ft", "Q"):
            return self.owner.member(replace(ws, layout=self.owner.layout), name)
        if name in _ONLY_IN_PYTHON or (name == "overrides" and not self.kind.owns):
            return False
        if name.startswith("diagonal_"):
            return False
        if name in ("screened", "subtracts"):
            return self.screened and getattr(real, name)
        if name == "gate" and usual:
            return Scalar(ws.member(self.sensor.gate), "real")
        if name in ("Ft", "Ht"):
            return self.member(ws, name[0]).T
        spread = real.noises or real.noisy_controls
        if not real.continuous and (name in ("F", "Bt") or (name == "Q" and not spread)):
            if name in self.owned and name in self._computed:
                return None
            return self.member(self.member(ws, "model" if name == "Bt" else "call"), name)
        return None

    def _of_model(self, name: str) -> Any:
        value, dialect = getattr(self.ws.model, name), self.dialect
        if not np.ndim(value):
            return int(value)
        exploited = self.frozen_pattern and name == "F" and not self.ws.continuous
        known, reader = sparse.pattern_of(value) if exploited else None, f"{dialect.macro}_READ"
        array, (rows, columns) = dialect.table(name + self.sensor.suffix, value), value.shape
        return CMatrix(array, 0, rows, columns, columns, "flash", known=known, reader=reader)

    def _code(self, record: Record, name: str) -> str:
        if record.group is None:
            return record.member(c_name(name))
        member, outermost = record.group + name, record.group[:-1] or name
        lifetime = SCRATCH if member in _REPORTED else self._lifetime(record.group, name)
        member = member if outermost in SHARED else f"{member}{self.sensor.suffix}"
        member = f"new_{member}" if member in _REPORTED else member
        self.memory[member] = self._declared(record.layout, name, member)
        self.lifetimes[member] = lifetime
        return record.member(MARK + member)

    def _declared(self, layout: Layout, name: str, member: str) -> Member:
        real, word = self.dialect.real, self.dialect.dtype.itemsize
        if name not in layout.structs:
            slot: Slot = layout.fields[name].slot
            if slot.kind == "integer":
                return Member(f"int {member};", 4)
            rows, columns = slot.shape or (1, 1)
            count = f"{rows} * {columns}" if rows > 1 and columns else max(1, rows * columns)
            size = word * max(1, rows * columns)
            return Member(f"{real} {member}{f'[{count}]' if slot.shape else ''};", size)
        hint = "state" if name in ("state", "prior", "posterior") else member
        kind, size = self.typedef(layout.structs[name][1], hint)
        return Member(f"{kind} {member};", size)

    def typedef(self, layout: Layout, hint: str) -> tuple[str, int]:
        """The name and the size of a struct's type."""
        names = [*layout.fields, *(name for name, (_, part) in layout.structs.items() if part.size)]
        parts = [self._declared(layout, name, c_name(name)) for name in names]
        kind = f"{self.dialect.prefix}_{hint}_t"
        kind = f"{kind}{len(self.typedefs)}" if kind in self.typedefs else kind
        kind = self.types.setdefault(layout.digest, kind)
        self.typedefs[kind], size = struct(kind, parts, self.dialect.dtype.itemsize)
        return kind, size


def struct(name: str, members: list[Member], word: int, *last: Member) -> tuple[str, int]:
    """A typedef with the integers after the other `members`, and its size."""
    ordered = [*sorted(members, key=lambda member: member.declaration.startswith("int ")), *last]
    lines = "".join(f"    {member.declaration}\n" for member in ordered)
    size = sum(member.size for member in members)
    return f"typedef struct {{\n{lines}}} {name};", -(-size // word) * word + sum(
        member.size for member in last
    )

"""What each member of a workspace is in C: a constant, a model's matrix in flash, or memory."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from .._jit.layout import HOST, Alias, Layout, Lifetime, Slot, Struct
from . import regular, sparse
from .memory import MARK, Member
from .values import CMatrix, Dialect, Record, Scalar


class Kind(NamedTuple):
    """Calls that share their functions and the type of their scratch."""

    suffix: str
    owns: str = ""  # the matrices that a caller may pass


USUAL, READING = Kind(""), Kind("_access")
OVERRIDE_DYNAMICS, OVERRIDE_SENSOR = Kind("_dynamics", "FQ"), Kind("_sensor", "HR")


class StructMembers:
    """With `frozen_pattern`, F and H cannot change. With `gated`, the usual calls have a gate."""

    def __init__(self, dialect: Dialect, ws: Struct, frozen_pattern: bool, gated: bool) -> None:
        self.dialect, self.ws, self.frozen_pattern, self.gated = dialect, ws, frozen_pattern, gated
        self.layout: Layout = ws._layout
        self.kind = USUAL
        self.memory: dict[str, Member] = {}
        self.lifetimes: dict[str, Lifetime | None] = {}
        self.types: dict[str, str] = {}  # the names of inner structs, by their layouts
        self.typedefs: dict[str, str] = {}
        self.refused = (
            "H" * frozen_pattern if ws.continuous else "FH" * (frozen_pattern or ws.nonlinear)
        )
        self.refused = "FQHR" if ws.method.steady_state else self.refused
        varying = [name for name in ("Q", "Gt", "R") if getattr(ws.varies, name[0])]
        self._computed = ["H", *["F"] * (not ws.method.samples), *varying] * ws.nonlinear
        always = ws.varies.R or ws.method.form.partial
        self.exact = bool(ws.screened and (always or not regular.is_regular(ws)))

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
        return f"{self.dialect.prefix}{self.kind.suffix}_scratch"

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
        if name in ("specialises", "streaks", "in_strips", "in_blocks") or (
            name == "overrides" and not self.kind.owns
        ):
            return False
        if name.startswith("diagonal_"):
            return False
        if name in ("screened", "subtracts"):
            return self.screened and getattr(real, name)
        if name == "gate" and usual and not self.gated:
            return float("inf")
        if name == "posterior" and usual and not self.gated and real.method.updates_in_place:
            return self.member(ws, "prior")
        if name in ("Ft", "Ht"):
            return self.member(ws, name[0]).T
        if not real.continuous and (name in ("F", "Bt") or (name == "Q" and not real.noises)):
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
        array, (rows, columns) = f"{dialect.prefix}_{name}", value.shape
        return CMatrix(array, 0, rows, columns, columns, "flash", known=known, reader=reader)

    def _code(self, record: Record, name: str) -> str:
        if record.group is None:
            return record.member(name)
        self.memory[record.group + name] = self._declared(record.layout, name, record.group + name)
        self.lifetimes[record.group + name] = self._lifetime(record.group, name)
        return record.member(MARK + record.group + name)

    def _declared(self, layout: Layout, name: str, c_name: str) -> Member:
        real, word = self.dialect.real, self.dialect.dtype.itemsize
        if name not in layout.structs:
            slot: Slot = layout.fields[name].slot
            if slot.kind == "integer":
                return Member(f"int {c_name};", 4)
            rows, columns = slot.shape or (1, 1)
            count = f"{rows} * {columns}" if rows > 1 and columns else max(1, rows * columns)
            size = word * max(1, rows * columns)
            return Member(f"{real} {c_name}{f'[{count}]' if slot.shape else ''};", size)
        inner = layout.structs[name][1]
        names = [*inner.fields, *(name for name, (_, part) in inner.structs.items() if part.size)]
        parts = [self._declared(inner, name, name) for name in names]
        hint = "estimate" if name in ("state", "prior", "posterior") else c_name
        kind = self.types.setdefault(inner.digest, f"{self.dialect.prefix}_{hint}_t")
        self.typedefs[kind], size = struct(kind, parts, word)
        return Member(f"{kind} {c_name};", size)


def struct(name: str, members: list[Member], word: int) -> tuple[str, int]:
    """A typedef with its integers last, and its size."""
    ordered = sorted(members, key=lambda member: member.declaration.startswith("int "))
    lines = "".join(f"    {member.declaration}\n" for member in ordered)
    size = sum(member.size for member in members)
    return f"typedef struct {{\n{lines}}} {name};", -(-size // word) * word

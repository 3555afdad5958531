"""The state of a lean filter: only the entries that vary, named after the user's states."""

import re
from collections.abc import Iterable, Mapping
from itertools import groupby

import numpy as np

from .._trace.graph import Guard, Symbol
from .._trace.llvm import Place
from .functions import entry_at, plain_states
from .graphs import Statements
from .interface import block
from .traces import Entry, LeanTracer
from .values import Dialect

_INPUTS = {"u": "u[{}]", "z": "z[{}]", "dt": "f->dt", "gate": "f->gate"}
_INPUTS |= {"functions.given": "f->given[{}]"}
_LONGEST = 24  # characters of a name


class Packed:
    """`members` has the name of each entry. States go by number if their names will not do."""

    def __init__(self, tracer: LeanTracer, dialect: Dialect, names: list[str]) -> None:
        self._dialect, entries = dialect, tracer.entries()
        plain = plain_states(tracer.spec)
        self._scalars = np.flatnonzero(~plain)[::4]  # of the quaternions
        words = [re.sub(r"\W+", "_", name, flags=re.A).strip("_")[:_LONGEST] for name in names]
        self.labels = words if words and all(words) else [*map(str, range(len(plain)))]
        if len({*map(self._name, entries)}) < len(entries):
            self.labels = [*map(str, range(len(plain)))]
        self.members = {entry: self._name(entry) for entry in entries}
        self.mean = {m: j for (_, _, j), m in self.members.items() if m.startswith("x_")}
        self.covariance = {at: m for at, m in self.members.items() if m not in self.mean}

    def _name(self, entry: Entry) -> str:
        """The errors of a quaternion take the names of its last three entries."""
        field, i, j = entry[0].removeprefix("state."), *entry[1:]
        errors = [label for k, label in enumerate(self.labels) if k not in self._scalars]
        if field in ("x", "point"):
            return f"x_{self.labels[j]}"
        return f"D_{errors[j]}" if field == "D" else f"{field}_{errors[i]}_{errors[j]}"

    def typedef(self, members: Iterable[str]) -> str:
        groups = (", ".join(group) for _, group in groupby(members, lambda name: name[0]))
        lines = (f"{self._dialect.real} {group};" for group in groups)
        return f"typedef struct {block(lines)} {self._dialect.prefix}_estimate;"

    def statements(
        self, tracer: LeanTracer, source: str, stores: Mapping[str, Symbol], *guards: Guard
    ) -> Statements:
        """For graphs that read the state from `source`."""

        def name_of(place: Place) -> str:
            at = entry_at(tracer.spec, place)
            return source + self.members[at] if at in self.members else _INPUTS[at[0]].format(at[2])

        return Statements(self._dialect, name_of, stores, guards)

"""The estimate of a lean filter: only the entries that vary, by the user's names or in arrays."""

import re
from collections.abc import Iterable, Mapping
from itertools import groupby
from typing import Any

import numpy as np

from .._trace.functions import plain_states
from .._trace.graph import Guard, Symbol
from ..filters.steady_state import START
from .functions import entry_at
from .graphs import Statements
from .interface import Interface, block
from .memory import Member
from .sequential import LOOPS, Storage
from .traces import Entry, LeanTracer
from .values import CMatrix, array

_INPUTS = {"u": "u[{}]", "z": "z[{}]", "functions.readings": "z[{}]", "dt": "f->dt"}
_INPUTS |= {"parameter_values": "f->parameter_values[{}]", "posterior.x": "work.dx[{}]"}
_LONGEST = 24  # characters of a name


def _order(entry: Entry) -> tuple[int, int]:
    """By rows, with D on the diagonal of U."""
    name, i, j = entry
    return j if name == "state.D" else i, j


class Packed:
    """`members` has the name of each entry. If `dense`, the loops can take its `arrays`."""

    def __init__(self, tracer: LeanTracer, interface: Interface, dense: bool) -> None:
        self._interface, self.dense, self._ws = interface, dense, interface.ws
        entries, plain = tracer.entries(), plain_states(tracer.spec)
        self._scalars = np.flatnonzero(~plain)[::4]  # of the quaternions
        mean = [entry for entry in entries if entry[0] == f"state.{tracer.mean}"]
        rest = sorted((entry for entry in entries if entry not in mean), key=_order)
        self._array = "UD" if rest[0][0] == "state.D" else rest[0][0].removeprefix("state.")
        words = (re.sub(r"\W+", "_", name, flags=re.A).strip("_") for name in interface.states)
        self._labels = [word[:_LONGEST] for word in words]
        usable = self._labels and all(self._labels) and not dense
        self.named = bool(usable and len({*map(self._name, entries)}) == len(entries))
        self.mean = {at: self._name(at) if self.named else f"x[{at[2]}]" for at in mean}
        self.covariance = {
            at: self._name(at) if self.named else f"{self._array}[{k}]" for k, at in enumerate(rest)
        }
        self.members = self.mean | self.covariance
        self._phase = ["phase"] * self._ws.method.steady_state

    def _name(self, entry: Entry) -> str:
        """The errors of a quaternion take the names of its last three entries."""
        field, i, j = entry[0].removeprefix("state."), *entry[1:]
        errors = [label for k, label in enumerate(self._labels) if k not in self._scalars]
        if field in ("x", "point"):
            return f"x_{self._labels[j]}"
        return f"D_{errors[j]}" if field == "D" else f"{field}_{errors[i]}_{errors[j]}"

    @property
    def storage(self) -> Storage:
        return LOOPS[self._interface.workspace._spec.chosen].storage

    def arrays(self, owner: str) -> tuple[CMatrix, CMatrix]:
        """The mean and the covariance of an estimate, given as `s->` or the like."""
        n, M = self._ws.n, array(owner + self._array, len(self.covariance))
        square = CMatrix(M.base, 0, n, n, n, M.owner)
        return array(f"{owner}x", len(self.mean)), square if self._array == "S" else M

    @property
    def typedef(self) -> str:
        groups: Iterable[str] = f"x[{len(self.mean)}]", f"{self._array}[{len(self.covariance)}]"
        if self.named:
            groups = (
                ", ".join(names) for _, names in groupby(self.members.values(), lambda a: a[0])
            )
        lines = (f"{self._interface.real} {group};" for group in (*groups, *self._phase))
        return f"typedef struct {block(lines)} {self._interface.prefix}_estimate;"

    @property
    def member(self) -> Member:
        size = self._interface.dtype.itemsize * (len(self.members) + len(self._phase))
        return Member(f"{self._interface.prefix}_estimate estimate;", size)

    def first_values(self) -> list[str]:
        ws, interface = self._ws, self._interface

        def value(name: str, i: int, j: int) -> Any:
            steady = self._phase and name == "state.P"
            return (ws.model.after if steady else getattr(ws.state, name[6:]))[i, j]

        start = dict.fromkeys(self._phase, START)
        start |= {member: value(*at) for at, member in self.members.items() if self.named}
        lines = [f"f->estimate.{k} = {interface.literal(v)};" for k, v in start.items() if v]
        for name, part in () if self.named else (("x", self.mean), (self._array, self.covariance)):
            lines += interface.started(f"f->estimate.{name}", np.array([value(*at) for at in part]))
        return lines

    def statements(
        self, tracer: LeanTracer, source: str, stores: Mapping[str, Symbol], *guards: Guard
    ) -> Statements:
        """For graphs that read the estimate from `source`. An input's place may also be its C."""
        sensor, interface = tracer.sensor, self._interface
        inputs = _INPUTS | {
            "gate": sensor.gate,
            "functions.given": sensor.given + "[{}]",
        }

        def name_of(place: Any) -> str:
            if isinstance(place, str):
                return place
            at = entry_at(tracer.spec, place)
            return source + self.members[at] if at in self.members else inputs[at[0]].format(at[2])

        return Statements(interface, name_of, stores, guards)

"""The estimate of a lean filter: only the entries that vary, by the user's names or in arrays."""

from collections.abc import Container, Iterable, Mapping
from itertools import groupby
from typing import Any

import numpy as np

from .._jit.layout import Matrix
from .._trace.functions import plain_states
from .._trace.graph import Guard, Symbol
from .._trace.workspace import entry_at
from ..filters.steady_state import START
from .dialect import c_word
from .graphs import GraphWriter
from .interface import Interface
from .memory import Member
from .precomputed import Precomputed
from .printer import braced
from .sequential import LOOPS
from .sequential.storage import Storage
from .sequential.triangle import add_square
from .syntax import FILTER, Expression, Statement, assignment, element, member_of, variable
from .traces import Entry, LeanTracer
from .values import CMatrix, matrix, row

# The filter's estimate, the one that a function makes, and the one that an update starts from.
ESTIMATE = member_of(FILTER, "estimate", "struct")
NEXT, PRIOR = variable("s", "pointer"), variable("prior", "pointer")
_LONGEST = 24  # characters of a name


def _order(entry: Entry) -> tuple[int, int]:
    """By rows, with D on the diagonal of U."""
    name, i, j = entry
    return j if name == "state.D" else i, j


def _member(owner: Expression | None, name: str, kind: str = "real") -> Expression:
    return member_of(owner, name, kind) if owner else variable(name, kind)


class Packed:
    """`mean` and `covariance` list the entries. If `dense`, the loops can take its `arrays`.

    With an `order`, the factors of `ud` have the error states in that order, and so has `work.dx`.
    """

    def __init__(
        self, tracer: LeanTracer, interface: Interface, dense: bool, order: list[int] | None = None
    ) -> None:
        self.order = order or [*range(interface.ws.n)]
        self.precomputed = Precomputed(interface)
        self._interface, self.dense, self._ws = interface, dense, interface.ws
        entries, plain = tracer.entries(), plain_states(tracer.spec)
        self._scalars = np.flatnonzero(~plain)[::4]  # of the quaternions
        self.mean = [entry for entry in entries if entry[0] == f"state.{tracer.mean}"]
        self.covariance = sorted((at for at in entries if at not in self.mean), key=_order)
        self.entries = self.mean + self.covariance
        first = self.covariance[0][0]
        self._array = "UD" if first == "state.D" else first.removeprefix("state.")
        self._labels = [c_word(name)[:_LONGEST] for name in interface.states]
        usable = self._labels and all(self._labels) and not dense
        self.named = bool(usable and len({*map(self._name, entries)}) == len(entries))
        self._phase = ["phase"] if self._ws.method.steady_state else []

    def _name(self, entry: Entry) -> str:
        """The errors of a quaternion take the names of its last three entries."""
        field, i, j = entry[0].removeprefix("state."), *entry[1:]
        errors = [label for k, label in enumerate(self._labels) if k not in self._scalars]
        if field in ("x", "point"):
            return f"x_{self._labels[j]}"
        return f"D_{errors[j]}" if field == "D" else f"{field}_{errors[i]}_{errors[j]}"

    def entry(self, owner: Expression | None, at: Entry) -> Expression:
        """An entry of some estimate, or with no owner as a comment would name it."""
        if self.named:
            return _member(owner, self._name(at))
        if at in self.mean:
            return element(_member(owner, "x", "pointer"), at[2])
        return element(_member(owner, self._array, "pointer"), self.covariance.index(at))

    @property
    def storage(self) -> Storage:
        return LOOPS[self._interface.workspace._spec.chosen].storage

    @property
    def order_table(self) -> CMatrix:
        """The order in flash, or no entries if it is the natural one."""
        order = [] if self.order == sorted(self.order) else self.order
        return self._interface.in_flash("order", np.array([order], float))

    def _reordered(self) -> Matrix:
        """The first U and D, in that order."""
        state = self._ws.state
        UD = np.zeros((1, len(self.covariance)))
        for weight, v in zip(state.D[0], state.U, strict=True):
            add_square(UD, v[np.newaxis, self.order].astype(float), float(weight), 0)
        return UD[0]

    def arrays(self, owner: Expression) -> tuple[CMatrix, CMatrix]:
        """The mean and the covariance of an estimate."""
        x, M = (member_of(owner, name, "pointer") for name in ("x", self._array))
        n, size = self._ws.n, len(self.covariance)
        return row(x, len(self.mean)), matrix(M, n, n) if self._array == "S" else row(M, size)

    @property
    def array_lengths(self) -> dict[str, int]:
        """Those of its members, unless it is `named`."""
        return {"x": len(self.mean), self._array: len(self.covariance)}

    @property
    def typedef(self) -> str:
        groups: Iterable[str] = (f"{k}[{length}]" for k, length in self.array_lengths.items())
        if self.named:
            by_letter = groupby(map(self._name, self.entries), lambda name: name[0])
            groups = (", ".join(names) for _, names in by_letter)
        lines = (f"{self._interface.real} {group};" for group in (*groups, *self._phase))
        return f"typedef struct {braced(lines)} {self._interface.prefix}_estimate;"

    @property
    def member(self) -> Member:
        size = self._interface.dtype.itemsize * (len(self.entries) + len(self._phase))
        return Member(f"{self._interface.prefix}_estimate", "estimate", size)

    def first_values(self) -> list[Statement]:
        ws, interface = self._ws, self._interface

        def value(name: str, i: int, j: int) -> Any:
            steady = self._phase and name == "state.P"
            return (ws.model.after if steady else getattr(ws.state, name[6:]))[i, j]

        start: dict[Expression, Any] = {member_of(ESTIMATE, name): START for name in self._phase}
        if self.named:
            start |= {self.entry(ESTIMATE, at): value(*at) for at in self.entries}
        code: list[Statement] = [assignment(k, interface.number(v)) for k, v in start.items() if v]
        for name, part in () if self.named else (("x", self.mean), (self._array, self.covariance)):
            values = np.array([value(*at) for at in part])
            if name == "UD" and self.order != sorted(self.order):
                values = self._reordered()
            code += interface.started(member_of(ESTIMATE, name), values)
        return code

    def writer(
        self,
        tracer: LeanTracer,
        source: Expression | None,
        stores: Mapping[Expression, Symbol],
        *guards: Guard,
        roundable: Container[int] = (),
    ) -> GraphWriter:
        """For graphs that read the estimate from `source`. An input's place may also be its C.

        With no source, the inputs are named as in a comment.
        """
        sensor, filter_ = tracer.sensor, FILTER if source else None
        numbers = {"dt": _member(filter_, "dt"), "gate": sensor.gate}
        arrays = {
            "u": variable("u"),
            "z": variable("z"),
            "functions.readings": variable("z"),
            "functions.given": sensor.given if source else variable("given"),
            "parameter_values": _member(filter_, "parameter_values"),
        }

        def name_of(place: Any) -> Expression:
            if isinstance(place, Expression):
                return place
            name, _, j = at = entry_at(tracer.spec, place)
            if at in self.entries:
                return self.entry(source, at)
            if name == "posterior.x":
                return element(member_of(variable("work", "struct"), "dx"), self.order.index(j))
            return numbers[name] if name in numbers else element(arrays[name], j)

        wanted = [*stores.values(), *(side for guard in guards for side in guard[1:])]
        at_hand = self.precomputed.take_over(wanted, tracer.is_setting, name_of) if source else {}
        return GraphWriter(self._interface, stores, guards, name_of, at_hand, roundable)

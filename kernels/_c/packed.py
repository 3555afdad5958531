"""The estimate of a lean filter: only the entries that vary, by the user's names or in arrays."""

from collections.abc import Container, Mapping
from itertools import groupby
from typing import Any

import numpy as np

from .._jit.layout import Matrix
from .._trace.graph import Guard, Symbol
from .._trace.workspace import entry_at
from ..filters.steady_state import START
from .dialect import c_word
from .graphs import GraphWriter
from .interface import Interface
from .memory import Member, struct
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
    """`mean` and `covariance` list the entries. If `dense`, the loops can take its arrays.

    With an `order`, the factors of `ud` have the error states in that order, and so has `work.dx`.
    """

    def __init__(
        self, tracer: LeanTracer, interface: Interface, dense: bool, order: list[int] | None = None
    ) -> None:
        self.order = order or [*range(interface.ws.n)]
        self.precomputed = Precomputed(interface)
        self._interface, self.dense, self._ws = interface, dense, interface.ws
        entries = tracer.entries()
        self.mean = [entry for entry in entries if entry[0] == f"state.{tracer.mean}"]
        self.covariance = sorted((at for at in entries if at not in self.mean), key=_order)
        self.entries = self.mean + self.covariance
        self._wide = [at for at in self.mean if at[2] in tracer.spec.sizes.wide]
        self._narrow = [at for at in self.mean if at not in self._wide]
        first = self.covariance[0][0]
        self.array_name = "UD" if first == "state.D" else first.removeprefix("state.")
        self._errors = interface.errors
        self._labels = [c_word(name)[:_LONGEST] for name in interface.states]
        usable = self._labels and all(self._labels) and not dense
        self.named = bool(usable and len({*map(self._name, entries)}) == len(entries))
        self._phase = ["phase"] if self._ws.method.steady_state else []

    def _name(self, entry: Entry) -> str:
        """The errors of a quaternion take the names of its last three entries."""
        field, i, j = entry[0].removeprefix("state."), *entry[1:]
        errors = [self._labels[k] for k in self._errors]
        if field in ("x", "point"):
            return f"x_{self._labels[j]}"
        return f"D_{errors[j]}" if field == "D" else f"{field}_{errors[i]}_{errors[j]}"

    def entry(self, owner: Expression | None, at: Entry) -> Expression:
        """An entry of some estimate, or with no owner as a comment would name it."""
        kind = "wide" if at in self._wide and owner else "real"
        if self.named:
            return _member(owner, self._name(at), kind)
        if at in self.mean and not owner:
            return element(variable("x"), at[2])
        if at in self._wide:
            return element(_member(owner, "wide", "pointer"), self._wide.index(at), kind)
        if at in self._narrow:
            return element(_member(owner, "x", "pointer"), self._narrow.index(at))
        return element(_member(owner, self.array_name, "pointer"), self.covariance.index(at))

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
        return UD.ravel()

    def mean_arrays(self, owner: Expression) -> list[CMatrix]:
        """The wide states of an estimate if there are any, and the others."""
        wide = row(member_of(owner, "wide", "pointer"), len(self._wide), "wide")
        narrow = row(member_of(owner, "x", "pointer"), len(self._narrow))
        return [x for x in (wide, narrow) if x.columns]

    def covariance_array(self, owner: Expression) -> CMatrix:
        M, n = member_of(owner, self.array_name, "pointer"), self._ws.n
        return matrix(M, n, n) if self.array_name == "S" else row(M, len(self.covariance))

    @property
    def _arrays(self) -> dict[str, list[Entry]]:
        """The entries of each of its arrays, unless it is `named`."""
        arrays = {"wide": self._wide, "x": self._narrow, self.array_name: self.covariance}
        return {name: entries for name, entries in arrays.items() if entries}

    @property
    def typedef(self) -> str:
        interface, lines = self._interface, list[str]()
        for name, entries in self._arrays.items():
            groups = [f"{name}[{len(entries)}]"]
            if self.named:
                by_letter = groupby(map(self._name, entries), lambda name: name[0])
                groups = [", ".join(names) for _, names in by_letter]
            lines += (
                f"{interface.wide if name == 'wide' else interface.real} {a};" for a in groups
            )
        lines += (f"{interface.real} {name};" for name in self._phase)
        return f"typedef struct {braced(lines)} {interface.prefix}_estimate;"

    @property
    def member(self) -> Member:
        reals = self._interface.reals
        parts = [
            reals(k, len(a), "wide" if k == "wide" else "real") for k, a in self._arrays.items()
        ]
        whole = struct(f"{self._interface.prefix}_estimate", [*parts, *map(reals, self._phase)])
        return whole.member("estimate")

    def first_values(self) -> list[Statement]:
        ws, interface = self._ws, self._interface

        def value(name: str, i: int, j: int) -> Any:
            steady = self._phase and name == "state.P"
            return (ws.model.after if steady else getattr(ws.state, name[6:]))[i, j]

        start: dict[Expression, Any] = {member_of(ESTIMATE, name): START for name in self._phase}
        if self.named:
            start |= {self.entry(ESTIMATE, at): value(*at) for at in self.entries}
        code: list[Statement] = [
            assignment(k, interface.number(v, k.kind == "wide")) for k, v in start.items() if v
        ]
        for name, entries in () if self.named else self._arrays.items():
            values = np.array([value(*at) for at in entries])
            if name == "UD" and self.order != sorted(self.order):
                values = self._reordered()
            code += interface.started(member_of(ESTIMATE, name), values, name == "wide")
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
                return element(variable("dx"), self.order.index(j))
            if name in tracer.tuned:
                return tracer.tuned[name].entry(*at[1:])
            measured = source and name in ("z", "functions.readings", "functions.given")
            kind = self._interface.wide_kind if measured else "real"
            return numbers[name] if name in numbers else element(arrays[name], j, kind)

        wanted = [*stores.values(), *(side for guard in guards for side in guard[1:])]
        at_hand = self.precomputed.take_over(wanted, tracer.is_setting, name_of) if source else {}
        return GraphWriter(self._interface, stores, guards, name_of, at_hand, roundable)

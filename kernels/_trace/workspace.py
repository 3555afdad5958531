"""A workspace of symbols, on which the kernels run as Python."""

from bisect import bisect
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from functools import cache
from itertools import chain, product
from operator import attrgetter, itemgetter
from typing import Any, NamedTuple

import numpy as np

from .._jit.accounts import KINDS, OTHER
from .._jit.counting import OPERATIONS
from .._jit.layout import DOUBLE_DOUBLE, Field, Matrix, Struct
from .._jit.vectors import register_file
from .._run.spec import Spec
from .._run.workspace import fields_of, handle_type
from .graph import ELEMENTARY, Graph, Guard, Symbol, merge_bounds, needed
from .llvm import Place, Procedure
from .packing import SPARE, Pack, find_packs, find_parts, find_strips
from .precisions import mark_wide, rounded_where_narrow

# A call's own H and R lie elsewhere than the model's, so each has a pointer of its own.
_POINTERS = {"model.H": 1, "model.R": 2}
_KINDS = OPERATIONS | dict.fromkeys(ELEMENTARY, KINDS - 1)
_IN_STRIPS = ("work.", "prior.P", "posterior.P", "posterior.x", "peak.variance")
# What the functions read in float64 if states are wide, and the differences that they form.
_WIDE_INPUTS = [f"functions.{name}" for name in ("point", "ahead", "given", "expected")]
_WIDE_INPUTS.append("smoothed_next.point")
_DIFFERENCES = "z", "smoothed_next.x", "work.moved.pair", "work.sensed.pair"
LARGE = 1e8  # a bound above this is only there to catch an overflow


class Known(NamedTuple):
    """A matrix whose entries have these `values` where they are `fixed`. The rest are samples."""

    values: Matrix
    fixed: Matrix
    symmetric: bool = False


def sampled(constants: Matrix, fixed: Matrix, symmetric: bool = False) -> Known:
    """Samples with a dominant diagonal, on which a step goes its usual way."""
    rows, columns = fixed.shape
    values = np.random.default_rng([rows, columns]).uniform(1, 2, fixed.shape)
    if rows > 1:
        values *= np.where(np.eye(rows, columns), 1, 0.1 / max(rows, columns))
    return Known(np.where(fixed, constants, values), fixed, symmetric)


@cache
def _starts(spec: Spec) -> list[tuple[int, str, Field]]:
    fields = fields_of(spec).items()
    own = ((at + f.offset, name, f) for name, (at, f) in fields if not name.startswith("next."))
    return sorted(entry for entry in own if 0 not in (entry[2].slot.shape or ()))


def entry_at(spec: Spec, place: Place) -> tuple[str, int, int]:
    """The field, row and column of an input of a symbolic workspace that has one pointer."""
    starts = _starts(spec)
    start, name, field = starts[bisect(starts, place.offset, key=itemgetter(0)) - 1]
    return name, *divmod((place.offset - start) // field.dtype.itemsize, field.stride or 1)


class _Bookings:
    """Stands in for `ws.accounts`, and notes how many symbols there were at each charge."""

    def __init__(self, graph: Graph) -> None:
        self.graph, self.ends, self.accounts = graph, [0], [OTHER]

    def __getitem__(self, at: tuple[int, int]) -> int:
        return 0

    def __setitem__(self, at: tuple[int, int], value: int) -> None:
        self.ends.append(len(self.graph.symbols))
        self.accounts.append(at[0])

    def account_of(self, symbol: Symbol) -> int:
        return [*self.accounts, OTHER][np.searchsorted(self.ends, symbol.index, "right")]


class SymbolicWorkspace:
    """Each entry is an input from its place in a real workspace, unless it is `known`."""

    stores_single_entries = True  # of the state, where nothing else in their vector has changed

    def __init__(
        self, spec: Spec, known: Mapping[str, Known], pointers: Mapping[str, int] = _POINTERS
    ) -> None:
        self.pointers = pointers
        self.dtype = np.dtype(float if spec.dtype == DOUBLE_DOUBLE else spec.dtype)
        self.spec, self.known, self.graph = spec, known, Graph(self.dtype)
        self.width = register_file()[0] // self.dtype.itemsize  # of a vector
        self._fields = fields_of(spec)
        self._names = {id(field): name for name, (_, field) in self._fields.items()}
        self._bookings = _Bookings(self.graph)
        self.ws: Struct = handle_type(spec).struct.layout.bind(self._storage)
        self.ws.Ft, self.ws.Ht, self.ws.accounts = self.ws.F.T, self.ws.H.T, self._bookings
        self.ws.special.code, self.ws.in_blocks = 1, False

    def place(self, name: str, i: int = 0, j: int = 0) -> Place:
        base, field = self._fields[name]
        start = 0 if name in self.pointers else base + field.offset
        return Place(
            self.pointers.get(name, 0), start + (i * field.stride + j) * field.dtype.itemsize
        )

    def is_integer(self, name: str) -> bool:
        return self._fields[name][1].slot.kind == "integer"

    def _initial(self, name: str) -> Matrix:
        shape, known = self._fields[name][1].slot.shape or (1, 1), self.known.get(name)
        if self.is_integer(name):
            return known.values.copy() if known else np.zeros(shape, np.int64)
        A, graph = self.graph.matrix(*shape), self.graph
        for i, j in np.ndindex(shape):
            if known and known.fixed[i, j]:
                A[i, j] = known.values[i, j]
            elif known and known.symmetric and j < i:
                A[i, j] = A[j, i]
            else:
                A[i, j] = graph.input(self.place(name, i, j), known.values[i, j] if known else 0.5)
        return A

    def inputs(self, *names: str) -> list[Symbol]:
        """What some fields held at the start."""
        return [symbol for name in names for symbol in self._initial(name).flat]

    def _storage(self, field: Field, base: int) -> Matrix:
        return self._initial(self._names[id(field)])

    def __getitem__(self, name: str) -> Matrix:
        """What a field holds now, as a matrix."""
        value = attrgetter(name)(self.ws)
        return value if isinstance(value, np.ndarray) else np.array([[value]])

    def read(self, name: str, symmetric: bool = False) -> Known:
        """What is known of a field now."""
        if self.is_integer(name):
            return Known(self[name].copy(), np.ones((1, 1), bool))
        A = self[name]
        values = np.array([symbol.sample for symbol in A.flat]).reshape(A.shape)
        fixed = np.array([symbol.is_constant() for symbol in A.flat], bool).reshape(A.shape)
        return Known(values, fixed, symmetric)

    def expected(self, names: Iterable[str]) -> dict[Place, Any]:
        """The constants of some fields, by place."""
        return {
            self.place(name, i, j): self.known[name].values[i, j]
            for name in names
            for i, j in np.argwhere(self.known[name].fixed).tolist()
        }

    def _stores(self, name: str, wanted: set[Place] | None) -> Iterable[tuple[Place, list[Symbol]]]:
        """The vectors of a field in which anything changed that is `wanted`. The rest become 0."""
        field, A, zero = self._fields[name][1], self[name], self.graph.lift(0)
        old = self._initial(name)
        scalars = name.startswith("state.") and self.stores_single_entries and not self.in_strips
        width = max(1, min(field.stride, register_file()[0] // field.dtype.itemsize))
        for i in range(len(A)):
            for start in range(0, A.shape[1], width):
                columns = range(start, min(start + width, A.shape[1]))
                kept = [j for j in columns if wanted is None or self.place(name, i, j) in wanted]
                changed = [j for j in kept if A[i, j] is not old[i, j]]
                if len(changed) == 1 and scalars:  # the next step loads just that
                    yield self.place(name, i, changed[0]), [A[i, changed[0]]]
                elif changed:
                    row = [A[i, j] if j in kept else zero for j in range(start, start + width)]
                    yield self.place(name, i, start), row

    def procedure(
        self, outputs: Mapping[str, set[Place] | None], expected: Iterable[str] = ()
    ) -> Procedure:
        """The code that has run, as far as it gives the `outputs`: whole fields, or some places."""
        stores: dict[Place, list[Symbol]] = {}
        integers, separate = {}, list[Symbol]()
        for name, places in outputs.items():
            if self.is_integer(name):
                integers[self.place(name)] = int(self[name][0, 0])
            else:
                stores |= (rows := dict(self._stores(name, places)))
                if self._fields[name][1].slot.shape:
                    separate += chain(*rows.values())
        results = [*chain(*stores.values())]
        counts = self.counts(results)
        guards, packs = self._tuned(results, separate)
        wanted = self.expected(expected)
        strips = dict(self._strips("state.P")) if self.in_strips else {}
        lanes = self.spec.lanes
        return Procedure(wanted, guards, stores, integers, counts, packs, lanes, strips=strips)

    @property
    def in_strips(self) -> bool:
        """Whether the products with P are to fill vectors along its rows."""
        return self.graph.writes is not None

    def _strips(self, name: str) -> Iterable[tuple[Place, Pack]]:
        A, width = self._initial(name), self.width
        for i, start in product(range(len(A)), range(0, A.shape[1], width)):
            row = [*A[i, start : start + width], *[self.graph.input(SPARE, 0)] * width]
            yield self.place(name, i, start), row[:width]

    def plain_procedure(self, outputs: Iterable[str]) -> Procedure:
        """Code with no guards, which leaves its count in the tally for the caller to charge.

        Double-double numbers are read and written as their leading float64.
        """
        stores = dict(chain(*(self._stores(name, None) for name in outputs)))
        counts = self.counts(chain(*stores.values()), booked=False)
        if self.spec.dtype == DOUBLE_DOUBLE:
            zero = self.graph.lift(0)
            stores = {at: [b for a in row for b in (a, zero)] for at, row in stores.items()}
        procedure = Procedure(stores=stores, increments=counts, lanes=self.spec.lanes)
        return self._in_two_precisions(procedure) if self.spec.sizes.wide and stores else procedure

    def wide_entries(self, name: str) -> list[int]:
        """The columns of a field that hold all the digits of a float64."""
        field = self._fields[name][1]
        if field.dtype.itemsize == self.dtype.itemsize or not field.slot.shape:
            return []
        is_state = name.endswith((".point", ".ahead"))
        return [*(self.spec.sizes.wide if is_state else range(field.slot.shape[1]))]

    def _in_two_precisions(self, procedure: Procedure) -> Procedure:
        """The same for code in float64, which rounds what is not wide."""
        rows = procedure.stores
        results = [*chain(*rows.values())]
        places = {*rows, *(a.place for a in needed(results) if a.op == "input")}
        singles = {
            at for at in places if self._fields[entry_at(self.spec, at)[0]][1].dtype.itemsize == 4
        }
        stays_wide: list[bool] = []
        for at, row in rows.items():
            name, _, first = entry_at(self.spec, at)
            stays_wide += (first + k in self.wide_entries(name) for k in range(len(row)))
        rounded = iter(rounded_where_narrow(results, stays_wide, singles))
        stores = {at: [next(rounded) for _ in row] for at, row in rows.items()}
        return replace(procedure, stores=stores, singles=singles)

    @contextmanager
    def marking(self, written: list[str]) -> Iterator[None]:
        """Have the graph note what is wide in a function, which lists the fields `written`."""
        if not self.spec.sizes.wide:
            yield
            return
        before = len(self.graph.symbols)
        sources = [self[name][0, j] for name in _WIDE_INPUTS for j in self.wide_entries(name)]
        yield
        wide, others = list[Symbol](), list[Symbol]()
        for name in written:
            for (_, j), a in np.ndenumerate(self[name]):
                is_wide = name in _DIFFERENCES or j in self.wide_entries(name)
                (wide if is_wide else others).append(a)
        mark_wide(sources, wide, others, before)

    def counts(self, results: Iterable[Symbol], booked: bool = True) -> dict[Place, int]:
        """What these results and the guards add to a counted filter's accounts, or its tally."""
        symbols = needed(results, self.graph.guards.values()) if self.spec.counted else ()
        return Counter(
            self.place("accounts", self._bookings.account_of(symbol), _KINDS[symbol.op])
            if booked
            else self.place("tally", 0, _KINDS[symbol.op])
            for symbol in symbols
            if symbol.op in _KINDS
        )

    def _tuned(
        self, results: list[Symbol], separate: list[Symbol]
    ) -> tuple[list[Guard], dict[int, Pack]]:
        """Merge the guards of each independent part, and put equal parts into lanes."""
        guards, finite = list(self.graph.guards.values()), float(np.finfo(self.spec.dtype).max)
        if self.in_strips:
            own = (name for name in self._fields if name.startswith(_IN_STRIPS))
            wide = [self[name] for name in own if self[name].shape[1] == self.ws.n]
            packs = find_strips(self.graph, needed(results, guards), wide, self.width)
            return merge_bounds(guards, LARGE, finite, packs), packs
        shared = {self.ws.dt.index, self.ws.gate.index}
        labels, groups = find_parts(separate, needed(results, guards), shared), defaultdict(list)
        for guard in guards:
            groups[max(labels[guard.a.index], labels[guard.b.index])].append(guard)
        guards = [*chain(*(merge_bounds(group, LARGE, finite) for group in groups.values()))]
        symbols = needed(results, guards)
        if self.spec.lanes > 1:
            return guards, {}
        return guards, find_packs(symbols, find_parts(separate, symbols, shared), self.width)

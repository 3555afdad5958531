"""A graph as an LLVM function of three pointers, which stores nothing unless its guards hold."""

import struct
from collections.abc import Callable, Container, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache, partial
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from .._jit.vectors import register_file
from .branches import Branch, find_branches
from .graph import (
    ELEMENTARY,
    GATHER,
    NARROW,
    RELATIONS,
    ROUNDINGS,
    STORED,
    Guard,
    Indexed,
    Lookup,
    Shuffle,
    Symbol,
    needed,
)
from .packing import Pack, is_spare
from .series import EXPANSIONS
from .shuffles import Shuffler

_COMPARISONS = {"<": "olt", "<=": "ole", "==": "oeq", "!=": "one"}
# Quotients by one divisor may share its reciprocal.
_FLAGS = {"fadd": "contract", "fsub": "contract", "fmul": "contract", "fdiv": "arcp", "fneg": ""}
_WORD = 4  # bytes, in which expected content is compared


class Place(NamedTuple):
    """So many bytes after one of the function's pointers."""

    pointer: int
    offset: int


@dataclass
class Procedure:
    """What one function does. It returns whether its expectations and guards were met.

    Its inputs are read as they were before the call, even where it stores.
    """

    expected: Mapping[Place, float | np.int64] = field(default_factory=dict)
    guards: Sequence[Guard] = ()
    stores: Mapping[Place, Pack] = field(default_factory=dict)  # each as one vector
    integers: Mapping[Place, int] = field(default_factory=dict)  # to store
    increments: Mapping[Place, int] = field(default_factory=dict)  # to add to integers
    packs: Mapping[int, Pack] = field(default_factory=dict)  # symbols to compute as vectors
    lanes: int = 1  # in each number, if there are no packs
    uniform: tuple[int, ...] = ()  # pointers to plain numbers, which serve all lanes
    computed: Mapping[int, Place] = field(default_factory=dict)  # symbols that lie in memory
    vectors: Mapping[int, Place] = field(default_factory=dict)  # packs that do, by their first
    strips: Mapping[Place, Pack] = field(default_factory=dict)  # inputs that lie side by side
    singles: Container[Place] = ()  # those that hold float32, though the code is in float64


@dataclass
class InTurn:
    """A function that calls two other entries. If the second refuses, it undoes the first."""

    first: int
    second: int
    changed: Mapping[Place, Pack]  # by the first


def _key(pack: Pack) -> tuple[int, ...]:
    return tuple(symbol.index for symbol in pack)


def _vector(count: int, kind: str) -> str:
    return f"<{count} x {kind}>" if count > 1 else kind


def _constants(kind: str, values: Sequence[Any]) -> str:
    return f"<{', '.join(f'{kind} {v}' for v in values)}>" if len(values) > 1 else str(values[0])


def _operands(pack: Pack) -> list[Pack]:
    """Of all lanes. A factor that they have in common comes first in each."""
    used = [symbol for symbol in pack if not is_spare(symbol)]
    lanes = [s.operands or [s] * len(used[0].operands) for s in pack]
    if used[0].op == "fmul":
        common = set.intersection(*(set(_key(symbol.operands)) for symbol in used))
        lanes = [both[::-1] if both[0].index not in common and common else both for both in lanes]
    return list(zip(*lanes, strict=True))


class _Writer:
    """Writes one function. A value is that of a pack, which for a lone symbol has one entry."""

    def __init__(self, procedure: Procedure, dtype: np.dtype[Any], declarations: set[str]) -> None:
        self.procedure, self.dtype, self.declarations = procedure, dtype, declarations
        self.lanes, self.packs = procedure.lanes, procedure.packs
        self.size, self.scalar = dtype.itemsize, {4: "float", 8: "double"}[dtype.itemsize]
        self.lines: list[str] = []
        self.room: list[str] = []  # lines that take room on the stack, which come first
        self.exceptions: list[tuple[str, int]] = []  # flags that must be clear, and how many
        self.values: dict[tuple[int, ...], str] = {}
        self.rounded: set[int] = set()  # quotients whose last bit may decide a whole number
        self.branches: dict[int, Branch] = {}
        self.in_branch, self.has_vectors = False, bool(procedure.strips)
        # The line that last read each offset, of any pointer, since pointers may be equal.
        self.last_read: dict[int, int] = {}
        self.shuffler: Shuffler | None = None
        for place, pack in procedure.strips.items():
            self.shuffler = self.shuffler or Shuffler(self.emit, self.kind(pack), len(pack))
            self.shuffler.note(pack, cache(partial(self._vector_at, place, pack)))

    def emit(self, text: str) -> str:
        self.lines.append(f"%v{len(self.lines)} = {text}")
        return f"%v{len(self.lines) - 1}"

    def address(self, place: Place, size: int) -> str:
        """With the alignment of so many bytes, which lie at a multiple of their size."""
        at = self.emit(f"getelementptr inbounds i8, ptr %p{place.pointer}, i64 {place.offset}")
        return f"ptr {at}, align {size}"

    def count(self, pack: Pack) -> int:
        return len(pack) * pack[0].width * self.lanes

    def kind(self, pack: Pack, entry: str = "") -> str:
        return _vector(self.count(pack), entry or self.scalar)

    def typed(self, pack: Pack) -> str:
        return f"{self.kind(pack)} {self.value(pack)}"

    def compare(self, relation: str, a: Pack, b: Pack) -> str:
        return self.emit(f"fcmp {_COMPARISONS[relation]} {self.typed(a)}, {self.value(b)}")

    def value(self, pack: Pack) -> str:
        if (key := _key(pack)) not in self.values:
            self.values[key] = self._made(pack)
        return self.values[key]

    def _vector_at(self, place: Place, pack: Pack) -> str:
        self.has_vectors |= pack[0].width > 1
        if place in self.procedure.singles:
            single = self._load(self.kind(pack, "float"), place, self._bytes(pack) // 2)
            return self._converted("fpext", single, pack)
        return self._load(self.kind(pack), place, self._bytes(pack))

    def _converted(self, op: str, value: str, pack: Pack) -> str:
        """A value made a float64 by "fpext", or a float32 by "fptrunc"."""
        single, double = self.kind(pack, "float"), self.kind(pack, "double")
        old, new = (single, double) if op == "fpext" else (double, single)
        return self.emit(f"{op} {old} {value} to {new}")

    def _load(self, kind: str, place: Place, size: int) -> str:
        value, offsets = (
            self.emit(f"load {kind}, {self.address(place, size)}"),
            range(0, size, _WORD),
        )
        self.last_read |= {place.offset + offset: len(self.lines) - 1 for offset in offsets}
        return value

    def _made(self, pack: Pack) -> str:
        used = [symbol for symbol in pack if not is_spare(symbol)]
        if all(symbol.is_constant() for symbol in used):
            return _constants(self.scalar, [self._bits(each.sample) for each in pack] * self.lanes)
        first = used[0]
        if len(pack) == 1 and (place := self.procedure.computed.get(first.index, first.place)):
            return self._loaded(place, pack)
        if len(pack) == 1 and first.op == STORED:
            return self._stored(*first.operands)
        if len(pack) == 1 and first.op == GATHER:
            return self.value(first.operands)
        if len(pack) == 1 and isinstance(first.op, Shuffle):
            return self._shuffled(first.op.lanes, *first.operands)
        if len(pack) == 1 and first.index in self.branches and not self.in_branch:
            self._branch(self.branches[first.index])
            return self.values[first.index,]
        home = self.packs.get(first.index, [first])
        if first.index in self.procedure.vectors and _key(home) == _key(pack):
            return self._vector_at(self.procedure.vectors[first.index], pack)
        if len(pack) == 1 < len(home):
            lane = _key(home).index(first.index)
            return self.emit(f"extractelement {self.typed(home)}, i32 {lane}")
        if len(pack) > 1 and len({*_key(used)}) == 1 and (len(used) > 1 or self._is_lone(first)):
            return self._inserted(pack, "poison", dict.fromkeys(range(len(pack)), first))
        shuffler = self.shuffler if self.shuffler and self.shuffler.width == len(pack) else None
        if first.operands and _key(home) == _key(pack):
            value = self._computed(pack)
        elif shuffler:
            for symbol in used:
                self.value(self.packs.get(symbol.index, [symbol.graph.lift(0)]))
            value = self._inserted(pack, *shuffler.gather(pack))
        else:
            value = self._inserted(pack, "zeroinitializer", dict(enumerate(pack)))
        if shuffler:
            shuffler.note(pack, lambda: value)
        return value

    def _stored(self, vector: Symbol) -> str:
        """The address of a copy. Unless it is volatile, LLVM turns its loads back into shuffles."""
        at, size = f"%stored{len(self.room)}", self._bytes([vector])
        self.room.append(f"{at} = alloca {self.kind([vector])}, align {size}")
        self.lines.append(f"store volatile {self.typed([vector])}, ptr {at}, align {size}")
        return at

    def _shuffled(self, lanes: Sequence[int], a: Symbol, b: Symbol) -> str:
        if a.op == STORED:
            at = self.emit(f"getelementptr {self.scalar}, ptr {self.value([a])}, i32 {lanes[0]}")
            return self.emit(f"load {self.scalar}, ptr {at}")
        if len(lanes) == 1:
            return self.emit(f"extractelement {self.typed([a])}, i32 {lanes[0]}")
        order = f"{_vector(len(lanes), 'i32')} {_constants('i32', lanes)}"
        return self.emit(f"shufflevector {self.typed([a])}, {self.typed([b])}, {order}")

    def _is_lone(self, symbol: Symbol) -> bool:
        return symbol.index not in self.packs and not (self.shuffler and self.shuffler.has(symbol))

    def _inserted(self, pack: Pack, value: str, lanes: Mapping[int, Symbol]) -> str:
        for i, symbol in lanes.items():
            entry = self.typed([symbol])
            value = self.emit(f"insertelement {self.kind(pack)} {value}, {entry}, i32 {i}")
        return value

    def _branch(self, branch: Branch) -> None:
        for symbol in branch.inputs():
            self.value([symbol])
        test = self.compare(branch.test.relation, [branch.test.a], [branch.test.b])
        before, side, end, after = (
            f"{name}{len(self.lines)}" for name in ("if", "do", "end", "fi")
        )
        yes, no = (side, after) if branch.holds else (after, side)
        self.lines += [f"br label %{before}", f"{before}:"]
        self.lines += [f"br i1 {test}, label %{yes}, label %{no}", f"{side}:"]
        outside, self.values, self.in_branch = self.values, dict(self.values), True
        for symbol in branch.symbols:
            self.value([symbol])
        inside, self.values, self.in_branch = self.values, outside, False
        self.lines += [f"br label %{end}", f"{end}:", f"br label %{after}", f"{after}:"]
        for key in ((symbol.index,) for symbol in branch.results):
            ways = f"[0.0, %{before}], [{inside[key]}, %{end}]"
            self.values[key] = self.emit(f"phi {self.scalar} {ways}")

    def _loaded(self, place: Place, pack: Pack) -> str:
        if self.lanes == 1 or place.pointer not in self.procedure.uniform:
            return self._vector_at(place, pack)
        kind, number = self.kind(pack), self._load(self.scalar, place, self.size)
        first = self.emit(f"insertelement {kind} poison, {self.scalar} {number}, i32 0")
        order = f"{_vector(self.lanes, 'i32')} zeroinitializer"
        return self.emit(f"shufflevector {kind} {first}, {kind} poison, {order}")

    def _computed(self, pack: Pack) -> str:
        op, kind = next(s.op for s in pack if s.operands), self.kind(pack)
        operands = _operands(pack)
        if op in RELATIONS:
            a, b, yes, no = operands
            test = f"{self.kind(pack, 'i1')} {self.compare(op, a, b)}"
            return self.emit(f"select {test}, {self.typed(yes)}, {self.typed(no)}")
        if op == NARROW:
            return self._converted(
                "fpext", self._converted("fptrunc", self.value(*operands), pack), pack
            )
        if op in _FLAGS:
            flags = "" if pack[0].index in self.rounded else _FLAGS[op]
            return self.emit(f"{op} {flags} {kind} {', '.join(map(self.value, operands))}")
        count = self.count(pack)
        arguments = [self.typed(operand) for operand in operands]
        if isinstance(op, Lookup):
            return self._looked_up(op, count, *arguments)
        if isinstance(op, Indexed):
            return self._indexed(op, pack, arguments[0])
        if op in EXPANSIONS:
            return self._expanded(pack, arguments)
        if op in ELEMENTARY:
            return self._from_library(op, count, arguments)
        name = f"llvm.{op}.{f'v{count}' * (count > 1)}f{8 * self.size}"
        return self._call(name, kind, arguments)

    def _expanded(self, pack: Pack, arguments: list[str]) -> str:
        """A series. A rare argument beyond it fails like a guard, or else goes to the library."""
        op, count, lift = pack[0].op, len(pack) * self.lanes, pack[0].graph.lift
        expansions = [EXPANSIONS[op](*symbol.operands, np.finfo(self.dtype)) for symbol in pack]
        kind, flags, rare = self.kind(pack), self.kind(pack, "i1"), "zeroinitializer"
        usual = self.value([expansion.value for expansion in expansions])
        for pairs in zip(*(expansion.exceptions for expansion in expansions), strict=True):
            a, b = ([*map(lift, side)] for side in zip(*pairs, strict=True))
            rare = self.emit(f"or {flags} {rare}, {self.compare('<', a, b)}")
        if self.procedure.guards and not self.in_branch:
            self.exceptions.append((rare, count))
            return usual
        test = self.emit(f"icmp eq i{count} {self.emit(f'bitcast {flags} {rare} to i{count}')}, 0")
        before, call, after = (f"{name}{len(self.lines)}" for name in ("before", "call", "after"))
        branch = f"br i1 {test}, label %{after}, label %{call}, !prof !0"
        self.lines += [f"br label %{before}", f"{before}:", branch, f"{call}:"]
        called = self._from_library(op, count, arguments)
        mixed = self.emit(f"select {flags} {rare}, {kind} {called}, {kind} {usual}")
        self.lines += [f"br label %{after}", f"{after}:"]
        return self.emit(f"phi {kind} [{usual}, %{before}], [{mixed}, %{call}]")

    def _entries(
        self,
        indices: str,
        count: int,
        size: int,
        find: Callable[[int, str], str],
        single: bool = False,
    ) -> str:
        """Load an entry for each lane. `find` gives its address, from the lane and its index."""
        scalar, value = self.scalar, "poison"
        self.declarations.add("declare i64 @llvm.umin.i64(i64, i64)")
        for i in range(count):
            index = indices
            if count > 1:
                index = f"{scalar} {self.emit(f'extractelement {indices}, i32 {i}')}"
            whole = self.emit(f"fptosi {index} to i64")
            whole = self.emit(f"call i64 @llvm.umin.i64(i64 {whole}, i64 {size - 1})")
            entry = self.emit(f"load {'float' if single else scalar}, ptr {find(i, whole)}")
            entry = self.emit(f"fpext float {entry} to double") if single else entry
            put = f"insertelement {_vector(count, scalar)} {value}, {scalar} {entry}, i32 {i}"
            value = self.emit(put) if count > 1 else entry
        return value

    def _looked_up(self, table: Lookup, count: int, indices: str) -> str:
        scalar, size = self.scalar, len(table.values)
        entries = ", ".join(f"{scalar} {self._bits(number)}" for number in table.values)
        self.declarations.add(f"@{table} = private constant [{size} x {scalar}] [{entries}]")

        def find(lane: int, index: str) -> str:
            return self.emit(f"getelementptr {scalar}, ptr @{table}, i64 {index}")

        return self._entries(indices, count, size, find)

    def _indexed(self, op: Indexed, pack: Pack, indices: str) -> str:
        usable = next(symbol for symbol in pack if not is_spare(symbol))

        def find(lane: int, index: str) -> str:
            symbol = pack[lane // self.lanes]
            first, second = (a.place for a in (usable if is_spare(symbol) else symbol).operands[1:])
            offset = self.emit(f"mul i64 {index}, {second.offset - first.offset}")
            offset = self.emit(f"add i64 {offset}, {first.offset + lane % self.lanes * self.size}")
            return self.emit(f"getelementptr i8, ptr %p{first.pointer}, i64 {offset}")

        single = usable.operands[1].place in self.procedure.singles
        return self._entries(indices, self.count(pack), op.size, find, single)

    def _bits(self, number: float) -> str:
        with np.errstate(over="ignore"):
            return f"0x{struct.pack('>d', self.dtype.type(number)).hex()}"

    def _from_library(self, op: str, count: int, arguments: list[str]) -> str:
        name, kind, value = op + "f" * (self.size == 4), _vector(count, self.scalar), "poison"
        if count == 1:
            return self._call(name, kind, arguments)
        for i in range(count):
            lane = [f"{self.scalar} {self.emit(f'extractelement {a}, i32 {i}')}" for a in arguments]
            number = f"{self.scalar} {self._call(name, self.scalar, lane)}"
            value = self.emit(f"insertelement {kind} {value}, {number}, i32 {i}")
        return value

    def _call(self, name: str, kind: str, arguments: list[str]) -> str:
        """Of a function whose arguments and result have one type."""
        kinds = ", ".join([kind] * len(arguments))
        self.declarations.add(f"declare {kind} @{name}({kinds}) nonlazybind")
        return self.emit(f"call {kind} @{name}({', '.join(arguments)})")

    def require(self, value: str, count: int, bits: int, wanted: int) -> None:
        """Leave the function unless a vector, as one integer, is the one `wanted`."""
        kind, label = f"i{count * bits}", f"met{len(self.lines)}"
        whole = self.emit(f"bitcast {_vector(count, f'i{bits}')} {value} to {kind}")
        test = self.emit(f"icmp eq {kind} {whole}, {wanted}")
        self.lines += [f"br i1 {test}, label %{label}, label %unmet, !prof !0", f"{label}:"]

    def _words(self, expected: Mapping[Place, Any]) -> Iterator[tuple[Place, int, int]]:
        """The place, bits and mask of each word. The sign of a zero does not matter."""
        for (pointer, offset), value in expected.items():
            wanted = value if isinstance(value, np.int64) else self.dtype.type(value)
            count = 1 if wanted is value else self.lanes
            sign = np.full(count, -wanted if wanted == 0 else 0, wanted.dtype).view(np.int32)
            for i, word in enumerate(np.full(count, wanted).view(np.int32)):
                yield Place(pointer, offset + _WORD * i), int(word), int(~sign[i])

    def expect(self, expected: Mapping[Place, Any]) -> None:
        size = register_file()[0]
        count, total = size // _WORD, "zeroinitializer"
        vectors: dict[Place, tuple[list[int], list[int]]] = {}
        for (pointer, offset), word, mask in self._words(expected):
            start, at = Place(pointer, offset - offset % size), offset % size // _WORD
            words, masks = vectors.setdefault(start, ([0] * count, [0] * count))
            words[at], masks[at] = word, mask
        kind = _vector(count, "i32")
        for start, (words, masks) in vectors.items():
            found = self.emit(f"load {kind}, {self.address(start, _WORD)}")
            wrong = self.emit(f"xor {kind} {found}, {_constants('i32', words)}")
            wrong = self.emit(f"and {kind} {wrong}, {_constants('i32', masks)}")
            total = self.emit(f"or {kind} {total}, {wrong}")
        self.require(total, count, 32, 0)

    def _tests(self, guards: Sequence[Guard]) -> Iterator[tuple[str, Pack, Pack]]:
        """The guards, by whole vectors where they can be."""
        if self.shuffler:
            yield from self.shuffler.in_vectors(guards)
            return
        waiting = {(relation, a.index, b.index) for relation, a, b in guards}
        for relation, a, b in guards:
            if (relation, a.index, b.index) not in waiting:
                continue
            count = max(len(self.packs.get(side.index, [side])) for side in (a, b))
            left, right = (self.packs.get(side.index, [side] * count) for side in (a, b))
            tests = {(relation, x.index, y.index) for x, y in zip(left, right, strict=False)}
            if len(left) != len(right) or not {(relation, a.index, b.index)} <= tests <= waiting:
                left, right, tests = [a], [b], set()
            waiting -= tests
            yield relation, left, right

    def guard(self, guards: Sequence[Guard]) -> None:
        met: dict[int, str] = {}
        for relation, left, right in self._tests(guards):
            test, count = self.compare(relation, left, right), self.count(left)
            if count in met:
                test = self.emit(f"and {self.kind(left, 'i1')} {met[count]}, {test}")
            met[count] = test
        for count, test in met.items():
            self.require(test, count, 1, -1)
        for rare, count in self.exceptions:
            self.require(rare, count, 1, 0)

    def _bytes(self, pack: Pack) -> int:
        return self.count(pack) * self.size

    def _stream(self, symbols: list[Symbol]) -> None:
        """Store each row once it is made and its place has been read, which frees registers."""
        made, waiting = [], [s for s in reversed(symbols) if s.operands]
        for place, row in sorted(self.procedure.stores.items(), key=lambda at: max(_key(at[1]))):
            while waiting and waiting[-1].index <= max(_key(row)):
                self._make(waiting.pop())
            value, size = self.typed(row), self._bytes(row)
            if place in self.procedure.singles:
                single = self._converted("fptrunc", self.value(row), row)
                value, size = f"{self.kind(row, 'float')} {single}", size // 2
            made.append(
                (place, size, f"store {value}, {self.address(place, size)}", len(self.lines))
            )
        for place, size, store, ready in made:
            offsets = range(place.offset, place.offset + size, _WORD)
            line = max(ready - 1, *(self.last_read.get(offset, 0) for offset in offsets))
            self.lines[line] += f"\n{store}"

    def _make(self, symbol: Symbol) -> None:
        if symbol.operands and symbol.index not in self.branches:
            self.value(self.packs.get(symbol.index, [symbol]))

    def write(self) -> None:
        procedure = self.procedure
        if procedure.expected:
            self.expect(procedure.expected)
        wanted = [*chain(*procedure.stores.values(), *(guard[1:] for guard in procedure.guards))]
        symbols = needed(wanted, (), procedure.computed)
        if self.lanes == 1 and not (procedure.computed or procedure.increments):
            vectors = (s.index for s in symbols if s.width > 1 or isinstance(s.op, Shuffle))
            self.branches = find_branches(symbols, wanted, {*self.packs, *vectors})
        rounded = (symbol.operands[0] for symbol in symbols if symbol.op in ROUNDINGS)
        self.rounded = {symbol.index for symbol in rounded if symbol.op == "fdiv"}
        slow = needed((s for s in symbols if s.op in ELEMENTARY), (), procedure.computed)
        streaming = bool(procedure.strips or not (procedure.guards or procedure.packs))
        first = needed((), procedure.guards, procedure.computed) if streaming else symbols
        for symbol in slow + first:  # so that the slow ones start early
            self._make(symbol)
        self.guard(procedure.guards)
        # A row is one wide store, from which the processor can forward a load of any width.
        if streaming:
            self._stream(symbols)
        else:
            rows = {place: self.typed(row) for place, row in procedure.stores.items()}
            for place, row in procedure.stores.items():
                self.lines.append(f"store {rows[place]}, {self.address(place, self._bytes(row))}")
        for place, number in procedure.integers.items():
            self.lines.append(f"store i64 {number}, {self.address(place, 8)}")
        for place, number in procedure.increments.items():
            at = self.address(place, 8)
            total = self.emit(f"add i64 {self.emit(f'load i64, {at}')}, {number}")
            self.lines.append(f"store i64 {total}, {at}")

    def _refusal(self, entry: int) -> str:
        done = self.emit(f"call i32 @entry{entry}(ptr %p0, ptr %p1, ptr %p2)")
        return self.emit(f"icmp eq i32 {done}, 0")

    def write_in_turn(self, calls: InTurn) -> None:
        before = {place: self._vector_at(place, pack) for place, pack in calls.changed.items()}
        self.lines += [f"br i1 {self._refusal(calls.first)}, label %unmet, label %on", "on:"]
        self.lines += [f"br i1 {self._refusal(calls.second)}, label %undo, label %met", "undo:"]
        for place, pack in calls.changed.items():
            at = self.address(place, self._bytes(pack))
            self.lines.append(f"store {self.kind(pack)} {before[place]}, {at}")
        self.lines += ["br label %unmet", "met:"]


def module_text(procedures: Mapping[str, Procedure | InTurn], dtype: Any) -> str:
    """A function of each name, and one named "refuse" that does only that."""
    declarations: set[str] = set()
    lines = ["define i32 @refuse() {ret i32 0}", '!0 = !{!"branch_weights", i32 2000, i32 1}']
    # With `nonlazybind`, this spares calls of the C library the stubs that LLVM leaves no room for.
    lines += ["!llvm.module.flags = !{!1}", '!1 = !{i32 7, !"RtLibUseGOT", i32 1}']
    for name, procedure in procedures.items():
        if isinstance(procedure, InTurn):
            writer = _Writer(Procedure(), np.dtype(dtype), declarations)
            writer.write_in_turn(procedure)
        else:
            writer = _Writer(procedure, np.dtype(dtype), declarations)
            writer.write()
        # Without that, LLVM spills vectors across cache lines.
        aligned = f"alignstack({register_file()[0]})" if writer.has_vectors else ""
        head = f"define i32 @{name}(ptr %p0, ptr %p1, ptr %p2) nounwind {aligned} {{"
        lines += [head, *writer.room, *writer.lines]
        lines += ["ret i32 1", "unmet:", "ret i32 0", "}"]
    return "\n".join([*sorted(declarations), *lines])

"""The step of a streak: of plain steps in a row, between which nothing else touches the filter.

Such a step waits on one chain, from P through S and a division to the next P. So its graph is
rewritten. What depends on the model alone is made once, when the streak starts, and lies in
`ws.streak` as the vectors that the step loads. So does a copy of the state.
"""

from collections.abc import Collection, Iterable, Sequence
from itertools import chain
from math import sqrt
from typing import NamedTuple, TypeAlias

import numpy as np

from .._jit.layout import CONSTANT, PREPARED, STATE
from .._jit.vectors import register_file
from .._run.workspace import fields_of, handle_type
from .graph import Graph, Guard, Symbol, needed
from .llvm import Place, Procedure
from .packing import Pack, find_packs, find_parts
from .workspace import SymbolicWorkspace

# A sum of inputs, by their indices, each times a factor of the model's. ONE has the constant term.
Linear: TypeAlias = dict[int, Symbol]
ONE = -1
_FEW = 24  # so many lone entries of the state are worth a copy, from which they load sooner


class Way(NamedTuple):
    divisors: bool = False  # take S straight from the last P, and multiply while dividing by it
    stacked: bool = False  # take all that is linear in the state from it, by whole vectors


class Streak(NamedTuple):
    start: Procedure
    step: Procedure


def _linear(symbol: Symbol, forms: dict[int, Linear]) -> Linear | None:
    if any(operand.index not in forms for operand in symbol.operands):
        return None
    a, b = (forms[symbol.operands[i].index] for i in (0, -1))
    if symbol.op == "fneg":
        return {k: -factor for k, factor in a.items()}
    if symbol.op in ("fadd", "fsub"):
        sign = 1 if symbol.op == "fadd" else -1
        return a | {k: sign * factor + a.get(k, 0.0) for k, factor in b.items()}
    if symbol.op == "fmul" and (a.keys() == {ONE} or b.keys() == {ONE}):
        a, b = (a, b) if a.keys() == {ONE} else (b, a)
        return {k: a[ONE] * factor for k, factor in b.items()}
    return None


def _is_share(a: Symbol, b: Symbol) -> bool:
    """Whether a is less than b for any positive b."""
    return (
        a.op == "fmul"
        and a.operands[0] is b
        and a.operands[1].is_constant()
        and a.sample < b.sample
    )


def _pairwise(products: list[Pack], plain: list[Pack]) -> list[Pack]:
    """A shallow sum with all its parts, the total last. Each product can fuse with an addition."""
    made, terms = list[Pack](), [*plain, *products[len(plain) :]]
    pairs = [*zip(plain, products, strict=False)]
    terms = terms[len(pairs) :]
    while pairs or len(terms) > 1:
        while len(terms) > 1:
            pairs.append((terms.pop(0), terms.pop(0)))
        made += (sums := [[a + b for a, b in zip(*pair, strict=True)] for pair in pairs])
        terms, pairs = [*terms, *sums], []
    return [*made, *terms]


class _Rewriter:
    """Makes a new graph, whose inputs have their `origins` in the old one."""

    def __init__(self, symbolic: SymbolicWorkspace, step: Procedure, way: Way) -> None:
        self.symbolic, self.step, self.way = symbolic, step, way
        self.graph, self.origins = Graph(symbolic.dtype), dict[int, Symbol]()
        self.packs: dict[int, Pack] = {}
        self.results = [*chain(*step.stores.values())]
        self.symbols = needed(self.results, step.guards)
        self.lasting, self.carried = self._places((CONSTANT, PREPARED)), self._places((STATE,))
        self.fixed: set[int] = set()
        self.forms: dict[int, Linear] = {}
        self.new: dict[int, Symbol] = {}
        for symbol in self.symbols:
            self._classify(symbol)

    def _places(self, lifetimes: Collection[object]) -> dict[Place, Symbol]:
        """What the step leaves in the fields that have one of these lifetimes."""
        symbolic, layout = self.symbolic, handle_type(self.symbolic.spec).struct.layout
        return {
            symbolic.place(name, *at): symbol
            for name in fields_of(symbolic.spec)
            if layout.lifetime_of(name) in lifetimes and not symbolic.is_integer(name)
            for at, symbol in np.ndenumerate(symbolic[name])
        }

    def _classify(self, symbol: Symbol) -> None:
        if symbol.op == "input" and symbol.place not in self.lasting:
            self.forms[symbol.index] = {symbol.index: symbol.graph.lift(1)}
        elif all(operand.index in self.fixed for operand in symbol.operands):
            self.fixed.add(symbol.index)
            self.forms[symbol.index] = {ONE: symbol}
        elif any(self.way) and (form := _linear(symbol, self.forms)):
            self.forms[symbol.index] = form

    def _input(self, key: object, origin: Symbol) -> Symbol:
        made = self.graph.input(key, origin.sample)
        self.origins[made.index], made.place = origin, origin.place
        return made

    def of(self, old: Symbol) -> Symbol:
        if old.index in self.new:
            return self.new[old.index]
        return self.graph.lift(old.sample) if old.is_constant() else self._input(old.index, old)

    def _flat(self, old: Symbol) -> Symbol:
        form = self.forms[old.index]
        terms = [self.of(c) * (1 if k == ONE else self.new[k]) for k, c in form.items()]
        products, plain = ([[t] for t in terms if (t.op == "fmul") == p] for p in (True, False))
        return _pairwise([*products], [*plain])[-1][0]

    def _stack(self, rows: Sequence[Symbol]) -> None:
        """Compute some linear symbols as the lanes of one vector."""
        forms, zero = [self.forms[row.index] for row in rows], rows[0].graph.lift(0)
        forms += [{}] * ((1 << (len(rows) - 1).bit_length()) - len(rows))
        factors: dict[int, Pack] = {
            k: [self._input((rows[0].index, k, i), f.get(k, zero)) for i, f in enumerate(forms)]
            for k in dict.fromkeys(chain(*forms))
        }
        products: list[Pack] = [
            [self.new[k] * c for c in lanes] for k, lanes in factors.items() if k != ONE
        ]
        sums = _pairwise(products, [factors[ONE]] if ONE in factors else [])
        self.packs |= {s.index: p for p in (*factors.values(), *products, *sums) for s in p}
        self.new |= {row.index: total for row, total in zip(rows, sums[-1], strict=False)}

    def _stack_all(self, divisors: list[Symbol]) -> None:
        rest = (symbol for symbol in self.symbols if symbol.index not in self.forms)
        guarded = (side for guard in self.step.guards for side in guard[1:])
        read = [*divisors, *(a for s in rest for a in s.operands), *self.results, *guarded]
        rows = {
            s.index: s for s in read if s.operands and s.index in self.forms.keys() - self.fixed
        }
        means = {s.index for s in self.symbolic.inputs("state.x", "z", "u")}
        width = min(8, register_file()[0] // self.symbolic.dtype.itemsize)
        for of_mean in (False, True):
            kind = [s for k, s in rows.items() if of_mean != means.isdisjoint(self.forms[k])]
            for start in range(0, len(kind), width):
                self._stack(kind[start : start + width])

    def _product(self, a: Symbol, b: Symbol) -> Symbol:
        a, b = (b, a) if a.op == "fdiv" else (a, b)
        if b.op != "fdiv" or not self.way.divisors:
            return a * b
        return (a * b.operands[0]) * (1 / b.operands[1])

    def rewrite(self) -> list[Guard]:
        """Fill `new`, and return the guards."""
        divisors = {s.operands[1].index: s.operands[1] for s in self.symbols if s.op == "fdiv"}
        moving = [symbol for symbol in self.symbols if symbol.index not in self.fixed]
        self.new |= {symbol.index: self.of(symbol) for symbol in moving if not symbol.operands}
        if self.way.stacked:
            self._stack_all([*divisors.values()])
        for old in (symbol for symbol in moving if symbol.index not in self.new):
            if self.way.divisors and old.index in divisors and old.index in self.forms:
                self.new[old.index] = self._flat(old)
            elif old.op == "fmul":
                self.new[old.index] = self._product(*map(self.of, old.operands))
            else:
                self.new[old.index] = self.graph.apply(old.op, *map(self.of, old.operands))
        guards = [Guard(kind, self.of(a), self.of(b)) for kind, a, b in self.step.guards]
        if not self.way.divisors:
            return guards
        # A product of two covariances must not underflow before it is divided.
        floor = self.graph.lift(sqrt(np.finfo(self.symbolic.dtype.name).tiny))
        guards = [
            new._replace(a=floor) if old.a.is_constant(0) else new
            for old, new in zip(self.step.guards, guards, strict=True)
            if not (old.b.index in divisors and _is_share(old.a, old.b))
        ]
        return guards + [Guard("<=", floor, self.of(divisor)) for divisor in divisors.values()]

    def _copied(self, inputs: Iterable[Symbol]) -> list[Pack]:
        """The inputs that get a place in `ws.streak`, the widest first."""
        packs = {(pack := self.packs.get(s.index, [s]))[0].index: pack for s in inputs}.values()
        few = sum(len(pack) == 1 and pack[0].place in self.carried for pack in packs) <= _FEW

        def gains(pack: Pack) -> bool:
            if (place := pack[0].place) in self.lasting:
                return len(pack) > 1
            return place is None or (place in self.carried and (len(pack) > 1 or few))

        return sorted(filter(gains, packs), key=len, reverse=True)

    def streak(self) -> Streak | None:
        symbolic, guards, size = self.symbolic, self.rewrite(), self.symbolic.dtype.itemsize
        stores = {place: [*map(self.of, row)] for place, row in self.step.stores.items()}
        symbols = needed(chain(*stores.values()), guards)
        inputs = [symbol for symbol in symbols if symbol.op == "input"]
        after = {s.index: self.of(self.carried[s.place]) for s in inputs if s.place in self.carried}
        if not self.way.stacked:
            labels = find_parts(after.values(), symbols, {self.of(symbolic.ws.gate).index})
            self.packs = find_packs(symbols, labels, register_file()[0] // size, gathered=False)
        first: dict[Place, Pack] = {}
        vectors, used = {}, 0
        for pack in self._copied(inputs):
            vectors[pack[0].index] = place = symbolic.place("streak", 0, used)
            first[place] = [self.origins[symbol.index] for symbol in pack]
            if pack[0].index in after:
                stores[place] = [after[symbol.index] for symbol in pack]
            for lane, symbol in enumerate(pack):
                symbol.place = symbolic.place("streak", 0, used + lane)
            used += len(pack)
        step = Procedure(
            self.step.expected, guards, stores, self.step.integers, {}, self.packs, vectors=vectors
        )
        return Streak(Procedure(stores=first), step) if used <= symbolic.spec.streak_room else None


def streak_of(symbolic: SymbolicWorkspace, step: Procedure, way: Way) -> Streak | None:
    """Rewrite the traced step, unless that needs more room than the workspace has."""
    return _Rewriter(symbolic, step, way).streak()

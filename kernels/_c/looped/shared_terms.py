"""The sums that several rows of F v have in common.

In a navigator, the terms by which a velocity changes move its position too, times dt / 2. The
graph shows that, since each such entry of F is a product of the other and the same factors.
"""

from collections import Counter, defaultdict
from itertools import permutations
from math import prod
from typing import NamedTuple

import numpy as np

from ..._jit.layout import Matrix
from ..._trace.graph import Graph, Symbol

_FEWEST_TERMS = 3  # of a sum that is worth sharing


class _Monomial(NamedTuple):
    """A number times some symbols, which are given by their indices."""

    number: float
    factors: tuple[int, ...] = ()

    def over(self, other: "_Monomial") -> "_Monomial | None":
        """The quotient, if that is a monomial."""
        own, others = Counter(self.factors), Counter(other.factors)
        if not own >= others:
            return None
        return _Monomial(self.number / other.number, (*(own - others).elements(),))


def _monomial(symbol: Symbol) -> _Monomial:
    if symbol.is_constant():
        return _Monomial(symbol.sample)
    divides = symbol.op == "fdiv" and symbol.operands[1].is_constant()
    if symbol.op not in ("fneg", "fmul") and not divides:
        return _Monomial(1, (symbol.index,))
    first, second = [*map(_monomial, symbol.operands), _Monomial(-1)][:2]
    number = first.number / second.number if divides else first.number * second.number
    return _Monomial(number, (*sorted(first.factors + second.factors),))


class _Match(NamedTuple):
    """In some columns, row `follower` of F is row `leader` times the `ratio`."""

    follower: int
    leader: int
    ratio: _Monomial
    columns: list[int]


def _matches(F: Matrix) -> list[_Match]:
    """The longest come first."""
    rows = [{j: _monomial(a) for j, a in enumerate(row) if not a.is_constant(0)} for row in F]
    found = []
    for follower, leader in permutations(range(len(F)), 2):
        groups = defaultdict(list)
        for j in sorted(rows[follower].keys() & rows[leader].keys()):
            if ratio := rows[follower][j].over(rows[leader][j]):
                groups[ratio].append(j)
        found += [_Match(follower, leader, *group) for group in groups.items()]
    long = (match for match in found if len(match.columns) >= _FEWEST_TERMS)
    return sorted(long, key=lambda match: -len(match.columns))


def with_shared_terms(F: Matrix) -> Matrix:
    """F as `times_F` takes it: with a first row and a last column for each shared sum."""
    graph: Graph = F[0, 0].graph
    symbols = {symbol.index: symbol for symbol in graph.symbols.values()}
    (rows, n), zero = F.shape, graph.lift(0)
    taken = np.zeros(F.shape, bool)
    # The factor of each row on a sum, by the leader and the columns of that sum.
    sums: dict[tuple[int, tuple[int, ...]], dict[int, Symbol]] = {}
    for follower, leader, ratio, columns in _matches(F):
        key = leader, (*columns,)
        if taken[follower, columns].any() or (key not in sums and taken[leader, columns].any()):
            continue
        factor = prod((symbols[k] for k in ratio.factors), start=graph.lift(ratio.number))
        sums.setdefault(key, {leader: graph.lift(1)})[follower] = factor
        taken[follower, columns] = taken[leader, columns] = True
    A = graph.matrix(len(sums) + rows, n + len(sums))
    A[...] = zero
    A[len(sums) :, :n] = np.where(taken, np.full(F.shape, zero), F)
    for k, ((leader, shared), factors) in enumerate(sums.items()):
        A[k, [*shared]] = F[leader, [*shared]]
        for i, factor in factors.items():
            A[len(sums) + i, n + k] = factor
    return A

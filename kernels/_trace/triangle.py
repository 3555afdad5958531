"""The steps of the square-root filter, for a factor that stays triangular in some order.

Most real F are triangular in some order of the states, or have small diagonal blocks: biases drive
attitude, which drives velocity, which drives position. Let row k of S have entries only for state k
and those after it. Then S Fᵀ has that shape too, and only the noise and the blocks are left to
reflect. The update of Carlson, "Fast triangular formulation of the square root filter", keeps the
shape. The states stay where they are, so to all other code the order is only some zeros in S.
"""

import operator
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .._jit.layout import Matrix, Struct
from .._jit.numbers import CONSTANTS
from .._model.mean import innovate, propagate
from .._model.status import SOUND
from ..filters.sqrt import whiten
from ..linalg import assign, fill, first_rows
from .graph import Symbol
from .rows import RowVectors, VectorRow, total


def order_of(F: Matrix) -> list[int]:
    """The states, each before those that it drives. A nonzero F[j, k] means that k drives j."""
    n = len(F)
    driven = (F != 0) | np.eye(n, dtype=bool)
    for _ in range(n.bit_length()):
        driven = driven @ driven
    blocks = {tuple(np.flatnonzero(row).tolist()) for row in driven & driven.T}
    order: list[int] = []
    # Drivers mostly come last in x. Going backwards keeps the entries of a row close together.
    for block in sorted(blocks, key=lambda block: (driven[block[0]].sum(), -block[0])):
        own = F[np.ix_(block, block)]
        backwards = np.count_nonzero(np.triu(own)) > np.count_nonzero(np.tril(own))
        order += block[::-1] if backwards else block
    return order


def _times(first: Sequence[Symbol], second: Sequence[Symbol]) -> list[Symbol]:
    return [*map(operator.mul, first, second)]


def _over(first: Sequence[Symbol], second: Sequence[Symbol]) -> list[Symbol]:
    return [*map(operator.truediv, first, second)]


class _Rotation(NamedTuple):
    """What one measurement does, with a lane for each row of S.

    Its gain is the sum of the rows, each times its entry of `weighted`. Each row loses its entry of
    `shares` times that sum over the rows before it.
    """

    weighted: list[Symbol]
    shares: list[Symbol]


class Triangle:
    """Stands in for the kernels of the method on a workspace of symbols."""

    def __init__(self, rows: RowVectors, order: Sequence[int], dtype: str) -> None:
        limits = np.finfo(dtype)
        self.rows, self.order, self.n = rows, order, len(order)
        self.graph, self.zero, self.one = rows.graph, rows.zero, rows.graph.lift(1)
        self.tiny = float(limits.tiny)
        self.limit = {name: self.graph.lift(of(limits)) for name, of in CONSTANTS.items()}

    def _put(self, A: Matrix, i: int, row: VectorRow) -> None:
        A[i] = np.array(self.rows.numbers(row, self.n))

    # The prediction.

    def _times_F(self, ws: Struct, S: Matrix) -> list[VectorRow]:
        """The rows of S Fᵀ, in order. A diagonal that is 1, or alone, is multiplied in place."""
        rows, F = self.rows, ws.F
        columns = [rows.row(column) for column in F.T]
        diagonal = [self.zero] * self.n
        for k, column in enumerate(columns):
            if F[k, k].is_constant(1) or column.nonzero == {k}:
                diagonal[k] = F[k, k]
                columns[k] = rows.cleared(VectorRow(column.strips, column.nonzero - {k}))
        in_place = rows.row(diagonal)
        ones = all(entry.is_constant(1) for entry in diagonal)
        # A reflection is accurate if its large rows come first, as the general kernels leave them.
        is_triangle = all(S[k, self.order[0]].is_constant(0) for k in self.order[1:])
        products = []
        for k in self.order if is_triangle else range(self.n):
            own = rows.row(S[k])
            if not ones:
                strips = _times(own.strips, in_place.strips)
                own = rows.within(strips, own.nonzero & in_place.nonzero)
            products.append(rows.combination([self.one, *S[k]], [own, *columns]))
        return products

    def _noise(self, ws: Struct) -> list[VectorRow]:
        """Rows whose squares sum to the noise of a step. A varying noise is not made a triangle."""
        rows, model = self.rows, ws.model

        def product(A: Matrix, B: Matrix) -> list[VectorRow]:
            return [rows.combination(factors, [*map(rows.row, B)]) for factors in A]

        if not ws.varies.noise:
            return [*map(rows.row, ws.Q)]
        found = product(model.Q, model.Gt) if ws.noises else [*map(rows.row, model.Q)]
        return found + (product(model.C, model.Bt) if ws.noisy_controls else [])

    def _reflect(self, stack: list[VectorRow], k: int) -> tuple[VectorRow, list[VectorRow], Symbol]:
        """Clear column k in all rows but the first. Returns it, the others, and 1 / its pivot².

        With s = ±‖a‖ and g = Σ aᵢ rᵢ over the others, each loses aᵢ (r₀ / s + g / (s² + s a₀)).
        Since 1 / (s² + s a₀) = (1 − a₀ / s) / (s² − a₀²), no division waits for the square root.
        """
        rows, (top, *others) = self.rows, stack
        lead, *entries = (rows.spread(row.strips, k) for row in stack)
        squares = [a * a for a in reversed(entries)]
        square = total([*squares, lead * lead], self.zero)
        root, signed_inverse = square.sqrt(), self.one.copysign(lead) / square
        g = rows.combination(entries, others)
        part = rows.scaled(1 / (total(squares, self.zero) + self.tiny), g)
        of_top = rows.scaled(root, rows.scaled(signed_inverse, top))
        step = rows.plus(of_top, 1 - root * (lead * signed_inverse), part)
        left = [
            rows.within(rows.plus(row, -a, step).strips, step.nonzero - {k})
            for a, row in zip(entries, others, strict=True)
        ]
        finished = rows.scaled(root * signed_inverse, rows.plus(g, lead, top))
        return finished, left, abs(signed_inverse)

    def predict(self, ws: Struct, target: Struct, source: Struct) -> int:
        """Triangularise [S Fᵀ; Q½], reflecting only the rows that have an entry in each column."""
        assign(target, source)
        propagate(ws, target.x, source.x)
        fill(target.S, self.zero)
        stack, inverses = self._times_F(ws, source.S) + self._noise(ws), self.zero
        for k in self.order:
            involved = [row for row in stack if k in row.nonzero]
            stack = [row for row in stack if k not in row.nonzero]
            if not involved:
                continue
            finished = involved[0]
            if len(involved) > 1:
                finished, left, inverse = self._reflect(involved, k)
                stack, inverses = stack + left, inverses + inverse
            self._put(target.S, k, self.rows.cleared(finished))
        self.graph.assume_at_most(inverses * self.limit["smallest_square"], self.one)
        return SOUND

    # The update.

    def _rotations(self, ws: Struct, S: list[VectorRow]) -> tuple[list[_Rotation], list[Symbol]]:
        """Make Re, and find what each measurement does to the rows, and their last weights.

        All but Re have a lane for each row. `seen` is the columns of S Hᵀ.
        """
        rows, Re, smallest = self.rows, ws.work.left, self.limit["smallest_square"]
        columns = [rows.column(S, j) for j in range(self.n)]
        seen = [rows.combination(h, columns).strips for h in ws.H]
        weights, rotations = [self.one] * len(seen[0]), []
        fill(first_rows(Re, ws.m), self.zero)
        for j, noise in enumerate(ws.R):
            self.graph.assume_at_most(smallest, noise[j] * noise[j])
            weighted = _times(weights, seen[j])
            squares = _times(weighted, seen[j])
            before, after, variance = rows.running_sums(noise[j] * noise[j], squares, len(S))
            shares, Re[j, j] = _over(seen[j], before), variance.sqrt()
            for k in range(j + 1, ws.m):
                products = _times(weighted, seen[k])
                earlier, _, covariance = rows.running_sums(noise[j] * noise[k], products, len(S))
                seen[k] = [*map(operator.sub, seen[k], _times(shares, earlier))]
                Re[j, k] = covariance * (1 / Re[j, j])
            weights = _times(weights, _over(before, after))
            rotations.append(_Rotation(rows.stored(weighted), rows.stored(shares)))
        for weight in weights:
            self.graph.assume_at_most(smallest, weight)
        return rotations, weights

    def update(self, ws: Struct, target: Struct, source: Struct) -> int:
        """Turn [S Hᵀ, S; R½, 0] into [Re, G; 0, S⁺], by rotating each row of R½ up through S.

        The sizes of those rotations are running sums, so they fill vectors. Each row of S has a
        weight for its square, whose root is taken once at the end.
        """
        rows, work = self.rows, ws.work
        assign(target, source)
        innovate(ws, source.x)
        read = [j for j in range(self.n) if not all(h.is_constant(0) for h in ws.H[:, j])]
        last = max(map(self.order.index, read), default=0)
        states = self.order[last::-1]  # of the rows that H sees, the shortest first
        S = [rows.row(source.S[k]) for k in states]
        rotations, weights = self._rotations(ws, S)
        roots, gains = [w.sqrt() for w in weights], [rows.row([self.zero] * self.n)] * ws.m
        for i, (k, row) in enumerate(zip(states, S, strict=True)):
            turned = row
            for j, (weighted, shares) in enumerate(rotations):
                turned, gains[j] = (
                    rows.plus(turned, -rows.number(shares, i), gains[j]),
                    rows.plus(gains[j], rows.number(weighted, i), turned),
                )
            self._put(target.S, k, rows.scaled(rows.number(roots, i), turned))
        cause, x = whiten(ws, work, first_rows(work.left, ws.m)), rows.row(source.x[0])
        for j, gain in enumerate(gains):
            self._put(work.right, j, G := rows.scaled(1 / work.left[j, j], gain))
            x = rows.plus(x, work.w[0, j], G)
        self._put(target.x, 0, x)
        return cause

    # The form.

    def _squares(self, S: Matrix) -> VectorRow:
        strips = zip(*(self.rows.row(row).strips for row in S), strict=True)
        sums = [total((a * a for a in column), self.zero) for column in strips]
        return VectorRow(sums, frozenset(range(self.n)))

    def variances(self, ws: Struct, row: Matrix, state: Struct) -> None:
        self._put(row, 0, self._squares(state.S))

    def check(self, ws: Struct, state: Struct) -> int:
        """A variance up to `largest_square` is within the general bounds, and lost nothing."""
        for vector in self.rows.cleared(self._squares(state.S)).strips:
            self.graph.assume_at_most(vector, self.limit["largest_square"])
        for vector in self.rows.cleared(self.rows.row(state.x[0])).strips:
            self.graph.assume_at_most(abs(vector), self.limit["largest"])
        return SOUND

"""Thornton's and Bierman's loops along rows."""

from collections.abc import Sequence
from functools import partial

from ..._jit.numbers import CONSTANTS
from ..._jit.vectors import Code, Index, Rows, Strip, Value, generator
from .tiles import UNROLL, clear_before, panels_between, store_tile


def _gram_schmidt(code: Code, U: Rows, D: Rows, A: Rows, weights: Rows) -> None:
    n = U.rows
    unroll, short = n * n * len(A.strips) <= UNROLL, n <= 16
    tiny = float(CONSTANTS["smallest_square"](code.limits))

    def products(k: Index, strips: Sequence[Strip]) -> list[Value]:
        """The weighted products of column k with those of some strips."""

        def add(i: Index, sums: list[Value], weighted: bool) -> list[Value]:
            pairs = zip(sums, strips, strict=True)
            if weighted and unroll:  # in registers, the row is at hand sooner than its entry
                return [s.plus_product(A[i, k], A.load(i, at) * weights[0, i]) for s, at in pairs]
            factor = A[i, k] * weights[0, i] if weighted else A[i, k]
            return [s.plus_product(factor, A.load(i, at)) for s, at in pairs]

        def add_two(i: Index, sums: list[Value]) -> list[Value]:
            return add(i, sums[: len(strips)], True) + add(i + 1, sums[len(strips) :], True)

        # Three sums side by side hide the latency of the additions. Adding −0 costs nothing.
        zeros = [code.constant(-0.0, strip.width) for strip in strips]
        noise = code.fold(n, k + n + 1, zeros, partial(add, weighted=False), unroll=unroll)
        pairs = code.fold(0, n - 1, zeros * 2, add_two, step=2, unroll=short)
        noise = add(n - 1, noise, True) if n % 2 else noise
        return [pairs[s] + pairs[s + len(strips)] + noise[s] for s in range(len(strips))]

    def project(k: Index, strips: Sequence[Strip], sums: list[Value], pivot: Value) -> list[Value]:
        """Take column k out of those of some strips, and return their part of row k of U."""
        row = [total / pivot for total in sums]
        row = code.unless(pivot > tiny, row, lambda: [total * 0 for total in sums])

        def reduce(i: Index) -> None:
            factor, pairs = A[i, k], zip(strips, row, strict=True)
            store_tile(A, [i], strips, [[A.load(i, s).minus_product(factor, r) for s, r in pairs]])

        if not (isinstance(k, int) and k == n - 1):
            code.each(0, n, reduce, unroll=short)
            code.each(n, k + n + 1, reduce, unroll=unroll)
        return row

    def column(k: Index, strips: Sequence[Strip], beyond: bool) -> None:
        """Column k lies in the first of `strips`. Those `beyond` them go in passes of their own."""
        home = strips[0]
        lane, sums = k - home.start, products(k, strips)
        D[0, k] = pivot = sums[0].lane(lane)

        def panel(others: list[Strip]) -> None:
            store_tile(U, [k], others, [project(k, others, products(k, others), pivot)])

        if beyond:
            panels_between(code, home.start + code.lanes, n, (4, 2, 1), panel)
            if n % code.lanes:
                panel(A.strips[-1:])
        first, *rest = project(k, strips, sums, pivot)
        numbers = code.lane_numbers(home.width)
        unit = code.constant(1, home.width).where(numbers.compare("==", lane), 0)
        clear_before(code, U, k, home)
        store_tile(U, [k], strips, [[first.where(numbers > lane, unit), *rest]])

    # The first strips have more to their right than the registers hold, and share one loop.
    crowded = max(0, len(A.strips) - code.registers // 4)
    code.each(
        0, crowded * code.lanes, lambda k: column(k, [code.whole_strip(k & -code.lanes)], True)
    )
    for number, strip in list(enumerate(A.strips))[crowded:]:
        body = partial(column, strips=A.strips[number:], beyond=False)
        code.each(strip.start, strip.start + strip.used, body, unroll=unroll)


def _bierman(
    code: Code, U: Rows, D: Rows, UHt: Rows, G: Rows, HG: Rows, pivots: Rows, variances: Rows
) -> None:
    n, m = UHt.rows, UHt.columns
    unroll = n * m * len(U.strips) <= UNROLL // 4

    def measurement(k: Index) -> None:
        last = isinstance(k, int) and k == m - 1
        pieces = [(U, strip) for strip in U.strips] + [(UHt, s) for s in UHt.strips if not last]

        # D may live in one register, where a read would wait for the division in the row before.
        weights = [D[0, i] for i in range(n)] if n <= 16 else []

        def one_row(count: Index, state: list[Value]) -> list[Value]:
            i, (before, inverse, *gains) = n - 1 - count, state
            seen, weight = UHt[i, k], weights[i] if weights and isinstance(i, int) else D[0, i]
            weighted = weight * seen
            after = before.plus_product(weighted, seen)
            step, inverse = seen * inverse, (1 / after).where(after > 0, 0)
            D[0, i] = (weight * (before * inverse)).where(after > 0, weight)
            for j, (matrix, strip) in enumerate(pieces):
                if matrix is U and isinstance(i, int) and i >= strip.start + strip.used:
                    continue  # left of the diagonal
                old = matrix.load(i, strip)
                matrix.store(i, strip, old.minus_product(step, gains[j]))
                gains[j] = gains[j].plus_product(weighted, old)
            return [after, inverse, *gains]

        zeros = [code.constant(0, strip.width) for _, strip in pieces]
        state = [variances[0, k], code.constant(0), *zeros]
        pivots[0, k], inverse, *gains = code.fold(0, n, state, one_row, unroll=n <= 16)
        for (matrix, strip), gain in zip(pieces, gains, strict=True):
            (G if matrix is U else HG).store(k, strip, gain * inverse)

    code.each(0, m, measurement, unroll=unroll)


weighted_gram_schmidt = generator(_gram_schmidt, along_rows=[0, 2])
bierman = generator(_bierman, along_rows=[0, 2, 3, 4])

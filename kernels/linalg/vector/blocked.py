"""Householder reflections in blocks, for matrices too wide to be reflected one column at a time.

The columns of one strip are cleared first, which gives the vectors v of reflections I − β v vᵀ.
Two passes then apply them all to any other strip B. The first forms each w = vᵀ B. With
y = β w − Σ β (v · v′) y′, summed over the reflections before, the second subtracts Σ v y.
"""

from collections.abc import Callable
from functools import partial

from ..._jit.numbers import CONSTANTS
from ..._jit.vectors import Code, Exit, Index, Rows, Strip, Value
from .tiles import clear_before, panels, panels_between

_WAYS = 4  # partial sums, which hide the latency of additions


class _Reflections:
    """The reflections of the strip from column k, which involve the rows from k to `stop`."""

    def __init__(self, code: Code, A: Rows, k: Index, stop: Index) -> None:
        self.code, self.A, self.k, self.stop = code, A.from_memory(), k, stop
        self.home = code.whole_strip(k)
        self.triangle: list[Value] = []  # the finished rows of the strip
        self.weights: list[tuple[Value, Value, Value]] = []  # β, β v · v′, and whether it is made

    def _below(self, lane: int, step: Value | None) -> Value:
        """Finish the last reflection in the rows below the block, and sum them for this one."""
        code, A, k, home = self.code, self.A, self.k, self.home

        def rows(i: Index, sums: list[Value], ways: int) -> list[Value]:
            for w in range(ways):
                row = A.load(i + w, home)
                if step:
                    row = row.minus_product(A[i + w, k + (lane - 1)], step)
                    A.store(i + w, home, row)
                sums = [*sums[1:], sums[0].plus_product(row.lane(lane), row)]
            return sums

        start = code.index(k + code.lanes)
        middle, sums = start + ((code.index(self.stop) - start) & -_WAYS), [self._zero] * _WAYS
        sums = code.fold(start, middle, sums, partial(rows, ways=_WAYS), step=_WAYS)
        sums = code.fold(middle, self.stop, sums, partial(rows, ways=1))
        return (sums[0] + sums[1]) + (sums[2] + sums[3])

    @property
    def _zero(self) -> Value:
        return self.code.constant(0, self.code.lanes)

    def clear_columns(self) -> Value:
        """Leave the vectors v in the strip, and return how many columns needed no scaling."""
        code, A, k, home = self.code, self.A, self.k, self.home
        low, high = (float(CONSTANTS[f"{e}_square"](code.limits)) for e in ("smallest", "largest"))
        top, numbers = (
            [A.load(k + i, home) for i in range(code.lanes)],
            code.lane_numbers(home.width),
        )
        fine, done, step = code.true(), code.index(0), None
        for lane in range(code.lanes):
            sums, row = self._below(lane, step), top[lane]
            for other in top[lane:]:
                sums = sums.plus_product(other.lane(lane), other)
            square, pivot = sums.lane(lane), row.lane(lane)
            fine &= (square >= low) & (square <= high)
            done += code.index(1).where(fine, 0)
            root = square.apply("sqrt")
            norm, beta = root.apply("copysign", pivot), 1 / square.plus_product(root, abs(pivot))
            products = (sums.plus_product(norm, row) * beta).where(fine, 0)
            step, lead = products.where(numbers > lane, 0), (pivot + norm).where(fine, 0)
            at_pivot, nothing = numbers.compare("==", lane), self._zero
            finished = (nothing - norm).where(at_pivot, 0)
            finished = row.minus_product(lead, step).where(numbers > lane, finished)
            self.triangle.append(finished.where(fine, row))
            self.weights.append((beta, products, fine))
            A.store(k + lane, home, row.where(numbers < lane, (nothing + lead).where(at_pivot, 0)))
            top[lane + 1 :] = [
                later.minus_product(later.lane(lane), step) for later in top[lane + 1 :]
            ]
        return done

    def apply(self, B: Rows, strips: list[Strip]) -> None:
        code, A, k, across = self.code, self.A, self.k, len(strips)

        def add(i: Index, sums: list[Value]) -> list[Value]:
            row = [B.load(i, strip) for strip in strips]
            factors = [A[i, k + lane] for lane in range(code.lanes)]
            return [
                s.plus_product(factors[j // across], row[j % across]) for j, s in enumerate(sums)
            ]

        zeros = [code.constant(0, strip.width) for strip in strips] * code.lanes
        w, y = code.fold(k, self.stop, zeros, add), list[Value]()
        for lane, (beta, products, fine) in enumerate(self.weights):
            for j in range(across):
                total = w[lane * across + j] * beta
                for before in range(lane):
                    total = total.minus_product(products.lane(before), y[before * across + j])
                y.append(total.where(fine, 0))

        def subtract(i: Index) -> None:
            row = [B.load(i, strip) for strip in strips]
            for lane in range(code.lanes):
                factor = A[i, k + lane]
                row = [b.minus_product(factor, y[lane * across + j]) for j, b in enumerate(row)]
            for strip, vector in zip(strips, row, strict=True):
                B.store(i, strip, vector)

        code.each(k, self.stop, subtract)

    def finish(self) -> None:
        for lane, row in enumerate(self.triangle):
            self.A.store(self.k + lane, self.home, row)
            clear_before(self.code, self.A, self.k + lane, self.home)


def reflect_blocks(code: Code, A: Rows, carried: Rows, band: int, count: int, unless: Exit) -> None:
    """Clear the columns of the first `count` strips. Leave at one that needs scaling."""
    lanes, whole = code.lanes, A.columns - A.columns % code.lanes
    most = min(4, max(1, (code.registers - 1) // (lanes + 1)))

    def block(k: Index) -> None:
        reach = code.index(k) + (lanes + band)
        reflections = _Reflections(code, A, k, reach.where(reach < A.rows, A.rows))
        done = reflections.clear_columns()
        on_A: Callable[[list[Strip]], None] = partial(reflections.apply, A)
        panels_between(code, k + lanes, whole, sorted({most, min(most, 2), 1})[::-1], on_A)
        panels(code, A.strips[whole // lanes :], most, on_A)
        panels(code, carried.strips, most, partial(reflections.apply, carried))
        reflections.finish()
        unless(done.compare("==", lanes), done + k)

    code.each(0, count * lanes, block, step=lanes)

"""Householder reflections of a matrix that fits the registers, where only latency counts.

With s = ±‖a‖ and g = Σ aᵢ rᵢ over the rows below the pivot's, each of those loses
aᵢ (r₀ / s + g / (s² + s a₀)). That would wait for a square root and then for a division. But
1 / (s² + s a₀) = (1 − a₀ / s) / (s² − a₀²), so both divisions can run beside the root. What
cancels in 1 − a₀ / s leaves the reflection orthogonal to within roundoff.
"""

from collections.abc import Sequence

from ..._jit.numbers import CONSTANTS
from ..._jit.vectors import Code, Exit, Rows, Value
from .tiles import clear_before

_MOST_VECTORS = 18  # in the rows of one reflection


def is_small(A: Rows, carried: Rows, band: int) -> bool:
    return min(band + 1, A.rows) * (len(A.strips) + len(carried.strips)) <= _MOST_VECTORS


def _dot(first: Sequence[Value], second: Sequence[Value]) -> Value:
    """A sum of products, two by two and then in a tree."""
    sums: list[Value] = []
    for i, (a, b) in enumerate(zip(first, second, strict=True)):
        sums.append(sums.pop().plus_product(a, b) if i % 2 else a * b)
    while len(sums) > 1:
        sums = [*sums[2:], sums[0] + sums[1]]
    return sums[0]


def reflect_small(code: Code, A: Rows, carried: Rows, band: int, k: int, unless: Exit) -> None:
    """Clear column k of A, or leave if it needs scaling."""
    own, lane = A.strips[k // code.lanes :], k % code.lanes
    pieces = [(A, strip) for strip in own] + [(carried, strip) for strip in carried.strips]
    home, width = own[0], max(strip.width for _, strip in pieces)
    below = range(k + 1, min(k + band + 1, A.rows))
    # Without the fence, LLVM would work on single numbers, and spread each result again.
    column = [
        A.load(i, home).shuffle([lane] * width).apply("arithmetic.fence") for i in (k, *below)
    ]
    upwards = column[::-1]
    square = _dot(upwards, upwards)
    low, high = (float(CONSTANTS[f"{e}_square"](code.limits)) for e in ("smallest", "largest"))
    unless((square.lane(0) >= low) & (square.lane(0) <= high), k)
    root = square.apply("sqrt")
    signed_inverse = code.constant(1).apply("copysign", column[0]) / square
    factors = (
        root.apply("copysign", -column[0]),
        root * signed_inverse,  # 1 / s
        code.constant(1).minus_product(root, column[0] * signed_inverse),  # 1 − a₀ / s
        1 / (_dot(upwards[:-1], upwards[:-1]) + float(code.limits.tiny)),  # 1 / (s² − a₀²)
    )
    numbers = code.lane_numbers(home.width)
    for matrix, strip in pieces:
        pivot, over_norm, rest, over_others, lead, *entries = (
            vector.shuffle(range(strip.width)) for vector in (*factors, *column)
        )
        top, rows = matrix.load(k, strip), [matrix.load(i, strip) for i in below]
        g = _dot(entries, rows)
        finished, part = -g.plus_product(lead, top) * over_norm, g * over_others
        if matrix is A and strip is home:
            diagonal = pivot.where(numbers.compare("==", lane), 0)
            if k == A.columns - 1:
                A.store(k, home, diagonal)
                continue
            A.store(k, home, finished.where(numbers > lane, diagonal))
            # The next column waits for these, so the factors that come last are applied last.
            for i, a, row in zip(below, entries, rows, strict=True):
                less_top = row.minus_product(a * top, over_norm)
                A.store(i, home, less_top.minus_product(a * part, rest))
        else:
            matrix.store(k, strip, finished)
            step = (top * over_norm).plus_product(part, rest)
            for i, a, row in zip(below, entries, rows, strict=True):
                matrix.store(i, strip, row.minus_product(a, step))
    clear_before(code, A, k, home)

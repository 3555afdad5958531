"""Jacobi sweeps with one pair of rows in each lane, in Brent and Luk's round-robin order.

The rows are transposed into two halves. Inner products and rotations then run down the lanes,
and one chain of square roots and divisions serves all the pairs of a round.
"""

from numba import types

from ..._jit.kernel import Specialiser
from ..._jit.numbers import CONSTANTS
from ..._jit.vectors import Code, Index, Rows, Strip, Value, generator
from .elementwise import copy_transposed
from .tiles import store_tile


def _rotation(code: Code, n: int, alpha: Value, beta: Value, gamma: Value) -> list[Value]:
    """The cosines and sines, and a mask of the pairs that call for no further sweep."""
    epsilon, tiny = float(code.limits.eps), float(CONSTANTS["smallest_square"](code.limits))
    gap, twice = alpha - beta, gamma + gamma
    unit = 1 / (abs(gap) + abs(twice))
    overlap, room = gamma * unit * gamma, alpha * unit * beta * epsilon
    wanted = (alpha > tiny) & (beta > tiny) & (overlap > room * (n * n * epsilon))
    gap, twice = gap * unit, twice * unit
    radius = (gap * gap).plus_product(twice, twice).apply("sqrt")
    adjacent = abs(gap) + radius
    normaliser = 1 / ((radius + radius) * adjacent).apply("sqrt")
    sine = (twice * normaliser.apply("copysign", gap)).where(wanted, 0)
    settled = (overlap.where(wanted, 0) <= room.where(wanted, 0)) & (sine * sine <= epsilon)
    return [(adjacent * normaliser).where(wanted, 1), sine, settled]


def _next_round(code: Code, halves: list[list[Value]], half: Rows) -> list[list[Value]]:
    """The first row stays, and all others move one place around the ring.

    The ring passes from strip to strip within a lane, so that most vectors move as they are.
    """
    h = half.columns
    if h == 1:
        return halves
    order = sorted(range(h), key=lambda j: j % code.lanes)
    ring = [*((0, j) for j in order[1:]), *((1, j) for j in reversed(order))]
    before = {(0, 0): (0, 0), **{place: ring[i - 1] for i, place in enumerate(ring)}}
    sources = [[before[side, j] for j in range(h)] for side in range(2)]

    def gather(wanted: list[tuple[int, int]], width: int) -> Value:
        vector = code.constant(0, width)
        for side, number in dict.fromkeys((side, j // code.lanes) for side, j in wanted):
            picks = [
                j % code.lanes if (s, j // code.lanes) == (side, number) else None
                for s, j in wanted
            ]
            picks += [None] * (width - len(picks))
            merge = [i + width * (pick is not None) for i, pick in enumerate(picks)]
            vector = vector.shuffle(merge, halves[side][number].shuffle(picks))
        return vector

    lanes = code.lanes
    return [
        [
            gather(side[i * lanes : (i + 1) * lanes], strip.width)
            for i, strip in enumerate(half.strips)
        ]
        for side in sources
    ]


def _orthogonalise(code: Code, W: Rows, first: Rows, second: Rows, limit: int) -> Value:
    n, h, strips = W.rows, first.columns, first.strips
    if n == 1:
        return code.true()
    unroll = W.columns * len(strips) <= 8
    zeros = [code.constant(0, strip.width) for strip in strips]
    parts = [(first, W.part(0, h)), (second, W.part(h, n - h))]
    for half, rows in parts:
        copy_transposed(code, half.narrowed(rows.rows), rows.T)
    if n % 2:  # the odd row's partner is a row of zeros
        code.each(0, W.columns, lambda i: second.__setitem__((i, h - 1), code.constant(0)))

    def load(i: Index, some: list[Strip] = strips) -> list[list[Value]]:
        return [[half.load(i, strip) for strip in some] for half in (first, second)]

    def products(halves: list[list[Value]], sums: list[Value]) -> list[Value]:
        factors = [pair for a, b in zip(*halves, strict=True) for pair in ((a, a), (b, b), (a, b))]
        return [total.plus_product(*pair) for total, pair in zip(sums, factors, strict=True)]

    no_sums = [zero for zero in zeros for _ in range(3)]
    # A strip needs three registers for its sums, and two more while it is rotated.
    together = code.registers // 5

    def sums_of(start: int) -> list[Value]:
        some, sums = strips[start : start + together], no_sums[3 * start : 3 * (start + together)]
        return code.fold(0, n, sums, lambda i, s: products(load(i, some), s), unroll=unroll)

    def all_sums() -> list[Value]:
        return [total for start in range(0, len(strips), together) for total in sums_of(start)]

    def one_round(_: Index, state: list[Value]) -> list[Value]:
        settled, *sums = state
        turns = [_rotation(code, n, *sums[3 * s : 3 * s + 3]) for s in range(len(strips))]

        def rotate(i: Index) -> list[list[Value]]:
            pairs = list(zip(*load(i), turns, strict=True))
            halves = [
                [(a * c).plus_product(b, s) for a, b, (c, s, _) in pairs],
                [(b * c).minus_product(a, s) for a, b, (c, s, _) in pairs],
            ]
            halves = _next_round(code, halves, first)
            for half, vectors in zip((first, second), halves, strict=True):
                store_tile(half, [i], strips, [vectors])
            return halves

        if len(strips) <= together:
            sums = code.fold(0, n, no_sums, lambda i, s: products(rotate(i), s), unroll=unroll)
            code.each(n, W.columns, rotate, unroll=unroll)
        else:
            code.each(0, W.columns, rotate)
            sums = all_sums()
        for strip, (_, _, mask) in zip(strips, turns, strict=True):
            settled &= mask.every(strip.used)
        return [settled, *sums]

    with code.early_exits() as (unless, outcome):

        def sweep(_: Index, sums: list[Value]) -> list[Value]:
            settled, *sums = code.fold(0, 2 * h - 1, [code.true(), *sums], one_round)
            unless(settled.compare("==", 0), 1)
            return sums

        code.fold(0, limit, all_sums(), sweep)
        unless(None, 0)
    for half, rows in parts:
        copy_transposed(code, rows, half.narrowed(rows.rows).T)
    return outcome[0] > 0


def orthogonalise(limit: int) -> Specialiser:
    return generator(_orthogonalise, along_rows=[0, 1, 2], returns=types.boolean, limit=limit)


def _divide_by_squares(code: Code, Z: Rows, squares: Rows, W: Rows) -> Value:
    tiny = float(CONSTANTS["smallest_square"](code.limits))

    def row(i: Index, state: list[Value]) -> list[Value]:
        vectors = [W.load(i, strip) for strip in W.strips]
        parts = [(v * v).total(strip.used) for v, strip in zip(vectors, W.strips, strict=True)]
        squares[0, i] = square = sum(parts[1:], parts[0])
        inverse = (1 / square).where(square > tiny, 0)
        store_tile(Z, [i], W.strips, [[vector * inverse for vector in vectors]])
        return [state[0] & (square > tiny)]

    return code.fold(0, W.rows, [code.true()], row)[0]


divide_by_squares = generator(_divide_by_squares, along_rows=[0, 2], returns=types.boolean)

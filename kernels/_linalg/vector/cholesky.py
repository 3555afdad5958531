"""LDLᵀ by blocks of rows: eliminate the square on the diagonal, then solve for the rest."""

from math import inf

from numba import types

from ..._compiler.kernel import Specialiser
from ..._compiler.vectors import Code, Index, Rows, Strip, Value, generator
from .substitution import solve_tile
from .tiles import UNROLL, accumulate, load_tile, panels, tile_shape


def _ldl(
    code: Code, V: Rows, U: Rows, A: Rows, tolerance: Value, semidefinite: bool
) -> Value | None:
    sound = code.true()

    def block(number: int, strip: Strip) -> None:
        nonlocal sound
        start = number * code.lanes
        rows: list[Index] = list(range(start, start + strip.used))
        unroll = strip.used * start <= UNROLL // 2
        square = load_tile(A, rows, [strip])
        square = accumulate(code, square, -1, V.T, U, rows, [strip], (0, start), unroll)
        vectors = [vector for (vector,) in square]
        for i, k in enumerate(rows):
            pivot = vectors[i].lane(i)
            large = pivot > tolerance * A[k, k]
            sound &= large
            V[k, k] = pivot = pivot.where(large, inf) if semidefinite else pivot
            normalised = vectors[i] / pivot
            U.store(k, strip, normalised)
            for j in range(i + 1, strip.used):
                V[k, rows[j]] = multiplier = vectors[j].lane(i)
                vectors[j] = vectors[j].minus_product(multiplier, normalised)
        right = A.strips[number + 1 :]
        across = min(tile_shape(code, strip.used, len(right))[1], code.registers // (strip.used + 2))
        panels(code, right, across, lambda strips: solve_tile(code, U, V.T, A, V, rows, strips))

    for number, strip in enumerate(A.strips):
        block(number, strip)
    return None if semidefinite else sound


def ldl(semidefinite: bool) -> Specialiser:
    returns = types.none if semidefinite else types.boolean
    return generator(_ldl, along_rows=[0, 1, 2], returns=returns, semidefinite=semidefinite)

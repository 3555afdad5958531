"""LDLᵀ by blocks of rows: eliminate the square on the diagonal, then solve for the rest."""

from functools import partial
from math import inf

from numba import types

from ..._jit.kernel import Specialiser
from ..._jit.vectors import Code, Index, Rows, Strip, Value, generator
from .substitution import solve_tile
from .tiles import UNROLL, accumulate, load_tile, strips_between


def _ldl(
    code: Code, V: Rows, U: Rows, A: Rows, limit: Rows | Value, semidefinite: bool
) -> Value | None:
    def block(strip: Strip, sound: Value) -> Value:
        start = strip.start
        rows = [start + i for i in range(strip.used)]
        unroll = isinstance(start, int) and strip.used * start <= UNROLL // 2
        tile = accumulate(
            code, load_tile(A, rows, [strip]), -1, V.T, U, rows, [strip], (0, start), unroll
        )
        # Scalars spare a tiny square the broadcasts between one division and the next.
        scalar = strip.used <= 4
        square = [[v.lane(j) for j in range(strip.used)] if scalar else [v] for (v,) in tile]

        def at(i: int, j: int) -> Value:
            return square[i][j] if scalar else square[i][0].lane(j)

        for i, k in enumerate(rows):
            large = at(i, i) > (limit[0, k] if isinstance(limit, Rows) else limit * A[k, k])
            sound &= large
            pivot = at(i, i)
            if semidefinite:
                (pivot,) = code.unless(large, [pivot], lambda: [code.constant(inf)])
            normalised = [part / pivot for part in square[i]]
            if scalar:
                V[k, k] = pivot
                for j in range(i + 1, strip.used):
                    V[k, rows[j]], U[k, rows[j]] = square[i][j], normalised[j]
            else:
                V.store(k, strip, square[i][0])
                U.store(k, strip, normalised[0])
            if semidefinite and not scalar:
                V[k, k] = pivot
            for j in range(i + 1, strip.used):
                pairs = zip(square[j], normalised, strict=True)
                square[j] = [part.minus_product(at(i, j), above) for part, above in pairs]
        if strip.used == code.lanes:
            right = partial(solve_tile, code, U, V.T, A, V, rows)
            strips_between(code, start + code.lanes, A.columns, lambda other: right([other]))
        return sound

    def whole_block(start: Index, state: list[Value]) -> list[Value]:
        return [block(code.whole_strip(start), state[0])]

    whole = A.rows - A.rows % code.lanes
    (sound,) = code.fold(0, whole, [code.true()], whole_block, step=code.lanes)
    if whole < A.rows:
        sound = block(A.strips[-1], sound)
    return None if semidefinite else sound


def ldl(semidefinite: bool) -> Specialiser:
    returns, reals = (types.none, []) if semidefinite else (types.boolean, [3])
    return generator(
        _ldl, along_rows=[0, 1, 2], reals=reals, returns=returns, semidefinite=semidefinite
    )

"""The most multiply-adds that one core can do, measured on registers alone."""

import timeit
from functools import cache

import numba
from numba import types
from numba.extending import intrinsic

from nbkf.kernels._jit.vectors import Code, Value, register_file

CHAINS = 12  # independent sums, enough to hide the latency of two pipelines
TURNS = 10_000


@intrinsic
def _multiply_adds(context, start, factor):
    def emit(context, builder, signature, arguments):
        code = Code(builder, types.float64)
        first, factor = (Value(builder, number).broadcast(code.lanes) for number in arguments)
        sums = [first + k for k in range(CHAINS)]
        sums = code.fold(
            0, TURNS, sums, lambda _, old: [first.plus_product(s, factor) for s in old]
        )
        return sum(sums[1:], sums[0]).total(code.lanes).ir

    return types.float64(types.float64, types.float64), emit


@numba.njit
def _burn(start, factor):
    return _multiply_adds(start, factor)


@cache
def flops_per_nanosecond():
    """In float64, with a multiply-add as two."""
    lanes = register_file()[0] // 8
    assert _burn(1.0, 0.5) == 2 * CHAINS * lanes  # each sum tends to 1 + s / 2
    seconds = min(timeit.repeat(lambda: _burn(1.0, 0.5), number=1, repeat=20_000))
    return 2 * lanes * CHAINS * TURNS / seconds / 1e9

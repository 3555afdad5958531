"""A monotonic clock that compiled code can read."""

import ctypes
import sys
import time
from typing import Any

from llvmlite import binding, ir
from numba import types

from . import internals
from .elements import INDEX
from .kernel import Lowering, builtin

_INT = ir.IntType(32)
_BILLION = 10**9

if sys.platform == "win32":
    _counter = ctypes.windll.kernel32.QueryPerformanceCounter
    binding.add_symbol("nbkf_clock", ctypes.cast(_counter, ctypes.c_void_p).value)
    _rate = ctypes.windll.kernel32.QueryPerformanceFrequency
    binding.add_symbol("nbkf_clock_rate", ctypes.cast(_rate, ctypes.c_void_p).value)

    def _emit(context: Any, builder: Any, values: Any) -> Any:
        def ask(name: str) -> Any:
            answer = internals.stack_slot(builder, INDEX)
            kind = ir.FunctionType(_INT, [answer.type])
            builder.call(internals.declare_function(builder.module, kind, name), [answer])
            return builder.load(answer)

        ticks, rate = ask("nbkf_clock"), ask("nbkf_clock_rate")
        # Whole seconds are split off first, since ticks times a billion would overflow.
        seconds = builder.mul(builder.sdiv(ticks, rate), INDEX(_BILLION))
        rest = builder.sdiv(builder.mul(builder.srem(ticks, rate), INDEX(_BILLION)), rate)
        return builder.add(seconds, rest)

else:
    _gettime = ctypes.CDLL(None).clock_gettime
    binding.add_symbol("nbkf_clock", ctypes.cast(_gettime, ctypes.c_void_p).value)
    # macOS rounds CLOCK_MONOTONIC to microseconds, but not CLOCK_UPTIME_RAW.
    _CLOCK = getattr(time, "CLOCK_UPTIME_RAW", time.CLOCK_MONOTONIC)

    def _emit(context: Any, builder: Any, values: Any) -> Any:
        answer = internals.stack_slot(builder, ir.LiteralStructType([INDEX, INDEX]))
        kind = ir.FunctionType(_INT, [_INT, answer.type])
        gettime = internals.declare_function(builder.module, kind, "nbkf_clock")
        builder.call(gettime, [_INT(_CLOCK), answer])
        now = builder.load(answer)
        seconds = builder.mul(builder.extract_value(now, 0), INDEX(_BILLION))
        return builder.add(seconds, builder.extract_value(now, 1))


@builtin(lambda: Lowering(types.int64, _emit))
def nanoseconds() -> int:
    """The time on a monotonic clock."""
    return time.perf_counter_ns()

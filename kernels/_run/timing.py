"""The ring of step times."""

from .._jit.clock import nanoseconds
from .._jit.kernel import kernel
from .._jit.layout import INTEGER, Fields, Slot, Struct
from .._jit.numbers import larger

RING = 1 << 16


def timing_fields(timed: bool) -> Fields:
    counters = dict.fromkeys(
        ("count", "longest", "missed", "deadline", "waiting", "open", "extra"), INTEGER
    )
    return {**counters, "ring": Slot("integer", (1, RING if timed else 0))}


@kernel
def _close(timing: Struct) -> None:
    timing.ring[0, timing.count % RING] = timing.open
    timing.count += 1
    timing.longest = larger(timing.longest, timing.open)
    if timing.open > timing.deadline:
        timing.missed += 1
    timing.open = 0


@kernel
def start_clock(ws: Struct) -> int:
    return nanoseconds() if ws.timed else 0


@kernel
def _add(timing: Struct, elapsed: int, predicting: bool, updating: bool) -> None:
    """Count a prediction and the update after it as one step, whether in one call or two."""
    if predicting and timing.waiting:
        _close(timing)
    timing.open += elapsed
    timing.waiting = not updating
    if updating:
        _close(timing)


@kernel
def record(timing: Struct, started: int, predicting: bool, updating: bool) -> None:
    elapsed = nanoseconds() - started + timing.extra
    timing.extra = 0
    _add(timing, elapsed, predicting, updating)


def record_steps(ws: Struct, elapsed: int, predicting: bool, updating: bool, steps: int) -> None:
    """Record a call on a bank. The steps of a series get equal shares of its time."""
    for _ in range(steps):
        _add(ws.timing, elapsed // steps, predicting, updating)


def time_nothing(ws: Struct, steps: int) -> None:
    """Record steps that do nothing but read the clock."""
    for _ in range(steps):
        record(ws.timing, start_clock(ws), True, True)

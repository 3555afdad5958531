"""Reading the clock's ring and the flop accounts, which filters, tracks and banks have."""

from functools import cache
from time import perf_counter_ns
from typing import Any, NamedTuple

import numpy as np
from numba import types

from .._jit import entry
from .._jit.accounts import ACCOUNTS, HEADER, OTHER
from .._jit.layout import Layout, Matrix, Struct
from .._run.timing import RING, record_steps, time_nothing, timing_fields
from .._run.workspace import Workspace, handle_type


class Times(NamedTuple):
    samples: Matrix  # oldest first
    steps: int
    longest: int
    missed: int


def can_count() -> bool:
    return bool(entry.JIT)


class Metered:
    workspace: Workspace

    @property
    def _ws(self) -> Struct:
        return self.workspace._fields

    def start_meters(self, deadline_ns: int) -> None:
        for workspace in (self.workspace, *self.workspace._sensors):
            ws = workspace._fields
            ws.timing.deadline = deadline_ns
            ws.tally[...] = ws.accounts[...] = 0

    def add_time(self, nanoseconds: int) -> None:
        """Count time that Python spent on the arguments of the next call."""
        self._ws.timing.extra = nanoseconds

    def times(self) -> Times | None:
        if not self._ws.timed:
            return None
        timing = self._ws.timing
        count, ring = int(timing.count), timing.ring[0]
        samples = ring[:count] if count <= RING else np.roll(ring, -(count % RING))
        return Times(samples, count, int(timing.longest), int(timing.missed))

    def accounts(self) -> Matrix | None:
        """The counts for predict, update, likelihood, smooth and other, by kind of operation."""
        if not self._ws.counted:
            return None
        accounts: Matrix = self._ws.accounts.copy()
        for sensor in self.workspace._sensors:
            accounts += sensor._fields.accounts
        if not getattr(self.workspace._spec, "place", 0):  # the tally is shared
            accounts[OTHER] += self._ws.tally[0]
        return accounts


class _StopwatchSpec(NamedTuple):
    name: str = "stopwatch"

    def layout(self) -> Layout:
        fields = {**HEADER, "timed": True, "timing": timing_fields(True), **ACCOUNTS}
        return Layout(fields, "float64")


@cache
def _recorder(compiled: bool) -> Any:
    kind, count, flag = handle_type(_StopwatchSpec()).struct, types.int64, types.boolean
    return entry.entry_point(record_steps, kind, count, flag, flag, count)


def clock_time() -> float:
    """The nanoseconds that reading the clock adds to a step's time, as the processor runs now."""
    ws, count = Workspace(_StopwatchSpec()), 2000
    entry.entry_point(time_nothing, ws._type, types.int64)(ws._argument, count)
    samples = np.sort(ws._fields.timing.ring[0, :count])
    return float(samples[: count * 9 // 10].mean())  # a median would be a whole number of ticks


class Stopwatch(Metered):
    """A ring of times for the calls on a whole bank."""

    def __init__(self, deadline_ns: int, workspace: Workspace | None = None) -> None:
        self.deadline_ns, self.workspace = deadline_ns, workspace or Workspace(_StopwatchSpec())
        self.start_meters(deadline_ns)
        self._record, self._address = _recorder(entry.JIT), self.workspace._argument

    def __reduce__(self) -> tuple[Any, ...]:
        return Stopwatch, (self.deadline_ns, self.workspace)

    def stop(self, started: int, predicting: bool, updating: bool, steps: int = 1) -> None:
        """Record the time since `perf_counter_ns` gave `started`."""
        elapsed = perf_counter_ns() - started
        self._record(self._address, elapsed, predicting, updating, steps)

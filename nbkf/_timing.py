"""The report of a timed filter."""

from dataclasses import dataclass, field
from math import nan

import numpy as np

from ._arrays import Array, positive, snapshot
from .kernels._layout import Struct
from .kernels._timing import RING


@dataclass(frozen=True, eq=False)
class Timing:
    """Step times in nanoseconds, read from a monotonic clock inside the compiled step.

    `samples` holds the latest 65,536 steps, oldest first, and the percentiles describe those.
    `count`, `max_ns` and `missed` cover every step. With no steps, the percentiles are NaN.
    """

    samples: Array = field(repr=False)
    count: int
    median_ns: float
    p99_ns: float
    max_ns: int
    missed: int


def read_timing(timing: Struct) -> Timing:
    count = int(timing.count)
    ring = timing.ring[0]
    samples = snapshot(ring[:count] if count <= RING else np.roll(ring, -(count % RING)))
    median, p99 = np.percentile(samples, [50, 99]).tolist() if count else (nan, nan)
    return Timing(samples, count, median, p99, int(timing.longest), int(timing.missed))


def deadline_of(deadline_ns: float | None, timed: bool) -> int:
    never = 2**62
    if deadline_ns is None:
        return never
    if not timed:
        raise ValueError("deadline_ns needs timed=True")
    return int(min(positive("deadline_ns", deadline_ns, zero=True), never))

"""The reports of timed and of counted filters and tracks."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from math import nan
from types import MappingProxyType
from typing import Any, Self, TypeVar

import numpy as np

from .._checks.arrays import Array, flag, positive, snapshot
from ..kernels._host import Metered, can_count

Report = TypeVar("Report")
_NONE: Mapping[str, Any] = MappingProxyType({})


@dataclass(frozen=True, eq=False)
class Timing:
    """Step times in nanoseconds, read from a monotonic clock inside the compiled step.

    A step includes taking in its arguments. A `predict` and the `update` after it are one step.

    Attributes
    ----------
    samples : ndarray
        The latest 65,536 steps, oldest first.
    median_ns, p99_ns : float
        Percentiles of those, or NaN if there are none.
    count, max_ns, missed : int
        Of all steps: their number, the longest, and how many took longer than `deadline_ns`.
    sensors : dict of Timing
        The same for the updates of each of several sensors. A row of a series is one step.

    Examples
    --------
    >>> model = nbkf.Model(F=[[1, 0.1], [0, 1]], H=[1, 0], Q=[1e-4, 1e-2], R=0.25)
    >>> kf = nbkf.Filter(model, [0, 1], 1, "kf", timed=True)
    >>> kf.step(0.1)
    >>> kf.timing.count
    1
    """

    samples: Array = field(repr=False)
    count: int
    median_ns: float
    p99_ns: float
    max_ns: int
    missed: int
    sensors = _NONE  # no field, since programs may unpack the others


@dataclass(frozen=True)
class FlopCount:
    """Operations executed. A subtraction counts as an addition, and a fused one as two.

    Attributes
    ----------
    add, mul, div, sqrt : int
    elementary : int
        Calls of sin, exp and the like by a nonlinear model. They are not in `total`.

    Examples
    --------
    >>> nbkf.FlopCount(add=3, mul=4, div=1, sqrt=0).total
    8
    """

    add: int
    mul: int
    div: int
    sqrt: int
    elementary = 0  # no field, since programs may unpack the four

    @classmethod
    def _of(cls, counts: list[int], *parts: "FlopCount") -> Self:
        fields: list[Any] = [*counts[:4], *parts]
        count = cls(*fields)
        object.__setattr__(count, "elementary", counts[4])
        return count

    @property
    def total(self) -> int:
        """The sum of all four counts."""
        return self.add + self.mul + self.div + self.sqrt


@dataclass(frozen=True)
class Flops(FlopCount):
    """The operations spent on the estimate and its covariance, which are `predict` plus `update`.

    Attributes
    ----------
    predict, update : FlopCount
    likelihood, smooth, other : FlopCount
        Not in `total`: the likelihood, the smoother's backward pass, and the work of taking in
        matrices, intervals and missing z, and of forming x and P for reading.
    sensors : dict of Flops
        The share of each of several sensors.

    Examples
    --------
    >>> model = nbkf.Model(F=[[1, 0.1], [0, 1]], H=[1, 0], Q=[1e-4, 1e-2], R=0.25)
    >>> kf = nbkf.Filter(model, [0, 1], 1, "kf", counted=True)
    >>> kf.step(0.1)
    >>> kf.flops.update.div
    2
    """

    predict: FlopCount
    update: FlopCount
    likelihood: FlopCount
    smooth: FlopCount
    other: FlopCount
    sensors = _NONE


def read_timing(handle: Metered) -> Timing | None:
    times = handle.times()
    if times is None:
        return None
    median, p99 = np.percentile(times.samples, [50, 99]).tolist() if times.steps else (nan, nan)
    return Timing(snapshot(times.samples), times.steps, median, p99, times.longest, times.missed)


def by_sensor(read: Callable[[Metered], Report], checks: Any) -> Report:
    """A filter's report, with those of its sensors."""
    if report := read(checks.handle):
        sensors = {name: read(sensor.handle) for name, sensor in checks.parts.items()}
        object.__setattr__(report, "sensors", sensors)
    return report


def read_flops(handle: Metered) -> Flops | None:
    return flops_of(handle.accounts())


def flops_of(accounts: Array | None) -> Flops | None:
    if accounts is None:
        return None
    return Flops._of(accounts[:2].sum(axis=0).tolist(), *map(FlopCount._of, accounts.tolist()))


def deadline_of(deadline_ns: float | None, timed: bool) -> int:
    never = 2**62
    if deadline_ns is None:
        return never
    if not timed:
        raise ValueError("deadline_ns needs timed=True")
    return int(min(positive("deadline_ns", deadline_ns, zero=True), never))


def check_counted(counted: bool) -> bool:
    if flag("counted", counted) and not can_count():
        raise ValueError("counting needs the compiler, but NUMBA_DISABLE_JIT is set")
    return bool(counted)

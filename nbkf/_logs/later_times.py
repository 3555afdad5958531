"""Continuing a time column by its median step."""

import re
from collections.abc import Iterator
from contextlib import suppress
from decimal import Decimal
from itertools import count, pairwise, repeat
from statistics import median_low
from typing import Any

import numpy as np

from .cells import Numbers, is_number
from .dates import DAY, ISO, SECOND, DateFormat
from .times import Clock


def _step(times: Any) -> Any:
    """Raises ValueError if they never advance."""
    return median_low(b - a for a, b in pairwise(times) if b > a)


def _zone(reading: DateFormat, label: str) -> tuple[str, int]:
    """How to write the zone of a stamp, if it has one, and its nanoseconds ahead of UTC."""
    time = reading.parse(re.sub(r"([.,]\d{6})\d+", r"\1", label))
    if named := re.search(r"(?<=\d)(Z| ?UTC)$", label):
        return named[0], 0
    if (offset := time.utcoffset()) is None:
        return "", 0
    written = time.timetz().isoformat("seconds").removeprefix(f"{time:%H:%M:%S}")
    return written, int(offset.total_seconds()) * SECOND


def _dates(reading: DateFormat, labels: list[str]) -> Iterator[str]:
    """In ISO's spelling, and in the zone of the last. Monthly rows go on by months."""
    zone, offset = _zone(reading, labels[-1])
    ticks = [int(tick) + offset for tick in reading.nanoseconds(labels)]
    units = ("D", DAY), ("s", SECOND), ("ms", 10**6), ("us", 10**3), ("ns", 1)
    suitable = units[1:] if zone else units
    unit, size = next((name, size) for name, size in suitable if not any(t % size for t in ticks))
    dates = np.array([tick // size for tick in ticks], f"datetime64[{unit}]")
    step, months = _step(dates), dates.astype("datetime64[M]")
    for ahead in (0, 1):  # the day counts from the month's start, or from its end
        within = dates - (months + ahead)
        if (within == within[0]).all():
            first, stride = months[-1] + ahead, _step(months)
            return (f"{first + k * stride + within[0]}{zone}" for k in count(1))
    texts = (f"{dates[-1] + k * step}{zone}" for k in count(1))
    return (text.split("T")[-1] for text in texts) if reading.period else texts


def later_times(labels: list[str], time_format: str | None) -> Iterator[str]:
    """Those after these. They are empty, unless the labels are numbers or dates beyond doubt."""
    clock, readings = Clock("s", time_format, None), list[DateFormat]()
    with suppress(ValueError, IndexError):
        clock.advance(labels, Numbers("", None))
        readings = [reading for reading in clock.readings if reading]
        readings = [ISO] if ISO in readings else readings
    with suppress(ValueError, ArithmeticError):
        if len({tuple(reading.nanoseconds(labels)) for reading in readings}) == 1:
            return _dates(readings[0], labels)
        if not readings and all(map(is_number, labels)):
            numbers = [Decimal(label.replace(",", ".")) for label in labels]
            step = _step(numbers)
            return (str(numbers[-1] + k * step) for k in count(1))
    return repeat("")

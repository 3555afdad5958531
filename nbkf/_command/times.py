"""The steps between the cells of a time column, which hold numbers, dates or times of day.

A date such as 01/02/2024 has two readings. All are followed until the file rules them out, and
it is an error if those that remain give different steps.
"""

import re
from collections.abc import Callable
from datetime import datetime
from decimal import Decimal
from functools import partial

import numpy as np

from .._checks.arrays import Array
from .cells import Numbers, is_number, shown

Reading = Callable[[str], Decimal | datetime]
Step = dict[Reading, float]

_DATES = [
    "%Y-%m-%d",
    "%Y/%m/%d",
    "%Y.%m.%d",
    "%Y-%m",
    "%d %b %Y",
    "%d-%b-%Y",
    "%d-%b-%y",
    "%d %B %Y",
]
_DATES += ["%b %d, %Y", "%B %d, %Y", "%b %d %Y", "%B %d %Y", "%d.%m.%Y", "%d.%m.%y"]
_DATES += [f"%{a}{s}%{b}{s}%{y}" for a, b in ("dm", "md") for s in "/-" for y in "Yy"]
_TIMES = ["%H:%M", "%H:%M:%S", "%H:%M:%S.%f", "%I:%M %p", "%I:%M:%S %p", "%I:%M:%S.%f %p"]
_TIME_OF_DAY = re.compile(r"(?:^|,? +|T)(\d{1,2}:\d\d.*)$")


def _iso(cell: str) -> datetime:
    return datetime.fromisoformat(re.sub(r" ?UTC$", "Z", cell))


def _time_of_day(text: str) -> datetime:
    for pattern in _TIMES:
        try:
            return datetime.strptime(text.replace(",", "."), pattern)
        except ValueError:
            continue
    raise ValueError(text)


def _date(pattern: str, cell: str) -> datetime:
    """A date, with or without a time. The empty pattern reads a time alone."""
    found = _TIME_OF_DAY.search(cell)
    day = datetime.strptime(cell[: found.start()] if found else cell, pattern)
    return datetime.combine(day, _time_of_day(found[1]).time()) if found else day


class Clock:
    def __init__(self, numbers: Numbers, seconds: float, time_format: str | None) -> None:
        self._numbers, self._seconds = numbers, seconds
        self._readings: list[Reading] = [
            self._number,
            _iso,
            *(partial(_date, p) for p in [*_DATES, ""]),
        ]
        if time_format:
            self._readings = [lambda cell: datetime.strptime(cell, time_format)]
        self._last: dict[Reading, Decimal | datetime] = {}

    def _number(self, cell: str) -> Decimal:
        """Decimals subtract exactly, so that equal steps stay equal after a large start."""
        if not is_number(cell):
            raise ValueError(cell)
        return Decimal(cell.replace(",", "."))

    def advance(self, cell: str) -> Step:
        """The time since the row before, by each reading. The first row's is zero."""
        step, backwards = {}, False
        if self._number in self._readings and is_number(cell):
            self._numbers.read(cell)
            if not self._last and not re.fullmatch(r"(19|20)\d{6}", cell):
                self._readings = [self._number]  # only the likes of 20240131 could be a date
        elif not cell:
            raise ValueError("the time is missing")
        for reading in self._readings:
            try:
                time = reading(cell)
                interval = self._between(self._last.get(reading, time), time)
            except (ValueError, TypeError, ArithmeticError, re.error):
                continue
            backwards |= interval < 0
            if interval >= 0:
                step[reading], self._last[reading] = interval, time
        if backwards and not step:
            raise ValueError(f"the time {shown(cell)} is earlier than that of the row before")
        if not step:
            like = (
                "is not written like the times before it"
                if self._last
                else "is no number, date or time"
            )
            raise ValueError(f"{shown(cell)} {like}; --time-format can describe it")
        self._readings = list(step)
        return step

    def _between(self, earlier: Decimal | datetime, later: Decimal | datetime) -> float:
        if isinstance(earlier, datetime) and isinstance(later, datetime):
            return (later - earlier).total_seconds() / self._seconds
        assert isinstance(earlier, Decimal)
        assert isinstance(later, Decimal)
        return float(later - earlier)

    def first_doubt(self, steps: list[Step]) -> tuple[int, str] | None:
        for row, step in enumerate(steps if len(self._readings) > 1 else []):
            if len({step[reading] for reading in self._readings}) > 1:
                return row, "the times can be read in more than one way; choose with --time-format"
        return None

    def intervals(self, steps: list[Step]) -> Array:
        return np.array([step[self._readings[0]] for step in steps])

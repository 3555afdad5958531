"""The steps between the cells of a time column, which hold numbers, dates or times of day.

A date such as 01/02/2024 has two readings. All are followed until the file rules them out, and
it is an error if those that remain give different steps.
"""

import re
from contextlib import suppress
from decimal import Decimal
from fractions import Fraction

import numpy as np

from .._checks.arrays import Array
from .cells import Numbers, is_number, shown
from .dates import DAY, ISO, LOOSE_ISO, SECOND, DateFormat, readings
from .digits import Digits
from .header import plain_name

UNITS = {"ns": 1, "us": 10**3, "ms": 10**6, "s": SECOND}
UNITS |= {"min": 60 * SECOND, "h": 3600 * SECOND, "day": DAY}
_SPELLINGS = {
    "ns": "nsec|nanosecond",
    "us": "μs|[uμ]sec|microsecond",
    "ms": "msec|millisecond",
    "s": "sec|second",
    "min": "minute",
    "h": "hr|hour",
    "day": "d",
}

Steps = dict[DateFormat | None, Array]  # None is the reading as numbers


class BackwardsError(ValueError):
    """Passing over such a row would pass over all that follow it too."""


def unit_named(text: str) -> str | None:
    patterns = ((unit, f"({unit}|{others})s?") for unit, others in _SPELLINGS.items())
    return next(
        (unit for unit, pattern in patterns if re.fullmatch(pattern, plain_name(text))), None
    )


def _as_ticks(cells: list[str], values: Array) -> tuple[Array, int]:
    """Numbers that subtract exactly, and how many of them make 1."""
    if max(map(len, cells)) <= 15:  # so no two have the same float
        for scale in (1, 10**3, 10**6, 10**9):
            ticks = np.round(values * scale)
            if np.abs(ticks).max() < 1e15 and (ticks / scale == values).all():
                return ticks, scale
    try:
        return np.array([*map(int, cells)], object), 1
    except ValueError:
        return np.array([Decimal(cell.replace(",", ".")) for cell in cells], object), 1


class Clock:
    """`unit` is the model's, and `stamp_unit` that of a column of numbers, if they differ."""

    def __init__(self, unit: str, time_format: str | None, stamp_unit: str | None) -> None:
        self._unit, self._format, self._stamp_unit = unit, time_format, stamp_unit
        numbers: list[None] = [None] * (not time_format)
        self.readings = [*numbers, *readings(time_format) * (not stamp_unit)]
        self.header_unit: str | None = None  # that of numbers, unless there is a `stamp_unit`
        self.first = self._last = ""  # cells
        self._digits: list[Digits] = []  # what the stamps may be, while they are read as numbers

    def _by(self, reading: DateFormat | None, cells: list[str], numbers: Numbers) -> Array:
        """The steps between cells, which are subtracted before anything is rounded."""
        if reading:
            steps = np.diff(reading.nanoseconds(cells))
            if reading.period:
                steps[2 * steps < -reading.period] += reading.period
            return np.asarray((steps / SECOND).astype(float) / (UNITS[self._unit] / SECOND))
        if np.isnan(values := numbers.column(cells)).any():
            raise ValueError(cells)
        ratio = Fraction(
            UNITS[self._stamp_unit or self.header_unit or self._unit], UNITS[self._unit]
        )
        ticks, scale = _as_ticks(cells, values)
        return np.asarray(np.diff(ticks) * ratio.numerator / (scale * ratio.denominator), float)

    def advance(self, cells: list[str], numbers: Numbers) -> Steps:
        """The time since the row before, by each reading. If none fits, nothing changes."""
        candidates, backwards = self.readings, False
        found: Steps = {}
        if None in candidates and is_number(cells[0]):
            numbers.read(cells[0])
            if not self._last and not re.fullmatch(r"(19|20)\d{6}", cells[0]):
                candidates = [None]  # only the likes of 20240131 could be a date
        with_last = [self._last or cells[0], *cells]
        for reading in candidates:
            with suppress(ValueError, ArithmeticError, re.error):
                known = reading is LOOSE_ISO and ISO in found
                steps = found[ISO] if known else self._by(reading, with_last, numbers)
                backwards |= bool(steps.min() < 0)
                if steps.min() >= 0:
                    found[reading] = steps
        if not found:
            raise self._fault(cells[0], backwards)
        if not self.first:
            self._digits = [] if self._stamp_unit else Digits.readings_of(cells[0])
        self.readings, self.first, self._last = list(found), self.first or cells[0], cells[-1]
        if None not in found:
            self._digits = []
        stamps = numbers.column(with_last) if self._digits else np.empty(0)
        for reading_of_digits in self._digits:
            reading_of_digits.watch(stamps)
        return found

    def _fault(self, cell: str, backwards: bool) -> ValueError:
        if backwards:
            return BackwardsError(
                f"the time {shown(cell)} is earlier than that of the row before; if the newest row "
                "comes first, pass --reverse, or else sort the rows or give a --time-format"
            )
        if not cell:
            return ValueError("the time is missing")
        if self._stamp_unit:
            return ValueError(f"{shown(cell)} is no number, as --stamp-unit needs")
        like = "not written like the times before it" if self._last else "no number, date or time"
        like = f"not a time of the form {self._format}" if self._format else like
        return ValueError(f"{shown(cell)} is {like}; --time-format can describe it")

    def first_doubt(self, steps: Steps) -> int | None:
        """The first row on which the readings that are left disagree."""
        rows = np.flatnonzero(np.ptp([steps[reading] for reading in self.readings], axis=0))
        return int(rows[0]) if len(rows) else None

    @property
    def converts_by_header(self) -> bool:
        return not self.readings[0] and self.header_unit not in (None, self._unit)

    def doubt_of_start(self, numbers: Numbers) -> str:
        """What the first cell suggests may be misread."""
        if self._format or self._stamp_unit:
            return ""
        if self.converts_by_header:
            return (
                f"the times are read in {self.header_unit}, as the header says, and converted to "
                f"the model's {self._unit}; --stamp-unit overrides that"
            )
        if self.readings[0] and re.fullmatch(r"\d+:\d\d", self.first):
            return (
                f"{shown(self.first)} is read as hours and minutes; for minutes and seconds pass "
                "--time-format %M:%S"
            )
        stamp = 0 if self.readings[0] else numbers.read(self.first)
        likely = [unit for unit in list(UNITS)[:4] if 0.6e18 < stamp * UNITS[unit] < 4e18]
        if likely != [self._unit] and (likely or stamp * UNITS[self._unit] > 1e20):
            what = f"{likely[0]} since 1970" if likely else "a smaller unit"
            return (
                f"the times are read in the model's unit, {self._unit}, but {self.first} looks "
                f"like {what}; if so, pass --stamp-unit {[*likely, 'UNIT'][0]}"
            )
        return ""

    def likely_format(self) -> str:
        """The format of a clock or a calendar that the numbers seem to have, if there is one."""
        return next((digits.format for digits in self._digits if digits.is_likely), "")


def time_axis(labels: list[str], time_format: str | None) -> Array | None:
    """Numbers or dates for a picture, if the labels are those beyond doubt."""
    if not time_format and all(map(is_number, labels)):
        return np.array([float(label.replace(",", ".")) for label in labels])
    clock = Clock("s", time_format, None)
    try:
        steps = clock.advance(labels, Numbers("", None))
    except ValueError:
        return None
    if not (reading := clock.readings[0]) or clock.first_doubt(steps) is not None:
        return None
    seconds: Array = steps[reading].cumsum()
    if seconds[-1] < 0.01:  # too short for dates in microseconds
        return seconds
    start = np.datetime64(reading.nanoseconds(labels[:1])[0] // 1000, "us")
    return np.asarray(start + np.round(seconds * 1e6).astype("timedelta64[us]"))

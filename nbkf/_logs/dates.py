"""The ways in which a column of dates or times of day may be written."""

import re
from collections.abc import Callable
from datetime import UTC, datetime, timedelta
from functools import cache, partial
from typing import NamedTuple

import numpy as np

from .._checks.arrays import Array

SECOND, DAY = 10**9, 86_400 * 10**9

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
_COARSE_FRACTION = re.compile(r"([-\dW]{7,10}[^-\d]\d\d(:?\d\d)?)[.,](\d+)")
# The characters from the first colon on, and the nanoseconds that each is worth.
_LOWEST, _HIGHEST = ([*map(ord, ends)] for ends in (":00:00,000000000", ":59:59.999999999"))
_WORTH = np.array([0, 600, 60, 0, 10, 1, 0, *[0] * 9]) * SECOND
_WORTH[7:] = 10 ** np.arange(8, -1, -1)


class DateFormat(NamedTuple):
    parse: Callable[[str], datetime]
    period: int = 0  # after which times without a date start again
    has_minutes: bool = True  # whether those follow the first colon

    def _whole(self, cell: str) -> int:
        finer = not _COARSE_FRACTION.match(cell) and re.search(r"[.,]\d{6}(\d{1,3})", cell)
        time = self.parse(re.sub(r"([.,]\d{6})\d+", r"\1", cell) if finer else cell)
        start = datetime(1970, 1, 1, tzinfo=time.tzinfo and UTC)
        rest = int(finer[1].ljust(3, "0")) if finer else 0
        return (time - start) // timedelta(microseconds=1) * 1000 + rest

    def nanoseconds(self, cells: list[str]) -> Array:
        """Python's integers, since 1970. Parsing is slow, so it sees each hour only once."""
        if not self.has_minutes or max(map(len, cells)) > 64:
            return np.array([*map(self._whole, cells)], object)
        hours, rest = _without_minutes(cells)
        starts, whole = np.append(True, hours[1:] != hours[:-1]), cache(self._whole)
        times = np.array([*map(whole, hours[starts].tolist())], object)[starts.cumsum() - 1]
        return np.asarray(times + rest)


def _without_minutes(cells: list[str]) -> tuple[Array, Array]:
    """The cells with 0 for each digit of :MM:SS.fffffffff, and the nanoseconds that those were."""
    texts = np.array(cells, f"U{max(map(len, cells)) + 16}")
    codes = texts.view(np.int32).reshape(len(cells), -1)
    rows, places = np.arange(len(cells))[:, np.newaxis], np.arange(16)
    places = places + (codes == ord(":")).argmax(axis=1, keepdims=True)
    found = codes[rows, places]
    fits = (found >= _LOWEST) & (found <= _HIGHEST) & (found != ord("-"))
    fits[:, [0, 1, 3, 4]] &= fits[:, [2, 2, 5, 5]]
    fits &= ~np.isin(codes[rows, places[:, :1] - 3], [*b"+-"])  # a zone's colon, as in T11+05:30
    taken = np.logical_and.accumulate(fits, axis=1) & (_WORTH > 0)
    codes[rows, places] = np.where(taken, ord("0"), found)
    return texts, ((found - ord("0")) * taken) @ _WORTH


def _iso(zoned: bool, cell: str) -> datetime:
    # Python takes a fraction of an hour or of a minute for one of a second.
    found, fraction = _COARSE_FRACTION.match(cell), timedelta()
    if found:
        cell = found[1] + cell[found.end() :]
        fraction = timedelta(minutes=float(f"0.{found[3]}") * (1 if found[2] else 60))
    time = datetime.fromisoformat(re.sub(r" ?UTC$", "Z", cell)) + fraction
    if zoned != (time.tzinfo is not None):
        raise ValueError(cell)
    return time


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


# The second also takes the likes of 2024-3-5 9:00. Where both fit, they agree.
ISO, LOOSE_ISO = DateFormat(partial(_iso, False)), DateFormat(partial(_date, _DATES[0]))


def readings(time_format: str | None) -> list[DateFormat]:
    if not time_format:
        dates = [partial(_iso, True), *(partial(_date, p) for p in _DATES[1:])]
        return [ISO, LOOSE_ISO, *map(DateFormat, dates), DateFormat(partial(_date, ""), DAY)]
    fields = set(re.findall("%(.)", time_format))
    period = DAY if fields & {*"HI"} else 3600 * SECOND if "M" in fields else 0
    usual = re.fullmatch(r"[^:]*%[HI]:%M(:%S([.,]%f)?)?( ?%[pz]|Z)?", time_format)
    # From Python 3.15 on, a day needs a year. Earlier ones took 1900.
    year, field = ("", "") if fields & {*"YyGcxFD"} else ("1900 ", "%Y ")
    return [
        DateFormat(
            lambda cell: datetime.strptime(year + cell, field + time_format),
            period * (fields <= {*"HIMSfpz"}),
            usual is not None,
        )
    ]

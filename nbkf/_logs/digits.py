"""Noticing that times which are read as plain numbers are the digits of a clock or a calendar."""

import re

import numpy as np

from .._checks.arrays import Array

_FIELDS = "%Y", "%m", "%d", "%H", "%M", "%S"
_IN_SECONDS = {"%d": 86_400, "%H": 3600, "%M": 60, "%S": 1}
_ENDS = {
    "%m": (1, 13),
    "%d": (1, 32),
    "%H": (0, 24),
    "%M": (0, 60),
    "%S": (0, 60),
    "%Y": (1800, 2200),
}


class Digits:
    """One way to read stamps as fields, followed for as long as all of them are valid so."""

    def __init__(self, fields: tuple[str, ...], fraction: bool) -> None:
        self._fields, self.format = fields, "".join(fields) + (".%f" if fraction else "")
        self._valid = True
        # The least and the greatest step, as numbers and as times, in the unit of the last field.
        self._least, self._greatest = np.full(2, np.inf), np.zeros(2)

    @classmethod
    def readings_of(cls, cell: str) -> list["Digits"]:
        """Those that the length of the first stamp allows."""
        if not (found := re.fullmatch(r"(\d+)([.,]\d*)?", cell)):
            return []
        length, fraction = len(found[1]), bool(found[2])
        dated = length == 14 or (length in (6, 8, 10, 12) and not fraction)
        readings = [cls(_FIELDS[: length // 2 - 1], fraction)] if dated else []
        return readings + ([cls(_FIELDS[3:], fraction)] if length in (5, 6) else [])

    def _times(self, stamps: Array) -> Array | None:
        """The stamps in the unit of the last field, or None if any is not valid."""
        values, rest = {}, stamps
        for field in self._fields[:0:-1]:
            rest, values[field] = np.divmod(rest, 100)
        values[self._fields[0]] = rest
        if not all(_ENDS[k][0] <= A.min() and A.max() < _ENDS[k][1] for k, A in values.items()):
            return None
        months = 12 * (values.pop("%Y", 1970) - 1970) + values.pop("%m", 1) - 1
        if not values:
            return np.asarray(months)
        days = np.asarray(months).astype(int).astype("M8[M]").astype("M8[D]").astype(int)
        seconds = 86_400 * days + sum(_IN_SECONDS[k] * A for k, A in values.items())
        return np.asarray(seconds / _IN_SECONDS[self._fields[-1]])

    def watch(self, stamps: Array) -> None:
        """Take in some stamps, after the last of those before."""
        times = self._times(stamps) if self._valid else None
        self._valid = times is not None
        if times is not None:
            steps = np.diff([stamps, times])
            self._least = np.minimum(self._least, steps.min(1, where=steps > 0, initial=np.inf))
            self._greatest = np.maximum(self._greatest, steps.max(1))

    @property
    def is_likely(self) -> bool:
        """Whether the steps are more even when read so, or jump where a calendar does."""
        if not self._valid or np.isinf(self._least).any():
            return False
        if self._fields[0] == "%Y":
            return bool(self._greatest[1] < self._greatest[0] - 1)
        as_numbers, as_times = self._greatest - self._least
        return bool(as_times < as_numbers - 1)

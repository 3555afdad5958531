"""Numbers as people write them, with either decimal mark but never a guess between the two."""

import re
from collections.abc import Sequence
from math import isinf, nan

import numpy as np

from .._checks.arrays import Array

_MISSING = {"", "nan", "-nan", "+nan", "na", "n/a", "#n/a", "null", "<na>"}
_NUMBER = re.compile(r"[-+]?(?:\d+(?:([.,])\d*)?|([.,])\d+)(?:[eE][-+]?\d+)?", re.ASCII)
_LIKE_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2},\d{3}", re.ASCII)
_GROUPED = re.compile(r"[-+]?\d{1,3}([.,'’\s]\d{3})+([.,]\d*)?")
# Thousands with any one separator but the decimal mark.
_THOUSANDS = {
    mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}([{other}'’\s])\d{{3}}(\1\d{{3}})*([{mark}]\d*)?")
    for mark, other in (".,", ",.")
}
_NAMES = {".": "point", ",": "comma"}


def is_number(cell: str) -> bool:
    return _NUMBER.fullmatch(cell) is not None


def is_numeral(cell: str) -> bool:
    """Whether it is a number, if only with thousands separators."""
    return is_number(cell) or _GROUPED.fullmatch(cell) is not None


def shown(cell: str) -> str:
    return repr(cell if len(cell) <= 40 else cell[:40] + "…")


class NoNumberError(ValueError):
    """A cell that may be a spelling of a missing value."""


class MarkError(ValueError):
    """A number that may have thousands separators. Many rows will be like it."""


class Numbers:
    """Reads the numbers of one file, and learns its decimal mark from them."""

    def __init__(self, separator: str, mark: str | None, missing: Sequence[str] = ()) -> None:
        self.mark, self._thousands = mark, _THOUSANDS.get(mark or "")
        # Semicolons are what programs write because the comma is their decimal mark.
        self._commas_are_decimal = separator == ";"
        self.doubtful: str | None = None  # a cell such as 1,234, while no other shows the mark
        self._words = _MISSING | {t.strip().lower() for t in missing if not is_number(t)}
        self._fill_values = [float(t.replace(",", ".")) for t in missing if is_number(t)]
        self._spelled = {"": "nan"}  # the words as this file has them

    def is_missing(self, cell: str) -> bool:
        return cell.lower() in self._words

    def column(self, cells: list[str], measured: bool = False) -> Array:
        """The values of many cells. If they are `measured`, a fill value means a gap."""
        values = self._plain_column(cells)
        values = np.array([*map(self.read, cells)]) if values is None else values
        if measured and self._fill_values:
            values[np.isin(values, self._fill_values)] = nan
        return values

    def _plain_column(self, cells: list[str]) -> Array | None:
        """The values, if `float` reads them rightly and there is nothing to learn from them."""
        text = "\n".join(texts := [*map(self._spelled.get, cells, cells)])
        if "_" in text or not text.isascii() or any(m in text for m in ".," if m != self.mark):
            return None
        if self.mark == ",":
            texts = text.replace(",", ".").split("\n")
        try:
            values = np.fromiter(map(float, texts), float)
        except ValueError:
            return None
        return values if len(values) == len(cells) and not np.isinf(values).any() else None

    def read(self, cell: str) -> float:
        """The cell's value, or NaN if it is missing. A ValueError gives the cause."""
        text = cell.replace("\u2212", "-")
        if self._thousands and (grouped := self._thousands.fullmatch(text)):
            text = text.replace(grouped[1], "")
        match = _NUMBER.fullmatch(text)
        if not match:
            if self.is_missing(text):
                self._spelled[cell] = "nan"
                return nan
            if _GROUPED.fullmatch(text):
                raise MarkError(f"{shown(cell)} is not a number; {self._remedy()}")
            raise NoNumberError(f"{shown(cell)} is not a number")
        if (mark := match[1] or match[2]) and mark != self.mark:
            self._learn(mark, text)
        value = float(text.replace(",", "."))
        if isinf(value):
            raise ValueError(f"{shown(cell)} is too large")
        return value

    def _remedy(self) -> str:
        if self._thousands:
            return "check --decimal, and that thousands separators stand between groups of three"
        return "to read thousands separators, name the decimal mark with --decimal"

    def _learn(self, mark: str, text: str) -> None:
        if self.mark or (self.doubtful and mark == "."):
            raise MarkError(
                f"{shown(text)} has a {_NAMES[mark]}, but the decimal mark so far is the "
                f"{_NAMES[self.mark or ',']}; {self._remedy()}"
            )
        if _LIKE_THOUSANDS.fullmatch(text) and not self._commas_are_decimal:
            self.doubtful = self.doubtful or text
        else:
            self.mark, self.doubtful = mark, None

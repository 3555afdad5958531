"""Numbers as people write them, with either decimal mark but never a guess between the two."""

import re
from math import isinf, nan

_MISSING = {"", "nan", "-nan", "na", "n/a", "#n/a", "null", "<na>"}
_NUMBER = re.compile(r"[-+]?(?:\d+(?:([.,])\d*)?|([.,])\d+)(?:[eE][-+]?\d+)?", re.ASCII)
_LIKE_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2},\d{3}", re.ASCII)
_NAMES = {".": "point", ",": "comma"}


def is_number(cell: str) -> bool:
    return _NUMBER.fullmatch(cell) is not None


def shown(cell: str) -> str:
    return repr(cell if len(cell) <= 40 else cell[:40] + "…")


class Numbers:
    """Reads the numbers of one file, and learns its decimal mark from them."""

    def __init__(self, separator: str, mark: str | None) -> None:
        self.mark = mark
        # Semicolons are what programs write because the comma is their decimal mark.
        self._commas_are_decimal = separator == ";"
        self.doubtful: str | None = None  # a cell such as 1,234, while no other shows the mark

    def read(self, cell: str) -> float:
        """The cell's value, or NaN if it is missing. A ValueError gives the cause."""
        text = cell.replace("\u2212", "-")
        match = _NUMBER.fullmatch(text)
        if not match:
            if text.lower() in _MISSING:
                return nan
            raise ValueError(f"{shown(cell)} is not a number")
        if (mark := match[1] or match[2]) and mark != self.mark:
            self._learn(mark, text)
        value = float(text.replace(",", "."))
        if isinf(value):
            raise ValueError(f"{shown(cell)} is too large")
        return value

    def _learn(self, mark: str, text: str) -> None:
        if self.mark or (self.doubtful and mark == "."):
            raise ValueError(
                f"{shown(text)} has a {_NAMES[mark]}, but the decimal mark so far is the "
                f"{_NAMES[self.mark or ',']}; remove any thousands separators"
            )
        if _LIKE_THOUSANDS.fullmatch(text) and not self._commas_are_decimal:
            self.doubtful = self.doubtful or text
        else:
            self.mark, self.doubtful = mark, None

"""Finding the header and the separator of a data file."""

import csv
import difflib
import re
import unicodedata
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import chain, islice, product
from typing import NamedTuple

from .cells import is_number
from .messages import note
from .text import CODE_PAGES, Lines, in_code_page, needs_code_page

MAX_PREAMBLE = 1000  # lines above the header
NUL_BYTES = "the line holds NUL bytes, as a file does that was cut off while being written"
_SEPARATORS = [",", ";", "\t", "|", " "]
# A row may begin with #N/A, #DIV/0! and their like, or the #### of a narrow column.
_SPREADSHEET_ERROR = re.compile(r"\s*#(N/?[AVD]\b|[A-Z/0_]+[!?]|##+[,;\t|])|\s*#n/a")
_ONE_COLUMN = "\x1f"  # a separator that does not occur
_UNIT = re.compile(r"\s*(\[[^][]*\]|\([^()]*\))$")


def plain_name(name: str) -> str:
    """A name without its letter case and spacing."""
    name = unicodedata.normalize("NFKC", name).casefold()
    return re.sub(r"[\s_\-\u200b]+", "", name) or name


def unit_in(name: str) -> str:
    """What stands in brackets at its end."""
    found = _UNIT.search(name)
    return found[1][1:-1].strip() if found else ""


class Header(NamedTuple):
    line: int  # or 0 if the user gave the names
    separator: str
    code_page: str
    names: list[str]
    positions: list[int]  # of the wanted columns


def split(line: str, separator: str, more: Iterator[str] | tuple[()] = ()) -> list[str]:
    """The cells of a line. A quoted cell may go on in `more` lines."""
    if '"' not in line:
        cells = line.split(None if separator == " " else separator)
    else:
        line = re.sub(rf'"[ ]+(?={re.escape(separator)}|$)', '"', line)
        lines = (f"{text}\n" for text in chain([line.lstrip(" ")], more))
        cells = next(csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True))
    return [cell.strip() for cell in cells]


def is_comment(line: str) -> bool:
    return line.lstrip().startswith(("#", "//")) and not _SPREADSHEET_ERROR.match(line)


def _readings(line: str) -> Iterator[tuple[str, str, list[str]]]:
    """Each separator and code page that a line might have, with the cells that it gives."""
    for page in CODE_PAGES if needs_code_page(line) else CODE_PAGES[:1]:
        text = in_code_page(line, page) if needs_code_page(line) else line
        separators = [s for s in _SEPARATORS if s in text.strip(" ")] + [_ONE_COLUMN]
        for separator, candidate in product(separators, [text, text.lstrip("#% ")]):
            with suppress(csv.Error):
                names = split(candidate, separator)
                while names and not names[-1]:
                    names.pop()
                if not (separator == " " and names and not names[0].strip("#%")):
                    yield separator, page, names


def _matches(wanted: str, names: list[str], units: bool) -> list[int]:
    """The columns with that name, or failing that with a like one, or with it and a unit."""
    plain = plain_name(wanted)
    return (
        [i for i, name in enumerate(names) if name == wanted]
        or [i for i, name in enumerate(names) if plain_name(name) == plain]
        or [i for i, name in enumerate(names) if units and plain_name(_UNIT.sub("", name)) == plain]
    )


def _titles(lines: list[str], separator: str, width: int) -> int:
    """How many lines at the start are neither a row nor names for one."""
    for count, line in enumerate(lines):
        with suppress(csv.Error):
            cells = split(line, separator)
            if len(cells) == width or is_number(next(iter(cells), "")):
                return count
    return 0


class HeaderSearch:
    """Looks for the `wanted` columns. If `labelled`, the first is no number.

    It leaves `lines` just below the header.
    """

    def __init__(self, lines: Lines, wanted: Sequence[str], labelled: bool) -> None:
        self.lines, self.wanted, self.labelled = lines, wanted, labelled
        self._nearest, self._score = Header(0, "", "", [], []), (-1, 0)
        self._quoted = 0  # the line that would be the header without the quotes around it

    def _lines(self) -> Iterator[str]:
        for line in islice(self.lines, MAX_PREAMBLE + 1):
            if "\0" in line and self._score[0] < len(self.wanted):
                raise self.lines.error(f"{NUL_BYTES}, or that is not text")
            yield line

    def _positions(self, found: list[list[int]]) -> list[int]:
        for wanted, places in zip(self.wanted, found, strict=True):
            if len(places) > 1:
                columns = " and ".join(str(i + 1) for i in places)
                raise self.lines.error(f"columns {columns} could each be {wanted!r}; rename one")
        return [places[0] for places in found]

    def _as_header(self, line: str) -> Header | None:
        for units, (separator, page, names) in product((False, True), _readings(line)):
            above = self._nearest
            if self.labelled and len(names) == 1 and self._score[0] == len(self.wanted) - 1:
                # Below names of several levels, pandas gives its index a line of its own.
                alone = separator == above.separator != _ONE_COLUMN
                names = names + above.names[1:] * alone
            found = [_matches(wanted, names, units) for wanted in self.wanted]
            header = Header(self.lines.number, separator, page, names, [])
            if (score := (sum(map(bool, found)), len(names) * (separator != " "))) > self._score:
                self._nearest, self._score = header, score
            if all(found):
                return header._replace(positions=self._positions(found))
        if whole := re.fullmatch(r'\s*"((?:[^"]|"")*)"[,;\s]*', line):
            for _, _, names in _readings(whole[1].replace('""', '"')):
                if all(_matches(wanted, names, True) for wanted in self.wanted):
                    self._quoted = self.lines.number
        return None

    def _looks_like_data(self, line: str, header: Header) -> bool:
        try:
            cells = split(line, header.separator)
        except csv.Error:
            return False
        values = [cells[i] for i in header.positions[self.labelled :] if i < len(cells)]
        numeric = all(re.fullmatch(r"(?i)[-+\d.,e]*|nan|#?n/?a", cell) for cell in values)
        return bool(values) and any(cells) and numeric and not is_comment(line)

    def find(self) -> Header:
        """Take the last line above the data that names the columns, since a title may too."""
        header, below = None, []
        for line in self._lines():
            below.append(line)
            if header and self._looks_like_data(line, header):
                break
            if found := self._as_header(line):
                header, below = found, []
        if not header:
            raise self._no_header()
        self.lines.put_back(below)
        return header

    def named(self, names: list[str], decimal: str | None) -> Header:
        """Take the separator from the first line that has numbers, and a cell for each name."""
        found, seen = [_matches(wanted, names, True) for wanted in self.wanted], []
        for wanted in (name for name, places in zip(self.wanted, found, strict=True) if not places):
            raise ValueError(f"--columns must name {wanted!r}, which the model reads")
        for line in self._lines():
            seen.append(line)
            fitting = [
                (sum(map(is_number, cells)), -len(cells), separator != ",", separator, page)
                for separator, page, cells in _readings(line)
                if len(names) in (len(cells), line.count(separator) + 1) and separator != decimal
            ]
            if fitting and (best := max(fitting))[0] and not is_comment(line):
                titles = _titles(seen, best[3], len(names))
                self.lines.put_back(seen[titles:])
                if any(title.strip() and not is_comment(title) for title in seen[:titles]):
                    note(f"{self.lines.place()}: passed over a title, down to this line")
                return Header(0, best[3], best[4], names, self._positions(found))
        raise ValueError(
            f"{self.lines.name}: no line has numbers in {len(names)} cells; "
            "give --columns a name for every column"
        )

    def _no_header(self) -> ValueError:
        line, _, _, seen, _ = self._nearest
        if not seen:
            return ValueError(f"{self.lines.name}: the file is empty")
        if self._quoted:
            cause = (
                "each whole line is quoted, and so is one cell, as when a spreadsheet has opened "
                "the file with another separator; remove the quotes around the lines"
            )
            return self.lines.error(cause, line=self._quoted)
        missing = next(name for name in self.wanted if not _matches(name, seen, True))
        if any(map(is_number, seen)) and not self._score[0]:
            others = (f"c{i + 1}" for i in range(len(self.wanted), min(len(seen), 12)))
            example = ",".join([*self.wanted, *others])
            hint = (
                f"if the file has no header, name its columns in order, as in --columns {example}"
            )
        elif close := difflib.get_close_matches(missing, seen, 1):
            hint = f"did you mean {close[0]!r}?"
        else:
            hint = "use one of those in the model file, or rename them all with --columns"
        names = ", ".join(map(repr, seen[:12]))[:300]
        cause = f"no column is named {missing!r}; the nearest thing to a header has {names}; {hint}"
        return self.lines.error(cause, line=line)

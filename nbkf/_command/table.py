"""Finding the header and separator of a data file, and splitting its rows into cells."""

import csv
import difflib
import re
import unicodedata
from collections.abc import Iterator, Sequence
from itertools import chain, product
from typing import NamedTuple

from .text import CODE_PAGES, Lines, in_code_page, needs_code_page

MAX_PREAMBLE = 1000  # lines above the header
_SEPARATORS = [",", ";", "\t", "|", " "]
# A row may begin with #N/A, #DIV/0! and their like, or the #### of a narrow column.
_SPREADSHEET_ERROR = re.compile(r"\s*#(N/?[AVD]\b|[A-Z/0_]+[!?]|##+[,;\t|])|\s*#n/a")
_ONE_COLUMN = "\x1f"  # a separator that does not occur


def plain_name(name: str) -> str:
    """A name without its letter case and spacing."""
    name = unicodedata.normalize("NFKC", name).casefold()
    return re.sub(r"[\s_\-\u200b]+", "", name) or name


class Header(NamedTuple):
    line: int
    separator: str
    code_page: str
    names: list[str]
    positions: list[int]  # of the wanted columns


def _split(line: str, separator: str, more: Iterator[str]) -> list[str]:
    """The cells of a line. A quoted cell may go on in `more` lines."""
    if '"' not in line:
        cells = line.split(None if separator == " " else separator)
    else:
        line = re.sub(rf'"[ ]+(?={re.escape(separator)}|\r|\n|$)', '"', line)
        lines = chain([line.lstrip(" ")], more)
        cells = next(csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True))
    return [cell.strip() for cell in cells]


def _readings(line: str) -> Iterator[tuple[str, str, list[str]]]:
    """Each code page and separator that a header might have, with the names that it gives."""
    for page in CODE_PAGES if needs_code_page(line) else CODE_PAGES[:1]:
        text = in_code_page(line, page) if needs_code_page(line) else line
        separators = [s for s in _SEPARATORS if s in text.strip(" \r\n")] + [_ONE_COLUMN]
        for separator, candidate in product(separators, [text, text.lstrip("#% ")]):
            try:
                names = _split(candidate, separator, iter(()))
            except csv.Error:
                continue
            while names and not names[-1]:
                names.pop()
            yield page, separator, names


def _is_comment(line: str) -> bool:
    return line.lstrip().startswith(("#", "//")) and not _SPREADSHEET_ERROR.match(line)


class Table:
    """The cells of the `wanted` columns, row by row. If `labelled`, the first is no number."""

    def __init__(self, lines: Lines, wanted: Sequence[str], labelled: bool) -> None:
        self.lines, self.wanted, self.labelled = lines, wanted, labelled
        # The line that came nearest to a header, for the message if there is none.
        self._seen: list[str] = []
        self._score, self._seen_line = (0, 0), 0
        self._first: list[str] = []  # lines read past the header while looking for it
        self._number = 0
        self.header = self._find_header()

    def _as_header(self, line: str) -> Header | None:
        for page, separator, names in _readings(line):
            plain = [plain_name(name) for name in names]
            matches = [
                [i for i, name in enumerate(names) if name == wanted]
                or [i for i, name in enumerate(plain) if name == plain_name(wanted)]
                for wanted in self.wanted
            ]
            score = sum(map(bool, matches)), len(names) * (separator != " ")
            if not self._seen or score > self._score:
                self._seen, self._score, self._seen_line = names, score, self.lines.number
            if all(matches):
                for wanted, found in zip(self.wanted, matches, strict=True):
                    if len(found) > 1:
                        columns = " and ".join(str(i + 1) for i in found)
                        raise self.lines.error(f"columns {columns} could each be {wanted!r}")
                return Header(self.lines.number, separator, page, names, [m[0] for m in matches])
        return None

    def _find_header(self) -> Header:
        """Take the last line above the data that names the columns, since a title may too."""
        header = None
        for line in self.lines:
            if header and self._looks_like_data(line, header):
                self._first.append(line)
                return header
            if found := self._as_header(line):
                header, self._first = found, []
            elif header:
                self._first.append(line)
            if self.lines.number > MAX_PREAMBLE:
                break
        if header:
            return header
        raise self._no_header()

    def _looks_like_data(self, line: str, header: Header) -> bool:
        try:
            cells = _split(line, header.separator, iter(()))
        except csv.Error:
            return False
        values = [cells[i] for i in header.positions[self.labelled :] if i < len(cells)]
        numeric = all(re.fullmatch(r"(?i)[-+\d.,e]*|nan|#?n/?a", cell) for cell in values)
        return bool(values) and any(cells) and numeric and not _is_comment(line)

    def _no_header(self) -> ValueError:
        if not self._seen:
            return ValueError(f"{self.lines.name}: the file is empty")
        present = {plain_name(name) for name in self._seen}
        missing = next(name for name in self.wanted if plain_name(name) not in present)
        close = difflib.get_close_matches(missing, self._seen, 1)
        names = ", ".join(map(repr, self._seen[:12]))[:300]
        hint = f"; did you mean {close[0]!r}?" if close else ""
        cause = f"no column is named {missing!r}; the nearest thing to a header has {names}{hint}"
        return self.lines.error(cause, line=self._seen_line)

    def column(self, index: int) -> str:
        """How a message names the wanted column `index`."""
        position = self.header.positions[index]
        return f"{position + 1} ({self.header.names[position]})"

    def __iter__(self) -> Iterator[tuple[int, list[str]]]:
        """The line number and wanted cells of each row."""
        header, lines = self.header, self.lines
        width = len(header.names)
        self._number, blank, started = header.line, None, False
        numbered = self._numbered()
        for line in numbered:
            number = self._number
            if not line.strip(" \r\n") or (
                width > 1 and header.separator != "\t" and line.isspace()
            ):
                blank = blank or number
                continue
            if _is_comment(line):
                continue
            try:
                cells = self._cells(line, numbered)
            except csv.Error as error:
                raise lines.error(f"a quoted cell is malformed ({error})", line=number) from None
            # Without a label or a spare column, a row of separators is one of missing values.
            if not any(cells) and (self.labelled or width > len(header.positions)):
                continue
            if blank and width == 1 and started:
                cause = "in a file of one column an empty line is ambiguous; write NaN or remove it"
                raise lines.error(cause, line=blank)
            if len(cells) < width or any(cells[width:]):
                count = (
                    len(cells)
                    if len(cells) < width
                    else max(i for i, c in enumerate(cells) if c) + 1
                )
                cause = (
                    f"the row has {count} cells, but the header on line {header.line} has {width}"
                )
                raise lines.error(cause, str(min(count, width) + 1), number)
            blank, started = None, True
            yield number, [cells[i] for i in header.positions]

    def _numbered(self) -> Iterator[str]:
        for line in chain(self._first, self.lines):
            self._number += 1
            yield in_code_page(line, self.header.code_page) if needs_code_page(line) else line

    def _cells(self, line: str, more: Iterator[str]) -> list[str]:
        separator, width = self.header.separator, len(self.header.names)
        cells = _split(line, separator, more)
        if separator == " " and len(cells) < width:
            # Single spaces can mark an empty cell, as any other separator does.
            singly = next(csv.reader([line], delimiter=" "))
            return singly if len(singly) == width else cells
        return cells

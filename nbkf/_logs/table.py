"""The rows of a data file below its header, as blocks of cells."""

import csv
from collections.abc import Callable, Iterator, Sequence
from operator import itemgetter
from typing import NamedTuple

from .cells import is_number, is_numeral
from .header import NUL_BYTES, Header, is_comment, split, unit_in
from .messages import note
from .text import BadRowError, Lines, in_code_page, needs_code_page


class Cells(NamedTuple):
    lines: Sequence[int]
    columns: list[list[str]]  # the wanted ones

    def part(self, rows: slice) -> "Cells":
        return Cells(self.lines[rows], [column[rows] for column in self.columns])


class LogTable:
    """If `labelled`, the first wanted column is no number. `refuse` raises, or lets a row pass."""

    def __init__(
        self,
        lines: Lines,
        header: Header,
        labelled: bool,
        is_missing: Callable[[str], bool],
        refuse: Callable[[BadRowError], None],
    ) -> None:
        self.lines, self.header, self.labelled = lines, header, labelled
        self._is_missing, self._refuse = is_missing, refuse
        self._width, self._started, self._blank = len(header.names), False, 0
        self._met_comment = False
        self._names = [header.names[i] for i in header.positions]
        self.time_unit = unit_in(self._names[0])  # as the header, or a row below it, has it

    def column(self, index: int) -> str:
        """How a message names the wanted column `index`."""
        return f"{self.header.positions[index] + 1} ({self._names[index]})"

    def blocks(self, size: int) -> Iterator[Cells]:
        """Each holds lines that have arrived, so that none waits for a later one."""
        while lines := self.lines.take(size if self._started else 1):
            numbers = range(self.lines.number - len(lines) + 1, self.lines.number + 1)
            if self._started and not self._blank and (columns := self._plain_columns(lines)):
                yield Cells(numbers, columns)
            else:
                self.lines.put_back(lines)
                yield from self._row_by_row(numbers[-1])

    def _plain_columns(self, lines: list[str]) -> list[list[str]] | None:
        """The columns of lines that are all rows of data, and need no care."""
        text, separator = "\n".join(lines), self.header.separator
        marked = ("#" in text or "//" in text) and any(map(is_comment, lines))
        if marked or "\0" in text or needs_code_page(text):
            return None
        if '"' not in text:
            rows = [line.split(None if separator == " " else separator) for line in lines]
        else:
            try:
                rows = [*csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True)]
            except csv.Error:
                return None
        widths = set(map(len, rows))
        if len(rows) < len(lines) or min(widths) < self._width:
            return None
        if max(widths) > self._width and any(any(row[self._width :]) for row in rows):
            return None
        columns = [[*map(str.strip, map(itemgetter(i), rows))] for i in self.header.positions]
        empty = "" in columns[0] and not all(map(str.strip, map("".join, rows)))
        return None if empty or self._names[0] in columns[0] else columns

    def _row_by_row(self, last: int) -> Iterator[Cells]:
        numbers, rows, fault = [], [], None
        while self.lines.number < last and not fault:
            number = self.lines.number + 1
            try:
                if cells := self._row(next(self.lines), number):
                    numbers.append(number)
                    rows.append(cells)
            except BadRowError as error:
                fault = error
        if rows:
            yield Cells(numbers, [*map(list, zip(*rows, strict=True))])
        if fault:
            self._refuse(fault)

    def _bad(self, cause: str, number: int, column: str | None = None) -> BadRowError:
        return BadRowError(f"{self.lines.place(number, column)}: {cause}")

    def _row(self, line: str, number: int) -> list[str] | None:
        """The wanted cells, or None for a line that is no row of data."""
        header, width = self.header, self._width
        if not line.strip(" ") or (width > 1 and header.separator != "\t" and line.isspace()):
            self._blank = self._blank or number * (width == 1 and self._started)
            return None
        if "\0" in line:
            raise self._bad(NUL_BYTES, number)
        if is_comment(line) and not self._is_whole_row(line):
            self._pass_over_comment(number)
            return None
        cells = self._cells(line, number)
        # Without a label or a spare column, a row of separators is one of missing values.
        if not any(cells) and (self.labelled or width > len(header.positions)):
            return None
        wanted = [cells[i] if i < len(cells) else "" for i in header.positions]
        if kind := self._heading(wanted):
            note(f"{self.lines.place(number)}: passed over {kind}")
            self.time_unit = self.time_unit or unit_in(wanted[0]) or wanted[0]
            return None
        if blank := self._blank:
            self._blank = 0
            cause = "in a file of one column an empty line is ambiguous; write NaN or remove it"
            self._refuse(self._bad(cause, blank))
        if len(cells) < width or any(cells[width:]):
            count = max([min(len(cells), width), *(i + 1 for i, cell in enumerate(cells) if cell)])
            names = f"the header on line {header.line}" if header.line else "--columns"
            cause = f"the row has {count} cells, but {names} has {width}"
            if not self._started:
                cause += "; if the names are wrong, give others with --columns"
            raise self._bad(cause, number, str(min(count, width) + 1))
        self._started = True
        return wanted

    def _is_whole_row(self, line: str) -> bool:
        """Whether a line that starts like a comment has a row's cells, with values where due."""
        try:
            cells = split(line, self.header.separator)
        except csv.Error:
            return False
        if len(cells) < self._width or any(cells[self._width :]):
            return False
        values = [cells[i] for i in self.header.positions[self.labelled :]]
        return all(is_numeral(cell) or self._is_missing(cell) for cell in values)

    def _pass_over_comment(self, number: int) -> None:
        if not self._met_comment:
            note(f"{self.lines.place(number)}: passed over a comment, as any further ones will be")
        self._met_comment = True

    def _heading(self, wanted: list[str]) -> str:
        """What a row is that only describes the columns."""
        values = wanted[self.labelled :]
        if wanted[0] == self._names[0] and not any(map(is_number, wanted)):
            return "the header again"
        dated = self.labelled and wanted[0][:1].isdigit()
        if self._started or dated or any(map(is_numeral, values)):
            return ""
        return "" if all(map(self._is_missing, values)) else "a row of units or names"

    def _cells(self, line: str, number: int) -> list[str]:
        separator, further = self.header.separator, []

        def decoded(text: str) -> str:
            return in_code_page(text, self.header.code_page) if needs_code_page(text) else text

        def more() -> Iterator[str]:
            for text in self.lines:
                further.append(text)
                yield decoded(text)

        try:
            cells = split(line := decoded(line), separator, more())
        except csv.Error as error:
            self.lines.put_back(further)
            raise self._bad(f"a quoted cell is malformed ({error})", number) from None
        if separator == " " and len(cells) < self._width:
            # Single spaces can mark an empty cell, as any other separator does.
            singly = next(csv.reader([line], delimiter=" "))
            return singly if len(singly) == self._width else cells
        return cells

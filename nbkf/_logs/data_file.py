"""A data file as chunks of measurements and controls for a model."""

import pickle
import re
import tempfile
from argparse import Namespace
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from copy import copy
from shlex import quote
from typing import NamedTuple

import numpy as np

from .._checks.arrays import Array
from .cells import MarkError, NoNumberError, Numbers, is_number, shown
from .header import HeaderSearch
from .messages import note, warn
from .table import Cells, LogTable
from .text import BadRowError, Lines, open_lines
from .times import BackwardsError, Clock, Steps, unit_named

_MOST_HELD = 200_000  # rows that wait for a later one to show how they are written
_MOST_NAMED = 100  # rows that are passed over
_TOTAL = re.compile(r"(?i)\W*((grand|sub)\W?)?(totals?|sum|mean|average)\b")


class Columns(NamedTuple):
    """The names of the columns to read."""

    time: str | None
    measurements: list[str]
    controls: list[str]
    time_unit: str | None  # of the steps between rows, or None if the times are only labels


class ReadOptions(NamedTuple):
    """The options that say how to read a file."""

    decimal: str | None = None
    time_format: str | None = None
    encoding: str | None = None
    columns: str | None = None
    missing: list[str] | None = None
    stamp_unit: str | None = None
    skip_bad_rows: bool = False
    reverse: bool = False

    @classmethod
    def of(cls, arguments: Namespace) -> "ReadOptions":
        return cls(*(getattr(arguments, name) for name in cls._fields))


class Chunk(NamedTuple):
    lines: Array
    labels: Array | None
    z: Array
    u: Array | None
    dt: Array | None

    def part(self, rows: slice) -> "Chunk":
        return Chunk._make(A if A is None else A[rows] for A in self)


def joined(chunks: Iterable[Chunk]) -> Chunk | None:
    """All the rows in one chunk, if there are any."""
    if not (fields := list(zip(*chunks, strict=True))):
        return None
    return Chunk._make(None if A[0] is None else np.concatenate(A) for A in fields)


def _reversed(blocks: Iterable[Cells]) -> Iterator[Cells]:
    """By way of a file with no name, so that memory stays constant."""
    with tempfile.TemporaryFile() as spool:
        starts = []
        for block in blocks:
            starts.append(spool.tell())
            pickle.dump(block.part(np.s_[::-1]), spool)
        for start in reversed(starts):
            spool.seek(start)
            yield pickle.load(spool)


class DataFile:
    def __init__(self, lines: Lines, wanted: Columns, dtype: str, options: ReadOptions) -> None:
        self._wanted, self.lines, self._dtype, self._options = wanted, lines, dtype, options
        self._labelled = wanted.time is not None
        names = [wanted.time or ""] * self._labelled + wanted.measurements + wanted.controls
        search, listed = HeaderSearch(lines, names, self._labelled), options.columns
        header = (
            search.named([*map(str.strip, listed.split(","))], options.decimal)
            if listed
            else search.find()
        )
        self._numbers = Numbers(header.separator, options.decimal, options.missing or ())
        self._table = LogTable(
            lines, header, self._labelled, self._numbers.is_missing, self._refuse
        )
        self._clock = None
        if wanted.time_unit:
            self._clock = Clock(wanted.time_unit, options.time_format, options.stamp_unit)
        self.skipped, self._doubtful_place, self._any_row = 0, "", False

    def _refuse(self, error: BadRowError) -> None:
        if not self._options.skip_bad_rows:
            advice = "; --skip-bad-rows passes over such rows" * error.lone
            raise ValueError(f"{error}{advice}") from None
        self.skipped += 1
        if self.skipped <= _MOST_NAMED:
            more = "; further ones are only counted" * (self.skipped == _MOST_NAMED)
            note(f"passed over {str(error).partition('; ')[0]}{more}")

    def chunks(self, size: int, live: bool = False) -> Iterator[Chunk]:
        """Rows wait for a later one to settle how they are written, unless the file is `live`."""
        held, answering = list[tuple[Chunk, Steps]](), live and not self._options.reverse
        blocks, clock, doubt = self._table.blocks(size), self._clock, None
        for block in _reversed(blocks) if self._options.reverse else blocks:
            for piece in self._pieces(block):
                held.append(piece)
                doubt = self._doubt(held)
                if doubt and (answering or sum(len(chunk.z) for chunk, _ in held) > _MOST_HELD):
                    raise doubt
                while held and not doubt:
                    chunk, steps = held.pop(0)
                    yield chunk._replace(dt=steps[clock.readings[0]] if clock else None)
        if doubt:
            raise doubt
        if self.skipped and not self._any_row:
            raise ValueError(
                f"{self.lines.name}: every row was passed over; if the header does not match the "
                "rows, name their columns with --columns"
            )
        if clock and (likely := clock.likely_format()):
            what = "hours, minutes and seconds" if likely.startswith("%H") else "dates"
            warn(
                f"{self.lines.name}: the times are read as plain numbers, but {clock.first} and "
                f"the rest look like {what}; if so, pass --time-format {likely}"
            )

    def _doubt(self, held: list[tuple[Chunk, Steps]]) -> ValueError | None:
        if self._numbers.doubtful:
            return ValueError(
                f"{self._doubtful_place}: the comma in {shown(self._numbers.doubtful)} could mark "
                "decimals or thousands; pass --decimal , or --decimal . to say which"
            )
        for chunk, steps in held:
            if self._clock and (row := self._clock.first_doubt(steps)) is not None:
                cause = "the times can be read in more than one way; choose with --time-format"
                if len(first := self._clock.first) == 8 and first.isdecimal():
                    cause += " %Y%m%d if they are dates, or else with --stamp-unit"
                return self.lines.error(cause, self._table.column(0), int(chunk.lines[row]))
        return None

    def _pieces(self, block: Cells) -> Iterator[tuple[Chunk, Steps]]:
        """Convert a block. If that fails, halve it until the fault is in a row by itself."""
        numbers, half, piece = copy(self._numbers), len(block.lines) // 2, None
        try:
            piece = self._converted(block, numbers)
        except BadRowError as error:
            if not half:
                self._refuse(error)
        except ValueError:
            if not half:
                raise
        if piece:
            self._numbers, self._any_row = numbers, True
            yield piece
        elif half:
            yield from self._pieces(block.part(np.s_[:half]))
            yield from self._pieces(block.part(np.s_[half:]))

    @contextmanager
    def _blamed(self, block: Cells, index: int) -> Iterator[None]:
        """Name the first row of a block, and a column, in any complaint."""
        try:
            yield
        except ValueError as error:
            cause = f"{self.lines.place(block.lines[0], self._table.column(index))}: {error}"
            if isinstance(error, NoNumberError) and self._is_measured(index):
                cause += (
                    f"; if it marks a gap, pass --missing {quote(block.columns[index][0][:40])}"
                )
            if isinstance(error, BackwardsError):
                raise ValueError(cause) from None
            fault = BadRowError(cause)
            fault.lone = not isinstance(error, MarkError)
            raise fault from None

    def _is_measured(self, index: int) -> bool:
        return index < self._labelled + len(self._wanted.measurements)

    def _converted(self, block: Cells, numbers: Numbers) -> tuple[Chunk, Steps]:
        columns, m, steps = [], len(self._wanted.measurements), {}
        for index, cells in list(enumerate(block.columns))[self._labelled :]:
            with self._blamed(block, index):
                columns.append(values := numbers.column(cells, self._is_measured(index)))
                if (np.abs(values) > float(np.finfo(self._dtype).max)).any():
                    raise ValueError(f"{shown(cells[0])} is too large for {self._dtype}")
                if not self._is_measured(index) and np.isnan(values).any():
                    raise ValueError("a control must not be missing")
        if clock := self._clock:
            if not (started := clock.first):
                clock.header_unit = unit_named(self._table.time_unit)
            with self._blamed(block, 0):
                steps = clock.advance(block.columns[0], numbers)
            if not started and (doubt := clock.doubt_of_start(numbers)):
                (note if clock.readings[0] or clock.converts_by_header else warn)(
                    f"{self.lines.place(block.lines[0])}: {doubt}"
                )
        if numbers.doubtful and not self._numbers.doubtful:
            index, cells = next(
                (index, cells)
                for index, column in enumerate(block.columns)
                if numbers.doubtful in (cells := [cell.replace("\u2212", "-") for cell in column])
            )
            line = block.lines[cells.index(numbers.doubtful)]
            self._doubtful_place = self.lines.place(line, self._table.column(index))
        table, labels = np.transpose(columns), self._labels(block) if self._labelled else None
        controls = table[:, m:] if self._wanted.controls else None
        return Chunk(np.array(block.lines), labels, table[:, :m], controls, None), steps

    def _labels(self, block: Cells) -> Array:
        labels = block.columns[0]
        if "," in "".join(labels) and self._options.decimal != ".":
            labels = [label.replace(",", ".") if is_number(label) else label for label in labels]
        if _TOTAL.match(labels[-1]):
            place = self.lines.place(block.lines[-1])
            warn(f"{place}: the row {shown(labels[-1])} is read as data; if it is none, remove it")
        return np.array(labels, np.dtypes.StringDType())


@contextmanager
def open_data(path: str, wanted: Columns, dtype: str, options: ReadOptions) -> Iterator[DataFile]:
    with open_lines(path, options.encoding) as lines:
        yield DataFile(lines, wanted, dtype, options)


def read_whole(path: str, wanted: Columns, options: ReadOptions) -> Chunk:
    with open_data(path, wanted, "float64", options) as data:
        if not (chunk := joined(data.chunks(4096))):
            raise ValueError(f"{data.lines.name}: the file has no rows of data")
    return chunk

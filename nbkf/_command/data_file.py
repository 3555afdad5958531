"""A data file as chunks of measurements and controls for a model."""

from argparse import Namespace
from collections.abc import Iterable, Iterator
from itertools import islice
from math import isnan
from typing import Any, NamedTuple

import numpy as np

from .._checks.arrays import Array
from .cells import Numbers, is_number, shown
from .model_file import ModelFile
from .table import Table
from .text import Lines, open_lines
from .times import Clock, Step


class Chunk(NamedTuple):
    lines: list[int]
    labels: list[str]  # empty without a time column
    z: Array
    u: Array | None
    dt: Array | None


def joined(chunks: Iterable[Chunk]) -> list[Chunk]:
    """All the rows in one chunk, or no chunk if there are none."""
    parts = list(chunks)
    if not parts:
        return []

    def join(pieces: tuple[Any, ...]) -> Any:
        if isinstance(pieces[0], list):
            return [entry for piece in pieces for entry in piece]
        return None if pieces[0] is None else np.concatenate(pieces)

    return [Chunk(*map(join, zip(*parts, strict=True)))]


class DataFile:
    def __init__(
        self,
        lines: Lines,
        model: ModelFile,
        dtype: str,
        decimal: str | None = None,
        time_format: str | None = None,
    ) -> None:
        self.model, self.lines = model, lines
        self._labelled = model.time is not None
        wanted = [model.time] if model.time is not None else []
        self._table = Table(lines, wanted + model.measurements + model.controls, self._labelled)
        self._numbers = Numbers(self._table.header.separator, decimal)
        self._doubt: ValueError | None = None
        self._dtype, self._largest = dtype, float(np.finfo(dtype).max)
        self._clock = (
            Clock(self._numbers, model.seconds, time_format) if model.model._continuous else None
        )
        self._rows = iter(self._table)

    def _read(self, count: int) -> Chunk:
        m, lines, labels, values, steps = len(self.model.measurements), [], [], [], []
        for line, cells in islice(self._rows, count):
            lines.append(line)
            if self._labelled:
                labels.append(cells[0].replace(",", ".") if is_number(cells[0]) else cells[0])
            if self._clock:
                steps.append(self._step(self._clock, line, cells[0]))
            values.append([self._value(line, cells, i) for i in range(self._labelled, len(cells))])
        if self._doubt and self._numbers.doubtful:
            raise self._doubt
        dt = None
        if self._clock:
            if doubt := self._clock.first_doubt(steps):
                raise self.lines.error(doubt[1], self._table.column(0), lines[doubt[0]])
            dt = self._clock.intervals(steps)
        table = np.array(values).reshape(len(lines), m + len(self.model.controls))
        return Chunk(lines, labels, table[:, :m], table[:, m:] if self.model.controls else None, dt)

    def chunks(self, size: int) -> Iterator[Chunk]:
        while (chunk := self._read(size)).lines:
            yield chunk

    def _value(self, line: int, cells: list[str], index: int) -> float:
        try:
            value = self._numbers.read(cells[index])
            if abs(value) > self._largest:
                raise ValueError(f"{shown(cells[index])} is too large for {self._dtype}")
            if isnan(value) and index >= self._labelled + len(self.model.measurements):
                raise ValueError("a control must not be missing")
        except ValueError as error:
            raise self.lines.error(str(error), self._table.column(index), line) from None
        self._note_doubt(line, index)
        return value

    def _step(self, clock: Clock, line: int, cell: str) -> Step:
        try:
            step = clock.advance(cell)
        except ValueError as error:
            raise self.lines.error(str(error), self._table.column(0), line) from None
        self._note_doubt(line, 0)
        return step

    def _note_doubt(self, line: int, index: int) -> None:
        if self._numbers.doubtful and not self._doubt:
            cause = (
                f"the comma in {shown(self._numbers.doubtful)} could mark decimals or thousands; "
                "pass --decimal , or remove the thousands separators"
            )
            self._doubt = self.lines.error(cause, self._table.column(index), line)


def read_whole(arguments: Namespace, model: ModelFile) -> Chunk:
    with open_lines(arguments.data, arguments.encoding) as lines:
        data = DataFile(lines, model, "float64", arguments.decimal, arguments.time_format)
        if not (chunks := joined(data.chunks(4096))):
            raise ValueError(f"{lines.name}: the file has no rows of data")
    return chunks[0]

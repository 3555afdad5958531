"""`--forecast`: rows with no measurements, which go on at the pace of the file's last ones."""

from collections import deque
from collections.abc import Iterator
from itertools import islice
from statistics import median_low

import numpy as np

from .._logs.data_file import Chunk
from .._logs.later_times import later_times
from .._logs.messages import warn

_RECENT = 64  # rows


class Future:
    def __init__(self, time_format: str | None) -> None:
        self._format, self._last = time_format, list[Chunk]()
        self._labels, self._steps = deque[str](maxlen=_RECENT), deque[float](maxlen=_RECENT)

    def add(self, chunk: Chunk) -> None:
        self._last, recent = [chunk], chunk.part(np.s_[-_RECENT:])
        self._labels.extend(() if recent.labels is None else recent.labels)
        self._steps.extend(() if recent.dt is None else recent.dt[recent.dt > 0])

    def chunks(self, rows: int, size: int) -> Iterator[Chunk]:
        if not self._last:
            raise ValueError("--forecast needs a row of data to go on from")
        (last,), labels = self._last, later_times([*self._labels], self._format)
        if last.dt is not None and not self._steps:
            raise ValueError("--forecast needs two rows with different times, for its step")
        if last.u is not None:
            warn("the forecast takes the controls as 0; for others, add rows with no measurements")
        for start in range(0, rows, size):
            count = min(size, rows - start)
            yield Chunk(
                np.full(count, last.lines[-1]),
                None if last.labels is None else np.array([*islice(labels, count)], object),
                np.full((count, last.z.shape[1]), np.nan, last.z.dtype),
                None if last.u is None else np.zeros((count, last.u.shape[1]), last.u.dtype),
                None if last.dt is None else np.full(count, median_low(self._steps), last.dt.dtype),
            )

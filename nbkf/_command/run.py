"""`nbkf run`: filter or smooth a data file."""

import sys
import warnings
from argparse import Namespace
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, closing
from functools import cache, partial
from pathlib import Path

import numpy as np

from .. import Estimates, Filter, NumericalError
from .._core.doubts import RoundingWarning
from .._logs.data_file import Chunk, ReadOptions, joined, open_data
from .forecast import Future
from .model_file import read_model
from .output import Progress, Writer, destination, refuse_overwriting, whole_file
from .plot import Plot
from .review import Review

Results = Iterator[tuple[Chunk, Estimates]]


def main(arguments: Namespace) -> None:
    if arguments.forecast < 0:
        raise ValueError(f"--forecast must be at least 0, but is {arguments.forecast}")
    refuse_overwriting([arguments.output, arguments.plot], [arguments.model, arguments.data])
    model = read_model(arguments.model, arguments.data)
    plot = Plot(model, arguments.plot, arguments.time_format) if arguments.plot else None
    with ExitStack() as stack:
        # A file's faults are told before any compiling, but a pipe's first line waits for none.
        build = cache(partial(model.filter, arguments.method, arguments.dtype))
        if arguments.data == "-" or Path(arguments.data).is_fifo():
            build()
        options = ReadOptions.of(arguments)
        size = max(16, min(4096, 2**20 // len(model.states) ** 2))
        data = stack.enter_context(
            open_data(arguments.data, model.columns, arguments.dtype, options)
        )
        kf = build()
        picture = stack.enter_context(whole_file(arguments.plot, "wb")) if plot else None
        stream = stack.enter_context(destination(arguments.output))
        progress = stack.enter_context(closing(Progress(data.lines, stream)))
        stack.enter_context(np.errstate(all="ignore"))
        stack.enter_context(warnings.catch_warnings(action="ignore", category=RoundingWarning))
        chunks = progress.follow(
            data.chunks(size, not (arguments.smooth or data.lines.stream.seekable()))
        )
        work = partial(_smoothed, size=size) if arguments.smooth else filtered
        results = work(kf, data.lines.place, chunks, model.first)
        writer, review = Writer(stream, model), Review(model, data.lines.name)
        future = Future(arguments.time_format)

        def show(chunk: Chunk, estimates: Estimates) -> None:
            writer.write(chunk.labels, estimates)
            if plot:
                plot.add(chunk, estimates)

        for chunk, estimates in results:
            show(chunk, estimates)
            review.add(chunk, estimates)
            future.add(chunk)
        if arguments.forecast:
            ahead = future.chunks(arguments.forecast, size)
            for chunk, estimates in filtered(kf, lambda _: "the forecast", ahead, "predict"):
                show(chunk, estimates)
        if plot and picture:
            plot.save(picture)
    review.report()
    skipped = f"; {data.skipped} rows passed over" * bool(data.skipped)
    print(
        f"{'smoothed' if arguments.smooth else 'filtered'} {review.rows} rows with {kf.method} in "
        f"{kf.dtype}{skipped}; {review.missing} values missing; log-likelihood {kf.loglik:.6f}"
        f"{review.mean_square()}",
        file=sys.stderr,
    )


def _located(error: NumericalError, place: Callable[[int], str], chunk: Chunk) -> NumericalError:
    return NumericalError(f"{place(int(chunk.lines[error.row or 0]))}: {error}")


def filtered(
    kf: Filter, place: Callable[[int], str], chunks: Iterable[Chunk], first: str
) -> Results:
    """A pipe gets its answers before more of it is awaited, and those before a breakdown too."""
    for chunk in chunks:
        before = kf.copy()
        try:
            yield chunk, kf.run(chunk.z, chunk.u, dt=chunk.dt, first=first)
        except NumericalError as error:
            if error.row:
                good = chunk.part(np.s_[: error.row])
                yield good, before.run(good.z, good.u, dt=good.dt, first=first)
            raise _located(error, place, chunk) from None
        first = "predict"


def _smoothed(
    kf: Filter, place: Callable[[int], str], chunks: Iterable[Chunk], first: str, size: int
) -> Results:
    if not (chunk := joined(chunks)):
        return
    try:
        whole = kf.smooth(chunk.z, chunk.u, dt=chunk.dt, first=first)
    except NumericalError as error:
        raise _located(error, place, chunk) from None
    for start in range(0, len(chunk.z), size):
        rows = np.s_[start : start + size]
        x, P, innovation, nis = (A[rows] for A in (whole.x, whole.P, whole.innovation, whole.nis))
        yield chunk.part(rows), Estimates(x, P, whole.loglik, innovation, nis)

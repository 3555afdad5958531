"""`nbkf run`: filter or smooth a data file."""

import sys
from argparse import Namespace
from collections.abc import Iterator
from contextlib import ExitStack, closing

import numpy as np

from .. import Estimates, Filter, NumericalError
from .data_file import Chunk, DataFile, joined
from .model_file import read_model
from .output import Progress, Writer, destination, refuse_overwriting, whole_file
from .plot import Plot
from .text import open_lines


def main(arguments: Namespace) -> None:
    refuse_overwriting([arguments.output, arguments.plot], [arguments.model, arguments.data])
    model = read_model(arguments.model)
    plot = Plot(model, arguments.plot) if arguments.plot else None
    rows = missing = 0
    with ExitStack() as stack:
        lines = stack.enter_context(open_lines(arguments.data, arguments.encoding))
        kf = model.filter(arguments.method, arguments.dtype)
        data = DataFile(lines, model, arguments.dtype, arguments.decimal, arguments.time_format)
        picture = stack.enter_context(whole_file(arguments.plot, "wb")) if plot else None
        stream = stack.enter_context(destination(arguments.output))
        progress = stack.enter_context(closing(Progress(lines, stream)))
        writer = Writer(stream, model)
        for chunk, estimates in _estimates(kf, data, arguments, progress):
            writer.write(chunk.labels, estimates)
            rows += len(chunk.z)
            missing += int(np.isnan(chunk.z).sum())
            if plot:
                plot.add(chunk, estimates)
        if plot and picture:
            plot.save(picture)
    print(
        f"{'smoothed' if arguments.smooth else 'filtered'} {rows} rows with {kf.method} in "
        f"{kf.dtype}; {missing} values missing; log-likelihood {kf.loglik:.6f}",
        file=sys.stderr,
    )


def _estimates(
    kf: Filter, data: DataFile, arguments: Namespace, progress: Progress
) -> Iterator[tuple[Chunk, Estimates]]:
    # A pipe may be live, and gets each answer before its next line is read.
    live = not data.lines.stream.seekable() and not arguments.smooth

    def chunks() -> Iterator[Chunk]:
        for chunk in data.chunks(1 if live else max(16, min(4096, 2**20 // len(kf.x) ** 2))):
            progress.show()
            yield chunk

    first = data.model.first
    for chunk in joined(chunks()) if arguments.smooth else chunks():
        try:
            yield (
                chunk,
                (kf.smooth if arguments.smooth else kf.run)(
                    chunk.z, chunk.u, dt=chunk.dt, first=first
                ),
            )
        except NumericalError as error:
            line = chunk.lines[error.row or 0]
            raise NumericalError(f"{data.lines.name}, line {line}: {error}") from None
        first = "predict"

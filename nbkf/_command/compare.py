"""`nbkf compare`: every method on a model file, with a data file or simulated data."""

from argparse import Namespace
from contextlib import ExitStack

from .. import compare
from .data_file import DataFile, joined
from .model_file import read_model
from .output import refuse_overwriting, whole_file
from .plot import picture_format
from .text import open_lines


def main(arguments: Namespace) -> None:
    refuse_overwriting([arguments.plot], list(filter(None, [arguments.model, arguments.data])))
    kind = picture_format(arguments.plot) if arguments.plot else None
    model, z, u = read_model(arguments.model), None, None
    with ExitStack() as stack:
        picture = stack.enter_context(whole_file(arguments.plot, "wb")) if kind else None
        if arguments.data:
            lines = stack.enter_context(open_lines(arguments.data, arguments.encoding))
            chunks = joined(DataFile(lines, model, "float64", arguments.decimal).chunks(4096))
            if not chunks:
                raise ValueError(f"{lines.name}: the file has no rows of data")
            z, u = chunks[0].z, chunks[0].u
        with model.blamed():
            table = compare(
                model.model,
                model.x0,
                model.P0,
                z,
                arguments.method,
                arguments.dtype,
                u=u,
                first=model.first,
            )
        if picture:
            table.plot().savefig(picture, format=kind)
    print(table)

"""`nbkf compare`: every method on a model file, with a data file or simulated data."""

from argparse import Namespace
from contextlib import ExitStack

from .. import compare
from .._logs.data_file import ReadOptions, read_whole
from .model_file import read_model
from .output import refuse_overwriting, whole_file
from .plot import picture_format


def main(arguments: Namespace) -> None:
    refuse_overwriting([arguments.plot], list(filter(None, [arguments.model, arguments.data])))
    kind = picture_format(arguments.plot) if arguments.plot else None
    model, z, u, dt = read_model(arguments.model, arguments.data), None, None, arguments.dt
    if model.model._continuous and (dt is None) == (arguments.data is None):
        raise ValueError("a continuous model needs either a data file or --dt")
    with ExitStack() as stack:
        picture = stack.enter_context(whole_file(arguments.plot, "wb")) if kind else None
        if arguments.data:
            z, u, dt = read_whole(arguments.data, model.columns, ReadOptions.of(arguments))[2:]
        with model.blamed():
            table = compare(
                model.model,
                model.x0,
                model.P0,
                z,
                arguments.method,
                arguments.dtype,
                u=u,
                dt=dt,
                first=model.first,
                sparse=arguments.sparse,
            )
        if picture:
            table.plot().savefig(picture, format=kind)
    print(table)

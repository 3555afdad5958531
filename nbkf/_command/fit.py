"""`nbkf fit`: a model file with the variances that suit a data file."""

import sys
import warnings
from argparse import Namespace
from dataclasses import replace

import numpy as np

from .. import Model, NumericalError, fit
from .._logs.data_file import Chunk, ReadOptions, read_whole
from .model_file import ModelFile, read_model
from .output import destination, refuse_overwriting
from .review import Review
from .run import filtered


def main(arguments: Namespace) -> None:
    refuse_overwriting([arguments.output], [arguments.model, arguments.data])
    model, free = read_model(arguments.model, arguments.data), arguments.free
    data = read_whole(arguments.data, model.columns, ReadOptions.of(arguments))
    with destination(arguments.output) as stream:
        with model.blamed(), warnings.catch_warnings():
            warnings.simplefilter("ignore", RuntimeWarning)  # the table has the same words
            result = fit(
                model.model, model.x0, model.P0, data.z, data.u, free, model.first, data.dt
            )
        table = replace(result, _measurements=model.measurements)
        print(table, file=sys.stderr if stream is sys.stdout else sys.stdout)
        assert isinstance(result.model, Model)
        _review(replace(model, model=result.model), data, arguments.data)
        if not result.converged:
            raise NumericalError("the fit did not converge, so no model file was written")
        stream.write(model.with_noises({name: getattr(result.model, name) for name in free}))


def _review(model: ModelFile, data: Chunk, name: str) -> None:
    """Name the rows that even the fitted model cannot explain."""
    kf, review = model.filter("sqrt", "float64"), Review(model, name)
    chunks = (data.part(np.s_[k : k + 1024]) for k in range(0, len(data.z), 1024))
    for chunk, estimates in filtered(kf, lambda line: f"{name}, line {line}", chunks, model.first):
        review.add(chunk, estimates)
    review.report()

"""`nbkf fit`: a model file with the variances that suit a data file."""

import sys
import warnings
from argparse import Namespace
from dataclasses import replace

from .. import NumericalError, fit
from .data_file import read_whole
from .model_file import read_model
from .output import destination, refuse_overwriting


def main(arguments: Namespace) -> None:
    refuse_overwriting([arguments.output], [arguments.model, arguments.data])
    model, free = read_model(arguments.model), arguments.free
    data = read_whole(arguments, model)
    with destination(arguments.output) as stream:
        with model.blamed(), warnings.catch_warnings():
            warnings.simplefilter("ignore", RuntimeWarning)  # the table has the same words
            result = fit(
                model.model, model.x0, model.P0, data.z, data.u, free, model.first, data.dt
            )
        table = replace(result, _measurements=model.measurements)
        print(table, file=sys.stderr if stream is sys.stdout else sys.stdout)
        if not result.converged:
            raise NumericalError("the fit did not converge, so no model file was written")
        stream.write(model.with_noises({name: getattr(result.model, name) for name in free}))

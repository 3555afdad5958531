"""`nbkf export`: a model file as C, with its cost on a microcontroller."""

from argparse import Namespace
from pathlib import Path

from .. import Filter
from .._tools.export import write_export
from ..kernels._c import footprint
from .model_file import read_model


def main(arguments: Namespace) -> None:
    model = read_model(arguments.model)
    if not arguments.steady_state:
        kf = model.filter(arguments.method, arguments.dtype)
    elif model.model._continuous:
        raise ValueError(f"{model.path}: --steady-state needs a model that is not continuous")
    else:
        with model.blamed():
            kf = Filter.steady_state(model.model, model.x0, arguments.dtype)
    export = write_export(
        kf,
        arguments.directory,
        arguments.prefix,
        model.states,
        arguments.overwrite,
        arguments.sparse,
        arguments.lean,
        arguments.tunable,
    )
    print(f"Wrote {', '.join(export.texts)} to {arguments.directory}")
    print(
        f"RAM: {export.ram} bytes for each {arguments.prefix}_filter, where int has 32 bits; "
        "a call works on the stack"
    )
    each = ", with an update of each sensor" if len(export.step) > 1 else ""
    print(f"Flops per step: {export.flops}{each}")
    for call, form, count in export.costs:
        counted = f", at most {count} instructions on a Cortex-M4" if count else ""
        print(f"{call}: {form}{counted}")
    if not footprint.have_compiler():
        print(f"Install {footprint.TOOLS}gcc to see flash and stack.")
        return
    calls = {"the basic calls": footprint.BASIC, "every call": export.calls}
    source = Path(arguments.directory, f"{arguments.prefix}.c")
    for level in ("-Os", "-O2"):
        for label, functions in calls.items():
            flash, stack = footprint.measure(source, arguments.core, functions, level)
            cost = f"{flash} bytes of flash, at most {stack} of stack"
            print(f"{arguments.core}, {level}, {label}: {cost}")

"""`nbkf export`: a model file as C, with its cost on a microcontroller."""

from argparse import Namespace

from .. import Filter, export_c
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
    paths = export_c(
        kf,
        arguments.directory,
        arguments.prefix,
        sparse=arguments.sparse,
        state_names=model.states,
        overwrite=arguments.overwrite,
        lean=arguments.lean,
    )
    print(f"Wrote {', '.join(path.name for path in paths)} to {arguments.directory}")
    for line in paths[-1].read_text("utf-8").splitlines():
        if line.startswith(("| RAM", "| Flops")):
            print(line.strip("| ").replace(" | ", ": ").replace("`", ""))
        elif line.startswith(f"| `{arguments.prefix}_"):
            call, form, count = (cell.strip(" `") for cell in line.split("|")[1:4])
            print(
                f"{call}: {form}" + f", at most {count} instructions on a Cortex-M4" * bool(count)
            )
    if not footprint.have_compiler():
        print(f"Install {footprint.TOOLS}gcc to see flash and stack.")
        return
    calls = {"the basic calls": footprint.BASIC, "every call": footprint.offered(paths[0])}
    for level in ("-Os", "-O2"):
        for label, functions in calls.items():
            flash, stack = footprint.measure(paths[1], arguments.core, functions, level)
            cost = f"{flash} bytes of flash, at most {stack} of stack"
            print(f"{arguments.core}, {level}, {label}: {cost}")

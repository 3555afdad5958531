"""The short self-test, which lies in the source so that firmware can call it."""

import numpy as np

from .._jit.layout import Matrix
from .._model.status import BAD_INPUT
from .interface import Interface
from .printer import indented, wrapped
from .program import STATUSES
from .rendering import render
from .selftest import RecordedCall


def _arguments(interface: Interface, call: RecordedCall) -> str:
    texts = ["f"]
    parameters = interface.calls[call.name].parameters[1:]
    for parameter, value in zip(parameters, call.arguments, strict=True):
        wide = parameter.type == f"{interface.prefix}_wide *"
        numbers = (
            "" if value is None else ", ".join(interface.literal(a, wide) for a in np.ravel(value))
        )
        if parameter.type.endswith("*"):
            numbers = f"(const {parameter.type[:-2]}[]){{{numbers}}}" if numbers else "NULL"
        texts.append(numbers)
    return ", ".join(texts)


def short_test(interface: Interface, calls: list[RecordedCall], wanted: Matrix) -> str:
    """Make some calls, and compare x and the variances with the rows (value, slack) `wanted`."""
    lines, number = [], 0
    for call in calls:
        text = f"{interface.prefix}_{call.name}({_arguments(interface, call)})"
        if interface.calls[call.name].returns == "void":
            lines.append(f"{text};")
        else:
            number += 1
            remark = " /* bad input */" if call.status == BAD_INPUT else ""
            status = f"{interface.macro}_{STATUSES[call.status]}"
            lines.append(f"if ({text} != {status}) return {number};{remark}")
    wide = interface.ws.wide
    pairs = (", ".join(interface.literal(a, wide) for a in pair) for pair in wanted)
    table = f"const {interface.wide} wanted[][2] = {{{{{'}, {'.join(pairs)}}}}};"
    fields = {"calls": "\n".join(map(wrapped, indented(lines))), "first": number + 1}
    return render("short_test.c", interface.fields | fields | {"wanted": wrapped(f"    {table}")})

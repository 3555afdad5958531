"""The small functions that the C of a graph may call."""

from collections.abc import Collection
from typing import Any

import numpy as np

from .._trace.graph import Graph
from .._trace.series import sines_of_rest
from .dialect import Dialect
from .graphs import GraphWriter
from .printer import Printer, indented, wrapped
from .rendering import render
from .syntax import variable

NAMES = "place", "factor", "nearest", "sincos", "sines"  # after the prefix


def _sine_fields(dialect: Dialect) -> dict[str, Any]:
    graph, turn = Graph(dialect.dtype), np.float32(2 * np.pi)
    x, quarters = (graph.input(variable(name), 1) for name in ("x", "quarters"))
    sin, cos, reach = sines_of_rest(x, quarters, np.finfo(dialect.dtype))
    code = GraphWriter(dialect, {variable("rest.sin"): sin, variable("rest.cos"): cos}).store()
    numbers = {"reach": reach, "turn": turn, "error": 1 - 2 * np.pi / float(turn)}
    numbers["per_quarter"] = 2 / np.pi
    series = "\n".join(map(wrapped, indented(Printer().lines(code))))
    return {name: dialect.literal(value) for name, value in numbers.items()} | {"series": series}


def helpers(dialect: Dialect, used: Collection[str]) -> str:
    """The definitions of those whose names are `used`."""
    fields: dict[str, Any] = {name: f"{dialect.prefix}_{name}" in used for name in NAMES}
    fields["epsilon"] = "FLT_EPSILON" if dialect.dtype == "float32" else "DBL_EPSILON"
    fields |= {"p": dialect.prefix, "sqrt": dialect.libm("sqrt"), "half": dialect.literal(0.5)}
    fields |= {
        "fabs": dialect.libm("fabs"),
        "whole": dialect.literal(1 / np.finfo(dialect.dtype).eps),
    }
    if fields["sincos"]:
        fields |= _sine_fields(dialect)
    return render("helpers.c", fields).strip()

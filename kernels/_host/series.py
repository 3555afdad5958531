"""Calling the loops over a series."""

from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from numba import from_dtype, types

from .._jit import entry
from .._run import series
from .._run.arguments import Inputs, Outputs
from .._run.workspace import Spec, handle_type

_NOTHING = {dtype: np.empty((0, 0, 0, 0), dtype) for dtype in ("float32", "float64")}


class Job(NamedTuple):
    """One call on a bank. `flags` say whether it updates, and whether row 0 predicts."""

    rows: int
    inputs: Inputs
    flags: int
    smooth: bool = False
    keep: str = "loglik"


def stack_types(dtype: str) -> tuple[Any, Any]:
    """Numba's types for inputs and outputs."""
    number = from_dtype(np.dtype(dtype))
    inputs, outputs = types.Array(number, 4, "A", readonly=True), types.Array(number, 4, "C")
    return types.UniTuple(inputs, len(Inputs._fields)), types.UniTuple(outputs, 4)


@cache
def _loop(spec: Spec, backward: bool, compiled: bool) -> Callable[..., None]:
    count, stacks = types.int64, stack_types(spec.dtype)
    function = series.smooth_rows if backward else series.filter_rows
    arguments = count, count, count[::1], count[:, ::1], count, *stacks, count
    kind = handle_type(spec).struct
    return entry.entry_point(function, kind, kind, *arguments, nogil=True)


def series_loop(spec: Spec, backward: bool) -> Callable[..., None]:
    return _loop(spec, backward, entry.JIT)


def as_stacks(dtype: str, inputs: Inputs, outputs: Outputs) -> tuple[series.Stacks, series.Stacks]:
    """With an empty stack for each that is absent."""
    nothing = _NOTHING[dtype]
    stacks = tuple([nothing if stack is None else stack for stack in inputs + outputs])
    return stacks[:-4], stacks[-4:]

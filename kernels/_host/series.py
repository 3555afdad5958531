"""Calling the loops over a series."""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np
from numba import from_dtype, types

from .._jit import entry
from .._jit.layout import Matrix
from .._run import series
from .._run.arguments import Inputs, Outputs
from .._run.workspace import Spec, handle_type


class Job(NamedTuple):
    """One call on a bank. `flags` say whether it updates, and whether row 0 predicts."""

    rows: int
    inputs: Inputs
    flags: int
    smooth: bool = False
    keep: str = "loglik"


@cache
def _loop(spec: Spec, backward: bool, compiled: bool) -> Callable[..., None]:
    number, count = from_dtype(np.dtype(spec.dtype)), types.int64
    stack = types.Array(number, 4, "A", readonly=True)
    stacks = (
        types.UniTuple(stack, len(Inputs._fields)),
        types.UniTuple(types.Array(number, 4, "C"), 4),
    )
    function = series.smooth_rows if backward else series.filter_rows
    arguments = count, count, count[::1], count[:, ::1], count, *stacks, count
    kind = handle_type(spec).struct
    return entry.entry_point(function, kind, kind, *arguments, nogil=True)


def series_loop(spec: Spec, backward: bool) -> Callable[..., None]:
    return _loop(spec, backward, entry.JIT)


def as_stacks(spec: Spec, stacks: Inputs | Outputs) -> tuple[Matrix, ...]:
    """With an empty stack for each that is absent."""
    nothing = np.empty((0, 0, 0, 0), spec.dtype)
    return tuple([nothing if stack is None else stack for stack in stacks])

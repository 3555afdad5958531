"""The compiled functions that the façade calls. None of them checks its arguments' types."""

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
from numba import from_dtype, types

from . import _bank, _series
from ._access import access
from ._compiler.arguments import ANY_VECTOR
from ._compiler.entry import entry_point
from ._compiler.views import as_block
from ._layout import Matrix, Struct
from ._linalg import cholesky_semidefinite
from ._step import take_and_advance
from ._workspace import Spec, Workspace

Entry = Callable[..., int]


@cache
def _stack(dtype: Any, readonly: bool = False, layout: str = "C") -> Any:
    return types.Array(from_dtype(np.dtype(dtype)), 3, layout, readonly=readonly)


def stepper(workspace: Workspace) -> Entry:
    """Takes the address, z, u, dt, and the verb."""
    return entry_point(take_and_advance, workspace._type, *[ANY_VECTOR] * 3, types.int64)


def accessor(workspace: Workspace) -> Entry:
    return entry_point(access, workspace._type, types.int64)


def series_filter(workspace: Workspace) -> Entry:
    dtype = workspace._spec.dtype
    arguments = [_stack(dtype, readonly=True)] * 8 + [_stack(dtype)] * 4 + [types.boolean] * 2
    return entry_point(_series.filter_rows, workspace._type, *arguments, nogil=True)


def series_smoother(workspace: Workspace) -> Entry:
    dtype = workspace._spec.dtype
    arguments = [_stack(dtype, readonly=True)] * 4 + [_stack(dtype)] * 3
    return entry_point(_series.smooth_rows, workspace._type, *arguments, nogil=True)


def bank_loop(spec: Spec, smooth: bool) -> Entry:
    """z and u may have any strides, so that they are never copied."""
    inputs = [_stack(spec.dtype, readonly=True, layout="A")] * 3
    integer = types.int64
    arguments = [
        integer[::1],
        integer[:, ::1],
        integer,
        integer,
        *inputs,
        *[_stack(spec.dtype)] * 4,
    ]
    arguments += [integer, integer, types.float64, types.boolean, types.literal(smooth)]
    return entry_point(_bank.run_members, spec.struct_type(), *arguments, nogil=True)


def _help(ws: Struct) -> None:
    ws.method.helper(ws)


def helper(workspace: Workspace) -> Entry:
    """Serves the method's mailbox until it says STOP."""
    return entry_point(_help, workspace._type, nogil=True)


def _factor_each(factors: Matrix, scratch: Matrix, covariances: Matrix, tolerance: float) -> int:
    for k in range(len(covariances)):
        S, C = as_block(factors[k]), as_block(covariances[k])
        if cholesky_semidefinite(S, as_block(scratch[0]), C, tolerance) < 0:
            return k
    return len(covariances)


def factoriser() -> Entry:
    """Factors float64 covariances of any size, and returns how many came before a bad one."""
    stack = _stack(np.float64)
    return entry_point(_factor_each, stack, stack, _stack(np.float64, True), types.float64)

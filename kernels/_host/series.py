"""Calling the loops over a series."""

from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numba import from_dtype, types

from .._jit import entry
from .._jit.layout import Matrix
from .._model.intake import ARGUMENTS, USUAL, Call
from .._run.rows import Outputs
from .._run.series import filter_rows
from .._run.smoothing import Smoothed, smooth_rows
from .._run.workspace import handle_type

# By the names of arguments. Each is by member, row, and the axes of a matrix, of any strides.
Stacks: TypeAlias = dict[str, Matrix]

_PLACES = {name: place for place, name in enumerate(Call._fields)}
_NOTHING = {dtype: np.empty((0, 0, 0, 0), dtype) for dtype in ("float32", "float64")}
_BY_ROW = [name for name, argument in ARGUMENTS.items() if argument.by_row]
_NO_STACKS = {
    dtype: [nothing if name in _BY_ROW else usual for name, usual in Call._field_defaults.items()]
    for dtype, nothing in _NOTHING.items()
}


class Inputs(NamedTuple):
    """The arguments of some rows. A filter with one sensor may have them all in one dictionary."""

    dynamics: Stacks
    sensors: tuple[Stacks, ...]
    predicting: bool  # whether row 0 does, since all later rows predict
    updating: bool
    checked: bool  # whether Python vouches for the matrices, and gives Q and R as they are held

    @property
    def are_usual(self) -> bool:
        """Whether vector lanes and a shared covariance know all of these arguments."""
        return USUAL.issuperset(self.dynamics) and all(map(USUAL.issuperset, self.sensors))

    def mapped(self, change: Callable[[Matrix], Matrix]) -> "Inputs":
        """These inputs with each stack changed."""
        dynamics, *sensors = (
            {name: change(stack) for name, stack in stacks.items()}
            for stacks in (self.dynamics, *self.sensors)
        )
        return self._replace(dynamics=dynamics, sensors=tuple(sensors))

    def of_member(self, member: int) -> "Inputs":
        return self.mapped(lambda stack: stack[min(member, len(stack) - 1), np.newaxis])


class Job(NamedTuple):
    """One call or series on a bank."""

    rows: int
    inputs: Inputs
    smooth: bool = False
    keep: str = "loglik"


def stored_type(dtype: str) -> str:
    """The precision of the stacks of a filter that computes in this one."""
    return "float32" if dtype == "float32" else "float64"


def loop_types(
    dtype: str, sensors: int, in_lanes: bool, backward: bool, wide: bool = False
) -> tuple[Any, Any]:
    """Numba's types for the inputs and outputs of a loop. What it never reads has the type None.

    With `wide` states, all inputs are in float64, and so is x.
    """
    number = from_dtype(np.dtype(stored_type(dtype)))
    widest = types.float64 if wide else number
    stack, output = types.Array(widest, 4, "A", readonly=True), types.Array(number, 4, "C")

    def call_type(of_update: bool) -> Any:
        members = dict.fromkeys(Call._fields, types.boolean)
        for name, argument in ARGUMENTS.items():
            read = argument.by_row and argument.of_update == of_update
            members[name] = stack if read and (argument.usual or not in_lanes) else types.none
        return types.NamedTuple([*members.values()], Call)

    inputs = types.Tuple(
        [call_type(False), types.UniTuple(call_type(True), sensors), types.boolean]
    )
    results = Smoothed if backward else Outputs
    outputs = [output.copy(dtype=widest) if name == "x" else output for name in results._fields]
    return inputs, types.BaseTuple.from_types(outputs, results)


@cache
def _loop(spec: Any, backward: bool, compiled: bool) -> Callable[..., None]:
    kind, count = handle_type(spec).struct, types.int64
    constants = kind.layout.constants
    wide = constants.get("wide", False)
    stacks = loop_types(spec.dtype, constants["sensors"], constants["in_lanes"], backward, wide)
    arguments = count, count, count[::1], count[:, ::1], count, *stacks, types.boolean
    return entry.entry_point(
        smooth_rows if backward else filter_rows, kind, kind, *arguments, nogil=True
    )


def series_loop(spec: Any, backward: bool) -> Callable[..., None]:
    """The entry point of `filter_rows` or `smooth_rows`, for a filter's or an IMM's `spec`."""
    return _loop(spec, backward, entry.JIT)


def _as_call(dtype: str, stacks: Stacks, inputs: Inputs) -> Call:
    fields = _NO_STACKS[dtype].copy()
    fields[:3] = inputs.predicting, inputs.updating, inputs.checked
    for name, stack in stacks.items():
        fields[_PLACES[name]] = stack
    return tuple.__new__(Call, fields)


def for_loop(dtype: str, inputs: Inputs, outputs: Any, wide: bool = False) -> tuple[Any, Any]:
    """The inputs and outputs as a loop takes them, with an empty stack for each that is absent."""
    widest, nothing = "float64" if wide else dtype, _NOTHING[dtype]
    dynamics = _as_call(widest, inputs.dynamics, inputs)
    if inputs.sensors[0] is inputs.dynamics:
        calls = dynamics, (dynamics,), USUAL.issuperset(inputs.dynamics)
    else:
        sensors: Any = tuple([_as_call(widest, stacks, inputs) for stacks in inputs.sensors])
        calls = dynamics, sensors, inputs.are_usual
    stacks = [nothing if stack is None else stack for stack in outputs]
    if wide and outputs.x is None:
        stacks[0] = _NOTHING[widest]
    return calls, tuple.__new__(type(outputs), stacks)

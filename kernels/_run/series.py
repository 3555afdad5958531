"""The loop that filters a series, for one estimator or for the members of a bank.

It takes the workspaces from `start` to `stop` through all their rows, each while it is in the
cache. Lanes filter in `lane_scratch`, a workspace that no other thread uses.

`left` receives the number of rows that each did not get through, and `ws.cause` says why. Another
thread can end the work early by setting `halt[0, 0]`.
"""

from math import inf

from .._jit.kernel import do_nothing, kernel
from .._jit.layout import Matrix, Struct
from .._jit.stacks import neighbour
from .._jit.threads import peek
from .._jit.views import as_block, prefetch, prefetch_struct
from .._model.intake import DYNAMICS, SENSOR, new_call
from .._model.status import BAD_INPUT, GATED, REFUSED
from ..linalg import assign, assign_estimate, copy, pick
from .calls import finish_call
from .rows import Outputs, StackedCalls, take_row
from .timing import start_clock


@kernel
def _note_later_rows(ws: Struct, count: int) -> None:
    ws.report.later = count


@kernel
def _filter(
    ws: Struct,
    member: int,
    halt: Matrix,
    rows: int,
    inputs: StackedCalls,
    outputs: Outputs,
    to_smooth: bool,
) -> int:
    """Take one workspace through the rows, and return how many were left."""
    predicts_first, updating = inputs[0].predicting, inputs[0].updating
    for k in range(rows):
        if peek(halt):
            break
        predicting = k > 0 or predicts_first
        if predicting or updating:  # with neither, a single row only reads the estimate
            started = start_clock(ws)
            pick(ws.in_lanes, _note_later_rows, do_nothing)(ws, rows - 1 - k)
            # Row 0 may have no prediction, but its arguments are checked like the rest.
            taken = take_row(ws, inputs, member, k, updating)
            call = new_call(predicting=predicting, updating=updating, in_line=ws.in_lanes)
            status = finish_call(ws, call, taken, started)
            if status == BAD_INPUT:
                ws.cause = REFUSED
            if status > GATED or (ws.in_lanes and ws.diverged):
                return rows - k
        ws.contract.give_results(ws, outputs, member, rows - k, to_smooth)
    return 0


@kernel
def _bring(lane_scratch: Struct, ws: Struct, moving: bool) -> None:
    """Copy a group of lanes, so that their scratch is in the cache and a failure loses nothing."""
    assign_estimate(lane_scratch, ws)
    assign(lane_scratch.special, ws.special)
    if moving:
        assign(lane_scratch.model, ws.model)
        copy(lane_scratch.parameter_values, ws.parameter_values)
    lane_scratch.stale, lane_scratch.gate, lane_scratch.diverged = DYNAMICS | SENSOR, inf, 0
    lane_scratch.special.fits = 0
    _prefetch_member(neighbour(ws, 1), moving)


@kernel
def _bring_back(ws: Struct, lane_scratch: Struct, updated: bool) -> None:
    assign_estimate(ws, lane_scratch)
    assign(ws.special, lane_scratch.special)
    ws.special.fits = 0
    if updated:
        copy(ws.report.S, lane_scratch.report.S)


@kernel
def _prefetch_member(ws: Struct, moving: bool) -> None:
    if moving:
        prefetch_struct(ws.model)
        prefetch(ws.report.S)
    prefetch_struct(ws.special)
    prefetch_struct(ws.state)
    prefetch_struct(ws.peak)
    prefetch_struct(ws.likelihood)


def filter_rows(
    first: Struct,
    lane_scratch: Struct,
    start: int,
    stop: int,
    left: Matrix,
    halt: Matrix,
    rows: int,
    inputs: StackedCalls,
    outputs: Outputs,
    to_smooth: bool,
) -> None:
    """Filter. One that fails keeps its last good state, but lanes are then as before the call."""
    updating = inputs[0].updating
    moving = rows > 0 and (updating or inputs[0].predicting)
    for group in range(start, stop):
        ws, member = neighbour(first, group), group * first.lanes
        work = pick(ws.in_lanes, lane_scratch, ws)
        pick(ws.in_lanes, _bring, do_nothing)(lane_scratch, ws, moving)
        left[group] = _filter(work, member, as_block(halt), rows, inputs, outputs, to_smooth)
        if moving and not left[group]:
            pick(ws.in_lanes, _bring_back, do_nothing)(ws, lane_scratch, updating)

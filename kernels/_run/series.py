"""The loops over a series, for one filter or for the members of a bank.

Inputs and outputs are laid out as in arguments.py. In `flags`, PREDICTING is for row 0, since all
later rows predict. Each loop takes the workspaces from `start` to `stop` through all their rows,
each while it is in the cache.

Lanes filter in `lane_scratch`, a workspace that no other thread uses.

`left` receives the number of rows that each did not get through, and `ws.cause` says why. Another
thread can end the work early by setting `halt[0, 0]`.
"""

from math import inf
from typing import TypeAlias

from .._jit.accounts import OTHER, SMOOTH, charge
from .._jit.argument_views import is_absent, view_of
from .._jit.kernel import do_nothing, kernel, not_inlined
from .._jit.layout import Matrix, Struct
from .._jit.native import evaluate
from .._jit.stacks import neighbour, scatter, stored_row, view_of_row
from .._jit.threads import peek
from .._jit.views import as_block, prefetch, prefetch_struct
from .._model.intake import (
    DYNAMICS,
    SENSOR,
    release,
    take_controls,
    take_dynamics,
    take_gate,
    take_measurements,
    take_sensor,
)
from .._model.nonlinear import absorb, linearise_dynamics, take_given
from .._model.prepare import add_control_noise, prepare_dynamics
from .._model.specialised import PUBLISH, SMOOTH_ROW, THE_DYNAMICS, THE_STATE, attempt, call_special
from .._model.status import BAD_INPUT, GATED, OK, REFUSED, SOUND
from .._model.table import GAP
from ..linalg import assign, assign_estimate, copy, fill, larger, pick, real
from .access import publish, report_update, store_in_line
from .arguments import AT_THE_END, CHECKED, PREDICTING, TO_SMOOTH, UPDATING, WITH_MATRICES
from .replay import finish_by_call
from .sensors import report_row, take_row
from .step import advance
from .timing import start_clock

Stacks: TypeAlias = tuple[Matrix, ...]


@kernel
def _copy_out(stack: Matrix, member: int, k: int, A: Matrix) -> None:
    copy(stored_row(A, stack, member, k), A)


@kernel
def _scatter_out(stack: Matrix, member: int, k: int, A: Matrix) -> None:
    for i in range(A.shape[0]):
        for j in range(A.shape[1]):
            scatter(stack, member, k, i, j, A[i, j])


@kernel
def _give(ws: Struct, stack: Matrix, member: int, k: int, A: Matrix) -> None:
    pick(ws.in_lanes, _scatter_out, _copy_out)(stack, member, k, A)


@kernel
def _copy_in(A: Matrix, stack: Matrix, member: int, k: int) -> None:
    # Hardware prefetching misses backward scans.
    prefetch(stored_row(A, stack, member, larger(k - 4, 0)))
    copy(A, stored_row(A, stack, member, k))


@kernel
def _gather_in(A: Matrix, stack: Matrix, member: int, k: int) -> None:
    view = view_of_row(A, stack, member, k)
    for i in range(A.shape[0]):
        for j in range(A.shape[1]):
            A[i, j] = view[i, j]


@not_inlined
def _take_matrices(ws: Struct, inputs: Stacks, member: int, k: int, flags: int) -> bool:
    """Take in a row's arguments for its prediction, and if UPDATING for its update."""
    u, dt, F, Q, z, H, R, gate, _ = inputs
    like, none, checked = ws.z, view_of(None), flags & CHECKED
    u_k, dt_k = view_of_row(like, u, member, k), view_of_row(like, dt, member, k)
    F_k, Q_k = view_of_row(like, F, member, k), view_of_row(like, Q, member, k)
    z_k, gate_k = view_of_row(like, z, member, k), view_of_row(like, gate, member, k)
    H_k, R_k = view_of_row(like, H, member, k), view_of_row(like, R, member, k)
    return take_dynamics(ws, u_k, dt_k, none, F_k, Q_k, checked) and (
        ws.several
        or not flags & UPDATING
        or take_sensor(ws, z_k, none, gate_k, H_k, R_k, none, checked)
    )


@kernel
def _take(ws: Struct, inputs: Stacks, member: int, k: int, flags: int) -> bool:
    """The same, with the usual case in line."""
    if flags & WITH_MATRICES:  # which lanes refuse
        taken: bool = pick(ws.in_lanes, do_nothing, _take_matrices)(ws, inputs, member, k, flags)
        return taken
    u, dt, _, _, z, _, _, gate, _ = inputs
    z_k, gate_k = view_of_row(ws.z, z, member, k), view_of_row(ws.z, gate, member, k)
    return take_controls(
        ws, view_of_row(ws.z, u, member, k), view_of_row(ws.z, dt, member, k)
    ) and (
        ws.several
        or not flags & UPDATING
        or (
            take_measurements(ws, z_k, ws.model.rows)
            and (is_absent(gate_k) or take_gate(ws, gate_k))
        )
    )


@kernel
def _take_row(ws: Struct, inputs: Stacks, member: int, k: int) -> bool:
    _, _, _, _, z, _, _, gate, given = inputs
    z_k, gate_k = view_of_row(ws.z, z, member, k), view_of_row(ws.z, gate, member, k)
    return take_row(ws, z_k, view_of_row(ws.z, given, member, k), gate_k)


@kernel
def _published_quickly(ws: Struct) -> bool:
    return ws.specialises and ws.special.fits & THE_STATE != 0 and call_special(ws, PUBLISH)


@kernel
def _give_results(ws: Struct, outputs: Stacks, member: int, left: int, flags: int) -> None:
    """Store the row that has `left` rows from itself to the end."""
    x, P, innovation, nis = outputs
    readout = ws.readout
    if x.shape[1] >= left:
        with_P = P.shape[1] >= left
        if flags & TO_SMOOTH:
            store_in_line(ws)
            _give(ws, P, member, P.shape[1] - left, readout.M)
        else:
            if not (with_P and _published_quickly(ws)):
                store_in_line(ws)
                publish(ws, with_P)
            if with_P:
                _give(ws, P, member, P.shape[1] - left, readout.P)
        _give(ws, x, member, x.shape[1] - left, readout.point)
    if nis.shape[1] >= left:
        pick(ws.in_lanes, do_nothing, pick(ws.several, report_row, report_update))(ws)
        _give(ws, innovation, member, nis.shape[1] - left, ws.report.innovation)
        _give(ws, nis, member, nis.shape[1] - left, ws.report.nis)


@kernel
def _filter(
    ws: Struct, member: int, halt: Matrix, rows: int, inputs: Stacks, outputs: Stacks, flags: int
) -> int:
    for k in range(rows):
        if peek(halt):
            break
        predicting, updating = k > 0 or flags & PREDICTING != 0, flags & UPDATING != 0
        if predicting or updating:
            started = start_clock(ws)
            if ws.in_lanes:
                ws.report.later = rows - 1 - k
            # A series' row 0 may have no prediction, but its arguments are checked like the rest.
            taken = _take(ws, inputs, member, k, flags)
            if ws.several and updating:
                taken = taken and pick(ws.several, _take_row, do_nothing)(ws, inputs, member, k)
            elif ws.nonlinear and updating:
                taken = taken and take_given(ws, view_of_row(ws.z, inputs[-1], member, k))
            finish = pick(ws.in_lanes, advance, finish_by_call)
            status = finish(ws, taken, predicting, updating, started)
            if status == BAD_INPUT:
                ws.cause = REFUSED
            if (status != OK and status != GATED) or (ws.in_lanes and ws.diverged):
                return rows - k
        _give_results(ws, outputs, member, rows - k, flags)
    return 0


@kernel
def _bring(lane_scratch: Struct, ws: Struct, moving: int) -> None:
    """Lanes run on a copy, so their scratch is always in the cache and a failure loses nothing."""
    assign_estimate(lane_scratch, ws)
    assign(lane_scratch.special, ws.special)
    if moving:
        assign(lane_scratch.model, ws.model)
    lane_scratch.stale, lane_scratch.gate, lane_scratch.diverged = DYNAMICS | SENSOR, inf, 0
    lane_scratch.special.fits = 0
    _prefetch_member(neighbour(ws, 1), moving)


@kernel
def _bring_back(ws: Struct, lane_scratch: Struct, updated: int) -> None:
    assign_estimate(ws, lane_scratch)
    assign(ws.special, lane_scratch.special)
    ws.special.fits = 0
    if updated:
        copy(ws.report.S, lane_scratch.report.S)


@kernel
def _prefetch_member(ws: Struct, moving: int) -> None:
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
    inputs: Stacks,
    outputs: Stacks,
    flags: int,
) -> None:
    """A filter that fails keeps its last good state. Lanes that fail are as before the call."""
    for group in range(start, stop):
        ws, member = neighbour(first, group), group * first.lanes
        work = pick(ws.in_lanes, lane_scratch, ws)
        pick(ws.in_lanes, _bring, do_nothing)(lane_scratch, ws, flags)
        left[group] = _filter(work, member, as_block(halt), rows, inputs, outputs, flags)
        if not left[group] and flags and rows:
            pick(ws.in_lanes, _bring_back, do_nothing)(ws, lane_scratch, flags & UPDATING)


@kernel
def _smooth_nonlinear(ws: Struct, x: Matrix, M: Matrix) -> int:
    """Smooth the error of the filtered point. That of the next row is measured from f of it."""
    cause = linearise_dynamics(ws, ws.readout.point, SMOOTH)
    pick(ws.stacks_controls, add_control_noise, do_nothing)(ws)
    evaluate(ws, GAP)
    fill(x, real(x, 0))
    return cause or ws.method.smoother.step(ws, x, M) or absorb(ws, ws.readout, ws.readout.point)


@kernel
def smooth_row(ws: Struct) -> int:
    """Turn the filtered estimate in the readout into the smoothed one, given `ws.smoothed_next`."""
    x, M = ws.readout.x, ws.readout.M
    cause: int = pick(ws.nonlinear, _smooth_nonlinear, ws.method.smoother.step)(ws, x, M)
    charge(ws, SMOOTH)
    return cause


@kernel
def pass_back(ws: Struct) -> None:
    """Publish the smoothed estimate, and keep it for the row before."""
    copy(ws.smoothed_next.point, ws.readout.point)
    copy(ws.smoothed_next.M, ws.readout.M)
    publish(ws, True)


@kernel
def step_back(ws: Struct, last: bool) -> int:
    """Smooth and publish the row in the readout, by the prediction that has been taken in."""
    if not last and ws.takes_dt and ws.dt == 0:  # both rows have the same state
        copy(ws.readout.point, ws.smoothed_next.point)
        copy(ws.readout.M, ws.smoothed_next.M)
    elif not last:
        prepare_dynamics(ws)
        charge(ws, OTHER)
        if ws.specialises and attempt(ws, ws.special.backward, SMOOTH_ROW, THE_DYNAMICS):
            return SOUND
        cause = smooth_row(ws)
        if cause != SOUND:
            return cause
    pass_back(ws)
    return SOUND


@kernel
def _smooth(
    ws: Struct, member: int, halt: Matrix, rows: int, inputs: Stacks, outputs: Stacks, flags: int
) -> int:
    x, M, P, _ = outputs
    readout = ws.readout
    ws.diverged = 0
    for k in range(rows - 1, -1, -1):
        if peek(halt):
            break
        pick(ws.in_lanes, _gather_in, _copy_in)(readout.point, x, member, k)
        pick(ws.in_lanes, _gather_in, _copy_in)(readout.M, M, member, k)
        last = k == rows - 1 and flags & AT_THE_END != 0
        ws.cause = step_back(ws, last) if last or _take(ws, inputs, member, k, flags) else REFUSED
        release(ws)
        if ws.cause != SOUND or (ws.in_lanes and ws.diverged):
            return k + 1
        _give(ws, x, member, k, readout.point)
        _give(ws, P, member, k, readout.P)
    return 0


def smooth_rows(
    first: Struct,
    lane_scratch: Struct,
    start: int,
    stop: int,
    left: Matrix,
    halt: Matrix,
    rows: int,
    inputs: Stacks,
    outputs: Stacks,
    flags: int,
) -> None:
    """Smooth from the last row to the first, going on from `ws.smoothed_next`.

    The outputs are the filtered x, which is smoothed in place, the filtered M, and P, which may be
    the same array as M. Row k of an input leads from row k of those to the next.
    """
    for group in range(start, stop):
        ws = neighbour(first, group)
        left[group] = _smooth(ws, group * ws.lanes, as_block(halt), rows, inputs, outputs, flags)

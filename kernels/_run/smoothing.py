"""A filter's backward step, and the loop that smooths a series with it.

The loop has the arguments of that in series.py.
"""

from typing import Any, NamedTuple

from .._jit.accounts import OTHER, SMOOTH, charge
from .._jit.kernel import do_nothing, kernel
from .._jit.layout import Matrix, Struct
from .._jit.native import evaluate
from .._jit.stacks import neighbour, stored_row, view_of_row
from .._jit.threads import peek
from .._jit.views import as_block, prefetch
from .._model.intake import release
from .._model.mean import propagate
from .._model.nonlinear import absorb, linearise_dynamics
from .._model.prepare import add_control_noise, prepare_dynamics
from .._model.specialised import SMOOTH_ROW, THE_DYNAMICS, attempt
from .._model.status import REFUSED, SOUND
from .._model.table import CORRECT, GAP, MOVE, apply
from ..linalg import add, copy, fill, larger, pick, real
from .access import publish
from .bounds import allow_for_clipping, clip_mean, clip_smoothed, has_known_readout
from .rows import StackedCalls, give, take_row


class Smoothed(NamedTuple):
    """Contiguous stacks. x holds the filtered means, and is smoothed in place."""

    x: Any
    M: Any  # the filtered covariances, as the form stores them
    P: Any  # receives the smoothed ones, and may be the same array

    def rows(self, start: int, stop: int) -> "Smoothed":
        return Smoothed(*[A[:, start:stop] for A in self])


@kernel
def _gap_from_clipped(ws: Struct) -> None:
    """Measure the next row's error from the prediction that the filter went on from."""
    ahead = ws.functions.ahead
    copy(ws.clipping.kept, ahead)
    clip_mean(ws, ahead)
    evaluate(ws, GAP)
    copy(ahead, ws.clipping.kept)  # which sigma points are measured from


@kernel
def _smooth_linear(ws: Struct, x: Matrix, M: Matrix) -> int:
    if ws.bounded and pick(ws.bounded, has_known_readout, do_nothing)(ws):
        pick(ws.bounded, allow_for_clipping, do_nothing)(ws, x)
    cause: int = ws.method.smoother.step(ws, x, M)
    return cause


@kernel
def _smooth_nonlinear(ws: Struct, x: Matrix, M: Matrix) -> int:
    """Smooth the error of the filtered point. The next row's error is measured from f of it."""
    clipped = ws.bounded and pick(ws.bounded, has_known_readout, do_nothing)(ws)
    cause = linearise_dynamics(ws, ws.readout.point, SMOOTH)
    pick(ws.predicts_control_noise, add_control_noise, do_nothing)(ws)
    if clipped:
        pick(ws.bounded, _gap_from_clipped, do_nothing)(ws)
    else:
        evaluate(ws, GAP)
    fill(x, real(x, 0))
    return cause or ws.method.smoother.step(ws, x, M) or absorb(ws, ws.readout, ws.readout.point)


@kernel
def _smooth_wide(ws: Struct, x: Matrix, M: Matrix) -> int:
    """The same for a linear model, whose smoother takes B u off the next row's error."""
    clipped, functions = (
        ws.bounded and pick(ws.bounded, has_known_readout, do_nothing)(ws),
        ws.functions,
    )
    fill(x, real(x, 0))
    propagate(ws, functions.error, x)
    copy(functions.point, ws.readout.point)
    apply(ws, MOVE)
    copy(functions.point, functions.ahead)
    apply(ws, CORRECT)
    if clipped:
        pick(ws.bounded, clip_mean, do_nothing)(ws, functions.ahead)
    apply(ws, GAP)
    add(ws.smoothed_next.x, ws.smoothed_next.x, functions.error)
    cause: int = ws.method.smoother.step(ws, x, M) or absorb(ws, ws.readout, ws.readout.point)
    return cause


@kernel
def smooth_row(ws: Struct) -> int:
    """Turn the filtered estimate in the readout into the smoothed one, given `ws.smoothed_next`."""
    x, M = ws.readout.x, ws.readout.M
    linear = pick(ws.wide, _smooth_wide, _smooth_linear)
    cause: int = pick(ws.nonlinear, _smooth_nonlinear, linear)(ws, x, M)
    pick(ws.bounded, clip_smoothed, do_nothing)(ws)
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


@kernel
def _smooth(
    ws: Struct,
    member: int,
    halt: Matrix,
    rows: int,
    inputs: StackedCalls,
    outputs: Smoothed,
    at_the_end: bool,
) -> int:
    """Take one workspace back through the rows, and return how many were left."""
    x, M, P, readout = outputs.x, outputs.M, outputs.P, ws.readout
    ws.diverged = 0
    for k in range(rows - 1, -1, -1):
        if peek(halt):
            break
        pick(ws.in_lanes, _gather_in, _copy_in)(readout.point, x, member, k)
        pick(ws.in_lanes, _gather_in, _copy_in)(readout.M, M, member, k)
        last = at_the_end and k == rows - 1
        taken = last or take_row(ws, inputs, member, k, False)
        ws.cause = step_back(ws, last) if taken else REFUSED
        release(ws)
        if ws.cause != SOUND or (ws.in_lanes and ws.diverged):
            return k + 1
        give(ws, x, member, k, readout.point)
        give(ws, P, member, k, readout.P)
    return 0


def smooth_rows(
    first: Struct,
    lane_scratch: Struct,
    start: int,
    stop: int,
    left: Matrix,
    halt: Matrix,
    rows: int,
    inputs: StackedCalls,
    outputs: Smoothed,
    at_the_end: bool,
) -> None:
    """Smooth from the last row to the first, going on from `ws.smoothed_next`.

    Row k of an input leads from row k of the outputs to the next. `at_the_end` says that the last
    row is that of the whole series.
    """
    for group in range(start, stop):
        ws, member = neighbour(first, group), group * first.lanes
        left[group] = _smooth(ws, member, as_block(halt), rows, inputs, outputs, at_the_end)

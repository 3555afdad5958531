"""The rows of a series: taking in a row's arguments, and storing its results.

A stack is an array by member, row, and the two axes of a matrix. The inputs of a loop are a call
whose arguments are stacks for the predictions, and a tuple with another for each sensor's updates.
The flags of the first say whether row 0 predicts, whether rows update, and whether Python has
checked the stacks. Last comes whether all arguments are among the usual ones.
"""

from typing import Any, NamedTuple, TypeAlias

from .._jit.argument_views import ArgumentView
from .._jit.kernel import do_nothing, kernel, not_inlined
from .._jit.layout import Matrix, Struct
from .._jit.stacks import scatter, stored_row, view_of_row
from .._model.intake import Call, changed, each_by_row, usual_part
from .._model.specialised import PUBLISH, THE_STATE, call_special
from .._model.status import OK
from ..linalg import copy, if_at_most, pick, real
from .access import publish, report_accepted, report_update, store_in_line
from .calls import take_call
from .sensors import on_sensor

StackedCalls: TypeAlias = tuple[Call, tuple[Call, ...], bool]


class Outputs(NamedTuple):
    """Contiguous stacks, or None. One with fewer rows than the series receives the last."""

    x: Any = None
    P: Any = None
    innovation: Any = None  # of all sensors, side by side
    nis: Any = None  # of each sensor
    accepted: Any = None  # 1 for each row of the innovation that was taken in, and else 0
    probabilities: Any = None  # of an IMM's modes

    def rows(self, start: int, stop: int) -> "Outputs":
        return Outputs(*[A if A is None else A[:, start:stop] for A in self])


@kernel
def _row_of(stack: Matrix, nothing: None, place: Any) -> ArgumentView:
    like, member, k = place
    return view_of_row(like, stack, member, k)


@kernel
def _take_parts(ws: Struct, inputs: StackedCalls, place: Any, updating: bool, part: Any) -> bool:
    """Take in a `part` of the arguments of a row's prediction, and of each sensor's update."""
    prediction = each_by_row(_row_of, inputs[0], None, place)
    if not take_call(ws, changed(part(prediction), predicting=True, updating=False, watched=False)):
        return False
    for number in range(ws.sensors if updating else 0):
        row = part(each_by_row(_row_of, inputs[1][number], None, place))
        sensor = pick(ws.several, number, None)
        update = changed(row, predicting=False, updating=True, watched=False, sensor=sensor)
        if not take_call(ws, update):
            return False
    return True


@kernel
def _whole(call: Call) -> Call:
    return call


@not_inlined
def _take_any(ws: Struct, inputs: StackedCalls, member: int, k: int, updating: bool) -> bool:
    return _take_parts(ws, inputs, (ws.readout.P, member, k), updating, _whole)


@kernel
def take_row(ws: Struct, inputs: StackedCalls, member: int, k: int, updating: bool) -> bool:
    """Take in the arguments of row k, for its prediction and perhaps its updates.

    Only the usual ones are taken in line, which keeps the loop's values in registers.
    """
    if ws.in_lanes or inputs[2]:
        return _take_parts(ws, inputs, (ws.readout.P, member, k), updating, usual_part)
    return _take_any(ws, inputs, member, k, updating)


@kernel
def _copy_out(stack: Matrix, member: int, k: int, A: Matrix) -> None:
    copy(stored_row(A, stack, member, k), A)


@kernel
def _scatter_out(stack: Matrix, member: int, k: int, A: Matrix) -> None:
    for i in range(A.shape[0]):
        for j in range(A.shape[1]):
            scatter(stack, member, k, i, j, A[i, j])


@kernel
def give(ws: Struct, stack: Matrix, member: int, k: int, A: Matrix) -> None:
    """Store a matrix as row k of an output, for one member or for one in each lane."""
    pick(ws.in_lanes, _scatter_out, _copy_out)(stack, member, k, A)


@kernel
def _report_sensor(sensor: Struct, report: Struct) -> int:
    report_update(sensor)
    for j in range(sensor.m):
        report.innovation[0, sensor.first_row + j] = sensor.report.innovation[0, j]
    report.nis[0, sensor.number] = sensor.report.nis[0, 0]
    return OK


@kernel
def _report_sensors(ws: Struct) -> None:
    for number in range(ws.sensors):
        on_sensor(ws, number, _report_sensor, ws.report)


@kernel
def report_row(ws: Struct) -> None:
    """Put the innovations of all of a filter's sensors into `ws.report`, and likewise their nis."""
    pick(ws.several, _report_sensors, report_update)(ws)


@kernel
def _report_accepted_by(sensor: Struct, report: Struct) -> int:
    report_accepted(sensor)
    for j in range(sensor.m):
        report.accepted[0, sensor.first_row + j] = sensor.report.accepted[0, j]
    return OK


@kernel
def report_accepted_rows(ws: Struct) -> None:
    """Put the flags of all of a filter's sensors into `ws.report`."""
    for number in range(ws.sensors):
        on_sensor(ws, number, _report_accepted_by, ws.report)


@kernel
def _report_accepted_in_lanes(ws: Struct) -> None:
    """Traced lanes store `present` only where an unknown state may leave a row no innovation."""
    report, zero, one = ws.report, real(ws.z, 0), real(ws.z, 1)
    for j in range(ws.m):
        e = report.innovation[0, j]
        seen = ws.present[0, j] if ws.method.form.partial else if_at_most(e, e, one, zero)
        report.accepted[0, j] = if_at_most(report.count, zero, zero, seen)


@not_inlined
def _give_accepted(ws: Struct, stack: Matrix, member: int, k: int) -> None:
    pick(ws.in_lanes, _report_accepted_in_lanes, report_accepted_rows)(ws)
    give(ws, stack, member, k, ws.report.accepted)


@kernel
def _published_quickly(ws: Struct) -> bool:
    return ws.specialises and ws.special.fits & THE_STATE != 0 and call_special(ws, PUBLISH)


@kernel
def give_results(ws: Struct, outputs: Outputs, member: int, left: int, to_smooth: bool) -> None:
    """Store a filter's results for the row that has `left` rows from itself to the end.

    If they are `to_smooth`, P receives the matrix M that the form stores.
    """
    x, P, nis, readout = outputs.x, outputs.P, outputs.nis, ws.readout
    if x.shape[1] >= left:
        with_P = P.shape[1] >= left
        if to_smooth:
            store_in_line(ws)
            give(ws, P, member, P.shape[1] - left, readout.M)
        else:
            if not (with_P and _published_quickly(ws)):
                store_in_line(ws)
                publish(ws, with_P)
            if with_P:
                give(ws, P, member, P.shape[1] - left, readout.P)
        give(ws, x, member, x.shape[1] - left, readout.point)
    if nis.shape[1] >= left:
        pick(ws.in_lanes, do_nothing, report_row)(ws)
        give(ws, outputs.innovation, member, nis.shape[1] - left, ws.report.innovation)
        give(ws, nis, member, nis.shape[1] - left, ws.report.nis)
        if outputs.accepted.shape[1] >= left:
            _give_accepted(ws, outputs.accepted, member, outputs.accepted.shape[1] - left)

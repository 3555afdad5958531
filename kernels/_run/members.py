"""One call on some members of a bank, each of which has a workspace of its own.

The arguments of all are taken in before the first member moves, so a refusal changes no one. Each
then finishes the call as a single filter does. Behind the last workspace lies a spare one.

`room` is a row with a place for the index of each member. `report` has a row for each, with the
innovations of all its sensors and then their normalised squares.
"""

from math import nan
from typing import Any

from .._jit.accounts import OTHER, charge
from .._jit.argument_views import ArgumentView, is_absent
from .._jit.kernel import kernel, not_inlined
from .._jit.layout import Matrix, Struct
from .._jit.members import by_member, choose, is_for_all, of_member
from .._jit.results import drop, exists, new_array, new_bool, new_empty, set_flag
from .._jit.stacks import neighbour
from .._jit.structs import same_view
from .._jit.views import as_block, prefetch, prefetch_struct
from .._model.intake import Call, call_of_object, changed, each_by_member
from .._model.status import BREAKDOWN, GATED, NO_UPDATE, OK, REFUSED
from ..linalg import assign_estimate, fill, first_columns, real, row_of
from .access import (
    copy_for_reading,
    explain_update,
    replace_covariance,
    replace_mean,
    report_update,
)
from .calls import finish_call, has_fit_age
from .entries import COVARIANCE, MEAN
from .likelihood import clear
from .sensors import forget_update, is_bounded, on_sensor
from .step import NO_SENSOR, sensor_number

_SEEN = 1 << 62  # marks a member in `ws.overrides`


@kernel
def _are_distinct(first: Struct, size: int, members: Matrix) -> bool:
    """Whether each index is that of a member, and none is repeated."""
    ascending, last = True, -1
    for k in range(members.shape[1]):
        if not 0 <= members[0, k] < size:
            return False
        ascending &= members[0, k] > last
        last = members[0, k]
    if ascending:
        return True
    distinct = True
    for k in range(members.shape[1]):
        ws = neighbour(first, members[0, k])
        distinct &= not ws.overrides & _SEEN
        ws.overrides |= _SEEN
    for k in range(members.shape[1]):
        seen = neighbour(first, members[0, k])
        seen.overrides &= _SEEN - 1
    return distinct


@kernel
def count_chosen(first: Struct, room: Matrix, chosen: Any) -> int:
    """Put the indices of distinct members into the start of a row, or return −1."""
    count: int = choose(room, chosen)
    fit = count >= 0 and _are_distinct(first, room.shape[1], first_columns(room, count))
    return count if fit else -1


@kernel
def may_be_diagonals(view: ArgumentView, count: int) -> bool:
    """Whether one covariance for all could be meant as variances for each, so Python must judge."""
    square = count > 1 and view.shape[0] == count and view.shape[1] == count
    return square and is_for_all(view) and view[0, 1] > 0


@kernel
def _by_member(value: Any, form: Struct, count: int) -> ArgumentView:
    return by_member(value, count, form.axes, form.lone)


@kernel
def for_members(sensor: Struct, shared: Any) -> Call:
    """Python's call on so many members, with each argument viewed as one for all or for each."""
    record, count = shared
    call: Call = each_by_member(_by_member, call_of_object(record), sensor.forms, count)
    return call


@kernel
def _of_member(view: ArgumentView, nothing: None, k: int) -> ArgumentView:
    return of_member(view, k)


@kernel
def _is_for_python_to_judge(call: Call, count: int) -> bool:
    """Whether one z is given for several members, or a covariance may be meant as diagonals."""
    if count != 1 and is_for_all(call.z) and not is_absent(call.z):
        return True
    return not call.checked and (may_be_diagonals(call.Q, count) or may_be_diagonals(call.R, count))


@kernel
def _take_all(first: Struct, status: Matrix, members: Matrix, call: Call, sensor: int) -> bool:
    """Have all these members take in their arguments, or none. One that refuses gets a `cause`."""
    for k in range(members.shape[1]):
        ws = neighbour(first, members[0, k])
        its_call, broken = each_by_member(_of_member, call, None, k), status[members[0, k]] != OK
        taken = ws.contract.take(ws, its_call)
        taken = taken and (not call.updating or on_sensor(ws, sensor, is_bounded, 0))
        # The history of a broken member has stopped, which must not hold up the others.
        if not (taken and (broken or has_fit_age(ws, its_call))):
            ws.cause = REFUSED
            for earlier in range(k + 1):
                first.contract.release(neighbour(first, members[0, earlier]))
            return False
    return True


@kernel
def _prefetch_sensor(sensor: Struct, nothing: int) -> int:
    prefetch(sensor.model.H)
    prefetch(sensor.call.R)
    return OK


@kernel
def _prefetch_step(ws: Struct, predicting: bool, sensor: int) -> None:
    """Fetch a member ahead. Many overflow the nearer caches, and hardware misses their order."""
    prefetch_struct(ws.special)
    prefetch_struct(ws.state)
    if predicting:
        prefetch(ws.F)
        prefetch(ws.Q)
        prefetch(ws.call.Q)
    else:
        on_sensor(ws, sensor, _prefetch_sensor, 0)
        prefetch_struct(ws.peak)
        prefetch_struct(ws.likelihood)


@kernel
def _report(sensor: Struct, shared: Any) -> int:
    rows, index, all_rows = shared
    report_update(sensor)
    for j in range(sensor.m):
        rows[index, sensor.first_row + j] = sensor.report.innovation[0, j]
    rows[index, all_rows + sensor.number] = sensor.report.nis[0, 0]
    return OK


def advance_members(
    first: Struct,
    room: Matrix,
    status: Matrix,
    report: Matrix,
    flags: Matrix,
    chosen: Any,
    record: Any,
) -> Any:
    """Make Python's call on the chosen members, or return False.

    An update returns an array like `flags`, of whether each passed the gate. The rest return True.
    """
    count, passed = count_chosen(first, as_block(room), chosen), call_of_object(record)
    sensor = sensor_number(first, passed.sensor) if passed.updating else 0
    if count < 0 or sensor == NO_SENSOR:
        return new_bool(False)
    members, rows = first_columns(as_block(room), count), as_block(report)
    viewed = on_sensor(first, sensor, for_members, (record, count))
    call = changed(
        viewed, watched=True, in_line=False, replayed=False, x=None, expected=None, gain=None
    )
    only_updating = call.updating and not call.predicting
    result = new_empty(flags, (count,)) if only_updating else new_bool(True)
    if not exists(result):
        return result
    if _is_for_python_to_judge(call, count) or not _take_all(first, status, members, call, sensor):
        drop(result)
        return new_bool(False)

    for k in range(count):
        index = members[0, k]
        ws = neighbour(first, index)
        if k + 1 < count:
            _prefetch_step(neighbour(first, members[0, k + 1]), call.predicting, sensor)
        # A member that has broken down before is refused the call, and so stands still.
        found = finish_call(ws, call, status[index] == OK, 0)
        if only_updating:
            set_flag(result, k, found != GATED)
        if found > GATED:
            status[index] = BREAKDOWN
            on_sensor(ws, sensor, forget_update, 0)
            fill(row_of(rows, index), real(rows, nan))
        elif call.updating:
            on_sensor(ws, sensor, _report, (rows, index, first.m))
    return result


@kernel
def borrow(spare: Struct, ws: Struct) -> None:
    """Make the spare a copy of a member, or of one of its sensors. Each keeps its own accounts."""
    charge(ws, OTHER)
    charge(spare, OTHER)
    copy_for_reading(spare, ws)


@kernel
def _give(rows: Matrix, index: int, A: Matrix) -> None:
    for i in range(A.shape[0]):
        for j in range(A.shape[1]):
            rows[index, i * A.shape[1] + j] = A[i, j]


@kernel
def _give_innovation_cov(sensor: Struct, shared: Any) -> int:
    whole_spare, rows, index = shared
    spare = same_view(sensor, whole_spare)
    borrow(spare, sensor)
    explain_update(spare)
    _give(rows, index, spare.readout.S)
    return OK


def read_members(first: Struct, room: Matrix, out: Matrix, request: int, sensor: int) -> Any:
    """A new read-only array with each member's MEAN, COVARIANCE, or a sensor's INNOVATION_COV.

    It is gathered in `out`, which has its shape: a row for each member.
    """
    size = room.shape[1]
    rows, spare = as_block(out), neighbour(first, size)
    for index in range(size):
        ws = neighbour(first, index)
        if request == MEAN:
            _give(rows, index, ws.contract.mean(ws))
        elif request == COVARIANCE:
            _give(rows, index, ws.contract.covariance(ws))
        else:
            on_sensor(ws, sensor, _give_innovation_cov, (spare, rows, index))
        charge(ws, OTHER)
    return new_array(rows, 2, size, rows.shape[1])


@not_inlined
def _restart(ws: Struct, like: Struct, x: ArgumentView, P: ArgumentView) -> bool:
    """Give a member this mean, and this covariance or else that of `like`."""
    assign_estimate(ws, like)
    clear(ws.likelihood)
    ws.outcome = NO_UPDATE
    ws.special.fits = ws.special.forward.pause = ws.special.forward.next_pause = 0
    taken = replace_mean(ws, x) and (
        is_absent(P) or (not ws.method.form.inverse and replace_covariance(ws, P, False))
    )
    charge(ws, OTHER)
    return taken


def restart_members(
    first: Struct,
    room: Matrix,
    status: Matrix,
    report: Matrix,
    like: Struct,
    chosen: Any,
    x: Any,
    P: Any,
) -> bool:
    """Give members new estimates, or return False. Without P they get the covariance of `like`."""
    count = count_chosen(first, as_block(room), chosen)
    if count < 0:
        return False
    members, rows = first_columns(as_block(room), count), as_block(report)
    spare = neighbour(first, room.shape[1])
    xs, Ps = by_member(x, count, 1, first.length == 1), by_member(P, count, 2, False)
    if may_be_diagonals(Ps, count):
        return False
    for k in range(count):
        if not _restart(spare, like, of_member(xs, k), of_member(Ps, k)):
            return False
    for k in range(count):
        _restart(neighbour(first, members[0, k]), like, of_member(xs, k), of_member(Ps, k))
        status[members[0, k]] = OK
        fill(row_of(rows, members[0, k]), real(rows, nan))
    return True

"""One call on some members of a bank, each of which has a workspace of its own.

The arguments of all are taken in before the first member moves, so a refusal changes no one. Each
then takes the very step of a single filter. Behind the last workspace lies a spare one.

`room` is a row with a place for the index of each member. `report` has a row for each, with its
innovation and normalised square.
"""

from math import nan
from typing import Any

from .._jit.accounts import OTHER, charge
from .._jit.argument_views import ArgumentView, is_absent, view_of
from .._jit.kernel import kernel, not_inlined
from .._jit.layout import Matrix, Struct
from .._jit.members import by_member, choose, is_for_all, of_member
from .._jit.objects import member
from .._jit.results import drop, exists, new_array, new_bool, new_empty, set_flag
from .._jit.stacks import neighbour
from .._jit.structs import copy_until
from .._jit.views import as_block, prefetch, prefetch_struct
from .._model.intake import (
    release,
    take_dynamics,
    take_sensor,
)
from .._model.nonlinear import take_given
from .._model.status import BREAKDOWN, GATED, OK
from ..linalg import (
    assign_estimate,
    fill,
    first_columns,
    largest,
    real,
    row_of,
)
from .access import (
    explain_update,
    read_covariance,
    read_mean,
    replace_covariance,
    replace_mean,
    report_update,
)
from .arguments import (
    AT_F,
    AT_GATE,
    AT_H,
    AT_Q,
    AT_R,
    AT_REQUEST,
    CHECKED,
    PREDICTING,
    UPDATING,
)
from .entries import COVARIANCE, MEAN
from .likelihood import clear
from .step import NO_UPDATE, advance_by_call

_SEEN = 1 << 8  # marks a member in `ws.overrides`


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
        release(neighbour(first, members[0, k]))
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


@not_inlined
def _take_with_H(
    ws: Struct, z: ArgumentView, gate: ArgumentView, H: ArgumentView, R: ArgumentView, checked: int
) -> bool:
    return take_sensor(ws, z, view_of(None), gate, H, R, view_of(None), checked)


@kernel
def _take_update(
    ws: Struct, z: ArgumentView, gate: ArgumentView, H: ArgumentView, R: ArgumentView, checked: int
) -> bool:
    none = view_of(None)
    if is_absent(H):
        taken = take_sensor(ws, z, none, gate, none, R, none, checked)
    else:
        taken = _take_with_H(ws, z, gate, H, R, checked)
    for j in range(ws.m):
        taken &= not abs(ws.z[0, j]) > largest(ws.z)
    return taken


@kernel
def _take_all(
    first: Struct, members: Matrix, z: Any, u: Any, dt: Any, given: Any, keywords: Any, request: int
) -> int:
    """Returns how many members took their arguments before one did not, or −1."""
    count: int = members.shape[1]
    checked, none = request & CHECKED, view_of(None)
    zs, us = by_member(z, count, 1, first.m == 1), by_member(u, count, 1, first.controls == 1)
    dts, givens = by_member(dt, count, 0, True), by_member(given, count, 1, first.givens == 1)
    Fs = by_member(member(keywords, AT_F), count, 2, first.n == 1)
    Qs = by_member(member(keywords, AT_Q), count, 2, first.call.Q.shape[0] == 1)
    Hs = by_member(member(keywords, AT_H), count, 2, first.m * first.n == 1)
    Rs = by_member(member(keywords, AT_R), count, 2, first.m == 1)
    gate = view_of(member(keywords, AT_GATE))
    if (count != 1 and is_for_all(zs) and not is_absent(zs)) or (
        not checked and (may_be_diagonals(Qs, count) or may_be_diagonals(Rs, count))
    ):
        return -1
    for k in range(count):
        ws, F, Q = neighbour(first, members[0, k]), of_member(Fs, k), of_member(Qs, k)
        if request & PREDICTING and not take_dynamics(
            ws, of_member(us, k), of_member(dts, k), none, F, Q, checked
        ):
            return k
        if request & UPDATING and not (
            _take_update(ws, of_member(zs, k), gate, of_member(Hs, k), of_member(Rs, k), checked)
            and take_given(ws, of_member(givens, k))
        ):
            return k
    return count


@kernel
def _prefetch_step(ws: Struct, request: int) -> None:
    """Many members overflow the nearer caches, and hardware prefetching misses their order."""
    prefetch_struct(ws.special)
    prefetch_struct(ws.state)
    if request & PREDICTING:
        prefetch(ws.F)
        prefetch(ws.Q)
        prefetch(ws.call.Q)
    else:
        prefetch(ws.model.H)
        prefetch(ws.call.R)
        prefetch_struct(ws.peak)
        prefetch_struct(ws.likelihood)


def advance_members(
    first: Struct,
    room: Matrix,
    status: Matrix,
    report: Matrix,
    flags: Matrix,
    chosen: Any,
    z: Any,
    u: Any,
    dt: Any,
    given: Any,
    keywords: Any,
) -> Any:
    """Move members, or return False. An update returns `flags`: whether each passed the gate."""
    count = count_chosen(first, as_block(room), chosen)
    if count < 0:
        return new_bool(False)
    members = first_columns(as_block(room), count)
    request = int(view_of(member(keywords, AT_REQUEST))[0, 0])
    predicting, updating = request & PREDICTING != 0, request & UPDATING != 0
    alone = updating and not predicting
    passed = new_empty(flags, (count,)) if alone else new_bool(True)
    if not exists(passed):
        return passed
    taken = _take_all(first, members, z, u, dt, given, keywords, request)
    if taken < count:
        for k in range(taken + 1):
            release(neighbour(first, members[0, k]))
        drop(passed)
        return new_bool(False)
    rows = as_block(report)
    for k in range(count):
        index = members[0, k]
        ws = neighbour(first, index)
        if k + 1 < count:
            _prefetch_step(neighbour(first, members[0, k + 1]), request)
        found = BREAKDOWN if status[index] else advance_by_call(ws, True, predicting, updating, 0)
        if alone:
            set_flag(passed, k, found != GATED)
        if found == BREAKDOWN:
            release(ws)
            status[index], ws.outcome = BREAKDOWN, NO_UPDATE
        if request & UPDATING or found == BREAKDOWN:
            report_update(ws)
            for j in range(ws.m):
                rows[index, j] = ws.report.innovation[0, j]
            rows[index, ws.m] = ws.report.nis[0, 0]
    return passed


@kernel
def borrow(spare: Struct, ws: Struct) -> None:
    """Make the spare a copy of a member. Each keeps its own accounts."""
    charge(ws, OTHER)
    charge(spare, OTHER)
    copy_until(spare, ws, "screen")


@kernel
def _give(rows: Matrix, index: int, A: Matrix) -> None:
    for i in range(A.shape[0]):
        for j in range(A.shape[1]):
            rows[index, i * A.shape[1] + j] = A[i, j]


def read_members(first: Struct, room: Matrix, out: Matrix, request: int) -> Any:
    """A new read-only array with a row for each member's MEAN, COVARIANCE or INNOVATION_COV.

    It is gathered in `out`, which has its shape.
    """
    size = room.shape[1]
    rows, spare = as_block(out), neighbour(first, size)
    for index in range(size):
        ws = neighbour(first, index)
        if request == MEAN:
            _give(rows, index, read_mean(ws))
        elif request == COVARIANCE:
            read_covariance(ws)
            _give(rows, index, ws.readout.P)
        else:
            borrow(spare, ws)
            explain_update(spare)
            _give(rows, index, spare.readout.S)
        charge(ws, OTHER)
    return new_array(rows, 2, size, rows.shape[1])


@not_inlined
def _restart(ws: Struct, like: Struct, x: ArgumentView, P: ArgumentView) -> bool:
    assign_estimate(ws, like)
    clear(ws.likelihood)
    ws.outcome = NO_UPDATE
    ws.special.fits = ws.special.forward.pause = ws.special.forward.next_pause = 0
    taken = replace_mean(ws, x) and (
        is_absent(P) or (not ws.method.form.inverse and replace_covariance(ws, P, 0))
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

"""The normalised innovation squared that each of many measurements would have, for each member.

A member's innovation covariance is factored once, and serves all complete measurements. One with
gaps, and any for a member whose covariance is near singular, is tried in an update of the spare.
"""

from math import inf, nan
from typing import Any

from .._jit.accounts import OTHER, charge
from .._jit.argument_views import ArgumentView, is_absent, view_of
from .._jit.kernel import do_nothing, kernel, not_inlined
from .._jit.layout import Matrix, Struct
from .._jit.members import of_member
from .._jit.native import evaluate
from .._jit.results import drop, entries_of, exists, new_bool, new_empty
from .._jit.stacks import neighbour
from .._jit.views import as_block
from .._model.intake import OVERRIDE_R, Call, call_of_object, release, take_given, take_R
from .._model.status import BREAKDOWN, CONTRADICTION, OK
from .._model.table import TAKE, WRAP
from ..linalg import (
    add_symmetric_product,
    copy,
    either,
    fill,
    first_columns,
    first_rows,
    ldl,
    multiply,
    multiply_symmetric,
    pick,
    rank_tolerance,
    real,
    row_of,
    sqrt,
    subtract_product,
    transient,
    weighted_column_squares,
)
from .access import explain_update, read_nis
from .members import borrow, count_chosen, for_members, may_be_diagonals
from .sensors import on_sensor
from .step import NO_SENSOR, advance_by_name, sensor_number


@kernel
def _formed(ws: Struct, spare: Struct, R: Matrix) -> bool:
    """Put H P Hᵀ + R into the spare's readout, and the innovation of z = 0 into its innovation.

    Returns False if a noise is 0, or may be lost in the roundoff of the terms of H P Hᵀ.
    """
    x, M, S = spare.readout.x, first_rows(spare.readout.M, ws.n), spare.readout.S
    MHt, Ht = transient(spare.screen.MHt), spare.Ht
    ws.method.form.store(ws, x, spare.readout.M, ws.state)
    copy(Ht, ws.model.H.T)
    multiply(MHt, M, Ht)
    if ws.method.form.factored:
        multiply_symmetric(S, R.T, R)
        add_symmetric_product(S, S, MHt.T, MHt)
    else:
        add_symmetric_product(S, R, Ht.T, MHt)
    fill(spare.z, real(x, 0))
    subtract_product(spare.innovation, spare.z, x, Ht)
    ws.method.form.variances(ws, spare.variances, ws.state)
    weighted_column_squares(spare.pivots, Ht, spare.variances)
    clear: bool = ws.method.form.is_known(ws.state)
    for j in range(ws.m):
        clear &= (R[j, j] > 0) & (S[j, j] > sqrt(rank_tolerance(x)) * spare.pivots[0, j])
    return clear


@kernel
def _kept(ws: Struct) -> Matrix:
    readings: Matrix = ws.functions.readings
    return readings


@kernel
def _plain(ws: Struct) -> Matrix:
    z: Matrix = ws.z
    return z


@not_inlined
def _try(ws: Struct, spare: Struct, z: Matrix, j: int, given: ArgumentView) -> int:
    """Update a copy of a member with column j of z, or with zeros if j is −1."""
    callers_R = spare.overrides & OVERRIDE_R
    borrow(spare, ws)
    spare.overrides, spare.call.rows = callers_R, ws.m
    take_given(spare, given)
    readings = pick(ws.keeps_readings, _kept, _plain)(spare)
    for i in range(ws.readings):
        readings[0, i] = z[i, j] if j >= 0 else 0.0
    if ws.keeps_readings:
        evaluate(spare, TAKE)
    status = advance_by_name(spare, False, True)
    release(spare)
    spare.overrides = callers_R
    return status


@kernel
def _weigh(spare: Struct, out: Matrix, k: int, z: Matrix) -> bool:
    """Fill row k with eᵀ S⁻¹ e for each column of z, unless S is too near singular for that."""
    m = spare.m
    V, U = transient(spare.R), first_rows(transient(spare.blanks), spare.m)
    offset, weights = transient(spare.z), transient(spare.pivots)
    if not ldl(V, U, spare.readout.S, sqrt(rank_tolerance(V))):
        return False
    coupled = False
    for i in range(m):
        offset[0, i], weights[0, i] = spare.innovation[0, i], real(V, 1) / V[i, i]
        for l in range(i):
            coupled |= U[l, i] != 0
    if coupled:
        _sum_squares(spare, out, k, z, offset, weights, U, True)
    else:  # as for a box, whose sides are independent
        _sum_squares(spare, out, k, z, offset, weights, U, False)
    return True


@kernel
def _sum_squares(
    spare: Struct,
    out: Matrix,
    k: int,
    z: Matrix,
    offset: Matrix,
    weights: Matrix,
    U: Matrix,
    coupled: bool,
) -> None:
    m, e = spare.m, pick(spare.nonlinear, spare.innovation, transient(spare.innovation))
    for j in range(z.shape[1]):
        for i in range(m):
            e[0, i] = z[i, j] + offset[0, i]
        if spare.nonlinear:
            evaluate(spare, WRAP)
        total = real(e, 0)
        for i in range(m):
            for l in range(i if coupled else 0):
                e[0, i] -= e[0, l] * U[l, i]
            total += e[0, i] * weights[0, i] * e[0, i]
        out[k, j] = total


@kernel
def _measure(
    ws: Struct,
    spare: Struct,
    out: Matrix,
    k: int,
    z: Matrix,
    gaps: bool,
    given: ArgumentView,
) -> None:
    """Fill row k with one member's distance to each column of z, which may have `gaps`."""
    R = either(spare.overrides & OVERRIDE_R, spare.call.R, ws.model.R)
    form = pick(ws.method.form.inverse, do_nothing, _formed)
    formed = pick(ws.nonlinear, do_nothing, form)(ws, spare, R)
    if not (formed or ws.turns) and _try(ws, spare, z, -1, given) == OK and spare.measured == ws.m:
        explain_update(spare)
        formed = spare.outcome == OK
    weighed = formed and _weigh(spare, out, k, z)
    for j in range(0 if weighed and not gaps else z.shape[1]):
        if not weighed or out[k, j] != out[k, j]:
            failed = _try(ws, spare, z, j, given) == BREAKDOWN
            out[k, j] = inf if failed and spare.cause == CONTRADICTION else read_nis(spare)


@kernel
def _fill(
    first: Struct,
    spare: Struct,
    status: Matrix,
    members: Matrix,
    z: Matrix,
    out: Matrix,
    call: Call,
) -> bool:
    """Give each member a row of distances to the columns of z, or refuse the arguments."""
    count, gaps, infinite = members.shape[1], False, False
    for i in range(z.shape[0]):
        for j in range(z.shape[1]):
            gaps |= z[i, j] != z[i, j]
            infinite |= abs(z[i, j]) == inf
    if infinite or (not call.checked and (first.turns > 0 or may_be_diagonals(call.R, count))):
        return False
    for k in range(count):
        spare.overrides, spare.call.rows = 0, first.m
        fill(spare.z, real(spare.z, 0))
        R, given = of_member(call.R, k), of_member(call.given, k)
        if not ((is_absent(R) or take_R(spare, R, call.checked)) and take_given(spare, given)):
            return False
        if status[members[0, k]]:
            fill(row_of(out, k), real(out, nan))
        else:
            _measure(neighbour(first, members[0, k]), spare, out, k, z, gaps, given)
    charge(spare, OTHER)
    return True


@kernel
def _distances(first: Struct, shared: Any) -> Any:
    """The result of `distances`, where `first` is one sensor of the first member."""
    size, members, status, like, record = shared
    count, view = members.shape[1], view_of(call_of_object(record).z)
    rows, m = view.shape
    if view.ndim != 2 or m != first.readings:
        return new_bool(False)
    columns = new_empty(like, (m, rows))
    if not exists(columns):
        return columns
    z, result, fit = entries_of(columns, like, m, rows), new_empty(like, (count, rows)), True
    for j in range(rows):
        for i in range(first.readings):
            z[i, j] = view[j, i]
    if exists(result):
        out, call = entries_of(result, like, count, rows), for_members(first, (record, count))
        fit = _fill(first, neighbour(first, size), status, members, z, out, call)
    drop(columns)
    if fit:
        return result
    drop(result)
    return new_bool(False)


def distances(
    first: Struct, room: Matrix, status: Matrix, like: Matrix, chosen: Any, record: Any
) -> Any:
    """An array like `like` with a row for each member, or False. A broken member gets NaN.

    Python's call has the measurements as the rows of z, and may have R, `given` and a sensor.
    """
    count = count_chosen(first, as_block(room), chosen)
    sensor = sensor_number(first, call_of_object(record).sensor)
    if count < 0 or sensor == NO_SENSOR:
        return new_bool(False)
    members = first_columns(as_block(room), count)
    return on_sensor(first, sensor, _distances, (room.shape[1], members, status, like, record))

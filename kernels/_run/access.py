"""Reading and replacing the estimate, through the plain matrices of `ws.readout`."""

from math import nan

from .._jit.accounts import OTHER, charge
from .._jit.argument_views import ArgumentView
from .._jit.kernel import do_nothing, kernel, not_inlined, rarely
from .._jit.layout import INTEGER, REAL, Fields, Matrix, Struct
from .._jit.outputs import has_room, put
from .._jit.structs import copy_until
from .._model.exact import forget_peaks
from .._model.intake import SENSOR
from .._model.many_rows import explain_blocks
from .._model.matrices import AS_HELD, copy_corner, is_within_bounds, load_matrix, take_covariance
from .._model.nonlinear import take_point
from .._model.specialised import THE_STATE, invalidate_pattern
from .._model.status import BAD_INPUT, GATED, OK, UNWEIGHED
from ..linalg import (
    as_float,
    assign_estimate,
    copy,
    fill,
    fill_identity,
    first_columns,
    first_rows,
    forward_substitute,
    pick,
    real,
    rows_from,
)
from .history import clear_history


def held_fields(n: int, m: int) -> Fields:
    """The fields that keep all that can be read of an update, once other work uses its scratch."""
    return {
        **dict.fromkeys(("valid", "outcome", "measured", "rows", "refusals"), INTEGER),
        "nis": REAL,
        "innovation": (1, m),
        "present": (1, m),
        "refused": (1, m),
        "Kt": (m, n),
        "S": (m, m),
    }


@kernel
def give_row(out: Matrix, row: Matrix) -> int:
    if not has_room(out, (row.shape[1],)):
        return BAD_INPUT
    for j in range(row.shape[1]):
        put(out, (j,), as_float(row[0, j]))
    return OK


@kernel
def give_matrix(out: Matrix, A: Matrix) -> int:
    if not has_room(out, (A.shape[0], A.shape[1])):
        return BAD_INPUT
    for i in range(A.shape[0]):
        for j in range(A.shape[1]):
            put(out, (i, j), as_float(A[i, j]))
    return OK


@kernel
def store_from(ws: Struct, state: Struct) -> None:
    """Put an estimate into readout.point and readout.M."""
    ws.method.form.store(ws, ws.readout.x, ws.readout.M, state)
    if ws.has_point:
        copy(ws.readout.point, state.point)


@kernel
def store_in_line(ws: Struct) -> None:
    store_from(ws, ws.state)


@not_inlined
def store(ws: Struct) -> None:
    store_in_line(ws)


@not_inlined
def _load(ws: Struct) -> None:
    ws.method.form.load(ws, ws.state, ws.readout.x, ws.readout.M)
    invalidate_pattern(ws, THE_STATE)


@kernel
def publish(ws: Struct, with_covariance: bool) -> None:
    """Turn the stored estimate into what a user sees, which is NaN until it is determined."""
    readout = ws.readout
    if not ws.method.form.determined(readout.M):
        fill(readout.point, real(readout.x, nan))
        fill(readout.P, real(readout.x, nan))
    elif with_covariance:
        ws.method.form.covariance(ws, readout.P, readout.M)
    ws.method.form.hide_unknown(ws)


@kernel
def _formed_mean(ws: Struct) -> Matrix:
    store(ws)
    publish(ws, False)
    mean: Matrix = ws.readout.point
    return mean


@kernel
def _known_mean(ws: Struct) -> Matrix:
    mean: Matrix = ws.state.point if ws.method.form.is_known(ws.state) else _formed_mean(ws)
    return mean


@kernel
def read_mean(ws: Struct) -> Matrix:
    mean: Matrix = pick(ws.method.form.holds_mean, _known_mean, _formed_mean)(ws)
    return mean


@kernel
def read_covariance(ws: Struct) -> None:
    store(ws)
    publish(ws, True)


@kernel
def formed_covariance(ws: Struct) -> Matrix:
    read_covariance(ws)
    P: Matrix = ws.readout.P
    return P


@kernel
def copy_for_reading(spare: Struct, ws: Struct) -> None:
    """Copy all that an update or a reading needs of a filter, or of one of its sensors."""
    copy_until(spare, ws, "screen")
    if not ws.predicts:  # a sensor has these in common with its filter
        assign_estimate(spare, ws)
        copy(spare.F, ws.F)
        copy(spare.Ft, ws.Ft)
        copy(spare.Q, ws.Q)
        copy(spare.parameter_values, ws.parameter_values)
        invalidate_pattern(spare, THE_STATE)


@kernel
def read_nis(ws: Struct) -> float:
    no_rows = ws.outcome < OK or (ws.each and ws.outcome == GATED)
    return nan if no_rows else as_float(ws.nis)


@rarely
def _mark_rows(A: Matrix, present: Matrix, any_present: bool, mark: float) -> None:
    """Fill the rows of A that belong to missing measurements."""
    for j in range(A.shape[0]):
        for k in range(0 if any_present and present[0, j] != 0 else A.shape[1]):
            A[j, k] = mark


@kernel
def add_refused(ws: Struct, innovation: Matrix) -> None:
    """Fill in the innovations of the rows that were refused one by one."""
    for j in range(ws.refused.shape[1] if ws.refusals else 0):
        if ws.refused[0, j] == ws.refused[0, j]:
            innovation[0, j] = ws.refused[0, j]


@kernel
def report_update(ws: Struct) -> None:
    """Put the last innovation and its normalised square into `ws.report`, with NaN for gaps."""
    copy(ws.report.innovation, ws.innovation)
    ws.report.nis[0, 0] = read_nis(ws)
    if ws.measured < ws.m or ws.outcome < OK:
        _mark_rows(ws.report.innovation.T, ws.present, ws.outcome >= OK, nan)
        if ws.each and ws.outcome >= OK:
            add_refused(ws, ws.report.innovation)


@kernel
def report_accepted(ws: Struct) -> None:
    """Put 1 for each row that the last update took in, and else 0, into `ws.report`."""
    if ws.outcome == OK or ws.outcome == UNWEIGHED:
        copy(ws.report.accepted, ws.present)
    else:
        fill(ws.report.accepted, real(ws.z, 0))


@kernel
def _explained_before(ws: Struct) -> bool:
    if ws.held.valid:
        copy(ws.readout.Kt, ws.held.Kt)
        copy(ws.readout.S, ws.held.S)
    valid: bool = ws.held.valid != 0
    return valid


@kernel
def explain_update(ws: Struct) -> None:
    """Put the last gain and innovation covariance into the readout, with 0 and NaN for gaps."""
    Kt, S, updated = ws.readout.Kt, ws.readout.S, ws.outcome >= OK
    if updated and pick(ws.holds_reports, _explained_before, do_nothing)(ws):
        return
    if updated and not pick(ws.in_blocks, explain_blocks, do_nothing)(ws, Kt, S):
        ws.method.explain(ws, Kt, S)
    if ws.refined and ws.outcome == OK:
        pick(ws.refined, copy, do_nothing)(S, ws.first.S)
    _mark_rows(S, ws.present, updated, nan)
    _mark_rows(S.T, ws.present, updated, nan)
    _mark_rows(Kt, ws.present, ws.outcome == OK, 0.0)


@not_inlined
def hold_report(ws: Struct) -> None:
    """Keep the innovation, its covariance and the gain of the last update."""
    held = ws.held
    explain_update(ws)
    charge(ws, OTHER)
    copy(held.Kt, ws.readout.Kt)
    copy(held.S, ws.readout.S)
    copy(held.innovation, ws.innovation)
    copy(held.present, ws.present)
    copy_corner(held.refused, ws.refused)
    held.refusals = ws.refusals
    held.outcome, held.measured, held.rows, held.nis = ws.outcome, ws.measured, ws.rows, ws.nis
    held.valid = 1


@kernel
def show_held_report(ws: Struct) -> None:
    """Have the update whose report is held pass for the last."""
    held = ws.held
    copy(ws.innovation, held.innovation)
    copy(ws.present, held.present)
    copy_corner(ws.refused, held.refused)
    ws.refusals = held.refusals
    ws.outcome, ws.measured, ws.rows, ws.nis = held.outcome, held.measured, held.rows, held.nis
    ws.stale |= SENSOR  # the sensor was prepared for another update's gaps
    held.valid = 1


@rarely
def _ascending(values: Matrix, vectors: Matrix, sigma: Matrix, Vt: Matrix) -> None:
    n = Vt.shape[0]
    for k in range(n):
        values[0, n - 1 - k] = sigma[0, k] * sigma[0, k]
        for i in range(n):
            vectors[i, n - 1 - k] = Vt[k, i]


@kernel
def read_spectrum(ws: Struct) -> None:
    """Put the ascending eigenvalues into readout.x, and their vectors into the columns of M."""
    ws.method.form.spectrum(ws, ws.variances, ws.readout.P)
    _ascending(ws.readout.x, ws.readout.M, ws.variances, ws.readout.P)


@kernel
def _take_mean(ws: Struct, view: ArgumentView) -> bool:
    store(ws)
    if not load_matrix(ws.readout.x.T, view, ws.n, 1, first_columns(ws.z, 0)):
        return False
    if not is_within_bounds(ws, ws.readout.x):
        return False
    _load(ws)
    return True


@kernel
def replace_mean(ws: Struct, view: ArgumentView) -> bool:
    taken: bool = pick(ws.has_point, take_point, _take_mean)(ws, view)
    if taken:
        clear_history(ws)
    return taken


@kernel
def invert_factor(ws: Struct) -> None:
    """Turn an upper triangular factor in the readout into one of the inverse matrix."""
    readout = ws.readout
    fill_identity(readout.P)
    copy(ws.smoothed_next.M, readout.M)
    forward_substitute(readout.M, ws.smoothed_next.M.T, readout.P)


@kernel
def restart(ws: Struct) -> None:
    """Make readout.x and readout.M the estimate, with no memory of the last one's roundoff."""
    _load(ws)
    pick(ws.screened, forget_peaks, do_nothing)(ws)


@kernel
def replace_covariance(ws: Struct, view: ArgumentView, checked: bool) -> bool:
    """Replace P, or return False. If `checked`, the view is the matrix M that the form stores."""
    store(ws)
    how = AS_HELD if checked else ws.holds.P
    M = ws.readout.M
    if not take_covariance(ws, view, first_rows(M, ws.n), ws.n, first_columns(ws.z, 0), how):
        return False
    if ws.method.form.partial:
        fill(rows_from(M, ws.n), real(M, 0))
    if not checked:
        pick(ws.method.form.inverse, invert_factor, do_nothing)(ws)
    restart(ws)
    clear_history(ws)
    return True

"""The kernels that only an export's general calls need."""

from math import nan

from .._jit.argument_views import ArgumentView
from .._jit.kernel import do_nothing, kernel
from .._jit.layout import Matrix, Real, Struct
from .._model.intake import expect_all, release, take_Q, take_R
from .._model.status import NO_UPDATE, OK
from .._run.access import add_refused, restart, store
from ..linalg import copy, first_columns, first_rows, pick, real
from .detaching import detach_factor, detach_inverse, detach_whole


@kernel
def report(ws: Struct, e: Matrix, S: Matrix, nis: Matrix) -> None:
    """Keep the innovation, and its covariance by the columns of a triangle."""
    nis[0, 0] = nan if ws.outcome < OK else ws.nis
    if ws.outcome >= OK:
        ws.method.explain(ws, first_columns(ws.readout.Kt, 0), ws.readout.S)
        if ws.refined and ws.outcome == OK:
            pick(ws.refined, copy, do_nothing)(ws.readout.S, ws.first.S)
        for j in range(ws.m):
            e[0, j] = nan if ws.present[0, j] == 0 else ws.innovation[0, j]
            for i in range(j + 1):
                S[0, (j * (j + 1) >> 1) + i] = ws.readout.S[i, j]
        if ws.each:
            add_refused(ws, e)


@kernel
def report_rows(ws: Struct, rows: Matrix) -> None:
    """Keep which rows were present, and were not refused one by one."""
    for j in range(ws.m):
        rows[0, j] = real(rows, 0) if ws.outcome == NO_UPDATE else ws.present[0, j]


@kernel
def detach_state(ws: Struct, j: int, variance: Real) -> bool:
    """Give error state j a variance, and no correlation. No state may be unknown."""
    store(ws)
    M = first_rows(ws.readout.M, ws.n)
    if ws.method.form.factored:
        pick(ws.method.form.inverse, detach_inverse, detach_factor)(M, ws.readout.x, j, variance)
    else:
        detach_whole(M, j, variance)
    restart(ws)
    return True


@kernel
def retune_Q(ws: Struct, Q: ArgumentView) -> bool:
    """Replace the model's Q, or return False."""
    taken: bool = take_Q(ws, Q, False)
    if taken:
        copy(ws.model.Q, ws.call.Q)
    release(ws)
    return taken


@kernel
def retune_R(ws: Struct, R: ArgumentView) -> bool:
    expect_all(ws)
    taken: bool = take_R(ws, R, False)
    if taken:
        copy(ws.model.R, ws.call.R)
    release(ws)
    return taken


RETUNE = {"Q": retune_Q, "R": retune_R}

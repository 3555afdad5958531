"""The compiled loops over a series.

Each argument is a contiguous array with one matrix for each row of the series, in the shape of
its field in the workspace. An empty array stands for one that is absent or not wanted.
"""

from math import nan

from ._access import publish
from ._compiler.kernel import kernel
from ._compiler.views import entry, prefetch
from ._flops import OTHER, SMOOTH, charge
from ._layout import Matrix, Struct
from ._linalg import as_float, copy, larger
from ._prepare import prepare_dynamics
from ._status import GATED, OK, SOUND
from ._step import NO_UPDATE, advance


@kernel
def _take_dynamics(ws: Struct, k: int, u: Matrix, dt: Matrix, F: Matrix, Q: Matrix) -> None:
    if len(dt):
        ws.dt = dt[k, 0, 0]
    if len(u):
        copy(ws.u, entry(u, k, ws.u))
    if len(F):
        copy(ws.model.F, entry(F, k, ws.model.F))
        ws.stale_transition = 1
    if len(Q):
        copy(ws.model.Q, entry(Q, k, ws.model.Q))
        ws.stale_noise = 1


@kernel
def _report_update(ws: Struct, k: int, innovation: Matrix, nis: Matrix) -> None:
    copy(entry(innovation, k, ws.innovation), ws.innovation)
    nis[k, 0, 0] = nan if ws.outcome == NO_UPDATE else as_float(ws.nis)
    if ws.measured < ws.m or ws.outcome == NO_UPDATE:
        for j in range(ws.m):
            if ws.present[0, j] == 0 or ws.outcome == NO_UPDATE:
                innovation[k, 0, j] = nan


def filter_rows(
    ws: Struct,
    u: Matrix,
    dt: Matrix,
    F: Matrix,
    Q: Matrix,
    z: Matrix,
    H: Matrix,
    R: Matrix,
    gate: Matrix,
    x: Matrix,
    P: Matrix,
    innovation: Matrix,
    nis: Matrix,
    predict_first: bool,
    to_smooth: bool,
) -> int:
    """Filter the rows of z, and return how many went through before any breakdown.

    If `to_smooth`, P receives the form's matrix M in place of the covariance.
    """
    plain = ws.plain
    for k in range(len(z)):
        _take_dynamics(ws, k, u, dt, F, Q)
        copy(ws.z, entry(z, k, ws.z))
        if len(H):
            copy(ws.model.H, entry(H, k, ws.model.H))
            ws.stale_sensor = 1
        if len(R):
            copy(ws.model.R, entry(R, k, ws.model.R))
            ws.stale_sensor = 1
        if len(gate):
            ws.gate = gate[k, 0, 0]
        status = advance(ws, predict_first or k > 0, True)
        if status != OK and status != GATED:
            return k
        if len(x):
            ws.method.form.store(ws, plain.x, plain.M, ws.state)
            if not to_smooth:
                publish(ws, len(P) > 0)
            copy(entry(x, k, plain.x), plain.x)
        if to_smooth:
            copy(entry(P, k, plain.M), plain.M)
        elif len(P):
            copy(entry(P, k, plain.P), plain.P)
        if len(nis):
            _report_update(ws, k, innovation, nis)
    return len(z)


@kernel
def smooth_row(ws: Struct) -> int:
    """Turn the filtered estimate in ws.plain into the smoothed one, given ws.later."""
    plain = ws.plain
    if ws.continuous and ws.dt == 0:  # both rows have the same state
        copy(plain.x, ws.later.x)
        copy(plain.M, ws.later.M)
        return SOUND
    prepare_dynamics(ws)
    charge(ws, OTHER)
    cause: int = ws.method.smoother.step(ws, plain.x, plain.M)
    charge(ws, SMOOTH)
    return cause


def smooth_rows(
    ws: Struct, u: Matrix, dt: Matrix, F: Matrix, Q: Matrix, x: Matrix, M: Matrix, P: Matrix
) -> int:
    """Smooth in place from the last row to the first, and return how many rows are left undone.

    `ws.later` holds the smoothed estimate of the row after these. Entry k of u, dt, F and Q leads
    from row k to the next. P receives the covariances, and may be the same array as M.
    """
    plain, later = ws.plain, ws.later
    for k in range(len(x) - 1, -1, -1):
        _take_dynamics(ws, k, u, dt, F, Q)
        prefetch(entry(M, larger(k - 4, 0), plain.M))  # processors do not foresee going backward
        copy(plain.x, entry(x, k, plain.x))
        copy(plain.M, entry(M, k, plain.M))
        ws.cause = smooth_row(ws)
        if ws.cause != SOUND:
            return k + 1
        copy(later.x, plain.x)
        copy(later.M, plain.M)
        publish(ws, True)
        copy(entry(x, k, plain.x), plain.x)
        copy(entry(P, k, plain.P), plain.P)
    return 0

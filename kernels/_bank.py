"""Running the members of a bank. Each workspace holds one member, or one in each vector lane.

Arrays are indexed by member, row and entry, with matrices flattened. An empty one is absent.
"""

from math import nan

from ._access import publish
from ._compiler.kernel import kernel
from ._compiler.members import gather, neighbour, scatter
from ._compiler.threads import peek
from ._compiler.views import as_block
from ._exact import check, screen
from ._layout import Matrix, Real, Struct
from ._likelihood import accumulate
from ._linalg import assign, copy, fill, if_at_most, pick, real, transient
from ._prepare import blank_missing, prepare_dynamics, weigh_sensors
from ._series import smooth_row
from ._status import BREAKDOWN, GATED, OK, SOUND
from ._step import BOTH, NO_UPDATE, ONLY_PREDICT, ONLY_UPDATE, advance

READ = -1  # a verb that only reports the estimate
# In place of the row of a breakdown. UNSMOOTHED leaves the filtered x and M of row 0 in place.
FINE, UNSMOOTHED = -1, -2


@kernel
def _diverged(ws: Struct) -> bool:
    diverged: bool = ws.tally[0, 0] != 0
    return diverged


@kernel
def _update_lanes(ws: Struct, posterior: Struct, prior: Struct) -> int:
    """Update with the entries of ws.z that are there, in each lane its own."""
    zero, one = real(ws.z, 0), real(ws.z, 1)
    z = transient(ws.given_z)
    copy(z, ws.z)
    for j in range(ws.m):
        ws.present[0, j] = if_at_most(z[0, j], z[0, j], one, zero)
        ws.z[0, j] = if_at_most(z[0, j], z[0, j], z[0, j], zero)
    ws.measured = 0
    blank_missing(ws)
    if ws.stale_sensor:
        weigh_sensors(ws)
        ws.stale_sensor = 0
    cause: int = screen(ws, prior) or ws.method.update(ws, posterior, prior)
    measured = zero
    for j in range(ws.m):
        measured += ws.present[0, j]
    ws.count = measured
    copy(ws.z, z)
    return cause


@kernel
def _overwrite_lanes(ws: Struct, predicting: bool, updating: bool) -> int:
    """The step for a member in each lane. Stores limit its speed, so it updates in place."""
    prior = transient(ws.prior)
    ws.tally[0, 0] = 0
    cause = SOUND
    if predicting:
        prepare_dynamics(ws)
        cause = ws.method.predict(ws, prior, ws.state)
    else:
        assign(prior, ws.state)
    if not updating:
        if cause or check(ws, prior) or _diverged(ws):
            return BREAKDOWN
        assign(ws.state, prior)
        return OK

    # A second turn treats the measurements that a gate refused as missing.
    missing = real(ws.z, nan)
    for turn in range(2):
        cause = cause or _update_lanes(ws, ws.state, prior)
        if cause or _diverged(ws) or not ws.nis >= 0:
            return BREAKDOWN
        if turn == 1:
            break
        nis, zero = missing, real(ws.z, 0)
        for j in range(ws.m):
            nis = if_at_most(ws.z[0, j], ws.z[0, j], ws.nis, nis)
            ws.reported[0, j] = if_at_most(ws.present[0, j], zero, missing, ws.innovation[0, j])
        ws.reported_nis = nis
        if ws.nis <= ws.gate:
            break
        ws.tally[0, 0] = 0
        for j in range(ws.m):
            ws.z[0, j] = if_at_most(ws.nis, ws.gate, ws.z[0, j], missing)
    if check(ws, ws.state) or _diverged(ws):
        return BREAKDOWN
    accumulate(ws, ws.count)
    return OK


@kernel
def _advance_lanes(ws: Struct, predicting: bool, updating: bool) -> int:
    """Keep the last good state, unless a failure will undo the whole run anyway."""
    if not ws.undoing:
        assign(ws.saved.state, ws.state)
    status = _overwrite_lanes(ws, predicting, updating)
    if status != OK:
        assign(ws.state, ws.saved.state)
    return status


@kernel
def _advance_one(ws: Struct, predicting: bool, updating: bool) -> int:
    status = advance(ws, predicting, updating)
    if updating:
        missing = real(ws.z, nan)
        ws.reported_nis = missing if ws.outcome == NO_UPDATE else ws.nis
        for j in range(ws.m):
            there = ws.outcome != NO_UPDATE and ws.present[0, j] != 0
            ws.reported[0, j] = ws.innovation[0, j] if there else missing
    return OK if status == GATED else status


@kernel
def _take(target: Matrix, array: Matrix, member: int, k: int) -> None:
    for i in range(target.shape[0]):
        for j in range(target.shape[1]):
            target[i, j] = gather(target, array, member, k, i * target.shape[1] + j)


@kernel
def _give(array: Matrix, member: int, k: int, source: Matrix) -> None:
    if len(array):
        for i in range(source.shape[0]):
            for j in range(source.shape[1]):
                scatter(array, member, k, i * source.shape[1] + j, source[i, j])


@kernel
def _take_inputs(ws: Struct, member: int, k: int, u: Matrix, dt: Matrix) -> None:
    if len(u):
        _take(ws.u, u, member, k)
    else:
        fill(ws.u, real(ws.u, 0))
    if ws.continuous and len(dt):
        ws.dt = dt[0, k, 0]


@kernel
def _forward(
    ws: Struct,
    member: int,
    halt: Matrix,
    z: Matrix,
    u: Matrix,
    dt: Matrix,
    x: Matrix,
    P: Matrix,
    innovation: Matrix,
    nis: Matrix,
    rows: int,
    verb: int,
    gate: Real,
    to_smooth: bool,
) -> int:
    """`verb` is that of row 0. Returns the row of a breakdown, or FINE."""
    plain = ws.plain
    ws.gate = gate
    for k in range(rows):
        if peek(halt):
            break
        now = verb if k == 0 else BOTH
        if now != READ:
            _take_inputs(ws, member, k, u, dt)
            for j in range(ws.m if now != ONLY_PREDICT else 0):
                ws.z[0, j] = gather(ws.z, z, member, k, j) + ws.silence
            if pick(ws.in_lanes, _advance_one, _advance_lanes)(
                ws, now != ONLY_UPDATE, now != ONLY_PREDICT
            ):
                return k
        if len(x):
            ws.method.form.store(ws, plain.x, plain.M, ws.state)
            if not to_smooth:
                publish(ws, len(P) > 0)
            _give(x, member, k, plain.x)
            _give(P, member, k, plain.M if to_smooth else plain.P)
        if len(nis):
            _give(innovation, member, k, ws.reported)
            scatter(nis, member, k, 0, ws.reported_nis)
    return FINE


@kernel
def _backward(
    ws: Struct, member: int, halt: Matrix, u: Matrix, dt: Matrix, x: Matrix, P: Matrix, rows: int
) -> int:
    plain, later = ws.plain, ws.later
    ws.tally[0, 0] = 0
    for k in range(rows - 1, -1, -1):
        if peek(halt):
            break
        _take(plain.x, x, member, k)
        _take(plain.M, P, member, k)
        if k < rows - 1:
            _take_inputs(ws, member, k + 1, u, dt)
            if smooth_row(ws) != SOUND or _diverged(ws):
                return UNSMOOTHED
        copy(later.x, plain.x)
        copy(later.M, plain.M)
        publish(ws, True)
        _give(x, member, k, plain.x)
        _give(P, member, k, plain.P)
    return FINE


@kernel
def _no_backward(
    ws: Struct, member: int, halt: Matrix, u: Matrix, dt: Matrix, x: Matrix, P: Matrix, rows: int
) -> int:
    return FINE


def run_members(
    first: Struct,
    failed: Matrix,
    signal: Matrix,
    start: int,
    stop: int,
    z: Matrix,
    u: Matrix,
    dt: Matrix,
    x: Matrix,
    P: Matrix,
    innovation: Matrix,
    nis: Matrix,
    rows: int,
    verb: int,
    gate: float,
    undo: bool,
    smooth: bool,
) -> None:
    """Take the workspaces from `start` to `stop` through their rows, each while it is in cache.

    `failed` receives the row at which each broke down. With `undo`, such a one is put back.
    `smooth` is a constant. Another thread ends the work early by setting signal[0, 0].
    """
    halt = as_block(signal)
    for group in range(start, stop):
        ws, member = neighbour(first, group), group * first.lanes
        ws.undoing = undoing = undo and rows > 1
        if undoing:
            assign(ws.saved.state, ws.state)
            assign(ws.saved.likelihood, ws.likelihood)
            assign(ws.saved.peak, ws.peak)
        row = _forward(ws, member, halt, z, u, dt, x, P, innovation, nis, rows, verb, gate, smooth)
        if row == FINE:
            row = pick(smooth, _no_backward, _backward)(ws, member, halt, u, dt, x, P, rows)
        elif undoing:
            assign(ws.state, ws.saved.state)
            assign(ws.likelihood, ws.saved.likelihood)
            assign(ws.peak, ws.saved.peak)
        failed[group] = row

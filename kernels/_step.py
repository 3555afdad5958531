"""The step that all methods share: check the input, run the method, check, and only then commit."""

from math import nan
from typing import Any

from ._compiler.arguments import ABSENT, item, length
from ._compiler.clock import nanoseconds
from ._compiler.kernel import kernel
from ._compiler.transient import transient
from ._exact import check, screen
from ._flops import LIKELIHOOD, OTHER, PREDICT, UPDATE, charge
from ._layout import Matrix, Struct
from ._likelihood import accumulate
from ._linalg import all_finite, assign, copy, largest
from ._prepare import prepare_dynamics, select_measurements
from ._status import BAD_INPUT, BREAKDOWN, GATED, OK, OVERFLOW, SOUND, UNDETERMINED
from ._timing import record

# `ws.outcome` is OK or GATED if the last update left an innovation and a gain, and else this.
NO_UPDATE = -1

BOTH, ONLY_PREDICT, ONLY_UPDATE = range(3)


@kernel
def _advance(ws: Struct, predicting: bool, updating: bool) -> int:
    if predicting and not all_finite(ws.u):
        return BAD_INPUT
    if ws.continuous and predicting and not 0 <= ws.dt <= largest(ws.u):
        return BAD_INPUT
    if updating and not (all_finite(ws.z) and ws.measured == ws.m and not ws.stale_sensor):
        if select_measurements(ws) != OK:
            return BAD_INPUT
        ws.outcome = NO_UPDATE
    measuring = updating and ws.measured > 0

    prior, posterior = transient(ws.prior), transient(ws.posterior)
    cause = SOUND
    if predicting and not (ws.continuous and ws.dt == 0 and not ws.moved_given):
        prepare_dynamics(ws)
        charge(ws, OTHER)
        cause = ws.method.predict(ws, prior, ws.state)
        charge(ws, PREDICT)
    else:
        assign(prior, ws.state)

    if measuring and cause == SOUND:
        charge(ws, OTHER)
        cause = screen(ws, prior)
        charge(ws, LIKELIHOOD)

    status = OK
    if measuring and cause == SOUND:
        cause = ws.method.update(ws, posterior, prior)
        charge(ws, UPDATE)
        weighed = cause != UNDETERMINED
        if not weighed or (cause == SOUND and ws.nis <= ws.gate):
            cause = check(ws, posterior)
            if cause == SOUND:
                assign(ws.state, posterior)
                charge(ws, OTHER)
                if weighed:
                    accumulate(ws, ws.measured)
                charge(ws, LIKELIHOOD)
                ws.outcome = OK if weighed else NO_UPDATE
                ws.steps += 1
                return OK
        elif cause == SOUND:
            status = GATED
            ws.outcome = GATED
            if ws.nis != ws.nis:
                cause = OVERFLOW

    if cause == SOUND:
        cause = check(ws, prior)
    if cause != SOUND:
        ws.cause = cause
        ws.outcome = NO_UPDATE
        return BREAKDOWN
    assign(ws.state, prior)
    ws.steps += updating
    return status


@kernel
def advance(ws: Struct, predicting: bool, updating: bool) -> int:
    """Predict with ws.u, update with ws.z, or both. A failure leaves the estimate as it was."""
    started = nanoseconds() if ws.timed else 0
    status = _advance(ws, predicting, updating)
    if ws.timed and status != BAD_INPUT:
        record(ws.timing, nanoseconds() - started, predicting, updating)
    return status


@kernel
def take(row: Matrix, vector: Any, padding: float) -> None:
    # Gathering in registers spares the next vector load a stall behind single stores.
    gathered = transient(row)
    count = length(vector)
    if count == row.shape[1]:
        for j in range(row.shape[1]):
            gathered[0, j] = item(vector, j)
        copy(row, gathered)
    else:
        for j in range(row.shape[1]):
            row[0, j] = item(vector, j) if j < count else padding


@kernel
def take_and_advance(ws: Struct, z: Any, u: Any, dt: Any, verb: int) -> int:
    """Copy the caller's vectors into the workspace, if they fit, and advance."""
    predicting, updating = verb != ONLY_UPDATE, verb != ONLY_PREDICT
    if predicting:
        if length(dt) != (1 if ws.continuous else ABSENT):
            return BAD_INPUT
        if ws.continuous:
            ws.dt = item(dt, 0)
        count = length(u)
        if count != ABSENT and (count != ws.controls or count == 0):
            return BAD_INPUT
        take(ws.u, u, 0.0)
    if updating:
        count = length(z)
        if count != ABSENT and count != ws.model.rows:
            return BAD_INPUT
        take(ws.z, z, nan)
    return advance(ws, predicting, updating)

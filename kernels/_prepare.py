"""Deriving the matrices that kernels read from the model as it was given."""

from ._compiler.kernel import apart, kernel
from ._continuous import take_continuous
from ._layout import Struct
from ._linalg import copy, largest, pick, row_of, scale, weighted_column_squares
from ._method import do_nothing
from ._status import BAD_INPUT, OK


@kernel
def _take_discrete(ws: Struct) -> None:
    if ws.stale_transition:
        copy(ws.F, ws.model.F)
        copy(ws.Ft, ws.F.T)
        copy(ws.Bt, ws.model.Bt)
    if ws.stale_noise:
        if ws.noises:
            ws.method.form.spread_noise(ws)
        else:
            copy(ws.Q, ws.model.Q)


@apart
def _refresh_dynamics(ws: Struct) -> None:
    pick(ws.continuous, _take_discrete, take_continuous)(ws)
    ws.method.prepare_dynamics(ws)
    ws.stale_transition = 0
    ws.stale_noise = 0


@kernel
def prepare_dynamics(ws: Struct) -> None:
    if ws.stale_transition | ws.stale_noise or (ws.continuous and ws.dt != ws.last_dt):
        _refresh_dynamics(ws)


@kernel
def blank_missing(ws: Struct) -> None:
    """Make each measurement that is not `present` a blank.

    A blank is a reading of 0 from a sensor that sees no state, with independent noise of
    variance 1. It changes neither estimate nor likelihood, and every size stays constant.
    """
    for j in range(ws.m):
        scale(row_of(ws.H, j), row_of(ws.model.H, j), ws.present[0, j])
    copy(ws.Ht, ws.H.T)
    if ws.measured == ws.m:
        copy(ws.R, ws.model.R)
    else:
        ws.method.form.blank_noise(ws)
    ws.method.prepare_sensor(ws)


@apart
def blank_again(ws: Struct) -> None:
    blank_missing(ws)


@kernel
def _weigh_sensors(ws: Struct) -> None:
    """Make `sharpness` times the variances of a prior stay below 1 only if no noise is lost in it.

    For an exact sensor it is not finite.
    """
    R, weights = ws.screen.R, ws.screen.pivots
    copy(R, ws.model.R)
    for j in range(ws.model.rows, ws.m):
        R[j, j] = 1
    ws.method.form.noise_pivots(ws, weights, R)
    for j in range(ws.m):
        weights[0, j] = ws.method.form.resolution(R) / weights[0, j]
    weighted_column_squares(ws.sharpness, ws.model.H, weights)


@apart
def weigh_sensors(ws: Struct) -> None:
    pick(ws.screened, do_nothing, _weigh_sensors)(ws)


@apart
def select_measurements(ws: Struct) -> int:
    """Blank out the measurements that are NaN in ws.z, and refuse an infinite one."""
    for j in range(ws.m):
        if abs(ws.z[0, j]) > largest(ws.z) or (ws.method.fixed and ws.z[0, j] != ws.z[0, j]):
            return BAD_INPUT
    if ws.stale_sensor:
        weigh_sensors(ws)
    ws.rows = ws.model.rows
    ws.measured = 0
    for j in range(ws.m):
        present = ws.z[0, j] == ws.z[0, j]
        if present:
            ws.measured += 1
        else:
            ws.z[0, j] = 0
            ws.expected[0, j] = 0
        if present != (ws.present[0, j] != 0):
            ws.present[0, j] = present
            ws.stale_sensor = 1
    if ws.stale_sensor and ws.measured:
        blank_again(ws)
        ws.stale_sensor = 0
    return OK

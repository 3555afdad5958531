"""Deriving the matrices that kernels read from the model as it was given."""

from ._compiler.kernel import apart, kernel, rarely
from ._continuous import take_continuous
from ._layout import Struct
from ._linalg import copy, largest, pick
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


@rarely
def select_measurements(ws: Struct) -> int:
    """Blank out the measurements that are NaN in ws.z, and refuse an infinite one.

    A blank is a reading of 0 from a sensor that sees no state, with independent noise of
    variance 1. It changes neither estimate nor likelihood, and every size stays constant.
    """
    for j in range(ws.m):
        if abs(ws.z[0, j]) > largest(ws.z):
            return BAD_INPUT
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
        copy(ws.H, ws.model.H)
        copy(ws.R, ws.model.R)
        for j in range(ws.m):
            if ws.present[0, j] == 0:
                ws.method.form.drop_measurement(ws.R, j)
                for i in range(ws.n):
                    ws.H[j, i] = 0
        copy(ws.Ht, ws.H.T)
        ws.method.prepare_sensor(ws)
        ws.stale_sensor = 0
    return OK

"""Smoothing back through a filter's history."""

from typing import Any

from .._jit.kernel import do_nothing, kernel, not_inlined
from .._jit.layout import Struct
from .._jit.results import new_array, new_bool
from .._model.intake import release
from .._model.status import BAD_INPUT, BREAKDOWN, OK, SOUND
from ..linalg import copy, pick
from .access import hold_report, store_from
from .history import before, load_prediction, prediction_at
from .linearised import follow_in_prediction
from .sensors import on_last_sensor
from .series import step_back


@kernel
def _hold_report(sensor: Struct, nothing: int) -> int:
    if not sensor.held.valid:
        hold_report(sensor)
    return OK


@not_inlined
def _smooth_back(ws: Struct, lag: int) -> int:
    history, k, left = ws.history, ws.history.count, lag
    if not 0 <= lag <= history.own:
        return BAD_INPUT
    if not ws.method.form.holds_mean:  # such a form works in the scratch of its update
        on_last_sensor(ws, _hold_report, 0)
    copy(history.parameter_values, ws.parameter_values)
    store_from(ws, ws.state)
    cause = step_back(ws, True)
    while cause == SOUND and k > 0 and (left > 0 or prediction_at(history, k - 1).split):
        k -= 1
        prediction = prediction_at(history, k)
        left -= not prediction.split
        load_prediction(ws, prediction)
        follow_in_prediction(ws, prediction, before(prediction).state)
        store_from(ws, before(prediction).state)
        cause = step_back(ws, False)
        release(ws)
    copy(ws.parameter_values, history.parameter_values)
    ws.cause = cause
    return OK if cause == SOUND else BREAKDOWN


@kernel
def smooth_back(ws: Struct, lag: int) -> int:
    """Put the estimate of so many predictions ago into readout.point and readout.P."""
    status: int = pick(ws.remembers, _smooth_back, do_nothing)(ws, lag)
    return status if ws.remembers else BAD_INPUT


def lagged_mean(ws: Struct, lag: int) -> Any:
    """A new read-only array, or False if the smoother cannot go so far back."""
    return new_bool(False) if smooth_back(ws, lag) else new_array(ws.readout.point, 1, 1, ws.length)


def lagged_covariance(ws: Struct) -> Any:
    """That which goes with the last `lagged_mean`."""
    return new_array(ws.readout.P, 2, ws.n, ws.n)

"""Smoothing back through a filter's history."""

from typing import Any

from .._jit.kernel import do_nothing, kernel, not_inlined
from .._jit.layout import Struct
from .._jit.results import new_array, new_bool
from .._model.intake import release
from .._model.status import BAD_INPUT, BREAKDOWN, OK, SOUND
from ..linalg import pick
from .access import hold_report, store_from
from .history import before, prediction_at
from .noting import keep_parameters, load_prediction_from, return_to_parameters
from .sensors import on_last_sensor
from .smoothing import step_back


@kernel
def _hold_report(sensor: Struct, nothing: int) -> int:
    if not sensor.held.valid:
        hold_report(sensor)
    return OK


@not_inlined
def _smooth_back(ws: Struct, lag: int) -> int:
    history, k, left = ws.history, ws.history.count, lag
    if not 0 <= lag <= history.whole:
        return BAD_INPUT
    if not ws.method.form.holds_mean:  # such a form works in the scratch of its update
        on_last_sensor(ws, _hold_report, 0)
    keep_parameters(ws, 0, history)
    store_from(ws, ws.state)
    cause = step_back(ws, True)
    while cause == SOUND and k > 0 and (left > 0 or prediction_at(history, k - 1).split):
        k -= 1
        prediction = prediction_at(history, k)
        left -= 0 if prediction.split else 1
        load_prediction_from(ws, 0, prediction, before(prediction).state)
        store_from(ws, before(prediction).state)
        cause = step_back(ws, False)
        release(ws)
    return_to_parameters(ws, 0, history)
    ws.cause = cause
    return OK if cause == SOUND else BREAKDOWN


@kernel
def smooth_back(ws: Struct, lag: int) -> int:
    """Put the estimate of so many predictions ago into readout.point and readout.P."""
    status: int = pick(ws.remembers, _smooth_back, do_nothing)(ws, lag)
    return status if ws.remembers else BAD_INPUT


def lagged_mean(ws: Struct, lag: int) -> Any:
    """The mean as a new read-only array, or False if the smoother cannot go so far back."""
    return new_bool(False) if smooth_back(ws, lag) else new_array(ws.readout.point, 1, 1, ws.length)


def lagged_covariance(ws: Struct) -> Any:
    """The covariance that goes with the last `lagged_mean`."""
    return new_array(ws.readout.P, 2, ws.n, ws.n)

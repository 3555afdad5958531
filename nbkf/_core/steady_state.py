"""The model and the gain of a filter in its steady state."""

from dataclasses import replace
from typing import Any

import numpy as np

from .._checks.arrays import Array
from ..kernels._host import METHODS, Call, Spec, solve_riccati, status
from .bounds import clipped
from .building import build
from .methods import check_model, specify
from .model import Model


def _discretised(model: Model, dt: float | None) -> Model:
    """The model itself, or that of a continuous one's steps."""
    if dt is None and not model._continuous:
        return model
    x0 = clipped(np.zeros(len(model.F)), model._bounds)
    calls = build(specify(model, "kf", float, None, {}), model, x0, 1)
    if calls.retry(Call(predicting=True, dt=dt)) == status.BREAKDOWN:
        raise calls.breakdown()
    if not np.any(dt):
        raise ValueError("dt must be positive, but is 0")
    F, B, Q = calls.handle.last_dynamics()
    sensor = replace(model._sensor, h=model.H, R=model.R)
    return Model(F, sensor, (Q + Q.T) / 2, B=None if model.B is None else B, bounds=model.bounds)


def steady_state(
    model: Model, dtype: Any, dt: float | None
) -> tuple[Spec, Model, dict[str, Array]]:
    """The specification of such a filter, its discrete model, and the constants that it keeps."""
    if not isinstance(check_model(model), Model):
        raise TypeError("a steady-state gain needs a linear model, not a NonlinearModel")
    if model._parts or model._sensor.student:
        raise ValueError("a steady-state gain needs one sensor, with Gaussian noise")
    if model._sensor.each:
        raise ValueError(
            "a steady-state gain holds only for whole measurements, not with each=True"
        )
    model = _discretised(model, dt)
    spec = specify(model, "kf", dtype, None, {})._replace(method=METHODS["steady-state"])
    noise = model.Q if model.G is None else model.G @ model.Q @ model.G.T
    return spec, model, solve_riccati(model.F, model.H, noise, model.R)

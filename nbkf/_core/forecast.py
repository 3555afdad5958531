"""The states and measurements that a filter expects."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from .._checks.arrays import Array, checked, integer, numbers_of, snapshot
from .._functions.space import moved
from ..kernels._host import INNOVATION, INNOVATION_COV, UPDATING, Handle, Keywords, status
from .arguments import admit
from .calls import Calls
from .nonlinear import NonlinearModel
from .sensor import naming
from .sensor_series import by_sensor

_MOST_STEPS = 10**7


@dataclass(frozen=True, eq=False)
class Forecast:
    """The result of `Filter.forecast`. Row 0 is one prediction ahead. Arrays are read-only.

    Attributes
    ----------
    x : (steps, n) ndarray
    P : (steps, n, n) ndarray
        The state, and its covariance.
    z : (steps, m) ndarray
    innovation_cov : (steps, m, m) ndarray
        The measurement, and its covariance with the noise R. For several sensors, each is a
        dictionary by name. They are NaN for a sensor that needs a `given` and has none.

    Examples
    --------
    >>> nbkf.Filter(nbkf.Model(F=2, H=1, Q=0, R=1), x0=1, P0=1).forecast(2).innovation_cov.ravel()
    array([ 5., 17.])
    """

    x: Any
    P: Any
    z: Any
    innovation_cov: Any


def _by_row(name: str, value: Any, steps: int, size: int) -> Any:
    """One row may serve all steps."""
    if value is None or not size:
        return [value] * steps
    array = numbers_of(name, value)
    if array.ndim <= 1 and array.size == size:
        return [checked(name, array, (size,))] * steps
    return checked(name, array[:, np.newaxis] if array.ndim == size == 1 else array, (steps, size))


def _linear(sensor: Calls, x: Array, P: Array) -> tuple[Array, Array]:
    """NaN for an unknown state spreads only to what measures it."""
    H, R = sensor.handle.sensor_matrices()
    unknown = np.where((H != 0) & np.isnan(x)[:, np.newaxis], np.nan, 0).sum(axis=2, dtype=H.dtype)
    S = H @ np.nan_to_num(P) @ H.T + R
    S = (S + S.mT) / 2 + unknown[:, np.newaxis] + unknown[..., np.newaxis]
    return np.nan_to_num(x) @ H.T + unknown, S


def _nonlinear(calls: Calls, number: int, sensor: Calls, x: Array, given: Any) -> tuple[Any, Any]:
    """By an update of a copy, which knows the method's own way to the expected measurement."""
    model, parameters, m = sensor.origin.model, calls.handle.parameters, sensor.sizes.m
    assert isinstance(model, NonlinearModel)
    inputs = {"literals": model._literals, "parameters": parameters, "given": given}
    if np.isnan(x).any() or (given is None and sensor.sizes.givens):
        return np.full(sensor.sizes.readings, np.nan), np.full((m, m), np.nan)
    z = model._tapes["h"].evaluate(x=x, **{k: A for k, A in inputs.items() if A is not None})
    probe: Handle = calls.handle.copy()
    for part in (probe, *probe.sensors):
        part.watch(np.zeros(1), False)
    keywords = Keywords(UPDATING, gate=0.0, sensor=number)
    if probe.call(probe.address, z, None, None, given, keywords) > status.GATED:
        raise Calls(probe, calls.origin).breakdown()
    return moved(model._sensed, z, -probe.get(INNOVATION)), probe.get(INNOVATION_COV)


def _stacked(rows: list[Any], dtype: Any, *shape: int) -> Array:
    return snapshot(np.array(rows, dtype).reshape(-1, *shape))


def forecast(kf: Any, steps: int, u: Any, dt: Any, given: Any) -> Forecast:
    """Takes a filter through its predictions."""
    calls: Calls = kf._calls
    sensors: dict[Any, Calls] = {**calls.sensors} or {None: calls}
    sizes, spec = calls.sizes, calls.handle.spec
    steps = integer("steps", steps, 0, _MOST_STEPS)
    admit(spec, True, u=u, dt=dt, given=given)
    u, dt = _by_row("u", u, steps, sizes.controls), _by_row("dt", dt, steps, 1)
    passed: Any = by_sensor(list(calls.sensors), "given", given) if calls.sensors else {None: given}
    givens = {}
    for name, sensor in sensors.items():
        with naming(name):
            admit(sensor.handle.spec, False, given=passed.get(name))
            givens[name] = _by_row("given", passed.get(name), steps, sensor.sizes.givens)
    xs, Ps, expected = [], [], {name: list[Any]() for name in sensors}
    for k in range(steps):
        kf.predict(u[k], dt=dt[k])
        xs.append(kf.x)
        Ps.append(kf.P)
        for number, (name, sensor) in enumerate(sensors.items() if spec.functions else ()):
            expected[name].append(_nonlinear(calls, number, sensor, xs[k], givens[name][k]))
    x, P = _stacked(xs, kf.dtype, sizes.length), _stacked(Ps, kf.dtype, sizes.n, sizes.n)
    z, S = {}, {}
    for name, sensor in sensors.items():
        if spec.functions:
            m, pairs = sensor.sizes.m, expected[name]
            z[name] = _stacked([pair[0] for pair in pairs], kf.dtype, sensor.sizes.readings)
            S[name] = _stacked([pair[1] for pair in pairs], kf.dtype, m, m)
        else:
            z[name], S[name] = map(snapshot, _linear(sensor, x, P))
    return Forecast(x, P, z.get(None, z), S.get(None, S))

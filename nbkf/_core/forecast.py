"""The states and measurements that a filter expects."""

from dataclasses import dataclass
from functools import partial
from math import prod
from typing import Any

import numpy as np

from .._checks.arrays import Array, checked, integer, numbers_of
from .._checks.warn import warn
from .._functions.space import moved
from ..kernels._host import (
    INNOVATION,
    INNOVATION_COV,
    Call,
    Handle,
    refuse_oversize,
    shape_of,
    status,
)
from .arguments import admit
from .filter_calls import FilterCalls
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


def _by_row(name: str, value: Any, steps: int, *shape: int) -> Any:
    """An argument with a flat row for each step. One row may serve all."""
    size, check = prod(shape), partial(checked, name, missing=name == "given")
    if value is None or not size:
        return np.broadcast_to(np.array(None), steps)
    array = numbers_of(name, value)
    if array.ndim <= len(shape) and array.size == size:
        return np.broadcast_to(check(array, shape).ravel(), (steps, size))
    array = array[:, np.newaxis] if array.ndim == size == 1 else array
    return check(array, (steps, *shape)).reshape(steps, size)


def _linear(sensor: FilterCalls, x: Array, P: Array) -> tuple[Array, Array]:
    """The expected z and its covariance. NaN for an unknown state spreads only to what sees it."""
    H, R = sensor.handle.H, sensor.handle.R
    unknown = np.where((H != 0) & np.isnan(x)[:, np.newaxis], np.nan, 0).sum(axis=2, dtype=H.dtype)
    S = H @ np.nan_to_num(P) @ H.T + R
    S = (S + S.mT) / 2 + unknown[:, np.newaxis] + unknown[..., np.newaxis]
    exact = sensor.origin.model._linear.H if sensor.sizes.wide else H
    H = np.where(exact.astype(H.dtype) == H, exact, H)  # a verb may have replaced it
    return np.nan_to_num(x) @ H.T + unknown, S


def _nonlinear(
    calls: FilterCalls, probe: Handle, number: int, sensor: FilterCalls, x: Array, given: Any
) -> tuple[Any, Any]:
    """The expected z and its covariance, as the method finds them in an update of the `probe`."""
    model, parameters, m = sensor.origin.model, calls.handle.parameters, sensor.sizes.m
    assert isinstance(model, NonlinearModel)
    inputs = {"literals": model._literals, "parameters": parameters, "given": given}
    if np.isnan(x).any() or (given is None and sensor.sizes.givens):
        return np.full(sensor.sizes.readings, np.nan), np.full((m, m), np.nan)
    z = model._tapes["h"].evaluate(x=x, **{k: A for k, A in inputs.items() if A is not None})
    probe.take_estimate(calls.handle)
    gate = np.inf if sensor.sizes.each else 0.0  # a refusal spares the rest of an update
    call = Call(updating=True, z=z, gate=gate, given=given, sensor=number)
    if probe.call(probe.address, call) > status.GATED:
        raise FilterCalls(probe, calls.origin).breakdown()
    return moved(model._sensed, z, -probe.get(INNOVATION)), probe.get(INNOVATION_COV)


def _warn_of_what_is_lacking(calls: FilterCalls, without_u: bool) -> None:
    if without_u and calls.sizes.controls and "u" not in calls.warned:
        warn("u was left out, so the forecast takes it as 0; pass u, even if it is 0")
        calls.warned |= {"u"}
        calls.watch()
    names = " and ".join(calls.handle.overridden())
    if names and "matrices" not in calls.warned:
        warn(
            f"the last series or calls had their own {names}, but the forecast has the model's; "
            f"for others, give `run` of a copy rows with no measurements, and their {names}"
        )
        calls.warned |= {"matrices"}


def _quiet_copy(kf: Any) -> Any:
    twin = kf.copy()
    twin._calls.warned |= {"angles", "u"}
    for sensor in twin._calls.parts.values():
        sensor.warned |= {"angles"}
    twin._calls.watch()
    return twin


def forecast(kf: Any, steps: int, u: Any, dt: Any, given: Any) -> Forecast:
    """The forecast that a copy of a filter gives."""
    calls: FilterCalls = kf._calls
    sensors: dict[Any, FilterCalls] = {**calls.sensors} or {None: calls}
    sizes, spec, dtype = calls.sizes, calls.handle.spec, calls.handle.dtype
    steps = integer("steps", steps, 0, _MOST_STEPS)
    admit(spec, True, u=u, dt=dt)
    # Forming the covariances of linear measurements takes room for a few copies.
    numbers = 3 * sum(size * (size + 1) for size in (sizes.length, sizes.m))
    refuse_oversize(steps * numbers * dtype.itemsize, "take fewer steps, or longer ones")
    controls, intervals = _by_row("u", u, steps, sizes.controls), _by_row("dt", dt, steps, 1)
    passed: Any = by_sensor(calls.names, "given", given) if calls.names else {None: given}
    givens, z, S = {}, {}, {}
    for name, sensor in sensors.items():
        with naming(name):
            admit(sensor.handle.spec, False, given=passed.get(name))
            shape = shape_of("given", sensor.sizes, sensor.sizes.m)
            givens[name] = _by_row("given", passed.get(name), steps, *shape)
        z[name] = np.empty((steps, sensor.sizes.readings), calls.handle.wide_dtype)
        S[name] = np.empty((steps, sensor.sizes.m, sensor.sizes.m), dtype)
    if steps:
        _warn_of_what_is_lacking(calls, u is None)
    x = np.empty((steps, sizes.length), calls.handle.wide_dtype)
    P = np.empty((steps, sizes.n, sizes.n), dtype)
    ahead = _quiet_copy(kf)
    probe = _quiet_copy(kf)._handle if spec.functions else None
    for k in range(steps):
        ahead.predict(controls[k], dt=intervals[k])
        x[k], P[k] = ahead.x, ahead.P
        for number, (name, sensor) in enumerate(sensors.items()):
            if probe:
                expected = _nonlinear(ahead._calls, probe, number, sensor, x[k], givens[name][k])
                z[name][k], S[name][k] = expected
    for name, sensor in sensors.items():
        if not probe:
            z[name], S[name] = _linear(sensor, x, P)
        z[name].flags.writeable = S[name].flags.writeable = False
    x.flags.writeable = P.flags.writeable = False
    return Forecast(x, P, z.get(None, z), S.get(None, S))

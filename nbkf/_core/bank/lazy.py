"""Banks on Dask arrays: one task for each chunk of members."""

from copy import deepcopy
from typing import Any

import numpy as np

from ...kernels._host import Sizes, shape_of
from ..arguments import has_members, split_arguments
from ..sensor import naming
from ..sensor_series import of_each_sensor
from .job import BankEstimates


def is_lazy(array: Any) -> bool:
    """Whether this is a Dask array, or xarray holds one in it."""
    return hasattr(array, "__dask_graph__") and array.__dask_graph__() is not None


def _task(bank: Any, passed: dict[str, Any], smooth: bool) -> BankEstimates:
    bank = deepcopy(bank)  # a task may run again
    estimates: BankEstimates = (bank.smooth if smooth else bank.run)(**passed)
    return estimates


def _rows_of(passed: dict[str, Any], sizes: Sizes) -> int:
    """The number of rows of a sensor's H."""
    shape = np.shape(passed.get("H", ()))
    return int(shape[-2]) if len(shape) >= 3 and sizes.m > 1 else sizes.m


def _lazy_z(z: Any, size: int, readings: int) -> Any:
    """A sensor's z as a Dask array, each chunk of which has whole series."""
    import dask.array as da

    z = da.asarray(z.data if hasattr(z, "dims") else z)
    if z.ndim == 2 and readings == 1:
        z = z[..., np.newaxis]
    if z.ndim != 3 or (z.shape[0], z.shape[2]) != (size, readings) or np.isnan(z.shape[1]):
        raise ValueError(f"z must have shape ({size}, T, {readings}), but has shape {z.shape}")
    return z.rechunk({1: -1, 2: -1})


def _for_members(
    passed: dict[str, Any], sizes: Sizes, lead: tuple[int, int], part: slice
) -> dict[str, Any]:
    """The arguments of some members, out of those for a bank and a series of the sizes `lead`."""
    found, m = {}, _rows_of(passed, sizes)
    for name, value in passed.items():
        found[name] = A = getattr(value, "_stack", value)
        if has_members(np.shape(A), lead, shape_of(name, sizes, m)):
            if len(A) != lead[0]:
                raise ValueError(f"{name} must have {lead[0]} members, but has shape {np.shape(A)}")
            found[name] = A[part]
    return found


def run_lazily(
    bank: Any, passed: dict[str, Any], smooth: bool, options: dict[str, Any]
) -> BankEstimates:
    """The results of `run` or `smooth` as Dask arrays, chunked by members like the first lazy z."""
    import dask
    import dask.array as da

    checks, size = bank._template._calls, len(bank)
    dynamics, all_sensed = split_arguments(passed)
    sensed: Any = of_each_sensor(checks.names, all_sensed) if checks.names else {None: all_sensed}
    sizes = {name: checks.sensor(name).sizes for name in sensed}
    rows = {name: _rows_of(sensed[name], sizes[name]) for name in sensed}
    first_lazy = next(name for name in sensed if is_lazy(sensed[name].get("z")))
    for name in (name for name in sensed if "z" in sensed[name]):
        with naming(name):
            sensed[name]["z"] = _lazy_z(sensed[name]["z"], size, rows[name] + sizes[name].turns)
    chunks, T = sensed[first_lazy]["z"].chunks[0], sensed[first_lazy]["z"].shape[1]

    tasks, start = [], 0
    for count in filter(None, chunks):
        part = slice(start, start + count)
        arguments = _for_members(dynamics, checks.sizes, (size, T), part) | options
        for name in sensed:
            with naming(name):
                its_arguments = _for_members(sensed[name], sizes[name], (size, T), part)
            for key, A in its_arguments.items():
                arguments[key] = A if name is None else arguments.get(key, {}) | {name: A}
        members = dask.delayed(bank._part(part), traverse=False)
        tasks.append((count, dask.delayed(_task)(members, arguments, smooth)))
        start += count

    def joined(result: str, dtype: Any, *shape: int, sensor: str | None = None) -> Any:
        parts = []
        for count, task in tasks:
            value = getattr(task, result) if sensor is None else getattr(task, result)[sensor]
            parts.append(da.from_delayed(value, (count, *shape), dtype))
        return da.concatenate(parts)

    x = P = innovation = nis = accepted = None
    if options["keep"] != "loglik":
        x = joined("x", bank.dtype, T, checks.sizes.length)
    if options["keep"] == "all":
        P = joined("P", bank.dtype, T, checks.sizes.n, checks.sizes.n)
        innovations = {k: joined("innovation", bank.dtype, T, rows[k], sensor=k) for k in sensed}
        squares = {k: joined("nis", bank.dtype, T, sensor=k) for k in sensed}
        innovation, nis = innovations.get(None, innovations), squares.get(None, squares)
        flags = {k: joined("accepted", bool, T, rows[k], sensor=k) for k in sensed}
        accepted = flags.get(None, flags)
    loglik, status = joined("loglik", np.float64), joined("status", np.int8)
    return BankEstimates(x, P, loglik, innovation, nis, status)._with(accepted)

"""Banks on Dask arrays: one task for each chunk of members."""

from copy import deepcopy
from typing import Any

import numpy as np

from ..arguments import has_members, shape_of
from .job import BankEstimates


def as_lazy(array: Any) -> Any:
    """The Dask array that this is, or that xarray holds in it, or else None."""
    if not hasattr(array, "__dask_graph__") or array.__dask_graph__() is None:
        return None
    return array.data if hasattr(array, "dims") else array


def _task(
    bank: Any, z: Any, inputs: dict[str, Any], smooth: bool, options: dict[str, Any]
) -> BankEstimates:
    bank = deepcopy(bank)  # a task may run again
    estimates: BankEstimates = (bank.smooth if smooth else bank.run)(z, **inputs, **options)
    return estimates


def run_lazily(
    bank: Any, z: Any, inputs: dict[str, Any], smooth: bool, options: dict[str, Any]
) -> BankEstimates:
    import dask
    import dask.array as da

    sizes, size = bank._template._calls.sizes, len(bank)
    n, m = sizes.n, sizes.m
    if np.ndim(inputs["H"]) >= 3 and m > 1:
        m = np.shape(inputs["H"])[-2]
    if z.ndim == 2 and m == 1:
        z = z[..., np.newaxis]
    readings = m + sizes.turns
    if z.ndim != 3 or (z.shape[0], z.shape[2]) != (size, readings) or np.isnan(z.shape[1]):
        raise ValueError(f"z must have shape ({size}, T, {readings}), but has shape {z.shape}")
    z, T = z.rechunk({1: -1, 2: -1}), z.shape[1]
    inputs = {name: getattr(A, "_stack", A) for name, A in inputs.items()}
    own = {
        name: A
        for name, A in inputs.items()
        if has_members(np.shape(A), (size, T), shape_of(name, sizes, m))
    }
    for name, A in own.items():
        if len(A) != size:
            raise ValueError(f"{name} must have {size} members, but has shape {np.shape(A)}")
    tasks, start = [], 0
    for count in filter(None, z.chunks[0]):
        part = slice(start, start + count)
        members = dask.delayed(bank._part(part), traverse=False)
        task = dask.delayed(_task)(
            members, z[part], inputs | {name: A[part] for name, A in own.items()}, smooth, options
        )
        tasks.append((count, task))
        start += count

    def joined(name: str, wanted: bool, dtype: Any, *shape: int) -> Any:
        parts = (
            da.from_delayed(getattr(task, name), (count, *shape), dtype) for count, task in tasks
        )
        return da.concatenate(list(parts)) if wanted else None

    everything = options["keep"] == "all"
    return BankEstimates(
        joined("x", options["keep"] != "loglik", bank.dtype, T, sizes.length),
        joined("P", everything, bank.dtype, T, n, n),
        joined("loglik", True, np.float64),
        joined("innovation", everything, bank.dtype, T, m),
        joined("nis", everything, bank.dtype, T),
        joined("status", True, np.int8),
    )

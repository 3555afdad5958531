"""One call on a bank: its checked inputs, and the arrays for its results."""

from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Self

import numpy as np

from .._arrays import Array, ArrayLike, finite, fits, numbers_of, shaped, unmasked
from .._machine import refuse_oversize
from .._series import result_size
from ..kernels._workspace import Spec
from .threads import in_threads

_WORTH_THREADS = 2**20  # numbers


@dataclass(frozen=True, eq=False)
class BankEstimates:
    """Like `Estimates`, with a leading axis of members. With Dask, each is a lazy array.

    `status` is `kernels.OK` or `kernels.BREAKDOWN`. A member that broke down has NaN for its
    log-likelihood, and for its estimates from that row on, or for all of them if smoothed.
    """

    x: Any
    P: Any
    loglik: Any
    innovation: Any
    nis: Any
    status: Any


@dataclass(frozen=True)
class Job:
    """Arrays are by member, row and entry, and empty if absent. `verb` is that of row 0."""

    z: Array
    u: Array
    dt: Array
    rows: int
    verb: int
    gate: float
    smooth: bool
    x: Array
    P: Array
    innovation: Array
    nis: Array

    def with_room(self, spec: Spec, size: int, keep: str, with_P: bool = True) -> Self:
        n, m, dtype = spec.sizes.n, spec.sizes.m, np.dtype(spec.dtype)
        numbers = result_size(self.rows, n, m, keep, self.smooth) - (
            0 if with_P else self.rows * n * n
        )
        advice = 'use keep="x" or keep="loglik", or pass z as a Dask array'
        refuse_oversize(size * numbers * dtype.itemsize, advice)

        def room(wanted: bool, width: int) -> Array:
            return np.empty((size if wanted else 0, self.rows, width), dtype)

        everything = keep == "all"
        P = room((everything or self.smooth) and with_P, n * n)
        return replace(
            self,
            x=room(keep != "loglik", n),
            P=P,
            innovation=room(everything, m),
            nis=room(everything, 1),
        )

    def of(self, member: int) -> Self:
        names = ("z", "u", "x", "P", "innovation", "nis")
        return replace(self, **{name: getattr(self, name)[member : member + 1] for name in names})


def by_member(
    name: str, value: ArrayLike, shape: tuple[int, ...], dtype: np.dtype[Any], threads: int
) -> Array:
    """Check measurements or controls with a leading axis of members, in constant memory."""
    array = numbers_of(name, value)
    if name == "u" and array.ndim < len(shape) and array.shape != shape[:-1]:
        array = shaped(name, array, shape[1:])[np.newaxis]  # the same for all members
    elif array.shape != shape and (array.shape, 1) != (shape[:-1], shape[-1]):
        raise ValueError(f"{name} must have shape {shape}, but has shape {array.shape}")
    array = unmasked(array).reshape(len(array), *shape[1:])
    parts = np.array_split(array, threads) if array.size > _WORTH_THREADS else [array]
    if not all(in_threads(partial(fits, dtype=dtype, missing=name == "z"), parts, len(parts))):
        for member, part in enumerate(array):
            first_row = 0 if part.ndim == 2 else None
            finite(
                f"member {member} of {name}", part, dtype, missing=name == "z", first_row=first_row
            )
    array = np.require(array, dtype, ["A"])
    return np.broadcast_to(array, shape).reshape(shape[0], *shape[1:-1] or (1,), shape[-1])

"""One call on a bank: its checked inputs, and the arrays for its results."""

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from ..._checks.arrays import Array, ArrayLike, finite, fits, numbers_of, shaped, unmasked
from ...kernels._host import UPDATING, Job, Outputs, Spec, in_threads
from ..calls import checked_given
from ..series import allocate, result_shapes

_WORTH_THREADS = 2**20  # numbers


@dataclass(frozen=True, eq=False)
class BankEstimates:
    """The result of `Bank.run` or `Bank.smooth`. With Dask, each attribute is a lazy array.

    Attributes
    ----------
    x, P, loglik, innovation, nis : ndarray or None
        As in `Estimates`, with a leading axis of members.
    status : (size,) ndarray
        `kernels.OK` or `kernels.BREAKDOWN`. A member that broke down has NaN as log-likelihood,
        and as estimates from that row on, or for all of them if smoothed.

    Examples
    --------
    >>> bank = nbkf.Bank(nbkf.Model(F=1, H=1, Q=0, R=1), x0=0, P0=1, size=2)
    >>> bank.run([[4.0, 5.0], [2.0, 1.0]]).P.shape
    (2, 2, 1, 1)
    """

    x: Any
    P: Any
    loglik: Any
    innovation: Any
    nis: Any
    status: Any


def outputs_for(job: Job, spec: Spec, size: int, with_P: bool = True) -> Outputs:
    """The last innovation is always kept, for the bank's attributes."""
    m = spec.sizes.m
    shapes = result_shapes((size, job.rows), spec.sizes, job.keep, job.smooth)
    if job.keep != "all" and job.flags & UPDATING:
        shapes[2:] = (size, 1, 1, m), (size, 1, 1, 1)
    shapes[1] = shapes[1] if with_P else None
    advice = 'use keep="x" or keep="loglik", or pass z as a Dask array'
    return Outputs(*allocate(shapes, spec.dtype, advice))


def by_member(
    name: str, value: ArrayLike, shape: tuple[int, ...], dtype: np.dtype[Any], threads: int
) -> Array:
    """Check z, u or given with a leading axis of members, in constant memory."""
    array = numbers_of(name, value)
    if name != "z" and array.ndim < len(shape) and array.shape != shape[:-1]:
        array = shaped(name, array, shape[1:])[np.newaxis]  # the same for all members
    elif array.shape != shape and (array.shape, 1) != (shape[:-1], shape[-1]):
        raise ValueError(f"{name} must have shape {shape}, but has shape {array.shape}")
    array = unmasked(array).reshape(len(array), *shape[1:])
    parts = np.array_split(array, threads) if array.size > _WORTH_THREADS else [array]
    if not all(in_threads(partial(fits, dtype=dtype, missing=name != "u"), parts, len(parts))):
        for member, part in enumerate(array):
            row = 0 if part.ndim == 2 else None
            finite(f"member {member} of {name}", part, dtype, missing=name != "u", first_row=row)
    return np.asarray(array, dtype).reshape(len(array), *shape[1:-1] or (1,), 1, shape[-1])


def given_by_member(
    value: ArrayLike, shape: tuple[int, ...], z: Array | None, dtype: np.dtype[Any]
) -> Array:
    """Check the further argument of h, which may have NaN in the rows in which z has some."""
    given = by_member("given", value, shape, dtype, 1)
    if z is not None and not fits(given, dtype, missing=False):
        wrong = np.isnan(given).any(axis=-1) & ~np.isnan(z).any(axis=-1)
        for member in np.nonzero(wrong)[0][:1]:
            own = given[min(member, len(given) - 1), :, 0]
            checked_given(f"member {member} of given", own, z[member, :, 0], first_row=0)
    return given

"""The results of a call on a bank."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ...kernels._host import Job, Outputs, Spec
from ..series import WithAccepted, allocate, result_shapes


@dataclass(frozen=True, eq=False)
class BankEstimates(WithAccepted):
    """The result of `Bank.run` or `Bank.smooth`. With Dask, each attribute is a lazy array.

    Attributes
    ----------
    x, P, loglik, innovation, nis, accepted : ndarray or None
        As in `Estimates`, with a leading axis of members. For several sensors, the last three
        are dictionaries by name.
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
    """Room for the results of a job. The last innovation is always kept, for the attributes."""
    m = spec.sizes.m
    gated = any("gate" in stacks for stacks in job.inputs.sensors)
    shapes = result_shapes((size, job.rows), spec, job.keep, job.smooth, gated)
    if job.keep != "all" and job.inputs.updating:
        shapes[2:4] = (size, 1, 1, m), (size, 1, 1, len(spec.sensors) or 1)
    shapes[1] = shapes[1] if with_P else None
    advice = 'use keep="x" or keep="loglik", or pass z as a Dask array'
    return Outputs(*allocate(shapes, np.dtype(spec.dtype), advice))

"""Members with one model, prior and pattern of gaps. One filter computes their covariance, and
its gains move all their means.
"""

from typing import Any

import numpy as np

from .._arrays import Array
from .._errors import NumericalError
from .._filter import Filter
from .._series import Estimates
from ..kernels._step import BOTH, ONLY_PREDICT, ONLY_UPDATE
from .job import Job

# Explicit gains lose this factor in accuracy, so worse-conditioned members run separately.
_CONDITION = 1e4


class _UnsuitableError(Exception):
    pass


def _inverse_factor(C: Array) -> Array:
    """W with WᵀW = C⁻¹, if C is safe to invert."""
    with np.errstate(all="ignore"):
        deviations = np.sqrt(C.diagonal().astype(float))
        correlations = C / np.outer(deviations, deviations)
    if not np.isfinite(correlations).all():
        raise _UnsuitableError
    values, vectors = np.linalg.eigh(correlations)
    if not values[0] * _CONDITION > values[-1]:
        raise _UnsuitableError
    W: Array = (vectors / np.sqrt(values)).T / deviations
    return W


def _same_gaps(z: Array) -> bool:
    size = max(1, 2**16 // max(1, z[:1].size))
    first = np.isnan(z[:1])
    return all((np.isnan(z[i : i + size]) == first).all() for i in range(0, len(z), size))


class Shared:
    """`means` has a column for each member."""

    def __init__(self, leader: Filter, means: Array) -> None:
        self.leader, self.means = leader, means
        self.loglik = np.zeros(means.shape[1])
        self.innovation = np.full((len(leader.model.H), means.shape[1]), np.nan)
        self.nis = np.full(means.shape[1], np.nan)

    def after(self, job: Job, with_P: bool) -> "tuple[Shared, Array | None] | None":
        """The members after a job and their covariances, or None if they cannot stay together."""
        if job.gate != np.inf or not _same_gaps(job.z):
            return None
        ahead = Shared(self.leader.copy(), self.means)
        ahead.loglik, ahead.innovation, ahead.nis = self.loglik, self.innovation, self.nis
        try:
            with np.errstate(all="ignore"):
                P = ahead._run(job, with_P)
        except (_UnsuitableError, NumericalError):
            return None
        return (
            (ahead, P)
            if np.isfinite(ahead.means).all() and np.isfinite(ahead.loglik).all()
            else None
        )

    def _run(self, job: Job, with_P: bool) -> Array | None:
        n, start = len(self.means), self.leader.copy() if job.smooth else None
        covariances = np.empty((job.rows if with_P else 0, n, n), self.leader.dtype)
        steps: list[Any] = []
        for k in range(job.rows):
            verb = job.verb if k == 0 else BOTH
            if verb != ONLY_UPDATE:
                before = self.leader.P if job.smooth else None
                F, B = self._predict(job, k)
                if before is not None:
                    W = _inverse_factor(ahead := self.leader.P)
                    # Where a variance shrinks, the gain magnifies the roundoff of the means.
                    rounding = 16 * np.finfo(ahead.dtype).eps * np.square(self.means).max(axis=1)
                    if (ahead.diagonal() < np.minimum(before.diagonal(), rounding)).any():
                        raise _UnsuitableError
                    steps.append((k, F, B, before @ F.T @ W.T @ W))
            if verb != ONLY_PREDICT:
                self._update(job.z[:, k].T)
            for output, values in (
                (job.x, self.means),
                (job.innovation, self.innovation),
                (job.nis, self.nis[None]),
            ):
                if len(output):
                    output[:, k] = values.T
            if with_P:
                covariances[k] = self.leader.P
        if start is None:
            return covariances if with_P else None
        for k, F, B, J in reversed([step for step in steps if step[0] > 0]):
            earlier = job.x[:, k - 1].T
            job.x[:, k - 1] += (J @ (job.x[:, k].T - self._moved(F, B, earlier, job, k))).T
        return self._smoothed(start, job).P if with_P else None

    @staticmethod
    def _smoothed(leader: Filter, job: Job) -> Estimates:
        first = "update" if job.verb == ONLY_UPDATE else "predict"
        return leader.smooth(0 * job.z[0], dt=job.dt.ravel() if len(job.dt) else None, first=first)

    @staticmethod
    def _moved(F: Array, B: Array, means: Array, job: Job, k: int) -> Array:
        moved: Array = F @ means + B @ job.u[:, k].T if len(job.u) else F @ means
        return moved

    def _predict(self, job: Job, k: int) -> tuple[Array, Array]:
        dt, ws = float(job.dt[0, k, 0]) if len(job.dt) else None, self.leader._ws
        self.leader.predict(dt=dt)
        F, B = (np.eye(ws.n), 0 * ws.Bt.T) if dt == 0 else (ws.F.copy(), ws.Bt.T.copy())
        self.means = self._moved(F, B, self.means, job, k)
        return F, B

    def _update(self, z: Array) -> None:
        leader, present = self.leader, ~np.isnan(z[:, 0])
        leader.update(0 * z[:, 0])
        self.innovation = z - leader.model.H @ self.means
        self.nis = np.full(z.shape[1], np.nan)
        if present.any():
            e = self.innovation if present.all() else self.innovation[present]
            W = _inverse_factor(leader.innovation_cov[np.ix_(present, present)])
            self.means = self.means + leader.gain[:, present] @ e
            self.nis = np.square(W @ e).sum(axis=0)
            self.loglik = self.loglik + (
                np.linalg.slogdet(W / np.sqrt(2 * np.pi))[1] - 0.5 * self.nis
            )

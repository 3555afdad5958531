"""Members with one model, prior and pattern of gaps. One filter computes their covariance, and
its gains move all their means.
"""

from typing import Any

import numpy as np

from .._jit.layout import Matrix
from .._model.intake import Call
from .._run.entries import COVARIANCE, GAIN, INNOVATION_COV
from .._run.rows import Outputs
from .filter import Handle
from .gains import UnsuitableError, inverse_factor, smoother_gain
from .members import Members
from .series import Job


def _same_gaps(z: Matrix) -> bool:
    size = max(1, 2**16 // max(1, z[:1].size))
    first = np.isnan(z[:1])
    return all((np.isnan(z[i : i + size]) == first).all() for i in range(0, len(z), size))


class Shared:
    """Members whose one covariance is that of a `leader`. `means` has a column for each."""

    def __init__(self, leader: Handle, means: Matrix, loglik: Matrix | None = None) -> None:
        self.leader, self.means = leader, means
        self.loglik = np.zeros(means.shape[1]) if loglik is None else loglik

    def after(self, job: Job, outputs: Outputs) -> "tuple[Shared, Outputs] | None":
        """The members after a job and its results, or None if they cannot stay together."""
        (sensor,), dt = job.inputs.sensors, job.inputs.dynamics.get("dt")
        z, gate = sensor.get("z"), sensor.get("gate")
        if not job.inputs.are_usual or (dt is not None and len(dt) > 1):
            return None
        if (gate is not None and (gate != np.inf).any()) or not (z is None or _same_gaps(z)):
            return None
        ahead = Shared(self.leader.copy(), self.means, self.loglik)
        try:
            with np.errstate(all="ignore"):
                P = ahead._run(job, outputs)
        except UnsuitableError:
            return None
        if not (np.isfinite(ahead.means).all() and np.isfinite(ahead.loglik).all()):
            return None
        P = np.broadcast_to(P, (len(ahead.loglik), *P.shape))
        return ahead, outputs._replace(P=P, accepted=None)  # since nothing was refused

    def _run(self, job: Job, outputs: Any) -> Matrix:
        """Fill in the outputs, and return the covariances if they are kept."""
        (n, size), leader, start = self.means.shape, self.leader, self.leader.copy()
        z, with_P = job.inputs.sensors[0].get("z"), job.keep == "all"
        z = np.broadcast_to(np.nan, (size, 1, 1, leader.rows)) if z is None else z
        covariances, steps = np.empty((job.rows if with_P else 0, n, n), leader.dtype), []
        for k in range(job.rows):
            if k or job.inputs.predicting:
                before = leader.get(COVARIANCE)
                F, B = self._predict(job, k)
                if job.smooth and k:
                    steps.append((k, F, B, self._smoother_gain(before, F)))
            report = self._update(z[:, k, 0].T) if job.inputs.updating else ()
            for output, values in zip(
                (outputs.x, outputs.innovation, outputs.nis), (self.means, *report), strict=False
            ):
                if output is not None:
                    output[:, min(k, output.shape[1] - 1), 0] = values.T
            if with_P:
                covariances[k] = leader.get(COVARIANCE)
        for k, F, B, J in reversed(steps):
            x = outputs.x[:, :, 0]
            x[:, k - 1] += (J @ (x[:, k].T - self._moved(F, B, x[:, k - 1].T, job, k))).T
        if job.smooth and with_P:
            # The covariances depend on where the gaps are, and not on the measurements.
            intervals = {name: A for name, A in job.inputs.dynamics.items() if name == "dt"}
            inputs = job.inputs._replace(dynamics=intervals, sensors=({"z": 0 * z[:1]},))
            means, P = np.empty((1, job.rows, 1, n), leader.dtype), covariances[np.newaxis]
            if any(Members.of(start).run(job._replace(inputs=inputs), Outputs(means, P), 1)):
                raise UnsuitableError
        return covariances

    def _smoother_gain(self, before: Matrix, F: Matrix) -> Matrix:
        ahead = self.leader.get(COVARIANCE)
        # Where a variance shrinks, the gain magnifies the roundoff of the means.
        rounding = 16 * np.finfo(ahead.dtype).eps * np.square(self.means).max(axis=1)
        if (ahead.diagonal() < np.minimum(before.diagonal(), rounding)).any():
            raise UnsuitableError
        return smoother_gain(before, F, ahead)

    @staticmethod
    def _moved(F: Matrix, B: Matrix, means: Matrix, job: Job, k: int) -> Matrix:
        u = job.inputs.dynamics.get("u")
        return np.asarray(F @ means if u is None else F @ means + B @ u[:, k, 0].T)

    def _call(self, call: Call) -> None:
        if self.leader.call(self.leader.address, call):
            raise UnsuitableError

    def _predict(self, job: Job, k: int) -> tuple[Matrix, Matrix]:
        intervals = job.inputs.dynamics.get("dt")
        dt = None if intervals is None else float(intervals[0, k, 0, 0])
        self._call(Call(predicting=True, dt=dt))
        F, B, _ = self.leader.last_dynamics()
        F, B = (np.eye(len(F)), 0 * B) if dt == 0 else (F, B)
        self.means = self._moved(F, B, self.means, job, k)
        return F, B

    def _update(self, z: Matrix) -> tuple[Matrix, Matrix]:
        """Update all means, and return the innovations and their normalised squares."""
        leader, present = self.leader, ~np.isnan(z[:, 0])
        self._call(Call(updating=True, z=0 * z[:, 0]))
        innovation, nis = z - leader.H @ self.means, np.full(z.shape[1], np.nan)
        if present.any():
            e = innovation if present.all() else innovation[present]
            W = inverse_factor(leader.get(INNOVATION_COV)[np.ix_(present, present)])
            self.means = self.means + leader.get(GAIN)[:, present] @ e
            nis = np.square(W @ e).sum(axis=0)
            self.loglik = self.loglik + (np.linalg.slogdet(W / np.sqrt(2 * np.pi))[1] - 0.5 * nis)
        return innovation, nis[np.newaxis]

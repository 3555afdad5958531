"""The dense random problems that every side of a benchmark solves."""

import time
from dataclasses import dataclass

import numba
import numpy as np

import nbkf
from nbkf import kernels

SIZES = [(2, 1), (4, 2), (6, 3), (9, 3), (15, 6), (48, 48)]


@dataclass
class Problem:
    F: np.ndarray
    H: np.ndarray
    Q: np.ndarray
    R: np.ndarray
    z: np.ndarray
    biases: int = 0

    def filter(self, method, **options):
        model = nbkf.Model(self.F, self.H, self.Q, self.R, biases=self.biases)
        return nbkf.Filter(model, np.zeros(len(self.F)), 1, method, **options)


def dense_problem(n, m, steps=None):
    """By default, with enough steps for a few milliseconds of work."""
    rng = np.random.default_rng([n, m])

    def covariance(size):
        A = rng.normal(size=(size, size))
        return A @ A.T / size + np.eye(size)

    F = 0.9 * np.linalg.qr(rng.normal(size=(n, n)))[0]
    z = rng.normal(size=(steps or max(100, 200_000 // (n * n)), m))
    return Problem(F, rng.normal(size=(m, n)), covariance(n), covariance(m), z)


@numba.njit
def compiled_loop(ws, zs):
    for k in range(len(zs)):
        if kernels.step(ws, zs[k]) != kernels.OK:
            return k
    return -1


def nanoseconds_per_step(*filters, z, seconds=1.0):
    """The best time of each filter in a compiled loop. They take turns, to share any noise."""
    best = np.full(len(filters), np.inf)
    for kf in filters:
        assert compiled_loop(kf.workspace, z) == -1
    deadline = time.perf_counter() + seconds * len(filters)
    while time.perf_counter() < deadline:
        for i, kf in enumerate(filters):
            started = time.perf_counter_ns()
            compiled_loop(kf.workspace, z)
            best[i] = min(best[i], (time.perf_counter_ns() - started) / len(z))
    return best

"""Seeded dense models, which have no zero for a method to profit from."""

import numpy as np

from .._checks.arrays import Array
from .._core.model import Model


def covariance(rng: np.random.Generator, size: int) -> Array:
    A = rng.normal(size=(size, size))
    return np.asarray(A @ A.T / size + np.eye(size) / 2)


def dense_model(n: int, m: int, steps: int, biases: int = 0, seed: int = 0) -> tuple[Model, Array]:
    """A stable one but for its biases, with some measurements."""
    rng, F, free = np.random.default_rng([n, m, seed]), np.eye(n), n - biases
    F[:free, :free] = np.linalg.qr(rng.normal(size=(free, free)))[0] * rng.uniform(0.7, 0.95, free)
    F[:free, free:] = 0.3 * rng.normal(size=(free, biases))
    noises = covariance(rng, n), covariance(rng, m)
    return Model(F, rng.normal(size=(m, n)), *noises, biases=biases), rng.normal(size=(steps, m))

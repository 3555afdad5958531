"""Gains as explicit matrices, for moving means without their covariance."""

import numpy as np

from .._jit.layout import Matrix

# Explicit gains lose accuracy where a variable is nearly a combination of the others. Its variance
# may be so many times that which is left once the others are given.
INFLATION = 2500.0


class UnsuitableError(Exception):
    """The means cannot be moved apart from their covariance."""


def inverse_factor(C: Matrix, inflation: float = INFLATION) -> Matrix:
    """The lower triangular W with WᵀW = C⁻¹, if C is safe to invert."""
    with np.errstate(all="ignore"):
        deviations = np.sqrt(C.diagonal().astype(float))
        try:
            W = np.linalg.inv(np.linalg.cholesky(C / np.outer(deviations, deviations)))
        except np.linalg.LinAlgError:
            raise UnsuitableError from None
        if not np.square(W).sum(axis=0).max() < inflation:
            raise UnsuitableError
    return np.asarray(W / deviations)


def smoother_gain(P: Matrix, F: Matrix, ahead: Matrix, inflation: float = INFLATION) -> Matrix:
    """J = P Fᵀ ahead⁻¹, where `ahead` is the prediction from P."""
    W = inverse_factor(ahead, inflation)
    return np.asarray(P @ F.T @ W.T @ W)

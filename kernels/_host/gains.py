"""Gains as explicit matrices, for moving means without their covariance."""

import numpy as np

from .._jit.layout import Matrix

# Explicit gains lose accuracy where a variable is nearly a combination of the others. Its variance
# may be so many times that which is left once the others are given.
INFLATION = 2500.0
_APART = 0.01  # the share of a deviation from which two filters count as different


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


def estimates_agree(
    first: tuple[Matrix, Matrix], second: tuple[Matrix, Matrix], peaks: Matrix
) -> bool:
    """Whether two filters found the same x and P, or stacks of them.

    A variance of 0 is judged by the `peaks`, the largest that each has been.
    """
    (x, P), (other_x, other_P) = first, second
    roundoff = np.finfo(P.dtype).eps
    deviations = np.sqrt(np.maximum(other_P.diagonal(0, -2, -1), roundoff**0.75 * peaks))
    room = _APART * deviations[..., np.newaxis] * deviations[..., np.newaxis, :]
    if x.shape != deviations.shape:  # a quaternion has more entries than errors
        deviations = deviations.min(axis=-1, keepdims=True)
    near = abs(x - other_x) <= _APART * deviations + roundoff**0.75 * abs(x)
    return bool(near.all() and (abs(P - other_P) <= room).all())

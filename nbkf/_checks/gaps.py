"""NaN in H, R or `expected` is harmless where the measurement that it describes is missing."""

from typing import Any

import numpy as np

from .arrays import Array, ArrayLike, checked, numbers_of, unmasked
from .covariance import Covariance


def excuse_rows(A: Array, missing: Array) -> Array:
    """Zero the rows of A that belong to `missing` measurements, if A has any NaN."""
    A = unmasked(A)
    if not np.isnan(A).any() or A.size % missing.size:
        return A
    rows = A.reshape(*missing.shape, -1)
    return np.where(missing[..., np.newaxis] & np.isnan(rows), 0, rows).reshape(A.shape)


def excuse_noises(R: Array, missing: Array) -> Array:
    """Give each missing measurement with NaN in a stack of R a noise of its own."""
    R, (count, m) = unmasked(R), missing.shape
    if not (lost := np.isnan(R)).any():
        return R
    if R.shape == (count, m, m):
        blank = missing & (lost.any(axis=1) | lost.any(axis=2))
        return np.where(blank[:, np.newaxis] | blank[..., np.newaxis], np.eye(m, dtype=R.dtype), R)
    if R.size not in (count, count * m):
        return R
    excused = missing if R.size == missing.size else missing.all(axis=1)
    return np.where(lost & excused.reshape(R.shape), 1, R)


def excuse(z: ArrayLike | None, rows: int, H: Any, R: Any) -> tuple[Any, Any]:
    """H and R for one update, without the NaN that missing entries of z excuse."""
    missing = np.full(rows, True) if z is None else np.isnan(unmasked(numbers_of("z", z)))
    if not missing.any():
        return H, R
    missing = missing if z is None else np.isnan(checked("z", z, (rows,), missing=True))
    if H is not None:
        H = excuse_rows(numbers_of("H", H), missing)
    if isinstance(R, Covariance) and R._is_plain():
        R = R._array
    if R is not None and not isinstance(R, Covariance):
        R = excuse_noises(numbers_of("R", R)[np.newaxis], missing[np.newaxis])[0]
    return H, R

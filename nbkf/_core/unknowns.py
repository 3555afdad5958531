"""What a filter with unknown states must know of its model to tell information from roundoff."""

import numpy as np

from .._checks.arrays import Array
from .model import Model

_EQUAL = 1e-6  # eigenvalues this near may be one, of a Jordan block
_ZERO = 1e-11


def units_of(model: Model) -> Array:
    """The deviation of each state's noise. One without any takes that of those that drive it."""
    noise = model._Q.factor if model.G is None else model._Q.factor @ model.G.T
    units: Array = np.abs(noise).max(axis=0)
    while True:
        driven = (np.abs(model.F) * units).max(axis=1)
        if not driven[units == 0].any():
            return units
        units = np.where(units == 0, driven, units)


def _null_space(A: Array) -> Array:
    _, sigma, Vh = np.linalg.svd(A, full_matrices=False)
    rows: Array = Vh[sigma <= _ZERO * sigma[0]].conj()
    return rows


def _reduced(rows: Array, n: int) -> Array:
    """A square basis of their span, in which row k is 0 or has all of column k, as a 1."""
    basis = np.zeros((n, n))
    while np.abs(rows).max(initial=0) > _EQUAL:
        i, k = np.unravel_index(np.abs(rows).argmax(), rows.shape)
        pivot = rows[i] / rows[i, k]
        rows, basis = (A - np.outer(A[:, k], pivot) for A in (rows, basis))
        basis[k] = pivot
    return np.where(np.abs(basis) > _ZERO, basis, 0)


def unobservable(model: Model, unknown: Array) -> Array:
    """A basis of the directions among the `unknown` states that no measurement will ever see.

    Slow cycles make the first rows of a series nearly dependent, so that eliminating them finds
    these directions only roughly. One eigenvalue at a time, as in the Popov-Belevitch-Hautus test,
    finds them to roundoff. The kernels drop the result if it proves wrong.
    """
    n, (values, vectors) = len(unknown), np.linalg.eig(model.F)
    seen, found = np.vstack([model.H, np.eye(n)[~unknown]]), [np.empty((0, n))]
    alike = np.abs(values - values[:, np.newaxis]) < _EQUAL
    faint = np.abs(seen @ vectors).max(axis=0) <= _ZERO * np.abs(seen).max()
    first = (alike.argmax(axis=1) == np.arange(n)) & (values.imag >= 0)
    for group in alike[first & (faint | (alike.sum(axis=1) > 1))]:
        shifted = model.F - values[group].mean() * np.eye(n)
        power, rows = np.eye(n), list[Array]()
        with np.errstate(all="ignore"):
            for _ in range(min(group.sum(), 4)):  # longer chains are rare, and cost more
                rows, power = [*rows, seen @ power], power @ shifted
        conditions = np.vstack([*rows, power])
        if np.isfinite(conditions).all():
            null = _null_space(conditions)
            found += [null.real, null.imag]
    return _reduced(np.vstack(found), n)

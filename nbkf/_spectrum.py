"""Eigenvalues for the methods that do not hold them."""

import numpy as np

from ._arrays import Array
from .kernels._method import Form


def decompose(P: Array, M: Array, form: Form) -> tuple[Array, Array]:
    """Ascending eigenvalues and their vectors, from a factor M if the form has one."""
    if np.isnan(P).any():
        return P[0], P
    if not form.factored:
        values, vectors = np.linalg.eigh(P)
        return values, vectors
    _, sigma, Vt = np.linalg.svd(M)
    return (sigma**-2, Vt.T) if form.inverse else (sigma[::-1] ** 2, Vt[::-1].T)

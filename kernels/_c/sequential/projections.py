"""The products with a row h of H. If h selects a state, it is that state's number, and is read."""

from collections.abc import Callable
from typing import NamedTuple

from ..._jit.kernel import kernel
from ..._jit.layout import Matrix
from ..._jit.traits import Trait
from ...linalg import dot, multiply, real
from .triangle import place, symmetric_row


class Projection(NamedTuple):
    general: Callable[..., None]
    selecting: Callable[..., None]


@Trait.PRODUCT
@kernel
def _times_h(product: Matrix, h: Matrix, v: Matrix) -> None:
    product[0, 0] = dot(h, v)


@kernel
def _select_entry(product: Matrix, h: Matrix, v: Matrix) -> None:
    product[0, 0] = v[0, int(h[0, 0])]


@Trait.PRODUCT
@kernel
def _covariance_times_h(y: Matrix, P: Matrix, h: Matrix) -> None:
    """y = P hᵀ."""
    n = y.shape[1]
    for i in range(n):
        total = real(y, 0)
        for j in range(i):
            total += P[0, place(n, j, i)] * h[0, j]
        for j in range(i, n):
            total += P[0, place(n, i, j)] * h[0, j]
        y[0, i] = total


@kernel
def _select_of_covariance(y: Matrix, P: Matrix, h: Matrix) -> None:
    symmetric_row(y, P, int(h[0, 0]))


@Trait.PRODUCT
@kernel
def _corrected_times_h(v: Matrix, K: Matrix, y: Matrix, P: Matrix, h: Matrix) -> None:
    """v = (P − K yᵀ) hᵀ."""
    n = y.shape[1]
    for i in range(n):
        total = real(y, 0)
        for j in range(n):
            entry = P[0, place(n, j, i) if j < i else place(n, i, j)]
            total += (entry - K[0, i] * y[0, j]) * h[0, j]
        v[0, i] = total


@kernel
def _select_of_corrected(v: Matrix, K: Matrix, y: Matrix, P: Matrix, h: Matrix) -> None:
    """A column of P − K yᵀ, where y is that column of P."""
    variance = y[0, int(h[0, 0])]
    for i in range(y.shape[1]):
        v[0, i] = y[0, i] - K[0, i] * variance


@Trait.PRODUCT
@kernel
def _unit_times_h(v: Matrix, UD: Matrix, h: Matrix) -> None:
    """v = U hᵀ."""
    n = v.shape[1]
    for i in range(n):
        total = h[0, i]
        for j in range(i + 1, n):
            total += UD[0, place(n, i, j)] * h[0, j]
        v[0, i] = total


@kernel
def _select_of_unit(v: Matrix, UD: Matrix, h: Matrix) -> None:
    n, j = v.shape[1], int(h[0, 0])
    for i in range(j):
        v[0, i] = UD[0, place(n, i, j)]
    for i in range(j, n):
        v[0, i] = 0
    v[0, j] = 1


@Trait.PRODUCT
@kernel
def _factor_times_h(a: Matrix, S: Matrix, h: Matrix) -> None:
    """a = S hᵀ."""
    multiply(a, h, S.T)


@kernel
def _select_of_factor(a: Matrix, S: Matrix, h: Matrix) -> None:
    j = int(h[0, 0])
    for i in range(a.shape[1]):
        a[0, i] = S[i, j]


VECTOR = Projection(_times_h, _select_entry)
COVARIANCE = Projection(_covariance_times_h, _select_of_covariance)
CORRECTED = Projection(_corrected_times_h, _select_of_corrected)
UNIT = Projection(_unit_times_h, _select_of_unit)
FACTOR = Projection(_factor_times_h, _select_of_factor)

"""The log-likelihood, −½ Σ (m ln 2π + ln det S + eᵀS⁻¹e), without a logarithm in each step."""

import numpy as np

from ._compiler.kernel import kernel, rarely
from ._layout import TOTAL, Matrix, Real, Slot, Struct
from ._linalg import largest_square, log, smaller, smallest_square

FIELDS = {"count": TOTAL, "squares": TOTAL, "logarithm": TOTAL, "product": Slot("total", (1, 1))}


@kernel
def accumulate(ws: Struct, measured: Real) -> None:
    """Add the update just accepted. Determinants are multiplied up for as long as they fit."""
    sums = ws.likelihood
    sums.count += measured
    sums.squares += ws.nis
    product = sums.product[0, 0]
    lowest = product
    for j in range(ws.m):
        product *= ws.pivots[0, j]
        lowest = smaller(lowest, product)
    if lowest > smallest_square(sums.product) and product < largest_square(sums.product):
        sums.product[0, 0] = product
    else:
        _take_logarithms(sums, ws.pivots)


@rarely
def _take_logarithms(sums: Struct, pivots: Matrix) -> None:
    product = sums.product
    for j in range(pivots.shape[1]):
        larger = product[0, 0] * pivots[0, j]
        if smallest_square(product) < larger < largest_square(product):
            product[0, 0] = larger
        else:
            sums.logarithm += log(product[0, 0])
            product[0, 0] = pivots[0, j]
    sums.logarithm += log(product[0, 0])
    product[0, 0] = 1


def clear(sums: Struct) -> None:
    sums.count, sums.squares, sums.logarithm, sums.product[0, 0] = 0, 0, 0, 1


def total(sums: Struct) -> float:
    return float(combine(sums.count, sums.squares, sums.logarithm, sums.product[0, 0]))


def combine(count: Real, squares: Real, logarithm: Real, product: Real) -> Real:
    """The log-likelihood from its sums, which may be arrays."""
    return 0.0 - 0.5 * (count * np.log(2 * np.pi) + squares + logarithm + np.log(product)).real

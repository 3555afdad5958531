"""The log-likelihood, −½ Σ (m ln 2π + ln det S + eᵀS⁻¹e), without a logarithm in each step."""

from math import log as ln
from math import tau

from ._compiler.kernel import kernel, rarely
from ._layout import Real, Struct
from ._linalg import log

# Determinants are multiplied up while the product stays in a range that float32 also has.
LOW = 1e-30
HIGH = 1e30


@kernel
def accumulate(ws: Struct) -> None:
    """Add the update that has just been accepted."""
    sums = ws.likelihood
    sums.count += ws.measured
    sums.squares += ws.nis
    for j in range(ws.m):
        product = sums.product * ws.pivots[0, j]
        if LOW < product < HIGH:
            sums.product = product
        else:
            _take_logarithms(sums, ws.pivots[0, j])


@rarely
def _take_logarithms(sums: Struct, pivot: Real) -> None:
    sums.logarithm += log(sums.product)
    sums.product = pivot  # its logarithm is taken in the precision of the sums
    sums.logarithm += log(sums.product)
    sums.product = 1


def clear(sums: Struct) -> None:
    sums.count, sums.squares, sums.product, sums.logarithm = 0, 0, 1, 0


def total(sums: Struct) -> float:
    return 0.0 - 0.5 * float(sums.count * ln(tau) + sums.logarithm + ln(sums.product) + sums.squares)

"""The log-likelihood, −½ Σ (m ln 2π + ln det S + eᵀS⁻¹e), without a logarithm in each step."""

import math

from .._jit.kernel import do_nothing, kernel, not_inlined, rarely
from .._jit.layout import TOTAL, Matrix, Real, Slot, Struct
from .._jit.traits import Trait
from ..linalg import as_float, largest_square, log, pick, smaller, smallest_square

_LOG_TWO_PI = math.log(2 * math.pi)
FIELDS = {"count": TOTAL, "squares": TOTAL, "logarithm": TOTAL, "product": Slot("total", (1, 1))}


@kernel
def _student_term(ws: Struct, nis: Real, rows: int) -> float:
    """The term that takes the place of eᵀS⁻¹e in Student's density."""
    freedom = as_float(ws.sensor.freedom)
    share = as_float(nis) / freedom
    rounded = 1 + share  # Kahan's way to ln(1 + share)
    logarithm = share if rounded == 1 else log(rounded) * (share / (rounded - 1))
    return (freedom + as_float(rows)) * logarithm + as_float(ws.sensor.terms[0, rows])


@Trait.HOST_ONLY  # it would link a logarithm
@kernel
def accumulate(ws: Struct, measured: Real) -> None:
    """Add the update just accepted. Determinants are multiplied up for as long as they fit."""
    sums, diverged = ws.likelihood, ws.diverged if ws.in_lanes else 0
    sums.count += measured
    if ws.student:
        sums.squares += pick(ws.student, _student_term, do_nothing)(ws, ws.nis, ws.measured)
    else:
        sums.squares += ws.nis
    ws.method.form.add_term(ws)
    product = sums.product[0, 0]
    lowest = product
    for j in range(ws.m):
        product *= ws.pivots[0, j]
        lowest = smaller(lowest, product)
    if lowest > smallest_square(sums.product) and product < largest_square(sums.product):
        sums.product[0, 0] = product
    else:
        _take_logarithms(sums, ws.pivots)
        if ws.in_lanes:  # logarithms suit every lane, so they need not agree
            ws.diverged = diverged


@Trait.HOST_ONLY
@rarely
def count_refusal(ws: Struct) -> None:
    """Add a refused update as if it lay on the gate, so that a fit gains nothing by refusals."""
    nis, ws.nis = ws.nis, ws.gate
    accumulate(ws, ws.measured)
    ws.nis = nis


@Trait.HOST_ONLY
@not_inlined
def count_refused_rows(ws: Struct) -> None:
    """The same for the rows that were refused one by one."""
    sums, term = ws.likelihood, as_float(ws.gate)
    if ws.student:
        term = as_float(pick(ws.student, _student_term, do_nothing)(ws, ws.gate, 1))
    for j in range(ws.refused.shape[1]):
        if ws.refused[0, j] == ws.refused[0, j]:
            sums.count += 1
            sums.squares += term
            sums.logarithm += log(as_float(ws.judging.variances[0, j]))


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


@kernel
def clear(sums: Struct) -> None:
    sums.count, sums.squares, sums.logarithm, sums.product[0, 0] = 0, 0, 0, 1


@kernel
def combine(count: Real, squares: Real, logarithm: Real, product: Real) -> Real:
    """The log-likelihood from its sums, which may be arrays."""
    return 0 - (count * as_float(_LOG_TWO_PI) + squares + logarithm + log(product)) / 2


@kernel
def total(sums: Struct) -> float:
    count, squares = as_float(sums.count), as_float(sums.squares)
    return as_float(combine(count, squares, as_float(sums.logarithm), as_float(sums.product[0, 0])))

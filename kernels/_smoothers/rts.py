"""The Rauch-Tung-Striebel smoother on covariances."""

from .._compiler.kernel import kernel
from .._exact import size_of_terms
from .._forms.covariance import check_estimate
from .._layout import Fields, Matrix, Real, Struct
from .._linalg import (
    add,
    add_product,
    add_symmetric_product,
    back_substitute,
    diagonal,
    epsilon,
    fill_identity,
    forward_substitute,
    if_at_most,
    ldl,
    maximum,
    mirror,
    multiply,
    multiply_symmetric,
    rank_tolerance,
    real,
    smallest_square,
    sqrt,
    subtract,
    subtract_product,
)
from .._mean import propagate
from .._method import Sizes, Smoother
from .._status import LOST_SMOOTHER_GAIN


def gain_scratch(n: int) -> Fields:
    rows = dict.fromkeys(("gap", "terms", "pivots", "filtered", "predicted", "smoothed"), (1, n))
    return {**rows, "Jt": (n, n)}


def scratch(sizes: Sizes) -> Fields:
    n = sizes.n
    return {**gain_scratch(n), **dict.fromkeys(("FP", "ahead", "V", "U", "A", "B"), (n, n))}


@kernel
def correct_mean(ws: Struct, x: Matrix, Jt: Matrix) -> None:
    """x += J (smoothed next state − predicted next state)."""
    gap = ws.back.gap
    propagate(ws, gap, x)
    subtract(gap, ws.later.x, gap)
    add_product(x, x, gap, Jt)


@kernel
def can_invert(ws: Struct, x: Matrix, share: Real, noise: Real) -> bool:
    """Whether the gain may divide by the pivots of the predicted covariance.

    `ws.back` holds those, and the filtered, predicted and smoothed variances. A pivot must exceed
    a `share` of the smoothed variance, whose roundoff it magnifies, and `noise` times the terms
    of the predicted one. Where variances shrink, the gain also magnifies the roundoff of x.
    """
    back, margin, zero = ws.back, real(x, 1), real(x, 0)
    size_of_terms(ws, back.terms, ws.peak.variance)
    maximum(back.terms, back.terms, back.predicted)
    for k in range(ws.n):
        floor = share * back.smoothed[0, k] + noise * back.terms[0, k] + smallest_square(x)
        steady = back.filtered[0, k] - real(x, 64) * epsilon(x) * back.filtered[0, k]
        rounding = real(x, 16) * epsilon(x) * x[0, k] * x[0, k]
        floor += if_at_most(steady, back.predicted[0, k], zero, rounding)
        margin = if_at_most(floor, back.pivots[0, k], margin, zero)
    regular: bool = margin > 0
    return regular


@kernel
def step(ws: Struct, x: Matrix, P: Matrix) -> int:
    """With J = P Fᵀ (F P Fᵀ + Q)⁻¹, P becomes (I − J F) P (I − J F)ᵀ + J (Q + P_next) Jᵀ.

    Unlike the textbook's difference, this is a sum of covariances.
    """
    back = ws.back
    mirror(P)
    multiply(back.FP, ws.F, P)
    add_symmetric_product(back.ahead, ws.Q, back.FP, ws.Ft)
    definite = ldl(back.V, back.U, back.ahead, real(P, 0))
    diagonal(back.pivots, back.V)
    diagonal(back.filtered, P)
    diagonal(back.predicted, back.ahead)
    diagonal(back.smoothed, ws.later.M)
    if not (definite and can_invert(ws, ws.later.x, sqrt(rank_tolerance(P)), rank_tolerance(P))):
        return LOST_SMOOTHER_GAIN
    forward_substitute(back.A, back.V.T, back.FP)
    back_substitute(back.Jt, back.V, back.FP)
    correct_mean(ws, x, back.Jt)

    fill_identity(back.A)
    subtract_product(back.A, back.A, ws.Ft, back.Jt)
    multiply(back.B, P, back.A)
    multiply_symmetric(P, back.A.T, back.B)
    add(back.A, ws.Q, ws.later.M)
    multiply(back.B, back.A, back.Jt)
    add_symmetric_product(P, P, back.Jt.T, back.B)
    mirror(P)
    return check_estimate(ws.variances, x, P)


RTS = Smoother(scratch, step)

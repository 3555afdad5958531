"""The Rauch-Tung-Striebel smoother on covariances."""

from .._jit.kernel import kernel, rarely_except_in_lanes
from .._jit.layout import Fields, Matrix, Real, Struct
from .._model.contract import Smoother
from .._model.exact import size_of_terms
from .._model.mean import propagate, square_mean
from .._model.sizes import Sizes
from .._model.status import LOST_SMOOTHER_GAIN
from ..forms.covariance import check_estimate
from ..linalg import (
    add,
    add_product,
    add_symmetric_product,
    all_between,
    back_substitute,
    diagonal,
    epsilon,
    fill_identity,
    forward_substitute,
    if_at_most,
    largest,
    ldl,
    maximum,
    mirror,
    multiply,
    multiply_symmetric,
    rank_tolerance,
    real,
    scale,
    smallest_square,
    sqrt,
    subtract,
    subtract_product,
    transient,
)


def gain_scratch(n: int) -> Fields:
    rows = dict.fromkeys(
        ("gap", "terms", "margins", "rounding", "pivots", "filtered", "predicted", "smoothed"),
        (1, n),
    )
    return {**rows, "Jt": (n, n)}


def scratch(sizes: Sizes) -> Fields:
    n = sizes.n
    return {**gain_scratch(n), **dict.fromkeys(("FP", "ahead", "V", "U", "A", "B"), (n, n))}


@kernel
def correct_mean(ws: Struct, x: Matrix, Jt: Matrix) -> None:
    """x += J (smoothed next state − predicted next state)."""
    gap = ws.smoother_scratch.gap
    propagate(ws, gap, x)
    subtract(gap, ws.smoothed_next.x, gap)
    add_product(x, x, gap, Jt)


@rarely_except_in_lanes
def _shrinks_safely(margins: Matrix, rounding: Matrix, filtered: Matrix, predicted: Matrix) -> bool:
    """Whether each margin is positive, and above the `rounding` where a variance has shrunk."""
    safe, zero = real(margins, 1), real(margins, 0)
    for k in range(margins.shape[1]):
        steady = filtered[0, k] - real(margins, 64) * epsilon(margins) * filtered[0, k]
        floor = if_at_most(steady, predicted[0, k], zero, rounding[0, k])
        safe = if_at_most(floor + smallest_square(margins), margins[0, k], safe, zero)
    verdict: bool = safe > 0
    return verdict


@kernel
def can_invert(ws: Struct, share: Real, noise: Real) -> bool:
    """Whether the gain may divide by the pivots of the predicted covariance.

    The scratch holds those, and the filtered, predicted and smoothed variances. A pivot must exceed
    a `share` of the smoothed variance, whose roundoff it magnifies, and `noise` times the terms of
    the predicted one. Where variances shrink, the gain also magnifies the roundoff of the mean.
    """
    work, x = ws.smoother_scratch, ws.smoothed_next.x
    margins, terms = work.margins, transient(work.terms)
    size_of_terms(ws, terms, ws.peak.variance)
    maximum(terms, terms, work.predicted)
    scale(terms, terms, noise)
    scale(margins, work.smoothed, share)
    add(terms, terms, margins)
    subtract(margins, work.pivots, terms)
    square_mean(ws, work.rounding, x)
    scale(work.rounding, work.rounding, real(x, 16) * epsilon(x))
    subtract(terms, margins, work.rounding)
    clear = not ws.in_lanes and all_between(terms, smallest_square(x), largest(x))
    return clear or _shrinks_safely(margins, work.rounding, work.filtered, work.predicted)


@kernel
def step_with(ws: Struct, x: Matrix, P: Matrix, Q: Matrix) -> int:
    """With J = P Fᵀ (F P Fᵀ + Q)⁻¹, P becomes (I − J F) P (I − J F)ᵀ + J (Q + P_next) Jᵀ.

    Unlike the textbook's difference, this is a sum of covariances.
    """
    work = ws.smoother_scratch
    mirror(P)
    multiply(work.FP, ws.F, P)
    add_symmetric_product(work.ahead, Q, work.FP, ws.Ft)
    definite = ldl(work.V, work.U, work.ahead, real(P, 0))
    diagonal(work.pivots, work.V)
    diagonal(work.filtered, P)
    diagonal(work.predicted, work.ahead)
    diagonal(work.smoothed, ws.smoothed_next.M)
    if not (definite and can_invert(ws, sqrt(rank_tolerance(P)), rank_tolerance(P))):
        return LOST_SMOOTHER_GAIN
    forward_substitute(work.A, work.V.T, work.FP)
    back_substitute(work.Jt, work.V, work.FP)
    correct_mean(ws, x, work.Jt)

    fill_identity(work.A)
    subtract_product(work.A, work.A, ws.Ft, work.Jt)
    multiply(work.B, P, work.A)
    multiply_symmetric(P, work.A.T, work.B)
    add(work.A, Q, ws.smoothed_next.M)
    multiply(work.B, work.A, work.Jt)
    add_symmetric_product(P, P, work.Jt.T, work.B)
    mirror(P)
    return check_estimate(ws.variances, x, P)


@kernel
def step(ws: Struct, x: Matrix, P: Matrix) -> int:
    return step_with(ws, x, P, ws.Q)


RTS = Smoother(scratch, step)

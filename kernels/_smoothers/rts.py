"""The Rauch-Tung-Striebel smoother on covariances."""

from .._compiler.kernel import kernel
from .._forms.covariance import check_estimate
from .._layout import Fields, Matrix, Struct
from .._linalg import (
    add,
    add_product,
    add_symmetric_product,
    back_substitute,
    epsilon,
    fill_identity,
    forward_substitute,
    ldl_semidefinite,
    mirror,
    multiply,
    multiply_symmetric,
    real,
    subtract,
    subtract_product,
)
from .._mean import propagate
from .._method import Sizes, Smoother


def scratch(sizes: Sizes) -> Fields:
    n = sizes.n
    return {"gap": (1, n), **dict.fromkeys(("FP", "ahead", "V", "U", "Jt", "A", "B"), (n, n))}


@kernel
def correct_mean(ws: Struct, x: Matrix, Jt: Matrix) -> None:
    """x += J (smoothed next state − predicted next state)."""
    gap = ws.back.gap
    propagate(ws, gap, x)
    subtract(gap, ws.later.x, gap)
    add_product(x, x, gap, Jt)


@kernel
def step(ws: Struct, x: Matrix, P: Matrix) -> int:
    """With J = P Fᵀ (F P Fᵀ + Q)⁻¹, P becomes (I − J F) P (I − J F)ᵀ + J (Q + P_next) Jᵀ.

    Unlike the textbook's difference, this is a sum of covariances. Where the predicted
    covariance is singular, any generalised inverse gives the same result.
    """
    back = ws.back
    mirror(P)
    multiply(back.FP, ws.F, P)
    add_symmetric_product(back.ahead, ws.Q, back.FP, ws.Ft)
    ldl_semidefinite(back.V, back.U, back.ahead, real(P, 4 * ws.n) * epsilon(P))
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

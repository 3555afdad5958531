"""The Rauch-Tung-Striebel smoother on covariances."""

from .._compiler.kernel import kernel, rarely
from .._forms.covariance import check_estimate
from .._layout import Fields, Matrix, Real, Struct
from .._linalg import (
    add,
    add_product,
    add_symmetric_product,
    back_substitute,
    copy,
    epsilon,
    fill_identity,
    forward_substitute,
    ldl_semidefinite,
    mirror,
    multiply,
    multiply_symmetric,
    real,
    sqrt,
    subtract,
    subtract_product,
)
from .._mean import propagate
from .._method import Sizes, Smoother


def scratch(sizes: Sizes) -> Fields:
    n = sizes.n
    return {
        "gap": (1, n),
        "floors": (1, n),
        **dict.fromkeys(("FP", "ahead", "V", "U", "Jt", "A", "B"), (n, n)),
    }


@kernel
def correct_mean(ws: Struct, x: Matrix, Jt: Matrix) -> None:
    """x += J (smoothed next state − predicted next state)."""
    gap = ws.back.gap
    propagate(ws, gap, x)
    subtract(gap, ws.later.x, gap)
    add_product(x, x, gap, Jt)


@kernel
def _find_gain(ws: Struct, share: Real) -> None:
    """Solve for Jᵀ, without the predicted states that the others determine.

    That is one whose pivot is roundoff, or below a `share` of its smoothed variance.
    """
    back = ws.back
    noise = real(ws.F, 4 * ws.n) * epsilon(ws.F)
    for k in range(ws.n):
        back.floors[0, k] = noise * back.ahead[k, k] + share * ws.later.M[k, k]
    ldl_semidefinite(back.V, back.U, back.ahead, back.floors)
    copy(back.B, back.FP)
    forward_substitute(back.A, back.V.T, back.B)
    back_substitute(back.Jt, back.V, back.B)


@rarely
def _find_coarser_gain(ws: Struct) -> None:
    _find_gain(ws, sqrt(epsilon(ws.F)))


@kernel
def step(ws: Struct, x: Matrix, P: Matrix) -> int:
    """With J = P Fᵀ (F P Fᵀ + Q)⁻¹, P becomes (I − J F) P (I − J F)ᵀ + J (Q + P_next) Jᵀ.

    Unlike the textbook's difference, this is a sum of covariances. Where the predicted
    covariance is singular, any generalised inverse gives the same result.

    A pivot with the share ρ of its smoothed variance adds √ρ to x and ρ to P, and magnifies
    their roundoff by the inverse. So it is worth keeping down to ρ = ε for x, and √ε for P.
    """
    back = ws.back
    mirror(P)
    multiply(back.FP, ws.F, P)
    add_symmetric_product(back.ahead, ws.Q, back.FP, ws.Ft)
    _find_gain(ws, epsilon(P))
    correct_mean(ws, x, back.Jt)
    for k in range(ws.n):
        if back.V[k, k] <= sqrt(epsilon(P)) * ws.later.M[k, k]:
            _find_coarser_gain(ws)
            break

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

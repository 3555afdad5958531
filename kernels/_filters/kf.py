"""The conventional covariance filter.

It is the fastest, and the first to break: the update subtracts covariances, so it needs the
ratio of prior to posterior variance to stay well below 1/ε.
"""

from .._compiler.kernel import kernel
from .._forms.covariance import COVARIANCE, covariance
from .._layout import Fields, Matrix, Struct
from .._linalg import (
    add_product,
    add_symmetric_product,
    back_substitute,
    copy,
    diagonal,
    dot,
    epsilon,
    forward_substitute,
    ldl,
    multiply,
    real,
    subtract_symmetric_product,
    symmetric_times,
    transient,
)
from .._mean import innovate, propagate
from .._method import Method, Sizes
from .._smoothers.rts import RTS
from .._status import SINGULAR_INNOVATION, SOUND


def scratch(sizes: Sizes) -> Fields:
    n, m = sizes.n, sizes.m
    return {
        "PFt": (n, n),
        **dict.fromkeys(("S", "V", "U"), (m, m)),
        **dict.fromkeys(("Y", "G", "spare"), (m, n)),
        **dict.fromkeys(("w", "g"), (1, m)),
    }


@kernel
def predict(ws: Struct, target: Struct, source: Struct) -> int:
    """P = F P Fᵀ + Q."""
    propagate(ws, target.x, source.x)
    PFt = transient(ws.work.PFt)
    symmetric_times(PFt, source.P, ws.Ft)
    add_symmetric_product(target.P, ws.Q, ws.F, PFt)
    return SOUND


@kernel
def factor_innovation(ws: Struct, P: Matrix) -> bool:
    """Factor S = H P Hᵀ + R as L D Lᵀ, or return False if it is singular.

    Leaves Y = L⁻¹ H P and G = D⁻¹ Y, so that the gain is Gᵀ L⁻¹.
    """
    work = ws.work
    multiply(work.Y, ws.H, P)
    add_symmetric_product(work.S, ws.R, work.Y, ws.Ht)
    sound = ldl(work.V, transient(work.U), work.S, real(P, ws.m) * epsilon(P))
    forward_substitute(work.G, work.V.T, work.Y)
    diagonal(ws.pivots, work.V)
    return sound


@kernel
def correct_mean(ws: Struct, corrected: Matrix, x: Matrix) -> None:
    """Add Gᵀ L⁻¹ e to x, without forming the gain."""
    work = ws.work
    w, g = transient(work.w), transient(work.g)
    innovate(ws, x)
    copy(w, ws.innovation)
    forward_substitute(g.T, work.V.T, w.T)
    add_product(corrected, x, w, work.G)
    ws.nis = dot(w, g)


@kernel
def update(ws: Struct, target: Struct, source: Struct) -> int:
    """P = P − (H P)ᵀ S⁻¹ H P."""
    sound = factor_innovation(ws, source.P)
    subtract_symmetric_product(target.P, source.P, ws.work.Y.T, ws.work.G)
    correct_mean(ws, target.x, source.x)
    return SOUND if sound else SINGULAR_INNOVATION


@kernel
def solve_gain(ws: Struct, Kt: Matrix) -> None:
    copy(ws.work.spare, ws.work.Y)
    back_substitute(Kt, ws.work.V, ws.work.spare)


@kernel
def explain(ws: Struct, Kt: Matrix, S: Matrix) -> None:
    solve_gain(ws, Kt)
    covariance(S, ws.work.S)


METHOD = Method(
    description="Conventional covariance filter. The fastest; needs a well-conditioned problem.",
    form=COVARIANCE,
    smoother=RTS,
    scratch=scratch,
    predict=predict,
    update=update,
    explain=explain,
    sturdier="sqrt",
)

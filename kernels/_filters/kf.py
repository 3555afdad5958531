"""The conventional covariance filter.

It is the fastest, and the first to break: the update subtracts covariances, so it needs the
ratio of prior to posterior variance to stay well below 1/ε.
"""

from .._compiler.kernel import kernel
from .._forms.covariance import COVARIANCE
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
)
from .._mean import innovate, propagate
from .._method import Method, Sizes
from .._smoothers.rts import RTS
from .._status import SINGULAR_INNOVATION, SOUND


def scratch(sizes: Sizes) -> Fields:
    n, m = sizes.n, sizes.m
    return {
        "FP": (n, n),
        **dict.fromkeys(("S", "V", "U"), (m, m)),
        **dict.fromkeys(("Y", "G", "spare"), (m, n)),
        **dict.fromkeys(("w", "g"), (1, m)),
    }


@kernel
def predict(ws: Struct, target: Struct, source: Struct) -> int:
    """P = F P Fᵀ + Q."""
    propagate(ws, target.x, source.x)
    multiply(ws.work.FP, ws.F, source.P)
    add_symmetric_product(target.P, ws.Q, ws.work.FP, ws.Ft)
    return SOUND


@kernel
def update_mean(ws: Struct, target: Struct, source: Struct) -> bool:
    """Factor S = H P Hᵀ + R as L D Lᵀ, and correct x without forming the gain.

    Leaves Y = L⁻¹ H P and G = D⁻¹ Y, so that the gain is Gᵀ L⁻¹. Returns False if S is singular.
    """
    work = ws.work
    multiply(work.Y, ws.H, source.P)
    add_symmetric_product(work.S, ws.R, work.Y, ws.Ht)
    if not ldl(work.V, work.U, work.S, real(work.S, ws.m) * epsilon(work.S)):
        return False
    forward_substitute(work.G, work.V.T, work.Y)
    diagonal(ws.pivots, work.V)

    innovate(ws, source.x)
    copy(work.w, ws.innovation)
    forward_substitute(work.g.T, work.V.T, work.w.T)
    add_product(target.x, source.x, work.w, work.G)
    ws.nis = dot(work.w, work.g)
    return True


@kernel
def update(ws: Struct, target: Struct, source: Struct) -> int:
    """P = P − (H P)ᵀ S⁻¹ H P."""
    if not update_mean(ws, target, source):
        return SINGULAR_INNOVATION
    subtract_symmetric_product(target.P, source.P, ws.work.G.T, ws.work.Y)
    return SOUND


@kernel
def solve_gain(ws: Struct, Kt: Matrix) -> None:
    copy(ws.work.spare, ws.work.Y)
    back_substitute(Kt, ws.work.V, ws.work.spare)


@kernel
def explain(ws: Struct, Kt: Matrix, S: Matrix) -> None:
    solve_gain(ws, Kt)
    copy(S, ws.work.S)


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

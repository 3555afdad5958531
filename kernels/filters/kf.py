"""The conventional covariance filter.

It is the fastest, and the first to break: the update subtracts covariances, so it needs the
ratio of prior to posterior variance to stay well below 1/ε.
"""

from .._jit.accounts import LIKELIHOOD, UPDATE, charge
from .._jit.kernel import do_nothing, kernel
from .._jit.layout import Fields, Matrix, Struct
from .._jit.traits import Trait
from .._model.contract import Algorithm
from .._model.mean import innovate, propagate
from .._model.sizes import Sizes
from .._model.specialised import sparse_times
from .._model.status import SINGULAR_INNOVATION, SOUND
from ..forms.covariance import COVARIANCE, covariance
from ..linalg import (
    add,
    add_product,
    add_symmetric_product,
    back_substitute,
    copy,
    diagonal,
    divide,
    dot,
    epsilon,
    forward_substitute,
    ldl,
    mirror,
    multiply,
    pick,
    real,
    solve_row_unit,
    subtract_symmetric_product,
    symmetric_times,
    transient,
)
from ..smoothers.rts import RTS


def update_scratch(n: int, m: int) -> Fields:
    return {
        **dict.fromkeys(("S", "V", "U"), (m, m)),
        **dict.fromkeys(("Y", "G", "spare"), (m, n)),
        **dict.fromkeys(("w", "scaled"), (1, m)),
    }


def scratch(sizes: Sizes) -> Fields:
    return {**update_scratch(sizes.n, sizes.m), "PFt": (sizes.n, sizes.n)}


@kernel
def _predict_in_strips(ws: Struct, ahead: Matrix, P: Matrix) -> bool:
    """Multiply by F from the left both times, which lets whole vectors skip its zeros."""
    if not sparse_times(ws, ahead, P):
        return False
    copy(ws.work.PFt, ahead.T)
    sparse_times(ws, ahead, ws.work.PFt)
    add(ahead, ahead, ws.Q)
    mirror(ahead)
    return True


@kernel
def predict_covariance(ws: Struct, ahead: Matrix, P: Matrix) -> None:
    if pick(ws.in_strips, _predict_in_strips, do_nothing)(ws, ahead, P):
        return
    PFt = transient(ws.work.PFt)
    symmetric_times(PFt, P, ws.Ft)
    add_symmetric_product(ahead, ws.Q, ws.F, PFt)


@kernel
def predict(ws: Struct, target: Struct, source: Struct) -> int:
    """x = F x + B u and P = F P Fᵀ + Q (Kalman, 1960)."""
    predict_covariance(ws, target.P, source.P)
    propagate(ws, target.x, source.x)
    return SOUND


@kernel
def factor_innovation(
    work: Struct, Lt: Matrix, P: Matrix, H: Matrix, Ht: Matrix, R: Matrix
) -> bool:
    """Factor S = H P Hᵀ + R as L D Lᵀ, or return False if it is singular.

    Leaves Y = L⁻¹ H P and G = D⁻¹ Y, so that the gain is Gᵀ L⁻¹.
    """
    multiply(work.Y, H, P)
    add_symmetric_product(work.S, R, work.Y, Ht)
    definite = ldl(work.V, Lt, work.S, real(R, R.shape[0]) * epsilon(R))
    forward_substitute(work.G, work.V.T, work.Y)
    return definite


@kernel
def correct_mean(ws: Struct, work: Struct, Lt: Matrix, corrected: Matrix, x: Matrix) -> None:
    """Add Gᵀ L⁻¹ e to x without forming the gain, and weigh the innovation e."""
    w, scaled = transient(work.w), transient(work.scaled)
    solve_row_unit(w, ws.innovation, Lt)
    add_product(corrected, x, w, work.G)
    charge(ws, UPDATE)
    diagonal(ws.pivots, work.V)
    divide(scaled, w, ws.pivots)
    ws.nis = dot(w, scaled)
    charge(ws, LIKELIHOOD)


@kernel
def update_mean(ws: Struct, target: Struct, source: Struct) -> int:
    Lt = transient(ws.work.U)
    innovate(ws, source.x)
    definite = factor_innovation(ws.work, Lt, source.P, ws.H, ws.Ht, ws.R)
    correct_mean(ws, ws.work, Lt, target.x, source.x)
    return SOUND if definite else SINGULAR_INNOVATION


@kernel
def update(ws: Struct, target: Struct, source: Struct) -> int:
    """With S = H P Hᵀ + R and K = P Hᵀ S⁻¹: x = x + K e and P = P − K S Kᵀ (Kalman, 1960)."""
    cause = update_mean(ws, target, source)
    subtract_symmetric_product(target.P, source.P, ws.work.Y.T, ws.work.G)
    return cause


@Trait.SOLVES_GAIN
@kernel
def solve_gain(work: Struct, Kt: Matrix) -> None:
    copy(work.spare, work.Y)
    back_substitute(Kt, work.V, work.spare)


@kernel
def explain(ws: Struct, Kt: Matrix, S: Matrix) -> None:
    solve_gain(ws.work, Kt)
    covariance(ws, S, ws.work.S)


METHOD = Algorithm(
    name="kf",
    description="Conventional covariance filter. The fastest; needs a well-conditioned problem.",
    form=COVARIANCE,
    smoother=RTS,
    scratch=scratch,
    predict=predict,
    update=update,
    update_block=update,
    weigh=update_mean,
    explain=explain,
    in_lanes=True,
    traced_budget=8,
    largest_dense_streak=7,
    skips_zeros=True,
    is_kalman=True,
)

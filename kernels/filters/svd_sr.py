"""The SVD-SRKF of Wang, Libert and Manneback, as Kulikova and Tsyganova give it (eqs. 13 to 17).

It is also the forward pass of Zhang and Li. It updates in information form, and its gain
P⁺ Hᵀ R⁻¹ multiplies the roundoff of P⁺ by R⁻¹. That weakness is kept, and reported.
"""

from .._jit.accounts import LIKELIHOOD, UPDATE, charge
from .._jit.kernel import kernel
from .._jit.layout import PREPARED, Fields, Matrix, Struct, lasting
from .._jit.traits import Trait
from .._model.contract import Algorithm
from .._model.mean import innovate, propagate
from .._model.sizes import Sizes
from .._model.status import LOST_GAIN, SINGULAR_COVARIANCE, SOUND
from ..forms import factor, spectral
from ..linalg import (
    add_product,
    back_substitute,
    copy,
    divide_by_squares,
    epsilon,
    fill,
    first_rows,
    forward_substitute,
    invert_rows,
    multiply,
    real,
    row_of,
    rows_from,
    scale,
    solve_row,
    sqrt,
    triangularise,
)
from ..smoothers.zhang_li import ZHANG_LI
from . import svd
from .sqrt import whiten


def scratch(sizes: Sizes) -> Fields:
    n, m = sizes.n, sizes.m
    return {
        **svd.shared_scratch(sizes),
        **lasting(PREPARED, {"WH": (m, n)}),
        "spare": (m, n),
        **dict.fromkeys(("V", "Vt", "Y", "updated"), (n, n)),
        **dict.fromkeys(("squares", "g", "h"), (1, n)),
    }


@kernel
def prepare_sensor(ws: Struct) -> None:
    """WH = R^(−T/2) H."""
    copy(ws.work.spare, ws.H)
    forward_substitute(ws.work.WH, ws.R.T, ws.work.spare)


@kernel
def stack_prediction(ws: Struct, S: Matrix, Ft: Matrix, Q: Matrix) -> None:
    multiply(first_rows(ws.work.stack, ws.n), S, Ft)
    copy(rows_from(ws.work.stack, ws.n), Q)


@kernel
def predict(ws: Struct, target: Struct, source: Struct) -> int:
    """Decompose [S Fᵀ; Q½] (eq. 13)."""
    propagate(ws, target.x, source.x)
    stack_prediction(ws, source.S, ws.Ft, ws.Q)
    target.unknown = 0
    return svd.decompose(ws, target.S, ws.work.stack, ws.n)


@kernel
def weigh(ws: Struct, S: Matrix) -> int:
    """Factor the innovation covariance, which the information form does not yield."""
    work = ws.work
    charge(ws, UPDATE)
    multiply(work.SHt, S, ws.Ht)
    copy(first_rows(work.left, ws.n), work.SHt)
    copy(rows_from(work.left, ws.n), ws.R)
    triangularise(work.left, ws.n)
    charge(ws, LIKELIHOOD)
    return whiten(ws, work, first_rows(work.left, ws.m))


@kernel
def correct_by_posterior(ws: Struct, corrected: Matrix, x: Matrix, S: Matrix) -> int:
    """Add P⁺ Hᵀ R⁻¹ e to x (eq. 17), unless its roundoff could exceed a standard deviation."""
    work = ws.work
    copy(work.updated, S)
    solve_row(work.sums, ws.innovation, ws.R)
    multiply(work.g, work.sums, work.WH)
    cause = SOUND
    for i in range(ws.n):
        total, size = real(S, 0), real(S, 0)
        for j in range(ws.n):
            term = S[i, j] * work.g[0, j]
            total += term
            size += abs(term)
        work.h[0, i] = total
        if epsilon(S) * size > 1 and epsilon(S) * size > sqrt(epsilon(S)) * abs(total):
            cause = LOST_GAIN
    add_product(corrected, x, work.h, S)
    return cause


@kernel
def update(ws: Struct, target: Struct, source: Struct) -> int:
    """Decompose [WH V; D^(−1/2)] into Σ Ṽᵀ. Then V⁺ = V Ṽ and D⁺ = Σ⁻² (eqs. 15 and 16)."""
    work = ws.work
    innovate(ws, source.x)
    if not divide_by_squares(work.Vt, work.squares, source.S):
        return SINGULAR_COVARIANCE
    lower = rows_from(work.tall, ws.m)
    fill(lower, real(lower, 0))
    for i in range(ws.n):
        root = sqrt(work.squares[0, i])
        scale(row_of(work.Vt, i), row_of(work.Vt, i), root)
        lower[i, i] = real(lower, 1) / root
    copy(work.V, work.Vt.T)
    multiply(first_rows(work.tall, ws.m), work.WH, work.V)
    cause = svd.decompose(ws, work.V, work.tall, ws.m)
    if not invert_rows(work.Y, work.squares, work.V):
        return SINGULAR_COVARIANCE
    multiply(target.S, work.Y, work.Vt)
    target.unknown = 0
    return cause or correct_by_posterior(ws, target.x, source.x, target.S) or weigh(ws, source.S)


@Trait.SOLVES_GAIN
@kernel
def posterior_gain(ws: Struct, Kt: Matrix) -> None:
    work = ws.work
    copy(work.V, work.updated.T)
    multiply(work.G, work.WH, work.V)
    multiply(work.spare, work.G, work.updated)
    back_substitute(Kt, ws.R, work.spare)


@kernel
def explain(ws: Struct, Kt: Matrix, S: Matrix) -> None:
    posterior_gain(ws, Kt)
    factor.gram(S, first_rows(ws.work.left, ws.m))


METHOD = Algorithm(
    name="svd-sr",
    description="SVD-SRKF of Wang et al. Needs regular R and P; fails on very precise sensors.",
    form=spectral.SPECTRAL,
    smoother=ZHANG_LI,
    scratch=scratch,
    predict=predict,
    update=update,
    explain=explain,
    is_kalman=True,
    sturdier=("svd", "sqrt"),
    prepare_sensor=prepare_sensor,
    inverts=("R", "P"),
)

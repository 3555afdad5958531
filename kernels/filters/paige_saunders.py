"""The Paige-Saunders filter and smoother, as in Toledo's UltimateKalman, for a fixed size.

The covariance is held as an inverse factor, P⁻¹ = WᵀW, which may be singular. The equations are
written for the error of the current estimate, so their right-hand side is zero between steps.
"""

from dataclasses import replace

from .._jit.accounts import LIKELIHOOD, UPDATE, charge
from .._jit.kernel import kernel
from .._jit.layout import INTEGER, PREPARED, Fields, Matrix, Struct, lasting
from .._model.contract import Algorithm, Smoother
from .._model.mean import innovate, propagate
from .._model.sizes import Sizes
from .._model.status import OVERFLOW, SINGULAR_NOISE, SOUND, UNDETERMINED
from ..forms import factor
from ..linalg import (
    absorb_equations,
    add,
    all_finite,
    columns_from,
    copy,
    eliminate_state,
    fill,
    fill_identity,
    first_columns,
    first_rows,
    forward_substitute,
    information_scratch,
    is_regular,
    largest_root,
    multiply,
    real,
    rows_from,
    smooth_block_row,
    solve_echelon,
    solve_row,
    square_pivots,
    subtract,
    subtract_product,
    triangularise,
)
from . import sqrt


def state(sizes: Sizes) -> Fields:
    return {"x": (1, sizes.n), "W": (sizes.n, sizes.n)}


def scratch(sizes: Sizes) -> Fields:
    n, m = sizes.n, sizes.m
    return {
        **information_scratch(n, m),
        **lasting(PREPARED, {"V": (n, n), "VF": (n, n), "WH": (m, n), "noise_is_regular": INTEGER}),
        **dict.fromkeys(("before", "S", "spare"), (n, n)),
        "H": (m, n),
        "w": (1, m),
        "step": (1, n),
        "explained": sqrt.update_scratch(n, m),
    }


def smoother_scratch(sizes: Sizes) -> Fields:
    return {"later": (sizes.n, sizes.n + 1)}


@kernel
def prepare_dynamics(ws: Struct) -> None:
    """The evolution equation, weighted by V = Q^(−T/2), is −V F x + V x_next = 0."""
    work = ws.work
    work.noise_is_regular = square_pivots(work.floors, work.sizes, ws.Q)
    fill_identity(work.spare)
    forward_substitute(work.V, ws.Q.T, work.spare)
    fill(work.VF, real(ws.Q, 0))
    subtract_product(work.VF, work.VF, work.V, ws.F)


@kernel
def prepare_sensor(ws: Struct) -> None:
    copy(ws.work.H, ws.H)
    forward_substitute(ws.work.WH, ws.R.T, ws.work.H)


@kernel
def _evolve(ws: Struct, W: Matrix) -> None:
    n, work = ws.n, ws.work
    copy(first_rows(work.left, n), work.VF)
    copy(rows_from(work.left, n), W)
    fill(work.right, real(W, 0))
    copy(first_columns(first_rows(work.right, n), n), work.V)
    eliminate_state(work, is_regular(W))


@kernel
def predict(ws: Struct, target: Struct, source: Struct) -> int:
    """Reflect [−V F, V; W, 0] into [R, C; 0, W⁻], with V = Q^(−T/2) (Toledo, §3.3)."""
    propagate(ws, target.x, source.x)
    _evolve(ws, source.W)
    copy(target.W, first_columns(rows_from(ws.work.right, ws.n), ws.n))
    if not ws.work.noise_is_regular:
        return SINGULAR_NOISE
    return OVERFLOW if is_regular(source.W) and not is_regular(target.W) else SOUND


@kernel
def update(ws: Struct, target: Struct, source: Struct) -> int:
    """Reflect [R^(−T/2) H, R^(−T/2) e; W, 0] into [W⁺, y], and add W⁺⁻¹ y to x (Toledo, §3.3)."""
    n, m, work = ws.n, ws.m, ws.work
    innovate(ws, source.x)
    solve_row(work.w, ws.innovation, ws.R)
    new, old = first_rows(work.tall, m), rows_from(work.tall, m)
    copy(first_columns(new, n), work.WH)
    copy(columns_from(new, n), work.w.T)
    fill(old, real(old, 0))
    copy(first_columns(old, n), source.W)
    absorb_equations(work, m, is_regular(source.W))
    copy(target.W, first_columns(first_rows(work.tall, n), n))
    solve_echelon(work.step, work.tall)
    add(target.x, source.x, work.step)
    if not is_regular(source.W):
        return UNDETERMINED

    # The residual is the normalised innovation, and det S = det R · (det W⁺ / det W)².
    charge(ws, UPDATE)
    copy(work.before, source.W)
    ws.nis = work.tall[n, n] * work.tall[n, n]
    for j in range(m):
        pivot = ws.R[j, j]
        for i in range(j, n, m):
            pivot *= target.W[i, i] / source.W[i, i]
        ws.pivots[0, j] = pivot * pivot
    charge(ws, LIKELIHOOD)
    return SOUND if all_finite(ws.pivots) else OVERFLOW


@kernel
def _invert(ws: Struct, W: Matrix) -> None:
    """The factor S = W⁻ᵀ."""
    fill_identity(ws.work.spare)
    forward_substitute(ws.work.S, W.T, ws.work.spare)


@kernel
def covariance(ws: Struct, P: Matrix, W: Matrix) -> None:
    _invert(ws, W)
    factor.gram(P, ws.work.S)


@kernel
def explain(ws: Struct, Kt: Matrix, S: Matrix) -> None:
    """The algorithm forms neither, so they come from a square-root update of the same prior."""
    explained = ws.work.explained
    _invert(ws, ws.work.before)
    multiply(first_rows(explained.left, ws.n), ws.work.S, ws.Ht)
    sqrt.reflect(explained, ws.work.S, ws.work.S, ws.R)
    sqrt.solve_gain(explained, Kt)
    factor.gram(S, first_rows(explained.left, ws.m))


@kernel
def load(ws: Struct, state: Struct, x: Matrix, W: Matrix) -> None:
    copy(state.x, x)
    copy(state.W, W)
    if is_regular(W):
        triangularise(state.W, ws.n)


@kernel
def store(ws: Struct, x: Matrix, W: Matrix, state: Struct) -> None:
    copy(x, state.x)
    copy(W, state.W)


@kernel
def check(ws: Struct, state: Struct) -> int:
    if is_regular(state.W):
        for i in range(ws.n):
            if not abs(state.W[i, i]) > real(state.W, 1) / largest_root(state.W):
                return OVERFLOW
    return factor.check_estimate(state.x, state.W)


@kernel
def forget(W: Matrix) -> None:
    fill(W, real(W, 0))


@kernel
def smooth(ws: Struct, x: Matrix, W: Matrix) -> int:
    """Seal this row's block again, and substitute the next state into it."""
    n, work, later = ws.n, ws.work, ws.smoother_scratch.later
    _evolve(ws, W)
    propagate(ws, work.step, x)
    subtract(work.step, ws.smoothed_next.x, work.step)
    copy(first_columns(later, n), ws.smoothed_next.M)
    multiply(columns_from(later, n), ws.smoothed_next.M, work.step.T)
    smooth_block_row(work, later)
    solve_echelon(work.step, rows_from(work.right, n))
    add(x, x, work.step)
    copy(W, first_columns(rows_from(work.right, n), n))
    return factor.check_estimate(x, W)


FORM = replace(factor.FACTOR, state=state, load=load, store=store, check=check, inverse=True)
METHOD = Algorithm(
    name="paige-saunders",
    description="Paige-Saunders least-squares filter. Needs regular Q and R; takes P0=None.",
    form=replace(
        FORM, covariance=covariance, forget=forget, determined=is_regular, holds_mean=False
    ),
    smoother=Smoother(smoother_scratch, smooth),
    scratch=scratch,
    predict=predict,
    update=update,
    explain=explain,
    is_kalman=True,
    prepare_dynamics=prepare_dynamics,
    prepare_sensor=prepare_sensor,
    inverts=("Q", "R", "P"),
)

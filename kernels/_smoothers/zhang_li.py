"""The smoother of Zhang and Li, "Fixed-interval smoothing algorithm based on singular value
decomposition", with one pre-array for the smoothed factors that needs no Q⁻¹.
"""

from .._compiler.kernel import kernel, rarely
from .._forms import spectral
from .._forms.factor import check_estimate
from .._layout import Fields, Matrix, Struct
from .._linalg import (
    columns_from,
    copy,
    dot,
    fill,
    first_columns,
    first_rows,
    jacobi_scratch,
    multiply,
    orthogonalise,
    rank_tolerance,
    real,
    row_of,
    rows_from,
    scale,
    smallest_square,
    sqrt,
    triangularise_with,
)
from .._method import Sizes, Smoother
from .._status import NO_CONVERGENCE, SOUND
from . import square_root
from .rts import correct_mean


def scratch(sizes: Sizes) -> Fields:
    n = sizes.n
    return {**square_root.scratch(sizes), "both": (n, 2 * n), "jacobi": jacobi_scratch(n, 2 * n)}


@rarely
def _separate_unknown(ws: Struct, unknown: int) -> bool:
    """Take from all rows of the pre-array what the unknown directions can explain.

    Least squares then fits the rows of those directions exactly, as infinite weights would.
    Returns False if F annihilates one, so that later data cannot determine it.
    """
    n, left, right = ws.n, ws.back.left, ws.back.right
    size = real(left, 0)
    for i in range(n):
        size += dot(row_of(ws.F, i), row_of(ws.F, i))
    for k in range(n - unknown, n):
        square = dot(row_of(left, k), row_of(left, k))
        if not square > rank_tolerance(left) * rank_tolerance(left) * size:
            return False
        for i in range(2 * n):
            if i != k:
                along = dot(row_of(left, i), row_of(left, k)) / square
                for j in range(n):
                    left[i, j] -= along * left[k, j]
                    right[i, j] -= along * right[k, j]
    weight = smallest_square(left)
    for i in range(n):
        weight += dot(row_of(ws.later.M, i), row_of(ws.later.M, i))
    for k in range(n - unknown, n):
        share = sqrt(weight / dot(row_of(left, k), row_of(left, k)))
        scale(row_of(left, k), row_of(left, k), share)
        scale(row_of(right, k), row_of(right, k), share)
    triangularise_with(left, right, 2 * n)
    fill(rows_from(left, n), real(left, 0))
    return True


@kernel
def _solve_gain(ws: Struct) -> bool:
    """With the prediction decomposed into [Σ Vᵀ, C], Jᵀ = V Σ⁻¹ C (eq. 42)."""
    n, back = ws.n, ws.back
    W, C = first_columns(back.both, n), columns_from(back.both, n)
    copy(W, first_rows(back.left, n))
    copy(C, first_rows(back.right, n))
    converged = orthogonalise(back.both, back.jacobi)
    square_root.find_floors(ws, first_rows(back.left, n))
    for i in range(n):
        square, floor = dot(row_of(W, i), row_of(W, i)), real(W, 0)
        inverse = real(W, 1) / square
        for j in range(n):
            floor += W[i, j] * inverse * W[i, j] * back.floors[0, j]
        kept = square > floor and square > smallest_square(W)
        scale(row_of(W, i), row_of(W, i), inverse if kept else real(W, 0))
    multiply(back.Jt, W.T, C)
    return converged


@kernel
def step(ws: Struct, x: Matrix, S: Matrix) -> int:
    n, back = ws.n, ws.back
    unknown = 0 if spectral.determined(S) else spectral.unmark(S)
    square_root.stack_prediction(ws, S)
    if not spectral.determined(ws.later.M) or (unknown and not _separate_unknown(ws, unknown)):
        spectral.mark(S, unknown)
        return SOUND
    triangularise_with(back.left, back.right, n)
    converged = _solve_gain(ws)
    correct_mean(ws, x, back.Jt)
    square_root.smooth_factor(ws, S)
    converged &= orthogonalise(S, ws.work.jacobi)  # eqs. 38 to 41
    return check_estimate(x, S) if converged else NO_CONVERGENCE


ZHANG_LI = Smoother(scratch, step)

"""The smoother of Zhang and Li, "Fixed-interval smoothing algorithm based on singular value
decomposition", with one pre-array for the smoothed factors that needs no Q⁻¹.
"""

from .._jit.kernel import kernel, rarely
from .._jit.layout import Fields, Matrix, Struct
from .._model.contract import Smoother
from .._model.sizes import Sizes
from .._model.status import LOST_SMOOTHER_GAIN, NO_CONVERGENCE, SOUND
from ..forms import spectral
from ..forms.factor import check_estimate
from ..linalg import (
    carry_basis,
    column_squares,
    columns_from,
    copy,
    dot,
    fill,
    first_columns,
    first_rows,
    invert_rows,
    jacobi_scratch,
    multiply,
    orthogonalise,
    real,
    row_of,
    rows_from,
    scale,
    smallest_square,
    sqrt,
    triangularise_with,
)
from ..linalg.jacobi import MAX_REFINEMENTS
from . import square_root
from .rts import correct_mean


def scratch(sizes: Sizes) -> Fields:
    n = sizes.n
    return {
        **square_root.scratch(sizes),
        "both": (n, 2 * n),
        "Z": (n, n),
        "jacobi": jacobi_scratch(n, 2 * n),
    }


@rarely
def _separate_unknown(ws: Struct, S: Matrix, unknown: int) -> bool:
    """Take from all rows of the pre-array what the unknown directions can explain.

    Least squares then fits the rows of those directions exactly, as infinite weights would.
    Returns False if F annihilates one, so that later data cannot determine it.
    """
    n, work = ws.n, ws.smoother_scratch
    left, right = work.left, work.right
    if carry_basis(work.Jt, work.pivots, rows_from(S, n - unknown), ws.F) < unknown:
        return False
    for k in range(n - unknown, n):
        square = dot(row_of(left, k), row_of(left, k))
        for turn in range(2 * n * MAX_REFINEMENTS):
            i = turn % (2 * n)
            if i != k:
                along = dot(row_of(left, i), row_of(left, k)) / square
                for j in range(n):
                    left[i, j] -= along * left[k, j]
                    right[i, j] -= along * right[k, j]
    # Any weight will do. That of the smoothed deviation along each suits the other rows.
    column_squares(work.smoothed, ws.smoothed_next.M)
    for k in range(n - unknown, n):
        square, weight = dot(row_of(left, k), row_of(left, k)), smallest_square(left)
        for j in range(n):
            weight += left[k, j] / square * left[k, j] * work.smoothed[0, j]
        share = sqrt(weight) / sqrt(square)
        scale(row_of(left, k), row_of(left, k), share)
        scale(row_of(right, k), row_of(right, k), share)
    triangularise_with(left, right, 2 * n)
    fill(rows_from(left, n), real(left, 0))
    return True


@kernel
def _solve_gain(ws: Struct) -> bool:
    """With the prediction decomposed into [Σ Vᵀ, C], Jᵀ = V Σ⁻¹ C (eq. 42)."""
    n, work = ws.n, ws.smoother_scratch
    W, C = first_columns(work.both, n), columns_from(work.both, n)
    copy(W, first_rows(work.left, n))
    copy(C, first_rows(work.right, n))
    converged = orthogonalise(work.both, work.jacobi)
    invert_rows(work.Z, work.smoothed, W)
    multiply(work.Jt, work.Z.T, C)
    return converged


@kernel
def step(ws: Struct, x: Matrix, S: Matrix) -> int:
    work = ws.smoother_scratch
    unknown = 0 if spectral.determined(S) else spectral.unmark(S)
    multiply(work.SFt, S, ws.Ft)
    square_root.stack_prediction(ws, S, ws.Q)
    if not spectral.determined(ws.smoothed_next.M) or (
        unknown and not _separate_unknown(ws, S, unknown)
    ):
        spectral.mark(S, unknown)
        return SOUND
    if not square_root.reflect_prediction(ws, S):
        return LOST_SMOOTHER_GAIN
    converged = _solve_gain(ws)
    correct_mean(ws, x, work.Jt)
    square_root.smooth_factor(ws, S, ws.Q)
    converged &= orthogonalise(S, ws.work.jacobi)  # eqs. 38 to 41
    return check_estimate(x, S) if converged else NO_CONVERGENCE


ZHANG_LI = Smoother(scratch, step)

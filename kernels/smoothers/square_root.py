"""The Rauch-Tung-Striebel smoother on factors."""

from .._jit.kernel import kernel
from .._jit.layout import Fields, Matrix, Struct
from .._model.contract import Smoother
from .._model.sizes import Sizes
from .._model.status import LOST_SMOOTHER_GAIN
from ..forms.factor import check_estimate
from ..linalg import (
    back_substitute,
    column_squares,
    copy,
    diagonal,
    fill,
    first_rows,
    multiply,
    rank_tolerance,
    real,
    rows_from,
    subtract_product,
    triangularise,
    triangularise_with,
    upper_times,
)
from .rts import can_invert, correct_mean, gain_scratch


def scratch(sizes: Sizes) -> Fields:
    n = sizes.n
    return {
        **gain_scratch(n),
        "SFt": (n, n),
        **dict.fromkeys(("left", "right"), (2 * n, n)),
        "stack": (3 * n, n),
    }


@kernel
def stack_prediction(ws: Struct, S: Matrix, Q: Matrix) -> None:
    """Set up [S Fᵀ, S; Q½, 0], given S Fᵀ in the scratch."""
    n, work = ws.n, ws.smoother_scratch
    copy(first_rows(work.left, n), work.SFt)
    copy(rows_from(work.left, n), Q)
    copy(first_rows(work.right, n), S)
    fill(rows_from(work.right, n), real(S, 0))


@kernel
def reflect_prediction(ws: Struct, S: Matrix) -> bool:
    """Reflect it into [S⁻, C; 0, ·], and tell whether S⁻ may be inverted."""
    n, work, share = ws.n, ws.smoother_scratch, rank_tolerance(S)
    triangularise_with(work.left, work.right, n)
    diagonal(work.pivots, work.left)
    column_squares(work.pivots, work.pivots)
    column_squares(work.filtered, S)
    column_squares(work.predicted, first_rows(work.left, n))
    column_squares(work.smoothed, ws.smoothed_next.M)
    return can_invert(ws, share, share * share)


@kernel
def smooth_factor(ws: Struct, S: Matrix, Q: Matrix) -> None:
    """The smoothed factor is the triangle of [S (I − J F)ᵀ; Q½ Jᵀ; S_next Jᵀ]."""
    n, work = ws.n, ws.smoother_scratch
    lower = rows_from(work.stack, n)
    subtract_product(first_rows(work.stack, n), S, work.SFt, work.Jt)
    upper_times(first_rows(lower, n), Q, work.Jt)
    multiply(rows_from(lower, n), ws.smoothed_next.M, work.Jt)
    triangularise(work.stack, work.stack.shape[0])
    copy(S, first_rows(work.stack, n))


@kernel
def step_with(ws: Struct, x: Matrix, S: Matrix, Q: Matrix) -> int:
    """Reflecting the prediction into [S⁻, C; 0, ·] gives the gain as Jᵀ = S⁻⁻¹ C."""
    n, work = ws.n, ws.smoother_scratch
    stack_prediction(ws, S, Q)
    if not reflect_prediction(ws, S):
        return LOST_SMOOTHER_GAIN
    back_substitute(work.Jt, first_rows(work.left, n), first_rows(work.right, n))
    correct_mean(ws, x, work.Jt)
    smooth_factor(ws, S, Q)
    return check_estimate(x, S)


@kernel
def step(ws: Struct, x: Matrix, S: Matrix) -> int:
    multiply(ws.smoother_scratch.SFt, S, ws.Ft)
    return step_with(ws, x, S, ws.Q)


SQUARE_ROOT_RTS = Smoother(scratch, step)

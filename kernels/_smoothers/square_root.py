"""The Rauch-Tung-Striebel smoother on factors."""

from .._compiler.kernel import kernel
from .._forms.factor import check_estimate
from .._layout import Fields, Matrix, Struct
from .._linalg import (
    back_substitute,
    column_squares,
    copy,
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
from .._method import Sizes, Smoother
from .._status import LOST_SMOOTHER_GAIN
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
def stack_prediction(ws: Struct, S: Matrix) -> None:
    """Set up [S Fᵀ, S; Q½, 0]."""
    n, back = ws.n, ws.back
    multiply(back.SFt, S, ws.Ft)
    copy(first_rows(back.left, n), back.SFt)
    copy(rows_from(back.left, n), ws.Q)
    copy(first_rows(back.right, n), S)
    fill(rows_from(back.right, n), real(S, 0))


@kernel
def reflect_prediction(ws: Struct, S: Matrix) -> bool:
    """Reflect it into [S⁻, C; 0, ·], and tell whether S⁻ may be inverted."""
    n, back, share = ws.n, ws.back, rank_tolerance(S)
    triangularise_with(back.left, back.right, n)
    for k in range(n):
        back.pivots[0, k] = back.left[k, k] * back.left[k, k]
    column_squares(back.filtered, S)
    column_squares(back.predicted, first_rows(back.left, n))
    column_squares(back.smoothed, ws.later.M)
    return can_invert(ws, ws.later.x, share, share * share)


@kernel
def smooth_factor(ws: Struct, S: Matrix) -> None:
    """The smoothed factor is the triangle of [S (I − J F)ᵀ; Q½ Jᵀ; S_next Jᵀ]."""
    n, back = ws.n, ws.back
    lower = rows_from(back.stack, n)
    subtract_product(first_rows(back.stack, n), S, back.SFt, back.Jt)
    upper_times(first_rows(lower, n), ws.Q, back.Jt)
    multiply(rows_from(lower, n), ws.later.M, back.Jt)
    triangularise(back.stack, back.stack.shape[0])
    copy(S, first_rows(back.stack, n))


@kernel
def step(ws: Struct, x: Matrix, S: Matrix) -> int:
    """Reflecting the prediction into [S⁻, C; 0, ·] gives the gain as Jᵀ = S⁻⁻¹ C."""
    n, back = ws.n, ws.back
    stack_prediction(ws, S)
    if not reflect_prediction(ws, S):
        return LOST_SMOOTHER_GAIN
    back_substitute(back.Jt, first_rows(back.left, n), first_rows(back.right, n))
    correct_mean(ws, x, back.Jt)
    smooth_factor(ws, S)
    return check_estimate(x, S)


SQUARE_ROOT_RTS = Smoother(scratch, step)

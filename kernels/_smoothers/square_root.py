"""The Rauch-Tung-Striebel smoother on factors."""

from .._compiler.kernel import kernel
from .._forms.factor import check_estimate
from .._layout import Fields, Matrix, Struct
from .._linalg import (
    add,
    back_substitute,
    column_squares,
    copy,
    drop_dependent,
    epsilon,
    fill,
    first_rows,
    multiply,
    real,
    rows_from,
    scale,
    subtract_product,
    triangularise,
    triangularise_with,
)
from .._method import Sizes, Smoother
from .rts import correct_mean


def scratch(sizes: Sizes) -> Fields:
    n = sizes.n
    return {
        **dict.fromkeys(("gap", "predicted", "smoothed"), (1, n)),
        **dict.fromkeys(("SFt", "Jt"), (n, n)),
        **dict.fromkeys(("left", "right"), (2 * n, n)),
        "stack": (3 * n, n),
    }


@kernel
def drop_dependent_states(ws: Struct, ahead: Matrix, cross: Matrix) -> None:
    """Leave out of the gain each predicted state that those before it determine.

    If they leave a share r of its smoothed deviation, it tells about r more, but magnifies
    roundoff by 1/r. The two balance at r = √ε.
    """
    predicted, smoothed = ws.back.predicted, ws.back.smoothed
    column_squares(predicted, ahead)
    column_squares(smoothed, ws.later.M)
    noise = real(ahead, 4 * ws.n) * epsilon(ahead)
    scale(predicted, predicted, noise * noise)
    scale(smoothed, smoothed, epsilon(ahead))
    add(predicted, predicted, smoothed)
    drop_dependent(ahead, cross, predicted)


@kernel
def step(ws: Struct, x: Matrix, S: Matrix) -> int:
    """Reflect [S Fᵀ, S; Q½, 0] into [S⁻, C; 0, ·], which gives the gain as Jᵀ = S⁻⁻¹ C.

    The smoothed factor is the triangle of [S (I − J F)ᵀ; Q½ Jᵀ; S_next Jᵀ].
    """
    n, back = ws.n, ws.back
    multiply(back.SFt, S, ws.Ft)
    copy(first_rows(back.left, n), back.SFt)
    copy(rows_from(back.left, n), ws.Q)
    copy(first_rows(back.right, n), S)
    fill(rows_from(back.right, n), real(S, 0))
    triangularise_with(back.left, back.right, n)
    ahead, cross = first_rows(back.left, n), first_rows(back.right, n)
    drop_dependent_states(ws, ahead, cross)
    back_substitute(back.Jt, ahead, cross)
    correct_mean(ws, x, back.Jt)

    lower = rows_from(back.stack, n)
    subtract_product(first_rows(back.stack, n), S, back.SFt, back.Jt)
    multiply(first_rows(lower, n), ws.Q, back.Jt)
    multiply(rows_from(lower, n), ws.later.M, back.Jt)
    triangularise(back.stack, back.stack.shape[0])
    copy(S, first_rows(back.stack, n))
    return check_estimate(x, S)


SQUARE_ROOT_RTS = Smoother(scratch, step)

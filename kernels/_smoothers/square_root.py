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
    upper_times,
)
from .._method import Sizes, Smoother
from .rts import correct_mean


def scratch(sizes: Sizes) -> Fields:
    n = sizes.n
    return {
        **dict.fromkeys(("gap", "floors", "smoothed"), (1, n)),
        **dict.fromkeys(("SFt", "Jt"), (n, n)),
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
def find_floors(ws: Struct, ahead: Matrix) -> None:
    """The variance below which a predicted state counts as determined by the others.

    If they leave a share r of its smoothed deviation, it tells about r more, but magnifies
    roundoff by 1/r. The two balance at r = √ε.
    """
    floors, smoothed = ws.back.floors, ws.back.smoothed
    noise = real(ahead, 4 * ws.n) * epsilon(ahead)
    column_squares(floors, ahead)
    scale(floors, floors, noise * noise)
    column_squares(smoothed, ws.later.M)
    scale(smoothed, smoothed, epsilon(ahead))
    add(floors, floors, smoothed)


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
    triangularise_with(back.left, back.right, n)
    ahead, cross = first_rows(back.left, n), first_rows(back.right, n)
    find_floors(ws, ahead)
    drop_dependent(ahead, cross, back.floors)
    back_substitute(back.Jt, ahead, cross)
    correct_mean(ws, x, back.Jt)
    smooth_factor(ws, S)
    return check_estimate(x, S)


SQUARE_ROOT_RTS = Smoother(scratch, step)

"""The square-root covariance filter (Kanev and Verhaegen, Algorithm 1).

Only orthogonal transformations touch the factor S of P = SᵀS. So P cannot become indefinite,
and the filter copes with the square of the condition number that breaks the conventional one.
"""

from .._compiler.kernel import kernel
from .._forms.factor import FACTOR, covariance
from .._layout import Fields, Matrix, Struct
from .._linalg import (
    add_product,
    back_substitute,
    copy,
    dot,
    fill,
    first_rows,
    multiply,
    real,
    rows_from,
    solve_row,
    square_pivots,
    triangularise,
    triangularise_with,
)
from .._mean import innovate, propagate
from .._method import Method, Sizes
from .._smoothers.square_root import SQUARE_ROOT_RTS
from .._status import SINGULAR_INNOVATION, SOUND


def scratch(sizes: Sizes) -> Fields:
    n, m = sizes.n, sizes.m
    return {
        "stack": (2 * n, n),
        "left": (n + m, m),
        "right": (n + m, n),
        "spare": (m, n),
        **dict.fromkeys(("w", "sums"), (1, m)),
    }


@kernel
def predict(ws: Struct, target: Struct, source: Struct) -> int:
    """Triangularising [S Fᵀ; Q½] gives the factor of F P Fᵀ + Q (eqs. 6 and 7)."""
    n, stack = ws.n, ws.work.stack
    propagate(ws, target.x, source.x)
    multiply(first_rows(stack, n), source.S, ws.Ft)
    copy(rows_from(stack, n), ws.Q)
    triangularise(stack, n)
    copy(target.S, first_rows(stack, n))
    return SOUND


@kernel
def update(ws: Struct, target: Struct, source: Struct) -> int:
    """Reflect [S Hᵀ, S; R½, 0] into [Re, G; 0, S⁺], and add Gᵀ Re⁻ᵀ e to x (eqs. 4 and 5).

    S⁺ is left full: the next prediction would undo the n reflections that make it triangular.
    """
    n, m, work = ws.n, ws.m, ws.work
    multiply(first_rows(work.left, n), source.S, ws.Ht)
    copy(rows_from(work.left, n), ws.R)
    copy(first_rows(work.right, n), source.S)
    fill(rows_from(work.right, n), real(ws.R, 0))
    innovate(ws, source.x)
    triangularise_with(work.left, work.right, n)
    copy(target.S, rows_from(work.right, m))

    Re, G = first_rows(work.left, m), first_rows(work.right, m)
    if not square_pivots(ws.pivots, work.sums, Re):
        return SINGULAR_INNOVATION
    solve_row(work.w, ws.innovation, Re)
    add_product(target.x, source.x, work.w, G)
    ws.nis = dot(work.w, work.w)
    return SOUND


@kernel
def explain(ws: Struct, Kt: Matrix, S: Matrix) -> None:
    work = ws.work
    Re = first_rows(work.left, ws.m)
    copy(work.spare, first_rows(work.right, ws.m))
    back_substitute(Kt, Re, work.spare)
    covariance(S, Re)


METHOD = Method(
    description="Square-root covariance filter by Householder QR. The sturdy default.",
    form=FACTOR,
    smoother=SQUARE_ROOT_RTS,
    scratch=scratch,
    predict=predict,
    update=update,
    explain=explain,
    sturdier=None,
)

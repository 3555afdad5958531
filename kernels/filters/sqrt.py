"""The square-root covariance filter (Kanev and Verhaegen, Algorithm 1).

Only orthogonal transformations touch the factor S of P = SᵀS. So P cannot become indefinite,
and the filter copes with the square of the condition number that breaks the conventional one.
"""

from .._jit.accounts import LIKELIHOOD, UPDATE, charge
from .._jit.kernel import do_nothing, kernel
from .._jit.layout import Fields, Matrix, Struct
from .._jit.traits import Trait
from .._model.contract import Algorithm
from .._model.mean import innovate, propagate
from .._model.sizes import Sizes
from .._model.specialised import keeps_sparsity
from .._model.status import SINGULAR_INNOVATION, SOUND
from ..forms.factor import FACTOR, gram
from ..linalg import (
    add_product,
    align_rows,
    back_substitute,
    copy,
    dot,
    fill,
    first_columns,
    first_rows,
    minus,
    multiply,
    pick,
    plus,
    real,
    rows_from,
    solve_row,
    square_pivots,
    stairs_times,
    triangularise,
    triangularise_with,
)
from ..smoothers.square_root import SQUARE_ROOT_RTS


def update_scratch(n: int, m: int) -> Fields:
    return {"left": (n + m, m), "right": (n + m, n), "spare": (m, n), "w": (1, m), "sums": (1, m)}


def scratch(sizes: Sizes) -> Fields:
    n, rows = sizes.n, (2 * sizes.n + sizes.controls) * sizes.noisy_controls
    return {**update_scratch(n, sizes.m), "stack": (2 * n, n), "tall": (rows, n)}


@kernel
def _times(ws: Struct, C: Matrix, S: Matrix, B: Matrix) -> None:
    pick(ws.panel, stairs_times, multiply)(C, S, B)


@kernel
def predict(ws: Struct, target: Struct, source: Struct) -> int:
    """Triangularising [S Fᵀ; Q½] gives the factor of F P Fᵀ + Q (eqs. 6 and 7)."""
    n, stack = ws.n, first_rows(ws.work.stack, plus(ws.n, ws.noise_rows))
    propagate(ws, target.x, source.x)
    _times(ws, first_rows(stack, n), source.S, ws.Ft)
    copy(rows_from(stack, n), first_rows(ws.Q, ws.noise_rows))
    triangularise(stack, n)
    copy(target.S, first_rows(stack, n))
    return SOUND


@kernel
def predict_noisily(ws: Struct, target: Struct, source: Struct) -> int:
    """The same for [S Fᵀ; C½ Bᵀ; Q½], where C is the covariance of the controls."""
    n, dense = ws.n, plus(ws.n, ws.controls)
    stack = first_rows(ws.work.tall, plus(dense, ws.noise_rows))
    propagate(ws, target.x, source.x)
    _times(ws, first_rows(stack, n), source.S, ws.Ft)
    multiply(first_rows(rows_from(stack, n), ws.controls), ws.model.C, ws.model.Bt)
    copy(rows_from(stack, dense), first_rows(ws.Q, ws.noise_rows))
    triangularise(stack, dense)
    copy(target.S, first_rows(stack, n))
    return SOUND


@kernel
def _stack_update(work: Struct, S: Matrix, R: Matrix) -> None:
    n = S.shape[0]
    copy(rows_from(work.left, n), R)
    copy(first_rows(work.right, n), S)
    fill(rows_from(work.right, n), real(R, 0))


@kernel
def reflect(work: Struct, updated: Matrix, S: Matrix, R: Matrix) -> None:
    """Reflect [S Hᵀ, S; R½, 0] into [Re, G; 0, S⁺], given S Hᵀ on top of `work.left` (eq. 4).

    S⁺ is left full: the next prediction would undo the n reflections that make it triangular.
    """
    _stack_update(work, S, R)
    triangularise_with(work.left, work.right, S.shape[0])
    copy(updated, rows_from(work.right, R.shape[0]))


@kernel
def reflect_apart(ws: Struct, updated: Matrix, S: Matrix, R: Matrix) -> None:
    """Like `reflect`, but for specialised code independent states keep rows of their own."""
    left, right = ws.work.left, ws.work.right
    _stack_update(ws.work, S, R)
    if keeps_sparsity(ws):
        align_rows(first_rows(left, ws.n), right)
    triangularise_with(left, right, ws.n)
    if keeps_sparsity(ws):
        align_rows(rows_from(right, ws.m), first_columns(right, 0))
    copy(updated, rows_from(right, ws.m))


@kernel
def _reflect_panel(ws: Struct, updated: Matrix, S: Matrix, start: int, rows: int) -> None:
    """Reflect some rows of S with the triangle below them, which moves up to take their place."""
    left = first_rows(rows_from(ws.work.left, start), plus(rows, ws.m))
    right = first_rows(rows_from(ws.work.right, start), plus(rows, ws.m))
    copy(first_rows(right, rows), first_rows(rows_from(S, start), rows))
    triangularise_with(left, right, rows)
    copy(first_rows(rows_from(updated, start), rows), rows_from(right, ws.m))


@kernel
def reflect_in_panels(ws: Struct, updated: Matrix, S: Matrix, R: Matrix) -> None:
    """Like `reflect`, a few rows at a time from the bottom.

    So S⁺ keeps the zeros of a triangular S, but for a block on the diagonal of each panel, and
    the next prediction has half of a product to form.
    """
    copy(rows_from(ws.work.left, ws.n), R)
    fill(rows_from(ws.work.right, ws.n), real(R, 0))
    rest = minus(ws.n, ws.panelled_rows)
    pick(rest, _reflect_panel, do_nothing)(ws, updated, S, ws.panelled_rows, rest)
    for start in range(ws.panelled_rows - ws.panel, -1, -ws.panel):
        _reflect_panel(ws, updated, S, start, ws.panel)


@kernel
def whiten(ws: Struct, work: Struct, Re: Matrix) -> int:
    """Solve for work.w = Re⁻ᵀ e, and weigh the innovation e."""
    solve_row(work.w, ws.innovation, Re)
    charge(ws, UPDATE)
    definite = square_pivots(ws.pivots, work.sums, Re)
    ws.nis = dot(work.w, work.w)
    charge(ws, LIKELIHOOD)
    return SOUND if definite else SINGULAR_INNOVATION


@kernel
def update(ws: Struct, target: Struct, source: Struct) -> int:
    """Update the factor, and add Gᵀ Re⁻ᵀ e to x (eqs. 4 and 5)."""
    work = ws.work
    _times(ws, first_rows(work.left, ws.n), source.S, ws.Ht)
    innovate(ws, source.x)
    pick(ws.panel, reflect_in_panels, reflect_apart)(ws, target.S, source.S, ws.R)
    cause = whiten(ws, work, first_rows(work.left, ws.m))
    add_product(target.x, source.x, work.w, first_rows(work.right, ws.m))
    return cause


@kernel
def weigh(ws: Struct, target: Struct, source: Struct) -> int:
    """Only the first columns of that array, which give Re."""
    left = ws.work.left
    multiply(first_rows(left, ws.n), source.S, ws.Ht)
    innovate(ws, source.x)
    copy(rows_from(left, ws.n), ws.R)
    triangularise(left, ws.n)
    return whiten(ws, ws.work, first_rows(left, ws.m))


@Trait.SOLVES_GAIN
@kernel
def solve_gain(work: Struct, Kt: Matrix) -> None:
    m = Kt.shape[0]
    copy(work.spare, first_rows(work.right, m))
    back_substitute(Kt, first_rows(work.left, m), work.spare)


@kernel
def explain(ws: Struct, Kt: Matrix, S: Matrix) -> None:
    solve_gain(ws.work, Kt)
    gram(S, first_rows(ws.work.left, ws.m))


METHOD = Algorithm(
    name="sqrt",
    description="Square-root covariance filter by Householder QR. The sturdy default.",
    form=FACTOR,
    smoother=SQUARE_ROOT_RTS,
    scratch=scratch,
    predict=predict,
    predict_noisily=predict_noisily,
    update=update,
    update_block=update,
    weigh=weigh,
    explain=explain,
    in_lanes=True,
    traced_budget=17,
    keeps_triangle=True,
    is_kalman=True,
    sturdier=(),
    passes_repeats=True,
    with_unknowns="diffuse",
)

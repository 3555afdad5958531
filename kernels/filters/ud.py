"""The UD filter: Bierman's update and Thornton's prediction, with no square roots in a step.

Correlated measurements are first decorrelated with the same kind of factors of R.
"""

from dataclasses import replace

from .._jit.accounts import LIKELIHOOD, UPDATE, charge
from .._jit.kernel import kernel, rarely
from .._jit.layout import PREPARED, Fields, Matrix, Struct, lasting
from .._model.contract import Algorithm
from .._model.mean import innovate, propagate
from .._model.sizes import Sizes
from .._model.status import SINGULAR_INNOVATION, SOUND
from ..forms import factor
from ..linalg import (
    add_product,
    all_between,
    all_finite,
    back_substitute,
    bierman,
    copy,
    divide,
    dot,
    epsilon,
    first_rows,
    forward_substitute,
    largest_root,
    multiply,
    real,
    rows_from,
    solve_row_unit,
    split_triangle,
    sqrt,
    transient,
    triangularise,
    upper_times,
    weighted_column_squares,
    weighted_gram_schmidt,
)
from ..smoothers.square_root import SQUARE_ROOT_RTS


def state(sizes: Sizes) -> Fields:
    return {"x": (1, sizes.n), "U": (sizes.n, sizes.n), "D": (1, sizes.n)}


def scratch(sizes: Sizes) -> Fields:
    n, m = sizes.n, sizes.m
    return {
        "stack": (2 * n, n),
        **lasting(PREPARED, {"Ht": (n, m), "R": (m, m), "variances": (1, m)}),
        "UHt": (n, m),
        **dict.fromkeys(("G", "H", "spare"), (m, n)),
        **dict.fromkeys(("HG", "unit", "Re"), (m, m)),
        **dict.fromkeys(("e", "w", "scaled"), (1, m)),
    }


@kernel
def predict(ws: Struct, target: Struct, source: Struct) -> int:
    """Uᵀ D U = F P Fᵀ + Q, by weighted Gram-Schmidt (Thornton, 1976).

    It orthogonalises the columns of [U Fᵀ; Q½] under the weights [D, 1].
    """
    n, stack = ws.n, transient(ws.work.stack)
    upper_times(first_rows(stack, n), source.U, ws.Ft)
    copy(rows_from(stack, n), ws.Q)
    weighted_gram_schmidt(target.U, target.D, stack, source.D)
    propagate(ws, target.x, source.x)
    return SOUND


@kernel
def prepare_sensor(ws: Struct) -> None:
    work = ws.work
    split_triangle(work.R, work.variances, ws.R)
    copy(work.spare, ws.H)
    forward_substitute(work.H, work.R.T, work.spare)
    copy(work.Ht, work.H.T)


@kernel
def update(ws: Struct, target: Struct, source: Struct) -> int:
    """P = P − P hᵀ h P / (h P hᵀ + r) on U and D, for each decorrelated row h (Bierman, 1977)."""
    work = ws.work
    UHt, e = transient(work.UHt), transient(work.e)
    w, scaled = transient(work.w), transient(work.scaled)
    upper_times(UHt, source.U, work.Ht)
    copy(target.U, source.U)
    copy(target.D, source.D)
    innovate(ws, source.x)
    solve_row_unit(e, ws.innovation, work.R)
    bierman(target.U, target.D, UHt, work.G, work.HG, ws.pivots, work.variances)
    # Each measurement's innovation is what the corrections before it leave.
    solve_row_unit(w, e, work.HG)
    add_product(target.x, source.x, w, work.G)
    charge(ws, UPDATE)

    divide(scaled, w, ws.pivots)
    ws.nis = dot(w, scaled)
    cause, noise = SOUND, real(w, 4) * epsilon(w) * epsilon(w)
    for j in range(ws.m):
        explained = real(w, 0)
        for k in range(j):
            explained += ws.pivots[0, k] * work.HG[k, j] * work.HG[k, j]
        if not ws.pivots[0, j] > noise * explained:
            cause = SINGULAR_INNOVATION
    charge(ws, LIKELIHOOD)
    return cause


@kernel
def _scale_by_roots(S: Matrix, U: Matrix, D: Matrix) -> None:
    for i in range(S.shape[0]):
        root = sqrt(D[0, i])
        for j in range(S.shape[1]):
            S[i, j] = root * U[i, j]


@kernel
def explain(ws: Struct, Kt: Matrix, S: Matrix) -> None:
    work = ws.work
    for i in range(ws.m):
        for j in range(ws.m):
            work.Re[i, j] = work.HG[i, j] if j > i else real(S, i == j)
    multiply(work.unit, work.Re, work.R)
    copy(work.spare, work.G)
    back_substitute(Kt, work.unit, work.spare)
    _scale_by_roots(work.Re, work.unit, ws.pivots)
    factor.gram(S, work.Re)


@kernel
def load(ws: Struct, state: Struct, x: Matrix, S: Matrix) -> None:
    copy(state.x, x)
    triangularise(S, S.shape[0])
    split_triangle(state.U, state.D, S)


@kernel
def store(ws: Struct, x: Matrix, S: Matrix, state: Struct) -> None:
    copy(x, state.x)
    _scale_by_roots(S, state.U, state.D)


@rarely
def _check_product(x: Matrix, U: Matrix, D: Matrix) -> int:
    _scale_by_roots(U, U, D)
    return factor.check_estimate(x, U)


@kernel
def check(ws: Struct, state: Struct) -> int:
    bound, spare = largest_root(state.D), ws.readout
    modest = all_between(state.D, real(state.D, 0), bound)
    if modest and all_between(state.U, -sqrt(bound), sqrt(bound)) and all_finite(state.x):
        return SOUND
    copy(spare.x, state.x)
    copy(spare.M, state.U)
    copy(ws.variances, state.D)
    return _check_product(spare.x, spare.M, ws.variances)


@kernel
def variances(ws: Struct, row: Matrix, state: Struct) -> None:
    weighted_column_squares(row, state.U, state.D)


METHOD = Algorithm(
    name="ud",
    description="UD filter of Bierman and Thornton. As sturdy as sqrt, and free of square roots.",
    form=replace(
        factor.FACTOR, state=state, load=load, store=store, check=check, variances=variances
    ),
    smoother=SQUARE_ROOT_RTS,
    scratch=scratch,
    predict=predict,
    update=update,
    update_block=update,
    explain=explain,
    in_lanes=True,
    traced_budget=17,
    is_kalman=True,
    sturdier=(),
    passes_repeats=True,
    prepare_sensor=prepare_sensor,
)

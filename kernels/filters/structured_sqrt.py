"""The Structured SRCKF (Kanev and Verhaegen, Section 4).

A predicted factor has the blocks [S_x, 0; S_bx, S_b], with S_x triangular. The paper's step
fuses an update with the prediction after it, and never forms the filtered estimate. So an
update here computes that prediction in advance, and keeps what it would take to form the
filtered estimate if that is asked for, or if the next call is no prediction with the same model.
"""

from dataclasses import replace

from .._jit.kernel import kernel, not_inlined
from .._jit.layout import BOOKKEEPING, INTEGER, PREPARED, STATE, Fields, Matrix, Struct, lasting
from .._jit.transient import NEVER_TRANSIENT
from .._model.contract import Algorithm
from .._model.intake import OVERRIDE_X
from .._model.mean import innovate
from .._model.sizes import Sizes
from .._model.status import SOUND
from ..forms import factor
from ..linalg import (
    add,
    add_product,
    columns_from,
    copy,
    corner,
    fill,
    first_columns,
    first_rows,
    minus,
    multiply,
    plus,
    real,
    rows_from,
    solve_row,
    triangularise,
    triangularise_with,
    upper_times,
)
from ..smoothers.square_root import SQUARE_ROOT_RTS
from . import sqrt
from .biases import noise_fields, propagate_free, split_noise

# What x and S of a state are: any estimate, a prediction in blocks, or one before an update.
FULL, BLOCKS, PENDING = range(3)
_LAST_VERSION = 32_767  # C's int may have 16 bits


def state(sizes: Sizes) -> Fields:
    n, m = sizes.n, sizes.m
    update = {"SHt": (n, m), "R": (m, m), "e": (1, m)}
    ahead = {"S_ahead": (n, n), "correction": (1, n), "version": INTEGER}
    # `explain` reads the last posterior.
    return {**factor.state(sizes), "kind": INTEGER, **update, **ahead, **NEVER_TRANSIENT}


def scratch(sizes: Sizes) -> Fields:
    n, m, l = sizes.n, sizes.m, sizes.biases
    k = n - l
    return {
        **lasting(PREPARED, {"Q": noise_fields(sizes)}),
        **lasting(STATE, {"version": INTEGER}),  # of the dynamics, which a pending state names
        **lasting(BOOKKEEPING, {"last_used": INTEGER, "steady": INTEGER}),
        "plain": {**sqrt.update_scratch(n, m), **factor.state(sizes)},
        "free": {"left": (k + m, m), "right": (k + m, k)},
        "bias": {**sqrt.update_scratch(l, m), "right": (l + m, n)},
        "bias_columns": (n + l, l),
        "free_columns": (n + l, k),
        "stack": (n + k, k),
    }


@kernel
def prepare_dynamics(ws: Struct) -> None:
    split_noise(ws, ws.work.Q)
    ws.work.version = ws.work.version + 1 if ws.work.version < _LAST_VERSION else 1


@not_inlined
def _settle(ws: Struct, pending: Struct) -> None:
    """Carry out a pending update, into `ws.work.plain`."""
    plain = ws.work.plain
    copy(first_rows(plain.left, ws.n), first_columns(pending.SHt, ws.m))
    sqrt.reflect(plain, plain.S, pending.S, corner(pending.R, ws.m))
    solve_row(plain.w, first_columns(pending.e, ws.m), first_rows(plain.left, ws.m))
    add_product(plain.x, pending.x, plain.w, first_rows(plain.right, ws.m))


@kernel
def _add_noise(ws: Struct, S: Matrix, rows: int) -> None:
    """Finish a prediction whose bias columns have `rows` nonzero rows (eqs. 69 and 70).

    Those rows are on top of `bias_columns` and `free_columns`, and the rest on top of `stack`.
    """
    k, l, n, work = ws.free, ws.biases, ws.n, ws.work
    bias, free = (
        first_rows(work.bias_columns, plus(rows, l)),
        first_rows(work.free_columns, plus(rows, l)),
    )
    copy(rows_from(bias, rows), work.Q.b)
    copy(rows_from(free, rows), work.Q.bx)
    triangularise_with(bias, free, rows)
    copy(first_rows(rows_from(work.stack, minus(n, rows)), rows), rows_from(free, l))
    copy(rows_from(work.stack, n), work.Q.x)
    triangularise(work.stack, n)
    fill(first_rows(S, k), real(S, 0))
    copy(corner(S, k), first_rows(work.stack, k))
    copy(first_columns(rows_from(S, k), k), first_rows(free, l))
    copy(columns_from(rows_from(S, k), k), first_rows(bias, l))


@not_inlined
def _predict_alone(ws: Struct, target: Struct, source: Struct) -> None:
    k, n, work = ws.free, ws.n, ws.work
    store(ws, work.plain.x, work.plain.S, source)
    propagate_free(ws, target.x, work.plain.x)
    copy(first_rows(work.bias_columns, n), columns_from(work.plain.S, k))
    multiply(first_rows(work.free_columns, n), work.plain.S, first_columns(ws.Ft, k))
    _add_noise(ws, target.S, n)


@kernel
def predict(ws: Struct, target: Struct, source: Struct) -> int:
    """The factor of F P Fᵀ + Q in blocks (eqs. 69 and 70), which the last update may have made."""
    work = ws.work
    # Predicting in advance pays only while the model stays the same.
    work.steady = work.version == work.last_used or work.last_used == 0
    work.last_used = work.version
    if source.kind == PENDING and source.version == work.version:
        copy(target.S, source.S_ahead)
        propagate_free(ws, target.x, source.x)
        if not ws.overrides & OVERRIDE_X:
            add(target.x, target.x, source.correction)  # eq. 66
    else:
        _predict_alone(ws, target, source)
    target.kind = BLOCKS
    return SOUND


@kernel
def _fuse(ws: Struct, target: Struct, source: Struct) -> int:
    """Update and predict in one array (eqs. 65 and 68 to 70).

    The rows that eq. 68 leaves go untriangularised into eq. 70, which saves reflections.
    """
    k, l, m, work = ws.free, ws.biases, ws.m, ws.work
    free, bias, ABt = work.free, work.bias, first_columns(ws.Ft, k)
    Sx, Sb, SHt = corner(source.S, k), rows_from(source.S, k), first_columns(target.SHt, m)

    upper_times(first_rows(free.left, k), Sx, first_rows(ws.Ht, k))
    copy(first_rows(SHt, k), first_rows(free.left, k))
    copy(rows_from(free.left, k), ws.R)
    upper_times(first_rows(free.right, k), Sx, first_rows(ABt, k))
    fill(rows_from(free.right, k), real(Sx, 0))
    multiply(rows_from(SHt, k), Sb, ws.Ht)
    copy(first_rows(bias.left, l), rows_from(SHt, k))
    copy(first_rows(bias.right, l), Sb)
    fill(rows_from(bias.right, l), real(Sx, 0))
    multiply(first_columns(first_rows(bias.right, l), k), Sb, ABt)
    triangularise_with(free.left, free.right, k)

    copy(rows_from(bias.left, l), first_rows(free.left, m))
    copy(first_columns(rows_from(bias.right, l), k), first_rows(free.right, m))
    copy(first_rows(work.stack, k), rows_from(free.right, m))
    triangularise_with(bias.left, bias.right, l)
    cause = sqrt.whiten(ws, bias, first_rows(bias.left, m))
    multiply(target.correction, bias.w, first_rows(bias.right, m))

    copy(first_rows(work.bias_columns, l), columns_from(rows_from(bias.right, m), k))
    copy(first_rows(work.free_columns, l), first_columns(rows_from(bias.right, m), k))
    _add_noise(ws, target.S_ahead, l)
    target.version = work.version
    target.kind = PENDING
    return cause


@not_inlined
def _update_alone(ws: Struct, target: Struct) -> int:
    plain = ws.work.plain
    multiply(first_columns(target.SHt, ws.m), target.S, ws.Ht)
    _settle(ws, target)
    load(ws, target, plain.x, plain.S)
    return sqrt.whiten(ws, plain, first_rows(plain.left, ws.m))


@kernel
def update(ws: Struct, target: Struct, source: Struct) -> int:
    """The square-root update, fused with the next prediction if the model is steady (eq. 65)."""
    store(ws, target.x, target.S, source)
    innovate(ws, target.x)
    copy(first_columns(target.e, ws.m), ws.innovation)
    copy(corner(target.R, ws.m), ws.R)
    if source.kind == BLOCKS and ws.work.steady:
        return _fuse(ws, target, source)
    return _update_alone(ws, target)


@kernel
def explain(ws: Struct, Kt: Matrix, S: Matrix) -> None:
    if ws.posterior.kind == PENDING:
        _settle(ws, ws.posterior)
    sqrt.solve_gain(ws.work.plain, Kt)
    factor.gram(S, first_rows(ws.work.plain.left, ws.m))


@kernel
def load(ws: Struct, state: Struct, x: Matrix, S: Matrix) -> None:
    factor.load(ws, state, x, S)
    state.kind = FULL


@kernel
def store(ws: Struct, x: Matrix, S: Matrix, state: Struct) -> None:
    if state.kind == PENDING:
        _settle(ws, state)
        factor.store(ws, x, S, ws.work.plain)
    else:
        factor.store(ws, x, S, state)


@kernel
def check(ws: Struct, state: Struct) -> int:
    cause = factor.check(ws, state)
    if cause == SOUND and state.kind == PENDING:
        return factor.check_estimate(state.correction, state.S_ahead)
    return cause


METHOD = Algorithm(
    name="structured-sqrt",
    description="Structured SRCKF: sqrt with update and prediction fused in blocks. Needs biases.",
    form=replace(factor.FACTOR, state=state, load=load, store=store, check=check, holds_mean=False),
    smoother=SQUARE_ROOT_RTS,
    scratch=scratch,
    predict=predict,
    update=update,
    explain=explain,
    is_kalman=True,
    prepare_dynamics=prepare_dynamics,
    needs_biases=True,
)

"""The two-stage square-root filter, TS-SRCKF (Kanev and Verhaegen, Algorithms 2 and 3).

The bias half reads and writes only `ws.work.bias`, which is the exchange between the halves.
So with `threads=2` a second thread can run it during a series (Section 6).
"""

from dataclasses import replace
from functools import partial

from .._jit.kernel import kernel
from .._jit.layout import PREPARED, Fields, Matrix, Struct, lasting
from .._jit.threads import peek, post
from .._model.contract import Algorithm
from .._model.second_thread import ALONE, IDLE, STOP, wait_for
from .._model.sizes import Sizes
from .._model.status import OVERFLOW, SINGULAR_INNOVATION, SOUND
from ..forms.factor import FACTOR, check_estimate, gram
from ..linalg import (
    add_product,
    all_finite,
    back_substitute,
    column_squares,
    columns_from,
    copy,
    corner,
    drop_roundoff,
    fill,
    first_columns,
    first_rows,
    forward_substitute,
    minus,
    multiply,
    real,
    rows_from,
    square_pivots,
    subtract,
    subtract_product,
    triangularise,
    triangularise_with,
    upper_times,
)
from ..smoothers.square_root import SQUARE_ROOT_RTS
from . import sqrt
from .biases import (
    advance_blend,
    blend_variances,
    innovate_twice,
    join_gains,
    join_mean,
    noise_fields,
    predict_means,
    split_mean,
    split_noise,
    two_stage_state,
)

PREDICT_BIAS, UPDATE_BIAS = STOP + 1, STOP + 2


def scratch(sizes: Sizes) -> Fields:
    n, m, l = sizes.n, sizes.m, sizes.biases
    k = n - l
    return {
        **lasting(PREPARED, {"Q": noise_fields(sizes)}),
        "free": {**sqrt.update_scratch(k, m), "Kt": (m, k), "e": (1, m), "stack": (2 * n, k)},
        "bias": {**sqrt.update_scratch(l, m), "Kt": (m, l), "stack": (2 * l, l)}
        | {"S": (l, l), "St": (l, m), "noise": (k + m, m)},
        **dict.fromkeys(("ahead", "shift", "rest", "Ut"), (l, k)),
        "root": (n, l),
        "cross": (n, k),
        "floors": (1, l),
        "variances": (1, k),
        "driven": (1, n),
    }


@kernel
def predict_bias(ws: Struct) -> None:
    """Triangularise [S_b; Q_b] (eq. 51)."""
    l, bias = ws.biases, ws.work.bias
    copy(first_rows(bias.stack, l), bias.S)
    copy(rows_from(bias.stack, l), ws.work.Q.b)
    triangularise(bias.stack, l)
    copy(bias.S, first_rows(bias.stack, l))


@kernel
def update_bias(ws: Struct) -> None:
    """Measure S b with the noise [S̄ Cᵀ; R½], reduced to a triangle first (eq. 49)."""
    bias = ws.work.bias
    copy(rows_from(bias.noise, ws.free), ws.R)
    triangularise(bias.noise, ws.free)
    multiply(first_rows(bias.left, ws.biases), bias.S, bias.St)
    sqrt.reflect(bias, bias.S, bias.S, first_rows(bias.noise, ws.m))


@kernel
def helper(ws: Struct) -> None:
    task = wait_for(ws.mailbox.slot, False)
    while task != STOP:
        if task == PREDICT_BIAS:
            predict_bias(ws)
        else:
            update_bias(ws)
        post(ws.mailbox.slot, IDLE)
        task = wait_for(ws.mailbox.slot, False)


@kernel
def _hand_over(ws: Struct, task: int) -> bool:
    """Give a task to the second thread, if there is one."""
    if ws.options.threads and peek(ws.mailbox.slot) != ALONE:
        post(ws.mailbox.slot, task)
        return True
    return False


@kernel
def predict(ws: Struct, target: Struct, source: Struct) -> int:
    """The new S̄ is the triangle of [S̄ Aᵀ; S_b (Ū − U)ᵀ; Q_bx − Q_b Uᵀ; Q_x] (eq. 26).

    That is eq. 59 without the Cholesky factor of M1, which would square, and can be singular.
    """
    k, l, work = ws.free, ws.biases, ws.work
    Q, stack = work.Q, work.free.stack
    copy(work.bias.S, source.Sb)
    shared = _hand_over(ws, PREDICT_BIAS)
    if not shared:
        predict_bias(ws)

    advance_blend(ws, work.ahead, source.Ut)
    multiply(first_rows(stack, k), source.Sx, corner(ws.Ft, k))
    upper_times(work.shift, Q.b, work.ahead)
    subtract(work.shift, work.shift, Q.bx)
    multiply(work.rest, Q.b.T, work.shift)
    if shared:
        wait_for(ws.mailbox.slot, True)
    copy(target.Sb, work.bias.S)

    # Ū − U = (Ū Q_bᵀ − Q_bxᵀ) Q_b P_b⁻¹ (eq. 56)
    root = first_rows(work.root, l)
    copy(root, target.Sb)
    drop_roundoff(root, first_columns(root, 0), work.floors)
    forward_substitute(first_rows(work.cross, l), root.T, work.rest)
    back_substitute(work.shift, root, first_rows(work.cross, l))
    subtract(target.Ut, work.ahead, work.shift)
    predict_means(ws, target, source, work.shift)

    lower = rows_from(stack, ws.n)
    multiply(first_rows(rows_from(stack, k), l), source.Sb, work.shift)
    upper_times(work.rest, Q.b, target.Ut)
    subtract(first_rows(lower, l), Q.bx, work.rest)
    copy(rows_from(lower, l), Q.x)
    triangularise(stack, minus(stack.shape[0], k))
    copy(target.Sx, first_rows(stack, k))
    return SOUND


@kernel
def update(ws: Struct, target: Struct, source: Struct) -> int:
    """Update x̄ with z − C x̄, and b with z − C x̄ − S b, where S = C U + D (eqs. 48 to 57)."""
    k, m, free, bias = ws.free, ws.m, ws.work.free, ws.work.bias
    innovate_twice(ws, bias.St, free.e, source)
    multiply(first_rows(free.left, k), source.Sx, first_rows(ws.Ht, k))
    copy(first_rows(bias.noise, k), first_rows(free.left, k))
    copy(bias.S, source.Sb)
    shared = _hand_over(ws, UPDATE_BIAS)
    if not shared:
        update_bias(ws)

    # eqs. 53, 54 and 57
    sqrt.reflect(free, target.Sx, source.Sx, ws.R)
    definite = square_pivots(ws.pivots, free.sums, first_rows(free.left, m))
    sqrt.solve_gain(free, free.Kt)
    subtract_product(target.Ut, source.Ut, bias.St, free.Kt)
    add_product(target.x, source.x, free.e, free.Kt)
    copy(ws.work.Ut, target.Ut)
    if shared:
        wait_for(ws.mailbox.slot, True)

    # eq. 50
    copy(target.Sb, bias.S)
    cause = sqrt.whiten(ws, bias, first_rows(bias.left, m))
    add_product(target.b, source.b, bias.w, first_rows(bias.right, m))
    return cause if definite else SINGULAR_INNOVATION


@kernel
def explain(ws: Struct, Kt: Matrix, S: Matrix) -> None:
    work = ws.work
    sqrt.solve_gain(work.bias, work.bias.Kt)
    join_gains(ws, Kt, work.free.Kt, work.bias.Kt, work.Ut)
    gram(S, first_rows(work.bias.left, ws.m))


@kernel
def prepare_dynamics(ws: Struct) -> None:
    split_noise(ws, ws.work.Q)


@kernel
def load(ws: Struct, state: Struct, x: Matrix, S: Matrix) -> None:
    """Regress the columns of x on those of b. The residual is the factor of x̄."""
    k, l, work = ws.free, ws.biases, ws.work
    copy(work.root, columns_from(S, k))
    copy(work.cross, first_columns(S, k))
    triangularise_with(work.root, work.cross, ws.n)
    root, cross = first_rows(work.root, l), first_rows(work.cross, l)
    copy(state.Sb, root)
    drop_roundoff(root, cross, work.floors)
    back_substitute(state.Ut, root, cross)
    subtract_product(work.cross, first_columns(S, k), columns_from(S, k), state.Ut)
    triangularise(work.cross, ws.n)
    copy(state.Sx, first_rows(work.cross, k))
    split_mean(ws, state, x)


@kernel
def store(ws: Struct, x: Matrix, S: Matrix, state: Struct) -> None:
    """S = [S̄, 0; S_b Uᵀ, S_b] (eq. 63)."""
    k = ws.free
    join_mean(ws, x, state)
    fill(first_rows(S, k), real(S, 0))
    copy(corner(S, k), state.Sx)
    multiply(first_columns(rows_from(S, k), k), state.Sb, state.Ut)
    copy(columns_from(rows_from(S, k), k), state.Sb)


@kernel
def check(ws: Struct, state: Struct) -> int:
    free, bias = check_estimate(state.x, state.Sx), check_estimate(state.b, state.Sb)
    return SOUND if free == SOUND and bias == SOUND and all_finite(state.Ut) else OVERFLOW


@kernel
def variances(ws: Struct, row: Matrix, state: Struct) -> None:
    work = ws.work
    column_squares(work.variances, state.Sx)
    column_squares(work.floors, state.Sb)
    blend_variances(ws, row, state.Ut, work.variances, work.floors)


METHOD = Algorithm(
    name="two-stage-sqrt",
    description="TS-SRCKF: a bias-free filter and a bias filter, on factors. Needs biases.",
    form=replace(
        FACTOR,
        state=partial(two_stage_state, letter="S"),
        load=load,
        store=store,
        check=check,
        variances=variances,
        holds_mean=False,
    ),
    smoother=SQUARE_ROOT_RTS,
    scratch=scratch,
    predict=predict,
    update=update,
    explain=explain,
    is_kalman=True,
    prepare_dynamics=prepare_dynamics,
    needs_biases=True,
    options={"threads": (1, 2)},
    helper=helper,
    helper_option="threads",
)

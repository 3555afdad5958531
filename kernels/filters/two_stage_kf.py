"""Hsieh and Chen's optimal two-stage filter, the TS-AKF of Kanev and Verhaegen.

One conventional filter estimates x̄ as if there were no bias, and a second estimates the bias
from the first one's innovations.
"""

from dataclasses import replace
from functools import partial

from .._jit.kernel import kernel, rarely
from .._jit.layout import Fields, Matrix, Struct
from .._model.contract import Algorithm
from .._model.sizes import Sizes
from .._model.status import OVERFLOW, SINGULAR_INNOVATION, SOUND
from ..forms.covariance import COVARIANCE, check_estimate, covariance
from ..linalg import (
    add,
    add_product,
    add_symmetric_product,
    all_finite,
    back_substitute,
    columns_from,
    copy,
    corner,
    diagonal,
    epsilon,
    first_columns,
    first_rows,
    forward_substitute,
    ldl_semidefinite,
    mirror,
    real,
    rows_from,
    scale,
    subtract,
    subtract_product,
    subtract_symmetric_product,
    symmetric_times,
)
from ..smoothers.rts import RTS
from . import kf
from .biases import (
    advance_blend,
    blend_variances,
    innovate_twice,
    join_gains,
    join_mean,
    predict_means,
    split_mean,
    two_stage_state,
)


def scratch(sizes: Sizes) -> Fields:
    n, m, l = sizes.n, sizes.m, sizes.biases
    k = n - l
    return {
        "free": {**kf.update_scratch(k, m), "Kt": (m, k), "e": (1, m), "variances": (1, k)},
        "bias": {**kf.update_scratch(l, m), "Kt": (m, l), "St": (l, m), "variances": (1, l)},
        **dict.fromkeys(("ahead", "Nt", "shift", "rest", "Ut"), (l, k)),
        **dict.fromkeys(("V", "U"), (l, l)),
        "floors": (1, l),
        "PAt": (k, k),
        "driven": (1, n),
        "x": (1, n),
        "P": (n, n),
    }


@kernel
def _divide_by(work: Struct, quotient: Matrix, Pb: Matrix, B: Matrix) -> None:
    """quotient = P_b⁻¹ B, with a generalised inverse if some bias is known exactly."""
    diagonal(work.floors, Pb)
    scale(work.floors, work.floors, real(Pb, 4 * Pb.shape[0]) * epsilon(Pb))
    ldl_semidefinite(work.V, work.U, Pb, work.floors)
    copy(work.rest, B)
    forward_substitute(quotient, work.V.T, work.rest)
    back_substitute(quotient, work.V, work.rest)


@kernel
def predict(ws: Struct, target: Struct, source: Struct) -> int:
    """With N = Q_xb − Ū Q_bb: U = Ū + N P_b⁻¹ and P̄ = A P̄ Aᵀ + Q_xx − Q_xb Ūᵀ − U Nᵀ.

    Here Ū = A U + B and P_b = P_b + Q_bb (Hsieh and Chen, 1999).
    """
    k, work = ws.free, ws.work
    Qbx, Qbb = first_columns(rows_from(ws.Q, k), k), columns_from(rows_from(ws.Q, k), k)
    add(target.Pb, source.Pb, Qbb)
    mirror(target.Pb)

    advance_blend(ws, work.ahead, source.Ut)
    subtract_product(work.Nt, Qbx, Qbb, work.ahead)
    _divide_by(work, work.shift, target.Pb, work.Nt)
    add(target.Ut, work.ahead, work.shift)
    subtract(work.shift, work.ahead, target.Ut)
    predict_means(ws, target, source, work.shift)

    # The last two terms are symmetric only together, so only their upper triangles count.
    symmetric_times(work.PAt, source.Px, corner(ws.Ft, k))
    add_symmetric_product(target.Px, corner(ws.Q, k), corner(ws.F, k), work.PAt)
    subtract_symmetric_product(target.Px, target.Px, Qbx.T, work.ahead)
    subtract_symmetric_product(target.Px, target.Px, target.Ut.T, work.Nt)
    return SOUND


@kernel
def update(ws: Struct, target: Struct, source: Struct) -> int:
    """x̄ = x̄ + K (z − C x̄) and U = U − K S, with S = C U + D (Hsieh and Chen, 1999).

    The bias filter measures S b, with the bias-free innovation covariance as its noise.
    """
    k, free, bias = ws.free, ws.work.free, ws.work.bias
    innovate_twice(ws, bias.St, free.e, source)

    C, Ct = first_columns(ws.H, k), first_rows(ws.Ht, k)
    definite = kf.factor_innovation(free, free.U, source.Px, C, Ct, ws.R)
    subtract_symmetric_product(target.Px, source.Px, free.Y.T, free.G)
    kf.solve_gain(free, free.Kt)
    add_product(target.x, source.x, free.e, free.Kt)
    subtract_product(target.Ut, source.Ut, bias.St, free.Kt)
    copy(ws.work.Ut, target.Ut)

    definite &= kf.factor_innovation(bias, bias.U, source.Pb, bias.St.T, bias.St, free.S)
    subtract_symmetric_product(target.Pb, source.Pb, bias.Y.T, bias.G)
    kf.correct_mean(ws, bias, bias.U, target.b, source.b)
    return SOUND if definite else SINGULAR_INNOVATION


@kernel
def explain(ws: Struct, Kt: Matrix, S: Matrix) -> None:
    work = ws.work
    kf.solve_gain(work.bias, work.bias.Kt)
    join_gains(ws, Kt, work.free.Kt, work.bias.Kt, work.Ut)
    covariance(ws, S, work.bias.S)


@kernel
def load(ws: Struct, state: Struct, x: Matrix, P: Matrix) -> None:
    """U = P_xb P_b⁻¹ and P̄ = P_xx − U P_bx."""
    k = ws.free
    mirror(P)
    Pbx = first_columns(rows_from(P, k), k)
    copy(state.Pb, columns_from(rows_from(P, k), k))
    _divide_by(ws.work, state.Ut, state.Pb, Pbx)
    subtract_symmetric_product(state.Px, corner(P, k), state.Ut.T, Pbx)
    split_mean(ws, state, x)


@kernel
def store(ws: Struct, x: Matrix, P: Matrix, state: Struct) -> None:
    k, Pbx = ws.free, ws.work.rest
    join_mean(ws, x, state)
    symmetric_times(Pbx, state.Pb, state.Ut)
    add_symmetric_product(corner(P, k), state.Px, state.Ut.T, Pbx)
    copy(columns_from(first_rows(P, k), k), Pbx.T)
    copy(columns_from(rows_from(P, k), k), state.Pb)
    mirror(P)


@rarely
def _check_whole(ws: Struct, state: Struct) -> int:
    store(ws, ws.work.x, ws.work.P, state)
    return check_estimate(ws.variances, ws.work.x, ws.work.P)


@kernel
def check(ws: Struct, state: Struct) -> int:
    """Where the biases determine a state, P̄ is roundoff, and only the whole P must be sound."""
    if not all_finite(state.Ut):
        return OVERFLOW
    free = check_estimate(ws.work.free.variances, state.x, state.Px)
    bias = check_estimate(ws.work.bias.variances, state.b, state.Pb)
    return SOUND if free == SOUND and bias == SOUND else _check_whole(ws, state)


@kernel
def variances(ws: Struct, row: Matrix, state: Struct) -> None:
    free, bias = ws.work.free.variances, ws.work.bias.variances
    diagonal(free, state.Px)
    diagonal(bias, state.Pb)
    blend_variances(ws, row, state.Ut, free, bias)


METHOD = Algorithm(
    name="two-stage-kf",
    description="TS-AKF: a bias-free filter and a bias filter, on covariances. Needs biases.",
    form=replace(
        COVARIANCE,
        state=partial(two_stage_state, letter="P"),
        load=load,
        store=store,
        check=check,
        variances=variances,
        holds_mean=False,
    ),
    smoother=RTS,
    scratch=scratch,
    predict=predict,
    update=update,
    explain=explain,
    is_kalman=True,
    sturdier=("two-stage-sqrt", "sqrt"),
    needs_biases=True,
)

"""A covariance held as the symmetric matrix P itself."""

from .._jit.kernel import kernel
from .._jit.layout import Fields, Matrix, Real, Struct
from .._model.contract import Form
from .._model.sizes import Sizes
from .._model.status import NEGATIVE_VARIANCE, OVERFLOW, SOUND
from ..linalg import (
    all_between,
    all_finite,
    copy,
    diagonal,
    epsilon,
    fill,
    first_rows,
    largest,
    ldl,
    mirror,
    multiply,
    multiply_symmetric,
    real,
    rows_from,
    transient,
)


def state(sizes: Sizes) -> Fields:
    return {"x": (1, sizes.n), "P": (sizes.n, sizes.n)}


@kernel
def load(ws: Struct, state: Struct, x: Matrix, P: Matrix) -> None:
    copy(state.x, x)
    copy(state.P, P)


@kernel
def store(ws: Struct, x: Matrix, P: Matrix, state: Struct) -> None:
    copy(x, state.x)
    copy(P, state.P)


@kernel
def check_estimate(variances: Matrix, x: Matrix, P: Matrix) -> int:
    diagonal(variances, P)
    if all_between(variances, real(P, 0), largest(P)) and all_finite(x):
        return SOUND
    return NEGATIVE_VARIANCE if all_finite(variances) and all_finite(x) else OVERFLOW


@kernel
def check(ws: Struct, state: Struct) -> int:
    return check_estimate(transient(ws.variances), state.x, state.P)


@kernel
def covariance(ws: Struct, P: Matrix, M: Matrix) -> None:
    copy(P, M)
    mirror(P)


@kernel
def spread_noise(ws: Struct, Q: Matrix) -> None:
    QGt = first_rows(ws.spread, ws.noises)
    multiply(QGt, Q, ws.model.Gt)
    multiply_symmetric(ws.Q, ws.model.Gt.T, QGt)


@kernel
def blank_noise(ws: Struct, R: Matrix) -> None:
    for i in range(ws.m):
        for j in range(ws.m):
            ws.R[i, j] = R[i, j] * ws.present[0, i] * ws.present[0, j]
        ws.R[i, i] += real(ws.R, 1) - ws.present[0, i]


@kernel
def variances(ws: Struct, row: Matrix, state: Struct) -> None:
    diagonal(row, state.P)


@kernel
def noise_pivots(ws: Struct, row: Matrix, R: Matrix) -> None:
    V = first_rows(ws.blanks, ws.m)
    if ldl(V, rows_from(ws.blanks, ws.m), R, real(R, 4 * ws.m) * epsilon(R)):
        diagonal(row, V)
    else:
        fill(row, real(R, 0))


@kernel
def resolution(like: Matrix) -> Real:
    return epsilon(like)


COVARIANCE = Form(
    factored=False,
    state=state,
    load=load,
    store=store,
    check=check,
    covariance=covariance,
    spread_noise=spread_noise,
    blank_noise=blank_noise,
    variances=variances,
    noise_variances=diagonal,
    noise_pivots=noise_pivots,
    resolution=resolution,
)

"""A covariance held as a square factor S, with P = SᵀS.

This is the one convention for factors in the kernels. It is the transpose of the papers', so
that products and reflections run along rows.
"""

from .._jit.kernel import kernel
from .._jit.layout import Fields, Matrix, Real, Struct
from .._model.contract import Form
from .._model.sizes import Sizes
from .._model.status import OVERFLOW, SOUND
from ..linalg import (
    all_between,
    all_finite,
    column_squares,
    copy,
    epsilon,
    fill,
    first_rows,
    largest_root,
    mirror,
    multiply,
    multiply_symmetric,
    real,
    rows_from,
    transient,
    triangularise,
)


def state(sizes: Sizes) -> Fields:
    return {"x": (1, sizes.n), "S": (sizes.n, sizes.n)}


@kernel
def load(ws: Struct, state: Struct, x: Matrix, S: Matrix) -> None:
    copy(state.x, x)
    copy(state.S, S)


@kernel
def store(ws: Struct, x: Matrix, S: Matrix, state: Struct) -> None:
    copy(x, state.x)
    copy(S, state.S)


@kernel
def check_estimate(x: Matrix, S: Matrix) -> int:
    bounded = all_between(S, -largest_root(S), largest_root(S))
    return SOUND if bounded and all_finite(x) else OVERFLOW


@kernel
def check(ws: Struct, state: Struct) -> int:
    return check_estimate(state.x, state.S)


@kernel
def gram(P: Matrix, S: Matrix) -> None:
    multiply_symmetric(P, S.T, S)
    mirror(P)


@kernel
def covariance(ws: Struct, P: Matrix, S: Matrix) -> None:
    gram(P, S)


@kernel
def covariance_of_top(ws: Struct, P: Matrix, M: Matrix) -> None:
    """For a form that stores further rows below S."""
    gram(P, first_rows(M, ws.n))


@kernel
def spread_noise(ws: Struct, Q: Matrix) -> None:
    fill(ws.spread, real(ws.Q, 0))
    multiply(first_rows(ws.spread, ws.noises), Q, ws.model.Gt)
    triangularise(first_rows(ws.spread, ws.noises), ws.noises)
    copy(ws.Q, first_rows(ws.spread, ws.n))


@kernel
def blank_noise(ws: Struct, R: Matrix) -> None:
    """Zero the missing columns of the factor, and restore the triangle with a 1 for each."""
    m, stack = ws.m, transient(ws.blanks)
    fill(rows_from(stack, m), real(stack, 0))
    for i in range(m):
        for j in range(m):
            stack[i, j] = R[i, j] * ws.present[0, j]
        stack[m + i, i] = real(stack, 1) - ws.present[0, i]
    triangularise(stack, m)
    copy(ws.R, first_rows(stack, m))


@kernel
def variances(ws: Struct, row: Matrix, state: Struct) -> None:
    column_squares(row, state.S)


@kernel
def noise_pivots(ws: Struct, row: Matrix, R: Matrix) -> None:
    for j in range(ws.m):
        row[0, j] = R[j, j] * R[j, j]


@kernel
def resolution(like: Matrix) -> Real:
    return real(like, 4) * epsilon(like) * epsilon(like)


FACTOR = Form(
    factored=True,
    state=state,
    load=load,
    store=store,
    check=check,
    covariance=covariance,
    spread_noise=spread_noise,
    blank_noise=blank_noise,
    variances=variances,
    noise_variances=column_squares,
    noise_pivots=noise_pivots,
    resolution=resolution,
)

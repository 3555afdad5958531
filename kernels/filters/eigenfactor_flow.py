"""Integrating the eigenfactors of P through continuous time (Oshman and Bar-Itzhack, Table 1).

With M = Vᵀ (F P + P Fᵀ + G Q Gᵀ) V, the roots s of the eigenvalues follow ṡᵢ = Mᵢᵢ / 2sᵢ, and
V̇ = V Ω with Ωᵢⱼ = Mᵢⱼ / (λⱼ − λᵢ). Runge-Kutta steps are sized by the fastest of these rates.
The rates have no bound where eigenvalues meet, so a short exact step crosses such a place.
"""

from .._jit.kernel import kernel, not_inlined
from .._jit.layout import Fields, Matrix, Real, Struct
from .._model.continuous import discretise
from .._model.sizes import Sizes
from .._model.status import SOUND
from ..linalg import (
    add,
    copy,
    epsilon,
    first_rows,
    larger,
    multiply,
    real,
    row_of,
    rows_from,
    scale,
    smaller,
    split_rows,
    sqrt,
)
from . import svd, svd_sr

# As shares of the interval: the shortest Runge-Kutta step, and the exact one that replaces it.
SHORTEST = 2.0**-12
CROSSING = 2.0**-6


def scratch(sizes: Sizes) -> Fields:
    if not sizes.continuous:
        return {}
    n = sizes.n
    # A point is Vᵀ with the row s below it.
    return {
        **dict.fromkeys(("point", "trial", "slope", "total"), (n + 1, n)),
        **dict.fromkeys(("V", "a", "VFV", "VQV", "Omega", "Ft", "Q"), (n, n)),
        "Bt": (sizes.controls, n),
    }


@not_inlined
def _slope(ws: Struct, point: Matrix) -> Real:
    """Put the derivative at a point into `flow.slope`, and return the fastest rate of change."""
    n, flow = ws.n, ws.work.flow
    Vt, A, N = first_rows(point, n), flow.VFV, flow.VQV
    copy(flow.V, Vt.T)
    multiply(flow.a, ws.time.Ft.T, flow.V)
    multiply(A, Vt, flow.a)
    multiply(flow.a, ws.time.density, flow.V)
    multiply(N, Vt, flow.a)
    rate = real(A, 0)
    for i in range(n):
        s = point[n, i]
        flow.slope[n, i] = A[i, i] * s + N[i, i] / (s + s)
        rate = larger(rate, abs(A[i, i]) + abs(N[i, i] / (s * s)))
    for i in range(n):
        flow.Omega[i, i] = 0
        for j in range(i):
            li, lj = point[n, i] * point[n, i], point[n, j] * point[n, j]
            coupling = A[i, j] * lj + A[j, i] * li + N[i, j]
            closing = abs(flow.slope[n, i] * point[n, i] - flow.slope[n, j] * point[n, j])
            rate = larger(rate, abs(A[i, j]) + abs(A[j, i]))
            turn = real(A, 0)
            if abs(coupling) > real(A, 8 * n) * epsilon(A) * rate * point[n, i] * point[n, j]:
                turn = coupling / (lj - li)
                rate = larger(rate, abs(turn) + closing / abs(lj - li))
            flow.Omega[i, j] = turn
            flow.Omega[j, i] = -turn
    multiply(first_rows(flow.slope, n), flow.Omega.T, Vt)
    return rate


@kernel
def _runge_kutta(ws: Struct, h: Real) -> None:
    """The classical step, given the slope at its start."""
    flow, half = ws.work.flow, h * real(ws.F, 0.5)
    copy(flow.total, flow.slope)
    for stage in range(3):
        scale(flow.trial, flow.slope, h if stage == 2 else half)
        add(flow.trial, flow.trial, flow.point)
        _slope(ws, flow.trial)
        add(flow.total, flow.total, flow.slope)
        if stage < 2:
            add(flow.total, flow.total, flow.slope)
    scale(flow.total, flow.total, h / real(ws.F, 6))
    add(flow.point, flow.point, flow.total)


@kernel
def _split(point: Matrix, S: Matrix) -> None:
    n = S.shape[0]
    copy(first_rows(point, n), S)
    split_rows(rows_from(point, n), first_rows(point, n))


@kernel
def _join(S: Matrix, point: Matrix) -> None:
    for i in range(S.shape[0]):
        scale(row_of(S, i), row_of(point, i), point[S.shape[0], i])


@not_inlined
def integrate(ws: Struct, target: Matrix, source: Matrix) -> int:
    flow, left = ws.work.flow, ws.dt
    # The error of a step is about the fifth power of the angle that it turns, over 120.
    angle = real(source, 4) * sqrt(sqrt(epsilon(source))) + real(source, 0.002)
    _split(flow.point, source)
    while left > 0:
        h = angle / _slope(ws, flow.point)
        if h > ws.dt * real(source, SHORTEST):
            h = smaller(h, left)
            _runge_kutta(ws, h)
        else:
            h = ws.dt * real(source, CROSSING)
            h = left if h > left or h == 0 else h
            discretise(ws, flow.Ft, flow.Bt, flow.Q, h)
            _join(target, flow.point)
            svd_sr.stack_prediction(ws, target, flow.Ft, flow.Q)
            cause = svd.decompose(ws, target, ws.work.stack, ws.n)
            if cause != SOUND:
                return cause
            _split(flow.point, target)
        left -= h
    _join(target, flow.point)
    return svd.diagonalise(ws, target, target)

"""The SVD-type filters and the Paige-Saunders filter on LAPACK, in compiled loops.

Each takes the model with factors of Q and R, starts from x = 0 and P = I, and returns x and P.
"""

import ctypes

import numba
import numpy as np
from numba.extending import get_cython_function_address


def routine(name, arguments):
    address = get_cython_function_address("scipy.linalg.cython_lapack", name)
    return ctypes.CFUNCTYPE(None, *[ctypes.c_void_p] * arguments)(address)


dgeqrf, dormqr, dgesvd = routine("dgeqrf", 8), routine("dormqr", 13), routine("dgesvd", 14)


@numba.njit
def _room(rows, n):
    """All that the SVD of a pre-array of this shape needs, starting with its transpose."""
    sizes, letters = (
        np.array([rows, n, 8192, 0], np.int32),
        np.array([78, 83], np.uint8),
    )  # "N", "S"
    return np.zeros((n, rows)), np.zeros(n), np.zeros((n, n)), sizes, letters, np.zeros(8192)


@numba.njit
def _svd(S, top, bottom, room, power):
    """S = Σ^power Vᵀ of [top; bottom], with no U and no allocation."""
    At, sigma, V, sizes, letters, work = room
    for j in range(len(S)):
        for i in range(len(top)):
            At[j, i] = top[i, j]
        for i in range(len(bottom)):
            At[j, len(top) + i] = bottom[i, j]
    m, n, length, info = sizes[0:], sizes[1:], sizes[2:], sizes[3:]
    dgesvd(
        letters.ctypes, letters[1:].ctypes, m.ctypes, n.ctypes, At.ctypes, m.ctypes, sigma.ctypes,
        work.ctypes, m.ctypes, V.ctypes, n.ctypes, work.ctypes, length.ctypes, info.ctypes,
    )  # fmt: skip
    for i in range(len(S)):
        weight = sigma[i] if power > 0 else 1 / sigma[i]
        for j in range(len(S)):
            S[i, j] = weight * V[j, i]


@numba.njit
def _add_product(y, sign, A, x):
    for i in range(len(y)):
        for j in range(len(x)):
            y[i] += sign * A[i, j] * x[j]


@numba.njit
def _times(y, A, x):
    y[:] = 0
    _add_product(y, 1, A, x)


@numba.njit
def _predict(x, ahead, S, SFt, F, Q, room):
    _times(ahead, F, x)
    for i in range(len(x)):
        x[i] = ahead[i]
    _svd(S, np.dot(S, F.T, SFt), Q, room, 1)


@numba.njit
def svd(F, H, Q, R, zs):
    m, n = H.shape
    x, ahead, e, S, A = np.zeros(n), np.zeros(n), np.zeros(m), np.eye(n), np.eye(n)
    SHt, T, Z = np.zeros((n, m)), np.zeros((n, m)), np.eye(m)
    G, Kt = np.zeros((m, n)), np.zeros((m, n))
    predicted, innovation, updated = _room(2 * n, n), _room(n + m, m), _room(n + m, n)
    for z in zs:
        _predict(x, ahead, S, A, F, Q, predicted)
        _svd(Z, R, np.dot(S, H.T, SHt), innovation, -1)
        np.dot(Z.T, np.dot(np.dot(SHt, Z.T, T).T, S, G), Kt)
        _times(e, H, x)
        _add_product(x, 1, Kt.T, np.subtract(z, e, e))
        _svd(S, np.subtract(S, np.dot(SHt, Kt, A), A), np.dot(R, Kt, G), updated, 1)
    return x, S.T @ S


@numba.njit
def _information_form(F, H, Q, R, zs, rotate):
    m, n = H.shape
    x, g, h, e, w = np.zeros(n), np.zeros(n), np.zeros(n), np.zeros(m), np.zeros(m)
    S, A, Y, WHV = np.eye(n), np.eye(n), np.eye(n), np.zeros((m, n))
    W = np.ascontiguousarray(np.linalg.inv(R.T))
    WH, predicted, updated = W @ H, _room(2 * n, n), _room(n + m, n)
    sigma, V = predicted[1:3]
    for z in zs:
        _predict(x, g, S, A, F, Q, predicted)
        for i in range(n):
            for j in range(n):
                A[i, j] = ((i == j) if rotate else V[j, i]) / sigma[i]
        if rotate:
            _svd(Y, np.dot(WH, V, WHV), A, updated, -1)
            np.dot(Y, V.T, S)
        else:
            _svd(S, WH, A, updated, -1)
        _times(e, H, x)
        _times(w, W, np.subtract(z, e, e))
        _times(g, WH.T, w)
        _times(h, S, g)
        _add_product(x, 1, S.T, h)
    return x, S.T @ S


def svd_sr(*problem):
    return _information_form(*problem, True)


def v_lambda(*problem):
    return _information_form(*problem, False)


@numba.njit
def _triangularise(At, columns, sizes, letters, tau, work):
    """QR of the first columns of a column-major matrix, applied to the rest, with no allocation."""
    total, rows = At.shape
    sizes[0], sizes[1], sizes[2], sizes[3] = rows, columns, total - columns, len(work)
    m, k, rest, room, info = sizes[0:], sizes[1:], sizes[2:], sizes[3:], sizes[4:]
    dgeqrf(
        m.ctypes, k.ctypes, At.ctypes, m.ctypes, tau.ctypes, work.ctypes, room.ctypes, info.ctypes
    )
    if total > columns:
        dormqr(
            letters.ctypes,
            letters[1:].ctypes,
            m.ctypes,
            rest.ctypes,
            k.ctypes,
            At.ctypes,
            m.ctypes,
            tau.ctypes,
            At[columns:].ctypes,
            m.ctypes,
            work.ctypes,
            room.ctypes,
            info.ctypes,
        )


@numba.njit
def paige_saunders(F, H, zs):
    """Toledo's two factorisations per step, for identity covariances and no prior."""
    m, n = H.shape
    evolve, observe = np.zeros((2 * n + 1, 2 * n)), np.zeros((n + 1, n + m))
    sizes, letters = np.zeros(5, np.int32), np.array([76, 84], np.uint8)  # "L", "T"
    tau, work = np.zeros(n + 1), np.zeros(8192)
    for z in zs:
        evolve[:] = 0
        for j in range(n):
            for i in range(j + 1):
                evolve[j, i] = observe[j, i]
            for i in range(n):
                evolve[j, n + i] = -F[i, j]
            evolve[n + j, n + j], evolve[2 * n, j] = 1, observe[n, j]
        _triangularise(evolve, n, sizes, letters, tau, work)
        for j in range(n + 1):
            for i in range(n):
                observe[j, i] = evolve[n + j, n + i]
            for i in range(m):
                observe[j, n + i] = H[i, j] if j < n else z[i]
        _triangularise(observe, n + 1, sizes, letters, tau, work)
    inverse = np.linalg.inv(np.triu(observe[:n, :n].T))
    return inverse @ observe[n, :n].copy(), inverse @ inverse.T

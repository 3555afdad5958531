"""The SVD-type filters and the Paige-Saunders filter on LAPACK, in compiled loops.

Each takes the model with factors of Q and R, starts from x = 0 and P = I, and returns x and P.
"""

import ctypes

import numba
import numpy as np
from numba.extending import get_cython_function_address


def _routine(name, arguments):
    address = get_cython_function_address("scipy.linalg.cython_lapack", name)
    return ctypes.CFUNCTYPE(None, *[ctypes.c_void_p] * arguments)(address)


dgeqrf, dormqr = _routine("dgeqrf", 8), _routine("dormqr", 13)


@numba.njit
def _svd(top, bottom):
    return np.linalg.svd(np.vstack((top, bottom)), full_matrices=False)[1:]


@numba.njit
def _scaled(sigma, Vt):
    return sigma.reshape(-1, 1) * Vt


@numba.njit
def svd(F, H, Q, R, zs):
    x, S = np.zeros(len(F)), np.eye(len(F))
    for z in zs:
        x, S = F @ x, _scaled(*_svd(S @ F.T, Q))
        SHt = S @ H.T
        sigma, Qt = _svd(R, SHt)
        Z = _scaled(1 / sigma, Qt)
        Kt = Z.T @ ((SHt @ Z.T).T @ S)
        x, S = x + (z - H @ x) @ Kt, _scaled(*_svd(S - SHt @ Kt, R @ Kt))
    return x, S.T @ S


@numba.njit
def _information_form(F, H, Q, R, zs, rotate):
    x, S, W = np.zeros(len(F)), np.eye(len(F)), np.ascontiguousarray(np.linalg.inv(R.T))
    WH = W @ H
    for z in zs:
        x = F @ x
        sigma, Vt = _svd(S @ F.T, Q)
        if rotate:
            sigma, turn = _svd(WH @ Vt.T, np.diag(1 / sigma))
            S = _scaled(1 / sigma, turn @ Vt)
        else:
            sigma, Vt = _svd(WH, _scaled(1 / sigma, Vt))
            S = _scaled(1 / sigma, Vt)
        x = x + (S @ ((W @ (z - H @ x)) @ WH)) @ S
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

"""Reference solutions that share no code with the package."""

import decimal
import pickle
from copy import deepcopy
from dataclasses import dataclass
from functools import wraps

import mpmath
import numpy as np
import scipy.linalg


@dataclass
class Row:
    """One step: x = F x + c + w with w ~ N(0, Q), and then z = H x + v with v ~ N(0, R)."""

    F: np.ndarray
    c: np.ndarray
    Q: np.ndarray
    z: np.ndarray
    H: np.ndarray
    R: np.ndarray

    def observed(self):
        seen = ~np.isnan(self.z)
        return self.z[seen], self.H[seen], self.R[np.ix_(seen, seen)]


@dataclass
class Solution:
    x: np.ndarray
    P: np.ndarray
    loglik: float = None
    innovation: np.ndarray = None
    nis: np.ndarray = None
    gain: np.ndarray = None  # of the last update, like the next
    innovation_cov: np.ndarray = None


def computed_once(oracle):
    """Every method is held to the same solutions, which take longer than it does."""
    known = {}

    @wraps(oracle)
    def remembering(*arguments, **options):
        key = pickle.dumps((arguments, options))
        if key not in known:
            known[key] = oracle(*arguments, **options)
        return deepcopy(known[key])

    return remembering


def _floats(matrix):
    return np.array(matrix.tolist(), dtype=float)


@computed_once
def textbook(x0, P0, rows, digits=40):
    """The Kalman recursion with an explicit inverse, in high precision."""
    with mpmath.workdps(digits):
        x, P, loglik = mpmath.matrix(x0), mpmath.matrix(P0), 0
        xs, Ps, innovations, nis, K, S = [], [], [], [], None, None
        for row in rows:
            F = mpmath.matrix(row.F)
            x, P = F * x + mpmath.matrix(row.c), F * P * F.T + mpmath.matrix(row.Q)
            innovations.append(np.full(len(row.z), np.nan))
            nis.append(np.nan)
            if not np.isnan(row.z).all():
                z, H, R = map(mpmath.matrix, row.observed())
                e, S = z - H * x, H * P * H.T + R
                inverse = S**-1
                K = P * H.T * inverse
                x, P = x + K * e, P - K * S * K.T
                square = (e.T * inverse * e)[0]
                loglik -= (mpmath.log(mpmath.det(2 * mpmath.pi * S)) + square) / 2
                innovations[-1][~np.isnan(row.z)], nis[-1] = _floats(e)[:, 0], float(square)
            xs.append(_floats(x)[:, 0])
            Ps.append(_floats(P))
        last = (None, None) if K is None else (_floats(K), _floats(S))
        return Solution(
            np.array(xs), np.array(Ps), float(loglik), innovations, np.array(nis), *last
        )


def _diagonal_blocks(C, n):
    return np.array([C[i : i + n, i : i + n] for i in range(0, len(C), n)])


@computed_once
def least_squares(x0, P0, rows):
    """All states at once, by weighted least squares. P0=None leaves out the prior."""
    n, count = len(x0), len(rows) + 1
    blocks, sides = [], []

    def equation(coefficients, side, covariance):
        block = np.zeros((len(side), n * count))
        for k, A in coefficients.items():
            block[:, n * k : n * k + n] = A
        L = np.linalg.cholesky(covariance)
        blocks.append(np.linalg.solve(L, block))
        sides.append(np.linalg.solve(L, side))

    if P0 is not None:
        equation({0: np.eye(n)}, x0, P0)
    for k, row in enumerate(rows, 1):
        equation({k - 1: -row.F, k: np.eye(n)}, row.c, row.Q)
        z, H, R = row.observed()
        if len(z):
            equation({k: H}, z, R)
    inverse = np.linalg.pinv(np.vstack(blocks))
    x = inverse @ np.concatenate(sides)
    return Solution(x.reshape(-1, n)[1:], _diagonal_blocks(inverse @ inverse.T, n)[1:])


@computed_once
def joint_gaussian(x0, P0, rows):
    """Condition all states on all measurements. Q, R and P0 may be singular."""
    n, count = len(x0), len(rows)
    mean, spread, means, spreads = x0, np.eye(n, n * (count + 1)), [], []
    for k, row in enumerate(rows, 1):
        mean = row.F @ mean + row.c
        spread = row.F @ spread + np.eye(n, n * (count + 1), n * k)
        means.append(mean)
        spreads.append(spread)
    mean, spread = np.concatenate(means), np.vstack(spreads)
    C = spread @ scipy.linalg.block_diag(P0, *(row.Q for row in rows)) @ spread.T
    z, H, R = zip(*(row.observed() for row in rows), strict=True)
    H, R = scipy.linalg.block_diag(*H), scipy.linalg.block_diag(*R)
    K = np.linalg.solve(H @ C @ H.T + R, H @ C).T
    x = mean + K @ (np.concatenate(z) - H @ mean)
    return Solution(x.reshape(-1, n), _diagonal_blocks(C - K @ H @ C, n))


def _decimals(A):
    return np.vectorize(decimal.Decimal, [object])(np.asarray(A, float))


def _independent(row, nothing):
    """The row's measurements (z, h, r), combined so that their noises are independent."""
    z, H, R = map(_decimals, row.observed())
    for j in range(len(z)):
        for i in range(j + 1, len(z) if R[j, j] > nothing else 0):
            along = R[i, j] / R[j, j]
            z[i], H[i], R[i] = z[i] - along * z[j], H[i] - along * H[j], R[i] - along * R[j]
        yield z[j], H[j], R[j, j]


@computed_once
def without_inverses(x0, P0, rows):
    """The filtered and the smoothed solution in 150 digits, for any singular model.

    It takes one measurement at a time, passes over those of variance zero, and smooths by Bryson
    and Frazier's recursion. So it divides only by the variances of single innovations.
    """
    with decimal.localcontext(prec=150):
        x, P, nothing = _decimals(x0), _decimals(P0), decimal.Decimal("1e-90")
        history, loglik = [], 0.0
        for row in rows:
            F, updates = _decimals(row.F), []
            x, P = F @ x + _decimals(row.c), F @ P @ F.T + _decimals(row.Q)
            for z, h, r in _independent(row, nothing):
                if (s := h @ P @ h + r) > nothing:
                    e, k = z - h @ x, P @ h / s
                    x, P = x + k * e, P - np.outer(k, k) * s
                    loglik -= (np.log(2 * np.pi) + float(s.ln() + e * e / s)) / 2
                    updates.append((h, k, e, s))
            history.append((F, x, P, updates))
        slope, curvature, smoothed = 0 * x, 0 * P, []
        for F, x, P, updates in reversed(history):
            smoothed.insert(0, (x + P @ slope, P - P @ curvature @ P))
            for h, k, e, s in reversed(updates):
                slope = slope + h * (e / s - k @ slope)
                curvature = curvature - np.outer(h, k @ curvature)
                curvature = curvature + np.outer(h / s - curvature @ k, h)
            slope, curvature = F.T @ slope, F.T @ curvature @ F
    return [
        Solution(*(np.array(part, float) for part in zip(*pairs, strict=True)), loglik)
        for pairs in ([entry[1:3] for entry in history], smoothed)
    ]

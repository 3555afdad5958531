"""Seeded models of the singular kinds that people run, with series drawn from them.

All have the shape of `Case.random`, so they compile nothing new: three states, then two random
walks. Entries are multiples of 1/8, so what is singular in theory is singular in floats too.
"""

import numpy as np

from tests.support import Case


def _eighths(rng, *shape, most=8):
    return rng.integers(-most, most + 1, shape) / 8


def _stable(rng, n):
    while np.abs(np.linalg.eigvals(A := _eighths(rng, n, n, most=6))).max() >= 1:
        pass
    return A


def _lags(rng, count):
    """The coefficients of a stable autoregression."""
    while np.abs(np.roots([1, *-(lags := _eighths(rng, count))])).max(initial=0) >= 1:
        pass
    return lags


def _parts():
    """F, H and the factors of Q, R and P0, to be filled in. An unused walk stays a plain one."""
    walks = np.diag([0.0, 0, 0, 1, 1])
    return walks, np.zeros((3, 5)), walks.copy(), np.zeros((3, 3)), np.eye(5)


def arma(rng):
    """Up to (3, 2), in Harvey's form, about a constant mean."""
    F, H, Q, R, P = _parts()
    p, q = rng.integers(4), rng.integers(3)
    F[:2, 1:3], F[:p, 0], Q[: q + 1, 0] = np.eye(2), _lags(rng, p), [1, *-_lags(rng, q)]
    H[0, 0], H[0, 3], Q[3, 3] = 1, rng.integers(2), 0
    return F, H, Q, R, P


def lagged(rng):
    """An autoregression whose states are its own past values."""
    F, H, Q, R, P = _parts()
    F[0, :3], F[1:3, :2], Q[0, 0] = _lags(rng, 3), np.eye(2), 1
    H[0, :3] = [1, *-_lags(rng, 2) * rng.integers(2)]
    return F, H, Q, R, P


def arima(rng):
    """(1, 1, 1), with a vague level."""
    F, H, Q, R, P = _parts()
    F[:2, :3], H[0, :2] = [[1, 1, 0], [0, *_lags(rng, 1), 1]], 1
    Q[1:3, 0], P[0, 0] = [1, *_lags(rng, 1)], 1024
    return F, H, Q, R, P


def varma(rng):
    """Two series, of which one has a moving average."""
    F, H, Q, R, P = _parts()
    F[:2, :2], F[0, 2], H[:2, :2] = _stable(rng, 2), 1, np.eye(2)
    Q[:3, :2] = [[1, 0], [*_eighths(rng, 1), 1], _eighths(rng, 2, most=4)]
    return F, H, Q, R, P


def seasonal(rng):
    """A level and four seasons, which may be fixed. The sensor may be exact."""
    F, H, Q, R, P = _parts()
    F[0, :3], F[1:3, :2], H[0, [0, 3]] = -1, np.eye(2), 1
    Q[0, 0], R[0, 0] = rng.integers(2, size=2) / 4
    return F, H, Q, R, P * rng.choice([1, 32])


def constrained(rng):
    """Three stocks trade, and their total is imposed in every step."""
    F, H, Q, R, P = _parts()
    F[:2, :3], Q[:2, :2] = rng.integers(4, size=(2, 3)) / 8, _eighths(rng, 2, 2) + 2 * np.eye(2)
    F[2, :3], Q[2] = 1 - F[:2, :3].sum(axis=0), -Q[:2].sum(axis=0)
    total, *others = rng.permutation(3)
    H[total, :3], H[others], R[others, others] = 1, _eighths(rng, 2, 5), rng.choice([1, 1 / 64])
    return F, H, Q, R, P * rng.choice([1, 256])


def known_biases(rng):
    """Constant biases, of which one or a combination is measured exactly."""
    F, H, Q, R, P = _parts()
    F[:3], Q[:3, :3], Q[3:], P = _eighths(rng, 3, 5), np.eye(3), 0, P + _eighths(rng, 5, 5, most=2)
    F[:3, :3], H[1:], R[1:, 1:] = _stable(rng, 3), _eighths(rng, 2, 5), np.eye(2)
    H[0, 3:] = 1, rng.integers(2)
    return F, H, Q, R, P


def low_rank(rng):
    """Dense, with any of Q, R and P0 singular."""
    F = _parts()[0]
    F[:3], F[:3, :3] = _eighths(rng, 3, 5, most=2), _stable(rng, 3)
    exact = rng.integers(3)
    ranks = (5, rng.integers(exact + (exact > 0), 6)), (3, 3 - exact), (5, rng.integers(6))
    return F, _eighths(rng, 3, 5), *(_eighths(rng, size, rank) for size, rank in ranks)


def decaying(rng):
    """Modes that die out, with no noise to drive them."""
    F, H, Q, R, P = _parts()
    F[:3, :3] = _stable(rng, 3) if rng.integers(2) else np.diag(_eighths(rng, 3, most=4))
    return F, H + _eighths(rng, 3, 5), Q * rng.integers(2), R + np.eye(3), P


FAMILIES = [arma, lagged, arima, varma, seasonal, constrained, known_biases, low_rank, decaying]


def draw(family, seed, steps=40):
    """Odd seeds have gaps, and every third a large offset."""
    rng = np.random.default_rng([seed, FAMILIES.index(family)])
    F, H, Q, R, P = family(rng)
    B, u = _eighths(rng, 5, 2), rng.normal(size=(steps, 2))
    x0 = rng.normal(size=5) * (1e6 if seed % 3 == 2 else 1)
    x, z = x0 + P @ rng.normal(size=P.shape[1]), np.empty((steps, 3))
    for k in range(steps):
        x = F @ x + B @ u[k] + Q @ rng.normal(size=Q.shape[1])
        z[k] = H @ x + R @ rng.normal(size=R.shape[1])
    unused = ~H.any(axis=1)
    z[(rng.random(z.shape) < 0.15 * (seed % 2)) | unused] = np.nan
    if family in (constrained, known_biases) and seed % 4 > 1:  # the constraint is imposed once
        z[1:, ~R.any(axis=1)] = np.nan
    return Case(F, H, Q @ Q.T, R @ R.T + np.diag(unused), B, None, 2, x0, P @ P.T, z, u, rng)

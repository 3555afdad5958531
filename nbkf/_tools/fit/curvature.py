"""What the curvature at the end of a search says: standard errors, and whether it is a maximum."""

from typing import NamedTuple

import numpy as np

from ..._checks.arrays import Array
from .search import Search

_FLAT = 1e-4  # the eigenvalue, of a Hessian with unit diagonal, below which data say nothing
_CONVERGED = 1e-3  # the gain that Newton's method may still expect


class Verdict(NamedTuple):
    standard_errors: Array  # NaN at a bound, and infinite if the data do not determine one
    converged: bool


def _steps(search: Search, free: Array, drop: float) -> tuple[Array, Array]:
    """Steps over which the value falls by about `drop`, and the values on either side."""
    room = np.minimum(search.x - search.lower, search.upper - search.x)[free] / 2
    steps, axes = np.minimum(1e-3 * search.sizes[free], room), np.eye(len(search.x))[free]
    for attempts_left in range(5, -1, -1):
        moves = steps[:, np.newaxis] * axes
        sides = search.loglik(search.x + np.vstack([moves, -moves])).reshape(2, -1)
        found = np.abs(search.value - sides.mean(axis=0))
        better = np.minimum(room, steps * np.sqrt(drop / np.clip(found, drop / 1e4, drop * 1e4)))
        if not attempts_left or (np.abs(np.log(better / steps)) < 0.7).all():
            break
        steps = better
    return moves, sides


def judge(search: Search) -> Verdict:
    """Finish with Newton's steps on the observed information, from central differences."""
    errors = np.where(search.idle, np.inf, np.nan)
    free = np.flatnonzero((search.x > search.lower) & (search.x < search.upper) & ~search.idle)
    noise, expected = search.noise(), 0.0
    for _ in range(3):
        moves, sides = _steps(search, free, min(0.05, max(1e-5, 1e6 * noise)))
        falls = 2 * search.value - sides.sum(axis=0)
        if not np.isfinite(falls).all():
            return Verdict(errors, False)
        i, j = np.triu_indices(len(free), 1)
        pairs = search.loglik(search.x + np.vstack([moves[i] + moves[j], -moves[i] - moves[j]]))
        H = np.diag(falls)
        H[i, j] = H[j, i] = search.value - (pairs.reshape(2, -1).sum(0) + falls[i] + falls[j]) / 2
        if not np.isfinite(H).all():
            return Verdict(errors, False)
        scales = np.maximum(np.abs(falls), 1e4 * noise) ** -0.5
        values, vectors = np.linalg.eigh(H * np.outer(scales, scales))
        slopes, curved = scales * (sides[0] - sides[1]) / 2 @ vectors, values > _FLAT
        moves = vectors.T * scales @ moves  # along each eigenvector
        errors[free] = np.sqrt((moves[curved] ** 2).T @ (1 / values[curved]))[free]
        errors[free[np.linalg.norm(vectors[:, ~curved], axis=1) > 0.05]] = np.inf
        expected = float((slopes**2 / np.maximum(values, 100 * _FLAT)).sum() / 2)
        newton = search.inside(search.x + slopes[curved] / values[curved] @ moves[curved])
        moved = search.attempt(newton)
        if not moved or expected < (1e-5 if curved.all() else 1e-12):
            break
    rising = values.min(initial=0) < -0.1
    return Verdict(errors, expected < _CONVERGED + 100 * noise and not rising)

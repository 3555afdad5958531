"""Solving the Riccati equation for the gain that a constant model settles on.

Newton's method (Hewer, "An iterative technique for the computation of the steady state gains for
the discrete optimal regulator") needs a stable filter to start from, and doubling finds one for a
noisier model. So neither Q nor R has to be regular.
"""

import numpy as np

from .._jit.layout import Matrix
from .primitives import factor_computed

_DOUBLINGS = 44  # so errors must die out within some 10¹² steps
_NEWTON_STEPS = 200
_EPSILON = np.finfo(float).eps


def _symmetric(A: Matrix) -> Matrix:
    return np.asarray((A + A.T) / 2)


def _noisier(C: Matrix) -> Matrix:
    return np.asarray(C + np.diag(np.where(C.diagonal() > 0, C.diagonal(), 1)))


def _doubled(F: Matrix, H: Matrix, Q: Matrix, R: Matrix) -> Matrix:
    """The predicted covariance after ever twice as many steps, for regular Q and R."""
    A, G, P = F.T, H.T @ np.linalg.solve(R, H), Q
    for _ in range(_DOUBLINGS):
        damping = np.linalg.inv(np.eye(len(F)) + G @ P)
        A, G, P = A @ damping @ A, G + A @ damping @ G @ A.T, P + A.T @ P @ damping @ A
    return _symmetric(P)


def _settled(A: Matrix, Q: Matrix) -> Matrix:
    """P = A P Aᵀ + Q, which must not remember its start."""
    P = Q
    for _ in range(_DOUBLINGS):
        P, A = P + A @ P @ A.T, A @ A
        if not A.any():
            return _symmetric(P)
    raise np.linalg.LinAlgError


def _gain(P: Matrix, H: Matrix, R: Matrix) -> Matrix:
    return np.linalg.solve(H @ P @ H.T + R, H @ P).T


def _predicted_covariance(F: Matrix, H: Matrix, Q: Matrix, R: Matrix) -> Matrix:
    P = _doubled(F, H, _noisier(Q), _noisier(R))
    K, last = _gain(P, H, _noisier(R)), np.inf
    for _ in range(_NEWTON_STEPS):
        L = F @ K
        before, P = P, _settled(F - L @ H, L @ R @ L.T + Q)
        K, deviations = _gain(P, H, R), np.sqrt(np.abs(P.diagonal()))
        change = np.nan_to_num(np.abs(P - before) / np.outer(deviations, deviations)).max()
        # Near the solution each step doubles the digits, until roundoff stops the progress.
        if change < _EPSILON**0.25 and not 0 < change < last:
            return P
        last = change
    raise np.linalg.LinAlgError


def solve_riccati(F: Matrix, H: Matrix, Q: Matrix, R: Matrix) -> dict[str, Matrix]:
    """The matrices that the steady-state method keeps beside the model."""
    try:
        with np.errstate(all="ignore"):
            P = _predicted_covariance(F, H, Q, R)
        S, K = _symmetric(H @ P @ H.T + R), _gain(P, H, R)
        L = np.linalg.cholesky(S)
    except np.linalg.LinAlgError:
        raise ValueError(
            "the model has no steady state: H must see every state that does not decay, Q must "
            "drive every state that neither decays nor grows, and H P Hᵀ + R must be regular"
        ) from None
    spread = factor_computed(P) @ (np.eye(len(P)) - K @ H).T
    noise = factor_computed(R) @ K.T
    after = _symmetric(spread.T @ spread + noise.T @ noise)
    pivots, W = L.diagonal() ** 2, np.linalg.inv(L).T
    return {"Kt": K.T, "W": W, "pivots": pivots, "before": P, "after": after, "S": S}

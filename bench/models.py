"""Models of the shapes that people run."""

from math import factorial

import numpy as np
from scipy.linalg import block_diag, expm

import nbkf
from bench.problems import Problem


def kinematic(order, axes, dt=0.1):
    """Each axis is a chain of integrators, and its position is measured. Positions come first."""
    push = np.array([dt**k / factorial(k) for k in range(order, 0, -1)])
    chain = np.triu(expm(dt * np.eye(order, k=1)))
    np.fill_diagonal(chain, 1)
    blocks = chain, np.eye(1, order), np.outer(push, push) + 1e-4 * np.eye(order)
    return *(np.kron(A, np.eye(axes)) for A in blocks), np.diag(np.arange(3, 3 + axes) / 10)


def sort_box():
    """A box with a fixed aspect ratio, as the SORT tracker has it, so that its axes differ."""
    F, H, Q, R = kinematic(2, 4)
    return F[:7, :7], H[:, :7], Q[:7, :7], R


def seasonal(period):
    """A level, its slope, and seasons that sum to zero."""
    seasons = np.vstack([-np.ones(period - 1), np.eye(period - 2, period - 1)])
    H = np.eye(1, period + 1) + np.eye(1, period + 1, 2)
    Q = np.diag(np.pad([0.1, 0.01, 0.05], (0, period - 2)))
    return block_diag([[1, 1], [0, 1]], seasons), H, Q, np.array([[0.4]])


def inertial(dt=0.01):
    """The errors of a strapdown navigator's position, velocity, attitude and two sensor biases."""
    rng = np.random.default_rng(0)
    attitude = np.linalg.qr(rng.normal(size=(3, 3)))[0]
    force = rng.normal(size=3) + np.array([0, 0, 9.8])
    rates = np.zeros((5, 5, 3, 3))
    rates[0, 1], rates[1, 2] = np.eye(3), np.cross(force, np.eye(3))
    rates[1, 3] = rates[2, 4] = -attitude
    F = np.eye(15) + dt * rates.swapaxes(1, 2).reshape(15, 15)
    Q = np.kron(np.diag([0, 1e-4, 1e-6, 1e-8, 1e-10]), np.eye(3))
    return F, np.eye(3, 15), Q, np.diag([1.1, 1.2, 4])


MODELS = {
    "velocity 1D": kinematic(2, 1),
    "velocity 2D": kinematic(2, 2),
    "velocity 3D": kinematic(2, 3),
    "box": kinematic(2, 4),
    "box of 7": sort_box(),
    "acceleration 3D": kinematic(3, 3),
    "seasonal 12": seasonal(12),
    "inertial": inertial(),
    "seasonal 52": seasonal(52),
}
COMMON = list(MODELS)[1:-1]  # those of the README


def sparse_problem(name, steps=None):
    m, n = MODELS[name][1].shape
    z = np.random.default_rng(1).normal(size=(steps or max(200, 200_000 // (n * n)), m))
    return Problem(*MODELS[name], z)


def strapdown(dt=0.01):
    """The inertial model, with an F that follows the force and attitude matrix in its controls."""

    def f(x, u):
        position, velocity, tilt, force_bias, rate_bias = x.reshape(5, 3)
        force, attitude = u[:3], u[3:].reshape(3, 3)
        pushed = np.cross(tilt, force) - attitude @ force_bias
        moved = position + dt * velocity, velocity + dt * pushed, tilt - dt * attitude @ rate_bias
        return np.concatenate([*moved, force_bias, rate_bias])

    return nbkf.NonlinearModel(f, lambda x: x[:3], *inertial()[2:], states=15, controls=12)

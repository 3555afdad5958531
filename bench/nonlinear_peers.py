"""The turning target in other hands. Each function gives a runner that returns the last x."""

import ctypes
import math

import casadi
import numba
import numpy as np
from filterpy import kalman

import nbkf
from bench import eigen, generated
from bench.problems import best_times
from examples import turning_target
from examples.turning_target import DT, P0, START, Q, R
from nbkf import kernels


def wrapped(angle):
    return math.remainder(angle, math.tau)


@numba.njit
def _by_hand(ws, zs):
    x, expected, z, F, H = np.empty(5), np.empty(2), np.empty(2), np.eye(5), np.zeros((2, 5))
    F[3, 4] = DT
    for k in range(len(zs)):
        kernels.get_x(ws, x)
        east, north = DT * math.cos(x[3]), DT * math.sin(x[3])
        F[0, 2], F[0, 3], F[1, 2], F[1, 3] = east, -x[2] * north, north, x[2] * east
        x[0], x[1], x[3] = x[0] + x[2] * east, x[1] + x[2] * north, x[3] + DT * x[4]
        x[3] -= math.tau * np.rint(x[3] / math.tau)
        status = kernels.set_F(ws, F) + kernels.predict(ws, x=x)
        square = x[0] * x[0] + x[1] * x[1]
        expected[0], expected[1] = math.sqrt(square), math.atan2(x[1], x[0])
        H[0, 0], H[0, 1] = x[0] / expected[0], x[1] / expected[0]
        H[1, 0], H[1, 1] = -x[1] / square, x[0] / square
        z[0], z[1] = zs[k, 0], zs[k, 1] - math.tau * np.rint((zs[k, 1] - expected[1]) / math.tau)
        if status + kernels.set_H(ws, H) + kernels.update(ws, z, expected):
            return k
    return -1


def hand_made(z, sparse):
    """A linear filter's verbs. Its model has the pattern of the Jacobians."""
    F, H = np.eye(5), np.zeros((2, 5))
    F[:2, 2:4] = F[3, 4] = H[:, :2] = 0.1
    kf = nbkf.Filter(nbkf.Model(F, H, Q, R), START, P0, "kf", sparse=sparse)

    def run():
        kf.reset()
        assert _by_hand(kf.workspace, z) == -1
        return kf.x

    return run


def in_casadi(z):
    def of(function):
        return lambda x: casadi.vertcat(*function(casadi.vertsplit(x)))

    model = {"f": of(turning_target.f), "h": of(turning_target.h), "Q": np.diag(Q), "R": np.diag(R)}
    run = generated.fastest(model | {"angles": [1], "state_angles": [3]}, START, np.diag(P0), z)
    return lambda: run()[0]


def in_eigen(z):
    library, noises = eigen.build("eigen_extended.cpp", ("-fno-math-errno",)), np.array([*Q, *R])
    x, P, first = np.empty(5), np.empty((5, 5)), np.diag(P0)
    noises_at, *others = (A.ctypes.data_as(ctypes.c_void_p) for A in (noises, x, P, z))

    def runner(function):
        def run():
            x[:], P[:] = START, first
            function(noises_at, ctypes.c_double(DT), *others, ctypes.c_long(len(z)))
            return x

        return run

    runs = [runner(library.extended_cholesky), runner(library.extended_inverse)]
    right = runs[0]().copy()  # with an explicit inverse, the asymmetry of P can grow
    runs = [run for run in runs if np.allclose(run(), right)]
    return runs[best_times(runs, seconds=0.2).argmin()]


def _f(x, dt=DT):
    east, north, speed, heading, turn = x.tolist()
    east, north = east + dt * speed * math.cos(heading), north + dt * speed * math.sin(heading)
    return np.array([east, north, speed, heading + dt * turn, turn])


def _h(x):
    return np.array([math.hypot(x[0], x[1]), math.atan2(x[1], x[0])])


def _residual(a, b):
    gap = a - b
    gap[1] = wrapped(gap[1])
    return gap


def filterpy_extended(z):
    kf, H = kalman.ExtendedKalmanFilter(5, 2), np.zeros((2, 5))
    kf.Q, kf.R, kf.F[3, 4] = np.diag(Q), np.diag(R), DT

    def move(u):
        speed, east, north = kf.x[2], DT * math.cos(kf.x[3]), DT * math.sin(kf.x[3])
        kf.F[:2, 2:4], kf.x = ((east, -speed * north), (north, speed * east)), _f(kf.x)

    def jacobian(x):
        east, north = x[:2].tolist()
        length = math.hypot(east, north)
        H[:, :2] = (east / length, north / length), (-north / length**2, east / length**2)
        return H

    def run():
        kf.x, kf.P, kf.predict_x = np.array(START), np.diag(P0), move
        for row in z:
            kf.predict()
            kf.update(row, jacobian, _h, residual=_residual)
        return kf.x

    return run


def filterpy_unscented(z):
    """It reuses the predicted sigma points in the update, and so agrees only closely."""

    def mean(images, weights):
        gaps = images - images[0]
        gaps[:, 1] -= math.tau * np.rint(gaps[:, 1] / math.tau)
        return images[0] + weights @ gaps

    points = kalman.JulierSigmaPoints(5, kappa=0)
    kf = kalman.UnscentedKalmanFilter(
        5, 2, DT, _h, _f, points, z_mean_fn=mean, residual_z=_residual
    )
    kf.Q, kf.R = np.diag(Q), np.diag(R)

    def run():
        kf.x, kf.P = np.array(START), np.diag(P0)
        return kf.batch_filter(z)[0][-1]

    return run


def in_dynamax(z, method):
    """It cannot wrap, so each expected bearing is taken on the turn of the measured one."""
    import jax

    jax.config.update("jax_enable_x64", True)
    import jax.numpy as jnp
    from dynamax import nonlinear_gaussian_ssm as ssm

    def f(x, bearing):
        speed, heading, turn = x[2:]
        return x + DT * jnp.array([speed * jnp.cos(heading), speed * jnp.sin(heading), 0, turn, 0])

    def h(x, bearing):
        angle = jnp.arctan2(x[1], x[0])
        turns = jnp.rint((bearing[0] - angle) / math.tau)
        return jnp.array([jnp.hypot(x[0], x[1]), angle + math.tau * turns])

    start, (first, noise, sensor) = jnp.array(START), map(jnp.diag, map(jnp.array, (P0, Q, R)))
    model = ssm.ParamsNLGSSM(start, first, f, noise, h, sensor)

    @jax.jit
    def filtered(z):
        if method == "unscented":
            points = ssm.UKFHyperParams(alpha=1.0, beta=0, kappa=0)
            found = ssm.unscented_kalman_filter(model, z, points, z[:, 1:])
        else:
            found = ssm.extended_kalman_filter(model, z, z[:, 1:])
        return found.filtered_means, found.filtered_covariances

    return lambda: np.asarray(jax.block_until_ready(filtered(z))[0])[-1]

"""A nonlinear model with angles, a quaternion, and noises that are functions."""

import numpy as np

import nbkf
from nbkf.quaternion import conjugate, from_rotation_vector, multiply, rotate


def f(x, u, dt):
    return x + dt * np.array([u[0] * np.cos(x[2]), u[0] * np.sin(x[2]), u[1]])


def h(x, given):
    east, north = given - x[:2]
    return [np.hypot(east, north), np.arctan2(north, east) - x[2]]


robot = nbkf.NonlinearModel(
    f, h, lambda x, dt: 0.01 * dt, [0.01, 0.001],
    states=3, controls=2, given=2, angles=[1], state_angles=[2],
)  # fmt: skip
inputs = {"u": np.ones((4, 2)), "dt": [0.1, 0, 0.2, 0.1], "given": [[3, 4], [-2, 0.1]] * 2}
z = nbkf.simulate(robot, [0, 0, 0], 0.01, steps=4, rng=0, **inputs)[1]
kf = nbkf.Filter(robot, [0, 0, 0], 0.01, "kf")
smoothed = kf.smooth(z, **inputs)
print(*smoothed.x.ravel(), *smoothed.P[0].ravel(), smoothed.loglik)
kf.predict(dt=0.1)
print(int(kf.update([50, 0], given=[3, 4], gate=9)), *kf.x, *kf.innovation)

tilt = nbkf.NonlinearModel(
    lambda q, u: multiply(q, from_rotation_vector(0.01 * u)),
    lambda q: rotate(conjugate(q), [0, 0, 9.81]),
    1e-6, 0.25, states=4, controls=3, quaternions=[0],
)  # fmt: skip
kf = nbkf.Filter(tilt, [1, 0, 0, 0], 0.1, "unscented", kappa=1)
kf.step([0, 0.5, 9.8], u=[0.1, 0.2, 0])
print(*kf.x, *kf.P.diagonal(), kf.nis)

"""Textbook extended and unscented filters and smoothers, and the models that they are run on."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from itertools import pairwise

import numpy as np
from scipy.spatial.transform import Rotation

import nbkf
from examples import attitude, robot, turning_target
from tests.oracles import Solution


def wrapped(vector, places):
    vector = np.array(vector, float)
    vector[places] = np.angle(np.exp(1j * vector[places]))
    return vector


def rotation(x):
    return Rotation.from_quat(x[:4], scalar_first=True)


@dataclass
class Problem:
    """Its functions take the state and a row of `inputs`. A quaternion starts the state."""

    model: nbkf.NonlinearModel
    x0: list
    P0: list
    f: Callable
    h: Callable
    Q: Callable
    R: Callable
    inputs: dict = field(default_factory=dict)
    angles: list = field(default_factory=list)
    state_angles: list = field(default_factory=list)
    steps: int = 12

    def __post_init__(self):
        self.z = nbkf.simulate(self.model, self.x0, self.P0, self.steps, rng=0, **self.inputs)[1]
        self.z[3], self.z[5, 0] = np.nan, np.nan

    def filter(self, *arguments, **options):
        return nbkf.Filter(self.model, self.x0, self.P0, *arguments, **options)

    def row(self, k):
        return {name: values[k] for name, values in self.inputs.items()}

    def plus(self, x, error):
        if len(x) == len(error):
            return wrapped(x + error, self.state_angles)
        q = (rotation(x) * Rotation.from_rotvec(error[:3])).as_quat(scalar_first=True)
        return np.array([*q, *x[4:] + error[3:]])

    def minus(self, a, b):
        if len(a) == len(self.P0):
            return wrapped(np.subtract(a, b), self.state_angles)
        return np.array([*(rotation(b).inv() * rotation(a)).as_rotvec(), *np.subtract(a, b)[4:]])


def moments(problem, function, minus, x, P, kappa):
    """Of function(x) less its value at the mean: the mean, covariance and cross-covariance."""
    n, centre = len(P), function(x)

    def image(error):
        return minus(function(problem.plus(x, error)), centre)

    if kappa is None:
        weights = {-2: 1 / 12, -1: -2 / 3, 1: 2 / 3, 2: -1 / 12}
        J = 1e3 * sum(w * np.array([*map(image, 1e-3 * k * np.eye(n))]) for k, w in weights.items())
        return 0 * J[0], J.T @ P @ J, P @ J
    spread = np.linalg.cholesky((n + kappa) * P).T
    points = np.vstack([np.zeros(n), spread, -spread])
    weights, images = (
        np.array([kappa, *[0.5] * 2 * n]) / (n + kappa),
        np.array([*map(image, points)]),
    )
    centred = images - weights @ images
    return weights @ images, centred.T * weights @ centred, points.T * weights @ centred


def solve(problem, kappa=None):
    """The filtered and the smoothed solution. They are unscented if there is a `kappa`."""
    x, P, loglik, rows = np.array(problem.x0, float), np.diag(problem.P0), 0, []

    def residual(a, b):
        return wrapped(np.subtract(a, b), problem.angles)

    for k, z in enumerate(problem.z):
        row, C = problem.row(k), P
        if row.get("dt") != 0:
            shift, P, C = moments(problem, partial(problem.f, **row), problem.minus, x, P, kappa)
            x, P = problem.plus(np.array(problem.f(x, **row)), shift), P + problem.Q(x, **row)
        prior, seen = (x, P, C), ~np.isnan(z)
        shift, S, C = moments(problem, partial(problem.h, **row), residual, x, P, kappa)
        S = (S + problem.R(x, **row))[np.ix_(seen, seen)]
        e, K = residual(z, problem.h(x, **row) + shift)[seen], C[:, seen] @ np.linalg.inv(S)
        x, P = problem.plus(x, K @ e), P - K @ S @ K.T
        loglik -= (np.linalg.slogdet(2 * np.pi * S)[1] + e @ np.linalg.solve(S, e)) / 2
        rows.append(((x, P), prior))
    smoothed = [rows[-1][0]]
    for ((x, P), _), (_, (ahead, predicted, C)) in reversed(list(pairwise(rows))):
        gain, (later, covariance) = C @ np.linalg.inv(predicted), smoothed[0]
        x = problem.plus(x, gain @ problem.minus(later, ahead))
        smoothed.insert(0, (x, P + gain @ (covariance - predicted) @ gain.T))
    pairs = [row[0] for row in rows], smoothed
    return [Solution(*map(np.array, zip(*found, strict=True)), loglik) for found in pairs]


def turning():
    """Its bearing and its heading both pass through π."""
    e, start = turning_target, [-20, 0.3, 2, 0.15 - np.pi, -0.3]
    noises = lambda x: np.diag(e.Q), lambda x: np.diag(e.R)
    return Problem(e.model(), start, [0.1] * 3 + [1e-3] * 2, e.f, e.h, *noises, {}, [1], [3])


def driving():
    """With noises that depend on the state, and several sightings at one time."""
    rng = np.random.default_rng(0)
    inputs = {"u": rng.uniform(0, 1, (12, 2)), "dt": np.tile([0.1, 0, 0.2], 4)}
    return Problem(
        robot.model(),
        [0, 0, 3.1],
        [0.01] * 3,
        lambda x, u, dt, given: robot.f(x, u, dt),
        lambda x, u, dt, given: robot.h(x, given),
        lambda x, u, dt, given: robot.G(x, dt) * robot.Q(x, u) @ robot.G(x, dt).T,
        lambda x, **row: np.diag([9.0036e-4, 6.7143e-4]),
        inputs | {"given": rng.uniform(2, 5, (12, 2))},
        angles=[1],
        state_angles=[2],
    )


def tumbling():
    """The first row has no rate at all."""
    e, rates = attitude, 3 * np.sin(np.outer(np.arange(12), [0.5, 0.8, 1.3]))

    def f(x, u):
        turned = rotation(x) * Rotation.from_rotvec((u - x[4:]) * e.DT)
        return [*turned.as_quat(scalar_first=True), *x[4:]]

    return Problem(
        e.model("body"),
        [0.5, -0.5, 0.5, 0.5, 0, 0, 0],
        e.P0,
        f,
        lambda x, u: rotation(x).inv().apply([e.GRAVITY, e.FIELD]).ravel(),
        lambda x, u: np.diag(np.repeat([(0.01 * e.DT) ** 2, 1e-10 * e.DT], 3)),
        lambda x, u: np.diag(np.repeat([1, 25], 3)),
        {"u": rates},
    )


def ranging():
    """With full noises that are functions."""

    def f(x, dt):
        return [x[0] + dt * x[1], x[1] - dt * np.sin(x[0])]

    def h(x):
        return [np.exp(x[0]), x[0] * x[1]]

    def Q(x, dt):
        return dt * (0.1 + x[1] ** 2) * np.array([[dt**2 / 3, dt / 2], [dt / 2, 1]])

    def R(x):
        return 0.01 * (np.eye(2) + np.outer(x, x))

    model, inputs = nbkf.NonlinearModel(f, h, Q, R, states=2), {"dt": np.linspace(0.1, 0.3, 12)}
    return Problem(model, [1, 0], [0.1, 0.2], f, lambda x, dt: h(x), Q, lambda x, dt: R(x), inputs)

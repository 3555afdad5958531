"""A wheeled robot finds its place from its odometry and from sightings of known landmarks.

    python -m examples.robot [FOLDER]

The folder has odometry.csv, sightings.csv and landmarks.csv of Barfoot's "Lost in the Woods"
recording. Without one, a drive is simulated.
"""

import sys
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import nbkf

DT, LASER = 0.1, 0.21902  # seconds, and metres ahead of the centre
P0 = [1, 1, 0.1]


def f(x, u, dt):
    speed, turn = u
    return x + dt * np.array([speed * np.cos(x[2]), speed * np.sin(x[2]), turn])


def G(x, dt):
    """The noises are along the track, across it, and in the turn."""
    cos, sin = np.cos(x[2]), np.sin(x[2])
    return dt * np.array([[cos, -sin, 0], [sin, cos, 0], [0, 0, 1]])


def Q(x, u):
    speed, turn = u
    return [4.4203e-3 + (0.1 * speed) ** 2, (0.2 * speed) ** 2, 8.1861e-3 + (0.1 * turn) ** 2]


def h(x, given):
    east, north = given - x[:2] - LASER * np.array([np.cos(x[2]), np.sin(x[2])])
    return [np.hypot(east, north), np.arctan2(north, east) - x[2]]


def model():
    R, angles = [9.0036e-4, 6.7143e-4], {"angles": [1], "state_angles": [2]}
    return nbkf.NonlinearModel(f, h, Q, R, G, states=3, controls=2, given=2, **angles)


def recorded(folder):
    """Each sighting is a row, and those after the first of a step have dt = 0."""
    odometry, sightings, landmarks = (
        np.loadtxt(Path(folder, f"{name}.csv"), delimiter=",", skiprows=1)
        for name in ("odometry", "sightings", "landmarks")
    )
    blind = np.setdiff1d(np.arange(len(odometry)), sightings[:, 0])
    rows = np.vstack([sightings, [[step, 0, np.nan, np.nan] for step in blind] or np.empty((0, 4))])
    rows = rows[np.argsort(rows[:, 0], kind="stable")]
    step, seen = rows[:, :2].T.astype(int)
    inputs = {"u": odometry[step, 2:4], "dt": DT * np.diff(step, prepend=0)}
    return odometry[step, 4:7], rows[:, 2:], inputs | {"given": landmarks[seen, 1:]}


def simulated(steps=600):
    """Two sightings in each step, of a ring of landmarks."""
    ring = 4 * np.exp(2j * np.pi / 7 * np.arange(2 * steps))
    u = np.column_stack([np.full(2 * steps, 0.4), 0.2 + 0.3 * np.sin(np.arange(2 * steps) / 60)])
    inputs = {"u": u, "dt": np.tile([DT, 0], steps), "given": np.c_[ring.real, ring.imag]}
    return *nbkf.simulate(model(), [0, -1.5, 0], 0, 2 * steps, rng=0, **inputs), inputs


def estimate(folder=None):
    """The true, filtered and smoothed poses at the end of each step, and the landmarks."""
    truth, z, inputs = recorded(folder) if folder else simulated()
    kf, ends = nbkf.Filter(model(), truth[0], P0), np.append(inputs["dt"][1:] > 0, True)
    filtered, smoothed = kf.copy().run(z, **inputs), kf.smooth(z, **inputs)
    return truth[ends], filtered.x[ends], smoothed.x[ends], np.unique(inputs["given"], axis=0)


def rmse(poses, truth):
    """Of the position in metres, and of the heading in radians."""
    east, north, heading = (poses - truth).T
    return np.sqrt(np.nanmean([east**2 + north**2, np.angle(np.exp(1j * heading)) ** 2], axis=1))


def plot(folder=None):
    truth, filtered, smoothed, landmarks = estimate(folder)
    figure = Figure(figsize=(8, 6), layout="constrained")
    axis = figure.subplots()
    axis.plot(*landmarks.T, "^", label="landmarks")
    axis.plot(*truth[:, :2].T, "k", label="true")
    for name, poses in {"filtered": filtered, "smoothed": smoothed}.items():
        label = "{}: off by {:.5f} m and {:.5f} rad".format(name, *rmse(poses, truth))
        axis.plot(*poses[:, :2].T, linewidth=1, label=label)
    axis.set(xlabel="east, m", ylabel="north, m", aspect="equal")
    figure.legend(loc="outside lower center", ncols=2)
    return figure


if __name__ == "__main__":
    plot(*sys.argv[1:]).savefig("robot.png")

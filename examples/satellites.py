"""A receiver's position from raw GPS and GLONASS ranges, of which some are reflections.

    python -m examples.satellites [FOLDER]

The folder has ranges.csv and reference.csv, as made from the smartLoc recordings of Reisdorf,
Pfeifer et al. Each row of ranges.csv has a time, a range, the satellite's position, 1 for GLONASS
or else 0, and a variance. reference.csv has a time and a position. Without a folder, a drive is
simulated. Positions are in the Earth's frame, in metres.
"""

import sys
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import nbkf

MOST = 17  # satellites in one epoch
EARTH_RATE, LIGHT = 7.2921151467e-5, 299_792_458
P0 = np.square([50, 50, 50, 10, 10, 10, 100, 300, 30])
RULES = {"no gate": {}, "a gate of 9": {"gate": 9}, "Student's t": {"student": 4}}


def f(x, dt):
    """x is position, velocity, the clock's offset and drift, and the offset of GLONASS's time."""
    return [*(x[:3] + dt * x[3:6]), *x[3:6], x[6] + dt * x[7], x[7], x[8]]


def Q(x, dt):
    return dt * np.array([0, 0, 0, 1, 1, 1, 0.1, 0.01, 1e-4])


def h(x, given):
    """`given` has a row for each satellite. The Earth turns while a signal is on its way."""
    places, glonass = given[:, :3], given[:, 3]
    turn = EARTH_RATE / LIGHT * (places[:, 0] * x[1] - places[:, 1] * x[0])
    return np.linalg.norm(places - x[:3], axis=1) + turn + x[6] + glonass * x[8]


def R(x, given):
    return given[:, 4]


def model(**rule):
    """With a `gate` or `student`, each range is judged by itself."""
    ranges = nbkf.Sensor(h, R, given=(MOST, 5), each=bool(rule), **rule)
    return nbkf.NonlinearModel(f, ranges, Q, states=9)


def recorded(folder):
    """The interval before each epoch, its ranges, its `given`, and the true positions.

    Both have NaN for the satellites that an epoch lacks.
    """
    rows, reference = (
        np.loadtxt(Path(folder, name), delimiter=",", skiprows=1)
        for name in ("ranges.csv", "reference.csv")
    )
    times, first, epoch = np.unique(rows[:, 0], return_index=True, return_inverse=True)
    table = np.full((len(times), MOST, 6), np.nan)
    table[epoch, np.arange(len(rows)) - first[epoch]] = rows[:, 1:]
    return np.diff(times, prepend=times[0]), table[..., 0], table[..., 1:], reference[:, 1:]


def simulated(epochs=400):
    rng, start = np.random.default_rng(0), np.array([3_785_000.0, 900_000, 5_037_000])
    directions = start / np.linalg.norm(start) + 0.7 * rng.normal(size=(MOST, 3))
    places = start + 2.1e7 * directions / np.linalg.norm(directions, axis=1, keepdims=True)
    sky = np.column_stack([places, np.arange(MOST) % 2, np.full(MOST, 25)])
    given, dt = np.tile(sky, (epochs, 1, 1)), np.full(epochs, 0.2)
    given[1:][rng.random((epochs - 1, MOST)) < 0.25] = np.nan
    x0 = [*start, 5, -5, -3, 1000, 10, 20]
    x, z = nbkf.simulate(model(), x0, 0, epochs, rng=rng, dt=dt, given=given)
    z[1:] += rng.uniform(50, 150, z[1:].shape) * (rng.random(z[1:].shape) < 0.1)
    return dt, z, given, x[:, :3]


def first_fix(z, given):
    """The state that fits one epoch best, by Gauss and Newton's method from the Earth's centre."""
    x, seen = np.zeros(9), given[~np.isnan(z)]
    for _ in range(10):
        slopes = np.transpose(
            [(h(x + step, seen) - h(x - step, seen)) / 200 for step in 100 * np.eye(9)]
        )
        x += np.linalg.lstsq(slopes, z[~np.isnan(z)] - h(x, seen))[0]
    return x


def estimate(dt, z, given, method="sqrt", **rule):
    kf = nbkf.Filter(model(**rule), first_fix(z[0], given[0]), P0, method)
    return kf.run(z, dt=dt, given=given)


def horizontal_errors(x, truth):
    errors, up = x[:, :3] - truth, truth[0] / np.linalg.norm(truth[0])
    return np.linalg.norm(np.cross(errors, up), axis=1)


def plot(folder=None):
    dt, z, given, truth = recorded(folder) if folder else simulated()
    figure = Figure(figsize=(7, 4), layout="constrained")
    axis = figure.subplots()
    for name, rule in RULES.items():
        found = estimate(dt, z, given, **rule)
        errors, refused = horizontal_errors(found.x, truth), (~np.isnan(z) & ~found.accepted).sum()
        axis.plot(dt.cumsum(), errors, label=f"{name}: {errors.mean():.3f} m, {refused:,} refused")
    axis.set(xlabel="time, s", ylabel="horizontal error, m")
    axis.legend()
    return figure


if __name__ == "__main__":
    plot(*sys.argv[1:]).savefig("satellites.png")

"""Attitude and gyroscope bias, from a gyroscope, an accelerometer and a magnetometer.

    python -m examples.attitude [IMU.csv]

The file is from Laidig et al., "BROAD: a benchmark for robust inertial orientation estimation".
Its columns are the time, the three sensors, the true quaternion, and whether the body moves.
Without one, a tumbling body is simulated.
"""

import sys

import numpy as np
from matplotlib.figure import Figure

import nbkf
from nbkf.quaternion import conjugate, from_rotation_vector, multiply, rotate

DT = 0.0105
GRAVITY, FIELD = [0, 0, 9.82], [0, 15.6, -40.9]  # east, north and up, in m/s² and µT
START, P0 = [1, 0, 0, 0, 0, 0, 0], np.repeat([0.1, 0.01], 3) ** 2


def f(x, u):
    q, bias = x[:4], x[4:]
    return [*multiply(q, from_rotation_vector((u - bias) * DT)), *bias]


def h(x):
    to_body = conjugate(x[:4])
    return np.concatenate([rotate(to_body, GRAVITY), rotate(to_body, FIELD)])


def model(frame="world"):
    """In the world's frame, the error about each axis keeps its meaning as the body turns."""
    Q, R = np.repeat([(0.01 * DT) ** 2, 1e-10 * DT], 3), np.repeat([1, 25], 3)
    sizes = {"states": 7, "controls": 3, "quaternions": [0]}
    return nbkf.NonlinearModel(f, h, Q, R, **sizes, attitude_error=frame)


def recorded(path):
    """The rates, the measurements, and the true attitude, which is NaN while the body rests."""
    data = np.loadtxt(path, delimiter=",", skiprows=1)
    return data[:, 1:4], data[:, 4:10], np.where(data[:, 14:] == 1, data[:, 10:14], np.nan)


def simulated(steps=3000):
    rates = np.sin(DT * np.outer(np.arange(steps), [0.5, 0.8, 1.3]))
    truth, z = nbkf.simulate(model(), START, P0, steps, rng=0, u=rates)
    return rates, z, truth[:, :4]


def estimate(path=None):
    """The filtered and the smoothed estimates, each with its errors in degrees."""
    rates, z, truth = recorded(path) if path else simulated()
    kf = nbkf.Filter(model(), START, P0)
    results = {}
    for name, found in {
        "filtered": kf.copy().run(z, rates),
        "smoothed": kf.smooth(z, rates),
    }.items():
        turn = multiply(conjugate(truth), found.x[:, :4])
        angle = 2 * np.arctan2(np.linalg.norm(turn[:, 1:], axis=1), np.abs(turn[:, 0]))
        results[name] = found, np.degrees(angle)
    return results


def plot(path=None):
    figure = Figure(figsize=(8, 5), layout="constrained")
    upper, lower = figure.subplots(2, sharex=True)
    for colour, (name, (found, errors)) in zip(("C0", "C1"), estimate(path).items(), strict=True):
        time, rmse = DT * np.arange(len(errors)), np.sqrt(np.nanmean(errors**2))
        upper.plot(time, errors, colour, label=f"{name}: off by {rmse:.3f}°")
        lower.plot(time, np.degrees(found.x[:, 4:]), colour)
    upper.set(ylabel="error of attitude, °")
    lower.set(xlabel="time, s", ylabel="gyroscope biases, °/s")
    upper.legend()
    return figure


if __name__ == "__main__":
    plot(*sys.argv[1:]).savefig("attitude.png")

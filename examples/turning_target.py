"""A radar follows a target that circles it, so that bearing and heading both pass through ±π."""

import numpy as np
from matplotlib.figure import Figure

import nbkf

DT, STEPS = 0.1, 600
Q, R = [1e-4, 1e-4, 1e-3, 1e-4, 1e-6], [0.25, 1e-4]
START, P0 = [20, 5, 6, np.pi / 2, 0.2], [1, 1, 1, 0.01, 1e-3]


def f(x):
    east, north, speed, heading, turn = x
    east, north = east + DT * speed * np.cos(heading), north + DT * speed * np.sin(heading)
    return [east, north, speed, heading + DT * turn, turn]


def h(x):
    return [np.hypot(x[0], x[1]), np.arctan2(x[1], x[0])]


def model():
    return nbkf.NonlinearModel(f, h, Q, R, states=5, angles=[1], state_angles=[3])


def estimate():
    """The true states, the measurements, and the estimates of three algorithms."""
    truth, z = nbkf.simulate(turning := model(), START, P0, STEPS, rng=1)
    extended, unscented = (nbkf.Filter(turning, START, P0, m) for m in ("sqrt", "unscented"))
    filtered = {"extended": extended.run(z), "unscented": unscented.copy().run(z)}
    return truth, z, filtered | {"unscented, smoothed": unscented.smooth(z)}


def plot():
    truth, z, estimates = estimate()
    figure = Figure(figsize=(10, 4), layout="constrained")
    path, errors = figure.subplots(1, 2)
    path.plot(z[:, 0] * np.cos(z[:, 1]), z[:, 0] * np.sin(z[:, 1]), ".", ms=2, label="measured")
    path.plot(*truth[:, :2].T, "k", label="true")
    path.plot(0, 0, "^", label="radar")
    path.set(xlabel="east, m", ylabel="north, m", aspect="equal")
    for name, found in estimates.items():
        errors.plot(DT * np.arange(STEPS), np.hypot(*(found.x - truth)[:, :2].T), label=name)
    errors.set(xlabel="time, s", ylabel="error of position, m")
    path.legend(loc="upper left", fontsize="small")
    errors.legend()
    return figure


if __name__ == "__main__":
    plot().savefig("turning_target.png")

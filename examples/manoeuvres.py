"""An IMM follows a target that flies straight, turns left, flies on, and turns right."""

import numpy as np
from matplotlib.figure import Figure

import nbkf

DT, R = 1.0, [400, 400]  # positions to 20 m
START, P0 = [0, 0, 100, 0, 0], [400, 400, 100, 100, 1e-4]  # east, north, their speeds, turn rate
TURNING_Q = [0.1, 0.1, 0.1, 0.1, 3e-5]
TRANSITION = [[0.97, 0.03], [0.05, 0.95]]
RATES = np.radians(np.repeat([0, 3, 0, -6, 0], [40, 45, 40, 20, 35]))  # of the true turns


def turn(x):
    """A coordinated turn: the chord of the arc leads along the velocity at its middle."""
    half = x[4] * DT / 2
    c, s = np.cos(half), np.sin(half)
    rotation = np.array([[c, -s], [s, c]])
    middle = rotation @ x[2:4]
    return [*x[:2] + DT * (1 - half**2 / 6) * middle, *rotation @ middle, x[4]]


# Straight flight has four states. Its padding is the turn rate at which a turn may begin.
F = np.diag([1.0, 1, 1, 1, 0]) + DT * np.diag([1.0, 1, 0], 2)
straight = nbkf.Model(F, np.eye(2, 5), Q=[0.01, 0.01, 0.01, 0.01, 1e-3], R=R)
turning = nbkf.NonlinearModel(turn, lambda x: x[:2], Q=TURNING_Q, R=R, states=5)


def modes(method="sqrt", **options):
    return [nbkf.Filter(model, START, P0, method, **options) for model in (straight, turning)]


def flight():
    """The true states and the measured positions."""
    x, truth = np.array(START, float), []
    for rate in RATES:
        truth.append(x := np.array(turn(np.append(x[:4], rate))))
    truth = np.array(truth)
    return truth, truth[:, :2] + np.random.default_rng(0).normal(0, np.sqrt(R), (len(truth), 2))


def estimate():
    truth, z = flight()
    found = {"IMM": nbkf.IMM(modes(), TRANSITION).run(z), "turning mode alone": modes()[1].run(z)}
    return truth, z, found


def plot():
    truth, z, found = estimate()
    figure = Figure(figsize=(10, 4), layout="constrained")
    axes = figure.subplot_mosaic([["path", "modes"], ["path", "errors"]], width_ratios=[2, 3])
    chance, times = found["IMM"].probabilities[:, 1], DT * np.arange(len(z))
    axes["path"].plot(*truth[:, :2].T / 1000, color="0.8", zorder=0)
    dots = axes["path"].scatter(*found["IMM"].x[:, :2].T / 1000, 8, chance, vmin=0, vmax=1)
    axes["path"].set(xlabel="east, km", ylabel="north, km", aspect="equal")
    figure.colorbar(dots, label="probability of turning")
    axes["modes"].fill_between(times, RATES != 0, color="0.85", step="mid", label="true turns")
    axes["modes"].plot(times, chance)
    axes["modes"].set(ylabel="probability of turning")
    for name, estimates in found.items():
        errors = np.hypot(*(estimates.x - truth)[:, 2:4].T)
        rms = np.sqrt(np.mean(errors**2))
        axes["errors"].plot(times, errors, label=f"{name}: {rms:.1f} m/s RMS")
    axes["errors"].set(xlabel="time, s", ylabel="error of velocity, m/s")
    axes["modes"].legend(loc="upper left", fontsize="small")
    axes["errors"].legend(loc="upper left", fontsize="small")
    return figure


if __name__ == "__main__":
    plot().savefig("manoeuvres.png")

"""Where a projectile came from and where it lands, from the middle of its flight (Toledo, §5.4)."""

import numpy as np
from matplotlib.figure import Figure

import nbkf

DT, DRAG, STEPS = 0.1, 1e-4, 1200
SEEN = range(400, 601)
F = np.array([[1, 0, DT, 0], [0, 1, 0, DT], [0, 0, 1 - DRAG, 0], [0, 0, 0, 1 - DRAG]])
GRAVITY = np.array([0, 0, 0, -9.8 * DT])
H, Q, R = np.eye(2, 4), 0.1 * np.eye(4), 500 * np.eye(2)


def estimate():
    """The true states, the observations, and the smoothed states with their deviations."""
    model = nbkf.Model(F, H, Q, R, B=GRAVITY)
    truth, z = nbkf.simulate(model, [0, 0, 300, 600], 0, STEPS, rng=0, u=np.ones(STEPS))
    track = nbkf.Track(4, max_measurements=2)
    for k in range(STEPS):
        if k:
            track.evolve(F, Q, GRAVITY)
        if k in SEEN:
            track.observe(z[k], H, R)
    track.smooth()
    states = np.array([track.estimate(k) for k in range(STEPS)])
    return truth, z[SEEN], states, np.sqrt([track.covariance(k).diagonal() for k in range(STEPS)])


def plot():
    truth, z, states, _ = estimate()
    figure = Figure(figsize=(8, 4), layout="constrained")
    axis = figure.subplots()
    axis.plot(*z.T, ".", label="observed")
    axis.plot(*truth[:, :2].T, label="true")
    axis.plot(*states[:, :2].T, "--", label="smoothed")
    axis.set(xlabel="range, m", ylabel="height, m")
    axis.legend()
    return figure


if __name__ == "__main__":
    plot().savefig("projectile.png")

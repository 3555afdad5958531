"""A point that circles the origin: forecast, roll back, filter and smooth (Toledo, §5.1)."""

import numpy as np
from matplotlib.figure import Figure

import nbkf

ANGLE, STEPS = 2 * np.pi / 16, 16
F = np.array([[np.cos(ANGLE), -np.sin(ANGLE)], [np.sin(ANGLE), np.cos(ANGLE)]])
Q, R = 0.001**2, 0.1**2


def estimate(H):
    model = nbkf.Model(F, H, Q, R)
    truth, z = nbkf.simulate(model, F.T @ [1, 0], 0, STEPS, rng=1)
    track = nbkf.Track(2)
    track.observe(z[0], H, R)
    for _ in range(1, STEPS):
        track.evolve(F, Q)
    paths = {"true": truth, "forecast": [track.estimate(k) for k in range(STEPS)]}

    track.rollback(1)
    track.observe(z[1], H, R)
    for row in z[2:]:
        track.evolve(F, Q)
        track.observe(row, H, R)
    paths["filtered"] = [track.estimate(k) for k in range(STEPS)]
    track.smooth()
    paths["smoothed"] = [track.estimate(k) for k in range(STEPS)]
    return {name: np.array(path) for name, path in paths.items()}


def plot():
    figure = Figure(figsize=(9, 4.5), layout="constrained")
    for axis, rows in zip(figure.subplots(1, 2), (2, 1), strict=True):
        for name, path in estimate(np.eye(rows, 2)).items():
            axis.plot(*path.T, ".-", label=name)
        axis.set(aspect="equal", title=f"{rows} of 2 coordinates observed")
        axis.legend()
    return figure


if __name__ == "__main__":
    plot().savefig("rotation.png")

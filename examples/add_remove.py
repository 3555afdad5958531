"""A second constant joins the state, and then the first leaves it (Toledo, §5.3)."""

import numpy as np
from matplotlib.figure import Figure

import nbkf

VARIANCE = 0.1**2
# The constants in the state at each step.
PRESENT = [[1], [1], [1, 2], [1, 2], [2], [2]]


def estimate():
    rng, track = np.random.default_rng(0), nbkf.Track(1, max_states=2)
    for k, now in enumerate(PRESENT):
        if k:
            # One equation for each constant that stays. The default E leaves newcomers free.
            F = [
                [float(old == kept) for old in PRESENT[k - 1]]
                for kept in now
                if kept in PRESENT[k - 1]
            ]
            track.evolve(F, VARIANCE, states=len(now))
        track.observe(rng.normal(now, VARIANCE**0.5), np.eye(len(now)), VARIANCE)
    track.smooth()
    return [track.estimate(k) for k in range(len(PRESENT))]


def plot():
    figure = Figure(figsize=(6, 4), layout="constrained")
    axis, estimates = figure.subplots(), estimate()
    for constant in (1, 2):
        steps = [k for k, now in enumerate(PRESENT) if constant in now]
        axis.plot(steps, [estimates[k][PRESENT[k].index(constant)] for k in steps], "o-")
    axis.set(xlabel="step", ylabel="smoothed estimate")
    return figure


if __name__ == "__main__":
    plot().savefig("add_remove.png")

"""A drifting value tracked as a random walk, with one precise observation (Toledo, §5.2)."""

import numpy as np
from matplotlib.figure import Figure

import nbkf

STEPS, PRECISE = 101, 50
TRUTH = 0.2 * np.arange(STEPS)


def estimate():
    """The observations, and each step's mean and deviation when filtered and when smoothed."""
    sigma = np.where(np.arange(STEPS) == PRECISE, 0.25, 10)
    z = TRUTH + sigma * np.random.default_rng(0).normal(size=STEPS)
    track = nbkf.Track(1)

    def read():
        return np.array(
            [(track.estimate(k)[0], track.covariance(k)[0, 0] ** 0.5) for k in range(STEPS)]
        ).T

    for k in range(STEPS):
        if k:
            track.evolve(1, 1)
        track.observe(z[k], 1, nbkf.Covariance.from_weights(1 / sigma[k]))
    filtered = read()
    track.smooth()
    return z, filtered, read()


def plot():
    z, *results = estimate()
    figure = Figure(figsize=(9, 4), layout="constrained")
    axes = figure.subplots(1, 2, sharey=True)
    for axis, title, (mean, sigma) in zip(axes, ("filtered", "smoothed"), results, strict=True):
        axis.fill_between(
            range(STEPS), mean - 3 * sigma, mean + 3 * sigma, color="0.85", label="±3σ"
        )
        axis.plot(z, ".", label="observed")
        axis.plot(TRUTH, label="true")
        axis.plot(mean, label="estimate")
        axis.set(title=title, xlabel="step")
    axes[0].legend()
    return figure


if __name__ == "__main__":
    plot().savefig("variance_variations.png")

"""Fitting the two variances of a local level to the flow of the Nile, by maximum likelihood."""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import nbkf

YEARS, FLOW = np.loadtxt(Path(__file__).with_name("nile.csv"), delimiter=",", skiprows=2).T


def fit():
    """An infinite P0 leaves the first level to the data."""
    return nbkf.fit(nbkf.Model(F=1, H=1, Q=1, R=1), 0, np.inf, FLOW)


def plot():
    result = fit()
    level = nbkf.Filter(result.model, 0, np.inf).smooth(FLOW)
    figure = Figure(figsize=(8, 4), layout="constrained")
    axis, band = figure.subplots(), 2 * np.sqrt(level.P[:, 0, 0])
    axis.fill_between(YEARS, level.x[:, 0] - band, level.x[:, 0] + band, color="0.85")
    axis.plot(YEARS, FLOW, ".", YEARS, level.x)
    axis.set(title="Q = {:.1f}, R = {:.0f}".format(*result.parameters), ylabel="flow")
    return figure


if __name__ == "__main__":
    plot().savefig("fit_variances.png")

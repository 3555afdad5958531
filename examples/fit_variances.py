"""Fitting the two variances of a local level to the flow of the Nile, by maximum likelihood."""

from pathlib import Path

import numpy as np
import scipy.optimize
from matplotlib.figure import Figure

import nbkf

YEARS, FLOW = np.loadtxt(Path(__file__).with_name("nile.csv"), delimiter=",", skiprows=2).T


def log_likelihoods(variances):
    """One member for each pair of Q and R. P0=None leaves the first level to the data."""
    models = [nbkf.Model(1, 1, Q, R) for Q, R in variances]
    bank = nbkf.Bank(models, 0, None, len(models), "paige-saunders")
    return bank.run(np.tile(FLOW, (len(models), 1)), keep="loglik").loglik


def fit():
    def cost_and_gradient(logarithms, h=1e-5):
        """One run of a bank gives the value and its central differences."""
        costs = -log_likelihoods(
            np.exp(logarithms + h * np.vstack([[0, 0], np.eye(2), -np.eye(2)]))
        )
        return costs[0], (costs[1:3] - costs[3:]) / (2 * h)

    start = np.log([FLOW.var() / 2] * 2)
    return np.exp(scipy.optimize.minimize(cost_and_gradient, start, jac=True, tol=1e-7).x)


def plot():
    Q, R = fit()
    level = nbkf.Filter(nbkf.Model(1, 1, Q, R), 0, None, "paige-saunders").smooth(FLOW)
    figure = Figure(figsize=(8, 4), layout="constrained")
    axis, band = figure.subplots(), 2 * np.sqrt(level.P[:, 0, 0])
    axis.fill_between(YEARS, level.x[:, 0] - band, level.x[:, 0] + band, color="0.85")
    axis.plot(YEARS, FLOW, ".", YEARS, level.x)
    axis.set(title=f"Q = {Q:.1f}, R = {R:.0f}", ylabel="flow")
    return figure


if __name__ == "__main__":
    plot().savefig("fit_variances.png")

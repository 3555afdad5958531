"""Mauna Loa's CO2 for the last three years of the record, as forecast from those before.

The record is from Keeling and Whorf (2004), and comes with the package.
"""

import tomllib
from importlib.resources import files

import numpy as np
from matplotlib.figure import Figure

import nbkf

WEEKS = 156


def estimate():
    data = files("nbkf") / "_data"
    file = tomllib.loads((data / "co2.toml").read_text())
    with (data / "co2.csv").open() as stream:
        dates, z = np.transpose([line.strip().split(",") for line in stream][1:])
    z = np.where(z == "", "nan", z).astype(float)
    kf = nbkf.Filter(nbkf.Model(*(file[name] for name in "FHQR")), file["x0"], file["P0"])
    kf.run(z[:-WEEKS])
    ahead = kf.forecast(WEEKS)
    return dates.astype("datetime64[D]"), z, ahead.z[:, 0], np.sqrt(ahead.innovation_cov[:, 0, 0])


def plot():
    dates, z, expected, deviations = estimate()
    figure = Figure(figsize=(8, 3.5), layout="constrained")
    axis, low, high = figure.subplots(), expected - 2 * deviations, expected + 2 * deviations
    axis.plot(dates[-2 * WEEKS :], z[-2 * WEEKS :], ".", color="0.3", ms=3, label="measured")
    axis.plot(dates[-WEEKS:], expected, label="forecast")
    axis.fill_between(dates[-WEEKS:], low, high, alpha=0.25, lw=0, label="±2σ")
    axis.set_ylabel("CO2, ppm")
    axis.legend(loc="upper left")
    return figure


if __name__ == "__main__":
    plot().savefig("forecast.png")

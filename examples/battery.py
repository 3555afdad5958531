"""A lithium cell's state of charge, from its current and voltage and a poor first guess.

    python -m examples.battery [FOLDER]

The folder has drive.csv, with dt, current, voltage and the true charge, and ocv.csv, with charges
and their open-circuit voltages, as made from Kollmeyer, "Panasonic 18650PF Li-ion Battery Data".
Without one, a drive is simulated. The current is negative while the cell discharges.
"""

import sys
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import nbkf

CAPACITY = 2.995 * 3600  # in coulombs
SERIES_OHMS = 0.0292
PAIR_OHMS, PAIR_SECONDS = np.array([0.0139, 0.0336]), np.array([12.0, 300.0])
P0 = [0.1, 1e-5, 1e-5]


def f(x, u, dt):
    """x is the charge as a share of the capacity, and the voltages of two RC pairs."""
    left = np.exp(-dt / PAIR_SECONDS)
    return [x[0] + dt * u[0] / CAPACITY, *(left * x[1:] + (1 - left) * PAIR_OHMS * u[0])]


def model(charges, voltages, bounded=True):
    """The voltages are a parameter, so a filter can take another cell's and `fit` can find them."""

    def h(x, given, open_circuit):
        return np.interp(x[0], charges, open_circuit) + x[1] + x[2] + SERIES_OHMS * given[0]

    return nbkf.NonlinearModel(
        f,
        h,
        Q=[1e-9, 1e-7, 1e-7],
        R=4e-4,
        states=3,
        controls=1,
        given=1,
        parameters={"open_circuit": voltages},
        bounds={0: (0, 1)} if bounded else None,
    )


def recorded(folder):
    """The table of voltages, and the rows of the drive."""
    table, rows = (
        np.loadtxt(Path(folder, name), delimiter=",", skiprows=1)
        for name in ("ocv.csv", "drive.csv")
    )
    return table.T, rows


def simulated(seconds=3000):
    rng, charges = np.random.default_rng(0), np.linspace(0, 1, 41)
    table = charges, 3.45 + 0.35 * charges + 0.38 * charges**3 - 0.9 * np.exp(-25 * charges)
    current = np.repeat(rng.normal(-2, 2, seconds // 10), 10)
    cell, inputs = model(*table), {"u": current, "given": current, "dt": 1}
    x, voltage = nbkf.simulate(cell, [1, 0, 0], 0, seconds, rng=rng, **inputs)
    return table, np.column_stack([np.ones(seconds), current, voltage, x[:, 0]])


def estimate(cell, rows, guess, method="sqrt", dtype=float):
    """The states after each row."""
    dt, current, voltage, _ = rows.T
    kf = nbkf.Filter(cell, [guess, 0, 0], P0, method, dtype)
    return kf.run(voltage, current, dt=dt, given=current, keep="x").x


def plot(folder=None):
    table, rows = recorded(folder) if folder else simulated()
    figure = Figure(figsize=(7, 4), layout="constrained")
    axis, minutes, truth = figure.subplots(), rows[:, 0].cumsum() / 60, 100 * rows[:, 3]
    axis.plot(minutes, truth, color="0.7", lw=4, label="true")
    for name, bounded in {"no bounds": False, "held in [0, 1]": True}.items():
        charge = 100 * estimate(model(*table, bounded), rows, guess=0.3)[:, 0]
        error = np.sqrt(np.mean((charge - truth) ** 2))
        axis.plot(minutes, charge, label=f"{name}, RMSE {error:.2f}%")
    axis.set(xlabel="time, min", ylabel="charge, %")
    axis.legend()
    return figure


if __name__ == "__main__":
    plot(*sys.argv[1:]).savefig("battery.png")

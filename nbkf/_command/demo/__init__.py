"""`nbkf demo`: the packaged CO2 record, filtered and smoothed, and two nonlinear filters."""

import sys
from argparse import Namespace
from pathlib import Path
from time import perf_counter_ns

import numpy as np

from ..._logs.data_file import ReadOptions, read_whole
from ..model_file import read_model
from .simulated import navigator, radar

DATA = Path(__file__).parents[2] / "_data"
WEEKS_IN_A_YEAR = 365.25 / 7


def main(arguments: Namespace) -> None:
    _carbon_dioxide()
    radar()
    navigator()


def _carbon_dioxide() -> None:
    model = read_model(str(DATA / "co2.toml"))
    data = read_whole(str(DATA / "co2.csv"), model.columns, ReadOptions())
    assert data.labels is not None
    weeks = len(data.z)
    missing = np.isnan(data.z).sum()
    print(f"Weekly CO2 at Mauna Loa (Keeling and Whorf): {weeks} weeks, {missing} missing")
    print("Compiling; later runs load the result from a cache.", file=sys.stderr, flush=True)

    kf = model.filter("sqrt", "float64")
    filtered, smoothed = kf.copy().run(data.z), kf.smooth(data.z)
    print(
        f"\n{'week':<12}{'measured':>9}{'filtered level':>24}{'smoothed level':>24}{'ppm/year':>10}"
    )
    for k in np.linspace(0, weeks - 1, 6).astype(int):
        levels = [f"{e.x[k, 0]:.6f} +- {np.sqrt(e.P[k, 0, 0]):.3f}" for e in (filtered, smoothed)]
        slope = smoothed.x[k, 1] * WEEKS_IN_A_YEAR
        print(
            f"{data.labels[k]:<12}{data.z[k, 0]:>9.1f}{levels[0]:>24}{levels[1]:>24}{slope:>10.2f}"
        )
    print(f"\nlog-likelihood {filtered.loglik:.6f}\n\nTime per step, 6 states:")

    for method in ("sqrt", "kf"):
        kf = model.filter(method, "float64")
        times = []
        for verb in (kf.run, kf.smooth):
            best = np.inf
            for _ in range(10):
                kf.reset()
                started = perf_counter_ns()
                verb(data.z)
                best = min(best, (perf_counter_ns() - started) / weeks)
            times.append(best)
        print(f"  {method:<5}{times[0]:6.0f} ns to filter, {times[1]:.0f} ns to filter and smooth")

"""`nbkf demo`: the packaged CO2 record, filtered and smoothed, and then a nonlinear filter."""

import sys
from argparse import Namespace
from pathlib import Path
from time import perf_counter_ns

import numpy as np

from .. import Filter, NonlinearModel, simulate
from .._logs.data_file import ReadOptions, read_whole
from .model_file import read_model

DATA = Path(__file__).parents[1] / "_data"
WEEKS_IN_A_YEAR = 365.25 / 7


def main(arguments: Namespace) -> None:
    _carbon_dioxide()
    _radar()


def _radar() -> None:
    model = NonlinearModel(
        f=lambda x: [*x[:2] + 0.1 * x[2:], *x[2:]],
        h=lambda x: [np.hypot(x[0], x[1]), np.arctan2(x[1], x[0])],
        Q=[0, 0, 1e-3, 1e-3],
        R=[0.25, 1e-4],
        states=4,
        angles=[1],
    )
    start, steps = [100, 0, 0, 2], 1000
    truth, z = simulate(model, start, 1, steps, rng=0)
    print("\nA simulated radar, by an extended filter that derives its own Jacobians:", flush=True)
    timed = Filter(model, start, 1, "kf", timed=True)
    counted = Filter(model, start, 1, "kf", counted=True, sparse=True)
    print(f"\n{'step':<6}{'range':>9}{'bearing':>9}{'error, m':>10}{'ns':>7}{'flops':>7}")
    spent = 0
    for k, row in enumerate(z):
        timed.step(row)
        counted.step(row)
        before, spent = spent, flops.total if (flops := counted.flops) else 0
        if (k + 1) % (steps // 5) == 0 and (timing := timed.timing):
            error, time = np.hypot(*(timed.x - truth[k])[:2]), timing.samples[-1]
            print(
                f"{k + 1:<6}{row[0]:>9.2f}{row[1]:>9.3f}{error:>10.2f}{time:>7}{spent - before:>7}"
            )
    if timing := timed.timing:
        print(f"\nA step takes {timing.median_ns:.0f} ns in the median, with reading the clock.")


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

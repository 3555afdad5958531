"""A little more should not take much longer, whichever shortcut it brings or ends."""

from functools import partial

import numpy as np
import pytest

import nbkf
from bench.problems import best_times, dense_problem

BANK_SIZES = [1, 2, 4, 8, 16, 32, 64, 127, 128, 256, 512, 1024, 2048, 4096, 8192]
ROWS = 100


def run(bank, z):
    bank.reset()
    return bank.run(z).x


def smooth(bank, z):
    bank.reset()
    return bank.smooth(z, keep="x").x


def step(bank, z):
    bank.reset()
    for k in range(ROWS):
        bank.step(z[:, k])
    return bank.x


@pytest.mark.parametrize("call", [run, smooth, step])
@pytest.mark.parametrize(("method", "n", "m"), [("sqrt", 4, 2), ("kf", 4, 2), ("sqrt", 15, 6)])
def test_a_larger_bank(note, call, method, n, m):
    """Its members are alike, so it may choose to keep them apart, in lanes, or with one P."""
    problem, sizes = dense_problem(n, m), np.array(BANK_SIZES)
    model = problem.filter(method).model
    z = np.random.default_rng(0).normal(size=(sizes[-1], ROWS, m))
    banks = [nbkf.Bank(model, np.zeros(n), 1, size, method, threads=1) for size in sizes]
    runs = [partial(call, bank, z[: len(bank)]) for bank in banks]
    for each in runs:
        np.testing.assert_allclose(each()[0], runs[0]()[0], atol=1e-9)
    times = best_times(runs, seconds=0.2) / sizes
    ratios = times[1:] / np.minimum.accumulate(times)[:-1]
    note(
        f"{method} ({n},{m}), {call.__name__}: a member takes at most {ratios.max():.2f} times its "
        f"least time in a smaller bank, among {sizes[1 + ratios.argmax()]}"
    )


@pytest.mark.parametrize("method", ["kf", "sqrt"])
@pytest.mark.parametrize("verb", ["run", "smooth"])
def test_three_gaps_in_a_settled_series(note, verb, method):
    problem = dense_problem(10, 4, steps=20_000)
    kf, gaps = problem.filter(method), problem.z.copy()
    gaps[[200, 4000, 9000], 0] = np.nan

    def series(z):
        kf.reset()
        return getattr(kf, verb)(z, keep="x").x

    np.testing.assert_allclose(series(gaps)[-1], series(problem.z)[-1], atol=1e-9)
    ratio = np.divide(*best_times([partial(series, z) for z in (gaps, problem.z)], seconds=0.3))
    note(f"{method} {verb}, (10,4): three gaps in 20,000 rows take {ratio:.2f} times as long")

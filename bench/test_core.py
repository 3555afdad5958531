"""`kf` and `sqrt` against Eigen and the Python packages."""

import numpy as np
import pytest

from bench import eigen, peers
from bench.problems import SIZES, compiled_loop, dense_problem, in_whole_steps

every_size = pytest.mark.parametrize("size", SIZES, ids=str)


def assert_agree(ours, theirs):
    for mine, other in zip(ours, theirs, strict=True):
        np.testing.assert_allclose(mine, other, atol=1e-8)


@pytest.mark.parametrize("side", ["nbkf", "Eigen"])
@every_size
@pytest.mark.parametrize("method", ["kf", "sqrt"])
def test_compiled_loop(race, method, size, side):
    problem, name = dense_problem(*size), f"{method} {size}, compiled"
    kf = problem.filter(method)
    assert compiled_loop(kf.workspace, problem.z) == -1
    if side == "nbkf":
        race(name, side, lambda: compiled_loop(kf.workspace, problem.z), len(problem.z))
    else:
        variant, run = eigen.fastest(problem, method)
        assert_agree((kf.x, kf.P), run())
        race(name, f"Eigen {variant}", run, len(problem.z))


def nbkf_stepper(problem, method):
    kf = problem.filter(method)

    def run(rows):
        for z in rows:
            kf.step(z)
        return kf.x, kf.P

    return run


STEPPERS = {
    "nbkf kf": lambda problem: nbkf_stepper(problem, "kf"),
    "nbkf sqrt": lambda problem: nbkf_stepper(problem, "sqrt"),
    "filterpy": peers.filterpy_stepper,
    "OpenCV": peers.opencv_stepper,
    "fast-kalman": peers.fast_kalman_stepper,
}


@pytest.mark.parametrize(
    ("size", "side"),
    [(size, side) for size in SIZES for side in STEPPERS if side != "fast-kalman" or size[0] <= 8],
    ids=str,
)
def test_step_from_python(race, size, side):
    problem = dense_problem(*size, steps=500)
    preferred = {"OpenCV": list(problem.z[..., None]), "fast-kalman": problem.z.tolist()}
    rows, run = preferred.get(side, list(problem.z)), STEPPERS[side](problem)
    assert_agree(STEPPERS["nbkf kf"](problem)(problem.z), run(rows))
    race(f"step {size}, from Python", side, lambda: run(rows), len(rows))


def nbkf_series(problem, verb, method, settles=False):
    kf = problem.filter(method)

    def run():
        kf.reset()
        estimates = getattr(kf, verb)(problem.z)
        return estimates.x, estimates.P

    return run if settles else in_whole_steps(run)


SERIES = {
    "nbkf kf": lambda problem, verb: nbkf_series(problem, verb, "kf"),
    "nbkf sqrt": lambda problem, verb: nbkf_series(problem, verb, "sqrt"),
    "statsmodels": peers.statsmodels_series,
}


@pytest.mark.parametrize("side", SERIES)
@every_size
@pytest.mark.parametrize("verb", ["run", "smooth"])
def test_series(race, verb, size, side):
    problem = dense_problem(*size, steps=100_000 if size[0] < 10 else 2000)
    run = SERIES[side](problem, verb)
    assert_agree(SERIES["nbkf kf"](problem, verb)(), run())
    race(f"{verb} {size}", side, run, len(problem.z))


@pytest.mark.parametrize("side", ["nbkf kf", "pykalman"])
@pytest.mark.parametrize("verb", ["run", "smooth"])
def test_short_series(race, verb, side):
    problem = dense_problem(6, 3, steps=1000)
    run = SERIES.get(side, peers.pykalman_series)(problem, verb)
    assert_agree(SERIES["nbkf kf"](problem, verb)(), run())
    race(f"{verb} (6, 3), 1,000 rows", side, run, len(problem.z))


@pytest.mark.parametrize("side", ["nbkf kf", "fast-kalman"])
@pytest.mark.parametrize("size", SIZES[:3], ids=str)
def test_last_estimate(race, size, side):
    problem = dense_problem(*size, steps=100_000)
    kf, theirs = problem.filter("kf"), peers.fast_kalman_series(problem)

    @in_whole_steps
    def ours():
        kf.run(problem.z, keep="loglik")
        return kf.x, kf.P

    assert_agree(ours(), theirs())
    race(f"last estimate {size}", side, ours if side == "nbkf kf" else theirs, len(problem.z))


@pytest.mark.parametrize("method", ["kf", "sqrt"])
def test_jitter(note, method):
    """Other guests of a shared machine disturb some windows, so this gives the spread of many."""
    problem = dense_problem(6, 3, steps=65_536)
    kf, medians, ratios = problem.filter(method, timed=True), [], []
    for _ in range(100):
        assert compiled_loop(kf.workspace, problem.z) == -1
        medians.append(kf.timing.median_ns)
        ratios.append(kf.timing.p99_ns / medians[-1])
    least, middle, most = np.percentile(ratios, [0, 50, 100])
    note(
        f"{method} (6, 3), timed: median {np.median(medians):.0f} ns; p99 over the median "
        f"{middle:.2f} in the middle window, from {least:.2f} to {most:.2f}"
    )

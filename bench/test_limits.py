"""Where a peer can win: statsmodels with its steady-state shortcut, and very large states."""

import pytest

from bench import peers
from bench.problems import dense_problem
from bench.test_core import assert_agree, nbkf_series

SETTLED = 500  # rows, after which the prior is forgotten


@pytest.mark.parametrize("side", ["kf", "statsmodels, shortcut", "steady state"])
@pytest.mark.parametrize("size", [(6, 3), (15, 6), (48, 48)], ids=str)
def test_steady_state(race, size, side):
    problem = dense_problem(*size, steps=100_000 if size[0] < 10 else 3000)
    peer = peers.statsmodels_series(problem, "run", shortcut=True)
    run = peer if "statsmodels" in side else nbkf_series(problem, "run", side)
    exact = nbkf_series(problem, "run", "kf")
    assert_agree(*([A[SETTLED:] for A in each()] for each in (exact, run)))
    race(f"settled run {size}", side, run, len(problem.z))


@pytest.mark.parametrize("side", ["kf", "statsmodels"])
@pytest.mark.parametrize("size", [(128, 8), (256, 8), (256, 256)], ids=str)
def test_large_states(race, size, side):
    problem = dense_problem(*size, steps=20)
    runs = {
        "kf": nbkf_series(problem, "run", "kf"),
        "statsmodels": peers.statsmodels_series(problem, "run"),
    }
    assert_agree(runs["kf"](), runs["statsmodels"]())
    race(f"large run {size}", side, runs[side], len(problem.z))

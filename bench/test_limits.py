"""Where a peer can win: statsmodels with its steady-state shortcut, and very large states."""

import pytest
from threadpoolctl import threadpool_limits

from bench import peers
from bench.problems import compiled_loop, dense_problem
from bench.test_core import assert_agree, nbkf_series

SETTLED = 500  # rows, after which the prior is forgotten
sizes = pytest.mark.parametrize("size", [(6, 3), (48, 48), (128, 8)], ids=str)


@pytest.mark.parametrize("side", ["statsmodels, shortcut", "kf", "sqrt", "steady state"])
@sizes
def test_settled_run(race, size, side):
    problem = dense_problem(*size, steps=100_000 if size[0] < 10 else 2000)
    peer = peers.statsmodels_series(problem, "run", shortcut=True)
    run = peer if "statsmodels" in side else nbkf_series(problem, "run", side)
    exact = nbkf_series(problem, "run", "kf")
    assert_agree(*([A[SETTLED:] for A in each()] for each in (exact, run)))
    race(f"settled run {size}", side, run, len(problem.z))


@pytest.mark.parametrize("method", ["steady state", "kf"])
@sizes
def test_settled_step(race, size, method):
    problem = dense_problem(*size)
    ws, z = problem.filter(method).workspace, problem.z
    assert compiled_loop(ws, z) == -1
    race(f"settled step {size}", method, lambda: compiled_loop(ws, z), len(z))


@pytest.mark.parametrize("side", ["kf", "statsmodels", "statsmodels, two threads"])
@pytest.mark.parametrize("size", [(128, 8), (256, 8), (256, 256)], ids=str)
def test_large_states(race, size, side):
    problem = dense_problem(*size, steps=20)
    ours, peer = nbkf_series(problem, "run", "kf"), peers.statsmodels_series(problem, "run")
    threaded = threadpool_limits.wrap(2)(peer)
    run = ours if side == "kf" else threaded if "threads" in side else peer
    assert_agree(ours(), run())
    race(f"large run {size}", side, run, len(problem.z))

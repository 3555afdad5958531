"""Where a peer can win: statsmodels with its shortcuts, and on very large states."""

import numpy as np
import pytest
from statsmodels.tsa.statespace import kalman_filter
from statsmodels.tsa.statespace.sarimax import SARIMAX
from threadpoolctl import threadpool_limits

import nbkf
from bench import peers
from bench.problems import best_times, compiled_loop, dense_problem, in_whole_steps
from bench.test_core import assert_agree, nbkf_series

SETTLED = 500  # rows, after which the prior is forgotten
sizes = pytest.mark.parametrize("size", [(6, 3), (48, 48), (128, 8)], ids=str)
WHOLE = "sqrt, whole steps"


def series_of(problem, side, verb="run"):
    return nbkf_series(problem, verb, side.split(",")[0], settles=side != WHOLE)


@pytest.mark.parametrize("side", ["sqrt", "kf", WHOLE, "steady state", "statsmodels, shortcut"])
@pytest.mark.parametrize("size", [(6, 3), (10, 4), (48, 48), (128, 8)], ids=str)
def test_settled_run(race, size, side):
    problem = dense_problem(*size, steps=20_000 if size[0] <= 10 else 2000)
    peer = peers.statsmodels_series(problem, "run", shortcut=True)
    run = peer if "statsmodels" in side else series_of(problem, side)
    exact = nbkf_series(problem, "run", "kf")
    assert_agree(*([A[SETTLED:] for A in each()] for each in (exact, run)))
    race(f"settled run {size}", side, run, len(problem.z))


@pytest.mark.parametrize("side", ["sqrt", WHOLE])
def test_settled_smooth(race, side):
    problem = dense_problem(10, 4, steps=20_000)
    run = series_of(problem, side, "smooth")
    assert_agree(nbkf_series(problem, "smooth", "kf")(), run())
    race("settled smooth (10, 4)", side, run, len(problem.z))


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


FILTERS = {
    "statsmodels, univariate": kalman_filter.FILTER_UNIVARIATE,
    "statsmodels, collapsed": kalman_filter.FILTER_COLLAPSED | kalman_filter.FILTER_CONVENTIONAL,
    "statsmodels, both": kalman_filter.FILTER_COLLAPSED | kalman_filter.FILTER_UNIVARIATE,
}


def factor_model(n, m, missing):
    problem = dense_problem(n, m, steps=500)
    problem.R = np.diag(problem.R.diagonal())
    problem.z[np.random.default_rng(0).random(problem.z.shape) < missing] = np.nan
    return problem


@pytest.mark.parametrize("method", ["kf", "joseph", "sqrt", "ud"])
def test_ten_times_the_measurements(note, method):
    runs = [series_of(factor_model(6, m, 0.1), method) for m in (10, 100)]
    assert all(np.isfinite(run()[0]).all() for run in runs)
    few, many = best_times(runs, seconds=0.3)
    note(f"{method} with gaps: (6, 100) takes {many / 500:,.0f} ns, {many / few:.1f} times (6, 10)")


@pytest.mark.parametrize("side", ["sqrt", "kf", WHOLE, *FILTERS])
@pytest.mark.parametrize("missing", [0, 0.1])
def test_many_measurements(race, missing, side):
    problem = factor_model(5, 120, missing)
    ours = series_of(problem, "sqrt" if side in FILTERS else side)
    run = ours
    if side in FILTERS:
        run = peers.statsmodels_series(problem, "run", shortcut=True, filter_method=FILTERS[side])
    assert_agree(ours(), run())
    race(f"run (5, 120), {missing:.0%} missing", side, run, len(problem.z))


@pytest.mark.parametrize("side", ["sqrt", "kf", WHOLE, "statsmodels"])
def test_the_airline_model(race, side):
    """The likelihood, by statsmodels' defaults and from its prior."""
    z = np.random.default_rng(0).normal(size=2000).cumsum()
    theirs = SARIMAX(z, order=(0, 1, 1), seasonal_order=(0, 1, 1, 12), loglikelihood_burn=0)
    theirs.update([-0.4, -0.6, 1])
    P0 = theirs.ssm.initialization(model=theirs.ssm)[2]
    model = nbkf.Model(theirs["transition"], theirs["design"], 1, 0, G=theirs["selection"])
    kf = nbkf.Filter(model, np.zeros(27), P0, "kf" if side == "kf" else "sqrt")

    def ours():
        kf.reset()
        return kf.run(z, first="update", keep="loglik").loglik

    run = theirs.ssm.loglike if side == "statsmodels" else ours
    run = in_whole_steps(run) if side == WHOLE else run
    assert run() == pytest.approx(ours(), abs=1e-4)
    race("airline likelihood", side, run, len(z))

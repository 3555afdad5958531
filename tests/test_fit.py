"""Maximum likelihood, against closed forms, published estimates and a plain NumPy filter."""

import pickle
import tracemalloc
from importlib import import_module

import numpy as np
import pytest
from scipy import optimize, stats

import nbkf
from nbkf._tools.fit import likelihood
from nbkf.kernels._jit import entry, native
from tests.test_unknown_start import NILE

pytestmark = pytest.mark.xdist_group("fit")
inf = np.inf
TREND = np.array([[1.0, 1], [0, 1]])


def loglik(F, H, Q, R, x, P, z, push=None):
    """F and Q may have one matrix for each row."""
    total, F, Q = 0, *(np.broadcast_to(A, (len(z), len(x), len(x))) for A in (F, Q))
    for k, row in enumerate(z):
        x, P = F[k] @ x + (0 if push is None else push[k]), F[k] @ P @ F[k].T + Q[k]
        if (seen := ~np.isnan(row)).any():
            C = H[seen]
            e, S = row[seen] - C @ x, C @ P @ C.T + R[np.ix_(seen, seen)]
            K = np.linalg.solve(S, C @ P).T
            total -= (np.linalg.slogdet(2 * np.pi * S)[1] + e @ np.linalg.solve(S, e)) / 2
            x, P = x + K @ e, P - K @ S @ K.T
    return total


def assert_maximum(result, oracle):
    """The oracle's Newton step is negligible, and its curvature gives the standard errors."""
    p, steps = result.parameters, np.diag(result.standard_errors / 100)
    assert result.converged
    assert result.loglik == pytest.approx(oracle(p), abs=1e-7)
    slopes = [(oracle(p + a) - oracle(p - a)) * 50 for a in steps]
    assert np.abs(slopes).max() < 0.02
    H = [
        [
            oracle(p + a - b) + oracle(p - a + b) - oracle(p + a + b) - oracle(p - a - b)
            for a in steps
        ]
        for b in steps
    ]
    assert np.diag(np.linalg.inv(H)) * 4e-4 == pytest.approx(1, rel=0.02)


def trend_series(Q, R, rows, seed=0):
    return nbkf.simulate(nbkf.Model(TREND, [1, 0], Q, R), [0, 0], 1, rows, rng=seed)[1]


@pytest.mark.parametrize("Q", [1.5, 1.5e6])
@pytest.mark.parametrize("R", [15, 15e6])
def test_the_nile_from_far_off(Q, R):
    result = nbkf.fit(nbkf.Model(1, 1, Q, R), 0, inf, NILE)
    assert result.converged
    assert result.parameters == pytest.approx([1469.1, 15099], rel=1e-4)
    assert result.loglik == pytest.approx(-633.464564, abs=1e-6)
    assert [result.model.Q.item(), result.model.R.item()] == pytest.approx(result.parameters)


@pytest.mark.parametrize("bounds", [None, [(0, None), (1, 1e9)]])
@pytest.mark.parametrize("guess", [[1.5, 15e6], [1.5e6, 15]])
def test_a_function_that_refuses_negative_variances(guess, bounds):
    result = nbkf.fit(lambda p: nbkf.Model(1, 1, *p), 0, None, NILE, guess=guess, bounds=bounds)
    assert result.parameters == pytest.approx([1469.1, 15099], rel=1e-3)


def test_a_constant_gives_the_sample_variance():
    z = np.random.default_rng(0).normal(5e6, 0.01, 200)
    result = nbkf.fit(nbkf.Model(1, 1, 0, 7), 0, inf, z)
    assert (result.names, result.model.Q.item()) == (["R[0]"], 0)
    assert result.parameters == pytest.approx(z.var(ddof=1), rel=1e-3)
    assert result.standard_errors == pytest.approx(z.var(ddof=1) * (2 / 199) ** 0.5, rel=0.02)


def test_variances_whose_best_value_is_zero():
    rng = np.random.default_rng(1)
    shocks = rng.normal(size=201)
    flat = nbkf.fit(nbkf.Model(1, 1, 1, 1), 0, inf, np.diff(shocks))
    assert flat.parameters == pytest.approx([0, np.diff(shocks).var(ddof=1)], rel=1e-4, abs=0)
    steps = shocks[1:] + 0.5 * shocks[:-1]
    exact = nbkf.fit(nbkf.Model(1, 1, 1, 1), 0, inf, steps.cumsum())
    assert exact.parameters == pytest.approx([np.mean(steps[1:] ** 2), 0], rel=1e-4, abs=0)
    assert flat.converged
    assert exact.converged
    assert np.isnan(exact.standard_errors).tolist() == [False, True]
    assert "at its bound" in str(exact)
    assert "not white" in str(exact)


def test_correlations_controls_and_gaps(uncompiled):
    rng, H, B = np.random.default_rng(2), np.array([[1.0], [2]]), np.array([[0.5]])
    R, u = np.array([[1, 0.6], [0.6, 4]]), rng.normal(size=(40, 1))
    z = nbkf.simulate(nbkf.Model(0.9, H, 1, R, B), 0, 1, 40, rng=3, u=u)[1]
    z[rng.random(z.shape) < 0.2] = np.nan
    result = nbkf.fit(nbkf.Model(0.9, H, 1, 5 * R, B), 0, 1, z, u, free="R")

    def oracle(p):
        R = np.outer(p, p) ** 0.5 * [[1, 0.3], [0.3, 1]]
        return loglik(0.9, H, 1, R, np.zeros(1), np.eye(1), z, u @ B.T)

    assert_maximum(result, oracle)
    assert result.model.R[0, 1] == pytest.approx(0.3 * result.parameters.prod() ** 0.5)
    assert result.model.Q == 1


def test_a_continuous_model(uncompiled):
    dt = np.random.default_rng(4).uniform(0.1, 2, 40)
    z = nbkf.simulate(nbkf.ContinuousModel(-0.5, 1, 2, 0.3), 0, 1, 40, rng=5, dt=dt)[1]
    result = nbkf.fit(nbkf.ContinuousModel(-0.5, 1, 0.1, 10), 0, 1, z, dt=dt)
    F = np.exp(-0.5 * dt)[:, None, None]
    start = np.zeros(1), np.eye(1)
    assert_maximum(
        result, lambda p: loglik(F, np.eye(1), p[0] * (1 - F**2), p[1] * np.eye(1), *start, z)
    )
    assert isinstance(result.model, nbkf.ContinuousModel)


def growth(p):
    def f(x):
        return p[0] * np.sin(x)

    return nbkf.NonlinearModel(f, lambda x, given: x * given, p[1], p[2], states=1, given=1)


def test_nonlinear_models(monkeypatch):
    given = np.random.default_rng(6).uniform(1, 2, 150)
    z = nbkf.simulate(growth([0.8, 0.3, 0.1]), 0, 1, 150, rng=7, given=given)[1]

    def oracle(p):
        x, P, total = 0, 1, 0
        for y, c in zip(z[:, 0], given, strict=True):
            x, P = p[0] * np.sin(x), (p[0] * np.cos(x)) ** 2 * P + p[1]
            e, S = y - c * x, c * c * P + p[2]
            total -= (np.log(2 * np.pi * S) + e * e / S) / 2
            x, P = x + P * c / S * e, P * p[2] / S
        return total

    def build(p):
        built.append(len(compiled))
        return growth(p)

    built, compiled, cached = [], [], native.cached
    monkeypatch.setattr(native, "cached", lambda *a: compiled.append(a) or cached(*a))
    bounds = [(None, None), (0, None), (0, None)]
    result = nbkf.fit(build, 0, 1, z, given=given, guess=[1, 1, 1], bounds=bounds)
    assert_maximum(result, oracle)
    assert built[10] == len(compiled)
    variances = nbkf.fit(growth([result.parameters[0], 100, 1e-3]), 0, 1, z, given=given)
    assert variances.parameters == pytest.approx(result.parameters[1:], rel=1e-3)


@pytest.mark.sweep
def test_a_long_series_goes_through_kf_in_constant_memory(monkeypatch):
    model, z = nbkf.Model(TREND, [1, 0], 1, 1), trend_series([0.1, 0.01], 2, 40_000)
    z[:30:2] = z[1000:1100] = np.nan
    quick, peaks = nbkf.fit(model, [0, 0], inf, z[:10_000]), []
    monkeypatch.setattr(entry, "entry_point", None)
    for rows in (20_000, 40_000):
        tracemalloc.start()
        nbkf.fit(model, [0, 0], inf, z[:rows])
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < peaks[0] + 4 * 20_000
    monkeypatch.setattr(likelihood, "_WORTH_KF", inf)
    careful = nbkf.fit(model, [0, 0], inf, z[:10_000])
    assert quick.parameters == pytest.approx(careful.parameters, rel=1e-4)
    assert quick.standard_errors == pytest.approx(careful.standard_errors, rel=0.01)
    assert (np.abs(quick.parameters - [0.1, 0.01, 2]) < 3 * quick.standard_errors).all()


@pytest.mark.sweep
def test_sqrt_takes_over_where_kf_loses_digits():
    """The first rows are missing, so the vague prior is still there at the hand-over."""
    model, z = nbkf.Model(TREND, [1, 0], 1, 1), trend_series([0.1, 0.01], 2, 5000)
    z[:5] = np.nan
    exact, vague = (nbkf.fit(model, [0, 0], P0, z) for P0 in (inf, 1e15))
    assert vague.parameters == pytest.approx(exact.parameters, rel=1e-4)
    assert vague.loglik == pytest.approx(exact.loglik - np.log(1e15), abs=1e-5)


def test_the_statistics_of_the_innovations():
    z = trend_series([0.1, 0.01], 2, 10_000)
    z[::7] = np.nan
    result = nbkf.fit(nbkf.Model(TREND, [1, 0], 1, 1), [0, 0], inf, z)
    run = nbkf.Filter(result.model, [0, 0], inf).run(z)
    e = np.sign(run.innovation[:, 0]) * np.sqrt(run.nis)
    e = e[np.isfinite(e)]
    terms = [(e[k:] @ e[:-k] / (e @ e)) ** 2 / (len(e) - k) for k in range(1, 21)]
    assert result.whiteness == pytest.approx(stats.chi2.sf(len(e) * (len(e) + 2) * sum(terms), 20))
    assert result.mean_nis == pytest.approx(np.mean(e**2))
    assert "look white" in str(pickle.loads(pickle.dumps(result)))
    left, right = result.plot().axes
    assert (len(left.lines[0].get_xdata()), len(right.containers[0])) == (4284, 20)


@pytest.mark.parametrize(
    ("build", "guess", "message", "undetermined"),
    [
        (lambda p: nbkf.Model(1, 1, p[0] + p[1], p[2]), [1e-3, 1e3, 1], "tell apart", [0, 1]),
        (lambda p: nbkf.Model(1, 1, p[0] * p[1], p[2]), [1, 1, 1], "tell apart", [0, 1]),
        (lambda p: nbkf.Model(1, 1, p[0], p[2]), [1, 7, 1], r"determine p\[1\]", [1]),
    ],
)
def test_parameters_that_the_data_do_not_determine(build, guess, message, undetermined):
    with pytest.warns(RuntimeWarning, match=message):
        result = nbkf.fit(build, 0, inf, NILE, guess=guess, bounds=[(0, None)] * 3)
    assert np.flatnonzero(np.isinf(result.standard_errors)).tolist() == undetermined
    assert result.standard_errors[2] == pytest.approx(3145.5, rel=0.01)
    assert "the data cannot" in str(result)


def test_two_levels_that_are_only_seen_together():
    with pytest.warns(RuntimeWarning, match=r"tell apart Q\[0\], Q\[1\]$"):
        result = nbkf.fit(nbkf.Model(np.eye(2), [1, 1], [1e-3, 1e5], 1), [0, 0], inf, NILE)
    assert result.parameters[:2].sum() == pytest.approx(1469.1, rel=1e-3)


def test_a_likelihood_without_a_maximum():
    with pytest.warns(RuntimeWarning) as caught:
        result = nbkf.fit(nbkf.Model(1, 1, 1, 1), 0, inf, np.ones(20))
    assert not result.converged
    assert "did not converge" in str(caught[0].message)


def test_the_search_steps_back_from_a_breakdown():
    z = nbkf.simulate(nbkf.Model(0.99, 1, 1, 1), 0, 1, 900, rng=8)[1]
    z[50:850] = np.nan  # over which an F of 2 overflows

    def oracle(F):
        return -loglik(F, np.eye(1), 1, np.eye(1), np.zeros(1), np.eye(1), z)

    result = nbkf.fit(lambda p: nbkf.Model(p, 1, 1, 1), 0, 1, z, guess=0.5)
    best = optimize.minimize_scalar(oracle, bounds=(0.5, 1.01))
    assert result.loglik == pytest.approx(-best.fun, abs=1e-5)
    with pytest.raises(nbkf.NumericalError, match="broke down"):
        nbkf.fit(lambda p: nbkf.Model(p, 1, 1, 1), 0, 1, z, guess=9)


def reverting(p):
    return nbkf.Model(F=p[0], H=1, Q=p[1], R=p[2])


SEARCH = {"guess": [0.5, 1, 1], "bounds": [(-1, 1), (0, None), (0, None)]}


@pytest.mark.parametrize("seed", range(5))
def test_predicting_an_unknown_state_tells_nothing_of_F(seed):
    z = nbkf.simulate(reverting([0.5, 1, 0.5]), 0, 1, 100, rng=seed)[1]
    wanted = nbkf.fit(reverting, 0, inf, z, first="update", **SEARCH).parameters
    late = np.r_[[[np.nan]] * 3, z]
    for series, first in ((z, "predict"), (late, "predict"), (late, "update")):
        result = nbkf.fit(reverting, 0, inf, series, first=first, **SEARCH)
        assert result.parameters == pytest.approx(wanted, abs=2e-3)
    assert wanted[0] > 0.05


def test_an_unknown_state_beside_a_known_one():
    def build(p):
        return nbkf.Model(np.diag([p[0], 0]), [1, 1], [p[1], p[2]], 0)

    z = nbkf.simulate(reverting([0.5, 1, 0.5]), 0, 1, 100, rng=1)[1]
    wanted = nbkf.fit(reverting, 0, inf, z, first="update", **SEARCH).parameters
    result = nbkf.fit(build, [0, 0], [inf, 1], z, **SEARCH)
    assert result.parameters == pytest.approx(wanted, abs=2e-3)


def test_a_second_lag_is_not_driven_to_zero():
    """Given the first two rows, the likelihood of an autoregression is that of least squares."""

    def build(p):
        return nbkf.Model([[p[0], p[1]], [1, 0]], [1, 0], [p[2], 0], 0)

    z = nbkf.simulate(build([0.5, 0.1, 1]), [0, 0], 1, 100, rng=0)[1][:, 0]
    result = nbkf.fit(build, [0, 0], inf, z, first="update", guess=[0.5, 0.3, 1])
    lags, (squares,) = np.linalg.lstsq(np.c_[z[1:-1], z[:-2]], z[2:])[:2]
    assert result.parameters == pytest.approx([*lags, squares / 98], abs=1e-3)


@pytest.mark.parametrize(("given", "named"), [(0, True), (0.9, False)])
def test_correlated_sensors_are_named(given, named, uncompiled):
    def model(correlation):
        return nbkf.Model(1, [[1], [1]], 0.01, [[1, correlation], [correlation, 1]])

    z = nbkf.simulate(model(0.9), 0, 1, 60, rng=0)[1]
    z[::9, 0] = np.nan
    table = str(nbkf.fit(model(given), 0, 1, z, free="Q"))
    assert ("z[0] and z[1] are correlated by" in table) == named


def test_progress(capsys):
    nbkf.fit(nbkf.Model(1, 1, 1, 1), 0, inf, NILE)
    assert not capsys.readouterr().err
    nbkf.fit(nbkf.Model(1, 1, 1, 1), 0, inf, NILE, progress=True)
    assert "log-likelihood" in capsys.readouterr().err


def level(p):
    return nbkf.Model(1, 1, *p)


@pytest.mark.parametrize(
    ("model", "options", "message"),
    [
        (level([1, 1]), {"z": [1, 2, np.nan, 3]}, "too few rows"),
        (level([1, 1]), {"z": []}, "too few rows"),
        (level([1, 1]), {"z": [1, 2, 3, inf, 4]}, "row 3 of z"),
        (level([1, 1]), {"free": "P"}, "free must be"),
        (level([0, 1]), {"free": "Q"}, "nothing is left"),
        (level([1, 1]), {"guess": [1, 1]}, "go with a function"),
        (level, {}, "needs a guess"),
        (level, {"guess": [1, -1], "bounds": [(0, None)] * 2}, r"guess\[1\] is -1.0, outside"),
        (level, {"guess": [1, 1], "bounds": [(0, 2)]}, "a pair"),
        (level, {"guess": [1, -1]}, "R must be"),
        (sum, {"guess": [1, 1]}, "must return a model"),
        (lambda p: nbkf.Model(1, [1] * (1 + (p[0] > 1)), 1, 1), {"guess": 1}, "another kind"),
        (nbkf.NonlinearModel(np.sin, np.sin, lambda x: 1, 1, states=1), {}, "Q is a function"),
    ],
)
def test_bad_input(model, options, message):
    with pytest.raises((ValueError, TypeError), match=message):
        nbkf.fit(model, 0, inf, **{"z": NILE, **options})


def test_without_scipy(monkeypatch):
    monkeypatch.setattr(import_module("nbkf._tools.fit"), "find_spec", lambda name: None)
    with pytest.raises(ImportError, match="'fit' extra"):
        nbkf.fit(level([1, 1]), 0, inf, NILE)

"""Series in which P settles, held to the same series in whole steps."""

import numpy as np
import pytest
from statsmodels.tsa.statespace.sarimax import SARIMAX

import nbkf
from nbkf._core import passes
from nbkf.kernels._host import Settled
from tests.support import Case, assert_close, every_dtype

ROWS = 3000
READINGS = ("x", "P", "innovation", "innovation_cov", "gain", "nis", "loglik")


@pytest.fixture(autouse=True)
def moved(monkeypatch):
    """How many rows only the mean went through, forward and back."""
    counts = {"filter_rows": 0, "smooth_rows": 0}

    def counting(name, original):
        def count(*arguments):
            counts[name] += (rows := original(*arguments))
            return rows

        return count

    for name in counts:
        monkeypatch.setattr(Settled, name, counting(name, getattr(Settled, name)))
    monkeypatch.setattr(passes, "WORTH_SETTLING", 0)
    monkeypatch.setattr(passes, "_FIRST_WINDOW", 0)
    return counts


def long_case(seed=0):
    return Case.random(seed, steps=ROWS, gaps=False)


def in_whole_steps(call):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(passes, "WORTH_SETTLING", np.inf)
        return call()


def assert_same_series(kf, verb, *arguments, condition=100, **options):
    twin = kf.copy()
    expected = in_whole_steps(lambda: getattr(twin, verb)(*arguments, **options))
    found = getattr(kf, verb)(*arguments, **options)
    for name, values in vars(expected).items():
        if values is not None:
            assert_close(getattr(found, name), values, kf.dtype, condition)
    for name in READINGS:
        assert_close(getattr(kf, name), getattr(twin, name), kf.dtype, condition)
    assert repr(kf) == repr(twin)
    return found, expected


@pytest.mark.parametrize("method", ["kf", "joseph", "sqrt", "ud", "svd"])
@every_dtype
def test_both_passes(moved, method, dtype):
    case = long_case()
    assert_same_series(case.filter(method, dtype), "smooth", case.z, case.u)
    assert moved["filter_rows"] > 0.8 * ROWS
    assert moved["smooth_rows"] > 0.6 * ROWS


@pytest.mark.sweep
@pytest.mark.parametrize("method", nbkf.METHODS)
def test_every_method(method):
    case = long_case(1)
    assert_same_series(case.filter(method), "smooth", case.z, case.u)


@pytest.mark.parametrize("verb", ["run", "smooth"])
@pytest.mark.parametrize("keep", ["all", "x", "loglik"])
@pytest.mark.parametrize("first", ["predict", "update"])
def test_gaps_and_refusals_start_whole_steps(moved, verb, keep, first):
    case = long_case()
    case.z[700], case.z[1400, 1], case.z[2100] = np.nan, np.nan, 1e4
    kf = case.filter("kf")
    assert_same_series(kf, verb, case.z, case.u, gate=1e4, keep=keep, first=first)
    assert ROWS / 2 < moved["filter_rows"] < ROWS - 100


def test_what_never_takes_the_shortcut(moved):
    case = long_case()
    case.filter("kf", timed=True).run(case.z, case.u)
    case.filter("kf", counted=True).run(case.z, case.u)
    case.filter("kf").run(case.z, case.u, R=np.ones(ROWS))
    assert not moved["filter_rows"]


def test_a_bad_row_after_settling(moved):
    case = long_case()
    kf = case.filter("kf")
    case.u[2000] = np.nan
    with pytest.raises(ValueError, match="row 2000 of u"):
        kf.run(case.z, case.u)
    assert moved["filter_rows"]
    np.testing.assert_array_equal(kf.x, case.x0)
    case.u[2000], case.z[2500:] = 0, 1.7e308
    with pytest.raises(nbkf.NumericalError) as whole:
        in_whole_steps(lambda: kf.copy().run(case.z, case.u))
    with pytest.raises(nbkf.NumericalError) as settled:
        kf.run(case.z, case.u)
    assert str(settled.value) == str(whole.value)


def test_steps_go_on_from_a_settled_series():
    case = long_case()
    case.F, case.H, case.Q, case.R = np.eye(5) * 0.9, np.eye(3, 5), np.eye(5), np.eye(3)
    case.biases, case.F[3:, 3:], case.H[:2, 3:], case.P0 = 2, np.eye(2), np.eye(2), 1
    kf = case.filter("kf")
    for part in np.split(case.z, 3):
        assert_same_series(kf, "run", part)


@every_dtype
@pytest.mark.parametrize("gain", [1e-1, 1e-2, 1e-3, 1e-5])
def test_a_slow_filter_with_far_to_go(moved, dtype, gain):
    """It starts so near its limit that each step changes P by less than roundoff would."""
    limit = (np.sqrt(gain**4 + 4 * gain**2) - gain**2) / 2
    start = limit * (1 + np.finfo(dtype).eps / gain * 4)
    kf = nbkf.Filter(nbkf.Model(1, 1, gain**2, 1), 0, start, "kf", dtype)
    z = np.random.default_rng(0).normal(size=60_000)
    found, expected = assert_same_series(kf, "run", z, condition=1 / gain)
    np.testing.assert_allclose(found.P, expected.P, rtol=64 * np.finfo(dtype).eps)
    assert (moved["filter_rows"] > 0) == (gain > 1e-5)


@pytest.mark.parametrize("F", [1, -1, 1.001])
def test_a_state_that_nothing_sees_or_damps(moved, F):
    model = nbkf.Model(np.diag([0.5, F]), [1, 0], [1, 1e-17], 1)
    assert_same_series(nbkf.Filter(model, [0, 1], 1, "kf"), "run", np.ones(ROWS))
    assert not moved["filter_rows"]


@pytest.mark.parametrize("method", ["kf", "sqrt"])
@pytest.mark.parametrize("noise", [1, 1e-2])
def test_many_independent_measurements(moved, method, noise):
    case = Case.random(n=3, m=27, controls=0, biases=0, steps=500, gaps=False)
    case.R, case.z[300, 5] = noise * case.R.diagonal(), np.nan
    assert_same_series(case.filter(method), "run", case.z, condition=1e4)
    assert moved["filter_rows"] > 300


def test_another_interval(moved):
    model = nbkf.ContinuousModel([[0, 1], [0, 0]], [1, 0], [0, 1], 1)
    dt = np.repeat([0.5, 0.25, 0, 0.5], [1000, 1000, 300, 700])
    z = np.random.default_rng(0).normal(size=ROWS)
    assert_same_series(nbkf.Filter(model, [0, 0], 1, "kf"), "smooth", z, dt=dt)
    assert ROWS / 2 < moved["filter_rows"] < ROWS - 300


@pytest.mark.sweep
@pytest.mark.parametrize("method", ["kf", "sqrt"])
def test_the_airline_model(moved, method):
    z = np.random.default_rng(0).normal(size=2000).cumsum()
    theirs = SARIMAX(z, order=(0, 1, 1), seasonal_order=(0, 1, 1, 12), loglikelihood_burn=0)
    theirs.update([-0.4, -0.6, 1])
    theirs.ssm.tolerance = 0
    model = nbkf.Model(theirs["transition"], theirs["design"], 1, 0, G=theirs["selection"])
    kf = nbkf.Filter(model, np.zeros(27), theirs.ssm.initialization(model=theirs.ssm)[2], method)
    found, _ = assert_same_series(kf, "run", z, first="update")
    assert found.loglik == pytest.approx(theirs.ssm.loglike(), abs=1e-6)
    assert moved["filter_rows"] > 1200


@pytest.mark.sweep
@pytest.mark.parametrize("P0", [1, np.inf])
def test_a_fit(moved, P0):
    case = Case.random(n=20, m=3, controls=0, biases=0, gaps=False)
    model = nbkf.Model(case.F, case.H, 1, 1)
    z = nbkf.simulate(model, case.x0, 1, 20_000, rng=0)[1]

    def build(p):
        return nbkf.Model(case.F, case.H, np.exp(p[0]), np.exp(p[1]))

    expected = in_whole_steps(lambda: nbkf.fit(build, case.x0, P0, z, guess=[1, 1]))
    assert not moved["filter_rows"]
    found = nbkf.fit(build, case.x0, P0, z, guess=[1, 1])
    assert moved["filter_rows"] > 5 * len(z)
    assert found.loglik == pytest.approx(expected.loglik, abs=1e-5)
    np.testing.assert_allclose(found.model.R, expected.model.R, rtol=1e-3)


def test_a_few_gaps_cost_few_whole_steps(moved):
    case = long_case()
    case.z[[700, 1400, 2100], 0] = np.nan
    assert_same_series(case.filter("kf"), "run", case.z, case.u)
    assert moved["filter_rows"] > 0.9 * ROWS

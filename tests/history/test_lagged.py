"""Fixed-lag smoothing, held to least squares on the series so far."""

import numpy as np
import pytest

import nbkf
from nbkf import kernels
from tests.nonlinear.oracles import driving, tumbling, turning
from tests.oracles import least_squares
from tests.sensors.test_linear import split
from tests.support import Case, assert_close, every_method, state_of


def assert_lags(kf, smoothed, lags=4, condition=100):
    before = state_of(kf)
    for lag in range(lags):
        x, P = kf.lagged(lag)
        assert_close(x, smoothed.x[-1 - lag], condition=condition)
        assert_close(P, smoothed.P[-1 - lag], condition=condition)
    assert state_of(kf) == before


@every_method
def test_every_method(uncompiled, method):
    case = Case.random()
    kf, own = case.filter(method, history=3), case.varying()
    kf.run(case.z, case.u, **own)
    assert_lags(kf, least_squares(case.x0, case.P0, case.rows(**own)))


@pytest.mark.parametrize("method", [name for name in nbkf.METHODS if name != "paige-saunders"])
def test_singular_noise(uncompiled, method):
    case = Case.random()
    case.Q = np.diag([1.0, 0, 0, 0, 0])
    kf = case.filter(method, history=9)
    smoothed = kf.smooth(case.z, case.u)
    assert_lags(kf, smoothed, 10, 1e4)
    assert_close(smoothed.x, case.filter("kf").smooth(case.z, case.u).x, condition=1e5)


@pytest.mark.parametrize("method", ["kf", "sqrt", "ud", "svd"])
def test_a_singular_predicted_covariance(uncompiled, method):
    case = Case.random()
    case.Q, case.P0 = np.diag([1.0, 0, 0, 0, 0]), np.diag([1.0, 1, 0, 0, 0])
    model, z = split(case)
    kf = nbkf.Filter(model, case.x0, case.P0, method, history=9)
    kf.run(z, case.u)
    assert_lags(kf, case.filter().smooth(case.z, case.u), 10, 1e5)


@pytest.mark.parametrize("method", ["kf", "sqrt", "unscented"])
@pytest.mark.parametrize("make", [turning, driving, tumbling])
def test_nonlinear(uncompiled, make, method):
    problem = make()
    kf = problem.filter(method, history=5)
    kf.run(problem.z, **problem.inputs)
    assert_lags(kf, problem.filter(method).smooth(problem.z, **problem.inputs), 6)


def test_compiled_and_bad_lags():
    case, x, P = Case.random(), np.empty(5), np.empty((5, 5))
    kf = case.filter("kf", history=3)
    for z, u in zip(case.z, case.u, strict=True):
        kf.step(z, u)
    assert_lags(kf, least_squares(case.x0, case.P0, case.rows()))
    for lag, message in [(4, "at most 3,"), (-1, "lag"), (1.5, "lag")]:
        with pytest.raises((ValueError, TypeError), match=message):
            kf.lagged(lag)
        assert kernels.get_lagged(kf.workspace, lag, x, P) == kernels.BAD_INPUT
    with pytest.raises(ValueError, match="without history"):
        case.filter("kf").lagged(1)

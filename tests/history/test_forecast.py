"""Forecasts, held to the textbook filter and to the model's own functions."""

import numpy as np
import pytest

import nbkf
from tests.c.test_sensors import gimbal
from tests.nonlinear.oracles import driving
from tests.oracles import textbook
from tests.sensors.test_linear import split
from tests.support import Case, assert_close, every_method, state_of

pytestmark = pytest.mark.usefixtures("uncompiled")


@every_method
def test_every_method(method):
    case = Case.random()
    case.z[...], kf = np.nan, case.filter(method)
    before, expected = state_of(kf), textbook(case.x0, case.P0, case.rows())
    ahead = kf.forecast(10, case.u)
    assert state_of(kf) == before
    assert_close(ahead.x, expected.x)
    assert_close(ahead.P, expected.P)
    assert_close(ahead.z, ahead.x @ case.H.T)
    assert_close(ahead.innovation_cov, case.H @ ahead.P @ case.H.T + case.R)


def test_several_sensors_and_one_control_for_all_steps():
    case = Case.random()
    ahead = nbkf.Filter(split(case)[0], case.x0, case.P0).forecast(3, case.u[0])
    whole = case.filter(max_measurements=4).forecast(3, case.u[[0, 0, 0]])
    assert_close(ahead.z["two"], whole.z[:, 1:])
    assert_close(ahead.innovation_cov["one"], whole.innovation_cov[:, :1, :1])


@pytest.mark.parametrize("method", ["kf", "unscented"])
def test_a_nonlinear_forecast_is_what_an_update_expects(method):
    kf = driving().filter(method)
    ahead = kf.forecast(2, [1, 0.2], [0.1, 0.3], given=[2, 3])
    kf.predict([1, 0.2], dt=0.1)
    kf.step(ahead.z[1], [1, 0.2], 0.3, given=[2, 3])
    assert_close(kf.innovation, [0, 0])
    assert_close(kf.innovation_cov, ahead.innovation_cov[1])


def test_quaternions_and_a_sensor_that_was_given_nothing():
    ahead = nbkf.Filter(*gimbal()).forecast(2, [0.1, 0.2, 0.3], 0.5)
    assert_close(ahead.z["camera"], ahead.x[:, [4, 0, 1, 2, 3]])
    assert ahead.innovation_cov["camera"].shape == (2, 4, 4)
    assert np.isnan(ahead.z["down"]).all()


def test_bad_input():
    kf = driving().filter()
    assert kf.forecast(0, [1, 0], 0.1).x.shape == (0, 3)
    for name, arguments in [("steps", (-1,)), ("dt", (2, [1, 0])), ("u", (2, [1, 2, 3], 0.1))]:
        with pytest.raises(ValueError, match=name):
            kf.forecast(*arguments)

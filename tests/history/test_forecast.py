"""Forecasts, held to the textbook filter and to the model's own functions."""

import numpy as np
import pytest

import nbkf
from nbkf.kernels._host import Workspace, machine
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


def test_a_forecast_after_a_series_with_its_own_matrices():
    X = np.c_[np.ones(9), np.cos(np.arange(9))]
    kf = nbkf.Filter(nbkf.Model(np.eye(2), X[0], 0, 0.01), [0, 0], 100)
    kf.run(X @ [2, 5], H=X[:, None])
    with pytest.warns(UserWarning, match="had their own H, but the forecast has the model's"):
        kf.forecast(2)
    assert_close(kf.forecast(1).z, [[X[0] @ kf.x]])


def test_a_forecast_without_its_controls():
    kf = nbkf.Filter(nbkf.Model(0.5, 1, 1, 1, B=1), 8, 1)
    with pytest.warns(UserWarning, match="takes it as 0"):
        assert_close(kf.forecast(2).x, [[4], [2]])


def test_a_forecast_that_cannot_fit(monkeypatch):
    monkeypatch.setattr(machine, "memory_size", lambda: 2**28)
    with pytest.raises(MemoryError, match="take fewer steps"):
        Case.random().filter().forecast(10**6, [0, 0])


def test_a_history_is_copied_no_more_for_more_steps(monkeypatch):
    kf, made, make = driving().filter(history=50), [], Workspace.__init__
    monkeypatch.setattr(Workspace, "__init__", lambda *a, **k: made.append(1) or make(*a, **k))
    counts = []
    for steps in (1, 2, 12):
        made.clear()
        kf.forecast(steps, [1, 0.2], 0.1, given=[2, 3])
        counts.append(len(made))
    assert 0 < counts[1] == counts[2]

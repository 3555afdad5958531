"""A dictionary of one sensor runs the code of a lone one, and keeps its name."""

import numpy as np
import pytest

import nbkf
from nbkf import Sensor, kernels
from tests.c.driver import Exported

F, Z = np.array([[1, 0.5], [0, 1]]), np.array([1, 2, np.nan, 3])
SENSOR = Sensor([1, 0], 0.5)


def named(**options):
    return nbkf.Filter(nbkf.Model(F, {"gnss": SENSOR}, 0.1), [0, 1], 1, "kf", **options)


def test_it_has_the_workspace_of_a_lone_sensor(uncompiled):
    lone = nbkf.Filter(nbkf.Model(F, SENSOR, 0.1), [0, 1], 1, "kf")
    assert named().workspace._numba_type_ == lone.workspace._numba_type_
    found, expected = named().smooth({"gnss": Z}), lone.smooth(Z)
    assert (found.x == expected.x).all()
    np.testing.assert_equal(found.nis, {"gnss": expected.nis})
    assert [*named().forecast(2).z] == ["gnss"]
    assert [*named().model.sensors] == ["gnss"]


def test_errors_and_meters_have_its_name(uncompiled):
    with pytest.raises(ValueError, match="sensor 'gnss': z must"):
        named().update([1, 2])
    with pytest.raises(ValueError, match="sensor must be one of 'gnss'"):
        named().update(1, sensor="radar")
    kf = named(timed=True)
    kf.step(1)
    assert kf.timing.sensors["gnss"].count == 1


def test_its_export_has_the_present_model_and_estimate(uncompiled, tmp_path):
    kf = named(history=2)
    kf.step(1)
    assert kernels.set_F(kf.workspace, F / 2) == kernels.set_R(kf.workspace, 3.0) == kernels.OK
    c = Exported(kf, tmp_path)
    assert c.predict(None) == c.update_gnss(np.array([2.0]), None) == kernels.OK
    kf.step(2)
    np.testing.assert_allclose(c.state(), kf.x, rtol=1e-12)


def test_a_forecast_takes_given_by_name(uncompiled):
    ranges = Sensor(lambda x, given: x[0] - given[0], 1, given=1)
    for sensors in ({"a": ranges}, {"a": ranges, "b": Sensor(lambda x: x[1], 1)}):
        kf = nbkf.Filter(nbkf.NonlinearModel(lambda x: F @ x, sensors, 1, states=2), [0, 2], 1)
        np.testing.assert_allclose(kf.forecast(2, given={"a": [5]}).z["a"], [[-4], [-3]])

"""Iterated updates from far off, where plain Gauss-Newton steps run away."""

import numpy as np
import pytest
from scipy.optimize import minimize_scalar

import nbkf
from nbkf.kernels import OK
from nbkf.quaternion import from_rotation_vector, multiply
from tests.c.driver import Exported
from tests.sensors.test_nonlinear import EXTENDED
from tests.support import assert_close

pytestmark = pytest.mark.usefixtures("uncompiled")


def still(h, R, iterations=20):
    return nbkf.NonlinearModel(lambda x: x, nbkf.Sensor(h, R, iterations=iterations), 1, states=1)


def cost(h, R, x0, z):
    return lambda x: (x - x0) ** 2 + (z - h(x)) ** 2 / R


def most_probable(h, R, x0, z, bounds):
    options = {"method": "bounded", "options": {"xatol": 1e-12}}
    return minimize_scalar(cost(h, R, x0, z), bounds=bounds, **options).x


@pytest.mark.parametrize("method", EXTENDED)
@pytest.mark.parametrize("x0", [1.5, -4])
def test_a_bearing(method, x0):
    kf = nbkf.Filter(still(np.arctan, 1e-4), x0, 1, method)
    kf.update(0.0)
    np.testing.assert_allclose(kf.x, most_probable(np.arctan, 1e-4, x0, 0, (-5, 5)), atol=1e-8)
    np.testing.assert_allclose(kf.P, 1 / (1 + 1e4 / (1 + kf.x[0] ** 2) ** 2), rtol=1e-6)


def test_no_round_raises_the_cost():
    costs = []
    for iterations in range(2, 8):
        kf = nbkf.Filter(still(np.arctan, 1e-4, iterations), 3, 1, "kf")
        kf.update(0.0)
        costs.append(cost(np.arctan, 1e-4, 3, 0)(kf.x[0]))
    assert (np.diff([cost(np.arctan, 1e-4, 3, 0)(3), *costs]) <= 1e-9).all()


def test_a_step_to_where_h_has_no_value_is_shortened():
    kf = nbkf.Filter(still(np.log, 1e-4), 1, 1)
    kf.update(-3.0)
    np.testing.assert_allclose(kf.x, most_probable(np.log, 1e-4, 1, -3, (1e-3, 1)), atol=1e-7)


def test_an_unknown_start_and_an_exact_sensor():
    for P0, R in ((np.inf, 1e-4), (np.inf, 0), (1, 0)):
        kf = nbkf.Filter(still(np.arctan, R), 1.5, P0)
        kf.update(0.1)
        assert_close(kf.x, [np.tan(0.1)], condition=1e4)


def camera(method="sqrt"):
    R = np.radians([0.1, 0.1, 5]) ** 2
    sensor = nbkf.Sensor(lambda q: q, R, quaternions=[0], iterations=5)
    model = nbkf.NonlinearModel(lambda q: q, sensor, 1, states=4, quaternions=[0])
    return nbkf.Filter(model, [1, 0, 0, 0], 0.2**2, method), R


def test_an_iterated_attitude_is_consistent():
    (kf, R), rng, squares = camera("kf"), np.random.default_rng(0), []
    for _ in range(100):
        kf.reset()
        truth = from_rotation_vector(rng.normal(0, 0.2, 3))
        kf.update(multiply(truth, from_rotation_vector(rng.normal(0, np.sqrt(R)))))
        error = kf.model.difference(truth, kf.x)
        squares.append(error @ np.linalg.solve(kf.P, error))
    assert 2.3 < np.mean(squares) < 3.8


@pytest.mark.sweep_beyond(2)
@pytest.mark.parametrize("name", ["ud", "kf"])
def test_in_c(lean, name, tmp_path):
    cases = [
        (nbkf.Filter(still(np.log, 1e-4), 1, 1, name), [-3.0]),
        (camera(name)[0], from_rotation_vector([0.3, -0.2, 0.25])),
    ]
    for k, (kf, z) in enumerate(cases):
        c = Exported(kf, tmp_path / str(k), lean=lean)
        kf.update(z)
        assert c.update(z) == OK
        assert_close(c.state(), kf.x, condition=1e4)
        assert_close(c.covariance(), kf.P)

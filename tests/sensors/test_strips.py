"""A larger nonlinear model's own code, and the algebra and the jumps that shorten it."""

import numpy as np
import pytest

import nbkf
from examples import navigator
from nbkf.kernels._run import spec as specs
from nbkf.kernels._trace import code
from nbkf.kernels._trace.graph import Graph, count, needed
from nbkf.kernels._trace.identities import simplified
from nbkf.quaternion import conjugate, from_rotation_vector, multiply, rotate
from tests.support import assert_close

X0 = np.r_[1, 2, 3, 15, 1, 0, from_rotation_vector([0.1, -0.2, 2]), np.full(6, 0.01)]


def lone():
    sensor = nbkf.Sensor(navigator.wheels, [0.04, 0.04, 0.09])
    parameters = navigator.model.parameters
    return nbkf.NonlinearModel(navigator.f, sensor, parameters=parameters, **navigator.DYNAMICS)


def assert_follows_the_general_kernels(model, method, dtype="float64"):
    """Small and large turns take either side of each jump."""
    ours, general = (
        nbkf.Filter(model, X0, navigator.P0, method, dtype, sparse=way) for way in (None, False)
    )
    rng, tolerance = np.random.default_rng(0), 3000 * np.finfo(dtype).eps
    sensor = {"sensor": "wheels"} if model.sensors else {}
    assert ours.workspace._code.whole_steps
    for k in range(24):
        u = np.r_[rng.normal(size=3) * 10.0 ** (k % 3 - 1), 0, 0, -9.8]
        z = navigator.wheels(general.x, **model.parameters) + rng.normal(size=3) / (1 + k % 2 * 99)
        z[1] = np.nan if k == 7 else z[1]
        for kf in ours, general:
            kf.step(z, u, 0.01 * (k != 5), **sensor)
            kf.predict(u, dt=0.01)
            assert not kf.update(z + 100, gate=9, **sensor) if k == 9 else kf.update(z, **sensor)
        for name in ("x", "P", "innovation", "innovation_cov", "gain", "loglik"):
            found, wanted = getattr(ours, name), getattr(general, name)
            np.testing.assert_allclose(found, wanted, 0, 30 * tolerance * np.nanmax(np.abs(wanted)))
    assert ours.sparse
    assert (ours.P == ours.P.T).all()
    before = ours.x, ours.P
    with pytest.raises(nbkf.NumericalError):
        ours.predict(np.full(6, np.finfo(dtype).max / 2), dt=10)
    assert all(map(np.array_equal, before, (ours.x, ours.P)))


@pytest.mark.sweep
def test_several_sensors():
    assert_follows_the_general_kernels(navigator.model, "kf")


@pytest.mark.sweep
def test_a_lone_sensor_in_float32():
    assert_follows_the_general_kernels(lone(), "kf", "float32")


@pytest.mark.sweep
def test_updates_that_are_too_long():
    assert_follows_the_general_kernels(navigator.model, "joseph")


@pytest.mark.sweep
@pytest.mark.parametrize("size", [16, 64])
def test_other_widths_of_vector(size, monkeypatch):
    nbkf.Filter(navigator.model, X0, navigator.P0, "kf", sparse=False)
    monkeypatch.setattr(specs, "register_file", lambda: (size, 32))
    monkeypatch.setattr(code, "_FOUND", {})
    monkeypatch.setattr(code.cost, "pays_in_strips", lambda *_: True)
    monkeypatch.setattr(code.native, "cached", lambda make, *arguments: make(*arguments))
    assert_follows_the_general_kernels(navigator.model, "kf")


def test_algebra_finds_zeros_and_ones_but_takes_no_quotient_for_a_product():
    graph = Graph()
    a, b, *q = (graph.input(k, 0.5) for k in range(6))
    quotient, length = a * a * b / a, sum(part * part for part in q)
    slopes = [(a + b) * (a - b) - a * a + b * b, length, a * b, (a + b) * b - b * b]
    zero, one, product, again = simplified(slopes, [quotient], [q])
    assert zero.is_constant(0)
    assert one.is_constant(1)
    assert again is product
    assert count(needed([product])) == {"fmul": 1}


@pytest.mark.parametrize("frame", ["body", "world"])
@pytest.mark.parametrize("angle", [0, 1e-3, 2])
def test_jacobians_of_quaternions_against_differences(uncompiled, frame, angle):
    def f(x, u):
        turned = multiply(x[:4], from_rotation_vector(u - x[4:]))
        return [*turned, *rotate(conjugate(turned), rotate(x[:4], x[4:]) * x[4])]

    options = {"states": 7, "controls": 3, "quaternions": [0], "attitude_error": frame}
    model, x0 = nbkf.NonlinearModel(f, lambda x: x[4], 0, 1, **options), np.r_[X0[6:10], 1, 2, 3]
    u, P0 = x0[4:] + angle, np.eye(6) + 0.1

    def image(error):
        turn = from_rotation_vector(error[:3])
        q = multiply(turn, x0[:4]) if frame == "world" else multiply(x0[:4], turn)
        return model.difference(f(np.r_[q, x0[4:] + error[3:]], u), f(x0, u))

    F = np.transpose([(image(d) - image(-d)) / 2e-5 for d in 1e-5 * np.eye(6)])
    kf = nbkf.Filter(model, x0, P0, "kf")
    kf.predict(u)
    np.testing.assert_allclose(kf.P, F @ P0 @ F.T, atol=1e-7)
    assert_close(kf.x, f(x0, u))

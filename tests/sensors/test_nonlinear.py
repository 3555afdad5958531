"""Iterations, measured quaternions, noisy controls, parameters, tables and the world's frame."""

import pickle

import numpy as np
import pytest
from scipy.optimize import least_squares
from scipy.spatial.transform import Rotation

import nbkf
from examples import navigator
from nbkf import NonlinearModel, Sensor, kernels
from nbkf.quaternion import conjugate, from_rotation_vector, multiply, rotate
from tests.support import assert_close, state_of

EXTENDED = ["kf", "joseph", "sqrt", "ud", "svd", "svd-sr", "v-lambda", "paige-saunders"]
frames = pytest.mark.parametrize("frame", ["body", "world"])


def rotation(q):
    return Rotation.from_quat(q, scalar_first=True)


def turned(q, v, frame):
    turn = Rotation.from_rotvec(v)
    return turn * rotation(q) if frame == "world" else rotation(q) * turn


def assert_optimum(method, frame):
    q0, P0 = from_rotation_vector([0.3, -1, 0.5]), np.array([0.5, 0.1, 0.02])
    R, true = np.array([0.01, 0.2, 0.05, 0.01]), turned(q0, [0.7, -0.3, 0.1], frame)
    z = np.r_[-true.as_quat(scalar_first=True), true.apply([1, 0, 0])[2] + 0.1]

    def h(x):
        return [*x, rotate(x, [1, 0, 0])[2]]

    def residuals(v):
        attitude = turned(q0, v, frame)
        gap = (attitude.inv() * rotation(z[:4])).as_rotvec()
        return np.r_[v, gap, z[4] - attitude.apply([1, 0, 0])[2]] / np.sqrt(np.r_[P0, R])

    filters = []
    for iterations in (1, 25):
        sensor = Sensor(h, R, quaternions=[0], iterations=iterations)
        options = {"states": 4, "quaternions": [0], "attitude_error": frame}
        model = NonlinearModel(lambda x: x, sensor, 1, **options)
        filters.append(kf := nbkf.Filter(model, q0, P0, method))
        kf.update(z)
    best = least_squares(residuals, np.zeros(3), "3-point", xtol=1e-15, ftol=1e-15, gtol=1e-15)
    np.testing.assert_allclose(model.difference(kf.x, q0), best.x, atol=1e-7)
    # P is that of a further turn from the optimum.
    optimum = turned(q0, best.x, frame).as_quat(scalar_first=True)

    def turn_from_prior(w):
        found, start = turned(optimum, w, frame), rotation(q0).inv()
        return (found * start if frame == "world" else start * found).as_rotvec()

    slopes = [turn_from_prior(w) - turn_from_prior(-w) for w in 1e-5 * np.eye(3)]
    J = best.jac @ np.transpose(slopes) / 2e-5
    np.testing.assert_allclose(kf.P, np.linalg.inv(J.T @ J), atol=1e-8)
    assert abs(model.difference(filters[0].x, q0) - best.x).max() > 1e-3
    for name in ("innovation", "innovation_cov", "nis", "loglik"):
        assert_close(getattr(kf, name), getattr(filters[0], name))


@pytest.mark.parametrize("method", EXTENDED)
@frames
def test_an_iterated_update_reaches_the_optimum(uncompiled, method, frame):
    assert_optimum(method, frame)


@pytest.mark.sweep
def test_the_same_when_compiled():
    assert_optimum("sqrt", "world")


@pytest.mark.parametrize("method", ["sqrt", "unscented"])
def test_a_measured_quaternion(uncompiled, method):
    sensor = Sensor(lambda x: x, 1e-4, quaternions=[0])
    model = NonlinearModel(lambda x: x, sensor, 1e-4, states=4, quaternions=[0])
    x0 = from_rotation_vector([3, 0, 0.5])
    states, z = nbkf.simulate(model, x0, 1e-4, 100, rng=0)
    kf, z[5, 2] = nbkf.Filter(model, x0, 1e-4, method), np.nan
    found, flipped = kf.copy().run(z), kf.copy().run(-z)
    assert_close(found.x, flipped.x)
    assert np.isnan(found.innovation[5]).all()
    assert 2.3 < np.nanmean(found.nis) < 3.7
    assert abs(model.difference(states, found.x)).max() < 0.04
    for wrong in (np.zeros(4), 2 * x0):
        with pytest.raises(ValueError, match=r"^z must have a unit quaternion"):
            kf.update(wrong)
        with pytest.raises(ValueError, match="row 1 of z must have a unit quaternion"):
            kf.run([x0, wrong])
    bank = nbkf.Bank(model, x0, 1e-4, 2, method)
    kf.update(z[0], R=[1, 2, 3])
    assert_close(bank.distances(z[:1], R=[1, 2, 3]), np.full((2, 1), kf.nis))
    assert_close(bank.run([z[:8], -z[:8]]).x[1], found.x[:8])


def test_sigma_points_take_no_iterations():
    model = NonlinearModel(lambda x: x, {"a": Sensor(np.sin, 1, iterations=2)}, 1, states=1)
    with pytest.raises(ValueError, match="sensor 'a': iterations need an extended filter"):
        nbkf.Filter(model, 0, 1, "unscented")


@pytest.mark.parametrize("method", [*EXTENDED, "unscented"])
@pytest.mark.parametrize("varying", [False, True])
def test_noisy_controls_are_a_linear_models_noise(uncompiled, method, varying):
    rng = np.random.default_rng(0)
    F, B, H, C = np.eye(3) + 0.1 * np.eye(3, k=1), rng.normal(size=(3, 2)), np.eye(1, 3), [2, 3]
    z, u, noise = rng.normal(size=8), rng.normal(size=(8, 2)), (lambda x: C) if varying else C
    options = {"states": 3, "controls": 2, "control_noise": noise}
    model = NonlinearModel(lambda x, u: F @ x + B @ u, lambda x: x[0], 0.1, 1, **options)
    linear = nbkf.Model(F, H, 0.1 * np.eye(3) + B * C @ B.T, 1, B)
    kf = nbkf.Filter(model, np.zeros(3), 1, method)
    found, expected = kf.smooth(z, u), nbkf.Filter(linear, np.zeros(3), 1).smooth(z, u)
    for name in ("x", "P", "loglik"):
        assert_close(getattr(found, name), getattr(expected, name))
    for call in (kf.predict, lambda: kf.step(1), lambda: kf.run(z)):
        with pytest.raises(ValueError, match="u must be given"):
            call()


@pytest.mark.parametrize("storage", ["together", "apart"])
def test_a_bank_with_noisy_controls(uncompiled, storage):
    model = NonlinearModel(
        lambda x, u: x + 2 * u, lambda x: x, 1, 6, states=1, controls=1, control_noise=1
    )
    bank = nbkf.Bank(model, 0, 1, 2, _storage=storage)
    bank.predict([1, 2])
    bank.update([4, 8])
    assert_close(bank.x.ravel(), [3, 6])
    with pytest.raises(ValueError, match="u must be given"):
        bank.step([1, 2])


def scaled(**parameters):
    def f(x, decay):
        return decay * x

    def h(x, gains, decay):
        return gains @ x + decay

    return NonlinearModel(f, h, 1, 1, states=2, parameters=parameters)


def test_parameters(uncompiled):
    first, second = scaled(decay=1, gains=np.eye(2)), scaled(decay=0.5, gains=[[1, 2], [3, 4]])
    kf, z = nbkf.Filter(first, [0, 0], 1), np.arange(8.0).reshape(4, 2)
    assert first._functions == second._functions
    expected = nbkf.Filter(second, [0, 0], 1).run(z).x
    assert kernels.set_parameters(kf.workspace, [0.5, 1, 2, 3, 4]) == kernels.OK
    assert_close(kf.run(z).x, expected)
    kf.reset()
    for wrong in ({"decay": 2, "gains": 1}, {"decay": np.nan}, {"gain": 1}):
        with pytest.raises((ValueError, TypeError), match=r"gains|decay"):
            kf.set_parameters(**wrong)
    assert kernels.set_parameters(kf.workspace, [2, 1, 2, 3, np.inf]) == kernels.BAD_INPUT
    assert kf.parameters["decay"] == 1
    kf.set_parameters(**second.parameters)
    assert_close(pickle.loads(pickle.dumps(kf)).run(z).x, expected)
    bank = nbkf.Bank([first, second, first], [0, 0], 1, 3)
    bank.set_parameters(members=[2], decay=[0.5], gains=second.parameters["gains"])
    assert_close(bank.run([z] * 3).x[1:], [expected] * 2)
    bank.reset()
    assert_close(*bank.run([z] * 3).x[::2])
    with pytest.raises(ValueError, match="'lever', but no function"):
        scaled(decay=1, gains=np.eye(2), lever=1)


def value_and_slope(h, x, dtype="float64"):
    """As a filter finds them."""
    model = NonlinearModel(lambda x: x, h, 1, 1, states=np.shape(x)[-1])
    for point in x:
        kf = nbkf.Filter(model, point, 1, "kf", dtype)
        kf.update(np.zeros(model._sensed.length))
        yield -kf.innovation, (kf.gain @ kf.innovation_cov).T


@pytest.mark.parametrize("knots", [1, 2, 3, 5, 1000])
@pytest.mark.parametrize("options", [{}, {"left": -5, "right": 7}, {"period": 3000}])
def test_tables(uncompiled, knots, options):
    rng = np.random.default_rng(knots)
    xp, fp = rng.uniform(1, 2, knots).cumsum(), rng.normal(size=knots)
    points = np.r_[xp[:3], xp[-1], xp[0] - 1, xp[-1] + 1, rng.uniform(xp[0], xp[-1], 5)]
    found = value_and_slope(lambda x: np.interp(x, xp, fp, **options), points[:, None])
    for x, (value, slope) in zip(points, found, strict=True):
        step = -1e-4 if x == xp[-1] and "period" not in options else 1e-4
        here, there = np.interp([x, x + step], xp, fp, **options)
        np.testing.assert_allclose(value, here, atol=1e-10)
        np.testing.assert_allclose(slope, (there - here) / step * (knots > 1), atol=1e-6)


def test_a_table_costs_the_logarithm_of_its_length():
    def steps(count):
        xp = np.arange(count)
        model = NonlinearModel(lambda x: x, lambda x: np.interp(x, xp, xp**2), 1, 1, states=1)
        return len(model._tapes["h"].steps)

    assert steps(2**16 + 1) - steps(2**8 + 1) == 2 * (steps(2**8 + 1) - steps(2**4 + 1))


@pytest.mark.sweep
@pytest.mark.parametrize("dtype", ["float64", "float32"])
def test_a_table_in_fused_code_and_in_lanes(dtype):
    xp = np.linspace(0, 1, 12)
    model = NonlinearModel(lambda x: x, lambda x: np.interp(x, xp, xp**3), 1e-3, 1e-2, states=1)
    x0, z = np.linspace(0.05, 0.95, 9), np.random.default_rng(0).uniform(0.2, 0.6, (9, 5))
    found = nbkf.Bank(model, x0, 0.01, 9, "kf", dtype, _storage="together").run(z).x
    for k in range(9):
        assert_close(found[k], nbkf.Filter(model, x0[k], 0.01, "kf", dtype).run(z[k]).x, dtype)
    value, _ = next(value_and_slope(lambda x: np.interp(x, xp, xp**3), [[0.5]], dtype))
    assert_close(value, [np.interp(0.5, xp, xp**3)], dtype)


@pytest.mark.parametrize("n", [1, 2, 3, 4])
def test_solve_and_inv(uncompiled, n):
    def h(x):
        A = np.eye(n)[::-1] * (2 + x[0]) + np.tri(n, k=-1) * x[1]
        return np.r_[np.linalg.solve(A, np.arange(n) + x[1]), np.linalg.inv(A)[0]]

    points = np.array([[0.0, 0], [1, 7]])
    for x, (value, slope) in zip(points, value_and_slope(h, points), strict=True):
        assert_close(value, h(x))
        differences = [(h(x + d) - h(x - d)) / 2e-6 for d in 1e-6 * np.eye(2)]
        np.testing.assert_allclose(slope, np.transpose(differences), atol=1e-6)


def test_what_cannot_be_traced():
    for message, h in {
        "constant knots": lambda x: np.interp(0.5, x[:2], [0, 1]),
        "must ascend": lambda x: np.interp(x[0], [1, 0], [0, 1]),
        "up to 4 rows": lambda x: np.linalg.inv(np.diag(x))[0],
    }.items():
        with pytest.raises(ValueError, match=message):
            NonlinearModel(lambda x: x, h, 1, 1, states=5)


def test_given_belongs_to_its_sensor(uncompiled):
    sensors = {
        "range": Sensor(lambda x, given: np.hypot(*(x - given)), 0.1, given=2),
        "east": Sensor(lambda x: x[0], lambda x, given: given**2, given=1),
    }
    model = NonlinearModel(lambda x: x, sensors, 0.1, states=2)
    given = {"range": np.arange(8.0).reshape(4, 2), "east": [1, 2, 3, 4]}
    z = nbkf.simulate(model, [9, 9], 1, 4, rng=0, given=given)[1]
    kf = nbkf.Filter(model, [9, 9], 1)
    found, only = kf.copy().run(z, given=given), kf.copy().run({"east": z["east"]}, given=given)
    assert np.isnan(only.nis["range"]).all()
    for k in range(4):
        kf.predict()
        for name in sensors:
            kf.update(z[name][k], given=given[name][k], sensor=name)
    assert_close(kf.x, found.x[-1])
    before = state_of(kf)
    with pytest.raises(ValueError, match="sensor 'east': given must be passed"):
        kf.step(1.0, sensor="east")
    assert state_of(kf) == before


def normalised_squares(model, states, found, places=slice(None)):
    errors, P = model.difference(states[-1], found.x[-1])[places], found.P[-1][places, places]
    return errors @ np.linalg.solve(P, errors) / len(errors)


@pytest.mark.sweep
def test_a_resting_sensor_learns_nothing_of_its_yaw():
    def f(x, u, dt):
        return np.r_[multiply(x[:4], from_rotation_vector(dt * (u - x[4:]))), x[4:]]

    def gravity(x):
        return rotate(conjugate(x[:4]), [0, 0, 9.8])

    options = {"states": 7, "controls": 3, "quaternions": [0], "attitude_error": "world"}
    model = NonlinearModel(f, gravity, 0, 0.05**2, control_noise=0.002**2, **options)
    P0, x0 = np.repeat([0.05, 0.005], 3) ** 2, np.r_[1, np.zeros(6)]
    rng, kf, squares = np.random.default_rng(0), nbkf.Filter(model, x0, P0), []
    for _ in range(60):
        error = rng.normal(size=6) * np.sqrt(P0)
        true = np.r_[from_rotation_vector(error[:3]), error[3:]]
        u, z = (
            true[4:] + 0.002 * rng.normal(size=(2000, 3)),
            rng.normal(gravity(true), 0.05, (2000, 3)),
        )
        kf.reset()
        kf.run(z, u, dt=0.01, keep="loglik")
        squares.append(model.difference(true, kf.x) ** 2 / kf.P.diagonal())
    assert (np.abs(np.log(np.mean(squares, axis=0))) < 0.7).all()


@pytest.mark.sweep
def test_the_navigator_is_consistent_and_float32_follows():
    model, (_, u, silent, poses) = navigator.model, navigator.simulated(1500)
    x0, P0, squares = navigator.start(poses), navigator.P0 / 100, []
    every_state, every_z = nbkf.simulate(model, x0, P0, len(u), 40, 0, u=u, dt=0.01)
    for run, states in enumerate(every_state):
        z = {name: every_z[name][run] + 0 * silent[name] for name in silent}
        found = nbkf.Filter(model, x0, P0).run(z, u, dt=0.01)
        squares.append(normalised_squares(model, states, found))
    assert 0.8 < np.mean(squares) < 1.3
    single = nbkf.Filter(model, x0, P0, "ud", "float32").run(z, u, dt=0.01)
    deviations = np.sqrt(found.P.diagonal(0, 1, 2))
    assert abs(model.difference(single.x, found.x) / deviations).max() < 0.05

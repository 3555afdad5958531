"""Wide states: a float32 filter that is right far from the origin."""

import pickle
from dataclasses import replace
from functools import cache

import numba
import numpy as np
import pytest

import nbkf
from bench.firmware_on_m4 import cell
from nbkf import kernels
from nbkf.kernels._jit import entry
from tests.oracles import least_squares, textbook
from tests.support import Case, assert_close, state_of

FAR = np.array([5.6e6 + 0.123, 4e5 + 0.456, 1, 2])  # where float32's numbers are 0.5 m apart
BEACONS = FAR[:2] + np.array([[100.25, -30.1], [-20.7, 80.3]])
WIDE = {"dtype": "float32", "wide": [0, 1]}
METHODS = [name for name in nbkf.METHODS if not name.startswith(("structured", "two-stage"))]


@cache
def survey():
    """A position on a grid, which is measured in a turned frame that float32 cannot hold."""
    rng, F = np.random.default_rng(0), np.eye(4) + 0.1 * np.eye(4, k=2)
    H, B = np.array([[0.6, 0.8, 0, 0], [-0.8, 0.6, 0, 0]]), np.array([[0], [0], [0.1], [0]])
    noises, u = (np.diag([1e-4, 1e-4, 1e-2, 1e-2]), 0.01 * np.eye(2)), rng.normal(size=(12, 1))
    case = Case(F, H, *noises, B, None, 0, FAR, np.eye(4), None, u, rng)
    z = nbkf.simulate(case.model(), FAR, 1, len(u), rng=0, u=u)[1]
    z[5, 0] = np.nan
    return replace(case, z=z)


def ranging(beacons=BEACONS):
    """One beacon is written into the model, and the other is given."""

    def h(x, given):
        return [np.hypot(*(x[:2] - beacons[0])), np.hypot(*(x[:2] - given))]

    def f(x, dt):
        return [*(x[:2] + dt * x[2:]), *x[2:]]

    return nbkf.NonlinearModel(f, h, [1e-4, 1e-4, 1e-2, 1e-2], 0.01, states=4, given=2)


def assert_as_near(x, expected):
    """As accurate as float32 is within a few metres of the origin."""
    assert x.dtype == np.float64
    assert_close(x - FAR, expected - FAR, "float32")


@pytest.mark.parametrize("name", METHODS)
def test_a_linear_model_against_the_textbook(uncompiled, name):
    case = survey()
    filtered, smoothed = (oracle(FAR, case.P0, case.rows()) for oracle in (textbook, least_squares))
    for verb, expected in (("run", filtered), ("smooth", smoothed)):
        found = getattr(case.filter(name, **WIDE), verb)(case.z, case.u)
        assert_as_near(found.x, expected.x)
        assert found.P.dtype == np.float32
        assert_close(found.P, expected.P, "float32")
        assert_close(found.loglik, filtered.loglik, "float32")


def test_without_it_the_position_is_lost_and_the_warning_names_it(uncompiled):
    case = survey()
    with pytest.warns(RuntimeWarning, match=r"float32 rounds x\[0\].*pass wide=\[0\]"):
        found = case.filter("ud", "float32").run(case.z, case.u)
    assert np.abs(found.x - textbook(FAR, case.P0, case.rows()).x).max() > 0.1
    with pytest.warns(RuntimeWarning, match=r"float32 rounds x\[1\].*pass wide=\[0, 1\]"):
        case.filter("ud", "float32", wide=[0]).run(case.z, case.u)


@pytest.mark.parametrize("name", METHODS)
def test_a_nonlinear_model_is_as_at_the_origin(uncompiled, name):
    offset = FAR * [1, 1, 0, 0]
    near, beacons = ranging(BEACONS - offset[:2]), np.tile(BEACONS[1], (12, 1))
    inputs = {"dt": 0.1, "given": beacons - offset[:2]}
    z = nbkf.simulate(near, FAR - offset, 1, 12, rng=0, **inputs)[1]
    expected = nbkf.Filter(near, FAR - offset, 1, name).smooth(z, **inputs)
    found = nbkf.Filter(ranging(), FAR, 1, name, **WIDE).smooth(z, dt=0.1, given=beacons)
    assert_as_near(found.x, expected.x + offset)
    assert_close(found.P, expected.P, "float32")


def test_a_history_a_forecast_and_a_pickle(uncompiled):
    case = survey()
    kf, exact = case.filter(history=3, **WIDE), case.filter(history=3)
    for each in (kf, exact):
        each.run(case.z[:8], case.u[:8])
        each.predict(case.u[8])
        each.predict(case.u[9])
        each.update(case.z[8], age=1)
    kf = pickle.loads(pickle.dumps(kf))
    assert_as_near(kf.x, exact.x)
    assert_as_near(kf.lagged(2)[0], exact.lagged(2)[0])
    assert_as_near(kf.forecast(3, case.u[:3]).x, exact.forecast(3, case.u[:3]).x)
    kf.x = FAR
    assert (kf.x == FAR).all()


def test_a_study_runs_the_filter_as_it_is(uncompiled):
    model = survey().model()
    filters = {"wide": nbkf.Filter(model, FAR, 1, **WIDE), "exact": nbkf.Filter(model, FAR, 1)}
    study = nbkf.monte_carlo(model, FAR, 1, filters, steps=3, runs=3, u=np.zeros((3, 1)))
    assert_close(study.rmse["wide"], study.rmse["exact"], "float32")


def test_a_slow_drain_is_not_rounded_away(uncompiled):
    """Each step takes a fifth of the spacing of float32's numbers from the charge."""
    (model, x0, P0), _ = cell()
    drained = {}
    for wide in ([], [0]):
        kf = nbkf.Filter(model, x0, P0, "kf", "float32", wide=wide)
        before = float(kf.x[0])
        for _ in range(20):
            kf.predict([0.0125], dt=0.01)
        drained[len(wide)] = before - kf.x[0]
    assert drained[0] == 0
    assert drained[1] == pytest.approx(20 * 0.0125 * 0.01 / 10800, rel=1e-6)


@pytest.mark.sweep
@pytest.mark.parametrize("counted", [False, True])
def test_compiled(counted):
    case = survey()
    expected = textbook(FAR, case.P0, case.rows())
    kf = case.filter("kf", counted=counted, **WIDE)
    for z, u in zip(case.z, case.u, strict=True):
        kf.step(z, u)
    assert_as_near(kf.x, expected.x[-1])
    assert not counted or kf.flops.total > 0


@pytest.mark.sweep
def test_the_verbs_in_a_users_loop():
    @numba.njit
    def loop(ws, z, beacon, x):
        for k in range(len(z)):
            kernels.predict(ws, dt=0.1)
            kernels.update(ws, z[k], given=beacon)
        kernels.get_x(ws, x)

    model, x = ranging(), np.empty(4)
    inputs = {"dt": 0.1, "given": np.tile(BEACONS[1], (12, 1))}
    z = nbkf.simulate(model, FAR, 1, 12, rng=0, **inputs)[1]
    loop(nbkf.Filter(model, FAR, 1, "kf", **WIDE).workspace, z, BEACONS[1], x)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(entry, "JIT", False)
        assert_as_near(x, nbkf.Filter(model, FAR, 1, "kf").run(z, **inputs).x[-1])


def test_a_far_place_as_a_parameter_is_warned_of(uncompiled):
    def model(beacon):
        h = {"range": nbkf.Sensor(lambda x, beacon, scale: scale * np.hypot(*(x - beacon)), 1)}
        parameters = {"scale": 1.1, "beacon": beacon}
        return nbkf.NonlinearModel(lambda x: x, h, 1, states=2, parameters=parameters)

    text = r"rounding 'beacon' moves h\[0\] by 0.1"
    with pytest.warns(RuntimeWarning, match=text):
        nbkf.Filter(model(BEACONS[0]), FAR[:2], 1, **WIDE)
    kf = nbkf.Filter(model(BEACONS[0].round()), FAR[:2], 1, **WIDE)
    kf.set_parameters(scale=0.9)
    with pytest.warns(RuntimeWarning, match=text):
        kf.set_parameters(beacon=BEACONS[0])


TURNING = nbkf.NonlinearModel(
    lambda x: x, lambda x: x[0], 1, 1, states=6, state_angles=[1], quaternions=[2]
)


@pytest.mark.parametrize(
    ("options", "text"),
    [
        ({"wide": [0], "dtype": "float64"}, "needs dtype=np.float32"),
        ({"wide": [1]}, r"x\[1\] cannot be wide, since it is an angle"),
        ({"wide": [0, 4]}, r"x\[4\] cannot be wide, since it is part of a quaternion"),
        ({"wide": [6]}, "each entry of wide"),
        ({"wide": [-1]}, "each entry of wide"),
        ({"wide": [0.5]}, "each entry of wide"),
        ({"wide": [True, False]}, "each entry of wide"),
    ],
)
def test_what_cannot_be_wide(options, text):
    with pytest.raises((ValueError, TypeError), match=text):
        nbkf.Filter(TURNING, [0, 0, 1, 0, 0, 0], 1, **{"dtype": "float32"} | options)


def test_what_float32_would_round_is_refused(uncompiled):
    case = survey()
    kf = case.filter(**WIDE)
    before = state_of(kf)
    with pytest.raises(ValueError, match="H is held in float32, which would round its column 0"):
        kf.update(case.z[0], H=0.7 * np.eye(2, 4))
    with pytest.raises(ValueError, match="F is held in float32, which would round its column 1"):
        kf.predict(F=np.diag([1, 0.9, 1, 1]))
    with pytest.raises(ValueError, match="wide"):
        kf.predict(x=FAR)
    with pytest.raises(ValueError, match="wide"):
        kf.update(case.z[0], expected=case.z[0])
    assert kernels.update(kf.workspace, case.z[0], H=0.7 * np.eye(2, 4)) == kernels.BAD_INPUT
    assert state_of(kf) == before
    with pytest.raises(ValueError, match="F must be 0 in column 0"):
        nbkf.Filter(nbkf.ContinuousModel(-0.1, 1, 1, 1), 0, 1, dtype="float32", wide=[0])

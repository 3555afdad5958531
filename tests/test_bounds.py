"""Bounds on the mean, held to a textbook filter and smoother that clip."""

import pickle

import numpy as np
import pytest

import nbkf
from bench import battery_on_m4
from examples import battery
from nbkf import kernels
from nbkf._command.model_file import read_model
from nbkf._core import passes
from nbkf.kernels._host import Settled
from tests.c.driver import Exported
from tests.support import Case, assert_close, every_method, state_of
from tests.toolchains import on_host

BOUNDS = {0: (-0.3, 0.4), 2: (0, None), 4: (None, 0.1)}
LOW, HIGH = np.array([[-0.3, -np.inf, 0, -np.inf, -np.inf], [0.4, np.inf, np.inf, np.inf, 0.1]])


def bounded(case, bounds=BOUNDS):
    case.x0 = np.clip(case.x0, LOW, HIGH)
    return nbkf.Model(case.F, case.H, case.Q, case.R, case.B, biases=case.biases, bounds=bounds)


def as_functions(case):
    def f(x, u):
        return case.F @ x + case.B @ u

    options = {"states": 5, "controls": 2, "bounds": BOUNDS}
    return nbkf.NonlinearModel(f, lambda x: case.H @ x, case.Q, case.R, **options)


def clipping(case):
    """The filtered and the smoothed means, and the smoothed covariances."""
    x, P, F, rows = case.x0, case.P0, case.F, []
    for z, u in zip(case.z, case.u, strict=True):
        ahead, spread = np.clip(F @ x + case.B @ u, LOW, HIGH), F @ P @ F.T + case.Q
        H, R = case.H[z == z], case.R[np.ix_(z == z, z == z)]
        K = spread @ H.T @ np.linalg.inv(H @ spread @ H.T + R)
        x, P = np.clip(ahead + K @ (z[z == z] - H @ ahead), LOW, HIGH), spread - K @ H @ spread
        rows.append((x, (P := (P + P.T) / 2), ahead, spread))
    back = [rows[-1][:2]]
    for (x, P, _, _), (_, _, ahead, spread) in zip(rows[-2::-1], rows[:0:-1], strict=True):
        J, (later, later_P) = P @ F.T @ np.linalg.inv(spread), back[-1]
        back.append((np.clip(x + J @ (later - ahead), LOW, HIGH), P + J @ (later_P - spread) @ J.T))
    smoothed, covariances = map(np.array, zip(*back[::-1], strict=True))
    return np.array([row[0] for row in rows]), smoothed, covariances


def assert_clips(kf, case):
    filtered, smoothed, covariances = clipping(case)
    assert (smoothed == LOW).any()
    assert (filtered == HIGH).any()
    assert_close(kf.copy().run(case.z, case.u).x, filtered, kf.dtype)
    found = kf.smooth(case.z, case.u)
    assert_close(found.x, smoothed, kf.dtype)
    assert_close(found.P, covariances, kf.dtype)


@every_method
def test_every_method(uncompiled, method):
    case = Case.random()
    kf = nbkf.Filter(bounded(case), case.x0, case.P0, method)
    assert_clips(kf, case)
    free = case.filter(method)
    free.run(case.z, case.u)
    assert_close(kf.gain, free.gain)


@pytest.mark.parametrize("name", ["kf", "sqrt", "paige-saunders", "unscented"])
def test_a_nonlinear_model(uncompiled, name):
    case = Case.random()
    bounded(case)
    assert_clips(nbkf.Filter(as_functions(case), case.x0, case.P0, name), case)


@pytest.mark.sweep
@pytest.mark.parametrize(
    ("name", "options"),
    [("kf", {"dtype": "float32"}), ("sqrt", {}), ("two-stage-sqrt", {"threads": 2})],
)
def test_compiled_and_in_streaks(name, options):
    case = Case.random(steps=40, gaps=False)
    case.F = np.diag([1, 1, 0.9, 1, 1]) + 0.1 * np.eye(5, k=3)
    case.H, case.Q, case.R, case.P0 = np.eye(3, 5), 0.1 * np.eye(5), np.eye(3), np.eye(5)
    assert_clips(nbkf.Filter(bounded(case), case.x0, case.P0, name, **options), case)


@every_method
def test_a_bound_that_is_never_reached_changes_nothing(uncompiled, method):
    case = Case.random()
    model = bounded(case, {0: (-1e3, 1e3), 3: (None, 1e300)})
    ours, free = nbkf.Filter(model, case.x0, case.P0, method), case.filter(method)
    found, expected = ours.smooth(case.z, case.u), free.smooth(case.z, case.u)
    for name in ("x", "P", "loglik"):
        np.testing.assert_array_equal(getattr(found, name), getattr(expected, name))


def test_a_settled_series(uncompiled, monkeypatch):
    case, calls = Case.random(steps=400, gaps=False, biases=0), []
    for name in ("filter_rows", "smooth_rows"):
        real = getattr(Settled, name)
        monkeypatch.setattr(Settled, name, lambda *a, f=real: calls.append(f) or f(*a))
    monkeypatch.setattr(passes, "_FIRST_WINDOW", 0)
    monkeypatch.setattr(passes, "WORTH_SETTLING", 0)
    assert_clips(nbkf.Filter(bounded(case), case.x0, case.P0, "kf"), case)
    assert len(set(calls)) == 2


@pytest.mark.parametrize(("name", "P0"), [("sqrt", np.inf), ("paige-saunders", None)])
def test_a_state_is_not_clipped_while_it_is_unknown(uncompiled, name, P0):
    """After the first update only the sum is known, which a clipped placeholder would change."""
    model = nbkf.Model(np.eye(2), np.eye(2), 1e-12, 1, bounds={0: (0, 1)})
    kf = nbkf.Filter(model, [0, 0], P0, name)
    kf.update(10, H=[1, 1], R=1e-6)
    assert np.isnan(kf.x).all()
    kf.update(9.5, H=[0, 1], R=1e-6)
    np.testing.assert_allclose(kf.x, [0.5, 9.5])


def test_a_known_state_is_clipped_beside_an_unknown_one(uncompiled):
    model = nbkf.Model(np.eye(2), [1, 0], 1, 1, bounds={0: (0, 1), 1: (0, 1)})
    found = nbkf.Filter(model, [0, 0], [1, np.inf]).smooth([9, 9, -9])
    np.testing.assert_array_equal(found.x[-1], [0, np.nan])
    assert 0 <= found.x[:, 0].min() <= found.x[:, 0].max() <= 1


@pytest.mark.parametrize(
    ("bounds", "message"),
    [
        ({0: (1, 0)}, r"state 0 must be \(low, high\).*\(1.0, 0.0\)"),
        ({1: (np.nan, 0)}, "state 1 must not be NaN"),
        ({0: (np.inf, None)}, "state 0"),
        ({2: (0, 1)}, "each key of bounds must be from 0 to 1"),
        ({"a": (0, 1)}, "each key of bounds must be an integer"),
        ({0: 1}, "must be a pair"),
        ([(0, 1), (0, 1)], "must be a dictionary"),
    ],
)
def test_bad_bounds(bounds, message):
    for build in (
        lambda: nbkf.Model(np.eye(2), [1, 0], 1, 1, bounds=bounds),
        lambda: nbkf.ContinuousModel(np.eye(2), {"a": nbkf.Sensor([1, 0], 1)}, 1, bounds=bounds),
        lambda: nbkf.NonlinearModel(lambda x: x, lambda x: x, 1, 1, states=2, bounds=bounds),
    ):
        with pytest.raises((ValueError, TypeError), match=message):
            build()


@pytest.mark.parametrize("state", [0, 3])
def test_what_turns_takes_no_bounds(state):
    options = {"states": 5, "state_angles": [0], "quaternions": [1], "bounds": {state: (0, 1)}}
    with pytest.raises(ValueError, match=f"state {state} is an angle or part of a quaternion"):
        nbkf.NonlinearModel(lambda x: x, lambda x: x[0], 1, 1, **options)


@pytest.mark.parametrize("linear", [True, False])
def test_a_mean_beyond_the_bounds(uncompiled, linear):
    case = Case.random()
    model = bounded(case)
    model, beyond = model if linear else as_functions(case), np.array([0, 0, -1e-9, 0, 0])
    kf, bank = nbkf.Filter(model, case.x0, 1), nbkf.Bank(model, case.x0, 1, 3)
    before, message = state_of(kf), r"within the model's bounds, but has -1e-09 at \[2\]"
    for call in (
        lambda: nbkf.Filter(model, beyond, 1),
        lambda: setattr(kf, "x", beyond),
        lambda: nbkf.simulate(model, beyond, 1, 3),
    ):
        with pytest.raises(ValueError, match=message):
            call()
    for call in (
        lambda: nbkf.Bank(model, [case.x0, beyond], 1, 2),
        lambda: bank.reset(np.array([0, 1]), x0=np.array([0 * beyond, beyond])),
    ):
        with pytest.raises(ValueError, match=f"member 1.*{message}"):
            call()
    assert kernels.set_x(kf.workspace, beyond) == kernels.BAD_INPUT
    assert state_of(kf) == before
    assert (bank.x == case.x0).all()


def test_the_tools_take_bounds_that_leave_out_zero(uncompiled):
    model = nbkf.ContinuousModel(-0.1, 1, 1, 0.5, bounds={0: (2, 3)})
    assert pickle.loads(pickle.dumps(model)).bounds == {0: (2, 3)}
    truth, z = nbkf.simulate(model, 2.5, 1, 30, rng=0, dt=1)
    assert (truth.min(), truth.max()) == (2, 3)
    for x in (
        nbkf.Filter.steady_state(model, 2.5, dt=1).run(z).x,
        nbkf.Bank(model, 2.5, 1, 2).run([z, z + 1], dt=1).x,
        nbkf.Filter(model, 2.5, 1).forecast(9, dt=1).x,
    ):
        assert x.min() == 2
        assert x.max() <= 3


@pytest.mark.sweep
def test_fit_and_compare():
    model = nbkf.Model(1, 1, 0.1, 0.1, bounds={0: (0, 1)})
    z = nbkf.simulate(model, 0.5, 0, 300, rng=0)[1]
    fitted = nbkf.fit(model, 0.5, 1, z)
    assert fitted.model.bounds == model.bounds
    assert fitted.loglik == pytest.approx(nbkf.Filter(fitted.model, 0.5, 1).run(z).loglik)
    (row,) = nbkf.compare(model, 0.5, 1, z, ["ud"], ["float64"], progress=False)
    assert row["error"] < 1e-12


def test_a_model_file(tmp_path):
    def read(bounds):
        text = 'states = ["charge", "rate"]\nmeasurements = "z"\nF = [[1, 1], [0, 1]]\n'
        text += f"H = [1, 0]\nQ = 1\nR = 1\nx0 = [0, 0]\nP0 = 1\n{bounds}\n"
        (tmp_path / "m.toml").write_text(text)
        return read_model(str(tmp_path / "m.toml")).model.bounds

    assert read("bounds = { charge = [0, 1.5], rate = [-inf, 0] }") == {
        0: (0, 1.5),
        1: (-np.inf, 0),
    }
    assert read("[bounds]\nrate = [0, inf]") == {1: (0, np.inf)}
    for bounds, message in {
        "bounds = { soc = [0, 1] }": "names 'soc', but the states are charge, rate",
        "bounds = { charge = [1, 0] }": "the bounds of charge must be",
        "bounds = [0, 1]": "as in bounds = { charge =",
    }.items():
        with pytest.raises(ValueError, match=message):
            read(bounds)


@pytest.mark.sweep_beyond(1)
@pytest.mark.parametrize(
    ("name", "lean"), [("kf", True), ("sqrt", False), ("ud", True), ("paige-saunders", False)]
)
def test_in_c(uncompiled, name, lean, tmp_path):
    case = Case.random()
    c = Exported(nbkf.Filter(bounded(case), case.x0, case.P0, name), tmp_path, lean=lean)
    found = [c.step(z, u) or c.state() for z, u in zip(case.z, case.u, strict=True)]
    assert_close(found, clipping(case)[0])
    assert c.set_state(np.ones(5)) == kernels.BAD_INPUT
    on_host(tmp_path, c.source, tmp_path / "f_selftest.c")


@pytest.mark.sweep
def test_a_battery():
    table, rows = battery.simulated()
    free, held = (battery.estimate(battery.model(*table, b), rows, 0.3) for b in (False, True))
    assert free[:, 0].max() > 1 == held[:, 0].max()
    assert np.abs(held[:, 0] - rows[:, 3]).max() < 0.03 < np.abs(free[:, 0] - rows[:, 3]).mean()


@pytest.mark.sweep
@pytest.mark.parametrize(("name", "lean"), [("kf", True), ("sqrt", False), ("ud", True)])
def test_a_battery_on_a_cortex_m4(uncompiled, name, lean, tmp_path):
    table, rows = battery.simulated(1000)
    assert battery_on_m4.largest_error(tmp_path, table, rows, name, lean) < 1e-4
    on_host(tmp_path, tmp_path / "cell.c", tmp_path / "cell_selftest.c")

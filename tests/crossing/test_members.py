"""Banks with several sensors and a history, held to a NumPy filter for each member."""

import copy
import pickle

import dask.array as da
import numpy as np
import pytest

import nbkf
from nbkf import Sensor, kernels

F, Q = np.array([[1, 0.5], [0, 0.9]]), np.diag([0.1, 0.2])
H = {"both": np.array([[1.0, 0], [1, 1]]), "speed": np.array([[0.0, 1]])}
R = {"both": np.array([[1, 0.3], [0.3, 2]]), "speed": np.array([[0.5]])}
MODEL = nbkf.Model(F, {name: Sensor(H[name], R[name]) for name in H}, Q)
SIZE, X0 = 4, np.arange(8.0).reshape(4, 2)


def make(model=MODEL, **options):
    return nbkf.Bank(model, X0, 1, SIZE, "kf", **{"history": 4, "sparse": False} | options)


def textbook(x, steps):
    """x, P and the log-likelihood, after predictions that each have a list of (sensor, z)."""
    P, loglik = np.eye(2), 0
    for updates in steps:
        x, P = F @ x, F @ P @ F.T + Q
        for name, z in updates:
            S, e = H[name] @ P @ H[name].T + R[name], z - H[name] @ x
            K = P @ H[name].T @ np.linalg.inv(S)
            x, P = x + K @ e, P - K @ S @ K.T
            loglik -= (e @ np.linalg.solve(S, e) + np.linalg.slogdet(2 * np.pi * S)[1]) / 2
    return x, P, loglik


def state_of(bank):
    return bank.x.tolist(), bank.P.tolist(), bank.loglik.tolist(), bank.status.tolist()


def after_predictions(bank, count=3, **arguments):
    for _ in range(count):
        bank.predict(**arguments)
    return bank


def test_each_member_has_its_own_past():
    rng, bank, steps = np.random.default_rng(0), make(), [[] for _ in range(SIZE)]
    for _ in range(40):
        moving = rng.permutation(SIZE)[:3]
        bank.predict(members=moving)
        for member in moving:
            steps[member].append([])
        name, live = rng.choice([*H]).item(), moving[:2]
        z = rng.normal(size=(2, len(H[name])))
        ages = [rng.integers(min(4, len(steps[member]))) for member in live]
        assert bank.update(z, sensor=name, age=ages, members=live).all()
        for member, readings, age in zip(live, z, ages, strict=True):
            steps[member][-1 - age].append((name, readings))
    expected = zip(*map(textbook, X0, steps), strict=True)
    for found, wanted in zip((bank.x, bank.P, bank.loglik), expected, strict=True):
        np.testing.assert_allclose(found, wanted, rtol=1e-10)


@pytest.mark.parametrize("age", [None, 2])
def test_reports_are_those_of_the_last_sensor(age):
    bank, z = after_predictions(make()), np.array([[1, 2], [np.nan, 1], [0, 90], [3, 1.0]])
    bank.update(z[:, 1], sensor=1)
    distances = bank.distances(z, sensor="both")
    passed = bank.update(z, sensor="both", gate=100, age=age)
    assert passed.tolist() == [True, True, False, True]
    for member in range(SIZE):
        kf = after_predictions(nbkf.Filter(MODEL, X0[member], 1, "kf", history=4, sparse=False))
        kf.update(z[member, 1], sensor="speed")
        probe = kf.copy()
        probe.update(z[1], sensor="both")
        assert distances[member, 1] == pytest.approx(probe.nis)
        kf.update(z[member], sensor="both", gate=100, age=age)
        for name in ("x", "innovation", "innovation_cov", "nis"):
            np.testing.assert_allclose(getattr(bank, name)[member], getattr(kf, name), rtol=1e-12)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"age": [0, 1, 9, 0]}, "member 2: sensor 'speed': age must be at most 3"),
        ({"age": [0, -1, 0, 0]}, "member 1: sensor 'speed': age must"),
        ({"age": [0, 0, 0, np.nan]}, "member 3: age must be finite"),
        ({"age": [0, 1]}, r"age must be one for all members or have shape \(4,\)"),
        ({"z": [1, np.inf, 1, 1], "age": 1}, "sensor 'speed': member 1 of z"),
        ({"z": np.ones((4, 2))}, r"sensor 'speed': z must have shape \(4, 1\)"),
        ({"R": np.array([1, 1, -1, 1.0])}, "member 2"),
        ({"sensor": None}, "sensor must be one of 'both', 'speed'"),
        ({"sensor": 2}, "sensor must be one of 'both', 'speed'"),
    ],
)
def test_bad_input_changes_no_one(arguments, message):
    bank = after_predictions(make())
    twin = copy.copy(bank)
    with pytest.raises(ValueError, match=message):
        bank.update(**{"z": np.ones(SIZE), "sensor": "speed"} | arguments)
    for each in (bank, twin):
        each.update(np.ones(SIZE), sensor="speed", age=2)
    assert state_of(bank) == state_of(twin)


def test_a_member_whose_late_update_breaks_down_stands_still():
    bank = after_predictions(make(), F=4 * np.eye(2))  # so that it is the replay that overflows
    before = bank.x
    bank.update([1, 1.7e308, 1, 1], sensor="speed", age=2)
    assert bank.status.tolist() == [0, kernels.BREAKDOWN, 0, 0]
    bank.step(np.ones(SIZE), sensor="speed")
    bank.update(np.ones(SIZE), sensor="speed", age=4)  # beyond its history, but not the others'
    found = bank.run({"speed": np.ones((SIZE, 2))})
    assert (bank.x == before).all(axis=1).tolist() == [False, True, False, False]
    assert np.isnan(found.x[1]).all()
    bank.reset(1)
    assert (bank.status == 0).all()
    assert (bank.x[1] == X0[1]).all()


@pytest.mark.parametrize("arguments", [{}, {"members": 2, "x0": [1, 1]}, {"members": [2]}])
def test_a_reset_clears_the_history(arguments):
    bank = make()
    for _ in range(2):
        after_predictions(bank).reset(**arguments)
        with pytest.raises(ValueError, match=r"member \d: .* at most 0"):
            bank.update(np.ones(SIZE), sensor="speed", age=1)


def test_a_series_is_remembered_and_a_pickle_brings_it_along():
    bank, z = make(), np.random.default_rng(1).normal(size=(SIZE, 6, 2))
    bank.run({"both": z})
    bank = pickle.loads(pickle.dumps(bank))
    bank.update(np.ones(SIZE), sensor="speed", age=2)
    steps = [[("both", row)] for row in z[3]]
    steps[3].append(("speed", 1))
    np.testing.assert_allclose(bank.x[3], textbook(X0[3], steps)[0], rtol=1e-10)


def test_dask_takes_dictionaries():
    rng = np.random.default_rng(2)
    z = {"both": rng.normal(size=(SIZE, 5, 2)), "speed": rng.normal(size=(SIZE, 5))}
    noises = {"speed": rng.uniform(1, 2, (SIZE, 5, 1, 1))}
    lazy = make().smooth(z | {"speed": da.from_array(z["speed"], (3, 5))}, R=noises, gate=5)
    eager = make().smooth(z, R=noises, gate=5)
    np.testing.assert_allclose(lazy.x.compute(), eager.x, rtol=1e-12)
    for name in z:
        np.testing.assert_allclose(lazy.innovation[name].compute(), eager.innovation[name], 1e-12)
        np.testing.assert_allclose(lazy.nis[name].compute(), eager.nis[name], 1e-12)


def test_a_rounded_age_is_warned_of_once(uncompiled):
    bank = after_predictions(make())
    with pytest.warns(UserWarning, match="1.4 is taken as 1") as caught:
        bank.update(np.ones(SIZE), sensor="speed", age=[1, 1.4, 2.3, 0])
    bank.reset(0, model=MODEL)
    after_predictions(bank).update(np.ones(SIZE), sensor="speed", age=1.4)
    assert len(caught) == 1


def test_an_age_needs_a_history(uncompiled):
    with pytest.raises(ValueError, match=r"member 0: .*built without history="):
        after_predictions(make(history=0)).update(np.ones(SIZE), sensor="speed", age=1)


def test_members_have_the_same_sensors(uncompiled):
    renamed = nbkf.Model(F, {f"{name}s": Sensor(H[name], R[name]) for name in H}, Q)
    swapped = nbkf.Model(F, dict(zip(H, reversed(MODEL.sensors.values()), strict=True)), Q)
    with pytest.raises(ValueError, match="member 2 has the sensors"):
        make([MODEL, MODEL, renamed, MODEL])
    with pytest.raises(ValueError, match="member 1 has another shape"):
        make().reset(1, model=swapped)


def test_nonlinear_members_have_their_own_numbers_and_givens(uncompiled):
    def model(scale):
        ranges = Sensor(lambda x, given: scale * np.hypot(*(x - given)), 0.5, given=2)
        sensors = {"range": ranges, "speed": Sensor(lambda x: x[1], lambda x: scale + x[1] ** 2)}
        return nbkf.NonlinearModel(lambda x, dt: x + dt * scale * np.sin(x), sensors, Q, states=2)

    models, posts = [model(scale) for scale in (1.5, 2, 2.5, 3)], X0[::-1] + 0.5
    bank = after_predictions(make(models), dt=0.25)
    bank.update(np.full(SIZE, 5), sensor="range", given=posts, age=0.25)
    bank.update(np.ones(SIZE), sensor="speed", age=0.5)
    for member, its_model in enumerate(models):
        kf = nbkf.Filter(its_model, X0[member], 1, "kf")
        kf.step(1, dt=0.25, sensor="speed")
        kf.step(5, dt=0.25, sensor="range", given=posts[member])
        kf.predict(dt=0.25)
        np.testing.assert_allclose(bank.x[member], kf.x, rtol=1e-10)


def test_a_singular_prediction_is_smoothed_by_the_fallback(uncompiled):
    model = nbkf.Model([[1, 1], [0, 0]], MODEL.sensors, [0.1, 0])
    z = {"both": np.random.default_rng(3).normal(size=(SIZE, 4, 2))}
    noises = {"both": np.tile(np.diag([1.0, 3]), (4, 1, 1))}
    found = nbkf.Bank(model, X0, 1, SIZE).smooth(z, R=noises)
    alone = nbkf.Filter(model, X0[2], 1).smooth({"both": z["both"][2]}, R=noises)
    np.testing.assert_allclose(found.x[2], alone.x, atol=1e-10)


@pytest.mark.sweep
def test_flops_include_the_sensors():
    bank = make(history=0, counted=True)
    kf = nbkf.Filter(MODEL, X0[0], 1, "kf", counted=True)
    bank.step(np.ones(SIZE), sensor="speed")
    kf.step(1, sensor="speed")
    assert bank.flops.update.total == SIZE * kf.flops.update.total > 0

"""Late updates, held to a filter without a history that gets the same calls in order."""

import pickle
from pathlib import Path

import numba
import numpy as np
import pytest
from numba.core.runtime import rtsys

import nbkf
from examples import navigator
from nbkf import kernels
from tests.c.test_sensors import gimbal
from tests.nonlinear.oracles import driving, tumbling
from tests.sensors.test_linear import split
from tests.support import Case, assert_close, every_method, python, state_of
from tests.test_sparse import tracker


def assert_same(kf, other, condition=100):
    for name in ("x", "P", "loglik"):
        assert_close(getattr(kf, name), getattr(other, name), condition=condition)


def at(kf, keywords):
    """A caller's own f and h are evaluated at the estimate of the moment."""
    return {key: value(kf.x) if callable(value) else value for key, value in keywords.items()}


def assert_any_order_serves(make, predictions, updates, seed=0, longest=4, condition=100):
    """`updates` are pairs of the number of predictions before one, and its keywords."""
    rng, late, ordered = np.random.default_rng(seed), make(history=longest), make()
    times = np.cumsum([0, *(keywords.get("dt", 1) for keywords in predictions)])
    arrivals = [min(k + rng.integers(longest + 1), len(predictions)) for k, _ in updates]
    for i, (k, keywords) in enumerate(updates):  # a caller's own h needs the estimate of its time
        arrivals[i] = k if callable(keywords.get("expected")) else arrivals[i]
    updates = sorted(zip(arrivals, updates, strict=True), key=lambda pair: pair[0])
    for now in range(len(times)):
        for arrival, (k, keywords) in updates:
            if arrival == now:
                late.update(**at(late, keywords), age=times[now] - times[k])
            if k == now:
                ordered.update(**at(ordered, keywords))
        for kf in (late, ordered) if now < len(predictions) else ():
            kf.predict(**at(kf, predictions[now]))
    assert_same(late, ordered, condition)
    return late


@every_method
def test_every_method(uncompiled, method):
    case = Case.random(steps=12)
    own, case.z[7] = case.varying(), 30 * case.z[7]
    predictions = [{"u": u} for u in case.u]
    predictions[2] |= {"F": own["F"][2], "Q": own["Q"][2]}
    predictions[5] |= {"x": lambda x: case.F @ x + case.x0}
    updates = [(k, {"z": z, "gate": 9 + k}) for k, z in enumerate(case.z)]
    updates += [(3, {"z": case.z[0], "H": own["H"][3], "R": own["R"][3]})]
    H = own["H"][4, :1]
    updates += [(4, {"z": [1.0], "H": H, "R": 2, "expected": lambda x: H @ x + 0.5})]
    assert_any_order_serves(lambda **kw: case.filter(method, **kw), predictions, updates)


@pytest.mark.sweep_beyond(2)
@pytest.mark.parametrize("seed", range(5))
def test_several_sensors(seed):
    case = Case.random(seed, steps=80)
    model, z = split(case, gate=2)
    updates = [(k, {"z": z[name][k], "sensor": name}) for k in range(80) for name in z]
    kf = assert_any_order_serves(
        lambda **kw: nbkf.Filter(model, case.x0, case.P0, "kf", **kw),
        [{"u": u} for u in case.u],
        updates,
        seed,
    )
    for twin in (kf.copy(), pickle.loads(pickle.dumps(kf)), kf):
        twin.update(z["two"][0], sensor="two", age=3)
        assert twin.x.tolist() != case.x0.tolist()
        assert_close(twin.lagged(2)[0], twin.copy().lagged(2)[0])


@pytest.mark.sweep
@pytest.mark.parametrize("method", ["kf", "sqrt"])
def test_specialised_code_and_its_streaks(method):
    case = tracker()
    late, ordered = case.filter(method, history=4), case.filter(method)
    z = np.random.default_rng(0).normal(size=(300, len(case.H)))
    for k in range(len(z)):
        late.step(z[k]), ordered.step(z[k])
        if k % 100 == 60:
            ordered.update(z[0])
        if k % 100 == 63:
            late.update(z[0], age=3)
    assert late.sparse
    assert_same(late, ordered, 1e3)
    assert_close(late.lagged(4)[1], late.copy().lagged(4)[1])


@pytest.mark.sweep
def test_the_navigator_ends_as_if_its_fixes_were_on_time():
    t, u, z, poses = navigator.simulated(98)
    kf = nbkf.Filter(navigator.model, navigator.start(poses), navigator.P0, "kf", history=20)
    z["gnss"][80:] = np.nan
    found, x = kf.copy().run(z, u, dt=0.01), navigator.live(kf, t, u, z)[-1]
    assert abs(navigator.model.difference(x, found.x[-1]) / np.sqrt(kf.P.diagonal())).max() < 0.02


def test_sigma_points(uncompiled):
    problem = tumbling()
    rows, updates = [*map(problem.row, range(12))], [(k, {"z": problem.z[k]}) for k in range(12)]
    assert_any_order_serves(lambda **kw: problem.filter("unscented", **kw), rows, updates)


@pytest.mark.parametrize("method", ["kf", "ud"])
def test_nonlinear_sensors_with_quaternions_and_outliers(uncompiled, method):
    model, x0, P0 = gimbal()
    rng = np.random.default_rng(0)
    predictions = [{"u": rng.normal(size=3), "dt": rng.uniform(0.05, 0.2)} for _ in range(10)]
    updates = [(k, {"z": [0.1 * k, 1, 0, 0, 0], "sensor": "camera"}) for k in (1, 2, 8)]
    updates += [(k, {"z": rng.normal() ** 3, "sensor": "baro"}) for k in range(10)]
    updates += [(k, {"z": [0, np.nan], "sensor": "down", "given": [k]}) for k in (3, 4, 9)]
    assert_any_order_serves(
        lambda **kw: nbkf.Filter(model, x0, P0, method, **kw), predictions, updates
    )


def spring(method="sqrt", **options):
    model = nbkf.ContinuousModel([[0, 1], [-2, -0.1]], [1, 0], [0, 0.5], 0.1, B=[[0], [1]])
    return nbkf.Filter(model, [1, 0], 1, method, **options)


@pytest.mark.parametrize("seed", range(3))
def test_a_continuous_model_splits_the_interval(uncompiled, seed):
    rng, late, ordered = np.random.default_rng(seed), spring(history=4), spring()
    u, times, z = rng.normal(size=10), np.sort(rng.uniform(0, 5, 12)), rng.normal(size=12)
    arrivals, now = np.minimum(2 * times // 1 + rng.integers(1, 4, 12), 10), 0.0
    for k in range(10):
        late.predict(u[k], dt=0.5)
        for j in rng.permutation(np.flatnonzero(arrivals == k + 1)):
            late.update(z[j], age=0.5 * (k + 1) - times[j])
        for j in np.flatnonzero(2 * times // 1 == k):
            ordered.step(z[j], u[k], times[j] - now)
            now = times[j]
        ordered.predict(u[k], dt=0.5 * (k + 1) - now)
        now = 0.5 * (k + 1)
    assert_same(late, ordered)
    every = np.sort(np.r_[times, 0.5 * np.arange(1, 11)])
    series = np.full(22, np.nan)
    series[np.isin(every, times)], held = z, u[np.ceil(2 * every).astype(int) - 1]
    smoothed = spring().smooth(series, held, dt=np.diff(every, prepend=0))
    for lag in range(5):
        assert_close(late.lagged(lag)[0], smoothed.x[every == 5 - 0.5 * lag][0])


@pytest.mark.parametrize(("age", "predictions"), [(0.04, 0), (0.06, 1), (0.19, 1), (0.21, 2)])
def test_any_other_model_takes_the_nearest_end(uncompiled, age, predictions):
    problem = driving()
    late, ordered = problem.filter("kf", history=3), problem.filter("kf")
    for k, dt in enumerate([0.1, 0.2, 0.1]):
        for kf in (late, ordered):
            kf.predict([1, 0.1], dt=dt)
        if k == 2 - predictions:
            ordered.update([3, 0.5], given=[2, 3])
    late.update([3, 0.5], given=[2, 3], age=age)
    assert_same(late, ordered)


def test_calls_keep_the_parameters_and_matrices_of_their_time(uncompiled):
    case, rng = Case.random(), np.random.default_rng(1)
    own = {name: A[0] for name, A in case.varying().items()}
    late, ordered = case.filter(history=5), case.filter()
    for k, name in enumerate("FQHR"):
        if k == 1:
            ordered.update(case.z[-1])
        for kf in (late, ordered):
            kf.step(case.z[k], case.u[k])
            assert getattr(kernels, f"set_{name}")(kf.workspace, own[name]) == kernels.OK
    late.update(case.z[-1], age=3)
    for kf in (late, ordered):
        kf.step(case.z[0])
    assert_same(late, ordered)
    late, ordered = (nbkf.Filter(*gimbal(), history=history) for history in (5, 0))
    for k in range(4):
        lever = rng.normal(size=3)
        if k == 1:
            ordered.update(0.3, sensor="baro")
        for kf in (late, ordered):
            kf.step(0.1 * k, lever, 0.1, sensor="baro")
            kf.set_parameters(lever=lever, leak=k)
    late.update(0.3, sensor="baro", age=0.3)
    assert_same(late, ordered)
    assert late.parameters["leak"] == 3


@pytest.mark.parametrize("method", ["kf", "paige-saunders"])
def test_the_report_is_that_of_the_late_update(uncompiled, method):
    case = Case.random()
    late, ordered = case.filter(method, history=3), case.filter(method)
    late.run(case.z[:3]), ordered.run(case.z[:1])
    for kf, age in ((late, 2), (ordered, 0)):
        assert kf.update([1, np.nan, 0], age=age)
    late.lagged(1)
    for name in ("innovation", "innovation_cov", "nis", "gain"):
        assert_close(getattr(late, name), getattr(ordered, name))
    before = state_of(late)
    assert not late.update([1e3, 0, 0], age=1, gate=9)
    assert state_of(late) == before
    assert late.nis > 9


def test_bad_ages_change_nothing():
    case = Case.random()
    kf = case.filter("kf", history=3)
    kf.run(case.z)
    before = state_of(kf)
    for age, message in [
        (-1, "age must"),
        (np.nan, "finite"),
        (np.inf, "finite"),
        (3.1, "at most 3,"),
    ]:
        with pytest.raises(ValueError, match=message):
            kf.update(case.z[0], age=age)
        assert kernels.update(kf.workspace, case.z[0], age=age) == kernels.BAD_INPUT
    with pytest.raises(ValueError, match="z"):
        kf.update([1, 2], age=1)
    assert state_of(kf) == before
    for name in "xP":
        kf.predict()
        setattr(kf, name, getattr(kf, name))
        with pytest.raises(ValueError, match=r"at most 0,.*was assigned"):
            kf.update(case.z[0], age=1)
    with pytest.raises(ValueError, match="without history"):
        case.filter("kf").update(case.z[0], age=1)
    assert case.filter("kf").update(case.z[0], age=0)
    for history in (-1, 2.5, "3"):
        with pytest.raises((ValueError, TypeError), match="history"):
            case.filter("kf", history=history)


@pytest.mark.parametrize("age", [0, 1])
def test_no_update_is_lost_for_want_of_room(age):
    case = Case.random()
    late, ordered = case.filter("kf", history=2), case.filter("kf")
    for _ in range(2):
        late.predict()
    for k in range(3):
        for _ in range(12 if k == 2 - age else 0):  # as many as there is room for
            assert late.update(case.z[0], age=age) == ordered.update(case.z[0])
        if k < 2:
            ordered.predict()
    with pytest.raises(ValueError, match="need the room of a longer history"):
        late.update(case.z[0], age=age + 1)
    assert_same(late, ordered)


def test_a_breakdown_in_the_replay_changes_nothing(uncompiled):
    model = nbkf.NonlinearModel(lambda x: np.sqrt(x), lambda x: x, 0.01, 0.01, states=1)
    kf, twin = (nbkf.Filter(model, 4, 1, "kf", history=3) for _ in range(2))
    for each in (kf, twin):
        each.run([2, 1.4, 1.2])
    with pytest.raises(nbkf.NumericalError):
        kf.update(-100.0, age=2)
    assert state_of(kf) == state_of(twin)
    for each in (kf, twin):
        each.update(1.5, age=1), each.update(4.0, age=3)
    assert state_of(kf) == state_of(twin)


@numba.njit
def late_loop(ws, z, x, P):
    status = 0
    for k in range(len(z)):
        status += kernels.predict(ws) + kernels.update(ws, z[k], age=min(k, 2))
        status += kernels.get_lagged(ws, 1, x, P)
    return status


def test_the_verbs_agree_and_allocate_nothing():
    case, x, P = Case.random(steps=200), np.empty(5), np.empty((5, 5))
    kf, twin, counts = case.filter("kf", history=3), case.filter("kf", history=3), []
    assert late_loop(kf.workspace, case.z, x, P) == kernels.OK
    for k, z in enumerate(case.z):
        twin.predict()
        twin.update(z, age=min(k, 2))
    assert state_of(kf) == state_of(twin)
    assert_close(P, twin.lagged(1)[1])
    for rows in (10, 200):
        before = rtsys.get_allocation_stats().alloc
        late_loop(kf.workspace, case.z[:rows], x, P)
        counts.append(rtsys.get_allocation_stats().alloc - before)
    assert counts[0] == counts[1]


@pytest.mark.sweep
def test_a_history_and_a_method_of_ones_own_compile_through_plain_numba(tmp_path):
    code = """
        import numpy as np, nbkf
        from nbkf.kernels._jit import frontend
        from examples.own_method import potter
        frontend.source_of = lambda function: None
        model = nbkf.ContinuousModel(0, 1, 1, 1)
        late, ordered = (nbkf.Filter(model, 0, 1, potter, history=2, sparse=False) for _ in "ab")
        late.step(1.0, dt=1), late.update(2.0, age=0.25)
        ordered.step(2.0, dt=0.75), ordered.step(1.0, dt=0.25)
        assert np.allclose(late.x, ordered.x)
        assert np.allclose(late.lagged(1)[0], ordered.lagged(2)[0])
    """
    python(code, tmp_path, NUMBA_CACHE_DIR=tmp_path, PYTHONPATH=Path(__file__).parents[2])

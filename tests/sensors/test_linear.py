"""Several sensors on a linear model, held to one filter that takes all their rows at once."""

import pickle

import numba
import numpy as np
import pytest
from numba.core.runtime import rtsys
from scipy.stats import multivariate_t

import nbkf
from nbkf import Sensor, kernels
from tests.oracles import least_squares, textbook
from tests.support import Case, assert_close, every_method, python, state_of

both = pytest.mark.parametrize("method", ["kf", "sqrt"])


def split(case, **keywords):
    """The case's first row as one sensor, and the others as a second."""
    case.R[0, 1:] = case.R[1:, 0] = 0
    sensors = {
        "one": Sensor(case.H[:1], case.R[:1, :1], **keywords),
        "two": Sensor(case.H[1:], case.R[1:, 1:]),
    }
    model = nbkf.Model(case.F, sensors, case.Q, B=case.B, biases=case.biases)
    return model, {"one": case.z[:, 0], "two": case.z[:, 1:]}


def assert_like_all_rows_at_once(case, method, **options):
    model, z = split(case)
    kf, rows = nbkf.Filter(model, case.x0, case.P0, method, **options), case.rows()
    found, expected = kf.copy().run(z, case.u), textbook(case.x0, case.P0, rows)
    for name in ("x", "P", "loglik"):
        assert_close(getattr(found, name), getattr(expected, name))
    assert_close(np.nansum([*found.nis.values()], axis=0), np.nan_to_num(expected.nis))
    assert_close(found.innovation["one"], np.array(expected.innovation)[:, :1])
    assert_close(kf.copy().smooth(z, case.u).x, least_squares(case.x0, case.P0, rows).x)
    for k, u in enumerate(case.u):
        kf.step(z["one"][k], u, sensor="one")
        assert kf.update(z["two"][k], sensor=1)
        assert_close(kf.innovation, found.innovation["two"][k])
    assert_close(kf.x, expected.x[-1])
    assert_close(kf.gain, kf.P @ case.H[1:].T @ np.linalg.inv(case.R[1:, 1:]))
    assert_close(kf.innovation @ np.linalg.solve(kf.innovation_cov, kf.innovation), kf.nis)
    return kf


@every_method
def test_every_method(uncompiled, method):
    assert_like_all_rows_at_once(Case.random(), method)


@pytest.mark.sweep
def test_compiled():
    kf = assert_like_all_rows_at_once(Case.random(), "kf")
    for twin in (kf.copy(), pickle.loads(pickle.dumps(kf))):
        twin.update(1.0, sensor="one")
        assert twin.innovation.shape == (1,)
        twin.reset()
        assert twin.loglik == 0
    assert kf.innovation.shape == (2,)


@pytest.mark.sweep
def test_another_process_loads_the_code(tmp_path):
    script = """
        import nbkf
        sensors = {"a": nbkf.Sensor(1, 1), "b": nbkf.Sensor(1, 1)}
        print(nbkf.Filter(nbkf.Model(1, sensors, 0), 0, 1, "kf").run({"a": [3], "b": [3]}).x.item())
    """
    for _ in range(2):
        assert float(python(script, tmp_path)) == pytest.approx(2)


@pytest.mark.sweep
@both
def test_specialised_code_serves_sensors_that_couple_other_states(method):
    from tests.test_sparse import tracker

    case = tracker()
    case.H[2, 1] = 1
    assert assert_like_all_rows_at_once(case, method).sparse


@pytest.mark.parametrize("P0", [0, np.inf])
@pytest.mark.parametrize("student", [None, 1e300])
def test_a_singular_model_and_an_unknown_start(uncompiled, P0, student):
    case = Case.random()
    case.Q, case.P0 = np.diag([1.0, 0, 0, 0, 0]), P0
    model, z = split(case, student=student)
    found = nbkf.Filter(model, case.x0, P0).smooth(z, case.u)
    expected = case.filter().smooth(case.z, case.u)
    for name in ("x", "P", "loglik"):
        assert_close(getattr(found, name), getattr(expected, name), condition=1e5)


def test_gates():
    case = Case.random(gaps=False)
    model, z = split(case, gate=30)
    z["one"][4], kf = 1e3, nbkf.Filter(model, case.x0, case.P0, "kf")
    found = kf.copy().run(z)
    assert found.nis["one"][4] > 30
    assert kf.copy().run(z, gate={"one": np.inf}).loglik < -1e4
    assert_close(kf.copy().run(z, gate={"two": 1e9}).x, found.x)
    assert not kf.update(1e3, sensor="one")
    assert kf.copy().update(1e3, sensor="one", gate=np.inf)
    case.z[4, 0] = np.nan
    assert_close(found.x, case.filter("kf").run(case.z).x)


def test_bad_input_names_the_sensor_and_changes_nothing():
    case = Case.random()
    model, z = split(case)
    kf = nbkf.Filter(model, case.x0, case.P0, "kf")
    before = state_of(kf)
    for message, call in {
        "one of 'one', 'two', but is 'three'": lambda: kf.update(1, sensor="three"),
        "one of 'one', 'two', but is None": lambda: kf.step(1),
        "but is 2": lambda: kf.update(1, sensor=2),
        "but is -2": lambda: kf.update(np.ones(3), sensor=-2),
        "sensor 'two': z must have shape": lambda: kf.step(1, sensor="two"),
        "sensor 'one': z must be finite": lambda: kf.step(np.inf, sensor="one"),
        "sensor 'one': R must be positive": lambda: kf.update(1, R=-1, sensor=0),
        "sensor 'two': z must have 10 rows": lambda: kf.run(z | {"two": z["two"][:5]}),
        "sensor 'two': row 1 of z": lambda: kf.run({"two": [[1, 2], [np.inf, 2]]}),
        "but is 'tow'": lambda: kf.run({"tow": z["two"]}),
        "z must be a dictionary": lambda: kf.run(case.z),
        "sensor 'a': H must": lambda: nbkf.Model(case.F, {"a": Sensor([1, 2], 1)}, 1),
        "R belongs to each Sensor": lambda: nbkf.Model(1, Sensor(1, 1), 1, 1),
        "need a NonlinearModel": lambda: nbkf.Model(1, Sensor(1, 1, angles=[0]), 1),
        "student must be positive": lambda: Sensor(1, 1, student=0),
    }.items():
        with pytest.raises((ValueError, TypeError), match=message):
            call()
        assert state_of(kf) == before


def test_a_sensor_that_breaks_down_undoes_its_whole_row(uncompiled):
    model = nbkf.Model(1, {"noisy": Sensor(1, 1), "exact": Sensor(1, 0)}, 0)
    kf = nbkf.Filter(model, 0, 1)
    kf.step(1.0, sensor="exact")
    before = state_of(kf)
    for call in (lambda: kf.step(2, sensor=1), lambda: kf.run({"noisy": [1], "exact": [2]})):
        with pytest.raises(nbkf.NumericalError, match=r"sensor 'exact'.*contradicts"):
            call()
        assert state_of(kf) == before


@numba.njit
def drive(ws, z, u, out):
    for k in range(len(z)):
        if kernels.step(ws, z[k, 0], u[k], sensor=0) or kernels.update(ws, z[k, 1:], sensor=1):
            return -1
    refused = kernels.update(ws, 1.0) + kernels.update(ws, 1.0, sensor=2) + kernels.set_R(ws, 1.0)
    return refused + kernels.get_innovation(ws, out)


def test_the_verbs_allocate_nothing():
    case, out = Case.random(), np.empty(2)
    model, z = split(case)
    kf = nbkf.Filter(model, case.x0, case.P0, "kf")
    expected, counts = kf.copy().run(z, case.u), []
    assert drive(kf.workspace, case.z, case.u, out) == 3 * kernels.BAD_INPUT
    assert_close(out, expected.innovation["two"][-1])
    assert_close(kf.x, expected.x[-1])
    for rows in (1, 10):
        before = rtsys.get_allocation_stats().alloc
        drive(kf.workspace, case.z[:rows], case.u[:rows], out)
        counts.append(rtsys.get_allocation_stats().alloc - before)
    assert counts[0] == counts[1]


@pytest.mark.sweep
def test_times_and_flops_of_each_sensor():
    case = Case.random(gaps=False)
    model, z = split(case)
    z["one"][::2] = np.nan
    kf = nbkf.Filter(model, case.x0, case.P0, "kf", timed=True, counted=True)
    kf.run(z, case.u)
    assert [kf.timing.count, *(each.count for each in kf.timing.sensors.values())] == [10, 5, 10]
    alone = nbkf.Filter(nbkf.Model(case.F, case.H[:1], 1, 1), case.x0, 1, "kf", counted=True)
    alone.update(1.0)
    assert kf.flops.sensors["one"].total == 5 * alone.flops.update.total
    assert sum(each.total for each in kf.flops.sensors.values()) == kf.flops.update.total
    table = nbkf.compare(model, case.x0, case.P0, z, "kf", "float64", u=case.u, progress=False)
    (record,) = table.to_records()
    assert record["error"] < 1e-10
    assert record["sensors"]["one"]["flops"] == alone.flops.update.total
    assert "\n  two" in repr(table)


def student_step(x, P, z, H, R, freedom):
    seen = ~np.isnan(z)
    e, H, R = (z - H @ x)[seen], H[seen], R[np.ix_(seen, seen)]
    S = H @ P @ H.T + R
    nis = e @ np.linalg.solve(S, e)
    K = P @ H.T @ np.linalg.inv(H @ P @ H.T + R * (freedom + nis) / (freedom + len(e)))
    return x + K @ e, P - K @ H @ P, nis, S, multivariate_t(0 * e, S, freedom).logpdf(e)


def assert_student(case, method, freedom=4):
    model = nbkf.Model(case.F, Sensor(case.H, case.R, student=freedom), case.Q, biases=case.biases)
    kf, x, P, loglik = nbkf.Filter(model, case.x0, case.P0, method), case.x0, case.P0, 0
    case.z[2] *= 100
    for z in case.z[~np.isnan(case.z).all(axis=1)]:
        kf.step(z)
        x, P = case.F @ x, case.F @ P @ case.F.T + case.Q
        x, P, nis, S, term = student_step(x, P, z, case.H, case.R, freedom)
        loglik, seen = loglik + term, np.ix_(*[~np.isnan(z)] * 2)
        found = kf.x, kf.P, kf.nis, kf.innovation_cov[seen], kf.loglik
        for pair in zip(found, (x, P, nis, S, loglik), strict=True):
            assert_close(*pair, condition=1e6 if freedom > 1e3 else 1000)
    return kf


@every_method
def test_students_t(uncompiled, method):
    assert_student(Case.random(), method)


@pytest.mark.parametrize("method", ["kf"])
def test_specialised_code_counts_the_gaps_under_students_t(method):
    model = nbkf.Model(np.eye(3), Sensor(np.eye(3), 1, student=4), 0.1)
    kf, z = nbkf.Filter(model, np.zeros(3), 1, method), np.array([6, np.nan, np.nan])
    kf.update(z)
    assert kf.sparse
    assert_close(kf.x, [6 / (1 + (4 + 36 / 2) / (4 + 1)), 0, 0])


@pytest.mark.parametrize("freedom", [0.5, 2e4])
def test_other_degrees_of_freedom(uncompiled, freedom):
    assert_student(Case.random(), "kf", freedom)


@pytest.mark.sweep
@both
def test_students_t_in_specialised_code(method):
    from tests.test_sparse import tracker

    case = tracker(steps=40, gaps=False)
    case.z[30, 0] = np.nan
    assert_student(case, method)


def test_a_bank_takes_a_lone_sensor(uncompiled):
    case = Case.random(gaps=False)
    model = nbkf.Model(case.F, Sensor(case.H, case.R, student=4, gate=50), case.Q)
    bank, kf = nbkf.Bank(model, case.x0, case.P0, 2), nbkf.Filter(model, case.x0, case.P0)
    case.z[3] = 1e3
    assert_close(bank.run([case.z] * 2).x[1], kf.run(case.z).x)
    assert bank.update(case.z[2:4]).tolist() == [True, False]


def test_simulated_sensors():
    model = nbkf.Model(0, {"a": Sensor(0, 4), "b": Sensor([[0], [0]], 1, student=10)}, 1)
    z = nbkf.simulate(model, 0, 1, 200, runs=200, rng=0)[1]
    assert z["b"].shape == (200, 200, 2)
    np.testing.assert_allclose([z["a"].var(), z["b"].var()], [4, 10 / 8], rtol=0.03)

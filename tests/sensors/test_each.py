"""Rows that are judged one by one, and `accepted`, held to a textbook filter."""

import dask.array as da
import numba
import numpy as np
import pytest
from scipy.stats import multivariate_normal

import nbkf
from examples import satellites
from nbkf import Sensor, kernels
from tests.c.driver import Exported
from tests.support import Case, assert_close, every_method, state_of
from tests.toolchains import on_host

GATE = 4
RULES = [{"gate": GATE}, {"student": 3}, {"gate": 30, "student": 3}]


def with_outliers(**sizes):
    case = Case.random(**sizes)
    case.R = np.diag(case.R.diagonal())
    case.z[1, 0], case.z[3], case.z[-2, -1] = 9, 90, -40
    return case


def model_of(case, **rule):
    sensor = Sensor(case.H, case.R, each=True, **rule)
    return nbkf.Model(case.F, sensor, case.Q, B=case.B, biases=case.biases)


def update(x, P, z, H, R, taken, student=None):
    """With the rows that are `taken`. Returns x, P, nis and the Gaussian log-likelihood."""
    e, H, R = (z - H @ x)[taken], H[taken], R[np.ix_(taken, taken)]
    if not taken.any():
        return x, P, np.nan, 0
    S = H @ P @ H.T + R
    wide = R * (student + e**2 / S.diagonal()) / (student + 1) if student else R
    K = P @ H.T @ np.linalg.inv(S - R + wide)
    after = P - K @ H @ P
    return (
        x + K @ e,
        (after + after.T) / 2,
        e @ np.linalg.solve(S, e),
        multivariate_normal.logpdf(e, cov=S),
    )


def passing(x, P, z, H, R, gate):
    return (z - H @ x) ** 2 / (H @ P @ H.T + R).diagonal() <= gate


def by_rows(case, gate=np.inf, student=None):
    x, P, rows = case.x0, case.P0, []
    for z, u in zip(case.z, case.u, strict=True):
        x, P = case.F @ x + case.B @ u, case.F @ P @ case.F.T + case.Q
        e, taken = z - case.H @ x, passing(x, P, z, case.H, case.R, gate)
        x, P, nis, loglik = update(x, P, z, case.H, case.R, taken, student)
        rows.append((x, P, e, nis, taken, loglik))
    names = "x", "P", "innovation", "nis", "accepted", "loglik"
    return dict(zip(names, map(np.array, zip(*rows, strict=True)), strict=True))


def assert_judges(found, case, dtype="float64", **rule):
    expected = by_rows(case, **rule)
    for name in ("x", "P", "innovation", "nis"):
        assert_close(getattr(found, name), expected[name], dtype, condition=1000)
    np.testing.assert_array_equal(found.accepted, expected["accepted"])
    if "student" not in rule:
        assert_close(found.loglik, expected["loglik"].sum(), dtype, condition=1000)


@every_method
@pytest.mark.parametrize("rule", RULES, ids=str)
def test_every_method(uncompiled, method, rule):
    case = with_outliers()
    kf = nbkf.Filter(model_of(case, **rule), case.x0, case.P0, method)
    assert_judges(kf.run(case.z, case.u), case, **rule)


@pytest.mark.parametrize("name", ["kf", "sqrt", "ud"])
def test_many_rows_in_blocks(uncompiled, name):
    case = with_outliers(m=30, steps=6)
    kf = nbkf.Filter(model_of(case, gate=GATE), case.x0, case.P0, name)
    assert kf._handle.spec.in_blocks
    assert_judges(kf.run(case.z, case.u), case, gate=GATE)


def test_single_calls(uncompiled):
    model = nbkf.Model(np.eye(3), Sensor(np.eye(3), 1, each=True), 0)
    kf = nbkf.Filter(model, np.zeros(3), 1, history=2)
    assert not kf.accepted.any()
    assert kf.update([1, 9, np.nan], gate=GATE)
    assert kf.accepted.tolist() == [True, False, False]
    assert_close(kf.innovation, [1, 9, np.nan])
    assert_close([kf.nis, *kf.x, *kf.gain.diagonal()], [0.5, 0.5, 0, 0, 0.5, 0, 0])
    before = state_of(kf)
    assert not kf.update([9, 9, np.nan], gate=GATE)
    assert (state_of(kf), kf.accepted.any(), np.isnan(kf.nis)) == (before, False, True)
    assert_close(kf.innovation, [8.5, 9, np.nan])
    assert kf.update(None, gate=GATE)
    kf.step([1, 1, 1])
    assert kf.accepted.all()
    assert kf.update([90, 1, 1], gate=GATE, age=1)
    assert kf.accepted.tolist() == [False, True, True]
    assert kf.innovation[0] == pytest.approx(89.5)


def test_one_row_is_judged_as_a_whole_measurement_is(uncompiled):
    z = [0.3, 9, -4, 30, 1]
    sensors = (Sensor(1, 1, gate=99, student=4, each=each) for each in (True, False))
    ours, whole = (nbkf.Filter(nbkf.Model(1, sensor, 1), 0, 1).run(z) for sensor in sensors)
    for name in ("x", "P", "loglik", "accepted"):
        assert_close(getattr(ours, name), getattr(whole, name))


@pytest.mark.parametrize(("name", "P0"), [("sqrt", [np.inf, 1]), ("paige-saunders", None)])
def test_a_row_that_sees_what_is_unknown_passes(uncompiled, name, P0):
    model = nbkf.Model(np.eye(2), Sensor(np.eye(2), 1, gate=GATE, each=True), 1)
    found = nbkf.Filter(model, [0, 0], P0, name).run([[1e3, 1e3], [0, 1e3]])
    assert found.accepted.tolist() == [[True, P0 is None], [False, P0 is None]]


def test_an_imm_refuses_a_row_only_if_every_mode_would(uncompiled):
    sensor, z = Sensor(np.eye(3), 1, gate=GATE, each=True), np.array([0.5, 6, 90])
    modes = [nbkf.Filter(nbkf.Model(np.eye(3), sensor, Q), np.zeros(3), 1) for Q in (0, 20)]
    found = nbkf.IMM(modes, np.eye(2)).run([z])
    taken, eye = np.array([True, True, False]), np.eye(3)
    x, _, _, logliks = zip(
        *(update(0 * z, P * eye, z, eye, eye, taken) for P in (1, 21)), strict=True
    )
    chances = np.exp(logliks) / np.exp(logliks).sum()
    assert_close(found.probabilities[0], chances)
    assert_close(found.x[0], chances @ x)
    assert found.accepted.tolist() == [taken.tolist()]
    whole = nbkf.Filter(nbkf.Model(eye, eye, 1, 1), np.zeros(3), 1)
    with pytest.raises(ValueError, match="judged one by one"):
        nbkf.IMM([modes[0], whole], np.eye(2))


def test_R_must_be_diagonal(uncompiled):
    full, message = np.eye(2) + 0.1, "R must be diagonal with each=True"
    for build in (
        lambda: nbkf.Model(np.eye(2), Sensor(np.eye(2), full, each=True), 1),
        lambda: nbkf.NonlinearModel(np.sin, Sensor(np.sin, full, each=True), 1, states=2),
        lambda: nbkf.NonlinearModel(
            np.sin, {"a": Sensor(np.sin, lambda x: x[0] ** 2 * full, each=True)}, 1, states=2
        ),
    ):
        with pytest.raises(ValueError, match=message):
            build()
    nbkf.NonlinearModel(np.sin, Sensor(np.sin, lambda x: x[0] * np.eye(2), each=True), 1, states=2)
    model = nbkf.Model(np.eye(2), Sensor(np.eye(2), 1, each=True), 1)
    kf, bank = nbkf.Filter(model, [0, 0], 1), nbkf.Bank(model, [0, 0], 1, 3)
    before = state_of(kf)
    for call in (
        lambda: kf.update([1, 1], R=full),
        lambda: kf.update([1, 1], R=nbkf.Covariance.from_inverse(full)),
        lambda: kf.run(np.ones((2, 2)), R=[np.eye(2), full]),
        lambda: bank.update(np.ones((3, 2)), R=full),
    ):
        with pytest.raises(ValueError, match=message):
            call()
    assert kernels.set_R(kf.workspace, full) == kernels.BAD_INPUT
    assert state_of(kf) == before
    with pytest.raises(ValueError, match=r"steady-state.*each=True"):
        nbkf.Filter.steady_state(model, [0, 0])


@pytest.mark.parametrize("gate", [None, GATE])
def test_accepted_for_any_sensor(uncompiled, gate):
    z = np.array([[1, np.nan], [np.nan, np.nan], [50, 1], [1, 1]])
    expected = ~np.isnan(z) & ~(z[:, :1] > 9 * (gate or np.inf))
    model = nbkf.Model(np.eye(2), np.eye(2), 1, 1)
    kf, bank = nbkf.Filter(model, [0, 0], 1e3 * (not gate) + 1), nbkf.Bank(model, [0, 0], 1, 2)
    np.testing.assert_array_equal(kf.copy().run(z, gate=gate).accepted, expected)
    assert kf.copy().run(z, gate=gate, keep="x").accepted is None
    lazy = bank.run(da.from_array(np.array([z, z])), gate=gate)
    np.testing.assert_array_equal(lazy.accepted.compute(), [expected] * 2)
    for row, flags in zip(z, expected, strict=True):
        kf.step(row, gate=gate)
        np.testing.assert_array_equal(kf.accepted, flags)


@numba.njit
def flags_after(ws, z, out):
    return kernels.update(ws, z), kernels.get_accepted(ws, out), kernels.get_accepted(ws, out[1:])


@pytest.mark.sweep
@pytest.mark.parametrize(("name", "dtype"), [("kf", "float32"), ("sqrt", "float64")])
def test_compiled(name, dtype):
    case = with_outliers()
    kf = nbkf.Filter(model_of(case, gate=GATE), case.x0, case.P0, name, dtype)
    assert_judges(kf.run(case.z, case.u), case, dtype, gate=GATE)
    z = case.H @ kf.x + [0, 99, 0]
    for out in (np.zeros(3, bool), np.zeros(3)):
        assert flags_after(kf.workspace, z, out) == (kernels.OK, kernels.OK, kernels.BAD_INPUT)
        assert out.tolist() == [1, 0, 1]


@pytest.mark.sweep
@pytest.mark.parametrize("P0", [1, np.inf])
def test_accepted_in_lanes(P0):
    model, z = (
        nbkf.Model(np.eye(2), np.eye(2), 1, 1),
        np.random.default_rng(0).normal(size=(9, 30, 2)),
    )
    z = np.where(z > 1, np.nan, 3 * z)
    found = nbkf.Bank(model, [0, 0], P0, 9, _storage="together").run(z, gate=GATE)
    expected = [nbkf.Filter(model, [0, 0], P0).run(own, gate=GATE).accepted for own in z]
    np.testing.assert_array_equal(found.accepted, expected)


@pytest.mark.sweep
def test_a_fit_counts_a_refused_row_as_if_it_lay_on_the_gate():
    model = nbkf.Model(1, Sensor([[1], [1]], [1, 2], gate=16, each=True), 0.1)
    z = nbkf.simulate(model, 0, 1, 1500, rng=0)[1]
    z[::10, 1] += 100
    fitted = nbkf.fit(model, 0, 1, z)
    assert fitted.model._sensor.each
    assert fitted.model.R[0, 0] == pytest.approx(1, rel=0.15)
    kf, total = nbkf.Filter(fitted.model, 0, 1), 0
    for row in z:
        kf.predict()
        variances = kf.P[0, 0] + fitted.model.R.diagonal()
        kf.update(row)
        total -= (np.log(2 * np.pi * variances[~kf.accepted]) + 16).sum() / 2
    assert fitted.loglik == pytest.approx(kf.loglik + total)


@pytest.mark.sweep_beyond(1)
@pytest.mark.parametrize(
    ("name", "lean", "rule"),
    [
        ("kf", True, RULES[2]),
        ("joseph", False, RULES[0]),
        ("sqrt", True, RULES[0]),
        ("ud", True, RULES[1]),
        ("svd", False, RULES[2]),
    ],
    ids=str,
)
def test_in_c(uncompiled, name, lean, rule, tmp_path):
    case = with_outliers()
    kf = nbkf.Filter(model_of(case, **rule), case.x0, case.P0, name)
    c, expected = Exported(kf, tmp_path, lean=lean), by_rows(case, **rule)
    for k, (z, u) in enumerate(zip(case.z, case.u, strict=True)):
        refused = not (expected["accepted"][k].any() or np.isnan(z).all())
        assert c.step(z, u) == (kernels.GATED if refused else kernels.OK)
        np.testing.assert_array_equal(c.accepted(), expected["accepted"][k])
        for found, key in ((c.state(), "x"), (c.innovation(), "innovation"), (c.nis(), "nis")):
            assert_close(found, expected[key][k], condition=1000)
    on_host(tmp_path, c.source, tmp_path / "f_selftest.c")


@pytest.mark.sweep
def test_satellites():
    dt, z, given, truth = satellites.simulated()
    plain, gated = (satellites.estimate(dt, z, given, "kf", **rule) for rule in ({}, {"gate": 9}))
    errors = [satellites.horizontal_errors(found.x, truth).mean() for found in (gated, plain)]
    assert errors[0] < 3 < errors[1] / 2
    assert (~gated.accepted).sum() - np.isnan(z).sum() == pytest.approx(0.1 * (z == z).sum(), 0.1)


@pytest.mark.sweep
@pytest.mark.parametrize("lean", [False, True])
def test_satellites_in_c(uncompiled, lean, tmp_path):
    dt, z, given, _ = satellites.simulated(12)
    kf = nbkf.Filter(
        satellites.model(gate=9), satellites.first_fix(z[0], given[0]), satellites.P0, "ud"
    )
    c, expected = Exported(kf, tmp_path, lean=lean), kf.run(z, dt=dt, given=given)
    assert c.loops != lean
    for k in range(len(z)):
        c.set_dt(float(dt[k])), c.set_given(given[k])
        assert c.step(z[k], None) == kernels.OK
        np.testing.assert_array_equal(c.accepted(), expected.accepted[k])
    np.testing.assert_allclose(c.state(), expected.x[-1], rtol=0, atol=1e-6)
    assert c.update(np.nan_to_num(z[-1], nan=2e7)) == kernels.BAD_INPUT
    on_host(tmp_path, c.source, tmp_path / "f_selftest.c")

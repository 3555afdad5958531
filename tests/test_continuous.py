"""Continuous models, against Van Loan's matrix exponential."""

import numba
import numpy as np
import pytest
import scipy.linalg
from numba.core.runtime import rtsys

import nbkf
from nbkf import kernels
from tests.oracles import Row, joint_gaussian, textbook
from tests.support import Case, assert_close, every_dtype, every_method, state_of

DT = np.array([0.1, 0.1, 0.5, 0, 2, 1e-3, 0.3, 0.3, 1, 0.7])


def continuous(**options):
    case = Case.random(noises=6, **options)
    case.F -= np.eye(5)
    return case, nbkf.ContinuousModel(case.F, case.H, case.Q, case.R, case.B, case.G)


def exact_rows(model, dts, zs, us):
    n, rows = len(model.F), []
    density = model.Q if model.G is None else model.G @ model.Q @ model.G.T
    for dt, z, u in zip(dts, zs, us, strict=True):
        big = scipy.linalg.expm(dt * np.block([[-model.F, density], [0 * model.F, model.F.T]]))
        driven = np.zeros((n + 1, n + 1))
        driven[:n, :n], driven[:n, n] = model.F, 0 if u is None else model.B @ u
        F, c = big[n:, n:].T, scipy.linalg.expm(dt * driven)[:n, n]
        rows.append(Row(F, c, F @ big[:n, n:], z, model.H, model.R))
    return rows


@every_method
@pytest.mark.usefixtures("uncompiled")
def test_every_method(method):
    case, model = continuous()
    kf, rows = nbkf.Filter(model, case.x0, case.P0, method), exact_rows(model, DT, case.z, case.u)
    filtered, smoothed = kf.copy().run(case.z, case.u, dt=DT), kf.smooth(case.z, case.u, dt=DT)
    for actual, oracle in ((filtered, textbook), (smoothed, joint_gaussian)):
        expected = oracle(case.x0, case.P0, rows)
        assert_close(actual.x, expected.x, condition=1e4)
        assert_close(actual.P, expected.P, condition=1e4)


@numba.njit
def loop(ws, zs, us, dts, repeats):
    status = 0
    for _ in range(repeats):
        for k in range(len(zs)):
            status |= kernels.step(ws, zs[k], us[k], dts[k])
    return status


@pytest.mark.sweep
@pytest.mark.parametrize(
    ("method", "dtype"),
    [("kf", "float32"), pytest.param("sqrt", "float64", marks=pytest.mark.sweep)],
)
def test_compiled_steps_allocate_nothing(method, dtype):
    case, model = continuous()
    kf = nbkf.Filter(model, case.x0, case.P0, method, dtype)
    expected, stepped = textbook(case.x0, case.P0, exact_rows(model, DT, case.z, case.u)), kf.copy()
    smoothed = kf.copy().smooth(case.z, case.u, dt=DT)
    assert loop(kf.workspace, case.z, case.u, DT, 1) == 0
    for z, u, dt in zip(case.z, case.u, DT, strict=True):
        stepped.predict(u, dt=dt)
        stepped.update(z)
    for x in (kf.x, stepped.x, smoothed.x[-1]):
        assert_close(x, expected.x[-1], dtype)
    before = rtsys.get_allocation_stats().alloc
    assert loop(kf.workspace, case.z, case.u, DT, 1000) == 0
    assert rtsys.get_allocation_stats().alloc - before == 4  # the arguments


def test_a_repeated_dt_is_not_discretised_again():
    kf = nbkf.Filter(nbkf.ContinuousModel(-1, 1, 1, 1), 0, 1, "kf", counted=True)
    spent = []
    for dt in (0.1, 0.1, 0.2):
        kf.step(1.0, dt=dt)
        spent.append(kf.flops.other.total)
    assert 0 < spent[0] == spent[1] < spent[2]


@every_dtype
@pytest.mark.usefixtures("uncompiled")
def test_stiff_models_and_tiny_steps(dtype):
    kf = nbkf.Filter(
        nbkf.ContinuousModel(np.diag([-1e6, -1e-3]), [1, 1], 2, 1), [1, 1], 0, "kf", dtype
    )
    kf.predict(dt=100)
    assert_close(kf.P.diagonal() / [1e-6, -1e3 * np.expm1(-0.2)], [1, 1], dtype)
    assert_close(kf.x, [0, np.exp(-0.1)], dtype)
    kf = nbkf.Filter(
        nbkf.ContinuousModel(np.eye(3, k=1), [1, 0, 0], [0, 0, 1], 1), [0, 0, 0], 0, dtype=dtype
    )
    kf.predict(dt=1e-4)
    assert_close(kf.P.diagonal() / [1e-20 / 20, 1e-12 / 3, 1e-4], [1, 1, 1], dtype)


@pytest.mark.parametrize("method", ["v-lambda"])
@pytest.mark.parametrize("start", ["distinct", "equal", "always equal"])
def test_integrating_the_eigenfactors(method, start):
    case, model = continuous()
    if start == "always equal":
        model = nbkf.ContinuousModel(-np.eye(5), np.eye(3, 5), 1, 1, case.B, np.eye(5, 6))
    P0 = case.P0 if start == "distinct" else np.eye(5)
    kf = nbkf.Filter(model, case.x0, P0, method, propagation="integrate")
    expected = textbook(case.x0, P0, exact_rows(model, DT, case.z, case.u))
    for k, dt in enumerate(DT):
        kf.step(case.z[k], case.u[k], dt)
        # Runge-Kutta steps of 0.0025 radians have errors near 0.0025⁴ for each radian.
        np.testing.assert_allclose(kf.P, expected.P[k], atol=1e-9)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda kf: kf.predict(), "dt must be given"),
        (lambda kf: kf.step(np.zeros(3)), "dt must be given"),
        (lambda kf: kf.predict(dt=-0.1), "dt must be zero or more"),
        (lambda kf: kf.predict(dt=np.inf), "dt must be finite"),
        (lambda kf: kf.run(np.zeros((3, 3)), dt=[1, 1, -1]), "row 2 of dt must be zero or more"),
        (lambda kf: kf.smooth(np.zeros((3, 3)), dt=[1, np.nan, 1]), "row 1 of dt must be finite"),
    ],
)
def test_a_bad_dt(call, message):
    case, model = continuous()
    kf = nbkf.Filter(model, case.x0, case.P0)
    before = state_of(kf)
    with pytest.raises(ValueError, match=message):
        call(kf)
    assert state_of(kf) == before


def test_simulating_a_continuous_model():
    x, _ = nbkf.simulate(nbkf.ContinuousModel(0, 1, 2, 1), 0, 0, 3, 20_000, 0, dt=[1, 0, 3])
    assert x.var(axis=0)[:, 0] == pytest.approx([2, 2, 8], rel=0.05)

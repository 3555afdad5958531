"""Compiled code takes a call's arguments as they come, and Python only what it refuses."""

import pickle
import sys
import time

import numpy as np
import pytest

from nbkf._core import calls, series
from tests.oracles import textbook
from tests.support import Case, assert_close, covariance, every_dtype, state_of

both = pytest.mark.parametrize("method", ["kf", "sqrt"])
GUISES = {
    "array": lambda A: A,
    "list": np.ndarray.tolist,
    "tuple": lambda A: tuple(map(tuple, A)) if A.ndim == 2 else tuple(A),
    "ints": lambda A: A.astype(int).tolist(),
    "int array": lambda A: A.astype(int),
    "float32 scalars": lambda A: A.astype("f4") if A.ndim == 2 else list(A.astype("f4")),
    "unpickled": lambda A: pickle.loads(pickle.dumps(A)),
    "strided": lambda A: np.repeat(A.T, 2, axis=0)[::2].T,
}


@pytest.fixture
def no_python(monkeypatch):
    monkeypatch.delattr(calls.Calls, "retry")
    monkeypatch.delattr(calls.Checks, "noise")
    monkeypatch.delattr(series.Series, "checked")


@both
@every_dtype
@pytest.mark.parametrize("guise", GUISES)
def test_plain_objects_never_reach_python(method, dtype, guise, no_python):
    case, guise = Case.random(steps=2, gaps=False), GUISES[guise]
    F, Q, H, R = np.eye(5) + np.eye(5, k=2), np.eye(5) + 1, np.eye(3, 5, 1) + 1, np.arange(1.0, 4)
    case.z, case.u, x0 = case.z.round(), case.u.round(), np.arange(5.0)
    kf = case.filter(method, dtype)
    kf.x, kf.P = guise(x0), guise(Q)
    kf.predict(guise(case.u[0]), F=guise(F), Q=guise(Q))
    assert kf.update(guise(case.z[0]), H=guise(H), R=guise(R), gate=10**6)
    kf.step(guise(case.z[1]), guise(case.u[1]))
    rows = case.rows()
    rows[0].F, rows[0].Q, rows[0].H, rows[0].R = F, Q, H, np.diag(R)
    assert_close(kf.x, textbook(x0, Q, rows).x[-1], dtype, condition=1000)


@both
def test_scalars_and_singular_noises_never_reach_python(method, no_python):
    case = Case.random(steps=3)
    Q = np.array([2 * np.eye(5), covariance(case.rng, 5, 2), np.diag([0, 1, 0, 2, 0])])
    kf, expected = (
        case.filter(method),
        textbook(case.x0, case.P0, case.rows(Q=Q, R=[3 * np.eye(3)] * 3)),
    )
    assert_close(kf.copy().run(case.z, case.u, Q=Q, R=[3] * 3).x, expected.x)
    for z, u, noise in zip(case.z, case.u, [2, *Q[1:]], strict=True):
        kf.predict(u, Q=noise)
        kf.update([None if v != v else v for v in z], R=np.float32(3))
    assert_close(kf.x, expected.x[-1])


@pytest.mark.parametrize("method", ["sqrt"])
def test_a_float32_filter_factors_from_all_the_digits(method):
    case, Q = Case.random(), np.eye(5)
    Q[0, 1] = Q[1, 0] = 1 - 0.5e-9
    case.P0 = 0
    kf = case.filter(method, "float32")
    kf.predict(Q=Q)
    kf.update(0, H=[1, -1, 0, 0, 0], R=1e-12)
    assert kf.innovation_cov[0, 0] == pytest.approx(1e-9, rel=0.02)


@both
@pytest.mark.parametrize(
    "z", [[1, 2, "3"], [1, 2, [3]], [[1], [2], 3], [[1], [2], [3, 4]], [1, 2, 10**400], [], [[]]]
)
def test_lists_of_anything_else(method, z):
    kf = Case.random().filter(method)
    before = state_of(kf)
    with pytest.raises((TypeError, ValueError), match="z must"):
        kf.step(z)
    assert state_of(kf) == before


@both
def test_a_refused_call_leaves_the_last_update_and_the_model(method):
    case = Case.random(gaps=False)
    kf, untouched = case.filter(method), case.filter(method)
    for each in (kf, untouched):
        each.update(case.z[0], H=2 * case.H, R=3)
    with pytest.raises(ValueError, match="R must be positive"):
        kf.update(case.z[1], H=case.H[::-1], R=-1, expected=case.z[1], gate=0)
    with pytest.raises(ValueError, match="Q must be positive"):
        kf.predict(F=np.eye(5), x=np.ones(5), Q=-1)
    for name in ("gain", "innovation", "innovation_cov", "nis"):
        assert np.array_equal(getattr(kf, name), getattr(untouched, name))
    for each in (kf, untouched):
        each.run(case.z, case.u)
    assert state_of(kf) == state_of(untouched)


@both
def test_bad_input_in_a_series_comes_before_a_breakdown(method):
    case = Case.random(gaps=False)
    kf, F = case.filter(method), np.array([case.F] * 10)
    F[2, :3], case.z[7, 0] = 1e200, np.inf
    before = state_of(kf)
    with pytest.raises(ValueError, match="row 7 of z"):
        kf.run(case.z, F=F)
    assert state_of(kf) == before


@both
def test_calls_and_reads_leak_no_references(method):
    kf, z = Case.random().filter(method), [1.5, 2.5, 3.5]
    counts = sys.getrefcount(z), sys.getrefcount(z[0])
    for _ in range(100):
        kf.update(z, R=z)
    x = kf.x
    assert (sys.getrefcount(z), sys.getrefcount(z[0])) == counts
    assert sys.getrefcount(x) == sys.getrefcount(copy := x.copy())
    assert x.flags.owndata
    assert (copy == kf.x).all()


@pytest.mark.parametrize("method", ["kf"])
def test_a_timed_step_includes_what_python_converts(method):
    class Slow:
        def __array__(self, dtype=None, copy=None):
            time.sleep(0.02)
            return np.eye(5)

    kf = Case.random().filter(method, timed=True, deadline_ns=1e7)
    kf.predict(Q=Slow())
    kf.update([1, 2, 3])
    assert (kf.timing.count, kf.timing.missed) == (1, 1)

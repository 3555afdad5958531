"""Specialised code, held to the general kernels and to the textbook recursion."""

import pickle

import numba
import numpy as np
import pytest
from hypothesis import HealthCheck, assume, given, settings
from hypothesis import strategies as st
from scipy.linalg import block_diag, expm

import nbkf
from nbkf import kernels
from nbkf.kernels._jit import native
from nbkf.kernels._trace import code
from tests.oracles import textbook
from tests.support import Case, assert_close, covariance, every_dtype, python, state_of

traced = pytest.mark.parametrize("method", ["kf", "joseph", "sqrt", "ud"])
both = pytest.mark.parametrize("method", ["kf", "sqrt"])
READINGS = ("x", "P", "innovation", "innovation_cov", "gain", "nis", "loglik")


@pytest.fixture(autouse=True)
def room_for_patterns(monkeypatch):
    monkeypatch.setattr(code, "_FOUND", {})


def tracker(seed=0, **options):
    """Two axes of constant velocity and a decaying state, in the shape that other tests compile."""
    case = Case.random(seed, **options)
    case.F = np.diag([1, 1, 0.9, 1, 1]) + 0.1 * np.eye(5, k=3)
    case.H, case.B = np.eye(3, 5), 0.1 * np.eye(5, 2, -3)
    case.Q, case.R = (
        np.diag([0.1, 0.2, 0.3, 0.4, 0.5]) + 0.01 * np.eye(5, k=3),
        np.diag([1, 2, 3.0]),
    )
    case.Q, case.P0 = case.Q + np.triu(case.Q, 1).T, 2 * np.eye(5)
    return case


def with_random_pattern(seed):
    """States and sensors fall into groups in any order, and each group has zeros and ones."""
    case = Case.random(seed)
    rng = case.rng
    states = rng.permutation([0, 1, 2, *rng.integers(0, 3, 2)])
    sensors = rng.choice(states, 3, replace=False)
    same = np.equal.outer(states, states)

    def thinned(A, allowed):
        return allowed * np.choose(rng.choice(4, A.shape, p=[0.5, 0.2, 0.2, 0.1]), [A, 0, 1, -1])

    case.F[:3] = thinned(case.F, same)[:3]
    case.H = thinned(case.H, np.equal.outer(sensors, states))
    case.B = thinned(case.B, np.equal.outer(states, [0, 1]))
    noisy = rng.random(5) < 0.8
    case.Q = case.Q * (same if rng.random() < 0.5 else np.eye(5)) * np.outer(noisy, noisy)
    case.R = case.R * (np.equal.outer(sensors, sensors) if rng.random() < 0.5 else np.eye(3))
    case.P0 = case.P0 * (same if rng.random() < 0.3 else np.eye(5)) * (rng.random() < 0.9)
    return case


def calls_on(case):
    """Each makes the arguments of a call once, for both filters. Some leave the pattern."""
    rng = case.rng

    def z(missing=0.0):
        return np.where(rng.random(3) < missing, np.nan, rng.normal(size=3))

    def u():
        return rng.normal(size=2)

    def call(name, *arguments, **options):
        return lambda kf: getattr(kf, name)(*arguments, **options)

    def verb(name, *arguments):
        return lambda kf: getattr(kernels, name)(kf.workspace, *arguments)

    def scaled(A, rows=3):
        factors = np.where((np.abs(A) == 1) | (np.arange(len(A)) >= rows)[:, None], 1, 0.9)
        return A * factors

    def series(name):
        zs, us = np.array([z(0.2) for _ in range(4)]), rng.normal(size=(4, 2))
        return lambda kf: (lambda r: np.append(r.x, r.P))(getattr(kf, name)(zs, us, gate=6))

    return [
        lambda: call("step", z(), u()),
        lambda: call("step", z(0.5)),
        lambda: call("predict", u()),
        lambda: call("update", z(0.2)),
        lambda: call("update", None),
        lambda: call("update", 3 * z(0.2), gate=4),
        lambda: call("predict", F=scaled(case.F), Q=2 * case.Q, x=rng.normal(size=5)),
        lambda: call("update", z(0.2), H=scaled(case.H), R=2 * case.R, expected=z()),
        lambda: call("update", z()[:2], H=case.H[:2], R=[1, 2]),
        lambda: series("run"),
        lambda: series("smooth"),
        lambda: call("__setattr__", "x", rng.normal(size=5)),
        lambda: call("__setattr__", "P", [1, 2, 3, 4, 5]),
        lambda: call("reset"),
        lambda: call("predict", F=case.varying()["F"][0]),
        lambda: call("predict", Q=covariance(rng, 5)),
        lambda: call("update", 5 * z(), H=rng.normal(size=(3, 5)), gate=1),
        lambda: call("update", z(0.2), R=covariance(rng, 3)),
        lambda: call("__setattr__", "P", covariance(rng, 5)),
        lambda: verb("set_F", scaled(case.F)),
        lambda: verb("set_H", case.H + np.eye(3, 5, 1)),
        lambda: call("step", [1, np.inf, 2]),
        lambda: call("update", z(), R=-1),
        lambda: call("predict", F=np.diag([1e200, 1e200, 1e200, 1, 1]), x=np.zeros(5), u=u()),
    ]


def outcome(call, kf):
    try:
        return call(kf)
    except (ValueError, nbkf.NumericalError) as error:
        return f"{type(error)}: {error}"


def assert_alike(kf, general, dtype="float64"):
    for name in READINGS:
        assert_close(getattr(kf, name), getattr(general, name), dtype, condition=1000)


def assert_calls_agree(case, method, dtype, chosen):
    """Make the chosen calls on specialised code and on the general kernels, side by side."""
    kf, general = case.filter(method, dtype), case.filter(method, dtype, sparse=False)
    assume(kf.sparse)
    calls = calls_on(case)
    for call in (calls[index % len(calls)]() for index in chosen):
        ours, theirs = outcome(call, kf), outcome(call, general)
        if isinstance(theirs, np.ndarray):
            assert_close(ours, theirs, dtype, condition=1000)
        else:
            assert ours == theirs
        assert_alike(kf, general, dtype)


@pytest.mark.sweep
@traced
@every_dtype
@settings(max_examples=60, suppress_health_check=list(HealthCheck))
@given(seed=st.integers(0, 7), chosen=st.lists(st.integers(0, 37), min_size=6, max_size=14))
def test_any_calls_on_any_pattern(method, dtype, seed, chosen):
    case = with_random_pattern(seed) if seed else tracker()
    assert_calls_agree(case, method, dtype, chosen)


@traced
@every_dtype
def test_against_the_textbook(method, dtype):
    case = tracker()
    kf, expected = case.filter(method, dtype), textbook(case.x0, case.P0, case.rows())
    filtered, smoothed = kf.copy().run(case.z, case.u), kf.smooth(case.z, case.u)
    assert_close(filtered.x, expected.x, dtype)
    assert_close(filtered.P, expected.P, dtype)
    assert_close(filtered.loglik, expected.loglik, dtype)
    general = case.filter(method, dtype, sparse=False)
    assert_close(smoothed.P, general.smooth(case.z, case.u).P, dtype)
    assert (kf.sparse, general.sparse) == (True, False)


def flops_of(case, method, calls, sparse=True):
    kf = case.filter(method, counted=True, sparse=sparse)
    calls(kf)
    return kf.flops


@pytest.mark.sweep_beyond(1)
@traced
def test_what_keeps_the_pattern_stays_specialised(method):
    """A single general call would add more than all the flops of the specialised ones."""
    case = tracker()
    z, F = case.z[0], case.F + 0.2 * np.eye(5, k=3)
    for calls in (
        lambda kf: kf.step(z, [1, 2]),
        lambda kf: kf.step([1, np.nan, 2]),
        lambda kf: kf.predict(F=F, Q=3 * case.Q, x=np.ones(5)),
        lambda kf: kf.update(z, H=case.H, R=[4, 5, 6], expected=z + 1, gate=100),
    ):
        general = flops_of(case, method, calls, sparse=False)
        assert 0 < flops_of(case, method, calls).total < 0.4 * general.total
        assert flops_of(case, method, calls, sparse=None) == general


@both
@pytest.mark.sweep
def test_the_smoother_is_specialised(method):
    case = tracker()
    ours, general = (
        flops_of(case, method, lambda kf: kf.smooth(case.z), sparse).smooth.total
        for sparse in (True, False)
    )
    assert 0 < ours < 0.2 * general


@pytest.mark.parametrize("method", ["kf"])
def test_what_is_left_of_a_prediction(method):
    """Of each axis: 4 for x with its control, and 10 for P. Of the third state: 1 and 3."""
    assert flops_of(tracker(), method, lambda kf: kf.predict([1, 2])).total == 2 * (4 + 10) + 4


@traced
def test_a_filter_leaves_its_pattern_and_returns(method):
    case = tracker(gaps=False)
    kf = case.filter(method)
    for P, fits in ((covariance(case.rng, 5), False), (3, True)):
        kf.P = P
        kf.run(case.z, case.u)
        assert kf.sparse == fits


def interleaved(axes=2):
    """Each position is followed by its velocity, and one acceleration drives both."""
    blocks = [[1, 0.1], [0, 1]], [[1, 0]], np.outer([0.005, 0.1], [0.005, 0.1])
    return nbkf.Model(*(block_diag(*[A] * axes) for A in blocks), 0.5)


@pytest.mark.parametrize("method", ["sqrt"])
def test_general_steps_keep_interleaved_axes_apart(method):
    rng = np.random.default_rng(0)
    z = rng.normal(size=(400, 2)) * rng.choice([1, 30, np.nan], (400, 2), p=[0.6, 0.3, 0.1])
    kf, general = (
        nbkf.Filter(interleaved(), np.zeros(4), 0, method, sparse=s) for s in (None, False)
    )
    for each in (kf, general):
        each.run(z, gate=9)
        each.run(np.zeros((300, 2)))
    assert kf.sparse
    assert not kf.P[:2, 2:].any()
    assert_alike(kf, general)


@both
def test_an_exact_sensor_is_left_to_the_general_kernels(method):
    case = tracker()
    case.R = np.diag([1.0, 0, 1])
    assert not case.filter(method).sparse


@every_dtype
def test_the_steady_state(dtype):
    case = tracker(gaps=False)
    kf, general = (
        nbkf.Filter.steady_state(case.model(), case.x0, dtype, sparse=s) for s in (None, False)
    )
    for each in (kf, general):
        each.run(case.z, case.u)
    assert kf.sparse
    for call in [calls_on(case)[index]() for index in (0, 2, 2, 0, 5, 0, 11, 13, 0, 0, 21)]:
        assert outcome(call, kf) == outcome(call, general)
        assert_alike(kf, general, dtype)
    assert kf.sparse


@pytest.mark.sweep
@both
@pytest.mark.parametrize("damping", [0, 0.3])
def test_irregular_intervals(method, damping):
    case = tracker()
    A, density = np.eye(5, k=3) - damping * np.eye(5), np.diag([0, 0, 0, 1.5, 2])
    model = nbkf.ContinuousModel(A, case.H, density, case.R, case.B)
    dt, rows = np.array([0.1, 0.1, 9, 0, 1e-6, 2, 0.3, 0.3, 7, 1]), case.rows()
    for row, u, h in zip(rows, case.u, dt, strict=True):
        driven = expm(h * np.block([[A, case.B], [np.zeros((2, 7))]]))
        noise = expm(h * np.block([[-A, density], [np.zeros((5, 5)), A.T]]))
        row.F, row.c, row.Q = driven[:5, :5], driven[:5, 5:] @ u, noise[5:, 5:].T @ noise[:5, 5:]
    kf, general = (nbkf.Filter(model, case.x0, case.P0, method, sparse=s) for s in (None, False))
    assert_close(kf.copy().run(case.z, case.u, dt=dt).P, textbook(case.x0, case.P0, rows).P)
    ours, theirs = (each.smooth(case.z, case.u, dt=dt) for each in (kf, general))
    assert_close(ours.x, theirs.x, condition=1e4)
    assert kf.sparse


@pytest.mark.sweep
@pytest.mark.parametrize("method", ["kf"])
@pytest.mark.parametrize("leaves", [False, True])
def test_a_large_model_skips_the_zeros_of_F(method, leaves):
    case = Case.random(n=26, m=1, controls=0, biases=0, steps=4)
    dense, case.F = case.F, np.eye(26, k=-1) + 0.1 * np.eye(26, k=2)
    case.F[0] = -0.1
    F = np.array([case.F, dense if leaves else case.F, case.F, case.F])
    kf, expected = case.filter(method), textbook(case.x0, case.P0, case.rows(F=F))
    for k, z in enumerate(case.z):
        kf.predict(F=F[k])
        kf.update(z)
    assert kf.sparse
    assert_close(kf.P, expected.P[-1])


@pytest.mark.parametrize(
    ("method", "dtype"),
    [
        ("kf", "float32"),
        ("sqrt", "float64"),
        pytest.param("joseph", "float64", marks=pytest.mark.sweep),
        pytest.param("sqrt", "float32", marks=pytest.mark.sweep),
        pytest.param("ud", "float32", marks=pytest.mark.sweep),
    ],
)
def test_a_bank(method, dtype):
    """One member has other zeros, one is gated, one breaks down, and one leaves the pattern."""
    cases = [tracker(seed) for seed in range(11)]
    cases[1].F[0, 0], cases[5].F[2, 2] = 0.5, 1e30
    z, u = (np.array([getattr(case, name) for case in cases]) for name in "zu")
    z[2, 3] = 1000
    models, x0 = [case.model() for case in cases], [case.x0 for case in cases]
    bank, general = (nbkf.Bank(models, x0, 2, 11, method, dtype, sparse=s) for s in (None, False))
    assert (bank.sparse, general.sparse) == (True, False)
    for verb in ("run", "smooth"):
        ours, theirs = (getattr(each, verb)(z, u, gate=50) for each in (bank, general))
        for name in ("x", "P", "innovation", "nis", "loglik"):
            assert_close(*(np.delete(getattr(r, name), 5, 0) for r in (ours, theirs)), dtype)
        assert np.array_equal(bank.status, general.status)
        bank = pickle.loads(pickle.dumps(bank))
        for each in (bank, general):
            each.reset([9], model=Case.random().model())


@numba.njit
def loop(workspaces, z):
    for ws in workspaces:
        kernels.step(ws, z)


@both
def test_patterns_share_one_type_and_new_values_compile_nothing(method, monkeypatch):
    cases = [tracker(), with_random_pattern(1), Case.random()]
    filters = [case.filter(method) for case in cases]
    monkeypatch.setattr(native, "cached", None)
    cases.append(other := tracker())
    other.F[2, 2], other.Q, other.R, other.P0 = 0.5, 10 * other.Q, np.eye(3), np.eye(5)
    filters.append(other.filter(method))
    assert filters[-1].sparse
    loop(numba.typed.List([kf.workspace for kf in filters]), np.ones(3))
    for case, kf in zip(cases, filters, strict=True):
        general = case.filter(method, sparse=False)
        general.step(np.ones(3))
        assert_alike(kf, general)


@pytest.mark.parametrize("method", ["kf"])
def test_the_patterns_of_a_process_are_bounded(method, monkeypatch):
    monkeypatch.setattr(code, "MOST_PATTERNS", 1)
    other = tracker()
    other.F[0, 3] = 0
    assert [case.filter(method).sparse for case in (tracker(), other, tracker())] == [1, 0, 1]


@pytest.mark.parametrize("method", ["sqrt"])
def test_no_address_survives_a_pickle(method, tmp_path):
    case = tracker()
    kf = case.filter(method)
    kf.step(case.z[0])
    (tmp_path / "kf").write_bytes(pickle.dumps((kf, case.z)))
    script = """
        import pickle
        kf, z = pickle.load(open("kf", "rb"))
        kf.run(z), kf.reset(), kf.smooth(z)
        print(kf.sparse, kf.x.tobytes().hex())
    """
    kf.reset()
    kf.smooth(case.z)
    assert python(script, tmp_path).split() == ["True", state_of(kf)[0].hex()]


@pytest.mark.parametrize("method", ["kf"])
def test_compare_shows_both(method):
    case = tracker()
    arguments = case.model(), case.x0, case.P0, case.z, [method], ["float64"]
    table = nbkf.compare(*arguments, u=case.u, progress=False, sparse=True)
    general, special = table
    assert (general["sparse"], special["sparse"]) == (False, True)
    assert special["flops"] < 0.3 * general["flops"]
    assert special["error"] < 1e-12
    assert "kf, sparse" in repr(table)


def test_sparse_must_be_a_flag():
    with pytest.raises(TypeError, match="sparse"):
        tracker().filter(sparse="yes")

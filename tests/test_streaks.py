"""Plain steps in a row, held to the general kernels, with every other call between them."""

import pickle

import numpy as np
import pytest

import nbkf
from tests.support import Case, assert_close, every_dtype
from tests.test_sparse import assert_alike, calls_on, outcome, tracker, with_random_pattern

_THE_COPY = 8


def in_streak(kf):
    return bool(kf.workspace._fields.special.fits & _THE_COPY)


def stepped(pair, rng, count, **fixed):
    for _ in range(count):
        z = rng.normal(size=len(pair[0].model.H))
        for kf in pair:
            kf.step(z, **fixed)


def assert_streaks_survive_any_call(case, method, dtype):
    kf, general = pair = case.filter(method, dtype), case.filter(method, dtype, sparse=False)
    streaks = 0
    for make in calls_on(case):
        for each in pair:
            each.reset()
        stepped(pair, case.rng, 12, u=[1, -1])
        streaks += in_streak(kf)
        assert_alike(kf, general, dtype)
        call = make()
        found, expected = outcome(call, kf), outcome(call, general)
        assert isinstance(found, str) == isinstance(expected, str)
        if np.abs(general.P).max() < 1e6:
            stepped(pair, case.rng, 2)
            assert_alike(kf, general, dtype)
    return streaks


@pytest.mark.parametrize("method", ["kf", "sqrt"])
def test_any_call_in_a_streak(method):
    assert assert_streaks_survive_any_call(tracker(), method, "float64") > 20


@pytest.mark.sweep
@pytest.mark.parametrize("method", ["kf", "joseph", "sqrt", "ud"])
@every_dtype
@pytest.mark.parametrize("seed", range(3))
def test_any_call_on_any_pattern(method, dtype, seed):
    case = with_random_pattern(seed) if seed else tracker()
    streaks = assert_streaks_survive_any_call(case, method, dtype)
    plain = case.filter(method, dtype)
    stepped([plain], case.rng, 12, u=[1, -1])
    assert bool(streaks) == in_streak(plain)
    if not seed:  # a random pattern may have no streak that pays
        assert streaks > 20


def assert_dense_streak(n, m, method, dtype):
    case = Case.random(n=n, m=m, controls=1, biases=0)
    kf, general = pair = case.filter(method, dtype), case.filter(method, dtype, sparse=False)
    for change in (
        lambda kf: None,
        lambda kf: kf.step(None),
        lambda kf: setattr(kf, "x", np.full(n, 1e3)),
        lambda kf: setattr(kf, "P", 0),
        lambda kf: kf.run(case.z, case.u, gate=2),
    ):
        for each in pair:
            change(each)
        for _ in range(12):
            stepped(pair, case.rng, 1, u=[2])
            assert_alike(kf, general, dtype)
        assert in_streak(kf)
    for twin in (kf.copy(), pickle.loads(pickle.dumps(kf))):
        stepped((twin, other := general.copy()), case.rng, 3)
        assert_alike(twin, other, dtype)


def test_a_dense_model():
    assert_dense_streak(3, 1, "kf", "float64")


@pytest.mark.sweep
@every_dtype
@pytest.mark.parametrize(("n", "m", "method"), [(2, 1, "kf"), (4, 2, "kf"), (2, 1, "joseph")])
def test_other_dense_models(n, m, method, dtype):
    assert_dense_streak(n, m, method, dtype)


@pytest.mark.parametrize("scale", [1e-140, 1e-80, 1, 1e80, 1e140])
def test_any_units(scale):
    """A streak multiplies two covariances before it divides."""
    F, z = [[1, 0.1], [0, 1]], np.random.default_rng(0).normal(size=40)
    found, expected = (
        nbkf.Filter(nbkf.Model(F, [1, 0], s**2, s**2), [0, 0], s**2, "kf", sparse=sparse).run(z * s)
        for s, sparse in ((scale, None), (1, False))
    )
    assert_close(found.x / scale, expected.x)
    assert_close(found.P / scale**2, expected.P)


def test_another_interval_ends_a_streak():
    model = nbkf.ContinuousModel([[0, 1], [0, 0]], [1, 0], [0, 1], 1)
    pair = [nbkf.Filter(model, [0, 0], 1, "kf", sparse=sparse) for sparse in (None, False)]
    for dt in (0.5, 0.25, 0, 0.25):
        stepped(pair, np.random.default_rng(0), 12, dt=dt)
        assert in_streak(pair[0]) == (dt > 0)
        assert_alike(*pair)

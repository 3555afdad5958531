"""Updates in blocks, held to the textbook recursion and to the whole update."""

from pathlib import Path

import numpy as np
import pytest

import nbkf
from nbkf import kernels
from tests.oracles import textbook
from tests.support import Case, assert_close, covariance, python

M = 27
READINGS = ("x", "P", "innovation", "innovation_cov", "gain", "nis", "loglik")
in_blocks = pytest.mark.parametrize("method", ["kf", "joseph", "sqrt", "ud"])


def many_sensors(seed=0, steps=6):
    case = Case.random(seed, n=3, m=M, controls=0, biases=0, steps=steps)
    case.R = np.diag(case.R.diagonal())
    return case


def took_blocks(kf):
    return bool(kf.workspace._fields.blocks.used)


def assert_as_in_the_textbook(kf, case, dtype="float64"):
    found, expected = kf.run(case.z), textbook(case.x0, case.P0, case.rows(), digits=20)
    assert took_blocks(kf)
    for name in ("x", "P", "loglik", "innovation", "nis"):
        assert_close(getattr(found, name), getattr(expected, name), dtype)
    assert_close(kf.gain, expected.gain, dtype)
    assert_close(kf.innovation_cov, expected.innovation_cov, dtype)


@in_blocks
@pytest.mark.parametrize("dtype", ["float64", "float32"])
def test_against_the_textbook(uncompiled, method, dtype):
    case = many_sensors(steps=4)
    assert_as_in_the_textbook(case.filter(method, dtype), case, dtype)


def calls_on(case):
    rng = case.rng

    def z(missing=0.2):
        return np.where(rng.random(M) < missing, np.nan, rng.normal(size=M))

    def variances():
        return rng.uniform(1, 2, M)

    return [
        lambda: ("step", [z(0)], {}),
        lambda: ("step", [z()], {}),
        lambda: ("step", [z(0.9)], {}),
        lambda: ("step", [None], {}),
        lambda: ("predict", [], {}),
        lambda: ("update", [z()], {"gate": 20}),
        lambda: ("update", [z()], {"R": variances(), "expected": z(0)}),
        lambda: ("update", [z()], {"H": rng.normal(size=(M, 3))}),
        lambda: ("update", [z()], {"R": covariance(rng, M)}),
        lambda: ("update", [z(0)], {"R": variances() * (np.arange(M) > 0), "gate": 0}),
        lambda: ("update", [z()[:9]], {"H": case.H[:9], "R": 2}),
    ]


def assert_like_whole_updates(method, seed, count, **options):
    case = many_sensors(seed)
    kf, whole = case.filter(method), case.filter(method, **options)
    makers, ways = calls_on(case), set()
    for k in case.rng.integers(0, len(makers), count):
        name, arguments, keywords = makers[k]()
        assert getattr(kf, name)(*arguments, **keywords) == getattr(whole, name)(
            *arguments, **keywords
        )
        ways.add(took_blocks(kf))
        for reading in READINGS:
            assert_close(getattr(kf, reading), getattr(whole, reading), condition=1000)
    assert ways == {False, True}
    return kf


@pytest.mark.sweep
@pytest.mark.parametrize("method", ["kf", "sqrt"])
def test_any_calls(method):
    kf = assert_like_whole_updates(method, 0, 150, counted=True)
    kf.step(np.ones(M))
    S = np.empty((M, M))
    assert kernels.get_innovation_cov(kf.workspace, S) == 0
    assert_close(S, kf.innovation_cov)


@pytest.mark.sweep
@pytest.mark.parametrize("method", ["joseph", "ud"])
def test_any_calls_on_the_other_methods(method):
    assert_like_whole_updates(method, 1, 150, counted=True)


def test_an_unknown_start(uncompiled):
    case = many_sensors(steps=4)
    case.P0 = np.inf
    kf = case.filter()
    found = kf.run(case.z)
    assert took_blocks(kf)
    case.P0 = 1e20 * np.eye(3)
    expected = textbook(case.x0, case.P0, case.rows(), digits=60)
    for name in ("x", "P"):
        assert_close(getattr(found, name), getattr(expected, name))
    assert_close(kf.gain, expected.gain)


@pytest.mark.sweep
def test_a_nonlinear_model_and_a_bank():
    case = many_sensors()
    expected = case.filter("kf").run(case.z)
    model = nbkf.NonlinearModel(
        lambda x: case.F @ x, lambda x: case.H @ x, case.Q, case.R, states=3
    )
    kf = nbkf.Filter(model, case.x0, case.P0, "kf")
    assert_close(kf.run(case.z).x, expected.x)
    assert took_blocks(kf)
    bank = nbkf.Bank(case.model(), case.x0, case.P0, 2, "kf")
    for z in case.z:
        distances = bank.distances(np.nan_to_num([z]))
        one = nbkf.Filter(case.model(), bank.x[1], bank.P[1], "kf")
        one.update(np.nan_to_num(z))
        assert_close(distances[1, 0], one.nis)
        bank.step([z], members=[1])
    assert_close(bank.x[1], expected.x[-1])


@pytest.mark.sweep
def test_the_shortcuts_compile_through_plain_numba(tmp_path):
    code = """
        import numpy as np, nbkf
        from nbkf.kernels._jit import frontend
        from tests.support import Case
        frontend.source_of = lambda function: None
        case = Case.random(n=3, m=27, controls=0, biases=0, steps=3000, gaps=False)
        case.R = 1
        kf, twin = case.filter(), case.filter()
        last = kf.smooth(case.z).x[-1]
        for z in case.z:
            twin.step(z)
        assert np.allclose(last, twin.x) and np.allclose(kf.gain, twin.gain)
        bank = nbkf.Bank(case.model(), case.x0, case.P0, 2, _storage="apart")
        R = nbkf.Covariance.from_variances(np.ones((2, 27)))
        distances = bank.distances(case.z[:1], R=R)
        assert bank.update(case.z[:2], R=R).all() and np.isclose(bank.nis[0], distances[0, 0])
    """
    python(code, tmp_path, NUMBA_CACHE_DIR=tmp_path, PYTHONPATH=Path(__file__).parents[1])

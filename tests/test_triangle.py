"""The square-root filter whose factor stays triangular, held to the general kernels."""

from functools import cache

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import nbkf
from bench import breaking_points, models
from examples import navigator
from nbkf.kernels._jit import native
from nbkf.kernels._trace import code, workspace
from nbkf.kernels._trace.triangle import order_of
from tests.crossing import routes
from tests.crossing.agreement import assert_agree, assert_routes_agree
from tests.crossing.scenes import Scene
from tests.oracles import textbook
from tests.sensors.test_strips import assert_follows_the_general_kernels, lone
from tests.support import Case, assert_close, covariance
from tests.test_hard_problems import error_in_deviations
from tests.test_sparse import assert_calls_agree, tracker, with_random_pattern

pytestmark = pytest.mark.parametrize("method", ["sqrt"])  # so that one worker compiles it


@cache
def _forward(spec, pattern, width):
    return code._forward(spec, pattern)


@pytest.fixture
def always(monkeypatch):
    """Small models would get other code. What is made here stays out of the caches."""
    on_disk = native.cached

    def cached(make, *arguments):
        if make is not code._forward:
            return on_disk(make, *arguments)
        return _forward(*arguments, workspace.register_file()[0])

    monkeypatch.setattr(code, "_FOUND", {})
    monkeypatch.setattr(native, "cached", cached)
    for name in ("_traced", "_traced_together"):
        monkeypatch.setattr(code, name, lambda *_: {})
    monkeypatch.setattr(code.cost, "pay_in_triangle", lambda _, moves: all(moves))
    monkeypatch.setattr(code.cost, "is_dense", lambda *_: False)


def is_triangle(kf):
    """In some order of the states. A general update leaves the factor full."""
    counts = np.sort(np.count_nonzero(kf._handle._ws.state.S, axis=1))
    return bool((counts <= np.arange(1, len(counts) + 1)).all())


def test_each_state_comes_before_those_that_it_drives(method):
    rng = np.random.default_rng(0)
    F = np.tril(rng.normal(size=(9, 9)))
    F[3, 4] = 1  # a block of two
    shuffled = rng.permutation(9)
    order = shuffled[order_of(F[np.ix_(shuffled, shuffled)])]
    assert [*order[:3], *sorted(order[3:5]), *order[5:]] == [*range(9)]


@pytest.mark.parametrize(
    ("dtype", "width"),
    [
        ("float64", 32),
        *(
            pytest.param(*case, marks=pytest.mark.sweep)
            for case in [("float64", 16), ("float64", 64), ("float32", 16), ("float32", 64)]
        ),
    ],
)
@settings(max_examples=40, suppress_health_check=list(HealthCheck))
@given(seed=st.integers(0, 5), chosen=st.lists(st.integers(0, 37), min_size=6, max_size=14))
def test_any_calls(always, monkeypatch, method, dtype, width, seed, chosen):
    monkeypatch.setattr(workspace, "register_file", lambda: (width, 32))
    case = [tracker(), Case.random()][seed] if seed < 2 else with_random_pattern(seed)
    assert_calls_agree(case, method, dtype, chosen)


def test_it_returns_after_the_general_kernels(always, method):
    case = Case.random(gaps=False)
    kf, z = case.filter(method), case.z[0]
    for leave in (
        lambda: setattr(kf, "P", covariance(case.rng, 5)),
        lambda: kf.update(z, R=[1, 0, 1]),
        lambda: kf.predict(F=case.F + 0.1 * np.eye(5, k=2)),
    ):
        leave()
        kf.update(z, R=[0, 1, 1])
        assert not is_triangle(kf)
        for _ in range(20):
            kf.step(z)
        assert is_triangle(kf)
        assert kf.sparse


@pytest.mark.filterwarnings("ignore:float32 rounds")
@pytest.mark.parametrize(
    ("stress", "dtype", "power"),
    [
        (breaking_points.sharp_sensors, "float64", 12),
        (breaking_points.vague_prior, "float64", 15),
        (breaking_points.vague_prior, "float32", 6),
    ],
)
def test_it_breaks_no_sooner(always, method, stress, dtype, power):
    """At the last power that docs/methods.md says the method bears."""
    for seed in breaking_points.SEEDS:
        case, truth = breaking_points.problem(stress, power, seed, dtype)
        assert breaking_points.bears(method, dtype, case, truth)
    assert case.filter(method, dtype).sparse


@pytest.mark.filterwarnings("ignore:float32 rounds")
def test_it_bears_sharp_sensors_in_float32_as_the_general_kernels_do(always, method):
    """At δ = 10⁻⁴ one rounding of H x is up to 1% of a deviation, so luck decides one model."""
    errors = {True: [], False: []}
    for seed in range(12):
        case, truth = breaking_points.problem(breaking_points.sharp_sensors, 4, seed, "float32")
        for sparse, found in errors.items():
            kf = case.filter(method, "float32", sparse=sparse)
            found.append(error_in_deviations(kf.run(case.z, case.u), truth))
            assert kf.sparse == sparse
    ours, general = np.exp(np.log([*errors.values()]).mean(axis=1))
    assert ours < min(0.01, 1.5 * general)


@pytest.mark.sweep
@pytest.mark.parametrize(
    "features",
    [
        {"Continuous", "Gaps", "Gate", "Own F and Q", "Own H and R", "Singular Q", "Bounds"},
        {"Table", "Sensors", "Student's t", "Gaps", "Gate", "Each", "float32"},
    ],
    ids=["linear", "nonlinear"],
)
def test_it_crosses_the_other_features(always, method, features):
    scene = Scene(method, frozenset({"Sparse", *features}))
    assert scene.filter().sparse
    expected = routes.single_calls(scene, scene.filter(sparse=False))
    assert_agree(assert_routes_agree(scene), expected, scene.dtype)


@pytest.mark.sweep
@pytest.mark.parametrize("name", ["inertial", "seasonal 12"])
def test_common_models_get_it(method, name):
    F, H, Q, R = models.MODELS[name]
    case = Case.random(n=len(F), m=len(H), controls=0, biases=0, steps=30)
    case.F, case.H, case.Q, case.R = F, H, Q, R
    kf, expected = case.filter(method), textbook(case.x0, case.P0, case.rows())
    found = kf.run(case.z)
    assert is_triangle(kf)
    for key in ("x", "P", "loglik"):
        assert_close(getattr(found, key), getattr(expected, key), condition=1e4)


@pytest.mark.sweep
def test_the_navigator(method):
    assert_follows_the_general_kernels(navigator.model, method)


@pytest.mark.sweep
def test_a_lone_sensor_in_float32(method):
    assert_follows_the_general_kernels(lone(), method, "float32")


@pytest.mark.sweep
@pytest.mark.parametrize(("n", "dtype"), [(63, "float64"), (70, "float64"), (64, "float32")])
def test_a_large_dense_factor_keeps_most_of_its_zeros(method, n, dtype):
    case = Case.random(n=n, m=3, noises=5, steps=6)
    kf, expected = case.filter(method, dtype), textbook(case.x0, case.P0, case.rows())
    found = kf.run(case.z, case.u)
    for key in ("x", "P", "loglik"):
        assert_close(getattr(found, key), getattr(expected, key), dtype, condition=1000)
    assert kf._handle._ws.state.S[-4:, :16].any() == (n < 64)


@pytest.mark.sweep
def test_a_noise_costs_its_rank(method):
    """Reflecting n rows of noise, where there is one, would take a third of n³ more of each."""
    case = Case.random(n=8, m=2, controls=0, noises=1, biases=0)
    whole = nbkf.Model(case.F, case.H, case.G @ case.Q @ case.G.T, case.R)
    counts, estimates = [], []
    for model in (case.model(), whole):
        kf = nbkf.Filter(model, case.x0, case.P0, method, counted=True)
        kf.predict()
        before = kf.flops.total
        kf.predict()
        counts.append(kf.flops.total - before)
        estimates.append(kf.P)
    assert counts[1] - counts[0] > 8**3 / 3
    assert_close(*estimates)

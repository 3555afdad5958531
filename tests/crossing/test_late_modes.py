"""An IMM with a history ends where one ends that got every measurement on time."""

import numba
import numpy as np
import pytest

import nbkf
from nbkf import Sensor, kernels

TRANSITION = [[0.9, 0.1], [0.2, 0.8]]
F = np.array([[1, 0.5], [0, 1]])


def unlike_modes(**options):
    """They differ in kind, in their controls, in their noises and in their gates."""
    straight = nbkf.Model(F, Sensor([1, 0], 0.5, gate=9), 0.01, G=[[0], [1]])
    sensor = Sensor(lambda x: x[0], 0.7, gate=16, iterations=2)
    swaying = nbkf.NonlinearModel(
        lambda x, u: F @ x + u * np.sin(x), sensor, 0.5, states=2, controls=1
    )
    filters = [
        nbkf.Filter(m, [0, 1], 1, "kf", sparse=False, **options) for m in (straight, swaying)
    ]
    return nbkf.IMM(filters, TRANSITION)


def continuous_modes(**options):
    models = (nbkf.ContinuousModel([[0, 1], [0, 0]], [1, 0], [0, q], 0.5) for q in (0.01, 5))
    return nbkf.IMM([nbkf.Filter(model, [0, 1], 1, **options) for model in models], TRANSITION)


def assert_same(imm, other):
    for name in ("x", "P", "probabilities", "loglik"):
        np.testing.assert_allclose(getattr(imm, name), getattr(other, name), rtol=1e-9, atol=1e-12)


def test_measurements_in_any_order():
    rng, late, on_time = np.random.default_rng(0), unlike_modes(history=5), unlike_modes(history=5)
    z = 0.5 * np.arange(30) + rng.normal(size=30) + np.where(np.arange(30) % 7 == 3, 40, 0)
    noises, arrivals = (
        rng.uniform(0.5, 1, 30),
        np.minimum(np.arange(30) + rng.integers(0, 5, 30), 29),
    )
    for now in range(30):
        late.predict(0.1)
        for k in np.flatnonzero(arrivals == now):
            late.update(z[k], R=noises[k] if k % 2 else None, age=now - k)
        on_time.predict(0.1)
        on_time.update(z[now], R=noises[now] if now % 2 else None)
    assert_same(late, on_time)


def test_after_a_series_and_from_the_verbs():
    late, on_time = unlike_modes(history=5), unlike_modes(history=5)
    late.run([0.5, None, 1.5, 2], np.full(4, 0.1))
    assert kernels.update(late.workspace, 1.2, age=2) == kernels.OK
    on_time.run([0.5, 1.2, 1.5, 2], np.full(4, 0.1))
    assert_same(late, on_time)
    assert kernels.get_loglik(late.workspace) == late.loglik


@pytest.mark.sweep
def test_from_compiled_code():
    late, on_time = continuous_modes(history=5), continuous_modes(history=5)
    late.run([0.5, None, 1.5], dt=1)
    assert numba.njit(lambda ws: kernels.update(ws, 1.2, age=1.0))(late.workspace) == kernels.OK
    on_time.run([0.5, 1.2, 1.5], dt=1)
    assert_same(late, on_time)


def test_a_continuous_prediction_is_split(uncompiled):
    late, on_time = continuous_modes(history=3), continuous_modes()
    late.run([1, 2], dt=1)
    late.update(1.4, age=0.75)
    on_time.run([1, 1.4, 2], dt=[1, 0.25, 0.75])
    assert_same(late, on_time)


@pytest.mark.parametrize(
    ("z", "age", "error"),
    [(1, 4, ValueError), (np.inf, 1, ValueError), (1.7e308, 2, nbkf.NumericalError)],
)
def test_a_failure_loses_nothing(uncompiled, z, age, error):
    imm = continuous_modes(history=3)
    imm.run([1, 2, 3], dt=1)
    twin = imm.copy()
    with pytest.raises(error):
        imm.update(z, age=age)
    for each in (imm, twin):
        each.update(2.5, age=1.5)
    assert_same(imm, twin)


def test_a_reset_clears_the_history(uncompiled):
    imm = continuous_modes(history=3)
    imm.run([1, 2, 3], dt=1)
    imm.reset()
    with pytest.raises(ValueError, match="at most 0"):
        imm.update(1, age=1)

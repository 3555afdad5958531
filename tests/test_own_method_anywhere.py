"""A user's method that is no Kalman filter is never replaced by one."""

import pickle
import types

import numpy as np
import pytest

import nbkf
from nbkf._core import passes
from nbkf._core.bank import sharing
from nbkf.kernels import kernel, linalg
from tests.support import assert_close

WALK = nbkf.Model(1, 1, 0.01, 1)
settings = types.ModuleType("settings")
settings.MOST = 2


@kernel
def clipped_update(P, dx, pivots, e, H, R, work):
    s, most = P[0, 0] + R[0, 0], linalg.real(P, settings.MOST)
    dx[0, 0] = P[0, 0] / s * linalg.smaller(linalg.larger(e[0, 0], -most), most)
    P[0, 0] *= R[0, 0] / s
    pivots[0, 0] = s
    return e[0, 0] * e[0, 0] / s


@kernel
def fading_covariance(P, F, Q, work):
    P[0, 0] = linalg.real(P, 1.5) * P[0, 0] + Q[0, 0]


@kernel
def factor_update(S, dx, pivots, e, H, R, work):
    s = S[0, 0] * S[0, 0] + R[0, 0] * R[0, 0]
    dx[0, 0] = S[0, 0] * S[0, 0] / s * e[0, 0]
    S[0, 0] *= R[0, 0] / linalg.sqrt(s)
    pivots[0, 0] = s
    return e[0, 0] * e[0, 0] / s


@kernel
def fading_factor(S, F, Q, work):
    S[0, 0] = linalg.sqrt(linalg.real(S, 1.5) * S[0, 0] * S[0, 0] + Q[0, 0] * Q[0, 0])


@kernel
def with_integers(P, F, Q, work):
    linalg.fill(P, 1)
    linalg.scale(P, P, 3)
    P[0, 0] = linalg.smaller(linalg.larger(P[0, 0], 0), 5)


def clipped(**options):
    return nbkf.Method("clipped", "covariance", clipped_update, **options)


def by_hand(z, Q=0.01, R=1):
    """The estimates and the log-likelihood of the clipped filter."""
    x, P, xs, loglik = 0, 1, [], 0
    for each in z:
        P, e = P + Q, each - x
        loglik -= (np.log(2 * np.pi * (P + R)) + e * e / (P + R)) / 2
        x, P = x + P / (P + R) * np.clip(e, -2, 2), P * R / (P + R)
        xs.append(x)
    return np.array(xs), loglik


def test_a_long_series(uncompiled, monkeypatch):
    monkeypatch.setattr(passes, "WORTH_SETTLING", 0)
    monkeypatch.setattr(passes, "_FIRST_WINDOW", 0)
    z = np.r_[np.zeros(900), 1000, np.zeros(9)]
    assert_close(nbkf.Filter(WALK, 0, 1, clipped()).run(z).x[:, 0], by_hand(z)[0])


def test_a_large_bank(uncompiled, monkeypatch):
    monkeypatch.setattr(sharing, "_PYTHON_NS", -np.inf)
    found = nbkf.Bank(WALK, 0, 1, 5, clipped()).run(np.full((5, 2, 1), 1000.0))
    assert_close(found.x[..., 0], [by_hand([1000, 1000])[0]] * 5)


@pytest.mark.parametrize(
    ("holds", "update", "predict"),
    [("covariance", clipped_update, fading_covariance), ("factor", factor_update, fading_factor)],
)
def test_the_smoothers_see_what_its_prediction_added(uncompiled, holds, update, predict):
    z, method = np.sin(np.arange(30) / 3), nbkf.Method("fading", holds, update, predict)
    kf = nbkf.Filter(WALK, 0, 1, method, history=4)
    P = np.r_[1, kf.run(z).P[:-1, 0, 0]]
    expected = nbkf.Filter(WALK, 0, 1, "kf").smooth(z, Q=0.01 + 0.5 * P)
    found = nbkf.Filter(WALK, 0, 1, method).smooth(z)
    assert_close(found.x, expected.x)
    assert_close(found.P, expected.P)
    assert_close(kf.lagged(3)[0], expected.x[-4])
    assert_close(
        nbkf.Bank(WALK, 0, 1, 2, method).smooth(np.tile(z, (2, 1))[..., None]).x[1], found.x
    )


def test_a_global_of_a_module_is_taken_when_the_method_is_made(uncompiled, monkeypatch):
    first = clipped()
    monkeypatch.setattr(settings, "MOST", 4)
    for method, most in ((first, 2), (pickle.loads(pickle.dumps(first)), 2), (clipped(), 4)):
        kf = nbkf.Filter(WALK, 0, 1, method)
        kf.update(100)
        assert kf.x == most / 2


def test_an_integer_serves_for_a_number():
    kf = nbkf.Filter(WALK, 0, 1, clipped(predict=with_integers))
    kf.predict()
    assert kf.P == 3

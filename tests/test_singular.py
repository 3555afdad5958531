"""Exact sensors, constraints and singular noises: what each method must solve, or else raise."""

from functools import cache
from itertools import product

import numpy as np
import pytest

import nbkf
from tests.oracles import Row, without_inverses
from tests.singular_models import (
    FAMILIES,
    arima,
    arma,
    constrained,
    decaying,
    draw,
    known_biases,
    lagged,
    seasonal,
    varma,
)
from tests.support import Case, assert_close, every_dtype, every_method, state_of

ALWAYS_RIGHT = ("sqrt", "ud", "unscented")
INVERTING = ("svd-sr", "v-lambda", "paige-saunders")
SEEDS = range(12)
uncompiled = pytest.mark.usefixtures("uncompiled")


def assert_right(x, P, truth, dtype="float64"):
    """To half the digits of the typical deviation, besides the roundoff of a large mean."""
    epsilon, variances = np.finfo(dtype).eps, np.einsum("kii->ki", truth.P).clip(0)
    unit = np.sqrt(variances + np.median(variances.max(axis=1)) + 0.01)
    offset = 1000 * epsilon * np.abs(truth.x).max()
    assert (np.abs(x - truth.x) <= epsilon**0.5 * unit + offset).all()
    assert (np.abs(P - truth.P) <= epsilon**0.5 * unit[:, np.newaxis] * unit[..., np.newaxis]).all()


@cache
def solved(family, seed):
    case = draw(family, seed)
    return case, *without_inverses(case.x0, case.P0, case.rows())


def error_of(method, family, seed):
    """What a method must raise on a problem, or None if it must solve it."""
    if (
        method in INVERTING
    ):  # R and the predicted P, or for paige-saunders Q, which is never regular
        regular = {seasonal: {0, 2, 3, 9}, decaying: set(SEEDS) - {1, 6}}.get(family, ())
        return None if seed in regular and method != "paige-saunders" else ValueError
    if method in ALWAYS_RIGHT or family not in (constrained, known_biases):
        return None
    case = solved(family, seed)[0]
    imposed = np.isfinite(case.z[:, case.R.diagonal() == 0]).sum()
    # The first stage sees no biases, so to it an exact sensor of those says nothing at all.
    allowed = 0 if method.startswith("two-stage") and family is known_biases else 1
    return nbkf.NumericalError if imposed > allowed else None


@every_method
@pytest.mark.parametrize("family", FAMILIES)
def test_filter_smoother_and_likelihood(method, family):
    for seed in SEEDS:
        case, *truths = solved(family, seed)
        for verb, truth in zip(("run", "smooth"), truths, strict=True):
            if error := error_of(method, family, seed):
                with pytest.raises(error, match="singular"):
                    getattr(case.filter(method), verb)(case.z, case.u)
            else:
                estimates = getattr(case.filter(method), verb)(case.z, case.u)
                assert_right(estimates.x, estimates.P, truth)
                assert estimates.loglik == pytest.approx(truth.loglik, abs=1e-6)


@pytest.mark.sweep
@every_method
def test_banks(method):
    errors = {key: error_of(method, *key) for key in product(FAMILIES, SEEDS)}
    errors = {key: error for key, error in errors.items() if error is not ValueError}
    members = [solved(*key) for key in errors]
    members += [(case := Case.random(steps=40), *without_inverses(case.x0, case.P0, case.rows()))]
    models, x0, P0, z, u = zip(
        *((c.model(), c.x0, c.P0, c.z, c.u) for c, *_ in members), strict=True
    )
    for which, verb in enumerate(("run", "smooth"), 1):
        estimates = getattr(nbkf.Bank(models, x0, P0, len(z), method), verb)(z, u)
        assert (estimates.status != 0).tolist() == [*map(bool, errors.values()), False]
        for member in np.flatnonzero(estimates.status == 0):
            truth = members[member][which]
            assert_right(estimates.x[member], estimates.P[member], truth)
            assert estimates.loglik[member] == pytest.approx(truth.loglik, abs=1e-6)


@pytest.mark.parametrize("method", ["sqrt"])
@pytest.mark.parametrize("family", FAMILIES)
def test_a_bank_of_like_members(method, family):
    """They start with one covariance, and fill whole vectors."""
    for case, _, truth in (solved(family, seed) for seed in range(4)):
        bank = nbkf.Bank(case.model(), case.x0, case.P0, 72, method)
        estimates = bank.smooth(np.broadcast_to(case.z, (72, *case.z.shape)), case.u)
        assert_right(estimates.x[-1], estimates.P[-1], truth)
        assert estimates.loglik[-1] == pytest.approx(truth.loglik, abs=1e-6)


@pytest.mark.parametrize("method", ["kf", "joseph"])
@pytest.mark.parametrize("family", [arma, lagged, arima, varma])
def test_covariance_filters_take_the_textbook_models(method, family):
    for case, _, truth in (solved(family, seed) for seed in range(24)):
        estimates = case.filter(method).smooth(case.z, case.u)
        assert_right(estimates.x, estimates.P, truth)


def rows_of(model, z, first="predict"):
    (m, n), G = model.H.shape, np.eye(len(model.F)) if model.G is None else model.G
    Q = G @ model.Q @ G.T
    rows = [Row(model.F, np.zeros(n), Q, row, model.H, model.R) for row in np.reshape(z, (-1, m))]
    if first == "update":
        rows[0].F, rows[0].Q = np.eye(n), 0 * Q
    return rows


@uncompiled
@pytest.mark.parametrize("method", ["kf", "joseph", "sqrt", "ud", "svd"])
def test_a_gap_in_an_arima_series(method):
    model = nbkf.Model([[1, 1, 0], [0, 0.5, 1], [0, 0, 0]], [1, 1, 0], 1, 0, G=[[0], [1], [0.3]])
    z = [100.7, 99.7, np.nan, 95.2, 94.9, 96.1, 96.1, 96.7, 97.7, np.nan, 99.5, 98.6]
    smoothed = nbkf.Filter(model, np.zeros(3), [1e6, 1, 1], method).smooth(z, first="update")
    assert smoothed.x[2] @ [1, 1, 0] == pytest.approx(97.3998, abs=5e-5)


@uncompiled
@pytest.mark.parametrize("method", ["kf", "sqrt", "ud", "svd"])
@pytest.mark.parametrize(
    "model",
    [
        nbkf.Model(np.eye(3, k=1), [1, 0, 0], 1, 0, G=[[1], [-0.9], [0.2]]),
        nbkf.Model([[0.5, 0.3], [1, 0]], [1, 0], [1, 0], 0),
    ],
    ids=["MA(2)", "AR(2)"],
)
def test_a_sine_wave(method, model):
    z, n = np.sin(np.arange(60)), len(model.F)
    smoothed = nbkf.Filter(model, np.zeros(n), 1, method).smooth(z)
    assert_right(
        smoothed.x, smoothed.P, without_inverses(np.zeros(n), np.eye(n), rows_of(model, z))[1]
    )


@pytest.mark.sweep
@pytest.mark.parametrize("method", ["kf", "sqrt", "ud"])
def test_the_airline_model(method):
    """(0, 1, 1) × (0, 1, 1) with twelve months, as 13 lags and 14 states of the moving average."""
    F, H, G = np.zeros((27, 27)), np.zeros(27), np.zeros((27, 1))
    H[[0, 11, 12, 13]], G[[13, 14, 25, 26], 0] = [1, 1, -1, 1], [1, -0.375, -0.75, 0.28125]
    F[0], F[1:13, :12], F[13:26, 14:] = H, np.eye(12), np.eye(13)
    model, P0 = nbkf.Model(F, H, 0.0625, 0, G=G), np.diag([1e6] * 13 + [0.0625] * 14)
    months = np.arange(72)
    z = 315 + 0.1 * months + 3 * np.sin(months * np.pi / 6) + 0.3 * np.sin(months**2)
    z[[3, 7, 30, 31, 32, 60]] = np.nan
    smoothed = nbkf.Filter(model, np.zeros(27), P0, method).smooth(z)
    truth = without_inverses(np.zeros(27), P0, rows_of(model, z))[1]
    assert_close(smoothed.x @ H, truth.x @ H, condition=1e6)
    assert_close(smoothed.P @ H @ H, truth.P @ H @ H, condition=1e7 if method == "kf" else 1e4)


@uncompiled
@pytest.mark.parametrize("method", ALWAYS_RIGHT)
def test_a_repeated_constraint(method):
    kf = nbkf.Filter(nbkf.Model(np.eye(3), [1, 1, 1], 0, 0), [0.2, 0.3, 0.4], [1, 2, 3], method)
    for _ in range(3):
        assert kf.update(1.0)
        assert_close(kf.P.diagonal(), [5 / 6, 4 / 3, 3 / 2])
        assert_close(kf.loglik, -(np.log(12 * np.pi) + 0.01 / 6) / 2)
    assert kf.nis == 0


@every_method
@every_dtype
@pytest.mark.parametrize(
    ("H", "R"),
    [
        ([[1, 1, 1, 0, 0]], 0),
        ([[0, 1, 0, 0, 0]], 0),
        ([[1, 0, 2, 0, 1], [0, 3, 0, 1, 0]], [0, 0]),
        ([[1, 0, 2, 0, 1], [0, 3, 0, 1, 0]], [[1, 2], [2, 4]]),
    ],
    ids=["sum", "one state", "two", "shared noise"],
)
def test_repeats_after_the_variances_have_shrunk(method, dtype, H, R):
    case = Case.random()
    z, shrink = np.array(H) @ case.x0, 1e-8 if dtype == "float64" else 1e-2
    kf = case.filter(method, dtype)
    if method in INVERTING:
        with pytest.raises(ValueError, match="R is singular"):
            kf.update(z, H=H, R=R)
        return
    kf.update(z, H=H, R=R)
    for row in np.eye(5)[[0, 2, 3]]:
        kf.update(row @ case.x0, H=row, R=shrink)
    once = kf.copy()
    # Only the exact combination of sensors that share their noise is a repeat.
    exact = np.array([[2, -1]]) if np.ndim(R) == 2 else np.eye(len(H))
    if method in ALWAYS_RIGHT:
        kf.update(exact @ z, H=exact @ H, R=0)
        for name in ("x", "P", "loglik"):
            assert_close(getattr(kf, name), getattr(once, name), dtype)
    before, offset = state_of(kf), 0.01 * (method in ALWAYS_RIGHT)
    with pytest.raises(nbkf.NumericalError, match="contradicts" if offset else "singular"):
        kf.update(exact @ z + offset, H=exact @ H, R=0)
    assert state_of(kf) == before


@pytest.mark.parametrize("method", ALWAYS_RIGHT)
@every_dtype
def test_a_constraint_holds_for_a_long_run(method, dtype):
    case = draw(constrained, 0, steps=20_000)
    kf = case.filter(method, dtype)
    estimates = kf.run(case.z, case.u)
    assert np.isnan(estimates.innovation[1:, case.R.diagonal() == 0]).all()
    assert_close(estimates.P[-1], estimates.P[5000], dtype, condition=1000)


@pytest.mark.parametrize("method", ["sqrt", "ud", "kf", "svd"])
def test_noise_below_the_roundoff_of_a_repeat_is_reported(method):
    kf = Case.random().filter(method)
    kf.update(1.0, H=np.ones(5), R=1e-40)
    with pytest.raises(nbkf.NumericalError, match="singular"):
        kf.update(1.0, H=np.ones(5), R=1e-40)


@uncompiled
def test_noise_that_cancels_in_its_spread_is_singular():
    model = nbkf.Model(1, 1, np.outer([0.1, 0.3], [0.1, 0.3]), 1, G=[[3, -1]])
    with pytest.raises(ValueError, match="G Q Gᵀ, is singular"):
        nbkf.Filter(model, 0, 1, "paige-saunders")

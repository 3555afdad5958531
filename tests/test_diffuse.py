"""Infinite variances in P0, held to the limit of the ordinary recursion in 150 digits."""

import pickle
from contextlib import nullcontext

import numba
import numpy as np
import pytest
from scipy.linalg import expm
from statsmodels.tsa.statespace.structural import UnobservedComponents

import nbkf
from nbkf import kernels
from tests.oracles import Row, textbook, without_inverses
from tests.test_unknown_start import NILE
from tests.toolchains import SANITIZERS, export, on_host, poisoned

inf, nan = np.inf, np.nan
HUGE = 1e50


def limit(x0, P0, rows):
    """The filtered and smoothed solutions, with NaN where the variance grows with the prior's."""
    P0 = np.asarray(P0, float)
    P0 = P0 if P0.ndim == 2 else np.diag(np.resize(P0, len(x0)))
    solutions = without_inverses(x0, np.minimum(P0, HUGE), rows)
    larger = without_inverses(x0, np.minimum(P0, HUGE * np.e**2), rows)[0]
    for solution in solutions:
        unknown = np.diagonal(solution.P, axis1=1, axis2=2) > HUGE * 1e-24
        solution.x[unknown] = solution.P[unknown] = solution.P.swapaxes(1, 2)[unknown] = nan
    determined = round(solutions[0].loglik - larger.loglik)
    return *solutions, solutions[0].loglik + determined / 2 * np.log(HUGE)


def rows_of(model, z, H=None):
    Q = model.Q if model.G is None else model.G @ model.Q @ model.G.T
    Hs = [model.H] * len(z) if H is None else H
    return [Row(model.F, 0 * Q[0], Q, z, H, model.R) for z, H in zip(z, Hs, strict=True)]


def assert_limit(found, wanted, tolerance=1e-9):
    deviations = np.sqrt(np.abs(np.diagonal(wanted.P, axis1=1, axis2=2)))
    unit = deviations + np.median(np.nan_to_num(deviations)) * 1e-3 + 1e-4
    assert (np.isnan(found.x) == np.isnan(wanted.x)).all()
    assert (np.isnan(found.P) == np.isnan(wanted.P)).all()
    assert not (np.abs(found.x - wanted.x) > tolerance * unit).any()
    assert not (np.abs(found.P - wanted.P) > tolerance * unit[:, None] * unit[..., None]).any()


def check(model, P0, z, H=None, tolerance=1e-9, **options):
    x0 = np.arange(len(model.F), dtype=float)
    filtered, smoothed, loglik = limit(x0, P0, rows_of(model, z, H))
    kf = nbkf.Filter(model, x0, P0, **options)
    forward, both = kf.copy().run(z, H=H), kf.smooth(z, H=H)
    assert_limit(forward, filtered, tolerance)
    assert_limit(both, smoothed, tolerance)
    assert [forward.loglik, both.loglik] == pytest.approx([loglik] * 2, rel=tolerance)
    return forward, both


def drawn(model, steps=14, gaps=0.2, seed=0):
    z = nbkf.simulate(model, np.ones(len(model.F)), 1, steps, rng=seed)[1]
    return np.where(np.random.default_rng(seed).random(z.shape) < gaps, nan, z)


def turn(angle):
    return np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]])


def blocks(*parts):
    return np.block([[A if A is B else np.zeros((len(A), len(B))) for B in parts] for A in parts])


TREND = np.array([[1.0, 1], [0, 1]])
SEASONS = np.vstack([-np.ones(3), np.eye(2, 3)])
ARIMA = np.array([[1, 1, 0], [0, 0.5, 1], [0, 0, 0]])
VELOCITY = nbkf.Model(np.kron(np.eye(2), TREND), np.eye(4)[::2], [0.1, 0.01] * 2, [1, 2])
MODELS = {
    "trend": (nbkf.Model(TREND, [1, 0], [0.1, 0.01], 1), inf),
    "known slope": (nbkf.Model(TREND, [1, 0], [0.1, 0.01], 1), [inf, 2]),
    "exact trend": (nbkf.Model(TREND, [1, 0], [0, 0.01], 0), inf),
    "no noise": (nbkf.Model(TREND, [1, 0], 0, 1), inf),
    "seasons": (nbkf.Model(blocks(TREND, SEASONS), [1, 0, 1, 0, 0], [1, 0, 0.1, 0, 0], 1), inf),
    "exact seasons": (nbkf.Model(blocks(TREND, SEASONS), [1, 0, 1, 0, 0], [1, 0, 1, 0, 0], 0), inf),
    "arima": (nbkf.Model(ARIMA, [1, 1, 0], 1, 0, G=[0, 1, 0.25]), [inf, 1, 1]),
    "arima, all unknown": (nbkf.Model(ARIMA, [1, 1, 0], 1, 0, G=[0, 1, 0.25]), inf),
    "two sensors of one state": (nbkf.Model(TREND, [[1, 0], [2, 0]], 0.1, [[2, 1], [1, 1]]), inf),
    "one sensor twice": (nbkf.Model(TREND, [[1, 1], [2, 2]], 0.25, 0), inf),
    "never determined": (nbkf.Model(np.eye(3), [[1, 3, 0], [0, 0, 1]], [0.1, 0, 0.2], 1), inf),
    "forgetting": (nbkf.Model([[1, 1, 0], [0, 0, 1], [0, 0, 0]], [1, 0, 0], 1, 1), inf),
    "two axes": (VELOCITY, [inf, inf, inf, 4]),
    "correlated prior": (VELOCITY, blocks(np.diag([inf, inf]), np.array([[2, 1], [1, 1]]))),
}


@pytest.mark.usefixtures("uncompiled")
@pytest.mark.parametrize("name", MODELS)
@pytest.mark.parametrize("seed", range(2))
def test_models_that_people_run(name, seed):
    model, P0 = MODELS[name]
    check(model, P0, drawn(model, gaps=0.3 * seed, seed=seed))


@pytest.mark.usefixtures("uncompiled")
@pytest.mark.parametrize("seed", range(24))
def test_random_models_with_zeros(seed):
    rng = np.random.default_rng(seed)
    n, m = rng.integers(2, 5), rng.integers(1, 4)
    F, H = (rng.integers(-4, 5, s) * (rng.random(s) < 0.6) / 4 for s in ((n, n), (m, n)))
    model = nbkf.Model(F, H, rng.choice([0, 1, 1], n), rng.choice([0, 1, 1], m))
    P0 = np.append(inf, rng.choice([0, 1, inf, inf], n - 1))
    check(model, P0, drawn(model, 8, seed=seed), tolerance=1e-8)


@pytest.mark.usefixtures("uncompiled")
@pytest.mark.parametrize("R", [1, 0])
def test_a_dummy_that_turns_on_late(R):
    model = nbkf.Model(np.eye(2), [1, 1], [0.1, 0], R)
    H = np.array([[[1, k >= 40]] for k in range(50)], float)
    forward, both = check(model, inf, drawn(model, 50, gaps=0), H)
    assert np.isnan(forward.x).sum(axis=0).tolist() == [0, 40]
    assert np.flatnonzero(np.isnan(forward.innovation)).tolist() == [0, 40]
    assert np.isfinite(both.P).all()


@pytest.mark.usefixtures("uncompiled")
def test_harmonics_that_the_first_rows_barely_tell_apart():
    F = blocks(TREND, turn(2 * np.pi / 52.18), turn(4 * np.pi / 52.18))
    model = nbkf.Model(F, [1, 0, 1, 0, 1, 0], [0.02, 3e-8, *[1e-5] * 4], 0.085)
    check(model, inf, 315 + drawn(model, 60, gaps=0.1), tolerance=1e-7)


@pytest.mark.usefixtures("uncompiled")
@pytest.mark.parametrize("name", ["seasons", "exact seasons", "two sensors of one state"])
@pytest.mark.parametrize("unit", [1e-15, 1, 1e15])
def test_units_do_not_matter(name, unit):
    model, z = MODELS[name][0], drawn(MODELS[name][0])
    n = len(model.F)
    D = unit * np.resize([1, 1e12, 1e-6], n)
    F, Q, R = model.F * D[:, None] / D, model.Q * np.outer(D, D), model.R * unit**2
    scaled = nbkf.Filter(nbkf.Model(F, unit * model.H / D, Q, R), np.zeros(n), inf).smooth(unit * z)
    plain = nbkf.Filter(model, np.zeros(n), inf).smooth(z)
    assert scaled.x / D == pytest.approx(plain.x, abs=1e-9)
    change = np.log(D).sum() - np.isfinite(z).sum() * np.log(unit)
    assert scaled.loglik == pytest.approx(plain.loglik + change, abs=1e-8)


def assert_as_without_roundoff(F, H, Q, P0, z, first="predict", dtype="float64"):
    found, wanted = (
        nbkf.Filter(nbkf.Model(A, B, Q, 1), np.zeros(len(F)), P0, dtype=kind)
        for A, B, kind in ((F, H, dtype), (np.round(F, 14), np.round(H, 14), float))
    )
    tolerance = 1e-9 if dtype == "float64" else 1e-3
    for verb in (nbkf.Filter.run, nbkf.Filter.smooth):
        a, b = (verb(kf.copy(), z, first=first) for kf in (found, wanted))
        assert_limit(a, b, tolerance)
        assert a.loglik == pytest.approx(b.loglik, rel=tolerance)
    return a


NOISE = np.random.default_rng(0).normal(size=3000)
GAPPY = np.where(np.isin(np.arange(30), [0, 1, 3, 4, 5, 8]), nan, 10 + np.cumsum(NOISE[:30]))
QUARTERS = blocks(np.eye(1), turn(np.pi / 2), np.full((1, 1), 0.5))


@pytest.mark.usefixtures("uncompiled")
@pytest.mark.parametrize("dtype", ["float64", "float32"])
def test_a_quarter_turn(dtype):
    Q, P0 = [0.3, 0.1, 0.1, 0.4], [inf] * 3 + [0.4 / 0.75]
    found = assert_as_without_roundoff(QUARTERS, [1, 1, 0, 1], Q, P0, GAPPY, "update", dtype)
    assert found.loglik == pytest.approx(-43.623, abs=1e-3)
    assert found.x[2, :3] == pytest.approx([10.59, 0.26, 0.59], abs=0.01)


SPIN = np.linalg.qr(np.random.default_rng(1).normal(size=(3, 3)))[0]


@pytest.mark.usefixtures("uncompiled")
@pytest.mark.parametrize("first", ["predict", "update"])
@pytest.mark.parametrize(
    ("F", "H", "Q"),
    [
        (blocks(np.eye(1), turn(np.pi)), [1, 1, 0], 0.1),
        (blocks(np.eye(1), turn(np.pi)), [1, 1, 0], [0.1, 0, 0]),
        (blocks(turn(np.pi / 2), turn(3 * np.pi / 2)), [1, 0, 1, 0], 0),
        (expm(np.pi / 2 * np.array([[0, 1], [-1, 0]])), [1, 0], [0, 0.1]),
        (np.kron(turn(np.pi / 2), turn(np.pi)), [1, 0, 0, 0], 0.1),
        (SPIN.T @ (SPIN @ blocks(TREND, np.eye(1)) @ SPIN.T) @ SPIN, [1, 0, 0], 0.1),
        (VELOCITY.F, [np.cos(np.pi / 2), 0, 1, 0], [0, 0.01] * 2),
    ],
    ids=["half turn", "fixed", "twice", "expm", "products", "change of basis", "sensor"],
)
def test_roundoff_for_zeros_is_no_information(F, H, Q, first):
    found = assert_as_without_roundoff(F, H, Q, inf, GAPPY, first)
    assert not (np.abs(found.x) > 100).any()


@pytest.mark.usefixtures("uncompiled")
@pytest.mark.parametrize(
    ("F", "Q"),
    [
        ([[1, 1e-20], [0, 1]], [1, 1e38]),
        ([[1, 1e-20], [0, 1]], [1, 0]),
        ([[0.5, 1e-20], [0.3e20, 0.5]], 0),
        (expm(1e-8 * np.eye(4, k=1)), 1e-70),
    ],
    ids=["noisy", "constant", "cycle", "short steps"],
)
def test_small_entries_that_are_no_roundoff(F, Q):
    n, z = len(F), np.array([1.0, 3, 2, 5, 4, 7])
    D = np.abs(F[0][1]) ** -np.arange(n)  # in these units all entries are near 1
    model = nbkf.Model(F, np.eye(1, n), Q, 1)
    plain = nbkf.Model(F * D / D[:, None], model.H, model.Q / np.outer(D, D), 1)
    found, wanted = (nbkf.Filter(m, np.zeros(n), inf).smooth(z).x for m in (model, plain))
    assert np.isfinite(wanted).all()
    assert found / D == pytest.approx(wanted, abs=1e-9)


@pytest.mark.usefixtures("uncompiled")
@pytest.mark.parametrize("gaps", [0, 0.4])
@pytest.mark.parametrize(
    "seasons", [[(4, 2)], [(12, 3)], [(12, 6)], [(7, 3), (28, 2)], [(8, 2), (6, 3)]], ids=str
)
@pytest.mark.sweep
def test_the_trigonometric_seasonals_of_statsmodels(seasons, gaps):
    z = np.where(np.random.default_rng(2).random(60) < gaps, nan, 10 + np.cumsum(NOISE[:60]))
    parts = [{"period": period, "harmonics": harmonics} for period, harmonics in seasons]
    theirs = UnobservedComponents(z, "llevel", freq_seasonal=parts, use_exact_diffuse=True)
    wanted = theirs.smooth([1, 0.3, *[0.1] * len(parts)])
    F, H, G, Q = (theirs.ssm[name] for name in ("transition", "design", "selection", "state_cov"))
    found = nbkf.Filter(nbkf.Model(F, H, Q, 1, G=G), np.zeros(len(F)), inf).smooth(
        z, first="update"
    )
    hidden = np.abs(F[np.arange(len(F)), np.arange(len(F))] + 1) + H[0] < 1e-9  # by a half turn
    assert np.isnan(found.x).tolist() == [hidden.tolist()] * len(z)
    assert found.x[:, ~hidden] == pytest.approx(wanted.smoothed_state.T[:, ~hidden], abs=1e-6)
    assert found.loglik == pytest.approx(wanted.llf, abs=1e-6)


@pytest.mark.xdist_group("diffuse")
@pytest.mark.parametrize("growth", [1, 0.5, 1.5])
@pytest.mark.parametrize("angle", [0.5, np.pi / 6, 2 * np.pi / 7, 2 * np.pi / 365.25])
def test_unobservable_states_stay_unknown(angle, growth):
    """Two like cycles are seen only as a sum. Another sensor sees nothing."""
    F, z = growth * turn(angle), np.transpose([NOISE, NOISE * nan])
    twice = nbkf.Model(blocks(F, F.copy()), [[1, 0, 0.7, 0], [0] * 4], 0.01, 1)
    once = nbkf.Model(blocks(F, np.zeros((2, 2))), [[1, 0, 0, 0], [0] * 4], 0.0149, 1)
    kf, wanted = nbkf.Filter(twice, np.zeros(4), inf), nbkf.Filter(once, np.zeros(4), inf).run(z)
    for found in (kf.copy().run(z), kf.smooth(z)):
        assert np.isnan(found.x).all()
        assert found.innovation == pytest.approx(wanted.innovation, abs=1e-9, nan_ok=True)
        assert found.loglik == pytest.approx(wanted.loglik - np.log(1.49), abs=1e-7)


@pytest.mark.usefixtures("uncompiled")
@pytest.mark.parametrize(("period", "harmonics"), [(52.18, 3), (365.25, 2)])
def test_an_unobservable_cycle_among_slow_ones(period, harmonics):
    cycles = [turn(2 * np.pi * k / period) for k in range(1, harmonics + 1)]
    once, twice = blocks(TREND, *cycles), blocks(TREND, *cycles, cycles[0].copy())
    n, Q = len(once), np.full(len(once), 0.01)
    Q[2:4] *= 2
    found, wanted = (
        nbkf.Filter(nbkf.Model(F, np.resize([1, 0], len(F)), Q, 1), 0 * F[0], inf).run(NOISE[:120])
        for F, Q in ((twice, 0.01), (once, Q))
    )
    assert np.flatnonzero(np.isnan(found.x[-1])).tolist() == [2, 3, n, n + 1]
    assert found.innovation[60:] == pytest.approx(wanted.innovation[60:], abs=1e-4)


@pytest.mark.parametrize("dtype", ["float64", pytest.param("float32", marks=pytest.mark.sweep)])
@pytest.mark.xdist_group("diffuse")
@pytest.mark.parametrize("last", [-1, 0.5, 1.1])
@pytest.mark.parametrize("Q", [0.01, 0])
def test_leading_gaps_tell_nothing(Q, last, dtype):
    F = blocks(expm(np.eye(3, k=1)), np.full((1, 1), last))
    model, z = nbkf.Model(F, [[1, 0, 0, 1], [0] * 4], Q, 1), np.c_[NOISE[:9], [nan] * 9]
    found, wanted = (
        nbkf.Filter(model, np.ones(4), inf, dtype=kind).run(np.r_[np.full((gap, 2), nan), z])
        for gap, kind in ((10_000, dtype), (0, float))
    )
    close = {"rel": 1e4 * float(np.finfo(dtype).eps) / (last - 1) ** 2, "nan_ok": True}
    assert found.x[-9:] == pytest.approx(wanted.x, abs=close["rel"], **close)
    assert found.loglik == pytest.approx(wanted.loglik - 10_000 * np.log(abs(last)), **close)


@pytest.mark.usefixtures("uncompiled")
def test_the_nile_as_statsmodels_has_it():
    kf = nbkf.Filter(nbkf.Model(1, 1, 1469.1, 15099), 0, inf)
    estimates = kf.smooth(NILE)
    assert kf.method == "sqrt"
    assert estimates.x[[0, -1], 0] == pytest.approx([1111.66831913, 798.37029261], abs=1e-7)
    assert estimates.P[0, 0, 0] == pytest.approx(4032.15794181, abs=1e-7)
    assert estimates.loglik == pytest.approx(-633.464564, abs=1e-6)


@pytest.mark.usefixtures("uncompiled")
def test_what_an_update_reports():
    model, P0, z = VELOCITY, [inf, 1, 3, 4], np.array([[5.0, 2]])
    kf = nbkf.Filter(model, np.zeros(4), P0)
    assert np.isnan(kf.x).tolist() == [True, False, False, False]
    kf.predict()
    assert not kf.update([5, 200], gate=9)
    assert np.isnan(kf.x[0])
    assert kf.update(z[0], gate=9)
    wanted = textbook(np.zeros(4), np.diag(np.minimum(P0, HUGE)), rows_of(model, z), digits=120)
    assert kf.gain == pytest.approx(wanted.gain)
    assert kf.nis == pytest.approx(wanted.nis[0])
    assert kf.innovation == pytest.approx([nan, 2], nan_ok=True)
    assert kf.innovation_cov.ravel() == pytest.approx([nan, nan, nan, 9.1], nan_ok=True)
    kf.P = [1, 1, inf, 1]
    assert np.isnan(kf.x).tolist() == [False, False, True, False]
    kf.P = 1
    assert np.isfinite(kf.x).all()
    kf.reset()
    assert np.isnan(pickle.loads(pickle.dumps(kf)).x[0])


@pytest.mark.usefixtures("uncompiled")
def test_an_exact_sensor_that_contradicts_itself_while_others_are_unknown():
    kf = nbkf.Filter(nbkf.Model(np.eye(2), [0.3, 0.7], 0, 0), [0, 0], inf)
    kf.run([1.0, 1.0])
    with pytest.raises(nbkf.NumericalError, match=r"'sqrt' broke down.*contradicts"):
        kf.step(1.1)


@pytest.mark.usefixtures("uncompiled")
def test_continuous_and_nonlinear_models():
    dt, z = np.array([0.5, 0, 1, 0.25, 2]), [1, 1.2, 2, nan, 5]
    F = np.array([[[1, t], [0, 1]] for t in dt])
    Q = np.array([[[t**3 / 3, t**2 / 2], [t**2 / 2, t]] for t in dt])
    wanted = nbkf.Filter(MODELS["trend"][0], [0, 0], inf).smooth(z, F=F, Q=Q)
    nonlinear = nbkf.NonlinearModel(
        lambda x, dt: [x[0] + dt * x[1], x[1]],
        lambda x: x[0],
        lambda x, dt: [[dt**3 / 3, dt**2 / 2], [dt**2 / 2, dt]],
        1,
        states=2,
    )
    for model in (nbkf.ContinuousModel([[0, 1], [0, 0]], [1, 0], [0, 1], 1), nonlinear):
        kf = nbkf.Filter(model, [0, 0], inf)
        assert np.isnan(kf.copy().run(z, dt=dt).x).sum(axis=0).tolist() == [0, 2]
        found = kf.smooth(z, dt=dt)
        assert_limit(found, wanted)
        assert found.loglik == pytest.approx(wanted.loglik)


@pytest.mark.usefixtures("uncompiled")
@pytest.mark.parametrize(
    ("P0", "method", "message"),
    [
        *(
            ([inf, 1], method, "only 'sqrt' takes np.inf")
            for method in nbkf.METHODS
            if method != "sqrt"
        ),
        ([[inf, 1], [1, 1]], "sqrt", r"0 beside an infinite variance, but has 1.0 at \[0, 1\]"),
        ([[1, inf], [inf, 1]], "sqrt", "must be finite"),
        ([inf, -inf], "sqrt", "must be finite"),
        ([inf, -1], "sqrt", "positive semi-definite"),
        ([inf] * 3, "sqrt", "shape"),
    ],
)
def test_bad_priors(P0, method, message):
    with pytest.raises(ValueError, match=message):
        nbkf.Filter(nbkf.Model(TREND, [1, 0], 1, 1, biases=1), [0, 0], P0, method)


@pytest.mark.sweep
@pytest.mark.xdist_group("diffuse")
def test_compiled_code_goes_on_with_specialised_steps():
    z = drawn(VELOCITY, 30)
    z[:3, 1] = nan
    forward, _ = check(VELOCITY, inf, z)
    check(nbkf.Model(VELOCITY.F, VELOCITY.H, [0, 0.01] * 2, [0, 2]), inf, z)  # is handed over
    kf, x = nbkf.Filter(VELOCITY, np.arange(4), inf), np.empty((30, 4))

    @numba.njit
    def follow(ws, z, x):
        for k in range(len(z)):
            kernels.step(ws, z[k])
            kernels.get_x(ws, x[k])

    follow(kf.workspace, z, x)
    assert x == pytest.approx(forward.x, nan_ok=True)
    assert kf.sparse
    assert kf._handle._ws.special.forward.next_pause == 0


@pytest.mark.sweep
def test_a_bank_whose_members_know_more_or_less():
    priors = [inf, [inf, 1, inf, 1], 1, inf, inf]
    z = np.array([drawn(VELOCITY, 12, seed=seed) for seed in range(5)])
    bank = nbkf.Bank(VELOCITY, np.zeros(4), [np.resize(P, 4) for P in priors], 5)
    assert np.isnan(bank.x).sum(axis=1).tolist() == [4, 2, 0, 4, 4]
    assert bank.distances([[1, 2]]).ravel() == pytest.approx([0, 0, 0.5 + 4 / 3, 0, 0])
    found = bank.smooth(z)
    for i, P0 in enumerate(priors):
        _, smoothed, loglik = limit(np.zeros(4), P0, rows_of(VELOCITY, z[i]))
        assert found.x[i] == pytest.approx(smoothed.x)
        assert found.P[i] == pytest.approx(smoothed.P)
        assert found.loglik[i] == pytest.approx(loglik)
    bank.reset([2], P0=inf)
    assert np.isnan(bank.x).any(axis=1).tolist() == [False, False, True, False, False]


@pytest.mark.sweep_beyond(1)
@pytest.mark.usefixtures("uncompiled")
@pytest.mark.parametrize(("name", "lean"), [("known slope", False), ("exact seasons", True)])
def test_exported_c(name, lean, tmp_path):
    model, P0 = MODELS[name]
    kf = nbkf.Filter(model, np.zeros(len(model.F)), P0, dtype="float32")
    with pytest.warns(UserWarning, match="unknown") if lean else nullcontext():
        source, selftest = export(kf, tmp_path, lean=lean)
    assert "passed" in on_host(tmp_path, poisoned(source), selftest, flags=SANITIZERS).stdout


def test_an_integer_beyond_the_floats_is_infinite_with_its_sign(uncompiled):
    model = nbkf.Model(1, 1, 1, 1)
    for make in (lambda P0: nbkf.Filter(model, 0, P0), lambda P0: nbkf.Bank(model, 0, P0, 2)):
        assert np.isnan(make(10**400).x).all()
        with pytest.raises(ValueError, match="P0"):
            make(-(10**400))

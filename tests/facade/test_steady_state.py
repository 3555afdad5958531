"""The steady-state filter, against SciPy's Riccati solver and the textbook recursion."""

import pickle

import numba
import numpy as np
import pytest
import scipy.linalg

import nbkf
from nbkf import kernels
from nbkf._command import main
from tests.oracles import least_squares, textbook, without_inverses
from tests.support import Case, assert_close, every_dtype, state_of
from tests.test_hard_problems import UNITS, in_other_units
from tests.toolchains import SANITIZERS, export, on_host, on_m4

uncompiled = pytest.mark.usefixtures("uncompiled")


def steady(case, *arguments, **options):
    return nbkf.Filter.steady_state(case.model(), case.x0, *arguments, **options)


def settled(case):
    """The covariances before and after an update."""
    Q = case.Q if case.G is None else case.G @ case.Q @ case.G.T
    P = scipy.linalg.solve_discrete_are(case.F.T, case.H.T, (Q + Q.T) / 2, case.R)
    return P, P - P @ case.H.T @ np.linalg.solve(case.H @ P @ case.H.T + case.R, case.H @ P)


@every_dtype
def test_it_is_the_filter_that_has_settled(dtype):
    case = Case.random(gaps=False)
    (before, after), kf = settled(case), steady(case, dtype)
    truth, estimates = textbook(case.x0, after, case.rows()), kf.copy().run(case.z, case.u)
    for name in ("x", "P", "loglik", "innovation", "nis"):
        assert_close(getattr(estimates, name), getattr(truth, name), dtype)
    kf.predict(case.u[0])
    assert_close(kf.P, before, dtype)
    kf.update(case.z[0])
    S = case.H @ before @ case.H.T + case.R
    assert_close(kf.innovation_cov, S, dtype)
    assert_close(kf.gain @ S, before @ case.H.T, dtype)
    assert state_of(pickle.loads(pickle.dumps(kf))) == state_of(kf)
    kf.reset()
    assert_close(kf.run(case.z, case.u).x, truth.x, dtype)


@uncompiled
def test_smoothing():
    case = Case.random(gaps=False)
    smoothed = steady(case).smooth(case.z, case.u)
    truth = least_squares(case.x0, settled(case)[1], case.rows())
    assert_close(smoothed.x, truth.x)
    assert_close(smoothed.P, truth.P)


@uncompiled
@pytest.mark.parametrize("seed", range(6))
def test_other_shapes(seed):
    case = Case.random(seed, n=3 + 2 * seed, m=1 + seed, noises=seed % 3, biases=0)
    case.F *= 1.2
    assert_close(steady(case).P, settled(case)[1], condition=np.linalg.cond(settled(case)[0]))


@uncompiled
@pytest.mark.parametrize(
    ("F", "Q", "R", "before"),
    [(2, 0, 1, 3), (0.5, 0, 1, 0), (1, 2, 0, 2), (1, 1e-12, 1, 5e-13 + (1e-12 + 2.5e-25) ** 0.5)],
    ids=["growing without noise", "decaying without noise", "exact sensor", "very slow"],
)
def test_closed_forms(F, Q, R, before):
    kf = nbkf.Filter.steady_state(nbkf.Model(F, 1, Q, R), 0)
    kf.predict()
    assert kf.P[0, 0] == pytest.approx(before, rel=1e-9, abs=0)


@uncompiled
def test_other_units():
    P = steady(in_other_units()).P / np.outer(UNITS, UNITS)
    assert_close(P, settled(Case.random())[1])


@uncompiled
@pytest.mark.parametrize(
    "model",
    [(1, 1, 0, 1), (np.eye(2), [1, 0], 1, 1), (np.diag([0.5, 2]), [1, 0], 1, 1), (0.5, 1, 0, 0)],
    ids=["a constant", "an unseen walk", "unseen growth", "nothing uncertain"],
)
def test_models_that_never_settle(model):
    model = nbkf.Model(*model)
    with pytest.raises(ValueError, match="no steady state"):
        nbkf.Filter.steady_state(model, np.zeros(len(model.F)))


@uncompiled
def test_a_continuous_model_is_discretised_once():
    model = nbkf.ContinuousModel([[0, 1], [0, 0]], [1, 0], [0, 0.1], 0.25, B=[[0], [1]])
    kf, ordinary = nbkf.Filter.steady_state(model, [0, 1], dt=0.5), nbkf.Filter(model, [0, 1], 1)
    z, u = np.sin(np.arange(200)), np.ones(200)
    assert_close(kf.run(z, u).x[-1], ordinary.run(z, u, dt=0.5).x[-1])
    with pytest.raises(ValueError, match="dt must be given"):
        nbkf.Filter.steady_state(model, [0, 1])


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda kf: kf.step(None), "gaps"),
        (lambda kf: kf.update([1, np.nan, 1]), "gaps"),
        (lambda kf: kf.run([[1, 1, 1], [1, np.nan, 1]]), "row 1 of z"),
        (lambda kf: kf.predict(Q=1), "Q cannot"),
        (lambda kf: kf.update([1, 1, 1], R=1), "R cannot"),
        (lambda kf: kf.run([[1, 1, 1]], H=np.ones((1, 3, 5))), "H cannot"),
        (lambda kf: setattr(kf, "P", 1), "P cannot"),
    ],
)
def test_what_would_unsettle_it_is_refused(call, message):
    kf = steady(Case.random())
    before = state_of(kf)
    with pytest.raises(ValueError, match=message):
        call(kf)
    assert state_of(kf) == before


def test_from_compiled_code():
    @numba.njit
    def statuses(ws, z, F):
        return kernels.step(ws, z), kernels.step(ws, None), kernels.set_F(ws, F)

    case = Case.random()
    found = statuses(steady(case).workspace, case.z[0], case.F)
    assert found == (kernels.OK, kernels.BAD_INPUT, kernels.BAD_INPUT)


def test_a_step_is_three_products_with_a_vector():
    kf = steady(Case.random(controls=0), counted=True)
    kf.step([1, 2, 3])
    assert (kf.flops.mul, kf.flops.div, kf.flops.sqrt) == (5 * 5 + 2 * 5 * 3, 0, 0)


@pytest.mark.sweep_beyond(1)
@uncompiled
@every_dtype
@pytest.mark.parametrize("sparse", [False, True])
def test_as_c(dtype, sparse, tmp_path):
    sources = export(steady(Case.random(), dtype), tmp_path, sparse=sparse)
    assert "passed" in on_host(tmp_path, *sources, flags=SANITIZERS).stdout
    on_m4(tmp_path, *sources)


@uncompiled
def test_the_command_exports_it(tmp_path):
    model = tmp_path / "m.toml"
    model.write_text('measurements = ["z"]\nF = 1\nH = 1\nQ = 1\nR = 2\nx0 = 0\nP0 = 1\n')
    assert main(["export", str(model), str(tmp_path), "--steady-state"]) == 0
    assert "steady-state" in (tmp_path / "nbkf.h").read_text()
    on_host(tmp_path, tmp_path / "nbkf.c", tmp_path / "nbkf_selftest.c")


@pytest.mark.parametrize("verb", ["run", "smooth"])
def test_it_recovers_from_a_jump_as_the_ordinary_filter_does(verb):
    case = Case.random(steps=150, gaps=False)
    case.F[:3, 3:] = 0
    case.z[20:] += case.H[:, 3:] @ [30, -30]
    kf = steady(case)
    estimates = getattr(kf, verb)(case.z, case.u, gate=30)
    refused = estimates.nis > 30
    assert refused[20:25].all()
    assert not refused[-50:].any()
    case.z[refused] = np.nan
    truth = without_inverses(case.x0, settled(case)[1], case.rows())[verb == "smooth"]
    # It counts as settled again once P is within √ε.
    assert_close(estimates.x, truth.x, condition=1e7)
    assert_close(estimates.P, truth.P, condition=1e7)
    assert (kf.P == steady(case).P).all()


def test_coasting_widens_the_covariance():
    case = Case.random(steps=3, gaps=False)
    case.z[:2] = np.nan
    kf, truth = steady(case), textbook(case.x0, settled(case)[1], case.rows())
    for k, u in enumerate(case.u[:2]):
        kf.predict(u)
        assert_close(kf.P, truth.P[k])
    kf.step(case.z[2], case.u[2])
    assert_close(kf.x, truth.x[2])
    assert_close(kf.gain, truth.gain)

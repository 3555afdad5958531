"""The SVD, and what is special to the filters that hold eigenfactors."""

import mpmath
import numba
import numpy as np
import pytest

import nbkf
from nbkf import kernels, linalg
from nbkf.kernels.linalg import jacobi
from tests.oracles import joint_gaussian, textbook
from tests.support import Case, assert_close, covariance, every_method, state_of

RNG = np.random.default_rng(0)
ROTATION = np.linalg.qr(RNG.normal(size=(5, 5)))[0]


@pytest.mark.parametrize(
    "A",
    [
        RNG.normal(size=(5, 5)),
        ROTATION,
        ROTATION * [2, 2, 1, 1, 0] @ ROTATION.T,
        np.outer(ROTATION[0], [1, 0, 2, 0, 3]),
        np.zeros((5, 5)),
        1e300 * ROTATION,
        RNG.normal(size=(2, 5)),
        RNG.normal(size=(40, 35)),
        RNG.normal(size=(20, 18)).astype(np.float32),
    ],
)
def test_svd(A):
    sigma, Vt = linalg.svd(A)
    size = np.abs(A).max() or 1
    expected = np.linalg.svd(A / size, compute_uv=False)
    assert_close(
        sigma / size, np.pad(expected, (0, A.shape[1] - len(expected))), A.dtype, condition=10
    )
    assert_close(Vt @ Vt.T, np.eye(A.shape[1]), A.dtype, condition=10)
    assert_close(Vt.T * (sigma / size) ** 2 @ Vt, (A / size).T @ (A / size), A.dtype, condition=10)


def test_small_singular_values_keep_their_digits():
    A = RNG.normal(size=(5, 5)) * [1e-30, 1, 1e-60, 1e-10, 1e-45]
    with mpmath.workdps(100):
        expected = [float(s) for s in mpmath.svd(mpmath.matrix(A), compute_uv=False)]
    np.testing.assert_allclose(linalg.svd(A)[0], expected, rtol=1e-13)


@pytest.mark.usefixtures("uncompiled")
def test_too_few_sweeps_are_reported(monkeypatch):
    kf = Case.random().filter("svd")
    before = state_of(kf)
    monkeypatch.setattr(jacobi, "MAX_SWEEPS", 1)
    with pytest.raises(nbkf.NumericalError, match="did not converge"):
        kf.step([1, 2, 3])
    assert state_of(kf) == before


@pytest.mark.sweep_beyond(2)
@every_method
def test_eigenvalues_and_eigenvectors(method):
    case = Case.random()
    kf = case.filter(method)
    kf.run(case.z)
    values, vectors = kf.eigenvalues, kf.eigenvectors
    assert_close(values, np.linalg.eigvalsh(kf.P))
    assert_close(vectors * values @ vectors.T, kf.P)


@pytest.mark.parametrize("method", ["svd"])
def test_a_coming_singularity_shows_its_states(method):
    case = Case.random()
    kf = case.filter(method)
    kf.update(0, H=[0, 1, -1, 0, 0], R=1e-20)
    values, vectors = np.zeros(5), np.zeros((5, 5))
    assert (
        numba.njit(lambda ws, a, b: kernels.get_eigen(ws, a, b))(kf.workspace, values, vectors) == 0
    )
    assert values[0] == kf.eigenvalues[0] == pytest.approx(0.5e-20, rel=1e-6, abs=0)
    assert_close(np.abs(vectors[:, 0]), [0, 0.5**0.5, 0.5**0.5, 0, 0])


@pytest.mark.parametrize(
    ("method", "options"), [("svd", {"noise": "cholesky"}), ("v-lambda", {"gain_formula": "prior"})]
)
def test_options_give_the_same_result(method, options):
    case = Case.random()
    kf, expected = case.filter(method, **options), textbook(case.x0, case.P0, case.rows())
    for z, u in zip(case.z, case.u, strict=True):
        kf.step(z, u)
    assert_close(kf.x, expected.x[-1])
    assert_close(kf.P, expected.P[-1])
    assert_close(kf.gain, expected.gain)


@pytest.mark.parametrize("method", ["v-lambda"])
def test_a_suboptimal_gain(method):
    case = Case.random()
    kf, K, z = case.filter(method), case.rng.normal(size=(5, 3)), np.array([1, np.nan, 2])
    kf.update(z, gain=K)
    K[:, 1] = 0
    A = np.eye(5) - K @ case.H
    assert_close(kf.x, A @ case.x0 + K @ np.nan_to_num(z))
    assert_close(kf.P, A @ case.P0 @ A.T + K @ case.R @ K.T)
    assert_close(kf.gain, K)
    with pytest.raises(ValueError, match="v-lambda"):
        case.filter("sqrt").update(z, gain=K)


@pytest.mark.parametrize("method", ["svd-sr", "v-lambda", "paige-saunders"])
def test_a_singular_matrix_to_invert_is_refused_with_its_row(method):
    case = Case.random()
    kf, R = case.filter(method), case.varying()["R"]
    R[6] = covariance(case.rng, 3, 2)
    with pytest.raises(ValueError, match=r"row 6 of R is singular.*'sqrt'"):
        kf.run(case.z, R=R)
    with pytest.raises(ValueError, match="R is singular"):
        kf.update(case.z[0], R=0)
    with pytest.raises(ValueError, match="P is singular"):
        kf.P = 0
    assert kernels.set_R(kf.workspace, R[6]) == kernels.BAD_INPUT


@pytest.mark.parametrize("method", ["v-lambda"])
def test_smoothing_an_unknown_start_with_singular_noise(method):
    case = Case.random(gaps=False)
    case.Q, case.P0 = covariance(case.rng, 5, 1), None
    case.z[:4, 1:] = np.nan
    actual = case.filter(method).smooth(case.z, case.u)
    # A prior of variance κ is off by 1/κ, and costs the oracle κ² ε in P.
    expected = joint_gaussian(case.x0, 1e6 * np.eye(5), case.rows())
    np.testing.assert_allclose(actual.x, expected.x, atol=1e-3)
    np.testing.assert_allclose(actual.P, expected.P, atol=1e-3)

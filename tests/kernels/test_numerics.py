"""Where the three basic methods differ, and the hard cases that they share."""

import numpy as np
import pytest

import nbkf
from tests.oracles import joint_gaussian, textbook
from tests.support import Case, assert_close, covariance, state_of

basic = pytest.mark.parametrize("method", ["kf", "joseph", "sqrt"])


def test_only_the_square_root_filter_separates_nearly_equal_sensors():
    case = Case.random(gaps=False, steps=3)
    case.H[1], case.R = case.H[0] + 1e-9 * case.H[1], 1e-18 * np.eye(3)
    case.z = np.ones((3, 5)) @ case.H.T
    expected = textbook(case.x0, case.P0, case.rows(), digits=60)
    assert_close(case.filter("sqrt").run(case.z, case.u).P, expected.P, condition=1e9)
    for method in ("kf", "joseph"):
        kf = case.filter(method)
        before = state_of(kf)
        with pytest.raises(nbkf.NumericalError, match=r"step 0.*singular.*'sqrt'"):
            kf.step(case.z[0], case.u[0])
        assert state_of(kf) == before


@pytest.mark.usefixtures("uncompiled")
@pytest.mark.parametrize(("method", "variance"), [("kf", 0), ("joseph", 1), ("sqrt", 1)])
def test_a_huge_prior(method, variance):
    kf = nbkf.Filter(nbkf.Model(1, 1, 0, 1), 0, 1e30, method)
    kf.step(5.0)
    assert_close(kf.P, [[variance]])


@basic
def test_exactly_measured_states_have_no_negative_variance(method):
    for seed in range(30):
        case = Case.random(seed, gaps=False)
        case.H, case.R = np.eye(3, 5), np.zeros((3, 3))
        estimates = case.filter(method).run(case.z, case.u)
        assert_close(estimates.x[:, :3], case.z)
        assert_close(estimates.P[:, :3], np.zeros((10, 3, 5)))
        assert np.diagonal(estimates.P, axis1=1, axis2=2).min() >= 0


@basic
def test_exact_sensors_that_disagree_are_a_breakdown(method):
    case = Case.random()
    case.H[1], case.R = case.H[0], np.zeros((3, 3))
    with pytest.raises(nbkf.NumericalError, match=r"singular|contradicts"):
        case.filter(method).step([1, 2, 3])


@basic
def test_smoothing_a_noiseless_model_whose_modes_die_out(method):
    """The plain gain F⁻¹ would leave no digits."""
    case = Case.random(steps=40, gaps=False)
    rotation = np.linalg.qr(case.rng.normal(size=(3, 3)))[0]
    case.F[:3, :3] = rotation * [0.9, 0.3, 0.05] @ rotation.T
    case.Q, case.P0 = np.zeros((5, 5)), covariance(case.rng, 5)
    actual = case.filter(method).smooth(case.z, case.u)
    expected = joint_gaussian(case.x0, case.P0, case.rows())
    assert_close(actual.x, expected.x, condition=1e4)
    assert_close(actual.P, expected.P, condition=1e4)


@basic
def test_an_unstable_model_stays_symmetric(method):
    case = Case.random(steps=3000, gaps=False)
    case.F[:3, :3] *= 1.5
    P = case.filter(method).run(case.z, case.u).P
    assert_close(P[-1], P[500], condition=1e4)


@basic
@pytest.mark.parametrize("scale", [1e-100, 1e100])
def test_the_likelihood_of_extreme_determinants(method, scale):
    case = Case.random()
    case.H, case.R, case.z = case.H * scale, case.R * scale**2, case.z * scale
    expected = textbook(case.x0, case.P0, case.rows())
    assert_close(case.filter(method).run(case.z, case.u).loglik, expected.loglik)

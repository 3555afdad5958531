"""Problems at the edge of what floating point allows, against the textbook in 80 digits."""

import numpy as np
import pytest

import nbkf
from tests.oracles import textbook
from tests.support import Case, every_method


def error_in_deviations(estimates, case):
    truth = textbook(case.x0, case.P0, case.rows(), digits=80)
    sd = np.sqrt(np.einsum("kii->ki", truth.P))
    covariances = np.abs(estimates.P - truth.P) / sd[:, :, np.newaxis] / sd[:, np.newaxis]
    return max((np.abs(estimates.x - truth.x) / sd).max(), covariances.max())


def in_other_units():
    case, unit = Case.random(), np.array([1e6, 1, 1e-6, 1e3, 1e-3])
    case.F, case.H = case.F * unit[:, np.newaxis] / unit, case.H / unit
    case.F[3:] = np.eye(5)[3:]
    case.Q, case.P0 = (C * np.outer(unit, unit) for C in (case.Q, case.P0))
    case.B, case.x0 = case.B * unit[:, np.newaxis], case.x0 * unit
    return case


def with_a_long_gap():
    case = Case.random(steps=200)
    case.z[3:-3] = np.nan
    return case


def unobservable():
    case = Case.random(steps=40)
    case.F[0], case.F[:, 0], case.H[:, 0] = 0, 0, 0
    case.F[0, 0] = 1.2
    return case


@every_method
@pytest.mark.parametrize("problem", [in_other_units, with_a_long_gap, unobservable])
def test_the_right_answer(method, problem):
    """No problem costs more than half the digits."""
    case = problem()
    estimates = case.filter(method).run(case.z, case.u)
    assert error_in_deviations(estimates, case) < np.finfo(float).eps ** 0.5


@every_method
def test_an_unseen_state_that_explodes_is_a_breakdown(method):
    case = unobservable()
    case.F[0, 0] = 1e3
    kf = case.filter(method)
    with pytest.raises(nbkf.NumericalError):
        kf.run(np.zeros((400, 3)))
    assert np.isfinite(kf.x).all()

"""Problems at the edge of what floating point allows, against the textbook in 80 digits."""

import numpy as np
import pytest

import nbkf
from tests.oracles import least_squares, textbook
from tests.support import Case, every_dtype, every_method

UNITS = np.array([1e6, 1, 1e-6, 1e3, 1e-3])


def error_in_deviations(estimates, truth, unit=1):
    sd = np.sqrt(np.einsum("kii->ki", truth.P))
    P = estimates.P / np.outer(unit, unit)
    covariances = np.abs(P - truth.P) / sd[:, :, np.newaxis] / sd[:, np.newaxis]
    return max((np.abs(estimates.x / unit - truth.x) / sd).max(), covariances.max())


def in_other_units(case=None, unit=UNITS, sensor=(1e-6, 1e6, 1)):
    case, unit, sensor = case or Case.random(), np.array(unit), np.array(sensor)
    case.F, case.H = case.F * unit[:, np.newaxis] / unit, case.H / unit * sensor[:, np.newaxis]
    case.F[3:] = np.eye(5)[3:]
    case.Q, case.R = case.Q * np.outer(unit, unit), case.R * np.outer(sensor, sensor)
    case.P0 = None if case.P0 is None else case.P0 * np.outer(unit, unit)
    case.B, case.x0, case.z = case.B * unit[:, np.newaxis], case.x0 * unit, case.z * sensor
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
    truth = textbook(case.x0, case.P0, case.rows(), digits=80)
    assert error_in_deviations(estimates, truth) < np.finfo(float).eps ** 0.5


@every_method
@every_dtype
@pytest.mark.parametrize("unit", [UNITS, [1e-6, 1e6, 1, 1e6, 1e-6]])
def test_smoothing_does_not_depend_on_units(method, dtype, unit):
    plain, case = Case.random(), in_other_units(unit=unit)
    estimates = case.filter(method, dtype).smooth(case.z, case.u)
    truth = least_squares(plain.x0, plain.P0, plain.rows())
    assert error_in_deviations(estimates, truth, unit) < 1000 * np.finfo(dtype).eps


def from_nothing(seed):
    case = Case.random(seed)
    case.P0, case.z[0], case.z[1:3, 1:] = None, np.nan, np.nan
    if seed % 2:  # exact zeros, which must stay so
        case.H = np.eye(5)[[0, 3, 4]]
    return case


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(("method", "power"), [("paige-saunders", 1), ("v-lambda", 0.75)])
def test_an_unknown_start_in_other_units(method, power, seed):
    plain, unit = from_nothing(seed), UNITS**power
    case = in_other_units(from_nothing(seed), unit)
    estimates = case.filter(method).smooth(case.z, case.u)
    truth = least_squares(plain.x0, None, plain.rows())
    assert error_in_deviations(estimates, truth, unit) < np.finfo(float).eps ** 0.5


@every_dtype
@pytest.mark.parametrize("method", ["v-lambda"])
def test_units_too_far_apart_for_an_unknown_start(method, dtype):
    case = in_other_units(from_nothing(0))
    with pytest.raises(nbkf.NumericalError, match=r"too far apart.*'paige-saunders'"):
        case.filter(method, dtype).run(case.z, case.u)


@every_method
def test_an_unseen_state_that_explodes_is_a_breakdown(method):
    case = unobservable()
    case.F[0, 0] = 1e3
    kf = case.filter(method)
    with pytest.raises(nbkf.NumericalError):
        kf.run(np.zeros((400, 3)))
    assert np.isfinite(kf.x).all()

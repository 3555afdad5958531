"""P0=None."""

from pathlib import Path

import numpy as np
import pytest

import nbkf
from tests.oracles import least_squares, textbook
from tests.support import Case, assert_close, every_dtype

diffuse = pytest.mark.parametrize("method", ["v-lambda", "paige-saunders"])
NILE = np.loadtxt(Path(__file__).parents[1] / "examples" / "nile.csv", delimiter=",", skiprows=2)[
    :, 1
]


@diffuse
@pytest.mark.usefixtures("uncompiled")
def test_the_nile(method):
    estimates = nbkf.Filter(nbkf.Model(1, 1, 1469.1, 15099), 0, None, method).smooth(NILE)
    assert estimates.x[[0, -1], 0] == pytest.approx([1111.66831913, 798.37029261], abs=1e-7)
    assert estimates.P[0, 0, 0] == pytest.approx(4032.15794181, abs=1e-7)


@diffuse
@every_dtype
@pytest.mark.parametrize("seed", range(4))
def test_several_measurements_determine_the_state(method, dtype, seed):
    case = Case.random(seed, gaps=False)
    case.z[0], case.z[1:3, 1:], case.P0 = np.nan, np.nan, None
    rows, kf = case.rows(), case.filter(method, dtype)
    assert np.isnan([*kf.x, *kf.P.ravel()]).all()
    filtered, smoothed = kf.copy().run(case.z, case.u), kf.smooth(case.z, case.u)
    assert np.isnan(filtered.x[:3]).all()
    assert np.isnan(filtered.nis[:4]).all()
    first, whole = least_squares(case.x0, None, rows[:4]), least_squares(case.x0, None, rows)
    condition = np.linalg.cond(first.P[-1])
    assert_close(filtered.x[3], first.x[-1], dtype, condition)
    assert_close(filtered.P[3], first.P[-1], dtype, condition)
    assert_close(smoothed.x, whole.x, dtype, condition)
    assert_close(smoothed.P, whole.P, dtype, condition)
    assert_close(
        filtered.loglik, textbook(first.x[-1], first.P[-1], rows[4:]).loglik, dtype, condition
    )


@diffuse
def test_one_sensor_read_again_determines_nothing_more(method):
    case = Case.random()
    case.P0 = None
    kf = case.filter(method)
    for _ in range(10):
        kf.update([1, 2, 3])
    assert np.isnan(kf.x).all()
    kf.update([1, 2], H=np.eye(2, 5), R=1)
    assert_close(np.vstack([case.H, np.eye(2, 5)]) @ kf.x, [1, 2, 3, 1, 2], condition=1000)


@diffuse
def test_a_transition_that_forgets_needs_no_measurement(method):
    case = Case.random()
    case.F[:3], case.P0 = 0, None
    kf = case.filter(method)
    kf.predict()
    kf.update([1, 2], H=np.eye(2, 5, 3), R=1)
    assert_close(kf.x, [0, 0, 0, 1, 2])
    assert_close(kf.P[:3, :3], case.Q[:3, :3])


def test_other_methods_name_those_that_can():
    with pytest.raises(ValueError, match="'v-lambda' or 'paige-saunders'"):
        nbkf.Filter(nbkf.Model(1, 1, 1, 1), 0, None)

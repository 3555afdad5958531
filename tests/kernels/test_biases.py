"""What is special to the four bias filters."""

import numpy as np
import pytest

import nbkf
from tests.oracles import textbook
from tests.support import Case, assert_close, state_of

BIAS_METHODS = ["structured-kf", "two-stage-kf", "structured-sqrt", "two-stage-sqrt"]
bias_methods = pytest.mark.parametrize("method", BIAS_METHODS)


@bias_methods
def test_a_model_without_biases_is_refused(method):
    with pytest.raises(ValueError, match="needs a model with biases"):
        Case.random(biases=0).filter(method)


@bias_methods
@pytest.mark.parametrize("noise", ["constant bias", "known bias", "singular M1"])
def test_degenerate_bias_noise(method, noise):
    case = Case.random()
    if noise == "singular M1":
        case.Q[:3], case.Q[:, :3] = 0, 0
    else:
        case.Q[3:], case.Q[:, 3:] = 0, 0
    if noise == "known bias":
        case.P0[4], case.P0[:, 4] = 0, 0
    estimates = case.filter(method).run(case.z, case.u)
    expected = textbook(case.x0, case.P0, case.rows())
    assert_close(estimates.x, expected.x)
    assert_close(estimates.P, expected.P)


def test_the_fused_step_survives_a_change_of_mind():
    """What it predicted in advance must give way to a new model, a new estimate or a failure."""
    case = Case.random(gaps=False)
    fused, plain = case.filter("structured-sqrt"), case.filter("sqrt")
    for kf in (fused, plain):
        kf.run(case.z, case.u)
        assert not kf.update(case.z[0] + 100, gate=1)
        kf.step(case.z[1])
        kf.predict(Q=2)
        kf.run(case.z)
        kf.x = np.ones(5)
        kf.run(case.z)
        with pytest.raises(nbkf.NumericalError):
            kf.update([1, 2], H=np.ones((2, 5)), R=0)
        kf.step(case.z[2])
        kf.predict()
    for name in ("x", "P", "gain", "innovation_cov", "loglik"):
        assert_close(getattr(fused, name), getattr(plain, name))


def test_two_threads_give_identical_results():
    case = Case.random(steps=500)
    one, two = (case.filter("two-stage-sqrt", threads=count) for count in (1, 2))
    expected, actual = one.smooth(case.z, case.u), two.smooth(case.z, case.u)
    assert (actual.x == expected.x).all()
    assert (actual.P == expected.P).all()
    for kf in (one, two):
        with pytest.raises(ValueError, match="row 0"):
            kf.run(case.z + np.inf)
        kf.step(case.z[0])
    assert state_of(one) == state_of(two)


def test_options_are_checked():
    with pytest.raises(ValueError, match="threads must be 1 or 2"):
        Case.random().filter("two-stage-sqrt", threads=3)
    with pytest.raises(TypeError, match="takes no keyword 'threads'"):
        Case.random().filter("sqrt", threads=2)

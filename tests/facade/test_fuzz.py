"""Any argument gives a sound filter or a documented exception, and an exception changes nothing."""

from functools import partial

import numpy as np
import pytest
from hypothesis import HealthCheck, example, given, settings
from hypothesis import strategies as st
from hypothesis.extra import numpy as arrays

import nbkf
from nbkf._checks.covariance import has_unknowns
from tests.support import Case, state_of

DOCUMENTED = (ValueError, TypeError, nbkf.NumericalError)
SHAPES = st.lists(st.sampled_from([0, 1, 2, 3, 5]), max_size=3).map(tuple)
VALUES = st.one_of(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=3),
    st.sampled_from([10**400, 1j, {}, object(), [[1], [1, 2]], b"12", range(3)]),
    st.lists(st.floats() | st.none(), max_size=5),
    arrays.arrays(st.sampled_from(["f8", "f4", ">f8", "i8", "u1", "c16", "U1", "M8[s]"]), SHAPES),
)
KEYWORDS = {
    "predict": ["u", "dt", "F", "Q", "x"],
    "update": ["z", "H", "R", "expected", "gate", "gain", "given"],
    "step": ["z", "u", "dt", "given"],
    "run": ["z", "u", "first", "dt", "F", "Q", "H", "R", "gate", "keep", "given"],
    "smooth": ["z", "u", "dt", "F", "R", "keep", "given"],
}
OF_A_BANK = {
    "predict": ["u", "dt", "F", "Q", "members"],
    "update": ["z", "H", "R", "gate", "given", "members"],
    "step": ["z", "u", "dt", "given", "members"],
    "run": KEYWORDS["run"],
    "distances": ["z", "R", "given", "members"],
    "reset": ["members", "x0", "P0", "model"],
}
CASE = Case.random(steps=3, gaps=False)
NONLINEAR = nbkf.NonlinearModel(
    lambda x, u, dt: x + dt * np.sin(x) * u[0],
    lambda x, given: np.hypot(x[:3], given[0]),
    1, 1, states=5, controls=2, given=1, angles=[0],
)  # fmt: skip
# Values that must not be refused.
FIT = {"Q": 0.5, "R": 2, "angles": [0], "x0": [1.0] * 5, "P0": np.inf}
FIT |= {"method": "ud", "dtype": "float32"}


def with_what_fits(*names):
    def decorate(test):
        for name in names:
            test = example(name=name, value=FIT[name])(test)
        return test

    return decorate


def calls(keywords):
    return st.sampled_from(sorted(keywords)).flatmap(
        lambda verb: st.tuples(
            st.just(verb), st.dictionaries(st.sampled_from(keywords[verb]), VALUES, max_size=2)
        )
    )


def is_sound(kf):
    variances = kf.P.diagonal(0, -2, -1)
    return np.isfinite(kf.x).all() and np.isfinite(kf.P).all() and (variances >= 0).all()


def check_call(kf, verb, keywords, nonlinear, offered):
    """The usual arguments are right, so a call with no others must work."""
    rows = np.s_[:] if verb in ("run", "smooth") else 0
    usual = {"z": np.broadcast_to(CASE.z[rows], kf.x.shape[:-1] + CASE.z[rows].shape)}
    usual |= {"u": CASE.u[rows], "dt": 0.1, "given": np.ones((3, 1))[rows]} if nonlinear else {}
    usual = {name: value for name, value in usual.items() if name in offered[verb]}
    before = state_of(kf)
    try:
        getattr(kf, verb)(**usual | keywords)
    except nbkf.NumericalError:
        assert keywords
    except (ValueError, TypeError):
        assert keywords
        np.testing.assert_equal(state_of(kf), before)
    assert is_sound(kf)


both_kinds = pytest.mark.parametrize("nonlinear", [False, True])
quietly = pytest.mark.filterwarnings("ignore::UserWarning")


@pytest.mark.sweep_beyond(1)
@both_kinds
@quietly
@settings(max_examples=600)
@given(calls(KEYWORDS))
def test_calls(nonlinear, call):
    kf = nbkf.Filter(NONLINEAR, CASE.x0, CASE.P0, "kf") if nonlinear else CASE.filter()
    check_call(kf, *call, nonlinear, KEYWORDS)


@pytest.mark.parametrize("nonlinear", [False, pytest.param(True, marks=pytest.mark.sweep)])
@quietly
@settings(max_examples=400)
@given(calls(OF_A_BANK))
def test_calls_on_a_bank(nonlinear, call):
    bank = nbkf.Bank(NONLINEAR if nonlinear else CASE.model(), CASE.x0, CASE.P0, 2, "kf")
    check_call(bank, *call, nonlinear, OF_A_BANK)


@quietly
@settings(max_examples=200, suppress_health_check=[HealthCheck.function_scoped_fixture])
@with_what_fits("Q", "R", "angles")
@given(st.sampled_from([*"fhQRG", "states", "controls", "given", "angles", "quaternions"]), VALUES)
def test_construction_of_a_nonlinear_model(uncompiled, name, value):
    arguments = {"f": np.sin, "h": lambda x: x[:2], "Q": 1, "R": 1, "states": 5}
    try:
        model = nbkf.NonlinearModel(**arguments | {name: value})
    except DOCUMENTED:
        assert name not in FIT or value is not FIT[name]
        return
    kf = nbkf.Filter(model, np.full(model._space.length, 0.5), 1, "kf")
    kf.update(None)
    assert is_sound(kf)


@quietly
@pytest.mark.parametrize("kind", [nbkf.Filter, partial(nbkf.Bank, size=2)], ids=["filter", "bank"])
@settings(max_examples=400, suppress_health_check=[HealthCheck.function_scoped_fixture])
@with_what_fits("Q", "R", "x0", "P0", "method", "dtype")
@given(st.sampled_from([*"FHQRBG", "biases", "x0", "P0", "method", "dtype", "timed"]), VALUES)
def test_construction(uncompiled, kind, name, value):
    model = {key: getattr(CASE, key) for key in [*"FHQRB", "biases"]}
    options = {"x0": CASE.x0, "P0": CASE.P0}
    (model if name in [*"FHQRBG", "biases"] else options)[name] = value
    try:
        kf = kind(nbkf.Model(**model), **options)
        kf.predict()
    except DOCUMENTED:
        assert name not in FIT or value is not FIT[name]
        return
    if name == "P0" and has_unknowns(value):  # what is unknown reads as NaN
        assert np.isnan(kf.x).any()
        assert not np.isinf(kf.P).any()
    else:
        assert is_sound(kf)

"""Any argument gives a sound filter or a documented exception, and an exception changes nothing."""

import numpy as np
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from hypothesis.extra import numpy as arrays

import nbkf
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
    "update": ["z", "H", "R", "expected", "gate", "gain"],
    "step": ["z", "u", "dt"],
    "run": ["z", "u", "first", "dt", "F", "Q", "H", "R", "gate", "keep"],
    "smooth": ["z", "u", "F", "R", "keep"],
}
CALLS = st.sampled_from(sorted(KEYWORDS)).flatmap(
    lambda verb: st.tuples(
        st.just(verb), st.dictionaries(st.sampled_from(KEYWORDS[verb]), VALUES, max_size=2)
    )
)
CASE = Case.random(steps=3, gaps=False)


def is_sound(kf):
    return np.isfinite(kf.x).all() and np.isfinite(kf.P).all() and (kf.P.diagonal() >= 0).all()


@settings(max_examples=600)
@given(CALLS)
def test_calls(call):
    (verb, keywords), kf = call, CASE.filter()
    usual = {} if verb == "predict" else {"z": CASE.z if verb in ("run", "smooth") else CASE.z[0]}
    before = state_of(kf)
    try:
        getattr(kf, verb)(**usual | keywords)
    except nbkf.NumericalError:
        pass
    except (ValueError, TypeError):
        assert state_of(kf) == before
    assert is_sound(kf)


@settings(max_examples=400, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(st.sampled_from([*"FHQRBG", "biases", "x0", "P0", "method", "dtype", "timed"]), VALUES)
def test_construction(uncompiled, name, value):
    model = {key: getattr(CASE, key) for key in [*"FHQRB", "biases"]}
    options = {"x0": CASE.x0, "P0": CASE.P0}
    (model if name in [*"FHQRBG", "biases"] else options)[name] = value
    try:
        kf = nbkf.Filter(nbkf.Model(**model), **options)
        kf.predict()
    except DOCUMENTED:
        return
    assert is_sound(kf)

"""The compiled methods and getters of a filter behave as those that are written in Python."""

import inspect
import pickle
import sys
from unittest import mock

import numpy as np
import pytest

import nbkf
from nbkf._core.calls import Calls
from nbkf.kernels._jit import notice
from tests.support import Case, covariance, every_dtype, python

WRITTEN = nbkf.Filter._stand_ins._written
GETTERS = ("x", "P", "innovation", "innovation_cov", "gain", "nis", "loglik")
C = nbkf.Covariance


def outcome(function, kf, arguments, keywords):
    try:
        return function(kf, *arguments, **keywords)
    except (TypeError, ValueError, nbkf.NumericalError) as error:
        return repr(error)


def calls_on(case):
    z, u, rng = case.z[0], case.u[0], case.rng
    noises = [C(2), C(case.R), C.from_variances([1, 2, 3]), C.from_factor(covariance(rng, 3))]
    noises += [C.from_weights([1, 2, 4]), C.from_inverse(case.R), C([1, 2]), C.from_weights(0)]
    return [
        *(("step", arguments, {}) for arguments in ([], [z], [z, u], [z, u, 1], [z, u, None] * 2)),
        *(("step", [z], keywords) for keywords in ({"u": u}, {"z": z}, {"F": 1}, {"given": 1})),
        *(("step", [wrong], {}) for wrong in (None, "z", [1, np.inf, 2], z.astype("f2"))),
        ("step", [], {"z": z, "u": u}),
        ("step", [z, u], {"u": u}),
        *(("predict", arguments, {}) for arguments in ([], [u], [u, 1])),
        ("predict", [], {"x": case.x0, "F": case.F, "Q": C.from_factor(0.5), "u": u}),
        ("predict", [], {"F": np.diag([1e30, 1e30, 1e30, 1, 1]) * 1e8}),
        ("predict", [], {"F": np.diag([1e200, 1e200, 1e200, 1, 1])}),
        ("predict", [], {"".join(["d", "t"]): None, "expected": z}),
        ("update", [], {"R": 1}),
        ("update", [z, case.H], {}),
        ("update", [z], {"gate": 0}),
        ("update", [z], {"gain": np.ones((5, 3))}),
        ("update", [z], {"H": case.H, "expected": z / 2, "gate": 1e9}),
        *(("update", [z], {"R": R}) for R in noises),
        *(("update", [z[:2]], {"H": case.H[:2], "R": R}) for R in noises),
        *(("predict", [], {"Q": Q}) for Q in noises),
    ]


@pytest.mark.parametrize("method", ["kf", "sqrt"])
@every_dtype
def test_any_calls(method, dtype):
    case = Case.random()
    kf, twin, calls = case.filter(method, dtype), case.filter(method, dtype), calls_on(case)
    assert type(nbkf.Filter.step).__name__ == "compiled_function"
    for k in case.rng.permutation(3 * len(calls)):
        name, *passed = calls[k % len(calls)]
        assert outcome(getattr(nbkf.Filter, name), kf, *passed) == outcome(
            WRITTEN[name], twin, *passed
        )
        for getter in GETTERS:
            np.testing.assert_array_equal(getattr(kf, getter), WRITTEN[getter].fget(twin))


def test_a_covariance_needs_python_once_for_each_way_of_holding_it(monkeypatch):
    case, R = Case.random(), C.from_factor([[1, 0, 0], [1, 2, 0], [3, 1, 1]])
    with mock.patch.object(Calls, "retry", autospec=True, side_effect=Calls.retry) as retry:
        for method in ("kf", "sqrt"):
            kf, twin = case.filter(method), case.filter(method)
            for noise in (R, R, pickle.loads(pickle.dumps(R)), C.from_variances([1, 2, 3]), C(2)):
                kf.update(case.z[0], R=noise)
                twin.update(case.z[0], R=nbkf.Model(case.F, case.H, 1, noise).R)
                np.testing.assert_allclose(kf.x, twin.x)
    assert retry.call_count == 4


def test_references_are_counted():
    case = Case.random()
    kf, z = case.filter(), case.z[0].copy()
    watched = None, True, False, kf, z, WRITTEN["step"]

    def work():
        for _ in range(2000):
            kf.step(z), kf.update(z), kf.update(z, gate=0), kf.step(z=z), kf.nis, kf.x

    work()
    before = np.array([*map(sys.getrefcount, watched)])
    work()
    assert abs([*map(sys.getrefcount, watched)] - before).max() < 100


def test_a_subclass_and_what_is_no_filter():
    class Logged(nbkf.Filter):
        def step(self, z):
            super().step(z, u=[1, 2])
            self.last = super().x

    case = Case.random()
    kf, plain = Logged(case.model(), case.x0, case.P0), case.filter()
    kf.step(case.z[0])
    pickle.loads(pickle.dumps(plain.step))(case.z[0])
    plain.step(case.z[0], [1, 2])
    np.testing.assert_array_equal(kf.last, plain.x)
    for unfit in (5, object.__new__(nbkf.Filter)):
        with pytest.raises(AttributeError):
            nbkf.Filter.x.fget(unfit)
        with pytest.raises((TypeError, AttributeError)):
            nbkf.Filter.step(unfit, case.z[0])


@pytest.mark.parametrize("name", ["step", "predict", "update"])
def test_help(name):
    kf = Case.random().filter()
    assert inspect.getdoc(getattr(kf, name)) == inspect.getdoc(WRITTEN[name])
    parameters = list(inspect.signature(WRITTEN[name]).parameters)[1:]
    assert list(inspect.signature(getattr(kf, name)).parameters) == parameters


def test_a_patch_from_before_the_first_filter_stays(tmp_path):
    script = """
        import nbkf
        nbkf.Filter.step = lambda self, z: print("patched")
        nbkf.Filter(nbkf.Model(1, 1, 1, 1), 0, 1).step(1)
    """
    assert python(script, tmp_path).strip() == "patched"


@pytest.mark.parametrize("terminal", [False, True])
def test_a_long_compilation_is_announced_once_on_a_terminal(monkeypatch, capsys, terminal):
    monkeypatch.setattr(notice, "_UNSAID", notice.Lock())
    monkeypatch.setattr(notice.Timer, "start", lambda timer: timer.function())
    monkeypatch.setattr(sys.stderr, "isatty", lambda: terminal)
    for _ in range(2):
        with notice.announcing_a_long_wait():
            pass
    assert capsys.readouterr().err.count("compiling") == terminal

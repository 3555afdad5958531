"""Legal calls that are unlikely to be what was meant, and errors that must say what to write."""

import pickle

import numpy as np
import pytest

import nbkf
from nbkf.quaternion import conjugate, multiply

pytestmark = pytest.mark.usefixtures("uncompiled")
MOVING = nbkf.Model([[0.9, 0], [0, 1]], [0, 1], 1e-4, 1)
ROUNDS = r"float32 rounds x\[1\].* steps of .* use float64, or subtract an offset"


def once(match, function, *arguments, **options):
    with pytest.warns(Warning, match=match) as said:
        result = function(*arguments, **options)
    assert [warning.filename for warning in said] == [__file__]
    return result


@pytest.mark.parametrize("P0", [1, 1e12])
def test_a_start_that_float32_cannot_hold(P0, tmp_path):
    kf = once(ROUNDS, nbkf.Filter, MOVING, [0, 5.6e6], P0, dtype="float32")
    kf.copy().run([5.6e6])
    pickle.loads(pickle.dumps(kf)).run([5.6e6])
    once("float32 rounds north", nbkf.export_c, kf, tmp_path, state_names=["a", "north"])
    once(ROUNDS, nbkf.Filter.steady_state, MOVING, [0, 5.6e6], "float32")
    once(ROUNDS, nbkf.Bank, MOVING, [[0, 0], [0, 5.6e6]], P0, 2, dtype="float32")
    nbkf.Filter(MOVING, [0, 5.6e6], P0).run([5.6e6])


@pytest.mark.parametrize("verb", ["run", "smooth"])
def test_a_series_that_ends_where_it_cannot(verb):
    kf, z = nbkf.Filter(MOVING, [0, 0], 1e12, dtype="float32"), [101325.0] * 9
    once(ROUNDS, getattr(kf, verb), z)
    kf.run(z)
    bank = nbkf.Bank(MOVING, [0, 0], 1e12, 2, dtype="float32")
    once(r"x\[1\] of member 1", getattr(bank, verb), [[0.0] * 9, z])
    bank.run([z, z])


def test_a_state_that_is_known_exactly_is_no_loss():
    kf = nbkf.Filter(nbkf.Model(np.eye(2), [1, 0], [0, 1], 0), [0, 0], 1, dtype="float32")
    assert kf.run([3.0, 3.0]).x[-1, 0] == 3


def test_the_state_behind_a_quaternion_is_named():
    model = nbkf.NonlinearModel(lambda x: x, lambda x: x[4], 1, 1, states=5, quaternions=[0])
    once(r"rounds x\[4\]", nbkf.Filter, model, [1, 0, 0, 0, 1e7], 1, dtype="float32")


HEADING = nbkf.NonlinearModel(
    lambda x, u: x + u, lambda x: [x[0], x[0]], 1, 1,
    states=1, controls=1, angles=[1], state_angles=[0],
)  # fmt: skip


@pytest.mark.parametrize("compiled", [False, True])
@pytest.mark.parametrize("kind", ["Filter", "Bank"])
@pytest.mark.parametrize(
    ("verb", "z", "u", "match"),
    [
        ("step", [0, 270], [0], r"z\[1\] is an angle in radians, but reaches 270"),
        ("run", [[0, -90], [0, np.nan]], [[0], [0]], "np.radians"),
        ("step", [0, 1], None, "u was left out"),
        ("run", [[0, 1]], None, "u was left out"),
    ],
)
def test_degrees_and_missing_controls(verb, z, u, match, kind, compiled, monkeypatch):
    monkeypatch.setattr(nbkf.kernels._jit.entry, "JIT", compiled and kind == "Filter")
    kf = getattr(nbkf, kind)(HEADING, 0, 1, *[1] * (kind == "Bank"), "kf")
    quiet, z = nbkf.Filter(HEADING, 0, 1, "kf"), [z] if kind == "Bank" else z
    kf.step(np.reshape([500.0, 7], (*kf.x.shape[:-1], 2)), [0])  # only angles count
    quiet.step([500.0, 7], [0])
    once(match, getattr(kf, verb), z, u)
    getattr(kf, verb)(z, u)
    for row in np.reshape([z, z], (-1, 2)):
        quiet.step([row[0], np.arctan2(np.sin(row[1]), np.cos(row[1]))], [0])
    assert kf.x.ravel() == pytest.approx(quiet.x)


def test_a_start_in_degrees_and_a_simulation_without_controls():
    once(r"x0\[0\] is an angle", nbkf.Filter, HEADING, 90, 1)
    once("u was left out", nbkf.simulate, HEADING, 0, 1, 3)


def test_a_quaternion_as_a_measurement():
    sizes = {"states": 5, "quaternions": [1]}
    once("returns the quaternion", nbkf.NonlinearModel, lambda x: x, lambda x: x[1:], 1, 1, **sizes)

    def h(x, given):  # as the warning advises
        d = multiply(conjugate(given), x[1:])
        return d[1:] * np.copysign(2, d[0])

    model = nbkf.NonlinearModel(lambda x: x, h, 1, 1e-9, given=4, **sizes)
    for sign in (1, -1):
        kf, q = nbkf.Filter(model, [0, 1, 0, 0, 0], 1), np.array([np.cos(0.01), np.sin(0.01), 0, 0])
        kf.update(np.zeros(3), given=sign * q)
        assert kf.x[1:] == pytest.approx(q, abs=1e-5)


def test_changing_P_in_place():
    kf = nbkf.Filter(MOVING, [0, 0], 1)
    with pytest.raises(ValueError, match=r"kf\.P = 2 \* kf\.P"):
        kf.P *= 2
    with pytest.raises(ValueError, match="read-only"):
        kf.P[0, 0] = 2
    P = kf.P.copy()
    P[0, 0] = 2
    P *= 2
    kf.P = P
    assert {type(A) for A in (2 * kf.P, kf.P @ P, pickle.loads(pickle.dumps(kf.P)))} == {np.ndarray}
    assert type(kf.P.sum()) is np.float64
    assert repr(kf.P.round(9)) == repr(np.diag([4.0, 2]))


@pytest.mark.parametrize(
    ("name", "verb"), [("F", "predict"), ("Q", "predict"), ("H", "update"), ("R", "update")]
)
def test_assigning_a_matrix(name, verb):
    class Own(nbkf.Filter):
        pass

    advice = f"pass {name}= to {verb}"
    with pytest.raises(AttributeError, match=advice):
        setattr(nbkf.Filter(MOVING, [0, 0], 1), name, 1)
    once(advice, setattr, nbkf.Bank(MOVING, [0, 0], 1, 2), name, 1)
    own = Own(MOVING, [0, 0], 1)
    assert not hasattr(own, name)
    setattr(own, name, 7)
    assert getattr(own, name) == 7


def test_increments_that_float32_loses():
    """A battery's charge, which falls by less than half a unit in the last place in each step."""
    model = nbkf.Model(1, 0.1, 1e-17, 4e-4, B=1e-6)
    u = np.full(1000, -0.02)
    z = 0.1 * (0.9 + 1e-6 * np.cumsum(u))
    kf = nbkf.Filter(model, 0.9, 5e-10, "ud", np.float32)
    once(r"rounds away about 2e-08 of the change of x\[0\].* use float64", kf.run, z, u)
    assert kf.x == np.float32(0.9)
    kf.run(z, u)
    bank = nbkf.Bank(model, 0.9, 5e-10, 2, "ud", np.float32)
    once("rounds away", bank.run, np.tile(z, (2, 1))[..., None], u)
    nbkf.Filter(nbkf.Model(1, 0.1, 1e-6, 4e-4, B=1e-6), 0.9, 1e-6, "ud", np.float32).run(z, u)

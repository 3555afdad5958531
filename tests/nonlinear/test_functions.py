"""What people write in f and h: its values and derivatives, or why it is refused."""

import math
import sys
from math import sin
from types import SimpleNamespace

import mpmath
import numba
import numpy as np
import pytest
import scipy.linalg
import scipy.special
from mpmath import mp
from scipy.spatial.transform import Rotation

import nbkf
from nbkf import quaternion
from tests.support import assert_close, python

pytestmark = [pytest.mark.usefixtures("uncompiled"), pytest.mark.xdist_group("nonlinear")]
POINT = np.array([0.3, -0.7, 1.6])


def traced(function, size, point=POINT):
    """The value and Jacobian of a function, from one prediction."""
    n = len(point)
    model = nbkf.NonlinearModel(
        lambda x: np.hstack([x[:n], function(x[:n])]), lambda x: x[0], 0, 1, states=n + size
    )
    kf = nbkf.Filter(model, [*point, *[0] * size], [1] * n + [0] * size, "kf")
    kf.predict()
    return kf.x[n:], kf.P[n:, :n]


def assert_exact(function, precise):
    with mpmath.workdps(60):
        at, step = np.array([*map(mp.mpf, POINT)]), mp.mpf("1e-25")
        value = np.atleast_1d(precise(at))
        sides = [np.subtract(precise(at + d), precise(at - d)) for d in step * np.eye(3)]
        slopes = np.array(sides).reshape(3, -1).T / (2 * step)
    found = traced(function, len(value))
    assert_close(found[0], value.astype(float), condition=1)
    assert_close(found[1], slopes.astype(float), condition=1)


PRECISE = SimpleNamespace(
    **{name: getattr(mp, name) for name in dir(math) if name[0] != "_" and hasattr(mp, name)}
    | {"pow": mp.power, "exp2": lambda a: 2**a, "log2": lambda a: mp.log(a, 2), "trunc": int}
    | {"copysign": lambda a, b: abs(a) * mp.sign(b), "fmod": lambda a, b: a - b * int(a / b)}
    | {"remainder": lambda a, b: a - b * mp.nint(a / b)}
)
ONE = """sin cos tan asin acos atan sinh cosh tanh asinh atanh exp expm1 exp2 log log1p log2 log10
    sqrt cbrt fabs floor ceil trunc degrees radians""".split()  # noqa: SIM905


@pytest.mark.parametrize(
    ("library", "name"),
    [(library, name) for library in (np, math) for name in [*ONE, "acosh"]]
    + [(math, "erf"), (math, "erfc")],
)
def test_functions_of_one_number(library, name):
    ours, precise, offset = getattr(library, name), getattr(PRECISE, name), name == "acosh"
    assert_exact(lambda x: ours(x[0] * x[2] + offset), lambda x: precise(x[0] * x[2] + offset))


@pytest.mark.parametrize("library", [np, math])
@pytest.mark.parametrize("name", ["atan2", "hypot", "copysign", "fmod", "pow"])
def test_functions_of_two(library, name):
    def pairs(function):
        return lambda x: [function(x[2], x[1]), function(x[0], 2.5), function(2.5, x[1])]

    assert_exact(pairs(getattr(library, name)), pairs(getattr(PRECISE, name)))


A = np.array([[1.0, 2, 0], [0, -1, 0.5]])


def filled(x):
    out = np.zeros(2)
    for i in range(2):
        for j, entry in enumerate(x):
            out[i] += A[i, j] * entry
    return out


def changed_in_place(x):
    y = x.copy()
    y[:2] *= y[2]
    y += 1
    return y


@numba.njit
def compiled_helper(a):
    out = np.empty(2)
    out[0], out[1] = math.sin(a[0]), a[1] * a[2]
    return out


class Pendulum:
    length = 2.0

    def pull(self, angle):
        return -sin(angle) / self.length


def norm(x):
    return mp.sqrt(x @ x)


@pytest.mark.parametrize(
    ("function", "precise"),
    [
        (lambda x: [x[0] + 2 * x[1] - x[2] / x[0], 1 / -x[1], +x[2]], None),
        (
            lambda x: [x[1] ** 2, x[1] ** -3, x[2] ** 1.5, x[2] ** 0.5, x[2] ** x[1], x[1] ** 11],
            None,
        ),
        (lambda x: [x[1] % 0.3, x[2] % x[0], abs(x[1])], None),
        (lambda x: math.remainder(x[2], x[0]), lambda x: x[2] - 5 * x[0]),
        (lambda x: x[2] // x[0] * x[1], lambda x: 5 * x[1]),
        (lambda x: [*A @ x, x @ x, *(x[::-1] * x)[1:], x.sum(), x.prod()], None),
        (lambda x: np.concatenate([np.dot(A, x), np.outer(x, x)[0], np.diag(x) @ x]), None),
        (
            lambda x: np.array([[x[0], 1], [0, x[1]]], dtype=float).T @ x[1:],
            lambda x: [x[0] * x[1], x[1] + x[1] * x[2]],
        ),
        (
            lambda x: np.cross(x, [1, 2, 3]),
            lambda x: [3 * x[1] - 2 * x[2], x[2] - 3 * x[0], 2 * x[0] - x[1]],
        ),
        (lambda x: x / np.linalg.norm(x), lambda x: x / norm(x)),
        (lambda x: np.linalg.norm(A * x, axis=1), lambda x: [*map(norm, A * x)]),
        (lambda x: [math.hypot(*x), math.dist(x, [0, 0, 0])], lambda x: [norm(x)] * 2),
        (
            lambda x: np.where((x > 0) & (x < 1), np.sqrt(x), x**2),
            lambda x: [mp.sqrt(x[0]), *x[1:] ** 2],
        ),
        (lambda x: np.sqrt(np.maximum(x, 0)), lambda x: [mp.sqrt(x[0]), 0, mp.sqrt(x[2])]),
        (
            lambda x: [np.minimum(x[0], x[1]), max(x), min(x[0], 5), x.max()],
            lambda x: x[[1, 2, 0, 2]],
        ),
        (lambda x: np.clip(x, -0.5, 1) * x, lambda x: [x[0] ** 2, -x[1] / 2, x[2]]),
        (lambda x: np.sign(x) * np.square(x), lambda x: abs(x) * x),
        (lambda x: np.sinc(x / 20), lambda x: [mp.sincpi(a / 20) for a in x]),
        (lambda x: np.logaddexp(x[0], x[1]), lambda x: mp.log(mp.exp(x[0]) + mp.exp(x[1]))),
        (
            lambda x: np.polyval([2, 3, 4], x[0]) + np.mean(x),
            lambda x: (2 * x[0] + 3) * x[0] + 4 + sum(x) / 3,
        ),
        (filled, lambda x: A @ x),
        (changed_in_place, None),
        (compiled_helper, lambda x: [mp.sin(x[0]), x[1] * x[2]]),
        (lambda x: Pendulum().pull(x[0]), lambda x: -mp.sin(x[0]) / 2),
        (lambda x, body=Pendulum(): body.pull(x[0]), lambda x: -mp.sin(x[0]) / 2),  # noqa: B008
    ],
)
def test_what_people_write(function, precise):
    assert_exact(function, precise or function)


@pytest.mark.parametrize("size", [0, 1e-9, 0.0116, 0.0117, 1])
def test_quaternions_against_scipy(size):
    def ours(v):
        q = quaternion.multiply(quaternion.conjugate([0.5] * 4), quaternion.from_rotation_vector(v))
        return quaternion.rotate(q, [1, 2, 3])

    def theirs(v):
        return (Rotation.from_quat([0.5] * 4).inv() * Rotation.from_rotvec(v)).apply([1, 2, 3])

    v, steps = size * POINT, 1e-5 * np.eye(3)
    value, slopes = traced(ours, 3, v)
    assert_close([value, ours(v)], [theirs(v)] * 2, condition=1)
    assert_close(ours(v + steps), theirs(v + steps), condition=1)
    np.testing.assert_allclose(slopes, (theirs(v + steps) - theirs(v - steps)).T / 2e-5, atol=1e-9)


def branching(x):
    if x[0] > 0:
        return x
    return -x


def swallowing(x):
    try:
        return x * float(x[0])
    except TypeError:
        return x


@pytest.mark.parametrize(
    ("function", "line", "remedy"),
    [
        (branching, 1, "np.where"),
        (swallowing, 2, "leave out float"),
        (lambda x: x * (x[0] or 1), 0, "np.where"),
        (lambda x: x * A[0, int(x[0])], 0, "as an integer"),
        (lambda x: np.sort(x), 0, "np.where"),
        (lambda x: scipy.special.gamma(x), 0, "elementary functions"),
        (lambda x: scipy.linalg.expm(np.diag(x)) @ x, 0, "elementary functions"),
        (lambda x: x * np.linalg.det(np.diag(x)), 0, "elementary functions"),
        (lambda x: x + np.random.default_rng().normal(), 0, "random"),
        (lambda x: x * isinstance(x[0], float), 0, "test no types"),
        (lambda x: x * x[7], 0, "x of length 3"),
    ],
)
def test_a_refusal_gives_the_line_and_a_remedy(function, line, remedy):
    with pytest.raises((ValueError, TypeError), match=remedy) as refusal:
        nbkf.NonlinearModel(function, lambda x: x, 1, 1, states=3)
    assert f"{__file__}:{function.__code__.co_firstlineno + line}:" in str(refusal.value)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"f": lambda x: x[:2]}, "f must return 5 states"),
        ({"h": lambda x: np.outer(x, x)}, "h must return a vector"),
        ({"h": lambda x: None}, "h cannot be traced"),
        ({"Q": lambda x: x[:2]}, "Q must return"),
        ({"R": [1, 2]}, "R must"),
        ({"G": lambda x: np.ones((2, 2))}, "G must"),
        ({"f": lambda x, t: x}, "only u and dt"),
        ({"Q": lambda dt: dt}, "state first"),
        ({"f": lambda x, u: x}, "controls="),
        ({"given": 2}, "no function has an argument 'given'"),
        ({"f": np.eye(5)}, "must be a function"),
        ({"angles": [5]}, "angles"),
        ({"quaternions": [2]}, "quaternions"),
        ({"quaternions": [0], "state_angles": [3]}, "overlap"),
    ],
)
def test_wrong_sizes_are_named(changes, message):
    with pytest.raises((ValueError, TypeError), match=message):
        nbkf.NonlinearModel(
            **{"f": lambda x: x, "h": lambda x: x, "Q": 1, "R": 1} | changes, states=5
        )


def test_a_changed_constant_takes_effect_in_the_next_model(monkeypatch):
    for gain in (2.0, 3.0, 1.0, 0.0, 2.0):
        monkeypatch.setattr(sys.modules[__name__], "A", np.full((1, 3), gain))
        assert traced(lambda x: A @ x, 1)[1].tolist() == [[gain] * 3]


@pytest.mark.sweep
def test_an_edited_function_meets_no_stale_code(tmp_path):
    for body, expected in (("np.sin(x)", math.sin(1)), ("np.cos(x)", math.cos(1))):
        script = f"""
            import numpy as np, nbkf
            model = nbkf.NonlinearModel(lambda x: {body}, lambda x: x, 1, 1, states=1)
            kf = nbkf.Filter(model, 1, 1)
            kf.predict()
            print(kf.x[0])"""
        assert float(python(script, tmp_path)) == pytest.approx(expected)

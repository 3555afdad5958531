"""Functions that write through views, keep a memory, have a kink, or are very long."""

import itertools
from collections import deque

import numpy as np
import pytest

import nbkf
from nbkf.kernels._jit import native
from nbkf.kernels._trace import pieces
from nbkf.quaternion import conjugate, from_rotation_vector, multiply, rotate
from tests.nonlinear.test_functions import POINT, traced
from tests.support import assert_close

pytestmark = pytest.mark.xdist_group("nonlinear")
uncompiled = pytest.mark.usefixtures("uncompiled")
WRITES = [
    lambda out, x: np.sin(x[2:], out[2:]),
    lambda out, x: np.add(x[:1], 2, out=out[2:]),
    lambda out, x: np.multiply(x, x, out=out, where=[False, False, True]),
    lambda out, x: np.negative(x, out=out, where=x > 1),
    lambda out, x: np.clip(x[2:], 0, 2, out[2:]),
    lambda out, x: np.matmul(x[None], x[:, None], out[2:, None]),
    lambda out, x: np.cumsum(x[2:], out=out[2:]),
    lambda out, x: np.copyto(out[2:], x[1]),
    lambda out, x: np.copyto(out[1:], out[:2]),
    lambda out, x: np.ravel(out).__setitem__(2, x[0]),
    lambda out, x: np.asarray(out, dtype=float).__setitem__(2, x[0]),
    lambda out, x: np.reshape(out, (3, 1))[2].__iadd__(x[0]),
    lambda out, x: np.split(out, [2])[1].__iadd__(x[0]),
    lambda out, x: np.flip(out).__setitem__(0, x[0]),
    lambda out, x: np.add(out, 1, out=out).__setitem__(2, x[0]),
    lambda out, x: out.astype(float, copy=False).__setitem__(2, x[0]),
    lambda out, x: np.fill_diagonal(np.atleast_2d(out[2:]), x[0]),
]


@uncompiled
@pytest.mark.parametrize("write", WRITES, ids=range(len(WRITES)))
def test_a_write_to_out_or_through_a_view(write):
    def function(x):
        out = np.array([6.4e6, 5.0, 0])
        write(out, x)
        return out

    value, slopes = traced(function, 3)
    assert value == pytest.approx(function(POINT), rel=1e-15)
    differences = [function(POINT + d) - function(POINT - d) for d in 1e-6 * np.eye(3)]
    assert slopes[2] == pytest.approx(np.array(differences)[:, 2] / 2e-6, abs=1e-8)


def build(h):
    return nbkf.NonlinearModel(lambda x: x, h, 1, 1, states=3)


@pytest.mark.parametrize("offset", [[6.4e6, 0], [0, 6.4e6]])
def test_a_write_that_cannot_be_followed_is_refused_beside_any_offset(offset):
    whole = np.zeros(2)
    part = whole[1:]

    def h(x):
        part[0] = np.sin(x[0])
        return whole + offset

    with pytest.raises(ValueError, match="arrays of floats that it makes itself"):
        build(h)


@uncompiled
def test_a_function_may_round_to_float32():
    def function(x):
        out = np.zeros(2, np.float32)
        out[:] = x[0] + 1000, x[1]
        return out[0] - 1000 + out[1]

    assert traced(function, 1)[0] == pytest.approx(POINT[:2].sum())


@pytest.mark.parametrize("pick", [lambda x: x.__setitem__(x < 0, 0), lambda x: x[x > 0].sum()])
def test_a_mask_is_refused_with_its_remedy(pick):
    with pytest.raises(ValueError, match=r"np\.where\(x < 0, 0, x\) for x\[x < 0\] = 0"):
        build(pick)


CALLS = 0


def in_a_global():
    global CALLS
    CALLS += 1
    return CALLS


def in_a_closure():
    elapsed = 0.0

    def count():
        nonlocal elapsed
        elapsed += 0.01
        return elapsed

    return count


def within(thing, key):
    def count():
        thing[key] += 1
        return thing[key]

    return count


class Counter:
    def __init__(self):
        self.calls, self.log = 0, []

    def count(self):
        self.calls += 1
        return self.calls

    def length(self):
        self.log.append(1)
        return len(self.log)


def from_an_iterator():
    numbers = itertools.count()
    return lambda: next(numbers)


MEMORIES = {
    "global": lambda: in_a_global,
    "closure": in_a_closure,
    "list": lambda: within([0], 0),
    "deque": lambda: within(deque([0]), 0),
    "dict": lambda: within({"calls": 0}, "calls"),
    "array": lambda: within(np.zeros(2), 1),
    "attribute": lambda: Counter().count,
    "log": lambda: Counter().length,
    "iterator": from_an_iterator,
}


@pytest.mark.parametrize("name", MEMORIES)
def test_a_memory_is_refused_only_if_it_matters(name):
    count, later = MEMORIES[name](), 1000 if name == "iterator" else 100_000
    with pytest.raises(ValueError, match="keep nothing between calls"):
        build(lambda x: x + (count() < later))
    count = MEMORIES[name]()
    build(lambda x: (count(), x)[1])
    assert count() < 2000


def test_a_buffer_is_no_memory():
    out = np.zeros(3)

    def h(x):
        out[:] = 2 * x
        return out

    assert build(h)._evaluate("h", x=POINT).tolist() == (2 * POINT).tolist()


@uncompiled
@pytest.mark.parametrize(
    ("function", "slope"),
    [
        (lambda v: v - np.linalg.norm(v) * v, 1),
        (lambda v: -0.5 * np.exp(v[0]) * np.sqrt(v @ v) * v, 0),
        (lambda v: v * np.hypot(v[0], v[1]) / 2, 0),
        (lambda v: v / (1 + np.linalg.norm(v)), 1),
        (lambda v: (2 + np.linalg.norm(v)) * v, 2),
        (lambda v: v + np.linalg.norm(v) ** 2, 1),
        (lambda v: v + (v @ v) ** 1.5 + np.linalg.norm(v) ** 1.5, 1),
        (lambda v: v + np.cos(np.linalg.norm(v)), 1),
        (lambda v: v * np.sqrt(abs(v)), 0),
        (lambda v: np.maximum(v, -1) * np.linalg.norm(v), 0),
    ],
)
def test_a_derivative_that_exists_at_rest(function, slope):
    assert traced(function, 3, np.zeros(3))[1].tolist() == (slope * np.eye(3)).tolist()
    differences = [function(POINT + d) - function(POINT - d) for d in 1e-6 * np.eye(3)]
    assert traced(function, 3)[1] == pytest.approx(np.transpose(differences) / 2e-6, abs=1e-8)


@uncompiled
@pytest.mark.parametrize(
    "function",
    [
        lambda v: np.linalg.norm(v) + v,
        lambda v: np.sqrt(v) * np.sqrt(v),
        lambda v: np.cos(np.sqrt(v)),
        lambda v: np.sign(v) * np.sqrt(abs(v)),
    ],
)
def test_one_that_cannot_be_found_is_a_breakdown(function):
    with pytest.raises(nbkf.NumericalError, match="Jacobian of f"):
        traced(function, 3, np.zeros(3))


def pendulum(substeps):
    def rate(x):
        return np.array([x[1], -9.81 * np.sin(x[0]) - x[2] * x[1], 0 * x[2]])

    def f(x):
        h = 0.5 / substeps
        for _ in range(substeps):
            a = rate(x)
            b = rate(x + h / 2 * a)
            c = rate(x + h / 2 * b)
            x = x + h / 6 * (a + 2 * b + 2 * c + rate(x + h * c))
        return x

    return f


@uncompiled
def test_a_long_function_is_compiled_in_short_pieces(monkeypatch):
    lengths, assemble = [], native.assemble
    monkeypatch.setattr(native, "cached", lambda make, *arguments: make(*arguments))
    monkeypatch.setattr(native, "assemble", lambda t: lengths.append(t.count("\n")) or assemble(t))
    value, slopes = traced(f := pendulum(40), 3)
    assert_close(value, f(POINT))
    assert_close(slopes, np.transpose([f(POINT + 1e-30j * d).imag * 1e30 for d in np.eye(3)]))
    assert max(lengths) < 2 * pieces.LONGEST < sum(lengths)


@uncompiled
def test_a_sine_counts_as_the_many_operations_that_it_is(monkeypatch):
    def f(x):
        return [sum(np.sin((1 + k / 100) * x[k % 3]) for k in range(200)), x[1], x[2]]

    lengths, assemble = [], native.assemble
    monkeypatch.setattr(native, "cached", lambda make, *arguments: make(*arguments))
    monkeypatch.setattr(native, "assemble", lambda t: lengths.append(t.count("\n")) or assemble(t))
    assert_close(traced(f, 3)[0], f(POINT))
    assert max(lengths) < pieces.LONGEST < sum(lengths)


@pytest.mark.sweep
def test_a_long_function_in_a_banks_lanes():
    model = nbkf.NonlinearModel(pendulum(20), lambda x: x[0], 0.01, 1, states=3)
    starts, z = POINT * np.arange(1, 6)[:, None], np.ones((5, 3))
    found = nbkf.Bank(model, starts, 1, 5, "kf").run(z).x
    assert_close(found[-1], nbkf.Filter(model, starts[-1], 1, "kf").run(z[-1]).x)


def test_a_function_that_is_too_long_is_refused():
    with pytest.raises(ValueError, match=r"limit of 100,000 operations.*fewer substeps"):
        build(pendulum(10**6))
    with pytest.raises(ValueError, match="limit is 1,000,000"):
        nbkf.NonlinearModel(
            lambda x: np.sin(np.cumsum(np.tile(x, 20))[-256:]), np.sum, 1, 1, states=256
        )


@pytest.mark.sweep
def test_smoothing_a_rotation_in_float32_loses_what_filtering_does():
    def h(q):
        return [*rotate(conjugate(q), [0, 0, 9.8]), *rotate(conjugate(q), [22, 5, 42])]

    model = nbkf.NonlinearModel(
        lambda q, u: multiply(q, from_rotation_vector(0.01 * u)), h, 1e-9, 0.25,
        states=4, controls=3, quaternions=[0],
    )  # fmt: skip
    u = np.sin(0.01 * np.outer(np.arange(12_000), [0.5, 0.8, 1.3]))
    z = nbkf.simulate(model, [1, 0, 0, 0], 1e-3, len(u), rng=0, u=u)[1]
    for call in (nbkf.Filter.run, nbkf.Filter.smooth):
        a, b = (call(nbkf.Filter(model, [1, 0, 0, 0], 1e-3, "kf", t), z, u) for t in (float, "f4"))
        errors = 2 * multiply(conjugate(a.x), b.x.astype(float))[:, 1:]
        # Roundings of 1e-7 add up over a memory of some thousand rows, beside a deviation of 4e-4.
        assert np.abs(errors / np.sqrt(a.P.diagonal(0, 1, 2))).max() < 0.02

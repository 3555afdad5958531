"""The expression graph by itself, against the same Python on floats."""

import ctypes
import math
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from nbkf.kernels._jit import native
from nbkf.kernels._jit.layout import Layout
from nbkf.kernels._trace.graph import Graph, count, merge_bounds, needed
from nbkf.kernels._trace.llvm import Place, Procedure, module_text
from nbkf.kernels._trace.packing import find_packs, find_parts
from nbkf.kernels.linalg import copysign, if_at_most, larger, sqrt


def inputs(*samples, size=8):
    graph = Graph()
    return graph, *(graph.input(Place(0, size * i), v) for i, v in enumerate(samples))


def compiled(procedure, dtype="float64"):
    """A function from some numbers to what the procedure leaves of them, or None if it refuses."""
    address = native.load(native.assemble(module_text({"f": procedure}, dtype)))("f")
    function = ctypes.CFUNCTYPE(ctypes.c_int, *[ctypes.c_void_p] * 3)(address)

    def call(*numbers):
        memory, start = Layout({"A": (1, 256)}, "float64").allocate()
        memory.view(dtype)[: len(numbers)] = numbers
        before = memory.copy()
        if function(start, None, None):
            return memory.view(dtype)[: len(numbers)].tolist()
        assert np.array_equal(memory, before)

    return call


def test_constants_fold():
    graph, a, b = inputs(2, 3)
    assert all(same is a for same in (a * 1, a + 0 * b, a / 1, -(-a), 0 - (-1) * a))  # noqa: B002
    assert (a - a).is_constant(0)
    assert (0 / b).is_constant(0)
    assert (graph.lift(9).sqrt() * 2 - 1).is_constant(5)
    assert not graph.guards


def test_equal_expressions_are_shared_and_dead_ones_dropped():
    _, a, b, c = inputs(2, 3, 4)
    assert a * b + c is c + b * a
    assert (-a) * (-b) is a * b
    assert c + (-a) * b is c - a * b
    a / c
    assert count(needed([a * b + c, c - b * a])) == {"fmul": 1, "fadd": 1, "fsub": 1}


def test_a_branch_leaves_a_guard_and_a_choice_does_not():
    graph, a, b = inputs(2, 3)
    chosen = larger(a, b)
    assert not graph.guards
    difference = a - b if a > b else b - a
    call = compiled(
        Procedure(guards=[*graph.guards.values()], stores={Place(0, 0): [chosen, difference]})
    )
    assert call(1, 5) == [5, 4]
    assert call(5, 1) is call(math.nan, 1) is None


def test_a_quotient_of_equals_is_guarded_against_zero():
    graph, a = inputs(2)
    one = a / a
    call = compiled(Procedure(guards=[*graph.guards.values()], stores={Place(0, 0): [one]}))
    assert (call(7), call(0)) == ([1], None)


def test_no_sample_leaks_out_as_a_float():
    with pytest.raises(TypeError):
        math.sin(inputs(2)[1])


def test_merged_bounds_refuse_all_that_any_of_them_would():
    graph, *symbols = inputs(*range(1, 12))
    assert all(-1e20 <= symbol <= 1e20 for symbol in symbols)
    assert symbols[0] > 0
    guards = merge_bounds(graph.guards.values(), 1e8, 1e300)
    call = compiled(Procedure(guards=guards))
    assert len(guards) == 2
    assert call(*[1e18] * 11)
    for at in range(11):
        for bad in (1.1e20, -1.1e20, 1e300, math.inf, math.nan):
            assert call(*[1] * at, bad, *[1] * (10 - at)) is None


@pytest.mark.parametrize("dtype", ["float64", "float32"])
def test_expected_constants(dtype):
    size = np.dtype(dtype).itemsize
    call = compiled(Procedure({Place(0, size): 0.0, Place(0, 17 * size): -1.0}), dtype)
    assert call(5, -0.0, *range(15), -1)
    assert call(5, 1e-40, *range(15), -1) is call(5, 0, *range(15), 1) is None


OPERATIONS = [
    lambda a, b: a + b,
    lambda a, b: a - b,
    lambda a, b: a * b,
    lambda a, b: a / (abs(b) + 1),
    lambda a, b: -a,
    lambda a, b: 0 * a - 1 * b,
    lambda a, b: 0.5 - a,
    lambda a, b: sqrt(a * a + 1),
    lambda a, b: copysign(a, b * b + 1),
    lambda a, b: if_at_most(a, b, b, a),
]


@settings(max_examples=40)
@given(
    st.lists(st.tuples(st.sampled_from(OPERATIONS), *[st.integers(0, 99)] * 2), max_size=12),
    st.sampled_from([1, 2, 3, 5]),
    st.sampled_from(["float64", "float32"]),
)
def test_any_program_on_any_number_of_parts(program, parts, dtype):
    def run(a, b):
        values = [a, b, a * b + a, (a * b + a) * b - a]
        for operation, i, j in program:
            values.append(operation(values[i % len(values)], values[j % len(values)]))
        return [values[-1] + values[3], values[-2]]

    size, rng = np.dtype(dtype).itemsize, np.random.default_rng(len(program))
    graph, *symbols = inputs(*rng.uniform(-1, 1, 2 * parts), size=size)
    stores = {Place(0, 2 * i * size): run(*symbols[2 * i : 2 * i + 2]) for i in range(parts)}
    results = [symbol for row in stores.values() for symbol in row]
    packs = find_packs(needed(results), find_parts(results, needed(results), ()), 4)
    call = compiled(Procedure(guards=[*graph.guards.values()], stores=stores, packs=packs), dtype)
    numbers = rng.uniform(-1, 1, (parts, 2))
    expected = np.ravel([run(*pair) for pair in numbers])
    tolerance = 1000 * np.finfo(dtype).eps
    np.testing.assert_allclose(call(*numbers.flat), expected, rtol=tolerance, atol=tolerance)


def test_only_equal_parts_share_a_vector():
    _, a, b, c, dt = inputs(2, 3, 4, 5)
    results = [(a * dt + a) * a, (b * dt + b) * b, (c * dt - c) * c]
    symbols = needed([*results, results[0] + results[2]])
    packs = find_packs(symbols, find_parts(results, symbols, {dt.index}), 4)
    assert [symbol.index for symbol in packs[results[1].index]] == [s.index for s in results[:2]]
    assert not {results[2].index, dt.index, symbols[-1].index} & packs.keys()


def test_a_bound_that_another_implies_is_left_out():
    graph, a, b, c = inputs(1, 2, 3)
    largest = np.finfo(float).max
    assert all(abs(symbol) <= largest for symbol in (a, c, a * c, b / a))
    guards = merge_bounds(graph.guards.values(), 1e8, largest)
    call = compiled(Procedure(guards=guards))
    assert call(1e200, 1, 1e-200)
    assert call(math.inf, 1, 0) is call(math.nan, 1, 1) is call(1, 1, math.inf) is None


@pytest.mark.parametrize("dtype", ["float64", "float32"])
@pytest.mark.parametrize("name", ["sin", "cos", "atan", "atan2"])
def test_series_against_the_library(name, dtype):
    rng, count = np.random.default_rng(0), 1 + (name == "atan2")
    graph, *symbols = inputs(*[1] * count, size=np.dtype(dtype).itemsize)
    call = compiled(Procedure(stores={Place(0, 0): [graph.apply(name, *symbols)]}), dtype)
    limits = np.finfo(dtype)
    edges = [0, 1, 0.2, 0.67, 511, 513, 5e5, 6e5, 1e30, limits.tiny, limits.max, math.inf, math.nan]
    edges = np.array([*edges, *np.arange(1, 9) * np.pi / 4], dtype)
    drawn = rng.normal(size=(2000, count)) * 10 ** rng.uniform(-1, [[1], [6]] * 1000)
    for numbers in [*product([*edges, *-edges], repeat=count), *drawn.astype(dtype)]:
        with np.errstate(invalid="ignore"):
            expected = getattr(np, name)(*map(float, numbers))
        roundoff = 3 * float(np.spacing(limits.dtype.type(abs(expected))))
        assert call(*numbers)[0] == pytest.approx(
            expected, rel=0, abs=np.nan_to_num(roundoff), nan_ok=True
        )

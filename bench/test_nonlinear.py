"""A turning target with range and bearing, (5,2), from two plain functions."""

import time

import numpy as np
import pytest

import nbkf
from bench import nonlinear_peers as peers
from bench.problems import compiled_loop
from examples import turning_target
from examples.turning_target import P0, START
from nbkf.kernels._jit import native
from nbkf.kernels._trace import code, functions

MODEL = turning_target.model()
Z = nbkf.simulate(MODEL, START, P0, 10_000, rng=1)[1]
SHORT = Z[:300]


def ours(method, how, z, **options):
    kf = nbkf.Filter(MODEL, START, P0, method, **options)

    def run():
        kf.reset()
        if how == "compiled":
            assert compiled_loop(kf.workspace, z) == -1
        elif how == "step":
            for row in z:
                kf.step(row)
        else:
            getattr(kf, how)(z)
        return kf.x

    return run


def enter(race, name, side, sides, z, tolerance=1e-7):
    run = sides[side]()
    gap = run() - sides["nbkf"]()()
    gap[3] = peers.wrapped(gap[3])
    assert np.abs(gap).max() < tolerance
    race(name, side, run, len(z))


LOOPS = {
    "nbkf": lambda: ours("kf", "compiled", Z),
    "not fused": lambda: ours("kf", "compiled", Z, sparse=False),
    "sqrt": lambda: ours("sqrt", "compiled", Z),
    "set_F and set_H": lambda: peers.hand_made(Z, None),
    "the same, sparse=False": lambda: peers.hand_made(Z, False),
    "CasADi": lambda: peers.in_casadi(Z),
    "Eigen": lambda: peers.in_eigen(Z),
}


@pytest.mark.parametrize("side", LOOPS)
def test_compiled_loop(race, side):
    enter(race, "extended kf, compiled", side, LOOPS, Z)


@pytest.mark.parametrize("side", ["nbkf", "filterpy"])
def test_step(race, side):
    sides = {
        "nbkf": lambda: ours("sqrt", "step", SHORT),
        "filterpy": lambda: peers.filterpy_extended(SHORT),
    }
    enter(race, "extended step, from Python", side, sides, SHORT)


@pytest.mark.parametrize("side", ["nbkf", "filterpy"])
def test_unscented(race, side):
    z = Z[:1000]
    sides = {
        "nbkf": lambda: ours("unscented", "run", z),
        "filterpy": lambda: peers.filterpy_unscented(z),
    }
    enter(race, "unscented run, 1,000 rows", side, sides, z, tolerance=0.01)


@pytest.mark.filterwarnings("ignore::DeprecationWarning")  # dynamax's
@pytest.mark.parametrize("side", ["nbkf", "dynamax"])
@pytest.mark.parametrize("method", ["kf", "sqrt", "unscented"])
def test_run(race, method, side):
    if side == "dynamax":
        pytest.importorskip("dynamax")
    sides = {"nbkf": lambda: ours(method, "run", Z), "dynamax": lambda: peers.in_dynamax(Z, method)}
    enter(race, f"nonlinear {method} run", side, sides, Z, tolerance=1e-4)  # it adds jitter


@pytest.mark.parametrize("method", ["kf", "sqrt", "unscented"])
def test_smooth(race, method):
    race("nonlinear smooth", method, ours(method, "smooth", Z), len(Z))


@pytest.mark.parametrize("method", ["kf", "sqrt", "unscented"])
def test_bank(race, method):
    bank, z = nbkf.Bank(MODEL, START, P0, 200, method, threads=1), np.tile(SHORT, (200, 1, 1))

    def run():
        bank.reset()
        return bank.run(z, keep="loglik")

    assert not run().status.any()
    race("nonlinear bank, each member", method, run, z.size / 2)


@pytest.mark.parametrize("method", ["kf", "sqrt", "unscented"])
def test_building(note, method, monkeypatch):
    """Recording the functions and compiling their graphs, with no cache for them."""
    ours(method, "run", Z)
    monkeypatch.setattr(native, "cached", lambda make, *arguments: make(*arguments))
    monkeypatch.setattr(code, "_FOUND", {})
    monkeypatch.setattr(functions, "_TABLES", {})
    started = time.perf_counter()
    nbkf.Filter(turning_target.model(), START, P0, method)
    note(f"Seconds for new functions with {method}: {time.perf_counter() - started:.2f}")

"""The models that people run: specialised code against the general kernels, CasADi and Eigen."""

import time
from functools import partial

import numba
import numpy as np
import pytest

import nbkf
from bench import eigen, generated, peers
from bench.models import COMMON, MODELS, sparse_problem
from bench.problems import best_times, compiled_loop, in_whole_steps
from bench.test_core import SERIES, assert_agree
from nbkf import kernels
from nbkf.kernels._jit import native
from nbkf.kernels._trace import code

SIDES = {"nbkf": None, "general kernels": False}
sides = pytest.mark.parametrize("side", SIDES)
both = pytest.mark.parametrize("method", ["kf", "sqrt"])


@numba.njit
def timed_loop(ws, zs, dts):
    for k in range(len(zs)):
        if kernels.step(ws, zs[k], None, dts[k]) != kernels.OK:
            return k
    return -1


def stepped(problem, method, side, z=None):
    """A filter, and a function that takes it through the series again."""
    kf, z = problem.filter(method, sparse=SIDES[side]), problem.z if z is None else z
    assert compiled_loop(kf.workspace, z) == -1
    return kf, partial(compiled_loop, kf.workspace, z)


@pytest.mark.parametrize("side", [*SIDES, "Eigen", "CasADi"])
@pytest.mark.parametrize("name", MODELS)
@pytest.mark.parametrize("method", ["kf", "sqrt", "ud"])
def test_step(race, method, name, side):
    problem = sparse_problem(name)
    kf = stepped(problem, method, "nbkf")[0]
    if side in SIDES:
        other, run = stepped(problem, method, side)
        result = other.x, other.P
    elif method == "ud" or len(problem.F) > 20 or (method, side) == ("sqrt", "CasADi"):
        pytest.skip("no peer")
    else:
        run = generated.linear(problem) if side == "CasADi" else eigen.fastest(problem, method)[1]
        result = run()
    assert_agree((kf.x, kf.P), result)
    race(f"{method}, {name}", side, run, len(problem.z))


@pytest.mark.parametrize("side", ["nbkf kf", "nbkf sqrt", "peer"])
@pytest.mark.parametrize("name", COMMON)
@pytest.mark.parametrize("call", ["step and x", "run"])
def test_from_python(race, call, name, side):
    problem = sparse_problem(name, steps=5000 if call == "run" else 300)
    rows, peer = list(problem.z), "statsmodels" if call == "run" else "filterpy"
    if call == "run":
        ours, run = (
            SERIES[each](problem, "run") for each in ("nbkf kf", side.replace("peer", peer))
        )
    else:
        ours, run = (partial(reader(problem, each), rows) for each in ("nbkf kf", side))
    assert_agree(ours(), run())
    race(f"{call}, {name}", side.replace("peer", peer), run, len(rows))


def reader(problem, side):
    """A function that takes steps from Python, and reads the estimate after each."""
    if side == "peer":
        return peers.filterpy_stepper(problem)  # which has stored it
    kf = problem.filter(side.removeprefix("nbkf "))

    def run(rows):
        for z in rows:
            kf.step(z)
            x = kf.x
        return x, kf.P

    return run


@both
@pytest.mark.parametrize("name", ["velocity 1D", "velocity 3D", "inertial"])
def test_gaps(note, method, name):
    """Each entry is missing with some chance, or one sensor always is."""
    problem, ratios = sparse_problem(name), []
    chances = np.random.default_rng(0).random(problem.z.shape)
    for missing in (chances < 0.1, chances < 0.5, chances < 0.9, np.arange(len(problem.H)) == 0):
        z = np.where(missing, np.nan, problem.z)
        (kf, ours), (general, theirs) = (stepped(problem, method, side, z) for side in SIDES)
        np.testing.assert_allclose(kf.x, general.x, atol=1e-8)
        ratios.append(f"{np.divide(*best_times([theirs, ours], seconds=0.2)):.1f}x")
    note(f"{method}, {name}, with 10%, 50%, 90% or one sensor missing: {', '.join(ratios)}")


@sides
@pytest.mark.parametrize("verb", ["run", "smooth"])
@both
def test_series(race, method, verb, side):
    problem = sparse_problem("velocity 3D", steps=20_000)
    run, general = (getattr(problem.filter(method, sparse=s), verb) for s in (SIDES[side], False))
    assert_agree([run(problem.z).x], [general(problem.z).x])
    race(
        f"{method} {verb}, velocity 3D",
        side,
        in_whole_steps(lambda: run(problem.z)),
        len(problem.z),
    )


@pytest.mark.parametrize("side", ["regular", "irregular", "irregular, general kernels"])
@both
def test_intervals(race, method, side):
    problem = sparse_problem("velocity 3D")
    model = nbkf.ContinuousModel(np.eye(6, k=3), problem.H, [0, 0, 0, 1, 2, 3], problem.R)
    kf = nbkf.Filter(model, np.zeros(6), 1, method, sparse=False if "general" in side else None)
    dt = 0.1 + 0.05 * (side != "regular") * np.sin(np.arange(len(problem.z)))
    run = partial(timed_loop, kf.workspace, problem.z, dt)
    assert run() == -1
    race(f"{method}, continuous", side, run, len(dt))


@sides
@both
def test_bank(race, method, side):
    rng, model = np.random.default_rng(0), nbkf.Model(*MODELS["box"])
    z = rng.normal(size=(1000, 200, 4))
    z[rng.random(z.shape[:2]) < 0.1] = np.nan
    bank, general = (
        nbkf.Bank(model, np.zeros(8), 1, len(z), method, threads=1, sparse=sparse)
        for sparse in (SIDES[side], False)
    )
    assert_agree(*([each.run(z, keep="loglik").loglik] for each in (bank, general)))
    race(f"{method} bank, box with gaps", side, lambda: bank.run(z, keep="loglik"), z.size / 4)


@both
def test_compile_time(note, method, monkeypatch):
    """What a new pattern adds, with no cache for it."""
    monkeypatch.setattr(native, "cached", lambda make, *arguments: make(*arguments))
    times = []
    for name in MODELS:
        problem = sparse_problem(name)
        problem.filter(method, sparse=False)
        monkeypatch.setattr(code, "_FOUND", {})
        started = time.perf_counter()
        problem.filter(method)
        times.append(f"{name} {time.perf_counter() - started:.2f}")
    note(f"Seconds for a new pattern of {method}: {', '.join(times)}")

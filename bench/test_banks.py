"""10,000 members with their own models and gaps, against a single filter and simdkalman."""

from functools import cache

import numpy as np
import pytest
import simdkalman

import nbkf
from bench.problems import compiled_loop, dense_problem
from bench.test_core import assert_agree

SIZE, STEPS = 10_000, 100


@cache
def population(n, m, steps=STEPS):
    """Each member has its own scale of F and Q, and misses a tenth of its rows."""
    problem, rng = dense_problem(n, m), np.random.default_rng(0)
    F, Q = (A * rng.uniform(0.8, 1, (SIZE, 1, 1)) for A in (problem.F, problem.Q))
    z = rng.normal(size=(SIZE, steps, m))
    z[rng.random((SIZE, steps)) < 0.1] = np.nan
    return (
        problem,
        F,
        Q,
        z,
        [nbkf.Model(f, problem.H, q, problem.R) for f, q in zip(F, Q, strict=True)],
    )


def bank_of(size, dtype="float64", threads=1):
    return nbkf.Bank(
        population(*size)[-1], np.zeros(size[0]), 1, SIZE, "kf", dtype, threads=threads
    )


@pytest.mark.parametrize(
    "side", ["bank", "single filter", "bank, float32", "bank, two threads", "bank.step"]
)
@pytest.mark.parametrize("size", [(2, 1), (4, 2)], ids=str)
def test_a_members_step(race, size, side):
    name, (problem, _, _, z, _) = f"member's step {size}", population(*size)
    if side == "single filter":
        kf = problem.filter("kf")
        return race(name, side, lambda: compiled_loop(kf.workspace, problem.z), len(problem.z))
    bank = bank_of(
        size, "float32" if "float32" in side else "float64", 2 if "threads" in side else 1
    )
    if side == "bank.step":
        row = z[:, 0].copy()
        return race(name, side, lambda: bank.step(row), SIZE)
    z = np.tile(z.astype(bank.dtype), (1, 5, 1))
    return race(name, side, lambda: bank.run(z, keep="loglik"), SIZE * 5 * STEPS)


@pytest.mark.parametrize("side", ["nbkf", "nbkf, two threads", "simdkalman"])
def test_a_whole_run(race, side):
    (problem, F, Q, z, _), bank = population(4, 2), bank_of((4, 2), threads=1 + ("two" in side))
    # Its loop takes the size from one shared F, but its primitives take one for each member.
    peer = simdkalman.KalmanFilter(problem.F, problem.Q, problem.H, problem.R)
    peer.predict_next = lambda x, P: simdkalman.primitives.predict(x, P, F, Q)

    def theirs():
        start = {
            "initial_value": np.zeros((SIZE, 4, 1)),
            "initial_covariance": np.tile(np.eye(4), (SIZE, 1, 1)),
        }
        states = peer.compute(
            z, 0, **start, smoothed=False, filtered=True, observations=False
        ).filtered.states
        return states.mean, states.cov

    def ours():
        estimates = bank.run(z, first="update")
        return estimates.x, estimates.P

    assert_agree(ours(), theirs())
    race("run of 10,000 at (4, 2)", side, ours if "nbkf" in side else theirs, SIZE * STEPS)

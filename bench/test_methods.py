"""The UD filter against `kf`, and the SVD-type filters against the same algorithms on LAPACK."""

import numpy as np
import pytest

from bench import lapack
from bench.problems import compiled_loop, dense_problem
from bench.test_core import assert_agree

sizes = pytest.mark.parametrize("size", [(4, 2), (6, 3), (15, 6)], ids=str)
PEERS = {"svd": lapack.svd, "svd-sr": lapack.svd_sr, "v-lambda": lapack.v_lambda}


@pytest.mark.parametrize("method", ["kf", "ud"])
@sizes
def test_ud(race, size, method):
    problem = dense_problem(*size)
    kf = problem.filter(method)
    race(
        f"ud {size}, compiled",
        method,
        lambda: compiled_loop(kf.workspace, problem.z),
        len(problem.z),
    )


@pytest.mark.parametrize("side", ["nbkf", "LAPACK"])
@sizes
@pytest.mark.parametrize("method", PEERS)
def test_svd(race, method, size, side):
    problem = dense_problem(*size, steps=200)
    kf, factors = (
        problem.filter(method),
        [np.linalg.cholesky(C).T.copy() for C in (problem.Q, problem.R)],
    )
    runs = {
        "nbkf": lambda: compiled_loop(kf.workspace, problem.z),
        "LAPACK": lambda: PEERS[method](problem.F, problem.H, *factors, problem.z),
    }
    assert runs["nbkf"]() == -1
    assert_agree((kf.x, kf.P), runs["LAPACK"]())
    race(f"{method} {size}, compiled", side, runs[side], len(problem.z))

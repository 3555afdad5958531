"""`kf` and `sqrt` against BLASFEO, which is the strongest peer for larger dense models."""

import numpy as np
import pytest

from bench import blasfeo
from bench.problems import compiled_loop, dense_problem

SIZES = [(15, 6), (24, 12), (32, 8), (48, 48), (64, 8), (128, 8)]


@pytest.mark.parametrize("side", ["nbkf", "BLASFEO"])
@pytest.mark.parametrize("size", SIZES, ids=str)
@pytest.mark.parametrize("method", ["kf", "sqrt"])
def test_compiled_loop(race, method, size, side):
    if not blasfeo.FOLDERS:
        pytest.skip("BLASFEO_BUILDS names no build of BLASFEO")
    problem, name = dense_problem(*size), f"{method} {size}, dense"
    kf = problem.filter(method)
    assert compiled_loop(kf.workspace, problem.z) == -1
    if side == "nbkf":
        race(name, side, lambda: compiled_loop(kf.workspace, problem.z), len(problem.z))
    else:
        variant, run = blasfeo.fastest(problem, method)
        np.testing.assert_allclose(np.append(kf.x, kf.P), np.append(*run()), atol=1e-8)
        race(name, variant, run, len(problem.z))


def test_whether_there_is_a_build(note):
    if not blasfeo.FOLDERS:
        note("BLASFEO did not race: set BLASFEO_BUILDS, as bench/blasfeo.py describes")
    for folder in blasfeo.FOLDERS:
        assert (folder / "lib/libblasfeo.a").exists(), f"{folder} has no build of BLASFEO"

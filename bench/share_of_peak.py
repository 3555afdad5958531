"""Each method at each size: its time, its share of the core's peak, and its lead on a peer.

The share is by counted flops. The peer is the fastest that runs the same kind of algorithm.

python -m bench.share_of_peak [METHOD ...]
"""

import sys
from dataclasses import replace
from functools import partial

import numpy as np

import nbkf
from bench import eigen, lapack, peak
from bench.problems import (
    SIZES,
    best_times,
    compiled_loop,
    counted_flops,
    counted_in_python,
    problem_for,
)

WARM_UP = 20  # steps, after which the number of Jacobi sweeps has settled
ON_LAPACK = {"svd": lapack.svd, "svd-sr": lapack.svd_sr, "v-lambda": lapack.v_lambda}


def peer_of(method, problem):
    """A function that filters the series, and returns the last x and P."""
    F, H, z = problem.F, problem.H, problem.z
    if method == "paige-saunders":
        return partial(lapack.paige_saunders, F, H, z)
    if method in ON_LAPACK:
        factors = [np.linalg.cholesky(C).T.copy() for C in (problem.Q, problem.R)]
        return partial(ON_LAPACK[method], F, H, *factors, z)
    return eigen.fastest(
        problem, "sqrt" if method in ("ud", "unscented") or "sqrt" in method else "kf"
    )[1]


def measure(method, n, m):
    """Nanoseconds and flops per step, and the peer's nanoseconds."""
    problem = problem_for(method, n, m)
    if method == "paige-saunders":  # its peer does no weighting
        problem = replace(problem, Q=np.eye(n), R=np.eye(m))
    kf, peer = problem.filter(method), peer_of(method, problem)
    ours = partial(compiled_loop, kf.workspace, problem.z)
    assert ours() == -1
    for mine, other in zip((kf.x, kf.P), peer(), strict=True):
        np.testing.assert_allclose(mine, other, atol=1e-8)
    time, peers_time = best_times([ours, peer], seconds=0.7) / len(problem.z)
    quick_in_python = n < 20
    if quick_in_python:
        return time, counted_in_python(kf, problem.z[0]), peers_time
    return time, counted_flops(problem, method, WARM_UP), peers_time


def main(methods):
    most = peak.flops_per_nanosecond()
    print(f"The peak is {most:.1f} flops per nanosecond.\n")
    print("| Method |", " | ".join(f"({n},{m})" for n, m in SIZES), "|")
    print("|---|" + "--:|" * len(SIZES))
    for method in methods:
        cells = (
            f"{time:,.0f}<br>{flops / time / most:.0%} · {peers_time / time:.1f}×"
            for time, flops, peers_time in (measure(method, *size) for size in SIZES)
        )
        print(f"| `{method}` |", " | ".join(cells), "|", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:] or nbkf.METHODS)

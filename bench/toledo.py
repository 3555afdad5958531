"""The long smoothing runs of Toledo's §5.6, each in a process of its own for its peak memory.

python -m bench.toledo
"""

import resource
import subprocess
import sys
import time

import numba
import numpy as np

import nbkf
from nbkf import kernels


def problem(n, steps):
    """Random orthogonal F and H, and observations."""
    rng = np.random.default_rng(n)
    F, H = (np.ascontiguousarray(np.linalg.qr(rng.normal(size=(n, n)))[0]) for _ in "FH")
    return F, H, rng.normal(size=(steps, n))


@numba.njit
def follow(ws, F, H, C, zs, steps, keep):
    """C is the covariance of both noises, or None for the identity."""
    status = 0
    for k in range(steps):
        status |= kernels.evolve(ws, F, C) | kernels.observe(ws, zs[k % len(zs)], H, C)
        if not keep:
            status |= kernels.forget(ws, -2)
    return status


def smooth(n, steps):
    F, H, z = problem(n, 1000)
    warm = nbkf.Track(n)
    follow(warm.workspace, F, H, np.eye(n), z, 2, True)
    warm.smooth()
    started = time.perf_counter()
    track = nbkf.Track(n, capacity=steps + 1)
    assert follow(track.workspace, F, H, np.eye(n), z, steps, True) == kernels.OK
    track.smooth()
    assert np.isfinite(track.estimate(0)).all()
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (
        1 if sys.platform == "darwin" else 1024
    )
    print(f"| {n} | {steps:,} | {time.perf_counter() - started:.1f} | {peak / 1e9:.2f} |")


if __name__ == "__main__":
    if sys.argv[1:]:
        smooth(*map(int, sys.argv[1:]))
    else:
        print("| Size | Steps | Seconds | Peak GB |\n|--:|--:|--:|--:|", flush=True)
        for n, steps in [(6, 1_000_000), (6, 5_000_000), (48, 20_000), (48, 100_000)]:
            subprocess.run([sys.executable, "-m", "bench.toledo", str(n), str(steps)], check=True)

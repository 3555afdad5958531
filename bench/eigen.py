"""Building and calling the Eigen peers."""

import ctypes
import hashlib
import subprocess
from functools import cache
from pathlib import Path

import numpy as np

from bench.problems import best_times

SOURCE = Path(__file__).with_name("eigen_filter.cpp")
BUILD = Path(__file__).parents[1] / "build" / "bench"
FLAGS = ["-O3", "-march=native", "-DNDEBUG", "-std=c++17", "-I/usr/include/eigen3", "-w"]
VARIANTS = {
    "kf": [f"kf_{p}_{s}" for p in ("default", "lazy") for s in ("cholesky", "inverse")],
    "sqrt": [f"sqrt_{o}_{s}" for o in ("columns", "rows") for s in ("rolled", "unrolled")]
    + ["sqrt_columns_blocked"],
}


@cache
def build(name, options=()):
    source, flags = Path(__file__).with_name(name), [*FLAGS, *options]
    digest = hashlib.sha256(source.read_bytes() + " ".join(flags).encode()).hexdigest()[:12]
    path = BUILD / f"{source.stem}-{digest}.so"
    if not path.exists():
        BUILD.mkdir(parents=True, exist_ok=True)
        subprocess.run(["g++", *flags, "-shared", "-fPIC", source, "-o", path], check=True)
    return ctypes.CDLL(str(path))


def library(n, m):
    return build(SOURCE.name, (f"-DSTATES={n}", f"-DMEASUREMENTS={m}"))


def upper_factor(C):
    """Of a covariance that is regular but for states with no noise."""
    silent = np.diag(C.diagonal() == 0)
    return np.linalg.cholesky(C + silent).T - silent


def runner(problem, variant):
    """A function that filters the problem's series and returns the last x and P."""
    m, n = problem.H.shape
    function = getattr(library(n, m), variant)
    factored = variant.startswith("sqrt")
    noises = [upper_factor(C) if factored else C for C in (problem.Q, problem.R)]
    model = [np.asfortranarray(A) for A in (problem.F, problem.H, *noises)]

    x, P, start = np.zeros(n), np.eye(n, order="F"), np.eye(n, order="F")
    pointers = (ctypes.c_void_p * 4)(*(A.ctypes.data for A in model))
    pointers.arrays = model  # to keep them alive
    arguments = [pointers, *(A.ctypes.data_as(ctypes.c_void_p) for A in (x, P, problem.z))]

    def run():
        x[:], P[:] = 0, start
        function(*arguments, ctypes.c_long(len(problem.z)))
        return x, P.T @ P if factored else P

    return run


def fastest(problem, method):
    """The name and runner of the fastest variant that gets this problem right.

    With an explicit inverse, the asymmetry of P can grow without bound.
    """
    runners = {variant: runner(problem, variant) for variant in VARIANTS[method]}
    right = np.append(*runner(problem, VARIANTS["sqrt"][0])())
    sound = [k for k, run in runners.items() if np.allclose(np.append(*run()), right, 1e-8, 1e-9)]
    best = sound[best_times([runners[variant] for variant in sound], seconds=0.2).argmin()]
    return best, runners[best]

"""The filters of blasfeo_filter.c, on builds of BLASFEO (github.com/giaf/blasfeo).

BLASFEO_BUILDS names the folders in which `make static_library TARGET=...` was run, separated as in
PATH. With several, such as X64_INTEL_SKYLAKE_X and X64_INTEL_HASWELL, the fastest one races.
"""

import ctypes
import os
import subprocess
from functools import cache
from pathlib import Path

import numpy as np

from bench.eigen import BUILD
from bench.problems import best_times

FOLDERS = [Path(folder) for folder in os.getenv("BLASFEO_BUILDS", "").split(os.pathsep) if folder]
VARIANTS = {"kf": ["kf_apart", "kf_whole"], "sqrt": ["sqrt_whole"]}


@cache
def library(folder):
    source, path = Path(__file__).with_name("blasfeo_filter.c"), BUILD / f"on-{folder.name}.so"
    BUILD.mkdir(parents=True, exist_ok=True)
    flags = ["-O3", "-march=native", "-shared", "-fPIC", f"-I{folder}/include"]
    subprocess.run(
        ["gcc", *flags, source, folder / "lib/libblasfeo.a", "-lm", "-o", path], check=True
    )
    built = ctypes.CDLL(str(path))
    built.filter_of.restype = ctypes.c_void_p
    return built


def runner(problem, variant, folder):
    """A function that filters the problem's series and returns the last x and P."""
    F, H, Q, R, (m, n) = problem.F, problem.H, problem.Q, problem.R, problem.H.shape
    joint = np.block([[H @ Q @ H.T + R, H @ Q], [Q @ H.T, Q]])
    model = F, H, Q, R, np.vstack([H @ F, F]), joint, np.linalg.cholesky(joint)
    model = [*map(np.asfortranarray, model)]
    pointers = (ctypes.c_void_p * len(model))(*(A.ctypes.data for A in model))
    state = ctypes.c_void_p(library(folder).filter_of(n, m, pointers))
    function, x, P = getattr(library(folder), f"run_{variant}"), np.empty(n), np.empty((n, n)).T
    arguments = [A.ctypes.data_as(ctypes.c_void_p) for A in (x, P, problem.z)]

    def run():
        function(state, *arguments, ctypes.c_long(len(problem.z)))
        return x, P if variant == "kf_apart" else P @ P.T

    return run


def fastest(problem, method):
    """The name and runner of the fastest variant, on the fastest build."""
    names = [(variant, folder) for variant in VARIANTS[method] for folder in FOLDERS]
    runners = [runner(problem, *name) for name in names]
    best = best_times(runners, seconds=0.2).argmin()
    return f"{names[best][0]} on {names[best][1].name}", runners[best]

"""Compile times, and the start of a process with a warm cache."""

import json
import os
import subprocess
import sys
import time

import pytest

from bench.problems import SIZES

NBKF = """
import time, numpy as np, nbkf
n, m = {size}
started = time.perf_counter()
kf = nbkf.Filter(nbkf.Model(np.eye(n), np.ones((m, n)), 1, 1), np.zeros(n), 1, "{method}")
kf.step(np.ones(m))
print(time.perf_counter() - started)
"""
SECOND_SHAPE = """
import time, numpy as np, nbkf
for n, m in ((4, 2), (6, 3)):
    F, H = (np.random.default_rng(0).normal(size=(rows, n)) / n for rows in (n, m))
    times = [time.perf_counter()]
    kf = nbkf.Filter(nbkf.Model(F, H, 1, 1), np.zeros(n), 1)
    for work in (kf.copy, lambda: kf.run(np.ones((9, m))), lambda: kf.smooth(np.ones((9, m)))):
        work()
        times.append(time.perf_counter())
print(*np.diff(times).round(2))
"""
COMPARE = """
import nbkf
nbkf.compare(nbkf.Model([[1, 0.1], [0, 1]], [1, 0], [1e-4, 1e-2], 0.25), [0, 1], 1, progress=False)
"""
NUMBA = """
import numba

@numba.njit(cache=True)
def double(x):
    return 2 * x

double(1.0)
"""


def launch(directory, code):
    script = directory / "script.py"
    if not script.exists():
        script.write_text(code)
    environment = os.environ | {"NUMBA_CACHE_DIR": str(directory)}
    return subprocess.check_output([sys.executable, script], env=environment, text=True)


@pytest.mark.parametrize("method", ["kf", "sqrt"])
def test_compile_time(note, tmp_path, method):
    times = []
    for size in SIZES:
        (directory := tmp_path / str(size)).mkdir()
        times.append(
            f"{size} {float(launch(directory, NBKF.format(size=size, method=method))):.1f}"
        )
    note(f"Seconds to the first step of {method}, with an empty cache: {', '.join(times)}")


def test_a_second_shape(note, tmp_path):
    note(f"Seconds to build, run and smooth a second shape: {launch(tmp_path, SECOND_SHAPE)}")


@pytest.mark.parametrize("side", ["numba", "nbkf"])
def test_warm_start(race, tmp_path, side):
    code = NUMBA if side == "numba" else NBKF.format(size=(6, 3), method="sqrt")
    race("start with a warm cache, in ms", side, lambda: launch(tmp_path, code), 1e6)


def test_a_first_comparison(note, tmp_path):
    started = time.perf_counter()
    launch(tmp_path, COMPARE)
    note(
        f"Seconds to compare all methods, with an empty cache: {time.perf_counter() - started:.0f}"
    )


def test_first_uses(note, tmp_path):
    command = [sys.executable, "-m", "bench.first_uses"]
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    found = json.loads(subprocess.check_output(command, env=environment))
    slowest = sorted(found, key=found.get, reverse=True)[:4]
    times = ", ".join(f"{name} {found[name][0]:.2f}" for name in slowest)
    note(f"Milliseconds of the slowest first calls, with an empty cache: {times}")

"""The disk cache, across processes."""

import shutil
from pathlib import Path

import nbkf
from tests.support import finish, python

BUILD = """
import numba, numpy as np, nbkf
from nbkf import kernels

def build(n):
    return nbkf.Filter(nbkf.Model(np.eye(n), np.ones(n), 0, 1), np.zeros(n), 1, "kf")
"""
USER = """
@numba.njit(cache=True)
def one(ws):
    return kernels.step(ws, 6.0)

@numba.njit
def both(a, b):
    return one(a) + one(b)
"""


def test_shapes_cached_by_separate_processes_work_together(tmp_path):
    (tmp_path / "user.py").write_text(BUILD + USER)
    cache = {"NUMBA_CACHE_DIR": tmp_path / "cache"}
    for n in (1, 2):
        python(f"from user import *; one(build({n}).workspace)", tmp_path, **cache)
    code = """
        from user import *
        a, b = build(1), build(2)
        print(both(a.workspace, b.workspace), a.x[0], b.x[0], sum(one.stats.cache_hits.values()))
    """
    assert python(code, tmp_path, **cache).split() == ["0", "3.0", "2.0", "2"]


def test_processes_fill_a_cold_cache_at_once(tmp_path):
    def start(n):
        code = BUILD + f"kf = build({n}); kf.step(12.0); print(kf.x[0])"
        return python(code, tmp_path, wait=False, NUMBA_CACHE_DIR=tmp_path)

    for _ in ("cold", "warm"):
        processes = [start(n) for n in (1, 2, 3, 3)]
        assert [float(finish(process)) for process in processes] == [6, 4, 3, 3]


def test_a_changed_kernel_is_not_served_from_the_cache(tmp_path):
    skip = shutil.ignore_patterns("__pycache__")
    shutil.copytree(Path(nbkf.__file__).parent, tmp_path / "nbkf", ignore=skip)
    kernels = tmp_path / "nbkf" / "kernels"
    shutil.copytree(Path(nbkf.kernels.__file__).parent, kernels, ignore=skip, dirs_exist_ok=True)
    (tmp_path / "user.py").write_text(BUILD + USER)
    code = """
        from user import *
        a, b = build(1), build(1)
        a.step(6.0), one(b.workspace)
        print(*a.x, *b.x)
    """
    assert python(code, tmp_path).split() == ["3.0", "3.0"]
    source = kernels / "_filters" / "kf.py"
    source.write_text(
        source.read_text().replace("add_product(corrected, x, w, work.G)", "copy(corrected, w)")
    )
    assert python(code, tmp_path).split() == ["6.0", "6.0"]

"""Other processes, threads and processors, and caches in trouble."""

import platform
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from tests.oracles import textbook
from tests.support import Case, assert_close, python

pytestmark = pytest.mark.xdist_group("processes")
SMALL = """
import nbkf
kf = nbkf.Filter(nbkf.Model(1, 1, 0, 1), 0, 1, "kf")
kf.step(6.0)
print(kf.x[0])
"""


@pytest.mark.sweep
def test_a_process_killed_while_it_writes_the_cache(tmp_path):
    killed = "import os\nos.replace = lambda *names: os._exit(0)\n"
    assert python(killed + SMALL, tmp_path, NUMBA_CACHE_DIR=tmp_path) == ""
    assert python(SMALL, tmp_path, NUMBA_CACHE_DIR=tmp_path) == "3.0\n"

    # A loss of power can leave short files under their final names.
    for path in tmp_path.rglob("*.nbc"):
        path.write_bytes(path.read_bytes()[:100])
    assert python(SMALL, tmp_path, NUMBA_CACHE_DIR=tmp_path) == "3.0\n"


@pytest.mark.sweep
def test_a_full_disk(tmp_path):
    full = "import os\ndef replace(*names): raise OSError(28, 'full')\nos.replace = replace\n"
    assert python(full + SMALL, tmp_path, NUMBA_CACHE_DIR=tmp_path) == "3.0\n"


@pytest.mark.sweep
def test_nowhere_to_write(tmp_path):
    """Permissions do not bind root, so an audit hook refuses the writes."""
    read_only = """
import os, sys
def refuse(event, arguments):
    if event == "os.mkdir" or (event == "open" and arguments[2] & (os.O_WRONLY | os.O_RDWR)):
        raise PermissionError(13, "read-only")
sys.addaudithook(refuse)
"""
    assert python(read_only + SMALL, tmp_path) == "3.0\n"


def test_without_the_compiler(tmp_path):
    assert python(SMALL, tmp_path, NUMBA_DISABLE_JIT=1) == "3.0\n"


@pytest.mark.sweep_beyond(1)
@pytest.mark.parametrize("start", ["fork", "spawn"])
def test_child_processes(start, tmp_path):
    code = f"""
import multiprocessing, operator
kf.run([])
with multiprocessing.get_context({start!r}).Pool(1) as pool:
    print(pool.map(operator.methodcaller("run", [9.0]), [kf])[0].x[0, 0])
"""
    assert_close(np.array(python(SMALL + code, tmp_path).split(), float), [3, 5])


def test_filters_on_threads():
    cases = [Case.random(seed, steps=5000) for seed in range(4)]

    def run(case):
        return case.filter().run(case.z, case.u).x

    with ThreadPoolExecutor(4) as pool:
        np.testing.assert_array_equal(list(pool.map(run, cases)), list(map(run, cases)))


@pytest.mark.skipif(platform.machine() != "x86_64", reason="names x86 processors")
@pytest.mark.parametrize(("name", "features"), [("haswell", "+avx2,+fma"), ("x86-64", "+sse2")])
@pytest.mark.sweep
def test_older_processors(name, features, tmp_path):
    case = Case.random(n=9)
    arrays = {key: getattr(case, key) for key in [*"FHQR", "x0", "P0", "z"]}
    np.savez(tmp_path / "case.npz", **arrays)
    code = """
        import nbkf, numpy as np
        F, H, Q, R, x0, P0, z = np.load("case.npz").values()
        kf = nbkf.Filter(nbkf.Model(F, H, Q, R), x0, P0)
        for row in z:
            kf.step(row)
        print(*kf.x)
    """
    output = python(code, tmp_path, NUMBA_CPU_NAME=name, NUMBA_CPU_FEATURES=features)
    case.u = None
    assert_close(np.array(output.split(), float), textbook(case.x0, case.P0, case.rows()).x[-1])

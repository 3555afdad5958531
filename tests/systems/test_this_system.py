"""What depends on the operating system. .ci/windows runs this folder under Wine too."""

import ctypes
import subprocess
import sys

import numba
import numpy as np
import pytest

import nbkf
from nbkf import kernels
from nbkf.kernels._jit import abi, native
from nbkf.kernels._jit.object_files import imports_of
from nbkf.kernels._trace import code, functions
from tests.oracles import Row, textbook
from tests.support import Case, assert_close, every_method, python

F, H = np.kron(np.eye(2), [[1, 0.1], [0, 1]]), np.eye(4)[::2]
VELOCITY, Z = nbkf.Model(F, H, 0.01, 0.5), np.random.default_rng(0).normal(size=(20, 2))
pytestmark = pytest.mark.xdist_group("system")


def by_textbook(z):
    rows = [Row(F, np.zeros(4), VELOCITY.Q, row, H, VELOCITY.R) for row in z]
    return textbook(np.zeros(4), np.eye(4), rows)


@every_method
def test_every_method(method):
    case = Case.random()
    kf, wanted = case.filter(method), textbook(case.x0, case.P0, case.rows())
    for z, u in zip(case.z, case.u, strict=True):
        kf.step(z, u)
    assert_close(kf.x, wanted.x[-1])
    assert_close(kf.P, wanted.P[-1])


def test_specialised_steps_and_smoothing():
    kf, general = (nbkf.Filter(VELOCITY, np.zeros(4), 1, "kf", sparse=s) for s in (None, False))
    assert_close(kf.smooth(Z).x, general.smooth(Z).x)
    assert_close(kf.x, by_textbook(Z).x[-1])
    assert kf.sparse


def test_integers_and_lists():
    kf = nbkf.Filter(VELOCITY, [0, 0, 0, 0], 1, "kf")
    for z in (np.array([1, 2]), [3, 4.0], (np.int64(5), np.float32(6)), np.int32([7, 8])):
        kf.step(z)
    assert_close(kf.x, by_textbook(np.arange(1.0, 9).reshape(4, 2)).x[-1])


def test_a_bank_on_threads():
    z = Z + np.linspace(0, 1, 20_000)[:, None, None]
    models = [VELOCITY, nbkf.Model(F, H, 0.01, 0.5)] * 10_000  # so that none shares a covariance
    found = nbkf.Bank(models, np.zeros(4), 1, len(z), "kf", threads=2).run(z, keep="x")
    for member in (0, 10_001, -1):
        assert_close(found.x[member], by_textbook(z[member]).x)
    with pytest.raises(ValueError, match=r"a bank of 1,000,000,000 members would take .* GB"):
        nbkf.Bank(VELOCITY, np.zeros(4), 1, 10**9)


def test_timing_in_a_compiled_loop():
    @numba.njit
    def follow(ws, z):
        for k in range(1000):
            kernels.step(ws, z[k % len(z)])

    kf = nbkf.Filter(VELOCITY, np.zeros(4), 1, "kf", timed=True)
    follow(kf.workspace, Z)
    assert kf.timing.count == 1000
    assert kf.timing.samples.min() >= 0
    assert kf.timing.samples.sum() > 0


WEIGHTS = np.linspace(0.5, 1.5, 600)


def waves(x):
    """Each exponential waits on the stack for the sum of all, which takes over a page."""
    parts = np.exp(WEIGHTS * x[0])
    return np.prod(1 + parts / parts.sum()) + np.sin(x[1]) + x[1] % 0.3


@pytest.mark.sweep
@pytest.mark.parametrize("x", [[0.3, 0.2], [0.3, 1e9]], ids=["series", "library"])
def test_a_large_stack_frame_and_the_c_library(x):
    kf = nbkf.Filter(nbkf.NonlinearModel(lambda x: x, waves, 1, 1, states=2), x, 1, "unscented")
    kf.P = 0
    kf.update(0)
    assert -kf.innovation == pytest.approx(waves(np.array(x)), rel=1e-12)


def test_a_stack_frame_is_probed_where_it_must_be():
    text = """define i32 @f() {
        %room = alloca [20000 x i32]
        store volatile i32 7, ptr %room
        %found = load volatile i32, ptr %room
        ret i32 %found
    }"""
    compiled = native.assemble(text)
    assert imports_of(compiled) == ({"__chkstk"} if sys.platform == "win32" else set())
    assert ctypes.CFUNCTYPE(ctypes.c_int)(native.load(compiled)("f"))() == 7


LACKING = "declare void @nbkf_absent()\ndefine i32 @f() { call void @nbkf_absent()\n ret i32 0 }"


@pytest.mark.parametrize("problem", ["cannot load its own code", "C library has no nbkf_absent"])
def test_code_that_cannot_be_loaded_ends_no_process(problem, monkeypatch):
    coff = b"\x64\x86" + bytes(100)
    compiled = native.assemble(LACKING) if "absent" in problem else coff
    monkeypatch.setattr(native, "assemble", lambda text: compiled)
    monkeypatch.setattr(native, "cached", lambda make, *arguments: make(*arguments))
    monkeypatch.setattr(code, "_FOUND", {})
    monkeypatch.setattr(functions, "_TABLES", {})
    kf = nbkf.Filter(VELOCITY, np.zeros(4), 1, "kf")
    assert_close(kf.run(Z).x, by_textbook(Z).x)
    assert not kf.sparse
    with pytest.raises(RuntimeError, match=f"functions cannot run.*{problem}"):
        nbkf.Filter(nbkf.NonlinearModel(np.sin, np.sin, 1, 1, states=1), 0, 1)


@pytest.mark.parametrize("name", ["TYPE", "TUPLE_ITEMS", "DATA", "DTYPE", "FLAGS", "LETTER"])
def test_another_layout_of_objects_is_refused(name, monkeypatch):
    abi.check_layouts()
    monkeypatch.setattr(abi, name, getattr(abi, name) - abi.WORD)
    with pytest.raises(ImportError, match="does not know the layout"):
        abi.check_layouts()


README = """
import nbkf
from nbkf.kernels._jit import frontend, native
{}
kf = nbkf.Filter(nbkf.Model([[1, 0.1], [0, 1]], [1, 0], [1e-4, 1e-2], 0.25), [0, 1], 1, "kf")
kf.step(0.12)
print(kf.sparse, *kf.x)
"""


@pytest.mark.sweep
def test_a_second_process_compiles_nothing(tmp_path):
    cache = {"NUMBA_CACHE_DIR": tmp_path / "cache"}
    cold = python(README.format(""), tmp_path, **cache)
    assert cold.startswith("True 0.116")
    assert (
        python(README.format("frontend.compiled = native.assemble = None"), tmp_path, **cache)
        == cold
    )


@pytest.mark.sweep
def test_the_command(tmp_path):
    keys = {name: getattr(VELOCITY, name).tolist() for name in "FHQR"}
    keys |= {"x0": [0] * 4, "P0": 1, "measurements": ["é", "b"]}
    (tmp_path / "m.toml").write_text("".join(f"{k} = {v}\n" for k, v in keys.items()), "utf-8")
    (tmp_path / "d.csv").write_text("é,b\n" + "".join(f"{a},{b}\n" for a, b in Z), "utf-8")
    for arguments in ("run m.toml d.csv -o out.csv", "run m.toml - -o out.csv", "export m.toml c"):
        with (tmp_path / "d.csv").open() as data:
            command = [sys.executable, "-m", "nbkf", *arguments.split(), "--method", "kf"]
            done = subprocess.run(command, cwd=tmp_path, stdin=data, capture_output=True)
        assert done.returncode == 0, done.stderr
    found = np.loadtxt(tmp_path / "out.csv", delimiter=",", skiprows=1)
    assert_close(found[:, :4], by_textbook(Z).x)
    assert (tmp_path / "c" / "nbkf.c").exists()

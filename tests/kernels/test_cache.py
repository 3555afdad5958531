"""The disk cache, across processes."""

import ast
import compileall
import io
import shutil
import tokenize
from pathlib import Path

import pytest

import nbkf
from nbkf.kernels._jit import cache, sources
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


def lines_of_code(text):
    """By Python's own parser."""
    lines = text.split("\n")
    for token in tokenize.generate_tokens(io.StringIO(text).readline):
        if token.type == tokenize.COMMENT:
            row, column = token.start
            lines[row - 1] = lines[row - 1][:column]
    for node in ast.walk(ast.parse(text)):
        if isinstance(node, ast.Module | ast.ClassDef | ast.FunctionDef) and ast.get_docstring(
            node
        ):
            for row in range(node.body[0].lineno, node.body[0].end_lineno + 1):
                lines[row - 1] = ""
    return [line.rstrip() for line in lines if line.strip()]


def test_a_digest_covers_all_of_the_code_and_its_imports():
    for module, file in sources.MODULES.items():
        text, code = sources.FILES[file].decode().replace("\r\n", "\n"), cache.bare_code(module)
        assert code.splitlines() == lines_of_code(text)
        imports = [n for n in ast.parse(text).body if isinstance(n, ast.ImportFrom) and n.level]
        assert {*cache._imports(module, code)} == {a.name for n in imports for a in n.names}


@pytest.mark.sweep
def test_shapes_cached_by_separate_processes_work_together(tmp_path):
    (tmp_path / "user.py").write_text(BUILD + USER)
    folder = {"NUMBA_CACHE_DIR": tmp_path / "cache"}
    for n in (1, 2):
        python(f"from user import *; one(build({n}).workspace)", tmp_path, **folder)
    code = """
        from user import *
        a, b = build(1), build(2)
        print(both(a.workspace, b.workspace), a.x[0], b.x[0], sum(one.stats.cache_hits.values()))
    """
    assert python(code, tmp_path, **folder).split() == ["0", "3.0", "2.0", "2"]


@pytest.mark.sweep
def test_processes_fill_a_cold_cache_at_once(tmp_path):
    def start(n):
        code = BUILD + f"kf = build({n}); kf.step(12.0); print(kf.x[0])"
        return python(code, tmp_path, wait=False, NUMBA_CACHE_DIR=tmp_path)

    for _ in ("cold", "warm"):
        processes = [start(n) for n in (1, 2, 3, 3)]
        assert [float(finish(process)) for process in processes] == [6, 4, 3, 3]


def installed(folder):
    skip = shutil.ignore_patterns("__pycache__")
    shutil.copytree(Path(nbkf.__file__).parent, folder / "nbkf", ignore=skip)
    kernels = folder / "nbkf" / "kernels"
    shutil.copytree(Path(nbkf.kernels.__file__).parent, kernels, ignore=skip, dirs_exist_ok=True)
    (folder / "user.py").write_text(BUILD + USER)
    return kernels / "filters" / "kf.py"


UPGRADE = """
import pathlib
source = pathlib.Path({!r})
right, wrong = "add_product(corrected, x, w, work.G)", "copy(corrected, w)"
source.write_text(source.read_text().replace(right, wrong))
"""
STEPS = """
a, b = build(1), build(1)
a.step(6.0), one(b.workspace)
print(*a.x, *b.x)
"""


@pytest.mark.sweep
def test_an_upgrade_after_the_import_leaves_no_stale_code(tmp_path):
    upgrade = UPGRADE.format(str(installed(tmp_path)))
    assert python("from user import *" + upgrade + STEPS, tmp_path).split() == ["3.0", "3.0"]
    old = set((tmp_path / "nbkf").rglob("entries.read_*.nb[ic]"))
    assert python("from user import *" + STEPS, tmp_path).split() == ["6.0", "6.0"]
    assert old
    assert not any(path.exists() for path in old)


@pytest.mark.sweep
def test_the_key_covers_zip_files_and_compiler_settings(tmp_path):
    upgrade = UPGRADE.format(str(installed(tmp_path / "tree")))

    def key(**environment):
        archive = shutil.make_archive(tmp_path / "packed", "zip", tmp_path / "tree")
        code = """
            from nbkf.kernels._jit import cache, sources
            assert ".zip" in sources.__file__
            print(cache.cache_tag([sources.PACKAGE + ".filters.kf"]))
        """
        return python(code, tmp_path, PYTHONPATH=archive, **environment)

    keys = [key(), key(NUMBA_OPT=0)]
    assert key() == keys[0]
    python(upgrade, tmp_path)
    assert len({*keys, key()}) == 3


@pytest.mark.sweep
def test_an_installation_without_its_source(tmp_path):
    installed(tmp_path)
    compileall.compile_dir(tmp_path / "nbkf", quiet=1, legacy=True)
    for path in (tmp_path / "nbkf").rglob("*.py"):
        path.unlink()
    assert python(BUILD + "kf = build(1); kf.step(6.0); print(*kf.x)", tmp_path).split() == ["3.0"]


COMPILED = """
from numba.core import event
with event.install_recorder("numba:compile") as recorder:
    for method in ("kf", "ud"):
        before = len(recorder.buffer)
        nbkf.Filter(nbkf.Model(1, 1, 0, 1), 0, 1, method, sparse=False).step(6.0)
        print(len(recorder.buffer) > before)
"""
# Permissions do not bind root, so this fails the test by which Numba finds a folder writable.
READ_ONLY = """
import tempfile
def refuse(*arguments, **options):
    raise PermissionError
tempfile.TemporaryFile = refuse
"""


@pytest.mark.sweep
def test_an_edit_compiles_only_what_it_changes(tmp_path):
    kf = installed(tmp_path)
    assert python(BUILD + COMPILED, tmp_path).split() == ["True", "True"]
    for path in kf.parents[1].rglob("*.py"):
        text = path.read_text("utf-8").replace('"""', '"""Another docstring. ', 1)
        path.write_text("# A comment.\n\n" + text, "utf-8")
    assert python(BUILD + COMPILED, tmp_path).split() == ["False", "False"]
    notice = kf.parents[1] / "_jit" / "notice.py"
    notice.write_text(notice.read_text("utf-8").replace("compiling", "building"), "utf-8")
    assert python(BUILD + COMPILED, tmp_path).split() == ["False", "False"]
    assert python(READ_ONLY + BUILD + COMPILED, tmp_path).split() == ["False", "False"]
    python(UPGRADE.format(str(kf)), tmp_path)
    assert python(BUILD + COMPILED, tmp_path).split() == ["True", "False"]


OUTSIDE = """
import numba, constants
from nbkf.kernels._jit.entry import entry_point
from nbkf.kernels._jit.kernel import kernel
SHIFT = 1

@kernel
def inner(n):
    return 2 * n + SHIFT + constants.MORE

def outer(n):
    return inner(n)

print(entry_point(outer, numba.int64)(10))
"""


@pytest.mark.sweep
def test_a_kernel_outside_the_package_never_runs_stale(tmp_path):
    def result(text, more):
        (tmp_path / "mine.py").write_text(text)
        (tmp_path / "constants.py").write_text(f"MORE = {more}")
        return int(python("import mine", tmp_path, PYTHONDONTWRITEBYTECODE=1))

    assert result(OUTSIDE, 0) == 21
    assert list(tmp_path.rglob("mine.outer_*.nbc"))
    assert result(OUTSIDE.replace("2 * n", "3 * n"), 0) == 31
    assert result(OUTSIDE.replace("SHIFT = 1", "SHIFT = 2"), 0) == 22
    assert result(OUTSIDE, 5) == 26

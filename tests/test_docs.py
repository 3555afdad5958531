"""The code in the docs runs, and their links and names exist."""

import doctest
import inspect
import os
import re
import runpy
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import nbkf
from tests.support import python
from tests.toolchains import STRICT, call, need

ROOT = Path(__file__).parents[1]
PAGES = [*sorted(ROOT.glob("*.md")), *sorted((ROOT / "docs").glob("*.md"))]
pytestmark = pytest.mark.xdist_group("docs")


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.M | re.S)


@pytest.mark.parametrize(
    "page",
    [
        pytest.param(page, id=page.name, marks=[pytest.mark.sweep] * (page.name != "README.md"))
        for page in PAGES
        if blocks(page, "(?:python|sh)")
    ],
)
def test_the_code_runs(page, tmp_path):
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    for language, name in {"toml": "model.toml", "csv": "data.csv", "c": "user.c"}.items():
        (tmp_path / name).write_text("".join(blocks(page, language)))
    python("\n".join(blocks(page, "python")), tmp_path)
    if "prove.sh" in "".join(blocks(page, "sh")):
        need("gcc", "arm-none-eabi-gcc", "qemu-system-arm")
    if blocks(page, "c"):
        folders = [f"-I{header.parent}" for header in tmp_path.glob("*/*.h")]
        call("gcc", *STRICT, *folders, "-fsyntax-only", tmp_path / "user.c")
    path = {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    for script in blocks(page, "sh"):
        shell = ["sh", "-ec", script]
        assert subprocess.run(shell, cwd=tmp_path, env=os.environ | path).returncode == 0


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_links_lead_somewhere(page):
    links = re.findall(r"\]\(([^)#]+)", page.read_text("utf-8"))
    assert [link for link in links if not (page.parent / link).exists()] == []


def test_the_reference_is_current():
    generator = runpy.run_path(str(ROOT / "docs" / "generate_api.py"))
    assert generator["PAGE"].read_text("utf-8") == generator["page"](), "run docs/generate_api.py"


def public_things():
    for module in (nbkf, nbkf.kernels, nbkf.linalg, nbkf.quaternion):
        for name in module.__all__:
            thing = getattr(module, name)
            if callable(thing):
                yield pytest.param(thing, id=f"{module.__name__}.{name}")
            for member in vars(thing) if inspect.isclass(thing) else ():
                value = getattr(thing, member) if member[0] != "_" else None
                if inspect.isroutine(value) or isinstance(value, property):
                    yield pytest.param(value, id=f"{name}.{member}")


@pytest.mark.parametrize("thing", list(public_things()))
def test_docstrings_name_every_argument_and_their_examples_run(
    thing, request, monkeypatch, tmp_path
):
    text = inspect.getdoc(thing)
    assert text
    if isinstance(thing, property):
        return
    if "Attributes" not in text:
        assert set(inspect.signature(thing).parameters) - {"self"} <= set(re.findall(r"\w+", text))
    if not re.search(r"counted=|Tally\(|compare\(|scaling\(", text):
        request.getfixturevalue("uncompiled")
    monkeypatch.chdir(tmp_path)
    names = {"nbkf": nbkf, "np": np, "kernels": nbkf.kernels}
    examples = doctest.DocTestParser().get_doctest(text, names, "example", None, 0)
    assert doctest.DocTestRunner().run(examples) == (0, len(examples.examples) or 1)

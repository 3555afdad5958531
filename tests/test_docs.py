"""The code in the docs runs, and their links and names exist."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

import nbkf
from tests.support import python
from tests.toolchains import STRICT, call, need

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
pytestmark = pytest.mark.xdist_group("docs")


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text("utf-8"), re.M | re.S)


@pytest.mark.parametrize(
    "page", [page for page in PAGES if blocks(page, "(?:python|sh)")], ids=lambda page: page.name
)
def test_the_code_runs(page, tmp_path):
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    for language, name in {"toml": "model.toml", "csv": "data.csv", "c": "user.c"}.items():
        (tmp_path / name).write_text("".join(blocks(page, language)))
    python("\n".join(blocks(page, "python")), tmp_path)
    if blocks(page, "c"):
        need("gcc", "arm-none-eabi-gcc", "qemu-system-arm")
        call("gcc", *STRICT, f"-I{tmp_path / 'tilt'}", "-fsyntax-only", tmp_path / "user.c")
    path = {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    for script in blocks(page, "sh"):
        shell = ["sh", "-ec", script]
        assert subprocess.run(shell, cwd=tmp_path, env=os.environ | path).returncode == 0


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_links_lead_somewhere(page):
    links = re.findall(r"\]\(([^)#]+)", page.read_text("utf-8"))
    assert [link for link in links if not (page.parent / link).exists()] == []


def test_every_public_name_is_in_the_reference():
    listed = set(re.findall(r"\w+", (ROOT / "docs" / "api.md").read_text("utf-8")))
    names = {*nbkf.__all__, *nbkf.kernels.__all__, *nbkf.linalg.__all__}
    for kind in (nbkf.Filter, nbkf.Track, nbkf.Bank, nbkf.Covariance):
        names |= {name for name in vars(kind) if not name.startswith("_")}
    assert names <= listed

"""The direction of imports, as docs/architecture.md draws it."""

import ast
import re
from collections import Counter
from graphlib import TopologicalSorter
from importlib.util import resolve_name
from pathlib import Path

import pytest

import nbkf

# Each layer imports only from itself and from those before it.
KERNELS = [
    "_jit",
    "linalg",
    "_model",
    "forms",
    "smoothers",
    "filters",
    "_run",
    "_trace",
    "_host",
    "_c",
]
FACADE = ["_checks", "_functions", "_core", "_tools", "_logs", "_command"]
LAYERS = [f"nbkf.kernels.{name}" for name in KERNELS] + [f"nbkf.{name}" for name in FACADE]


def modules():
    for package in (nbkf, nbkf.kernels):
        root = Path(package.__file__).parent
        for path in root.rglob("*.py"):
            parts = path.relative_to(root).with_suffix("").parts
            yield ".".join([package.__name__, *parts]).removesuffix(".__init__"), path


MODULES = dict(modules())


def imports_of(name):
    """All the modules that one names, in functions and for type checkers too."""
    package = name if MODULES[name].stem == "__init__" else name.rpartition(".")[0]
    for node in ast.walk(ast.parse(MODULES[name].read_text("utf-8"))):
        if isinstance(node, ast.ImportFrom):
            source = resolve_name("." * node.level + (node.module or ""), package)
            found = (f"{source}.{alias.name}" for alias in node.names)
            yield from (module if module in MODULES else source for module in found)
        elif isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)


IMPORTS = {name: set(imports_of(name)) & MODULES.keys() for name in MODULES}


def layer_of(name):
    return next((i for i, layer in enumerate(LAYERS) if f"{name}.".startswith(f"{layer}.")), None)


@pytest.mark.parametrize("name", MODULES)
def test_imports_go_one_way(name):
    for imported in IMPORTS[name]:
        if layer_of(name) is not None and not name.startswith("nbkf._command"):
            assert layer_of(imported) is not None, imported
            assert layer_of(imported) <= layer_of(name), imported
        if imported.startswith("nbkf.kernels.") and not name.startswith("nbkf.kernels"):
            assert (
                imported == "nbkf.kernels._host"
                or imported.startswith("nbkf.kernels._c.")
                or (imported == "nbkf.kernels._c")
            )


def test_there_are_no_cycles():
    assert len(list(TopologicalSorter(IMPORTS).static_order())) == len(MODULES)


def test_the_facade_touches_no_workspace():
    facade = (path for name, path in MODULES.items() if not name.startswith("nbkf.kernels"))
    inside = re.compile(r"\._(ws|memory|argument|spec|type)\b|workspace\._")
    assert [path.name for path in facade if inside.search(path.read_text("utf-8"))] == []


def test_each_name_of_a_class_means_one_thing():
    trees = (ast.parse(path.read_text("utf-8")) for path in MODULES.values())
    names = Counter(node.name for tree in trees for node in tree.body if type(node) is ast.ClassDef)
    assert [name for name, count in names.items() if count > 1] == []

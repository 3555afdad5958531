"""The one way to a kernel's source.

The package's files are read at import, and an outside kernel when it is defined. So the source is
that of the code that is running, even if its file changes.
"""

import ast
import inspect
import re
import textwrap
import types
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from importlib.resources import files
from importlib.resources.abc import Traversable
from typing import Any, NamedTuple

PACKAGE = __name__.rsplit(".", 2)[0]
_NEVER_COMPILED = ("__pycache__", "_host", "_c")


def _files(folder: Traversable, package: str) -> Iterator[tuple[str, bytes]]:
    """From a folder or a zip file. An installation without source has .pyc files."""
    for item in sorted(folder.iterdir(), key=lambda item: item.name):
        if item.is_dir() and item.name not in _NEVER_COMPILED:
            yield from _files(item, f"{package}.{item.name}")
        elif item.name.endswith((".py", ".pyc")):
            yield f"{package}.{item.name}", item.read_bytes()


FILES = dict(_files(files(PACKAGE), PACKAGE))
MODULES = {re.sub(r"(\.__init__)?\.pyc?$", "", file): file for file in FILES}


class Source(NamedTuple):
    """A kernel's syntax tree. Its line numbers count in `text`, which starts at line `first`."""

    tree: ast.FunctionDef
    text: str
    file: str
    first: int = 1

    def place(self, node: ast.stmt | ast.expr) -> str:
        return f"{self.file}:{node.lineno + self.first - 1}"


@cache
def tree_of(module: str) -> ast.Module:
    return ast.parse(FILES[file] if (file := MODULES[module]).endswith(".py") else "")


def resolved(value: Any) -> Any:
    """What a global stands for. From Python 3.15 on, that of a `lazy import` may be a stand-in."""
    return value.resolve() if type(value) is getattr(types, "LazyImportType", None) else value


def is_outside(function: Callable[..., Any]) -> bool:
    return function.__module__ not in MODULES


@cache
def source_of(function: Callable[..., Any]) -> Source | None:
    """There is none in an installation without source, or for a function typed at a prompt."""
    if hasattr(function, "_source"):  # a copy, which may have come from another process
        source: Source | None = function._source
        return source
    module, file = function.__module__, function.__code__.co_filename
    if not is_outside(function):
        trees = (node for node in tree_of(module).body if isinstance(node, ast.FunctionDef))
        tree: Any = next((node for node in trees if node.name == function.__qualname__), None)
        return tree and Source(tree, FILES[MODULES[module]].decode(), file)
    with suppress(OSError, SyntaxError):
        lines, first = inspect.getsourcelines(function)
        text = textwrap.dedent("".join(lines))
        if isinstance(tree := ast.parse(text).body[0], ast.FunctionDef):
            return Source(tree, text, file, first)
    return None

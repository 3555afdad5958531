"""What compiled code depends on, as digests for the names in Numba's cache.

They are taken at import, so they describe the code that is running even if its files change.
"""

import ast
import hashlib
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from importlib.resources import files
from importlib.resources.abc import Traversable
from pathlib import Path
from typing import Any

import numba

_SETTINGS = ("OPT", "LOOP_VECTORIZE", "SLP_VECTORIZE", "ENABLE_AVX", "DEBUGINFO_DEFAULT")
_NEVER_COMPILED = ("__pycache__", "_host", "_c")


def _modules(folder: Traversable, package: str) -> Iterator[tuple[str, bytes]]:
    for item in sorted(folder.iterdir(), key=lambda item: item.name):
        if item.is_dir() and item.name not in _NEVER_COMPILED:
            yield from _modules(item, f"{package}.{item.name}")
        elif item.name.endswith((".py", ".pyc")):
            yield f"{package}.{item.name}", item.read_bytes()


def _read() -> dict[str, bytes]:
    """All the kernels' files, from a folder or a zip file."""
    package = __name__.rsplit(".", 2)[0]
    return dict(_modules(files(package), package))


def digest_sources(contents: dict[str, bytes] | None = None) -> str:
    """Numba itself sees only the file of a caller."""
    return hashlib.sha256(b"".join((contents or _read()).values())).hexdigest()[:8]


@cache
def _definitions(module: str) -> dict[str, ast.FunctionDef]:
    tree = ast.parse(_CONTENTS.get(f"{module}.py", b""))
    return {node.name: node for node in tree.body if isinstance(node, ast.FunctionDef)}


def definition_of(function: Callable[..., Any]) -> ast.FunctionDef | None:
    """The syntax tree of a kernel, unless the package was installed without its source."""
    return _definitions(function.__module__).get(function.__qualname__)


_CONTENTS = _read()
SOURCES = digest_sources(_CONTENTS)
COMPILER = repr([numba.__version__, *(getattr(numba.config, name) for name in _SETTINGS)])


def cache_tag(*facts: object) -> str:
    """The sources' digest, and then one of the compiler and these facts."""
    return SOURCES + hashlib.sha256(repr((COMPILER, facts)).encode()).hexdigest()[:12]


@cache
def remove_stale(folder: str) -> None:
    """Delete the code that other versions of the kernels left in a folder of the cache."""
    with suppress(OSError):
        for path in Path(folder).glob("*.nb[ic]"):
            if (tag := re.search(r"_([0-9a-f]{20})-", path.name)) and tag[1][:8] != SOURCES:
                path.unlink(missing_ok=True)

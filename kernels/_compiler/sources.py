"""What compiled code depends on, as digests for the names in Numba's cache.

They are taken at import, so they describe the code that is running even if its files change.
"""

import hashlib
import re
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from importlib.resources import files
from importlib.resources.abc import Traversable
from pathlib import Path

import numba

_SETTINGS = ("OPT", "LOOP_VECTORIZE", "SLP_VECTORIZE", "ENABLE_AVX", "DEBUGINFO_DEFAULT")
_NEVER_COMPILED = ("__pycache__", "_host", "_c")


def _modules(folder: Traversable) -> Iterator[bytes]:
    for item in sorted(folder.iterdir(), key=lambda item: item.name):
        if item.is_dir() and item.name not in _NEVER_COMPILED:
            yield from _modules(item)
        elif item.name.endswith((".py", ".pyc")):
            yield item.read_bytes()


def digest_sources() -> str:
    """A digest of all the kernels, in a folder or a zip file. Numba sees only a caller's file."""
    kernels = files(__name__.rsplit(".", 2)[0])
    return hashlib.sha256(b"".join(_modules(kernels))).hexdigest()[:8]


SOURCES = digest_sources()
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

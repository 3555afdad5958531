"""The names of compiled code in Numba's cache, which change with the source that it needs.

Digests cover the source without its comments, docstrings and empty lines.
"""

import ast
import hashlib
import marshal
import os
import pickle
import re
import textwrap
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import cache
from importlib.util import resolve_name
from pathlib import Path
from types import FunctionType, ModuleType
from typing import Any, NamedTuple, TypeVar

import numba

from . import internals
from .sources import FILES, MODULES, PACKAGE, is_outside, resolved, source_of

Value = TypeVar("Value")

_SETTINGS = ("OPT", "LOOP_VECTORIZE", "SLP_VECTORIZE", "ENABLE_AVX", "DEBUGINFO_DEFAULT")
_COMPILER = [numba.__version__, *(getattr(numba.config, name) for name in _SETTINGS)]


def _hash(value: object, digits: int = 8) -> str:
    content = value if isinstance(value, bytes) else repr(value).encode()
    return hashlib.sha256(content).hexdigest()[:digits]


_ALL_FILES = _hash(b"".join(FILES.values()))
# These modules only refuse, report or load. No edit to them can change the code that is made.
BYSTANDERS = frozenset(
    f"{PACKAGE}._jit.{name}" for name in ("forever", "notice", "object_files", "subset", "traits")
)


# Parsing every module would take most of a second, so patterns find what is needed.
_STRING_OR_REMARK = re.compile(
    r"""
    (?: \A(?:\n|\#[^\n]*\n)* | (?<=:)(?:\ +\#[^\n]*)?\n\ * ) "{3}.*?"{3}  # a docstring
    | (?P<string> "{3}.*?"{3} | "(?:[^"\\\n]|\\.)*" | '(?:[^'\\\n]|\\.)*' )
    | \#[^\n]*  # a comment
    """,
    re.VERBOSE | re.DOTALL,
)
_RELATIVE_IMPORT = re.compile(r"^from (\.[\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)


def bare_code(module: str) -> str:
    """The source of one of the package's modules, without comments, docstrings or empty lines."""
    text = FILES[MODULES[module]].decode().replace("\r\n", "\n")
    text = _STRING_OR_REMARK.sub(lambda found: found["string"] or "", text)
    return "\n".join(filter(None, map(str.rstrip, text.split("\n"))))


class _Module(NamedTuple):
    uses: frozenset[str]  # itself, the compiler, and all that these import at any depth
    digest: str  # of those


def _imports(module: str, code: str) -> dict[str, str]:
    """The module of the package from which each name comes."""
    package = MODULES[module].rsplit(".", 2)[0]
    return {
        name: resolve_name(origin, package)
        for origin, names in _RELATIVE_IMPORT.findall(code)
        for name in re.findall(r"(\w+)(?: as \w+)?", names)
    }


def _survey() -> dict[str, _Module]:
    if any(file.endswith(".pyc") for file in FILES):
        return dict.fromkeys(MODULES, _Module(frozenset(MODULES), _ALL_FILES))
    codes = {name: bare_code(name) for name in MODULES}
    imports = {name: _imports(name, code) for name, code in codes.items()}

    def home(module: str, name: str) -> str:
        """Where a name is defined, if a package only gathers it."""
        if f"{module}.{name}" in MODULES:
            return f"{module}.{name}"
        gathered = "__init__" in MODULES[module] and name in imports[module]
        return home(imports[module][name], name) if gathered else module

    direct = {k: {name: home(m, name) for name, m in found.items()} for k, found in imports.items()}
    own = {name: _hash((codes[name], direct[name])) for name in MODULES}

    @cache
    def imported(name: str) -> frozenset[str]:
        return frozenset([name]).union(*map(imported, direct[name].values())) - BYSTANDERS

    # These give Numba types or operations, which reach a kernel without being imported.
    extensions = (name for name, code in codes.items() if "\nfrom numba.extending " in f"\n{code}")
    compiler = frozenset[str]().union(*map(imported, extensions))
    uses = {name: compiler | imported(name) for name in MODULES}
    return {k: _Module(uses[k], _hash([own[name] for name in sorted(uses[k])])) for k in MODULES}


@cache
def _modules() -> dict[str, _Module]:
    return on_disk(f"modules_{_hash(__name__, 12)}{_ALL_FILES}", _survey)


def _described(value: Any, modules: set[str], seen: tuple[Any, ...] = ()) -> Any:
    """An outside kernel with all that it names. The package's kernels add to `modules` instead."""
    if not isinstance(value := getattr(value, "py_func", value), FunctionType):
        return value.__name__ if isinstance(value, ModuleType | type) else repr(value)
    if not is_outside(value) or value in seen:
        modules |= {value.__module__} & MODULES.keys()
        return value.__module__, value.__qualname__
    code, source, scope = value.__code__, source_of(value), value.__globals__
    cells = (cell.cell_contents for cell in value.__closure__ or ())
    named = [*cells, *(resolved(scope[k]) for k in code.co_names if k in scope)]
    for thing in named:  # the list grows by their attributes
        attributes = getattr(thing, "__dict__", {})
        found = (attributes[k] for k in code.co_names if k in attributes)
        named += [new for new in found if not any(new is old for old in named)]
    body = ast.dump(source.tree) if source else marshal.dumps(code)
    return body, value.__defaults__, [_described(v, modules, (*seen, value)) for v in named]


def cache_tag(code: Iterable[Callable[..., Any] | str], *facts: object) -> str:
    """A digest of some facts, followed by those of the modules that some code needs.

    That code is functions, and modules by name. A module that another imports adds no digest.
    """
    parts, table = [*code], _modules()
    modules = {part for part in parts if isinstance(part, str)}
    described = [_described(part, modules) for part in parts]
    modules.add(__name__)
    inner = {other for name in modules for other in table[name].uses - {name}}
    digests = sorted({table[name].digest for name in modules - inner or modules})
    return _hash((_COMPILER, described, facts, digests), 12) + "".join(digests)


@cache
def remove_stale(folder: str) -> None:
    """Delete the code that other versions of the kernels left in a folder of the cache."""
    current = {_ALL_FILES, *(module.digest for module in _modules().values())}
    with suppress(OSError):
        for path in Path(folder).glob("*.nb[ic]"):
            tag = re.search(r"_[0-9a-f]{12}((?:[0-9a-f]{8})+)-", path.name)
            if tag and not current.issuperset(textwrap.wrap(tag[1], 8)):
                path.unlink(missing_ok=True)


def on_disk(name: str, make: Callable[[], Value]) -> Value:
    """A value that is made once, and then kept in the cache under a name that ends in a tag."""
    file = f"{name}-0.nbc"
    folder = internals.cache_folder(on_disk, file)
    if folder is None:
        return make()
    path = folder / file
    with suppress(OSError):
        content = path.read_bytes()
        if hashlib.sha256(content[32:]).digest() == content[:32]:
            found: Value = pickle.loads(content[32:])
            return found
    content = pickle.dumps(made := make())
    with suppress(OSError):
        spare = path.with_suffix(f".{os.getpid()}.nbc")
        spare.write_bytes(hashlib.sha256(content).digest() + content)
        spare.replace(path)
        remove_stale(str(folder))
    return made

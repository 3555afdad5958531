"""The model file, format version 1. docs/command.md describes it."""

import difflib
import re
import tomllib
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np

from .. import ContinuousModel, Filter, Model
from .._checks.arrays import Array, choice, flag
from .._core.bounds import checked_pair
from .._core.doubts import RoundingWarning
from .._logs.data_file import Columns
from .._logs.header import plain_name
from .._logs.text import CODE_PAGES, encoding_of
from .._logs.times import UNITS

VERSION = 1
MAX_BYTES = 1 << 24

_REQUIRED = ["measurements", "F", "H", "Q", "R", "x0", "P0"]
_OPTIONAL = [
    "version",
    "states",
    "controls",
    "time",
    "B",
    "G",
    "biases",
    "bounds",
    "first",
    "continuous",
    "time_unit",
]
_STRINGS_AND_COMMENTS = re.compile(
    r"""#.*|"{3}(?:\\[\s\S]|[^\\])*?"{3,5}|'{3}[\s\S]*?'{3,5}|"(?:\\.|[^\\"\n])*+"?|'[^'\n]*'?"""
)
_DOTTED = re.compile(
    r"\.[ \t]*+[\w-]++[ \t]*+[.=]|^[ \t]*\[+[ \t]*+[A-Za-z_][\w-]*+[ \t]*+\.", re.M
)
# What people write for TOML, and what it wants.
_SLIPS = {
    r"(?<![\w.])\.\d|\d\.(?!\d)": "a number needs a digit on each side of its point, as in 0.5",
    r"\b(True|False|Inf|INF|NaN)\b": "write true, false and inf in small letters",
    r"=\s*[-\d]+,\d": "write decimals with a point, and put a list in brackets",
    r"[\d\]]\s+[-\d\[]|;|\]\[": "write a matrix with commas, as in [[1, 0.1], [0, 1]]",
    r"\d\s*[*/^]|\w\(": "a value must be a plain number, not a formula",
    r"[“”‘’]": 'use plain quotes, as in "level"',
    r"[=\[,]\s*[A-Za-z_]": 'put a name in quotes, as in "level"',
    r"^\s*\w+\s*:": "write = after a key",
}


@dataclass(frozen=True)
class ModelFile:
    path: str
    model: Model
    x0: Any
    P0: Any
    first: str
    states: list[str]
    measurements: list[str]
    controls: list[str]
    time: str | None
    time_unit: str
    text: str

    @property
    def columns(self) -> Columns:
        time_unit = self.time_unit if self.model._continuous else None
        return Columns(self.time, self.measurements, self.controls, time_unit)

    def filter(self, method: str, dtype: str) -> Filter:
        P0 = np.inf if self.P0 is None and method == "sqrt" else self.P0
        # Running and exporting warn of float32 with the state's name.
        with self.blamed(), warnings.catch_warnings(action="ignore", category=RoundingWarning):
            return Filter(self.model, self.x0, P0, method, dtype)

    def with_noises(self, noises: dict[str, Array]) -> str:
        """The text of the file with other values of Q or R, and all else as it was."""
        text = self.text
        for name, A in noises.items():
            variances = A.diagonal().tolist()
            value = str(variances[0] if len(A) == 1 else variances)
            if (np.diag(variances) != A).any():
                value = "[\n" + "".join(f"  {row},\n" for row in A.tolist()) + "]"
            start, stop = _span(text, name)
            text = text[:start] + value + text[stop:]
        return text

    @contextmanager
    def blamed(self) -> Iterator[None]:
        """Name this file in any complaint about its values."""
        try:
            yield
        except (ValueError, TypeError) as error:
            raise ValueError(f"{self.path}: {error}") from None


def _span(text: str, key: str) -> tuple[int, int]:
    """Where the value of a key lies, which is a number or nested lists of them."""
    found = re.search(rf"""^[ \t]*(["']?){key}\1[ \t]*=[ \t]*""", text, re.M)
    depth, tokens = 0, re.compile(r"#.*|[][]|[^][\s#]+")
    for token in tokens.finditer(text, found.end()) if found else ():
        depth += {"[": 1, "]": -1}.get(token[0], 0)
        if found and not depth:
            return found.end(), token.end()
    raise ValueError(f"write the key {key} plainly, at the start of a line")


def read_model(path: str, data: str | None = None) -> ModelFile:
    """`data` is the other argument, which may have changed places with this one."""
    try:
        return _read(path)
    except (ValueError, OSError):
        if (data or "").lower().endswith(".toml") or path.lower().endswith((".csv", ".tsv")):
            order = "give the model file first, and then the data"
            raise ValueError(f"{path} is no model file; {order}") from None
        raise


def _read(path: str) -> ModelFile:
    with open(path, "rb") as stream:
        content = stream.read(MAX_BYTES + 1)
    encoding = encoding_of(path, content)
    try:
        if len(content) > MAX_BYTES:
            raise ValueError(f"a model file may have at most {MAX_BYTES:,} bytes")
        return _interpret(path, _decode(content, encoding))
    except (ValueError, TypeError) as error:
        raise ValueError(f"{path}: {error}") from None
    except RecursionError:
        raise ValueError(f"{path}: the arrays are nested too deeply") from None


def _decode(content: bytes, encoding: str) -> str:
    try:
        text = content.decode(encoding)
    except UnicodeDecodeError:
        text = content.decode(CODE_PAGES[0], "replace")
    return text.removeprefix("\ufeff").replace("\r\n", "\n").replace("\r", "\n")


def _parse(text: str) -> dict[str, Any]:
    # The parser's memory grows with the square of the parts of a key.
    bare = _STRINGS_AND_COMMENTS.sub(
        lambda s: "s" * (s[0][0] != "#") + "\n" * s[0].count("\n"), text
    )
    if found := _DOTTED.search(bare):
        line = bare.count("\n", 0, found.end()) + 1
        raise ValueError(f"line {line}: the limit is one part in a key, and one point in a number")
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        if not (found := re.search(r"at line (\d+)", str(error))):
            raise
        written = text.split("\n")[int(found[1]) - 1].partition("#")[0].strip()
        hints = [f"; {hint}" for slip, hint in _SLIPS.items() if re.search(slip, written[:9999])]
        raise ValueError(f"{error} in {written[:60]!r}{''.join(hints[:1])}") from None


def _check_keys(keys: dict[str, Any]) -> None:
    if keys.get("version", VERSION) != VERSION or isinstance(keys.get("version"), bool):
        raise ValueError(f"version is {keys['version']!r}, but this nbkf reads version {VERSION}")
    known = {key.lower(): key for key in _REQUIRED + _OPTIONAL}
    for key in keys:
        if key not in known.values():
            close = difflib.get_close_matches(key.lower(), known, 1, cutoff=0.5)
            hint = (
                f"did you mean {known[close[0]]!r}?"
                if close
                else f"the keys are {', '.join(known.values())}"
            )
            raise ValueError(f"unknown key {key!r}; {hint}")
    for key in _REQUIRED:
        if key not in keys:
            raise ValueError(f"the key {key!r} is missing")


def _names(key: str, value: Any, count: int, reason: str) -> list[str]:
    names = [value] if isinstance(value, str) else value
    if not (isinstance(names, list) and all(isinstance(n, str) and n.strip() for n in names)):
        raise ValueError(f"{key} must be a list of names, but is {value!r}")
    if len(names) != count:
        raise ValueError(f"{key} has {len(names)} names, but {reason}")
    if repeated := [name for name in names if names.count(name) > 1]:
        raise ValueError(f"{key} has the name {repeated[0]!r} twice")
    return names


def _holds_text(value: Any) -> bool:
    return any(map(_holds_text, value)) if isinstance(value, list) else isinstance(value, str)


def _bounds(table: Any, states: list[str]) -> dict[int, tuple[float, float]]:
    if not isinstance(table, dict):
        raise ValueError(f"bounds must go by state, as in bounds = {{ {states[0]} = [0, inf] }}")
    for name in (name for name in table if name not in states):
        raise ValueError(f"bounds names {name!r}, but the states are {', '.join(states)}")
    return {states.index(k): checked_pair(f"the bounds of {k}", pair) for k, pair in table.items()}


def _interpret(path: str, text: str) -> ModelFile:
    _check_keys(keys := _parse(text))
    continuous = flag("continuous", keys.get("continuous", False))
    if continuous and "time" not in keys:
        raise ValueError("a continuous model needs the key 'time', to take its steps from")
    for key in [*"FHQRBG", "x0", "P0"]:
        if _holds_text(keys.get(key)) and (key, keys[key]) != ("P0", "unknown"):
            other = ', or P0 = "unknown"' * (key == "P0")
            raise ValueError(
                f"{key} must hold numbers, but holds text; write them without quotes, as in "
                f"{key} = 1 or {key} = [1, 0.5]{other}"
            )
    kind = ContinuousModel if continuous else Model
    matrices = {key: keys[key] for key in [*"FHQRBG", "biases"] if key in keys}
    m, n = (model := kind(**matrices)).H.shape
    k = 0 if model.B is None else model.B.shape[1]
    states = keys.get("states", [f"x{i + 1}" for i in range(n)])
    states = _names("states", states, n, f"F has {n} rows")
    if "bounds" in keys:
        model = kind(**matrices, bounds=_bounds(keys["bounds"], states))
    time = keys.get("time")
    if time is not None and not (isinstance(time, str) and plain_name(time).strip()):
        raise ValueError(f"time must be the name of a column, but is {time!r}")
    return ModelFile(
        path,
        model,
        keys["x0"],
        None if isinstance(keys["P0"], str) else keys["P0"],
        choice("first", keys.get("first", "predict"), ("predict", "update")),
        states,
        _names("measurements", keys["measurements"], m, f"H has {m} rows"),
        _names(
            "controls", keys.get("controls", []), k, f"B has {k} columns" if k else "there is no B"
        ),
        time,
        choice("time_unit", keys.get("time_unit", "s"), UNITS),
        text,
    )

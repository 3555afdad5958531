"""The public interface as data. To pin a new release:

python -m tests.release.interface > tests/release/COMMIT.json
"""

import argparse
import dataclasses
import inspect
import json
import re
import tempfile
from pathlib import Path

import nbkf
from nbkf._command import _parser


def _parameters(function):
    parameters = inspect.signature(function).parameters.values()
    marks = {"VAR_POSITIONAL": "*", "VAR_KEYWORD": "**", "KEYWORD_ONLY": "*, "}
    return [
        marks.get(p.kind.name, "") + p.name + ("" if p.default is p.empty else f"={p.default!r}")
        for p in parameters
    ]


def _members(kind):
    fields = dataclasses.fields(kind) if dataclasses.is_dataclass(kind) else ()
    for name in sorted({*dir(kind), *(field.name for field in fields)}):
        member = getattr(kind, name, None)
        if inspect.isfunction(member) or inspect.ismethod(member):
            if name[0] != "_" or (name == "__init__" and kind not in (nbkf.Comparison, nbkf.Fit)):
                yield name, _parameters(member)
        elif name[0] != "_" and not hasattr(Exception, name):
            yield name, "assignable" if getattr(member, "fset", None) else "readable"


def python_names():
    found = {}
    for module in (nbkf, nbkf.kernels, nbkf.linalg, nbkf.quaternion):
        for name in module.__all__:
            value, path = getattr(module, name), f"{module.__name__}.{name}"
            if inspect.isclass(value):
                found |= {f"{path}.{member}": facts for member, facts in _members(value)}
            elif callable(value):
                found[path] = _parameters(value)
            elif isinstance(value, int):
                found[path] = value
    return found | {f"method {name}": "offered" for name in nbkf.METHODS}


def commands():
    (action,) = (a for a in _parser()._actions if isinstance(a, argparse._SubParsersAction))
    return action.choices


def flags():
    found = {}
    for command, parser in commands().items():
        found[command] = [a.dest for a in parser._actions if not a.option_strings]
        for action in parser._actions:
            for flag in action.option_strings:
                found[f"{command} {flag}"] = [type(action).__name__, action.default]
                found |= {f"{command} {flag} {value}": "taken" for value in action.choices or ()}
    return found


def c_declarations():
    model = nbkf.ContinuousModel([[0, 1], [0, 0]], [1, 0], 1, 1, B=[[0], [1]])
    with tempfile.TemporaryDirectory() as folder:
        nbkf.export_c(nbkf.Filter(model, [0, 0], 1, "kf", "float32"), folder, "p")
        header = re.sub(r"/\*.*?\*/", "", Path(folder, "p.h").read_text("utf-8"), flags=re.S)
    pattern = r"^(?:\w+ p_\w+\([^)]*\);|#define P_\w+ \d+|typedef \w+ p_real;)"
    return [" ".join(text.split()) for text in re.findall(pattern, header, re.M)]


if __name__ == "__main__":
    parts = {"python": python_names(), "flags": flags(), "c": dict.fromkeys(c_declarations(), 1)}
    blocks = (
        f' "{part}": {{\n'
        + ",\n".join(f"  {json.dumps(key)}: {json.dumps(value)}" for key, value in facts.items())
        + "\n }"
        for part, facts in parts.items()
    )
    print("{\n" + ",\n".join(blocks) + "\n}")

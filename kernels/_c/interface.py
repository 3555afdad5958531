"""The calls that an export offers, and what all its files say of the filter."""

import re
from collections.abc import Iterable, Mapping
from importlib.resources import files
from string import Template
from typing import Any

import numpy as np

from .._jit.layout import Struct
from .._run.workspace import Workspace
from .memory import Member
from .statements import indented
from .values import Dialect, comment_text, wrapped

# Names that CMake keeps for itself or reads as keywords, and that of the mathematical library.
_NO_TARGETS = """all clean edit_cache help install package package_source preinstall rebuild_cache
    test ALL_BUILD INSTALL PACKAGE RUN_TESTS ZERO_CHECK debug general optimized INTERFACE PRIVATE
    PUBLIC m"""


def render(template: str, fields: Mapping[str, Any]) -> str:
    """A line of a template that starts with `?name ` is kept only if that field is true."""
    text = (files(__package__) / "templates" / template).read_text("utf-8")
    text = re.sub(r"^\?(\w+)(?: |$)(.*\n)", lambda m: m[2] * bool(fields[m[1]]), text, flags=re.M)
    return Template(text).substitute(fields)


def block(lines: Iterable[str]) -> str:
    return "\n".join(["{", *map(wrapped, indented([*lines])), "}"])


def _refusals(ws: Struct, frozen_pattern: bool) -> str:
    if ws.method.steady_state:
        return " * A steady-state filter refuses all four matrices, and any missing z.\n"
    if ws.nonlinear:
        return " * This export has its own f and h, and refuses F, x, H and expected.\n"
    which = "H, and refuses another" if ws.continuous else "F and H, and refuses others"
    return f" * This export relies on the zeros of its {which}.\n" * frozen_pattern


class Interface(Dialect):
    """`heads` has the declaration of each call, and `settings` the members that setters fill."""

    def __init__(
        self, workspace: Workspace, prefix: str, lean: bool, frozen_pattern: bool, names: list[str]
    ) -> None:
        super().__init__(prefix, workspace._spec.dtype)
        ws, word, real = workspace._fields, self.dtype.itemsize, self.real
        self.ws, self.lean = ws, lean
        self.fields: dict[str, Any] = {
            "p": prefix,
            "P": self.macro,
            "guard": f"{self.macro}_H" + "_INCLUDED" * (prefix == self.macro),  # not the matrix H
            "library": prefix + "_filter" * (prefix in _NO_TARGETS.split()),
            "method": workspace._spec.name,
            "names": "".join(f"\n * x[{i}]: {comment_text(name)}" for i, name in enumerate(names)),
            "dtype": self.dtype.name,
            "real": "float" if word == 4 else "double",
            "double": word == 8,
            "largest": "FLT_MAX" if word == 4 else "DBL_MAX",
            "epsilon": "FLT_EPSILON" if word == 4 else "DBL_EPSILON",
            "length": ws.length,
            "rows": int(ws.model.rows),
            "q": len(ws.model.Q),
            "lean": lean,
            "whole": not lean,
            "plain": not ws.givens,
            "refusals": _refusals(ws, frozen_pattern),
            **{
                k: getattr(ws, k) for k in ("n", "m", "controls", "givens", "takes_dt", "nonlinear")
            },
            **{name: self.libm(name) for name in ("fabs", "sqrt")},
        }
        self.fields["checks"] = render("checks.c", self.fields)
        self.fields["flash"] = render("flash.c", self.fields).rstrip()
        header = render("filter.h", self.fields | {"types": ""})
        found = re.finditer(rf"^\w+ {prefix}_(\w+)\([^)]*\)", header, re.M)
        self.heads = {head[1]: head[0] for head in found}
        offered = {
            "dt": Member(f"{real} dt;", word),
            "gate": Member(f"{real} gate;", word),
            "given": Member(f"{real} given[{ws.givens}];", word * ws.givens),
        }
        self.settings = {k: member for k, member in offered.items() if f"set_{k}" in self.heads}

    @property
    def unset(self) -> list[str]:
        """The statements that give the settings their first values."""
        first = {"dt": np.nan} if self.ws.takes_dt else {}
        first |= {f"given[{j}]": np.nan for j in range(self.ws.givens)}
        first |= {"gate": np.inf} if self.lean else {}
        return [f"f->{name} = {self.literal(value)};" for name, value in first.items()]

    def definitions(self, bodies: Mapping[str, list[str]], names: Iterable[str]) -> str:
        """Some calls, from the bodies of those that differ between exports."""
        common = {
            "set_dt": ["f->dt = dt;"],
            "set_gate": ["f->gate = gate;"],
            "set_given": [
                f"for (int j = 0; j < {self.macro}_GIVEN; ++j) {{",
                f"    f->given[j] = given ? given[j] : {self.literal(np.nan)};",
                "}",
            ],
            "set_covariance": ["(void)f;", "(void)P;", f"return {self.macro}_BAD_INPUT;"],
        }
        return "\n\n".join(
            f"{self.heads[name]}\n{block((common | dict(bodies))[name])}" for name in names
        )

"""Filling in the C that is written by hand, in templates/."""

from collections.abc import Mapping
from importlib.resources import files
from string import Template
from typing import Any


def template_text(name: str) -> str:
    return (files(__package__) / "templates" / name).read_text("utf-8")


def _kept(line: str, fields: Mapping[str, Any]) -> str:
    """A line without the conditions at its start, or nothing if one of them fails."""
    while line.startswith("?"):
        condition, space, rest = line.partition(" ")
        condition, line = condition.rstrip(), rest if space else "\n"
        if bool(fields[condition.lstrip("?!")]) == condition.startswith("?!"):
            return ""
    return line


def render(name: str, fields: Mapping[str, Any]) -> str:
    """A template's line is kept only if each `?name ` at its start is true, and `?!name ` not."""
    lines = (_kept(line, fields) for line in template_text(name).splitlines(True))
    return Template("".join(lines)).substitute(fields)

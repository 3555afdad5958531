"""Warnings that point at the user's own line."""

import warnings
from inspect import currentframe
from traceback import walk_stack


def warn(text: str, category: type[Warning] = UserWarning) -> None:
    modules = [frame.f_globals.get("__name__") or "" for frame, _ in walk_stack(currentframe())]
    depth = next((i for i, name in enumerate(modules) if not name.startswith("nbkf.")), 0)
    warnings.warn(text, category, stacklevel=depth + 1)

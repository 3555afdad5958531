"""Keeping objects of which machine code knows only the address.

A module's global would not do. Python drops it when the module is reloaded, and at exit before the
last destructors run, and a filter may still take a step after either.
"""

import ctypes
from typing import Any, TypeVar

Kept = TypeVar("Kept")

# The class of workspaces holds this list too, so it lasts as long as any filter.
KEPT: list[Any] = globals().get("KEPT", [])


def keep_alive(thing: Kept) -> Kept:
    KEPT.append(thing)
    return thing


def keep_forever(memory: Kept) -> Kept:
    """Give plain memory a reference that is never dropped.

    It must lead to no function or class of ours. Those lead on to users' globals, whose files
    Python would then not flush at exit.
    """
    ctypes.pythonapi.Py_IncRef(ctypes.py_object(memory))
    return memory

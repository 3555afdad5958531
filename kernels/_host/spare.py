"""The spare workspace in which a result is formed, since a thread may be using the filter's own."""

import sysconfig
import threading
from functools import cache
from typing import Any

from .._run.workspace import Workspace

FREE_THREADED = bool(sysconfig.get_config_var("Py_GIL_DISABLED"))


class Spare:
    """A spare workspace. A compiled read holds the GIL throughout, so all threads can share one."""

    def __init__(self, kind: type[Workspace], spec: Any) -> None:
        self.workspace = kind(spec)
        self.argument = self.workspace._argument


class _SpareOfEachThread(Spare, threading.local):
    """A spare that each thread makes anew when it first reads."""


@cache
def spare_for(kind: Any, spec: Any, compiled: bool) -> Spare:
    """The spare that serves all workspaces of a kind and specification."""
    shareable = compiled and not FREE_THREADED
    return (Spare if shareable else _SpareOfEachThread)(kind, spec)

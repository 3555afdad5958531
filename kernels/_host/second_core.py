"""Compiling on a second core, in a process that leaves its work in the disk cache."""

import os
import pickle
import subprocess
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from threading import Timer

from .._run.spec import Spec
from .._run.workspace import Workspace
from .machine import core_count
from .on_demand import OnDemand

_COLD = 0.8  # the seconds beyond which a filter does not come from the cache


class SecondCore(ExitStack):
    """The second process. If it fails, only time is lost: code is compiled where it is needed."""

    def __init__(self, entries: list[str]) -> None:
        """It compiles the entry points of these names."""
        super().__init__()
        self._entries = entries
        self._process: subprocess.Popen[bytes] | None = None

    def _start(self) -> None:
        if core_count() < 2 or getattr(sys, "frozen", False):
            return
        # Without -P, or with "" in the path, it would import any random.py beside the user's data.
        command = [sys.executable, "-P", "-c", f"from {__name__} import serve; serve()"]
        path, pipe = {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))}, subprocess.PIPE
        with suppress(OSError):
            process = subprocess.Popen(
                command, 0, None, pipe, pipe, subprocess.DEVNULL, env=os.environ | path
            )
            self._process = self.enter_context(process)
            self.callback(process.kill)

    def _ask(self, specs: list[Spec]) -> None:
        if not self._process:
            self._start()
        if self._process and self._process.stdin:
            with suppress(OSError):
                pickle.dump((specs, self._entries), self._process.stdin)

    @contextmanager
    def compiling(self, specs: list[Spec]) -> Iterator[None]:
        """Compile some filters during the block, and be idle after it.

        The process starts only once a block takes so long that the cache must be cold.
        """
        timer = Timer(_COLD, self._ask, [specs])
        if specs and self._process:
            self._ask(specs)
        elif specs:
            timer.start()
        try:
            yield
        finally:
            timer.cancel()
            if timer.ident is not None:
                timer.join()
        if specs and self._process and self._process.stdout:
            self._process.stdout.readline()


def serve() -> None:
    while True:
        specs, entries = pickle.load(sys.stdin.buffer)
        for spec in specs:
            OnDemand(Workspace(spec)).prepare(entries)
        print(flush=True)

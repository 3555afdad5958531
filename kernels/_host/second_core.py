"""Compiling on a second core, in a process that leaves its work in the disk cache."""

import os
import pickle
import subprocess
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress

from .._run.workspace import Spec, Workspace
from .filter import Handle
from .machine import core_count


class SecondCore(ExitStack):
    """If the process fails, nothing is lost but time: the code is compiled where it is needed."""

    _process: subprocess.Popen[bytes] | None = None

    @property
    def started(self) -> bool:
        return self._process is not None

    def start(self) -> None:
        if self._process or core_count() < 2 or getattr(sys, "frozen", False):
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

    @contextmanager
    def compiling(self, spec: Spec | None) -> Iterator[None]:
        """Once started, it compiles a filter during the block, and is idle after it."""
        process = self._process if spec else None
        if process and process.stdin:
            with suppress(OSError):
                pickle.dump(spec, process.stdin)
        yield
        if process and process.stdout:
            process.stdout.readline()


def serve() -> None:
    while True:
        Handle(Workspace(pickle.load(sys.stdin.buffer)))
        print(flush=True)

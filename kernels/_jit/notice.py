"""Telling a user at a terminal why the program stands still."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from threading import Lock, Timer

LONG = 2.0  # seconds
_UNSAID = Lock()


def _say() -> None:
    if _UNSAID.acquire(blocking=False):
        with suppress(OSError, ValueError):
            print("nbkf is compiling for this method and size; later runs load it", file=sys.stderr)


@contextmanager
def announcing_a_long_wait() -> Iterator[None]:
    """Say so, once in a process, if what is done meanwhile takes long."""
    timer = Timer(LONG, _say)
    with suppress(AttributeError, ValueError, RuntimeError):  # no stream, or no thread to be had
        if sys.stderr.isatty() and not _UNSAID.locked():
            timer.start()
    try:
        yield
    finally:
        timer.cancel()

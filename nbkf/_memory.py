"""Refusing a result that cannot fit, before the system kills the process over it."""

import os
from pathlib import Path


class _TooLargeError(ValueError, MemoryError):
    """As much a bad argument as a lack of memory."""


def memory_size() -> int | None:
    """The bytes of memory that this process may use, where the system tells."""
    try:
        size = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    except (AttributeError, ValueError, OSError):
        return None  # Windows, which refuses an oversized allocation by itself
    try:
        return min(size, int(Path("/sys/fs/cgroup/memory.max").read_text()))
    except (OSError, ValueError):
        return size


def refuse_oversize(size: int, advice: str) -> None:
    if size > 2**27 and size > (limit := memory_size() or size):
        raise _TooLargeError(
            f"the result would take {size / 1e9:,.1f} GB, but there are {limit / 1e9:,.1f} GB "
            f"of memory; {advice}"
        )

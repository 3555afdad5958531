"""The memory and cores that this process may use, within the limits of its control groups."""

import ctypes
import os
import sys
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from math import ceil
from pathlib import Path

_PROCESS = Path("/proc/self")


class _TooLargeError(ValueError, MemoryError):
    """As much a bad argument as a lack of memory."""


def _groups(controller: str) -> Iterator[Path]:
    """The folders of this process's control groups and of their parents, in cgroup v1 and v2."""
    try:
        memberships, mounts = (
            (_PROCESS / name).read_text().splitlines() for name in ("cgroup", "mountinfo")
        )
    except OSError:
        return
    for controllers, group in (line.split(":", 2)[1:] for line in memberships):
        if controllers and controller not in controllers.split(","):
            continue
        for fields in map(str.split, mounts):
            root, folder, kind, options = fields[3], fields[4], fields[-3], fields[-1].split(",")
            if (kind == "cgroup" and controller in options) if controllers else kind == "cgroup2":
                # A container may see its own group as the top of the mount.
                path = Path(group).relative_to(root) if Path(group).is_relative_to(root) else Path()
                yield from (Path(folder, level) for level in (path, *path.parents))


def _numbers(folder: Path, *names: str) -> list[int]:
    """The numbers in some files. There are none if they are absent, or say that nothing limits."""
    with suppress(OSError, ValueError):
        numbers = [int(word) for name in names for word in (folder / name).read_text().split()]
        return numbers if min(numbers) > 0 else []
    return []


def memory_size() -> int | None:
    """The bytes of memory that this process may use, where the system tells."""
    if sys.platform == "win32":
        kilobytes = ctypes.c_ulonglong()
        ctypes.windll.kernel32.GetPhysicallyInstalledSystemMemory(ctypes.byref(kilobytes))
        return 1024 * kilobytes.value or None
    try:
        size = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    except (AttributeError, ValueError, OSError):
        return None
    for folder in _groups("memory"):
        size = min([size, *_numbers(folder, "memory.max")])
        size = min([size, *_numbers(folder, "memory.limit_in_bytes")])
    return size


@cache
def _quotas() -> list[int]:
    found = (
        _numbers(folder, "cpu.max") or _numbers(folder, "cpu.cfs_quota_us", "cpu.cfs_period_us")
        for folder in _groups("cpu")
    )
    return [ceil(quota / period) for quota, period in filter(None, found)]


def core_count() -> int:
    """The number of threads that this process can keep busy."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min([cores or 1, *_quotas()])


def refuse_oversize(size: int, advice: str, what: str = "the result") -> None:
    """Refuse a result that cannot fit, before the system kills the process over it."""
    limit = memory_size() if size > 2**27 else None
    if limit and size > limit:
        raise _TooLargeError(
            f"{what} would take {size / 1e9:,.1f} GB, but there are {limit / 1e9:,.1f} GB "
            f"of memory; {advice}"
        )

"""Running each member by itself, over threads, with those that break down set aside."""

from functools import partial

import numpy as np

from .._arrays import Array
from ..kernels import _entries
from ..kernels._bank import FINE, UNSMOOTHED
from .job import Job
from .members import Members
from .threads import in_threads

# In multiply-adds: what is worth a thread, and what may keep Ctrl-C waiting.
_THREAD_WORK = 2**22
_CALL_WORK = 2**27


def _call(members: Members, job: Job, threads: int, undo: bool) -> Array:
    """Return the row at which each workspace broke down, FINE or UNSMOOTHED."""
    sizes, groups = members.spec.sizes, members.groups
    work = max(1, job.rows) * (200 + 4 * max(sizes.n, sizes.m) ** 3)
    threads = max(1, min(threads, groups, groups * work // _THREAD_WORK))
    share = -(-groups // (1 if threads == 1 else 8 * threads))
    failed, halt = np.empty(groups, np.int64), np.zeros((1, 1), np.int64)
    loop = _entries.bank_loop(members.spec, job.smooth)
    arrays = (job.z, job.u, job.dt, job.x, job.P, job.innovation, job.nis)
    settings = (job.rows, job.verb, job.gate, undo, job.smooth)

    def part(start: int) -> None:
        loop(members.argument, failed, halt, start, min(start + share, groups), *arrays, *settings)

    # The main thread stays out of long work, so that it sees Ctrl-C.
    long = groups * work > _CALL_WORK
    in_threads(part, range(0, groups, share), threads, partial(halt.fill, 1) if long else None)
    return failed


def run_separately(members: Members, job: Job, threads: int) -> dict[int, int]:
    """Return the row at which each member that broke down did so, or UNSMOOTHED."""
    lanes, rows = members.lanes, {}
    failed = _call(members, job, threads, undo=lanes > 1)
    for group in np.flatnonzero(failed != FINE).tolist():
        for member in range(group * lanes, min((group + 1) * lanes, members.size)):
            row = int(failed[group])
            if lanes > 1 and row != UNSMOOTHED:
                alone = members.part(np.array([member]))
                row = int(_call(alone, job.of(member), 1, undo=False)[0])
                members.take(member, alone, 0)
            if row != FINE:
                rows[member] = row
    return rows

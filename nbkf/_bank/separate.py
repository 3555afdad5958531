"""Running each member by itself, over threads, with those that break down set aside."""

import numpy as np

from .._arrays import Array
from ..kernels import _entries
from ..kernels._bank import FINE
from .job import Job
from .members import Members
from .threads import in_threads

# In multiply-adds: what is worth a thread, and what one call may take between checks for Ctrl-C.
_THREAD_WORK = 2**22
_CALL_WORK = 2**27


def _call(members: Members, job: Job, failed: Array, start: int, stop: int, undo: bool) -> None:
    loop = _entries.bank_loop(members.spec, job.smooth)
    arrays = (job.z, job.u, job.dt, job.x, job.P, job.innovation, job.nis)
    loop(
        members.argument,
        failed,
        start,
        stop,
        *arrays,
        job.rows,
        job.verb,
        job.gate,
        undo,
        job.smooth,
    )


def run_separately(members: Members, job: Job, threads: int) -> dict[int, int]:
    """Return the row at which each member that broke down did so."""
    sizes, groups, lanes = members.spec.sizes, members.groups, members.lanes
    work = max(1, job.rows) * (200 + 4 * max(sizes.n, sizes.m) ** 3)
    threads = max(1, min(threads, groups, groups * work // _THREAD_WORK))
    share = max(1, min(_CALL_WORK // work, -(-groups // (1 if threads == 1 else 8 * threads))))
    failed = np.empty(groups, np.int64)
    _entries.bank_loop(members.spec, job.smooth)

    def part(start: int) -> None:
        _call(members, job, failed, start, min(start + share, groups), undo=lanes > 1)

    in_threads(part, range(0, groups, share), threads)

    troubled = np.flatnonzero(failed != FINE).tolist()
    if lanes == 1:
        return {member: int(failed[member]) for member in troubled}
    rows = {}
    for group in troubled:
        for member in range(group * lanes, min((group + 1) * lanes, members.size)):
            alone = members.part(np.array([member]))
            _call(alone, job.of(member), failed, 0, 1, undo=False)
            members.take(member, alone, 0)
            if failed[0] != FINE:
                rows[member] = int(failed[0])
    return rows

"""The handle on members that each have a workspace, and so can be called one by one."""

from collections.abc import Callable
from functools import cache, cached_property, partial
from typing import Any, NamedTuple

import numpy as np
from numba import from_dtype, types

from .._jit import entry
from .._jit.accounts import OTHER
from .._jit.layout import Matrix
from .._jit.objects import OBJECT
from .._model.status import REFUSED, SOUND
from .._run import distances, members
from .._run.entries import COVARIANCE, MEAN
from .._run.spec import Spec
from .._run.workspace import handle_type
from .filter import Handle
from .members import Members
from .primitives import compile_stacking


class MemberCalls(NamedTuple):
    """The entry points of _run/members.py and _run/distances.py, with their first arguments."""

    advance: Callable[..., Any]  # (members, Call)
    distances: Callable[..., Any]  # (members, Call)
    restart: Callable[..., bool]  # (members, x, P)
    means: Callable[[], Matrix]


@cache
def _compile(spec: Spec, compiled: bool) -> list[Callable[..., Any]]:
    kind, rows = handle_type(spec).struct, from_dtype(np.dtype(spec.dtype))[:, ::1]
    room, status = types.int64[:, ::1], types.int8[::1]
    arguments: dict[Any, tuple[Any, ...]] = {
        members.advance_members: (status, rows, types.boolean[::1], OBJECT, OBJECT),
        distances.distances: (status, rows, OBJECT, OBJECT),
        members.restart_members: (status, rows, kind, *[OBJECT] * 3),
        members.read_members: (rows, types.int64, types.int64),
    }
    return [entry.entry_point(f, kind, room, *rest) for f, rest in arguments.items()]


class SeparateMembers(Members):
    spares = 1

    def compile_calls(self) -> None:
        _compile(self.spec, entry.JIT)
        compile_stacking()  # for a `Covariance` with the variances of each member

    @cached_property
    def _entries(self) -> list[Callable[..., Any]]:
        first, room = self._workspace._argument, np.zeros((1, self.size), np.int64)
        return [partial(f, first, room) for f in _compile(self.spec, entry.JIT)]

    def calls(self, status: Matrix, report: Matrix, like: Handle) -> MemberCalls:
        """The calls of a bank with these arrays. Members restart with the covariance of `like`."""
        advance, measure, restart, read = self._entries
        return MemberCalls(
            partial(advance, status, report, np.empty(0, bool)),
            partial(measure, status, report),
            partial(restart, status, report, like.address),
            partial(read, np.empty((self.size, self.spec.sizes.length), self.spec.dtype), MEAN, 0),
        )

    def read(self, request: int, threads: int = 1, sensor: int = 0) -> Matrix:
        sizes, measuring = self.spec.sizes, self.spec.sensors or [self.spec]
        side = sizes.n if request == COVARIANCE else measuring[sensor].sizes.m
        out = np.empty((self.size, sizes.length if request == MEAN else side**2), self.spec.dtype)
        rows: Matrix = self._entries[-1](out, request, sensor)
        return rows if request == MEAN else rows.reshape(-1, side, side)

    def forget_refusals(self) -> None:
        self._field("cause")[...] = SOUND

    def first_refusing(self) -> int:
        """The first member that has refused the arguments of a call since `forget_refusals`."""
        return int(np.flatnonzero(self._field("cause") == REFUSED)[0])

    def watch_ages(self, watched: bool) -> None:
        """Have the members refuse an update whose age deserves a warning, or stop that."""
        self._field("history.watched")[...] = watched
        self._field("history.rounded_age")[...] = np.nan

    def collect(self) -> Matrix:
        """Empty the flop accounts of the members and the spare, and return their sum."""
        parts = self._workspace, *self._workspace._sensors
        accounts, tally = [part._each("accounts") for part in parts], self._field("tally")
        total: Matrix = np.sum(accounts, axis=(0, 1, 2))
        total[OTHER] += tally.sum(axis=(0, 1, 2))
        for counts in (*accounts, tally):
            counts[...] = 0
        return total

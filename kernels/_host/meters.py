"""Reading the clock's ring and the flop accounts, which filters and tracks both have."""

from typing import NamedTuple

import numpy as np

from .._compiler import entry
from .._compiler.accounts import OTHER
from .._compiler.layout import Matrix, Struct
from .._run.timing import RING
from .._run.workspace import Workspace


class Times(NamedTuple):
    samples: Matrix  # oldest first
    steps: int
    longest: int
    missed: int


def can_count() -> bool:
    return bool(entry.JIT)


class Metered:
    workspace: Workspace

    @property
    def _ws(self) -> Struct:
        return self.workspace._fields

    def start_meters(self, deadline_ns: int) -> None:
        self._ws.timing.deadline = deadline_ns
        self._ws.tally[...] = self._ws.accounts[...] = 0

    def add_time(self, nanoseconds: int) -> None:
        """Count time that Python spent on the arguments of the next call."""
        self._ws.timing.extra = nanoseconds

    def times(self) -> Times | None:
        if not self._ws.timed:
            return None
        timing = self._ws.timing
        count, ring = int(timing.count), timing.ring[0]
        samples = ring[:count] if count <= RING else np.roll(ring, -(count % RING))
        return Times(samples, count, int(timing.longest), int(timing.missed))

    def accounts(self) -> Matrix | None:
        """Rows for predict, update, likelihood, smooth and other, and a column for each kind."""
        if not self._ws.counted:
            return None
        accounts: Matrix = self._ws.accounts.copy()
        accounts[OTHER] += self._ws.tally[0]
        return accounts

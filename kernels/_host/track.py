"""The handle on a track, and its ring of records. That is made of pages, so growing copies none."""

from typing import Any

import numpy as np
from numba import types

from .._jit.entry import entry_point
from .._jit.layout import Matrix
from .._jit.objects import OBJECT
from .._model.status import OK
from .._run.track import steps
from .._run.track.storage import TrackSpec
from .._run.workspace import Workspace
from .meters import Metered

_PAGE_BYTES = 1 << 18


class PagedWorkspace(Workspace):
    """A workspace that points to pages. A copy gets pages of its own, and points to those."""

    @property
    def _record_bytes(self) -> int:
        record: Matrix = self._fields.record
        return int(record.shape[1] * record.itemsize)

    def _provide_room(self, capacity: int, fixed: bool) -> None:
        """Have pages for `capacity` steps, and keep those that hold steps now."""
        ws = self._fields
        old: list[Matrix] = getattr(ws, "pages", [])
        if not old:
            most = max(1, _PAGE_BYTES // self._record_bytes)
            ws.page_bits = (min(most, capacity) if fixed else most).bit_length() - 1
        bits = int(ws.page_bits)
        # One spare page keeps the two ends of the ring apart.
        count = -(-capacity >> bits) + 1
        in_use = range(ws.earliest >> bits, (ws.latest >> bits) + 1) if old else range(0)
        kept = {number % count: old[number % len(old)] for number in in_use}
        fresh = np.empty((count - len(kept), 1 << bits, ws.record.shape[1]), ws.record.dtype)
        if fixed:
            fresh.fill(0)  # so that no step meets a page fault
        spare = iter(fresh)
        self._point_to([kept[i] if i in kept else next(spare) for i in range(count)])
        ws.capacity = capacity

    def _point_to(self, pages: list[Matrix]) -> None:
        ws, addresses = self._fields, np.array([page.ctypes.data for page in pages], np.uintp)
        ws.table, ws.page_count = addresses.ctypes.data, len(pages)
        ws.pages, ws.addresses = pages, addresses

    def __reduce__(self) -> tuple[Any, ...]:
        return *super().__reduce__(), [page.tobytes() for page in self._fields.pages]

    def __setstate__(self, pages: list[bytes]) -> None:
        record = self._fields.record
        self._point_to(
            [np.frombuffer(p, record.dtype).reshape(-1, record.shape[1]).copy() for p in pages]
        )


class TrackHandle(Metered):
    workspace: PagedWorkspace

    def __init__(self, workspace: PagedWorkspace) -> None:
        self.workspace, self._address = workspace, workspace._argument
        self.spec: TrackSpec = workspace._spec
        kind, integer, flag = workspace._type, types.int64, types.boolean
        self._evolve = entry_point(steps.evolve_objects, kind, *[OBJECT] * 4, flag)
        self._observe = entry_point(steps.observe_objects, kind, *[OBJECT] * 3)
        self._read = entry_point(steps.read, kind, integer, flag)
        self._rollback = entry_point(steps.rollback, kind, integer)

    def __reduce__(self) -> tuple[Any, ...]:
        return TrackHandle, (self.workspace,)

    @staticmethod
    def empty(spec: TrackSpec) -> "TrackHandle":
        """A track that has yet to `start`."""
        return TrackHandle(PagedWorkspace(spec))

    @property
    def step_bytes(self) -> int:
        return self.workspace._record_bytes

    def start(self, n: int, capacity: int, fixed: bool) -> None:
        """Open step 0, with n states of which nothing is known."""
        ws, most = self._ws, self.spec.n
        self.workspace._provide_room(capacity, fixed)
        ws.size, ws.Wy[: most - n, n:-1] = n, np.eye(most - n)
        first = ws.pages[0][0]
        first[0], first[ws.at.evolved : ws.at.estimated] = (
            n,
            ws.Wy[np.triu_indices(most, m=most + 1)],
        )

    def grow(self) -> None:
        self.workspace._provide_room(2 * self.capacity, fixed=False)

    @property
    def capacity(self) -> int:
        return int(self._ws.capacity)

    @property
    def size(self) -> int:
        """The number of states in the latest step."""
        return int(self._ws.size)

    @property
    def span(self) -> tuple[int, int]:
        """The earliest and the latest step."""
        return int(self._ws.earliest), int(self._ws.latest)

    def evolve(self, F: Any, Q: Any, c: Any, E: Any = None, invertible: bool = False) -> int:
        """Open the next step. `invertible` vouches that E is square and regular."""
        return int(self._evolve(self._address, F, Q, c, E, invertible))

    def observe(self, z: Any, H: Any, R: Any) -> int:
        return int(self._observe(self._address, z, H, R))

    def observe_weighted(self, equations: Matrix) -> int:
        """Add any number of rows [H, z] of unit variance, or none of them."""
        before = self._ws.Wy.copy()
        for start in range(0, len(equations), self.spec.m):
            part = equations[start : start + self.spec.m]
            if status := self.observe(part[:, -1], part[:, :-1], None):
                self._ws.Wy[...] = before
                return status
        return OK

    def read(self, k: int, with_covariance: bool) -> tuple[Matrix, Matrix, Matrix]:
        """Views of step k's x, inverse factor and covariance, which last until the next call."""
        ws, size = self._ws, self._read(self._address, k, with_covariance)
        return ws.x[0, :size], ws.other[:size, :size], ws.evolution.C[:size, :size]

    def smooth(self) -> None:
        ws, kind = self._ws, self.workspace._type
        loop = entry_point(steps.smooth, kind, types.int64, nogil=True)
        ws.smoothed_next[...], ws.smoothed = ws.Wy, ws.latest
        # In parts, so that Python sees Ctrl-C.
        while left := int(ws.smoothed - ws.earliest):
            loop(self._address, min(left, max(1, 2**24 // ws.n**3), 2**15))

    def forget(self, k: int) -> None:
        self._ws.earliest = k + 1

    def rollback(self, k: int) -> None:
        self._rollback(self._address, k)

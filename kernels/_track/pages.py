"""A track's ring of records. It is made of pages, so growing it copies nothing."""

from typing import Any

import numpy as np

from .._layout import Matrix
from .._workspace import Workspace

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

"""A track's ring of records. It is made of pages, so growing it copies nothing."""

import numpy as np

from ._arrays import Array
from ._memory import refuse_oversize
from .kernels._layout import Struct

_PAGE_BYTES = 1 << 18


def provide_room(ws: Struct, capacity: int, fixed: bool) -> None:
    """Give a workspace pages for `capacity` steps, and keep those that hold its steps now."""
    width, dtype = ws.record.shape[1], ws.record.dtype
    record_bytes = width * dtype.itemsize
    old: list[Array] = getattr(ws, "pages", [])
    if not old:
        most = max(1, _PAGE_BYTES // record_bytes)
        ws.page_bits = (min(most, capacity) if fixed else most).bit_length() - 1
    bits = int(ws.page_bits)
    # One spare page keeps the two ends of the ring apart.
    count = -(-capacity >> bits) + 1
    if fixed:
        refuse_oversize((count << bits) * record_bytes, "give the track a smaller capacity")
    in_use = range(ws.earliest >> bits, (ws.latest >> bits) + 1) if old else range(0)
    kept = {number % count: old[number % len(old)] for number in in_use}
    fresh = np.empty((count - len(kept), 1 << bits, width), dtype)
    if fixed:
        fresh.fill(0)  # so that no step meets a page fault
    spare = iter(fresh)
    set_pages(ws, [kept[i] if i in kept else next(spare) for i in range(count)])
    ws.capacity = capacity


def set_pages(ws: Struct, pages: list[Array]) -> None:
    addresses = np.array([page.ctypes.data for page in pages], np.uintp)
    ws.table, ws.page_count = addresses.ctypes.data, len(pages)
    ws.pages, ws.addresses = pages, addresses

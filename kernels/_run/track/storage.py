"""A track's workspace, and the record that it keeps of each step.

Every state is padded to the largest size with entries that are known to be 0 ± 1 and touch no
others. So all blocks have constant shapes, and run as vector code.
"""

from typing import NamedTuple

import numpy as np

from ..._jit import accounts
from ..._jit.kernel import kernel
from ..._jit.layout import HOST, INTEGER, SCRATCH, STATE, Fields, Layout, Matrix, Struct, lasting
from ..._jit.pages import paged_row
from ...linalg import fill, information_scratch, real
from ..timing import timing_fields


class TrackSpec(NamedTuple):
    n: int  # the most states
    m: int  # the most rows of one observation
    dtype: str
    timed: bool
    counted: bool

    @property
    def name(self) -> str:
        return "track"

    def layout(self) -> Layout:
        return Layout(_declare(self), self.dtype, self.counted)


def _declare(spec: TrackSpec) -> Fields:
    n, m = spec.n, spec.m
    triangle = n * (n + 1) // 2
    # A record holds the state's size, its [W, y] as evolved and as last estimated, and the
    # sealed row [R, C, y] that ties it to the next state. These are their offsets.
    starts = np.cumsum([1, triangle + n, triangle + n, triangle, n * (n + 1)]).tolist()
    scratch = {
        "record": (0, starts[-1]),
        "smoothed": INTEGER,
        **dict.fromkeys(("smoothed_next", "other"), (n, n + 1)),
        "work": information_scratch(n, m),
        "evolution": {"F": (n, n), "Ec": (n, n + 1), **dict.fromkeys("CVU", (n, n))},
        "observation": {"z": (1, m), "Hz": (m, n + 1), **dict.fromkeys("CVU", (m, m))},
        "x": (1, n),
    }
    return {
        **lasting(HOST, accounts.HEADER),
        "owner": "Track",
        "n": n,
        "m": m,
        "timed": spec.timed,
        "counted": spec.counted,
        "at": dict(zip(("evolved", "estimated", "R", "Cy"), starts, strict=False)),
        **lasting(
            STATE, {"earliest": INTEGER, "latest": INTEGER, "size": INTEGER, "Wy": (n, n + 1)}
        ),
        **lasting(HOST, dict.fromkeys(("capacity", "table", "page_count", "page_bits"), INTEGER)),
        **lasting(SCRATCH, scratch),
        **lasting(HOST, {"timing": timing_fields(spec.timed), **accounts.ACCOUNTS}),
    }


@kernel
def record_of(ws: Struct, k: int) -> Matrix:
    return paged_row(ws, (k >> ws.page_bits) % ws.page_count, k & ((1 << ws.page_bits) - 1))


@kernel
def pack(record: Matrix, start: int, A: Matrix, triangular: bool) -> None:
    place = start
    for i in range(A.shape[0]):
        first = i if triangular else 0
        for j in range(first, A.shape[1]):
            record[0, place + j - first] = A[i, j]
        place += A.shape[1] - first


@kernel
def unpack(A: Matrix, record: Matrix, start: int, triangular: bool) -> None:
    fill(A, real(A, 0))
    place = start
    for i in range(A.shape[0]):
        first = i if triangular else 0
        for j in range(first, A.shape[1]):
            A[i, j] = record[0, place + j - first]
        place += A.shape[1] - first

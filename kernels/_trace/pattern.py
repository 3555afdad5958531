"""Which entries of a model and a prior are 0, 1 or −1. That alone keys specialised code."""

from collections.abc import Iterator
from functools import cache

import numpy as np

from .._jit.layout import TOTAL, Matrix
from .._run.spec import Spec
from .._run.workspace import fields_of, handle_type

FREE = 2  # the code of an entry that may have any value. The others are their values.
# A variance or gain of 1 is chance, and would only make one more pattern to compile.
_WITH_ONES = ("model.F", "model.H", "model.Bt", "model.Gt")


@cache
def _shapes(spec: Spec) -> dict[str, tuple[int, int]]:
    return {
        name: field.slot.shape
        for name, (_, field) in fields_of(spec).items()
        if name.startswith(("model.", "state.")) and field.slot.shape
        if not name.startswith("state.unknown")  # specialised code runs only once these are 0
    }


@cache
def _entries(spec: Spec) -> tuple[Matrix, Matrix, Matrix]:
    """Where each entry lies, whether a 1 counts there, and whether it is free in any case."""
    places, ones, free = [], [], []
    for name, shape in _shapes(spec).items():
        (base, field), (i, j) = fields_of(spec)[name], np.indices(shape).reshape(2, -1)
        start = (base + field.offset) // field.dtype.base.itemsize
        places.append(start + (i * field.stride + j) * spec.lanes)
        ones.append(np.full(i.shape, name in _WITH_ONES))
        of_state = ((i == j) | (shape[0] == 1)) & name.startswith("state.")
        wide = len(spec.sizes.wide) > 0 and field.slot.kind == TOTAL.kind
        free.append(of_state | (wide or name in ("model.low", "model.high")))
    return np.concatenate(places), np.concatenate(ones), np.concatenate(free)


def pattern_of(spec: Spec, memory: Matrix, size: int = 1) -> bytes:
    """What the first `size` members in a block of workspaces have in common."""
    return b"".join(_pattern_of(part, memory, size) for part in (spec, *spec.sensors))


def split(spec: Spec, pattern: bytes) -> Iterator[tuple[Spec, bytes]]:
    """The patterns of a filter itself and of each of its sensors."""
    for part in (spec, *spec.sensors):
        size = len(_entries(part)[0])
        yield part, pattern[:size]
        pattern = pattern[size:]


def _pattern_of(spec: Spec, memory: Matrix, size: int) -> bytes:
    (places, ones, free), numbers = _entries(spec), memory.view(spec.dtype)
    first = numbers[places]
    known = ((first == 0) | (ones & (np.abs(first) == 1))) & ~free
    spacing = handle_type(spec).struct.layout.spacing // numbers.itemsize
    for start in range(1, size, 1024):
        groups, lanes = np.divmod(np.arange(start, min(start + 1024, size)), spec.lanes)
        known &= (numbers[np.add.outer(groups * spacing + lanes, places)] == first).all(axis=0)
    return np.where(known, first, FREE).astype(np.int8).tobytes()


def matrices_of(spec: Spec, pattern: bytes) -> dict[str, Matrix]:
    """The codes of a pattern, by field."""
    codes, found = np.frombuffer(pattern, np.int8), {}
    for name, (rows, columns) in _shapes(spec).items():
        found[name], codes = codes[: rows * columns].reshape(rows, columns), codes[rows * columns :]
    return found

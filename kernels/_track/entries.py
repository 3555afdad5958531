"""The compiled functions that `Track` calls. An empty matrix stands for one that is absent."""

from typing import NamedTuple

import numpy as np
from numba import from_dtype, types

from .._compiler.arguments import ANY_VECTOR
from .._compiler.entry import entry_point
from .._entries import Entry
from .._workspace import Workspace
from . import steps


class Entries(NamedTuple):
    evolve: Entry
    observe: Entry
    read: Entry
    rollback: Entry


def entries(workspace: Workspace) -> Entries:
    kind, integer = workspace._type, types.int64
    matrix = types.Array(from_dtype(np.dtype(workspace._spec.dtype)), 2, "C", readonly=True)
    return Entries(
        entry_point(steps.evolve, kind, matrix, matrix, ANY_VECTOR, matrix, integer, types.boolean),
        entry_point(steps.observe, kind, ANY_VECTOR, matrix, matrix),
        entry_point(steps.read, kind, integer, types.boolean),
        entry_point(steps.rollback, kind, integer),
    )


def smoother(workspace: Workspace) -> Entry:
    return entry_point(steps.smooth, workspace._type, types.int64, nogil=True)

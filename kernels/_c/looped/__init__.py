"""A lean prediction or update with loops: the model's graph, around the kernels of sequential/."""

import numpy as np

from ..._model.specialised import PREDICTS
from ..packed import Packed
from ..program import Program
from ..straight import PlannedBody
from ..traces import LeanTracer
from .prediction import LoopedPrediction, triangular_order
from .update import LoopedUpdate, absorbed
from .writer import constants_of

__all__ = ["absorbed", "is_sparse", "looped", "triangular_order"]

_MOST_WRITTEN_OUT = 160  # multiplications in a product with F


def is_sparse(tracer: LeanTracer, entry: int) -> bool:
    """Whether the products are short enough to write out. If not, the general loops are better."""
    ws = tracer.linearised(entry).symbolic.ws
    if entry == PREDICTS:
        return bool(np.count_nonzero(constants_of(ws.F)) <= _MOST_WRITTEN_OUT)
    return bool((constants_of(ws.H) != 0).any(axis=0).sum() * ws.n <= 2 * _MOST_WRITTEN_OUT)


def looped(program: Program, packed: Packed, tracer: LeanTracer, entry: int) -> PlannedBody:
    """A prediction reads `f->estimate`, and an update `prior`."""
    return (LoopedPrediction if entry == PREDICTS else LoopedUpdate)(program, packed, tracer).body()

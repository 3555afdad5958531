"""Steps for your own `@numba.njit` code.

Each takes `Filter.workspace`, resolves to that filter's method at compile time, allocates
nothing, and returns a status. Called from Python, they run uncompiled.
"""

from ._status import BAD_INPUT, BREAKDOWN, GATED, OK
from ._verbs import get_P, get_x, predict, set_F, set_H, set_P, set_Q, set_R, set_x, step, update

__all__ = [
    "BAD_INPUT", "BREAKDOWN", "GATED", "OK",
    "get_P", "get_x", "predict", "set_F", "set_H", "set_P", "set_Q", "set_R", "set_x", "step",
    "update",
]  # fmt: skip

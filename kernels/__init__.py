"""Steps for your own `@numba.njit` code.

Each takes the `workspace` of a `Filter`, an `IMM` or a `Track`, resolves to its method at compile
time, allocates nothing, and returns a status. Called from Python, they run uncompiled.
"""

# The algorithms are in filters/, smoothers/ and forms/, and their primitives in linalg/. Those
# folders are there to be read. Only the names in `__all__` are public, here and in linalg.

import sys

if sys.maxsize < 2**32:
    raise ImportError("nbkf needs a 64-bit Python; on a Raspberry Pi, install the 64-bit system")

from . import linalg
from ._jit.kernel import kernel
from ._model.status import BAD_INPUT, BREAKDOWN, FULL, GATED, OK
from ._run.track.verbs import covariance, estimate, evolve, forget, observe, rollback, smooth
from ._run.verbs.getters import (
    get_accepted,
    get_eigen,
    get_innovation,
    get_innovation_cov,
    get_lagged,
    get_loglik,
    get_nis,
    get_P,
    get_probabilities,
    get_x,
)
from ._run.verbs.setters import set_F, set_H, set_P, set_parameters, set_Q, set_R, set_x
from ._run.verbs.steps import predict, step, update

__all__ = [
    "BAD_INPUT",
    "BREAKDOWN",
    "FULL",
    "GATED",
    "OK",
    "covariance",
    "estimate",
    "evolve",
    "forget",
    "get_P",
    "get_accepted",
    "get_eigen",
    "get_innovation",
    "get_innovation_cov",
    "get_lagged",
    "get_loglik",
    "get_nis",
    "get_probabilities",
    "get_x",
    "kernel",
    "linalg",
    "observe",
    "predict",
    "rollback",
    "set_F",
    "set_H",
    "set_P",
    "set_Q",
    "set_R",
    "set_parameters",
    "set_x",
    "smooth",
    "step",
    "update",
]

"""What stands in for the screen of exact sensors where R is known to be regular.

The screen needs more room than a whole update. With a regular R nothing is passed over, so it is
enough to report afterwards if an innovation's variance was lost in the roundoff of its terms.
"""

import numpy as np

from .._jit.kernel import kernel
from .._jit.layout import Struct
from .._model.status import SINGULAR_INNOVATION, SOUND
from ..linalg import weighted_column_squares


def is_regular(ws: Struct) -> bool:
    """Whether the model's R is."""
    pivots = np.zeros_like(ws.z)
    ws.method.form.noise_pivots(ws, pivots, ws.model.R)
    return bool((pivots > 0).all())


def may_cancel(ws: Struct) -> bool:
    """Whether a measurement may sum several states. Sigma points have a test of their own."""
    several = ws.nonlinear or np.count_nonzero(ws.model.H, axis=1).max() > 1
    return bool(ws.screened and several and not ws.method.samples)


@kernel
def note_terms(ws: Struct, prior: Struct) -> None:
    ws.method.form.variances(ws, ws.variances, prior)
    weighted_column_squares(ws.report.z, ws.Ht, ws.variances)


@kernel
def above_roundoff(ws: Struct) -> int:
    for j in range(ws.m):
        if not ws.pivots[0, j] > ws.method.form.resolution(ws.z) * ws.report.z[0, j]:
            return SINGULAR_INNOVATION
    return SOUND


@kernel
def checked_update(ws: Struct, posterior: Struct, prior: Struct) -> int:
    note_terms(ws, prior)
    cause: int = ws.method.update(ws, posterior, prior) or above_roundoff(ws)
    return cause

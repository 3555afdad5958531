"""The filter with the gain that a constant model settles on. A step moves only the mean.

The gain and the covariances are solved for beforehand, and lie beside the model. They hold while
predictions and updates alternate. After a refused measurement or any other break in that order,
the conventional filter takes over until P has settled again.
"""

from dataclasses import replace

from .._jit.accounts import LIKELIHOOD, UPDATE, charge
from .._jit.kernel import kernel, rarely
from .._jit.layout import INTEGER, STATE, Fields, Matrix, Struct, lasting
from .._model.contract import Algorithm
from .._model.exact import zero_lost_variances
from .._model.mean import innovate, propagate
from .._model.sizes import Sizes
from .._model.status import OVERFLOW, SOUND
from ..forms import covariance
from ..linalg import (
    add_product,
    all_finite,
    copy,
    diagonal,
    dot,
    epsilon,
    first_rows,
    multiply,
    real,
    rows_from,
    transient,
)
from ..smoothers.rts import RTS
from . import kf

# The phase of a state. From UNSETTLED on, it counts the slot of `ws.work.ring` that holds its P.
# A settled step thus copies no covariance, and one that fails overwrites none that is in use.
START, PREDICTED, UPDATED, UNSETTLED = range(4)
SLOTS = 3


def solution(sizes: Sizes) -> Fields:
    """W Wᵀ is the inverse of the innovation covariance S."""
    n, m = sizes.n, sizes.m
    covariances = {"before": (n, n), "after": (n, n), "S": (m, m)}
    return {"Kt": (m, n), "W": (m, m), "pivots": (1, m), **covariances}


def state(sizes: Sizes) -> Fields:
    return {"x": (1, sizes.n), "phase": INTEGER}


def scratch(sizes: Sizes) -> Fields:
    return {
        **kf.scratch(sizes),
        **lasting(STATE, {"ring": (SLOTS * sizes.n, sizes.n)}),
        "whole": covariance.state(sizes),
        "unsettled": INTEGER,
    }


@kernel
def _slot(ws: Struct, phase: int) -> Matrix:
    return first_rows(rows_from(ws.work.ring, (phase - UNSETTLED) * ws.n), ws.n)


@kernel
def load(ws: Struct, state: Struct, x: Matrix, P: Matrix) -> None:
    copy(state.x, x)


@kernel
def store(ws: Struct, x: Matrix, P: Matrix, state: Struct) -> None:
    copy(x, state.x)
    if state.phase >= UNSETTLED:
        copy(P, _slot(ws, state.phase))
    elif state.phase == PREDICTED:
        copy(P, ws.model.before)
    else:
        copy(P, ws.model.after)


@kernel
def check(ws: Struct, state: Struct) -> int:
    if state.phase >= UNSETTLED and not all_finite(_slot(ws, state.phase)):
        return OVERFLOW
    return SOUND if all_finite(state.x) else OVERFLOW


@kernel
def _has_settled(ws: Struct, P: Matrix) -> bool:
    before = ws.model.before
    for i in range(ws.n):
        for j in range(ws.n):
            gap = P[i, j] - before[i, j]
            if not gap * gap <= epsilon(P) * before[i, i] * before[j, j]:
                return False
    return True


@rarely
def _keep(ws: Struct, phase: int) -> int:
    """Move the P just computed into the slot after that of `phase`, and return its own phase."""
    following = phase + 1 if UNSETTLED <= phase < UNSETTLED + SLOTS - 1 else UNSETTLED
    zero_lost_variances(ws.work.whole.P, ws.variances, real(ws.z, 1))
    copy(_slot(ws, following), ws.work.whole.P)
    return following


@rarely
def _predict_unsettled(ws: Struct, phase: int) -> int:
    P = ws.work.whole.P
    kf.predict_covariance(ws, P, P)
    diagonal(ws.variances, ws.model.before)
    return PREDICTED if _has_settled(ws, P) else _keep(ws, phase)


@rarely
def _update_unsettled(ws: Struct) -> int:
    whole = ws.work.whole
    diagonal(ws.variances, whole.P)
    return kf.update(ws, whole, whole)


@kernel
def predict(ws: Struct, target: Struct, source: Struct) -> int:
    """x = F x + B u, as in the conventional filter (Kalman, 1960)."""
    propagate(ws, target.x, source.x)
    target.phase = PREDICTED
    if source.phase == PREDICTED or source.phase >= UNSETTLED:
        store(ws, ws.work.whole.x, ws.work.whole.P, source)
        target.phase = _predict_unsettled(ws, source.phase)
    return SOUND


@kernel
def correct(ws: Struct, corrected: Matrix, x: Matrix) -> None:
    """Apply the settled gain, and weigh the innovation."""
    innovate(ws, x)
    add_product(corrected, x, ws.innovation, ws.model.Kt)
    charge(ws, UPDATE)
    w = transient(ws.work.w)
    multiply(w, ws.innovation, ws.model.W)
    ws.nis = dot(w, w)


@kernel
def update(ws: Struct, target: Struct, source: Struct) -> int:
    """x = x + K (z − H x), with the K of the algebraic Riccati equation (Hewer, 1971)."""
    ws.work.unsettled = source.phase >= UPDATED
    if source.phase >= UPDATED:
        store(ws, ws.work.whole.x, ws.work.whole.P, source)
        cause = _update_unsettled(ws)
        copy(target.x, ws.work.whole.x)
        target.phase = _keep(ws, source.phase)
        return cause
    target.phase = UPDATED
    correct(ws, target.x, source.x)
    copy(ws.pivots, ws.model.pivots)
    charge(ws, LIKELIHOOD)
    return SOUND


@kernel
def explain(ws: Struct, Kt: Matrix, S: Matrix) -> None:
    if ws.work.unsettled:
        kf.explain(ws, Kt, S)
    else:
        copy(Kt, ws.model.Kt)
        copy(S, ws.model.S)


METHOD = Algorithm(
    name="steady-state",
    description="The gain that a constant model settles on.",
    form=replace(covariance.COVARIANCE, state=state, load=load, store=store, check=check),
    smoother=RTS,
    scratch=scratch,
    predict=predict,
    update=update,
    explain=explain,
    is_kalman=True,
    solution=solution,
    steady_state=True,
    traced_budget=1.5,
)

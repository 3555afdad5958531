"""The filter with the gain that a constant model settles on. A step moves only the mean.

The gain and the covariances are solved for beforehand, and lie beside the model.
"""

from dataclasses import replace

from .._compiler.kernel import kernel
from .._flops import LIKELIHOOD, UPDATE, charge
from .._forms.covariance import COVARIANCE
from .._layout import INTEGER, Fields, Matrix, Struct
from .._linalg import add_product, all_finite, copy, dot, multiply, transient
from .._mean import innovate, propagate
from .._method import Method, Sizes
from .._smoothers.rts import RTS
from .._status import OVERFLOW, SOUND


def solution(sizes: Sizes) -> Fields:
    """W Wᵀ is the inverse of the innovation covariance S."""
    n, m = sizes.n, sizes.m
    covariances = {"before": (n, n), "after": (n, n), "S": (m, m)}
    return {"Kt": (m, n), "W": (m, m), "pivots": (1, m), **covariances}


def state(sizes: Sizes) -> Fields:
    return {"x": (1, sizes.n), "predicted": INTEGER}


def scratch(sizes: Sizes) -> Fields:
    return {"w": (1, sizes.m)}


@kernel
def load(ws: Struct, state: Struct, x: Matrix, P: Matrix) -> None:
    copy(state.x, x)


@kernel
def store(ws: Struct, x: Matrix, P: Matrix, state: Struct) -> None:
    copy(x, state.x)
    if state.predicted:
        copy(P, ws.model.before)
    else:
        copy(P, ws.model.after)


@kernel
def check(ws: Struct, state: Struct) -> int:
    return SOUND if all_finite(state.x) else OVERFLOW


@kernel
def predict(ws: Struct, target: Struct, source: Struct) -> int:
    propagate(ws, target.x, source.x)
    target.predicted = 1
    return SOUND


@kernel
def update(ws: Struct, target: Struct, source: Struct) -> int:
    innovate(ws, source.x)
    add_product(target.x, source.x, ws.innovation, ws.model.Kt)
    target.predicted = 0
    charge(ws, UPDATE)
    w = transient(ws.work.w)
    multiply(w, ws.innovation, ws.model.W)
    ws.nis = dot(w, w)
    copy(ws.pivots, ws.model.pivots)
    charge(ws, LIKELIHOOD)
    return SOUND


@kernel
def explain(ws: Struct, Kt: Matrix, S: Matrix) -> None:
    copy(Kt, ws.model.Kt)
    copy(S, ws.model.S)


METHOD = Method(
    description="The gain that a constant model settles on.",
    form=replace(COVARIANCE, state=state, load=load, store=store, check=check),
    smoother=RTS,
    scratch=scratch,
    predict=predict,
    update=update,
    explain=explain,
    sturdier=None,
    solution=solution,
    fixed=True,
)

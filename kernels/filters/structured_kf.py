"""The Structured AKF: the conventional filter, without products by the rows [0, I] of F."""

from .._jit.kernel import kernel
from .._jit.layout import Struct
from .._model.contract import Algorithm
from .._model.status import SOUND
from ..linalg import (
    add,
    add_symmetric_product,
    columns_from,
    corner,
    first_columns,
    first_rows,
    mirror,
    multiply,
    rows_from,
)
from . import kf
from .biases import propagate_free


@kernel
def predict(ws: Struct, target: Struct, source: Struct) -> int:
    """With F = [Φ; 0, I], P becomes [Φ P Φᵀ, Φ P_b; ·, P_bb] + Q for its bias columns P_b.

    Kanev and Verhaegen compare with it as the Structured AKF.
    """
    k, P = ws.free, target.P
    PhiP = first_rows(ws.work.PFt, k)
    multiply(PhiP, first_rows(ws.F, k), source.P)
    add_symmetric_product(corner(P, k), corner(ws.Q, k), PhiP, first_columns(ws.Ft, k))
    P_b, Q_b = columns_from(P, k), columns_from(ws.Q, k)
    add(first_rows(P_b, k), first_rows(Q_b, k), columns_from(PhiP, k))
    add(rows_from(P_b, k), rows_from(Q_b, k), rows_from(columns_from(source.P, k), k))
    mirror(P)
    propagate_free(ws, target.x, source.x)
    return SOUND


METHOD = Algorithm(
    name="structured-kf",
    description="Structured AKF: kf without the products with the bias rows of F. Needs biases.",
    form=kf.METHOD.form,
    smoother=kf.METHOD.smoother,
    scratch=kf.scratch,
    predict=predict,
    update=kf.update,
    weigh=kf.update_mean,
    explain=kf.explain,
    needs_biases=True,
    is_kalman=True,
    in_lanes=True,
    sturdier=("structured-sqrt", "sqrt"),
)

"""The covariance filter with Joseph's update.

It adds two covariances where the conventional update subtracts, and an error in the gain
reaches P only in second order. It still forms H P Hᵀ + R, and fails where that rounds badly.
"""

from .._jit.kernel import kernel
from .._jit.layout import Fields, Struct
from .._model.contract import Algorithm
from .._model.sizes import Sizes
from ..linalg import (
    add_symmetric_product,
    fill_identity,
    multiply,
    multiply_symmetric,
    subtract_product,
)
from . import kf


def scratch(sizes: Sizes) -> Fields:
    n, m = sizes.n, sizes.m
    return {**kf.scratch(sizes), "Kt": (m, n), "RKt": (m, n), "At": (n, n), "PAt": (n, n)}


@kernel
def update(ws: Struct, target: Struct, source: Struct) -> int:
    """P = A P Aᵀ + K R Kᵀ, with A = I − K H (Bucy and Joseph, 1968)."""
    cause = kf.update_mean(ws, target, source)
    work = ws.work
    kf.solve_gain(work, work.Kt)
    fill_identity(work.At)
    subtract_product(work.At, work.At, ws.Ht, work.Kt)
    multiply(work.PAt, source.P, work.At)
    multiply(work.RKt, ws.R, work.Kt)
    multiply_symmetric(target.P, work.Kt.T, work.RKt)
    add_symmetric_product(target.P, target.P, work.At.T, work.PAt)
    return cause


METHOD = Algorithm(
    name="joseph",
    description="Covariance filter with the Joseph update. Tolerates a large prior better than kf.",
    form=kf.METHOD.form,
    smoother=kf.METHOD.smoother,
    scratch=scratch,
    predict=kf.predict,
    update=update,
    update_block=update,
    weigh=kf.update_mean,
    explain=kf.explain,
    is_kalman=True,
    in_lanes=True,
    traced_budget=8,
    largest_dense_streak=3,
    skips_zeros=True,
)

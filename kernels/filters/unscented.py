"""The unscented filter of Julier and Uhlmann, "A new extension of the Kalman filter to nonlinear
systems", and Särkkä's "Unscented Rauch-Tung-Striebel smoother", in square-root form.

The sigma points are x, and x ± √(n + κ) s for each row s of the Cholesky factor. Half the
difference of a pair's images is the odd part of the function, and takes the place of a row of S Fᵀ
or S Hᵀ. Their mean is its even part, and adds to the noise. With κ ≥ 0 no weight is negative, so
reflections alone make the new factor, as in `sqrt`.
"""

import math
from dataclasses import replace

from .._jit.accounts import LIKELIHOOD, UPDATE, charge
from .._jit.kernel import kernel
from .._jit.layout import Fields, Matrix, Struct
from .._jit.native import evaluate
from .._model.contract import Algorithm, Smoother
from .._model.mean import innovate, propagate, square_mean
from .._model.sizes import Sizes
from .._model.status import BAD_F, BAD_H, SINGULAR_INNOVATION, SOUND, WIDE_ANGLE
from .._model.table import MOVE_PAIR, SENSE_PAIR, WRAP
from ..forms import factor
from ..linalg import (
    add,
    add_product,
    all_finite,
    copy,
    epsilon,
    fill,
    first_rows,
    multiply,
    pick,
    plus,
    real,
    row_of,
    rows_from,
    scale,
    subtract,
    triangularise,
    weighted_column_squares,
)
from ..smoothers import square_root
from . import sqrt

SPREAD, WEIGHT, PAIR, CENTRE = range(4)  # in `ws.model.weights`
HALF_TURN_SQUARED = math.pi**2


def weights(sizes: Sizes, kappa: float) -> dict[str, list[float]]:
    total = sizes.n + kappa
    return {"weights": [total**0.5, 0.5 / total, 0.5 / total**0.5, (kappa / total) ** 0.5]}


def _image_scratch(n: int, size: int) -> Fields:
    """The images of one pair; the even parts above the centre's and the noise; their mean."""
    return {"pair": (2, size), "even": (n + 1 + size, size), "shift": (1, size)}


def sample_scratch(sizes: Sizes) -> Fields:
    n, m = sizes.n, sizes.m
    images = {"moved": _image_scratch(n, n), "sensed": _image_scratch(n, m)}
    return {**images, "offset": (1, n), "turn": (1, 1)}


def scratch(sizes: Sizes) -> Fields:
    n = sizes.n
    return {**sqrt.update_scratch(n, sizes.m), **sample_scratch(sizes), "stack": (3 * n + 1, n)}


@kernel
def _linear_pair(ws: Struct, pair: Matrix, Mt: Matrix, entry: int) -> int:
    multiply(row_of(pair, 0), ws.work.offset, Mt)
    scale(row_of(pair, 1), row_of(pair, 0), real(pair, -1))
    return SOUND


@kernel
def _nonlinear_pair(ws: Struct, pair: Matrix, Mt: Matrix, entry: int) -> int:
    evaluate(ws, entry)
    if ws.work.turn[0, 0] > real(pair, HALF_TURN_SQUARED):
        return WIDE_ANGLE
    return SOUND if all_finite(pair) else BAD_F if entry == MOVE_PAIR else BAD_H


@kernel
def _transform(
    ws: Struct, odd: Matrix, even: Matrix, images: Struct, S: Matrix, Mt: Matrix, entry: int
) -> int:
    """Fill n rows of `odd` and n + 1 of `even`. Images are measured from that of the centre."""
    pair, shift, weights = images.pair, images.shift, ws.model.weights
    fill(shift, real(S, 0))
    for i in range(ws.n):
        scale(ws.work.offset, row_of(S, i), weights[0, SPREAD])
        cause: int = pick(ws.nonlinear, _nonlinear_pair, _linear_pair)(ws, pair, Mt, entry)
        if cause != SOUND:
            return cause
        subtract(row_of(odd, i), row_of(pair, 0), row_of(pair, 1))
        add(row_of(even, i), row_of(pair, 0), row_of(pair, 1))
        add(shift, shift, row_of(even, i))
    scale(shift, shift, weights[0, WEIGHT])
    scale(row_of(even, ws.n), shift, weights[0, CENTRE])
    add(row_of(pair, 0), shift, shift)
    for i in range(ws.n):
        subtract(row_of(even, i), row_of(even, i), row_of(pair, 0))
    scale(odd, odd, weights[0, PAIR])
    scale(first_rows(even, ws.n), first_rows(even, ws.n), weights[0, PAIR])
    return SOUND


@kernel
def _with_noise(ws: Struct, even: Matrix, noise: Matrix) -> None:
    """Put the triangle of the even parts and the noise at the top of `even`."""
    copy(rows_from(even, plus(ws.n, 1)), noise)
    triangularise(even, plus(ws.n, 1))


@kernel
def sample_dynamics(ws: Struct, odd: Matrix, S: Matrix) -> int:
    """Give what stands for S Fᵀ, and at the top of `work.moved.even` what stands for Q½."""
    moved = ws.work.moved
    cause = _transform(ws, odd, moved.even, moved, S, ws.Ft, MOVE_PAIR)
    _with_noise(ws, moved.even, ws.Q)
    return cause


@kernel
def sample_sensor(ws: Struct, source: Struct) -> int:
    """Likewise for S Hᵀ on top of `work.left`, and R½. Also give the innovation."""
    sensed, odd = ws.work.sensed, first_rows(ws.work.left, ws.n)
    cause = _transform(ws, odd, sensed.even, sensed, source.S, ws.Ht, SENSE_PAIR)
    _with_noise(ws, sensed.even, ws.R)
    innovate(ws, source.x)
    subtract(ws.innovation, ws.innovation, sensed.shift)
    if ws.nonlinear:
        evaluate(ws, WRAP)
    return cause


@kernel
def predict(ws: Struct, target: Struct, source: Struct) -> int:
    """x = Σ wᵢ f(χᵢ) and P = Σ wᵢ (f(χᵢ) − x)(…)ᵀ + Q, as the triangle of [odd; even; Q½]."""
    n, stack, moved = ws.n, ws.work.stack, ws.work.moved
    odd, even, band = first_rows(stack, n), rows_from(stack, n), plus(plus(n, n), 1)
    cause = _transform(ws, odd, even, moved, source.S, ws.Ft, MOVE_PAIR)
    copy(rows_from(stack, band), ws.Q)
    triangularise(stack, band)
    copy(target.S, odd)
    propagate(ws, target.x, source.x)
    add(target.x, target.x, moved.shift)
    return cause


@kernel
def _above_roundoff(ws: Struct, x: Matrix) -> bool:
    """Images are differences of values of h, so a deviation below their roundoff means nothing."""
    squares, floors, noise = ws.work.offset, ws.work.sums, real(x, 16) * epsilon(x)
    square_mean(ws, squares, x)
    weighted_column_squares(floors, ws.Ht, squares)
    above = True
    for j in range(ws.m):
        above &= ws.pivots[0, j] > noise * noise * floors[0, j]
    return above


@kernel
def update(ws: Struct, target: Struct, source: Struct) -> int:
    """x = x + K (z − ẑ) and P = P − K Pzz Kᵀ, with K = Pxz Pzz⁻¹ from the images h(χᵢ)."""
    work = ws.work
    cause = sample_sensor(ws, source)
    sqrt.reflect_apart(ws, target.S, source.S, first_rows(work.sensed.even, ws.m))
    triangularise(target.S, ws.n)
    cause = cause or sqrt.whiten(ws, work, first_rows(work.left, ws.m))
    add_product(target.x, source.x, work.w, first_rows(work.right, ws.m))
    charge(ws, UPDATE)
    if ws.nonlinear and cause == SOUND and not _above_roundoff(ws, source.x):
        cause = SINGULAR_INNOVATION
    charge(ws, LIKELIHOOD)
    return cause


@kernel
def smooth(ws: Struct, x: Matrix, S: Matrix) -> int:
    """The step of the square-root smoother, with the odd and even parts of f."""
    moved = ws.work.moved
    cause = sample_dynamics(ws, ws.smoother_scratch.SFt, S)
    subtract(ws.smoothed_next.x, ws.smoothed_next.x, moved.shift)
    return cause or square_root.step_with(ws, x, S, first_rows(moved.even, ws.n))


@kernel
def load(ws: Struct, state: Struct, x: Matrix, S: Matrix) -> None:
    factor.load(ws, state, x, S)
    triangularise(state.S, ws.n)


METHOD = Algorithm(
    name="unscented",
    description="Unscented filter in square-root form, for nonlinear models. kappa=0 is cubature.",
    form=replace(factor.FACTOR, load=load),
    smoother=Smoother(square_root.scratch, smooth),
    scratch=scratch,
    predict=predict,
    update=update,
    explain=sqrt.explain,
    samples=True,
    passes_repeats=True,
    is_kalman=True,
    in_lanes=True,
    traced_budget=30,
    tuning={"kappa": 0.0},
    solution=lambda sizes: {"weights": (1, 4)},
    solve=weights,
    sturdier=(),
    fallback_smoother="whitened-unscented",
)

"""What the filters for a state [x, b] with random-walk biases b share.

F = [A, B; 0, I] and H = [C, D], as in Kanev and Verhaegen. x has `ws.free` entries.
The two-stage filters hold x̄ = x − U b, which is uncorrelated with b, in place of x.
"""

from .._jit.kernel import kernel
from .._jit.layout import Fields, Matrix, Struct
from .._jit.traits import Trait
from .._model.intake import OVERRIDE_EXPECTED, OVERRIDE_Q, OVERRIDE_X
from .._model.sizes import Sizes
from ..linalg import (
    add,
    add_product,
    columns_from,
    copy,
    corner,
    first_columns,
    first_rows,
    multiply,
    rows_from,
    subtract,
    subtract_product,
    triangularise,
    weighted_column_squares,
)


@kernel
def propagate_free(ws: Struct, ahead: Matrix, x: Matrix) -> None:
    """ahead = F x + B u, or the caller's f(x), without multiplying by the rows [0, I]."""
    if ws.overrides & OVERRIDE_X:
        copy(ahead, ws.call.x)
    else:
        copy(ahead, x)
        multiply(first_columns(ahead, ws.free), x, first_columns(ws.Ft, ws.free))
        add_product(ahead, ahead, ws.u, ws.Bt)


def noise_fields(sizes: Sizes) -> Fields:
    l, k = sizes.biases, sizes.n - sizes.biases
    return {"swapped": (sizes.n, sizes.n), "b": (l, l), "bx": (l, k), "x": (k, k)}


@kernel
def split_noise(ws: Struct, Q: Struct) -> None:
    """Refactor the process noise with the biases first, as [Q_b, Q_bx; 0, Q_x] (eq. 67)."""
    k, l = ws.free, ws.biases
    if ws.stale & OVERRIDE_Q:
        copy(first_columns(Q.swapped, l), columns_from(ws.Q, k))
        copy(columns_from(Q.swapped, l), first_columns(ws.Q, k))
        triangularise(Q.swapped, ws.n)
        copy(Q.b, corner(Q.swapped, l))
        copy(Q.bx, columns_from(first_rows(Q.swapped, l), l))
        copy(Q.x, columns_from(rows_from(Q.swapped, l), l))


def two_stage_state(sizes: Sizes, letter: str) -> Fields:
    l, k = sizes.biases, sizes.n - sizes.biases
    return {"x": (1, k), "b": (1, l), "Ut": (l, k), f"{letter}x": (k, k), f"{letter}b": (l, l)}


@kernel
def split_mean(ws: Struct, state: Struct, whole: Matrix) -> None:
    copy(state.b, columns_from(whole, ws.free))
    subtract_product(state.x, first_columns(whole, ws.free), state.b, state.Ut)


@kernel
def join_mean(ws: Struct, whole: Matrix, state: Struct) -> None:
    """x = x̄ + U b (eq. 61)."""
    add_product(first_columns(whole, ws.free), state.x, state.b, state.Ut)
    copy(columns_from(whole, ws.free), state.b)


@kernel
def blend_variances(ws: Struct, row: Matrix, Ut: Matrix, free: Matrix, bias: Matrix) -> None:
    """The terms of the variances of [x̄ + U b, b], from those of x̄ and b."""
    weighted_column_squares(first_columns(row, ws.free), Ut, bias)
    add(first_columns(row, ws.free), first_columns(row, ws.free), free)
    copy(columns_from(row, ws.free), bias)


@kernel
def advance_blend(ws: Struct, Ut_ahead: Matrix, Ut: Matrix) -> None:
    """Ū = A U + B (eq. 55)."""
    ABt = first_columns(ws.Ft, ws.free)
    add_product(Ut_ahead, rows_from(ABt, ws.free), Ut, first_rows(ABt, ws.free))


@kernel
def predict_means(ws: Struct, target: Struct, source: Struct, shift: Matrix) -> None:
    """x̄ = A x̄ + (Ū − U) b (eqs. 52 and 60), for the transposed `shift` Ū − U and the new U."""
    k, driven = ws.free, ws.work.driven
    if ws.overrides & OVERRIDE_X:
        split_mean(ws, target, ws.call.x)
        return
    multiply(target.x, source.x, corner(ws.Ft, k))
    add_product(target.x, target.x, source.b, shift)
    copy(target.b, source.b)
    if ws.controls:
        multiply(driven, ws.u, ws.Bt)
        add(target.b, target.b, columns_from(driven, k))
        add(target.x, target.x, first_columns(driven, k))
        subtract_product(target.x, target.x, columns_from(driven, k), target.Ut)


@kernel
def innovate_twice(ws: Struct, St: Matrix, e: Matrix, source: Struct) -> None:
    """Form S = C U + D (eq. 48), the bias-free innovation e = z − C x̄, and the whole e − S b."""
    Ct = first_rows(ws.Ht, ws.free)
    add_product(St, rows_from(ws.Ht, ws.free), source.Ut, Ct)
    if ws.overrides & OVERRIDE_EXPECTED:
        subtract(ws.innovation, ws.z, ws.call.expected)
        add_product(e, ws.innovation, source.b, St)
    else:
        subtract_product(e, ws.z, source.x, Ct)
        subtract_product(ws.innovation, e, source.b, St)


@Trait.SOLVES_GAIN
@kernel
def join_gains(ws: Struct, Kt: Matrix, Kxt: Matrix, Kbt: Matrix, Ut: Matrix) -> None:
    """The gain of the whole state is [K_x + U K_b; K_b], with the updated U."""
    add_product(first_columns(Kt, ws.free), Kxt, Kbt, Ut)
    copy(columns_from(Kt, ws.free), Kbt)

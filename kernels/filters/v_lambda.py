"""The V-Λ filter of Oshman and Bar-Itzhack, "Square root filtering via covariance and information
eigenfactors". It predicts in covariance form and updates in information form.
"""

from dataclasses import replace

from .._jit.kernel import do_nothing, kernel, not_inlined, rarely
from .._jit.layout import INTEGER, Fields, Matrix, Struct
from .._model.contract import Algorithm
from .._model.intake import OVERRIDE_GAIN
from .._model.mean import innovate, propagate
from .._model.sizes import Sizes
from .._model.status import SINGULAR_COVARIANCE, SOUND, UNDETERMINED, UNEVEN_START
from ..forms import factor, spectral
from ..linalg import (
    add_product,
    all_between,
    back_substitute,
    carry_basis,
    column_squares,
    copy,
    epsilon,
    fill,
    first_rows,
    forward_substitute,
    invert_rows,
    is_graded,
    larger,
    multiply,
    narrow_basis,
    pick,
    project_off,
    real,
    row_of,
    rows_from,
    sort_rows,
    sqrt,
    triangularise,
)
from ..linalg.jacobi import MAX_REFINEMENTS
from ..smoothers.zhang_li import ZHANG_LI
from . import eigenfactor_flow, svd, svd_sr


def scratch(sizes: Sizes) -> Fields:
    flow = eigenfactor_flow.scratch(sizes)
    return {
        **svd_sr.scratch(sizes),
        "gain_formed": INTEGER,
        "flat": (sizes.n, sizes.n),
        "flow": flow,
    }


@rarely
def _set_flat_rows(ws: Struct, S: Matrix, unknown: int) -> None:
    """Put the directions that are still unknown in place of the rows that vanished with them."""
    sort_rows(S)
    copy(rows_from(S, ws.n - unknown), first_rows(ws.work.flat, unknown))


@rarely
def _carry_unknown(ws: Struct, S: Matrix, unknown: int) -> int:
    """Move the unknown directions out of the pre-array, and keep the rest in their complement.

    Returns how many of them F has not annihilated.
    """
    stack, flat = ws.work.stack, ws.work.flat
    count = carry_basis(flat, ws.work.g, rows_from(S, ws.n - unknown), ws.F)
    fill(rows_from(first_rows(stack, ws.n), ws.n - unknown), real(flat, 0))
    for _ in range(MAX_REFINEMENTS):
        for k in range(count):
            project_off(stack, row_of(flat, k))
    triangularise(stack, stack.shape[0])
    fill(rows_from(stack, ws.n), real(flat, 0))
    return count


@kernel
def predict(ws: Struct, target: Struct, source: Struct) -> int:
    """Decompose [Λ½ Vᵀ Fᵀ; Q½] (Theorem 3), or integrate the factors (Table 1)."""
    propagate(ws, target.x, source.x)
    target.unknown = 0
    if ws.options.propagation and source.unknown == 0:
        flowed: int = pick(ws.options.propagation, eigenfactor_flow.integrate, do_nothing)(
            ws, target.S, source.S
        )
        return flowed
    svd_sr.stack_prediction(ws, source.S, ws.Ft, ws.Q)
    if source.unknown:
        target.unknown = _carry_unknown(ws, source.S, source.unknown)
    cause = svd.decompose(ws, target.S, ws.work.stack, ws.n)
    if target.unknown:
        _set_flat_rows(ws, target.S, target.unknown)
    return cause


@rarely
def _invert_known(ws: Struct, Z: Matrix, W: Matrix, unknown: int) -> bool:
    """Λ^(−1/2) Vᵀ, in which each unknown direction has a row of zeros."""
    regular = invert_rows(Z, ws.work.squares, W)
    fill(rows_from(Z, ws.n - unknown), real(W, 0))
    return regular


@not_inlined
def _update_factors(ws: Struct, target: Struct, source: Struct) -> int:
    """Decompose [R^(−T/2) H; Λ^(−1/2) Vᵀ] into Λ⁺^(−1/2) V⁺ᵀ (Theorem 1)."""
    work = ws.work
    information = rows_from(work.tall, ws.m)
    copy(first_rows(work.tall, ws.m), work.WH)
    if source.unknown:
        regular = _invert_known(ws, information, source.S, source.unknown)
        flat = first_rows(work.flat, source.unknown)
        copy(flat, rows_from(source.S, ws.n - source.unknown))
        target.unknown = narrow_basis(flat, ws.H)
    else:
        regular = invert_rows(information, work.squares, source.S)
    if is_graded(work.squares):  # reflections would swamp a short row above far longer ones
        sort_rows(work.tall)
    cause = svd.decompose(ws, work.Y, work.tall, work.tall.shape[0])
    if target.unknown:
        _set_flat_rows(ws, work.Y, target.unknown)
        regular &= _invert_known(ws, target.S, work.Y, target.unknown)
    else:
        regular &= invert_rows(target.S, work.squares, work.Y)
    return cause if regular else SINGULAR_COVARIANCE


@rarely
def _check_units(ws: Struct, S: Matrix) -> int:
    """Unknown directions were held at right angles to the rest, which mixes the states' units."""
    variances = ws.work.squares
    column_squares(variances, S)
    high = real(S, 0)
    for j in range(ws.n):
        high = larger(high, variances[0, j])
    low = high * epsilon(S) * sqrt(sqrt(epsilon(S)))
    return SOUND if all_between(variances, low, high) else UNEVEN_START


@kernel
def update(ws: Struct, target: Struct, source: Struct) -> int:
    """P⁺⁻¹ = P⁻¹ + Hᵀ R⁻¹ H on the eigenfactors (Theorem 1), and x = x + K e.

    K is P⁺ Hᵀ R⁻¹ (eq. 2.11), P Hᵀ (H P Hᵀ + R)⁻¹ (eq. 2.13), or the caller's (Theorem 2).
    """
    work = ws.work
    innovate(ws, source.x)
    target.unknown = 0
    if source.unknown:
        cause = _update_factors(ws, target, source)
        cause = cause or svd_sr.correct_by_posterior(ws, target.x, source.x, target.S)
        copy(rows_from(target.S, ws.n - target.unknown), first_rows(work.flat, target.unknown))
        if cause == SOUND and target.unknown == 0:
            cause = _check_units(ws, target.S)
        return cause or UNDETERMINED

    cause = svd_sr.weigh(ws, source.S)
    work.gain_formed = ws.overrides & OVERRIDE_GAIN or ws.options.gain_formula
    if ws.overrides & OVERRIDE_GAIN:  # Theorem 2
        copy(work.Kt, ws.call.gain.T)
        for j in range(ws.m):
            if ws.present[0, j] == 0:
                fill(row_of(work.Kt, j), real(work.Kt, 0))
        add_product(target.x, source.x, ws.innovation, work.Kt)
        return cause or svd.apply_gain(ws, target.S, source.S, ws.R)

    cause = cause or _update_factors(ws, target, source)
    if ws.options.gain_formula:  # eq. 2.13, with Mᵀ M + R as its triangle
        Re = first_rows(work.left, ws.m)
        multiply(work.spare, work.SHt.T, source.S)
        forward_substitute(work.G, Re.T, work.spare)
        add_product(target.x, source.x, work.w, work.G)
        back_substitute(work.Kt, Re, work.G)
        return cause
    return cause or svd_sr.correct_by_posterior(ws, target.x, source.x, target.S)  # eq. 2.11


@kernel
def explain(ws: Struct, Kt: Matrix, S: Matrix) -> None:
    if ws.work.gain_formed:
        copy(Kt, ws.work.Kt)
    else:
        svd_sr.posterior_gain(ws, Kt)
    factor.gram(S, first_rows(ws.work.left, ws.m))


METHOD = Algorithm(
    name="v-lambda",
    description="Eigenfactor filter of Oshman and Bar-Itzhack. Needs regular R; takes P0=None.",
    form=replace(spectral.SPECTRAL, forget=spectral.forget, holds_mean=False),
    smoother=ZHANG_LI,
    scratch=scratch,
    predict=predict,
    update=update,
    explain=explain,
    is_kalman=True,
    sturdier=("svd", "sqrt", "paige-saunders"),
    prepare_sensor=svd_sr.prepare_sensor,
    inverts=("R", "P"),
    options={"gain_formula": ("posterior", "prior"), "propagation": ("exact", "integrate")},
    continuous_only=(("propagation", "integrate"),),
    takes_gain=True,
)

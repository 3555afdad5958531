"""The one way in for the arguments of a call, from Python, the verbs, a series, a bank or C.

Each argument is checked and copied into `ws.call`, and a bit of `ws.overrides` says that it is
there. The model stays as it is, so a refused call changes nothing and `release` ends a call's use
of its arguments. What the methods read must be derived again if its bit is set in `ws.overrides`
or in `ws.stale`.

With `checked`, the façade vouches for the matrices, and gives Q and R as the method holds them.
"""

from math import inf, nan

from .._jit.argument_views import (
    ArgumentView,
    if_passed,
    is_absent,
    is_packed,
    is_rounded,
    item,
    length,
    packed,
)
from .._jit.kernel import do_nothing, kernel, rarely
from .._jit.layout import INTEGER, Fields, Matrix, Struct
from .._jit.native import evaluate
from .._jit.traits import Trait
from ..linalg import (
    all_between,
    all_finite,
    copy,
    corner,
    either,
    fill,
    first_columns,
    first_rows,
    largest,
    pick,
    real,
    smallest_square,
    sqrt,
    transient,
)
from .matrices import (
    AS_HELD,
    FACTORED,
    REGULAR,
    covariance_scratch,
    hold_covariance,
    load_covariance,
    load_matrix,
    load_row,
)
from .sizes import Sizes
from .table import TAKE

(
    OVERRIDE_F,
    OVERRIDE_Q,
    OVERRIDE_H,
    OVERRIDE_R,
    OVERRIDE_X,
    OVERRIDE_EXPECTED,
    OVERRIDE_GATE,
    OVERRIDE_GAIN,
) = (1 << i for i in range(8))
ALL_BUT_GATE = (1 << 8) - 1 - OVERRIDE_GATE
DYNAMICS, SENSOR = OVERRIDE_F | OVERRIDE_Q, OVERRIDE_H | OVERRIDE_R


def matrix_fields(sizes: Sizes) -> Fields:
    """What both the model and a call have, with `rows` of H and R in use."""
    n, m, q = sizes.n, sizes.m, sizes.q
    return {"F": (n, n), "Q": (q, q), "H": (m, n), "R": (m, m), "rows": INTEGER}


def holding(sizes: Sizes, factored: bool, inverts: tuple[str, ...]) -> Fields:
    """How each covariance is held. A spectral density is no factor, and need not be regular."""
    how = {name: FACTORED * factored | REGULAR * (name in inverts) for name in "QRPC"}
    return how | {"Q": 0} if sizes.continuous else how


def call_fields(sizes: Sizes, takes_gain: bool) -> Fields:
    n, m = sizes.n, sizes.m
    return {
        **matrix_fields(sizes),
        "x": (1, n),
        "expected": (1, m),
        "gain": (n * takes_gain, m),
        **covariance_scratch(max(n, m, sizes.q, sizes.controls * sizes.noisy_controls)),
    }


@Trait.HOST_ONLY
@kernel
def _note_overrides(ws: Struct) -> None:
    ws.overridden |= ws.overrides


@kernel
def release(ws: Struct) -> None:
    """Return to the model's matrices."""
    if ws.overrides:
        ws.stale |= ws.overrides & (DYNAMICS | SENSOR)
        _note_overrides(ws)
        ws.overrides = 0
        ws.gate = inf


@kernel
def current_F(ws: Struct) -> Matrix:
    return either(ws.overrides & OVERRIDE_F, ws.call.F, ws.model.F)


@kernel
def current_Q(ws: Struct) -> Matrix:
    return either(ws.overrides & OVERRIDE_Q, ws.call.Q, ws.model.Q)


@kernel
def current_H(ws: Struct) -> Matrix:
    return either(ws.overrides & OVERRIDE_H, ws.call.H, ws.model.H)


@kernel
def current_R(ws: Struct) -> Matrix:
    return either(ws.overrides & OVERRIDE_R, ws.call.R, ws.model.R)


@kernel
def _no_gaps(ws: Struct) -> Matrix:
    return first_columns(ws.z, 0)


@rarely
def _are_random_walks(F: Matrix, first: int, diagonal: int) -> bool:
    for i in range(first, F.shape[0]):
        for j in range(F.shape[0]):
            if F[i, j] != (diagonal if i == j else 0):
                return False
    return True


@if_passed
def take_F(ws: Struct, view: ArgumentView) -> bool:
    ws.overrides |= OVERRIDE_F
    return load_matrix(ws.call.F, view, ws.n, ws.n, _no_gaps(ws)) and (
        ws.biases == 0 or _are_random_walks(ws.call.F, ws.free, 0 if ws.continuous else 1)
    )


@if_passed
def take_H(ws: Struct, view: ArgumentView) -> bool:
    ws.overrides |= OVERRIDE_H
    return load_matrix(ws.call.H, view, ws.call.rows, ws.n, ws.z)


@kernel
def _take_variances(ws: Struct, view: ArgumentView, C: Matrix, how: int) -> bool:
    """The usual noise of a call, a plain row of positive variances, in line."""
    row = transient(first_rows(corner(ws.call.S, C.shape[0]), 1))
    if not is_packed(view, row):
        return False
    copy(row, packed(view, row))
    if not all_between(row, smallest_square(C), largest(C)):
        return False
    for j in range(C.shape[0] if how & FACTORED else 0):
        row[0, j] = sqrt(row[0, j])
    fill(C, real(C, 0))
    for j in range(C.shape[0]):
        C[j, j] = row[0, j]
    return True


@if_passed
def take_covariance(
    ws: Struct, view: ArgumentView, C: Matrix, size: int, z: Matrix, how: int
) -> bool:
    if size == C.shape[0] and how != AS_HELD and _take_variances(ws, view, C, how):
        return True
    return load_covariance(C, view, size, z) and hold_covariance(
        C, ws.call.S, ws.call.rest, how, is_rounded(view, C)
    )


@if_passed
def take_Q(ws: Struct, view: ArgumentView, checked: int) -> bool:
    ws.overrides |= OVERRIDE_Q
    Q = ws.call.Q
    return take_covariance(
        ws, view, Q, Q.shape[0], _no_gaps(ws), AS_HELD if checked else ws.holds.Q
    )


@if_passed
def take_R(ws: Struct, view: ArgumentView, checked: int) -> bool:
    ws.overrides |= OVERRIDE_R
    how = AS_HELD if checked else ws.holds.R
    return take_covariance(ws, view, ws.call.R, ws.call.rows, ws.z, how)


@if_passed
def _take_x(ws: Struct, view: ArgumentView) -> bool:
    ws.overrides |= OVERRIDE_X
    return load_matrix(ws.call.x.T, view, ws.n, 1, _no_gaps(ws))


@if_passed
def _take_expected(ws: Struct, view: ArgumentView) -> bool:
    ws.overrides |= OVERRIDE_EXPECTED
    return load_matrix(ws.call.expected.T, view, ws.call.rows, 1, ws.z)


@if_passed
def _take_gain(ws: Struct, view: ArgumentView) -> bool:
    ws.overrides |= OVERRIDE_GAIN
    return load_matrix(ws.call.gain, view, ws.n, ws.call.rows, _no_gaps(ws))


@kernel
def take_controls(ws: Struct, u: ArgumentView, dt: ArgumentView) -> bool:
    if is_absent(u):
        if ws.noisy_controls:
            return False
        fill(ws.u, real(ws.u, 0))
    elif not (ws.controls and load_row(ws.u, u, ws.controls, 0.0) and all_finite(ws.u)):
        return False
    if not ws.takes_dt:
        return is_absent(dt)
    if length(dt) != 1:
        return False
    ws.dt = dt[0, 0]
    fit: bool = 0 <= ws.dt <= largest(ws.u)
    return fit


@kernel
def _take_readings(ws: Struct, z: ArgumentView) -> bool:
    """`ws.z` then shows only which rows are missing or unfit."""
    taken = load_row(ws.functions.readings, z, ws.readings, nan)
    evaluate(ws, TAKE)
    return taken


@kernel
def take_measurements(ws: Struct, z: ArgumentView, rows: int) -> bool:
    """The step itself looks for gaps in z."""
    ws.call.rows = rows
    if ws.gated:
        ws.overrides |= OVERRIDE_GATE
        ws.gate = ws.sensor.gate
    if is_absent(z):
        fill(ws.z, real(ws.z, nan))
        return True
    if ws.keeps_readings:
        taken: bool = pick(ws.keeps_readings, _take_readings, do_nothing)(ws, z)
        return taken
    return load_row(ws.z, z, rows, nan)


@if_passed
def take_gate(ws: Struct, view: ArgumentView) -> bool:
    if length(view) != 1:
        return False
    ws.overrides |= OVERRIDE_GATE
    ws.gate = view[0, 0]
    fit: bool = ws.gate >= 0
    return fit


@kernel
def take_dynamics(
    ws: Struct,
    u: ArgumentView,
    dt: ArgumentView,
    x: ArgumentView,
    F: ArgumentView,
    Q: ArgumentView,
    checked: int,
) -> bool:
    """Take in the arguments of a prediction, or return False."""
    return (
        take_controls(ws, u, dt)
        and (not ws.nonlinear or (is_absent(x) and is_absent(F)))
        and (is_absent(x) or _take_x(ws, x))
        and (is_absent(F) or (not ws.method.steady_state and take_F(ws, F)))
        and (is_absent(Q) or (not ws.method.steady_state and take_Q(ws, Q, checked)))
    )


@kernel
def take_sensor(
    ws: Struct,
    z: ArgumentView,
    expected: ArgumentView,
    gate: ArgumentView,
    H: ArgumentView,
    R: ArgumentView,
    gain: ArgumentView,
    checked: int,
) -> bool:
    """Take in the arguments of an update, or return False. Only the façade may pass a gain."""
    rows = ws.model.rows if is_absent(H) else H.shape[0]
    return (
        (rows == ws.model.rows or (not is_absent(R) and 1 <= rows <= ws.m))
        and (not ws.nonlinear or (is_absent(expected) and is_absent(H)))
        and take_measurements(ws, z, rows)
        and (is_absent(gate) or take_gate(ws, gate))
        and (is_absent(expected) or _take_expected(ws, expected))
        and (is_absent(H) or (not ws.method.steady_state and take_H(ws, H)))
        and (is_absent(R) or (not ws.method.steady_state and take_R(ws, R, checked)))
        and (is_absent(gain) or (checked != 0 and _take_gain(ws, gain)))
    )


@kernel
def take_parameters(ws: Struct, view: ArgumentView) -> bool:
    fit: bool = ws.parameters > 0 and length(view) == ws.parameters
    for j in range(ws.parameters if fit else 0):
        fit &= abs(item(view, j)) <= largest(ws.parameter_values)
    for j in range(ws.parameters if fit else 0):
        ws.parameter_values[0, j] = item(view, j)
    return fit


@kernel
def expect_all(ws: Struct) -> None:
    """Prepare for an H or R of the model's size, in which no NaN is excused."""
    ws.call.rows = ws.model.rows
    fill(ws.z, real(ws.z, 0))

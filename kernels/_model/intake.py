"""The one way in for the arguments of a call, from Python, the verbs, a series, a bank or C.

Each argument is checked and copied into `ws.given`, and a bit of `ws.own` says that it is there.
The model stays as it is, so a refused call changes nothing and `release` ends a call's use of its
arguments. What the methods read must be derived again if its bit is set in `ws.own` or `ws.stale`.

With `checked`, the façade vouches for the matrices, and gives Q and R as the method holds them.
"""

from math import inf, nan

from .._jit.given import Given, if_given, is_absent, is_packed, is_rounded, length, packed
from .._jit.kernel import kernel, rarely
from .._jit.layout import INTEGER, Fields, Matrix, Struct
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
    real,
    smallest_square,
    sqrt,
    transient,
)
from .matrices import (
    AS_GIVEN,
    FACTORED,
    REGULAR,
    covariance_scratch,
    hold_covariance,
    load_covariance,
    load_matrix,
    load_row,
)
from .sizes import Sizes

OWN_F, OWN_Q, OWN_H, OWN_R, OWN_X, OWN_EXPECTED, OWN_GATE, OWN_GAIN = (1 << i for i in range(8))
CALLED = 1 << 8  # a bank adds this times its request, which marks the members that it calls
DYNAMICS, SENSOR = OWN_F | OWN_Q, OWN_H | OWN_R


def matrix_fields(sizes: Sizes) -> Fields:
    """What both the model and a call have, with `rows` of H and R in use."""
    n, m, q = sizes.n, sizes.m, sizes.q
    return {"F": (n, n), "Q": (q, q), "H": (m, n), "R": (m, m), "rows": INTEGER}


def holding(sizes: Sizes, factored: bool, inverts: tuple[str, ...]) -> Fields:
    """How each covariance is held. A spectral density is no factor, and need not be regular."""
    how = {name: FACTORED * factored | REGULAR * (name in inverts) for name in "QRP"}
    return how | {"Q": 0} if sizes.continuous else how


def given_fields(sizes: Sizes, takes_gain: bool) -> Fields:
    n, m = sizes.n, sizes.m
    return {
        **matrix_fields(sizes),
        "x": (1, n),
        "expected": (1, m),
        "gain": (n * takes_gain, m),
        **covariance_scratch(max(n, m, sizes.q)),
    }


@kernel
def release(ws: Struct) -> None:
    """Return to the model's matrices."""
    if ws.own:
        ws.stale |= ws.own & (DYNAMICS | SENSOR)
        ws.own = 0
        ws.gate = inf


@kernel
def current_F(ws: Struct) -> Matrix:
    return either(ws.own & OWN_F, ws.given.F, ws.model.F)


@kernel
def current_Q(ws: Struct) -> Matrix:
    return either(ws.own & OWN_Q, ws.given.Q, ws.model.Q)


@kernel
def current_H(ws: Struct) -> Matrix:
    return either(ws.own & OWN_H, ws.given.H, ws.model.H)


@kernel
def current_R(ws: Struct) -> Matrix:
    return either(ws.own & OWN_R, ws.given.R, ws.model.R)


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


@if_given
def take_F(ws: Struct, view: Given) -> bool:
    ws.own |= OWN_F
    return load_matrix(ws.given.F, view, ws.n, ws.n, _no_gaps(ws)) and (
        ws.biases == 0 or _are_random_walks(ws.given.F, ws.free, 0 if ws.continuous else 1)
    )


@if_given
def take_H(ws: Struct, view: Given) -> bool:
    ws.own |= OWN_H
    return load_matrix(ws.given.H, view, ws.given.rows, ws.n, ws.z)


@kernel
def _take_variances(ws: Struct, view: Given, C: Matrix, how: int) -> bool:
    """The usual noise of a call, a plain row of positive variances, in line."""
    row = transient(first_rows(corner(ws.given.S, C.shape[0]), 1))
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


@if_given
def take_covariance(ws: Struct, view: Given, C: Matrix, size: int, z: Matrix, how: int) -> bool:
    if size == C.shape[0] and how != AS_GIVEN and _take_variances(ws, view, C, how):
        return True
    return load_covariance(C, view, size, z) and hold_covariance(
        C, ws.given.S, ws.given.rest, how, is_rounded(view, C)
    )


@if_given
def take_Q(ws: Struct, view: Given, checked: int) -> bool:
    ws.own |= OWN_Q
    Q = ws.given.Q
    return take_covariance(
        ws, view, Q, Q.shape[0], _no_gaps(ws), AS_GIVEN if checked else ws.holds.Q
    )


@if_given
def take_R(ws: Struct, view: Given, checked: int) -> bool:
    ws.own |= OWN_R
    how = AS_GIVEN if checked else ws.holds.R
    return take_covariance(ws, view, ws.given.R, ws.given.rows, ws.z, how)


@if_given
def _take_x(ws: Struct, view: Given) -> bool:
    ws.own |= OWN_X
    return load_matrix(ws.given.x.T, view, ws.n, 1, _no_gaps(ws))


@if_given
def _take_expected(ws: Struct, view: Given) -> bool:
    ws.own |= OWN_EXPECTED
    return load_matrix(ws.given.expected.T, view, ws.given.rows, 1, ws.z)


@if_given
def _take_gain(ws: Struct, view: Given) -> bool:
    ws.own |= OWN_GAIN
    return load_matrix(ws.given.gain, view, ws.n, ws.given.rows, _no_gaps(ws))


@kernel
def take_controls(ws: Struct, u: Given, dt: Given) -> bool:
    if is_absent(u):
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
def take_measurements(ws: Struct, z: Given, rows: int) -> bool:
    """The step itself looks for gaps in z."""
    ws.given.rows = rows
    if is_absent(z):
        fill(ws.z, real(ws.z, nan))
        return True
    return load_row(ws.z, z, rows, nan)


@if_given
def take_gate(ws: Struct, view: Given) -> bool:
    if length(view) != 1:
        return False
    ws.own |= OWN_GATE
    ws.gate = view[0, 0]
    fit: bool = ws.gate >= 0
    return fit


@kernel
def take_dynamics(
    ws: Struct, u: Given, dt: Given, x: Given, F: Given, Q: Given, checked: int
) -> bool:
    """Take in the arguments of a prediction, or return False."""
    return (
        take_controls(ws, u, dt)
        and (not ws.nonlinear or (is_absent(x) and is_absent(F)))
        and (is_absent(x) or _take_x(ws, x))
        and (is_absent(F) or (not ws.method.fixed and take_F(ws, F)))
        and (is_absent(Q) or (not ws.method.fixed and take_Q(ws, Q, checked)))
    )


@kernel
def take_sensor(
    ws: Struct,
    z: Given,
    expected: Given,
    gate: Given,
    H: Given,
    R: Given,
    gain: Given,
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
        and (is_absent(H) or (not ws.method.fixed and take_H(ws, H)))
        and (is_absent(R) or (not ws.method.fixed and take_R(ws, R, checked)))
        and (is_absent(gain) or (checked != 0 and _take_gain(ws, gain)))
    )


@kernel
def keep(ws: Struct, taken: bool, kept: Matrix, new: Matrix) -> bool:
    """Make a matrix of `ws.given` that of the model, if it was `taken` in and the method allows."""
    allowed = taken and not ws.method.fixed
    if allowed:
        copy(kept, new)
    release(ws)
    return allowed


@kernel
def expect_all(ws: Struct) -> None:
    """Prepare for an H or R of the model's size, in which no NaN is excused."""
    ws.given.rows = ws.model.rows
    fill(ws.z, real(ws.z, 0))

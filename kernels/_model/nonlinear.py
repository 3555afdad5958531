"""Nonlinear models, as linear ones for the error of the estimate.

The estimate is `state.point`, and a method's own mean `state.x` is its error, which is 0 between
steps. The model's compiled functions put their Jacobians into `ws.model`, the method runs as ever,
and `absorb` moves the point by the error that it found. So no method knows of angles or rotations.
"""

from .._jit.accounts import OTHER, UPDATE, charge
from .._jit.argument_views import ArgumentView
from .._jit.kernel import do_nothing, kernel
from .._jit.layout import HOST, INTEGER, Fields, Matrix, Struct, lasting
from .._jit.native import evaluate
from ..linalg import (
    all_between,
    all_finite,
    copy,
    corner,
    diagonal,
    fill,
    first_columns,
    first_rows,
    largest,
    pick,
    real,
    transient,
)
from .intake import OVERRIDE_F, OVERRIDE_Q, OVERRIDE_R
from .matrices import hold_covariance, hold_variances, is_within_bounds, load_matrix
from .prepare import blank_missing, defer_blanks, refresh_dynamics, weigh_sensors
from .sizes import Sizes
from .status import (
    BAD_C,
    BAD_F,
    BAD_F_SLOPE,
    BAD_G,
    BAD_H,
    BAD_H_SLOPE,
    BAD_Q,
    BAD_R,
    OVERFLOW,
    SOUND,
)
from .table import CORRECT, MOVE, SENSE, SENSE_AGAIN, SENSE_SLOPE, TIDY, apply


def fields(sizes: Sizes) -> Fields:
    """The arguments and results of the model's functions. `extent` is the size of each state.

    A call from Python is refused, so that Python may warn of it, if it has no u while `needs_u` is
    set, or if an entry of z exceeds a positive one of `largest_z`.
    """
    return {
        **lasting(HOST, {"code": INTEGER}),
        "given": sizes.wide_matrix(1, sizes.givens),
        **dict.fromkeys(("point", "ahead"), sizes.wide_matrix(1, sizes.length)),
        **dict.fromkeys(("error", "extent"), (1, sizes.n)),
        "expected": sizes.wide_matrix(1, sizes.readings),
        "readings": sizes.wide_matrix(1, sizes.readings if sizes.keeps_readings else 0),
        **lasting(HOST, {"largest_z": (1, sizes.m), "needs_u": INTEGER}),
        **({"carry": (sizes.n, sizes.n)} if sizes.iterated and sizes.quaternions else {}),
    }


@kernel
def _needs_warning(ws: Struct, without_u: bool, updating: bool) -> bool:
    doubtful: bool = without_u and ws.functions.needs_u != 0
    for j in range(ws.m if updating else 0):
        doubtful |= 0 < ws.functions.largest_z[0, j] < abs(ws.z[0, j])
    return doubtful


@kernel
def needs_warning(ws: Struct, without_u: bool, updating: bool) -> bool:
    """Whether a call lacks controls, or has angles like degrees, and Python is yet to say so."""
    doubtful: bool = pick(ws.nonlinear, _needs_warning, do_nothing)(ws, without_u, updating)
    return doubtful


@kernel
def _is_in_range(ws: Struct, point: Matrix) -> bool:
    """Whether a point is finite. A wide state must be so in float32 too."""
    if ws.wide:
        return all_between(point, -real(point, largest(ws.z)), real(point, largest(ws.z)))
    return all_finite(point)


@kernel
def take_point(ws: Struct, view: ArgumentView) -> bool:
    """Replace the estimate, with its angles wrapped, if it is a state of the model."""
    functions = ws.functions
    if not load_matrix(functions.point.T, view, ws.length, 1, first_columns(ws.z, 0)):
        return False
    apply(ws, TIDY)
    if not (_is_in_range(ws, functions.ahead) and is_within_bounds(ws, functions.ahead)):
        return False
    copy(ws.state.point, functions.ahead)
    return True


@kernel
def _hold_any(ws: Struct, C: Matrix, how: int) -> bool:
    """Hold the result of a function that returns a whole covariance."""
    return all_finite(C) and hold_covariance(C, ws.call.S, ws.call.rest, how, False)


@kernel
def _hold_variances(ws: Struct, C: Matrix, how: int) -> bool:
    """Hold the result of a function that returns variances."""
    row = transient(first_rows(corner(ws.call.S, C.shape[0]), 1))
    diagonal(row, C)
    return hold_variances(C, row, how)


@kernel
def linearise_dynamics(ws: Struct, point: Matrix, account: int) -> int:
    """Put f(point) into `ws.functions.ahead`, and its Jacobian and noise into the model."""
    model = ws.model
    copy(ws.functions.point, point)
    evaluate(ws, MOVE)
    charge(ws, account)
    if not _is_in_range(ws, ws.functions.ahead):
        return BAD_F
    if not all_finite(model.F):
        return BAD_F_SLOPE
    if ws.varies.G and not all_finite(model.Gt):
        return BAD_G
    hold_Q = pick(ws.diagonal_Q, _hold_variances, _hold_any)
    if ws.varies.Q and not (ws.overrides & OVERRIDE_Q or hold_Q(ws, model.Q, ws.holds.Q)):
        return BAD_Q
    if ws.noisy_controls and not all_finite(model.Bt):
        return BAD_F_SLOPE
    hold_C = pick(ws.diagonal_C, _hold_variances, _hold_any)
    if ws.varies.C and not hold_C(ws, model.C, ws.holds.C):
        return BAD_C
    ws.stale |= OVERRIDE_F | (OVERRIDE_Q if ws.varies.noise else 0)
    refresh_dynamics(ws)
    charge(ws, OTHER)
    return SOUND


@kernel
def _prepare_sensor(ws: Struct) -> None:
    """Derive what the method reads from a new Jacobian of h."""
    pick(ws.screened, weigh_sensors, do_nothing)(ws)
    pick(ws.in_blocks, defer_blanks, blank_missing)(ws)


@kernel
def linearise_sensor(ws: Struct, point: Matrix) -> int:
    """Turn `ws.z` into z − h(point), and put the Jacobian and noise of h into the model."""
    copy(ws.functions.point, point)
    evaluate(ws, SENSE)
    charge(ws, UPDATE)
    if ws.method.samples:
        evaluate(ws, SENSE_SLOPE)
    if not all_finite(ws.z):
        return BAD_H
    if not all_finite(ws.model.H):
        return BAD_H_SLOPE
    hold = pick(ws.diagonal_R, _hold_variances, _hold_any)
    if ws.varies.R and not (ws.overrides & OVERRIDE_R or hold(ws, ws.model.R, ws.holds.R)):
        return BAD_R
    _prepare_sensor(ws)
    return SOUND


@kernel
def sense_again(ws: Struct, prior: Struct, posterior: Struct) -> None:
    """Linearise h at the posterior, as a function of the prior's error. R stays as it was."""
    copy(ws.functions.point, prior.point)
    copy(ws.functions.error, posterior.x)
    evaluate(ws, SENSE_AGAIN)
    charge(ws, UPDATE)


@kernel
def prepare_again(ws: Struct) -> int:
    """Make the last linearisation of `sense_again` that which the method reads."""
    if not all_finite(ws.model.H):
        return BAD_H_SLOPE
    if not all_finite(ws.z):
        return BAD_H
    _prepare_sensor(ws)
    return SOUND


@kernel
def absorb(ws: Struct, estimate: Struct, point: Matrix) -> int:
    """Make `estimate.point` the point moved by the error `estimate.x`, which becomes 0."""
    functions = ws.functions
    copy(functions.point, point)
    copy(functions.error, estimate.x)
    apply(ws, CORRECT)
    copy(estimate.point, functions.ahead)
    fill(estimate.x, real(estimate.x, 0))
    return SOUND if _is_in_range(ws, functions.ahead) else OVERFLOW


@kernel
def move_linearly(ws: Struct, target: Struct, point: Matrix) -> int:
    """Make `target.point` F times a point of a linear model, moved by `target.x`, which is B u."""
    copy(ws.functions.point, point)
    apply(ws, MOVE)
    return absorb(ws, target, ws.functions.ahead)


@kernel
def sense_linearly(ws: Struct, point: Matrix) -> int:
    """Turn `ws.z` into z − H point."""
    copy(ws.functions.point, point)
    apply(ws, SENSE)
    charge(ws, UPDATE)
    return SOUND if all_finite(ws.z) else OVERFLOW

"""Deriving the matrices that the methods read from the model, or from those of a call."""

from .._jit.kernel import do_nothing, kernel, not_inlined
from .._jit.layout import Matrix, Struct
from .._jit.traits import Trait
from ..linalg import (
    add_symmetric_product,
    all_finite,
    copy,
    first_rows,
    if_at_most,
    largest,
    multiply,
    pick,
    real,
    row_of,
    rows_from,
    scale,
    transient,
    triangularise,
    weighted_column_squares,
)
from .continuous import take_continuous
from .intake import (
    DYNAMICS,
    OVERRIDE_EXPECTED,
    OVERRIDE_F,
    OVERRIDE_Q,
    SENSOR,
    current_F,
    current_H,
    current_Q,
    current_R,
)
from .many_rows import note_independence
from .specialised import (
    DISCRETISE,
    THE_DYNAMICS,
    THE_SENSOR,
    call_special,
    invalidate_pattern,
    is_special,
)


@kernel
def add_control_noise(ws: Struct) -> None:
    """Add B C Bᵀ to the noise of the step, where B is the slope of f by u."""
    CBt = first_rows(ws.control_spread, ws.controls)
    multiply(CBt, ws.model.C, ws.model.Bt)
    if ws.method.form.factored:
        copy(rows_from(ws.control_spread, ws.controls), ws.Q)
        triangularise(ws.control_spread, ws.controls)
        copy(ws.Q, first_rows(ws.control_spread, ws.n))
    else:
        add_symmetric_product(ws.Q, ws.Q, ws.model.Bt.T, CBt)


@kernel
def _take_discrete(ws: Struct) -> None:
    if ws.stale & OVERRIDE_F:
        copy(ws.F, current_F(ws))
        copy(ws.Ft, ws.F.T)
        copy(ws.Bt, ws.model.Bt)
    if ws.stale & OVERRIDE_Q:
        if ws.noises:
            ws.method.form.spread_noise(ws, current_Q(ws))
        else:
            copy(ws.Q, current_Q(ws))
        if not ws.predicts_control_noise:
            pick(ws.noisy_controls, add_control_noise, do_nothing)(ws)


@Trait.PREPARES
@not_inlined
def refresh_dynamics(ws: Struct) -> None:
    ws.stale |= ws.overrides & DYNAMICS
    pick(ws.continuous, take_continuous, _take_discrete)(ws)
    ws.method.prepare_dynamics(ws)
    ws.stale &= SENSOR
    invalidate_pattern(ws, THE_DYNAMICS)


@kernel
def _discretised_quickly(ws: Struct) -> bool:
    return ws.specialises and ws.special.fits & THE_DYNAMICS != 0 and call_special(ws, DISCRETISE)


@kernel
def prepare_dynamics(ws: Struct) -> None:
    """Derive the F, B and Q that the methods read, unless those of the last prediction serve."""
    if ws.nonlinear and not ws.specialises:  # general code prepares each Jacobian as it comes
        return
    if (ws.stale | ws.overrides) & DYNAMICS or (
        ws.continuous and ws.dt != ws.last_dt and not _discretised_quickly(ws)
    ):
        refresh_dynamics(ws)


@kernel
def _blank_independent(ws: Struct, R: Matrix) -> None:
    copy(ws.R, R)
    for j in range(ws.m):
        ws.R[j, j] = if_at_most(ws.present[0, j], real(R, 0), real(R, 1), R[j, j])


@Trait.PREPARES
@kernel
def _blank_missing(ws: Struct) -> None:
    """Make each measurement that is not `present` a blank.

    A blank is a reading of 0 from a sensor that sees no state, with independent noise of
    variance 1. It changes neither estimate nor likelihood, and every size stays constant.
    """
    H = current_H(ws)
    for j in range(ws.m):
        scale(row_of(ws.H, j), row_of(H, j), ws.present[0, j])
    copy(ws.Ht, ws.H.T)
    if ws.measured == ws.m and not ws.in_lanes:
        copy(ws.R, current_R(ws))
    else:
        pick(ws.each, _blank_independent, ws.method.form.blank_noise)(ws, current_R(ws))
    ws.method.prepare_sensor(ws)


@not_inlined
def blank_missing(ws: Struct) -> None:
    _blank_missing(ws)


@Trait.PREPARES
@not_inlined
def weigh_sensors(ws: Struct) -> None:
    """Make `roundoff_weights`. Summed with a prior's variances, they give less than 1 only if no
    noise is lost in the roundoff of that prior. For an exact sensor they are not finite.
    """
    weights = row_of(ws.screen.sums, 0)
    if pick(ws.in_blocks, note_independence, do_nothing)(ws):
        ws.method.form.noise_variances(weights, current_R(ws))
    else:
        ws.method.form.noise_pivots(ws, weights, current_R(ws))
    for j in range(ws.m):
        weights[0, j] = ws.method.form.resolution(weights) / weights[0, j]
    weighted_column_squares(ws.roundoff_weights, current_H(ws), weights)
    invalidate_pattern(ws, THE_SENSOR)


@kernel
def defer_blanks(ws: Struct) -> None:
    """Leave the blanks to the general kernels, since specialised code and blocks need none."""
    ws.special.unblanked = 1


@not_inlined
def _select_anew(ws: Struct) -> bool:
    """Note which measurements are present, and prepare the sensor if they or H or R differ."""
    for j in range(ws.m):
        if abs(ws.z[0, j]) > largest(ws.z) or (ws.method.steady_state and ws.z[0, j] != ws.z[0, j]):
            return False
    changed = ((ws.stale | ws.overrides) & SENSOR) != 0
    if changed and ws.nonlinear:
        invalidate_pattern(ws, THE_SENSOR)
    elif changed:
        pick(ws.screened, weigh_sensors, do_nothing)(ws)
    ws.rows = ws.call.rows
    ws.measured = 0
    for j in range(ws.m):
        present = ws.z[0, j] == ws.z[0, j]
        if present:
            ws.measured += 1
        else:
            ws.z[0, j] = 0
            if ws.overrides & OVERRIDE_EXPECTED:
                ws.call.expected[0, j] = 0
        changed |= present != (ws.present[0, j] != 0)
        ws.present[0, j] = present
    # After a row with nothing in it, the pattern changes again before the next update.
    changed = changed and not ws.nonlinear  # a nonlinear model blanks once it has its Jacobian
    if changed and (ws.in_blocks or is_special(ws)):
        defer_blanks(ws)
    elif changed and ws.measured:
        blank_missing(ws)
    ws.stale &= DYNAMICS
    return True


@kernel
def select_measurements(ws: Struct) -> bool:
    """Blank out the measurements that are NaN in ws.z, or refuse an infinite one."""
    unchanged = all_finite(ws.z) and ws.measured == ws.m and not (ws.stale | ws.overrides) & SENSOR
    return unchanged or _select_anew(ws)


@kernel
def apply_blanks(ws: Struct) -> None:
    if ws.specialises and ws.special.unblanked:
        ws.special.unblanked = 0
        blank_missing(ws)


@kernel
def weigh_in_lanes(ws: Struct) -> bool:
    if ws.stale & SENSOR:
        weigh_sensors(ws)
        ws.stale &= DYNAMICS
    return True


@kernel
def select_in_lanes(ws: Struct) -> None:
    """Blank with no branch, so that each lane has its own gaps. The bank has checked z."""
    zero, one, z = real(ws.z, 0), real(ws.z, 1), transient(ws.z)
    copy(z, ws.z)
    for j in range(ws.m):
        ws.present[0, j] = if_at_most(z[0, j], z[0, j], one, zero)
        ws.z[0, j] = if_at_most(z[0, j], z[0, j], z[0, j], zero)
    pick(ws.nonlinear, do_nothing, _blank_missing)(ws)

"""A sensor whose rows are judged one by one.

Each row has d² = e² / S, with its own variance S under the prior, so their order does not matter.
One that the gate refuses becomes a blank, like a missing one. refine.py widens the others' noises.
"""

from math import inf, nan

from .._jit.accounts import LIKELIHOOD, charge
from .._jit.kernel import do_nothing, kernel
from .._jit.layout import BOOKKEEPING, INTEGER, Fields, Matrix, Struct, lasting
from .._model.intake import current_R
from .._model.mean import innovate_by
from .._model.nonlinear import linearise_sensor
from .._model.prepare import apply_blanks, blank_missing, defer_blanks, select_measurements
from .._model.sizes import Sizes
from .._model.status import SOUND
from ..linalg import (
    assign,
    column_products,
    column_squares,
    copy,
    diagonal,
    fill,
    first_rows,
    if_at_most,
    multiply,
    pick,
    real,
    smallest_square,
    transient,
)
from .access import publish, store_from


def fields(sizes: Sizes) -> Fields:
    """`refused` has the innovation of each of the last update's `refusals`, and else NaN.

    The rows that are `pardoned` have passed the gate of another mode of an IMM.
    """
    n, m = sizes.n, sizes.m if sizes.each else 0
    rows = dict.fromkeys(("variances", "squares", "pardoned"), (1, m))
    return {
        **lasting(BOOKKEEPING, {"refusals": INTEGER, "refused": (1, m)}),
        "judging": {**rows, "MHt": (n if m else 0, m)},
    }


@kernel
def passes_gate(ws: Struct) -> bool:
    """Whether an update that has been weighed is to be made."""
    passes: bool = (ws.measured > 0 or ws.refusals == 0) if ws.each else ws.nis <= ws.gate
    return passes


@kernel
def _variances_of_shown(ws: Struct, Ht: Matrix) -> None:
    """Find the diagonal of H P Hᵀ from P itself. It is NaN for a row that sees what is unknown."""
    publish(ws, True)
    for j in range(ws.m):
        total = real(Ht, 0)
        for k in range(ws.n):
            for l in range(ws.n if Ht[k, j] != 0 else 0):
                if Ht[l, j] != 0:
                    total += Ht[k, j] * ws.readout.P[k, l] * Ht[l, j]
        ws.judging.variances[0, j] = total


@kernel
def _variances_of_stored(ws: Struct, Ht: Matrix) -> None:
    MHt = transient(ws.judging.MHt)
    multiply(MHt, first_rows(ws.readout.M, ws.n), Ht)
    if ws.method.form.factored:
        column_squares(ws.judging.variances, MHt)
    else:
        column_products(ws.judging.variances, MHt, Ht)


@kernel
def _weigh_by_slopes(ws: Struct, posterior: Struct, prior: Struct) -> int:
    Ht, R = pick(ws.in_blocks, ws.blocks, ws).Ht, current_R(ws)
    store_from(ws, prior)
    innovate_by(ws, ws.readout.x, Ht)
    if ws.may_be_unknown and not (ws.method.form.partial and ws.method.form.is_known(prior)):
        pick(ws.may_be_unknown, _variances_of_shown, do_nothing)(ws, Ht)
    else:
        _variances_of_stored(ws, Ht)
    for j in range(ws.m):
        ws.judging.variances[0, j] += R[j, j] * R[j, j] if ws.method.form.factored else R[j, j]
    return SOUND


@kernel
def _weigh_by_sigma_points(ws: Struct, posterior: Struct, prior: Struct) -> int:
    cause: int = ws.method.update(ws, posterior, prior)
    ws.method.explain(ws, ws.readout.Kt, ws.readout.S)
    diagonal(ws.judging.variances, ws.readout.S)
    return cause


@kernel
def _weigh_rows(ws: Struct, posterior: Struct, prior: Struct) -> int:
    """Find each row's d². It is 0 for a missing row, and 1 for one that has no variance."""
    weigh = pick(ws.method.samples, _weigh_by_sigma_points, _weigh_by_slopes)
    cause: int = weigh(ws, posterior, prior)
    for j in range(ws.m):
        e, variance = ws.innovation[0, j] * ws.present[0, j], ws.judging.variances[0, j]
        square = e * e / variance
        ws.judging.squares[0, j] = if_at_most(
            smallest_square(ws.z), variance, square, real(ws.z, 1)
        )
    return cause


@kernel
def _is_beyond_gate(ws: Struct, j: int) -> bool:
    beyond: bool = ws.judging.squares[0, j] > ws.gate
    return beyond and ws.present[0, j] != 0 and ws.judging.variances[0, j] > 0


@kernel
def _refuse(ws: Struct, j: int) -> None:
    if ws.refusals == 0:
        fill(ws.refused, real(ws.z, nan))
    ws.refused[0, j] = ws.innovation[0, j]
    ws.present[0, j] = ws.z[0, j] = ws.call.expected[0, j] = ws.judging.squares[0, j] = 0
    ws.measured -= 1
    ws.refusals += 1


@kernel
def judge_rows(ws: Struct, posterior: Struct, prior: Struct) -> int:
    """Make a blank of each row that the gate refuses. Returns SOUND or a cause of breakdown."""
    if not (ws.gated or ws.student or ws.gate < inf):
        return SOUND
    cause = _weigh_rows(ws, posterior, prior)
    charge(ws, LIKELIHOOD)
    for j in range(ws.m):
        if _is_beyond_gate(ws, j) and not (ws.pardons and ws.judging.pardoned[0, j] != 0):
            _refuse(ws, j)
    if ws.refusals:
        pick(ws.in_blocks, defer_blanks, blank_missing)(ws)
    ws.nis = 0  # that of no rows
    return cause


@kernel
def note_passing_rows(ws: Struct, passing: Matrix) -> None:
    """Mark the rows of the update that was taken in which the gate would pass. Nothing changes.

    The update itself will report whatever goes wrong here.
    """
    copy(ws.report.z, ws.z)
    weighed = select_measurements(ws) and ws.measured > 0
    if weighed and not ws.in_blocks:
        apply_blanks(ws)
    if weighed and not pick(ws.nonlinear, linearise_sensor, do_nothing)(ws, ws.state.point):
        assign(ws.prior, ws.state)
        _weigh_rows(ws, ws.posterior, ws.prior)
        for j in range(ws.m):
            if not _is_beyond_gate(ws, j):
                passing[0, j] = 1
    copy(ws.z, ws.report.z)

"""The compiled functions through which Python steps and reads an IMM, as it does a filter."""

from typing import Any

from ..._jit.argument_views import view_of
from ..._jit.kernel import kernel
from ..._jit.layout import Struct
from ..._jit.results import new_array
from ..._jit.stacks import stored_row, view_of_row
from ..._jit.structs import copy_until
from ..._model.status import BAD_INPUT, GATED, REFUSED
from ...linalg import as_float, copy, fill, pick, real
from ..access import report_update
from ..arguments import AT_GATE, AT_H, AT_R, AT_REQUEST, AT_SENSOR, CHECKED, PREDICTING, UPDATING
from ..entries import COVARIANCE, MEAN, keyword
from ..sensors import report_row
from ..series import Stacks
from ..timing import start_clock
from .mixing import combine, weigh_by_probability
from .steps import call_modes
from .storage import each_mode, mode_of

PROBABILITIES = -1  # a request of `read`


def call(ws: Struct, z: Any, u: Any, dt: Any, given: Any, keywords: Any) -> int:
    started, none = start_clock(ws), view_of(None)
    request = int(keyword(keywords, AT_REQUEST)[0, 0])
    H, R, gate = keyword(keywords, AT_H), keyword(keywords, AT_R), keyword(keywords, AT_GATE)
    sensed = view_of(z), none, gate, H, R, none, view_of(given), request & CHECKED, 1
    passed = view_of(u), view_of(dt), keyword(keywords, AT_SENSOR), False, sensed
    return call_modes(ws, passed, request & PREDICTING != 0, request & UPDATING != 0, started)


def read(ws: Struct, spare: Struct, request: int) -> Any:
    """A new read-only array. It is formed in `spare`, since a thread may be in `ws`."""
    copy_until(spare, ws, "timing")
    if request == PROBABILITIES:
        return new_array(weigh_by_probability(spare), 1, 1, ws.count)
    combine(spare, request == COVARIANCE)
    if request == MEAN:
        return new_array(spare.point, 1, 1, ws.length)
    return new_array(spare.P, 2, ws.n, ws.n)


@kernel
def _report(link: Struct, number: int, ws: Struct) -> int:
    """Weigh innovations by the predicted probabilities, and their squares by the updated ones."""
    mode, report = mode_of(link, number), ws.report
    before, after = ws.predicted[0, number], ws.now.probabilities[0, number]
    pick(mode.several, report_row, report_update)(mode)
    for j in range(report.innovation.shape[1] if before > 0 else 0):
        report.innovation[0, j] += before * mode.report.innovation[0, j]
    for j in range(report.nis.shape[1] if after > 0 else 0):
        report.nis[0, j] += after * mode.report.nis[0, j]
    return 0


@kernel
def _give_results(ws: Struct, outputs: Stacks, k: int) -> None:
    """The last stack has the probabilities, and then any nis."""
    x, P, innovation, last = outputs
    combine(ws, P.shape[1] > 0)
    copy(stored_row(ws.point, x, 0, k), ws.point)
    for j in range(ws.count):
        last[0, k, 0, j] = as_float(ws.now.probabilities[0, j])
    if P.shape[1]:
        report = ws.report
        fill(report.innovation, real(ws.P, 0))
        fill(report.nis, real(ws.P, 0))
        each_mode(ws, _report, ws)
        copy(stored_row(ws.P, P, 0, k), ws.P)
        copy(stored_row(report.innovation, innovation, 0, k), report.innovation)
        for j in range(report.nis.shape[1]):
            last[0, k, 0, ws.count + j] = as_float(report.nis[0, j])


def filter_rows(ws: Struct, rows: int, inputs: Stacks, outputs: Stacks, flags: int) -> int:
    """Returns how many rows at the end were not taken, and `ws.cause` says why."""
    u, dt, _, _, z, H, R, gate, given = inputs
    like, none = ws.P, view_of(None)
    for k in range(rows):
        started = start_clock(ws)
        u_k, dt_k = view_of_row(like, u, 0, k), view_of_row(like, dt, 0, k)
        z_k, gate_k = view_of_row(like, z, 0, k), view_of_row(like, gate, 0, k)
        H_k, R_k = view_of_row(like, H, 0, k), view_of_row(like, R, 0, k)
        given_k = view_of_row(like, given, 0, k)
        sensed = z_k, none, gate_k, H_k, R_k, none, given_k, flags & CHECKED, 0
        predicting = k > 0 or flags & PREDICTING != 0
        status = call_modes(ws, (u_k, dt_k, none, True, sensed), predicting, True, started)
        if status == BAD_INPUT:
            ws.cause = REFUSED
        if status > GATED:
            return rows - k
        if outputs[0].shape[1]:
            _give_results(ws, outputs, k)
    return 0

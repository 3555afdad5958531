"""The results of an IMM, for Python and for the rows of a series."""

from typing import Any

from ..._jit.argument_views import view_of
from ..._jit.kernel import kernel
from ..._jit.layout import Struct
from ..._jit.results import new_array, new_float
from ..._jit.structs import copy_until
from ...linalg import copy, fill, real
from ..entries import LOGLIK, MEAN
from ..history import set_loglik
from ..likelihood import total
from ..rows import Outputs, give, report_accepted_rows, report_row
from .links import each_mode
from .mixing import combine, weigh_by_probability

PROBABILITIES = -1  # a request of `read`


def change(ws: Struct, request: int, value: Any) -> bool:
    """Replace the log-likelihood, which is all that can be set."""
    set_loglik(ws, view_of(value)[0, 0])
    return True


def read(ws: Struct, spare: Struct, request: int) -> Any:
    """A float or a new read-only array. It is formed in `spare`, as a thread may be in `ws`."""
    if request == LOGLIK:
        return new_float(total(ws.likelihood))
    if request == PROBABILITIES:
        copy_until(spare, ws, "before")
        return new_array(weigh_by_probability(spare), 1, 1, ws.count)
    copy_until(spare, ws, "timing")
    combine(spare, request != MEAN)
    if request == MEAN:
        return new_array(spare.readout.point, 1, 1, ws.length)
    return new_array(spare.readout.P, 2, ws.n, ws.n)


@kernel
def _add_report(mode: Struct, number: int, ws: Struct) -> int:
    """Weigh innovations by the predicted probabilities, and their squares by the updated ones."""
    report, before, after = ws.report, ws.predicted[0, number], ws.belief.probabilities[0, number]
    report_row(mode)
    if before > 0:
        for j in range(report.innovation.shape[1]):
            report.innovation[0, j] += before * mode.report.innovation[0, j]
    if after > 0:
        for j in range(report.nis.shape[1]):
            report.nis[0, j] += after * mode.report.nis[0, j]
    return 0


@kernel
def _report_accepted(mode: Struct, number: int, ws: Struct) -> int:
    """All possible modes take in the same rows."""
    if ws.belief.probabilities[0, number] > 0:
        report_accepted_rows(mode)
        copy(ws.report.accepted, mode.report.accepted)
    return 0


@kernel
def give_results(ws: Struct, outputs: Outputs, member: int, left: int, to_smooth: bool) -> None:
    """Store the results for the row that has `left` rows from itself to the end."""
    k, everything, report = outputs.x.shape[1] - left, outputs.P.shape[1] > 0, ws.report
    if k < 0:
        return
    combine(ws, everything)
    give(ws, outputs.x, member, k, ws.readout.point)
    give(ws, outputs.probabilities, member, k, ws.weights)
    if everything:
        fill(report.innovation, real(report.nis, 0))
        fill(report.nis, real(report.nis, 0))
        each_mode(ws, _add_report, ws)
        give(ws, outputs.P, member, k, ws.readout.P)
        give(ws, outputs.innovation, member, k, report.innovation)
        give(ws, outputs.nis, member, k, report.nis)
    if outputs.accepted.shape[1] > 0:
        each_mode(ws, _report_accepted, ws)
        give(ws, outputs.accepted, member, k, report.accepted)

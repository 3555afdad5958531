"""What an estimator must be able to do, to take part in calls, series, histories and banks.

A filter with one sensor (step.py), one with several (sensors.py) and an IMM (modes/steps.py) each
fulfil it. A workspace has its own kernels as the constants `ws.contract`, so the code that is
written over them is compiled for that estimator alone.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

from .._jit.kernel import kernel
from .._jit.layout import Matrix, Struct
from .._model.intake import Call
from .._model.status import GATED


class Contract(NamedTuple):
    # Check the arguments and copy them in, or return False. The estimate stays as it is. A call
    # may come in parts: its prediction, and then each sensor's update in their order.
    take: Callable[[Struct, Call], bool]
    # Make the call that was taken in, and return its status. If any part fails, none happens.
    advance: Callable[[Struct, Call], int]
    release: Callable[[Struct], None]  # forget the arguments, whether they were used or refused
    save: Callable[[Struct, Struct], None]  # (saved, ws): copy the estimate
    restore: Callable[[Struct, Struct], None]  # (ws, saved): undo all calls since then
    # (ws, work, shared): `work(filter, its place, shared)` for the filter itself, or for each mode.
    # Returns the bits that any of them returns.
    each_filter: Callable[[Struct, Any, Any], int]
    mean: Callable[[Struct], Matrix]  # the estimate as users see it
    covariance: Callable[[Struct], Matrix]
    # (ws, outputs, member, rows left, to_smooth): store the results of a row of a series.
    give_results: Callable[[Struct, Any, int, int, bool], None]


@kernel
def all_or_nothing(ws: Struct, saved: Struct, work: Any, shared: Any) -> int:
    """Return the status of `work(ws, shared)`, and undo it if that is a failure."""
    ws.contract.save(saved, ws)
    status: int = work(ws, shared)
    if status > GATED:
        ws.contract.restore(ws, saved)
    return status

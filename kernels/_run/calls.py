"""A call on any estimator, from its arguments to its status. All callers come this way."""

from .._jit.argument_views import is_absent, view_of
from .._jit.kernel import kernel
from .._jit.layout import Struct
from .._model.intake import Call
from .._model.status import BAD_INPUT
from ..linalg import pick
from .ages import take_age
from .replay import advance_with_history
from .timing import record, start_clock


@kernel
def has_fit_age(ws: Struct, call: Call) -> bool:
    """Take in a call's age, if it has one, after its other arguments."""
    return is_absent(call.age) or take_age(ws, view_of(call.age), call.watched)


@kernel
def take_call(ws: Struct, call: Call) -> bool:
    """Take in the arguments of a call, or of a part of one, and tell whether they are fit."""
    return ws.contract.take(ws, call) and has_fit_age(ws, call)


@kernel
def finish_call(ws: Struct, call: Call, taken: bool, started: int) -> int:
    """Make a call if its arguments were `taken` in, forget them, and record the time."""
    status = BAD_INPUT
    if taken:
        status = pick(ws.remembers, advance_with_history, ws.contract.advance)(ws, call)
    ws.contract.release(ws)
    if ws.timed and status != BAD_INPUT:
        record(ws.timing, started, call.predicting, call.updating)
    return status


@kernel
def make_call(ws: Struct, call: Call) -> int:
    """Make a whole call, and return OK, GATED, BAD_INPUT or BREAKDOWN."""
    started = start_clock(ws)
    return finish_call(ws, call, take_call(ws, call), started)

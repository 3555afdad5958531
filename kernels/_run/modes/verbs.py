"""What the public verbs do with the workspace of an IMM."""

from typing import Any

from ..._jit.argument_views import is_absent, view_of
from ..._jit.handles import fields_of
from ..._jit.kernel import kernel
from ..._jit.layout import Matrix
from ..._model.status import BAD_INPUT
from ..access import give_matrix, give_row
from ..timing import start_clock
from .mixing import combine
from .steps import call_modes


@kernel
def step(workspace: Any, z: Any, u: Any, dt: Any, given: Any, sensor: Any, gate: Any) -> int:
    ws, none = fields_of(workspace), view_of(None)
    sensed = view_of(z), none, view_of(gate), none, none, none, view_of(given), 0, 0
    call = view_of(u), view_of(dt), view_of(sensor), False, sensed
    return call_modes(ws, call, True, True, start_clock(ws))


@kernel
def predict(workspace: Any, u: Any, dt: Any, x: Any, F: Any, Q: Any) -> int:
    ws, none = fields_of(workspace), view_of(None)
    if not (is_absent(view_of(x)) and is_absent(view_of(F)) and is_absent(view_of(Q))):
        return BAD_INPUT
    call = view_of(u), view_of(dt), none, False, (none, none, none, none, none, none, none, 0, 0)
    return call_modes(ws, call, True, False, start_clock(ws))


@kernel
def update(
    workspace: Any,
    z: Any,
    expected: Any,
    gate: Any,
    H: Any,
    R: Any,
    given: Any,
    sensor: Any,
    age: Any,
) -> int:
    ws, none = fields_of(workspace), view_of(None)
    if not (is_absent(view_of(expected)) and is_absent(view_of(age))):
        return BAD_INPUT
    sensed = view_of(z), none, view_of(gate), view_of(H), view_of(R), none, view_of(given), 0, 0
    return call_modes(
        ws, (none, none, view_of(sensor), False, sensed), False, True, start_clock(ws)
    )


@kernel
def get_x(workspace: Any, out: Matrix) -> int:
    ws = fields_of(workspace)
    combine(ws, False)
    return give_row(out, ws.point)


@kernel
def get_P(workspace: Any, out: Matrix) -> int:
    ws = fields_of(workspace)
    combine(ws, True)
    return give_matrix(out, ws.P)

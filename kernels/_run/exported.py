"""The calls that are translated to C.

An export has no clock and no streaks, and keeps its sensors and its history by itself.
"""

from .._jit.kernel import kernel
from .._jit.layout import Struct
from .._model.intake import Call, release, take_dynamics, take_sensor
from .._model.status import BAD_INPUT
from .step import advance_in_line


@kernel
def _finish(ws: Struct, taken: bool, predicting: bool, updating: bool) -> int:
    """Make a call if its arguments were `taken` in. A failure leaves the estimate as it was."""
    status = BAD_INPUT
    if taken:
        status = advance_in_line(ws, predicting, updating)
    release(ws)
    return status


@kernel
def predict(ws: Struct, call: Call) -> int:
    return _finish(ws, take_dynamics(ws, call), True, False)


@kernel
def update(ws: Struct, call: Call) -> int:
    return _finish(ws, take_sensor(ws, call), False, True)


@kernel
def step(ws: Struct, call: Call) -> int:
    return _finish(ws, take_dynamics(ws, call) and take_sensor(ws, call), True, True)

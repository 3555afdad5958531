"""A caller's own f(x) or h(x) in a history, once a late update has moved that x.

The caller gave the value and the Jacobian J at the estimate of its time, which the history keeps as
`about`. At another estimate x the value is greater by J (x − about).
"""

from .._jit.kernel import do_nothing, kernel, not_inlined, rarely
from .._jit.layout import Matrix, Struct
from .._model.intake import OVERRIDE_EXPECTED, OVERRIDE_X, current_H
from .._model.prepare import prepare_dynamics
from ..linalg import copy, largest, pick


@not_inlined
def _mean_of(ws: Struct, state: Struct) -> None:
    """Put the mean of a state into `ws.readout.x`."""
    if ws.method.form.holds_mean:
        copy(ws.readout.x, state.x)
    else:
        ws.method.form.store(ws, ws.readout.x, ws.readout.M, state)


@rarely
def _follow(value: Matrix, J: Matrix, x: Matrix, about: Matrix) -> None:
    """Add J (x − about) to the value. An entry of `about` that is still NaN becomes that of x."""
    for j in range(x.shape[1]):
        if about[0, j] != about[0, j]:
            about[0, j] = x[0, j]
        shift = x[0, j] - about[0, j]
        if abs(shift) <= largest(x):  # a state that is not determined has no value
            for i in range(J.shape[0]):
                value[0, i] += J[i, j] * shift


@kernel
def _note_estimate(ws: Struct, noted: Struct) -> None:
    _mean_of(ws, ws.state)
    copy(noted.about, ws.readout.x)


@kernel
def note_estimate(ws: Struct, noted: Struct) -> None:
    """Have a noted prediction or update keep the estimate, if it has a caller's own value."""
    if noted.overrides & (OVERRIDE_X | OVERRIDE_EXPECTED):
        pick(ws.nonlinear, do_nothing, _note_estimate)(ws, noted)


@kernel
def _follow_in_prediction(ws: Struct, noted: Struct, state: Struct) -> None:
    prepare_dynamics(ws)
    _mean_of(ws, state)
    _follow(ws.call.x, ws.F, ws.readout.x, noted.about)


@kernel
def follow_in_prediction(ws: Struct, noted: Struct, state: Struct) -> None:
    """Move the f(x) of a prediction that has been loaded to the state that it now starts from."""
    if noted.overrides & OVERRIDE_X:
        pick(ws.nonlinear, do_nothing, _follow_in_prediction)(ws, noted, state)


@kernel
def _follow_in_update(sensor: Struct, noted: Struct) -> None:
    _mean_of(sensor, sensor.state)
    _follow(sensor.call.expected, current_H(sensor), sensor.readout.x, noted.about)


@kernel
def follow_in_update(sensor: Struct, noted: Struct) -> None:
    """Move the h(x) of an update that has been loaded to the present estimate."""
    if noted.overrides & OVERRIDE_EXPECTED:
        pick(sensor.nonlinear, do_nothing, _follow_in_update)(sensor, noted)

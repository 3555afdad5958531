"""The compiled functions through which Python calls, changes and reads a filter.

They take Python's objects as they are. What they cannot read is refused, like what is wrong.
"""

from math import inf
from typing import Any, NamedTuple

from .._jit import records
from .._jit.accounts import KINDS, OTHER, charge
from .._jit.argument_views import view_of
from .._jit.kernel import do_nothing, kernel, not_inlined
from .._jit.layout import Struct
from .._jit.results import new_array, new_float
from .._jit.structs import same_view
from .._model.intake import DYNAMICS, SENSOR, call_of_object, changed, new_call
from .._model.matrices import load_covariance, load_matrix
from .._model.status import NO_UPDATE, OK
from ..linalg import fill_identity, first_columns, pick
from . import access
from .calls import make_call
from .history import set_loglik
from .likelihood import clear, total
from .sensors import on_last_sensor

# Requests of `read`.
MEAN, INNOVATION, INNOVATION_COV, GAIN, COVARIANCE, EIGENVALUES, EIGENVECTORS, HELD = range(8)
ACCEPTED, NIS, LOGLIK = 8, 9, 10
# Requests of `change`. With SET_HELD_P, the value is the matrix that the form stores.
START, SET_X, SET_P, SET_HELD_P, SET_LOGLIK = range(5)


class FirstValues(NamedTuple):
    """The value of START: a mean, and a model's checked matrices as the method holds them."""

    x: Any = None
    F: Any = None
    Q: Any = None
    H: Any = None
    R: Any = None
    Bt: Any = None
    Gt: Any = None


_first_values_of = records.reader(FirstValues)


def call(ws: Struct, record: Any) -> int:
    """Make the `Call` of Python's, on a filter or an IMM."""
    passed = call_of_object(record)
    return make_call(ws, changed(passed, watched=True, in_line=False, replayed=False))


def step(ws: Struct, z: Any) -> int:
    """Make the most usual call, which has only z."""
    return make_call(ws, new_call(predicting=True, updating=True, watched=True, z=z))


@not_inlined
def _start(ws: Struct, record: Any) -> bool:
    """Take in a model and a mean. P is the identity, or unknown if the method allows that."""
    first, model, readout = _first_values_of(record), ws.model, ws.readout
    H, no_gaps = view_of(first.H), first_columns(ws.z, 0)
    model.rows = ws.rows = H.shape[0]
    ws.stale, ws.outcome, ws.gate = DYNAMICS | SENSOR, NO_UPDATE, inf
    load_matrix(model.F, view_of(first.F), ws.n, ws.n, no_gaps)
    load_covariance(model.Q, view_of(first.Q), model.Q.shape[0], no_gaps)
    load_matrix(model.H, H, model.rows, ws.n, no_gaps)
    load_covariance(model.R, view_of(first.R), model.rows, no_gaps)
    load_matrix(model.Bt, view_of(first.Bt), ws.controls, ws.n, no_gaps)
    load_matrix(model.Gt, view_of(first.Gt), ws.noises, ws.n, no_gaps)
    taken = load_matrix(readout.x.T, view_of(first.x), ws.n, 1, no_gaps)
    fill_identity(readout.M)
    ws.method.form.forget(readout.M)
    access.restart(ws)
    clear(ws.likelihood)
    return taken


def change(ws: Struct, request: int, value: Any) -> bool:
    """Replace a part of the estimate, or return False."""
    if request == START:
        return _start(ws, value)
    view = view_of(value)
    if request == SET_LOGLIK:
        set_loglik(ws, view[0, 0])
        return True
    if request == SET_X:
        return access.replace_mean(ws, view)
    return access.replace_covariance(ws, view, request == SET_HELD_P)


@not_inlined
def _explain(ws: Struct, request: int) -> Any:
    n, m, readout = ws.n, ws.rows, ws.readout
    if request == ACCEPTED:
        access.report_accepted(ws)
        return new_array(ws.report.accepted, 1, 1, m)
    if request == INNOVATION:
        access.report_update(ws)
        return new_array(ws.report.innovation, 1, 1, m)
    access.explain_update(ws)
    return new_array(readout.Kt.T, 2, n, m) if request == GAIN else new_array(readout.S, 2, m, m)


@not_inlined
def _read_estimate(ws: Struct, request: int) -> Any:
    n, readout = ws.n, ws.readout
    if request == MEAN:
        return new_array(access.read_mean(ws), 1, 1, ws.length)
    if request == COVARIANCE:
        access.read_covariance(ws)
        return new_array(readout.P, 2, n, n)
    if request == HELD:
        access.store(ws)
    else:
        pick(ws.spectral, access.read_spectrum, do_nothing)(ws)
    return (
        new_array(readout.x, 1, 1, n) if request == EIGENVALUES else new_array(readout.M, 2, n, n)
    )


@kernel
def _formed_in(spare: Struct, ws: Struct, part: Struct, form: Any, request: int) -> Any:
    """The result of `form` on a copy of a `part`, which is the filter or one of its sensors."""
    copied = same_view(part, spare)
    charge(ws, OTHER)
    charge(spare, OTHER)
    access.copy_for_reading(copied, part)
    array = form(copied, request)
    for j in range(KINDS if ws.counted else 0):
        ws.tally[0, j] = spare.tally[0, j]
    return array


@kernel
def _read_update(sensor: Struct, shared: Any) -> Any:
    ws, spare, request = shared
    if request == NIS:
        return new_float(access.read_nis(sensor))
    if request == INNOVATION and sensor.outcome >= OK and sensor.measured == sensor.m:
        return new_array(sensor.innovation, 1, 1, sensor.m)
    return _formed_in(spare, ws, sensor, _explain, request)


def read(ws: Struct, spare: Struct, request: int) -> Any:
    """A float or a new read-only array. It is formed in `spare`, as a thread may be in `ws`."""
    if ws.method.form.holds_mean and request == MEAN and ws.method.form.is_known(ws.state):
        return new_array(ws.state.point, 1, 1, ws.length)
    if request == LOGLIK:
        return new_float(total(ws.likelihood))
    if INNOVATION <= request <= GAIN or ACCEPTED <= request <= NIS:
        return on_last_sensor(ws, _read_update, (ws, spare, request))
    return _formed_in(spare, ws, ws, _read_estimate, request)


def serve(ws: Struct) -> None:
    """Run the method's helper until its mailbox says STOP."""
    ws.method.helper(ws)

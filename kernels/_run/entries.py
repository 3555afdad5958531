"""The compiled functions through which Python steps and reads a filter.

They take Python's objects as they are. What they cannot read is BAD_INPUT, like what is wrong.
"""

from math import inf
from typing import Any

from .._jit.accounts import KINDS, OTHER, charge
from .._jit.argument_views import ArgumentView, is_absent, view_of
from .._jit.kernel import compiled_once, do_nothing, kernel, not_inlined
from .._jit.layout import Matrix, Struct
from .._jit.objects import is_none, member
from .._jit.results import drop, entries_of, exists, new_array, new_bool, new_empty, new_float
from .._jit.structs import copy_until, same_view
from .._jit.views import as_block
from .._model.intake import DYNAMICS, SENSOR, take_dynamics
from .._model.matrices import load_covariance, load_matrix
from .._model.nonlinear import needs_warning, take_given
from .._model.status import BAD_INPUT, OK
from ..linalg import cholesky_semidefinite, fill_identity, first_columns, pick
from . import access
from .arguments import (
    AT_AGE,
    AT_BT,
    AT_F,
    AT_GAIN,
    AT_GATE,
    AT_GT,
    AT_H,
    AT_Q,
    AT_R,
    AT_REQUEST,
    AT_SENSOR,
    AT_VALUE,
    CHECKED,
    PREDICTING,
    SET_LOGLIK,
    SET_X,
    START,
    UPDATING,
)
from .history import shift_likelihoods
from .likelihood import clear, total
from .replay import finish_by_call, finish_with_age
from .sensors import WHOLE_ROW, on_last_sensor, take_row, take_update
from .step import NO_UPDATE, take_step
from .timing import start_clock

# Requests of `read`.
MEAN, INNOVATION, INNOVATION_COV, GAIN, COVARIANCE, EIGENVALUES, EIGENVECTORS, HELD = range(8)
NIS, LOGLIK = 8, 9


@compiled_once
def keyword(keywords: Any, index: int) -> ArgumentView:
    return view_of(member(keywords, index))


@not_inlined
def _take_keywords(ws: Struct, vectors: Any, keywords: Any, request: int) -> bool:
    z, u, dt, given = vectors
    checked, value, taken = request & CHECKED, keyword(keywords, AT_VALUE), True
    if request & PREDICTING:
        F, Q = keyword(keywords, AT_F), keyword(keywords, AT_Q)
        taken = take_dynamics(ws, view_of(u), view_of(dt), value, F, Q, checked)
    if not request & UPDATING:
        return taken
    H, R = keyword(keywords, AT_H), keyword(keywords, AT_R)
    gate, gain = keyword(keywords, AT_GATE), keyword(keywords, AT_GAIN)
    sensor = keyword(keywords, AT_SENSOR)
    if ws.several and not is_absent(sensor) and sensor[0, 0] == WHOLE_ROW:
        return taken and pick(ws.several, take_row, do_nothing)(
            ws, view_of(z), view_of(given), gate
        )
    arguments = view_of(z), value, gate, H, R, gain, view_of(given), checked, 1
    return taken and take_update(ws, sensor, arguments)


@kernel
def _start(ws: Struct, keywords: Any) -> bool:
    model, readout, z = ws.model, ws.readout, first_columns(ws.z, 0)
    H = keyword(keywords, AT_H)
    model.rows = ws.rows = H.shape[0]
    ws.stale, ws.outcome, ws.gate = DYNAMICS | SENSOR, NO_UPDATE, inf
    load_matrix(model.F, keyword(keywords, AT_F), ws.n, ws.n, z)
    load_covariance(model.Q, keyword(keywords, AT_Q), model.Q.shape[0], z)
    load_matrix(model.H, H, model.rows, ws.n, z)
    load_covariance(model.R, keyword(keywords, AT_R), model.rows, z)
    load_matrix(model.Bt, keyword(keywords, AT_BT), ws.controls, ws.n, z)
    load_matrix(model.Gt, keyword(keywords, AT_GT), ws.noises, ws.n, z)
    taken = load_matrix(readout.x.T, keyword(keywords, AT_VALUE), ws.n, 1, z)
    fill_identity(readout.M)
    ws.method.form.forget(readout.M)
    access.restart(ws)
    clear(ws.likelihood)
    return taken


@not_inlined
def _change(ws: Struct, keywords: Any, request: int) -> bool:
    if request & START:
        return _start(ws, keywords)
    value = keyword(keywords, AT_VALUE)
    if request & SET_LOGLIK:
        if ws.remembers:
            shift_likelihoods(ws, value[0, 0] - total(ws.likelihood))
        clear(ws.likelihood)
        ws.likelihood.logarithm = -2 * value[0, 0]
        return True
    if request & SET_X:
        return access.replace_mean(ws, value)
    return access.replace_covariance(ws, value, request & CHECKED)


def call(ws: Struct, z: Any, u: Any, dt: Any, given: Any, keywords: Any) -> int:
    """Take a step if `keywords` is None, or else do what they request."""
    started, request = start_clock(ws), PREDICTING | UPDATING
    if is_none(keywords):
        taken = ws.measures and take_step(ws, view_of(z), view_of(u), view_of(dt))
        taken = taken and (take_given(ws, view_of(given)) if ws.nonlinear else is_none(given))
        taken = taken and not needs_warning(ws, False, True)
    else:
        request = int(keyword(keywords, AT_REQUEST)[0, 0])
        if request >= START:
            return OK if _change(ws, keywords, request) else BAD_INPUT
        taken = _take_keywords(ws, (z, u, dt, given), keywords, request)
        if request & UPDATING and not is_none(member(keywords, AT_AGE)):
            return finish_with_age(ws, keyword(keywords, AT_AGE), taken, True, started)
    predicting, updating = request & PREDICTING != 0, request & UPDATING != 0
    taken = taken and not needs_warning(ws, predicting and is_none(u), False)
    return finish_by_call(ws, taken, predicting, updating, started)


@not_inlined
def _explain(ws: Struct, request: int) -> Any:
    n, m, readout = ws.n, ws.rows, ws.readout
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
def _formed_in(spare: Struct, ws: Struct, own: Struct, form: Any, request: int) -> Any:
    """`own` is the workspace itself, or that of one of its sensors."""
    charge(ws, OTHER)
    copy_until(spare, ws, "screen")
    if not own.predicts:
        copy_until(same_view(own, spare), own, "screen")
    array = form(same_view(own, spare), request)
    for j in range(KINDS if ws.counted else 0):
        ws.tally[0, j] = spare.tally[0, j]
    return array


@kernel
def _read_update(sensor: Struct, arguments: Any) -> Any:
    ws, spare, request = arguments
    if request == NIS:
        return new_float(access.read_nis(sensor))
    if request == INNOVATION and sensor.outcome != NO_UPDATE and sensor.measured == sensor.m:
        return new_array(sensor.innovation, 1, 1, sensor.m)
    return _formed_in(spare, ws, sensor, _explain, request)


def read(ws: Struct, spare: Struct, request: int) -> Any:
    """A float or a new read-only array. That is formed in `spare`: a thread may be in `ws`."""
    if ws.method.form.holds_mean and request == MEAN and ws.method.form.is_known(ws.state):
        return new_array(ws.state.point, 1, 1, ws.length)
    if request == LOGLIK:
        return new_float(total(ws.likelihood))
    if INNOVATION <= request <= GAIN or request == NIS:
        return on_last_sensor(ws, _read_update, (ws, spare, request))
    return _formed_in(spare, ws, ws, _read_estimate, request)


def serve(ws: Struct) -> None:
    """Run the method's helper until its mailbox says STOP."""
    ws.method.helper(ws)


def factor_each(factors: Matrix, scratch: Matrix, covariances: Matrix, tolerance: float) -> int:
    """Factor covariances of any size, and return how many came before a bad one."""
    for k in range(len(covariances)):
        S, C = as_block(factors[k]), as_block(covariances[k])
        if cholesky_semidefinite(S, as_block(scratch[0]), C, tolerance) < 0:
            return k
    return len(covariances)


def stack_variances(v: Matrix) -> Any:
    """A copy with each row as a matrix, or False unless all entries are finite from 0 on."""
    rows, columns = v.shape
    stack, unfit = new_empty(v, (rows, 1, columns)), 0
    if not exists(stack):
        return stack
    copied = entries_of(stack, v, rows, columns)
    for i in range(rows):
        for j in range(columns):
            copied[i, j] = variance = v[i, j]
            unfit += not (variance >= 0) & (variance < inf)
    if unfit or not rows * columns:
        drop(stack)
        return new_bool(False)
    return stack

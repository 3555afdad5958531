"""What the user's compiled code can do with `Filter.workspace`.

A vector is an array, a tuple or a list, or a number if it has one entry. A covariance is a scalar,
a diagonal or a matrix. Below, n is the number of states and m that of measurements.
"""

from typing import Any

from .._jit.argument_views import is_absent, length, view_of
from .._jit.handles import fields_of
from .._jit.kernel import kernel
from .._jit.layout import Matrix, Struct
from .._jit.outputs import has_room
from .._jit.verbs import verb
from .._model.intake import (
    OVERRIDE_F,
    OVERRIDE_H,
    OVERRIDE_Q,
    OVERRIDE_R,
    expect_all,
    release,
    take_controls,
    take_dynamics,
    take_F,
    take_H,
    take_parameters,
    take_Q,
    take_R,
)
from .._model.status import BAD_INPUT, OK
from ..linalg import copy, corner, first_columns
from . import access, likelihood
from .access import give_matrix, give_row
from .history import pin_matrix
from .lagged import smooth_back
from .modes import verbs as modes
from .replay import finish, finish_with_age
from .sensors import on_last_sensor, take_update
from .timing import start_clock
from .workspace import Workspace


@kernel
def _give_innovation(sensor: Struct, out: Matrix) -> int:
    access.report_update(sensor)
    return give_row(out, first_columns(sensor.report.innovation, sensor.rows))


@kernel
def _give_innovation_cov(sensor: Struct, out: Matrix) -> int:
    access.explain_update(sensor)
    return give_matrix(out, corner(sensor.readout.S, sensor.rows))


@kernel
def _nis(sensor: Struct, nothing: int) -> float:
    return access.read_nis(sensor)


@kernel
def _keep(ws: Struct, taken: bool, matrix: int, kept: Matrix, new: Matrix) -> int:
    """Make a matrix of `ws.call` that of the model, if it was `taken` in and the method allows."""
    allowed = taken and not ws.method.steady_state
    if allowed:
        pin_matrix(ws, matrix)
        copy(kept, new)
    release(ws)
    return OK if allowed else BAD_INPUT


@verb("Filter", IMM=modes.step)
def step(
    workspace: Workspace,
    z: Any,
    u: Any = None,
    dt: Any = None,
    given: Any = None,
    sensor: Any = None,
    gate: Any = None,
) -> int:
    """Predict, then update. If either part fails, neither happens.

    Parameters
    ----------
    workspace
        That of a `Filter` or an `IMM`.
    z : (m,) or None
        NaN entries are missing, and so is all of it if it is None.
    u : (controls,), optional
    dt : float, optional
        The interval, for a `ContinuousModel` or functions that name it.
    given : (given,), optional
        What the h of a `NonlinearModel` takes beside the state.
    sensor : int, optional
    gate : float, optional
        As for `update`. The prediction stands if the gate rejects z.

    Returns
    -------
    int
        OK, GATED, BAD_INPUT or BREAKDOWN.

    Examples
    --------
    >>> ws = nbkf.Filter(nbkf.Model(F=1, H=1, Q=0, R=1), x0=0, P0=1).workspace
    >>> kernels.step(ws, 4.0) == kernels.OK
    True
    """
    ws, none = fields_of(workspace), view_of(None)
    started = start_clock(ws)
    arguments = view_of(z), none, view_of(gate), none, none, none, view_of(given), 0, 0
    taken = take_controls(ws, view_of(u), view_of(dt))
    return finish(ws, taken and take_update(ws, view_of(sensor), arguments), True, True, started)


@verb("Filter", IMM=modes.predict)
def predict(
    workspace: Workspace, u: Any = None, dt: Any = None, x: Any = None, F: Any = None, Q: Any = None
) -> int:
    """Advance one step: x = F x + B u and P = F P Fᵀ + G Q Gᵀ.

    Parameters
    ----------
    workspace
        That of a `Filter` or an `IMM`.
    u : (controls,), optional
    dt : float, optional
        The interval, for a `ContinuousModel` or functions that name it.
    x : (n,), optional
        The predicted state of an extended filter, which passes its Jacobian as F.
    F : (n, n), optional
    Q : covariance, optional
        In place of the model's, for this call alone.

    Returns
    -------
    int
        OK, BAD_INPUT or BREAKDOWN.

    Examples
    --------
    >>> ws = nbkf.Filter(nbkf.Model(F=1, H=1, Q=0, R=1), x0=0, P0=1).workspace
    >>> kernels.predict(ws, Q=0.5) == kernels.OK
    True
    """
    ws = fields_of(workspace)
    started = start_clock(ws)
    taken = take_dynamics(ws, view_of(u), view_of(dt), view_of(x), view_of(F), view_of(Q), 0)
    return finish(ws, taken, True, False, started)


@verb("Filter", IMM=modes.update)
def update(
    workspace: Workspace,
    z: Any,
    expected: Any = None,
    gate: Any = None,
    H: Any = None,
    R: Any = None,
    given: Any = None,
    sensor: Any = None,
    age: Any = None,
) -> int:
    """Take in a measurement: x = x + K (z − H x), with K = P Hᵀ (H P Hᵀ + R)⁻¹.

    Parameters
    ----------
    workspace
        That of a `Filter` or an `IMM`.
    z : (m,) or None
        NaN entries are missing, and so is all of it if it is None.
    expected : (m,), optional
        h(x) of an extended filter, which passes its Jacobian as H.
    gate : float, optional
        The largest normalised innovation squared to accept, in place of the sensor's own.
    H : (m, n), optional
    R : covariance, optional
        In place of the model's, for this call alone. H may have up to `max_measurements` rows.
    given : (given,), optional
        What the h of a `NonlinearModel` takes beside the state.
    sensor : int, optional
        Its place in `model.sensors`, if there are several.
    age : float, optional
        How long before the present estimate it was measured, for a filter with a `history`.

    Returns
    -------
    int
        OK, GATED, BAD_INPUT or BREAKDOWN.

    Examples
    --------
    >>> ws = nbkf.Filter(nbkf.Model(F=1, H=1, Q=0, R=1), x0=0, P0=1).workspace
    >>> kernels.update(ws, 40.0, gate=9.0, R=2.0) == kernels.GATED
    True
    """
    ws, none, own = fields_of(workspace), view_of(None), view_of(expected)
    started = start_clock(ws)
    arguments = view_of(z), own, view_of(gate), view_of(H), view_of(R), none, view_of(given), 0, 0
    taken = take_update(ws, view_of(sensor), arguments)
    if not is_absent(view_of(age)):
        return finish_with_age(ws, view_of(age), taken, False, started)
    return finish(ws, taken, False, True, started)


@verb("Filter", IMM=modes.get_x)
def get_x(workspace: Workspace, out: Matrix) -> int:
    """Copy out the estimate.

    Parameters
    ----------
    workspace
        That of a `Filter` or an `IMM`.
    out : (n,) ndarray

    Returns
    -------
    int
        OK, or BAD_INPUT if an array has another shape or holds no floats.

    Examples
    --------
    >>> ws = nbkf.Filter(nbkf.Model(F=1, H=1, Q=0, R=1), x0=0, P0=1).workspace
    >>> out = np.empty(1)
    >>> kernels.get_x(ws, out), out
    (0, array([0.]))
    """
    return give_row(out, access.read_mean(fields_of(workspace)))


@verb("Filter", IMM=modes.get_P)
def get_P(workspace: Workspace, out: Matrix) -> int:
    """Copy out the covariance of the estimate.

    Parameters
    ----------
    workspace
        That of a `Filter` or an `IMM`.
    out : (n, n) ndarray

    Returns
    -------
    int
        OK, or BAD_INPUT if an array has another shape or holds no floats.

    Examples
    --------
    >>> ws = nbkf.Filter(nbkf.Model(F=1, H=1, Q=0, R=1), x0=0, P0=1).workspace
    >>> out = np.empty((1, 1))
    >>> kernels.get_P(ws, out), out
    (0, array([[1.]]))
    """
    ws = fields_of(workspace)
    access.read_covariance(ws)
    return give_matrix(out, ws.readout.P)


@verb("IMM")
def get_probabilities(workspace: Workspace, out: Matrix) -> int:
    """Copy out the probability of each mode.

    Parameters
    ----------
    workspace
        That of an `IMM`.
    out : (modes,) ndarray

    Returns
    -------
    int
        OK, or BAD_INPUT if an array has another shape or holds no floats.

    Examples
    --------
    >>> kf = nbkf.Filter(nbkf.Model(F=1, H=1, Q=0, R=1), x0=0, P0=1)
    >>> out = np.empty(2)
    >>> kernels.get_probabilities(nbkf.IMM([kf, kf], np.eye(2)).workspace, out), out
    (0, array([0.5, 0.5]))
    """
    return give_row(out, fields_of(workspace).now.probabilities)


@verb("Filter")
def get_lagged(workspace: Workspace, lag: int, x: Matrix, P: Matrix) -> int:
    """Copy out the estimate of some predictions ago, given all that is known now.

    Parameters
    ----------
    workspace
        That of a `Filter` with a `history`.
    lag : int
    x : (n,) ndarray
    P : (n, n) ndarray

    Returns
    -------
    int
        OK, or BAD_INPUT for an unfit array or a lag beyond the history. BREAKDOWN if a predicted
        covariance is singular, where `Filter.lagged` goes on with another smoother.

    Examples
    --------
    >>> ws = nbkf.Filter(nbkf.Model(F=1, H=1, Q=1, R=2), x0=0, P0=1, history=5).workspace
    >>> x = np.empty(1)
    >>> kernels.step(ws, 4.0), kernels.get_lagged(ws, 1, x, np.empty((1, 1))), x
    (0, 0, array([1.]))
    """
    ws, view = fields_of(workspace), view_of(lag)
    count = view[0, 0] if length(view) == 1 else -1.0
    fit = 0 <= count < 1e9 and count == int(count) and has_room(P, (ws.n, ws.n))
    status = smooth_back(ws, int(count)) if fit else BAD_INPUT
    return status or give_row(x, ws.readout.point) or give_matrix(P, ws.readout.P)


@verb("Filter")
def get_eigen(workspace: Workspace, values: Matrix, vectors: Matrix) -> int:
    """Copy out the eigenfactors of P, which only "svd", "svd-sr" and "v-lambda" hold.

    Parameters
    ----------
    workspace
        That of a `Filter`.
    values : (n,) ndarray
        Receives the eigenvalues, ascending.
    vectors : (n, n) ndarray
        Receives the eigenvectors as columns.

    Returns
    -------
    int
        OK, or BAD_INPUT for an unfit array or another method.

    Examples
    --------
    >>> ws = nbkf.Filter(nbkf.Model(F=1, H=1, Q=0, R=1), 0, 4, "svd").workspace
    >>> values = np.empty(1)
    >>> kernels.get_eigen(ws, values, np.empty((1, 1))), values
    (0, array([4.]))
    """
    ws = fields_of(workspace)
    if not (ws.spectral and has_room(vectors, (ws.n, ws.n))):
        return BAD_INPUT
    access.read_spectrum(ws)
    return give_row(values, ws.readout.x) or give_matrix(vectors, ws.readout.M)


@verb("Filter")
def get_innovation(workspace: Workspace, out: Matrix) -> int:
    """Copy out z less its prediction in the last update, with NaN where z was missing.

    Parameters
    ----------
    workspace
        That of a `Filter`.
    out : (m,) ndarray

    Returns
    -------
    int
        OK, or BAD_INPUT if an array has another shape or holds no floats.

    Examples
    --------
    >>> ws = nbkf.Filter(nbkf.Model(F=1, H=1, Q=0, R=1), x0=0, P0=1).workspace
    >>> out = np.empty(1)
    >>> kernels.step(ws, 4.0), kernels.get_innovation(ws, out), out
    (0, 0, array([4.]))
    """
    status: int = on_last_sensor(fields_of(workspace), _give_innovation, out)
    return status


@verb("Filter")
def get_innovation_cov(workspace: Workspace, out: Matrix) -> int:
    """Copy out the covariance of the last innovation, with NaN where z was missing.

    Parameters
    ----------
    workspace
        That of a `Filter`.
    out : (m, m) ndarray

    Returns
    -------
    int
        OK, or BAD_INPUT if an array has another shape or holds no floats.

    Examples
    --------
    >>> ws = nbkf.Filter(nbkf.Model(F=1, H=1, Q=0, R=1), x0=0, P0=1).workspace
    >>> out = np.empty((1, 1))
    >>> kernels.step(ws, 4.0), kernels.get_innovation_cov(ws, out), out
    (0, 0, array([[2.]]))
    """
    status: int = on_last_sensor(fields_of(workspace), _give_innovation_cov, out)
    return status


@verb("Filter")
def get_nis(workspace: Workspace) -> float:
    """The normalised innovation squared of the last update.

    Parameters
    ----------
    workspace
        That of a `Filter`.

    Returns
    -------
    float
        NaN if z was missing.

    Examples
    --------
    >>> ws = nbkf.Filter(nbkf.Model(F=1, H=1, Q=0, R=1), x0=0, P0=1).workspace
    >>> kernels.step(ws, 4.0), round(kernels.get_nis(ws), 9)
    (0, 8.0)
    """
    nis: float = on_last_sensor(fields_of(workspace), _nis, 0)
    return nis


@verb("Filter")
def get_loglik(workspace: Workspace) -> float:
    """The log-likelihood of all measurements taken in.

    Parameters
    ----------
    workspace
        That of a `Filter`.

    Returns
    -------
    float

    Examples
    --------
    >>> ws = nbkf.Filter(nbkf.Model(F=1, H=1, Q=0, R=1), x0=0, P0=1).workspace
    >>> kernels.step(ws, 4.0), round(kernels.get_loglik(ws), 3)
    (0, -5.266)
    """
    return likelihood.total(fields_of(workspace).likelihood)


@verb("Filter")
def set_x(workspace: Workspace, x: Any) -> int:
    """Replace the estimate, and keep its covariance.

    Parameters
    ----------
    workspace
        That of a `Filter`.
    x : (n,)

    Returns
    -------
    int
        OK or BAD_INPUT.

    Examples
    --------
    >>> ws = nbkf.Filter(nbkf.Model(F=1, H=1, Q=0, R=1), x0=0, P0=1).workspace
    >>> kernels.set_x(ws, 3.0) == kernels.OK
    True
    """
    return OK if access.replace_mean(fields_of(workspace), view_of(x)) else BAD_INPUT


@verb("Filter")
def set_P(workspace: Workspace, P: Any) -> int:
    """Replace the covariance, and keep the estimate.

    Parameters
    ----------
    workspace
        That of a `Filter`.
    P : covariance

    Returns
    -------
    int
        OK or BAD_INPUT.

    Examples
    --------
    >>> ws = nbkf.Filter(nbkf.Model(F=1, H=1, Q=0, R=1), x0=0, P0=1).workspace
    >>> kernels.set_P(ws, 3.0) == kernels.OK
    True
    """
    ws = fields_of(workspace)
    return (
        OK
        if not ws.method.steady_state and access.replace_covariance(ws, view_of(P), 0)
        else BAD_INPUT
    )


@verb("Filter")
def set_F(workspace: Workspace, F: Any) -> int:
    """Replace the transition matrix for all later predictions.

    Parameters
    ----------
    workspace
        That of a `Filter`.
    F : (n, n)

    Returns
    -------
    int
        OK or BAD_INPUT.

    Examples
    --------
    >>> ws = nbkf.Filter(nbkf.Model(F=1, H=1, Q=0, R=1), x0=0, P0=1).workspace
    >>> kernels.set_F(ws, np.eye(1)) == kernels.OK
    True
    """
    ws = fields_of(workspace)
    taken = not ws.nonlinear and take_F(ws, view_of(F))
    return _keep(ws, taken, OVERRIDE_F, ws.model.F, ws.call.F)


@verb("Filter")
def set_Q(workspace: Workspace, Q: Any) -> int:
    """Replace the process noise for all later predictions.

    Parameters
    ----------
    workspace
        That of a `Filter`.
    Q : covariance

    Returns
    -------
    int
        OK or BAD_INPUT.

    Examples
    --------
    >>> ws = nbkf.Filter(nbkf.Model(F=1, H=1, Q=0, R=1), x0=0, P0=1).workspace
    >>> kernels.set_Q(ws, 0.5) == kernels.OK
    True
    """
    ws = fields_of(workspace)
    taken = not ws.varies.Q and take_Q(ws, view_of(Q), 0)
    return _keep(ws, taken, OVERRIDE_Q, ws.model.Q, ws.call.Q)


@verb("Filter")
def set_H(workspace: Workspace, H: Any) -> int:
    """Replace the measurement matrix for all later updates, by one with as many rows.

    Parameters
    ----------
    workspace
        That of a `Filter`.
    H : (m, n)

    Returns
    -------
    int
        OK or BAD_INPUT.

    Examples
    --------
    >>> ws = nbkf.Filter(nbkf.Model(F=1, H=1, Q=0, R=1), x0=0, P0=1).workspace
    >>> kernels.set_H(ws, np.eye(1)) == kernels.OK
    True
    """
    ws = fields_of(workspace)
    expect_all(ws)
    taken = not (ws.nonlinear or ws.several) and take_H(ws, view_of(H))
    return _keep(ws, taken, OVERRIDE_H, ws.model.H, ws.call.H)


@verb("Filter")
def set_R(workspace: Workspace, R: Any) -> int:
    """Replace the measurement noise for all later updates.

    Parameters
    ----------
    workspace
        That of a `Filter`.
    R : covariance

    Returns
    -------
    int
        OK or BAD_INPUT.

    Examples
    --------
    >>> ws = nbkf.Filter(nbkf.Model(F=1, H=1, Q=0, R=1), x0=0, P0=1).workspace
    >>> kernels.set_R(ws, 0.5) == kernels.OK
    True
    """
    ws = fields_of(workspace)
    expect_all(ws)
    taken = not (ws.varies.R or ws.several) and take_R(ws, view_of(R), 0)
    return _keep(ws, taken, OVERRIDE_R, ws.model.R, ws.call.R)


@verb("Filter")
def set_parameters(workspace: Workspace, values: Any) -> int:
    """Replace all parameters of a nonlinear model.

    Parameters
    ----------
    workspace
        That of a `Filter`.
    values : vector
        The entries of each parameter, in the order in which the model declares them.

    Returns
    -------
    int
        OK or BAD_INPUT.

    Examples
    --------
    >>> f, h = lambda x: x, lambda x, scale: scale * x
    >>> model = nbkf.NonlinearModel(f, h, 0, 1, states=1, parameters={"scale": 1})
    >>> kernels.set_parameters(nbkf.Filter(model, 0, 1).workspace, 2.0) == kernels.OK
    True
    """
    return OK if take_parameters(fields_of(workspace), view_of(values)) else BAD_INPUT

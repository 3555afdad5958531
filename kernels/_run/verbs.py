"""What the user's compiled code can do with `Filter.workspace`.

A vector is an array, a tuple or a list, or a number if it has one entry. A covariance is a scalar,
a diagonal or a matrix. Below, n is the number of states and m that of measurements.
"""

from math import inf
from typing import Any

from .._jit.argument_views import view_of
from .._jit.handles import fields_of
from .._jit.kernel import kernel
from .._jit.layout import Matrix
from .._jit.outputs import has_room, put
from .._jit.verbs import verb
from .._model.intake import expect_all, keep, take_F, take_H, take_Q, take_R
from .._model.status import BAD_INPUT, OK
from ..linalg import as_float, corner, first_columns
from . import access, likelihood
from . import step as steps
from .workspace import Workspace


@kernel
def give_row(out: Matrix, row: Matrix) -> int:
    if not has_room(out, (row.shape[1],)):
        return BAD_INPUT
    for j in range(row.shape[1]):
        put(out, (j,), as_float(row[0, j]))
    return OK


@kernel
def give_matrix(out: Matrix, A: Matrix) -> int:
    if not has_room(out, (A.shape[0], A.shape[1])):
        return BAD_INPUT
    for i in range(A.shape[0]):
        for j in range(A.shape[1]):
            put(out, (i, j), as_float(A[i, j]))
    return OK


@verb("Filter")
def step(workspace: Workspace, z: Any, u: Any = None, dt: Any = None, given: Any = None) -> int:
    """Predict, then update. If either part fails, neither happens.

    Parameters
    ----------
    workspace
        That of a `Filter`.
    z : (m,) or None
        NaN entries are missing, and so is all of it if it is None.
    u : (controls,), optional
    dt : float, optional
        The interval, for a `ContinuousModel` or functions that name it.
    given : (given,), optional
        What the h of a `NonlinearModel` takes beside the state.

    Returns
    -------
    int
        OK, BAD_INPUT or BREAKDOWN.

    Examples
    --------
    >>> ws = nbkf.Filter(nbkf.Model(F=1, H=1, Q=0, R=1), x0=0, P0=1).workspace
    >>> kernels.step(ws, 4.0) == kernels.OK
    True
    """
    return steps.step(fields_of(workspace), view_of(z), view_of(u), view_of(dt), view_of(given))


@verb("Filter")
def predict(
    workspace: Workspace, u: Any = None, dt: Any = None, x: Any = None, F: Any = None, Q: Any = None
) -> int:
    """Advance one step: x = F x + B u and P = F P Fᵀ + G Q Gᵀ.

    Parameters
    ----------
    workspace
        That of a `Filter`.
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
    return steps.predict(
        fields_of(workspace), view_of(u), view_of(dt), view_of(x), view_of(F), view_of(Q)
    )


@verb("Filter")
def update(
    workspace: Workspace,
    z: Any,
    expected: Any = None,
    gate: float = inf,
    H: Any = None,
    R: Any = None,
    given: Any = None,
) -> int:
    """Take in a measurement: x = x + K (z − H x), with K = P Hᵀ (H P Hᵀ + R)⁻¹.

    Parameters
    ----------
    workspace
        That of a `Filter`.
    z : (m,) or None
        NaN entries are missing, and so is all of it if it is None.
    expected : (m,), optional
        h(x) of an extended filter, which passes its Jacobian as H.
    gate : float
        The largest normalised innovation squared to accept.
    H : (m, n), optional
    R : covariance, optional
        In place of the model's, for this call alone. H may have up to `max_measurements` rows.
    given : (given,), optional
        What the h of a `NonlinearModel` takes beside the state.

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
    ws = fields_of(workspace)
    return steps.update(
        ws, view_of(z), view_of(expected), view_of(gate), view_of(H), view_of(R), view_of(given)
    )


@verb("Filter")
def get_x(workspace: Workspace, out: Matrix) -> int:
    """Copy out the estimate.

    Parameters
    ----------
    workspace
        That of a `Filter`.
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


@verb("Filter")
def get_P(workspace: Workspace, out: Matrix) -> int:
    """Copy out the covariance of the estimate.

    Parameters
    ----------
    workspace
        That of a `Filter`.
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
    ws = fields_of(workspace)
    access.report_update(ws)
    return give_row(out, first_columns(ws.report.innovation, ws.rows))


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
    ws = fields_of(workspace)
    access.explain_update(ws)
    return give_matrix(out, corner(ws.readout.S, ws.rows))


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
    return access.read_nis(fields_of(workspace))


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
    return (
        OK
        if keep(ws, not ws.nonlinear and take_F(ws, view_of(F)), ws.model.F, ws.call.F)
        else BAD_INPUT
    )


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
    return (
        OK
        if keep(ws, not ws.varies.Q and take_Q(ws, view_of(Q), 0), ws.model.Q, ws.call.Q)
        else BAD_INPUT
    )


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
    return (
        OK
        if keep(ws, not ws.nonlinear and take_H(ws, view_of(H)), ws.model.H, ws.call.H)
        else BAD_INPUT
    )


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
    return (
        OK
        if keep(ws, not ws.varies.R and take_R(ws, view_of(R), 0), ws.model.R, ws.call.R)
        else BAD_INPUT
    )

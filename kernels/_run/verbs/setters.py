"""The verbs that replace a filter's estimate, or a part of its model."""

from typing import Any

from ..._jit.argument_views import view_of
from ..._jit.handles import fields_of
from ..._jit.kernel import kernel
from ..._jit.layout import Matrix, Struct
from ..._jit.verbs import verb
from ..._model.intake import (
    OVERRIDE_F,
    OVERRIDE_H,
    OVERRIDE_Q,
    OVERRIDE_R,
    expect_all,
    release,
    take_F,
    take_H,
    take_parameters,
    take_Q,
    take_R,
)
from ..._model.status import BAD_INPUT, OK
from ...linalg import copy
from .. import access
from ..history import pin_matrix
from ..workspace import Workspace


@kernel
def _keep(ws: Struct, taken: bool, matrix: int, kept: Matrix, new: Matrix) -> int:
    """Make a matrix of `ws.call` that of the model, if it was `taken` in and the method allows."""
    allowed = taken and not ws.method.steady_state
    if allowed:
        pin_matrix(ws, matrix)
        copy(kept, new)
    release(ws)
    return OK if allowed else BAD_INPUT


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
    taken = not ws.method.steady_state and access.replace_covariance(ws, view_of(P), False)
    return OK if taken else BAD_INPUT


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
    taken = not ws.varies.Q and take_Q(ws, view_of(Q), False)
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
    taken = not (ws.varies.R or ws.several) and take_R(ws, view_of(R), False)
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

"""What the user's compiled code can do with `Track.workspace`.

A covariance is a scalar, a diagonal, a matrix, or None for the identity. A track cannot grow inside
compiled code, so give it a `capacity`.
"""

from typing import Any

from ..._jit.argument_views import view_of
from ..._jit.handles import fields_of
from ..._jit.layout import Matrix
from ..._jit.verbs import verb
from ..._model.status import BAD_INPUT, OK
from ...linalg import copy, corner, first_columns
from ..access import give_matrix, give_row
from ..workspace import Workspace
from . import steps


@verb("Track")
def evolve(
    workspace: Workspace, F: Matrix, Q: Any, c: Any = None, E: Any = None, states: int = 0
) -> int:
    """Open the next step, with E x[k] = F x[k-1] + c + w and w ~ N(0, Q).

    Parameters
    ----------
    workspace
        That of a `Track`.
    F : (rows, states of the last step)
    Q : covariance or None
    c : (rows,), optional
    E : (rows, states), optional
        By default the identity, padded with columns of zeros up to `states`.
    states : int, optional

    Returns
    -------
    int
        OK, BAD_INPUT, BREAKDOWN, or FULL if there is no room.

    Examples
    --------
    >>> ws = nbkf.Track(1, capacity=8).workspace
    >>> kernels.evolve(ws, np.eye(1), 0.5) == kernels.OK
    True
    """
    return steps.evolve(
        fields_of(workspace), view_of(F), view_of(Q), view_of(c), view_of(E), states, False
    )


@verb("Track")
def observe(workspace: Workspace, z: Any, H: Matrix, R: Any) -> int:
    """Add z = H x + v with v ~ N(0, R) to the latest step.

    Parameters
    ----------
    workspace
        That of a `Track`.
    z : (m,)
        NaN entries are missing.
    H : (m, states)
    R : covariance or None

    Returns
    -------
    int
        OK, BAD_INPUT or BREAKDOWN.

    Examples
    --------
    >>> ws = nbkf.Track(1, capacity=8).workspace
    >>> kernels.observe(ws, 2.0, np.eye(1), 4.0) == kernels.OK
    True
    """
    return steps.observe(fields_of(workspace), view_of(z), view_of(H), view_of(R))


@verb("Track")
def smooth(workspace: Workspace) -> int:
    """Condition every stored step on all observations.

    Parameters
    ----------
    workspace
        That of a `Track`.

    Returns
    -------
    int
        OK.

    Examples
    --------
    >>> ws = nbkf.Track(1, capacity=8).workspace
    >>> kernels.smooth(ws) == kernels.OK
    True
    """
    ws = fields_of(workspace)
    copy(ws.smoothed_next, ws.Wy)
    ws.smoothed = ws.latest
    return steps.smooth(ws, ws.latest - ws.earliest)


@verb("Track")
def estimate(workspace: Workspace, out: Matrix, k: int = -1) -> int:
    """Copy out the estimate of step k, which is NaN if the data do not determine it.

    Parameters
    ----------
    workspace
        That of a `Track`.
    out : (states,) ndarray
    k : int
        A stored step. Negative numbers count back from the latest.

    Returns
    -------
    int
        OK or BAD_INPUT.

    Examples
    --------
    >>> ws = nbkf.Track(1, capacity=8).workspace
    >>> out = np.empty(1)
    >>> kernels.observe(ws, 2.0, 1.0, 4.0), kernels.estimate(ws, out), out
    (0, 0, array([2.]))
    """
    ws = fields_of(workspace)
    number = steps.step_number(ws, k)
    return (
        BAD_INPUT
        if number < 0
        else give_row(out, first_columns(ws.x, steps.read(ws, number, False)))
    )


@verb("Track")
def covariance(workspace: Workspace, out: Matrix, k: int = -1) -> int:
    """Copy out the covariance of step k.

    Parameters
    ----------
    workspace
        That of a `Track`.
    out : (states, states) ndarray
    k : int
        A stored step. Negative numbers count back from the latest.

    Returns
    -------
    int
        OK or BAD_INPUT.

    Examples
    --------
    >>> ws = nbkf.Track(1, capacity=8).workspace
    >>> out = np.empty((1, 1))
    >>> kernels.observe(ws, 2.0, 1.0, 4.0), kernels.covariance(ws, out), out
    (0, 0, array([[4.]]))
    """
    ws = fields_of(workspace)
    number = steps.step_number(ws, k)
    return (
        BAD_INPUT
        if number < 0
        else give_matrix(out, corner(ws.evolution.C, steps.read(ws, number, True)))
    )


@verb("Track")
def forget(workspace: Workspace, k: int) -> int:
    """Drop the steps up to and including k, which must not be the latest.

    Parameters
    ----------
    workspace
        That of a `Track`.
    k : int
        A stored step. Negative numbers count back from the latest.

    Returns
    -------
    int
        OK or BAD_INPUT.

    Examples
    --------
    >>> ws = nbkf.Track(1, capacity=8).workspace
    >>> kernels.evolve(ws, 1.0, None), kernels.forget(ws, 0)
    (0, 0)
    """
    ws = fields_of(workspace)
    number = steps.step_number(ws, k)
    if number < 0 or number == ws.latest:
        return BAD_INPUT
    ws.earliest = number + 1
    return OK


@verb("Track")
def rollback(workspace: Workspace, k: int) -> int:
    """Return to just after step k's `evolve`.

    Parameters
    ----------
    workspace
        That of a `Track`.
    k : int
        A stored step. Negative numbers count back from the latest.

    Returns
    -------
    int
        OK or BAD_INPUT.

    Examples
    --------
    >>> ws = nbkf.Track(1, capacity=8).workspace
    >>> kernels.rollback(ws, 0) == kernels.OK
    True
    """
    ws = fields_of(workspace)
    number = steps.step_number(ws, k)
    return BAD_INPUT if number < 0 else steps.rollback(ws, number)

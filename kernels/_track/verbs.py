"""What the user's compiled code can do with `Track.workspace`.

Covariances are square matrices here, or None for the identity. A track cannot grow inside
compiled code, so give it a `capacity`.
"""

from typing import Any

from .._compiler.arguments import has_room, put
from .._compiler.handles import fields_of
from .._compiler.verbs import verb
from .._layout import Matrix
from .._linalg import as_float, copy
from .._status import BAD_INPUT, OK
from .._workspace import Workspace
from . import steps


@verb("Track")
def evolve(
    workspace: Workspace, F: Matrix, Q: Any, c: Any = None, E: Any = None, states: int = 0
) -> int:
    """Open the next step, with E x[k] = F x[k-1] + c + w. Returns FULL if there is no room."""
    return steps.evolve(fields_of(workspace), F, Q, c, E, states, False)


@verb("Track")
def observe(workspace: Workspace, z: Any, H: Matrix, R: Any) -> int:
    """Add z = H x + v to the latest step. NaN in z is missing."""
    return steps.observe(fields_of(workspace), z, H, R)


@verb("Track")
def smooth(workspace: Workspace) -> int:
    """Condition every stored step on all observations."""
    ws = fields_of(workspace)
    copy(ws.later, ws.Wy)
    ws.smoothed = ws.latest
    return steps.smooth(ws, ws.latest - ws.earliest)


@verb("Track")
def estimate(workspace: Workspace, out: Matrix, k: int = -1) -> int:
    """Copy the estimate of step k into an array of that state's size."""
    ws = fields_of(workspace)
    number = steps.step_number(ws, k)
    size = -1 if number < 0 else steps.read(ws, number, False)
    if not has_room(out, (size,)):
        return BAD_INPUT
    for i in range(size):
        put(out, (i,), as_float(ws.x[0, i]))
    return OK


@verb("Track")
def covariance(workspace: Workspace, out: Matrix, k: int = -1) -> int:
    """Copy the covariance of step k into a square array of that state's size."""
    ws = fields_of(workspace)
    number = steps.step_number(ws, k)
    size = -1 if number < 0 else steps.read(ws, number, True)
    if not has_room(out, (size, size)):
        return BAD_INPUT
    for i in range(size):
        for j in range(size):
            put(out, (i, j), as_float(ws.evolution.C[i, j]))
    return OK


@verb("Track")
def forget(workspace: Workspace, k: int) -> int:
    """Drop the steps up to and including k, which must not be the latest."""
    ws = fields_of(workspace)
    number = steps.step_number(ws, k)
    if number < 0 or number == ws.latest:
        return BAD_INPUT
    ws.earliest = number + 1
    return OK


@verb("Track")
def rollback(workspace: Workspace, k: int) -> int:
    """Return to just after step k's `evolve`."""
    ws = fields_of(workspace)
    number = steps.step_number(ws, k)
    return BAD_INPUT if number < 0 else steps.rollback(ws, number)

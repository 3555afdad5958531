"""Copying a filter between workspaces that may differ in lanes, counting, timing or method.

Where they are alike, a copy of the whole memory does that faster.
"""

from functools import cache
from typing import Any, TypeAlias

import numpy as np

from .._jit.layout import CONSTANT, STATE, Lifetime, Matrix
from .._model.intake import DYNAMICS, SENSOR
from .._model.status import NO_UPDATE
from .._run.spec import Spec
from .._run.workspace import Workspace, fields_of, handle_type

Which: TypeAlias = Any  # the number of a member of a bank, an array of them, or ... for all
Snapshot: TypeAlias = dict[str, Matrix]
MODEL, ESTIMATE = (CONSTANT,), (STATE,)

_AFRESH = {"stale": DYNAMICS | SENSOR, "gate": np.inf, "outcome": NO_UPDATE, "special.fits": 0}


@cache
def _names(spec: Spec, lifetimes: tuple[Lifetime, ...]) -> list[str]:
    layout = handle_type(spec).struct.layout
    return [name for name in fields_of(spec) if layout.lifetime_of(name) in lifetimes]


def _place(workspace: Workspace, which: Which) -> Any:
    return which if which is ... else divmod(which, workspace._spec.lanes)


def snapshot(source: Workspace, lifetimes: tuple[Lifetime, ...], which: Which = 0) -> Snapshot:
    """The MODEL, the ESTIMATE or both of a filter, or of some members."""
    at = _place(source, which)
    return {name: source._each(name)[at].copy() for name in _names(source._spec, lifetimes)}


def restore(target: Workspace, fields: Snapshot, which: Which = 0) -> None:
    """Take in the fields that the target has. All that is prepared from them will be made anew."""
    at, known = _place(target, which), fields_of(target._spec)
    chain = ["next." * place for place in range(len(target._spec.parts) or 1)]
    afresh = {path + name: value for path in chain for name, value in _AFRESH.items()}
    for name, values in (fields | afresh).items():
        if name in known:
            target._each(name)[at] = values


def workspace_like(source: Workspace, spec: Spec, lifetimes: tuple[Lifetime, ...]) -> Workspace:
    """A new workspace with the MODEL of another, and perhaps its ESTIMATE."""
    workspace = Workspace(spec)
    restore(workspace, snapshot(source, lifetimes))
    for part in (workspace, *workspace._sensors):
        part._fields.rows = part._fields.model.rows
    return workspace

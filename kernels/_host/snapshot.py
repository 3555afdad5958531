"""Copying a filter between workspaces that may differ in lanes, counting, timing or method.

Where they are alike, a copy of the whole memory does that faster.
"""

from functools import cache
from typing import Any, TypeAlias

import numpy as np

from .._jit.layout import CONSTANT, STATE, Lifetime, Matrix
from .._model.intake import DYNAMICS, SENSOR
from .._run.step import NO_UPDATE
from .._run.workspace import Spec, Workspace, fields_of, handle_type

Which: TypeAlias = Any  # the number of a member of a bank, or an array of them
Snapshot: TypeAlias = dict[str, Matrix]
MODEL, ESTIMATE = (CONSTANT,), (STATE,)

_AFRESH = {"stale": DYNAMICS | SENSOR, "gate": np.inf, "outcome": NO_UPDATE, "special.fits": 0}


@cache
def _names(spec: Spec, lifetimes: tuple[Lifetime, ...]) -> list[str]:
    layout = handle_type(spec).struct.layout
    return [name for name in fields_of(spec) if layout.lifetime_of(name) in lifetimes]


def snapshot(source: Workspace, lifetimes: tuple[Lifetime, ...], which: Which = 0) -> Snapshot:
    """The MODEL, the ESTIMATE or both of a filter, or of some members."""
    at = divmod(np.atleast_1d(which), source._spec.lanes)
    return {name: source._each(name)[at] for name in _names(source._spec, lifetimes)}


def restore(target: Workspace, fields: Snapshot, which: Which = 0) -> None:
    """Take in the fields that the target has. All that is prepared from them will be made anew."""
    at, own = divmod(np.atleast_1d(which), target._spec.lanes), fields_of(target._spec)
    for name, values in (fields | _AFRESH).items():
        if name in own:
            target._each(name)[at] = values

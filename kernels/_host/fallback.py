"""Twins of a filter that run another method, for the smoother that inverts nothing."""

import numpy as np

from .._jit.layout import Matrix
from .._model.contract import Algorithm
from .._run.history import capacity_for
from .._run.workspace import Workspace
from ..filters import METHODS
from .filter import Handle
from .primitives import factor_computed
from .snapshot import MODEL, restore, snapshot


def fallback_twin(handle: Handle, x: Matrix, M: Matrix, history: int = 0) -> Handle | None:
    """The filter whose smoother inverts nothing, with this one's model and a stored estimate.

    There is none for an estimate that is not determined.
    """
    method = handle.spec.method
    if method.form.inverse or not method.form.determined(M):
        return None
    return restarted_twin(handle, METHODS[method.fallback_smoother], x, M, history)


def restarted_twin(
    handle: Handle, method: Algorithm, x: Matrix, M: Matrix, history: int = 0
) -> Handle:
    """A filter of the same method or of one on factors, with this model and a stored estimate."""
    spec, form, n = handle.spec, handle.spec.method.form, handle.spec.sizes.n
    plain = spec._replace(timed=False, options=(), history=capacity_for(history))
    twin = Handle(Workspace(plain._replace(method=method, sizes=spec.sizes._replace(biases=0))))
    new, to_factor = twin._ws, method.form.factored and not form.factored
    restore(twin.workspace, snapshot(handle.workspace, MODEL))
    if to_factor:
        for part in (twin, *twin.sensors):
            noises = (getattr(part._ws.model, name) for name in "QRC" if part.holds_factor(name))
            for noise in (noise for noise in noises if noise.size):
                noise[...] = factor_computed(noise)
    new.peak.variance[0] = handle.peaks
    new.readout.M[:n] = factor_computed(M, handle.peaks) if to_factor else M[:n]
    if form.partial:
        new.readout.M[-n:] = M[-n:]
        new.state.unknown_spread[...] = np.diag(M[-n:].diagonal())
        new.state.unknown_unseen[...] = handle._ws.state.unknown_unseen
    new.method.form.load(new, new.state, new.readout.x, new.readout.M)
    new.state.point[...] = x
    return twin

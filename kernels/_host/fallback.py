"""Twins of a filter that run another method, for the smoother that inverts nothing."""

import numpy as np

from .._jit.layout import Matrix
from .._model.contract import Algorithm
from .._run.spec import Spec
from .._run.workspace import Workspace
from ..filters import METHODS
from .filter import Handle
from .primitives import factor_computed
from .snapshot import MODEL, restore, snapshot


def _twin_spec(spec: Spec, method: Algorithm) -> Spec:
    return spec._replace(
        timed=False, options=(), method=method, sizes=spec.sizes._replace(biases=0)
    )


def fallback_spec(spec: Spec) -> Spec | None:
    """That of the filter whose smoother inverts nothing. An information filter has none."""
    method = spec.method
    return None if method.form.inverse else _twin_spec(spec, METHODS[method.fallback_smoother])


def fallback_twin(handle: Handle, x: Matrix, M: Matrix, remembers: bool = False) -> Handle | None:
    """That filter, with this one's model, a stored estimate, and perhaps room for its history.

    There is none for an estimate that is not determined.
    """
    spec = fallback_spec(handle.spec)
    if spec is None or not handle.spec.method.form.determined(M):
        return None
    return _started(spec if remembers else spec._replace(history=0), handle, x, M)


def restarted_twin(handle: Handle, method: Algorithm, x: Matrix, M: Matrix) -> Handle:
    """A filter of the same method or of one on factors, with this model and a stored estimate."""
    return _started(_twin_spec(handle.spec, method)._replace(history=0), handle, x, M)


def _started(spec: Spec, handle: Handle, x: Matrix, M: Matrix) -> Handle:
    twin = Handle(Workspace(spec))
    method, form, n = spec.method, handle.spec.method.form, spec.sizes.n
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

"""The handle on an IMM. To the checks of arguments it passes for that of its lead mode."""

from collections.abc import Sequence
from functools import cached_property
from typing import Self

import numpy as np

from .._jit.layout import Matrix
from .._run.modes import results
from .._run.modes.storage import ModesSpec, ModesWorkspace
from .estimator import EstimatorHandle
from .filter import Handle
from .snapshot import ESTIMATE, MODEL, restore, snapshot


def _code_for_any_covariance(handle: Handle) -> object:
    """A mode's specialised code. Mixing correlates all states, so only its model's zeros last."""
    if not handle.has_code:
        return None
    twin = Handle.like(handle, handle.spec._replace(history=0))
    twin.set_covariance(1 + np.eye(handle.spec.sizes.n))
    twin.specialise()
    return twin.workspace._code


def modes_spec(filters: Sequence[Handle], lead: int, has_rotations: bool) -> ModesSpec:
    """The specification of an IMM. It keeps the clock and the history for all its modes."""
    modes = tuple(handle.spec._replace(timed=False, history=0) for handle in filters)
    return ModesSpec(modes, lead, has_rotations, filters[0].spec.timed, filters[0].spec.history)


class Modes(EstimatorHandle):
    """The handle on an IMM's workspace. `each` has a handle on each mode."""

    workspace: ModesWorkspace
    _CHANGE, _READ = staticmethod(results.change), staticmethod(results.read)

    def __init__(self, workspace: ModesWorkspace) -> None:
        super().__init__(workspace)
        spec = workspace._spec
        self.each = [*map(Handle, workspace._modes)]
        lead: Handle = self.each[spec.lead]
        self.spec = lead.spec._replace(sizes=spec.sizes, history=spec.history)
        self.rows, self.sensors, self.watch = lead.rows, lead.sensors, lead.watch
        self.holds_factor, self.last_dynamics = lead.holds_factor, lead.last_dynamics
        self.parameters = lead.parameters

    @classmethod
    def of(
        cls, spec: ModesSpec, filters: Sequence[Handle], transition: Matrix, start: Matrix
    ) -> Self:
        """An IMM with copies of some filters, which have the probabilities `start`."""
        workspace = ModesWorkspace(spec)
        for mode, handle in zip(workspace._modes, filters, strict=True):
            restore(mode, snapshot(handle.workspace, MODEL + ESTIMATE))
        workspace._link([*map(_code_for_any_covariance, filters)])
        ws = workspace._fields
        ws.transition[...], ws.belief.probabilities[...] = transition, start
        with np.errstate(divide="ignore"):
            ws.belief.logarithms[...] = np.log(start)
        ws.likelihood.product[...] = 1
        ws.timing.deadline = filters[0]._ws.timing.deadline
        return cls(workspace)

    @cached_property
    def has_gates(self) -> bool:
        """Whether a sensor of any mode has a gate of its own."""
        specs = (part for mode in self.each for part in (mode.spec, *mode.spec.sensors))
        return any(spec.sizes.gated for spec in specs)

    @property
    def broken_mode(self) -> int:
        return int(self._ws.culprit)

    @property
    def culprit(self) -> int | None:
        """The number of the sensor that broke down, if it was one of several."""
        return self.each[self.broken_mode].culprit

    def accounts(self) -> Matrix | None:
        parts = [A for A in (super().accounts(), *map(Handle.accounts, self.each)) if A is not None]
        return np.sum(parts, axis=0) if parts else None

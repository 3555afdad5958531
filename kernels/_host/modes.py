"""The handle on an IMM. To the checks of arguments it passes for that of its lead mode."""

from collections.abc import Callable, Sequence
from functools import cache, cached_property
from typing import Any, Self

import numpy as np
from numba import types

from .._jit import entry
from .._jit.layout import Matrix
from .._jit.objects import OBJECT
from .._run.arguments import Inputs, Outputs
from .._run.modes import entries
from .._run.modes.storage import ModesSpec, ModesWorkspace
from .._run.workspace import handle_type
from .filter import Handle, SensorHandle, SeriesHandle
from .series import as_stacks, stack_types
from .snapshot import ESTIMATE, MODEL, restore, snapshot
from .spare import Spare, spare_for


@cache
def _compile(spec: ModesSpec, compiled: bool) -> tuple[Any, Any, Spare]:
    kind = handle_type(spec).struct
    call = entry.entry_point(entries.call, kind, *[OBJECT] * 5)
    read = entry.entry_point(entries.read, kind, kind, types.int64)
    return call, read, spare_for(ModesWorkspace, spec, compiled)


@cache
def _series_loop(spec: ModesSpec, compiled: bool) -> Callable[..., int]:
    kinds = types.int64, *stack_types(spec.modes[0].dtype), types.int64
    return entry.entry_point(entries.filter_rows, handle_type(spec).struct, *kinds, nogil=True)


def _code_for_any_covariance(handle: Handle) -> Any:
    """Mixing correlates all states, so only the zeros of a mode's model last."""
    twin = Handle.like(handle, handle.spec)
    twin.set_covariance(1 + np.eye(handle.spec.sizes.n))
    twin.specialise()
    return twin.workspace._code


class Modes(Handle):
    workspace: ModesWorkspace

    def __init__(self, workspace: ModesWorkspace) -> None:
        spec = workspace._spec
        self.workspace, self.address = workspace, workspace._argument
        self.each = [*map(SeriesHandle, workspace._modes)]
        self._lead: SeriesHandle = self.each[spec.lead]
        self.spec, self.rows = self._lead.spec._replace(sizes=spec.sizes), self._lead.rows
        self.call, self.read, self.spare = _compile(spec, entry.JIT)

    @classmethod
    def of(
        cls, filters: Sequence[Handle], lead: int, curved: bool, transition: Matrix, start: Matrix
    ) -> Self:
        """With copies of some filters, which have the probabilities `start`."""
        modes = tuple(handle.spec._replace(timed=False) for handle in filters)
        workspace = ModesWorkspace(ModesSpec(modes, lead, curved, filters[0].spec.timed))
        for mode, handle in zip(workspace._modes, filters, strict=True):
            restore(mode, snapshot(handle.workspace, MODEL + ESTIMATE))
        workspace._link([_code_for_any_covariance(h) if h.has_code else None for h in filters])
        ws = workspace._fields
        ws.transition[...], ws.now.probabilities[...] = transition, start
        with np.errstate(divide="ignore"):
            ws.now.logarithms[...] = np.log(start)
        ws.timing.deadline = filters[0]._ws.timing.deadline
        return cls(workspace)

    def copy(self) -> Self:
        workspace = ModesWorkspace(self.workspace._spec)
        workspace._memory[:] = self.workspace._memory
        workspace._link(self.workspace._code)
        return type(self)(workspace)

    @cached_property
    def sensors(self) -> list[SensorHandle]:
        return self._lead.sensors

    @property
    def broken_mode(self) -> int:
        return int(self._ws.culprit)

    @property
    def culprit(self) -> int | None:
        return self.each[self.broken_mode].culprit

    def watch(self, largest_z: Matrix, needs_u: bool) -> None:
        self._lead.watch(largest_z, needs_u)

    def last_dynamics(self) -> tuple[Matrix, Matrix, Matrix]:
        return self._lead.last_dynamics()

    @property
    def loglik(self) -> float:
        return float(self._ws.now.loglik)

    def set_loglik(self, loglik: float) -> None:
        self._ws.now.loglik = loglik

    def accounts(self) -> Matrix | None:
        parts: list[Any] = [super().accounts(), *(mode.accounts() for mode in self.each)]
        return np.sum(parts, axis=0) if self.spec.counted else None

    def filter_rows(self, rows: int, inputs: Inputs, outputs: Outputs, flags: int) -> int:
        loop = _series_loop(self.workspace._spec, entry.JIT)
        return loop(self.address, rows, *as_stacks(self.spec.dtype, inputs, outputs), flags)

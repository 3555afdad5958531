"""The constant noises that an export lets its user replace."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .._jit.layout import Matrix
from .._run.workspace import Workspace
from .sensors import ExportedSensor
from .syntax import FILTER, Expression, element, member_of


class Tunable(NamedTuple):
    """Q, or the R of one sensor."""

    letter: str
    sensor: ExportedSensor  # for Q, the filter's own workspace
    allowed: Matrix  # the mask of the entries that the model does not keep at zero

    @property
    def name(self) -> str:
        """That of its member in C, and of its setter after `set_`."""
        return self.letter + self.sensor.suffix

    @property
    def is_factored(self) -> bool:
        """Whether it is held as an upper factor. A spectral density never is."""
        ws = self.sensor.ws
        return bool(ws.method.form.factored and not (self.letter == "Q" and ws.continuous))

    @property
    def held(self) -> Matrix:
        """The present matrix, as it is held."""
        size = len(self.allowed)
        A: Matrix = getattr(self.sensor.ws.model, self.letter)[:size, :size]
        return A

    @property
    def covariance(self) -> Matrix:
        A = self.held.astype(float)
        return A.T @ A if self.is_factored else A

    @property
    def places(self) -> list[tuple[int, int]]:
        """The entries of the upper triangle that a lean filter holds. A factor fills in."""
        free = np.triu(self.allowed | (self.held != 0))
        for k in range(len(free) if self.is_factored else 0):
            free[k:] |= np.triu(np.outer(free[k], free[k]))[k:]
        return [(i, j) for i, j in np.argwhere(free).tolist()]

    def entry(self, i: int, j: int) -> Expression:
        """The C of an entry in a lean filter."""
        return element(member_of(FILTER, self.name), self.places.index((i, j)))


def tunables(
    workspace: Workspace, sensors: Sequence[ExportedSensor], Q: Matrix, R: Matrix
) -> list[Tunable]:
    """The noises that are not functions. R has the model's rows of all sensors."""
    found, first = [Tunable("Q", ExportedSensor(workspace), Q != 0)], 0
    for sensor in sensors:
        own = slice(first, first + sensor.rows)
        found.append(Tunable("R", sensor, R[own, own] != 0))
        first = own.stop
    constant = [noise for noise in found if not getattr(noise.sensor.ws.varies, noise.letter)]
    if workspace._fields.method.steady_state:
        raise ValueError("a steady-state filter cannot be tunable, since its gain is fixed")
    if not constant:
        raise ValueError("tunable needs a constant Q or R; tune a function by its parameters")
    return constant

"""A sensor as an export has it."""

from typing import NamedTuple

import numpy as np

from .._jit.layout import Struct
from .._run.workspace import Workspace
from .syntax import FILTER, Expression, member_of, variable


class ExportedSensor(NamedTuple):
    """One of several, or else the only one, which has no name and is the filter's own workspace."""

    workspace: Workspace
    name: str = ""

    @property
    def ws(self) -> Struct:
        return self.workspace._fields

    @property
    def suffix(self) -> str:
        """The suffix of this sensor's C functions."""
        return f"_{self.name}" if self.name else ""

    @property
    def rows(self) -> int:
        """The rows of its innovation."""
        return int(self.ws.model.rows)

    @property
    def readings(self) -> int:
        """The entries of its z, which has one more for each quaternion."""
        return self.rows + int(self.ws.turns)

    @property
    def first_gate(self) -> float:
        return float(self.ws.sensor.gate) if self.ws.gated else np.inf

    @property
    def gate_name(self) -> str:
        return f"gate{self.suffix}"

    @property
    def gate(self) -> Expression:
        """The member that holds its present gate."""
        return member_of(FILTER, self.gate_name)

    @property
    def given(self) -> Expression:
        """The array of what its h takes beside the state."""
        return variable("given", "pointer") if self.name else member_of(FILTER, "given", "pointer")

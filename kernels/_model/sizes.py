"""The sizes of a model, which are constants of its compiled code."""

from typing import NamedTuple


class Sizes(NamedTuple):
    n: int  # states, biases included
    m: int  # the most measurements in one update
    controls: int = 0
    noises: int = 0  # columns of G, or 0 for a model without one
    biases: int = 0
    continuous: bool = False

    @property
    def q(self) -> int:
        """The size of Q."""
        return self.noises or self.n

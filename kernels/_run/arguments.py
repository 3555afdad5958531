"""How Python passes the arguments of a call: to a filter, to members of a bank, or by rows."""

from typing import Any, NamedTuple

from .._jit.layout import Matrix

# The bits of a request. CHECKED says that the façade vouches for the matrices, and gives Q and R as
# the method holds them.
PREDICTING, UPDATING, CHECKED = 1, 2, 4
# Only for a series. With TO_SMOOTH, P receives the form's matrix M. AT_THE_END says that the last
# row is that of the whole series.
WITH_MATRICES, TO_SMOOTH, AT_THE_END = 8, 16, 32
# Only for a filter.
START, SET_X, SET_P, SET_LOGLIK = 64, 128, 256, 512


class Keywords(NamedTuple):
    """What a single call passes beside z, u, dt and `given`.

    Hot paths write a plain tuple, which may end after the last slot that its request reads.
    """

    request: int
    value: Any = None  # the caller's f(x) or h(x), or what is to be set
    F: Any = None
    Q: Any = None
    H: Any = None
    R: Any = None
    gate: Any = None
    gain: Any = None
    sensor: Any = None  # its number
    age: Any = None
    Bt: Any = None
    Gt: Any = None

    def has_matrices(self) -> bool:
        return not (self.F is self.Q is self.H is self.R is None)


AT_REQUEST, AT_VALUE, AT_F, AT_Q, AT_H, AT_R, AT_GATE, AT_GAIN = range(8)
AT_SENSOR, AT_AGE, AT_BT, AT_GT = range(8, 12)


class Inputs(NamedTuple):
    """Stacks by member, row, and the axes of a matrix, in the filter's dtype and of any strides."""

    u: Matrix | None = None
    dt: Matrix | None = None
    F: Matrix | None = None
    Q: Matrix | None = None
    z: Matrix | None = None
    H: Matrix | None = None
    R: Matrix | None = None
    gate: Matrix | None = None
    given: Matrix | None = None

    def has_matrices(self) -> bool:
        return not (self.F is self.Q is self.H is self.R is None)


class Outputs(NamedTuple):
    """Contiguous stacks. One with fewer rows than the series receives the last."""

    x: Matrix | None = None
    P: Matrix | None = None
    innovation: Matrix | None = None
    nis: Matrix | None = None

    def rows(self, start: int, stop: int) -> "Outputs":
        return Outputs(*[A if A is None else A[:, start:stop] for A in self])

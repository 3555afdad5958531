"""The report of a counted filter."""

from dataclasses import dataclass

from ._arrays import flag
from .kernels._compiler import entry
from .kernels._flops import LIKELIHOOD, OTHER, PREDICT, SMOOTH, UPDATE
from .kernels._layout import Matrix, Struct


@dataclass(frozen=True)
class FlopCount:
    """Operations executed. A subtraction counts as an addition, and a fused one as two."""

    add: int
    mul: int
    div: int
    sqrt: int

    @property
    def total(self) -> int:
        return self.add + self.mul + self.div + self.sqrt


@dataclass(frozen=True)
class Flops(FlopCount):
    """The operations spent on the estimate and its covariance: `predict` plus `update`.

    Counted apart are the `likelihood`, the smoother's backward pass, and as `other` the work of
    taking in a changed model or a gap and of forming x and P for reading.
    """

    predict: FlopCount
    update: FlopCount
    likelihood: FlopCount
    smooth: FlopCount
    other: FlopCount


def flop_count(row: Matrix) -> FlopCount:
    return FlopCount(*map(int, row))


def read_flops(ws: Struct) -> Flops:
    accounts = ws.accounts.copy()
    accounts[OTHER] += ws.tally[0]
    add, mul, div, sqrt = map(int, accounts[PREDICT] + accounts[UPDATE])
    parts = (flop_count(accounts[i]) for i in (PREDICT, UPDATE, LIKELIHOOD, SMOOTH, OTHER))
    return Flops(add, mul, div, sqrt, *parts)


def check_counted(counted: bool) -> bool:
    if flag("counted", counted) and not entry.JIT:
        raise ValueError("counting needs the compiler, but NUMBA_DISABLE_JIT is set")
    return bool(counted)

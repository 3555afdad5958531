"""A counted filter that runs as Python, and so waits for no compiler."""

import math
import operator
from collections.abc import Callable
from ctypes import c_float
from functools import cache
from typing import Any

import numpy as np

from .._jit.counting import OPERATIONS
from .._jit.entry import uncompiled
from .._jit.layout import Field, Matrix, Struct
from .._run.series import filter_rows
from .._run.workspace import Workspace
from .filter import Handle
from .spare import Spare


def _quotient(a: float, b: float) -> float:
    return a / b if b else a * math.copysign(math.inf, b)


def _matrix_type(tally: Any, single: bool) -> Any:
    """A type of matrix whose entries count their arithmetic in a tally, like `Counted`."""

    def counting(name: str, compute: Callable[..., float], order: int = 1) -> Any:
        place = OPERATIONS[name]

        def method(*operands: Any) -> Any:
            tally[place] += 1
            return Number(compute(*map(float, operands[::order])))

        return method

    class Number(float):
        __array_ufunc__ = None  # so that NumPy's scalars leave mixed arithmetic to it
        __add__ = __radd__ = counting("fadd", operator.add)
        __mul__ = __rmul__ = counting("fmul", operator.mul)
        __sub__, __rsub__ = (counting("fsub", operator.sub, order) for order in (1, -1))
        __truediv__, __rtruediv__ = (counting("fdiv", _quotient, order) for order in (1, -1))
        sqrt = counting("sqrt", lambda a: math.sqrt(a) if a >= 0 else math.nan)

        def __new__(cls, value: Any) -> "Number":
            return float.__new__(cls, c_float(value).value if single else value)

        def __neg__(self) -> "Number":
            return Number(-float(self))

        def __abs__(self) -> "Number":
            return Number(abs(float(self)))

        def log(self) -> "Number":
            return Number(np.log(float(self)))

    class Numbers(np.ndarray):
        number = Number

        def __getitem__(self, index: Any) -> Any:
            found = super().__getitem__(index)
            return found if isinstance(found, np.ndarray) else Number(found)

    return Numbers


def _counting(workspace: Workspace) -> Struct:
    memory, tally = workspace._memory, workspace._fields.tally[0].data
    kind = cache(lambda itemsize: _matrix_type(tally, itemsize == 4))

    def storage(field: Field, base: int) -> Matrix:
        A = field.view(memory, base)
        return A.view(kind(A.itemsize)) if A.dtype.kind == "f" else A

    struct = workspace._type.layout.bind(storage)
    struct._bytes = memory
    return struct


class Interpreted(Handle):
    """A filter whose entry points run as Python, at some microseconds for each flop."""

    compiled = False

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.address, self.spare = _counting(workspace), Spare(Workspace, self.spec)
        self.spare.argument = _counting(self.spare.workspace)
        self._forward_loop = uncompiled(filter_rows)

    def _entry(self, name: str) -> Any:
        return uncompiled(self.signatures(self.spec)[name][0])

"""Python numbers that count their own arithmetic, on which the kernels run uncompiled."""

import math
import operator

import numpy as np


def counting_workspace(workspace):
    """A copy of a workspace whose floats add to its tally."""

    def counted(function, column, reflected=False):
        def method(self, other):
            ws.tally[0, column] += 1
            a, b = np.float64(float(self)), np.float64(float(other))
            return Number(function(b, a) if reflected else function(a, b))

        return method

    class Number(float):
        __array_ufunc__ = None
        __add__ = __radd__ = counted(operator.add, 0)
        __sub__, __rsub__ = counted(operator.sub, 0), counted(operator.sub, 0, True)
        __mul__ = __rmul__ = counted(operator.mul, 1)
        __truediv__, __rtruediv__ = counted(operator.truediv, 2), counted(operator.truediv, 2, True)

        def __neg__(self):
            return Number(-float(self))

        def __abs__(self):
            return Number(abs(float(self)))

        def sqrt(self):
            ws.tally[0, 3] += 1
            return Number(np.sqrt(float(self)))

        def log(self):
            return Number(math.log(self))

    class Numbers(np.ndarray):
        number, finfo = Number, np.finfo(float)

        def __setitem__(self, index, value):
            super().__setitem__(index, value if isinstance(value, np.ndarray) else Number(value))

    memory = workspace._memory.copy()

    def storage(field, base):
        values = field.view(memory, base)
        if values.dtype.kind == "i":
            return values.copy()
        array = np.empty(values.shape, object).view(Numbers)
        for index in np.ndindex(values.shape):
            array[index] = values[index]
        return array

    ws = workspace._type.layout.bind(storage)
    ws.counted = True
    return ws

"""Running a kernel on a workspace of test matrices, compiled or not."""

import numba
import numpy as np

from nbkf.kernels._jit import internals
from nbkf.kernels._jit.layout import Layout
from nbkf.kernels._jit.structs import StructType


def run(function, dtype, compiled, **fields):
    """Each field is an array, a shape for a result, or a constant. Padding starts as NaN."""
    arrays = {name: value for name, value in fields.items() if isinstance(value, np.ndarray)}
    layout = Layout(fields | {name: A.shape for name, A in arrays.items()}, np.dtype(dtype).name)
    memory = np.full(layout.size + 64, 0xFF, np.uint8)
    ws = layout.over(memory)
    for name, A in arrays.items():
        getattr(ws, name)[...] = A
    if compiled:
        dispatcher = numba.njit(function, **internals.OPTIONS)
        internals.without_dispatch(dispatcher, (StructType(layout),))(memory.ctypes.data)
    else:
        with np.errstate(all="ignore"):
            function(ws)
    assert (memory[layout.size :] == 0xFF).all()
    return ws

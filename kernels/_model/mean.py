"""The uses of the state's mean that most methods share."""

from .._jit.accounts import ACCOUNTS, HEADER
from .._jit.kernel import kernel
from .._jit.layout import REAL, Fields, Matrix, Struct
from ..linalg import (
    add_product,
    column_squares,
    copy,
    fill,
    multiply,
    pick,
    real,
    subtract,
    subtract_product,
)
from .intake import OVERRIDE_EXPECTED, OVERRIDE_X


def unread_fields(n: int, m: int) -> Fields:
    """Fields that a stand-in for a workspace needs, since plain Numba types dead branches."""
    return {**HEADER, **ACCOUNTS, "dt": REAL, "call": {"x": (1, n), "expected": (1, m)}}


@kernel
def propagate(ws: Struct, ahead: Matrix, x: Matrix) -> None:
    """ahead = F x + B u, or the caller's f(x). The error of a nonlinear model's estimate is 0."""
    if ws.nonlinear:
        fill(ahead, real(x, 0))
    elif ws.overrides & OVERRIDE_X:
        copy(ahead, ws.call.x)
    else:
        multiply(ahead, x, ws.Ft)
        add_product(ahead, ahead, ws.u, ws.Bt)


@kernel
def innovate(ws: Struct, x: Matrix) -> None:
    """ws.innovation = z − H x, or z less the caller's h(x). A nonlinear model has done that."""
    innovate_by(ws, x, ws.Ht)


@kernel
def innovate_by(ws: Struct, x: Matrix, Ht: Matrix) -> None:
    if ws.nonlinear:
        copy(ws.innovation, ws.z)
    elif ws.overrides & OVERRIDE_EXPECTED:
        subtract(ws.innovation, ws.z, ws.call.expected)
    else:
        subtract_product(ws.innovation, ws.z, x, Ht)


@kernel
def _of_mean(ws: Struct, squares: Matrix, x: Matrix) -> None:
    column_squares(squares, x)


@kernel
def _of_extent(ws: Struct, squares: Matrix, x: Matrix) -> None:
    column_squares(squares, ws.functions.extent)


@kernel
def square_mean(ws: Struct, squares: Matrix, x: Matrix) -> None:
    """Find the squares of the estimate, in proportion to which it is rounded."""
    pick(ws.has_point, _of_extent, _of_mean)(ws, squares, x)

"""Wide states: entries of the mean that are held in float64, while all else is float32.

Such a filter has a `point`, as that of a nonlinear model has, and its method filters the error of
that point. All of the point is stored in float64, and its other entries are rounded to float32.
A nonlinear model's functions know which of their values are wide. The kernels here are the same
functions for a linear model.
"""

from .._jit.kernel import kernel
from .._jit.layout import Fields, Matrix, Real, Struct
from ..linalg import if_at_most, real
from .intake import current_H
from .matrices import copy_corner
from .sizes import Sizes
from .table import CORRECT, GAP, MOVE, SENSE, TAKE, TIDY

FINER = 2.0**-29  # the spacing of float64's numbers, over that of float32's


def linear_fields(sizes: Sizes) -> Fields:
    """The constants of a linear model: 1 for each wide state, and all the digits of F and H."""
    n = sizes.n
    return {
        "is_wide": (1, n),
        "exact_F": sizes.wide_matrix(0 if sizes.continuous else n, n),
        "exact_H": sizes.wide_matrix(sizes.m, n),
    }


@kernel
def _put(ws: Struct, j: int, value: Real) -> None:
    """Make a value entry j of the result, in the precision of that state."""
    if ws.model.is_wide[0, j] != 0:
        ws.functions.ahead[0, j] = value
    else:
        ws.functions.ahead[0, j] = real(ws.z, value)


@kernel
def _times_point(ws: Struct, A: Matrix, exact: Matrix, i: int) -> Real:
    """Row i of A times the point. An entry that is still the model's has all its digits."""
    point = ws.functions.point
    total = real(point, 0)
    for j in range(ws.n):
        entry = real(point, A[i, j])
        if i < exact.shape[0] and ws.model.is_wide[0, j] != 0 and real(A, exact[i, j]) == A[i, j]:
            entry = exact[i, j]
        total += entry * point[0, j]
    return total


@kernel
def _note_extent(ws: Struct) -> None:
    """The size of each state, as that of a float32 which is rounded as coarsely."""
    for j in range(ws.n):
        ws.functions.extent[0, j] = ws.functions.point[0, j]
        if ws.model.is_wide[0, j] != 0:
            ws.functions.extent[0, j] *= real(ws.z, FINER)


@kernel
def _sense(ws: Struct, H: Matrix) -> None:
    for i in range(ws.m):
        residual = ws.functions.readings[0, i] - _times_point(ws, H, ws.model.exact_H, i)
        ws.z[0, i] = if_at_most(ws.present[0, i], real(H, 0), real(H, 0), real(H, residual))


@kernel
def linear_function(ws: Struct, entry: int) -> None:
    """One of the functions of table.py. The method itself adds B u, as an error of the point."""
    functions = ws.functions
    if entry == TAKE:
        copy_corner(ws.z, functions.readings)
    if entry == SENSE:
        _sense(ws, current_H(ws))
        _note_extent(ws)
    if entry == MOVE:
        _note_extent(ws)
        for j in range(ws.n):
            _put(ws, j, _times_point(ws, ws.F, ws.model.exact_F, j))
    if entry == CORRECT:
        for j in range(ws.n):
            _put(ws, j, functions.point[0, j] + functions.error[0, j])
    if entry == TIDY:
        for j in range(ws.n):
            _put(ws, j, functions.point[0, j])
    if entry == GAP:
        for j in range(ws.n):
            ws.smoothed_next.x[0, j] = ws.smoothed_next.point[0, j] - functions.ahead[0, j]

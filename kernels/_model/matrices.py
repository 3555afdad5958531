"""Copying a caller's vectors, matrices and covariances into a workspace, if they are fit."""

from .._jit.argument_views import (
    ArgumentView,
    if_passed,
    is_packed,
    is_rounded,
    is_scalar,
    item,
    length,
    packed,
)
from .._jit.kernel import kernel, rarely
from .._jit.layout import Fields, Matrix, Struct
from ..linalg import (
    all_between,
    all_finite,
    cholesky_regular,
    cholesky_semidefinite,
    copy,
    corner,
    epsilon,
    fill,
    fill_identity,
    first_rows,
    largest,
    mirror,
    real,
    smaller,
    smallest_square,
    sqrt,
    transient,
)
from .sizes import Sizes

# How a covariance is to be held. AS_HELD is for one that has been checked and has its form.
FACTORED, REGULAR, AS_HELD = 1, 2, 4


def holding(sizes: Sizes, factored: bool, inverts: tuple[str, ...]) -> Fields:
    """The bits that say how each covariance is held. A spectral density is held as it is."""
    usual = FACTORED if factored else 0
    how = {name: usual | REGULAR if name in inverts else usual for name in "QRPC"}
    return how | {"Q": 0} if sizes.continuous else how


def covariance_scratch(size: int) -> Fields:
    return dict.fromkeys(("S", "rest"), (size, size))


@kernel
def copy_corner(target: Matrix, source: Matrix) -> None:
    """Copy as much of the top left as both matrices have."""
    for i in range(smaller(target.shape[0], source.shape[0])):
        for j in range(smaller(target.shape[1], source.shape[1])):
            target[i, j] = source[i, j]


@kernel
def load_row(row: Matrix, view: ArgumentView, count: int, padding: float) -> bool:
    """Copy a vector if it has `count` entries, and fill the rest of the row with `padding`."""
    if count == row.shape[1] and is_packed(view, row):
        copy(row, packed(view, row))
        return True
    if length(view) != count:
        return False
    # Gathering in registers spares the next vector load a stall behind single stores.
    gathered = transient(row)
    for j in range(row.shape[1]):
        gathered[0, j] = padding
        if j < count:
            gathered[0, j] = item(view, j)
    copy(row, gathered)
    return True


@kernel
def is_within_bounds(ws: Struct, x: Matrix) -> bool:
    within = True
    for j in range(x.shape[1] if ws.bounded else 0):
        within &= ws.model.low[0, j] <= x[0, j] <= ws.model.high[0, j]
    return within


@kernel
def _is_missing(z: Matrix, j: int) -> bool:
    missing: bool = j < z.shape[1] and z[0, j] != z[0, j]
    return missing


@rarely
def load_matrix(A: Matrix, view: ArgumentView, rows: int, columns: int, z: Matrix) -> bool:
    """Copy a finite matrix of this shape into the corner of zeros. A vector may lie either way.

    NaN counts as 0 in a row whose entry of z is missing.
    """
    vector = A.shape[1] == 1 and length(view) == rows
    if not vector and (view.shape[0] != rows or view.shape[1] != columns):
        return False
    finite = True
    for i in range(A.shape[0]):
        for j in range(A.shape[1]):
            A[i, j] = 0.0 if i >= rows or j >= columns else item(view, i) if vector else view[i, j]
            if not abs(A[i, j]) <= largest(A):
                finite &= A[i, j] != A[i, j] and _is_missing(z, i)
                A[i, j] = 0
    return finite


@rarely
def load_covariance(C: Matrix, view: ArgumentView, size: int, z: Matrix) -> bool:
    """Copy a finite scalar, diagonal or matrix of this size into the corner of an identity.

    A row with NaN is that of the identity too, if its entry of z is missing.
    """
    whole = view.shape[0] == size and view.shape[1] == size
    if not (whole or is_scalar(view) or length(view) == size):
        return False
    if not whole or size < C.shape[0]:
        fill_identity(C)
    for i in range(size):
        if whole:
            for j in range(size):
                C[i, j] = view[i, j]
        else:
            C[i, i] = item(view, 0 if is_scalar(view) else i)
    for j in range(z.shape[1]):
        for k in range(size if _is_missing(z, j) else 0):
            if C[j, k] != C[j, k] or C[k, j] != C[k, j]:
                detach(C, j)
    return all_finite(C)


@rarely
def detach(C: Matrix, j: int) -> None:
    """Give entry j of a covariance the variance 1, and no correlation."""
    for i in range(C.shape[0]):
        C[i, j] = i == j
        C[j, i] = i == j


@kernel
def is_diagonal(C: Matrix) -> bool:
    for i in range(C.shape[0]):
        for j in range(i):
            if C[i, j] != 0 or C[j, i] != 0:
                return False
    return True


@kernel
def _hold_diagonal(C: Matrix, how: int) -> bool:
    for j in range(C.shape[0]):
        if C[j, j] < 0 or (how & REGULAR and C[j, j] == 0):
            return False
        if how & FACTORED:
            C[j, j] = sqrt(C[j, j])
    return True


@rarely
def hold_covariance(C: Matrix, room: Matrix, more_room: Matrix, how: int, rounded: bool) -> bool:
    """Check that C is a covariance, and make it symmetric or its factor.

    A diagonal needs no factorisation, and a clearly regular matrix no pivoting. Any other is
    refused if it was `rounded`, so that the façade decides its rank from all the digits.
    """
    size = C.shape[0]
    S, rest = corner(room, size), corner(more_room, size)
    if how & AS_HELD:
        return True
    if is_diagonal(C):
        return _hold_diagonal(C, how)
    if not cholesky_regular(S, C) and (
        rounded
        or cholesky_semidefinite(S, rest, C, sqrt(epsilon(C))) < (size if how & REGULAR else 0)
    ):
        return False
    if how & FACTORED:
        copy(C, S)
    else:
        mirror(C)
    return True


@kernel
def hold_variances(C: Matrix, variances: Matrix, how: int) -> bool:
    """Put a row of variances, or their roots, on the diagonal of C, if none is out of range.

    This is the usual case of `hold_covariance`, in vector code. It overwrites the row.
    """
    if not all_between(variances, smallest_square(C) if how & REGULAR else real(C, 0), largest(C)):
        return False
    if how & FACTORED:
        for j in range(C.shape[0]):
            variances[0, j] = sqrt(variances[0, j])
    for j in range(C.shape[0]):
        C[j, j] = variances[0, j]
    return True


@kernel
def _take_variances(ws: Struct, view: ArgumentView, C: Matrix, how: int) -> bool:
    """Take the usual noise of a call, a plain row of positive variances, or return False."""
    row = transient(first_rows(corner(ws.call.S, C.shape[0]), 1))
    if not is_packed(view, row):
        return False
    copy(row, packed(view, row))
    fill(C, real(C, 0))
    return hold_variances(C, row, how | REGULAR)


@if_passed
def take_covariance(
    ws: Struct, view: ArgumentView, C: Matrix, size: int, z: Matrix, how: int
) -> bool:
    """Check a caller's covariance of this size, and put it into C as it is to be held."""
    if size == C.shape[0] and how != AS_HELD and _take_variances(ws, view, C, how):
        return True
    return load_covariance(C, view, size, z) and hold_covariance(
        C, ws.call.S, ws.call.rest, how, is_rounded(view, C)
    )

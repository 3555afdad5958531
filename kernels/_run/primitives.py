"""Single primitives on a workspace of the matrices A, B and X, for `nbkf.linalg`."""

from .._jit.layout import Struct
from ..linalg import (
    back_substitute,
    cholesky,
    copy,
    eliminate,
    first_rows,
    orthogonalise,
    split_rows,
    triangularise,
    triangularise_with,
)


def qr(ws: Struct) -> bool:
    triangularise_with(ws.A, ws.B, ws.band)
    return True


def gauss(ws: Struct) -> bool:
    return eliminate(ws.A, ws.B)


def solve(ws: Struct) -> bool:
    back_substitute(ws.X, ws.A, ws.B)
    return True


def factor(ws: Struct) -> bool:
    return cholesky(ws.X, ws.A)


def svd(ws: Struct) -> bool:
    triangularise(ws.A, ws.band)
    copy(ws.X, first_rows(ws.A, ws.X.shape[0]))
    converged = orthogonalise(ws.X, ws.jacobi)
    split_rows(first_rows(ws.B, 1), ws.X)
    return converged

"""Single primitives on a workspace of the matrices A, B and X, for `nbkf.linalg`, and on stacks."""

from math import inf
from typing import Any

from .._jit.layout import Matrix, Struct
from .._jit.results import drop, entries_of, exists, new_bool, new_empty
from .._jit.views import as_block
from ..linalg import (
    back_substitute,
    cholesky,
    cholesky_semidefinite,
    copy,
    eliminate,
    epsilon,
    first_rows,
    ldl_semidefinite,
    orthogonalise,
    real,
    rows_from,
    solve_row_unit,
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


def sum_normalised_squares(sums: Matrix, scratch: Matrix, errors: Matrix, P: Matrix) -> None:
    """Add eᵀ P⁻¹ e of each run to the sum of its step. A direction of no variance adds nothing.

    The stacks are by run and step, and P may have one run for all. `scratch` has three matrices.
    """
    V, U, w = as_block(scratch[0]), as_block(scratch[1]), first_rows(as_block(scratch[2]), 1)
    for k in range(errors.shape[1]):
        for run in range(errors.shape[0]):
            if run < P.shape[0]:
                for i in range(V.shape[0]):
                    w[0, i] = real(w, 4 * V.shape[0]) * epsilon(P[run, k]) * P[run, k, i, i]
                ldl_semidefinite(V, U, P[run, k], w)
            solve_row_unit(w, rows_from(as_block(errors[run]), k), U)
            for i in range(V.shape[0]):
                sums[k] += w[0, i] * w[0, i] / V[i, i]


def factor_each(factors: Matrix, scratch: Matrix, covariances: Matrix, tolerance: float) -> int:
    """Factor covariances of any size, and return how many came before a bad one."""
    for k in range(len(covariances)):
        S, C = as_block(factors[k]), as_block(covariances[k])
        if cholesky_semidefinite(S, as_block(scratch[0]), C, tolerance) < 0:
            return k
    return len(covariances)


def stack_variances(v: Matrix) -> Any:
    """A copy of variances with each row as a matrix, or False if any is negative or not finite."""
    rows, columns = v.shape
    stack, unfit = new_empty(v, (rows, 1, columns)), 0
    if not exists(stack):
        return stack
    copied = entries_of(stack, v, rows, columns)
    for i in range(rows):
        for j in range(columns):
            copied[i, j] = variance = v[i, j]
            unfit += not (variance >= 0) & (variance < inf)
    if unfit or not (rows and columns):
        drop(stack)
        return new_bool(False)
    return stack

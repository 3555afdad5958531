"""What the user's compiled code can do with a workspace."""

from math import inf
from typing import Any

from ._access import COVARIANCE, LOAD, MEAN, RESTART, SPECTRUM, STORE, access
from ._compiler.arguments import ABSENT, has_room, length, put
from ._compiler.handles import fields_of
from ._compiler.kernel import kernel, rarely
from ._compiler.verbs import verb
from ._layout import Matrix, Struct
from ._linalg import (
    all_finite,
    as_float,
    cholesky_semidefinite,
    copy,
    epsilon,
    fill,
    fill_identity,
    first_columns,
    first_rows,
    forward_substitute,
    mirror,
    real,
    sqrt,
)
from ._status import BAD_INPUT, OK
from ._step import BOTH, ONLY_PREDICT, ONLY_UPDATE, take, take_and_advance
from ._workspace import Workspace


@kernel
def _take_row(row: Matrix, vector: Any, count: int) -> bool:
    if length(vector) != count:
        return False
    take(row, vector, 0.0)
    return all_finite(row)


@verb("Filter")
def step(workspace: Workspace, z: Any, u: Any = None, dt: Any = None) -> int:
    """Predict with the control u, then update with z. NaN in z is missing, as is None."""
    return take_and_advance(fields_of(workspace), z, u, dt, BOTH)


@verb("Filter")
def predict(workspace: Workspace, u: Any = None, dt: Any = None, x: Any = None) -> int:
    """Predict with the control u. An extended filter passes its own predicted state as x."""
    ws = fields_of(workspace)
    if length(x) != ABSENT:
        if not _take_row(ws.moved, x, ws.n):
            return BAD_INPUT
        ws.moved_given = 1
    status = take_and_advance(ws, None, u, dt, ONLY_PREDICT)
    ws.moved_given = 0
    return status


@verb("Filter")
def update(workspace: Workspace, z: Any, expected: Any = None, gate: float = inf) -> int:
    """Update with z. An extended filter passes h(x) as `expected`."""
    ws = fields_of(workspace)
    if not gate >= 0:
        return BAD_INPUT
    if length(expected) != ABSENT:
        if not _take_row(ws.expected, expected, ws.model.rows):
            return BAD_INPUT
        ws.expected_given = 1
    ws.gate = gate
    status = take_and_advance(ws, z, None, None, ONLY_UPDATE)
    ws.gate = inf
    ws.expected_given = 0
    return status


@verb("Filter")
def get_x(workspace: Workspace, out: Matrix) -> int:
    """Copy the estimate into an array of shape (n,)."""
    ws = fields_of(workspace)
    if not has_room(out, (ws.n,)):
        return BAD_INPUT
    access(ws, MEAN)
    for i in range(ws.n):
        put(out, (i,), as_float(ws.plain.x[0, i]))
    return OK


@verb("Filter")
def get_P(workspace: Workspace, out: Matrix) -> int:
    """Copy the covariance into an array of shape (n, n)."""
    ws = fields_of(workspace)
    if not has_room(out, (ws.n, ws.n)):
        return BAD_INPUT
    access(ws, COVARIANCE)
    for i in range(ws.n):
        for j in range(ws.n):
            put(out, (i, j), as_float(ws.plain.P[i, j]))
    return OK


@verb("Filter")
def get_eigen(workspace: Workspace, values: Matrix, vectors: Matrix) -> int:
    """Copy the eigenvalues of the covariance, ascending, and its eigenvectors as columns.

    Only "svd", "svd-sr" and "v-lambda" hold them. Other methods return BAD_INPUT.
    """
    ws = fields_of(workspace)
    n, plain = ws.n, ws.plain
    if not (ws.spectral and has_room(values, (n,)) and has_room(vectors, (n, n))):
        return BAD_INPUT
    access(ws, SPECTRUM)
    for k in range(n):
        put(values, (n - 1 - k,), as_float(plain.x[0, k] * plain.x[0, k]))
        for i in range(n):
            put(vectors, (i, n - 1 - k), as_float(plain.P[k, i]))
    return OK


@verb("Filter")
def set_x(workspace: Workspace, x: Any) -> int:
    """Replace the estimate, and keep its covariance."""
    ws = fields_of(workspace)
    access(ws, STORE)
    if not _take_row(ws.plain.x, x, ws.n):
        return BAD_INPUT
    access(ws, LOAD)
    return OK


@kernel
def _corner(A: Matrix, rows: int, columns: int) -> Matrix:
    return first_columns(first_rows(A, rows), columns)


@rarely
def _take_matrix(ws: Struct, A: Matrix, rows: int, columns: int) -> bool:
    """Copy the caller's matrix into the corner of ws.given.C, if it is fit for use."""
    if ws.method.fixed or A.shape[0] != rows or A.shape[1] != columns:
        return False
    C = ws.given.C
    fill(C, real(C, 0))
    for i in range(rows):
        for j in range(columns):
            C[i, j] = A[i, j]
    return all_finite(C)


@rarely
def _take_covariance(
    ws: Struct, target: Matrix, A: Matrix, size: int, regular: bool, factored: bool
) -> bool:
    """Put the caller's covariance into `target` in the method's form, if it is one."""
    if not _take_matrix(ws, A, size, size):
        return False
    given = ws.given
    C, S = _corner(given.C, size, size), _corner(given.S, size, size)
    if cholesky_semidefinite(S, _corner(given.rest, size, size), C, sqrt(epsilon(C))) < (
        size if regular else 0
    ):
        return False
    mirror(C)
    fill(target, real(C, 0))
    copy(_corner(target, size, size), S if factored else C)
    return True


@verb("Filter")
def set_P(workspace: Workspace, P: Matrix) -> int:
    """Replace the covariance, and keep the estimate."""
    ws = fields_of(workspace)
    access(ws, STORE)
    if not _take_covariance(ws, ws.plain.M, P, ws.n, ws.inverts.P, ws.method.form.factored):
        return BAD_INPUT
    if ws.method.form.inverse:
        fill_identity(ws.plain.P)
        copy(ws.later.M, ws.plain.M)
        forward_substitute(ws.plain.M, ws.later.M.T, ws.plain.P)
    access(ws, RESTART)
    return OK


@verb("Filter")
def set_F(workspace: Workspace, F: Matrix) -> int:
    """Replace the transition matrix for all later predictions."""
    ws = fields_of(workspace)
    if not _take_matrix(ws, F, ws.n, ws.n):
        return BAD_INPUT
    for i in range(ws.free, ws.n):
        for j in range(ws.n):
            if ws.given.C[i, j] != (1 if i == j and not ws.continuous else 0):
                return BAD_INPUT
    copy(ws.model.F, ws.given.C)
    ws.stale_transition = 1
    return OK


@verb("Filter")
def set_Q(workspace: Workspace, Q: Matrix) -> int:
    """Replace the process noise covariance for all later predictions."""
    ws = fields_of(workspace)
    regular, factored = (
        ws.inverts.Q and not ws.continuous,
        ws.method.form.factored and not ws.continuous,
    )
    if not _take_covariance(ws, ws.model.Q, Q, ws.model.Q.shape[0], regular, factored):
        return BAD_INPUT
    ws.stale_noise = 1
    return OK


@verb("Filter")
def set_H(workspace: Workspace, H: Matrix) -> int:
    """Replace the measurement matrix for all later updates, by one with as many rows."""
    ws = fields_of(workspace)
    if not _take_matrix(ws, H, ws.model.rows, ws.n):
        return BAD_INPUT
    copy(ws.model.H, ws.given.C)
    ws.stale_sensor = 1
    return OK


@verb("Filter")
def set_R(workspace: Workspace, R: Matrix) -> int:
    """Replace the measurement noise covariance for all later updates."""
    ws = fields_of(workspace)
    if not _take_covariance(
        ws, ws.model.R, R, ws.model.rows, ws.inverts.R, ws.method.form.factored
    ):
        return BAD_INPUT
    ws.stale_sensor = 1
    return OK

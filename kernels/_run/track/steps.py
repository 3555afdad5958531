"""The verbs of a track, on its fields. Each checks first, and changes nothing if it fails."""

from math import nan
from typing import Any

from ..._jit.accounts import OTHER, PREDICT, SMOOTH, UPDATE, charge
from ..._jit.argument_views import ArgumentView, is_absent, is_rounded, item, length, view_of
from ..._jit.kernel import kernel
from ..._jit.layout import Matrix, Struct
from ..._model.matrices import FACTORED, REGULAR, detach, hold_covariance, load_covariance, load_row
from ..._model.status import BAD_INPUT, BREAKDOWN, FULL, OK
from ...forms.factor import gram
from ...linalg import (
    absorb_equations,
    all_finite,
    as_float,
    copy,
    eliminate_state,
    fill,
    fill_identity,
    first_columns,
    first_rows,
    forward_substitute,
    is_regular,
    real,
    rows_from,
    smooth_block_row,
    solve_echelon,
)
from ..timing import record, start_clock
from .storage import pack, record_of, unpack


@kernel
def _take_covariance(noise: Struct, view: ArgumentView, size: int, z: Matrix) -> bool:
    """Copy the caller's covariance into the corner of an identity. None is the identity."""
    if is_absent(view):
        fill_identity(noise.C)
        return True
    return load_covariance(noise.C, view, size, z)


@kernel
def _weigh(noise: Struct, view: ArgumentView) -> bool:
    """Turn noise.C into its Cholesky factor, if it is a regular covariance."""
    return hold_covariance(noise.C, noise.V, noise.U, FACTORED | REGULAR, is_rounded(view, noise.C))


@kernel
def pad(Wy: Matrix, size: int) -> None:
    """Give the entries beyond `size` their equations, below those of the state."""
    row = size
    while row > 0 and not _has_pivot(Wy, row - 1):
        row -= 1
    for j in range(size, Wy.shape[0]):
        Wy[row + j - size, j] = 1


@kernel
def _has_pivot(Wy: Matrix, i: int) -> bool:
    found = False
    for j in range(i, Wy.shape[0]):
        found |= Wy[i, j] != 0
    return found


@kernel
def _evolve(
    ws: Struct,
    F: ArgumentView,
    Q: ArgumentView,
    c: ArgumentView,
    E: ArgumentView,
    states: int,
    invertible: bool,
) -> int:
    n, equations, work = ws.n, ws.evolution, ws.work
    rows, plain = F.shape[0], is_absent(E)
    size = states if states > 0 else rows if plain else E.shape[1]
    if not (0 < rows <= n and 0 < size <= n and states >= 0 and F.shape[1] == ws.size):
        return BAD_INPUT
    E_fits = size >= rows if plain else E.shape[0] == rows and E.shape[1] == size
    if not (E_fits and (is_absent(c) or length(c) == rows)):
        return BAD_INPUT
    if not _take_covariance(equations, Q, rows, first_columns(ws.x, 0)):
        return BAD_INPUT
    regular = (invertible or (plain and size == rows)) and is_regular(ws.Wy)
    fill(equations.F, real(ws.x, 0))
    fill(equations.Ec, real(ws.x, 0))
    for i in range(rows):
        for j in range(ws.size):
            equations.F[i, j] = -F[i, j]
        if plain:
            equations.Ec[i, i] = 1
        for j in range(0 if plain else size):
            equations.Ec[i, j] = E[i, j]
        equations.Ec[i, n] = 0.0 if is_absent(c) else item(c, i)
    for i in range(rows, n if regular else 0):
        equations.Ec[i, i] = 1
    if not (all_finite(equations.F) and all_finite(equations.Ec)):
        return BAD_INPUT
    if is_absent(Q):
        copy(first_rows(work.left, n), equations.F)
        copy(first_rows(work.right, n), equations.Ec)
    elif _weigh(equations, Q):
        forward_substitute(first_rows(work.left, n), equations.C.T, equations.F)
        forward_substitute(first_rows(work.right, n), equations.C.T, equations.Ec)
    else:
        return BAD_INPUT
    if ws.latest - ws.earliest + 1 >= ws.capacity:
        return FULL

    evolved = rows_from(work.right, n)
    copy(rows_from(work.left, n), first_columns(ws.Wy, n))
    fill(evolved, real(ws.x, 0))
    for i in range(n):
        evolved[i, n] = ws.Wy[i, n]
    eliminate_state(work, regular)
    if not regular:
        pad(evolved, size)
    if not (all_finite(work.right) and all_finite(first_rows(work.left, n))):
        return BREAKDOWN

    sealed, opened = record_of(ws, ws.latest), record_of(ws, ws.latest + 1)
    pack(sealed, ws.at.estimated, ws.Wy, True)
    pack(sealed, ws.at.R, first_rows(work.left, n), True)
    pack(sealed, ws.at.Cy, first_rows(work.right, n), False)
    copy(ws.Wy, evolved)
    pack(opened, ws.at.evolved, ws.Wy, True)
    opened[0, 0] = size
    ws.size = size
    ws.latest += 1
    return OK


@kernel
def _observe(ws: Struct, z: ArgumentView, H: ArgumentView, R: ArgumentView) -> int:
    n, m, equations, work = ws.n, ws.m, ws.observation, ws.work
    rows = H.shape[0]
    if not (0 <= rows <= m and H.shape[1] == ws.size):
        return BAD_INPUT
    if not (
        load_row(equations.z, z, rows, 0.0) and _take_covariance(equations, R, rows, equations.z)
    ):
        return BAD_INPUT
    fill(equations.Hz, real(ws.x, 0))
    for i in range(rows):
        if equations.z[0, i] == equations.z[0, i]:
            equations.Hz[i, n] = equations.z[0, i]
            for j in range(ws.size):
                equations.Hz[i, j] = H[i, j]
        else:
            detach(equations.C, i)
    if not all_finite(equations.Hz):
        return BAD_INPUT
    if is_absent(R):
        copy(first_rows(work.tall, m), equations.Hz)
    elif _weigh(equations, R):
        forward_substitute(first_rows(work.tall, m), equations.C.T, equations.Hz)
    else:
        return BAD_INPUT
    copy(rows_from(work.tall, m), ws.Wy)
    absorb_equations(work, m, is_regular(ws.Wy))
    if not all_finite(first_rows(work.tall, n)):
        return BREAKDOWN
    copy(ws.Wy, first_rows(work.tall, n))
    return OK


@kernel
def evolve(
    ws: Struct,
    F: ArgumentView,
    Q: ArgumentView,
    c: ArgumentView,
    E: ArgumentView,
    states: int,
    invertible: bool,
) -> int:
    """Open the next step. `invertible` vouches that E is regular, which spares deciding ranks."""
    started = start_clock(ws)
    charge(ws, OTHER)
    status = _evolve(ws, F, Q, c, E, states, invertible)
    charge(ws, PREDICT if status == OK else OTHER)
    if ws.timed and status == OK:
        record(ws.timing, started, True, False)
    return status


@kernel
def observe(ws: Struct, z: ArgumentView, H: ArgumentView, R: ArgumentView) -> int:
    started = start_clock(ws)
    charge(ws, OTHER)
    status = _observe(ws, z, H, R)
    charge(ws, UPDATE if status == OK else OTHER)
    if ws.timed and status == OK:
        record(ws.timing, started, False, True)
    return status


def evolve_objects(ws: Struct, F: Any, Q: Any, c: Any, E: Any, invertible: bool) -> int:
    return evolve(ws, view_of(F), view_of(Q), view_of(c), view_of(E), 0, invertible)


def observe_objects(ws: Struct, z: Any, H: Any, R: Any) -> int:
    return observe(ws, view_of(z), view_of(H), view_of(R))


@kernel
def smooth(ws: Struct, count: int) -> int:
    """Smooth `count` steps back from `ws.smoothed`, whose equations are `ws.smoothed_next`."""
    n, work = ws.n, ws.work
    charge(ws, OTHER)
    for _ in range(count):
        ws.smoothed -= 1
        step = record_of(ws, ws.smoothed)
        unpack(first_rows(work.left, n), step, ws.at.R, True)
        unpack(first_rows(work.right, n), step, ws.at.Cy, False)
        smooth_block_row(work, ws.smoothed_next)
        copy(ws.smoothed_next, rows_from(work.right, n))
        pack(step, ws.at.estimated, ws.smoothed_next, True)
    charge(ws, SMOOTH)
    return OK


@kernel
def step_number(ws: Struct, k: int) -> int:
    """A stored step's number, counting back from the latest if k is negative, or else −1."""
    number = k if k >= 0 else ws.latest + 1 + k
    return number if ws.earliest <= number <= ws.latest else -1


@kernel
def read(ws: Struct, k: int, with_covariance: bool) -> int:
    """Put step k's [W, y] into ws.other, x into ws.x, and P into evolution.C. Return its size."""
    step, P = record_of(ws, k), ws.evolution.C
    if k == ws.latest:
        copy(ws.other, ws.Wy)
    else:
        unpack(ws.other, step, ws.at.estimated, True)
    if is_regular(ws.other):
        solve_echelon(ws.x, ws.other)
        if with_covariance:
            fill_identity(P)
            forward_substitute(ws.evolution.V, first_columns(ws.other, ws.n).T, P)
            gram(P, ws.evolution.V)
    else:
        fill(ws.x, real(P, nan))
        fill(ws.other, real(P, nan))
        fill(P, real(P, nan))
    return int(as_float(step[0, 0]))


@kernel
def rollback(ws: Struct, k: int) -> int:
    step = record_of(ws, k)
    unpack(ws.Wy, step, ws.at.evolved, True)
    ws.size = int(as_float(step[0, 0]))
    ws.latest = k
    return OK

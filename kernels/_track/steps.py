"""The verbs of a track, on its fields. Each checks first, and changes nothing if it fails."""

from math import nan
from typing import Any

from .._compiler.arguments import ABSENT, cell, extent, item, length
from .._compiler.clock import nanoseconds
from .._compiler.kernel import kernel
from .._flops import OTHER, PREDICT, SMOOTH, UPDATE, charge
from .._forms.factor import gram
from .._layout import Matrix, Struct
from .._linalg import (
    absorb_equations,
    all_finite,
    as_float,
    copy,
    eliminate_state,
    epsilon,
    fill,
    fill_identity,
    first_columns,
    first_rows,
    forward_substitute,
    is_regular,
    ldl,
    real,
    row_of,
    rows_from,
    scale,
    solve_echelon,
    sqrt,
    turn_back,
)
from .._status import BAD_INPUT, BREAKDOWN, FULL, OK
from .._timing import record
from .storage import pack, record_of, unpack


@kernel
def _absent(given: Any) -> bool:
    return extent(given, 0) <= 0 and extent(given, 1) <= 0


@kernel
def _take_covariance(noise: Struct, given: Any, size: int) -> bool:
    """Copy the caller's covariance into the corner of an identity. None is the identity."""
    fill_identity(noise.C)
    if _absent(given):
        return True
    if extent(given, 0) != size or extent(given, 1) != size:
        return False
    for i in range(size):
        for j in range(size):
            noise.C[i, j] = cell(given, i, j)
    return True


@kernel
def _factor(noise: Struct) -> bool:
    """Put the Cholesky factor of a symmetric positive definite C into V."""
    C, size = noise.C, noise.C.shape[0]
    copy(noise.U, C.T)
    symmetric = True
    for i in range(size):
        bound = epsilon(C) * C[i, i]
        for j in range(size):
            gap = C[i, j] - noise.U[i, j]
            symmetric &= gap * gap <= bound * C[j, j]
    if not (symmetric and ldl(noise.V, noise.U, C, real(C, 4 * size) * epsilon(C))):
        return False
    for i in range(size):
        scale(row_of(noise.V, i), row_of(noise.V, i), real(C, 1) / sqrt(noise.V[i, i]))
    return True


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
def _evolve(ws: Struct, F: Any, Q: Any, c: Any, E: Any, states: int, invertible: bool) -> int:
    n, given, work = ws.n, ws.evolution, ws.work
    rows, plain = extent(F, 0), _absent(E)
    size = states if states > 0 else rows if plain else extent(E, 1)
    if not (0 < rows <= n and 0 < size <= n and states >= 0 and extent(F, 1) == ws.size):
        return BAD_INPUT
    if size < rows if plain else extent(E, 0) != rows or extent(E, 1) != size:
        return BAD_INPUT
    if (length(c) != ABSENT and length(c) != rows) or not _take_covariance(given, Q, rows):
        return BAD_INPUT
    regular = (invertible or (plain and size == rows)) and is_regular(ws.Wy)
    fill(given.F, real(ws.x, 0))
    fill(given.Ec, real(ws.x, 0))
    for i in range(rows):
        for j in range(ws.size):
            given.F[i, j] = -cell(F, i, j)
        if plain:
            given.Ec[i, i] = 1
        for j in range(0 if plain else size):
            given.Ec[i, j] = cell(E, i, j)
        given.Ec[i, n] = 0.0 if length(c) == ABSENT else item(c, i)
    for i in range(rows, n if regular else 0):
        given.Ec[i, i] = 1
    if not (all_finite(given.F) and all_finite(given.Ec)):
        return BAD_INPUT
    if _absent(Q):
        copy(first_rows(work.left, n), given.F)
        copy(first_rows(work.right, n), given.Ec)
    elif _factor(given):
        forward_substitute(first_rows(work.left, n), given.V.T, given.F)
        forward_substitute(first_rows(work.right, n), given.V.T, given.Ec)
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
def _observe(ws: Struct, z: Any, H: Any, R: Any) -> int:
    n, m, given, work = ws.n, ws.m, ws.observation, ws.work
    rows = extent(H, 0)
    if not (0 <= rows <= m and length(z) == rows and extent(H, 1) == ws.size):
        return BAD_INPUT
    if not _take_covariance(given, R, rows):
        return BAD_INPUT
    fill(given.Hz, real(ws.x, 0))
    for i in range(rows):
        if item(z, i) == item(z, i):
            given.Hz[i, n] = item(z, i)
            for j in range(ws.size):
                given.Hz[i, j] = cell(H, i, j)
        else:
            for j in range(rows):
                given.C[i, j] = i == j
                given.C[j, i] = i == j
    if not all_finite(given.Hz):
        return BAD_INPUT
    if _absent(R):
        copy(first_rows(work.tall, m), given.Hz)
    elif _factor(given):
        forward_substitute(first_rows(work.tall, m), given.V.T, given.Hz)
    else:
        return BAD_INPUT
    copy(rows_from(work.tall, m), ws.Wy)
    absorb_equations(work, m, is_regular(ws.Wy))
    if not all_finite(first_rows(work.tall, n)):
        return BREAKDOWN
    copy(ws.Wy, first_rows(work.tall, n))
    return OK


@kernel
def evolve(ws: Struct, F: Any, Q: Any, c: Any, E: Any, states: int, invertible: bool) -> int:
    """`invertible` vouches that E is square and regular, which spares the decisions on rank."""
    started = nanoseconds() if ws.timed else 0
    charge(ws, OTHER)
    status = _evolve(ws, F, Q, c, E, states, invertible)
    charge(ws, PREDICT if status == OK else OTHER)
    if ws.timed and status == OK:
        record(ws.timing, nanoseconds() - started, True, False)
    return status


@kernel
def observe(ws: Struct, z: Any, H: Any, R: Any) -> int:
    started = nanoseconds() if ws.timed else 0
    charge(ws, OTHER)
    status = _observe(ws, z, H, R)
    charge(ws, UPDATE if status == OK else OTHER)
    if ws.timed and status == OK:
        record(ws.timing, nanoseconds() - started, False, True)
    return status


@kernel
def smooth(ws: Struct, count: int) -> int:
    """Smooth `count` steps, going back from `ws.smoothed`, whose equations are in `ws.later`."""
    n, work = ws.n, ws.work
    charge(ws, OTHER)
    for _ in range(count):
        ws.smoothed -= 1
        step = record_of(ws, ws.smoothed)
        unpack(first_rows(work.left, n), step, ws.at.R, True)
        unpack(first_rows(work.right, n), step, ws.at.Cy, False)
        turn_back(work, ws.later)
        copy(ws.later, rows_from(work.right, n))
        pack(step, ws.at.estimated, ws.later, True)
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

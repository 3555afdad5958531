"""A covariance held as the factor S = Λ½ Vᵀ, whose rows are its scaled eigenvectors.

The last `unknown` rows may instead be unit vectors along which nothing is known. The other rows
are orthogonal to them. In a stored matrix M they have the length MARK × `largest_root`, which tells
them from the rows of a factor, whose entries are at most `largest_root`.
"""

from dataclasses import replace
from math import inf

from .._jit.kernel import kernel, rarely
from .._jit.layout import INTEGER, Fields, Matrix, Struct
from .._model.sizes import Sizes
from ..linalg import (
    all_between,
    copy,
    dot,
    fill,
    fill_identity,
    first_columns,
    first_rows,
    jacobi_scratch,
    largest_root,
    orthogonalise,
    real,
    row_of,
    rows_from,
    scale,
    split_rows,
    sqrt,
)
from . import factor

MARK = 1024  # times the largest entry that a factor may have


def state(sizes: Sizes) -> Fields:
    return {**factor.state(sizes), "unknown": INTEGER}


def scratch(sizes: Sizes) -> Fields:
    return {"jacobi": jacobi_scratch(sizes.n, sizes.n)}


@kernel
def determined(M: Matrix) -> bool:
    return all_between(row_of(M, M.shape[0] - 1), -largest_root(M), largest_root(M))


@rarely
def unmark(M: Matrix) -> int:
    """Scale the marked rows back to length 1, and return their number."""
    known = n = M.shape[0]
    while known > 0 and not determined(first_rows(M, known)):
        known -= 1
    scale(rows_from(M, known), rows_from(M, known), real(M, 1 / MARK) / largest_root(M))
    unknown: int = n - known
    return unknown


@rarely
def mark(M: Matrix, unknown: int) -> None:
    flat = rows_from(M, M.shape[0] - unknown)
    scale(flat, flat, real(M, MARK) * largest_root(M))


@kernel
def load(ws: Struct, state: Struct, x: Matrix, M: Matrix) -> None:
    factor.load(ws, state, x, M)
    state.unknown = unmark(state.S)
    if state.unknown == 0:
        orthogonalise(state.S, ws.work.jacobi)


@kernel
def store(ws: Struct, x: Matrix, M: Matrix, state: Struct) -> None:
    factor.store(ws, x, M, state)
    if state.unknown:
        mark(M, state.unknown)


@kernel
def spectrum(ws: Struct, sigma: Matrix, Vt: Matrix) -> None:
    copy(Vt, ws.state.S)
    if ws.state.unknown:
        # The known rows are sorted, so this makes the unknown ones the longest.
        flat = rows_from(Vt, ws.n - ws.state.unknown)
        scale(flat, flat, real(Vt, 2) * sqrt(dot(row_of(Vt, 0), row_of(Vt, 0))) + real(Vt, 1))
    split_rows(sigma, Vt)
    fill(first_columns(sigma, ws.state.unknown), real(Vt, inf))


@rarely
def forget(M: Matrix) -> None:
    fill_identity(M)
    mark(M, M.shape[0])


SPECTRAL = replace(
    factor.FACTOR, state=state, load=load, store=store, determined=determined, spectrum=spectrum
)

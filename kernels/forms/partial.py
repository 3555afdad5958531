"""A state of which some directions are unknown: P = SᵀS + κ AᵀW WᵀA, as κ grows without bound.

The stored matrix M has S in its first rows and A in its last. A state is determined once its
column of A is 0. W is not stored, since only the likelihood and unknown states depend on it.
"""

from dataclasses import replace
from math import nan

from .._jit.kernel import do_nothing, kernel, rarely
from .._jit.layout import Fields, Matrix, Struct
from .._model.nonlinear import absorb
from .._model.sizes import Sizes
from ..linalg import (
    copy,
    fill,
    first_rows,
    if_at_most,
    is_zero,
    largest_entry,
    minus,
    pick,
    real,
    rows_from,
)
from . import factor


def state(sizes: Sizes) -> Fields:
    """`unknown` is A, `unknown_size` its largest entry, and `unknown_spread` is W.

    `unknown_volume` is the logarithm of det W Wᵀ, and `unknown_term` what the directions that were
    just determined add to that of the innovation covariance. `unknown_unseen` is a basis of the
    unobservable part of A, which is free of the roundoff that determining the rest leaves in A.
    """
    squares = dict.fromkeys(("unknown", "unknown_spread", "unknown_unseen"), (sizes.n, sizes.n))
    numbers = dict.fromkeys(("unknown_size", "unknown_volume", "unknown_term"), (1, 1))
    return {**factor.state(sizes), **squares, **numbers}


def constants(sizes: Sizes) -> Fields:
    """A typical change of each state, or 0, and the weight of `unknown_term` in the likelihood."""
    return {"units": (1, sizes.n), "term_weight": (1, 1)}


def stored_rows(sizes: Sizes) -> int:
    return 2 * sizes.n


@kernel
def unknown_part(ws: Struct, M: Matrix) -> Matrix:
    return rows_from(M, minus(ws.stored_rows, ws.n))


@kernel
def is_known(state: Struct) -> bool:
    return is_zero(state.unknown_size[0, 0])


@kernel
def all_known(A: Matrix) -> bool:
    known = True
    for i in range(A.shape[0]):
        for j in range(A.shape[1]):
            known &= is_zero(A[i, j])
    return known


@kernel
def load(ws: Struct, state: Struct, x: Matrix, M: Matrix) -> None:
    A = unknown_part(ws, M)
    factor.load(ws, state, x, first_rows(M, ws.n))
    copy(state.unknown, A)
    state.unknown_size[0, 0] = real(A, 0) if all_known(A) else largest_entry(A)


@kernel
def store(ws: Struct, x: Matrix, M: Matrix, state: Struct) -> None:
    factor.store(ws, x, first_rows(M, ws.n), state)
    copy(unknown_part(ws, M), state.unknown)


@rarely
def hide(mean: Matrix, C: Matrix, A: Matrix) -> None:
    """Put NaN into a mean and a covariance wherever a column of A is not 0."""
    zero, missing = real(C, 0), real(C, nan)
    for j in range(A.shape[1]):
        for i in range(A.shape[0]):
            mean[0, j] = if_at_most(abs(A[i, j]), zero, mean[0, j], missing)
        for i in range(C.shape[0]):
            C[i, j] = if_at_most(mean[0, j], mean[0, j], C[i, j], missing)
            C[j, i] = C[i, j]


@kernel
def _move_point(ws: Struct) -> None:
    absorb(ws, ws.readout, ws.readout.point)


@kernel
def hide_unknown(ws: Struct) -> None:
    readout = ws.readout
    if not all_known(unknown_part(ws, readout.M)):
        if ws.has_point:  # a smoother leaves its own numbers in the error of the point
            fill(readout.x, real(readout.x, 0))
        hide(readout.x, readout.P, unknown_part(ws, readout.M))
        pick(ws.has_point, _move_point, do_nothing)(ws)


@kernel
def add_term(ws: Struct) -> None:
    ws.likelihood.logarithm += ws.model.term_weight[0, 0] * ws.state.unknown_term[0, 0]
    ws.state.unknown_term[0, 0] = 0


PARTIAL = replace(
    factor.FACTOR,
    state=state,
    stored_rows=stored_rows,
    load=load,
    store=store,
    covariance=factor.covariance_of_top,
    partial=True,
    is_known=is_known,
    hide_unknown=hide_unknown,
    add_term=add_term,
)

"""The smoother that inverts nothing, from a start that is wholly or partly unknown.

A state is x + ξ S + δ A. As in whitened.py, `link` gives the old ξ from the new. `ties` gives the
old δ. Its rows are those of the link, then more rest, and then what the new δ contributes.
The stored matrix M has the rows [S; link; ties; A].
"""

from dataclasses import replace

from .._jit.kernel import kernel, not_inlined, rarely
from .._jit.layout import Fields, Matrix, Struct
from .._model.contract import Algorithm, Smoother
from .._model.sizes import Sizes
from ..forms import factor, partial
from ..linalg import (
    add_product,
    assign,
    columns_from,
    copy,
    corner,
    fill,
    fill_identity,
    first_columns,
    first_rows,
    multiply,
    multiply_unknown,
    plus,
    real,
    rebase,
    remove_unknown,
    rotate_to_triangle,
    row_of,
    rows_from,
)
from . import diffuse, whitened


def stored_rows(sizes: Sizes) -> int:
    return 8 * sizes.n + 2


def state(sizes: Sizes) -> Fields:
    return {**whitened.state(sizes), **partial.state(sizes), "ties": (4 * sizes.n + 1, sizes.n)}


def scratch(sizes: Sizes) -> Fields:
    n, m = sizes.n, sizes.m
    return {**whitened.scratch(sizes), **diffuse.own_scratch(n, m, 3 * n)}


def smoother_scratch(sizes: Sizes) -> Fields:
    """Each joint matrix has a mean, then n unknown rows, and then the known."""
    n = sizes.n
    joints = {"own": (4 * n + 1, 3 * n), "later": (4 * n + 1, 3 * n), "new": (6 * n + 1, 3 * n)}
    return {**whitened.smoother_scratch(sizes), **joints, "map": (2 * n, 3 * n), "done": (1, n)}


@kernel
def _link(ws: Struct, M: Matrix) -> Matrix:
    return first_rows(rows_from(M, ws.n), 2 * ws.n + 1)


@kernel
def _ties(ws: Struct, M: Matrix) -> Matrix:
    return first_rows(rows_from(M, 3 * ws.n + 1), 4 * ws.n + 1)


@kernel
def load(ws: Struct, state: Struct, x: Matrix, M: Matrix) -> None:
    partial.load(ws, state, x, M)
    copy(state.link, _link(ws, M))
    copy(state.ties, _ties(ws, M))


@kernel
def store(ws: Struct, x: Matrix, M: Matrix, state: Struct) -> None:
    partial.store(ws, x, M, state)
    copy(_link(ws, M), state.link)
    copy(_ties(ws, M), state.ties)


@rarely
def _exchange(A: Matrix, M: Matrix, row: int, rows: int) -> None:
    for i in range(rows):
        for j in range(M.shape[1]):
            kept = A[i, j]
            A[i, j] = M[row + i, j]
            M[row + i, j] = kept


@rarely
def _exchange_joint(mean: Matrix, unknown: Matrix, known: Matrix, M: Matrix) -> None:
    """Swap M with the rows that describe the state, the old ξ and the old δ side by side."""
    n = M.shape[1]
    _exchange(known, M, 0, n)
    _exchange(columns_from(known, n), M, n, 2 * n)
    _exchange(columns_from(mean, n), M, 3 * n, 1)
    _exchange(columns_from(known, 2 * n), M, 3 * n + 1, 2 * n)
    _exchange(columns_from(mean, 2 * n), M, 5 * n + 1, 1)
    _exchange(columns_from(rows_from(known, 2 * n), 2 * n), M, 5 * n + 2, n)
    _exchange(columns_from(unknown, 2 * n), M, 6 * n + 2, n)
    _exchange(unknown, M, 7 * n + 2, n)


@kernel
def _exchange_arrays(ws: Struct) -> None:
    work, m = ws.work, ws.m
    mean, unknown = columns_from(work.means, m), columns_from(work.unknown, m)
    _exchange_joint(mean, unknown, columns_from(work.known, m), ws.readout.M)


@not_inlined
def _predict_unknown(ws: Struct) -> int:
    diffuse.begin_prediction(ws)
    store(ws, ws.readout.x, ws.readout.M, ws.posterior)
    _exchange_arrays(ws)
    cause = diffuse.finish_prediction(ws)
    _exchange_arrays(ws)
    load(ws, ws.posterior, ws.posterior.x, ws.readout.M)
    return cause


@kernel
def predict(ws: Struct, target: Struct, source: Struct) -> int:
    """The old δ starts as the new one, and goes through the change of basis as further columns."""
    predicted, cause = ws.posterior, whitened.predict(ws, ws.posterior, source)
    fill(predicted.ties, real(ws.z, 0))
    fill_identity(rows_from(predicted.ties, 3 * ws.n + 1))
    if partial.is_known(source):
        diffuse.know_all(predicted)
    else:
        diffuse.carry_unknown(predicted, source)
        cause = _predict_unknown(ws)
    assign(target, predicted)
    return cause


@not_inlined
def _update_unknown(ws: Struct) -> int:
    cause = diffuse.begin_update(ws)
    store(ws, ws.readout.x, ws.readout.M, ws.prior)
    _exchange_arrays(ws)
    cause = cause or diffuse.finish_update(ws)
    _exchange_arrays(ws)
    load(ws, ws.posterior, ws.posterior.x, ws.readout.M)
    return cause


@kernel
def update(ws: Struct, target: Struct, source: Struct) -> int:
    """The link and the ties go through the update as further columns."""
    if partial.is_known(source):
        assign(target, source)
        return whitened.update(ws, target, source)
    assign(ws.prior, source)
    cause = _update_unknown(ws)
    assign(target, ws.posterior)
    return cause


@kernel
def _open(joint: Matrix, M: Matrix) -> None:
    _exchange_joint(joint, rows_from(joint, 1), rows_from(joint, 1 + M.shape[1]), M)


@not_inlined
def _smooth_unknown(ws: Struct) -> int:
    """The next row's joint matrix describes this row's ξ and δ, and `map` what those stand for."""
    n, work, x, M = ws.n, ws.smoother_scratch, ws.readout.x, ws.readout.M
    own, later, new, known = work.own, columns_from(work.later, n), work.new, plus(1, n)
    fill(own, real(x, 0))
    fill(work.later, real(x, 0))
    _open(own, M)
    _open(work.later, ws.smoothed_next.M)
    copy(first_columns(row_of(own, 0), n), x)
    copy(first_rows(work.map, n), first_rows(rows_from(own, known), n))
    copy(rows_from(work.map, n), first_rows(rows_from(own, 1), n))
    add_product(row_of(new, 0), row_of(own, 0), row_of(later, 0), work.map)
    A = first_rows(rows_from(new, 1), n)
    multiply_unknown(A, rows_from(later, 1), work.map)
    multiply(first_rows(rows_from(new, known), 3 * n), rows_from(later, known), work.map)
    copy(rows_from(new, 4 * n + 1), rows_from(own, plus(known, n)))
    rebase(A, corner(rows_from(work.later, 1), n), work.done)
    remove_unknown(row_of(new, 0), A)
    remove_unknown(rows_from(new, known), A)
    rotate_to_triangle(rows_from(new, known))
    copy(x, first_columns(row_of(new, 0), n))
    _open(new, M)
    return factor.check_estimate(x, first_rows(M, n))


@kernel
def smooth(ws: Struct, x: Matrix, M: Matrix) -> int:
    untied = partial.all_known(first_rows(_ties(ws, M), 3 * ws.n + 1))
    if untied and partial.all_known(partial.unknown_part(ws, M)):
        return whitened.smooth(ws, x, M)
    return _smooth_unknown(ws)


METHOD = Algorithm(
    name="whitened-diffuse",
    description="The whitened filter with unknown states at the start.",
    form=replace(partial.PARTIAL, state=state, stored_rows=stored_rows, load=load, store=store),
    smoother=Smoother(smoother_scratch, smooth),
    scratch=scratch,
    solution=partial.constants,
    predict=predict,
    update=update,
    explain=whitened.explain,
    passes_repeats=True,
    is_kalman=True,
    sturdier=(),
)

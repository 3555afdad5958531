"""The square-root filter with a smoother that inverts nothing, on which the others fall back.

Write a state as x + ξ S, with ξ standard normal. Each reflection of a step turns the old ξ and
the noises into the new ξ. Columns carried through the reflections record that as

    old ξ = shift + (new ξ) back + (fresh noise) rest.

So the backward pass only multiplies by parts of orthogonal matrices, whatever the rank of P.
The stored matrix M has the rows [S; back; rest; shift].
"""

from dataclasses import replace

from .._jit.kernel import kernel
from .._jit.layout import Fields, Matrix, Struct
from .._model.contract import Algorithm, Smoother
from .._model.mean import innovate, propagate
from .._model.sizes import Sizes
from .._model.status import SOUND
from ..forms import factor
from ..linalg import (
    add_product,
    columns_from,
    copy,
    fill,
    fill_identity,
    first_columns,
    first_rows,
    multiply,
    plus,
    real,
    rows_from,
    triangularise,
    triangularise_with,
)
from . import sqrt


def stored_rows(sizes: Sizes) -> int:
    return 3 * sizes.n + 1


def state(sizes: Sizes) -> Fields:
    n = sizes.n
    return {**factor.state(sizes), "link": (2 * n + 1, n)}


def scratch(sizes: Sizes) -> Fields:
    n, m = sizes.n, sizes.m
    return {**sqrt.scratch(sizes), "right": (n + m, 2 * n), "both": (n, 2 * n)}


def smoother_scratch(sizes: Sizes) -> Fields:
    return {"stack": (2 * sizes.n, sizes.n), "product": (sizes.n, sizes.n)}


@kernel
def _shift(ws: Struct, link: Matrix) -> Matrix:
    return first_rows(rows_from(link, plus(ws.n, ws.n)), 1)


@kernel
def reflect_prediction(ws: Struct, target: Struct, Q: Matrix) -> None:
    """Go on from S Fᵀ on top of `work.stack`."""
    n, stack = ws.n, ws.work.stack
    copy(rows_from(stack, n), Q)
    fill(target.link, real(stack, 0))
    fill_identity(first_rows(target.link, n))
    triangularise_with(stack, first_rows(target.link, plus(n, n)), n)
    copy(target.S, first_rows(stack, n))


@kernel
def predict(ws: Struct, target: Struct, source: Struct) -> int:
    """Reflect [S Fᵀ, I; Q½, 0] into [S⁻, back; 0, rest] (Kanev and Verhaegen, eq. 6)."""
    propagate(ws, target.x, source.x)
    multiply(first_rows(ws.work.stack, ws.n), source.S, ws.Ft)
    reflect_prediction(ws, target, ws.Q)
    return SOUND


@kernel
def reflect_update(ws: Struct, target: Struct, source: Struct, R: Matrix) -> int:
    """Go on from the innovation, and from S Hᵀ on top of `work.left`."""
    n, work = ws.n, ws.work
    copy(first_columns(work.both, n), source.S)
    copy(columns_from(work.both, n), first_rows(source.link, n))
    sqrt.reflect(work, work.both, work.both, R)
    cause = sqrt.whiten(ws, work, first_rows(work.left, ws.m))
    G = first_rows(work.right, ws.m)
    copy(target.link, source.link)
    copy(target.S, first_columns(work.both, n))
    copy(first_rows(target.link, n), columns_from(work.both, n))
    add_product(target.x, source.x, work.w, first_columns(G, n))
    add_product(_shift(ws, target.link), _shift(ws, source.link), work.w, columns_from(G, n))
    return cause


@kernel
def update(ws: Struct, target: Struct, source: Struct) -> int:
    """Reflect as `sqrt` does, with [x, shift] and [S, back] (Kanev and Verhaegen, eq. 4)."""
    multiply(first_rows(ws.work.left, ws.n), source.S, ws.Ht)
    innovate(ws, source.x)
    return reflect_update(ws, target, source, ws.R)


@kernel
def smooth(ws: Struct, x: Matrix, M: Matrix) -> int:
    """The next row's link gives the smoothed mean and factor Z of this row's ξ."""
    n, stack, product = ws.n, ws.smoother_scratch.stack, ws.smoother_scratch.product
    S, link, later = first_rows(M, n), rows_from(M, n), rows_from(ws.smoothed_next.M, n)
    copy(stack, first_rows(later, plus(n, n)))
    triangularise(stack, stack.shape[0])
    mean, Z, back = _shift(ws, later), first_rows(stack, n), first_rows(link, n)
    add_product(x, x, mean, S)
    multiply(product, Z, S)
    copy(S, product)
    add_product(_shift(ws, link), _shift(ws, link), mean, back)
    multiply(product, Z, back)
    copy(back, product)
    return factor.check_estimate(x, S)


@kernel
def load(ws: Struct, state: Struct, x: Matrix, M: Matrix) -> None:
    factor.load(ws, state, x, first_rows(M, ws.n))
    copy(state.link, rows_from(M, ws.n))


@kernel
def store(ws: Struct, x: Matrix, M: Matrix, state: Struct) -> None:
    factor.store(ws, x, first_rows(M, ws.n), state)
    copy(rows_from(M, ws.n), state.link)


@kernel
def explain(ws: Struct, Kt: Matrix, S: Matrix) -> None:
    """Nobody asks a smoother for its gain."""


METHOD = Algorithm(
    name="whitened",
    description="The square-root filter, recording its reflections for the smoother.",
    form=replace(
        factor.FACTOR,
        state=state,
        stored_rows=stored_rows,
        load=load,
        store=store,
        covariance=factor.covariance_of_top,
    ),
    smoother=Smoother(smoother_scratch, smooth),
    scratch=scratch,
    predict=predict,
    update=update,
    explain=explain,
    passes_repeats=True,
    is_kalman=True,
    sturdier=(),
)

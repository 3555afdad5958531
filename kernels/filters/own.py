"""A user's update and prediction, which see only their arguments, as a method."""

from collections.abc import Callable
from functools import partial
from typing import Any

from .._jit.accounts import UPDATE, charge
from .._jit.kernel import do_nothing, kernel
from .._jit.layout import Fields, Matrix, Struct
from .._jit.traits import Trait
from .._model.contract import Algorithm, Smoother, UserKernels
from .._model.mean import innovate, propagate
from .._model.sizes import Sizes
from .._model.status import LOST_SMOOTHER_GAIN, SINGULAR_INNOVATION, SOUND
from ..forms.factor import gram
from ..linalg import (
    add,
    add_symmetric_product,
    cholesky_semidefinite,
    copy,
    fill,
    first_rows,
    if_at_most,
    mirror,
    multiply,
    multiply_symmetric,
    rank_tolerance,
    real,
    transient,
)
from ..smoothers import rts, square_root
from . import kf, sqrt


def _scratch(like: Algorithm, declare: Callable[[int, int], Fields], sizes: Sizes) -> Fields:
    """The user's kernels get copies, which they may overwrite. Others explain the update."""
    n, m = sizes.n, sizes.m
    passed = {"dx": (1, n), "e": (1, m), "H": (m, n), "R": (m, m), "F": (n, n), "Q": (n, n)}
    last = {"last_M": (n, n), "last_H": (m, n), "last_R": (m, m)}
    return {**like.scratch(sizes), **passed, **last, "own": declare(n, m)}


@kernel
def _predict(ws: Struct, M: Matrix, before: Matrix) -> None:
    """F is stored by columns, since a product wants the rows of its second factor, which is Fᵀ."""
    copy(M, before)
    if ws.method.user.keeps_F_and_Q:
        ws.method.user.predict(M, ws.Ft.T, ws.Q, transient(ws.work.own))
        return
    Ft, Q = transient(ws.work.F), transient(ws.work.Q)
    copy(Ft, ws.Ft)
    copy(Q, ws.Q)
    ws.method.user.predict(M, Ft.T, Q, transient(ws.work.own))


@kernel
def _predict_covariance(ws: Struct, target: Struct, source: Struct) -> int:
    _predict(ws, target.P, source.P)
    propagate(ws, target.x, source.x)
    return SOUND


@kernel
def _predict_factor(ws: Struct, target: Struct, source: Struct) -> int:
    _predict(ws, target.S, source.S)
    propagate(ws, target.x, source.x)
    return SOUND


@kernel
def _update(ws: Struct, corrected: Matrix, M: Matrix, x: Matrix, before: Matrix) -> int:
    work = ws.work
    dx, e, H, R = transient(work.dx), transient(work.e), transient(work.H), transient(work.R)
    innovate(ws, x)
    copy(work.last_M, before)
    copy(work.last_H, ws.H)
    copy(work.last_R, ws.R)
    copy(M, before)
    copy(e, ws.innovation)
    copy(H, ws.H)
    copy(R, ws.R)
    fill(dx, real(x, 0))
    fill(ws.pivots, real(x, 0))
    ws.nis = ws.method.user.update(M, dx, ws.pivots, e, H, R, transient(work.own))
    add(corrected, x, dx)
    charge(ws, UPDATE)
    for j in range(ws.m):
        if not ws.pivots[0, j] > 0:
            return SINGULAR_INNOVATION
    return SOUND


@kernel
def _update_covariance(ws: Struct, target: Struct, source: Struct) -> int:
    return _update(ws, target.x, target.P, source.x, source.P)


@kernel
def _update_factor(ws: Struct, target: Struct, source: Struct) -> int:
    return _update(ws, target.x, target.S, source.x, source.S)


@Trait.SOLVES_GAIN
@kernel
def _gain_of_covariance(work: Struct, Kt: Matrix) -> None:
    kf.factor_innovation(work, work.U, work.last_M, work.last_H, work.last_H.T, work.last_R)
    kf.solve_gain(work, Kt)


@kernel
def _explain_covariance(ws: Struct, Kt: Matrix, S: Matrix) -> None:
    work = ws.work
    multiply(work.Y, work.last_H, work.last_M)
    add_symmetric_product(S, work.last_R, work.Y, work.last_H.T)
    mirror(S)
    _gain_of_covariance(work, Kt)


@Trait.SOLVES_GAIN
@kernel
def _gain_of_factor(work: Struct, Kt: Matrix) -> None:
    sqrt.reflect(work, work.F, work.last_M, work.last_R)
    sqrt.solve_gain(work, Kt)


@kernel
def _explain_factor(ws: Struct, Kt: Matrix, S: Matrix) -> None:
    work = ws.work
    seen = first_rows(work.left, ws.n)
    multiply(seen, work.last_M, work.last_H.T)
    multiply_symmetric(S, work.last_R.T, work.last_R)
    add_symmetric_product(S, S, seen.T, seen)
    mirror(S)
    _gain_of_factor(work, Kt)


def _smoother_scratch(like: Smoother, sizes: Sizes) -> Fields:
    names = "own_M", "own_P", "usual_P", "noise", "spare"
    return {**like.scratch(sizes), **dict.fromkeys(names, (sizes.n, sizes.n))}


@kernel
def _add_excess(noise: Matrix, own: Matrix, usual: Matrix) -> bool:
    """Add to Q what a user's prediction has beyond F P Fᵀ + Q. Tells whether that is anything.

    The smoother must see the covariance that the filter predicted, as if this were its noise.
    """
    zero, share = real(noise, 0), rank_tolerance(noise)
    total = zero
    for i in range(noise.shape[0]):
        for j in range(i, noise.shape[0]):
            excess, roundoff = own[i, j] - usual[i, j], share * share * usual[i, i] * usual[j, j]
            excess = if_at_most(excess * excess, roundoff, zero, excess)
            noise[i, j] += excess
            noise[j, i] = noise[i, j]
            total += abs(excess)
    return not total <= 0


@kernel
def _smooth_covariance(ws: Struct, x: Matrix, P: Matrix) -> int:
    work = ws.smoother_scratch
    mirror(P)
    _predict(ws, work.own_P, P)
    multiply(work.spare, ws.F, P)
    add_symmetric_product(work.usual_P, ws.Q, work.spare, ws.Ft)
    copy(work.noise, ws.Q)
    _add_excess(work.noise, work.own_P, work.usual_P)
    return rts.step_with(ws, x, P, work.noise)


@kernel
def _smooth_factor(ws: Struct, x: Matrix, S: Matrix) -> int:
    work = ws.smoother_scratch
    _predict(ws, work.own_M, S)
    gram(work.own_P, work.own_M)
    multiply(work.SFt, S, ws.Ft)
    gram(work.noise, ws.Q)
    add_symmetric_product(work.usual_P, work.noise, work.SFt.T, work.SFt)
    root = work.own_M
    if not _add_excess(work.noise, work.own_P, work.usual_P):
        copy(root, ws.Q)
    elif cholesky_semidefinite(root, work.spare, work.noise, rank_tolerance(S)) < 0:
        return LOST_SMOOTHER_GAIN
    return square_root.step_with(ws, x, S, root)


def method_of(name: str, factored: bool, user: UserKernels) -> Algorithm:
    """A user's method. Its form, its smoother and any missing prediction are of `kf` or `sqrt`."""
    like = sqrt.METHOD if factored else kf.METHOD
    if user.predict is do_nothing:
        predicting: dict[str, Any] = {
            "predict": like.predict,
            "predict_noisily": like.predict_noisily,
            "skips_zeros": like.skips_zeros,
            "smoother": like.smoother,
        }
    else:
        step = _smooth_factor if factored else _smooth_covariance
        predicting = {
            "predict": _predict_factor if factored else _predict_covariance,
            "smoother": Smoother(partial(_smoother_scratch, like.smoother), step),
        }
    return Algorithm(
        name=name,
        description="A user's method.",
        form=like.form,
        scratch=partial(_scratch, like, user.scratch),
        update=_update_factor if factored else _update_covariance,
        explain=_explain_factor if factored else _explain_covariance,
        user=user,
        traced_budget=like.traced_budget,
        **predicting,
    )

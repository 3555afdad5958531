"""The exact discretisation of dx/dt = F x + B u + G w, with u constant over the step.

Taylor series give a step short enough for them to converge quickly, and doublings give the
rest. Unlike Van Loan's block exponential, this never forms e^(−F dt), so stiff models are safe.
"""

from math import inf

from .._jit.kernel import kernel, not_inlined
from .._jit.layout import PREPARED, Fields, Matrix, Real, Struct, lasting
from ..linalg import (
    add,
    add_product,
    add_symmetric_product,
    all_between,
    cholesky_regular,
    cholesky_semidefinite,
    copy,
    epsilon,
    fill,
    fill_identity,
    first_rows,
    is_zero,
    larger,
    mirror,
    multiply,
    multiply_symmetric,
    real,
    scale,
)
from .intake import OVERRIDE_Q, current_F, current_Q
from .sizes import Sizes


def scratch(sizes: Sizes) -> Fields:
    if not sizes.continuous:
        return {}
    n = sizes.n
    return {
        **lasting(PREPARED, {"Ft": (n, n), "density": (n, n)}),
        **dict.fromkeys(("Aht", "E", "Q", "term", "noise", "a", "b"), (n, n)),
        **dict.fromkeys(("driven", "more"), (sizes.controls, n)),
    }


@kernel
def sum_series(ws: Struct, Bt: Matrix, h: Real) -> bool:
    """Sum the series for E = (e^(F h) − I)ᵀ, the control's effect and the noise, for ‖F h‖ ≤ ½.

    Returns whether they ended, as they do for a nilpotent F. Then they hold for any h.
    """
    t, zero = ws.time, real(Bt, 0)
    scale(t.Aht, t.Ft, h)
    copy(t.term, t.Aht)
    copy(t.E, t.Aht)
    scale(t.driven, ws.model.Bt, h)
    copy(Bt, t.driven)
    scale(t.noise, t.density, h)
    copy(t.Q, t.noise)
    order, bound = 1, real(Bt, 1)
    while bound > epsilon(Bt):
        order += 1
        share = real(Bt, 1) / real(Bt, order)
        bound *= share
        multiply(t.more, t.driven, t.Aht)
        scale(t.driven, t.more, share)
        add(Bt, Bt, t.driven)
        multiply(t.a, t.noise, t.Aht)
        copy(t.b, t.a.T)
        add(t.a, t.a, t.b)
        scale(t.noise, t.a, share)
        add(t.Q, t.Q, t.noise)
        multiply(t.a, t.term, t.Aht)
        scale(t.term, t.a, share)
        add(t.E, t.E, t.term)
        if all_between(t.term, zero, zero) and all_between(t.noise, zero, zero):
            return True
    return False


@kernel
def _factor_regular(S: Matrix, Q: Matrix, spare: Matrix) -> bool:
    """Factor Q without pivoting, if it is clearly regular in the states that get any noise."""
    copy(spare, Q)
    for i in range(Q.shape[0]):
        if is_zero(Q[i, i]):
            spare[i, i] = 1
    regular = cholesky_regular(S, spare)
    for i in range(Q.shape[0]):
        if is_zero(Q[i, i]):
            S[i, i] = 0
    return regular


@kernel
def take_sums(ws: Struct, Ft: Matrix, Q: Matrix) -> None:
    """Make the discrete Fᵀ, and Q in the method's form."""
    t = ws.time
    fill_identity(Ft)
    add(Ft, Ft, t.E)
    if not ws.method.form.factored:
        copy(Q, t.Q)
    elif not _factor_regular(Q, t.Q, t.a) and cholesky_semidefinite(Q, t.a, t.Q, real(Q, 1)) < 0:
        fill(Q, real(Q, inf))


@not_inlined
def discretise(ws: Struct, Ft: Matrix, Bt: Matrix, Q: Matrix, dt: Real) -> None:
    """Fill in the discrete Fᵀ, Bᵀ and Q, in the method's form. An overflow leaves infinities."""
    t = ws.time
    norm = real(Ft, 0)
    for i in range(ws.n):
        total = real(Ft, 0)
        for j in range(ws.n):
            total += abs(t.Ft[j, i])
        norm = larger(norm, total)
    h, doublings = dt, 0
    while norm * h > real(Ft, 0.5):
        h *= real(Ft, 0.5)
        doublings += 1
    sum_series(ws, Bt, h)

    # Doubling E and not I + E keeps the digits of its small entries.
    for _ in range(doublings):
        add_product(t.more, Bt, Bt, t.E)
        add(Bt, Bt, t.more)
        add_product(t.a, t.Q, t.Q, t.E)
        add(t.Q, t.Q, t.a)
        add_symmetric_product(t.Q, t.Q, t.E.T, t.a)
        mirror(t.Q)
        add_product(t.a, t.E, t.E, t.E)
        add(t.E, t.E, t.a)
    take_sums(ws, Ft, Q)


@kernel
def take_density(ws: Struct) -> None:
    """Derive what does not depend on dt."""
    t, model = ws.time, ws.model
    copy(t.Ft, current_F(ws).T)
    if ws.noises:
        QGt = first_rows(ws.spread, ws.noises)
        multiply(QGt, current_Q(ws), model.Gt)
        multiply_symmetric(t.density, model.Gt.T, QGt)
        mirror(t.density)
    else:
        copy(t.density, current_Q(ws))


@kernel
def take_continuous(ws: Struct) -> None:
    take_density(ws)
    discretise(ws, ws.Ft, ws.Bt, ws.Q, ws.dt)
    copy(ws.F, ws.Ft.T)
    ws.last_dt = ws.dt
    ws.stale |= OVERRIDE_Q

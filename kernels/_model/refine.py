"""Updates that go on after a first one, which gives the innovation, the gate's verdict and the
likelihood.

Under Student's t the noise is widened by how far off the measurement lay (Agamennoni, Nieto and
Nebot, "Approximate inference in state-space models with heavy-tailed noise"). An iterated update
takes Gauss-Newton steps (Bell and Cathey, "The iterated Kalman filter update as a Gauss-Newton
method"), which descent.py damps. Each round starts from the prior.
"""

from .._jit.accounts import OTHER, UPDATE, charge
from .._jit.kernel import do_nothing, kernel
from .._jit.layout import CONSTANT, INTEGER, REAL, Fields, Matrix, Real, Struct, lasting
from .._jit.native import evaluate
from ..linalg import (
    cholesky,
    copy,
    dot,
    first_rows,
    if_at_most,
    mirror,
    multiply,
    multiply_symmetric,
    pick,
    real,
    row_of,
    scale,
    solve_row,
    sqrt,
    transient,
    triangularise,
)
from . import descent
from .exact import screen
from .intake import OVERRIDE_R
from .nonlinear import prepare_again, sense_again
from .sizes import Sizes
from .status import BAD_H, SINGULAR_INNOVATION, SOUND
from .table import CARRY


def fields(sizes: Sizes) -> Fields:
    """The sensor's settings, and the results of the `first` round.

    `terms` has the constant of Student's density for each number of measurements.
    """
    m = sizes.m if sizes.refined else 0
    sensor = {"gate": REAL, "freedom": REAL, "terms": (1, m + 1), "counts_refusals": INTEGER}
    first = {"innovation": (1, m), "pivots": (1, m), "nis": REAL, "S": (m, m), "Kt": (m, sizes.n)}
    found = {**lasting(CONSTANT, {"sensor": sensor}), "first": first}
    if not sizes.iterated:
        return found
    whitening = {"noise": (m, m), "root": (m, m), "Hx": (1, m)}
    return found | {"descent": descent.fields(sizes.n, m), "whitening": whitening}


@kernel
def _widen_all(ws: Struct, widening: Real) -> None:
    scale(ws.R, ws.R, widening)


@kernel
def _widen_each(ws: Struct, unused: Real) -> None:
    """Widen each row's noise by how far off that row alone lay."""
    freedom = ws.sensor.freedom
    for j in range(ws.m):
        widening = (freedom + ws.judging.squares[0, j]) / (freedom + real(ws.R, 1))
        ws.R[j, j] *= sqrt(widening) if ws.method.form.factored else widening


@kernel
def _update_again(ws: Struct, posterior: Struct, prior: Struct, widening: Real) -> int:
    """Update from the prior once more, under Student's t with R times `widening`."""
    if ws.student:
        pick(ws.each, _widen_each, _widen_all)(ws, widening)
        ws.method.prepare_sensor(ws)
        ws.stale |= OVERRIDE_R
    cause: int = ws.method.update(ws, posterior, prior)
    charge(ws, UPDATE)
    return cause


@kernel
def _factor_noise(ws: Struct, prior: Struct) -> bool:
    """Make the upper factor of R that whitens the measurements."""
    noise = ws.whitening.noise
    if ws.method.form.factored:
        multiply_symmetric(noise, ws.R.T, ws.R)
    else:
        copy(noise, ws.R)
    for j in range(ws.m):
        variance = ws.first.S[j, j]
        if not ws.method.form.is_known(prior):  # the variance may be infinite
            variance = if_at_most(noise[j, j], real(noise, 0), real(noise, 1), noise[j, j])
        noise[j, j] += descent.floor_of_noise(noise, variance)
    return cholesky(ws.whitening.root, noise)


@kernel
def _whiten(ws: Struct, error: Matrix) -> None:
    """Give the descent the last linearisation of h, at an error of the prior."""
    whitening = ws.whitening
    for j in range(ws.m):
        whitening.Hx[0, j] = dot(row_of(ws.model.H, j), error)
    solve_row(ws.descent.target, ws.z, whitening.root)
    solve_row(ws.descent.seen, whitening.Hx, whitening.root)


@kernel
def _carry_covariance(ws: Struct, posterior: Struct, prior: Struct) -> None:
    """Move P from the tangent space of the prior's quaternions to that of the posterior's."""
    form, readout, T = ws.method.form, ws.readout, ws.functions.carry
    M = first_rows(readout.M, ws.n)
    copy(ws.functions.point, prior.point)
    copy(ws.functions.error, posterior.x)
    evaluate(ws, CARRY)
    form.store(ws, readout.x, readout.M, posterior)
    if form.factored:
        multiply(readout.P, M, T)
        copy(M, readout.P)
        triangularise(M, ws.n)
    else:
        mirror(M)
        multiply(readout.P, M, T)
        multiply_symmetric(M, T.T, readout.P)
        mirror(M)
    form.load(ws, posterior, ws.functions.error, readout.M)


@kernel
def _update_at_best(ws: Struct, posterior: Struct, prior: Struct, widening: Real) -> int:
    cause = prepare_again(ws)
    if cause == SOUND and ws.method.form.is_known(prior):
        cause = screen(ws, prior)
    return cause or _update_again(ws, posterior, prior, widening)


@kernel
def _iterate(ws: Struct, posterior: Struct, prior: Struct, widening: Real) -> int:
    """Go on from the first update, for as long as the steps move the estimate."""
    if not _factor_noise(ws, prior):
        return SINGULAR_INNOVATION
    copy(ws.descent.extent, ws.functions.extent)
    for turn in range(ws.iterations):
        if turn > 0:
            cause = _update_at_best(ws, posterior, prior, widening)
            if cause != SOUND:
                return cause
        _whiten(ws, posterior.x)
        if turn == 0:
            descent.start(ws.descent)
        descent.propose(ws.descent)
        while descent.is_undecided(ws.descent, posterior.x):
            sense_again(ws, prior, posterior)
            _whiten(ws, posterior.x)
            descent.judge(ws.descent, posterior.x)
        if ws.descent.accepted == 0:
            if not descent.give_up(ws.descent, posterior.x):
                return BAD_H
            break
    pick(ws.quaternions, _carry_covariance, do_nothing)(ws, posterior, prior)
    charge(ws, UPDATE)
    return SOUND


@kernel
def refine(ws: Struct, posterior: Struct, prior: Struct) -> int:
    """Make the further rounds, and keep the innovation and the likelihood of the first."""
    first, cause = ws.first, SOUND
    copy(first.innovation, ws.innovation)
    copy(first.pivots, ws.pivots)
    first.nis = ws.nis
    ws.method.explain(ws, transient(first.Kt), first.S)
    charge(ws, OTHER)
    widening = real(ws.z, 1)
    if ws.student:
        widening = (ws.sensor.freedom + ws.nis) / (ws.sensor.freedom + dot(ws.present, ws.present))
        widening = sqrt(widening) if ws.method.form.factored else widening
        cause = _update_again(ws, posterior, prior, widening)
    if cause == SOUND:
        cause = pick(ws.iterated, _iterate, do_nothing)(ws, posterior, prior, widening)
    copy(ws.innovation, first.innovation)
    copy(ws.pivots, first.pivots)
    ws.nis = first.nis
    return cause

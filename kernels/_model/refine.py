"""Updates that go on after a first one, which gives the innovation, the gate's verdict and the
likelihood.

Under Student's t the noise is widened by how far off the measurement lay (Agamennoni, Nieto and
Nebot, "Approximate inference in state-space models with heavy-tailed noise"). An iterated update
takes Gauss-Newton steps (Bell and Cathey, "The iterated Kalman filter update as a Gauss-Newton
method"). Each round starts from the prior.
"""

from .._jit.accounts import OTHER, UPDATE, charge
from .._jit.kernel import do_nothing, kernel
from .._jit.layout import CONSTANT, INTEGER, REAL, Fields, Real, Struct, lasting
from ..linalg import copy, dot, pick, real, scale, sqrt, transient
from .exact import screen
from .intake import OVERRIDE_R
from .nonlinear import linearise_again
from .sizes import Sizes
from .status import SOUND


def fields(sizes: Sizes) -> Fields:
    """`terms` has the constant of Student's density for each number of measurements."""
    m = sizes.m * sizes.refined
    sensor = {"gate": REAL, "freedom": REAL, "terms": (1, m + 1), "counts_refusals": INTEGER}
    first = {"innovation": (1, m), "pivots": (1, m), "nis": REAL, "S": (m, m), "Kt": (m, sizes.n)}
    return {**lasting(CONSTANT, {"sensor": sensor}), "first": first}


@kernel
def _update_again(ws: Struct, posterior: Struct, prior: Struct, widening: Real) -> int:
    if ws.student:
        scale(ws.R, ws.R, widening)
        ws.method.prepare_sensor(ws)
        ws.stale |= OVERRIDE_R
    cause: int = ws.method.update(ws, posterior, prior)
    charge(ws, UPDATE)
    return cause


@kernel
def refine(ws: Struct, posterior: Struct, prior: Struct) -> int:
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
    for _ in range(ws.iterations - 1):
        cause = cause or pick(ws.nonlinear, linearise_again, do_nothing)(ws, prior, posterior)
        if cause == SOUND and ws.method.form.is_known(prior):
            cause = screen(ws, prior)
        cause = cause or _update_again(ws, posterior, prior, widening)
    copy(ws.innovation, first.innovation)
    copy(ws.pivots, first.pivots)
    ws.nis = first.nis
    return cause

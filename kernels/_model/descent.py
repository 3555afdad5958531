"""Damping the Gauss-Newton steps of an iterated update, so that each lowers the cost.

The cost of an error x of the prior is xᵀP⁻¹x + rᵀR⁻¹r, where r is the residual of the measurement.
P need not be inverted. An update by the linear model (H, e) gives x = P Hᵀ R⁻¹ (e − H x), so P⁻¹x
is known from the measurement, and the prior's cost along a line follows from three products.

The caller puts e into `target` and H x into `seen`, both whitened by the noise.
"""

from .._jit.kernel import kernel
from .._jit.layout import INTEGER, REAL, Fields, Matrix, Real, Struct
from ..linalg import copy, dot, epsilon, fill, real, sqrt

_MOST_HALVINGS = 30


@kernel
def _at_most(a: Real, b: Real) -> bool:
    holds: bool = a <= b
    return holds


def fields(n: int, m: int) -> Fields:
    """The scratch of a descent.

    `best` is the x of the least `cost` so far, and a trial is the x that may replace it.

    `best_prior`, `trial_prior` and `cross` are the products of those two under P⁻¹. `slack` is the
    roundoff of a cost, and `extent` the size of each state. A trace replaces the first two members.
    """
    return {
        "at_most": _at_most,
        "stops_early": True,
        **dict.fromkeys(("best", "extent"), (1, n)),
        **dict.fromkeys(("target", "seen", "seen_of_best"), (1, m)),
        **dict.fromkeys(("cost", "best_prior", "trial_prior", "cross", "slack", "misfit"), REAL),
        **dict.fromkeys(("halvings", "accepted"), INTEGER),
    }


@kernel
def floor_of_noise(S: Matrix, variance: Real) -> Real:
    """The variance that the cost adds to a noise, to give an exact sensor a weight."""
    return real(S, 16) * epsilon(S) * variance


@kernel
def start(descent: Struct) -> None:
    """Make the prior the best estimate so far."""
    fill(descent.best, real(descent.best, 0))
    fill(descent.seen_of_best, real(descent.best, 0))
    descent.best_prior = 0
    descent.cost = dot(descent.target, descent.target)


@kernel
def propose(descent: Struct) -> None:
    """Make the result of an update the trial."""
    target, seen = descent.target, descent.seen
    descent.trial_prior = 0
    descent.cross = 0
    for j in range(target.shape[1]):
        residual = target[0, j] - seen[0, j]
        descent.trial_prior += residual * seen[0, j]
        descent.cross += residual * descent.seen_of_best[0, j]
    cancelled = real(target, 64) * epsilon(target) * dot(target, target)
    descent.slack = cancelled + sqrt(epsilon(target)) * descent.cost
    descent.misfit = 0
    descent.halvings = 0
    descent.accepted = 0


@kernel
def _differs_from_best(descent: Struct, x: Matrix) -> bool:
    for j in range(x.shape[1]):
        size = abs(x[0, j]) + abs(descent.extent[0, j])
        if not abs(x[0, j] - descent.best[0, j]) <= real(x, 4) * epsilon(x) * size:
            return True
    return False


@kernel
def is_undecided(descent: Struct, x: Matrix) -> bool:
    """Whether the trial x is still to be judged. One that moves nothing is not worth that."""
    if descent.accepted != 0 or descent.halvings == _MOST_HALVINGS:
        return False
    return not descent.stops_early or _differs_from_best(descent, x)


@kernel
def judge(descent: Struct, x: Matrix) -> None:
    """Accept the trial x, at which h has been linearised, or else move it halfway to the best."""
    descent.misfit = 0
    for j in range(descent.target.shape[1]):
        residual = descent.target[0, j] - descent.seen[0, j]
        descent.misfit += residual * residual
    cost = descent.trial_prior + descent.misfit
    if descent.at_most(cost, descent.cost + descent.slack):
        copy(descent.best, x)
        copy(descent.seen_of_best, descent.seen)
        descent.cost = cost
        descent.best_prior = descent.trial_prior
        descent.accepted = 1
        return
    half = real(x, 0.5)
    for j in range(x.shape[1]):
        x[0, j] = half * (x[0, j] + descent.best[0, j])
    squares = half * (descent.trial_prior + descent.best_prior)
    descent.trial_prior = half * (squares + descent.cross)
    descent.cross = half * (descent.cross + descent.best_prior)
    descent.halvings += 1


@kernel
def give_up(descent: Struct, x: Matrix) -> bool:
    """Return x to the best. Tells whether h had a value at the last trial."""
    copy(x, descent.best)
    has_value: bool = descent.misfit == descent.misfit
    return has_value

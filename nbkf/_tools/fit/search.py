"""Finding the maximum of a log-likelihood.

SciPy's L-BFGS-B climbs in coordinates that are linear near the start and logarithmic far from it.
For a positive parameter they measure its root, so that a best value of 0 is a smooth maximum. A
variance that is far too small shows in no gradient, so each is also tried at other decades.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from ..._checks.arrays import Array
from .families import Family

_ROUNDS, _ITERATIONS = 10, 200
_REACH = 15  # of one climb, in natural logarithms
_RUNGS = np.array([0.03, 0.2, 5, 30])
_LADDERS = 10  # of those, end to end
_AFFORDABLE = 0.5  # the loss for which a negligible variance is raised at the start
_GAIN = 1e-4  # that is worth another climb


def value_and_gradient(loglik: Callable[[Array], Array], y: Array, steps: Array) -> Any:
    """By forward differences in one pass, or by backward ones where those have no value."""
    values = loglik(y + np.vstack([0 * steps, np.diag(steps)]))
    if not np.isfinite(values[0]):
        return values[0], 0 * y
    failed = ~np.isfinite(values[1:])
    values[1:][failed] = loglik(y - np.diag(steps)[failed])
    slopes = (values[1:] - values[0]) / np.where(failed, -steps, steps)
    return values[0], np.where(np.isfinite(slopes), slopes, 0)


class Search:
    """`x` is the best point so far, and `value` its log-likelihood."""

    def __init__(self, loglik: Callable[[Array], Array], family: Family) -> None:
        self.loglik, self.lower, self.upper, guess = (
            loglik,
            family.lower,
            family.upper,
            family.guess,
        )
        self.guess, self.x, self.value = guess, guess, float(loglik(guess[np.newaxis])[0])
        self.idle = np.zeros(len(guess), bool)  # the parameters that seem to change nothing

    @property
    def sizes(self) -> Array:
        return np.where(self.x == 0, 1, np.abs(self.x))

    def inside(self, points: Array) -> Array:
        clipped: Array = np.clip(points, self.lower, self.upper)
        return clipped

    def noise(self) -> float:
        """The roundoff of the log-likelihood, from third differences of points very near x."""
        steps = np.where(self.x + 1e-6 * self.sizes < self.upper, 1e-8, -1e-8) * self.sizes
        values = self.loglik(self.inside(self.x + np.outer(np.arange(6), steps)))
        scatter = np.abs(np.diff(values[np.isfinite(values)], 3)).max(initial=0) / 5
        return max(float(scatter), 1e-15 * abs(self.value), 1e-14)

    def attempt(self, x: Array, loss: float = 0, most: float = np.inf) -> bool:
        """Go to a point if it is worse by less than `loss`, and better by less than `most`."""
        (value,) = self.loglik(x[np.newaxis])
        if accepted := bool(self.value - loss < value < self.value + most):
            self.x, self.value = x, float(value)
        return accepted

    def try_decades(self, which: Array, loss: float = 0) -> None:
        """Scale the parameters of a mask together. Take the largest within `loss` of the best."""
        found = {1.0: self.value}

        def at(factors: Any) -> Array:
            return self.inside(self.x * np.where(which, np.reshape(factors, (-1, 1)), 1))

        def look(factors: Array) -> None:
            found.update(zip(factors.tolist(), self.loglik(at(factors)).tolist(), strict=True))

        look(_RUNGS)
        for _ in range(_LADDERS):
            best = max(found.values())
            if found[max(found)] >= best - _AFFORDABLE:
                look(max(found) * 10.0 ** np.arange(1, 5))
            elif found[min(found)] > max(found[k] for k in sorted(found)[1:]) + _AFFORDABLE:
                look(min(found) / 10.0 ** np.arange(1, 5))
            else:
                break
        best = max(found.values())
        idle = min(found.values()) >= best - _GAIN / 100
        if which.sum() == 1:
            self.idle[which] = idle
        if not idle and (loss or best > self.value + _GAIN):
            factor = max(k for k, value in found.items() if value >= best - loss)
            self.x, self.value = at(factor)[0], found[factor]

    def climb(self) -> None:
        from scipy.optimize import minimize

        rooted, level, count = (self.lower >= 0) & (self.x > 0), self.value, len(self.x)

        def root(x: Array) -> Array:
            return np.where(rooted, np.sqrt(np.abs(x)), x)

        start, sizes = root(self.x), root(self.sizes)
        lower = np.where(rooted, np.maximum(self.lower, 1e-8 * self.x), self.lower)

        def at(t: Array) -> Array:
            return self.inside((start + sizes * np.sinh(t)) ** (1 + rooted))

        def reach(bound: Array) -> Array:
            y: Array = np.clip(np.arcsinh((root(bound) - start) / sizes), -_REACH, _REACH) / units
            return y

        def cost(y: Array) -> tuple[float, Array]:
            steps = np.where(y + step <= bounds[1], step, -step)
            value, slopes = value_and_gradient(lambda Y: self.loglik(at(Y * units)), y, steps)
            if value > self.value:
                self.x, self.value = at(y * units), float(value)
            # A plain wall makes the line search step back by a moderate share.
            return (level - value, -slopes) if value > -np.inf else (1.0, slopes)

        # In these units the curvatures are about 1, where they were larger.
        noise = self.noise()
        h = min(0.1, max(1e-3, 10 * noise**0.5))
        ahead, behind = self.loglik(at(h * np.vstack([np.eye(count), -np.eye(count)]))).reshape(
            2, -1
        )
        curvatures = np.abs(ahead + behind - 2 * level) / h**2
        units = np.where(np.isfinite(curvatures), np.maximum(curvatures, 1), 1) ** -0.5
        bounds, step = (reach(lower), reach(self.upper)), max(1e-6, 2 * noise**0.5)
        options = {"maxiter": _ITERATIONS, "maxcor": 20, "ftol": 1e-8, "gtol": max(1e-3, 3 * step)}
        minimize(
            cost,
            0 * start,
            jac=True,
            method="L-BFGS-B",
            bounds=np.transpose(bounds),
            options=options,
        )

    def run(self, variances: bool) -> None:
        """Parameters that are not `variances` may have many maxima, so try the nearest first."""
        each = np.eye(len(self.x), dtype=bool)
        if variances:
            self.try_decades(np.ones(len(each), bool))
        else:
            self.climb()
        for _ in range(2):
            before = self.value
            for which in each[(self.lower >= 0) & (self.x > 0)]:
                self.try_decades(which, _AFFORDABLE)
            if self.value < before + 100 * _AFFORDABLE:
                break
        self.settle()

    def settle(self) -> None:
        """Climb until no other decade is better. Then move to each bound that is as good."""
        each = np.eye(len(self.x), dtype=bool)
        for _ in range(_ROUNDS):
            before = self.value
            self.climb()
            climbed = self.value
            for which in each[self.x != 0]:
                self.try_decades(which)
            if self.value == climbed and climbed < before + 1000:
                break
        self.attempt(np.where(self.idle, self.guess, self.x), _GAIN)
        for which in each[~self.idle]:
            nearest = np.where(self.x - self.lower < self.upper - self.x, self.lower, self.upper)
            if np.isfinite(nearest[which]).all():
                self.attempt(np.where(which, nearest, self.x), _GAIN / 100, _AFFORDABLE)

"""How sharp a sensor and how vague a prior each method bears, in each precision.

A method has broken once it reports a breakdown, refuses the problem, or misplaces a state or a
covariance by 1% of the standard deviations, against the textbook recursion in 120 digits.

python -m bench.breaking_points [METHOD ...]
"""

import sys
import warnings
from functools import cache

import numpy as np

import nbkf
from tests.oracles import textbook
from tests.support import Case
from tests.test_hard_problems import error_in_deviations

SEEDS, POWERS = range(3), range(1, 21)


def sharp_sensors(case, delta):
    """Two sensors differ by δ and have the deviation δ, as in Kulikova and Tsyganova."""
    case.H[1] = case.H[0] + delta * case.H[1]
    case.R = np.diag([delta**2, delta**2, 1])


def vague_prior(case, delta):
    """The prior's deviations are 1/δ times those of the noises."""
    case.P0 = np.eye(len(case.F)) / delta**2


@cache
def problem(stress, power, seed, dtype):
    """A case whose numbers the precision holds exactly, and its true estimates."""
    case = Case.random(seed, gaps=False)
    stress(case, 10.0**-power)
    case.z = nbkf.simulate(case.model(), case.x0, 1, len(case.u), rng=seed, u=case.u)[1]
    for name in ("F", "H", "Q", "R", "B", "x0", "P0", "z", "u"):
        setattr(case, name, getattr(case, name).astype(dtype).astype(float))
    return case, textbook(case.x0, case.P0, case.rows(), digits=120)


def bears(method, dtype, case, truth):
    try:
        return error_in_deviations(case.filter(method, dtype).run(case.z, case.u), truth) < 0.01
    except (nbkf.NumericalError, ValueError):
        return False


def breaking_power(method, dtype, stress):
    """The first k at which δ = 10⁻ᵏ breaks the method on any of the models."""
    for power in POWERS:
        if not all(bears(method, dtype, *problem(stress, power, seed, dtype)) for seed in SEEDS):
            return str(power)
    return f"over {POWERS[-1]}"


if __name__ == "__main__":
    warnings.simplefilter("ignore", RuntimeWarning)  # of float32's rounding, which is measured here
    print("| Method | Sharp sensors | Vague prior |\n|---|--:|--:|")
    for method in sys.argv[1:] or nbkf.METHODS:
        cells = (
            " / ".join(breaking_power(method, dtype, stress) for dtype in ("float64", "float32"))
            for stress in (sharp_sensors, vague_prior)
        )
        print(f"| `{method}` | {' | '.join(cells)} |", flush=True)

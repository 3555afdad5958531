"""Example 4.1 of Oshman and Bar-Itzhack: one channel of an inertial navigator, in float32.

python -m bench.oshman_bar_itzhack
"""

import numpy as np

import nbkf
from tests.oracles import Row, textbook

# The paper prints 1.0 for F[0, 1], where its step of 0.1 s implies 0.1.
F = np.array([[1, 0.1, -0.04905], [0, 1, -0.981], [0, 0.157e-7, 1]])
MODEL = nbkf.Model(F, [[0.4, 1, 0], [0, 1, 0]], [0, 0.2e-9, 0.15e-15], 0.008)
X0 = np.array([1, 0.5, 0.005])
PRIORS = [np.diag([0.25e5, 0.12e5, 0.12e5]), np.diag([0.25e9, 0.12e9, 0.12e9])]


def deviation_error(method, P0, steps=100):
    """The largest relative error of a standard deviation. A breakdown raises."""
    z = nbkf.simulate(MODEL, [5, 1, 0.0273], 0, steps, rng=0)[1]
    rows = [Row(F, np.zeros(3), MODEL.Q, row, MODEL.H, MODEL.R) for row in z]
    truth, found = textbook(X0, P0, rows).P, nbkf.Filter(MODEL, X0, P0, method, np.float32).run(z).P
    return np.abs(np.sqrt(np.einsum("kii->ki", found) / np.einsum("kii->ki", truth)) - 1).max()


if __name__ == "__main__":
    print("| Method, float32 | P0 ≈ 1e4 | P0 ≈ 1e8 |\n|---|--:|--:|")
    for method in ("kf", "joseph", "sqrt", "ud", "v-lambda"):
        cells = []
        for P0 in PRIORS:
            try:
                cells.append(f"{deviation_error(method, P0):.4%}")
            except nbkf.NumericalError as error:
                cells.append(f"breaks at step {error.step}")
        print(f"| `{method}` | {' | '.join(cells)} |")

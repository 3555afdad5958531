"""Tables 1 and 2 of Kulikova and Tsyganova.

python -m bench.kulikova_tsyganova
"""

import numpy as np

import nbkf

METHODS = ["kf", "sqrt", "ud", "svd-sr", "svd"]
STEPS = 100

# The satellite of Rauch, Tung and Striebel.
F = [[1, 1, 0.5, 0.5], [0, 1, 1, 1], [0, 0, 1, 0], [0, 0, 0, 0.606]]
Q = [0, 0, 0, 0.0063]


def errors(model, P0, spread, method, runs):
    """The true states and their estimates, or None if any run breaks down.

    Each run has its own filter. A bank would share one covariance, and move the means itself.
    """
    truth, z = nbkf.simulate(model, np.zeros(4), spread, STEPS, runs, rng=0)
    kf = nbkf.Filter(model, np.zeros(4), P0, method)
    try:
        return truth, np.array([kf.copy().run(series, keep="x").x for series in z])
    except nbkf.NumericalError:
        return None


def rmse(truth, estimates):
    return np.sqrt(((truth - estimates) ** 2).mean(axis=(0, 1)))


def example_1(method, runs=500):
    """The RMSE of each state, and the mean relative error at the last step."""
    truth, estimates = errors(nbkf.Model(F, [1, 0, 0, 0], Q, 1), [1, 1, 1, 0.01], 0, method, runs)
    with np.errstate(divide="ignore", invalid="ignore"):
        return rmse(truth, estimates), np.abs((truth - estimates) / truth)[:, -1].mean(axis=0)


def example_2(method, delta, runs=500):
    """The norm of the RMSE, or None after a breakdown."""
    model = nbkf.Model(F, [[1, 1, 1, 1], [1, 1, 1, 1 + delta]], Q, delta**2)
    result = errors(model, 1, 0, method, runs)
    return result and np.linalg.norm(rmse(*result))


if __name__ == "__main__":
    print("| Method | RMSE of x₁ to x₄ | Relative error at the end |\n|---|---|---|")
    for method in METHODS:
        cells = (
            ", ".join(f"{v:.4f}".replace("inf", "–") for v in row) for row in example_1(method)
        )
        print(f"| `{method}` | {' | '.join(cells)} |")
    print(
        f"\n| δ | {' | '.join(f'`{method}`' for method in METHODS)} |\n|---|{'--:|' * len(METHODS)}"
    )
    for power in range(1, 15):
        norms = (example_2(method, 10.0**-power) for method in METHODS)
        print(f"| 1e-{power} | {' | '.join(f'{v:.4f}' if v else 'breaks' for v in norms)} |")

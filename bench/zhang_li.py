"""The example of Zhang and Li, with the smoother against the dense least-squares solution.

python -m bench.zhang_li
"""

import numpy as np

import nbkf
from tests.oracles import Row, least_squares

MODEL = nbkf.Model(
    [
        [0.98267788, -0.00279856, -0.00247742],
        [-0.03010306, 0.97903810, -0.00136841],
        [0.00214054, -0.00897400, 0.89097150],
    ],
    [
        [-0.83977904, 0.20800722, 0.00368785],
        [-0.74444975, -0.10884998, -0.01013156],
        [-0.67032373, -0.28034698, -0.02782092],
    ],
    1e-5,
    1,
)
P0 = 1e4 * np.eye(3)


def example(method, steps=100):
    """The RMS errors of filter and smoother, and the smoother's distance from least squares."""
    truth, z = nbkf.simulate(MODEL, np.zeros(3), P0, steps, rng=0)
    kf = nbkf.Filter(MODEL, np.zeros(3), P0, method)
    filtered, smoothed = kf.copy().run(z), kf.smooth(z)
    rows = [Row(MODEL.F, np.zeros(3), MODEL.Q, row, MODEL.H, MODEL.R) for row in z]
    dense = least_squares(np.zeros(3), P0, rows)
    deviations = np.sqrt(np.einsum("kii->ki", dense.P))
    scales = deviations[:, :, None] * deviations[:, None]
    distance = max(
        np.abs((smoothed.x - dense.x) / deviations).max(),
        np.abs((smoothed.P - dense.P) / scales).max(),
    )
    return *(np.sqrt(np.mean((e.x - truth) ** 2)) for e in (filtered, smoothed)), distance


if __name__ == "__main__":
    print("| Method | RMS, filter | RMS, smoother | From least squares, in σ |\n|---|--:|--:|--:|")
    for method in ("svd-sr", "svd", "v-lambda", "sqrt", "kf"):
        print("| `{}` | {:.4f} | {:.4f} | {:.0e} |".format(method, *example(method)))

"""The checks that .ci/arm runs under emulation, where compiling is too slow for the whole suite."""

import platform
import sys

import numpy as np
from numpy.testing import assert_allclose

import nbkf

RNG = np.random.default_rng(0)
Q, R = np.diag([0.1, 0.2, 0.3, 0.4]), np.array([[1, 0.3], [0.3, 2]])
SPARSE = np.kron(np.eye(2), [[1, 0.1], [0, 1]]), np.eye(4)[::2]
DENSE = 0.4 * RNG.normal(size=(4, 4)), RNG.normal(size=(2, 4))
Z = np.where(RNG.random((30, 2)) < 0.2, np.nan, 1 + RNG.random((30, 2)))
START = np.arange(1.0, 5)


def textbook(F, sense, z):
    """The last x and P. `sense` gives the expected measurement and its Jacobian."""
    x, P = START, np.eye(4)
    for row in z:
        x, P, seen = F @ x, F @ P @ F.T + Q, ~np.isnan(row)
        expected, H = (part[seen] for part in sense(x))
        K = P @ H.T @ np.linalg.inv(H @ P @ H.T + R[np.ix_(seen, seen)])
        x, P = x + K @ (row[seen] - expected), P - K @ H @ P
    return x, P


def check(kf, F, sense, tolerance=1e-10):
    for row in Z:
        kf.step(row)
    for found, wanted in zip((kf.x, kf.P), textbook(F, sense, Z), strict=True):
        assert_allclose(found, wanted, tolerance, tolerance)


def linear(method, dtype, tolerance):
    for F, H in (DENSE, SPARSE):
        kf = nbkf.Filter(nbkf.Model(F, H, Q, R), START, 1, method, dtype)
        check(kf, F, lambda x, H=H: (H @ x, H), tolerance)


def nonlinear():
    def h(x):
        return np.array([np.hypot(x[0], x[2]), np.arctan2(x[2], x[0])])

    def sense(x):
        a, b, r = x[0], x[2], h(x)[0]
        return h(x), np.array([[a / r, 0, b / r, 0], [-b / r**2, 0, a / r**2, 0]])

    F = SPARSE[0]
    check(
        nbkf.Filter(nbkf.NonlinearModel(lambda x: F @ x, h, Q, R, states=4), START, 1, "kf"),
        F,
        sense,
    )


def bank():
    (F, H), z = SPARSE, Z + RNG.normal(size=(999, 30, 2))
    found = nbkf.Bank([nbkf.Model(F, H, Q, R) for _ in z], START, 1, len(z), "kf").run(z)
    for i in (0, 1, 998):
        x, P = textbook(F, lambda x: (H @ x, H), z[i])
        assert_allclose(found.x[i, -1], x, 1e-10)
        assert_allclose(found.P[i, -1], P, 1e-10, 1e-10)


CHECKS = {
    "sqrt": lambda: linear("sqrt", "float64", 1e-10),
    "ud": lambda: linear("ud", "float32", 1e-4),
    "nonlinear": nonlinear,
    "bank": bank,
}

if __name__ == "__main__":
    assert platform.machine() == "aarch64"
    CHECKS[sys.argv[1]]()
    print(f"{sys.argv[1]} agrees with NumPy on ARM64")

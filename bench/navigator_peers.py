"""The navigator of examples/navigator.py in Eigen, and in the C that CasADi generates."""

import ctypes

import casadi as ca
import numpy as np

from bench import eigen, generated
from bench.problems import best_times
from examples.navigator import GRAVITY, P0, model

LOOP = """
static void call(int (*step)(const double**, double**, casadi_int*, double*, int),
                 double* kept, const double* row) {
    double next[136];
    const double* arguments[] = {kept, row};
    double* results[] = {next};
    step(arguments, results, 0, 0, 0);
    for (int i = 0; i < 136; ++i) kept[i] = next[i];
}

void run(double* x, const double* variances, const double* rows, long count) {
    double kept[136] = {0};
    for (int i = 0; i < 16; ++i) kept[i] = x[i];
    for (int i = 0; i < 15; ++i) kept[16 + i * (i + 3) / 2] = variances[i];
    for (const double* row = rows; row < rows + 15 * count; row += 15) {
        call(casadi_f0, kept, row);
        if (!isnan(row[7])) call(casadi_f1, kept, row);
        if (!isnan(row[12])) call(casadi_f2, kept, row);
    }
    for (int i = 0; i < 6; ++i) x[i] = kept[i];
}
"""


def _runner(function, x0, rows):
    """It returns the last position and velocity."""
    x = x0.copy()
    arguments = [A.ctypes.data_as(ctypes.c_void_p) for A in (x, P0, rows)]

    def run():
        x[:] = x0
        function(*arguments, ctypes.c_long(len(rows)))
        return x[:6]

    return run


def in_eigen(method, x0, rows):
    library = eigen.build("eigen_navigator.cpp", ("-fno-math-errno",))
    variants = ["kf_blocks"] if method == "kf" else ["sqrt_columns", "sqrt_rows"]
    runs = [_runner(getattr(library, name), x0, rows) for name in variants]
    return runs[best_times(runs, seconds=0.1).argmin()]


def _product(p, q):
    scalar = p[0] * q[0] - ca.dot(p[1:], q[1:])
    return ca.vertcat(scalar, p[0] * q[1:] + q[0] * p[1:] + ca.cross(p[1:], q[1:]))


def _turn(v):
    """By its series, which serves the small angles of this drive."""
    s = ca.sumsqr(v) / 4
    return ca.vertcat(1 - s * (1 / 2 - s * (1 / 24 - s / 720)), v / 2 * (1 - s * (1 / 6 - s / 120)))


def _matrix(q):
    W = ca.skew(q[1:])
    return ca.SX.eye(3) + 2 * (q[0] * W + W @ W)


def _moved(x, error):
    q = _product(_turn(error[6:9]), x[6:10])
    return ca.vertcat(x[:6] + error[:6], q / ca.norm_2(q), x[10:] + error[9:])


def _predict(x, P, row):
    dt, C = row[6], _matrix(x[6:10])
    force, angle = C @ (row[3:6] - x[13:]), dt * (row[:3] - x[10:13])
    gained, W, F = dt * (force + GRAVITY), ca.skew(angle), ca.SX.eye(15)
    F[3:6, 6:9], F[3:6, 12:] = -dt * ca.skew(force), -dt * C
    F[6:9, 9:12] = -dt * C @ (ca.SX.eye(3) + W / 2 + W @ W / 6)
    F[:3, 3:6], F[:3, 6:] = dt * ca.SX.eye(3), dt / 2 * F[3:6, 6:]
    B = ca.vertcat(F[:9, 9:], ca.SX(6, 6))
    Q = B @ ca.diag(np.repeat([1e-6, 25e-4], 3) / dt) @ B.T
    Q += dt * generated.constant(np.diag(np.repeat([0, 0, 0, 1e-10, 1e-6], 3)))
    q = _product(x[6:10], _turn(angle))
    moved = x[:3] + dt * (x[3:6] + gained / 2), x[3:6] + gained, q / ca.norm_2(q), x[10:]
    return ca.vertcat(*moved), F @ P @ F.T + Q


def _update(x, P, e, H, name):
    error = ca.SX(15, 1)
    for j, variance in enumerate(model.sensors[name].R.diagonal()):
        PHt = P @ H[j, :].T
        K = PHt * (1 / (H[j, :] @ PHt + variance))
        error, P = error + K * (e[j] - H[j, :] @ error), generated.symmetric(P - K @ PHt.T)
    return _moved(x, error), P


def in_casadi(x0, rows):
    x, row, upper = ca.SX.sym("x", 16), ca.SX.sym("row", 15), ca.SX.sym("P", ca.Sparsity.upper(15))
    P, mount = ca.triu2symm(upper), _matrix(_turn(ca.SX(model.parameters["mount"])))
    V = model.parameters["scale"] * (_matrix(x[6:10]) @ mount).T
    H = ca.horzcat(ca.SX(3, 3), V, V @ ca.skew(x[3:6]), ca.SX(3, 6))
    steps = (
        _predict(x, P, row),
        _update(x, P, row[7:12] - x[:5], ca.SX.eye(15)[:5, :], "gnss"),
        _update(x, P, row[12:] - V @ x[3:6], H, "wheels"),
    )
    generator = ca.CodeGenerator("navigator")
    for i, after in enumerate(steps):
        old, new = (ca.vertcat(a, *ca.triu(B).nonzeros()) for a, B in ((x, P), after))
        generator.add(ca.Function(f"step{i}", [old, row], [ca.cse(ca.densify(new))]))
    source = f"#include <math.h>\n{generator.dump()}{LOOP}"
    builds = (generated.library(source, compiler) for compiler in generated.COMPILERS)
    return generated.quickest([_runner(build.run, x0, rows) for build in builds])

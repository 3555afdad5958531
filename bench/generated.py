"""The C that CasADi generates for a conventional filter, which skips the zeros as nbkf does.

It holds the nonzeros of P's upper triangle, has the model's numbers folded in, and is inlined into
its loop. Unlike nbkf, it checks nothing and keeps no likelihood. R must be diagonal.
"""

import ctypes
import hashlib
import subprocess

import casadi as ca
import numpy as np

from bench.eigen import BUILD
from bench.problems import best_times

FLAGS = ["-O3", "-march=native", "-fno-math-errno", "-w", "-shared", "-fPIC"]
# Straight-line code is often faster without the vectoriser, whose shuffles cost more than it saves.
COMPILERS = [
    "gcc",
    "gcc -fno-tree-vectorize",
    "clang -ffp-contract=fast",
    "clang -ffp-contract=fast -fno-vectorize -fno-slp-vectorize",
]
LOOP = """
__attribute__((flatten)) void run(double *restrict kept, const double *restrict z, long steps) {
    double state[SIZE], next[SIZE];
    for (int i = 0; i < SIZE; ++i) state[i] = kept[i];
    for (long k = 0; k < steps; ++k) {
        const double *arguments[] = {state, z + k * ROWS};
        double *results[] = {next};
        casadi_f0(arguments, results, 0, 0, 0);
        for (int i = 0; i < SIZE; ++i) state[i] = next[i];
    }
    for (int i = 0; i < SIZE; ++i) kept[i] = state[i];
}
"""

if hasattr(ca.GlobalOptions, "setNumpyMode"):  # which otherwise warns of np.sin on its symbols
    ca.GlobalOptions.setNumpyMode(-1)


def wrapped(angle):
    return angle - 2 * np.pi * ca.floor(angle * (0.5 / np.pi) + 0.5)


def constant(A):
    return ca.SX(ca.sparsify(ca.DM(A)))


def symmetric(P):
    return ca.triu2symm(ca.triu(P))


def _step(model, x, P, z, together):
    """The next x and P. The measurements come one at a time, or `together`."""
    ahead = model["f"](x)
    F = ca.jacobian(ahead, x)
    P = symmetric(F @ P @ F.T + constant(model["Q"]))
    expected = model["h"](x)
    expected, H = ca.substitute([expected, ca.jacobian(expected, x)], [x], [ahead])
    e, R, dx = z - expected, model["R"], ca.SX(x.numel(), 1)
    for j in model.get("angles", ()):
        e[j] = wrapped(e[j])
    for rows in [slice(None)] if together else [slice(j, j + 1) for j in range(len(R))]:
        PHt = P @ H[rows, :].T
        K = PHt @ ca.inv_minor(symmetric(H[rows, :] @ PHt + constant(R[rows, rows])))
        dx, P = dx + K @ (e[rows] - H[rows, :] @ dx), symmetric(P - K @ PHt.T)
    x = ahead + dx
    for i in model.get("state_angles", ()):
        x[i] = wrapped(x[i])
    return x, P


def _source(model, n, together):
    """The loop's C, and the places of the entries of P that it holds."""
    x, z, held = ca.SX.sym("x", n), ca.SX.sym("z", len(model["R"])), ca.Sparsity.diag(n)
    while True:
        P = ca.SX.sym("P", held)
        after = _step(model, x, ca.triu2symm(P), z, together)
        if (wider := held + ca.triu(ca.sparsify(after[1])).sparsity()) == held:
            break
        held = wider
    old, new = (ca.vertcat(a, *ca.project(B, held).nonzeros()) for a, B in ((x, P), after))
    generator = ca.CodeGenerator("step")
    generator.add(ca.Function("step", [old, z], [ca.cse(ca.densify(new))]))
    source = f"#define SIZE {old.numel()}\n#define ROWS {z.numel()}\n{generator.dump()}{LOOP}"
    return source, tuple(held.get_triplet())


def library(source, compiler):
    """`compiler` is one of COMPILERS."""
    digest = hashlib.sha256(f"{source}{compiler}{FLAGS}".encode()).hexdigest()[:12]
    if not (path := BUILD / f"casadi-{digest}.so").exists():
        BUILD.mkdir(parents=True, exist_ok=True)
        name, *own = compiler.split()
        command = [name, *FLAGS, *own, "-xc", "-", "-lm", "-o", path]
        subprocess.run(command, input=source, text=True, check=True)
    return ctypes.CDLL(str(path))


def quickest(runners):
    return runners[best_times(runners, seconds=0.1 * len(runners)).argmin()]


def _runner(loop, places, x0, P0, z):
    n, start = len(x0), np.concatenate([x0, P0[places]])
    state, P = start.copy(), np.zeros((n, n))
    arguments = *(A.ctypes.data_as(ctypes.c_void_p) for A in (state, z)), ctypes.c_long(len(z))

    def run():
        state[:] = start
        loop(*arguments)
        P[places] = P.T[places] = state[n:]
        return state[:n], P

    return run


def fastest(model, x0, P0, z):
    """A function that filters the series from a diagonal P0, and returns the last x and P.

    `model` has f and h of CasADi's symbols, Q and R, and any `angles` and `state_angles`.
    """
    runners = []
    for together in (False, True):
        source, places = _source(model, len(x0), together)
        runners += [_runner(library(source, each).run, places, x0, P0, z) for each in COMPILERS]
    return quickest(runners)


def linear(problem):
    F, H, n = constant(problem.F), constant(problem.H), len(problem.F)
    model = {"f": lambda x: F @ x, "h": lambda x: H @ x, "Q": problem.Q, "R": problem.R}
    return fastest(model, np.zeros(n), np.eye(n), problem.z)

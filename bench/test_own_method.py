"""What it costs to bring one's own algorithm, and the tools that compare algorithms."""

import numba
import numpy as np
import pytest

import nbkf
from bench.lapack import dgeqrf, routine
from bench.own_kf import conventional, update_only
from bench.problems import best_times, dense_problem, nanoseconds_per_step
from bench.test_startup import launch
from examples.own_method import carlson, potter
from nbkf.kernels import linalg

ROUNDS = 1000
dpotrf, dtrtrs = routine("dpotrf", 5), routine("dtrtrs", 10)
FORMULA = """
import time, nbkf
started = time.perf_counter()
nbkf.flop_formula("ud")
print(time.perf_counter() - started)
"""


@pytest.mark.parametrize("size", [(6, 3), (15, 6)])
def test_the_conventional_filter_as_a_method_of_ones_own(note, size):
    problem = dense_problem(*size)
    filters = [problem.filter(method, sparse=False) for method in ("kf", update_only, conventional)]
    np.testing.assert_allclose(*(kf.copy().run(problem.z[:9]).x for kf in filters[::2]), atol=1e-9)
    built_in, *own = nanoseconds_per_step(*filters, z=problem.z)
    ratios = " and ".join(f"{time / built_in:.2f}" for time in own)
    note(f"{size}: kf takes {built_in:.0f} ns; an own update, and with a predict, {ratios} times")


@pytest.mark.parametrize("size", [(6, 3), (15, 6)])
def test_square_root_filters_as_methods_of_ones_own(note, size):
    problem = dense_problem(*size)
    filters = [problem.filter(method, sparse=False) for method in ("sqrt", potter, carlson)]
    for kf in filters[1:]:
        first, own = (each.copy().run(problem.z[:9]).x for each in (filters[0], kf))
        np.testing.assert_allclose(own, first, atol=1e-9)
    built_in, *own = nanoseconds_per_step(*filters, z=problem.z)
    ratios = " and ".join(f"{time / built_in:.2f}" for time in own)
    note(f"{size}: sqrt takes {built_in:.0f} ns; Potter's and Carlson's updates {ratios} times")


@numba.njit
def by_nbkf(which, A, P, U, out):
    """For the substitution, A is transposed."""
    wide = out.reshape(6, 12)
    for _ in range(ROUNDS):
        if which == 0:
            linalg.copy(out, A)
            linalg.triangularise(out, 12)
        elif which == 1:
            linalg.cholesky(out[:6], P)
        elif which == 2:
            linalg.copy(wide, A)
            linalg.back_substitute(wide, U, wide)
        else:
            linalg.multiply(out, A, P)


@numba.njit
def by_lapack(which, A, P, U, out):
    """It takes the columns of its matrices from the rows of these. For the QR, A is transposed."""
    sizes, letters = np.array([12, 6, 512, 0], np.int32), np.array([76, 84, 78], np.uint8)  # L T N
    m, n, length, info, work = sizes[0:], sizes[1:], sizes[2:], sizes[3:], np.empty(518)
    L, T, N, tau = letters[0:], letters[1:], letters[2:], work[512:]
    source, target = (P if which == 1 else A).ravel(), out.ravel()
    for _ in range(ROUNDS):
        for j in range(0 if which == 3 else len(source)):
            target[j] = source[j]
        if which == 0:
            dgeqrf(
                m.ctypes,
                n.ctypes,
                out.ctypes,
                m.ctypes,
                tau.ctypes,
                work.ctypes,
                length.ctypes,
                info.ctypes,
            )
        elif which == 1:
            dpotrf(L.ctypes, n.ctypes, out.ctypes, n.ctypes, info.ctypes)
        elif which == 2:
            dtrtrs(
                L.ctypes,
                T.ctypes,
                N.ctypes,
                n.ctypes,
                m.ctypes,
                U.ctypes,
                n.ctypes,
                out.ctypes,
                n.ctypes,
                info.ctypes,
            )
        else:
            np.dot(A, P, out)


@pytest.mark.parametrize(
    ("which", "name"), [*enumerate(["QR", "Cholesky", "substitution", "product"])]
)
def test_a_primitive_on_plain_arrays(note, which, name):
    A, ours, theirs = np.random.default_rng(0).normal(size=(3, 12, 6))
    P = A.T @ A
    U, columns = np.linalg.cholesky(P).T.copy(), A.T.copy() if name == "QR" else A
    rows = A.T.copy() if name == "substitution" else A
    runs = [
        lambda: by_nbkf(which, rows, P, U, ours),
        lambda: by_lapack(which, columns, P, U, theirs),
    ]
    for run in runs:
        run()
    other = theirs.reshape(6, 12).T if name == "QR" else theirs
    found = ours.reshape(6, 12).T if name == "substitution" else ours
    np.testing.assert_allclose(np.triu(found[:6]), np.triu(other[:6]), atol=1e-12)
    own, lapack = best_times(runs, 0.2) / ROUNDS
    note(f"{name} at 12×6 takes {own:.0f} ns, and is {lapack / own:.1f} times as fast as LAPACK")


def in_numpy(model, runs, steps, shared):
    """The same study. With `shared`, its author has seen that all runs have the same P."""
    rng, F, H, n = np.random.default_rng(0), model.F, model.H, len(model.F)
    Q, R = (np.linalg.cholesky(C).T for C in (model.Q, model.R))
    truth, x, found = rng.standard_normal((runs, n)), np.zeros((runs, n)), []
    P = np.eye(n) if shared else np.tile(np.eye(n), (runs, 1, 1))

    def times(rows, A):
        return rows @ A if shared else np.einsum("ri,rij->rj", rows, A)

    for _ in range(steps):
        truth = truth @ F.T + rng.standard_normal((runs, n)) @ Q
        x, P = x @ F.T, F @ P @ F.T + model.Q
        e, Y = (truth - x) @ H.T + rng.standard_normal((runs, len(H))) @ R, H @ P
        inverse = np.linalg.inv(Y @ H.T + model.R)
        x, P = x + times(weighted := times(e, inverse), Y), P - Y.mT @ inverse @ Y
        error = truth - x
        solved = error @ np.linalg.inv(P) if shared else np.linalg.solve(P, error[..., np.newaxis])
        found.append([np.vdot(error, solved), np.vdot(e, weighted), *np.sum(error**2, axis=0)])
    return np.array(found) / runs


def test_monte_carlo(note):
    kf = dense_problem(4, 2).filter("kf")
    runs = [lambda: nbkf.monte_carlo(kf.model, np.zeros(4), 1, {"kf": kf}, 100, 500)]
    runs += [lambda shared=shared: in_numpy(kf.model, 500, 100, shared) for shared in (False, True)]
    rmse = np.sqrt(runs[1]()[:, 2:].mean(axis=0))
    np.testing.assert_allclose(runs[0]().to_records()[0]["rmse"], rmse, rtol=0.03)
    own, each, shared = best_times(runs, 0.5) / 1e6
    note(
        f"monte_carlo takes {own:.1f} ms; NumPy {each:.1f}, or with one P for all runs {shared:.1f}"
    )


def test_a_first_formula(note, tmp_path):
    note(f"Seconds for flop_formula, with an empty cache: {float(launch(tmp_path, FORMULA)):.1f}")

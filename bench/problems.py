"""The dense random problems that every side of a benchmark solves."""

import time
from dataclasses import dataclass, replace
from functools import partial

import numba
import numpy as np

import nbkf
from nbkf import kernels
from nbkf._core import passes
from nbkf.kernels._host import Interpreted

SIZES = [(2, 1), (4, 2), (6, 3), (9, 3), (15, 6), (48, 48)]


@dataclass
class Problem:
    F: np.ndarray
    H: np.ndarray
    Q: np.ndarray
    R: np.ndarray
    z: np.ndarray
    biases: int = 0

    def filter(self, method, **options):
        model = nbkf.Model(self.F, self.H, self.Q, self.R, biases=self.biases)
        if method == "steady state":
            return nbkf.Filter.steady_state(model, np.zeros(len(self.F)), **options)
        return nbkf.Filter(model, np.zeros(len(self.F)), 1, method, **options)


def dense_problem(n, m, steps=None):
    """By default, with enough steps for a few milliseconds of work."""
    rng = np.random.default_rng([n, m])

    def covariance(size):
        A = rng.normal(size=(size, size))
        return A @ A.T / size + np.eye(size)

    F = 0.9 * np.linalg.qr(rng.normal(size=(n, n)))[0]
    z = rng.normal(size=(steps or max(100, 200_000 // (n * n)), m))
    return Problem(F, rng.normal(size=(m, n)), covariance(n), covariance(m), z)


def with_biases(problem, count):
    """The same problem, with its last states turned into random walks."""
    F = problem.F.copy()
    F[-count:] = np.eye(len(F))[-count:]
    return replace(problem, F=F, biases=count)


def problem_for(method, n, m, steps=None):
    """The bias filters get a third of the states as biases."""
    problem = dense_problem(n, m, steps)
    needs_biases = method.startswith(("structured", "two-stage"))
    return with_biases(problem, max(1, n // 3)) if needs_biases else problem


def counted_flops(problem, method, warm_up=1):
    """The flops of one step in a plain sequence of steps."""
    kf = problem.filter(method, counted=True)
    for z in problem.z[:warm_up]:
        kf.step(z)
    before = kf.flops.total
    kf.step(problem.z[warm_up])
    return kf.flops.total - before


def counted_in_python(kf, z):
    """The flops of a step on self-counting numbers, which spares compiling a variant."""
    counted = kf._metered(counted=True, sparse=False, kind=Interpreted)
    counted.step(z)  # the first one also prepares the model
    first = counted.flops.total
    counted.step(z)
    return counted.flops.total - first


@numba.njit
def compiled_loop(ws, zs):
    for k in range(len(zs)):
        if kernels.step(ws, zs[k]) != kernels.OK:
            return k
    return -1


def in_whole_steps(run):
    """A function like `run`, in which no series notices that P has settled."""

    def unsettled():
        usual, passes.WORTH_SETTLING = passes.WORTH_SETTLING, np.inf
        try:
            return run()
        finally:
            passes.WORTH_SETTLING = usual

    return unsettled


def best_times(runs, seconds=1.0):
    """The best time of each function, in nanoseconds. They take turns, to share any noise."""
    best = np.full(len(runs), np.inf)
    deadline = time.perf_counter() + seconds * len(runs)
    while time.perf_counter() < deadline:
        for i, run in enumerate(runs):
            started = time.perf_counter_ns()
            run()
            best[i] = min(best[i], time.perf_counter_ns() - started)
    return best


def nanoseconds_per_step(*filters, z):
    """The best time of each filter in a compiled loop."""
    runs = [partial(compiled_loop, kf.workspace, z) for kf in filters]
    assert all(run() == -1 for run in runs)
    return best_times(runs) / len(z)

"""Every way of calling a filter from Python, in multiples of its plain step and of `z.copy()`."""

from copy import deepcopy
from functools import partial
from itertools import cycle, islice
from timeit import Timer

import numpy as np
import pytest
from filterpy.kalman import KalmanFilter

import nbkf
from bench.models import sparse_problem
from bench.problems import best_times, dense_problem, in_whole_steps

PROBLEM = dense_problem(6, 3, steps=200)
MODEL, X0 = nbkf.Model(PROBLEM.F, PROBLEM.H, PROBLEM.Q, PROBLEM.R), np.zeros(6)
ROWS, LISTS = list(PROBLEM.z), PROBLEM.z.tolist()
SCALES = np.linspace(0.9, 1.1, len(ROWS))
FULL = [
    (z, *(s * getattr(PROBLEM, name) for name in "FQHR")) for z, s in zip(ROWS, SCALES, strict=True)
]
DIAGONAL = [(z, F, Q.diagonal().copy(), H, R.diagonal().copy()) for z, F, Q, H, R in FULL]


class Ours:
    def __init__(self, method):
        self.method, self.kf = method, nbkf.Filter(MODEL, X0, 1, method)

    def step(self, rows=ROWS):
        kf = self.kf
        for z in rows:
            kf.step(z)

    def step_then_x(self):
        kf = self.kf
        for z in ROWS:
            kf.step(z)
            _ = kf.x

    def step_with_a_list(self):
        self.step(LISTS)

    def gate(self):
        kf = self.kf
        for z in ROWS:
            kf.predict()
            kf.update(z, gate=1e6)

    def full_matrices(self, calls=FULL):
        kf = self.kf
        for z, F, Q, H, R in calls:
            kf.predict(F=F, Q=Q)
            kf.update(z, H=H, R=R)

    def diagonal_noises(self):
        self.full_matrices(DIAGONAL)

    def innovation(self):
        kf = self.kf
        for _ in ROWS:
            _ = kf.innovation, kf.innovation_cov

    def build(self):
        for _ in ROWS:
            nbkf.Filter(MODEL, X0, 1, self.method)

    def copy(self):
        for _ in ROWS:
            self.kf.copy()


class Filterpy:
    """It has no gate and takes no diagonals, so its user supplies both."""

    def __init__(self):
        self.kf = self.new()

    @staticmethod
    def new():
        kf = KalmanFilter(6, 3)
        kf.F, kf.H, kf.Q, kf.R, kf.x = PROBLEM.F, PROBLEM.H, PROBLEM.Q, PROBLEM.R, X0.copy()
        return kf

    def step(self, rows=ROWS):
        kf = self.kf
        for z in rows:
            kf.predict()
            kf.update(z)

    step_then_x = step  # x is a plain attribute

    def step_with_a_list(self):
        self.step(LISTS)

    def gate(self):
        kf = self.kf
        for z in ROWS:
            kf.predict()
            e = z - kf.H @ kf.x
            if e @ np.linalg.solve(kf.H @ kf.P @ kf.H.T + kf.R, e) <= 1e6:
                kf.update(z)

    def full_matrices(self):
        for z, F, Q, H, R in FULL:
            self.kf.predict(F=F, Q=Q)
            self.kf.update(z, H=H, R=R)

    def diagonal_noises(self):
        for z, F, Q, H, R in DIAGONAL:
            self.kf.predict(F=F, Q=np.diag(Q))
            self.kf.update(z, H=H, R=np.diag(R))

    def innovation(self):
        kf = self.kf
        for _ in ROWS:
            _ = kf.y, kf.S

    def build(self):
        for _ in ROWS:
            self.new()

    def copy(self):
        for _ in ROWS:
            deepcopy(self.kf)


CALLS = [name for name in vars(Ours) if name[0] != "_"]


@pytest.mark.parametrize("call", CALLS)
def test_call(note, call):
    sides = Ours("kf"), Ours("sqrt"), Filterpy()
    for side in sides:
        side.step()
        getattr(side, call)()
        np.testing.assert_allclose(side.kf.x, sides[0].kf.x, atol=1e-8)
    runs = [getattr(side, call) for side in sides] + [side.step for side in sides[:2]]
    kf, sqrt, filterpy, kf_step, sqrt_step = best_times(runs, seconds=0.3) / len(ROWS)
    note(
        f"{call:<18} kf {kf:8,.0f} ns, {kf / kf_step:5.1f} steps; sqrt {sqrt:8,.0f} ns, "
        f"{sqrt / sqrt_step:5.1f} steps; filterpy {filterpy:9,.0f} ns"
    )


STATEMENTS = [
    "kf.step(z)",
    "kf.step(z); kf.x",
    "kf.P",
    "kf.innovation",
    "kf.nis",
    "kf.loglik",
    "kf.predict(); kf.update(z)",
    "kf.step(z); kf.update(wild, gate=9.0)",
    "kf.step(z); kf.update(z, R=variances)",
    "kf.step(z); kf.update(z, R=weights)",
    "kf.run(row)",
]


@pytest.mark.parametrize("statement", STATEMENTS)
def test_against_a_copy(note, statement):
    """For velocity 3D. No call that returns an array beats `z.copy()` by much."""
    problem = sparse_problem("velocity 3D")
    z = problem.z[0]
    names = {"z": z, "wild": z + 1e3, "row": problem.z[:1]}
    names["variances"] = nbkf.Covariance.from_variances(np.full(3, 0.5))
    names["weights"] = nbkf.Covariance.from_weights(np.full(3, 2.0))
    timers = [Timer(statement, globals=names | {"kf": problem.filter(m)}) for m in ("kf", "sqrt")]
    timers.append(Timer("z.copy()", globals=names))
    for timer in timers:
        timer.timeit(1)
    kf, sqrt, copy = best_times([partial(t.timeit, 500) for t in timers], seconds=0.1) / 500
    note(
        f"{statement:<40} kf {kf:6,.0f} ns, {kf / copy:5.1f} copies; "
        f"sqrt {sqrt:6,.0f} ns, {sqrt / copy:5.1f} copies"
    )


@pytest.mark.parametrize("method", ["kf", "sqrt"])
def test_a_stack_of_Q(note, method):
    z, kf = dense_problem(6, 3, steps=20_000).z, PROBLEM.filter(method)
    Q = np.array(list(islice(cycle(call[2] for call in FULL), len(z))))
    kf.run(z, Q=Q)
    plain, stacked = best_times([in_whole_steps(lambda: kf.run(z)), lambda: kf.run(z, Q=Q)]) / len(
        z
    )
    note(f"run with a stack of Q, {method}: {stacked:.0f} ns, {stacked / plain:.1f} plain rows")

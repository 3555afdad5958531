"""What it costs to make the same calls on a bank's members, or by the name of an only sensor."""

import numba
import numpy as np
import pytest

import nbkf
from bench.models import sparse_problem
from bench.problems import best_times, compiled_loop
from nbkf import Sensor, kernels

ROWS = 64
cases = pytest.mark.parametrize("name", ["velocity 3D", "inertial"])
methods = pytest.mark.parametrize("method", ["kf", "sqrt"])


def model_of(problem, **rows):
    """With a sensor for each slice of the rows, or else a lone one."""
    sensors = {name: Sensor(problem.H[at], problem.R[at, at]) for name, at in rows.items()}
    return nbkf.Model(problem.F, sensors or Sensor(problem.H, problem.R), problem.Q)


@numba.njit
def with_sensors(ws, z):
    for k in range(len(z)):
        kernels.step(ws, z[k, :2], sensor=0)
        kernels.update(ws, z[k, 2:], sensor=1)


@numba.njit
def with_late_updates(ws, z):
    for k in range(len(z)):
        kernels.predict(ws)
        kernels.update(ws, z[k], age=min(k, 4))


def bank_with_sensors(bank, z):
    for row in z:
        bank.step(row[:, :2], sensor="a")
        bank.update(row[:, 2:], sensor="b")


def bank_with_late_updates(bank, z):
    for k, row in enumerate(z):
        bank.predict()
        bank.update(row, age=min(k, 4))


def bank_on_time(bank, z):
    for row in z:
        bank.step(row)


@cases
@methods
@pytest.mark.parametrize(
    ("feature", "alone", "together"),
    [
        ("two sensors", with_sensors, bank_with_sensors),
        ("a history", compiled_loop, bank_on_time),
        ("late updates", with_late_updates, bank_with_late_updates),
    ],
)
@pytest.mark.parametrize("members", [16, 128])
def test_a_member(note, name, method, feature, alone, together, members):
    problem, several = sparse_problem(name, ROWS), feature == "two sensors"
    model = model_of(problem, a=np.s_[:2], b=np.s_[2:]) if several else model_of(problem)
    start, options = (model, np.zeros(len(problem.F)), 1), {"history": 0 if several else 8}
    kf = nbkf.Filter(*start, method, **options)
    bank = nbkf.Bank(*start, members, method, threads=1, **options)
    z = np.repeat(problem.z[:, np.newaxis], members, axis=1)
    runs = [lambda: together(bank, z), lambda: alone(kf.workspace, problem.z)]
    for run in runs:
        run()
    np.testing.assert_allclose(bank.x[-1], kf.x, atol=1e-9)
    member, single = best_times(runs, seconds=0.3) / np.array([members * ROWS, ROWS])
    note(
        f"{method}, {name}, {feature}: one of {members} members takes {member:.0f} ns, "
        f"{member / single:.2f} times a filter in a compiled loop"
    )


@cases
@methods
def test_a_dictionary_of_one_sensor(note, name, method):
    problem = sparse_problem(name, 20_000)
    named, lone = (
        nbkf.Filter(model, np.zeros(len(problem.F)), 1, method)
        for model in (model_of(problem, a=np.s_[:]), model_of(problem))
    )
    series = [lambda: named.run({"a": problem.z}).x, lambda: lone.run(problem.z).x]
    np.testing.assert_array_equal(*(run() for run in series))
    loops = [lambda kf=kf: compiled_loop(kf.workspace, problem.z) for kf in (named, lone)]
    assert all(loop() == -1 for loop in loops)
    step, run = (np.divide(*best_times(runs, seconds=0.2)) for runs in (loops, series))
    note(f"{method}, {name}: by name, a step takes {step:.2f} and `run` {run:.2f} times")

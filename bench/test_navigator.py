"""The navigator of examples/navigator.py, on a simulated drive."""

import numba
import numpy as np
import pytest

import nbkf
from bench import navigator_peers
from bench.problems import best_times
from bench.test_startup import launch
from examples import navigator
from nbkf import kernels

TIMES, U, Z, POSES = navigator.simulated(1000)
ROWS, X0 = np.column_stack([U, np.diff(TIMES, prepend=0), *Z.values()]), navigator.start(POSES)
BUILDING = """
import time, numpy as np, nbkf
nbkf.Filter(nbkf.Model(1, 1, 1, 1), 0, 1)
started = time.perf_counter()
{}
print(time.perf_counter() - started)
"""
BUILDS = {
    "a linear filter": "F, H = np.ones((15, 15)), np.ones((8, 15))\n"
    "nbkf.Filter(nbkf.Model(F, H, 1, 1, np.ones((15, 6))), np.zeros(15), 1)",
    "the navigator": "from examples.navigator import model\nnbkf.Filter(model, np.eye(16)[6], 1)",
}


@numba.njit
def drive(ws, rows):
    for row in rows:
        status = kernels.predict(ws, row[:6], row[6])
        if not np.isnan(row[7]):
            status += kernels.update(ws, row[7:12], sensor=0)
        if not np.isnan(row[12]):
            status += kernels.update(ws, row[12:], sensor=1)
        if status:
            return False
    return True


@pytest.mark.parametrize(
    ("method", "side"),
    [("kf", "nbkf"), ("kf", "Eigen"), ("kf", "CasADi"), ("sqrt", "nbkf"), ("sqrt", "Eigen")],
)
def test_the_drive(race, method, side):
    kf = nbkf.Filter(navigator.model, X0, navigator.P0, method)

    def run():
        kf.reset()
        assert drive(kf.workspace, ROWS)
        return kf.x[:6]

    expected = run()
    if side == "Eigen":
        run = navigator_peers.in_eigen(method, X0, ROWS)
    elif side == "CasADi":
        run = navigator_peers.in_casadi(X0, ROWS)
    np.testing.assert_allclose(run(), expected, atol=1e-6)
    race(f"navigator, {method}", side, run, len(ROWS))


@numba.njit
def updates(ws, z):
    for row in z:
        kernels.update(ws, row, sensor=0)


def ratio(method, z, *alternatives):
    """The time of an update of the first sensor in one model, over that in another."""
    runs = []
    for sensors in alternatives:
        model = nbkf.NonlinearModel(navigator.f, sensors, **navigator.DYNAMICS)
        ws = nbkf.Filter(model, X0, navigator.P0, method).workspace
        updates(ws, z)
        runs.append(lambda ws=ws: updates(ws, z))
    first, second = best_times(runs, seconds=0.2) / len(z)
    return f"{first:.0f} ns, {first / second:.2f} times"


@pytest.mark.parametrize("method", ["kf", "sqrt"])
def test_what_a_sensor_costs(note, method):
    def wheels(x):
        return navigator.wheels(x, [0, 0.066, 0.015], 0.992)

    height, wide = nbkf.Sensor(lambda x: x[2], 1), nbkf.Sensor(lambda x: [*x[:6], *x[10:]], 1)
    found = ratio(method, np.zeros((500, 1)), {"height": height, "wide": wide}, height)
    note(f"{method}: one row beside twelve takes {found} that alone")
    student, plain = (nbkf.Sensor(wheels, 0.04, student=freedom) for freedom in (4, None))
    found = ratio(method, np.tile([15.0, 0, 0], (500, 1)), student, plain)
    note(f"{method}: the wheels under Student's t take {found} a plain update")


def test_building(note, tmp_path, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", ".")
    for name, code in BUILDS.items():
        (folder := tmp_path / name).mkdir()
        note(f"Seconds to build {name}: {float(launch(folder, BUILDING.format(code))):.1f}")

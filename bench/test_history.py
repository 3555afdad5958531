"""What a history costs: each step, a late update, and smoothing with a lag."""

import numba
import numpy as np
import pytest

import nbkf
from bench.models import MODELS
from bench.problems import best_times
from bench.test_navigator import ROWS, TIMES, X0, U, Z, drive
from examples import navigator
from nbkf import kernels

LAG = 8
both = pytest.mark.parametrize("method", ["kf", "sqrt"])
POSITIONS = np.random.default_rng(0).normal(size=(1000, 3))


def navigating(method, history):
    return nbkf.Filter(navigator.model, X0, navigator.P0, method, history=history)


def tracking(method, history):
    return nbkf.Filter(nbkf.Model(*MODELS["velocity 3D"]), np.zeros(6), 1, method, history=history)


@numba.njit
def track(ws, rows):
    status = 0
    for z in rows:
        status += kernels.step(ws, z)
    return status == 0


@numba.njit
def track_late(ws, rows, lag):
    """A second measurement of each row comes so many predictions late."""
    status = 0
    for k in range(len(rows)):
        status += kernels.step(ws, rows[k])
        status += kernels.update(ws, rows[k - lag], age=lag) if k >= lag else 0
    return status == 0


@numba.njit
def drive_late(ws, rows, lag):
    status = 0
    for k in range(len(rows)):
        status += kernels.predict(ws, rows[k, :6], rows[k, 6])
        if not np.isnan(rows[k, 12]):
            status += kernels.update(ws, rows[k, 12:], sensor=1)
        if k >= lag and not np.isnan(rows[k - lag, 7]):
            status += kernels.update(ws, rows[k - lag, 7:12], sensor=0, age=lag * 0.01)
    return status == 0


def from_start(kf, loop, *arguments):
    def run():
        kf.reset()
        assert loop(kf.workspace, *arguments)

    run()
    return run


@both
@pytest.mark.parametrize("name", ["navigator", "velocity 3D"])
def test_a_step_and_a_late_update(note, name, method):
    make, loop, late, rows = (tracking, track, track_late, POSITIONS)
    if name == "navigator":
        make, loop, late, rows = navigating, drive, drive_late, ROWS
    runs = [from_start(make(method, history), loop, rows) for history in (0, 20)]
    runs += [from_start(make(method, 20), late, rows, lag) for lag in (0, LAG)]
    plain, noted, in_order, replaying = best_times(runs, 0.3) / len(rows)
    note(f"{name}, {method}: a step takes {noted:.0f} ns with a history, {noted / plain:.2f} times")
    # A late update replays LAG rows, and its own update is in the time of `in_order`.
    share, own = (0.1, 0) if name == "navigator" else (1, in_order - noted)
    took = (replaying - in_order) / share + own
    replayed = LAG * (noted if name == "navigator" else in_order) + own
    note(f"    {LAG} predictions late, an update takes {took:.0f} ns, {took / replayed:.2f} times")


@both
def test_the_drive_from_python(note, method):
    filters = navigating(method, 0), navigating(method, 20)

    def run(kf, delay):
        kf.reset()
        return navigator.live(kf, TIMES, U, Z, delay)[-1]

    runs = [lambda: run(filters[0], 0), lambda: run(filters[1], navigator.DELAY)]
    np.testing.assert_allclose(runs[0](), runs[1](), atol=1e-6)
    in_order, late = best_times(runs, 0.3) / len(TIMES)
    note(f"{method} from Python: {late:.0f} ns a row with late fixes, {late / in_order:.2f} times")


@both
@pytest.mark.parametrize("name", ["navigator", "velocity 3D"])
def test_lagged(note, name, method):
    """The backward steps of a series are what smoothing it takes beyond filtering it."""
    make, series, dt = tracking, (POSITIONS[:100],), None
    if name == "navigator":
        make, series, dt = navigating, ({k: z[:100] for k, z in Z.items()}, U[:100]), 0.01
    kf, plain = make(method, 20), make(method, 0)
    kf.run(*series, dt=dt)
    x = plain.smooth(*series, dt=dt).x[-21]
    np.testing.assert_allclose(kf.lagged(20)[0], x, atol=1e-9)
    series = (POSITIONS,) if name != "navigator" else (Z, U)
    runs = [
        lambda: (plain.reset(), plain.run(*series, dt=dt)),
        lambda: (plain.reset(), plain.smooth(*series, dt=dt)),
        lambda: [kf.lagged(20) for _ in range(50)],
    ]
    forward, smoothing, lagged = best_times(runs, 0.3) / 1000
    ratio = lagged / (smoothing - forward)
    note(f"{name}, {method}: lagged(20) takes {20 * lagged:.0f} ns, {ratio:.2f} times")

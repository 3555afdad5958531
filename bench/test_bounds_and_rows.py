"""What bounds and a gate on each row cost, on the examples of a battery and of satellites."""

import numba
import numpy as np
import pytest

import nbkf
from bench.models import MODELS
from bench.problems import best_times, compiled_loop
from examples import battery, satellites
from nbkf import kernels

methods = pytest.mark.parametrize("method", ["kf", "sqrt", "ud"])
DT, Z, GIVEN, _ = satellites.simulated()
X0 = satellites.first_fix(Z[0], GIVEN[0])


@numba.njit
def drive(ws, z, u, dt, given):
    failures = 0
    for k in range(len(z)):
        failures += kernels.step(ws, z[k], u, dt[k], given[k]) > kernels.GATED
    return failures == 0


@numba.njit
def discharge(ws, rows):
    failures = 0
    for row in rows:
        failures += kernels.step(ws, row[2], row[1], row[0], row[1]) != kernels.OK
    return failures == 0


def ratio(filters, loop):
    """The best time of the second filter over that of the first, and that of the first."""

    def runner(kf):
        return lambda: kf.reset() or loop(kf.workspace)

    runs = [*map(runner, filters)]
    assert all(run() for run in runs)
    first, second = best_times(runs, seconds=0.3)
    return second / first, first


@methods
def test_bounds(note, method):
    (table, rows), found = battery.simulated(), {}
    cells = (battery.model(*table, bounded) for bounded in (False, True))
    filters = [nbkf.Filter(cell, [0.9, 0, 0], 1e-3, method) for cell in cells]
    found["battery"] = ratio(filters, lambda ws: discharge(ws, rows))[0]
    for name in ("velocity 3D", "inertial"):
        F, H, Q, R = MODELS[name]
        z = np.random.default_rng(0).normal(size=(5000, len(H)))
        models = (nbkf.Model(F, H, Q, R, bounds=bounds) for bounds in (None, {0: (-0.1, 0.1)}))
        filters = [nbkf.Filter(model, np.zeros(len(F)), 1, method) for model in models]
        found[name] = ratio(filters, lambda ws, z=z: compiled_loop(ws, z) == -1)[0]
    ratios = ", ".join(f"{name} {value:.2f}" for name, value in found.items())
    note(f"A step of {method} with bounds, over one without: {ratios}")


@methods
def test_a_gate_on_each_row(note, method):
    """Both sensors have `each`, since its diagonal R saves work with or without a gate."""
    models = satellites.model(gate=None), satellites.model(gate=9)
    filters = [nbkf.Filter(model, X0, satellites.P0, method) for model in models]
    multiple, plain = ratio(filters, lambda ws: drive(ws, Z, None, DT, GIVEN))
    note(f"An epoch of {method}: {plain / len(Z):.0f} ns, and {multiple:.2f} times that with gates")


def in_numpy():
    """An extended filter with Jacobians by hand, on the rows that are present."""
    x, P, drift = X0, np.diag(satellites.P0), np.zeros((9, 9))
    drift[[0, 1, 2, 6], [3, 4, 5, 7]] = 1
    turning = satellites.EARTH_RATE / satellites.LIGHT * np.array([-1, 1, 0])
    for dt, z, given in PRESENT:
        F = np.eye(9) + dt * drift
        x, P = F @ x, F @ P @ F.T + np.diag(satellites.Q(x, dt))
        H, lines = np.zeros((len(z), 9)), x[:3] - given[:, :3]
        H[:, :3] = (
            lines / np.linalg.norm(lines, axis=1, keepdims=True) + given[:, [1, 0, 2]] * turning
        )
        H[:, 6], H[:, 8] = 1, given[:, 3]
        e, HP = z - satellites.h(x, given), H @ P
        S = HP @ H.T + np.diag(given[:, 4])
        kept = e * e <= 9 * S.diagonal()
        Kt = np.linalg.solve(S[kept][:, kept], HP[kept])
        x, P = x + e[kept] @ Kt, P - Kt.T @ HP[kept]
        P = (P + P.T) / 2
    return x


PRESENT = [(dt, z[z == z], given[z == z]) for dt, z, given in zip(DT, Z, GIVEN, strict=True)]


@pytest.mark.parametrize("side", ["nbkf", "NumPy"])
def test_an_epoch_from_python(race, side):
    kf = nbkf.Filter(satellites.model(gate=9), X0, satellites.P0, "kf")
    epochs = [*zip(DT.tolist(), Z, GIVEN, strict=True)]

    def ours():
        kf.reset()
        for dt, z, given in epochs:
            kf.step(z, dt=dt, given=given)
            x = kf.x
        return x

    np.testing.assert_allclose(ours(), in_numpy(), rtol=0, atol=1e-5)
    race("satellites, from Python", side, ours if side == "nbkf" else in_numpy, len(Z))


def test_a_table_of_parameters(note):
    rows, filters = battery.simulated()[1], []
    for knots in (16, 4096):
        charges = np.linspace(0, 1, knots)
        filters.append(nbkf.Filter(battery.model(charges, 3.3 + charges), [0.9, 0, 0], 1e-3, "kf"))
    multiple, _ = ratio(filters, lambda ws: discharge(ws, rows))
    note(f"A step of the battery with 4,096 knots takes {multiple:.2f} times as long as with 16")

"""An IMM against the steps of its modes alone, and against filterpy's."""

import numba
import numpy as np
import pytest
from filterpy.kalman import IMMEstimator, KalmanFilter

import nbkf
from bench.test_history import from_start
from examples import manoeuvres
from nbkf import kernels

Z = manoeuvres.flight()[1]
LONG = np.vstack([Z, Z[::-1]] * 5)  # there and back


@numba.njit
def track(ws, rows, x):
    status = 0
    for z in rows:
        status += kernels.step(ws, z) + kernels.get_x(ws, x)
    return status == 0


@pytest.mark.parametrize("side", ["its modes' general steps", "IMM", "IMM of general steps"])
@pytest.mark.parametrize("method", ["kf", "sqrt"])
def test_a_step_in_a_compiled_loop(race, method, side):
    filters = manoeuvres.modes(method, sparse=side == "IMM")
    if side.startswith("IMM"):
        filters = [nbkf.IMM(filters, manoeuvres.TRANSITION)]
    runs = [from_start(kf, track, LONG, np.empty(5)) for kf in filters]
    race(f"IMM, {method}", side, lambda: [run() for run in runs], len(LONG))


def linear_turn(rate):
    """The model of a turn at a known rate."""
    F = np.array([manoeuvres.turn(np.append(unit, rate))[:4] for unit in np.eye(4)]).T
    return nbkf.Model(F, np.eye(2, 4), Q=[0.1, 0.1, 4, 4], R=manoeuvres.R)


@pytest.mark.parametrize("side", ["sqrt", "kf", "filterpy"])
def test_from_python(race, side):
    models, x0, P0 = [linear_turn(0), linear_turn(0.05)], manoeuvres.START[:4], manoeuvres.P0[:4]
    rows = list(Z)

    def ours(imm):
        imm.reset()
        for z in rows:
            imm.step(z)
            x = imm.x
        return x

    def theirs():
        filters = [KalmanFilter(4, 2) for _ in models]
        for kf, model in zip(filters, models, strict=True):
            kf.F, kf.H, kf.Q, kf.R = model.F, model.H, model.Q, model.R
            kf.x, kf.P = np.array(x0, float), np.diag(P0).astype(float)
        imm = IMMEstimator(filters, np.full(2, 0.5), np.array(manoeuvres.TRANSITION))
        for z in rows:
            imm.predict()
            imm.update(z)
            x = imm.x
        return x

    if side == "filterpy":
        return race("IMM from Python", side, theirs, len(Z))
    imm = nbkf.IMM([nbkf.Filter(m, x0, P0, side) for m in models], manoeuvres.TRANSITION)
    np.testing.assert_allclose(ours(imm), theirs(), rtol=1e-9)
    race("IMM from Python", f"nbkf {side}", lambda: ours(imm), len(Z))

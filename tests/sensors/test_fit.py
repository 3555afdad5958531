"""Fitting the noises of sensors and controls and a model's parameters, on several recordings."""

import numpy as np
import pytest

import nbkf
from nbkf import NonlinearModel, Recordings, Sensor
from nbkf._functions import recording


def assert_found(fit, truth):
    assert fit.converged
    assert (abs(fit.parameters - truth) < 3.5 * fit.standard_errors).all()
    assert (fit.standard_errors < 0.5 * np.abs(truth)).all()


def level(R=1.0, **keywords):
    return nbkf.Model(1, Sensor(1, R, **keywords), 0.1)


def wild():
    z = nbkf.simulate(level(), 0, 1, 2000, rng=0)[1]
    z[25::50] += 100
    return z


def test_recordings_each_start_afresh():
    z = [nbkf.simulate(level(), 0, 1, rows, rng=rows)[1] for rows in (300, 1, 700)]
    fit = nbkf.fit(nbkf.Model(1, 1, 1, 5), 0, 1, Recordings(z))
    assert_found(fit, [0.1, 1])
    assert fit.loglik == pytest.approx(sum(nbkf.Filter(fit.model, 0, 1).run(a).loglik for a in z))
    with pytest.raises(ValueError, match="recording 1: row 0 of z"):
        nbkf.fit(fit.model, 0, 1, Recordings([z[0], [np.inf]]))
    with pytest.raises(ValueError, match="u has 1 recordings, but z has 3"):
        nbkf.fit(fit.model, 0, 1, Recordings(z), Recordings(z[:1]))


@pytest.mark.filterwarnings("ignore:the fit did not converge")
def test_refusals_gain_nothing():
    z = wild()
    fit = nbkf.fit(level(20, gate=25), 0, 1, z, free="R")
    assert 0.9 < fit.model.R.item() < 2  # each outlier counts as five deviations
    found = nbkf.Filter(fit.model, 0, 1).run(z)
    assert (found.nis > 25).sum() == 40
    assert fit.loglik < found.loglik - 40 * 25 / 2


@pytest.mark.sweep
def test_students_t():
    z = nbkf.simulate(level(student=3), 0, 1, 3000, rng=0)[1]
    fit = nbkf.fit(level(20, student=3), 0, 1, z, free="R")
    assert 0.7 < fit.model.R.item() < 1.3


def cart(scale=1.0, noise=1.0, speed=1.0, factor=1.0):
    sensors = {
        "position": Sensor(lambda x: x[0], lambda x, given: factor * given**2, given=1),
        "speed": Sensor(lambda x, scale: scale * x[1], speed),
    }
    options = {"controls": 1, "control_noise": noise, "parameters": {"scale": scale}}
    return NonlinearModel(lambda x, u: x + 0.1 * np.r_[x[1], u], sensors, 0, states=2, **options)


@pytest.mark.sweep
def test_everything_at_once_traces_nothing(monkeypatch):
    u, given = np.sin(np.arange(2000) / 20), {"position": np.resize([1.0, 3], 2000)}
    z = nbkf.simulate(cart(1.2, 0.3, 0.05, 4), [0, 0], 1, 2000, rng=0, u=u, given=given)[1]
    z["position"][::3], guess = np.nan, cart()
    monkeypatch.setattr(recording, "_run", None)
    free = ["scale", "control_noise", "position", "speed"]
    fit = nbkf.fit(guess, [0, 0], 1, z, u, free, given=given)
    assert fit.names == ["position[0] factor", "speed[0]", "control_noise[0]", "scale"]
    assert_found(fit, [4, 0.05, 0.3, 1.2])
    assert fit.model.parameters["scale"] == fit.parameters[3]
    assert fit.model.sensors["speed"].R.item() == pytest.approx(fit.parameters[1])
    loglik = nbkf.Filter(fit.model, [0, 0], 1).run(z, u, given=given).loglik
    assert fit.loglik == pytest.approx(loglik)
    assert "the innovations of speed[0] look white" in repr(fit)


@pytest.mark.sweep
def test_linear_sensors_from_an_unknown_start():
    def model(Q, first, second):
        return nbkf.Model(1, {"a": Sensor(1, first), "b": Sensor(1, second)}, Q)

    z = nbkf.simulate(model(0.1, 1, 4), 0, 1, 8000, rng=0)[1]
    assert_found(nbkf.fit(model(1, 1, 1), 0, np.inf, z), [0.1, 1, 4])


def test_what_is_not_there_to_fit():
    with pytest.raises(ValueError, match="'speed', 'control_noise', 'scale', but is 'lever'"):
        nbkf.fit(cart(), [0, 0], 1, {}, free=["lever"])

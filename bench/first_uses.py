"""The first use of each single call, after building: `python -m bench.first_uses`.

It prints the milliseconds of each, and whether anything was compiled or loaded meanwhile.
"""

import gc
import json
import time

import numpy as np

import nbkf
from bench.models import kinematic
from nbkf.kernels._jit import entry, native

Z, GAP, EYE = np.array([1.0, 2.0]), np.array([1.0, np.nan]), np.eye(4)
MODEL = nbkf.Model(*kinematic(2, 2))
READINGS = ["x", "P", "innovation", "innovation_cov", "nis", "loglik"]


def reading(owner, names):
    return {name: lambda name=name: getattr(owner, name) for name in names}


def of_a_filter():
    kf = nbkf.Filter(MODEL, np.zeros(4), 1, history=5)
    return {
        "step": lambda: kf.step(Z),
        "predict": kf.predict,
        "update": lambda: kf.update(Z),
        "a gap": lambda: kf.step(GAP),
        "a gate": lambda: kf.step(Z, gate=9),
        "own F and Q": lambda: kf.predict(F=EYE + 0.1, Q=EYE),
        "own H and R": lambda: kf.update(Z, H=EYE[:2], R=np.eye(2)),
        "a Covariance": lambda: kf.update(Z, R=nbkf.Covariance.from_factor(np.eye(2))),
        "late": lambda: kf.update(Z, age=1),
        "lagged": lambda: kf.lagged(2),
        **reading(kf, [*READINGS, "gain", "eigenvalues"]),
        "setting x": lambda: setattr(kf, "x", np.ones(4)),
        "setting P": lambda: setattr(kf, "P", EYE),
        "reset": kf.reset,
    }


def of_a_singular_filter():
    """Its predictions have no inverse, so it looks back by the fallback."""
    model = nbkf.Model(np.diag([1, 1, 1, 0]), EYE[:2], [1, 1, 0, 0], 1)
    kf = nbkf.Filter(model, np.zeros(4), 1, "kf", history=5)
    for _ in range(3):
        kf.step(Z)
    return {"lagged": lambda: kf.lagged(2)}


def pendulum(x, dt):
    return [x[0] + dt * x[1], x[1] - dt * np.sin(x[0])]


def of_a_nonlinear_filter():
    sensors = {"a": nbkf.Sensor(lambda x: [np.sin(x[0])], 1), "b": nbkf.Sensor(lambda x: x[1:], 1)}
    model = nbkf.NonlinearModel(pendulum, sensors, np.eye(2), states=2)
    kf = nbkf.Filter(model, [0, 0], 1, history=5)
    return {
        "predict": lambda: kf.predict(dt=0.1),
        "update": lambda: kf.update(0.1, sensor="a"),
        "late": lambda: kf.update(0.1, sensor="b", age=0.1),
        "lagged": lambda: kf.lagged(1),
        **reading(kf, READINGS),
    }


def of_an_imm():
    models = MODEL, nbkf.Model(*kinematic(2, 2, 0.2))
    modes = [nbkf.Filter(model, np.zeros(4), 1) for model in models]
    imm = nbkf.IMM(modes, [[0.9, 0.1], [0.1, 0.9]])
    return {
        "step": lambda: imm.step(Z),
        "predict": imm.predict,
        "update": lambda: imm.update(Z),
        **reading(imm, ["x", "P", "probabilities", "loglik"]),
    }


def of_a_bank(size):
    bank, z = nbkf.Bank(MODEL, np.zeros(4), 1, size=size), np.ones((size, 2))
    some, variances = np.arange(3), np.ones((3, 2))
    return {
        "step": lambda: bank.step(z),
        "predict": bank.predict,
        "update": lambda: bank.update(z),
        **reading(bank, READINGS),
        "some members": lambda: bank.update(z[:3], members=some),
        "variances": lambda: bank.update(
            z[:3], members=some, R=nbkf.Covariance.from_variances(variances)
        ),
        "distances": lambda: bank.distances(z[:3]),
        "reset": lambda: bank.reset(some, np.ones((3, 4))),
    }


OWNERS = {
    "filter": of_a_filter,
    "singular filter": of_a_singular_filter,
    "nonlinear filter": of_a_nonlinear_filter,
    "IMM": of_an_imm,
    "bank": lambda: of_a_bank(8),
    "bank of 500": lambda: of_a_bank(500),
}


def first_uses():
    found, loads, load = {}, [], native.load
    native.load = lambda code: loads.append(code) or load(code)
    for owner, build in OWNERS.items():
        calls = build()
        gc.collect()
        gc.freeze()
        for name, call in calls.items():
            before, started = (entry._compiled.cache_info().misses, len(loads)), time.perf_counter()
            call()
            milliseconds = 1e3 * (time.perf_counter() - started)
            compiled = (entry._compiled.cache_info().misses, len(loads)) != before
            found[f"{owner}: {name}"] = round(milliseconds, 3), compiled
    return found


if __name__ == "__main__":
    print(json.dumps(first_uses()))

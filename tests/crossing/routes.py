"""The ways to take a scene through a filter. Each is built, and then driven to a result.

A result has x and P for the last rows, however many, and perhaps the log-likelihood.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

import nbkf
from nbkf import kernels
from tests.c.driver import Exported

SUCCESS = kernels.OK, kernels.GATED
MEMBER = 1  # of a bank


class Result(NamedTuple):
    x: np.ndarray
    P: np.ndarray
    loglik: float = None
    accepted: np.ndarray = None  # of all sensors, side by side


class Route(NamedTuple):
    build: Callable
    drive: Callable


def _rows(states, loglik=None, accepted=None):
    return Result(*map(np.array, zip(*states, strict=True)), loglik, accepted)


def _accepted(estimates):
    found = estimates.accepted
    return 1.0 * np.concatenate([*found.values()] if isinstance(found, dict) else [found], -1)


def single_calls(scene, kf):
    states, accepted = [], []
    for predicting, updates in scene.calls():
        kf.predict(**predicting)
        for sensor, updating in updates.items():
            kf.update(**updating, sensor=sensor)
            accepted += [*getattr(kf, "accepted", ())]
        states.append((kf.x.copy(), kf.P.copy()))
    return _rows(states, kf.loglik, np.reshape(accepted, (-1, 2)) * 1.0 if accepted else None)


def steps(scene, kf):
    """A step takes no matrices, and one sensor. The other calls are made by themselves."""
    states = []
    for predicting, updates in scene.calls():
        (first, updating), *others = updates.items()
        if {*predicting, *updating} & {*"FQHR"}:
            kf.predict(**predicting)
            kf.update(**updating, sensor=first)
        else:
            kf.step(**predicting, **updating, sensor=first)
        for sensor, updating in others:
            kf.update(**updating, sensor=sensor)
        states.append((kf.x.copy(), kf.P.copy()))
    return _rows(states, kf.loglik)


def series(scene, kf):
    found = kf.run(**scene.series())
    return Result(found.x, found.P, found.loglik, _accepted(found))


def verbs(scene, kf):
    ws, states = kf.workspace, []
    for predicting, updates in scene.calls():
        assert kernels.predict(ws, **predicting) == kernels.OK
        for place, updating in enumerate(updates.values()):
            sensor = place if scene.has_names else None
            assert kernels.update(ws, **updating, sensor=sensor) in SUCCESS
        states.append((kf.x.copy(), kf.P.copy()))
    return _rows(states, kernels.get_loglik(ws))


def _late_calls(scene):
    """Predictions, each followed by the updates that arrive then with their ages."""
    calls = list(scene.calls())
    lengths = [predicting.get("dt", 1) for predicting, _ in calls]
    arrivals = [min(k + k % 3, scene.rows - 1) for k in range(scene.rows)]
    for now, (predicting, _) in enumerate(calls):
        due = [k for k in reversed(range(now + 1)) if arrivals[k] == now]
        yield predicting, [(calls[k][1], float(sum(lengths[k + 1 : now + 1]))) for k in due]


def late_replay(scene, kf):
    for predicting, arrivals in _late_calls(scene):
        kf.predict(**predicting)
        for updates, age in arrivals:
            for sensor, updating in updates.items():
                kf.update(**updating, sensor=sensor, age=age)
    return _rows([(kf.x, kf.P)], kf.loglik)


def make_bank(scene, size=3, **more):
    return nbkf.Bank(scene.model, *scene.start, size, **scene.options | more)


def _for_members(z, size):
    """The others measure something else, with the same gaps."""
    if isinstance(z, dict):
        return {name: _for_members(each, size) for name, each in z.items()}
    return np.array([z + 0.01 * np.sin(member - MEMBER) for member in range(size)])


def bank_series(scene, bank, verb="run"):
    arguments = scene.series()
    found = getattr(bank, verb)(**arguments | {"z": _for_members(arguments["z"], len(bank))})
    return Result(found.x[MEMBER], found.P[MEMBER], found.loglik[MEMBER], _accepted(found)[MEMBER])


def _update_members(bank, updates, **more):
    for sensor, updating in updates.items():
        z = _for_members(updating["z"], len(bank))
        bank.update(**updating | {"z": z}, sensor=sensor, **more)


def bank_calls(scene, bank):
    states = []
    for predicting, updates in scene.calls():
        bank.predict(**predicting)
        _update_members(bank, updates)
        states.append((bank.x[MEMBER].copy(), bank.P[MEMBER].copy()))
    return _rows(states, bank.loglik[MEMBER])


def bank_late_replay(scene, bank):
    for predicting, arrivals in _late_calls(scene):
        bank.predict(**predicting)
        for updates, age in arrivals:
            _update_members(bank, updates, age=age)
    return _rows([(bank.x[MEMBER], bank.P[MEMBER])], bank.loglik[MEMBER])


def make_imm(scene, **more):
    """Its modes are alike, so it is the filter itself."""
    return nbkf.IMM([scene.filter(**more)] * 2, [[0.9, 0.1], [0.3, 0.7]])


def smoothed(scene, kf):
    found = kf.smooth(**scene.series())
    return Result(found.x, found.P, found.loglik, _accepted(found))


def lagged(scene, kf):
    single_calls(scene, kf)
    return _rows([kf.lagged(lag) for lag in (2, 1, 0)])


def make_export(scene, folder, lean=False):
    """The update of one among several sensors, and a late one, take their gate from the model."""
    if "Gate" in scene and (scene.has_names or "History" in scene):
        scene = replace(scene, gates_in_model=True)
    return Exported(scene.filter(), folder, sparse="Sparse" in scene, lean=lean)


def _update_in_c(c, sensor, updating, age):
    z, H, R, gate = map(updating.get, ("z", "H", "R", "gate"))
    given = updating.get("given")
    if sensor and R is not None:
        return getattr(c, f"update_{sensor}_with")(z, given, len(z), H, R, None, gate or np.inf)
    if sensor:
        call = getattr(c, f"update_{sensor}" + "_late" * bool(age))
        return call(z, given, age) if age else call(z, given)
    if given is not None:
        c.set_given(given)
    if age:
        return c.update_late(z, age)
    if gate and "update_with" not in c.calls:
        c.set_gate(gate)
    if R is None and (gate is None or "update_with" not in c.calls):
        return c.update(z)
    return c.update_with(z, len(z), H, R, None, gate or np.inf)


def in_c(scene, c):
    in_order = ((predicting, [(updates, 0)]) for predicting, updates in scene.calls())
    late = "History" in scene and "Own H and R" not in scene  # a late update in C takes none
    for predicting, arrivals in _late_calls(scene) if late else in_order:
        u, dt, F, Q = map(predicting.get, ("u", "dt", "F", "Q"))
        if dt:
            c.set_dt(float(dt))
        assert (c.predict(u) if Q is None else c.predict_with(u, F, Q, None)) == kernels.OK
        for updates, age in arrivals:
            for sensor, updating in updates.items():
                assert _update_in_c(c, sensor, updating, age) in SUCCESS
    return _rows([(c.state(), c.covariance())])


def _make_filter(scene):
    return scene.filter()


def _with_history(scene):
    return scene.filter(history=3)


FILTERING = {
    "single calls": Route(_make_filter, single_calls),
    "steps": Route(_make_filter, steps),
    "series": Route(_make_filter, series),
    "verbs": Route(_make_filter, verbs),
    "late replay": Route(_with_history, late_replay),
    "bank series": Route(make_bank, bank_series),
    "bank calls": Route(make_bank, bank_calls),
    "bank late replay": Route(partial(make_bank, history=3), bank_late_replay),
    "IMM series": Route(make_imm, series),
    "IMM calls": Route(make_imm, single_calls),
    "IMM late replay": Route(partial(make_imm, history=3), late_replay),
}
SMOOTHING = {
    "smooth": Route(_make_filter, smoothed),
    "lagged": Route(_with_history, lagged),
    "bank smooth": Route(make_bank, lambda scene, bank: bank_series(scene, bank, "smooth")),
}

"""A call on an IMM: mix the modes, let each take the call as its filter would, and weigh them.

A call's arguments travel as a tuple: u, dt, the sensor, whether z is a whole row of several, and
the arguments of an update as sensors.py takes them.
"""

from math import inf
from typing import Any

from ..._jit.accounts import LIKELIHOOD, charge
from ..._jit.argument_views import is_absent, view_of
from ..._jit.kernel import compiled_once, do_nothing, kernel
from ..._jit.layout import Struct
from ..._jit.structs import nth
from ..._model.intake import release, take_controls
from ..._model.nonlinear import needs_warning
from ..._model.specialised import replace_state
from ..._model.status import BAD_INPUT, BREAKDOWN, GATED, OK
from ...linalg import assign, copy, larger, pick
from .. import likelihood
from ..history import copy_estimate
from ..sensors import NO_SENSOR, on_sensor, release_sensor, take_row, take_update, update_untimed
from ..step import advance_untimed
from ..timing import record
from .mixing import mix, normalise_logarithms
from .storage import each_mode, mode_of

# The bits of a set of statuses.
_TAKEN, _REFUSED, _UNFIT = (1 << status for status in (OK, GATED, BAD_INPUT))


@kernel
def _take(link: Struct, number: int, arguments: Any) -> int:
    (u, dt, sensor, whole_row, sensed), predicting, updating = arguments
    z, gate, given, watched = sensed[0], sensed[2], sensed[6], sensed[8]
    mode, none, taken = mode_of(link, number), view_of(None), True
    if predicting:
        taken = take_controls(mode, pick(mode.controls, u, none), pick(mode.takes_dt, dt, none))
        taken = taken and not (watched and needs_warning(mode, is_absent(u), False))
    if updating and mode.several and whole_row:
        taken = taken and pick(mode.several, take_row, do_nothing)(mode, z, given, gate)
    elif updating:
        taken = taken and take_update(mode, sensor, sensed)
    return 0 if taken else _UNFIT


@kernel
def _begin(link: Struct, number: int, nothing: int) -> int:
    mode = mode_of(link, number)
    copy_estimate(nth(link.saved, number - link.first), mode)
    likelihood.clear(mode.likelihood)
    return 0


@kernel
def _undo(link: Struct, number: int, steps: int) -> int:
    mode = mode_of(link, number)
    copy_estimate(mode, nth(link.saved, number - link.first))
    replace_state(mode)
    mode.steps = steps
    return 0


@kernel
def _release(link: Struct, number: int, nothing: int) -> int:
    mode = mode_of(link, number)
    release(mode)
    for sensor in range(mode.sensors):
        on_sensor(mode, sensor, release_sensor, OK)
    return 0


@kernel
def _update(sensor: Struct, arguments: Any) -> int:
    """To `insist` is to take the measurement after all, if this mode's gate has refused it."""
    mode, predicting, insist = arguments
    if not insist:
        copy(sensor.report.z, sensor.z)
    elif sensor.outcome == GATED:
        copy(sensor.z, sensor.report.z)
        sensor.gate = inf
    else:
        return OK
    return update_untimed(sensor, mode, predicting)


@kernel
def _move(link: Struct, number: int, arguments: Any) -> int:
    ws, sensor, predicting, insist = arguments
    mode = mode_of(link, number)
    if ws.now.logarithms[0, number] == -inf:
        return 0
    if sensor == NO_SENSOR:
        mode.sensing.culprit = NO_SENSOR
        status = advance_untimed(mode, True, False)
    else:
        status = on_sensor(mode, sensor, _update, (mode, predicting, insist))
    if status == BREAKDOWN:
        ws.cause, ws.culprit = mode.cause, number
    return 1 << status


@kernel
def _move_all(ws: Struct, predicting: bool, updating: bool) -> int:
    """The modes can be compared only on the same data, so a gate refuses for all or for none."""
    together, found = predicting and updating and not ws.several, 0
    if predicting and not together:
        found = each_mode(ws, _move, (ws, NO_SENSOR, True, False))
    sensing = ws.lead.sensing
    start, stop = (sensing.start, sensing.stop) if ws.several else (0, 1)
    for sensor in range(start, stop if updating else 0):
        if found < _UNFIT:
            statuses = each_mode(ws, _move, (ws, sensor, together, False))
            if statuses == _TAKEN | _REFUSED:
                statuses = each_mode(ws, _move, (ws, sensor, False, True))
            found |= statuses
    if found >= _UNFIT:
        return BAD_INPUT if found & _UNFIT else BREAKDOWN
    return GATED if found & _REFUSED else OK


@kernel
def _add_likelihood(link: Struct, number: int, ws: Struct) -> int:
    sums = mode_of(link, number).likelihood
    possible = ws.now.logarithms[0, number] > -inf
    ws.chances[0, number] = likelihood.total(sums) if possible else -inf
    measured: int = sums.count != 0
    return measured


@kernel
def _weigh_modes(ws: Struct) -> None:
    """Bayes' rule. A measurement whose square overflows in every mode tells none apart."""
    now = ws.now
    copy(ws.predicted, now.probabilities)
    if each_mode(ws, _add_likelihood, ws):
        # Beside the likelihoods of a far outlier the probabilities would be lost in roundoff.
        best = ws.chances[0, 0]
        for i in range(1, ws.count):
            best = larger(best, ws.chances[0, i])
        now.loglik += best
        if best > -inf:
            for i in range(ws.count):
                ws.chances[0, i] = now.logarithms[0, i] + (ws.chances[0, i] - best)
            evidence = normalise_logarithms(now.probabilities, ws.chances)
            now.loglik += evidence
            for i in range(ws.count):
                now.logarithms[0, i] = ws.chances[0, i] - evidence
    charge(ws, LIKELIHOOD)


@compiled_once
def _advance(ws: Struct, predicting: bool, updating: bool) -> int:
    assign(ws.before, ws.now)
    each_mode(ws, _begin, 0)
    if predicting:
        mix(ws)
    status = _move_all(ws, predicting, updating)
    if status > GATED:
        assign(ws.now, ws.before)
        each_mode(ws, _undo, ws.steps)
    elif updating:
        _weigh_modes(ws)
        ws.steps += 1
    return status


@kernel
def call_modes(ws: Struct, call: Any, predicting: bool, updating: bool, started: int) -> int:
    """If any mode fails, all stay as they were. Each gets the u and dt that its model takes.

    If no time passes, no mode moves or switches.
    """
    u, dt = call[0], call[1]
    wanted = (ws.controls > 0 or is_absent(u)) and (ws.takes_dt or is_absent(dt))
    taken = wanted and not each_mode(ws, _take, (call, predicting, updating))
    moving = predicting and not (ws.takes_dt and taken and dt[0, 0] == 0)
    status = _advance(ws, moving, updating) if taken else BAD_INPUT
    each_mode(ws, _release, 0)
    if ws.timed and status != BAD_INPUT:
        record(ws.timing, started, predicting, updating)
    return status

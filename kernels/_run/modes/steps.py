"""How an IMM takes a call: mix the modes, let each take it as its filter would, and weigh them."""

from math import inf
from typing import Any

from ..._jit.accounts import LIKELIHOOD, charge
from ..._jit.argument_views import is_absent
from ..._jit.kernel import compiled_once, do_nothing, kernel
from ..._jit.layout import Matrix, Struct
from ..._model.intake import Call, changed
from ..._model.matrices import copy_corner
from ..._model.status import BAD_INPUT, BREAKDOWN, GATED, OK
from ...linalg import copy, fill, larger, pick, real
from .. import likelihood
from ..contract import all_or_nothing
from ..judging import note_passing_rows
from ..sensors import advance_sensor, end_of_taken, first_taken, on_sensor
from ..step import NO_SENSOR, advance_by_name
from .links import each_mode
from .mixing import mix, normalise_logarithms

# The bits of a set of statuses.
_ACCEPTED, _REJECTED, _UNFIT = (1 << status for status in (OK, GATED, BAD_INPUT))


@kernel
def _take(mode: Struct, number: int, shared: Any) -> int:
    """Give a mode the call, with the u and dt that its model takes."""
    ws, call = shared
    u, dt = pick(mode.controls, call.u, None), pick(mode.takes_dt, call.dt, None)
    if not mode.contract.take(
        mode, changed(call, u=u, dt=dt, x=None, F=None, Q=None, expected=None)
    ):
        return _UNFIT
    if mode.takes_dt:
        ws.dt = mode.dt
    return 0


@kernel
def take(ws: Struct, call: Call) -> bool:
    # The modes differ in their dynamics and estimates, so no one value of these can serve all.
    if not (is_absent(call.x) and is_absent(call.F) and is_absent(call.Q)):
        return False
    if not is_absent(call.expected):
        return False
    wanted = (ws.controls > 0 or is_absent(call.u)) and (ws.takes_dt or is_absent(call.dt))
    return wanted and not each_mode(ws, _take, (ws, call))


@kernel
def _release(mode: Struct, number: int, nothing: int) -> int:
    mode.contract.release(mode)
    return 0


@kernel
def release(ws: Struct) -> None:
    each_mode(ws, _release, 0)


@kernel
def _update(sensor: Struct, shared: Any) -> int:
    """Make a mode's update. A second one, `overruling` its gate, takes what that has rejected."""
    mode, predicting, overruling = shared
    if not overruling:
        copy(sensor.report.z, sensor.z)
    elif sensor.outcome == GATED:
        copy(sensor.z, sensor.report.z)
        sensor.gate = inf
    else:
        return OK
    return advance_sensor(sensor, mode, predicting)


@kernel
def _move(mode: Struct, number: int, shared: Any) -> int:
    """Predict a possible mode, or update it by a sensor. Returns the bit of its status."""
    ws, sensor, predicting, overruling = shared
    if ws.belief.logarithms[0, number] == -inf:
        return 0
    if sensor == NO_SENSOR:
        mode.sensing.culprit = NO_SENSOR
        status = advance_by_name(mode, True, False)
    else:
        status = on_sensor(mode, sensor, _update, (mode, predicting, overruling))
    if status == BREAKDOWN:
        ws.cause, ws.culprit = mode.cause, number
    return 1 << status


@kernel
def _try_rows_of(sensor: Struct, passing: Matrix) -> int:
    pick(sensor.each, note_passing_rows, do_nothing)(sensor, passing)
    return OK


@kernel
def _try_rows(mode: Struct, number: int, shared: Any) -> int:
    ws, sensor = shared
    if ws.belief.logarithms[0, number] > -inf:
        on_sensor(mode, sensor, _try_rows_of, ws.passing)
    return 0


@kernel
def _pardon_rows_of(sensor: Struct, passing: Matrix) -> int:
    copy_corner(sensor.judging.pardoned, passing)
    return OK


@kernel
def _pardon_rows(mode: Struct, number: int, shared: Any) -> int:
    ws, sensor = shared
    on_sensor(mode, sensor, _pardon_rows_of, ws.passing)
    return 0


@kernel
def _agree_on_rows(ws: Struct, sensor: int) -> None:
    """Have a sensor that judges its rows one by one refuse only those that all modes would."""
    fill(ws.passing, real(ws.passing, 0))
    each_mode(ws, _try_rows, (ws, sensor))
    each_mode(ws, _pardon_rows, (ws, sensor))


@kernel
def _move_all(ws: Struct, predicting: bool, updating: bool) -> int:
    """Move all modes. They compare only on the same data, so a gate rejects for all or none."""
    joined, found = predicting and updating and not (ws.several or ws.each), 0
    if predicting and not joined:
        found = each_mode(ws, _move, (ws, NO_SENSOR, True, False))
    for sensor in range(first_taken(ws.lead), end_of_taken(ws.lead) if updating else 0):
        if found < _UNFIT:
            pick(ws.each, _agree_on_rows, do_nothing)(ws, sensor)
            statuses = each_mode(ws, _move, (ws, sensor, joined, False))
            if statuses == _ACCEPTED | _REJECTED:
                statuses = each_mode(ws, _move, (ws, sensor, False, True))
            found |= statuses
    if found >= _UNFIT:
        return BAD_INPUT if found & _UNFIT else BREAKDOWN
    return GATED if found & _REJECTED else OK


@kernel
def _clear_likelihood(mode: Struct, number: int, nothing: int) -> int:
    likelihood.clear(mode.likelihood)
    return 0


@kernel
def _read_likelihood(mode: Struct, number: int, ws: Struct) -> int:
    """Put a mode's log-likelihood in this call among the `chances`. Tells whether it measured."""
    possible = ws.belief.logarithms[0, number] > -inf
    ws.chances[0, number] = likelihood.total(mode.likelihood) if possible else -inf
    measured: int = mode.likelihood.count != 0
    return measured


@kernel
def _weigh_modes(ws: Struct) -> None:
    """Apply Bayes' rule. A measurement whose square overflows in every mode tells none apart."""
    belief = ws.belief
    copy(ws.predicted, belief.probabilities)
    if each_mode(ws, _read_likelihood, ws):
        # Beside the likelihoods of a far outlier the probabilities would be lost in roundoff.
        best = ws.chances[0, 0]
        for i in range(1, ws.count):
            best = larger(best, ws.chances[0, i])
        evidence = 0.0
        if best > -inf:
            for i in range(ws.count):
                ws.chances[0, i] = belief.logarithms[0, i] + (ws.chances[0, i] - best)
            evidence = normalise_logarithms(belief.probabilities, ws.chances)
            for i in range(ws.count):
                belief.logarithms[0, i] = ws.chances[0, i] - evidence
        ws.likelihood.logarithm -= 2 * (best + evidence)
    charge(ws, LIKELIHOOD)


@kernel
def _mix_and_move(ws: Struct, shared: Any) -> int:
    predicting, updating = shared
    each_mode(ws, _clear_likelihood, 0)
    if predicting:
        mix(ws)
    return _move_all(ws, predicting, updating)


@compiled_once
def _advance(ws: Struct, predicting: bool, updating: bool) -> int:
    """Mix and move the modes, and weigh them after an update. If any fails, none changes."""
    status = all_or_nothing(ws, ws.before, _mix_and_move, (predicting, updating))
    if updating and status <= GATED:
        _weigh_modes(ws)
        ws.steps += 1
    return status


@kernel
def advance(ws: Struct, call: Call) -> int:
    # If no time passes, no mode moves or switches.
    moving = call.predicting and not (ws.takes_dt and ws.dt == 0)
    return _advance(ws, moving, call.updating)

"""Python's view of a filter's history."""

from collections.abc import Iterator
from functools import cache, cached_property
from typing import Any

import numpy as np
from numba import types

from .._jit import entry
from .._jit.layout import Matrix, Struct
from .._jit.structs import nth
from .._model import intake
from .._model.status import GATED
from .._run.access import publish, store_from
from .._run.arguments import CHECKED, PREDICTING, UPDATING, Keywords
from .._run.entries import COVARIANCE, MEAN
from .._run.history import NONE, before, load_prediction, prediction_at, room_for
from .._run.lagged import lagged_covariance, lagged_mean
from .._run.linearised import follow_in_prediction
from .._run.workspace import Spec, handle_type
from .filter import Handle
from .gains import estimates_agree
from .primitives import factor_computed


@cache
def _smoother(spec: Spec, compiled: bool) -> Any:
    kind = handle_type(spec).struct
    mean = entry.entry_point(lagged_mean, kind, types.int64)
    return mean, entry.entry_point(lagged_covariance, kind)


class History:
    def __init__(self, handle: Handle) -> None:
        self._handle, self._ws, self._history = handle, handle._ws, handle._ws.history

    def start(self, length: int) -> None:
        ws, history = self._ws, self._history
        history.room, history.free = room_for(length, ws.continuous, max(ws.sensors, 1))
        history.length = length
        history.order[0] = np.arange(history.order.size)
        for place in range(history.free):
            nth(history.updates, place).next = place + 1
        if code := self._handle.workspace._code:
            code.compile_smoother()

    @cached_property
    def _smoother(self) -> Any:
        if code := self._handle.workspace._code:  # which a pickle has not brought along
            code.compile_smoother()
        return _smoother(self._handle.spec, entry.JIT)

    def watch(self, ages: bool) -> None:
        """Have an update refused if its age deserves a warning, or stop that."""
        self._history.watched, self._history.rounded_age = ages, np.nan

    @property
    def rounded_age(self) -> float:
        """The age as which such an update would have been taken, or else NaN."""
        return float(self._history.rounded_age) if self._history.watched else np.nan

    @property
    def length(self) -> int:
        return int(self._history.length)

    @property
    def predictions(self) -> int:
        """How many it has now."""
        return int(self._history.own)

    @property
    def reach(self) -> float:
        """The greatest age."""
        intervals = (float(record.dt) if self._ws.takes_dt else 1 for record in self._records(0))
        return float(sum(intervals))

    def _records(self, first: int) -> list[Struct]:
        return [prediction_at(self._history, k) for k in range(first, self._history.count)]

    def lagged(self, lag: int) -> tuple[Matrix, Matrix] | None:
        """x and P, or None if the method's smoother cannot find them."""
        (mean, covariance), address = self._smoother, self._handle.address
        return None if (x := mean(address, lag)) is False else (x, covariance(address))

    def _own(self, record: Struct, names: str, handle: Any, rows: int = 0) -> list[Matrix | None]:
        """A call's own arrays, with its noises as a filter on factors holds them."""
        found: list[Matrix | None] = []
        for name in names.split():
            A = getattr(record, name)
            A = A[: rows or None, : rows if name in ("R", "expected") else None]
            to_factor = (
                name in "QR" and handle.holds_factor(name) and not self._handle.holds_factor(name)
            )
            passed = record.overrides & getattr(intake, f"OVERRIDE_{name.upper()}")
            found.append((factor_computed(A) if to_factor else A.copy()) if passed else None)
        return found

    def _predicted_mean(self, record: Struct) -> Matrix:
        """The caller's own f(x) of a prediction, at the estimate from which that now starts."""
        ws = self._ws
        load_prediction(ws, record)
        entry.uncompiled(follow_in_prediction)(ws, record, before(record).state)
        intake.release(ws)
        return np.array(ws.call.x[0])

    def _calls(self, records: list[Struct], handle: Handle) -> Iterator[tuple[Struct, Any]]:
        """Each record with the arguments that make its call on another filter."""
        ws, sensors = self._ws, [sensor._ws for sensor in self._handle.sensors] or [self._ws]
        for record in records:
            u, dt = record.u[0] if ws.controls else None, record.dt if ws.takes_dt else None
            x = self._predicted_mean(record) if record.overrides & intake.OVERRIDE_X else None
            keywords = Keywords(PREDICTING | CHECKED, x, *self._own(record, "F Q", handle))
            yield record, (None, u, dt, None, keywords)
            place = record.first_update
            while place != NONE:
                update = nth(self._history.updates, place)
                sensor, rows, place = sensors[update.sensor], int(update.rows), update.next
                expected, H, R = self._own(update, "expected H R", handle, rows)
                if expected is not None:  # it follows the estimate, as in a replay
                    slopes = sensor.model.H[:rows] if H is None else H
                    expected = expected + slopes @ np.nan_to_num(handle.get(MEAN) - update.about[0])
                own = {"H": H, "R": R, "gate": update.gate, "sensor": int(update.sensor)}
                given = update.given[0, : sensor.givens] if sensor.givens else None
                z = update.z[0, : rows + sensor.turns]
                yield update, (z, None, None, given, Keywords(UPDATING | CHECKED, expected, **own))

    def lagged_by_fallback(self, lag: int) -> tuple[Matrix, Matrix] | None:
        """The same, by making the calls again on the filter whose smoother inverts nothing.

        That can stand in for a user's method only if it passes through the same estimates.
        """
        records, ws = self._records(0), self._ws
        starts = [0, *(k + 1 for k, record in enumerate(records) if not record.split)]
        records = records[starts[-1 - lag] :]
        entry.uncompiled(store_from)(ws, before(records[0]).state)
        series = self._handle.for_fallback_smoother(ws.readout.point, ws.readout.M, len(records))
        if series is None:
            return None
        sturdy = Handle(series.workspace)
        (history := History(sturdy)).start(len(records))
        for record, arguments in self._calls(records, sturdy):
            predicting = arguments[-1].request & PREDICTING
            if predicting and not self._is_matched(before(record).state, sturdy):
                return None
            sturdy.parameters[...] = record.parameter_values[0]
            if sturdy.call(sturdy.address, *arguments) > GATED:
                return None
        return history.lagged(len(records)) if self._is_matched(ws.state, sturdy) else None

    def _is_matched(self, state: Struct, other: Handle) -> bool:
        """Whether a Kalman filter has this estimate."""
        if self._handle.spec.method.is_kalman:
            return True
        ws, found = self._ws, (other.get(MEAN), other.get(COVARIANCE))
        entry.uncompiled(store_from)(ws, state)
        entry.uncompiled(publish)(ws, True)
        return estimates_agree((ws.readout.point[0], ws.readout.P), found, self._handle.peaks)

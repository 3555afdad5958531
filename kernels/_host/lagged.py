"""Smoothing back through a filter's history, by its own smoother or else by the fallback."""

from collections.abc import Iterator
from functools import cache, cached_property
from typing import Any

import numpy as np
from numba import types

from .._jit import entry
from .._jit.layout import Matrix, Struct
from .._jit.structs import nth
from .._model.intake import OVERRIDES, Call, release
from .._model.status import GATED
from .._run.access import publish, store_from
from .._run.entries import COVARIANCE, MEAN
from .._run.history import NONE, before
from .._run.lagged import lagged_covariance, lagged_mean
from .._run.noting import load_prediction_from
from .._run.spec import Spec
from .._run.workspace import Workspace, handle_type
from .fallback import fallback_spec, fallback_twin
from .filter import Handle
from .gains import estimates_agree
from .history import History
from .primitives import factor_computed


@cache
def _entry_points(spec: Spec, compiled: bool) -> Any:
    kind = handle_type(spec).struct
    mean = entry.entry_point(lagged_mean, kind, types.int64)
    return mean, entry.entry_point(lagged_covariance, kind)


class LagSmoother:
    def __init__(self, handle: Handle) -> None:
        self._handle, self._ws = handle, handle._ws

    @cached_property
    def _entries(self) -> Any:
        self._handle.compile_backward_step()  # which a pickle has not brought along
        return _entry_points(self._handle.spec, entry.JIT)

    def compile(self) -> None:
        """Prepare both ways of looking back, so that neither compiles in a user's loop."""
        _ = self._entries
        if entry.JIT and (spec := fallback_spec(self._handle.spec)):
            sturdy = Handle(Workspace(spec))
            _ = sturdy.call, LagSmoother(sturdy)._entries
            if not self._handle.spec.method.is_kalman:
                _ = sturdy.read

    def lagged(self, lag: int) -> tuple[Matrix, Matrix] | None:
        """x and P of so many predictions ago, or None if the method's smoother cannot find them."""
        (mean, covariance), address = self._entries, self._handle.address
        x = mean(address, lag)
        return None if x is False else (x, covariance(address))

    def lagged_by_fallback(self, lag: int) -> tuple[Matrix, Matrix] | None:
        """x and P likewise, by making the calls again on the filter whose smoother inverts nothing.

        That can stand in for a user's method only if it passes through the same estimates.
        """
        records, ws = History(self._handle).records(), self._ws
        starts = [0, *(k + 1 for k, record in enumerate(records) if not record.split)]
        records = records[starts[-1 - lag] :]
        entry.uncompiled(store_from)(ws, before(records[0]).state)
        sturdy = fallback_twin(self._handle, ws.readout.point, ws.readout.M, remembers=True)
        if sturdy is None:
            return None
        History(sturdy).start(len(records))
        for prediction in records:
            if not self._is_matched(before(prediction).state, sturdy):
                return None
            for noted, call in self._calls(prediction, sturdy):
                sturdy.parameters[...] = noted.parameter_values[0]
                if sturdy.call(sturdy.address, call) > GATED:
                    return None
        matched = self._is_matched(ws.state, sturdy)
        return LagSmoother(sturdy).lagged(len(records)) if matched else None

    def _calls(self, prediction: Struct, other: Handle) -> Iterator[tuple[Struct, Call]]:
        """A prediction and its updates, each as it was noted and as a call on another filter."""
        yield prediction.noted, self._prediction(prediction, other)
        place = prediction.first_update
        while place != NONE:
            update = nth(self._ws.history.updates, place)
            yield update.noted, self._update(update, other)
            place = update.next

    def _overrides(self, noted: Struct, bits: int, other: Handle) -> dict[str, Any]:
        """The noted arguments with these bits, with the noises as the other filter holds them."""
        found = {name: getattr(noted, name).copy() for name, bit in OVERRIDES.items() if bits & bit}
        for name in found.keys() & {"Q", "R"}:
            if other.holds_factor(name) and not self._handle.holds_factor(name):
                size = noted.rows if name == "R" else len(found[name])
                found[name] = factor_computed(found[name][:size, :size])
        return found

    def _prediction(self, prediction: Struct, other: Handle) -> Call:
        ws, noted, parameters = self._ws, prediction.noted, self._handle.parameters.copy()
        # Loading it moves a caller's f(x) to the estimate from which it now starts.
        entry.uncompiled(load_prediction_from)(ws, 0, prediction, before(prediction).state)
        overrides = self._overrides(ws.call, ws.overrides, other)
        release(ws)
        self._handle.parameters[...] = parameters
        u, dt = noted.u[0] if ws.controls else None, prediction.dt if ws.takes_dt else None
        return Call(predicting=True, checked=True, u=u, dt=dt)._replace(**overrides)

    def _update(self, update: Struct, other: Handle) -> Call:
        noted, number, rows = update.noted, int(update.sensor), int(update.noted.rows)
        sensor = self._handle.sensors[number]._ws if self._handle.sensors else self._ws
        call = Call(
            updating=True,
            checked=True,
            z=noted.z[0, : rows + sensor.turns],
            gate=noted.gate,
            given=noted.given[0, : sensor.givens] if sensor.givens else None,
            sensor=number,
        )
        overrides = self._overrides(noted, noted.overrides & ~OVERRIDES["gain"], other)
        if "H" in overrides:
            overrides["H"] = overrides["H"][:rows]
        if "R" in overrides:
            overrides["R"] = overrides["R"][:rows, :rows]
        if "expected" in overrides:  # it follows the estimate, as in a replay
            H = overrides.get("H", sensor.model.H[:rows])
            shift = np.nan_to_num(other.get(MEAN) - noted.about[0])
            overrides["expected"] = overrides["expected"][0, :rows] + H @ shift
        return call._replace(**overrides)

    def _is_matched(self, state: Struct, other: Handle) -> bool:
        """Whether a Kalman filter has this estimate."""
        if self._handle.spec.method.is_kalman:
            return True
        ws, found = self._ws, (other.get(MEAN), other.get(COVARIANCE))
        entry.uncompiled(store_from)(ws, state)
        entry.uncompiled(publish)(ws, True)
        return estimates_agree((ws.readout.point[0], ws.readout.P), found, self._handle.peaks)

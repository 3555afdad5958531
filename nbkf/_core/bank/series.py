"""A series for every member of a bank."""

from collections.abc import Mapping
from contextlib import suppress
from time import perf_counter_ns
from typing import Any, Self

import numpy as np

from ..._checks.arrays import Array, choice, numbers_of, snapshot
from ...kernels._host import Inputs, Job
from ..building import build
from ..nonlinear import AnyModel
from ..sensor import naming
from ..sensor_series import by_sensor, refuse_dictionary, results_by_sensor
from ..series import KEPT, kept_results, predicts_first
from ..stalling import most_at_risk, warn_of_stalling
from .dispatch import Dispatcher
from .job import BankEstimates
from .lazy import is_lazy, run_lazily


class SeriesRunner(Dispatcher):
    _models: list[AnyModel]  # with which the members were built, unless this is a part of a bank

    def _part(self, which: slice) -> Self:
        """A bank with copies of some members, for a task of Dask's."""
        part, storage = object.__new__(type(self)), self._storage.part(which)
        every = np.arange(storage.population.members.size)
        vars(part).update(vars(self), _storage=storage, _every=every, _watch=None)
        vars(part).update(_models=[], _means=None, _priors=[])
        return part

    def _with_axis_of_rows(self, z: Any) -> Array:
        array = numbers_of("z", z)
        if array.ndim < 2:
            raise ValueError(f"z must have shape ({len(self)}, T, m), but has shape {array.shape}")
        return array

    def _measurements(self, z: Any) -> tuple[Any, int]:
        """z as an array, or a dictionary of them by sensor, and its number of rows."""
        if not self._named:
            array = self._with_axis_of_rows(z)
            return array, array.shape[1]
        arrays = {}
        for name, readings in by_sensor(self._template._calls.names, "z", z).items():
            with naming(name):
                arrays[name] = self._with_axis_of_rows(readings)
        if not arrays:
            raise ValueError("z must have the rows of some sensor")
        return arrays, next(iter(arrays.values())).shape[1]

    def _estimate(
        self, smooth: bool, first: str, keep: str, z: Any, **passed: Any
    ) -> BankEstimates:
        """Filter a series, and perhaps smooth it. `passed` has its other arguments."""
        started, checks = perf_counter_ns(), self._template._calls
        predict_first, keep = predicts_first(first), choice("keep", keep, KEPT)
        refuse_dictionary(checks, z)
        if any(map(is_lazy, z.values() if isinstance(z, Mapping) else [z])):
            return run_lazily(self, {"z": z, **passed}, smooth, {"first": first, "keep": keep})
        z, rows = self._measurements(z)
        before = self._storage.logliks()
        inputs = self._checks(self._every, (rows,)).of_series({"z": z, **passed}, predict_first)
        with self._exclusive:
            outputs = self._run(Job(rows, inputs, smooth and keep != "loglik", keep), True)

        sizes = [sensor.sizes.m for sensor in checks.sensors.values() or [checks]]
        measured = [
            each["H"].shape[2] if "H" in each else m
            for each, m in zip(inputs.sensors, sizes, strict=True)
        ]
        x, P, innovation, nis, accepted = kept_results(outputs, measured[0], keep, slice(None))
        population = self._storage.population
        if self._named and keep == "all":
            innovation, nis, accepted = results_by_sensor(checks, outputs, measured, slice(None))
        if self._named:
            in_last_row = np.flatnonzero(~np.isnan(population.squares).all(axis=0))
            self._last_sensor = int(max(in_last_row, default=self._last_sensor))
        status = snapshot(population.status)
        loglik = snapshot(np.where(status, np.nan, self._storage.logliks() - before))
        if self._watch:
            self._watch.stop(started, True, True, rows)
        if checks.watches_precision and not population.spec.counted:  # whose counts would show it
            self._warn_of_precision(rows, inputs)
        return BankEstimates(x, P, loglik, innovation, nis, status)._with(accepted)

    def _warn_of_precision(self, rows: int, inputs: Inputs) -> None:
        """Warn of a state that float32 cannot hold, or cannot move in the member most at risk."""
        calls, x, P = self._template._calls, self._storage.means(), self._storage.covariances()
        calls.warn_of_precision(lambda: (x, P))
        member = most_at_risk(calls.origin.model, x, P, rows)
        if member is None:
            return
        model = self._models[member] if self._models else calls.origin.model
        arguments = {name: A[0, :, 0] for name, A in inputs.of_member(member).dynamics.items()}
        with suppress(ValueError):  # its P is singular, and the method cannot start from that
            alone = build(calls.handle.spec, model, x[member], P[member])
            alone.warned, name = calls.warned, f" of member {member}"
            warn_of_stalling(
                alone, x[member], P[member], rows, arguments | {"z": range(rows)}, name
            )
            calls.warned = alone.warned

"""What only a filter can be asked: to start, to take another estimate, and to look back."""

import sys
from functools import cached_property
from typing import Self

import numpy as np

from .._checks.arrays import Array, ArrayLike, checked, finite, integer
from .._checks.covariance import split_unknowns
from ..kernels._host import Handle, LagSmoother
from .ages import beyond_history
from .bounds import refuse_beyond, rounded
from .calls import Calls, plain
from .methods import Start, check_start
from .model import Model
from .nonlinear import AnyModel, NonlinearModel
from .unknowns import units_of, unobservable


class FilterCalls(Calls):
    handle: Handle

    @classmethod
    def start(cls, handle: Handle, model: AnyModel, x0: ArrayLike, P0: ArrayLike) -> Self:
        """Fill a workspace with a model and a prior."""
        origin = check_start(handle.spec.chosen, model, P0)
        if model._parts and not handle.spec.parts:
            origin = origin._replace(model=model._with_lone_sensor(), named=model)
        calls = cls.of_model(handle, origin, x0)
        if handle.spec.has_point:
            calls.set_mean("x0", x0)
        elif model._bounds is not None:
            refuse_beyond("x0", checked("x0", x0, (calls.sizes.n,), handle.dtype), model._bounds)
        if P0 is not None and not calls.method.steady_state:
            calls.set_covariance("P0", P0)
        return calls

    @classmethod
    def of_model(cls, handle: Handle, origin: Start, x0: ArrayLike) -> Self:
        """Fill a workspace with a model, and with the mean x0 unless it has a point."""
        calls, model = cls(handle, origin), origin.model._linear
        if handle.spec.dtype == "float32":
            for name in "BGFHQR":
                if getattr(model, name) is not None:
                    finite(name, getattr(model, name), handle.dtype)
        Q, R = model._Q.held(handle.holds_factor("Q")), model._R.held(handle.holds_factor("R"))
        Bt, Gt = None if model.B is None else model.B.T, None if model.G is None else model.G.T
        matrices = {"F": model.F, "Q": Q, "H": model.H, "R": R, "Bt": Bt, "Gt": Gt}
        if handle.spec.has_point:
            handle.start(np.zeros(len(model.F)), **matrices)
        elif not handle.start(x0, **matrices):
            handle.start(checked("x0", x0, (calls.sizes.n,), handle.dtype), **matrices)
        for sensor, part in zip(handle.sensors, origin.model._parts, strict=True):
            sensor.set_matrices(part._linear.H, part._linear._R.held(handle.holds_factor("R")))
        for each in (calls, *calls.parts.values()):
            each._fill_constants(model)
        return calls

    def _fill_constants(self, whole: Model) -> None:
        """Fill in all but the matrices. `whole` is linear, and has the rows of all sensors."""
        handle, model = self.handle, self.origin.model
        if not self.sizes.plain_sensor:
            sensor, largest = model._sensor, float(np.finfo(handle.dtype).max)
            gate, freedom = (min(value or 0, largest) for value in (sensor.gate, sensor.student))
            handle.set_sensor(gate, freedom, sensor._student_terms(self.sizes.m))
        if model._bounds is not None:
            for name, row in zip(("low", "high"), self._in_precision(model._bounds), strict=True):
                handle.set_solution(name, row)
        if self.method.form.partial:
            handle.set_solution("units", units_of(whole))
            handle.set_solution("term_weight", np.ones(1))
        if not isinstance(model, NonlinearModel):
            if self.sizes.wide:
                handle.set_wide_constants(whole.F, model.H)
            return
        constants = handle.spec.functions.constants(model._tapes, model._literals)
        if constants is None:
            raise ValueError(
                "the model's functions must be those of the bank, with other numbers at most. "
                "Numbers that were equal, 0 or 1 in all of its first models must stay so"
            )
        finite("a number in a function", constants[np.isfinite(constants)], handle.dtype)
        handle.set_solution("constants", constants)
        if self.sizes.parameters:
            handle.parameters[...] = finite("parameters", model._parameters.row, handle.dtype)
        if noise := model._control_noise:
            finite("control_noise", noise.matrix, handle.dtype)
            handle.set_solution("C", noise.held(self.method.form.factored))

    def _in_precision(self, states: Array) -> Array:
        """Rows of states, with each rounded as the filter holds it."""
        held, wide = rounded(states, self.handle.dtype), [*self.sizes.wide]
        if wide:
            held = held.astype(float)
            held[..., wide] = states[..., wide]
        return held

    def set_mean(self, name: str, x: ArrayLike) -> None:
        if not self.handle.set_mean(x):
            model, shape = self.origin.model, (self.sizes.length,)
            held, bounds = checked(name, x, shape, self.handle.dtype), model._bounds
            if self.sizes.wide:
                held = self._in_precision(checked(name, x, shape))
                bounds = None if bounds is None else self._in_precision(bounds)
            refuse_beyond(name, held, bounds)
            self.handle.set_mean(
                model._states(name, held) if isinstance(model, NonlinearModel) else held
            )

    def set_covariance(self, name: str, P: ArrayLike) -> None:
        handle, form = self.handle, self.method.form
        if self.method.steady_state:
            raise ValueError("P cannot be given to a steady-state filter")
        if not form.inverse and (handle.set_covariance(P) or handle.set_covariance(plain(P))):
            return
        P, unknown = split_unknowns(name, P, self.sizes.n)
        if unknown.any() and not form.partial:
            raise ValueError(
                f"{name} must be finite, unless a 'sqrt' filter was built with np.inf in P0"
            )
        handle.set_covariance(self.noise("P", name, P, self.sizes.n), checked=True)
        if unknown.any():
            handle.set_unknown(unknown, unobservable(self.origin.model._linear, unknown))

    @cached_property
    def _smoother(self) -> LagSmoother:
        return LagSmoother(self.handle)

    def lagged(self, lag: int) -> tuple[Array, Array]:
        """x and P of so many predictions ago."""
        history = self.history
        if type(lag) is int and history is not None and 0 <= lag <= sys.maxsize:
            found = self._smoother.lagged(lag)
            if found:
                return found
        lag = integer("lag", lag, 0, sys.maxsize)
        if not history or lag > history.predictions:
            raise beyond_history(history, "lag", lag)
        found = self._smoother.lagged(lag) or self._smoother.lagged_by_fallback(lag)
        if not found:
            raise self.breakdown(steps_back=1)
        return found

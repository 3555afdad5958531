"""Nonlinear state-space models."""

from collections.abc import Callable, Mapping, Sequence
from copy import copy
from dataclasses import replace
from math import prod
from types import MappingProxyType
from typing import Any

import numpy as np

from .._checks.arrays import MAX_SIZE, Array, ArrayLike, checked, choice, integer, matrix
from .._checks.covariance import Noise
from .._functions.space import NEARLY_UNIT, Space, measurement_tapes, state_tapes
from ..kernels._host import Functions, Tape
from .bounds import Bounds, bounds_of, by_state
from .model import Model, pair_of_states
from .parameters import Parameters
from .sensor import Sensor, naming, refuse_correlations, sensors_of, side_by_side
from .tapes import ModelRecorder, space_of, with_literals_from, without_literals


class NonlinearModel:
    """x[k] = f(x[k-1], u[k], dt[k]) + G w[k] and z[k] = h(x[k], given[k]) + v[k].

    Here w ~ N(0, Q) and v ~ N(0, R). The functions are plain Python. They are recorded now, with
    the present values of all else that they read, and filters compile them and their Jacobians.

    Parameters
    ----------
    f : function
        Takes the state, and then whichever of `u` and `dt` it names. Returns the next state.
    h : function, Sensor or dict of Sensor
        Takes the state, and then `given` if it names it. Returns the m expected measurements.
    Q, R : covariance or function
        Q may be a function like f, and R like h, of the state before the prediction or update.
        Leave out R, `given` and `angles` if h is made of sensors.
    G : (n, noises) array_like or function, optional
        By default the identity. It may be a function like f.
    states : int
        The length of the state. Its error, and so P, has n entries: one fewer for each quaternion.
    controls, given : int
        The lengths of those arguments. `given` may be a shape, as for a `Sensor`.
    angles, state_angles : sequence of int
        The measurements and the states that are angles in radians. Their differences are wrapped.
    quaternions : sequence of int
        Where unit quaternions start in the state. The error of each is a small rotation.
    control_noise : covariance or function, optional
        That of the error of `u`, which every prediction then needs. A function is like f.
    parameters : dict, optional
        Numbers or arrays, each of which goes to every function that has an argument of its name.
        A filter can take new values, and `fit` can find them.
    attitude_error : {"body", "world"}
        The frame of those small rotations, in P, P0 and Q.
    bounds : dict, optional
        (low, high) by the index of a state, with None for no bound. A mean beyond one is set to it
        after each prediction, update and backward step. P is left as it is. An angle or a
        quaternion takes none.

    Raises
    ------
    ValueError, TypeError
        For a wrong size, or a function that cannot be traced, with its file and line.

    Examples
    --------
    >>> nbkf.NonlinearModel(lambda x: x, lambda x: np.hypot(*x), Q=0.01, R=0.25, states=2)
    <NonlinearModel of 2 states and 1 measurements>
    """

    _linear: Model  # has the sizes and the constant noises, and stand-ins for the rest
    _space: Space
    _sensed: Space  # the space of a measurement
    _sensor: Sensor  # without its functions, like each of the next
    _sensors: dict[str, Sensor]
    _parts: tuple[Any, ...]  # for each of several sensors, a model with no dynamics
    _parameters: Parameters
    _control_noise: Noise | None
    _tapes: dict[str, Tape]
    _literals: Array
    _functions: Functions
    _names_dt: bool
    _bounds: Array | None

    def __init__(
        self,
        f: Callable[..., Any],
        h: Callable[..., Any] | Sensor | Mapping[str, Sensor],
        Q: ArrayLike,
        R: ArrayLike | None = None,
        G: ArrayLike | None = None,
        *,
        states: int,
        controls: int = 0,
        given: int | tuple[int, ...] = 0,
        angles: Sequence[int] = (),
        state_angles: Sequence[int] = (),
        quaternions: Sequence[int] = (),
        control_noise: ArrayLike | None = None,
        parameters: Mapping[str, ArrayLike] | None = None,
        attitude_error: str = "body",
        bounds: Bounds | None = None,
    ) -> None:
        length, controls = (
            integer("states", states, 1, MAX_SIZE),
            integer("controls", controls, 0, MAX_SIZE),
        )
        world = choice("attitude_error", attitude_error, ("body", "world")) == "world"
        space = space_of(length, "state_angles", state_angles, quaternions, world)
        sensors = sensors_of("h", h, R, given=given, angles=angles)
        recorder, n = ModelRecorder(space, Parameters(parameters)), space.size
        tapes, G = recorder.dynamics(f, Q, G, control_noise, controls)
        B = np.zeros((n, controls)) if controls else None
        C = None if control_noise is None else 1 if "C" in tapes else control_noise
        common = {"_space": space, "_parameters": recorder.parameters, "_sensors": {}, "_parts": ()}
        common["_bounds"] = bounds_of(bounds, length, space.turning)
        noise = None if C is None else Noise("control_noise", C, controls)
        dynamics = {"_control_noise": noise, "_names_dt": "dt" in recorder.named}

        def part_for(sensor: Sensor) -> tuple[dict[str, Tape], dict[str, Any]]:
            its_tapes, sensed = recorder.sensor(sensor)
            noises = 1 if "Q" in tapes else Q, 1 if "R" in its_tapes else sensor.R
            linear = Model(np.eye(n), np.eye(sensed.size, n), *noises, B, G)
            refuse_correlations(sensor, linear.R)
            kept = replace(sensor, h=None, R=None if "R" in its_tapes else linear.R)
            return its_tapes, {"_linear": linear, "_sensed": sensed, "_sensor": kept, **common}

        if isinstance(sensors, Sensor):
            its_tapes, facts = part_for(sensors)
            self._assemble(tapes | its_tapes, facts | dynamics)
        else:
            Noise(
                "Q", 1 if "Q" in tapes else Q, n if G is None else matrix("G", G, rows=n).shape[1]
            )
            parts = {name: object.__new__(NonlinearModel) for name in sensors}
            for name, part in parts.items():
                with naming(name):
                    its_tapes, facts = part_for(sensors[name])
                    part._assemble(its_tapes, facts | {"_control_noise": None, "_names_dt": False})
            self._assemble(tapes, common | dynamics | _joined(parts))
        recorder.refuse_unnamed()

    def _assemble(self, tapes: dict[str, Tape], facts: dict[str, Any]) -> None:
        tapes, literals = without_literals(tapes)
        tapes |= state_tapes(facts["_space"])
        tapes |= measurement_tapes(facts["_sensed"]) if "h" in tapes else {}
        functions = Functions(tapes, literals[np.newaxis])
        if facts["_sensor"].each and functions.computes_correlations():
            raise ValueError("R must be diagonal with each=True, so have it return the variances")
        self.__dict__.update(facts, _tapes=tapes, _literals=literals, _functions=functions)

    def _with(self, **facts: Any) -> "NonlinearModel":
        """A copy with other numbers. New `_parts` come as a dictionary."""
        twin = copy(self)
        twin.__dict__.update(facts, **_joined(facts["_parts"]) if "_parts" in facts else {})
        if "_literals" in facts:
            twin.__dict__["_functions"] = Functions(twin._tapes, twin._literals[np.newaxis])
        return twin

    def _with_lone_sensor(self) -> "NonlinearModel":
        """The same model, with the only sensor of its dictionary in place of that."""
        (part,), twin = self._parts, copy(self)
        tapes = with_literals_from(len(self._literals), part._tapes) | self._tapes
        literals = np.concatenate([self._literals, part._literals])
        of_sensor = {name: getattr(part, name) for name in ("_linear", "_sensed", "_sensor")}
        twin.__dict__.update(of_sensor, _sensors={}, _parts=(), _tapes=tapes)
        return twin._with(_literals=literals)

    @property
    def sensors(self) -> Mapping[str, Sensor]:
        """The sensors by name, if h is a dictionary. They keep no functions, but None for each."""
        return MappingProxyType(self._sensors)

    @property
    def parameters(self) -> Mapping[str, Any]:
        """The values with which a filter starts, by name."""
        return self._parameters

    @property
    def bounds(self) -> Mapping[int, tuple[float, float]]:
        """(low, high) by the index of each bounded state, with infinity for no bound."""
        return by_state(self._bounds)

    def difference(self, a: ArrayLike, b: ArrayLike) -> Array:
        """The error states that move b to a, with wrapped angles and rotations for quaternions.

        Parameters
        ----------
        a, b : (..., states) array_like
            States, or stacks of them that broadcast.

        Returns
        -------
        (..., n) ndarray
            What P is the covariance of, if b is the estimate.

        Raises
        ------
        ValueError, TypeError
            For a wrong shape.

        Examples
        --------
        >>> model = nbkf.NonlinearModel(lambda x: x, np.sin, 1, 1, states=1, state_angles=[0])
        >>> model.difference([3], [-3]).round(2)
        array([-0.28])
        """
        x, y = pair_of_states(a, b, self._space.length)
        return self._evaluate("minus", x=x, y=y)

    def _evaluate(self, name: str, **inputs: Any) -> Array:
        """Run a tape on stacks of its arguments."""
        numbers = {"literals": self._literals, "parameters": self._parameters.row}
        return self._tapes[name].evaluate(None, **numbers, **inputs)

    def _given_read(self) -> Array:
        """Whether each row of the measurement reads each entry of `given`, as a flat vector."""
        read = np.zeros((self._sensed.size, prod(self._sensor._given_shape)), bool)
        for row, places in zip(read, self._functions.given_read, strict=True):
            row[places] = True
        return read

    def _states(self, name: str, x: ArrayLike, *lead: int) -> Array:
        """Checked states, with wrapped angles and quaternions of length 1."""
        x = checked(name, x, (*lead, self._space.length))
        refuse_lengths(name, x, self._space, "member" if lead else "")
        return self._evaluate("tidy", x=x)

    def __setattr__(self, name: str, value: Any) -> None:
        raise AttributeError("a model is immutable; make a new one")

    def __delattr__(self, name: str) -> None:
        raise AttributeError("a model is immutable")

    def __repr__(self) -> str:
        measured = f"{self._sensed.length} measurements"
        sensors = f"the sensors {', '.join(self._sensors)}" if self._sensors else measured
        return f"<NonlinearModel of {self._space.length} states and {sensors}>"


def _joined(parts: Mapping[str, NonlinearModel]) -> dict[str, Any]:
    """The attributes that a model has of all its sensors together."""
    linear = [part._linear for part in parts.values()]
    first, R = linear[0], side_by_side([each.R for each in linear])
    whole = Model(first.F, np.eye(len(R), len(first.F)), first._Q.given(), R, first.B, first.G)
    sensors = {name: part._sensor for name, part in parts.items()}
    found = {"_linear": whole, "_sensed": Space(len(R)), "_sensor": Sensor(None, None)}
    return found | {"_sensors": sensors, "_parts": tuple(parts.values())}


def refuse_lengths(name: str, x: Array, space: Space, each: str, first: int = 0) -> None:
    """Check the quaternions of a vector, or of `each` "row" or "member". They may be NaN."""
    for i in space.quaternions:
        lengths = np.linalg.norm(x[..., i : i + 4], axis=-1).ravel()
        wrong = np.flatnonzero(np.abs(lengths - 1) > 0.999 * NEARLY_UNIT)
        if len(wrong):
            place = f"{each} {first + wrong[0]} of {name}" if each else name
            raise ValueError(
                f"{place} must have a unit quaternion at [{i}:{i + 4}], but that has length "
                f"{lengths[wrong[0]]:.6g}"
            )


AnyModel = Model | NonlinearModel

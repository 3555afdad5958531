"""Recording the functions of a nonlinear model, and checking what they return."""

from typing import Any

import numpy as np

from .._checks.arrays import Array, integer, matrix, refuse_large
from .._checks.covariance import covariance_shapes
from .._checks.warn import warn
from .._functions.recording import Function, Shapes
from .._functions.space import Space
from ..kernels._host import Tape
from .parameters import Parameters
from .sensor import Sensor

_KEYS = {"control_noise": "C"}  # of the tapes, where they differ from the keywords


class ModelRecorder:
    """Records the functions of one model. `named` has the arguments that any has named so far."""

    def __init__(self, space: Space, parameters: Parameters) -> None:
        self.space, self.parameters, self.named = space, parameters, set[str]()

    def _tapes(self, functions: dict[str, Any], keyword: str, offered: Shapes) -> dict[str, Tape]:
        """The tapes of the first function, and of the others unless they are constant.

        `keyword` is the model's argument that gives the size of the first that is `offered`.
        """
        shapes, tapes = {**offered, **self.parameters.shapes}, {}
        found = [
            Function.of(name, value, self.space.length, shapes)
            for i, (name, value) in enumerate(functions.items())
            if i == 0 or callable(value)
        ]
        named = {argument for function in found for argument in function.shapes}
        argument, shape = next(iter(offered.items()))
        if shape != (0,) and argument not in named:
            size = shape if len(shape) > 1 else shape[0]
            raise ValueError(f"{keyword}={size}, but no function has an argument {argument!r}")
        self.named |= named
        for function in found:
            tapes[_KEYS.get(function.name, function.name)] = self.parameters.in_row(function.tape())
        return tapes

    def dynamics(
        self, f: Any, Q: Any, G: Any, C: Any, controls: int
    ) -> tuple[dict[str, Tape], Any]:
        """The tapes, and G or a matrix of its shape."""
        functions, n = {"f": f, "Q": Q, "G": G, "control_noise": C}, self.space.size
        tapes = self._tapes(functions, "controls", {"u": (controls,), "dt": ()})
        tapes["f"] = _vector("f", tapes["f"], self.space.length)
        if C is not None and not any(step[:2] == ("input", "u") for step in tapes["f"].steps):
            raise ValueError("control_noise needs an f that depends on u")
        if "G" in tapes:
            shape = matrix("the result of G", np.zeros(tapes["G"].shape), rows=n).shape
            tapes["G"], G = tapes["G"]._replace(shape=shape), np.eye(*shape)
        if "Q" in tapes:
            size = n if G is None else matrix("G", G, rows=n).shape[1]
            tapes["Q"] = _covariance("Q", tapes["Q"], size)
        if "C" in tapes:
            tapes["C"] = _covariance("control_noise", tapes["C"], controls)
        return tapes, G

    def sensor(self, sensor: Sensor) -> tuple[dict[str, Tape], Space]:
        """The tapes, and the space of the measurement."""
        functions = {"h": sensor.h, "R": sensor.R}
        tapes = self._tapes(functions, "given", {"given": sensor._given_shape})
        tapes["h"] = _vector("h", tapes["h"], None)
        sensed = space_of(len(tapes["h"].results), "angles", sensor.angles, sensor.quaternions)
        _warn_of_measured_quaternions(tapes["h"], self.space, sensed)
        if "R" in tapes:
            tapes["R"] = _covariance("R", tapes["R"], sensed.size)
        return tapes, sensed

    def refuse_unnamed(self) -> None:
        for name in (name for name in self.parameters if name not in self.named):
            raise ValueError(f"parameters has {name!r}, but no function has such an argument")


def _vector(name: str, tape: Tape, size: int | None) -> Tape:
    count = len(tape.results)
    if count != max(tape.shape, default=1) or count != (size or count or 1):
        wanted = f"{size} states" if size else "a vector of measurements"
        raise ValueError(f"{name} must return {wanted}, but returns shape {tape.shape}")
    refuse_large(f"the result of {name}", (count,))
    return tape._replace(shape=(count,))


def _warn_of_measured_quaternions(h: Tape, space: Space, sensed: Space) -> None:
    returned = {h.steps[h.results[i]] for i, _ in sensed.parts() if i not in sensed.quaternions}
    for i in space.quaternions:
        if returned >= {("input", "x", k) for k in range(i, i + 4)}:
            warn(
                f"h returns the quaternion x[{i}:{i + 4}] as it is, so a measured −q is taken for "
                "another attitude than q; name its place in nbkf.Sensor(h, R, quaternions=…)"
            )


def _covariance(name: str, tape: Tape, size: int) -> Tape:
    """The tape of the whole matrix."""
    if len(tape.results) != 1 and tape.shape not in covariance_shapes(size):
        raise ValueError(
            f"{name} must return a scalar, {size} variances or shape {(size, size)}, but returns "
            f"shape {tape.shape}"
        )
    if len(tape.results) == size * size:
        return tape._replace(shape=(size, size))
    results = np.where(np.eye(size), tape.results, len(tape.steps))
    return Tape((*tape.steps, ("constant", 0.0)), tuple(results.ravel().tolist()), (size, size))


def without_literals(tapes: dict[str, Tape]) -> tuple[dict[str, Tape], Array]:
    """Make each number of the user's an input."""
    literals: list[float] = []

    def replaced(step: tuple[Any, ...]) -> tuple[Any, ...]:
        if step[0] != "constant":
            return step
        literals.append(step[1])
        return "input", "literals", len(literals) - 1

    found = {name: t._replace(steps=tuple(map(replaced, t.steps))) for name, t in tapes.items()}
    return found, np.array(literals)


def with_literals_from(first: int, tapes: dict[str, Tape]) -> dict[str, Tape]:
    """The same tapes, for a row of literals in which theirs start at this place."""

    def shifted(step: tuple[Any, ...]) -> tuple[Any, ...]:
        return (*step[:2], first + step[2]) if step[:2] == ("input", "literals") else step

    return {name: t._replace(steps=tuple(map(shifted, t.steps))) for name, t in tapes.items()}


def _places(name: str, places: Any, count: int) -> tuple[int, ...]:
    if np.ndim(places) != 1:
        raise TypeError(f"{name} must be a list of indices, but is {places!r}")
    if len(places) and count < 1:
        raise ValueError(f"{name} needs at least 4 entries")
    found = [integer(f"each of {name}", place, 0, count - 1) for place in places]
    if len(set(found)) < len(found):
        raise ValueError(f"{name} must not repeat an index, but is {found}")
    return tuple(sorted(found))


def space_of(length: int, name: str, angles: Any, quaternions: Any, world: bool = False) -> Space:
    """The checked space of a state or a measurement. `name` is the keyword of its angles."""
    places = _places(name, angles, length), _places("quaternions", quaternions, length - 3)
    space = Space(length, *places, world)
    if len(set(space.turning)) < len(space.turning):
        raise ValueError(f"quaternions must not overlap each other or {name}")
    return space

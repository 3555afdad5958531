"""The family of models that differ from one in some of its variances and parameters."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from ..._checks.arrays import Array
from ..._checks.covariance import Noise
from ..._core.model import Model
from ..._core.nonlinear import AnyModel, NonlinearModel
from ...kernels._host import Handle, Tape

_CODES = "QR", "RQ", "Q", "R"


class _FreeNoise(NamedTuple):
    place: int  # 0 for the model itself, and else that of one of several sensors, from 1
    key: str  # "Q", "R" or "C"
    constant: Noise | None  # or it is a function, whose deviations have factors among the literals
    size: int
    rows: Array  # those whose variances are free
    start: int  # among the parameters of the search
    literals: int  # where those factors start


def _parts(model: AnyModel) -> list[Any]:
    return [model, *model._parts]


def _noises(model: AnyModel) -> dict[str, tuple[int, str]]:
    """The place and key of each noise, by its name in `free`."""
    found = {"Q": (0, "Q")} | ({} if model._parts else {"R": (0, "R")})
    found |= {name: (place, "R") for place, name in enumerate(model._sensors, 1)}
    return found | ({"control_noise": (0, "C")} if getattr(model, "_control_noise", None) else {})


def _chosen(model: AnyModel, free: Any) -> list[str]:
    """The names in `free`, in the model's order."""
    noises, coded = _noises(model), isinstance(free, str) and free in _CODES
    known = [*noises, *model._parameters]
    if not isinstance(free, str | list | tuple | set):
        raise TypeError(f"free must be a string or a list of names, but is {free!r}")
    names = list(free) if coded or not isinstance(free, str) else [free]
    names = [each for name in names for each in (name == "R" and model._sensors) or [name]]
    for name in names:
        if known.count(name) != 1:
            options = ", ".join(map(repr, dict.fromkeys([*_CODES, *known])))
            problem = "names two things" if name in known else f"must be one of {options}"
            raise ValueError(f"free {problem}, but is {name!r}")
        if coded and noises[name][1] in getattr(_parts(model)[noises[name][0]], "_tapes", ()):
            raise ValueError(
                f"{name} is a function, so leave it out of free, or give free as a list to fit a "
                "factor for each of its variances"
            )
    return [name for name in known if name in names]


def _with_factors(model: NonlinearModel, key: str) -> NonlinearModel:
    """With further literals, by which each deviation of a noise function is multiplied."""
    (steps, results, shape), first = model._tapes[key], len(model._literals)
    factors, scaled = len(steps), []
    steps += tuple(("input", "literals", first + i) for i in range(shape[0]))
    for (i, j), result in zip(np.ndindex(shape), results, strict=True):
        steps += (("fmul", factors + min(i, j), factors + max(i, j)), ("fmul", result, len(steps)))
        scaled.append(len(steps) - 1)
    tapes = model._tapes | {key: Tape(steps, tuple(scaled), shape)}
    return model._with(_tapes=tapes, _literals=np.append(model._literals, np.ones(shape[0])))


def _variances_somewhere(model: NonlinearModel, key: str) -> Array:
    """1 for each variance of a noise function that is not 0 at all of some random points."""
    steps = (step for step in model._tapes[key].steps if step[0] == "input")
    sizes = {name: i + 1 for _, name, i in sorted(steps) if name not in ("literals", "parameters")}
    rng, scales = np.random.default_rng(0), np.array([[1], [-1], [30], [-30]])
    inputs = {name: scales * rng.uniform(0.1, 1, (4, size)) for name, size in sizes.items()}
    variances = model._evaluate(key, **inputs).diagonal(0, -2, -1)
    return np.asarray(np.atleast_2d(variances != 0).any(axis=0), float)


class Variances:
    """The parameters are the free variances that are not 0, and then those of the model.

    Correlations stay as they are. `samples` show which numbers of the functions can change.
    """

    def __init__(self, model: AnyModel, free: Any) -> None:
        self._parts, self._noises = _parts(model), list[_FreeNoise]()
        self._declared, self._keys = model._parameters, model._sensors
        guesses, noises, chosen = dict[str, float](), _noises(model), _chosen(model, free)
        for name in (name for name in chosen if name in noises):
            guesses |= self._free(name, *noises[name], len(guesses))
        self._variances, self._entries = len(guesses), list[int]()
        for name in (name for name in chosen if name not in noises):
            indices = np.ndindex(self._declared.shapes[name])
            for entry, index in enumerate(indices, self._declared.place(name).start):
                guesses[name + (str(list(index)) if index else "")] = self._declared.row[entry]
                self._entries.append(entry)
        if not guesses:
            raise ValueError(f"nothing is left to fit, since all variances of {free} stay 0")
        self.names, self.guess = list(guesses), np.array(list(guesses.values()))
        self.lower = np.where(np.arange(len(guesses)) < self._variances, 0, -np.inf)
        self.upper, self.samples = np.full(len(guesses), np.inf), [model]
        if not all(noise.constant for noise in self._noises):
            shares = np.random.default_rng(0).uniform(1.1, 2, len(guesses))
            self.samples = [self.model(self.guess), self.model(self.guess * shares)]

    def _free(self, name: str, place: int, key: str, start: int) -> dict[str, float]:
        """Add a noise, and return the guesses of its parameters."""
        part, literals, constant = self._parts[place], 0, None
        if key in getattr(part, "_tapes", ()):
            variances, literals = _variances_somewhere(part, key), len(part._literals)
            self._parts[place] = _with_factors(part, key)
        else:
            constant = part._control_noise if key == "C" else getattr(part._linear, f"_{key}")
            variances = constant.matrix.diagonal()
        rows = np.flatnonzero(variances)
        self._noises.append(_FreeNoise(place, key, constant, len(variances), rows, start, literals))
        return {f"{name}[{i}]" + " factor" * (not constant): variances[i] for i in rows}

    def _scales(self, points: Array) -> Iterator[tuple[_FreeNoise, Array]]:
        """For each point, the factors on the deviations of a noise."""
        for noise in self._noises:
            scales = np.ones((len(points), noise.size))
            own = slice(noise.start, noise.start + len(noise.rows))
            scales[:, noise.rows] = np.sqrt(points[:, own] / self.guess[own])
            yield noise, scales

    def _numbers(self, points: Array, handle: Handle | None) -> dict[tuple[int, str], Array]:
        """Stacks of Q, R, C and "literals", by place. Covariances are as a filter holds them."""
        found = {}
        for (place, key, constant, size, _, _, first), scales in self._scales(points):
            if constant:
                factored = bool(handle and handle.holds_factor(key))
                stack = constant.held(factored) * (scales := scales[:, np.newaxis])
                found[place, key] = stack if factored else stack * scales.mT
            else:
                literals = np.tile(self._parts[place]._literals, (len(points), 1))
                found.setdefault((place, "literals"), literals)[:, first : first + size] = scales
        return found

    def _rows(self, points: Array) -> Array:
        rows = np.tile(self._declared.row, (len(points), 1))
        rows[:, self._entries] = points[:, self._variances :]
        return rows

    def fields(self, points: Array, handle: Handle) -> dict[str, Array]:
        """What differs in the workspaces of these points, for filters like that of the handle."""
        fields = {"parameter_values": self._rows(points)[:, np.newaxis]} if self._entries else {}
        for (place, key), stack in self._numbers(points, handle).items():
            if key == "literals":
                functions = [handle, *handle.sensors][place].spec.functions
                rows = [functions.constants(self._parts[place]._tapes, row) for row in stack]
                key, stack = "constants", np.array(rows)[:, np.newaxis]
            fields[f"{'next.' * place}model.{key}"] = stack
        return fields

    def model(self, parameters: Array) -> AnyModel:
        numbers = {at: A[0] for at, A in self._numbers(parameters[np.newaxis], None).items()}
        whole, parts = self._parts[0], list(enumerate(self._parts))
        old = whole._linear
        Q, rest = numbers.get((0, "Q"), old._Q.given()), (old.B, old.G, old.biases)
        noises = [numbers.get((place, "R"), part._linear._R.given()) for place, part in parts]
        if isinstance(whole, Model):
            sensors = [replace(part._sensor, h=part.H, R=noises[k]) for k, part in parts]
            H = dict(zip(self._keys, sensors[1:], strict=True)) or sensors[0]
            return type(whole)(old.F, H, Q, None, *rest, bounds=whole.bounds)
        values, made = self._declared.with_row(self._rows(parameters[np.newaxis])[0]), []
        for place, part in parts:
            linear = Model(old.F, part._linear.H, Q, noises[place], *rest)
            sensor = part._sensor if part._sensor.R is None else replace(part._sensor, R=linear.R)
            facts = {"_linear": linear, "_sensor": sensor, "_parameters": values}
            if (place, "literals") in numbers:
                facts["_literals"] = numbers[place, "literals"]
            if (place, "C") in numbers:
                facts["_control_noise"] = Noise("control_noise", numbers[0, "C"], len(old.B.T))
            made.append(part._with(**facts))
        named = dict(zip(self._keys, made[1:], strict=True))
        fitted: AnyModel = made[0]._with(_parts=named) if named else made[0]
        return fitted

"""Sensors, each with its own size, noise and treatment of outliers."""

import math
from collections.abc import Mapping, Sequence
from contextlib import AbstractContextManager
from dataclasses import KW_ONLY, dataclass
from numbers import Integral
from typing import Any

import numpy as np

from .._checks.arrays import Array, flag, integer, positive
from .._checks.errors import about

_MOST_SENSORS, _MOST_ITERATIONS, _MOST_GIVEN = 32, 100, 4096


@dataclass(frozen=True, eq=False)
class Sensor:
    """What measures a state. A model takes one, or a dictionary of them, in place of its h or H.

    Parameters
    ----------
    h : function or (m, n) array_like
        As for a `NonlinearModel`, or the H of a linear or continuous one.
    R : covariance or function
        The noise. A function is like h.
    given : int or tuple of int
        The length or the shape of that argument of h and R. It may hold NaN wherever only missing
        rows read it.
    angles : sequence of int
        The measurements that are angles in radians.
    quaternions : sequence of int
        Where unit quaternions start in the measurement. Each is compared as a rotation, and has
        three rows in R and in the innovation: a small turn in the frame of the measured body.
    gate : float, optional
        The largest normalised innovation squared to accept, unless a call gives another.
    iterations : int
        How often an extended filter linearises h in one update. The gate, the innovation and the
        likelihood are those of the first time.
    student : float, optional
        The noise is Student's t with so many degrees of freedom, and the scale R.
    each : bool
        Whether the rows are judged one by one, by d² = e² / S with each one's own innovation and
        its variance. A gate then refuses single rows, and Student's t widens each row's noise by
        itself. R must be diagonal.

    Raises
    ------
    ValueError, TypeError
        For a bad keyword. The model checks the rest.

    Examples
    --------
    >>> sensors = {"position": nbkf.Sensor([1, 0], 4, gate=9), "speed": nbkf.Sensor([0, 1], 1)}
    >>> kf = nbkf.Filter(nbkf.Model([[1, 0.1], [0, 1]], sensors, 0.01), [0, 0], 1)
    >>> kf.update(50.0, sensor="position"), kf.update(1.0, sensor="speed"), kf.x
    (False, True, array([0. , 0.5]))
    """

    h: Any
    R: Any
    _: KW_ONLY
    given: int | tuple[int, ...] = 0
    angles: Sequence[int] = ()
    quaternions: Sequence[int] = ()
    gate: float | None = None
    iterations: int = 1
    student: float | None = None
    each: bool = False

    def __post_init__(self) -> None:
        plain = {
            "given": _length_or_shape(self.given),
            "each": flag("each", self.each),
            "iterations": integer("iterations", self.iterations, 1, _MOST_ITERATIONS),
            "gate": None if self.gate is None else positive("gate", self.gate, zero=True),
            "student": None if self.student is None else positive("student", self.student),
        }
        vars(self).update({k: None if value == math.inf else value for k, value in plain.items()})

    @property
    def _given_shape(self) -> tuple[int, ...]:
        return self.given if isinstance(self.given, tuple) else (self.given,)

    def _student_terms(self, m: int) -> Array:
        """−2 ln of the constant of Student's density over Gauss's, for 0 to m measurements."""
        if (freedom := self.student) is None:
            return np.zeros(1)
        half = freedom / 2
        odd = math.lgamma(half + 0.5) - math.lgamma(half) - math.log(half) / 2
        terms = [0.0, -2 * odd if freedom < 1e4 else 1 / (2 * freedom)]
        for k in range(m - 1):
            terms.append(terms[k] - 2 * math.log1p(k / freedom))
        return np.array(terms)


def _length_or_shape(given: Any) -> int | tuple[int, ...]:
    if not isinstance(given, tuple | list):
        return integer("given", given, 0, _MOST_GIVEN)
    shape = tuple(integer("each axis of given", size, 1, _MOST_GIVEN) for size in given)
    if not shape or math.prod(shape) > _MOST_GIVEN:
        raise ValueError(f"given must have an axis, and at most {_MOST_GIVEN} entries, not {shape}")
    return shape if len(shape) > 1 else shape[0]


def refuse_correlations(sensor: Sensor, R: Array, name: str = "R") -> None:
    """Refuse a covariance that is not diagonal, if the rows are judged one by one."""
    for i, j in np.argwhere(np.triu(R, 1)).tolist() if sensor.each else ():
        raise ValueError(f"{name} must be diagonal with each=True, but couples rows {i} and {j}")


def sensors_of(name: str, h: Any, R: Any, **keywords: Any) -> Sensor | dict[str, Sensor]:
    """The sensor or sensors that a model was given as its h or H, its R, and further keywords."""
    if not isinstance(h, Sensor | Mapping):
        return Sensor(h, R, **keywords)
    for key, value in {"R": R, **keywords}.items():
        if value is not None and (key == "R" or np.any(value) or (np.ndim(value) and len(value))):
            raise TypeError(f"{key} belongs to each Sensor, so leave it out of the model")
    if isinstance(h, Sensor):
        return h
    if not 1 <= len(h) <= _MOST_SENSORS:
        raise ValueError(f"{name} must have from 1 to {_MOST_SENSORS} sensors, but has {len(h)}")
    for key, sensor in h.items():
        if not isinstance(key, str):
            raise TypeError(f"the name of a sensor must be a string, but is {key!r}")
        if not isinstance(sensor, Sensor):
            raise TypeError(f"sensor {key!r} must be an nbkf.Sensor, not a {type(sensor).__name__}")
    return dict(h)


def name_of(names: Sequence[str], sensor: Any) -> str:
    """The name of a sensor, from itself or from its place. The only one need not be named."""
    if isinstance(sensor, Integral) and not isinstance(sensor, bool):
        sensor = names[int(sensor)] if 0 <= int(sensor) < len(names) else sensor
    if sensor is None and len(names) == 1:
        return names[0]
    if not (isinstance(sensor, str) and sensor in names):
        known = f"one of {', '.join(map(repr, names))}" if names else "left out for this model"
        raise ValueError(f"sensor must be {known}, but is {sensor!r}")
    return sensor


def numbers_of_sensors(names: Sequence[str]) -> dict[str | int, int]:
    """The number of each sensor, by its name and by that number. A lone one has the number 0."""
    numbers: dict[str | int, int] = {0: 0}
    for number, name in enumerate(names):
        numbers |= {name: number, number: number}
    return numbers


def number_of_sensor(names: Sequence[str], sensor: Any) -> int:
    """The number of a sensor, from its name or from that number."""
    if type(sensor) is int and sensor == 0:
        return 0
    return names.index(name_of(names, sensor))


def side_by_side(matrices: Sequence[Array]) -> Array:
    """The covariance of independent vectors."""
    ends = np.cumsum([len(C) for C in matrices])
    whole = np.zeros((ends[-1], ends[-1]))
    for end, C in zip(ends, matrices, strict=True):
        whole[end - len(C) : end, end - len(C) : end] = C
    return whole


def naming(sensor: str | None) -> AbstractContextManager[None]:
    """Have an error say which sensor it is about."""
    return about(None if sensor is None else f"sensor {sensor!r}", ValueError, TypeError)

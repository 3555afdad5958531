"""Sums and differences of states and measurements that hold angles and rotations.

They are written once, and recorded like the user's functions. The update, the sigma points, the
smoothers and `simulate` all run those tapes.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache, partial
from math import inf, tau
from typing import Any

import numpy as np

from ..kernels._host import Tape
from .quaternion import conjugate, from_rotation_vector, multiply, to_rotation_vector
from .recording import record

NEARLY_UNIT = 0.01  # the most by which the length of a given quaternion may miss 1
# A smoother fears that its gain magnifies the roundoff of a state whose variance shrinks. That of a
# rotation shrinks about one axis whenever the body turns, and yet nothing is magnified. And the
# smoother that would take over is right only to first order in rotations. So their size counts for
# this much, which in float32 keeps their roundoff below a hundredth of a deviation.
_TURNING = 0.01


@dataclass(frozen=True)
class Space:
    """That of states or of measurements. `angles` and `quaternions` are places in one."""

    length: int
    angles: tuple[int, ...] = ()
    quaternions: tuple[int, ...] = ()
    world: bool = False  # whether a quaternion's error is a turn in that frame, or else the body's

    @property
    def size(self) -> int:
        """That of an error."""
        return self.length - len(self.quaternions)

    @property
    def turning(self) -> list[int]:
        """The places of the angles, and of all entries of the quaternions."""
        return [*self.angles, *(i + k for i in self.quaternions for k in range(4))]

    @property
    def angle_errors(self) -> list[int]:
        return [j for i, j in self.parts() if i in self.angles]

    def parts(self) -> Iterator[tuple[int, int]]:
        """Where each number or quaternion starts, in a state and in its error."""
        i = j = 0
        while i < self.length:
            yield i, j
            i, j = (i + 4, j + 3) if i in self.quaternions else (i + 1, j + 1)

    def state_of(self, error: int) -> int:
        """Where the number or quaternion starts to which an error state belongs."""
        return max(i for i, j in self.parts() if j <= error)


def _wrapped(angle: Any) -> Any:
    return angle - tau * np.rint(angle * (1 / tau))


def _product(space: Space, attitude: Any, turn: Any) -> Any:
    return multiply(turn, attitude) if space.world else multiply(attitude, turn)


def _moved(space: Space, turn: Callable[..., Any], x: Any, y: Any) -> Any:
    """The state x, moved by the error y."""
    return np.hstack(
        [
            _product(space, x[i : i + 4], turn(y[j : j + 3]))
            if i in space.quaternions
            else x[i] + y[j]
            for i, j in space.parts()
        ]
    )


def moved(space: Space, x: Any, y: Any) -> Any:
    """The same on numbers, with wrapped angles and unit quaternions."""
    return _tidy(space, None, _moved(space, from_rotation_vector, x, y))


def _difference(space: Space, rotation: Callable[..., Any], x: Any, y: Any) -> Any:
    """The error that moves the state y to x."""

    def part(i: int) -> Any:
        if i in space.quaternions:
            return rotation(space, x[i : i + 4], y[i : i + 4])
        return _wrapped(x[i] - y[i]) if i in space.angles else x[i] - y[i]

    return np.hstack([part(i) for i, _ in space.parts()])


def _tidy(space: Space, tolerance: float | None, x: Any) -> Any:
    """With wrapped angles and unit quaternions, or infinity for one beyond the tolerance."""
    for i in space.angles:
        x[i] = _wrapped(x[i])
    for i in space.quaternions:
        length = np.linalg.norm(x[i : i + 4])
        x[i : i + 4] *= np.where(tolerance is None or abs(length - 1) <= tolerance, 1 / length, inf)
    return x


def _extent(space: Space, rotation: float, x: Any) -> Any:
    """The size of the numbers from which each error state is rounded."""
    return np.hstack([[rotation] * 3 if i in space.quaternions else x[i] for i, _ in space.parts()])


def _turn(space: Space, x: Any) -> Any:
    """The square of the largest angle in an error."""
    sizes = dict.fromkeys(space.angles, 1) | dict.fromkeys(space.quaternions, 3)
    turns = [x[j : j + sizes[i]] for i, j in space.parts() if i in sizes]
    return max([turn @ turn for turn in turns] or [0])


def _rotation(space: Space, p: Any, q: Any) -> Any:
    return to_rotation_vector(_product(space, conjugate(q), p))


def _small_rotation(space: Space, p: Any, q: Any) -> Any:
    return _product(space, conjugate(q) * (2 / (q @ q)), p)[1:]


def _wrap(space: Space, x: Any) -> Any:
    return [_wrapped(gap) if j in space.angle_errors else gap for j, gap in enumerate(x)]


def _take(space: Space, x: Any) -> Any:
    """With three entries for each quaternion: 0, or NaN if it is missing, or infinity if unfit."""

    def verdict(q: Any) -> Any:
        length = np.linalg.norm(q)
        return np.where(np.isnan(length), length, np.where(abs(length - 1) <= NEARLY_UNIT, 0, inf))

    parts = (
        [verdict(x[i : i + 4])] * 3 if i in space.quaternions else x[i] for i, _ in space.parts()
    )
    return np.hstack([*parts])


@cache
def state_tapes(space: Space) -> dict[str, Tape]:
    """`nudge` and `unnudge` are `plus` and `minus` to first order, which Jacobians need."""
    length, n = space.length, space.size
    return {
        "plus": record(partial(_moved, space, from_rotation_vector), x=length, y=n),
        "nudge": record(partial(_moved, space, lambda v: [1, *v * 0.5]), x=length, y=n),
        "minus": record(partial(_difference, space, _rotation), x=length, y=length),
        "unnudge": record(partial(_difference, space, _small_rotation), x=length, y=length),
        "tidy": record(partial(_tidy, space, None), x=length),
        "accept": record(partial(_tidy, space, NEARLY_UNIT), x=length),
        "extent": record(partial(_extent, space, 1), x=length),
        "smoother_extent": record(partial(_extent, space, _TURNING), x=length),
        "turn": record(partial(_turn, space), x=n),
    }


@cache
def measurement_tapes(space: Space) -> dict[str, Tape]:
    length = space.length
    tapes = {
        "residual": record(partial(_difference, space, _rotation), x=length, y=length),
        "wrap": record(partial(_wrap, space), x=space.size),
        "take": record(partial(_take, space), x=length),
    }
    return tapes | ({"small_residual": state_tapes(space)["unnudge"]} if space.quaternions else {})

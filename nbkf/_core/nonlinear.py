"""Nonlinear state-space models."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from .._checks.arrays import MAX_SIZE, Array, ArrayLike, checked, integer, matrix, refuse_large
from .._checks.covariance import covariance_shapes
from .._checks.warn import warn
from .._functions.recording import Function
from .._functions.space import NEARLY_UNIT, Space, tapes_of
from ..kernels._host import Functions, Tape
from .model import Model


class NonlinearModel:
    """x[k] = f(x[k-1], u[k], dt[k]) + G w[k] and z[k] = h(x[k], given[k]) + v[k].

    Here w ~ N(0, Q) and v ~ N(0, R). The functions are plain Python. They are recorded now, with
    the present values of all else that they read, and filters compile them and their Jacobians.

    Parameters
    ----------
    f : function
        Takes the state, and then whichever of `u` and `dt` it names. Returns the next state.
    h : function
        Takes the state, and then `given` if it names it. Returns the m expected measurements.
    Q, R : covariance or function
        Q may be a function like f, and R like h, of the state before the prediction or update.
    G : (n, noises) array_like or function, optional
        By default the identity. It may be a function like f.
    states : int
        The length of the state. Its error, and so P, has n entries: one fewer for each quaternion.
    controls, given : int
        The lengths of those arguments.
    angles, state_angles : sequence of int
        The measurements and the states that are angles in radians. Their differences are wrapped.
    quaternions : sequence of int
        Where unit quaternions start in the state. The error of each is a small rotation in the
        frame of the body.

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
    _tapes: dict[str, Tape]
    _literals: Array
    _functions: Functions
    _givens: int
    _names_dt: bool

    def __init__(
        self,
        f: Callable[..., Any],
        h: Callable[..., Any],
        Q: ArrayLike,
        R: ArrayLike,
        G: ArrayLike | None = None,
        *,
        states: int,
        controls: int = 0,
        given: int = 0,
        angles: Sequence[int] = (),
        state_angles: Sequence[int] = (),
        quaternions: Sequence[int] = (),
    ) -> None:
        length = integer("states", states, 1, MAX_SIZE)
        dynamics = {"u": integer("controls", controls, 0, MAX_SIZE), "dt": 1}
        sensor = {"given": integer("given", given, 0, MAX_SIZE)}
        functions = {
            name: Function.of(name, value, length, **(sensor if name in "hR" else dynamics))
            for name, value in {"f": f, "h": h, "Q": Q, "R": R, "G": G}.items()
            if name in "fh" or callable(value)
        }
        named = {argument for function in functions.values() for argument in function.sizes}
        for keyword, argument, size in (("controls", "u", controls), ("given", "given", given)):
            if size and argument not in named:
                raise ValueError(f"{keyword}={size}, but no function has an argument {argument!r}")

        tapes = {name: function.tape() for name, function in functions.items()}
        tapes["f"], tapes["h"] = _vector("f", tapes["f"], length), _vector("h", tapes["h"], None)
        m = len(tapes["h"].results)
        space = _space(length, m, angles, state_angles, quaternions)
        n = length - len(space.quaternions)
        _warn_of_measured_quaternions(tapes["h"], space)
        if "G" in tapes:
            shape = matrix("the result of G", np.zeros(tapes["G"].shape), rows=n).shape
            tapes["G"], G = tapes["G"]._replace(shape=shape), np.eye(*shape)
        q = n if G is None else matrix("G", G, rows=n).shape[1]
        for name in tapes.keys() & {"Q", "R"}:
            tapes[name] = _covariance(name, tapes[name], q if name == "Q" else m)
        B = np.zeros((n, controls)) if controls else None
        Q, R = 1 if "Q" in tapes else Q, 1 if "R" in tapes else R
        tapes, literals = _without_literals(tapes)
        tapes |= tapes_of(space)
        self.__dict__.update(
            _linear=Model(np.eye(n), np.eye(m, n), Q, R, B, G),
            _space=space,
            _tapes=tapes,
            _literals=literals,
            _functions=Functions(tapes, literals[np.newaxis]),
            _givens=int(given),
            _names_dt="dt" in named,
        )

    def _evaluate(self, name: str, **inputs: Any) -> Array:
        """Run a tape on stacks of its arguments."""
        return self._tapes[name].evaluate(literals=self._literals, **inputs)

    def _states(self, name: str, x: ArrayLike, *lead: int) -> Array:
        """Checked states, with wrapped angles and quaternions of length 1."""
        x = checked(name, x, (*lead, self._space.length))
        for i in self._space.quaternions:
            lengths = np.linalg.norm(x[..., i : i + 4], axis=-1).ravel()
            if len(wrong := np.flatnonzero(np.abs(lengths - 1) > 0.999 * NEARLY_UNIT)):
                raise ValueError(
                    f"{f'member {wrong[0]} of ' * bool(lead)}{name} must have a unit quaternion at "
                    f"[{i}:{i + 4}], but that has length {lengths[wrong[0]]:.6g}"
                )
        return self._evaluate("tidy", x=x)

    def __setattr__(self, name: str, value: Any) -> None:
        raise AttributeError("a model is immutable; make a new one")

    def __delattr__(self, name: str) -> None:
        raise AttributeError("a model is immutable")

    def __repr__(self) -> str:
        return f"<NonlinearModel of {self._space.length} states and {self._space.m} measurements>"


def _vector(name: str, tape: Tape, size: int | None) -> Tape:
    count = len(tape.results)
    if count != max(tape.shape, default=1) or count != (size or count or 1):
        wanted = f"{size} states" if size else "a vector of measurements"
        raise ValueError(f"{name} must return {wanted}, but returns shape {tape.shape}")
    refuse_large(f"the result of {name}", (count,))
    return tape._replace(shape=(count,))


def _warn_of_measured_quaternions(h: Tape, space: Space) -> None:
    returned = {h.steps[i] for i in h.results}
    for i in space.quaternions:
        if returned >= {("input", "x", k) for k in range(i, i + 4)}:
            warn(
                f"h returns the quaternion x[{i}:{i + 4}] as it is, so a measured −q is taken for "
                "another attitude than q; pass the measured one as `given`, let z be 0, and return "
                "d[1:] * np.copysign(2, d[0]) for d = multiply(conjugate(given), q)"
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


def _without_literals(tapes: dict[str, Tape]) -> tuple[dict[str, Tape], Array]:
    """Make each number of the user's an input."""
    literals: list[float] = []

    def replaced(step: tuple[Any, ...]) -> tuple[Any, ...]:
        if step[0] != "constant":
            return step
        literals.append(step[1])
        return "input", "literals", len(literals) - 1

    found = {name: t._replace(steps=tuple(map(replaced, t.steps))) for name, t in tapes.items()}
    return found, np.array(literals)


def _places(name: str, places: Any, count: int) -> tuple[int, ...]:
    if np.ndim(places) != 1:
        raise TypeError(f"{name} must be a list of indices, but is {places!r}")
    if len(places) and count < 1:
        raise ValueError(f"{name} needs at least 4 states")
    found = [integer(f"each of {name}", place, 0, count - 1) for place in places]
    if len(set(found)) < len(found):
        raise ValueError(f"{name} must not repeat an index, but is {found}")
    return tuple(sorted(found))


def _space(length: int, m: int, angles: Any, state_angles: Any, quaternions: Any) -> Space:
    space = Space(
        length,
        m,
        _places("angles", angles, m),
        _places("state_angles", state_angles, length),
        _places("quaternions", quaternions, length - 3),
    )
    used = [*space.state_angles, *(i + k for i in space.quaternions for k in range(4))]
    if len(set(used)) < len(used):
        raise ValueError("quaternions must not overlap each other or state_angles")
    return space


AnyModel = Model | NonlinearModel

"""Linear state-space models."""

from collections.abc import Mapping
from dataclasses import replace
from types import MappingProxyType
from typing import Any, Self

import numpy as np

from .._checks.arrays import (
    Array,
    ArrayLike,
    checked,
    integer,
    matrix,
    numbers_of,
    refuse_large,
    snapshot,
    unmasked,
)
from .._checks.covariance import Covariance, Noise
from .bounds import Bounds, bounds_of, by_state
from .parameters import NO_PARAMETERS
from .sensor import Sensor, naming, refuse_correlations, sensors_of, side_by_side


class Model:
    """x[k] = F x[k-1] + B u[k] + G w[k] and z[k] = H x[k] + v[k], for w ~ N(0, Q), v ~ N(0, R).

    The arguments are checked and copied, and become read-only attributes.

    Parameters
    ----------
    F : (n, n) array_like
    H : (m, n) array_like, Sensor or dict of Sensor
    Q, R : covariance
        Each a scalar, a diagonal, a matrix or a `Covariance`. They may be singular. Leave out R
        if H is made of sensors.
    B : (n, controls) array_like, optional
    G : (n, noises) array_like, optional
        By default the identity.
    biases : int
        How many of the last states are random walks, whose rows of F are [0, I].
    bounds : dict, optional
        (low, high) by the index of a state, with None for no bound. A mean beyond one is set to it
        after each prediction, update and backward step. P is left as it is.

    Raises
    ------
    ValueError, TypeError
        If a matrix has a wrong shape, is not finite, or is no covariance.

    Examples
    --------
    >>> nbkf.Model(F=[[1, 0.1], [0, 1]], H=[1, 0], Q=[1e-4, 1e-2], R=0.25)
    <Model of 2 states and 1 measurements>
    """

    F: Array
    H: Array
    Q: Array
    R: Array
    B: Array | None
    G: Array | None
    biases: int
    _Q: Noise
    _R: Noise
    _bounds: Array | None
    _continuous = False
    _parameters = NO_PARAMETERS
    _sensor = Sensor(None, None)  # what a lone sensor says beside H and R
    _sensors: Mapping[str, Sensor] = MappingProxyType({})
    _parts: tuple[Any, ...] = ()  # a model with each of several sensors

    def __init__(
        self,
        F: ArrayLike,
        H: ArrayLike,
        Q: ArrayLike,
        R: ArrayLike | None = None,
        B: ArrayLike | None = None,
        G: ArrayLike | None = None,
        biases: int = 0,
        *,
        bounds: Bounds | None = None,
    ) -> None:
        F = square("F", F)
        n = len(F)
        if isinstance(H, Sensor | Mapping):
            self._of_sensors(F, sensors_of("H", H, R), Q, B, G, biases, bounds=bounds)
            return
        H = matrix("H", H, columns=n)
        B = None if B is None else matrix("B", B, rows=n)
        G = None if G is None else matrix("G", G, rows=n)
        Q, R = Noise("Q", Q, n if G is None else G.shape[1]), Noise("R", R, len(H))
        biases = integer("biases", biases, 0, n - 1)
        check_biases("F", F, biases, self._continuous)
        matrices = {"F": F, "H": H, "Q": Q.matrix, "R": R.matrix, "B": B, "G": G}
        others = {"biases": biases, "_Q": Q, "_R": R, "_bounds": bounds_of(bounds, n)}
        self.__setstate__(matrices | others)

    def _of_sensors(self, F: Array, sensors: Any, Q: Any, *rest: Any, bounds: Any) -> None:
        if isinstance(sensors, Sensor):
            if sensors.given or len(sensors.angles) or len(sensors.quaternions):
                raise ValueError("given, angles and quaternions need a NonlinearModel")
            Model.__init__(self, F, sensors.h, Q, sensors.R, *rest, bounds=bounds)
            refuse_correlations(sensors, self.R)
            self.__dict__["_sensor"] = replace(sensors, h=self.H, R=self.R)
            return
        # The errors of the dynamics name no sensor.
        Model.__init__(self, F, np.zeros(len(F)), Q, 1, *rest, bounds=bounds)
        parts = {name: object.__new__(type(self)) for name in sensors}
        for name, part in parts.items():
            with naming(name):
                part._of_sensors(F, sensors[name], Q, *rest, bounds=bounds)
        H, R = ([getattr(part, name) for part in parts.values()] for name in "HR")
        Model.__init__(self, F, np.vstack(H), Q, side_by_side(R), *rest, bounds=bounds)
        self.__dict__["_sensors"] = {name: part._sensor for name, part in parts.items()}
        self.__dict__["_parts"] = tuple(parts.values())

    @property
    def sensors(self) -> Mapping[str, Sensor]:
        """The sensors by name, if H was a dictionary. H and R then have the rows of all."""
        return MappingProxyType(self._sensors)

    @property
    def bounds(self) -> Mapping[int, tuple[float, float]]:
        """(low, high) by the index of each bounded state, with infinity for no bound."""
        return by_state(self._bounds)

    def difference(self, a: ArrayLike, b: ArrayLike) -> Array:
        """a − b, for code that also serves a `NonlinearModel`.

        Parameters
        ----------
        a, b : (..., n) array_like
            States, or stacks of them that broadcast.

        Returns
        -------
        (..., n) ndarray

        Raises
        ------
        ValueError, TypeError
            For a wrong shape.

        Examples
        --------
        >>> nbkf.Model(1, 1, 1, 1).difference([3], [1])
        array([2.])
        """
        return np.asarray(np.subtract(*pair_of_states(a, b, len(self.F))))

    @classmethod
    def with_bias(
        cls,
        A: ArrayLike,
        B: ArrayLike,
        C: ArrayLike,
        D: ArrayLike,
        Qx: ArrayLike,
        Qb: ArrayLike,
        R: ArrayLike,
        Qxb: ArrayLike | None = None,
    ) -> Self:
        """The model of x[k] = A x[k-1] + B b + w and z = C x + D b + v, with b a random walk.

        Parameters
        ----------
        A, B, C, D : array_like
            Of shapes (n, n), (n, l), (m, n) and (m, l), for l biases.
        Qx, Qb, R : covariance
            Of w, of the steps of b, and of v.
        Qxb : (n, l) array_like, optional
            The cross-covariance of the first two.

        Returns
        -------
        Model
            With the state [x, b].

        Raises
        ------
        ValueError, TypeError
            If a matrix has a wrong shape, is not finite, or is no covariance.

        Examples
        --------
        >>> nbkf.Model.with_bias(A=0.5, B=2, C=1, D=0, Qx=1, Qb=0, R=1).F
        array([[0.5, 2. ],
               [0. , 1. ]])
        """
        A = square("A", A)
        n = len(A)
        B, C = matrix("B", B, rows=n), matrix("C", C, columns=n)
        l = B.shape[1]
        D = checked("D", D, (len(C), l))
        Qx, Qb = Noise("Qx", Qx, n), Noise("Qb", Qb, l)
        zeros = np.zeros((n, l))
        if Qxb is None:
            Q = Covariance.from_factor(np.block([[Qx.factor, zeros], [zeros.T, Qb.factor]]).T)
        else:
            Qxb = checked("Qxb", Qxb, (n, l))
            whole = np.block([[Qx.matrix, Qxb], [Qxb.T, Qb.matrix]])
            Q = Covariance(Noise("[[Qx, Qxb], [Qxb.T, Qb]]", whole, n + l).matrix)
        return cls(
            np.block([[A, B], [zeros.T, _random_walks(l, cls._continuous)]]),
            np.hstack([C, D]),
            Q,
            R,
            biases=l,
        )

    @property
    def _linear(self) -> "Model":
        return self

    def _with_lone_sensor(self) -> "Model":
        """The same model, with the only sensor of its dictionary in place of that."""
        lone: Model = self._parts[0]
        return lone

    def __setstate__(self, state: dict[str, Any]) -> None:
        for name, value in state.items():
            self.__dict__[name] = snapshot(value) if isinstance(value, np.ndarray) else value

    def __setattr__(self, name: str, value: Any) -> None:
        raise AttributeError(f"a model is immutable; make a new one, or pass {name}= to a step")

    def __delattr__(self, name: str) -> None:
        raise AttributeError("a model is immutable")

    def __repr__(self) -> str:
        m, n = self.H.shape
        return f"<{type(self).__name__} of {n} states and {m} measurements>"


class ContinuousModel(Model):
    """dx/dt = F x + B u + G w and z[k] = H x + v[k], where Q is the spectral density of w.

    Each prediction takes its own `dt`, over which u is constant.

    Parameters
    ----------
    F : (n, n) array_like
    H : (m, n) array_like, Sensor or dict of Sensor
    Q, R : covariance
        Each a scalar, a diagonal, a matrix or a `Covariance`. They may be singular. Leave out R
        if H is made of sensors.
    B : (n, controls) array_like, optional
    G : (n, noises) array_like, optional
        By default the identity.
    biases : int, optional
        How many of the last states have zero rows in F. By default all such count.
    bounds : dict, optional
        As for `Model`.

    Raises
    ------
    ValueError, TypeError
        If a matrix has a wrong shape, is not finite, or is no covariance.

    Examples
    --------
    >>> kf = nbkf.Filter(nbkf.ContinuousModel(F=0, H=1, Q=2, R=1), x0=0, P0=1)
    >>> kf.predict(dt=1.5)
    >>> kf.P
    array([[4.]])
    """

    _continuous = True

    def __init__(
        self,
        F: ArrayLike,
        H: ArrayLike,
        Q: ArrayLike,
        R: ArrayLike | None = None,
        B: ArrayLike | None = None,
        G: ArrayLike | None = None,
        biases: int | None = None,
        *,
        bounds: Bounds | None = None,
    ) -> None:
        if biases is None:
            F = square("F", F)
            biases = len(F) - 1 - int(np.flatnonzero(F.any(axis=1)).max(initial=0))
        super().__init__(F, H, Q, R, B, G, biases, bounds=bounds)


def pair_of_states(a: ArrayLike, b: ArrayLike, length: int) -> list[Array]:
    pair = [
        np.atleast_1d(unmasked(numbers_of(*each))).astype(float)
        for each in zip("ab", (a, b), strict=True)
    ]
    for name, states in zip("ab", pair, strict=True):
        if states.shape[-1] != length:
            raise ValueError(f"{name} must have shape (..., {length}), but has {states.shape}")
    return list(np.broadcast_arrays(*pair))


def square(name: str, value: ArrayLike) -> Array:
    shape = numbers_of(name, value).shape
    refuse_large(name, shape)
    if shape not in ((), (1,)) and (len(shape) != 2 or shape[0] != shape[1] or 0 in shape):
        raise ValueError(f"{name} must be a square matrix, but has shape {shape}")
    return checked(name, value, (shape[0] if shape else 1,) * 2)


def _random_walks(n: int, continuous: bool) -> Array:
    """The F of states that only their noise moves."""
    return np.zeros((n, n)) if continuous else np.eye(n)


def check_biases(
    name: str, F: Array, biases: int, continuous: bool, first_row: int | None = None
) -> None:
    """Refuse a transition matrix, or a series of them, in which a bias is no random walk."""
    if not biases:
        return
    n = F.shape[-1]
    wrong = F[..., n - biases :, :] != _random_walks(n, continuous)[n - biases :]
    if wrong.any():
        *row, i, j = np.argwhere(wrong)[0]
        if first_row is not None:
            name = f"row {first_row + row[0]} of {name}"
        i += n - biases
        wanted = "zero" if continuous else "[0, I]"
        raise ValueError(
            f"with biases={biases}, the last {biases} rows of {name} must be {wanted}, "
            f"but it has {F[(*row, i, j)]} at [{i}, {j}]"
        )

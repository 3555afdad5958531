"""Covariances in each form that a user may give, and their conversion to what a method takes."""

from collections.abc import Callable
from typing import Any, Self

import numpy as np

from ..kernels._host import factor_each, stack_variances
from .arrays import (
    FLOAT64,
    MAX_SIZE,
    Array,
    ArrayLike,
    finite,
    numbers_of,
    refuse_large,
    shaped,
    snapshot,
)

_AS_ROWS = np.s_[..., np.newaxis, :]


class Covariance:
    """A covariance C, given as itself or through one of the `from_` constructors.

    Parameters
    ----------
    C : array_like
        A scalar for that multiple of the identity, a vector for a diagonal, or a matrix.

    Raises
    ------
    ValueError, TypeError
        If it is no array of fit numbers. The rest is checked where it is used.

    Examples
    --------
    >>> nbkf.Model(1, 1, 1, R=nbkf.Covariance(4)).R
    array([[4.]])
    """

    __slots__ = ("_diagonal", "_entries", "_factored", "_inverted", "_ready", "_stack")
    _stack: Array  # of variances alone: each diagonal as a matrix of one row
    # What a filter's call takes in its place: a plain array, or one for filters that have this key.
    _ready: tuple[str | None, Any]

    def __init__(self, C: ArrayLike) -> None:
        self._entries = _own("C", C)
        self._factored = self._inverted = self._diagonal = False
        self._ready = None, self._array[()]

    @classmethod
    def _of(cls, array: Array, factored: bool, inverted: bool) -> Self:
        covariance = cls.__new__(cls)
        covariance._entries, covariance._factored, covariance._inverted = array, factored, inverted
        covariance._diagonal = False
        return covariance

    @classmethod
    def from_variances(cls, v: ArrayLike) -> Self:
        """A diagonal, or one for each row of a series or member of a bank.

        Parameters
        ----------
        v : array_like
            Of shape (n,), (k, n) for k rows or members, or (members, rows, n). NaN is for missing
            measurements.

        Returns
        -------
        Covariance

        Raises
        ------
        ValueError, TypeError
            If it is no array of fit numbers. The rest is checked where it is used.

        Examples
        --------
        >>> nbkf.Model(1, 1, 1, R=nbkf.Covariance.from_variances([4])).R
        array([[4.]])
        """
        covariance = cls.__new__(cls)
        covariance._factored = covariance._inverted = False
        covariance._diagonal = True
        # In short, since a tracker makes these in every frame.
        usual = type(v) is np.ndarray and v.dtype is FLOAT64 and v.ndim == 2
        if usual and v.shape[1] <= MAX_SIZE and (stack := stack_variances(v)) is not False:
            covariance._stack = stack
            return covariance
        variances = _own("v", v, missing=True, stacked=True)
        if (variances < 0).any():
            raise ValueError(f"v must not be negative, but has {np.nanmin(variances)}")
        if variances.ndim > 1:
            covariance._stack = variances[_AS_ROWS]
        else:
            covariance._stack, covariance._ready = variances, (None, variances[()])
        return covariance

    @property
    def _array(self) -> Array:
        if not self._diagonal:
            return self._entries
        return self._stack[..., 0, :] if self._stack.ndim > 1 else self._stack

    def _is_plain(self) -> bool:
        """Whether its array means the same by itself."""
        return not (self._factored or self._inverted) and self._each() is None

    def _each(self) -> Array | None:
        """The diagonals, if this is one for each of several rows or members."""
        if not self._diagonal or self._stack.ndim < 2:
            return None
        return self._array if self._array.ndim == 2 else self._stack

    @classmethod
    def from_factor(cls, S: ArrayLike) -> Self:
        """C = S Sᵀ. Factored methods use S without squaring it.

        Parameters
        ----------
        S : array_like
            A scalar, a diagonal, or a matrix of n rows and any number of columns.

        Returns
        -------
        Covariance

        Raises
        ------
        ValueError, TypeError
            If it is no array of fit numbers. The rest is checked where it is used.

        Examples
        --------
        >>> nbkf.Model(1, 1, 1, R=nbkf.Covariance.from_factor(2)).R
        array([[4.]])
        """
        return cls._of(_own("S", S).T, factored=True, inverted=False)

    @classmethod
    def from_inverse(cls, information: ArrayLike) -> Self:
        """C⁻¹ = information.

        Parameters
        ----------
        information : array_like
            A scalar, a diagonal, or a nonsingular matrix of shape (n, n).

        Returns
        -------
        Covariance

        Raises
        ------
        ValueError, TypeError
            If it is no array of fit numbers. The rest is checked where it is used.

        Examples
        --------
        >>> nbkf.Model(1, 1, 1, R=nbkf.Covariance.from_inverse(0.25)).R
        array([[4.]])
        """
        return cls._of(_own("information", information), factored=False, inverted=True)

    @classmethod
    def from_inverse_factor(cls, W: ArrayLike) -> Self:
        """C⁻¹ = Wᵀ W.

        Parameters
        ----------
        W : array_like
            A scalar, a diagonal, or a matrix of n columns and any number of rows.

        Returns
        -------
        Covariance

        Raises
        ------
        ValueError, TypeError
            If it is no array of fit numbers. The rest is checked where it is used.

        Examples
        --------
        >>> nbkf.Model(1, 1, 1, R=nbkf.Covariance.from_inverse_factor(0.5)).R
        array([[4.]])
        """
        return cls._of(_own("W", W), factored=True, inverted=True)

    @classmethod
    def from_weights(cls, w: ArrayLike) -> Self:
        """Independent errors, with w = 1/σ.

        Parameters
        ----------
        w : array_like
            A scalar, or of shape (n,).

        Returns
        -------
        Covariance

        Raises
        ------
        ValueError, TypeError
            If it is no array of fit numbers. The rest is checked where it is used.

        Examples
        --------
        >>> nbkf.Model(1, 1, 1, R=nbkf.Covariance.from_weights([0.5])).R
        array([[4.]])
        """
        weights = _own("w", w)
        if weights.ndim == 2:
            weights = shaped("w", weights, (max(weights.shape),))
        if (weights < 0).any():
            raise ValueError(f"w must not be negative, but has {weights.min()}")
        return cls._of(weights, factored=True, inverted=True)

    def __repr__(self) -> str:
        if self._diagonal:
            return f"Covariance.from_variances({self._array.tolist()})"
        makers = ["", ".from_factor", ".from_inverse", ".from_inverse_factor"]
        array = self._array if self._inverted or not self._factored else self._array.T
        return f"Covariance{makers[self._factored + 2 * self._inverted]}({array.tolist()})"


def _own(name: str, value: ArrayLike, missing: bool = False, stacked: bool = False) -> Array:
    if value is None:
        raise TypeError(f"{name} must be a scalar, a vector or a matrix, but is None")
    array = numbers_of(name, value)
    if array.ndim > 2 + stacked or not (array.size or (stacked and array.shape[1:] > (0,))):
        raise ValueError(
            f"{name} must be a scalar, a vector or a matrix, but has shape {array.shape}"
        )
    refuse_large(name, (min(array.shape, default=0),))
    return snapshot(finite(name, array, missing=missing).astype(_precision(array)))


def _precision(array: Array) -> Any:
    """The float type whose roundoff an array carries."""
    return np.float32 if array.dtype.kind == "f" and array.dtype.itemsize <= 4 else np.float64


class Noise:
    """A checked covariance of known size, in float64.

    `factor` is upper triangular, with `matrix` = factorᵀ factor. Whichever was given is exact.
    """

    __slots__ = ("exact_factor", "factor", "inverse", "matrix", "name")

    def __init__(self, name: str, value: ArrayLike, size: int) -> None:
        self.name = name
        if not isinstance(value, Covariance):
            if value is None:
                raise TypeError(f"{name} must be a covariance, but is None")
            value = Covariance._of(numbers_of(name, value), factored=False, inverted=False)
        if (each := value._each()) is not None and len(each) > 1:
            raise ValueError(f"{name} must be one covariance, but has variances for {len(each)}")
        if value._factored:
            factor = _triangle(name, value._array, size, value._inverted)
        else:
            matrices, factors = check_covariances(name, value._array[np.newaxis], size)
            self.matrix, factor = matrices[0], factors[0]
        self.factor = _inverse_factor(name, factor) if value._inverted else factor
        self.exact_factor = value._factored or value._inverted
        self.inverse = factor if value._inverted else None
        if self.exact_factor:
            with np.errstate(all="ignore"):
                self.matrix = finite(name, self.factor.T @ self.factor)

    def inverse_factor(self) -> Array:
        """The upper triangular W with WᵀW the inverse of `matrix`, which must have one."""
        return _inverse_factor(self.name, self.factor) if self.inverse is None else self.inverse

    def given(self) -> Covariance | Array:
        """What makes the same noise again."""
        return Covariance._of(self.factor, True, False) if self.exact_factor else self.matrix

    def held(self, factored: bool) -> Array:
        return self.factor if factored else self.matrix


def has_unknowns(P: Any) -> bool:
    """Whether a prior has an infinite entry. Nothing is refused here."""
    if P is None or isinstance(P, Covariance):
        return False
    if isinstance(P, int | float):
        return float(np.finfo(float).max) < P  # as an integer may be
    try:
        return bool(np.count_nonzero(numbers_of("", P) == np.inf))
    except (TypeError, ValueError):
        return False


def split_unknowns(name: str, P: ArrayLike, size: int) -> tuple[ArrayLike, Array]:
    """A prior with 0 for each infinite variance, and the mask of those states."""
    if not has_unknowns(P) or (array := numbers_of(name, P)).shape not in covariance_shapes(size):
        return P, np.zeros(size, bool)
    if array.shape != (size, size):
        array = np.diag(np.resize(array, size))
    unknown = array.diagonal() == np.inf
    array = np.where(np.diag(unknown), 0, array)
    for i, j in np.argwhere((unknown | unknown[:, np.newaxis]) & (array != 0))[:1]:
        raise ValueError(
            f"{name} must have 0 beside an infinite variance, but has {array[i, j]} at [{i}, {j}]"
        )
    return array, unknown


def _triangle(name: str, array: Array, size: int, inverted: bool) -> Array:
    """The upper triangular U with UᵀU = AᵀA."""
    if array.ndim < 2:
        return np.diag(shaped(name, array, (size,)) if array.ndim else np.full(size, array)).astype(
            float
        )
    if array.shape[1] != size:
        side, shape = ("columns", array.shape) if inverted else ("rows", array.T.shape)
        raise ValueError(f"the factor of {name} must have {size} {side}, but has shape {shape}")
    triangle = np.zeros((size, size))
    upper = upper_of(array.astype(float))
    triangle[: len(upper)] = upper
    return triangle


def upper_of(A: Array) -> Array:
    """The R of a QR."""
    return np.asarray(np.linalg.qr(A, mode="r"))


def is_singular(factor: Array, terms: Array | None = None) -> Array:
    """Whether a triangle, or each of several, has a pivot lost in the roundoff of its column.

    Columns that may have cancelled are judged by the `terms` that they were summed from.
    """
    sizes = np.abs(factor if terms is None else terms).max(axis=-2)
    noise = 4 * factor.shape[-1] * np.finfo(np.float64).eps * sizes
    return np.asarray((np.abs(np.diagonal(factor, axis1=-2, axis2=-1)) <= noise).any(axis=-1))


def whitener(name: str, value: ArrayLike, size: int) -> Callable[[Array], Array]:
    """The product with a W for which WᵀW is the inverse of a covariance."""
    noise = Noise(name, value, size)
    if is_singular(noise.factor):
        raise ValueError(f"{name} must not be singular, since a track weights by its inverse")
    W = noise.inverse_factor()

    def weigh(A: Array) -> Array:
        with np.errstate(all="ignore"):
            weighted: Array = W @ A
        return weighted

    return weigh


def _inverse_factor(name: str, factor: Array) -> Array:
    """The upper triangular factor of the inverse of factorᵀ factor."""
    if is_singular(factor):
        raise ValueError(f"the inverse given for {name} must not be singular")
    lower = np.flip(upper_of(factor[:, ::-1]))
    return np.triu(np.linalg.inv(lower.T))


def covariance_shapes(size: int) -> tuple[tuple[int, ...], ...]:
    return (), (size,), (size, 1), (1, size), (size, size)


def check_covariances(
    name: str, array: Array, size: int, first_row: int | None = None
) -> tuple[Array, Array]:
    """The symmetric matrices and upper factors of a stack of scalars, diagonals or matrices."""
    count, each = len(array), array.shape[1:]
    precision = _precision(array)
    if each != (size, size):
        if each not in covariance_shapes(size):
            raise ValueError(
                f"{'each row of ' * (first_row is not None)}{name} must be a scalar or have "
                f"shape ({size},) or ({size}, {size}), but has shape {each}"
            )
        array = _finite_stack(name, array, first_row).reshape(count, -1, 1) * np.eye(size)
    matrices = _finite_stack(name, array, first_row)
    epsilon = _EPSILON[precision]
    factors, done = factor_each(matrices, epsilon**0.5)
    if done < count:
        matrices = _without_dust(matrices, epsilon)
        factors, done = factor_each(matrices, epsilon**0.5)
    if done < count:
        place = name if first_row is None else f"row {first_row + done} of {name}"
        raise ValueError(f"{place} {_diagnose(matrices[done], epsilon**0.5)}")
    halves = 0.5 * matrices
    return halves + halves.swapaxes(1, 2), factors


_EPSILON = {kind: float(np.finfo(kind).eps) for kind in (np.float32, np.float64)}


def _finite_stack(name: str, array: Array, first_row: int | None) -> Array:
    if first_row is None:
        return finite(name, array[0, ...])[np.newaxis]
    return finite(name, array, first_row=first_row)


def _without_dust(matrices: Array, epsilon: float) -> Array:
    """Zero each state whose entries are all roundoff beside the variances it is coupled to."""
    variances = np.diagonal(matrices, axis1=1, axis2=2)
    neighbours = np.where(matrices != 0, variances[:, np.newaxis], 0).max(axis=2)
    solid = np.abs(matrices).max(axis=2) > 8 * variances.shape[1] * epsilon * neighbours
    return np.where(solid[:, np.newaxis] & solid[:, :, np.newaxis], matrices, 0)


def _diagnose(C: Array, tolerance: float) -> str:
    if (lowest := np.diag(C).min()) < 0:
        return f"must be positive semi-definite, but has the variance {lowest}"
    deviations = np.sqrt(np.diag(C))
    excess = np.abs(C / 2 - C.T / 2) - tolerance / 2 * np.outer(deviations, deviations)
    if excess.max() > 0:
        i, j = np.unravel_index(excess.argmax(), C.shape)
        return f"must be symmetric, but has {C[i, j]} at [{i}, {j}] and {C[j, i]} at [{j}, {i}]"
    return f"must be positive semi-definite, but has the eigenvalue {np.linalg.eigvalsh(C)[0]:.6g}"

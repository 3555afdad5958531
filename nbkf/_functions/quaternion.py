"""Hamilton's quaternions as (w, x, y, z), along the last axis of an array."""

from typing import Any

import numpy as np

from .._checks.arrays import Array, ArrayLike


def _parts(name: str, value: ArrayLike, size: int) -> list[Any]:
    array = np.asarray(value, float)
    if array.shape[-1:] != (size,):
        raise ValueError(f"{name} must have shape (..., {size}), but has shape {array.shape}")
    return list(np.moveaxis(array, -1, 0))


def _joined(*parts: Any) -> Array:
    return np.moveaxis(np.array(parts), 0, -1)


def multiply(p: ArrayLike, q: ArrayLike) -> Array:
    """The product p q, which turns by q in the frame of the body whose attitude is p.

    Parameters
    ----------
    p, q : (..., 4) array_like

    Returns
    -------
    (..., 4) ndarray

    Examples
    --------
    >>> nbkf.quaternion.multiply([0, 1, 0, 0], [0, 0, 1, 0])
    array([0., 0., 0., 1.])
    """
    (a, b, c, d), (w, x, y, z) = _parts("p", p, 4), _parts("q", q, 4)
    return _joined(
        a * w - b * x - c * y - d * z,
        a * x + b * w + c * z - d * y,
        a * y + c * w + d * x - b * z,
        a * z + d * w + b * y - c * x,
    )


def conjugate(q: ArrayLike) -> Array:
    """The opposite rotation, which for an attitude leads from the world to the body.

    Parameters
    ----------
    q : (..., 4) array_like

    Returns
    -------
    (..., 4) ndarray

    Examples
    --------
    >>> nbkf.quaternion.conjugate([0.5, 0.5, 0.5, -0.5])
    array([ 0.5, -0.5, -0.5,  0.5])
    """
    w, x, y, z = _parts("q", q, 4)
    return _joined(w, -x, -y, -z)


def rotate(q: ArrayLike, v: ArrayLike) -> Array:
    """A vector of the body's frame in that of the world.

    Parameters
    ----------
    q : (..., 4) array_like
        Of unit length.
    v : (..., 3) array_like

    Returns
    -------
    (..., 3) ndarray

    Examples
    --------
    >>> nbkf.quaternion.rotate([0.5, 0.5, 0.5, 0.5], [1, 0, 0])
    array([0., 1., 0.])
    """
    (w, x, y, z), (a, b, c) = _parts("q", q, 4), _parts("v", v, 3)
    # A factor 2 would be recorded as a number that may change, and hide that this is a rotation.
    i, j, k = (t + t for t in (y * c - z * b, z * a - x * c, x * b - y * a))
    return _joined(a + w * i + y * k - z * j, b + w * j + z * i - x * k, c + w * k + x * j - y * i)


def from_rotation_vector(v: ArrayLike) -> Array:
    """The turn by the angle |v| about v. Its derivatives are exact at v = 0 too.

    Parameters
    ----------
    v : (..., 3) array_like
        In radians.

    Returns
    -------
    (..., 4) ndarray

    Examples
    --------
    >>> nbkf.quaternion.from_rotation_vector([0, 0, np.pi]).round(9)
    array([0., 0., 0., 1.])
    """
    x, y, z = _parts("v", v, 3)
    square = (x * x + y * y + z * z) * 0.25  # of half the angle
    small = square < 1e-4
    half = np.sqrt(np.where(small, 1, square))
    w = np.where(small, 1 - square * (1 / 2 - square * (1 / 24 - square * (1 / 720))), np.cos(half))
    series = 1 - square * (1 / 6 - square * (1 / 120 - square * (1 / 5040)))
    share = 0.5 * np.where(small, series, np.sin(half) / half)
    return _joined(w, share * x, share * y, share * z)


def to_rotation_vector(q: ArrayLike) -> Array:
    """The shorter turn of a quaternion of any length."""
    w, x, y, z = _parts("q", q, 4)
    sine = np.sqrt(x * x + y * y + z * z)
    share = np.copysign(2 * np.arctan2(sine, abs(w)) / np.where(sine > 0, sine, 1), w)
    return _joined(share * x, share * y, share * z)

"""Turning whatever a caller passes into clean arrays, or into an error that says what is wrong."""

import numbers
from decimal import Decimal
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]
ArrayLike: TypeAlias = Any  # anything that `numbers_of` takes
Shape: TypeAlias = tuple[int, ...]

MAX_SIZE = 256
FLOAT64 = np.dtype(np.float64)
_BLOCK = 2**18  # numbers that stay in the cache
_LARGEST = {4: float(np.finfo(np.float32).max), 8: float(np.finfo(np.float64).max)}


class _ComplexError(ValueError, TypeError):
    """A complex number is as much a wrong value as a wrong type."""


def numbers_of(name: str, value: ArrayLike) -> Array:
    """An array of real numbers, copied only if it must be. Masks stay; None and NA become NaN."""
    if type(value) is np.ndarray and value.dtype.kind in "fiub":
        return value
    if hasattr(value, "to_numpy") and hasattr(value, "isna"):
        array = np.asarray(value.to_numpy())
        if array.dtype == object:
            array = np.where(np.asarray(value.isna()), None, array)  # type: ignore[call-overload]
    elif isinstance(value, list | tuple) and any(map(_needs_care, value)):
        array = _stack_rows(name, value)
    elif _is_masked(value):
        data = numbers_of(name, np.asarray(value.data))
        return np.ma.array(data, mask=np.ma.getmask(value), copy=False)
    else:
        try:
            array = np.asarray(value)
        except ValueError:
            raise ValueError(f"{name} must be rectangular, but its rows differ in length") from None
    if array.dtype == object:
        array = np.array([_number(name, entry) for entry in array.flat]).reshape(array.shape)
    if array.dtype.kind == "c":
        raise _ComplexError(f"{name} must be real, but is complex")
    if array.dtype.kind not in "fiub":
        found = "text" if array.dtype.kind in "US" else f"values of type {array.dtype}"
        raise TypeError(f"{name} must hold numbers, but holds {found}")
    return array


def _is_masked(value: Any) -> bool:
    return isinstance(value, np.ndarray) and hasattr(value, "mask")


def _needs_care(row: Any) -> bool:
    if isinstance(row, list | tuple):
        return any(_is_masked(entry) for entry in row)
    return row is None or _is_masked(row)


def _stack_rows(name: str, rows: Any) -> Array:
    """Stack rows of which some are masked, or None for a row that is wholly missing."""
    arrays = [None if row is None else unmasked(numbers_of(name, row)) for row in rows]
    shapes = {array.shape for array in arrays if array is not None} or {()}
    if len(shapes) > 1:
        raise ValueError(f"{name} must be rectangular, but its rows differ in length")
    missing = np.full(shapes.pop(), np.nan)
    return np.array([missing if array is None else array for array in arrays])


def _number(name: str, entry: Any) -> float | complex:
    if entry is None or type(entry).__name__ == "NAType":
        return np.nan
    if isinstance(entry, numbers.Real | Decimal | np.bool_):
        try:
            return float(entry)
        except OverflowError:
            return -np.inf if entry < 0 else np.inf
    if isinstance(entry, numbers.Complex):
        return complex(entry)
    raise TypeError(f"{name} must hold numbers, but holds a {type(entry).__name__}")


def unmasked(array: Array) -> Array:
    if _is_masked(array):
        return np.where(np.ma.getmaskarray(array), np.nan, np.ma.getdata(array))
    return array


def _squeezed(shape: Shape) -> Shape:
    return tuple(size for size in shape if size != 1)


def shaped(name: str, array: Array, shape: Shape, series: bool = False) -> Array:
    """Give an array its shape if only axes of length one differ, as for a column vector.

    A `series` must have its time axis first.
    """
    if array.shape == shape:
        return array
    fits = _squeezed(array.shape) == _squeezed(shape)
    if series:
        fits = fits and array.shape[:1] == shape[:1]
    elif array.ndim == len(shape) == 2:
        fits = False  # a transposed matrix
    if not fits:
        raise ValueError(f"{name} must have shape {shape}, but has shape {array.shape}")
    return array.reshape(shape)


def fits(array: Array, dtype: np.dtype[Any], missing: bool) -> bool:
    """Whether all entries are finite in `dtype`, or NaN if they may be `missing`."""
    # A sum of squares is the quickest test, but for a long one BLAS leaves its threads spinning.
    if (
        array.size <= 4096
        and array.dtype.kind == "f"
        and float(np.vdot(array, array)) < _LARGEST[4]
    ):
        return True
    extremes = (np.fmax, np.fmin) if missing else (np.maximum, np.minimum)
    size = max(1, _BLOCK // max(1, array[:1].size)) if array.ndim else 0
    blocks = [array[i : i + size] for i in range(0, len(array), size)] if size else [array]
    return all(
        abs(float(extreme.reduce(block, None, initial=0))) <= _LARGEST[dtype.itemsize]
        for block in blocks
        for extreme in extremes
    )


def finite(
    name: str,
    array: Array,
    dtype: np.dtype[Any] = FLOAT64,
    *,
    missing: bool = False,
    first_row: int | None = None,
) -> Array:
    """A contiguous array of `dtype` with no infinity, and NaN only if entries may be `missing`.

    With a `first_row` the array is part of a series, and an error names the row.
    """
    array = unmasked(array)
    if not (array.dtype.kind == "f" and fits(array, dtype, missing)):
        bad = np.abs(array) > np.float64(_LARGEST[dtype.itemsize])
        if not missing:
            bad = bad | np.isnan(array)
        if bad.any():
            index = tuple(int(i) for i in np.argwhere(bad)[0])
            value = array[index]
            if first_row is not None:
                name, index = f"row {first_row + index[0]} of {name}", index[1:]
            wanted = f"within the range of {dtype}" if np.isfinite(value) else "finite"
            wanted += ", or NaN where missing" * missing
            place = f" at {list(index)}" if index else ""
            raise ValueError(f"{name} must be {wanted}, but has {value}{place}")
    return np.asarray(array, dtype, order="C")


def checked(
    name: str, value: ArrayLike, shape: Shape, dtype: np.dtype[Any] = FLOAT64, missing: bool = False
) -> Array:
    """A vector or matrix of known shape. It may be the caller's own array."""
    if value is None:
        raise TypeError(f"{name} must be an array of shape {shape}, but is None")
    return finite(name, shaped(name, numbers_of(name, value), shape), dtype, missing=missing)


def matrix(
    name: str, value: ArrayLike, rows: int | None = None, columns: int | None = None
) -> Array:
    """A finite float64 matrix, of which one size is known and the other up to the caller."""
    if value is None:
        raise TypeError(f"{name} must be a matrix, but is None")
    array = numbers_of(name, value)
    original = array.shape
    if array.ndim < 2:
        lone_column = rows != 1 if rows else columns == 1
        array = array.reshape((-1, 1) if lone_column else (1, -1))
    if (
        array.ndim > 2
        or array.size == 0
        or array.shape != (rows or array.shape[0], columns or array.shape[1])
    ):
        wanted = f"({rows or 'any'}, {columns or 'any'})"
        raise ValueError(f"{name} must have shape {wanted}, but has shape {original}")
    refuse_large(name, array.shape)
    return finite(name, array)


def refuse_large(name: str, shape: Shape) -> None:
    if max(shape, default=0) > MAX_SIZE:
        raise ValueError(
            f"{name} may have at most {MAX_SIZE} rows and columns, but has shape {shape}"
        )


def integer(name: str, value: Any, low: int, high: int) -> int:
    if isinstance(value, bool) or not isinstance(value, numbers.Integral):
        raise TypeError(f"{name} must be an integer, but is {value!r}")
    if not low <= int(value) <= high:
        raise ValueError(f"{name} must be from {low} to {high}, but is {value}")
    return int(value)


def positive(name: str, value: Any, zero: bool = False) -> float:
    """A number above zero, or from `zero` on. It may be infinite."""
    number = (
        value
        if type(value) is float
        else float(shaped(name, unmasked(numbers_of(name, value)), ()))
    )
    if not (number >= 0 if zero else number > 0):
        raise ValueError(f"{name} must be {'zero or more' if zero else 'positive'}, but is {value}")
    return number


def flag(name: str, value: Any) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise TypeError(f"{name} must be True or False, but is {value!r}")
    return bool(value)


def choice(name: str, value: Any, options: Any) -> str:
    if not (isinstance(value, str) and value in options):
        error = ValueError if isinstance(value, str) else TypeError
        raise error(f"{name} must be one of {', '.join(map(repr, options))}, but is {value!r}")
    return value


def float_type(dtype: Any) -> np.dtype[Any]:
    message = f"dtype must be float64 or float32, but is {dtype!r}"
    try:
        found = np.dtype(dtype)
    except (TypeError, ValueError, SyntaxError, DeprecationWarning):
        raise TypeError(message) from None
    if found not in (np.float64, np.float32):
        raise ValueError(message)
    return FLOAT64 if found == np.float64 else np.dtype(np.float32)


def snapshot(array: Array) -> Array:
    """A read-only copy."""
    copy = array.copy()
    copy.setflags(write=False)
    return copy

"""How CPython and NumPy lay out their objects, which compiled code reads in place.

The offsets are those of their C headers. Importing this module checks them on real objects.
"""

import ctypes
import sys
from collections.abc import Iterator
from typing import Any

import numpy as np

WORD, BODY, TUPLE_ITEMS = np.dtype(np.intp).itemsize, object.__basicsize__, tuple.__basicsize__
TYPE, LIST_ITEMS = BODY - WORD, BODY + WORD
LETTER, BYTE_ORDER = BODY + WORD + 1, BODY + WORD + 2  # of a dtype
DATA, NDIM, SHAPE, STRIDES, _BASE, DTYPE, FLAGS = (BODY + i * WORD for i in range(7))  # of an array
WRITEABLE = 0x400

_NUMPY_ABI = 2  # its major version, which fixes the places in the table of its C interface
_ABI_VERSION, _NEW_ARRAY, _VIEW = 0, 93, 137  # of PyArray_GetNDArrayCVersion, _New and _View


def _numpy_function(place: int) -> int:
    kind = ctypes.PYFUNCTYPE(ctypes.POINTER(ctypes.c_void_p), ctypes.py_object, ctypes.c_char_p)
    table = sys.modules["numpy._core._multiarray_umath"]._ARRAY_API
    return int(kind(("PyCapsule_GetPointer", ctypes.pythonapi))(table, None)[place])


def _read(address: int, kind: Any = ctypes.c_ssize_t) -> Any:
    return kind.from_address(address).value


def _comparisons() -> Iterator[tuple[str, Any, Any]]:
    """What is read, and what it should be. A pointer is followed once its neighbours were right."""
    for number in (1.5, np.float64(2.5), np.float32(3.5), np.int64(-7)):
        name, stored = type(number).__name__, np.ctypeslib.as_ctypes_type(np.result_type(number))
        yield name, _read(id(number) + TYPE), id(type(number))
        yield name, _read(id(number) + BODY, stored), number
    items = [None, 1.5, "three"]
    fixed = tuple(items)
    yield "tuple", _read(id(fixed) + BODY), len(items)
    yield "tuple", _read(id(fixed) + TUPLE_ITEMS + WORD), id(items[1])
    yield "list", _read(id(items) + BODY), len(items)
    yield "list", _read(_read(id(items) + LIST_ITEMS) + WORD), id(items[1])
    array = np.zeros((3, 5), ">f4")[:, ::2]
    start = id(array)
    yield "ndarray", _read(start + DATA), array.ctypes.data
    yield "ndarray", _read(start + NDIM, ctypes.c_int), 2
    yield "ndarray", _read(start + DTYPE), id(array.dtype)
    for array.flags.writeable in (True, False):
        yield "ndarray", _read(start + FLAGS, ctypes.c_int) & WRITEABLE > 0, array.flags.writeable
    for offset, wanted in ((SHAPE, array.shape), (STRIDES, array.strides)):
        yield "ndarray", tuple(_read(_read(start + offset) + i * WORD) for i in (0, 1)), wanted
    yield "dtype", _read(id(array.dtype) + LETTER, ctypes.c_char), b"f"
    yield "dtype", _read(id(array.dtype) + BYTE_ORDER, ctypes.c_char), b">"
    version = ctypes.PYFUNCTYPE(ctypes.c_uint)(_numpy_function(_ABI_VERSION))()
    yield "NumPy's C interface", version >> 24, _NUMPY_ABI


def check_layouts() -> None:
    """Refuse a Python or NumPy whose objects compiled code would misread."""
    if sys.implementation.name != "cpython":
        raise ImportError(f"nbkf needs CPython, but this is {sys.implementation.name}")
    for name, found, wanted in _comparisons():
        if found != wanted:
            raise ImportError(
                f"nbkf does not know the layout of {name} in Python {sys.version.split()[0]} with "
                f"NumPy {np.__version__}; upgrade nbkf, or install an earlier Python or NumPy"
            )


check_layouts()
NEW_ARRAY, VIEW = map(_numpy_function, (_NEW_ARRAY, _VIEW))

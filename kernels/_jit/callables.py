"""Python objects that run machine code when they are called, made with CPython's C interface."""

import copyreg
import ctypes
from collections.abc import Callable
from ctypes import POINTER, c_char_p, c_int, c_ssize_t, c_uint, c_void_p, py_object
from functools import WRAPPER_ASSIGNMENTS, update_wrapper
from types import FunctionType, SimpleNamespace
from typing import Any

from .abi import BODY, WORD
from .forever import keep_forever

# CPython's constants, by the names in its headers.
_METH_O = 0x8
_TP_CALL, _TP_DESCR_GET, _TP_TRAVERSE, _TP_MEMBERS = 50, 54, 71, 72
_T_OBJECT_EX, _T_PYSSIZET, _READONLY = 16, 19, 1
_IMMUTABLETYPE, _HAVE_VECTORCALL, _HAVE_GC, _METHOD_DESCRIPTOR = 1 << 8, 1 << 11, 1 << 14, 1 << 17

# Where an object of `method_type` holds its dictionary, its code, its weak references, the
# class that it claims to have, and a word for its code to read.
_DICTIONARY, _CODE, _REFERENCES, _CLASS, METHOD_DATA, _SIZE = (BODY + i * WORD for i in range(6))
_OF_A_FUNCTION = "__code__", "__defaults__", "__kwdefaults__", "__globals__", "__closure__"


class _MethodDef(ctypes.Structure):
    _fields_ = ("name", c_char_p), ("function", c_void_p), ("flags", c_int), ("doc", c_char_p)


class _MemberDef(ctypes.Structure):
    _fields_ = (
        ("name", c_char_p),
        ("type", c_int),
        ("offset", c_ssize_t),
        ("flags", c_int),
        ("doc", c_char_p),
    )


class _TypeSlot(ctypes.Structure):
    _fields_ = ("slot", c_int), ("value", c_void_p)


class _TypeSpec(ctypes.Structure):
    _fields_ = (
        ("name", c_char_p),
        ("basicsize", c_int),
        ("itemsize", c_int),
        ("flags", c_uint),
        ("slots", POINTER(_TypeSlot)),
    )


def _new_object(function: str, *arguments: Any) -> Any:
    kind = ctypes.PYFUNCTYPE(py_object, *map(type, arguments))
    return kind((function, ctypes.pythonapi))(*arguments)


def new_function(name: str, address: int, bound: Any) -> Any:
    """A function of one argument that runs the machine code `function(bound, argument)`."""
    definition = keep_forever(_MethodDef(name.encode(), address, _METH_O, None))
    return _new_object(
        "PyCFunction_NewEx", ctypes.pointer(definition), py_object(bound), c_void_p()
    )


def method_type(binder: int) -> type:
    """A type whose objects stand in a class as Python's functions do.

    `binder` is the address of its `__get__`. That makes Python's own bound methods, so `copy`,
    `weakref` and `mock` know what to do with them, but a plain call needs none.
    """
    members = (_MemberDef * 5)(
        _MemberDef(b"__vectorcalloffset__", _T_PYSSIZET, _CODE, _READONLY),
        _MemberDef(b"__dictoffset__", _T_PYSSIZET, _DICTIONARY, _READONLY),
        _MemberDef(b"__weaklistoffset__", _T_PYSSIZET, _REFERENCES, _READONLY),
        _MemberDef(b"__class__", _T_OBJECT_EX, _CLASS, 0),
    )
    # A namespace has its dictionary in the same place, and shows it to the garbage collector.
    slot_of = ctypes.PYFUNCTYPE(c_void_p, py_object, c_int)(("PyType_GetSlot", ctypes.pythonapi))
    slots = (_TypeSlot * 5)(
        _TypeSlot(_TP_TRAVERSE, slot_of(SimpleNamespace, _TP_TRAVERSE)),
        _TypeSlot(_TP_CALL, ctypes.cast(ctypes.pythonapi.PyVectorcall_Call, c_void_p)),
        _TypeSlot(_TP_DESCR_GET, binder),
        _TypeSlot(_TP_MEMBERS, ctypes.addressof(members)),
    )
    flags = _IMMUTABLETYPE | _HAVE_VECTORCALL | _HAVE_GC | _METHOD_DESCRIPTOR
    spec = _TypeSpec(b"nbkf.compiled_function", _SIZE, 0, flags, slots)
    keep_forever((spec, members))
    kind: type = _new_object("PyType_FromSpec", ctypes.pointer(spec))
    copyreg.pickle(kind, lambda method: method.__qualname__)
    return kind


def new_method(kind: type, written: Callable[..., Any], address: int, data: int) -> Any:
    """What passes for a function as it is `written`, but runs the machine code at an address.

    That code takes (method, arguments, count, names), by CPython's vectorcall protocol. It finds
    `data` at METHOD_DATA in the method.
    """
    method = kind()
    c_void_p.from_address(id(method) + _CODE).value = address
    c_void_p.from_address(id(method) + METHOD_DATA).value = data
    method.__class__ = FunctionType
    return update_wrapper(method, written, (*WRAPPER_ASSIGNMENTS, *_OF_A_FUNCTION), updated=())


def slot_offset(owner: type, name: str) -> int:
    """Where the instances of a class hold one of its `__slots__`."""
    probe: Any = object.__new__(owner)
    marker = object()
    setattr(probe, name, marker)
    words = (c_ssize_t * (owner.__basicsize__ // WORD)).from_address(id(probe))
    return list(words).index(id(marker)) * WORD

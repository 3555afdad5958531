"""Compiled functions that Python calls as it calls those of an extension module.

They take and return addresses, and hold the GIL. None of this runs uncompiled.
"""

import ctypes
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import binding, ir
from numba import types

from . import internals
from .abi import DATA, VIEW, WORD
from .elements import INDEX
from .kernel import Lowering, builtin, kernel
from .objects import call_c, word_at

# What such functions need to know of Python's objects, which they find at `table()`.
TABLE = np.zeros(128, np.int64)
binding.add_symbol("nbkf_table", TABLE.ctypes.data)
binding.add_symbol("nbkf_view", VIEW)

_KEYWORDS, _ONE_ARGUMENT, _FASTCALL = 0x2, 0x8, 0x80  # CPython's METH_ flags
_KEPT: list[Any] = []  # CPython keeps only the address of a definition


def _on_words(emit: Callable[..., Any]) -> Any:
    """A builtin of 64-bit words, whose code is `emit(builder, *words)`."""

    def function(words: tuple[int, ...]) -> int:
        raise NotImplementedError("only compiled code does this")

    def pack(_: Any, builder: Any, values: Any) -> Any:
        words = values[0]
        return emit(builder, *(builder.extract_value(words, i) for i in range(len(words.type))))

    return builtin(lambda words: Lowering(types.int64, pack))(function)


def _python(name: str) -> Any:
    return _on_words(lambda builder, *words: call_c(builder, name, INDEX, *words))


def _table(_: Any, builder: Any, __: Any) -> Any:
    found = builder.module.globals.get("nbkf_table")
    return builder.ptrtoint(found or ir.GlobalVariable(builder.module, INDEX, "nbkf_table"), INDEX)


@builtin(lambda: Lowering(types.int64, _table))
def table() -> int:
    return int(TABLE.ctypes.data)


def _on_stack(builder: Any, *words: Any) -> Any:
    room = internals.stack_slot(builder, INDEX, len(words))
    for i, word in enumerate(words):
        builder.store(word, builder.gep(room, [INDEX(i)]))
    return builder.ptrtoint(room, INDEX)


def _store(builder: Any, address: Any, word: Any) -> Any:
    builder.store(word, builder.inttoptr(address, INDEX.as_pointer()))
    return word


def _is_subtype(builder: Any, kind: Any, base: Any) -> Any:
    return builder.zext(call_c(builder, "PyType_IsSubtype", ir.IntType(32), kind, base), INDEX)


on_stack, store, is_subtype = map(_on_words, (_on_stack, _store, _is_subtype))
look_up = _python("PyDict_GetItem")
call_entry = _on_words(internals.call_at)
_bind, _call, _keep, _drop, _view = map(
    _python, ("PyMethod_New", "PyObject_Vectorcall", "Py_NewRef", "Py_DecRef", "nbkf_view")
)


@kernel
def item(address: int, index: int) -> int:
    return int(word_at(address, index * WORD))


@kernel
def data_of(array: int) -> int:
    return int(word_at(array, DATA))


@kernel
def new_reference(value: int) -> int:
    return int(_keep((value,)))


@kernel
def as_subclass(array: int, kind: int) -> int:
    """A view in place of a new array."""
    view = _view((array, 0, kind))
    _drop((array,))
    return int(view)


@kernel
def call_method(function: int, instance: int, arguments: int, count: int, names: int) -> int:
    """The result of a function of Python's as a method, or 0 if it raised."""
    method = _bind((function, instance))
    if not method:
        return 0
    result = _call((method, arguments, count, names))
    _drop((method,))
    return int(result)


class _Definition(ctypes.Structure):
    _fields_ = (
        ("name", ctypes.c_char_p),
        ("function", ctypes.c_void_p),
        ("flags", ctypes.c_int),
        ("doc", ctypes.c_char_p),
    )


def _define(name: str, address: int, flags: int, doc: str) -> int:
    _KEPT.append(_Definition(name.encode(), address, flags, doc.encode()))
    return ctypes.addressof(_KEPT[-1])


def new_method(owner: type, name: str, address: int, doc: str) -> Any:
    """A method that runs `function(self, arguments, count, names)`."""
    kind = ctypes.PYFUNCTYPE(ctypes.py_object, ctypes.py_object, ctypes.c_void_p)
    make = kind(("PyDescr_NewMethod", ctypes.pythonapi))
    return make(owner, _define(name, address, _FASTCALL | _KEYWORDS, doc))


def new_function(name: str, address: int, bound: Any) -> Any:
    """A function of one argument that runs `function(bound, argument)`."""
    kind = ctypes.PYFUNCTYPE(ctypes.py_object, ctypes.c_void_p, ctypes.py_object, ctypes.c_void_p)
    make = kind(("PyCFunction_NewEx", ctypes.pythonapi))
    return make(_define(name, address, _ONE_ARGUMENT, ""), bound, None)


def slot_offset(owner: type, name: str) -> int:
    """Where the instances of a class hold one of its `__slots__`."""
    probe: Any = object.__new__(owner)
    marker = object()
    setattr(probe, name, marker)
    words = (ctypes.c_ssize_t * (owner.__basicsize__ // WORD)).from_address(id(probe))
    return list(words).index(id(marker)) * WORD

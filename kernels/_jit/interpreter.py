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
from .forever import keep_forever
from .kernel import Lowering, builtin, kernel
from .objects import call_c, word_at


def _the_table(length: int) -> Any:
    """There is one in a process, even if this module is loaded again."""
    if not binding.address_of_symbol("nbkf_table"):
        binding.add_symbol("nbkf_table", keep_forever(np.zeros(length, np.int64)).ctypes.data)
    address = binding.address_of_symbol("nbkf_table")
    return np.ctypeslib.as_array((ctypes.c_int64 * length).from_address(address))


# What such functions need to know of Python's objects, which they find at `table()`.
TABLE = _the_table(16)
binding.add_symbol("nbkf_view", VIEW)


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


def _room_on_stack(count: Any) -> Lowering:
    def emit(context: Any, builder: Any, values: Any) -> Any:
        return builder.ptrtoint(internals.stack_slot(builder, INDEX, count.literal_value), INDEX)

    return Lowering(types.int64, emit)


@builtin(_room_on_stack)
def room_on_stack(count: int) -> int:
    """The address of so many words, which last until the caller returns."""
    raise NotImplementedError("only compiled code does this")


def _store(builder: Any, address: Any, word: Any) -> Any:
    builder.store(word, builder.inttoptr(address, INDEX.as_pointer()))
    return word


def _is_subtype(builder: Any, kind: Any, base: Any) -> Any:
    return builder.zext(call_c(builder, "PyType_IsSubtype", ir.IntType(32), kind, base), INDEX)


on_stack, store, is_subtype = map(_on_words, (_on_stack, _store, _is_subtype))
look_up = _python("PyDict_GetItem")
call_entry = _on_words(internals.call_at)
bind, call_function = map(_python, ("PyMethod_New", "PyObject_Vectorcall"))
allocate = _python("PyType_GenericAlloc")
_keep, _drop, _view = map(_python, ("Py_NewRef", "Py_DecRef", "nbkf_view"))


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
def drop_reference(value: int) -> None:
    _drop((value,))


@kernel
def as_subclass(array: int, kind: int) -> int:
    """A view in place of a new array."""
    view = _view((array, 0, kind))
    drop_reference(array)
    return int(view)


@kernel
def call_on(function: int, argument: int) -> int:
    """The result of a function of Python's with one argument, or 0 if it raised."""
    return int(call_function((function, on_stack((argument,)), 1, 0)))

"""A mailbox through which two threads hand work to each other."""

import ctypes
import sys
import time
from typing import Any

from llvmlite import binding, ir
from numba import types

from . import internals
from .blocks import Block
from .elements import INDEX
from .kernel import Lowering, builtin
from .layout import Matrix

if sys.platform == "win32":
    _yield = ctypes.windll.kernel32.SwitchToThread
else:
    _yield = ctypes.CDLL(None).sched_yield
binding.add_symbol("nbkf_yield", ctypes.cast(_yield, ctypes.c_void_p).value)


def _slot(builder: Any, mailbox: Any, value: Any) -> Any:
    return Block.unpack(builder, mailbox, value).address(builder, mailbox, INDEX(0), INDEX(0))


def _post(mailbox: Any, message: Any) -> Lowering:
    def emit(context: Any, builder: Any, values: Any) -> None:
        builder.store_atomic(values[1], _slot(builder, mailbox, values[0]), "release", 8)

    return Lowering(types.none, emit)


@builtin(_post)
def post(mailbox: Matrix, message: int) -> None:
    """Leave a message. A thread that reads it also sees all that was written before it."""
    mailbox[0, 0] = message


def _peek(mailbox: Any) -> Lowering:
    def emit(context: Any, builder: Any, values: Any) -> Any:
        return builder.load_atomic(_slot(builder, mailbox, values[0]), "acquire", 8)

    return Lowering(types.int64, emit)


@builtin(_peek)
def peek(mailbox: Matrix) -> int:
    return int(mailbox[0, 0])


def _give_way(context: Any, builder: Any, values: Any) -> None:
    kind = ir.FunctionType(ir.IntType(32), [])
    builder.call(internals.declare_function(builder.module, kind, "nbkf_yield"), [])


@builtin(lambda: Lowering(types.none, _give_way))
def give_way() -> None:
    """Let another thread have this core."""
    time.sleep(0)

"""Scratch that may live in registers."""

from typing import Any, TypeVar

from llvmlite import ir

from . import internals
from .blocks import Block, BlockType
from .elements import BYTES, pack, size_of
from .kernel import Lowering, builtin
from .layout import CACHE_LINE
from .structs import StructType

Scratch = TypeVar("Scratch")

NEVER_TRANSIENT = {"never_transient": True}  # for the declaration of a struct that must last
_LIMIT = 1024  # bytes; more would not fit the registers anyway


def _on_stack(builder: Any, size: int) -> Any:
    slot = internals.stack_slot(builder, ir.ArrayType(ir.IntType(8), size + CACHE_LINE))
    slot.align = CACHE_LINE
    return builder.bitcast(slot, BYTES)


def _transient(kind: Any) -> Lowering:
    def emit(context: Any, builder: Any, values: Any) -> Any:
        (value,) = values
        if (
            isinstance(kind, StructType)
            and kind.layout.size <= _LIMIT
            and "never_transient" not in kind.layout.constants
        ):
            return pack(
                builder, [_on_stack(builder, kind.layout.size), builder.extract_value(value, 1)]
            )
        if isinstance(kind, BlockType):
            block = Block.unpack(builder, kind, value)
            rows, _, stride = kind.geometry[:3]
            assert rows is not None
            assert stride is not None
            size = rows * stride * size_of(kind.element)
            if size <= _LIMIT:
                data = builder.bitcast(_on_stack(builder, size), block.data.type)
                return block._replace(data=data).pack(builder)
        return value

    return Lowering(kind, emit)


@builtin(_transient)
def transient(scratch: Scratch) -> Scratch:
    """A field whose content does not matter before this call, nor after the caller returns.

    A small one is replaced by room on the stack, where LLVM can drop the stores to it.
    """
    return scratch

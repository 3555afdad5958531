"""The Numba type of a matrix inside a workspace.

Unlike an array's, its shape is part of the type, so every kernel is specialised for its sizes.
Indexing is bare pointer arithmetic, with no negative indices.
"""

import operator
from typing import Any, NamedTuple

from numba import types
from numba.extending import (
    lower_builtin,
    lower_getattr_generic,
    models,
    register_model,
    type_callable,
)

from . import internals
from .elements import BYTES, INDEX, alignment_of, pack, storage_of, to_number, to_storage

# How far a vector may reach past the end of a row.
TIGHT, READABLE, WRITABLE = range(3)


class Geometry(NamedTuple):
    """What is known of a block at compile time. None stands for a size known only at run time."""

    rows: int | None
    columns: int | None
    stride: int | None
    padding: int = TIGHT
    transposed: bool = False  # whether `stride` separates columns, not rows


class BlockType(types.Type):  # type: ignore[misc]
    def __init__(self, element: Any, geometry: Geometry) -> None:
        self.element = element
        self.geometry = geometry
        super().__init__(f"block({element}, {', '.join(map(str, geometry))})")

    def reshaped(self, **changes: Any) -> "BlockType":
        return BlockType(self.element, self.geometry._replace(**changes))

    def flipped(self) -> "BlockType":
        rows, columns, _, _, transposed = self.geometry
        return self.reshaped(rows=columns, columns=rows, transposed=not transposed)


def is_array(kind: Any) -> bool:
    """Whether it is a caller's matrix, on which the portable loops run as they are."""
    return isinstance(kind, types.Array) and kind.ndim == 2 and isinstance(kind.dtype, types.Float)


def element_of(kind: Any) -> Any:
    return kind.dtype if is_array(kind) else kind.element


class _BlockModel(models.StructModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: BlockType) -> None:
        sizes = [(name, types.int64) for name in ("rows", "columns", "stride")]
        super().__init__(manager, kind, [("data", types.voidptr), *sizes, ("tally", types.voidptr)])


register_model(BlockType)(_BlockModel)


class Block(NamedTuple):
    """The LLVM values that make up a block. `tally` is where its arithmetic is counted."""

    data: Any
    rows: Any
    columns: Any
    stride: Any
    tally: Any

    @classmethod
    def unpack(cls, builder: Any, kind: BlockType, value: Any) -> "Block":
        known = (None, *kind.geometry[:3], None)
        return cls(
            *(
                builder.extract_value(value, i) if size is None else INDEX(size)
                for i, size in enumerate(known)
            )
        )

    def pack(self, builder: Any) -> Any:
        return pack(builder, self._replace(data=builder.bitcast(self.data, BYTES)))

    def address(self, builder: Any, kind: BlockType, row: Any, column: Any) -> Any:
        if kind.geometry.transposed:
            row, column = column, row
        offset = builder.add(builder.mul(row, self.stride, flags=["nsw"]), column, flags=["nsw"])
        data = builder.bitcast(self.data, storage_of(kind.element).as_pointer())
        return builder.gep(data, [offset], inbounds=True)


def _attribute_type(kind: BlockType, name: str) -> Any:
    shape = kind.geometry[:2]
    if name == "shape":
        return types.Tuple([types.int64 if n is None else types.literal(n) for n in shape])
    if name == "T":
        return kind.flipped()
    return None


def _attribute(context: Any, builder: Any, kind: BlockType, value: Any, name: str) -> Any:
    block = Block.unpack(builder, kind, value)
    if name == "shape":
        return context.make_tuple(builder, _attribute_type(kind, name), block[1:3])
    return block._replace(rows=block.columns, columns=block.rows).pack(builder)


internals.type_attributes(BlockType, _attribute_type)
lower_getattr_generic(BlockType)(_attribute)


def _is_entry(block: Any, index: Any) -> bool:
    return isinstance(block, BlockType) and isinstance(index, types.BaseTuple) and len(index) == 2


def _locate(context: Any, builder: Any, call: Any, values: Any) -> tuple[Block, Any]:
    kind, index = call.args[:2]
    block = Block.unpack(builder, kind, values[0])
    row, column = (
        context.cast(builder, builder.extract_value(values[1], i), index[i], types.int64)
        for i in range(2)
    )
    return block, block.address(builder, kind, row, column)


def _type_read(context: Any) -> Any:
    return lambda block, index: block.element if _is_entry(block, index) else None


def _read(context: Any, builder: Any, call: Any, values: Any) -> Any:
    block, address = _locate(context, builder, call, values)
    return to_number(
        builder,
        call.return_type,
        builder.load(address, align=alignment_of(call.return_type)),
        block.tally,
    )


def _type_write(context: Any) -> Any:
    return lambda block, index, value: types.none if _is_entry(block, index) else None


def _write(context: Any, builder: Any, call: Any, values: Any) -> Any:
    stored = to_storage(context, builder, values[2], call.args[2], call.args[0].element)
    builder.store(
        stored, _locate(context, builder, call, values)[1], align=alignment_of(call.args[0].element)
    )
    return context.get_dummy_value()


type_callable(operator.getitem)(_type_read)
type_callable(operator.setitem)(_type_write)
lower_builtin(operator.getitem, BlockType, types.BaseTuple)(_read)
lower_builtin(operator.setitem, BlockType, types.BaseTuple, types.Any)(_write)

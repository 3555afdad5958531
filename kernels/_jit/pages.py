"""Rows in pages of memory outside a workspace, so that storage can grow without moving."""

from typing import Any

from .blocks import TIGHT, Block
from .elements import BYTES, INDEX
from .kernel import Lowering, builtin
from .layout import Matrix, Struct
from .structs import attribute_type, read_attribute


def _paged_row(ws: Any, page: Any, index: Any) -> Lowering:
    like = attribute_type(ws, "record")
    columns = like.geometry.columns
    kind = like.reshaped(rows=1, stride=columns, padding=TIGHT)

    def emit(context: Any, builder: Any, values: Any) -> Any:
        table = builder.inttoptr(
            read_attribute(context, builder, ws, values[0], "table"), BYTES.as_pointer()
        )
        start = builder.load(builder.gep(table, [values[1]]))
        block = Block(
            start, INDEX(1), INDEX(columns), INDEX(columns), builder.extract_value(values[0], 1)
        )
        return block._replace(data=block.address(builder, kind, values[2], INDEX(0))).pack(builder)

    return Lowering(kind, emit)


@builtin(_paged_row)
def paged_row(ws: Struct, page: int, index: int) -> Matrix:
    """A row as wide as `ws.record`. `ws.table` is the address of the addresses of `ws.pages`."""
    row: Matrix = ws.pages[page][index : index + 1]
    return row

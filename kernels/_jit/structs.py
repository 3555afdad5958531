"""The Numba type of a workspace and of the structs inside it: a pointer with a known layout."""

from typing import Any

from llvmlite import ir
from numba import from_dtype, types
from numba.extending import (
    NativeValue,
    lower_getattr_generic,
    lower_setattr_generic,
    models,
    register_model,
    unbox,
)

from . import internals
from .blocks import WRITABLE, Block, BlockType, Geometry
from .counting import Counted
from .double_double import DoubleDouble
from .elements import INDEX, alignment_of, pack, storage_of, to_number, to_storage
from .kernel import Lowering, builtin
from .lanes import Lanes
from .layout import Alias, Field, Layout, Struct, Transposed

# Types are pickled into Numba's caches, so they hold only a digest, and the layout stays here.
_LAYOUTS: dict[str, Layout] = {}


class StructType(types.Type):  # type: ignore[misc]
    """The name, and with it every symbol and cache key, depends on layout, sources and compiler."""

    def __init__(self, layout: Layout) -> None:
        self.digest = layout.digest
        _LAYOUTS.setdefault(self.digest, layout)
        super().__init__(f"struct_{self.digest}")

    @property
    def layout(self) -> Layout:
        return _LAYOUTS[self.digest]

    @property
    def kernels(self) -> list[Any]:
        return self.layout.kernels

    def element(self, field: Field) -> Any:
        if self.layout.double_double and field.slot.kind != "integer":
            return DoubleDouble(types.float64)
        plain = from_dtype(field.dtype.base)
        if field.dtype.shape:
            return Lanes(plain, *field.dtype.shape)
        return Counted(plain) if self.layout.counted and field.dtype.kind == "f" else plain


class _StructModel(models.StructModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: StructType) -> None:
        super().__init__(manager, kind, [("base", types.voidptr), ("tally", types.voidptr)])


register_model(StructType)(_StructModel)


def at_address(builder: Any, kind: StructType, base: Any) -> Any:
    """The value of a whole workspace that starts at `base`."""
    return pack(builder, [base, base])


def _unbox(kind: StructType, address: Any, c: Any) -> Any:
    return NativeValue(at_address(c.builder, kind, c.pyapi.long_as_voidptr(address)))


unbox(StructType)(_unbox)


def attribute_type(kind: StructType, name: str) -> Any:
    layout = kind.layout
    if name in layout.constants:
        constant = layout.constants[name]
        if isinstance(constant, Alias):
            return attribute_type(kind, constant.name)
        if isinstance(constant, Transposed):
            return attribute_type(kind, constant.name).flipped()
        return internals.type_of_kernel(constant) if callable(constant) else types.literal(constant)
    if name in layout.structs:
        return StructType(layout.structs[name][1])
    if name not in layout.fields:
        return None
    field = layout.fields[name]
    if field.slot.shape is None:
        return kind.element(field)
    return BlockType(kind.element(field), Geometry(*field.slot.shape, field.stride, WRITABLE))


def _pointer(builder: Any, kind: StructType, value: Any, field: Field) -> Any:
    address = builder.gep(builder.extract_value(value, 0), [INDEX(field.offset)], inbounds=True)
    return builder.bitcast(address, storage_of(kind.element(field)).as_pointer())


def read_attribute(context: Any, builder: Any, kind: StructType, value: Any, name: str) -> Any:
    layout, result = kind.layout, attribute_type(kind, name)
    if name in layout.constants:
        if isinstance(other := layout.constants[name], Alias | Transposed):
            matrix = read_attribute(context, builder, kind, value, other.name)
            return Block.unpack(builder, result, matrix).pack(builder)
        if callable(layout.constants[name]):
            return context.get_dummy_value()
        return context.get_constant(result.literal_type, result.literal_value)
    tally = builder.extract_value(value, 1)
    if name in layout.structs:
        offset = INDEX(layout.structs[name][0])
        base = builder.gep(builder.extract_value(value, 0), [offset], inbounds=True)
        return pack(builder, [base, tally])
    field = layout.fields[name]
    pointer = _pointer(builder, kind, value, field)
    if field.slot.shape is None:
        return to_number(builder, result, builder.load(pointer, align=alignment_of(result)), tally)
    rows, columns = field.slot.shape
    return Block(pointer, INDEX(rows), INDEX(columns), INDEX(field.stride), tally).pack(builder)


def _write(context: Any, builder: Any, call: Any, values: Any, name: str) -> None:
    kind, value_kind = call.args
    field = kind.layout.fields[name]
    stored = to_storage(context, builder, values[1], value_kind, kind.element(field))
    builder.store(
        stored, _pointer(builder, kind, values[0], field), align=alignment_of(kind.element(field))
    )


internals.type_attributes(StructType, attribute_type)
lower_getattr_generic(StructType)(read_attribute)
lower_setattr_generic(StructType)(_write)


def _copy_until(target: Any, source: Any, name: Any) -> Lowering:
    start = source.layout.start
    size = source.layout.offset_of(name.literal_value) - start

    def emit(context: Any, builder: Any, values: Any) -> None:
        bases = [builder.gep(builder.extract_value(v, 0), [INDEX(start)]) for v in values[:2]]
        memcpy = builder.module.declare_intrinsic("llvm.memcpy", [*(b.type for b in bases), INDEX])
        builder.call(memcpy, [*bases, INDEX(size), ir.IntType(1)(0)])

    return Lowering(types.none, emit)


@builtin(_copy_until)
def copy_until(target: Struct, source: Struct, name: str) -> None:
    """Copy all of a workspace that lies before its struct of this name."""
    own = slice(source._layout.start, source._layout.offset_of(name))
    target._bytes[own] = source._bytes[own]


def _nth(first: Any, k: Any) -> Lowering:
    def emit(context: Any, builder: Any, values: Any) -> Any:
        offset = builder.mul(
            context.cast(builder, values[1], k, types.int64), INDEX(first.layout.spacing)
        )
        base, tally = (builder.extract_value(values[0], i) for i in range(2))
        return pack(builder, [builder.gep(base, [offset], inbounds=True), tally])

    return Lowering(first, emit)


@builtin(_nth)
def nth(first: Struct, k: int) -> Struct:
    """One of the structs that were declared as `Repeated`."""
    return first._layout.bind(first._storage, first._base + int(k) * first._layout.spacing)


@builtin(lambda view, other: Lowering(view, lambda context, builder, values: values[1]))
def same_view(view: Struct, other: Struct) -> Struct:
    """See another workspace through the layout of a struct that overlays the whole of its own."""
    seen = view._layout.bind(other._storage)
    seen._bytes = other._bytes
    return seen

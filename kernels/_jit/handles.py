"""The Numba type of a workspace in the user's code, which keeps its memory alive."""

from typing import Any

from numba import TypingError, types
from numba.extending import NativeValue, box, models, register_model, unbox

from . import internals
from .cache import cache_tag
from .elements import pack
from .kernel import Lowering, builtin
from .layout import Struct
from .sources import PACKAGE
from .structs import StructType, at_address


class HandleType(types.Type):  # type: ignore[misc]
    """Its name keys the user's own cache, so it depends on the source of the verbs."""

    def __init__(self, struct: StructType) -> None:
        self.struct = struct
        super().__init__(f"workspace_{cache_tag([PACKAGE], struct.digest)}")


class _HandleModel(models.StructModel):  # type: ignore[misc]
    def __init__(self, manager: Any, kind: HandleType) -> None:
        count = types.MemInfoPointer(types.voidptr)
        members = [("base", types.voidptr), ("owner", types.pyobject), ("meminfo", count)]
        super().__init__(manager, kind, members)


def _unbox(kind: HandleType, workspace: Any, c: Any) -> Any:
    address = c.pyapi.object_getattr_string(workspace, "_address")
    base = c.pyapi.long_as_voidptr(address)
    c.pyapi.decref(address)
    count = internals.own_object(c.context, c.pyapi, base, workspace)
    return NativeValue(pack(c.builder, [base, workspace, count]))


def _box(kind: HandleType, value: Any, c: Any) -> Any:
    workspace = c.builder.extract_value(value, 1)
    c.pyapi.incref(workspace)
    internals.disown_object(c.context, c.builder, kind, value)
    return workspace


def _refuse_as_constant(*_: Any) -> None:
    raise TypingError(
        "a workspace cannot be a global or a closure's variable in compiled code, which would "
        "freeze its address; pass it as an argument"
    )


internals.lower_constant(HandleType)(_refuse_as_constant)
register_model(HandleType)(_HandleModel)
unbox(HandleType)(_unbox)
box(HandleType)(_box)


def _fields_of(handle: Any) -> Lowering | None:
    if not isinstance(handle, HandleType):
        return None

    def emit(context: Any, builder: Any, values: Any) -> Any:
        return at_address(builder, handle.struct, builder.extract_value(values[0], 0))

    return Lowering(handle.struct, emit)


@builtin(_fields_of)
def fields_of(workspace: Any) -> Struct:
    """The struct behind a workspace."""
    fields: Struct = workspace._fields
    return fields

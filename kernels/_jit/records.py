"""Named tuples in kernels.

Numba can read their fields. The builtins that are made here also create one by keywords, change
some of its fields, see one of Python's in place, and apply a kernel to its fields.
"""

from collections.abc import Callable, Collection
from inspect import Parameter, Signature
from typing import Any

from numba import types

from . import objects
from .kernel import Lowering, Specialiser, builtin, specialiser_of
from .objects import OBJECT
from .structs import attribute_type, read_attribute
from .subset import TAKING_KEYWORDS


def _with_keywords(
    function: Any, specialiser: Specialiser, first: list[str], defaults: dict[str, Any]
) -> Any:
    """Declare a builtin with some arguments `first`, and then one with a default for each field."""
    kind = Parameter.POSITIONAL_OR_KEYWORD
    optional = [Parameter(name, kind, default=value) for name, value in defaults.items()]
    function.__signature__ = Signature([*(Parameter(name, kind) for name in first), *optional])
    TAKING_KEYWORDS.append(function)
    return builtin(specialiser)(function)


def maker(record: Any) -> Callable[..., Any]:
    """The builtin `new(**fields)`, in which the fields that are left out have their defaults."""

    def specialise(*members: Any) -> Lowering:
        kind = types.NamedTuple(members, record)

        def emit(context: Any, builder: Any, values: Any) -> Any:
            return context.make_tuple(builder, kind, values)

        return Lowering(kind, emit)

    def new(**fields: Any) -> Any:
        return record(**fields)

    return _with_keywords(new, specialise, [], record._field_defaults)  # type: ignore[no-any-return]


def changer(record: Any) -> Callable[..., Any]:
    """The builtin `changed(old, **fields)`, which gives a copy with those fields replaced."""

    def specialise(old: Any, *passed: Any) -> Lowering:
        kept = [member == types.ellipsis for member in passed]
        members = [old[i] if kept[i] else member for i, member in enumerate(passed)]
        kind = types.NamedTuple(members, record)

        def emit(context: Any, builder: Any, values: Any) -> Any:
            parts = [
                builder.extract_value(values[0], i) if kept[i] else value
                for i, value in enumerate(values[1:])
            ]
            return context.make_tuple(builder, kind, parts)

        return Lowering(kind, emit)

    def changed(old: Any, **fields: Any) -> Any:
        return old._replace(**fields)

    defaults = dict.fromkeys(record._fields, ...)
    return _with_keywords(changed, specialise, ["old"], defaults)  # type: ignore[no-any-return]


def reader(record: Any) -> Callable[[Any], Any]:
    """The builtin that sees an object of Python's, which must be such a record, in place.

    A field whose default is False becomes a truth, and must be True or False. The others stay
    objects.
    """
    is_flag = [default is False for default in record._field_defaults.values()]
    kind = types.NamedTuple([types.boolean if flag else OBJECT for flag in is_flag], record)

    def emit(context: Any, builder: Any, values: Any) -> Any:
        items = [objects.tuple_item(builder, values[0], i) for i in range(len(is_flag))]
        parts = [
            objects.is_same(builder, item, True) if flag else item
            for item, flag in zip(items, is_flag, strict=True)
        ]
        return context.make_tuple(builder, kind, parts)

    def of_object(value: Any) -> Any:
        assert all(type(item) is bool for item, flag in zip(value, is_flag, strict=True) if flag)
        return value

    return builtin(lambda value: Lowering(kind, emit))(of_object)


def mapper(record: Any, names: Collection[str]) -> Callable[..., Any]:
    """The builtin `each(work, old, beside, shared)`, which replaces the fields of these names.

    Each becomes `work(field, its namesake in the struct beside, shared)`. If `beside` is None, so
    is the namesake. Compiled code leaves out a field whose type is None.
    """

    def specialise(work: Any, old: Any, beside: Any, shared: Any) -> Lowering:
        members, lowerings = [*old], {}
        for i, name in enumerate(record._fields):
            if name in names and old[i] != types.none:
                namesake = beside if beside == types.none else attribute_type(beside, name)
                lowerings[i] = specialiser_of(work.typing_key)(old[i], namesake, shared)
                members[i] = lowerings[i].returns
        kind = types.NamedTuple(members, record)

        def emit(context: Any, builder: Any, values: Any) -> Any:
            parts = [builder.extract_value(values[1], i) for i in range(len(members))]
            for i, lowering in lowerings.items():
                namesake = values[2]
                if beside != types.none:
                    namesake = read_attribute(context, builder, beside, namesake, record._fields[i])
                parts[i] = lowering.emit(context, builder, [parts[i], namesake, values[3]])
            return context.make_tuple(builder, kind, parts)

        return Lowering(kind, emit)

    def each(work: Any, old: Any, beside: Any, shared: Any) -> Any:
        namesakes = {name: beside and getattr(beside, name) for name in names}
        return old._replace(**{k: work(getattr(old, k), namesakes[k], shared) for k in names})

    return builtin(specialise)(each)

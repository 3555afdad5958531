"""An argument of a call on a bank, which is one for all its members or an array of one for each."""

from typing import Any

import numpy as np
from numba import types

from . import objects
from .argument_views import ArgumentView, ArgumentViewType, split, view_of
from .elements import INDEX
from .kernel import Lowering, builtin, specialiser_of
from .layout import Matrix
from .objects import OBJECT, join


class _Several(ArgumentView):
    """The view as uncompiled kernels see it."""

    def __init__(self, each: Any) -> None:
        super().__init__(None, 2)
        self.each = each


def _by_member(*kinds: Any) -> Lowering:
    plain = [types.int64] * len(kinds)

    def emit(context: Any, builder: Any, values: Any) -> Any:
        pairs = zip(values[1:], kinds[1:], strict=True)
        numbers = [context.cast(builder, value, kind, types.int64) for value, kind in pairs]
        view = specialiser_of(objects.view_by_member)(*plain)
        return view.emit(context, builder, [values[0], *numbers])

    return Lowering(ArgumentViewType(OBJECT), emit)


@builtin(_by_member)
def by_member(value: Any, count: int, axes: int, lone: bool) -> ArgumentView:
    """View what has at most `axes` axes, or is an array of `count` things that have so many.

    If one of them is a `lone` number, a vector of `count` numbers will do too.
    """
    each = type(value) is np.ndarray and (
        value.ndim == axes + 1 or (lone and value.shape == (count,))
    )
    if each and len(value) == count:
        return _Several(value)
    view = view_of(value)
    return ArgumentView(None, 2) if each or view.ndim > axes else view


def _of_member(view: Any, k: Any) -> Lowering:
    def emit(context: Any, builder: Any, values: Any) -> Any:
        words = split(builder, values[0])
        data = builder.add(words.data, builder.mul(words.lane_step, values[1]))
        return join(builder, words._replace(data=data))

    return Lowering(view, emit)


@builtin(_of_member)
def of_member(view: ArgumentView, k: int) -> ArgumentView:
    """What `by_member` has for the k-th member."""
    if not isinstance(view, _Several):
        return view
    own = view.each[k]
    return view_of(own.item() if own.size == 1 else own)


def _is_for_all(view: Any) -> Lowering:
    def emit(context: Any, builder: Any, values: Any) -> Any:
        return builder.icmp_signed("==", split(builder, values[0]).last_lane, INDEX(0))

    return Lowering(types.boolean, emit)


@builtin(_is_for_all)
def is_for_all(view: ArgumentView) -> bool:
    """Whether `by_member` found the same for all of several members, or has only one."""
    return not isinstance(view, _Several) or len(view.each) == 1


def _choose(room: Any, value: Any) -> Lowering:
    return specialiser_of(objects.choose)(room, types.int64)


@builtin(_choose)
def choose(room: Matrix, value: Any) -> int:
    """Write into a row the indices of all members for None, or those of an integer, or of a vector
    of integers or a mask. Returns how many, or −1 for anything else. They may be out of range.
    """
    every = np.arange(room.shape[1])
    if value is None or type(value) in (int, np.int64):
        found = every if value is None else np.array([value if 0 <= value < len(every) else -1])
    elif type(value) is np.ndarray and value.dtype == bool and value.shape == every.shape:
        found = every[value]
    else:
        found = value
    plain = type(found) is np.ndarray and found.dtype == np.int64 and found.ndim == 1
    if not plain or len(found) > len(every):
        return -1
    room[0, : len(found)] = found
    return len(found)

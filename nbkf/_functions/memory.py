"""Whether a function's result depends on what it keeps between calls.

A count of calls or a log is harmless, but not a count that switches something on later. So whatever
a call changes is wound forward, as if there had been many calls, and the function is tried again.
"""

import operator
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import partial
from io import IOBase
from numbers import Real
from types import FunctionType
from typing import Any, NamedTuple

import numpy as np

from .rebinding import LARGEST_ARRAY, is_library

_LEAPS = [10**k for k in range(1, 10)]  # in calls
_LONGEST_LIST, _MOST_CALLS, _MOST_CELLS = 10**6, 1100, 50_000


class _Cell(NamedTuple):
    """A number that a function may change, or the length of a list."""

    value: Any
    assign: Callable[[Any], None]


def _resize(items: Any, length: int) -> None:
    items.extend([items[-1]] * (length - len(items)))
    while len(items) > length:
        items.pop()


def _members(thing: Any) -> Iterable[tuple[Any, Any, Callable[[Any], None]]]:
    """The key and value of all that a thing holds, each with what replaces it."""
    items: Iterable[tuple[Any, Any]] = ()
    assign: Callable[..., None] = partial(operator.setitem, thing)
    if isinstance(thing, dict):
        items = dict.items(thing)
    elif isinstance(thing, list | tuple | deque) and len(thing) <= LARGEST_ARRAY:
        items = enumerate(thing)
    elif isinstance(thing, np.ndarray) and thing.size <= LARGEST_ARRAY:
        items = np.ndenumerate(thing) if thing.dtype.kind in "fiu" else ()
    elif isinstance(thing, FunctionType):
        items = enumerate([*(thing.__closure__ or ()), thing.__globals__, thing.__defaults__])
        items = () if is_library(thing.__module__) else items
    elif type(thing).__name__ == "cell":
        with suppress(ValueError):  # it is empty
            items, assign = [("cell_contents", thing.cell_contents)], partial(setattr, thing)
    elif not is_library((kind := thing if isinstance(thing, type) else type(thing)).__module__):
        slots = (name for base in kind.__mro__ for name in vars(base).get("__slots__", ()))
        names = (name for name in (*getattr(thing, "__dict__", ()), *slots) if name[:2] != "__")
        items = [(name, getattr(thing, name, None)) for name in names]
        assign = partial(setattr, thing)
    return [
        (key, value, partial(assign, key)) for key, value in list(items) if key != "__builtins__"
    ]


def _cells(things: list[Any]) -> tuple[dict[Any, _Cell], bool]:
    """All the numbers and lists that these hold, and whether there is an iterator among them."""
    cells, seen, iterates = dict[Any, Any](), dict[int, Any](), False
    while things and len(cells) < _MOST_CELLS:
        if id(thing := things.pop()) not in seen:
            seen[id(thing)] = thing
            iterates |= isinstance(thing, Iterator) and not isinstance(thing, IOBase)
            if isinstance(thing, list):
                cells[id(thing), None] = _Cell(len(thing), partial(_resize, thing))
            for key, value, assign in _members(thing):
                if isinstance(value, Real):
                    cells[id(thing), key] = _Cell(value, assign)
                elif not callable(value) or isinstance(value, type):
                    things.append(value)
    return cells, iterates


def remembers(differs: Callable[[], bool], reached: Callable[[], list[Any]]) -> bool:
    """`differs` calls the function and judges it, and `reached` gives the objects that it uses."""
    before = _cells(reached())[0]
    if differs():
        return True
    after, iterates = _cells(reached())
    for key, (value, assign) in after.items():
        if key in before and abs(step := value - before[key].value) > 0:
            try:
                for leap in _LEAPS:
                    if key[1] is not None or 0 < step * leap <= _LONGEST_LIST:
                        with suppress(OverflowError), np.errstate(all="ignore"):
                            assign(value + step * leap)
                        if differs():
                            return True
            finally:
                assign(value)
    return iterates and any(differs() for _ in range(_MOST_CALLS))

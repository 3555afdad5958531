"""Errors that say what to write instead, where Python's or NumPy's own would not."""

from typing import Any

import numpy as np

from .warn import warn

_READ_ONLY = (
    "kf.P is a read-only copy, so changing it in place would be lost; assign a new one, as in "
    "kf.P = 2 * kf.P, or change kf.P.copy() and assign that"
)


def _in_place(name: str) -> Any:
    def change(self: Any, *arguments: Any) -> Any:
        if not self.flags.writeable:
            raise ValueError(_READ_ONLY)
        return getattr(np.ndarray, name)(self, *arguments)

    return change


class CovarianceCopy(np.ndarray):
    """A plain array but for its error. What is computed from it, or pickled, is plain too."""

    __slots__ = ()
    __iadd__, __isub__, __imul__, __itruediv__, __imatmul__, __setitem__ = (
        _in_place(f"__{name}__")
        for name in ("iadd", "isub", "imul", "itruediv", "imatmul", "setitem")
    )

    def __array_wrap__(
        self, array: Any, context: Any = None, return_scalar: bool = False, /
    ) -> Any:
        return array[()] if return_scalar else array

    def __reduce_ex__(self, protocol: Any, /) -> Any:
        return np.asarray(self).__reduce_ex__(protocol)

    def __repr__(self) -> str:
        return repr(np.asarray(self))


class ModelMatrix:
    """Stands where other packages keep a matrix to assign. A subclass may still keep one."""

    def __init__(self, verb: str) -> None:
        self._verb = verb

    def __set_name__(self, owner: type, name: str) -> None:
        self._owner, self._name = owner, name
        self._advice = (
            f"a {owner.__name__} has no {name} of its own; pass {name}= to {self._verb} or run, "
            "or build it from another model"
        )

    def __get__(self, instance: Any, owner: type | None = None) -> Any:
        if instance is None:
            return self
        if self._name in getattr(instance, "__dict__", ()):
            return instance.__dict__[self._name]
        raise AttributeError(self._advice)

    def __set__(self, instance: Any, value: Any) -> None:
        if not hasattr(instance, "__dict__"):
            raise AttributeError(self._advice)
        if type(instance) is self._owner:
            warn(f"this changes nothing, since {self._advice}")
        instance.__dict__[self._name] = value

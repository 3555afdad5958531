"""Giving a class the compiled methods and getters, in place of those that are written in Python."""

import inspect
import sys
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from functools import cache
from typing import Any

import numpy as np

from .._jit import callables, entry, interpreter
from .._jit.forever import keep_alive
from .._model.intake import Call
from .._run import builtin_methods as compiled
from .._run.spec import Spec
from .estimator import EstimatorHandle
from .spare import FREE_THREADED

_PREDICTION, _UPDATE = Call(predicting=True), Call(updating=True)
_STEP = Call(predicting=True, updating=True)


def _address(value: Any) -> int:
    return id(keep_alive(value))


def _parameters_of(written: Callable[..., Any]) -> list[int]:
    """The end of a method's row, which tells how to make a `Call` of its arguments."""
    _, *parameters = inspect.signature(written).parameters.values()
    required = sum(parameter.default is parameter.empty for parameter in parameters)
    positional = sum(parameter.kind != parameter.KEYWORD_ONLY for parameter in parameters)
    words = [required, positional, len(parameters)]
    for parameter in parameters:
        words += _address(sys.intern(parameter.name)), compiled.FRAME.index(parameter.name)
    return words


@cache
def _method_type() -> type:
    return callables.method_type(entry.c_function(compiled.bind_method))


class StandIns(ABC):
    """The compiled stand-ins for one class. Nothing is compiled or replaced until `install`.

    The class of covariances has a slot `_ready`, with a key or None and the array to pass, and a
    slot `_stack` with any variances.
    """

    def __init__(self, owner: Any, covariance: type) -> None:
        self._owner, self._covariance, self._written = owner, covariance, dict(vars(owner))
        self._installed = False

    @abstractmethod
    def _replacements(self) -> dict[str, Any]: ...

    def _method(
        self, name: str, code: Any, slot: int, template: Call, in_python: Any, results: Any
    ) -> Any:
        """A method that runs `code`, which reads the row that _run/builtin_methods.py describes."""
        written = self._written[name]
        row = [
            _address(self._owner),
            slot,
            *map(_address, (written, template, in_python, *results)),
        ]
        row += [template is _STEP, *_parameters_of(written)]
        data = keep_alive(np.array(row, np.int64)).ctypes.data
        return callables.new_method(_method_type(), written, entry.c_function(code), data)

    def install(self) -> None:
        if self._installed or not entry.JIT:
            return
        slots = (callables.slot_offset(self._covariance, name) for name in ("_ready", "_stack"))
        table = _address(self._covariance), *slots, *map(_address, (None, True, str, int))
        interpreter.TABLE[: len(table)] = table
        for name, replacement in self._replacements().items():
            if vars(self._owner).get(name) is self._written[name]:  # else a user has patched it
                setattr(self._owner, name, replacement)
        self._installed = True


class BankStandIns(StandIns):
    """Stand-ins for a class whose `_call` and `_distances` take members and a `Call`."""

    def _replacements(self) -> dict[str, Any]:
        call, distances = self._owner._call, self._owner._distances
        methods = {
            "step": (_STEP, call),
            "predict": (_PREDICTION, call),
            "update": (_UPDATE, call),
            "distances": (_UPDATE, distances),
        }
        return {
            name: self._method(name, compiled.call_bank, 0, template, in_python, (None, None))
            for name, (template, in_python) in methods.items()
        }


class EstimatorStandIns(StandIns):
    """Stand-ins for a class that has a slot `_words`, and a method `_break_down` that raises.

    `getters` has the request of each attribute, and `subclasses` the type of its array, if that is
    not the plain one.
    """

    def __init__(
        self, owner: Any, covariance: type, getters: Mapping[str, int], **subclasses: type
    ) -> None:
        super().__init__(owner, covariance)
        self._getters, self._subclasses = getters, subclasses

    def _attribute(self, name: str, slot: int) -> property:
        written, code = self._written[name], entry.c_function(compiled.get_attribute)
        subclass = _address(self._subclasses[name]) if name in self._subclasses else 0
        row = _address(self._owner), slot, _address(written.fget), self._getters[name], subclass
        getter = callables.new_function(name, code, np.array(row, np.int64))
        return property(getter, written.fset, doc=written.__doc__)

    def _replacements(self) -> dict[str, Any]:
        slot, raising = callables.slot_offset(self._owner, "_words"), self._owner._break_down
        methods = {
            "step": (_STEP, (None, None)),
            "predict": (_PREDICTION, (None, None)),
            "update": (_UPDATE, (True, False)),
        }
        found = {
            name: self._method(name, compiled.call_estimator, slot, template, raising, results)
            for name, (template, results) in methods.items()
        }
        if not FREE_THREADED:  # where each thread reads in its own spare, which Python finds
            found |= {name: self._attribute(name, slot) for name in self._getters}
        return found

    def attach(
        self, estimator: Any, handle: EstimatorHandle, sensors: dict[str | int, int]
    ) -> None:
        """Have an estimator's calls go straight to its handle's entry points, if they are compiled.

        It must keep the numbers of its `sensors`, by name and by number.
        """
        if not (entry.JIT and handle.compiled):
            return
        self.install()
        kind: Any = type(handle)
        entries, keys = _shared_words(kind, handle.workspace._spec, handle.spec)
        words = *entries, handle.address, handle.spare.argument, *keys, id(sensors)
        estimator._words = np.array(words, np.int64)


def holding_key(spec: Spec, name: str) -> str:
    """A key that is one object for all filters that check and hold a Q, or an R, alike."""
    facts = spec.name, spec.method.form.factored, spec.dtype, spec.sizes.continuous
    return sys.intern(f"{name} {facts}")


@cache
def _shared_words(kind: Any, whole: Any, spec: Spec) -> tuple[list[int], list[int]]:
    """The addresses of the entry points for a `whole` specification, and the keys of Q and R."""
    signatures = kind.signatures(whole)
    entries = [entry.address_of(*signatures[name]) for name in ("call", "step", "read")]
    return entries, [_address(holding_key(spec, name)) for name in "QR"]

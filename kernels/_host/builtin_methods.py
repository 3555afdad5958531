"""Giving a class the compiled methods and getters, in place of those that are written in Python."""

import inspect
import sys
from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np

from .._jit import callables, entry, interpreter
from .._jit.forever import keep_alive
from .._run import builtin_methods as compiled
from .._run import entries
from .._run.arguments import CHECKED, PREDICTING, UPDATING
from .._run.workspace import Spec
from .filter import Handle, signatures
from .spare import FREE_THREADED

_METHODS = {  # the request, the name of its value, and the results if OK and if GATED
    compiled.step: (PREDICTING | UPDATING, "", (None, None)),
    compiled.predict: (PREDICTING, "x", (None, None)),
    compiled.update: (UPDATING, "expected", (True, False)),
}
_GETTERS = {
    "x": entries.MEAN,
    "P": entries.COVARIANCE,
    "innovation": entries.INNOVATION,
    "innovation_cov": entries.INNOVATION_COV,
    "gain": entries.GAIN,
    "nis": entries.NIS,
    "loglik": entries.LOGLIK,
}


def _address(value: Any) -> int:
    return id(keep_alive(value))


def _row(written: Callable[..., Any], request: int, value: str, results: Any) -> list[int]:
    parameters = inspect.signature(written).parameters
    positional = [name for name, p in parameters.items() if p.kind != p.KEYWORD_ONLY][1:]
    names = [value if name == "value" else name for name in compiled.FRAME]
    return [
        *map(_address, (written, request, request | CHECKED)),
        *(names.index(positional[0]), len({*positional} & {*names[:4]})),
        *map(_address, results),
        *(_address(sys.intern(name)) if name in parameters else 0 for name in names),
    ]


class BuiltinMethods:
    """Those of a filter's class. Nothing is compiled or replaced until a filter is built.

    The class has a slot `_words`, and a method `_break_down` that raises.
    The class of covariances has a slot `_ready`, with a key or None, and the array to pass.
    """

    def __init__(self, owner: Any, covariance: type, array_of_P: type) -> None:
        self._owner, self._covariance, self._written = owner, covariance, dict(vars(owner))
        self._array_of_P, self._installed = array_of_P, False

    def _install(self) -> None:
        owner, covariance, written = self._owner, self._covariance, self._written
        head = (
            *(_address(owner), callables.slot_offset(owner, "_words")),
            *(_address(covariance), callables.slot_offset(covariance, "_ready")),
            *map(_address, (owner._break_down, None, str, int)),
        )
        interpreter.TABLE[: len(head)], new = head, {}
        method_type = callables.method_type(entry.c_function(compiled.bound))
        for at, (function, facts) in zip(compiled.ROWS, _METHODS.items(), strict=True):
            row = _row(method := written[name := function.__name__], *facts)
            interpreter.TABLE[at : at + len(row)] = row
            new[name] = callables.new_method(method_type, method, entry.c_function(function))
        # Without the GIL each thread reads in a spare workspace of its own, which Python finds.
        for name, request in () if FREE_THREADED else _GETTERS.items():
            old = written[name]
            wanted = np.array(
                [request, _address(old.fget), _address(self._array_of_P) if name == "P" else 0],
                np.int64,
            )
            getter = callables.new_function(name, entry.c_function(compiled.get), wanted)
            new[name] = property(getter, old.fset, doc=old.__doc__)
        for name, replacement in new.items():
            if vars(owner).get(name) is written[name]:  # else a user has patched it
                setattr(owner, name, replacement)
        self._installed = True

    def attach(self, kf: Any, handle: Handle, sensors: dict[str | int, int]) -> None:
        """Have a filter's calls go straight to its handle's entry points, if they are compiled.

        The filter must keep the numbers of its `sensors`, by name and by number.
        """
        if not (entry.JIT and handle.compiled):
            return
        if not self._installed:
            self._install()
        call, read, *keys = _shared_words(handle.spec)
        kf._words = np.array(
            [call, read, handle.address, handle.spare.argument, *keys, id(sensors)], np.int64
        )


def holding_key(spec: Spec, name: str) -> str:
    """The same object for all filters that check and hold a Q, or an R, alike."""
    facts = spec.name, spec.method.form.factored, spec.dtype, spec.sizes.continuous
    return sys.intern(f"{name} {facts}")


@cache
def _shared_words(spec: Spec) -> tuple[int, ...]:
    addresses = (entry.address_of(*signature) for signature in signatures(spec))
    return *addresses, *(_address(holding_key(spec, name)) for name in "QR")

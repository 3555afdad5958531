"""A filter for a tool that builds many, and makes few kinds of call on each."""

from collections.abc import Callable, Iterable
from functools import cached_property
from typing import Any

from .._model.intake import Call
from .filter import Handle

_STEP = Call(predicting=True, updating=True)


class OnDemand(Handle):
    """A filter that compiles only the entry points that are used. Its calls go through Python."""

    compiled = False

    def compile(self) -> None:
        """Prepare nothing."""

    def prepare(self, entries: Iterable[str]) -> None:
        for name in entries:
            self._entry(name)

    @cached_property
    def call(self) -> Callable[[Any, Any], int]:
        return self._by_least_entry

    def _by_least_entry(self, address: Any, call: Call) -> int:
        """A step with only z has an entry point of its own, which is far quicker to compile."""
        others = zip(call._replace(z=None), _STEP, strict=True)
        if call.z is not None and all(passed is usual for passed, usual in others):
            return int(self._entry("step")(address, call.z))
        return int(self._entry("call")(address, call))

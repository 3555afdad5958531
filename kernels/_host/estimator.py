"""What the handles on a filter and on an IMM have in common."""

from collections.abc import Callable
from functools import cache, cached_property
from typing import Any, ClassVar, Self

import numpy as np
from numba import types

from .._jit import entry
from .._jit.layout import Matrix
from .._jit.objects import OBJECT
from .._run import entries
from .._run.rows import Outputs
from .._run.smoothing import Smoothed
from .._run.spec import Spec
from .._run.workspace import Workspace, handle_type
from .meters import Metered
from .series import Inputs, for_loop, series_loop, stored_type
from .spare import Spare, spare_for

_NEVER_HALT = np.zeros((1, 1), np.int64)


@cache
def _entry_point(signature: tuple[Any, ...], compiled: bool) -> Any:
    return entry.entry_point(*signature)


class EstimatorHandle(Metered):
    """A workspace with its entry points, each of which is compiled when it is first used.

    `call(address, Call)` and `read(address, spare, request)` are the entry points themselves, since
    a step is short enough for each call of Python's to show.
    """

    compiled = True
    _CHANGE: ClassVar[Any] = staticmethod(entries.change)
    _READ: ClassVar[Any] = staticmethod(entries.read)

    def __init__(self, workspace: Workspace) -> None:
        self.workspace, self.address = workspace, workspace._argument
        self.spec: Spec = workspace._spec  # for an IMM, that of a filter which takes its arguments

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.workspace,)

    def copy(self) -> Self:
        return type(self)(self.workspace._copy())

    def image(self) -> bytes:
        return self.workspace._memory.tobytes()

    def restore(self, image: bytes) -> None:
        self.workspace._memory[:] = np.frombuffer(image, np.uint8)
        self.workspace._link(self.workspace._code)  # the image may be from another process

    @classmethod
    @cache
    def signatures(cls, spec: Any) -> dict[str, tuple[Any, ...]]:
        """The function of each entry point, with the types of its arguments."""
        kind = handle_type(spec).struct
        return {
            "call": (entries.call, kind, OBJECT),
            "step": (entries.step, kind, OBJECT),
            "change": (cls._CHANGE, kind, types.int64, OBJECT),
            "read": (cls._READ, kind, kind, types.int64),
        }

    def _entry(self, name: str) -> Any:
        return _entry_point(self.signatures(self.workspace._spec)[name], entry.JIT)

    @cached_property
    def call(self) -> Callable[[Any, Any], int]:
        call: Callable[[Any, Any], int] = self._entry("call")
        return call

    @cached_property
    def _change(self) -> Callable[[Any, int, Any], bool]:
        change: Callable[[Any, int, Any], bool] = self._entry("change")
        return change

    @cached_property
    def read(self) -> Any:
        return self._entry("read")

    @cached_property
    def spare(self) -> Spare:
        kind: Any = type(self.workspace)
        return spare_for(kind, self.workspace._spec, entry.JIT)

    def compile(self) -> None:
        """Prepare every single call, so that none compiles in the middle of a user's loop."""
        _ = self.call, self._change, self.read, self.spare, self._entry("step")

    def get(self, request: int) -> Matrix:
        found: Matrix = self.read(self.address, self.spare.argument, request)
        return found

    @cached_property
    def _stored_type(self) -> str:
        return stored_type(self.spec.dtype)

    @cached_property
    def dtype(self) -> np.dtype[Any]:
        return np.dtype(self._stored_type)

    @cached_property
    def _is_wide(self) -> bool:
        return len(self.spec.sizes.wide) > 0

    @cached_property
    def wide_dtype(self) -> np.dtype[Any]:
        """The precision of x, z and `given`, and of the inputs of a series."""
        return np.dtype(float) if self._is_wide else self.dtype

    @property
    def steps(self) -> int:
        return int(self._ws.steps)

    @property
    def cause(self) -> int:
        """The cause of the last breakdown, or why a loop stopped."""
        return int(self._ws.cause)

    @property
    def loglik(self) -> float:
        loglik: float = self.read(self.address, self.spare.argument, entries.LOGLIK)
        return loglik

    def set_loglik(self, loglik: float) -> None:
        self._change(self.address, entries.SET_LOGLIK, loglik)

    @cached_property
    def _forward_loop(self) -> Callable[..., None]:
        return series_loop(self.workspace._spec, backward=False)

    def filter_rows(self, rows: int, inputs: Inputs, outputs: Outputs, to_smooth: bool) -> int:
        """Filter, and return how many rows at the end were not taken."""
        return self._run(self._forward_loop, rows, inputs, outputs, to_smooth)

    def _run(
        self, loop: Any, rows: int, inputs: Inputs, outputs: Outputs | Smoothed, flag: bool
    ) -> int:
        ws, left = self.address, np.empty(1, np.int64)
        stacks = for_loop(self._stored_type, inputs, outputs, self._is_wide)
        loop(ws, ws, 0, 1, left, _NEVER_HALT, rows, *stacks, flag)
        return left.item()

"""Refusing a second thread, where it would corrupt what the first is working on."""

from threading import Lock
from typing import Any, NoReturn


class Exclusive:
    """Held by the thread that takes an object through a series, which releases the GIL."""

    def __init__(self) -> None:
        self._lock = Lock()
        self.held = self._lock.locked

    def __reduce__(self) -> tuple[Any, ...]:
        return Exclusive, ()

    def refuse(self) -> NoReturn:
        raise RuntimeError(
            "another thread is taking this object through a series; give each thread its own copy, "
            "or guard it with a lock"
        )

    def check(self) -> None:
        if self.held():
            self.refuse()

    def __enter__(self) -> None:
        if not self._lock.acquire(blocking=False):
            self.refuse()

    def __exit__(self, *error: Any) -> None:
        self._lock.release()

"""Spreading calls that release the GIL over threads."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any


def in_threads(
    function: Callable[[Any], Any],
    items: Sequence[Any],
    threads: int,
    halt: Callable[[], None] | None = None,
) -> list[Any]:
    """Map a function over items. After Ctrl-C, `halt` asks the calls under way to return."""
    if threads == 1 and not halt:
        return list(map(function, items))
    # A pool of its own, since one kept between calls would not survive a fork.
    with ThreadPoolExecutor(threads) as pool:
        try:
            return list(pool.map(function, items))
        except BaseException:
            if halt:
                halt()
            raise

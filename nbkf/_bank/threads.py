"""Spreading calls that release the GIL over threads."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any


def in_threads(function: Callable[[Any], Any], items: Sequence[Any], threads: int) -> list[Any]:
    if threads == 1:
        return list(map(function, items))
    # A pool of its own, since one kept between calls would not survive a fork.
    with ThreadPoolExecutor(threads) as pool:
        return list(pool.map(function, items))

"""Reaching the modes of an IMM.

Modes may differ in layout. Neighbours that do not are one link of the chain from `ws.next` on, and
a saved estimate has a chain of the same links.
"""

from typing import Any

from ..._jit.kernel import do_nothing, kernel
from ..._jit.layout import Struct
from ..._jit.stacks import neighbour
from ..._jit.structs import nth
from ..._model.specialised import replace_state
from ...linalg import assign, pick
from .. import step


@kernel
def each_mode(ws: Struct, work: Any, shared: Any) -> int:
    """Call `work(mode, its number, shared)` for each. Returns the bits that any of them returns."""
    link, found = ws.next, 0
    for number in range(link.first, link.stop):
        found |= work(neighbour(link.mode, number - link.first), number, shared)
    further: int = pick(link.has_next, each_mode, do_nothing)(link, work, shared)
    return found | further


@kernel
def _save_modes(saved: Struct, link: Struct) -> None:
    for k in range(link.stop - link.first):
        step.save(nth(saved.mode, k), neighbour(link.mode, k))
    pick(link.has_next, _save_modes, do_nothing)(saved.next, link.next)


@kernel
def save(saved: Struct, ws: Struct) -> None:
    assign(saved.belief, ws.belief)
    assign(saved.likelihood, ws.likelihood)
    _save_modes(saved.next, ws.next)


@kernel
def _restore_modes(link: Struct, saved: Struct) -> None:
    for k in range(link.stop - link.first):
        mode = neighbour(link.mode, k)
        step.restore(mode, nth(saved.mode, k))
        replace_state(mode)
    pick(link.has_next, _restore_modes, do_nothing)(link.next, saved.next)


@kernel
def restore(ws: Struct, saved: Struct) -> None:
    assign(ws.belief, saved.belief)
    assign(ws.likelihood, saved.likelihood)
    _restore_modes(ws.next, saved.next)

"""Cutting a long procedure into short ones, which pass their values on through memory.

LLVM's time grows with the square of a function's length, and Ctrl-C cannot stop it.
"""

from dataclasses import replace
from itertools import accumulate, chain, groupby

from .graph import Symbol, needed
from .llvm import Place, Procedure
from .series import operations_in

LONGEST = 4000  # operations that stay in one function
_PIECE = 1000
SPILLS = 1  # the pointer to the values that are passed on


def _latest_first(symbols: list[Symbol]) -> list[Symbol]:
    """An order in which each is computed as late as it can be, so that few values wait at once."""
    heights = dict.fromkeys((symbol.index for symbol in symbols), 0)
    for symbol in reversed(symbols):
        for operand in symbol.operands:
            heights[operand.index] = max(heights[operand.index], heights[symbol.index] + 1)
    return sorted((s for s in symbols if s.operands), key=lambda symbol: -heights[symbol.index])


def cut(procedure: Procedure, size: int) -> tuple[list[Procedure], int]:
    """The pieces of a procedure with one pointer and no guards, and the bytes that they pass on.

    Each number has `size` bytes.
    """
    results = [*chain(*procedure.stores.values())]
    order = _latest_first(needed(results))
    ends = [*accumulate(operations_in(symbol.op) for symbol in order)]
    if not ends or ends[-1] <= LONGEST:
        return [procedure], 0
    numbered = groupby(zip(ends, order, strict=True), lambda pair: (pair[0] - 1) // _PIECE)
    parts = [[symbol for _, symbol in part] for _, part in numbered]
    reads = [[a for symbol in part for a in symbol.operands] for part in parts] + [results]
    last_read = {symbol.index: k for k, symbols in enumerate(reads) for symbol in symbols}
    held: dict[int, Place] = {}
    pieces, free, room = [], list[Place](), 0
    for k, part in enumerate(parts):
        loads = {a.index: held[a.index] for a in reads[k] if a.index in held}
        free += [held.pop(index) for index in loads if last_read[index] == k]
        stores = {}
        for symbol in (symbol for symbol in part if last_read[symbol.index] > k):
            if not free:
                free, room = [Place(SPILLS, room)], room + size
            held[symbol.index] = place = free.pop()
            stores[place] = [symbol]
        pieces.append(
            Procedure(
                stores=stores, lanes=procedure.lanes, computed=loads, singles=procedure.singles
            )
        )
    return [*pieces, replace(procedure, computed=held)], room


def driver_text(addresses: list[int], room: int) -> str:
    """A module whose function "entry" calls the pieces at these addresses in turn."""
    calls = (
        f"call i32 inttoptr (i64 {at} to ptr)(ptr %p0, ptr %room, ptr null)" for at in addresses
    )
    head = "define i32 @entry(ptr %p0) nounwind {", f"%room = alloca [{room} x i8], align 64"
    return "\n".join([*head, *calls, "ret i32 1", "}"])

"""Finding the parts of a graph that do the same arithmetic on their own inputs.

The axes of a kinematic model are such parts. Each can run in one lane of a vector.
"""

from collections import defaultdict
from collections.abc import Container, Iterable, Sequence
from typing import TypeAlias

from .graph import Symbol, needed

Pack: TypeAlias = Sequence[Symbol]  # one for each lane

SHARED, MIXED = -1, -2  # a symbol that serves every part, and one that is made from several


def find_parts(
    results: Iterable[Symbol], symbols: Sequence[Symbol], shared: Container[int]
) -> dict[int, int]:
    """A label for each of `symbols`, by index. Two `results` are in one part if they need it.

    Other symbols join the part that they are made from. Inputs that are `shared` join none.
    """
    parent: dict[int, int] = {}

    def root(index: int) -> int:
        while parent[index] not in (index, SHARED, MIXED):
            index = parent[index]
        return parent[index]

    binding = {symbol.index for symbol in needed(results)}
    for symbol in symbols:
        roots = {root(operand.index) for operand in symbol.operands} - {SHARED}
        if not roots:
            alone = symbol.op == "input" and symbol.index not in shared
            parent[symbol.index] = symbol.index if alone else SHARED
        elif symbol.index in binding or (MIXED not in roots and len(roots & binding) <= 1):
            parent[symbol.index] = first = min(roots & binding or roots)
            parent.update(dict.fromkeys(roots, first))
        else:
            parent[symbol.index] = MIXED
    return {symbol.index: root(symbol.index) for symbol in symbols}


def find_packs(
    symbols: Sequence[Symbol], labels: dict[int, int], width: int, gathered: bool = True
) -> dict[int, Pack]:
    """The pack of each symbol that gets one, by index. Spare lanes repeat the last part."""
    parts, alike = defaultdict(list), defaultdict(list)
    for symbol in symbols:
        if labels[symbol.index] >= 0:
            parts[labels[symbol.index]].append(symbol)
    for part in parts.values():
        local = {symbol.index: -1 - i for i, symbol in enumerate(part)}
        shape = [(s.op, *(local.get(o.index, o.index) for o in s.operands)) for s in part]
        # To gather an input costs as much as an operation saves.
        if not gathered or 2 * sum(symbol.op == "input" for symbol in part) < len(part):
            alike[tuple(shape)].append(part)
    packs: dict[int, Pack] = {}
    for same in alike.values():
        for start in range(0, len(same) - 1, width):
            group = same[start : start + width]
            group += group[-1:] * ((1 << (len(group) - 1).bit_length()) - len(group))
            packs |= {symbol.index: pack for pack in zip(*group, strict=True) for symbol in pack}
    return packs

"""Finding the parts of a graph that do the same arithmetic, so that each can run in one lane.

The axes of a kinematic model are such parts, and so are neighbouring entries of a dense product.
"""

from collections import defaultdict
from collections.abc import Container, Iterable, Sequence
from typing import TypeAlias

import numpy as np

from .._jit.layout import Matrix
from .graph import Graph, Symbol, needed

Pack: TypeAlias = Sequence[Symbol]  # one for each lane

SPARE = "spare"  # the place of the input that fills a lane whose value does not matter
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


def is_spare(symbol: Symbol) -> bool:
    return symbol.place is SPARE


def _shape(steps: Sequence[Symbol]) -> tuple[object, ...]:
    local = {symbol.index: i for i, symbol in enumerate(steps)}
    return tuple((s.op, *(local.get(a.index) for a in s.operands)) for s in steps)


def _strips(
    entries: list[tuple[tuple[int, int], list[Symbol]]], axis: int, width: int
) -> list[dict[int, list[Symbol]]]:
    """Group the neighbours along an axis whose steps are alike. A group has its steps by lane."""
    groups: dict[object, list[dict[int, list[Symbol]]]] = defaultdict(lambda: [{}])
    for at, steps in entries:
        strip, lane = divmod(at[axis], width)
        alike = groups[at[1 - axis], strip, _shape(steps)]
        if lane in alike[-1]:
            alike.append({})
        alike[-1][lane] = steps
    return [group for alike in groups.values() for group in alike]


def find_strips(
    graph: Graph, symbols: Sequence[Symbol], matrices: Sequence[Matrix], width: int
) -> dict[int, Pack]:
    """Like `find_packs`, for the steps that led to each entry written to the `matrices`."""
    by_index, entries, start = {s.index: s for s in symbols if s.operands}, defaultdict(list), 0
    for matrix, at, stop in graph.writes or ():
        steps = [by_index[index] for index in range(start, stop) if index in by_index]
        if steps and any(np.may_share_memory(matrix, A) for A in matrices):
            entries[id(matrix)].append((at, steps))
        start = stop
    packs, spare = dict[int, Pack](), graph.input(SPARE, 0)
    for own in entries.values():
        ways = (_strips(own, axis, width) for axis in (1, 0))
        for group in min(ways, key=len):
            for k in range(len(next(iter(group.values())))):
                pack = [group[lane][k] if lane in group else spare for lane in range(width)]
                packs |= {steps[k].index: pack for steps in group.values()}
    return packs

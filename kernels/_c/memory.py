"""Where each member of a workspace lies in C: in the filter, or on the stack of a call.

Translated code names a member as `ws->MEMBER_name`. Once all of it is written, the span of lines
in which a call needs each member is known, and those whose spans do not meet share their room.
"""

import re
from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from typing import NamedTuple

MARK = "MEMBER_"
_MEMBER = re.compile(rf"->{MARK}(\w+)")
Spans = dict[str, tuple[int, int]]


class Member(NamedTuple):
    declaration: str
    size: int  # in bytes, where `int` has 32 bits


def members_in(lines: Iterable[str]) -> set[str]:
    return set(_MEMBER.findall("\n".join(lines)))


def placed(text: str, paths: Mapping[str, str]) -> str:
    return _MEMBER.sub(lambda found: f"->{paths[found[1]]}", text)


class CallGraph:
    """The bodies of all functions, by name."""

    def __init__(self, bodies: Mapping[str, Sequence[str]]) -> None:
        self._bodies = bodies
        self._of_function = cache(lambda name: self.spans(bodies[name]))

    def _callees(self, line: str) -> list[str]:
        """In the order in which they run, which is that of their closing brackets."""
        opened, closed = [], []
        for name, bracket in re.findall(r"(\w*)([()])", re.sub(r"/\*.*?\*/", "", line)):
            if bracket == "(":
                opened.append(name)
            else:
                closed.append(opened.pop())
        return [name for name in closed if name in self._bodies]

    def reached(self, lines: Sequence[str], avoiding: Iterable[str] = ()) -> set[str]:
        """The functions that these lines lead to, without passing through some."""
        found, waiting = set[str](), [lines]
        while waiting:
            new = set(self._callees("\n".join(waiting.pop()))) - found - set(avoiding)
            found, waiting = found | new, waiting + [self._bodies[name] for name in new]
        return found

    def members(self, lines: Sequence[str], avoiding: Iterable[str] = ()) -> set[str]:
        """Those that the lines name, or the functions that they lead to."""
        bodies = [lines, *(self._bodies[name] for name in self.reached(lines, avoiding))]
        return set().union(*map(members_in, bodies))

    def spans(self, lines: Sequence[str]) -> tuple[int, Spans]:
        """The length of some code with its calls written out, and where it needs each member."""
        now, spans, views = 0, Spans(), dict[str, set[str]]()
        loops: list[tuple[str, int]] = []

        def need(name: str, first: int, last: int) -> None:
            old = spans.get(name, (first, last))
            spans[name] = min(old[0], first), max(old[1], last)

        for line in lines:
            start, named = now, members_in([line])
            named = named.union(*(views.get(word, ()) for word in re.findall(r"\w+", line)))
            for length, inner in map(self._of_function, self._callees(line)):
                for name, (first, last) in inner.items():
                    need(name, now + first, now + last)
                now += length
            for name in named:
                need(name, start, now)
            if view := re.search(r"\w \*(\w+) = ", line):
                views[view[1]] = named
            if loop := re.match(r"( *)(for|while) ", line):
                loops.append((loop[1] + "}", start))
            elif loops and line == loops[-1][0]:
                began = loops.pop()[1]
                for name in [name for name, (_, last) in spans.items() if last >= began]:
                    need(name, began, now)
            now += 1
        return now, spans


def overlap(
    members: Mapping[str, Member], calls: Sequence[Spans]
) -> tuple[list[str], dict[str, str]]:
    """The declarations of some members as unions of structs, and the path to each member."""

    def apart(name: str, others: Iterable[str]) -> bool:
        pairs = [(s[name], s[b]) for b in others for s in calls if name in s and b in s]
        return all(a[1] < b[0] or b[1] < a[0] for a, b in pairs)

    def size(part: list[str]) -> int:
        return sum(members[name].size for name in part)

    unions: list[list[list[str]]] = []
    for name in sorted(members, key=lambda name: (-members[name].size, name)):
        growth, union, part = members[name].size, list[list[str]](), list[str]()
        for parts in unions if growth > 8 else ():
            for candidate in [*parts, []]:
                more = max(0, size([*candidate, name]) - max(map(size, parts)))
                others = (b for other in parts if other is not candidate for b in other)
                if more < growth and apart(name, others):
                    growth, union, part = more, parts, candidate
        unions += [union] * (not union)
        union += [part] * (not part)
        part.append(name)

    lines, paths = list[str](), dict[str, str]()
    for number, parts in enumerate(unions, 1):
        if len(parts) == 1:
            lines.append(members[parts[0][0]].declaration)
            paths[parts[0][0]] = parts[0][0]
            continue
        lines.append("union {")
        for index, part in enumerate(parts, 1):
            text, path = " ".join(members[name].declaration for name in part), f"room{number}."
            if len(part) > 1:
                text, path = f"struct {{ {text} }} use{index};", f"{path}use{index}."
            lines.append(f"    {text}")
            paths |= {name: path + name for name in part}
        lines.append(f"}} room{number};")
    return lines, paths

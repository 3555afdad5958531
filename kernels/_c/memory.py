"""Where each member of a workspace lies in C: in the filter, or on the stack of a call.

Translated code leaves members `Unplaced`. Once all of it is written, the span of statements in
which a call needs each member is known, and those whose spans do not meet share their room.
"""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from .syntax import (
    Declaration,
    Definition,
    Expression,
    FunctionCall,
    Loop,
    Statement,
    Unplaced,
    expressions_of,
    names_in,
    statements_inside,
    walk,
)

Spans = dict[str, tuple[int, int]]  # the first and the last moment at which each member is needed


class Member(NamedTuple):
    type: str
    name: str
    size: int  # in bytes, where `int` has 32 bits
    length: int | str = 0  # if it is an array
    alignment: int = 4

    @property
    def declaration(self) -> str:
        return f"{self.type} {self.name}{f'[{self.length}]' if self.length else ''};"


class CStruct(NamedTuple):
    name: str
    members: list[Member]
    size: int
    alignment: int

    def member(self, name: str, length: int = 0) -> Member:
        return Member(self.name, name, self.size * max(1, length), length, self.alignment)

    @property
    def typedef(self) -> str:
        lines = "".join(f"    {member.declaration}\n" for member in self.members)
        return f"typedef struct {{\n{lines}}} {self.name};"


def struct(name: str, members: list[Member], *last: Member) -> CStruct:
    """A struct with its widest members first and its integers last, for the least padding."""
    ordered = [*sorted(members, key=lambda a: (-a.alignment, a.type == "int")), *last]
    size, alignment = 0, max(member.alignment for member in ordered)
    for member in ordered:
        size = -(-size // member.alignment) * member.alignment + member.size
    return CStruct(name, ordered, -(-size // alignment) * alignment, alignment)


def members_in(code: Iterable[Statement | Expression]) -> set[str]:
    return {node.name for node in walk(code) if isinstance(node, Unplaced)}


class CallGraph:
    def __init__(self, definitions: Mapping[str, Definition]) -> None:
        self._definitions = definitions
        self._timelines: dict[str, Timeline] = {}

    def callees(self, code: Iterable[Statement | Expression]) -> list[str]:
        """The functions that some code calls itself, in the order in which they run."""
        names = (node.function for node in walk(code) if isinstance(node, FunctionCall))
        return [name for name in names if name in self._definitions]

    def reached(self, code: Sequence[Statement], avoiding: Iterable[str] = ()) -> set[str]:
        """The functions that some code leads to, without passing through those to be avoided."""
        found, waiting = set[str](), [code]
        while waiting:
            new = set(self.callees(waiting.pop())) - found - set(avoiding)
            found |= new
            waiting += (self._definitions[name].body for name in new)
        return found

    def members(self, code: Sequence[Statement], avoiding: Iterable[str] = ()) -> set[str]:
        """The members that some code names, or the functions that it leads to."""
        bodies = (self._definitions[name].body for name in self.reached(code, avoiding))
        return members_in(code).union(*map(members_in, bodies))

    def timeline_of(self, function: str) -> "Timeline":
        if function not in self._timelines:
            self._timelines[function] = Timeline(self, self._definitions[function].body)
        return self._timelines[function]


class Timeline:
    """The `length` of some code with its calls written out, and the `spans` of its members."""

    def __init__(self, calls: CallGraph, code: Iterable[Statement]) -> None:
        self.length, self.spans = 0, Spans()
        self._calls = calls
        self._views: dict[str, set[str]] = {}  # the members into which each pointer may point
        for statement in code:
            self._add(statement)

    def _need(self, name: str, first: int, last: int) -> None:
        old_first, old_last = self.spans.get(name, (first, last))
        self.spans[name] = min(old_first, first), max(old_last, last)

    def _add(self, statement: Statement) -> None:
        start, own = self.length, expressions_of(statement)
        for callee in map(self._calls.timeline_of, self._calls.callees(own)):
            for name, (first, last) in callee.spans.items():
                self._need(name, self.length + first, self.length + last)
            self.length += callee.length
        named = members_in(own).union(*(self._views.get(name, ()) for name in names_in(own)))
        for name in named:
            self._need(name, start, self.length)
        if isinstance(statement, Declaration) and statement.type.endswith("*"):
            self._views[statement.name] = named
        self.length += 1
        for inner in statements_inside(statement):
            self._add(inner)
        if isinstance(statement, Loop):  # what one turn needs, the next may need too
            for name in [name for name, (_, last) in self.spans.items() if last >= start]:
                self._need(name, start, self.length)
            self.length += 1


def _unions(members: Mapping[str, Member], calls: Sequence[Spans]) -> list[list[list[str]]]:
    """Unions of structs of members. From the largest on, each goes where it adds the least room."""

    def never_meets(name: str, others: Iterable[str]) -> bool:
        pairs = [(s[name], s[b]) for b in others for s in calls if name in s and b in s]
        return all(a[1] < b[0] or b[1] < a[0] for a, b in pairs)

    def size(part: list[str]) -> int:
        return sum(members[name].size for name in part)

    unions: list[list[list[str]]] = []
    for name in sorted(members, key=lambda name: (-members[name].size, name)):
        least, best_union, best_part = members[name].size, list[list[str]](), list[str]()
        for union in unions if members[name].size > 8 else ():
            for part in [*union, []]:
                growth = max(0, size([*part, name]) - max(map(size, union)))
                others = (b for other in union if other is not part for b in other)
                if growth < least and never_meets(name, others):
                    least, best_union, best_part = growth, union, part
        if not best_union:
            unions.append(best_union)
        if not best_part:
            best_union.append(best_part)
        best_part.append(name)
    return unions


def overlap(
    members: Mapping[str, Member], calls: Sequence[Spans]
) -> tuple[list[str], dict[str, str]]:
    """The declarations of some members as unions of structs, and the path to each member."""
    lines, paths = list[str](), dict[str, str]()
    for number, parts in enumerate(_unions(members, calls), 1):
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

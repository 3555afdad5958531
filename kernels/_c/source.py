"""The source file, once the place of each member is settled."""

import re
from typing import Any

from .._jit.layout import BOOKKEEPING, PREPARED, STATE
from .entries import Entries
from .functions import sine
from .history import HistoryCode
from .interface import Interface, block, render
from .lean import Lean
from .members import USUAL, struct
from .memory import CallGraph, Member, overlap, placed
from .program import Program
from .statements import mentions
from .values import wrapped

_PLACE = """/* The place in a table for a whole number, which may be out of range or NaN. */
static int {0}_place({0}_real at, int last)
{{
    return at > 0 ? (at < ({0}_real)last ? (int)at : last) : 0;
}}"""


def _lasting(entries: Entries, calls: CallGraph) -> set[str]:
    """The members of the general kernels that lie in the filter's struct."""
    members, preparers = entries.members, entries.program.preparers
    lasting = {name for name, life in members.lifetimes.items() if life in (STATE, BOOKKEEPING)}
    if entries.packed:  # each call starts from nothing but that, and the size of past roundoff
        lasting = {name for name in lasting if name.startswith("peak_")}
    lasting |= entries.interface.kept.keys() & members.memory.keys()
    if entries.ws.nonlinear:  # each call prepares anew, but the screen reads the last Jacobian
        exact = any(part.exact for part in entries.parts)
        return lasting | ({"model_F"} & {*members.memory} if exact else set())
    usual = [line for _, kind, lines in entries.bodies.values() if kind == USUAL for line in lines]
    read = calls.members(usual, avoiding=preparers)
    return lasting | {name for name in read if members.lifetimes[name] is PREPARED}


class SourceFile:
    """Of the general kernels, of `lean` code, or of both."""

    def __init__(
        self, program: Program, interface: Interface, entries: Entries | None, lean: Lean | None
    ) -> None:
        self.program, self.interface, self.lean = program, interface, lean
        self.calls = CallGraph({name: body for name, (_, body) in program.definitions.items()})
        self.lasting = _lasting(entries, self.calls) if entries else set()
        self.bodies = dict(lean.bodies) if lean else {}
        self.scratch: list[str] = []
        self.paths: dict[str, dict[str, str]] = {}
        init = ["memset(f, 0, sizeof *f);", *(lean.packed.first_values() if lean else ())]
        if entries:
            self._place(entries)
            init += entries.first_values(self.lasting)
        self.bodies["init"] = init + interface.first_values
        members = program.members
        self.kept: dict[str, Member] = {"estimate": lean.packed.member} if lean else {}
        self.kept |= {name: members.memory[name] for name in sorted(self.lasting)} | interface.kept
        self.history = (
            HistoryCode(interface, self.kept, members.refused) if interface.history else None
        )

    def _place(self, entries: Entries) -> None:
        """Give each kind of call its scratch."""
        memory, lasting = self.program.members.memory, self.lasting
        for scratch in dict.fromkeys(kind for kind, _, _ in entries.bodies.values()):
            own = {name: lines for name, (k, _, lines) in entries.bodies.items() if k == scratch}
            spans = [self.calls.spans(lines)[1] for lines in own.values()]
            lines, places = overlap({k: memory[k] for k in set().union(*spans) - lasting}, spans)
            self.paths[scratch] = places | {name: f"f->{name}" for name in lasting}
            members = block([f"{self.interface.prefix}_filter *f;", *lines])
            self.scratch.append(f"typedef struct {members} {scratch};")
            for name, body in own.items():
                start = [f"{scratch} ws[1];", "ws->f = f;"] * bool(mentions("ws", body))
                self.bodies[name] = [placed(line, self.paths[scratch]) for line in start + body]

    def _types(self) -> tuple[list[str], list[str], int]:
        """The typedefs of the header, those of the source, and the size of the filter's."""
        members, interface = self.program.members, self.interface
        history = [self.history] if self.history else []
        name, word = f"{interface.prefix}_filter", interface.dtype.itemsize
        typedef, ram = struct(name, [*self.kept.values()], word, *(h.member for h in history))
        public, private = [self.lean.packed.typedef] if self.lean else [], list[str]()
        public += *(h.typedefs for h in history), typedef
        for name, text in reversed(members.typedefs.items()):  # each comes after those inside it
            (public if mentions(name, public) else private).insert(0, text)
        return public, private, ram

    def _functions(self) -> list[str]:
        own = self.lean.functions if self.lean else []
        reached = self.calls.reached([*own, *(a for body in self.bodies.values() for a in body)])
        functions = []
        for name, ((*notes, head), body) in self.program.definitions.items():
            places = next((paths for k, paths in self.paths.items() if f"{k} *" in head), {})
            if name in reached:
                lines = block(placed(line, places) for line in body)
                functions.append("\n".join([*notes, wrapped(head), lines]))
        functions += *own, self.interface.definitions(self.bodies)
        return [*functions, self.history.functions()] if self.history else functions

    def fields(self) -> dict[str, Any]:
        """What the templates need."""
        interface, (public, private, ram), code = self.interface, self._types(), self._functions()
        macro, text = interface.macro, "\n".join(code)
        tables = [
            f"static const {interface.real} {name}[] {macro}_FLASH = {interface.numbers(values)};"
            for name, values in interface.tables.items()
            if mentions(name, [text])
        ]
        factors = interface.ws.method.form.factored
        note = (
            "/* The model, in flash."
            + " Noises are upper factors, unless they are densities." * factors
        )
        constants = sorted(self.program.constants.items())
        scratch = "/* What each kind of call keeps on its stack. A union's members take turns. */"
        parts = [
            interface.fields["flash"] * bool(tables),
            render("loops.c", interface.fields | {"looped": self.lean}).rstrip()
            * (not (self.lean and self.lean.fused)),
            "\n".join(f"#define {k} {v}" for k, v in constants if re.search(rf"\b{k}\b", text)),
            *private,
            *[scratch] * bool(self.scratch),
            *self.scratch,
            "\n".join([f"{note} */", *tables]) * bool(tables),
            _PLACE.format(interface.prefix) * (f"{interface.prefix}_place(" in text),
            *(
                sine(interface, name)
                for name in ("sin", "cos")
                if f"{interface.prefix}_{name}(" in text
            ),
            *code,
        ]
        return {
            "types": "\n\n".join(public),
            "ram": ram,
            "history_ram": self.history and self.history.member.size,
            "parts": "\n\n".join(filter(None, parts)),
            "equations": self.lean.equations if self.lean else "",
        }

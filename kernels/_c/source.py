"""The source file, once the place of each member is settled."""

from typing import Any

from .._jit.layout import BOOKKEEPING, PREPARED, STATE
from . import avr
from .accessors import accessors
from .entries import Entries
from .helpers import helpers
from .history import HistoryCode
from .interface import Interface
from .lean import Lean
from .members import USUAL
from .memory import CallGraph, CStruct, Member, Timeline, overlap, struct
from .noises import trials
from .printer import Printer, braced, declaration
from .program import Program
from .rendering import render
from .syntax import Definition, Statement, Verbatim, assignment, names_in


def _lasting(entries: Entries, calls: CallGraph) -> set[str]:
    """The members of the general kernels that lie in the filter's struct."""
    members, preparers = entries.members, entries.program.preparers
    lasting = {name for name, life in members.lifetimes.items() if life in (STATE, BOOKKEEPING)}
    if entries.packed:  # each call starts from nothing but that, and the size of past roundoff
        lasting = {name for name in lasting if name.startswith("peak_")}
    lasting |= entries.interface.kept.keys() & members.memory.keys()
    lasting |= {f"model_{noise.name}" for noise in entries.interface.tunables}
    if entries.ws.nonlinear:  # each call prepares anew, but the screen reads the last Jacobian
        exact = any(part.exact for part in entries.parts)
        return lasting | ({"model_F"} & {*members.memory} if exact else set())
    usual = [a for body in entries.bodies.values() if body.kind == USUAL for a in body.code]
    read = calls.members(usual, avoiding=preparers)
    return lasting | {name for name in read if members.lifetimes[name] is PREPARED}


class SourceFile:
    """That of the general kernels, of `lean` code, or of both."""

    def __init__(
        self, program: Program, interface: Interface, entries: Entries | None, lean: Lean | None
    ) -> None:
        self.program, self.interface, self.lean = program, interface, lean
        self.calls = CallGraph(program.definitions)
        self.lasting = _lasting(entries, self.calls) if entries else set()
        precomputes = bool(lean and lean.packed.precomputed.values)
        self.bodies = accessors(interface, precomputes) | (lean.bodies if lean else {})
        self.scratch_types: list[str] = []
        # The printer that knows where the members are, for each type of scratch and each call.
        self.printers: dict[str, Printer] = {}
        init: list[Statement] = [Verbatim("memset(f, 0, sizeof *f);")]
        if lean:
            init += lean.packed.first_values()
        for noise in interface.tunables if lean else ():
            init += (
                assignment(noise.entry(*at), interface.number(noise.held[at]))
                for at in noise.places
            )
        if entries:
            self._place(entries)
            init += entries.first_values(self.lasting)
        init += interface.first_values()
        if precomputes:
            init.append(Verbatim(f"{interface.prefix}_precompute(f);"))
        self.bodies["init"] = init
        memory = program.members.memory
        self.kept: dict[str, Member] = {"estimate": lean.packed.member} if lean else {}
        self.kept |= {name: memory[name] for name in sorted(self.lasting)} | interface.kept
        for noise in interface.tunables if lean else ():
            self.kept[noise.name] = interface.reals(noise.name, max(1, len(noise.places)))
        if lean and precomputes:
            self.kept["precomputed"] = interface.reals(
                "precomputed", len(lean.packed.precomputed.values)
            )
        self.history = HistoryCode(interface, self.kept) if interface.history else None

    def _place(self, entries: Entries) -> None:
        """Give each kind of call its scratch."""
        memory, lasting = self.program.members.memory, self.lasting
        for scratch in dict.fromkeys(body.scratch for body in entries.bodies.values()):
            own = {k: body.code for k, body in entries.bodies.items() if body.scratch == scratch}
            spans = [Timeline(self.calls, code).spans for code in own.values()]
            lines, paths = overlap({k: memory[k] for k in set().union(*spans) - lasting}, spans)
            printer = Printer(paths | {name: f"f->{name}" for name in lasting})
            self.printers |= dict.fromkeys((f"{scratch} *", *own), printer)
            members = braced([f"{self.interface.prefix}_filter *f;", *lines])
            self.scratch_types.append(f"typedef struct {members} {scratch};")
            for name, code in own.items():
                # A getter writes only to its scratch.
                reads_only = self.interface.calls[name].parameters[0].constant
                filter_ = f"({self.interface.prefix}_filter *)f" if reads_only else "f"
                start = [Verbatim(f"{scratch} ws[1];\nws->f = {filter_};")]
                start = start if "ws" in names_in(code) else []
                self.bodies[name] = [*start, *code]

    def _filter_type(self) -> CStruct:
        last = [self.history.member] if self.history else []
        return struct(f"{self.interface.prefix}_filter", [*self.kept.values()], *last)

    def _types(self) -> tuple[list[str], list[str]]:
        """The typedefs of the header, and those of the source."""
        inner, needed = self.program.members.types.values(), {a.type for a in self.kept.values()}
        for type_ in reversed(inner):
            if type_.name in needed:
                needed |= {member.type for member in type_.members}
        public = [type_.typedef for type_ in inner if type_.name in needed]
        if self.lean:
            public.append(self.lean.packed.typedef)
        if self.history:
            public.append(self.history.typedefs)
        public.append(self._filter_type().typedef)
        return public, [type_.typedef for type_ in inner if type_.name not in needed]

    def _kernel(self, definition: Definition) -> str:
        types = (a.type for a in definition.parameters if a.type in self.printers)
        return self.printers.get(next(types, ""), Printer()).function(definition)

    def _public_calls(self) -> str:
        """The calls that have a body here. Those of one line come last, together."""
        interface, long, short = self.interface, [], []
        for name in (name for name in interface.calls if name in self.bodies):
            call = interface.calls[name]._replace(body=tuple(self.bodies[name]))
            if name in interface.noted:
                inner = f"{interface.prefix}_plain_{name}"
                call = call._replace(returns=f"static {call.returns}", name=inner)
            printer = self.printers.get(name, Printer())
            if line := printer.one_liner(call):
                short.append(line)
            else:
                long.append(f"{declaration(call)}\n{braced(printer.lines(call.body))}")
        return "\n\n".join([*long, "\n".join(short)])

    def _tables(self, used: set[str]) -> list[str]:
        """The constants in flash."""
        interface = self.interface
        tables = [
            f"static const {interface.real if values.dtype == interface.dtype else interface.wide} "
            f"{name}[] {interface.macro}_FLASH = "
            f"{interface.initialiser(values)};"
            for name, values in interface.tables.items()
            if name in used
        ]
        note = "The model, in flash."
        if interface.ws.method.form.factored:
            note += " Noises are upper factors, unless they are densities."
        return [f"/* {note} */", *tables] if tables else []

    def _functions(self) -> tuple[list[str], set[str]]:
        """The text of each function that the public calls need, and all the names in them."""
        own = [*self.lean.functions] if self.lean else []
        own += filter(None, [trials(self.interface)])
        history = [self.history.functions()] if self.history else []
        code = [a for body in self.bodies.values() for a in body] + _bodies([*own, *history])
        reached = self.calls.reached(code)
        kernels = [a for a in self.program.definitions.values() if a.name in reached]
        code += _bodies([*kernels])
        used = names_in(code)
        texts = [helpers(self.interface, used)]
        texts += (a.text if isinstance(a, Verbatim) else self._kernel(a) for a in (*kernels, *own))
        texts += self._public_calls(), *(a.text for a in history)
        return texts, used

    def fields(self) -> dict[str, Any]:
        """What the templates need."""
        interface, (public, private) = self.interface, self._types()
        functions, used = self._functions()
        tables, constants = self._tables(used), sorted(self.program.constants.items())
        parts = [interface.fields["flash"]] if tables else []
        if not (self.lean and self.lean.fused):
            parts.append(render("loops.c", interface.fields | {"looped": self.lean}).rstrip())
        parts += "\n".join(f"#define {k} {value}" for k, value in constants if k in used), *private
        if self.scratch_types:
            note = "/* What each kind of call keeps on its stack. A union's members take turns. */"
            parts += note, *self.scratch_types
        parts += "\n".join(tables), *functions
        return {
            "types": "\n\n".join(public),
            "ram": self._filter_type().size,
            "history_ram": self.history and self.history.member.size,
            "checks": interface.fields["checks"] + avr.supplement(used, interface.prefix),
            "parts": "\n\n".join(filter(None, parts)),
            "equations": self.lean.equations if self.lean else "",
        }


def _bodies(functions: list[Definition | Verbatim]) -> list[Statement]:
    return [s for a in functions for s in ([a] if isinstance(a, Verbatim) else a.body)]

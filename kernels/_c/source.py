"""The source file of a filter with loops, once the place of each member is settled."""

from typing import Any

from .._jit.layout import BOOKKEEPING, PREPARED, STATE
from .._run.step import NO_UPDATE
from .entries import Entries
from .interface import block
from .members import OVERRIDE_DYNAMICS, OVERRIDE_SENSOR, READING, USUAL, struct
from .memory import CallGraph, overlap, placed
from .statements import mentions
from .values import wrapped


def _lasting(entries: Entries, calls: CallGraph) -> set[str]:
    """The members of the filter's struct."""
    members, preparers = entries.members, entries.program.preparers
    lasting = {name for name, life in members.lifetimes.items() if life in (STATE, BOOKKEEPING)}
    if entries.ws.nonlinear:  # each call prepares anew, but the screen reads the last Jacobian
        return lasting | ({"model_F"} & {*members.memory} if members.exact else set())
    usual = [line for kind, lines in entries.bodies.values() if kind == USUAL for line in lines]
    read = calls.members(usual, avoiding=preparers)
    return lasting | {name for name in read if members.lifetimes[name] is PREPARED}


def _types(entries: Entries, lasting: set[str]) -> tuple[list[str], list[str], int]:
    """The typedefs of the header, those of the source, and the size of the filter's."""
    members, interface = entries.members, entries.interface
    kept = {name: members.memory[name] for name in sorted(lasting)} | interface.settings
    typedef, ram = struct(f"{interface.prefix}_filter", [*kept.values()], interface.dtype.itemsize)
    public, private = [typedef], list[str]()
    for name, text in reversed(members.typedefs.items()):  # each comes after those inside it
        (public if mentions(name, public) else private).insert(0, text)
    return public, private, ram


def fields_of(entries: Entries) -> dict[str, Any]:
    """What the templates need."""
    program, members, ws, p = entries.program, entries.members, entries.ws, entries.program.prefix
    calls = CallGraph({name: body for name, (_, body) in program.definitions.items()})
    lasting = _lasting(entries, calls)
    public, private, ram = _types(entries, lasting)
    bodies, paths = entries.plain_calls(lasting), {}
    for kind in (USUAL, OVERRIDE_DYNAMICS, OVERRIDE_SENSOR, READING):
        own = {name: lines for name, (k, lines) in entries.bodies.items() if k == kind}
        spans, scratch = (
            [calls.spans(lines)[1] for lines in own.values()],
            f"{p}{kind.suffix}_scratch",
        )
        lines, places = overlap(
            {k: members.memory[k] for k in set().union(*spans) - lasting}, spans
        )
        paths[scratch] = places | {name: f"f->{name}" for name in lasting}
        private += [f"typedef struct {block([f'{p}_filter *f;', *lines])} {scratch};"] * bool(own)
        for name, body in own.items():
            start = [f"{scratch} ws[1];", "ws->f = f;"] * bool(mentions("ws", body))
            bodies[name] = [placed(line, paths[scratch]) for line in start + body]

    functions, reached = [], calls.reached([a for _, body in entries.bodies.values() for a in body])
    for (*notes, head), body in (parts for k, parts in program.definitions.items() if k in reached):
        places = next((places for scratch, places in paths.items() if f"{scratch} *" in head), {})
        functions.append("\n".join([*notes, wrapped(head), block(placed(a, places) for a in body)]))
    code = [*functions, *map(block, bodies.values())]
    model = (
        f"static const {program.real} {p}_{name}[] {program.macro}_FLASH = "
        f"{program.numbers(getattr(ws.model, name))};"
        for name in ws.model._layout.fields
        if name != "rows" and mentions(f"{p}_{name}", code)
    )
    constants = program.constants | {f"{program.macro}_NO_UPDATE": f"({NO_UPDATE})"}
    factors = "upper factors, but for a spectral density"
    return {
        "types": "\n\n".join(public),
        "scratch": "\n\n".join(private),
        "ram": ram,
        "constants": "\n".join(f"#define {k} {v}" for k, v in sorted(constants.items())),
        "noise_form": factors if ws.method.form.factored else "covariances",
        "model": "\n".join(model),
        "functions": "\n\n".join(functions),
        "calls": entries.interface.definitions(bodies, entries.interface.heads),
    }

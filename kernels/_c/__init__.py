"""A filter as C, translated from the source of its kernels or from their graphs."""

from typing import NamedTuple

import numpy as np

from .._host import Handle, History, Workspace
from .._host.snapshot import MODEL, workspace_like
from .._jit.entry import uncompiled
from .._jit.layout import Matrix
from .._run import access
from . import avr, emulator, history, sparse
from .emulator import Counts
from .entries import Entries
from .forms import Plan, plan
from .interface import ExportedSensor, Interface, Names, render
from .lean import Lean, names_of
from .members import StructMembers
from .program import Program
from .script import Script
from .source import SourceFile

__all__ = ["Export", "Names", "file_names", "translate"]

# Further names that the templates and tables take, after the prefix.
_RESERVED = "real filter estimate place sin cos start table noises F H Q R C Bt Gt low high"


def file_names(prefix: str) -> list[str]:
    return [f"{prefix}.h", f"{prefix}.c", f"{prefix}_selftest.c", "CMakeLists.txt", "README.md"]


def _twin(handle: Handle, counted: bool) -> Workspace:
    """A workspace with this filter's model and estimate, as it is before any step."""
    spec, alone = handle.spec, handle.spec.method.helper_option
    options = tuple((name, 0 if name == alone else value) for name, value in spec.options)
    old = handle.copy().workspace._fields
    method = spec.chosen if old.method.form.is_known(old.state) else spec.method
    spec = spec._replace(timed=False, counted=counted, history=spec.history if counted else 0)
    twin = workspace_like(handle.workspace, spec._replace(method=method, options=options), MODEL)
    new = twin._fields
    uncompiled(access.store)(old)
    new.readout.x[...], new.readout.M[...] = old.readout.x, old.readout.M[: new.stored_rows]
    uncompiled(access.restart)(new)
    if new.nonlinear:
        new.state.point[...] = old.state.point
    if new.method.form.partial:
        new.state.unknown_spread[...] = old.state.unknown_spread
        new.state.unknown_unseen[...] = old.state.unknown_unseen
    return twin


def _flops(script: Script, interface: Interface, chosen: Plan | str, frozen_pattern: bool) -> str:
    if isinstance(chosen, Plan):
        return f"{sum(body.flops for body in chosen.bodies[-len(chosen.calls) :]):,}"
    if (flops := script.flops_of_a_step()) is None:
        return "unknown, since the first step breaks down"
    if not frozen_pattern or interface.ws.several:
        return f"{flops:,}"
    saved = uncompiled(sparse.flops_saved)(interface.ws)
    return f"{flops - saved:,}, down from {flops:,} by the known zeros and ones"


def _instructions(texts: dict[str, str], prefix: str, core: str) -> tuple[dict[str, Counts], str]:
    """With a note for the README."""
    if not emulator.is_present():
        return {}, "With arm-none-eabi-gcc and qemu-system-arm, an export counts instructions."
    try:
        counts = emulator.instructions(texts, prefix, core)
    except OSError as error:
        return {}, f"Instructions could not be counted: {' '.join(str(error).split())}"
    return counts, "Instructions are the most in the self-test, at -O2 on QEMU's Cortex-M4."


def _costs(interface: Interface, chosen: Plan | str, counts: dict[str, Counts], note: str) -> str:
    """The table of the calls, for the README."""
    names = ["predict", *(f"update{sensor.suffix}" for sensor in interface.sensors)]
    planned = [body.form for body in chosen.bodies] if isinstance(chosen, Plan) else []
    forms = dict(zip(names, planned, strict=False))
    forms |= {"step": " and ".join(dict.fromkeys(planned))} if planned else {}
    forms |= {f"{name}_late": "a replay" for name in names}
    rows = (
        f"| `{interface.prefix}_{name}` | {forms.get(name, 'general kernels')} | "
        f"{f'{counts[name].most:,}' if name in counts else ''} |"
        for name in interface.heads
        if name.startswith(("predict", "update", "step"))
    )
    return "\n".join(["| Call | Form | Instructions |", "|---|---|--:|", *rows, "", note])


class Export(NamedTuple):
    texts: dict[str, str]  # by the name of the file
    why_general: str  # if a lean export was asked for, and has the general kernels
    step: list[str]  # the calls that make one
    instructions: int  # that they usually take, or 0 if there is no count
    ram: int  # of the struct


def translate(
    handle: Handle,
    Q: Matrix,
    R: Matrix,
    names: Names,
    frozen_pattern: bool,
    lean: bool,
    core: str,
) -> Export:
    """With `frozen_pattern`, F and H cannot change. The self-test scales Q and R."""
    plain, counted = _twin(handle, counted=False), Handle(_twin(handle, counted=True))
    frozen_pattern = frozen_pattern and not plain._fields.nonlinear
    if length := handle.spec.history and History(handle).length:
        History(counted).start(length)
    interface = Interface(plain, names, lean, frozen_pattern, length)
    members = StructMembers(interface, ExportedSensor(plain), frozen_pattern)
    taken = [*history.NAMES.split(), *(f"plain_{name}" for name in interface.noted)] * bool(length)
    program = Program(members, [*_RESERVED.split(), *interface.heads, *names_of(interface), *taken])
    chosen = plan(program, interface)
    own = Lean(program, interface, chosen) if isinstance(chosen, Plan) else None
    entries = None if own and lean else Entries(program, interface, own.packed if own else None)
    why = chosen if lean and isinstance(chosen, str) else ""
    fields = interface.fields | SourceFile(program, interface, entries, own).fields() | {"why": why}
    free = own.plan.free if own else np.ones((interface.ws.n,) * 2, bool)
    script = Script(counted, interface, Q, R, free, members.refused)
    fields |= script.run() | {"flops": _flops(script, interface, chosen, frozen_pattern)}
    fields["checks"] += avr.supplement(fields["parts"], names.prefix)
    *files, readme = file_names(names.prefix)
    templates = "filter.h", "filter.c", "selftest.c", "CMakeLists.txt"
    texts = {name: render(t, fields) for name, t in zip(files, templates, strict=True)}
    counts, note = _instructions(texts, names.prefix, core)
    texts[readme] = render(readme, fields | {"costs": _costs(interface, chosen, counts, note)})
    updates = [f"update{sensor.suffix}" for sensor in interface.sensors]
    step = ["predict", *updates] if interface.ws.several else ["step"]
    usual = sum(counts[name].usual for name in step) if counts.keys() >= {*step} else 0
    return Export(texts, why, step, usual, int(fields["ram"]))

"""A filter as C, translated from the source of its kernels or from their graphs."""

from typing import NamedTuple

from .._host import Handle, History, Workspace
from .._host.snapshot import MODEL, workspace_like
from .._jit.entry import uncompiled
from .._jit.layout import Matrix
from .._run import access
from . import emulator, helpers, history, sparse
from .emulator import Counts
from .entries import Entries
from .forms import Plan, plan
from .interface import Interface, Names, Options
from .lean import Lean, names_of
from .members import StructMembers
from .program import Program
from .rendering import render
from .script import Script
from .sensors import ExportedSensor
from .source import SourceFile

__all__ = ["Export", "Names", "file_names", "translate"]

# Further names that the templates and tables take, after the prefix.
_RESERVED = (
    "real filter estimate start order wide sound_noises table noises F H Q R C Bt Gt low high"
)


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
    if new.has_point:
        new.state.point[...] = old.state.point
    if new.method.form.partial:
        new.state.unknown_spread[...] = old.state.unknown_spread
        new.state.unknown_unseen[...] = old.state.unknown_unseen
    return twin


def _flops(script: Script, interface: Interface, chosen: Plan | str) -> str:
    if isinstance(chosen, Plan):
        return f"{sum(body.flops for body in chosen.bodies[-len(chosen.calls) :]):,}"
    if (flops := script.flops_of_a_step()) is None:
        return "unknown, since the first step breaks down"
    if not interface.frozen_pattern or interface.ws.several:
        return f"{flops:,}"
    saved = uncompiled(sparse.flops_saved)(interface.ws)
    return f"{flops - saved:,}, down from {flops:,} by the known zeros and ones"


def _instructions(
    texts: dict[str, str], script: Script, core: str
) -> tuple[dict[str, Counts], str]:
    """The counts of each call, with a note for the README."""
    if not emulator.is_present():
        return {}, "With arm-none-eabi-gcc and qemu-system-arm, an export counts instructions."
    try:
        counts = emulator.instructions(texts, script.interface.prefix, core, script.replay.calls)
    except OSError as error:
        return {}, f"Instructions could not be counted: {' '.join(str(error).split())}"
    return counts, "Instructions are the most in the self-test, at -O2 on QEMU's Cortex-M4."


class CallCost(NamedTuple):
    name: str  # with the prefix
    form: str
    instructions: str  # the most, or nothing if there is no count


def _costs(interface: Interface, chosen: Plan | str, counts: dict[str, Counts]) -> list[CallCost]:
    """Those of the calls that predict or update."""
    names = ["predict", *(f"update{sensor.suffix}" for sensor in interface.sensors)]
    forms = {f"{name}_late": "a replay" for name in names}
    if isinstance(chosen, Plan):
        planned = [body.form for body in chosen.bodies]
        forms |= zip(names, planned, strict=False)
        forms["step"] = " and ".join(dict.fromkeys(planned))
    most = {name: f"{count.most:,}" for name, count in counts.items()}
    return [
        CallCost(call.name, forms.get(name, "general kernels"), most.get(name, ""))
        for name, call in interface.calls.items()
        if name.startswith(("predict", "update", "step"))
    ]


class Export(NamedTuple):
    texts: dict[str, str]  # by the name of the file
    why_general: str  # if a lean export was asked for, and has the general kernels
    calls: list[str]  # all of them, without the prefix
    step: list[str]  # those that make one
    instructions: int  # that these usually take, or 0 if there is no count
    ram: int  # of the struct
    flops: str  # of a step, in words
    costs: list[CallCost]


def _reserved(interface: Interface) -> list[str]:
    """The names that no translated kernel may have, after the prefix."""
    names = [*_RESERVED.split(), *helpers.NAMES, *interface.calls, *names_of(interface)]
    if interface.history:
        names += (f"again{sensor.suffix}" for sensor in interface.sensors)
        names += *history.NAMES.split(), *(f"plain_{name}" for name in interface.noted)
    return names


def translate(
    handle: Handle,
    Q: Matrix,
    R: Matrix,
    names: Names,
    frozen_pattern: bool,
    lean: bool,
    tunable: bool,
    core: str,
) -> Export:
    """With `frozen_pattern`, F and H cannot change. The self-test scales Q and R."""
    plain, counted = _twin(handle, counted=False), Handle(_twin(handle, counted=True))
    length = History(handle).length if handle.spec.history else 0
    if length:
        History(counted).start(length)
    frozen_pattern = frozen_pattern and not plain._fields.nonlinear
    options = Options(lean, frozen_pattern, length, (Q, R) if tunable else None)
    interface = Interface(plain, names, options)
    program = Program(StructMembers(interface, ExportedSensor(plain)), _reserved(interface))
    chosen = plan(program, interface)
    planned = Lean(program, interface, chosen) if isinstance(chosen, Plan) else None
    packed = planned.packed if planned else None
    entries = None if planned and lean else Entries(program, interface, packed)
    why = chosen if lean and isinstance(chosen, str) else ""
    fields = interface.fields | SourceFile(program, interface, entries, planned).fields()
    script = Script(counted, interface, Q, R, planned.plan.free if planned else None)
    fields["short_test"] = script.short_test()
    fields |= script.run() | {"flops": _flops(script, interface, chosen), "why": why}
    header, source, selftest, cmake, readme = file_names(names.prefix)
    texts = {
        header: render("filter.h", fields | interface.header_fields()),
        source: render("filter.c", fields),
        selftest: render("selftest.c", fields),
        cmake: render(cmake, fields),
    }
    counts, note = _instructions(texts, script, core)
    costs = _costs(interface, chosen, counts)
    table = "\n".join(f"| `{name}` | {form} | {most} |" for name, form, most in costs)
    texts[readme] = render(readme, fields | {"costs": table, "counting": note})
    updates = [f"update{sensor.suffix}" for sensor in interface.sensors]
    step = ["predict", *updates] if interface.ws.several else ["step"]
    usual = sum(counts[name].usual for name in step) if counts.keys() >= {*step} else 0
    return Export(
        texts, why, [*interface.calls], step, usual, fields["ram"], fields["flops"], costs
    )

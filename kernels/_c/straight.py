"""A lean prediction or update with no loop: the graph of a whole move."""

from collections.abc import Iterable
from typing import Any, NamedTuple

from .._jit.counting import OPERATIONS
from .._model.specialised import PREDICTS
from .._trace.graph import Symbol, count, needed
from .._trace.workspace import SymbolicWorkspace
from ..filters.steady_state import PREDICTED, UNSETTLED, UPDATED
from .interface import Interface
from .packed import Packed
from .traces import LeanTracer


class PlannedBody(NamedTuple):
    """That of a prediction or an update, which writes the estimate `s` and returns a status."""

    lines: list[str]
    flops: int
    form: str = "straight lines"


def flops_of(results: Iterable[Symbol]) -> int:
    operations = count(needed(results))
    return sum(operations[name] for name in OPERATIONS)


def refusal_by_gate(interface: Interface, tracer: LeanTracer) -> list[str]:
    macro = interface.macro
    status = f"    return f->nis == f->nis ? {macro}_GATED : {macro}_BREAKDOWN;"
    return [f"if (!(f->nis <= {tracer.sensor.gate})) {{", status, "}"]


def _results(
    interface: Interface, packed: Packed, symbolic: SymbolicWorkspace, predicting: bool
) -> dict[str, Symbol]:
    """The next estimate. A steady-state filter changes its phase as its kernels do."""
    lift, covariance, settled = (
        symbolic.graph.lift,
        packed.covariance,
        symbolic.ws.method.steady_state,
    )
    held: Any = getattr(interface.ws.model, "before" if predicting else "after", None)
    found = {
        member: lift(held[at[1:]]) if settled and at in covariance else symbolic[at[0]][at[1:]]
        for at, member in packed.members.items()
    }
    if not interface.ws.method.steady_state:
        return found
    phase = lift(PREDICTED if predicting else UPDATED if settled else UNSETTLED)
    if predicting and not settled:
        for (_, i, j), member in covariance.items():
            gap, size = found[member] - held[i, j], held[i, i] * held[j, j]
            phase = gap.choose_by("<=", gap * gap, symbolic.ws.z.finfo.eps * size, phase, UNSETTLED)
        for (_, i, j), member in covariance.items():
            found[member] = phase.choose_by("==", phase, PREDICTED, held[i, j], found[member])
    return found | {"phase": phase}


def straight(
    interface: Interface, packed: Packed, tracer: LeanTracer, entry: int, source: str
) -> PlannedBody:
    """It reads the estimate from `source`, which may be `s` itself."""
    (symbolic, early, late), macro, predicting = (
        tracer.trace(entry),
        interface.macro,
        entry == PREDICTS,
    )
    results = _results(interface, packed, symbolic, predicting)
    report = {} if predicting else tracer.innovation(symbolic) | {"f->nis": symbolic.ws.nis}
    flops = flops_of([*results.values(), *report.values()])
    if not predicting:
        S, alone = tracer.innovation_covariance(symbolic), len(interface.sensors) == 1
        entries = ((k, a) for k, a in enumerate(S) if not (alone and a.is_constant(0)))
        report |= {f"f->innovation_cov[{k}]": a for k, a in entries}
    stores = {f"s->{name}": value for name, value in results.items()} | report
    code = packed.statements(tracer, source, stores, *early, *late)
    code.require(early, f"{macro}_BREAKDOWN")
    if not predicting:
        code.store(report)
        code.lines += refusal_by_gate(interface, tracer)
    code.store()
    code.require(late, f"{macro}_BREAKDOWN")
    return PlannedBody([*code.lines, f"return {macro}_OK;"], flops)

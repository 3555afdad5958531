"""A lean prediction or update with no loop: the graph of a whole move."""

from collections.abc import Iterable
from typing import NamedTuple

from .._jit.counting import OPERATIONS
from .._model.specialised import PREDICTS
from .._trace.graph import Symbol, count, needed
from .._trace.workspace import SymbolicWorkspace
from ..filters.steady_state import PREDICTED, UNSETTLED, UPDATED
from .interface import Interface
from .packed import NEXT, Packed
from .syntax import (
    FILTER,
    Expression,
    If,
    Statement,
    comparison,
    element,
    member_of,
    negation,
    returning,
)
from .traces import LeanTracer

NIS = member_of(FILTER, "nis")


class PlannedBody(NamedTuple):
    """That of a prediction or an update, which writes the estimate `s` and returns a status."""

    code: list[Statement]
    flops: int
    form: str = "straight lines"


def flops_of(results: Iterable[Symbol]) -> int:
    operations = count(needed(results))
    return sum(operations[name] for name in OPERATIONS)


def refusal_by_gate(interface: Interface, tracer: LeanTracer) -> Statement:
    status = f"f->nis == f->nis ? {interface.macro}_GATED : {interface.macro}_BREAKDOWN"
    return If(negation(comparison(NIS, "<=", tracer.sensor.gate)), (returning(status),))


def _next_estimate(
    interface: Interface, packed: Packed, symbolic: SymbolicWorkspace, predicting: bool
) -> dict[Expression, Symbol]:
    """The stores that make it. A steady-state filter changes its phase as its kernels do."""
    lift, settled = symbolic.graph.lift, symbolic.ws.method.steady_state
    found = {at: symbolic[at[0]][at[1:]] for at in (packed.mean if settled else packed.entries)}
    if not interface.ws.method.steady_state:
        return {packed.entry(NEXT, at): value for at, value in found.items()}
    P = interface.ws.model.before if predicting else interface.ws.model.after
    phase = lift(PREDICTED if predicting else UPDATED if settled else UNSETTLED)
    if settled:
        found |= {at: lift(P[at[1:]]) for at in packed.covariance}
    elif predicting:
        for _, i, j in (entries := packed.covariance):
            gap, size = found["state.P", i, j] - P[i, j], P[i, i] * P[j, j]
            phase = gap.choose_by("<=", gap * gap, symbolic.ws.z.finfo.eps * size, phase, UNSETTLED)
        for at in entries:
            found[at] = phase.choose_by("==", phase, PREDICTED, P[at[1:]], found[at])
    stores = {packed.entry(NEXT, at): value for at, value in found.items()}
    return stores | {member_of(NEXT, "phase"): phase}


def straight(
    interface: Interface, packed: Packed, tracer: LeanTracer, entry: int, source: Expression
) -> PlannedBody:
    """It reads the estimate from `source`, which may be `s` itself."""
    (symbolic, early, late), predicting = tracer.trace(entry), entry == PREDICTS
    results = _next_estimate(interface, packed, symbolic, predicting)
    report = {} if predicting else tracer.innovation(symbolic) | {NIS: symbolic.ws.nis}
    flops = flops_of([*results.values(), *report.values()])
    if not predicting:
        alone, S = len(interface.sensors) == 1, member_of(FILTER, "innovation_cov")
        for k, a in enumerate(tracer.innovation_covariance(symbolic)):
            if not (alone and a.is_constant(0)):
                report[element(S, k)] = a
    writer = packed.writer(tracer, source, results | report, *early, *late)
    writer.require(early, "BREAKDOWN")
    if not predicting:
        writer.store(report)
        writer.code.append(refusal_by_gate(interface, tracer))
    writer.store()
    writer.require(late, "BREAKDOWN")
    return PlannedBody([*writer.code, returning(interface.status("OK"))], flops)

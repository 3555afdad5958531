"""A lean prediction or update with no loop: the graph of a whole move."""

from collections.abc import Iterable
from typing import NamedTuple

from .._jit.counting import OPERATIONS
from .._model.specialised import GAPS, MEASURES, PREDICTS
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
    Verbatim,
    comparison,
    element,
    member_of,
    negation,
    returning,
    variable,
)
from .traces import LeanTracer

SHORT = 400  # flops of a call, up to which straight lines are hardly larger than loops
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
    """A nonlinear model's h may be infinite, which is a breakdown whatever the gate."""
    macro, rows = interface.macro, range(tracer.sensor.rows if tracer.spec.functions else 0)
    tests = ["f->nis == f->nis", *(f"!isinf(f->innovation[{j}])" for j in rows)]
    status = f"{' && '.join(tests)} ? {macro}_GATED : {macro}_BREAKDOWN"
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


def _traced_body(
    interface: Interface, packed: Packed, tracer: LeanTracer, entry: int, source: Expression
) -> PlannedBody:
    (symbolic, early, late), predicting = tracer.folded(tracer.trace(entry)), entry == PREDICTS
    results = _next_estimate(interface, packed, symbolic, predicting)
    report = {} if predicting else tracer.innovation(symbolic) | {NIS: symbolic.ws.nis}
    flops = flops_of([*results.values(), *report.values()])
    if not predicting:
        alone, S = len(interface.sensors) == 1, member_of(FILTER, "innovation_cov")
        for k, a in enumerate(tracer.innovation_covariance(symbolic)):
            if not (alone and a.is_constant(0)):
                report[element(S, k)] = a
    stores, roundable = results | report, tracer.roundable(symbolic)
    writer = packed.writer(tracer, source, stores, *early, *late, roundable=roundable)
    writer.require(early, "BREAKDOWN")
    if not predicting:
        writer.store(report)
        writer.code.append(refusal_by_gate(interface, tracer))
    writer.store()
    writer.require(late, "BREAKDOWN")
    return PlannedBody([*writer.code, returning(interface.status("OK"))], flops)


def straight(
    interface: Interface, packed: Packed, tracer: LeanTracer, entry: int, source: Expression
) -> PlannedBody:
    """It reads the estimate from `source`, which may be `s` itself.

    A short update has a second form, with no masks, for when all its rows are `seen`. That saves a
    tenth of a step for half as much flash again, so it is for those who define the macro FAST.
    """
    if entry == PREDICTS or not tracer.has_gaps:
        return _traced_body(interface, packed, tracer, entry, source)
    masked = _traced_body(interface, packed, tracer, MEASURES | GAPS, source)
    if masked.flops > SHORT:
        return masked
    whole = _traced_body(interface, packed, tracer, MEASURES, source)
    seen = variable("seen", "int")
    shortcut = If(comparison(seen, "==", tracer.sensor.rows), tuple(whole.code))
    either = Verbatim(f"#ifdef {interface.macro}_FAST"), shortcut, Verbatim("#endif\n(void)seen;")
    return masked._replace(code=[*either, *masked.code])


def entries_of(tracer: LeanTracer, entry: int) -> list[int]:
    """The traces that `straight` may need of a call."""
    return [MEASURES | GAPS, MEASURES] if entry == MEASURES and tracer.has_gaps else [entry]

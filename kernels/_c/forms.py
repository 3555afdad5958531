"""The form of each usual call of an export: straight lines, shared loops or general kernels."""

from typing import NamedTuple

import numpy as np

from .._host.snapshot import MODEL, restore, snapshot
from .._jit.layout import Matrix
from .._model.specialised import MEASURES, PREDICTS
from .._run.workspace import Workspace
from ..filters import OFFERED
from . import regular
from .interface import Interface
from .looped import is_sparse, looped, triangular_order
from .packed import ESTIMATE, NEXT, PRIOR, Packed
from .program import Program
from .sensors import ExportedSensor
from .sequential import LOOPS
from .straight import SHORT, PlannedBody, entries_of, straight
from .syntax import Expression
from .traces import LeanTracer, close_together

_MOST_STATES, _MOST_DENSE_STATES = 24, 12  # beyond which tracing would be slow, and in vain
_MOST_FLOPS = 5000  # of all calls, if all are straight lines, which then take about 20 kB


class TracedCall(NamedTuple):
    tracer: LeanTracer
    entry: int  # PREDICTS or MEASURES


class Plan(NamedTuple):
    """The prediction comes first, and then each sensor's update. P stays 0 outside of `free`.

    If `fused`, there is one sensor and no loop, and an update works in place. A steady-state filter
    then has two more bodies, for its own gain.
    """

    calls: list[TracedCall]
    bodies: list[PlannedBody]
    packed: Packed
    free: Matrix
    fused: bool = False


def _conventional(steady: Workspace) -> Workspace:
    """What takes over from a steady-state filter. Its P has the pattern of both steady ones."""
    twin, model = Workspace(steady._spec._replace(method=OFFERED["kf"])), steady._fields.model
    restore(twin, snapshot(steady, MODEL))
    twin._fields.state.P[...] = model.before + model.after
    return twin


def _calls(workspace: Workspace, interface: Interface, dense: bool = False) -> list[TracedCall]:
    first = LeanTracer(ExportedSensor(workspace), dense, interface.tunables)
    several = interface.sensors if interface.ws.several else []
    updates = [LeanTracer(sensor, dense, interface.tunables) for sensor in several] or [first]
    return [TracedCall(first, PREDICTS), *(TracedCall(tracer, MEASURES) for tracer in updates)]


def _source(entry: int, fused: bool) -> Expression:
    """The estimate from which a call starts."""
    return ESTIMATE if entry == PREDICTS else NEXT if fused else PRIOR


def _is_singular(interface: Interface) -> bool:
    """Whether a factor of P has zeros that traced reflections would divide by."""
    return interface.ws.method.form.factored and not interface.ws.readout.M.diagonal().all()


def _all_straight(interface: Interface, workspace: Workspace) -> Plan | str:
    ws = workspace._fields
    if ws.n > _MOST_DENSE_STATES and np.count_nonzero(ws.model.F) > 0.6 * ws.n**2:
        return f"the model is dense, and has more than {_MOST_DENSE_STATES} states"
    if _is_singular(interface):
        return "P is singular; give each state a variance, or use the method kf"
    if any(sensor.ws.iterated for sensor in interface.sensors):
        return "a sensor iterates, and may have to shorten its steps"
    if interface.judges_rows:
        return (
            "a sensor judges its rows one by one, which takes the loops of kf, joseph, sqrt or ud"
        )
    calls = _calls(workspace, interface)
    traces = [(tracer, k) for tracer, entry in calls for k in entries_of(tracer, entry)]
    if (free := close_together(traces)) is None and ws.continuous:
        return "the model's steps have no closed form in dt; export a discrete model"
    if free is None or not all(tracer.serves(tracer.trace(entry)) for tracer, entry in traces):
        return "a noise or a covariance is singular in the usual step"
    packed, fused = Packed(calls[0].tracer, interface, dense=False), not ws.several
    every = calls + (
        _calls(interface.workspace, interface) if interface.ws.method.steady_state else []
    )
    bodies = [straight(interface, packed, *call, _source(call.entry, fused)) for call in every]
    if (flops := sum(body.flops for body in bodies[-len(calls) :])) > _MOST_FLOPS:
        return f"a step has {flops:,} flops, and more than {_MOST_FLOPS:,} take too much flash"
    return Plan(calls, bodies, packed, free, fused)


def _has_usual_way(tracer: LeanTracer, entry: int) -> bool:
    entries = entries_of(tracer, entry)
    return all(tracer.traced(k) and tracer.serves(tracer.trace(k)) for k in entries)


def _with_loops(program: Program, interface: Interface) -> Plan | None:
    """In a lean export, the short calls are still straight lines."""
    calls = _calls(interface.workspace, interface, dense=True)
    if not all(tracer.can_linearise(entry) for tracer, entry in calls):
        return None
    if not all(is_sparse(tracer, entry) for tracer, entry in calls):
        return None
    # The general kernels of an ordinary export share the estimate, and keep the natural order.
    order = triangular_order(calls[0].tracer) if interface.lean else None
    packed, bodies = Packed(calls[0].tracer, interface, dense=True, order=order), []
    may_be_straight = interface.lean and not order and not _is_singular(interface)
    for tracer, entry in calls:
        count = len(packed.precomputed.values)
        body = looped(program, packed, tracer, entry)
        if may_be_straight and body.flops <= SHORT and _has_usual_way(tracer, entry):
            packed.precomputed.keep_only(count)
            body = straight(interface, packed, tracer, entry, _source(entry, fused=False))
        bodies.append(body)
    return Plan(calls, bodies, packed, np.ones((interface.ws.n,) * 2, bool))


def _obstacle(interface: Interface, workspace: Workspace) -> str:
    """What only the general kernels can do."""
    ws, sensors = interface.ws, [sensor._fields for sensor in workspace._sensors or [workspace]]
    if max(ws.n, *(sensor.m for sensor in sensors)) > _MOST_STATES:
        return f"the model has more than {_MOST_STATES} states or measurements"
    if not interface.workspace._spec.method.traced_budget:
        able = ", ".join(name for name, method in OFFERED.items() if method.traced_budget)
        return f"the steps of this method branch, unlike those of {able}"
    if ws.method.form.partial:
        return "some states are unknown; give P0 finite variances"
    if not all(map(regular.is_regular, sensors)):
        return "R is singular; give each measurement a noise of its own"
    return ""


def _needs_general_kernels(interface: Interface) -> bool:
    """Whether a noise may turn singular at run time, which an ordinary export must take."""
    ws = interface.ws
    computed = (ws.varies.Q and not ws.diagonal_Q) or (ws.varies.C and not ws.diagonal_C)
    varies = computed or any(sensor.ws.varies.R for sensor in interface.sensors)
    return ws.continuous or varies or len(interface.tunables) > 0


def plan(program: Program, interface: Interface) -> Plan | str:
    """A plan, or why the general kernels must take the usual calls."""
    steady, has_loops = interface.ws.method.steady_state, interface.workspace._spec.chosen in LOOPS
    workspace = _conventional(interface.workspace) if steady else interface.workspace
    if reason := _obstacle(interface, workspace):
        return reason
    if not interface.lean:
        able = has_loops and not _needs_general_kernels(interface)
        return (_with_loops(program, interface) if able else None) or ""
    found = _all_straight(interface, workspace)
    return (
        _with_loops(program, interface) if has_loops and isinstance(found, str) else None
    ) or found

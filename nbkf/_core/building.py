"""Building a filter for a specification that has been checked, and twins of one."""

from collections.abc import Mapping

import numpy as np

from .._checks.arrays import Array, ArrayLike, finite, flag, integer
from ..kernels._host import (
    Handle,
    History,
    Interpreted,
    LagSmoother,
    Spec,
    Workspace,
    capacity_for,
    refuse_oversize,
    workspace_bytes,
)
from .filter_calls import FilterCalls
from .methods import specify
from .nonlinear import AnyModel
from .reports import check_counted, deadline_of

_LONGEST_HISTORY = 1 << 16


def with_history(spec: Spec, history: int) -> tuple[Spec, int]:
    """The specification with room for a history, and the checked length of that."""
    length = integer("history", history, 0, _LONGEST_HISTORY)
    if length:
        spec = spec._replace(history=capacity_for(length))
        refuse_long_history(spec)
    return spec, length


def refuse_long_history(spec: object) -> None:
    """Refuse a workspace that would not fit with its image and its spare."""
    refuse_oversize(3 * workspace_bytes(spec), "use a shorter history")


def build(
    spec: Spec,
    model: AnyModel,
    x0: ArrayLike,
    P0: ArrayLike,
    *,
    timed: bool = False,
    counted: bool = False,
    deadline_ns: float | None = None,
    sparse: bool | None = False,
    history: int = 0,
    solution: Mapping[str, Array] | None = None,
    kind: type[Handle] = Handle,
) -> FilterCalls:
    """A compiled filter at its start. `solution` has the constants of a steady-state one."""
    spec = spec._replace(timed=flag("timed", timed), counted=check_counted(counted))
    deadline, handle = deadline_of(deadline_ns, timed), kind(Workspace(spec))
    specialising = not counted if sparse is None else flag("sparse", sparse)
    handle.compile()
    calls = FilterCalls.start(handle, model, x0, P0)
    for name, A in (solution or {}).items():
        handle.set_solution(name, finite("the steady state", A, handle.dtype))
    if specialising:
        handle.specialise()
    if history:
        History(handle).start(history)
        LagSmoother(handle).compile()
    if timed or counted:
        handle.start_meters(deadline)
    return calls


def with_sensors_apart(calls: FilterCalls) -> FilterCalls:
    """The filter itself, or if its only sensor is fused a twin in which that is apart.

    Meters and C go by the sensor. The twin has the present estimate, and an empty history.
    """
    model, lone = calls.origin.named, calls.handle
    if model is None:
        return calls
    apart = specify(model, lone.spec.chosen, lone.dtype, None, {}, lone.spec.sizes.wide)
    spec = lone.spec._replace(sizes=apart.sizes, functions=apart.functions, parts=apart.parts)
    workspace, origin = Workspace(spec), calls.origin._replace(model=model, named=None)
    FilterCalls.of_model(Interpreted(workspace), origin, np.zeros(spec.sizes.n))
    twin = FilterCalls(Handle(workspace), origin, calls.warned)
    twin.handle.take_over_from_lone(lone)
    if calls.history:
        History(twin.handle).start(calls.history.length)
    return twin


def metered_twin(
    calls: FilterCalls, counted: bool, sparse: bool, kind: type[Handle]
) -> FilterCalls:
    """A counted or else timed filter, which starts from the present estimate."""
    calls = with_sensors_apart(calls)
    handle = kind.like(calls.handle, calls.handle.spec.metered(counted))
    if sparse:
        handle.specialise()
    handle.start_meters(deadline_of(None, False))
    return FilterCalls(handle, calls.origin)

"""Finding where in a history an update belongs, from how long ago it was measured."""

from math import nan

from .._jit.argument_views import ArgumentView, if_passed, length
from .._jit.kernel import kernel, not_inlined
from .._jit.layout import Struct
from .._model.intake import OVERRIDE_X
from ..linalg import as_float, epsilon, larger, largest, pick, smaller
from .history import prediction_at

_DOUBLE_STEPS = 2**52  # the inverse of float64's epsilon
# A difference of time stamps may be negative by roundoff: by one of so many parts of a step, or
# by this much.
STAMP_PARTS, STAMP_ROUNDOFF = 10_000, 1e-12
_NEARLY_WHOLE = 1e-3  # by which a count of predictions may be rounded without doubt
_NEIGHBOURS = 8  # on each side of a step, whose mean is the usual step


@kernel
def _interval(ws: Struct, k: int) -> float:
    """The length of prediction k, in the unit of an age."""
    return as_float(prediction_at(ws.history, k).dt) if ws.takes_dt else 1.0


@kernel
def _is_doubtful(ws: Struct, k: int, rounding: float) -> bool:
    """Whether an age within prediction k is rounded by more than a user would expect."""
    if not ws.takes_dt:
        return rounding > _NEARLY_WHOLE
    total, count = 0.0, 0
    for other in range(larger(k - _NEIGHBOURS, 0), smaller(k + _NEIGHBOURS + 1, ws.history.count)):
        if other != k and _interval(ws, other) > 0:
            total += _interval(ws, other)
            count += 1
    return rounding * count > total


@not_inlined
def _locate(ws: Struct, age: float, watched: bool) -> bool:
    """Set the history's `late_place` and `late_rest`, or refuse an age that is beyond it."""
    history, k, left = ws.history, ws.history.count, age
    # Each interval has the filter's roundoff, but their sum that of float64.
    slack = (as_float(epsilon(ws.readout.P)) * 4 + history.count / _DOUBLE_STEPS) * age
    while k > 0 and left > slack and left >= _interval(ws, k - 1) - slack:
        k -= 1
        left -= _interval(ws, k)
    history.late_place, history.late_rest = k, 0.0
    if left <= slack:  # it was measured between two predictions
        return True
    if k == 0:
        return False
    if history.splits and not prediction_at(history, k - 1).noted.overrides & OVERRIDE_X:
        history.late_place, history.late_rest = k - 1, left
        return True

    # It lies inside a prediction that cannot be split, so the nearer end of that serves.
    interval = _interval(ws, k - 1)
    shift = interval - left if left + left > interval else -left
    if watched and history.watched and _is_doubtful(ws, k - 1, abs(shift)):
        history.rounded_age = age + shift
        return False
    if shift > 0:
        history.late_place = k - 1
    return True


@kernel
def _is_now(ws: Struct, age: float, watched: bool) -> bool:
    return age == 0


@if_passed
def take_age(ws: Struct, view: ArgumentView, watched: bool) -> bool:
    """Take in the age of an update, or return False. Without a history it must be 0.

    If the call is `watched`, an age that deserves a warning is refused too.
    """
    age = view[0, 0] if length(view) == 1 else nan
    last_step = as_float(ws.dt) if ws.takes_dt else 1.0
    earliest = -larger(last_step / STAMP_PARTS, STAMP_ROUNDOFF)
    if not earliest <= age <= as_float(largest(ws.readout.P)):
        return False
    taken: bool = pick(ws.remembers, _locate, _is_now)(ws, age if age > 0 else 0.0, watched)
    return taken

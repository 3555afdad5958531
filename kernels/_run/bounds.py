"""Keeping the mean within a model's bounds. The covariance is left as it is.

A state that is still unknown has only a placeholder for its mean, which must stay as it is.
"""

from .._jit.kernel import do_nothing, kernel
from .._jit.layout import Fields, Matrix, Struct
from .._model.mean import propagate
from .._model.sizes import Sizes
from ..linalg import add, all_finite, clip, copy, pick, subtract
from .access import publish, store_from


def fields(sizes: Sizes) -> Fields:
    """The scratch."""
    return dict.fromkeys(
        ("kept", "shown"), sizes.wide_matrix(1, sizes.length if sizes.bounded else 0)
    )


@kernel
def clip_mean(ws: Struct, x: Matrix) -> None:
    clip(x, ws.model.low, ws.model.high)


@kernel
def _show(ws: Struct) -> None:
    """Copy the readout's mean to `ws.clipping.shown`, with NaN for what is unknown."""
    point, clipping = ws.readout.point, ws.clipping
    copy(clipping.kept, point)
    publish(ws, False)
    copy(clipping.shown, point)
    copy(point, clipping.kept)


@kernel
def clip_readout(ws: Struct) -> bool:
    """Clip the known states of the stored estimate, and tell whether any was beyond a bound."""
    point, shown, reached = ws.readout.point, ws.clipping.shown, False
    _show(ws)
    for j in range(ws.length):
        if shown[0, j] < ws.model.low[0, j]:
            point[0, j], reached = ws.model.low[0, j], True
        elif shown[0, j] > ws.model.high[0, j]:
            point[0, j], reached = ws.model.high[0, j], True
    return reached


@kernel
def _clip_stored(ws: Struct, state: Struct) -> None:
    """Clip by way of the readout. A state that is within its bounds is not touched."""
    store_from(ws, state)
    if clip_readout(ws):
        if ws.has_point:
            copy(state.point, ws.readout.point)
        else:
            ws.method.form.load(ws, state, ws.readout.x, ws.readout.M)


@kernel
def _clip_held(ws: Struct, state: Struct) -> None:
    if ws.method.form.is_known(state):
        clip_mean(ws, state.point)
    else:
        pick(ws.method.form.partial, _clip_stored, do_nothing)(ws, state)


@kernel
def clip_state(ws: Struct, state: Struct) -> None:
    pick(ws.method.form.holds_mean, _clip_held, _clip_stored)(ws, state)


@kernel
def _is_shown_whole(ws: Struct) -> bool:
    _show(ws)
    return all_finite(ws.clipping.shown)


@kernel
def has_known_readout(ws: Struct) -> bool:
    """Whether no state of the stored estimate is unknown."""
    return not ws.may_be_unknown or pick(ws.may_be_unknown, _is_shown_whole, do_nothing)(ws)


@kernel
def clip_smoothed(ws: Struct) -> None:
    if has_known_readout(ws):
        clip_mean(ws, ws.readout.point)
    else:
        pick(ws.may_be_unknown, clip_readout, do_nothing)(ws)


@kernel
def allow_for_clipping(ws: Struct, x: Matrix) -> None:
    """Move the next smoothed mean back by as much as a bound has moved the prediction from x.

    A smoother subtracts F x + B u from that mean, and so finds its distance from the prediction
    that the filter went on from.
    """
    excess, clipped = ws.clipping.kept, ws.clipping.shown
    propagate(ws, excess, x)
    copy(clipped, excess)
    clip_mean(ws, clipped)
    subtract(excess, excess, clipped)
    add(ws.smoothed_next.x, ws.smoothed_next.x, excess)

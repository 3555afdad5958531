"""Checking which states a float32 filter is to hold in float64."""

from typing import Any

import numpy as np

from .._checks.arrays import Array, integer
from ..kernels._host import Algorithm, Sizes
from .nonlinear import AnyModel, NonlinearModel


def wide_states(wide: Any, model: AnyModel, method: Algorithm, dtype: Any) -> tuple[int, ...]:
    """The checked places in x, in ascending order."""
    places = [] if wide is None else np.asarray(wide, object).reshape(-1).tolist()
    if not places:
        return ()
    if dtype != np.float32:
        raise ValueError("wide needs dtype=np.float32; in float64 every state is wide already")
    nonlinear = isinstance(model, NonlinearModel)
    length = model._space.length if isinstance(model, NonlinearModel) else len(model.F)
    found = sorted({integer("each entry of wide", j, 0, length - 1) for j in places})
    for j in found:
        if isinstance(model, NonlinearModel) and j in model._space.turning:
            what = "an angle" if j in model._space.angles else "part of a quaternion"
            raise ValueError(f"x[{j}] cannot be wide, since it is {what}, which stays small")
    if method.needs_biases:
        raise ValueError(f"method {method.name!r} cannot hold wide states; use 'kf' or 'sqrt'")
    if not nonlinear and model._linear._continuous:
        _refuse_rates("F", model._linear.F, found)
    return tuple(found)


def _refuse_rates(name: str, F: Array, wide: list[int]) -> None:
    for j in (j for j in wide if F[..., j].any()):
        raise ValueError(
            f"{name} must be 0 in column {j}, since a continuous model is discretised in float32 "
            f"and x[{j}] is wide; write the step as a NonlinearModel"
        )


def refuse_rounding(name: str, A: Array, sizes: Sizes) -> None:
    """Refuse a call's F or H if float32 would round what multiplies a wide state."""
    if name == "F" and sizes.continuous:
        _refuse_rates(name, A, [*sizes.wide])
    for j in sizes.wide:
        with np.errstate(over="ignore"):
            lost = np.nan_to_num(A[..., j].astype(np.float32) - A[..., j]).any()
        if lost:
            raise ValueError(
                f"{name} is held in float32, which would round its column {j}, and x[{j}] is wide; "
                "put those numbers into the model, or pass them to a NonlinearModel's h as given"
            )

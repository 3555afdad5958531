"""Warnings for calls that are legal, but whose results are unlikely to be what was meant."""

from collections.abc import Sequence
from functools import partial
from math import prod

import numpy as np

from .._checks.arrays import MAX_SIZE, Array
from .._checks.warn import warn
from .model import Model
from .nonlinear import AnyModel, NonlinearModel
from .unknowns import units_of

LARGEST_ANGLE = 19.0  # about three turns, and exact in float32
_COARSE = 0.01  # the share of a deviation from which float32's steps show in an estimate


class RoundingWarning(RuntimeWarning):
    """Float32 cannot hold a state."""


def spacings_and_deviations(
    model: AnyModel, x: Array, variances: Array, wide: Sequence[int] = ()
) -> tuple[Array, Array]:
    """The spacing of float32's numbers at some estimates, and the deviations to judge that by."""
    linear, deviations = model._linear, np.sqrt(np.abs(variances))
    if wide:  # whose rounding is too fine to matter
        x = np.where(np.isin(range(x.shape[-1]), wide), 0, x).astype(np.float32)
    if isinstance(model, NonlinearModel):
        steps = np.spacing(np.abs(model._evaluate("extent", x=x), dtype=np.float32))
    else:
        steps = np.spacing(np.abs(x))
    if not linear._R.factor.diagonal().all():  # so a deviation may be roundoff, and no guide
        units = units_of(linear)
        deviations = np.where(units > 0, np.maximum(deviations, units), 0)
    elif isinstance(model, Model):  # under a vague prior, the sensors show what is to come
        sharpness = (np.abs(model.H.T) / np.sqrt(model.R.diagonal())).max(axis=1)
        deviations = deviations / np.fmax(1, deviations * sharpness)
    steps, deviations = np.broadcast_arrays(steps, deviations)
    return steps, deviations


def state_of(model: AnyModel, error: int) -> int:
    """The place in x of what has this place in P."""
    return error if isinstance(model, Model) else model._space.state_of(error)


def rounding(
    model: AnyModel, x: Array, variances: Array, wide: Sequence[int] = ()
) -> tuple[int, int, str] | None:
    """The first row and state of a stack of estimates that float32 rounds coarsely, and how."""
    steps, deviations = spacings_and_deviations(model, x, variances, wide)
    coarse = (steps > _COARSE * deviations) & (deviations > 0) & (steps > 1e-30)
    for row, j in np.argwhere(coarse)[:1]:
        how = f"to steps of {steps[row, j]:.2g}, but its deviation is {deviations[row, j]:.2g}"
        return row, state_of(model, j), how
    return None


def in_float64(state: int, wide: Sequence[int], in_bank: bool) -> str:
    """The advice to hold a state in float64."""
    return "use float64" if in_bank else f"pass wide={sorted([*wide, int(state)])}, use float64"


def warn_of_rounding(
    model: AnyModel, x: Array, P: Array, names: Sequence[str] = (), wide: Sequence[int] = ()
) -> bool:
    """Warn if float32 rounds a filter's estimate, or a bank's, coarsely. Tells whether it did."""
    if found := rounding(model, np.atleast_2d(x), np.atleast_2d(P.diagonal(0, -2, -1)), wide):
        member, state, how = found
        name = names[state] if names else f"x[{state}]"
        if x.ndim > 1:
            name += f" of member {member}"
        remedy = in_float64(state, wide, x.ndim > 1)
        remedy += ", or subtract an offset from that state and its measurements"
        warn(f"float32 rounds {name} {how}; {remedy}", RoundingWarning)
    return bool(found)


def warn_of_degrees(name: str, values: Array, places: Sequence[int]) -> bool:
    """Warn if an angle at these places of the last axis is like degrees. Tells whether it did."""
    for j in places:
        largest = np.fmax.reduce(np.abs(values[..., j]), None, initial=0)
        if largest > LARGEST_ANGLE:
            warn(
                f"{name}[{j}] is an angle in radians, but reaches {largest:.4g}; if it is in "
                "degrees, convert it with np.radians"
            )
            return True
    return False


def warn_of_no_controls() -> None:
    warn("u was left out, so the model's functions get 0 for it; pass u, even if it is 0")


def warn_of_age(age: float, rounded: float, takes_dt: bool) -> None:
    if takes_dt:
        warn(
            f"age {age:g} lies inside a prediction that cannot be split, so it is taken as "
            f"{rounded:g}, which is more than a usual step away; cover a long interval with "
            "several short predictions"
        )
    else:
        warn(
            f"age counts predictions, since the model takes no dt, so {age:g} is taken as "
            f"{rounded:.0f}; divide a time by the length of a step, and round it"
        )


def warn_of_parameters(model: AnyModel, exact: Array, x: Array, P: Array) -> bool:
    """Warn if float32 rounds a row of parameters coarsely for wide states. Tells whether it did.

    That is, if f or h then moves by a share of what the deviations of the states move it by.
    """
    if not isinstance(model, NonlinearModel) or not model.parameters:
        return False
    rows = np.tile(exact, (len(model.parameters), 1))
    for row, place in zip(rows, model._parameters.places.values(), strict=True):
        row[place] = row[place].astype(np.float32)
    nearby = np.tile(x, (len(P), 1))
    for j, variance in enumerate(P.diagonal()):
        nearby[j, state_of(model, j)] += abs(variance) ** 0.5
    for name, part in (("f", model), *(("h", part) for part in model._parts or [model])):
        u, given = np.zeros(MAX_SIZE), np.ones(prod(part._sensor._given_shape))
        tape, literals = part._tapes[name], part._literals
        value = partial(tape.evaluate, literals=literals, u=u, dt=np.ones(1), given=given)
        usual = value(x=x, parameters=exact)
        spread = np.abs(value(x=nearby, parameters=exact) - usual).max(axis=0)
        errors = np.abs(value(x=x, parameters=rows) - usual)
        for k, i in np.argwhere((errors > _COARSE * spread) & (spread > 0))[:1]:
            warn(
                f"parameters are held in float32, and rounding {[*model.parameters][k]!r} moves "
                f"{name}[{i}] by {errors[k, i]:.2g}; write it into the function as a number, or "
                "pass it as given",
                RoundingWarning,
            )
            return True
    return False

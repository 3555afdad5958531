"""The exception for a breakdown, and its wording."""

from .kernels._filters import METHODS
from .kernels._status import CAUSES, CONTRADICTION, OVERFLOW, SINGULAR_INNOVATION
from .kernels._workspace import Spec


class NumericalError(ArithmeticError):
    """A step broke down. The filter keeps its last good state.

    `step` is the number of updates before the failed one. In a series, `row` is its row.
    """

    step: int
    row: int | None = None


def breakdown(
    spec: Spec, able: list[str], cause: int, step: int, row: int | None = None
) -> NumericalError:
    """`able` are the methods that accept the filter's model and start."""
    sturdier = [name for name in METHODS[spec.method].sturdier if name in able]
    if cause == SINGULAR_INNOVATION:
        sturdier = [name for name in sturdier if METHODS[name].passes_repeats]
    advice = [f"try the sturdier method={name!r}" for name in sturdier[:1]]
    if spec.dtype == "float32":
        advice.append("use float64")
    if cause == OVERFLOW:
        advice.append("check that the measurements observe every unstable state")
    elif cause == SINGULAR_INNOVATION:
        advice.append("check that no exact or nearly exact measurement repeats what is known")
    elif cause == CONTRADICTION:
        advice.append("give that measurement a variance in R")
    elif not advice:
        advice.append("give a P0 of moderate variances, which the sturdiest methods need")
    place = f"step {step}" if row in (None, step) else f"step {step} (row {row})"
    error = NumericalError(
        f"{spec.method!r} broke down at {place}: {CAUSES[cause]}; {', or '.join(advice)}"
    )
    error.step, error.row = step, row
    return error

"""The exception for a breakdown, and its wording."""

from .kernels._filters import METHODS
from .kernels._status import CAUSES, OVERFLOW, SINGULAR_INNOVATION, UNEVEN_START
from .kernels._workspace import Spec


class NumericalError(ArithmeticError):
    """A step broke down. The filter keeps its last good state.

    `step` is the number of updates before the failed one. In a series, `row` is its row.
    """

    step: int
    row: int | None = None


def breakdown(spec: Spec, cause: int, step: int, row: int | None = None) -> NumericalError:
    advice = []
    if sturdier := "paige-saunders" if cause == UNEVEN_START else METHODS[spec.method].sturdier:
        advice.append(f"try the sturdier method={sturdier!r}")
    if spec.dtype == "float32":
        advice.append("use float64")
    if cause == OVERFLOW:
        advice.append("check that the measurements observe every unstable state")
    elif cause == SINGULAR_INNOVATION:
        advice.append("check that no exact measurement repeats what is already known")
    place = f"step {step}" if row in (None, step) else f"step {step} (row {row})"
    error = NumericalError(
        f"{spec.method!r} broke down at {place}: {CAUSES[cause]}; {', or '.join(advice)}"
    )
    error.step, error.row = step, row
    return error

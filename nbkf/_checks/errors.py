"""The exception for a breakdown, and the wording of errors."""

from collections.abc import Iterator
from contextlib import contextmanager

from ..kernels._host import METHODS, Spec, status


class NumericalError(ArithmeticError):
    """A step broke down. The filter keeps its last good state.

    Attributes
    ----------
    step : int
        The number of updates before the failed one.
    row : int or None
        Its row, in a series.

    Examples
    --------
    >>> kf = nbkf.Filter(nbkf.Model(F=1, H=1, Q=0, R=0), x0=0, P0=1)
    >>> try:
    ...     kf.run([1.0, 2.0])  # an exact sensor that changes its mind
    ... except nbkf.NumericalError as error:
    ...     print(error.row)
    1
    """

    step: int
    row: int | None = None


def breakdown(
    spec: Spec, able: list[str], cause: int, step: int, row: int | None = None
) -> NumericalError:
    """`able` are the methods that accept the filter's model and start."""
    sturdier = [name for name in spec.method.sturdier if name in able]
    if cause == status.SINGULAR_INNOVATION:
        sturdier = [name for name in sturdier if METHODS[name].passes_repeats]
    advice = [f"try the sturdier method={name!r}" for name in sturdier[:1]]
    if spec.dtype == "float32":
        advice.append("use float64")
    if cause == status.WIDE_ANGLE:
        advice = ["give the angles smaller variances", "use an extended filter"]
    elif cause >= status.BAD_F:
        advice = ["check the function at the last good estimate, and at this call's arguments"]
    elif cause == status.OVERFLOW:
        advice.append("check that the measurements observe every unstable state")
    elif cause == status.SINGULAR_INNOVATION:
        advice.append("check that no exact or nearly exact measurement repeats what is known")
    elif cause == status.CONTRADICTION:
        advice.append("give that measurement a variance in R")
    elif not advice:
        advice.append("give a P0 of moderate variances, which the sturdiest methods need")
    place = f"step {step}" if row in (None, step) else f"step {step} (row {row})"
    error = NumericalError(
        f"{spec.name!r} broke down at {place}: {status.CAUSES[cause]}; {', or '.join(advice)}"
    )
    error.step, error.row = step, row
    return error


@contextmanager
def about(subject: str | None, *kinds: type[Exception]) -> Iterator[None]:
    """Put the subject, if there is one, before the message of an error of these kinds."""
    try:
        yield
    except kinds as error:
        if subject is not None:
            error.args = (f"{subject}: {error}",)
        raise

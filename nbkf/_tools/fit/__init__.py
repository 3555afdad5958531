"""Fitting a model's parameters by maximum likelihood."""

import sys
import time
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from importlib.util import find_spec
from typing import Any

import numpy as np

from ..._checks.arrays import Array, ArrayLike
from ..._checks.covariance import split_unknowns
from ..._core.methods import check_model
from ..._core.nonlinear import AnyModel
from ..._core.sensor_series import series_of
from ..._core.series import Series, predicts_first
from .curvature import judge
from .families import Built
from .free import Variances
from .innovations import Innovations
from .likelihood import Likelihood
from .recordings import each_recording, naming_recording
from .result import Fit
from .search import Search


def fit(
    model: AnyModel | Callable[[Array], AnyModel],
    x0: ArrayLike,
    P0: ArrayLike,
    z: ArrayLike,
    u: ArrayLike | None = None,
    free: str | Sequence[str] = "QR",
    first: str = "predict",
    dt: ArrayLike | None = None,
    *,
    given: ArrayLike | None = None,
    guess: ArrayLike | None = None,
    bounds: Any = None,
    progress: bool | None = None,
) -> Fit:
    """Find the variances, or any other parameters, under which a series is most likely.

    Parameters
    ----------
    model : model or function
        A model whose variances are the first guess, or a function from an array of parameters to a
        model. Where that raises ValueError, or the filter breaks down, the search steps back.
    x0, P0
        As for `Filter`. Use `np.inf` for a state that is unknown at the start.
    z, u, first, dt, given
        As for `Filter.run`. For several series, z is `Recordings`, and any of the others may be.
    free : {"QR", "Q", "R"} or list of str
        What of a model is fitted. A list may name "Q", "R", "control_noise", sensors, which stand
        for their R, and parameters. A variance of 0 stays 0, and correlations stay as they are.
        A noise that is a function gets a factor for each variance.
    guess : array_like
        The first parameters of a function.
    bounds : sequence of (low, high), optional
        For each parameter of a function, with None for no limit. Give a variance the low bound 0.
    progress : bool, optional
        Whether to report on standard error. By default only a terminal gets that.

    Returns
    -------
    Fit

    Raises
    ------
    ValueError, TypeError
        For bad input, too few measurements, or a guess outside its bounds.
    NumericalError
        If the filter breaks down at the guess.
    ImportError
        Without the `fit` extra.

    Warns
    -----
    RuntimeWarning
        If the search does not converge, or the data do not determine a parameter.

    Examples
    --------
    >>> result = nbkf.fit(nbkf.Model(F=1, H=1, Q=0, R=1), 0, np.inf, [1, 3, 2, 5, 4])
    >>> result.model.R.round(3)
    array([[2.5]])
    """
    if not find_spec("scipy"):
        raise ImportError("fitting needs SciPy; install nbkf's 'fit' extra")
    if not callable(model) and (guess is not None or bounds is not None):
        raise TypeError(
            "guess and bounds go with a function; a model's variances are its own guess"
        )
    family = Built(model, guess, bounds) if callable(model) else Variances(check_model(model), free)
    P0 = np.inf if P0 is None else P0
    data = each_recording({"z": z, "u": u, "dt": dt, "first": first, "given": given})
    with _reporting(sys.stderr.isatty() if progress is None else progress) as report:
        # Predicting a state of which nothing is known leaves it unknown.
        nothing_known = split_unknowns("P0", P0, len(family.samples[0]._linear.F))[1].all()
        changed = {"first": "update"} if predicts_first(first) and nothing_known else {}
        searched = [arguments | changed for arguments in data]
        likelihood = Likelihood(family, x0, P0, *searched)
        _check_enough(likelihood.series, P0, len(family.guess))
        for _ in range(3):
            search = Search(lambda points: report(likelihood(points)), family)
            if search.value == -np.inf:
                for number, arguments in enumerate(searched):
                    with naming_recording(number, len(data)):
                        likelihood.filter(family.guess).run(**arguments, keep="loglik")  # tells why
                raise ValueError("the series has no finite likelihood at the guess")
            search.run(variances=not callable(model) and bool((family.lower == 0).all()))
            errors, converged = judge(search)
            if not converged:
                search.settle()
                errors, converged = judge(search)
            if not (likelihood.fell_into_a_pole(search.x) or likelihood.doubt(search.x, converged)):
                break
        filters = [likelihood.filter(search.x) for _ in data]
        runs = [(kf, series_of(kf._calls, **own)) for kf, own in zip(filters, data, strict=True)]
        innovations = Innovations(runs)
    # Innovations of 0 make the likelihood grow without end, until roundoff flattens it.
    converged &= not (np.isinf(errors).any() and innovations.mean_nis < 1e-12)
    result = Fit(
        family.model(search.x),
        family.names,
        search.x,
        errors,
        sum(kf.loglik for kf in filters),
        converged,
        innovations.mean_nis,
        innovations.whiteness(),
        innovations,
        innovations.names,
    )
    for doubt in result._doubts():
        warnings.warn(doubt, RuntimeWarning, stacklevel=2)
    return result


def _check_enough(recordings: list[Series], P0: ArrayLike, parameters: int) -> None:
    chunks = (series.checked("z", *span) for series in recordings for span in series.chunks())
    measured = sum(np.isfinite(z).sum() for z in chunks)
    unknown = split_unknowns("P0", P0, recordings[0].checks.sizes.n)[1].sum() * len(recordings)
    if measured <= parameters + unknown:
        raise ValueError(
            f"too few rows: {parameters} parameters and {unknown} unknown states need more than "
            f"{parameters + unknown} measurements, but there are {measured}"
        )


@contextmanager
def _reporting(visible: bool) -> Iterator[Callable[[Array], Array]]:
    """A function that passes log-likelihoods on, and shows the best so far in one line."""
    count, best, due = 0, -np.inf, 0.0

    def show(text: str) -> None:
        if visible:
            print(f"\r{text:<70}\r", end="", file=sys.stderr, flush=True)

    def report(values: Array) -> Array:
        nonlocal count, best, due
        count, best = count + len(values), values.max(initial=best)
        if time.monotonic() > due:
            show(f"fitting: log-likelihood {best:.4f} after {count} trials")
            due = time.monotonic() + 0.1
        return values

    show("fitting: compiling")
    try:
        yield report
    finally:
        show("")

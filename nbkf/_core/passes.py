"""Driving the compiled loops over a series, forward and back.

A series is converted and filtered a chunk at a time. That keeps memory constant, and lets Python
see Ctrl-C between chunks. Python looks at the values only once compiled code has refused a row.

A long series goes in windows, after each of which Python looks whether P has settled. If it has,
only the mean moves, up to a row with a gap, a refusal or another dt. After that, P need only be
back where it was.
"""

from collections.abc import Callable
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from .._checks.arrays import Array, choice
from .._checks.errors import NumericalError
from ..kernels._host import (
    COVARIANCE,
    METHODS,
    SETTLING,
    EstimatorHandle,
    Handle,
    Outputs,
    Settled,
    Smoothed,
    UnsuitableError,
    change_of,
    estimates_agree,
    fallback_twin,
    restarted_twin,
    status,
)
from .arguments import Checks
from .series import KEPT, Estimates, Series, allocate, result_shapes

# In nanoseconds of whole steps. A look at P takes a third of a first window.
WORTH_SETTLING, _FIRST_WINDOW = 1e6, 50_000
_FEWEST_ROWS = 8  # in a window
_LARGEST_CHANGE = 1e300  # before any is known. After a window with a gap it is infinite.
_SETTLES_WITH = {"z", "u", "dt", "gate"}  # the arguments that the loop of the means takes


class Span(NamedTuple):
    """Rows in which only the mean was moved."""

    start: int
    stop: int
    settled: Settled


def take_series(handle: EstimatorHandle, work: Callable[[], None]) -> float:
    """Take a series, and return its log-likelihood. Any error but a breakdown undoes it all."""
    before, earlier = handle.image(), handle.loglik
    handle.set_loglik(0.0)
    try:
        work()
    except NumericalError:
        handle.set_loglik(earlier + handle.loglik)
        raise
    except BaseException:
        handle.restore(before)
        raise
    loglik = handle.loglik
    handle.set_loglik(earlier + loglik)
    return loglik


def _outputs(handle: Handle, shapes: list[Any], advice: str) -> Outputs:
    """Room for the results of a series, of which x comes first."""
    stacks = allocate(shapes, handle.dtype, advice)
    if handle.spec.sizes.wide and shapes[0]:
        stacks[0] = np.empty(shapes[0], handle.wide_dtype)
    return Outputs(*stacks)


def estimate(handle: Handle, series: Series, keep: str, smooth: bool) -> Estimates:
    """Filter a series, and perhaps smooth it."""
    keep = choice("keep", keep, KEPT)
    smooth = smooth and keep != "loglik"
    shapes = result_shapes((1, series.length), handle.spec, keep, smooth, "gate" in series.names)
    advice = 'use keep="x" or keep="loglik", or run it in parts'
    outputs = _outputs(handle, shapes, advice)

    def passes() -> None:
        with handle.helped():
            spans = filter_series(handle, series, outputs, smooth)
        left = _smooth_series(handle, series, outputs.x, outputs.P, spans) if smooth else 0
        if left and not smooth_by_fallback(handle, series, outputs.x, outputs.P):
            raise series.checks.breakdown(left - 1, steps_back=series.length - left + 1)

    loglik = take_series(handle, passes)
    x, P, innovation, nis, accepted = series.results(outputs, keep)
    return Estimates(x, P, loglik, innovation, nis)._with(accepted)


def filter_rows(series: Series, outputs: Outputs, to_smooth: bool, first: int, last: int) -> None:
    """Take whole steps through some rows, or raise the error of the first that fails."""
    handle = series.checks.handle
    for start, stop in series.chunks(first, last):
        while start < stop:
            inputs = series.inputs(start, stop)
            parts = outputs if stop - start == series.length else outputs.rows(start, stop)
            start = stop - handle.filter_rows(stop - start, inputs, parts, to_smooth)
            if start < stop:  # Python's checks name the row, or convert what was only unreadable
                series.in_python = True
                if handle.cause != status.REFUSED:
                    series.inputs(start, stop)  # bad input comes before a breakdown
                    raise series.checks.breakdown(row=start)
                assert not inputs.checked


def _smooth(handle: Handle, series: Series, stacks: Smoothed, first: int, last: int) -> int:
    """Smooth some rows by whole steps. Returns 0, or the number of rows up to one that failed."""
    for start, stop in reversed([*series.chunks(first, last)]):
        inputs, parts = series.inputs(start + 1, stop + 1), stacks.rows(start, stop)
        left = handle.smooth_rows(stop - start, inputs, parts, stop == series.length)
        if left:
            return start + left
    return 0


class _Windows:
    """Windows of rows, whose length grows until P changes far less in one than in the last."""

    def __init__(self, handle: Handle, series: Series) -> None:
        self._handle = handle
        self.first = self.rows = max(_FEWEST_ROWS, _FIRST_WINDOW // series.checks.sizes.step_ns)
        self._small, self._change = np.finfo(series.dtype).eps ** 0.5, _LARGEST_CHANGE

    def may_have_settled(self, P: Array, other: Array) -> bool:
        """Note P at both ends of a window, and choose the length of the next."""
        before, self._change = self._change, change_of(self._handle, P, other)
        self.rows *= 1 if 100 * self._change < before else 2
        return bool(self._change <= self._small)

    def disturbed(self) -> None:
        """Note a window with a gap. If those keep coming, looking at P is seldom worth its time."""
        if self._change == np.inf:
            self.rows = max(self.rows, min(2 * self.rows, 64 * self.first))
        self._change = np.inf

    def start_again(self, rows: int) -> None:
        self.rows, self._change = max(_FEWEST_ROWS, rows), _LARGEST_CHANGE


def _move_means(series: Series, outputs: Outputs, settled: Settled, first: int) -> int:
    """Move only the mean, and return the row that needs a whole step, as the last always does."""
    for start, stop in series.chunks(first, series.length - 1, means_only=True):
        rows, parts = max(0, series.same_dt(start - 1, stop) - start), outputs.rows(start, stop)
        rows = settled.filter_rows(rows, series.inputs(start, stop), parts)
        if outputs.P is not None:
            outputs.P[0, start : start + rows] = outputs.P[0, start - 1]
        if outputs.accepted is not None:
            outputs.accepted[0, start : start + rows] = 1
        if start + rows < stop:
            return start + rows
    return series.length - 1


def _filter_in_windows(
    handle: Handle, series: Series, outputs: Outputs, to_smooth: bool, spans: list[Span]
) -> int:
    """Filter for as long as it pays to look whether P has settled. Returns the rows done."""
    done, windows, P = 0, _Windows(handle, series), handle.get(COVARIANCE)
    with suppress(UnsuitableError):
        while done + 2 * windows.rows < series.length:
            rows = windows.rows
            start, done, earlier, count = done, done + rows, P, handle.measurements
            filter_rows(series, outputs, to_smooth, start, done)
            if to_smooth and handle.has_exact_sensors:  # the smoother judges what roundoff leaves
                break
            P, measured = handle.get(COVARIANCE), handle.measurements - count
            alike = measured == rows * series.rows and series.same_dt(start, done) == done
            settled = spans[-1].settled if spans else None
            if not (settled and settled.is_back(P)):
                settled = None
                if not alike:
                    windows.disturbed()
                elif (start or series.predict_first) and windows.may_have_settled(P, earlier):
                    settled = Settled.of(handle, P, earlier, rows)
            if settled:
                start, done = done, _move_means(series, outputs, settled, done)
                spans.append(Span(start, done, settled))
                windows.start_again(settled.recovery if done - start > rows else 2 * rows)
    return done


def may_settle(series: Series) -> bool:
    checks = series.checks
    long = series.length > _FEWEST_ROWS and series.length * checks.sizes.step_ns > WORTH_SETTLING
    return long and SETTLING.serves(checks.handle.spec) and series.names <= _SETTLES_WITH


def filter_series(handle: Handle, series: Series, outputs: Outputs, to_smooth: bool) -> list[Span]:
    """Filter all rows, and return the spans in which P had settled."""
    spans: list[Span] = []
    done = 0
    if may_settle(series):
        done = _filter_in_windows(handle, series, outputs, to_smooth, spans)
    filter_rows(series, outputs, to_smooth, done, series.length)
    return spans


def _smooth_means(series: Series, x: Array, P: Array, span: Span, last: int) -> int:
    """Smooth only the means, back from a row to the start of a span. Returns the first done."""
    for start, stop in reversed([*series.chunks(span.start, last, means_only=True)]):
        inputs = series.inputs(start + 1, stop + 1)
        done = stop - span.settled.smooth_rows(stop - start, inputs, x[:, start:stop])
        P[0, done:stop] = P[0, stop]
        if done > start:
            return done
    return span.start


def _smooth_series(handle: Handle, series: Series, x: Array, P: Array, spans: list[Span]) -> int:
    """Smooth all rows, with the result of `_smooth`. Where the filter had settled, this may too."""
    done, stacks, n = series.length, Smoothed(x, P, P), P.shape[-1]
    for span in reversed(spans):
        windows, stop = _Windows(handle, series), span.stop - 1
        while stop - windows.rows > span.start + windows.rows:
            rows = windows.rows
            start = stop - rows
            left = _smooth(handle, series, stacks, start, done)
            if left:
                return left
            ends, done, stop = (P[0, start, :n], P[0, stop, :n]), start, start
            if windows.may_have_settled(*ends) and span.settled.smoother_has_settled(*ends, rows):
                done = _smooth_means(series, x, P, span, done)
                break
    return _smooth(handle, series, stacks, 0, done)


def _filters_like_kalman(handle: Handle, series: Series, x: Array, M: Array) -> bool:
    """Whether a user's method gives the Kalman filter's results from row 0's estimate on."""
    method, found = handle.spec.method, []
    for each in (method, METHODS[method.fallback_smoother]):
        twin = restarted_twin(handle, each, x, M)
        shapes = result_shapes((1, series.length), twin.spec, "all", False)[:2]
        means, covariances = _outputs(handle, shapes, "smooth a shorter series")[:2]
        its_series = series.checked_by(Checks(twin, series.checks.origin))
        try:
            filter_rows(its_series, Outputs(means, covariances), False, 1, series.length)
        except NumericalError:
            return False
        found.append((means[0, 1:, 0], covariances[0, 1:]))
    return estimates_agree(found[0], found[1], handle.peaks)


def smooth_by_fallback(handle: Handle, series: Series, x: Array, P: Array) -> bool:
    """Smooth by the method that inverts nothing, from the filtered x and M of row 0, if it can.

    That one filters again, so it can stand in only where Kalman's filter is what has run.
    """
    start = x[0, 0], P[0, 0]
    sturdy = fallback_twin(handle, *start)
    if sturdy is None:
        return False
    if not (handle.spec.method.is_kalman or _filters_like_kalman(handle, series, *start)):
        return False
    series = series.checked_by(Checks(sturdy, series.checks.origin))
    (M,) = allocate(
        [(1, series.length, *sturdy.stored().shape)], P.dtype, "smooth a shorter series"
    )
    M[0, 0] = sturdy.stored()
    try:
        filter_rows(series, Outputs(x, M), True, 1, series.length)
    except NumericalError:
        return False
    left = _smooth(sturdy, series, Smoothed(x, M, P), 0, series.length)
    handle.book_smoothing(sturdy)
    return not left

"""Running every method on one problem, side by side."""

import sys
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass
from functools import cache
from math import nan
from time import perf_counter
from typing import Any

import numpy as np

from .._checks.arrays import Array, ArrayLike, choice, flag, float_type
from .._checks.covariance import Noise, split_unknowns
from .._checks.errors import NumericalError
from .._core.filter import Filter
from .._core.methods import METHODS, check_model, check_start, for_priors, specify
from .._core.nonlinear import AnyModel, NonlinearModel
from .._core.sensor_series import series_of
from .._core.series import Series, predicts_first
from ..kernels._host import DOUBLE_DOUBLE, OFFERED, SecondCore, Spec, clock_time, workspace_bytes
from .plotting import new_figure
from .simulate import simulate

SIMULATED_STEPS = 200
MIN_TIMED_STEPS = 2000
_COLD = 0.5  # the seconds beyond which a filter did not come from the cache


@dataclass(frozen=True)
class _Row:
    method: str
    dtype: str
    median_ns: float
    p99_ns: float
    flops: float
    all_flops: float
    bytes: int
    error: float
    failed_at: int | None
    sparse: bool
    elementary: float
    sensors: dict[str, dict[str, float]]

    @property
    def label(self) -> str:
        return self.method + ", sparse" * self.sparse

    def line(self, nonlinear: bool) -> str:
        costs = (self.median_ns, self.p99_ns, self.flops, self.all_flops, self.bytes)
        numbers = [f"{value:,.0f}" for value in costs]
        failure = "-" if self.failed_at is None else f"step {self.failed_at}"
        cells = [cell.replace("nan", "-") for cell in (*numbers, f"{self.error:.1e}", failure)]
        lines = [_line(self.label, self.dtype, *cells, *[f"{self.elementary:.0f}"] * nonlinear)]
        for name, own in self.sensors.items():
            numbers = [f"{value:,.0f}".replace("nan", "-") for value in own.values()]
            lines.append(_line(f"  {name}", "", *numbers))
        return "\n".join(lines)


def _line(method: str, dtype: str, *numbers: str) -> str:
    return f"{method:<17}{dtype:<9}" + "".join(f"{number:>11}" for number in numbers)


def _heading(nonlinear: bool) -> str:
    titles = ("median ns", "p99 ns", "flops", "all flops", "bytes", "error/sd", "failed at")
    return _line("method", "dtype", *titles, *["elementary"] * nonlinear)


class Comparison:
    """The result of `compare`. It prints as a table, and iterates over its records.

    Attributes
    ----------
    skipped : dict
        Why each method that does not suit the model was left out.

    Examples
    --------
    >>> model = nbkf.Model(F=[[1, 0.1], [0, 1]], H=[1, 0], Q=[1e-4, 1e-2], R=0.25)
    >>> table = nbkf.compare(model, [0, 1], 1, None, ["kf"], ["float64"], progress=False)
    >>> len(table)
    1
    """

    def __init__(self, rows: list[_Row], skipped: dict[str, str]) -> None:
        self._rows = rows
        self.skipped = skipped  # why each method that does not suit the model was left out

    def to_records(self) -> list[dict[str, Any]]:
        """The rows of the table, as pandas takes them.

        Returns
        -------
        list of dict
            One for each `method` and `dtype`. `median_ns` and `p99_ns` are per step, less the time
            of reading the clock. `flops` are per step, and `all_flops` adds all else that a step
            and reading its x cost. `bytes` is the workspace. `error` is the largest of any state or
            standard deviation in any row, as a share of that deviation. `failed_at` is the row of a
            breakdown, or None. `sparse` tells whether the row is for specialised code.
            `elementary` counts a step's sines and the like. With several sensors, `sensors` has
            the `median_ns`, `p99_ns` and `flops` of an update of each, by name.

        Examples
        --------
        >>> model = nbkf.Model(F=[[1, 0.1], [0, 1]], H=[1, 0], Q=[1e-4, 1e-2], R=0.25)
        >>> table = nbkf.compare(model, [0, 1], 1, None, ["kf"], ["float64"], progress=False)
        >>> table.to_records()[0]["error"] < 1e-9
        True
        """
        return [{k: v for k, v in asdict(row).items() if v != {}} for row in self._rows]

    def __iter__(self) -> Iterator[dict[str, Any]]:
        return iter(self.to_records())

    def __len__(self) -> int:
        return len(self._rows)

    def __repr__(self) -> str:
        nonlinear = any(row.elementary > 0 for row in self._rows)
        lines = [_heading(nonlinear), *(row.line(nonlinear) for row in self._rows)]
        return "\n".join(lines + [f"skipped: {reason}" for reason in self.skipped.values()])

    def plot(self, path: Any = None) -> Any:
        """Draw time, flops and error as bars.

        Parameters
        ----------
        path : str or path, optional
            Where to save the picture.

        Returns
        -------
        matplotlib.figure.Figure

        Raises
        ------
        ImportError
            Without the `plot` extra.

        Examples
        --------
        >>> model = nbkf.Model(F=[[1, 0.1], [0, 1]], H=[1, 0], Q=[1e-4, 1e-2], R=0.25)
        >>> table = nbkf.compare(model, [0, 1], 1, None, ["kf"], ["float64"], progress=False)
        >>> len(table.plot().axes)
        3
        """
        figure, rows = new_figure(), self._rows
        figure.set_size_inches(11, 1.2 + 0.28 * len(rows))
        labels = [f"{r.label}, {r.dtype}" + " (failed)" * (r.failed_at is not None) for r in rows]
        colours = ["C0" if row.dtype == "float64" else "C1" for row in rows]
        titles = {
            "median_ns": "median ns per step",
            "all_flops": "flops per step, reading x",
            "error": "error / σ",
        }
        axes = figure.subplots(1, 3, sharey=True)
        for axis, (name, title) in zip(axes, titles.items(), strict=True):
            values = np.array([getattr(row, name) for row in rows])
            axis.barh(labels, np.where(np.isfinite(values), values, nan), color=colours)
            axis.set_xlabel(title)
            if name == "error" and (values[np.isfinite(values)] > 0).any():
                axis.set_xscale("log")
        axes[0].invert_yaxis()
        if path is not None:
            figure.savefig(path)
        return figure


@dataclass(frozen=True)
class _Problem:
    model: AnyModel
    x0: ArrayLike
    P0: ArrayLike
    series: Series

    def filter(self, method: str, dtype: str, sparse: bool, counted: bool = False) -> Filter:
        """A timed or else counted one, which warns of nothing, since the table shows its error."""
        spec, meters = self.spec(method, dtype), (not counted, counted, None, sparse)
        return Filter._of(spec, self.model, self.x0, self.P0, *meters)

    def steps(self, kf: Filter) -> Iterator[None]:
        """Take single steps, which spares compiling a loop. They end at a breakdown."""
        with suppress(NumericalError):
            yield from self.series.steps(kf, 0, self.series.length)

    def estimates(self, kf: Filter) -> Array:
        """The state and then the standard deviations, in each row before any breakdown."""
        rows, sizes = [[*kf.x, *np.sqrt(kf.P.diagonal())] for _ in self.steps(kf)], kf._calls.sizes
        return np.array(rows, float).reshape(-1, sizes.length + sizes.n)

    def reference(self, method: str) -> Array:
        """The estimates of a method on numbers of about 31 digits."""
        spec = self.spec(method, "float64")._replace(dtype=DOUBLE_DOUBLE)
        return self.estimates(Filter._of(spec, self.model, self.x0, self.P0))

    def error(self, estimates: Array, reference: Array) -> float:
        rows, n = min(len(estimates), len(reference)), len(self.model._linear.F)
        (x, deviations), (true_x, true_deviations) = (
            np.hsplit(A[:rows], [-n]) for A in (estimates, reference)
        )
        gaps, extent = x - true_x, true_x
        if isinstance(self.model, NonlinearModel):
            gaps = self.model._evaluate("minus", x=x, y=true_x)
            extent = self.model._evaluate("extent", x=true_x)
        errors = np.maximum(np.abs(gaps), np.abs(deviations - true_deviations))
        # A state that is known exactly has no deviation to compare with, but for roundoff.
        known = true_deviations > np.finfo(float).eps * np.abs(extent)
        return float((errors[known] / true_deviations[known]).max()) if known.any() else nan

    def spec(self, method: str, dtype: str) -> Spec:
        return for_priors(specify(self.model, method, dtype, None, {}), [self.P0])

    def measure(self, method: str, dtype: str, reference: Array, sparse: bool) -> list[_Row]:
        """One row, or none if there is no `sparse` code."""
        timed = self.filter(method, dtype, sparse)
        if sparse and not timed.sparse:
            return []
        counted = self.filter(method, dtype, sparse, counted=True)
        estimates = self.estimates(timed)
        done, samples = len(estimates), []
        for _ in range(-(-MIN_TIMED_STEPS // done) if done else 0):
            timed.reset()
            for _ in self.steps(timed):
                pass
            samples += [timing.samples[:done]] if (timing := timed.timing) else []
        times = np.concatenate(samples) - clock_time() if done else [nan]
        median, p99 = np.percentile(np.maximum(times, 0), [50, 99]).tolist()
        steps = len([counted.x for _ in self.steps(counted)])
        core = everything = elementary = nan
        if steps and (flops := counted.flops):
            core, elementary = flops.total / steps, flops.elementary / steps
            everything = core + (flops.likelihood.total + flops.other.total) / steps
        size = workspace_bytes(counted._handle.spec._replace(counted=False))
        failed_at = done if done < self.series.length else None
        error = self.error(estimates, reference)
        costs = median, p99, core, everything, size
        return [
            _Row(
                method,
                dtype,
                *costs,
                error,
                failed_at,
                sparse,
                elementary,
                _by_sensor(timed, counted),
            )
        ]


def _by_sensor(timed: Filter, counted: Filter) -> dict[str, dict[str, float]]:
    """The cost of an update of each sensor, from filters that have taken the series once."""
    found, timing, flops = {}, timed.timing, counted.flops
    assert flops
    for name, own in timing.sensors.items() if timing else ():
        times = np.maximum(np.subtract([own.median_ns, own.p99_ns], clock_time()), 0).tolist()
        each = flops.sensors[name].total / own.count if own.count else nan
        found[name] = dict(zip(("median_ns", "p99_ns", "flops"), (*times, each), strict=True))
    return found


def _sturdiest(P0: ArrayLike | None) -> str:
    return "v-lambda" if P0 is None else "sqrt"


def _several(name: str, value: Any, default: Sequence[Any]) -> list[Any]:
    if value is None:
        return list(default)
    chosen = list(value) if isinstance(value, list | tuple | set | np.ndarray) else [value]
    if not chosen:
        raise ValueError(f"{name} must not be empty")
    return chosen


def compare(
    model: AnyModel,
    x0: ArrayLike,
    P0: ArrayLike,
    z: ArrayLike | None = None,
    methods: Sequence[str] | None = None,
    dtypes: Sequence[Any] | None = None,
    *,
    u: ArrayLike | None = None,
    dt: ArrayLike | None = None,
    first: str = "predict",
    progress: bool = True,
    sparse: bool = False,
    given: ArrayLike | None = None,
) -> Comparison:
    """Measure each method that suits a model: its time, flops, memory and error.

    Parameters
    ----------
    model, x0, P0
        As for `Filter`.
    z : (T, m) array_like, optional
        By default simulated.
    methods : sequence of str, optional
        By default all that suit the model.
    dtypes : sequence, optional
        By default both precisions.
    u, dt, first, given
        As for `Filter.run`.
    progress : bool
        Whether to show each row on standard error as it comes.
    sparse : bool
        The rows are for the general kernels. This adds one for each method that has faster code
        for the model's zeros and ones.

    Returns
    -------
    Comparison

    Raises
    ------
    ValueError, TypeError
        For bad input, or if a method in `methods` does not suit the model.

    Examples
    --------
    >>> model = nbkf.Model(F=[[1, 0.1], [0, 1]], H=[1, 0], Q=[1e-4, 1e-2], R=0.25)
    >>> table = nbkf.compare(model, [0, 1], 1, None, ["kf"], ["float64"], progress=False)
    >>> [row["method"] for row in table]
    ['kf']
    """
    check_model(model)
    names = [
        choice("method", name, METHODS) for name in _several("methods", methods, list(METHODS))
    ]
    kinds = [float_type(dtype).name for dtype in _several("dtypes", dtypes, ["float64", "float32"])]
    predicts_first(first)  # which checks it before anything compiles
    variants = range(1 + flag("sparse", sparse))
    skipped = {}
    n = len(model._linear.F)
    start = 0 if P0 is None else split_unknowns("P0", P0, n)[0]  # of a simulation
    Noise("P0", start, n)
    for name in names:
        try:
            specify(model, name, float, None, {})
            check_start(OFFERED[name], model, P0)
        except ValueError as error:
            if methods is not None:
                raise
            skipped[name] = str(error)

    def report(text: str) -> None:
        if progress:
            print(text, file=sys.stderr, flush=True)

    if z is None:
        givens = given.values() if isinstance(given, Mapping) else [given]
        lengths = [len(A) for A in (u, dt, *givens) if A is not None and np.ndim(A)]
        steps = [*lengths, SIMULATED_STEPS][0]
        z = simulate(model, x0, start, steps, rng=0, u=u, dt=dt, given=given)[1]
    report("compiling the reference")
    calls = Filter(model, x0, P0, _sturdiest(P0), sparse=False)._calls
    series = series_of(calls, z, u, dt, first, given=given)
    if not series.length:
        raise ValueError("z must have at least one row")
    for name in series.arguments:
        series.checked(name, 0, series.length)
    problem = _Problem(model, x0, P0, series)
    reference = cache(problem.reference)
    reference(_sturdiest(P0))

    pairs = [
        (name, kind)
        for name in dict.fromkeys(names)
        if name not in skipped
        for kind in dict.fromkeys(kinds)
    ]
    results, nonlinear = [], isinstance(model, NonlinearModel)
    report(f"{_heading(nonlinear)}  (each of {len(pairs)} rows may first have to compile)")
    with SecondCore() as helper:
        for name, kind in pairs:
            started = perf_counter()
            with helper.compiling(problem.spec(name, kind)._replace(counted=True)):
                problem.filter(name, kind, False)
            if perf_counter() > started + _COLD and len(pairs) > 2:
                helper.start()
            # On a nonlinear model, sigma points differ from Jacobians by more than roundoff.
            exact = reference(name if OFFERED[name].samples and nonlinear else _sturdiest(P0))
            for specialised in variants:
                for row in problem.measure(name, kind, exact, bool(specialised)):
                    results.append(row)
                    report(row.line(nonlinear))
    return Comparison(results, skipped)

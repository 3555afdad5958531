"""Running every method on one problem, side by side."""

import sys
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from math import nan
from typing import Any, NamedTuple

import numpy as np

from .._checks.arrays import Array, ArrayLike, flag, float_type
from .._checks.covariance import Noise, split_unknowns
from .._checks.errors import NumericalError
from .._core.filter import Filter
from .._core.filter_calls import FilterCalls
from .._core.methods import METHODS, check_model, check_start, for_priors, method_named, specify
from .._core.nonlinear import AnyModel, NonlinearModel
from .._core.own_method import Method
from .._core.sensor_series import series_of
from .._core.series import Series, predicts_first
from ..kernels._host import (
    DOUBLE_DOUBLE,
    Interpreted,
    OnDemand,
    SecondCore,
    Spec,
    Workspace,
    clock_time,
    workspace_bytes,
)
from .chip import check_core, cost_on
from .comparison import Comparison, Row, line, titles
from .simulate import simulate
from .step_flops import rows_in_python, step_flops

SIMULATED_STEPS = 200
MIN_TIMED_STEPS = 2000


class _Entrant(NamedTuple):
    """A method in one precision, or a filter that the user has `built`."""

    name: str
    spec: Spec  # with the clock
    built: Filter | None = None


@dataclass(frozen=True)
class _Problem:
    model: AnyModel
    x0: ArrayLike
    P0: ArrayLike
    series: Series

    @property
    def entries(self) -> list[str]:
        """The entry points that each filter needs for this series."""
        only_z = [*self.series.arguments] == ["z"]
        if self.series.checks.names:  # its rows go through the loop
            return ["change", "read"]
        if not only_z:
            return ["change", "read", "call"]
        return ["change", "read", "step", *([] if self.series.predict_first else ["call"])]

    def timed(self, entrant: _Entrant, sparse: bool) -> Filter:
        """It warns of nothing, since the table shows its error."""
        if built := entrant.built:
            return built._metered(False, built._handle.has_code, OnDemand)
        start = self.model, self.x0, self.P0
        return Filter._of(entrant.spec, *start, timed=True, sparse=sparse, kind=OnDemand)

    def steps(self, kf: Filter) -> Iterator[None]:
        """Take single steps, which spares compiling a loop. They end at a breakdown."""
        with suppress(NumericalError):
            yield from self.series.steps(kf, 0, self.series.length)

    def estimates(self, kf: Filter) -> Array:
        """The state and then the standard deviations, in each row before any breakdown."""
        rows, sizes = [[*kf.x, *np.sqrt(kf.P.diagonal())] for _ in self.steps(kf)], kf._calls.sizes
        return np.array(rows, float).reshape(-1, sizes.length + sizes.n)

    def exact(self, method: str, tuning: Any = None) -> Filter:
        """A filter on numbers of about 31 digits."""
        spec = self.spec(method, "float64", dict(tuning or ()))._replace(dtype=DOUBLE_DOUBLE)
        return Filter._of(spec, self.model, self.x0, self.P0, kind=OnDemand)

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

    def spec(self, method: Any, dtype: str, options: Any = None) -> Spec:
        return for_priors(specify(self.model, method, dtype, None, options or {}), [self.P0])

    def measure(self, name: str, timed: Filter, reference: Array, core: str | None) -> Row:
        sparse, estimates = timed.sparse, self.estimates(timed)
        done, samples = len(estimates), []
        for _ in range(-(-MIN_TIMED_STEPS // done) if done else 0):
            timed.reset()
            for _ in self.steps(timed):
                pass
            samples += [timing.samples[:done]] if (timing := timed.timing) else []
        times = np.concatenate(samples) - clock_time() if done else [nan]
        median, p99 = np.percentile(np.maximum(times, 0), [50, 99]).tolist()
        timing, sensors = timed.timing, {}
        timed.reset()
        flops = step_flops(timed, self.series, done, sparse)
        for key, own in timing.sensors.items() if timing else ():
            times = np.maximum(np.subtract([own.median_ns, own.p99_ns], clock_time()), 0).tolist()
            each = flops.sensors.get(key, nan) / own.count if own.count else nan
            sensors[key] = dict(zip(("median_ns", "p99_ns", "flops"), (*times, each), strict=True))
        size = workspace_bytes(timed._handle.spec._replace(timed=False))
        costs = median, p99, flops.core, flops.everything, size
        outcome = self.error(estimates, reference), done if done < self.series.length else None
        chip = cost_on(core, timed, sparse) if core else {}
        dtype = timed.dtype.name
        return Row(name, dtype, *costs, *outcome, sparse, flops.elementary, sensors, chip)


def _to_compile(timed: Spec, series: Series) -> list[Spec]:
    return [timed] if rows_in_python(timed, series) else [timed, timed.metered(True)]


def _sturdiest(P0: ArrayLike | None) -> str:
    return "v-lambda" if P0 is None else "sqrt"


def several(name: str, value: Any, default: Sequence[Any]) -> list[Any]:
    value = list(default) if value is None else value
    chosen = list(value) if isinstance(value, list | tuple | set | np.ndarray) else [value]
    if not chosen:
        raise ValueError(f"{name} must not be empty")
    return chosen


def built_filters(argument: str, filters: Any, model: AnyModel, *kinds: type) -> dict[str, Any]:
    """Some of these kinds by name, which must have the model's states and sensors."""

    def shape(of: AnyModel) -> str:
        m, n = of._linear.H.shape
        return f"{n} states and {m} measurements" + f" in {[*of.sensors]}" * bool(of.sensors)

    if not (isinstance(filters, Mapping) and all(isinstance(f, kinds) for f in filters.values())):
        wanted = " or ".join(f"nbkf.{kind.__name__}" for kind in kinds)
        raise TypeError(f"{argument} must be a dictionary of {wanted}, by name")
    for name in several(argument, [*filters], []):
        if (own := shape(filters[name]._calls.origin.users_model)) != shape(model):
            raise ValueError(f"the filter {name!r} has {own}, but the model has {shape(model)}")
    return {str(name): kf for name, kf in filters.items()}


def _entrants(
    model: AnyModel, P0: ArrayLike, methods: Any, dtypes: Any
) -> tuple[list[_Entrant], dict[str, str]]:
    """And why each method that does not suit the model is left out."""
    if isinstance(methods, Mapping):
        if dtypes is not None:
            raise ValueError("dtypes was given, but built filters have their own")
        built = built_filters("methods", methods, model, Filter).items()
        return [_Entrant(name, kf._handle.spec.metered(False), kf) for name, kf in built], {}
    chosen = [*dict.fromkeys(map(method_named, several("methods", methods, list(METHODS))))]
    kinds = [float_type(dtype).name for dtype in several("dtypes", dtypes, ["float64", "float32"])]
    if len({method.name for method in chosen}) < len(chosen):
        raise ValueError("methods must have different names")
    entrants, skipped = [], {}
    for method in chosen:
        try:
            specs = {k: for_priors(specify(model, method, k, None, {}), [P0]) for k in kinds}
            check_start(method, model, P0)
            entrants += [_Entrant(method.name, s.metered(False)) for s in specs.values()]
        except ValueError as error:
            if methods is not None:
                raise
            skipped[method.name] = str(error)
    return entrants, skipped


def compare(
    model: AnyModel,
    x0: ArrayLike,
    P0: ArrayLike,
    z: ArrayLike | None = None,
    methods: Sequence[str | Method] | Mapping[str, Filter] | None = None,
    dtypes: Sequence[Any] | None = None,
    *,
    u: ArrayLike | None = None,
    dt: ArrayLike | None = None,
    first: str = "predict",
    progress: bool = True,
    sparse: bool = False,
    given: ArrayLike | None = None,
    core: str | None = None,
) -> Comparison:
    """Measure each method that suits a model: its time, flops, memory and error.

    Parameters
    ----------
    model, x0, P0
        As for `Filter`.
    z : (T, m) array_like, optional
        By default simulated.
    methods : sequence of str or Method, or dict of Filter, optional
        By default all that suit the model. Filters race as they were built, with their options and
        specialised code, from their present estimates.
    dtypes : sequence, optional
        By default both precisions.
    u, dt, first, given
        As for `Filter.run`.
    progress : bool
        Whether to show each row on standard error as it comes.
    sparse : bool
        The rows are for the dense algorithms. This adds one for each method that has faster code
        for the model's zeros and ones.
    core : {"cortex-m4", "cortex-m3", "cortex-m0plus", "cortex-m0"}, optional
        Adds what each row's export to C costs on that core, as emulated by QEMU.

    Returns
    -------
    Comparison

    Raises
    ------
    ValueError, TypeError
        For bad input, or if a method in `methods` does not suit the model.
    OSError
        With a `core`, if arm-none-eabi-gcc or qemu-system-arm is missing.

    Examples
    --------
    >>> model = nbkf.Model(F=[[1, 0.1], [0, 1]], H=[1, 0], Q=[1e-4, 1e-2], R=0.25)
    >>> table = nbkf.compare(model, [0, 1], 1, None, ["kf"], ["float64"], progress=False)
    >>> [row["method"] for row in table]
    ['kf']
    """
    n = len(check_model(model)._linear.F)
    predicts_first(first)  # which checks it before anything compiles
    flag("sparse", sparse)
    start = 0 if P0 is None else split_unknowns("P0", P0, n)[0]  # of a simulation
    Noise("P0", start, n)
    entrants, skipped = _entrants(model, P0, methods, dtypes)
    if core is not None:
        check_core(core)

    def report(text: str) -> None:
        if progress:
            print(text, file=sys.stderr, flush=True)

    if z is None:
        givens = given.values() if isinstance(given, Mapping) else [given]
        lengths = [len(A) for A in (u, dt, *givens) if A is not None and np.ndim(A)]
        steps = [*lengths, SIMULATED_STEPS][0]
        z = simulate(model, x0, start, steps, rng=0, u=u, dt=dt, given=given)[1]
    results, nonlinear = [], isinstance(model, NonlinearModel)
    report("compiling the reference")
    spec = for_priors(specify(model, _sturdiest(P0), float, None, {}), [P0])
    calls = FilterCalls.start(Interpreted(Workspace(spec)), model, x0, P0)  # for its checks alone
    series = series_of(calls, z, first, u=u, dt=dt, given=given)
    if not series.length:
        raise ValueError("z must have at least one row")
    series.check()
    problem = _Problem(model, x0, P0, series)
    reference = cache(lambda *method: problem.estimates(problem.exact(*method)))
    waiting = [spec for entrant in entrants for spec in _to_compile(entrant.spec, series)]
    waiting *= len(entrants) > 2  # for fewer, a second process would not pay
    with SecondCore(problem.entries) as helper:
        with helper.compiling(waiting[:2]):
            reference(_sturdiest(P0))
        del waiting[:2]
        heading = line(titles(nonlinear, core is not None))
        report(f"{heading}  (each of {len(entrants)} rows may first have to compile)")
        for entrant in entrants:
            if (spec := entrant.spec) in waiting:
                next_one = waiting.index(spec) + 1
                with helper.compiling(waiting[next_one : next_one + 1]):
                    OnDemand(Workspace(spec)).prepare(problem.entries)
                del waiting[: next_one + 1]
            # On a nonlinear model, sigma points differ from Jacobians by more than roundoff.
            sampled = spec.method.samples and nonlinear
            exact = reference(spec.name, spec.tuning) if sampled else reference(_sturdiest(P0))
            for specialised in (False, True) if sparse and not entrant.built else (False,):
                if (timed := problem.timed(entrant, specialised)).sparse or not specialised:
                    results.append(row := problem.measure(entrant.name, timed, exact, core))
                    report("\n".join(map(line, row.cells(nonlinear))))
    return Comparison(results, skipped)

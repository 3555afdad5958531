"""The log-likelihood of some series under many models at once.

`sqrt` takes the first rows, in which states are unknown or vague. On a long series `kf` takes the
rest, in a bank's lanes. `sqrt` does it all wherever `kf` breaks down, or if they disagree. But
while P settles early in a long series, a single `sqrt` filter takes the models one by one.

The diffuse likelihood has a term −ln |c| for each unknown direction, where c is how strongly the
measurement that determines it depends on its start. That grows without end as F forgets the start.
So if a prediction comes before the first measurement, or a search is drawn into such a pole, those
terms are left out. What remains is the likelihood of the other measurements, given those.
"""

from itertools import zip_longest
from typing import Any

import numpy as np

from ..._checks.arrays import Array, ArrayLike
from ..._checks.covariance import Noise, has_unknowns, split_unknowns
from ..._checks.errors import NumericalError
from ..._core.bank.starts import serving
from ..._core.filter import Filter
from ..._core.filter_calls import FilterCalls
from ..._core.methods import for_priors, specify
from ..._core.nonlinear import AnyModel
from ..._core.passes import filter_series, may_settle
from ..._core.sensor_series import series_of
from ..._core.series import Series
from ...kernels._host import (
    COVARIANCE,
    MEAN,
    Handle,
    Job,
    Members,
    Outputs,
    Workspace,
    core_count,
    lanes_for,
)
from .families import Built, Family
from .free import Variances
from .recordings import naming_recording

_AT_ONCE = 32  # members, which bounds the memory
_WORTH_KF, _WORTH_THREADS = 10**6, 10**7  # in multiply-adds of one pass
_START_NS, _BANK_GAIN = 600_000, 5  # to start and settle a filter; of `kf` in lanes over `sqrt`
_POLE = 7  # the logarithm of how much fainter an unknown state may become during a search


class _Candidates:
    """Members of one method, compiled for what the samples of a family have in common."""

    def __init__(
        self, family: Family, method: str, x0: ArrayLike, P0: ArrayLike, in_lanes: bool
    ) -> None:
        spec = for_priors(specify(family.samples[0], method, float, None, {}), [P0])
        self.single = serving(spec, family.samples)
        self._together = self.single._replace(lanes=lanes_for(self.single) if in_lanes else 1)
        self._family, self._start, self._handle = family, (x0, P0), Handle(Workspace(self.single))
        self._handle.count_refusals()
        members = Members(self._together, len(family.samples))
        for i, model in enumerate(family.samples):
            self.calls = FilterCalls.start(self._handle, model, x0, P0)
            members.fill(np.array([i]), self._handle)
        self._pattern, self._first = members.pattern(), members
        self.conditional = False
        self._kept: dict[int, tuple[Members, Members]] = {}

    def _fresh(self, size: int) -> Members:
        """Copies of the first sample."""
        if size not in self._kept:
            self._kept[size] = pair = Members(self._together, size), Members(self._together, size)
            for members in pair:
                members.specialise(self._pattern)
                members.take(np.arange(members.slots), self._first, 0)
        members, original = self._kept[size]
        members.restore(original)
        return members

    def start(self, points: Array, models: list[AnyModel]) -> tuple[Members, Array]:
        """Members for these points, and the point of each slot."""
        members, family = self._fresh(len(points)), self._family
        which = np.minimum(np.arange(members.slots), len(points) - 1)
        if isinstance(family, Variances):
            members.set_each(family.fields(points[which], self._handle))
        for i, model in enumerate(models):
            FilterCalls.start(self._handle, model, *self._start)
            members.fill(np.flatnonzero(which == i), self._handle)
        if self.conditional:
            members.leave_out_diffuse_terms()
        return members, which

    def alone(self, point: Array, model: AnyModel | None, series: Series) -> tuple[float, int]:
        """One model's likelihood by a single filter, and the rows in which its P had settled."""
        handle = self._handle
        try:
            with np.errstate(all="ignore"):
                FilterCalls.start(handle, model or self._family.model(point), *self._start)
            if self.conditional:
                handle.set_solution("term_weight", np.zeros(1))
            spans = filter_series(handle, series, Outputs(), to_smooth=False)
        except (NumericalError, ValueError):  # such as a variance that overflows
            return -np.inf, series.length
        value = handle.loglik
        return value if np.isfinite(value) else -np.inf, sum(s.stop - s.start for s in spans)


def _predicts_before_measuring(series: Series) -> bool:
    return series.predict_first or bool(series.length and np.isnan(series.checked("z", 0, 1)).all())


class Likelihood:
    """Calling it with rows of parameters gives a value for each, or −∞ where there is none."""

    def __init__(self, family: Family, x0: ArrayLike, P0: ArrayLike, *data: dict[str, Any]) -> None:
        self._family, self._start = family, (x0, P0)
        self._sqrt, self.series = (
            _Candidates(family, "sqrt", x0, P0, in_lanes=False),
            list[Series](),
        )
        for number, arguments in enumerate(data):
            with naming_recording(number, len(data)):
                self.series.append(series := series_of(self._sqrt.calls, **arguments))
                series.check()
        self._sizes, lengths = self._sqrt.calls.sizes, [series.length for series in self.series]
        self._rows, self._kf, self._heads = sum(lengths), None, lengths
        self._threads = core_count() if max(lengths) * self._sizes.work > _WORTH_THREADS else 1
        if max(lengths) * self._sizes.work > _WORTH_KF:
            self._heads = [*map(self._rows_to_settle, self.series)]
        if self._heads != lengths:
            finite, unknown = split_unknowns("P0", P0, n := self._sizes.n)
            vague = Noise("P0", finite, n).matrix + np.diag(unknown)
            self._kf = _Candidates(family, "kf", x0, vague, in_lanes=True)
        self.filter(family.guess)  # so that nothing compiles later
        self._diffuse = has_unknowns(P0)
        self._sqrt.conditional = self._diffuse and any(map(_predicts_before_measuring, self.series))
        # Refused rows count here, so a window would not show them.
        able = any(map(may_settle, self.series)) and not self._sizes.gated
        self._settles = able and self._pays(self._rows)
        if self._settles:
            self._each_alone(family.guess[np.newaxis], [])

    def _pays(self, settled: float) -> bool:
        """Whether a single filter that has settled for so many rows is faster than a bank."""
        sizes, rows = self._sizes, self._rows
        means = settled * (10 + sizes.n * (sizes.n + sizes.m) // 8)
        alone = _START_NS * len(self.series) + (rows - settled) * sizes.step_ns + means
        return alone < rows * sizes.step_ns / _BANK_GAIN

    def _each_alone(self, points: Array, models: list[AnyModel]) -> Array:
        each = list(zip_longest(points, models))
        found = [[self._sqrt.alone(*one, series) for one in each] for series in self.series]
        values, settled = np.sum(found, axis=0).T
        self._settles = self._pays(settled.mean())
        return np.asarray(values)

    def _rows_to_settle(self, series: Series) -> int:
        """Enough for the data to determine every state, and for no variance to be falling fast."""
        members = self._sqrt.start(self._family.guess[np.newaxis], self._family.samples[:1])[0]
        rows, before = 0, np.array(np.nan)
        while rows < series.length:
            done, rows = rows, min(rows + 4 + rows // 4, series.length)
            self._run(members, series, done, rows)
            if (4 * (variances := members.read(COVARIANCE)[0].diagonal()) >= before).all():
                break
            before = variances
        return rows

    def filter(self, parameters: Array) -> Filter:
        """A single filter. It takes the general kernels, since it runs once."""
        kf = Filter._of(self._sqrt.single, self._family.model(parameters), *self._start)
        kf._handle.count_refusals()
        return kf

    def doubt(self, parameters: Array, converged: bool) -> bool:
        """Whether `kf` has spoiled a search that ended here. From now on `sqrt` runs alone."""
        if not self._kf:
            return False
        (quick,), self._kf = self(parameters[np.newaxis]), None
        gap = abs(self(parameters[np.newaxis])[0] - quick)
        return not gap < (1e-5 if converged else 1e-9) + 1e-10 * abs(quick)

    def fell_into_a_pole(self, parameters: Array) -> bool:
        """Whether a search ended where an unknown state is barely seen. Later ones will not."""
        if self._sqrt.conditional or not self._diffuse or isinstance(self._family, Variances):
            return False
        points = np.array([self._family.guess, parameters])
        diffuse, self._sqrt.conditional = self(points), True
        before, after = diffuse - self(points)
        self._sqrt.conditional = bool(after > before + _POLE)
        return self._sqrt.conditional

    def __call__(self, points: Array) -> Array:
        values, family = np.full(len(points), -np.inf), self._family
        for first in range(0, len(points), _AT_ONCE):
            which, models = np.arange(first, min(first + _AT_ONCE, len(points))), {}
            if isinstance(family, Built):
                models = {i: model for i in which if (model := family.tried(points[i]))}
                which = np.array(list(models), int)
            for kf in (self._kf, None) if self._kf else (None,):
                if len(which):
                    own = [models[i] for i in which if models]
                    values[which] = self._values(points[which], own, kf)
                    which = which[values[which] == -np.inf]
        return values

    def _values(self, points: Array, models: list[AnyModel], kf: _Candidates | None) -> Array:
        if self._settles:
            return self._each_alone(points, models)
        values = np.zeros(len(points))
        for series, rows in zip(self.series, self._heads, strict=True):
            head = self._sqrt.start(points, models)[0]
            values += self._run(head, series, 0, rows if kf else series.length)
            if kf and rows < series.length:
                rest, which = kf.start(points, models)
                rest.set_estimates(head.read(MEAN)[which], head.read(COVARIANCE)[which])
                values += self._run(rest, series, rows, series.length)
        return values

    def _run(self, members: Members, series: Series, first: int, last: int) -> Array:
        sound = np.ones(members.size, bool)
        for start, stop in series.chunks(first):
            if start >= last or not sound.any():
                break
            job = Job(min(stop, last) - start, series.inputs(start, min(stop, last)))
            sound[list(members.run(job, Outputs(), self._threads)[0])] = False
        with np.errstate(all="ignore"):
            values = members.loglik()
        return np.where(sound & np.isfinite(values), values, -np.inf)

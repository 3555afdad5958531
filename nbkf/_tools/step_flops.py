"""The mean flops of a filter's steps through a series, without compiling where that is quicker."""

from contextlib import suppress
from itertools import islice
from math import nan
from typing import NamedTuple

import numpy as np

from .._checks.errors import NumericalError
from .._core.filter import Filter
from .._core.series import Series
from ..kernels._host import Interpreted, OnDemand, Spec

_PATIENCE = 0.8  # the seconds of counting in Python beyond which it is better to compile


class StepFlops(NamedTuple):
    core: float = nan
    everything: float = nan  # with reading x
    elementary: float = nan
    sensors: dict[str, int] = {}  # noqa: RUF012  # the sum over all their updates


def _is_even(spec: Spec, series: Series) -> bool:
    """Whether nothing in the rows or the method makes one step cost more than another."""
    if spec.parts or spec.method.form.spectral or spec.method.is_users or spec.sizes.gated:
        return False
    intervals = series.checked("dt", 0, series.length) if "dt" in series.arguments else 0
    return not (np.isnan(series.checked("z", 0, series.length)).any() or np.ptp(intervals))


def rows_in_python(spec: Spec, series: Series) -> int:
    """Those that tell the whole count, or 0 if they would take too long. Zeros fill in n steps."""
    n, m = spec.sizes[:2]
    rows = min(n + 4, series.length) if _is_even(spec, series) else series.length
    flops = 4 * (n + m) ** 3 * (5 if spec.method.form.spectral else 1)
    return rows * (rows * (5e-4 + 3e-6 * flops) < _PATIENCE)


def _counted(kf: Filter, series: Series, rows: int, steps: int) -> StepFlops | None:
    """Steps beyond `rows` cost what the last did. There is no result unless that has settled."""
    totals = [np.zeros(3, int)]
    with suppress(NumericalError):
        for _ in islice(series.steps(kf, 0, rows), steps):
            _, flops = kf.x, kf.flops
            assert flops
            beside = flops.likelihood.total + flops.other.total
            totals.append(np.array([flops.total, flops.total + beside, flops.elementary]))
    if not (costs := np.diff(totals, axis=0)).size:
        return StepFlops()
    if (rest := (steps - rows) * (len(costs) == rows)) and np.ptp(costs[-2:, 0]):
        return None
    means = (totals[-1] + rest * costs[-1]) / (len(costs) + rest)
    core, everything, elementary = means.tolist()
    assert flops
    return StepFlops(core, everything, elementary, {k: v.total for k, v in flops.sensors.items()})


def step_flops(kf: Filter, series: Series, steps: int, sparse: bool) -> StepFlops:
    """Those of so many steps from a filter's present estimate."""
    rows = 0 if sparse else min(steps, rows_in_python(kf._handle.spec, series))
    found = _counted(kf._metered(True, False, Interpreted), series, rows, steps) if rows else None
    if not found and steps:
        found = _counted(kf._metered(True, sparse, OnDemand), series, steps, steps)
    return found or StepFlops()

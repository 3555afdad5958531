"""Whether a filter's innovations have the size that it expects, and are white."""

import numpy as np

from ..._checks.arrays import Array
from ..._core.filter import Filter
from ..._core.series import Series

_LAGS = 20
_MOST_KEPT = 5000  # rows, for a picture


class Innovations:
    """Statistics of a whole series, gathered in constant memory.

    Each innovation is divided by its own deviation. Gaps are closed up, since the innovations of a
    right model are independent however far apart they are.
    """

    def __init__(self, kf: Filter, series: Series) -> None:
        m, every = series.rows, -(-series.length // _MOST_KEPT)
        self.counts, self._products = np.zeros(m, int), np.zeros((m, _LAGS + 1))
        self._tails = np.zeros((m, _LAGS))
        totals, kept = np.zeros(3), []
        for start, stop in series.chunks():
            z, innovations, deviations, nis = _step_through(kf, series, start, stop)
            for j, column in enumerate((innovations / deviations).T):
                self._add(j, column[np.isfinite(column)])
            present = np.isfinite(z).sum(axis=1)
            whole = (present > 0) & (np.isfinite(innovations).sum(axis=1) == present)
            totals += whole.sum(), nis[whole].sum(), present[whole].sum()
            kept.append(np.stack([innovations, deviations])[:, -start % every :: every].copy())
        self.mean_nis, self.expected_nis = (totals[1:] / (totals[0] or np.nan)).tolist()
        self.rows = np.arange(0, series.length, every)
        self.values, self.deviations = np.concatenate(kept, axis=1)

    def _add(self, j: int, new: Array) -> None:
        if len(new):
            joined = np.concatenate([self._tails[j], new])
            self._products[j] += np.correlate(joined, new)[::-1]
            self._tails[j] = joined[-_LAGS:]
            self.counts[j] += len(new)

    def autocorrelation(self, j: int) -> Array:
        """That of one measurement, from lag 1 on."""
        products: Array = self._products[j, : 1 + min(_LAGS, self.counts[j] // 5)]
        return products[1:] / products[0] if products[0] else products[:0]

    def whiteness(self) -> Array:
        """The p-value of Ljung and Box's test for each measurement."""
        from scipy.special import chdtrc

        p_values = np.full(len(self.counts), np.nan)
        for j, n in enumerate(self.counts.tolist()):
            if lags := len(r := self.autocorrelation(j)):
                p_values[j] = chdtrc(lags, n * (n + 2) * (r**2 / (n - 1 - np.arange(lags))).sum())
        return p_values


def _step_through(kf: Filter, series: Series, start: int, stop: int) -> list[Array]:
    """z, the innovations, their deviations and nis. Only single steps tell the deviations."""
    parts = [
        series.checked(name, start, stop) if name in series.given else [None] * (stop - start)
        for name in ("z", "u", "dt", "given")
    ]
    (innovations, variances), nis = np.empty((2, stop - start, series.rows)), np.empty(stop - start)
    for k, (z, u, dt, given) in enumerate(zip(*parts, strict=True)):
        if start + k or series.predict_first:
            kf.step(z, u, dt, given)
        else:
            kf.update(z, given=given)
        innovations[k], variances[k], nis[k] = kf.innovation, kf.innovation_cov.diagonal(), kf.nis
    return [
        np.asarray(parts[0]),
        innovations,
        np.sqrt(np.where(variances > 0, variances, np.nan)),
        nis,
    ]

"""Whether a filter's innovations have the size and correlation that it expects, and are white."""

from itertools import pairwise, starmap
from typing import Any, cast

import numpy as np

from ..._checks.arrays import Array
from ..._core.filter import Filter
from ..._core.series import Series, nis_totals
from ...kernels._host import ACCEPTED, INNOVATION, INNOVATION_COV, NIS, Handle

_LAGS = 20
_FEWEST_PAIRS = 20  # rows, from which a sum of products is about normal
_MOST_NUMBERS = 2**13  # in the innovation covariances of the rows that are held at once
_MOST_KEPT = 5000  # rows, for a picture


class Innovations:
    """Statistics of a whole series, gathered in constant memory.

    Each innovation is divided by its own deviation. Gaps are closed up, since the innovations of a
    right model are independent however far apart they are.
    """

    def __init__(self, runs: list[tuple[Filter, Series]]) -> None:
        calls, length = runs[0][0]._calls, sum(series.length for _, series in runs)
        sensors = calls.sensors or {"z": calls}
        self.names = [f"{name}[{j}]" for name, own in sensors.items() for j in range(own.sizes.m)]
        m, every, done = len(self.names), -(-length // _MOST_KEPT), 0
        self.counts, self._products = np.zeros(m, int), np.zeros((m, _LAGS + 1))
        self._tails = np.zeros((m, _LAGS))
        self._pairs, totals, kept = np.zeros((4, m, m)), np.zeros(3), []
        size = max(1, _MOST_NUMBERS // m**2)
        spans = ((*run, k) for run in runs for k in range(0, run[1].length, size))
        for kf, series, start in spans:
            innovations, S, sums = _step_through(
                kf, series, start, min(start + size, series.length)
            )
            variances = S.diagonal(0, 1, 2)
            deviations = np.sqrt(np.where(variances > 0, variances, np.nan))
            for j, column in enumerate((standard := innovations / deviations).T):
                self._add(j, column[np.isfinite(column)])
            self._add_pairs(standard, S / deviations[:, np.newaxis] / deviations[..., np.newaxis])
            kept.append(np.stack([innovations, deviations])[:, -done % every :: every].copy())
            totals, done = totals + sums, done + len(S)
        self.mean_nis, self.expected_nis = (totals[1:] / (totals[0] or np.nan)).tolist()
        self.rows = np.arange(0, length, every)
        self.values, self.deviations = np.concatenate(kept, axis=1)

    def _add(self, j: int, new: Array) -> None:
        if len(new):
            joined = np.concatenate([self._tails[j], new])
            self._products[j] += np.correlate(joined, new)[::-1]
            self._tails[j] = joined[-_LAGS:]
            self.counts[j] += len(new)

    def _add_pairs(self, standard: Array, expected: Array) -> None:
        """Sum the products of two innovations, their means, their variances and their count."""
        products = standard[:, np.newaxis] * standard[..., np.newaxis]
        both = np.isfinite(products + expected)
        parts: tuple[Any, ...] = products, expected, 1 + expected**2, 1
        for sums, terms in zip(self._pairs, parts, strict=True):
            sums += np.where(both, terms, 0).sum(axis=0)

    def correlated(self, significance: float) -> list[tuple[int, int, float, float]]:
        """The pairs of measurements whose correlation is not the filter's, with both values."""
        from scipy.special import ndtri

        products, expected, variances, counts = self._pairs
        pairs = max(1, len(counts) * (len(counts) - 1) // 2)
        bound = -ndtri(significance / pairs / 2) * np.sqrt(variances)
        wrong = np.triu((np.abs(products - expected) > bound) & (counts >= _FEWEST_PAIRS), 1)
        return [
            (i, j, products[i, j] / counts[i, j], expected[i, j] / counts[i, j])
            for i, j in np.argwhere(wrong).tolist()
        ]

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
    """The innovations of all sensors, their covariances, and the totals of nis.

    Only single steps tell the covariances. What a gate refused counts as missing.
    """
    parts, rows = list(getattr(series, "parts", {"": series}).values()), stop - start
    ends = np.cumsum([0, *(part.rows for part in parts)])
    places, totals = [*starmap(slice, pairwise(ends))], np.zeros(3)
    innovations, S = np.empty((rows, ends[-1])), np.zeros((rows, ends[-1], ends[-1]))
    nis, accepted = np.empty((len(parts), rows)), np.empty(innovations.shape, bool)
    for k, _ in enumerate(series.steps(kf, start, stop)):
        for j, (part, at) in enumerate(zip(parts, places, strict=True)):
            read = cast(Handle, part.checks.handle).get
            innovations[k, at], S[k, at, at], nis[j, k] = map(
                read, (INNOVATION, INNOVATION_COV, NIS)
            )
            accepted[k, at] = read(ACCEPTED)
    innovations[~accepted] = np.nan
    for at, own in zip(places, nis, strict=True):
        totals += nis_totals(np.where(accepted[:, at], 0, np.nan), innovations[:, at], own)
    return [innovations, S, totals]

"""One check for many faults of a file: whether the filter was surprised by it."""

import numpy as np

from .. import Estimates
from .._checks.arrays import Array
from .data_file import Chunk
from .messages import warn
from .model_file import ModelFile
from .output import deviations_of

_NAMED = 8  # lines
_LOG_ODDS = np.log(1e9)  # against a right model giving a square that is reported


class Review:
    def __init__(self, model: ModelFile, name: str) -> None:
        self._model, self._name = model, name
        self.rows = self.missing = self._improbable = 0
        self._totals = np.zeros(3)  # of rows, squares and measurements
        self._worst = np.empty((0, 4))  # line, square, measurement and its value
        self._rounded = ""

    def add(self, chunk: Chunk, estimates: Estimates) -> None:
        self.rows += len(chunk.z)
        self.missing += int(np.isnan(chunk.z).sum())
        counts, nis = np.isfinite(estimates.innovation).sum(axis=1), estimates.nis.astype(float)
        seen = (counts > 0) & np.isfinite(nis)
        self._totals += seen.sum(), nis[seen].sum(), counts[seen].sum()
        # Laurent and Massart's bound on the tail of a chi-squared variable.
        rows = np.flatnonzero(
            seen & (nis > counts + 2 * (counts * _LOG_ODDS) ** 0.5 + 2 * _LOG_ODDS)
        )
        if len(rows):
            self._improbable += len(rows)
            which = np.nanargmax(np.abs(estimates.innovation[rows]), axis=1)
            found = np.transpose([chunk.lines[rows], nis[rows], which, chunk.z[rows, which]])
            found = np.vstack([self._worst, found])
            self._worst = found[np.sort(np.argsort(-found[:, 1], kind="stable")[:_NAMED])]
        if estimates.x.dtype == np.float32 and not self._rounded:
            self._look_for_rounding(chunk, estimates.x, deviations_of(estimates))

    def _look_for_rounding(self, chunk: Chunk, x: Array, deviations: Array) -> None:
        exact = not self._model.model._R.factor.diagonal().all()  # so a deviation may be roundoff
        gaps = np.spacing(np.abs(x))
        for k, j in np.argwhere((gaps > deviations) & (deviations > 1e3 * exact * gaps))[:1]:
            self._rounded = (
                f"{self._name}, line {chunk.lines[k]}: float32 rounds {self._model.states[j]} to "
                f"steps of {gaps[k, j]:.3g}, but its deviation is {deviations[k, j]:.3g}; use "
                "--dtype float64, or subtract an offset from the data"
            )

    def mean_square(self) -> str:
        rows, squares, measurements = self._totals
        if not rows:
            return ""
        means = f"{squares / rows:.3g}, expected {measurements / rows:.3g}"
        return f"; mean normalised innovation squared {means}"

    def report(self) -> None:
        if self._rounded:
            warn(self._rounded)
        if self._improbable:
            lines, squares = self._worst[:, 0].astype(int), self._worst[:, 1]
            # The row after a wrong value surprises the filter about as much.
            line, square, j, value = self._worst[np.argmax(squares >= squares.max() / 4)]
            others = self._improbable - len(lines)
            warn(
                f"{self._name}: wildly improbable innovations on "
                f"{', '.join(f'line {k}' for k in lines)}{f' and {others:,} more' * bool(others)}. "
                f"On line {line:.0f}, {self._model.measurements[int(j)]} is {value:.15g}, which is "
                f"{square**0.5:,.0f} deviations off. If that marks a gap, pass --missing "
                f"{value:.15g}; else look for totals, wrong units, or too small a Q or R"
            )

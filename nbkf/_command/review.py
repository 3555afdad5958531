"""One check for many faults of a file: whether the filter was surprised by it."""

import numpy as np

from .. import Estimates
from .._core.doubts import rounding
from .._core.series import nis_totals
from .._logs.data_file import Chunk
from .._logs.messages import warn
from .model_file import ModelFile

_NAMED = 8  # lines
_LOG_ODDS = np.log(1e9)  # against a right model giving a square that is reported
_FAR_TOO_SMALL = 1e-3  # as a share of the expected mean square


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
        self._totals += nis_totals(chunk.z, estimates.innovation, nis)
        # Laurent and Massart's bound on the tail of a chi-squared variable.
        rows = np.flatnonzero(
            (counts > 0) & (nis > counts + 2 * (counts * _LOG_ODDS) ** 0.5 + 2 * _LOG_ODDS)
        )
        if len(rows):
            self._improbable += len(rows)
            which = np.nanargmax(np.abs(estimates.innovation[rows]), axis=1)
            found = np.transpose([chunk.lines[rows], nis[rows], which, chunk.z[rows, which]])
            found = np.vstack([self._worst, found])
            self._worst = found[np.sort(np.argsort(-found[:, 1], kind="stable")[:_NAMED])]
        if estimates.x.dtype == np.float32 and not self._rounded:
            self._look_for_rounding(chunk, estimates)

    def _look_for_rounding(self, chunk: Chunk, estimates: Estimates) -> None:
        if found := rounding(self._model.model, estimates.x, estimates.P.diagonal(0, 1, 2)):
            row, state, how = found
            self._rounded = (
                f"{self._name}, line {chunk.lines[row]}: float32 rounds "
                f"{self._model.states[state]} {how}; use --dtype float64, subtract an offset "
                f"from the data, or in Python pass wide=[{state}]"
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
        _, total, count = self._totals
        # Chernoff's bound on the lower tail is below (e × share) to the power of count / 2.
        if total < _FAR_TOO_SMALL * count and (np.e * total / count) ** (count / 2) < 1e-6:
            stamps = "the times may be in a smaller unit, which --stamp-unit names; else "
            warn(
                f"{self._name}: the normalised innovations squared are far too small, at "
                f"{total / count:.2g} of what is expected; "
                f"{stamps * self._model.model._continuous}Q or R is too large for these data"
            )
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

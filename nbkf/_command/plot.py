"""`--plot`: the measurements, the estimates and their bands."""

import textwrap
import warnings
from importlib import import_module
from pathlib import Path
from typing import IO, Any

import numpy as np

from .. import Estimates
from .._logs.data_file import Chunk
from .._logs.times import time_axis
from .._tools.plotting import new_figure
from .model_file import ModelFile
from .output import deviations_of

MAX_PANELS = 12
MAX_POINTS = 20_000


def picture_format(path: str) -> str:
    kind = Path(path).suffix[1:].lower() or "png"
    if kind not in new_figure().canvas.get_supported_filetypes():
        raise ValueError(f"{path}: a plot cannot be saved as {kind!r}; use .png, .svg or .pdf")
    return kind


class Plot:
    """Collects rows, and thins them evenly once there are more than a picture can show."""

    def __init__(self, model: ModelFile, path: str, time_format: str | None) -> None:
        self._model, self._figure, self._time_format = model, new_figure(), time_format
        self._format = picture_format(path)
        self._rows: list[tuple[int, str, Any]] = []
        self._count, self._every = 0, 1

    def add(self, chunk: Chunk, estimates: Estimates) -> None:
        H, x, P = self._model.model.H, estimates.x, estimates.P
        fitted = np.sqrt(np.abs(np.einsum("ij,tjk,ik->ti", H, P, H)))
        table = np.hstack([x @ H.T, x, fitted, deviations_of(estimates), chunk.z])
        for k in range(-self._count % self._every, len(table), self._every):
            self._rows.append(
                (self._count + k, "" if chunk.labels is None else chunk.labels[k], table[k].copy())
            )
        self._count += len(table)
        while len(self._rows) > MAX_POINTS:
            self._rows, self._every = self._rows[::2], 2 * self._every

    def save(self, stream: IO[bytes]) -> None:
        model, figure = self._model, self._figure
        m, names = len(model.measurements), model.measurements + model.states
        table = np.array([row for _, _, row in self._rows]).reshape(-1, 2 * len(names) + m)
        labels = [label for _, label, _ in self._rows]
        times = time_axis(labels, self._time_format) if model.time and labels else None
        t = np.array([k for k, _, _ in self._rows]) if times is None else times
        shown = min(m, MAX_PANELS // 2)
        panels = [*range(shown), *range(m, len(names))][:MAX_PANELS]
        figure.set_size_inches(10, 1 + 1.5 * len(panels))
        axes = figure.subplots(len(panels), sharex=True, squeeze=False)[:, 0]
        for axis, j in zip(axes, panels, strict=True):
            mean, band = table[:, j], 2 * table[:, len(names) + j]
            axis.fill_between(t, mean - band, mean + band, alpha=0.3, lw=0, label="±2σ")
            if j < m:
                axis.plot(t, table[:, j - m], ".", ms=2, color="0.3", label="measured")
            axis.plot(t, mean, lw=1, label="estimate")
            axis.set_ylabel(textwrap.fill(names[j], 18, max_lines=4), parse_math=False)
            _zoom(axis, mean, band, table[:, j - m] if j < m else mean)
        axes[0].legend(ncols=3, fontsize="small")
        axes[-1].set_xlabel(model.time or "row", parse_math=False)
        if t.dtype.kind == "M":
            concise = import_module("matplotlib.dates").ConciseDateFormatter
            axes[-1].xaxis.set_major_formatter(concise(axes[-1].xaxis.major.locator))
        elif model.time and labels and times is None:
            ticks = np.linspace(0, len(t) - 1, 6).astype(int)
            axes[-1].set_xticks(t[ticks], [labels[k][:24] for k in ticks], parse_math=False)
        with warnings.catch_warnings(action="ignore"):  # such as of letters that the font lacks
            figure.savefig(stream, format=self._format, dpi=120, bbox_inches="tight")


def _zoom(axis: Any, mean: Any, band: Any, measured: Any) -> None:
    """Keep the wide band of a vague start from flattening the rest."""
    known = np.isfinite(mean + band)
    if known.any():
        values = np.concatenate([mean[known], measured[np.isfinite(measured)]])
        margin = 1.5 * np.median(band[known]) + 0.05 * np.ptp(values)
        if values.min() - margin < values.max() + margin:
            axis.set_ylim(values.min() - margin, values.max() + margin)

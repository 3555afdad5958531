"""The table that `compare` returns."""

from dataclasses import asdict, dataclass, field
from math import nan
from typing import Any

import numpy as np

from .plotting import new_figure, plain, saved, spans_decades
from .tables import Table, whole

_PANELS = {
    "median_ns": "ns per step, median to 99th percentile",
    "all_flops": "flops per step, reading x",
    "error": "error / σ",
    "instructions": "instructions per step on the chip",
}


@dataclass(frozen=True)
class Row:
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
    chip: dict[str, float] = field(default_factory=dict)

    @property
    def label(self) -> str:
        return self.method + ", sparse" * self.sparse

    def cells(self, nonlinear: bool) -> list[list[str]]:
        """Its own, and then the first few for each of several sensors."""
        costs = self.median_ns, self.p99_ns, self.flops, self.all_flops, self.bytes
        failure = "-" if self.failed_at is None else f"step {self.failed_at}"
        more = *[self.elementary] * nonlinear, *self.chip.values()
        error = f"{self.error:.1e}".replace("nan", "-")
        own = [self.label, self.dtype, *map(whole, costs), error, failure, *map(whole, more)]
        return [own, *([f"  {k}", "", *map(whole, v.values())] for k, v in self.sensors.items())]


def titles(nonlinear: bool, chip: bool) -> list[str]:
    costs = "median ns", "p99 ns", "flops", "all flops", "bytes", "error/sd", "failed at"
    more = ["elementary"] * nonlinear + ["instr.", "flash", "RAM"] * chip
    return ["method", "dtype", *costs, *more]


def line(cells: list[str]) -> str:
    """With fixed widths, so that rows can be shown as they come."""
    method, dtype, *numbers = cells
    return (f"{method:<16} {dtype:<9}" + "".join(f" {cell:>10}" for cell in numbers)).rstrip()


class Comparison(Table):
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

    _labels = 2

    def __init__(self, rows: list[Row], skipped: dict[str, str]) -> None:
        self._rows = rows
        self.skipped = skipped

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
            the `median_ns`, `p99_ns` and `flops` of an update of each, by name. With a `core`
            there are a step's `instructions`, and the bytes of `flash` and of `ram` with the stack.

        Examples
        --------
        >>> model = nbkf.Model(F=[[1, 0.1], [0, 1]], H=[1, 0], Q=[1e-4, 1e-2], R=0.25)
        >>> table = nbkf.compare(model, [0, 1], 1, None, ["kf"], ["float64"], progress=False)
        >>> table.to_records()[0]["error"] < 1e-9
        True
        """
        records = ({**asdict(row), **row.chip, "chip": {}} for row in self._rows)
        return [{k: v for k, v in record.items() if v != {}} for record in records]

    def _cells(self) -> list[list[str]]:
        nonlinear = any(row.elementary > 0 for row in self._rows)
        heading = titles(nonlinear, any(row.chip for row in self._rows))
        rows = (cells for row in self._rows for cells in row.cells(nonlinear))
        return [heading, *(cells + [""] * (len(heading) - len(cells)) for cells in rows)]

    def _notes(self) -> list[str]:
        return [f"skipped: {reason}" for reason in self.skipped.values()]

    def __repr__(self) -> str:
        return "\n".join([*map(line, self._cells()), *self._notes()])

    def plot(self, path: Any = None) -> Any:
        """Draw time with its 99th percentile, flops and error, and any emulated instructions.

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
        figure, rows, records = new_figure(), self._rows, self.to_records()
        shown = {name: title for name, title in _PANELS.items() if all(name in r for r in records)}
        figure.set_size_inches(2 + 3 * len(shown), 1 + 0.28 * len(rows))
        axes = figure.subplots(1, len(shown), sharey=True)
        colours = ["C0" if row.dtype == "float64" else "C1" for row in rows]
        for axis, (name, title) in zip(axes, shown.items(), strict=True):
            ends = [record["p99_ns" if name == "median_ns" else name] for record in records]
            _draw(axis, [record[name] for record in records], ends, colours, name == "error")
            axis.set_xlabel(title)
        labels = [f"{r.label}, {r.dtype}" + " (failed)" * (r.failed_at is not None) for r in rows]
        axes[0].set_yticks(range(len(rows)), [*map(plain, labels)])
        axes[0].set_ylim(len(rows) - 0.5, -0.5)
        return saved(figure, path)


def _draw(axis: Any, values: Any, ends: Any, colours: list[str], tiny: bool) -> None:
    """Each value is a dot, with a line to its end, and its number after that."""
    values, ends = (np.where(np.isfinite(A), A, nan) for A in (values, ends))
    places, known = np.arange(len(values)), ends[ends > 0]
    if logarithmic := spans_decades([values, ends]) or (tiny and known.size > 0):
        axis.set_xscale("log")
        axis.xaxis.set_minor_formatter("")
        low, high = np.r_[values[values > 0], known].min() / 2, known.max()
        axis.set_xlim(low, 2 * high * (high / low) ** 0.4)
        values, ends, numbers = np.maximum(values, low), np.maximum(ends, low), values
    else:
        axis.set_xlim(0, 1.45 * known.max() if known.size else 1)
        axis.locator_params("x", nbins=4)
    axis.hlines(places, values, ends, colours, lw=1)
    axis.scatter(values, places, 22, colours, zorder=3, clip_on=False)
    axis.grid(axis="y", color="0.92")
    for place, value, end in zip(places, numbers if logarithmic else values, ends, strict=True):
        if end == end:
            text = f"{value:.0e}" if tiny else "–".join(dict.fromkeys(map(whole, (value, end))))
            style = {"textcoords": "offset points", "va": "center", "fontsize": "small"}
            axis.annotate(text, (end, place), (5, 0), **style)

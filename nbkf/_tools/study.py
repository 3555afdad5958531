"""The result of `monte_carlo`."""

from dataclasses import dataclass
from functools import cache
from math import exp, lgamma, log
from typing import Any

import numpy as np

from .._checks.arrays import Array
from .plotting import line_style, new_figure, plain, saved, spans_decades
from .tables import Table

_MOST_STATES = 6  # that a table or a picture shows


def _chi_square_below(x: float, freedom: int) -> float:
    """By the series of the incomplete gamma function."""
    a, half = freedom / 2, x / 2
    terms = np.cumprod(half / (a + np.arange(1, 50 + 20 * a**0.5)))
    return float(exp(a * log(half) - half - lgamma(a + 1)) * (1 + terms.sum()))


@cache
def bounds(size: int, runs: int) -> tuple[float, float]:
    """Those within which 95% of the means of so many chi-square draws lie."""
    freedom, found = size * runs, []
    for share in (0.025, 0.975):
        low, high = 0.0, freedom + 4 * freedom**0.5 + 3
        for _ in range(45):
            middle = (low + high) / 2
            low, high = (
                (middle, high) if _chi_square_below(middle, freedom) < share else (low, middle)
            )
        found.append(high / runs)
    return found[0], found[1]


def _over_steps(A: Array) -> Any:
    """The mean of what is known."""
    known = ~np.isnan(A)
    with np.errstate(invalid="ignore"):
        return np.sum(A, axis=0, where=known) / known.sum(axis=0)


@dataclass(frozen=True, eq=False, repr=False)
class Study(Table):
    """The result of `monte_carlo`. It prints as a table, and iterates over its records.

    Attributes
    ----------
    rmse : dict of (steps, n) ndarray
        By the name of each filter, the root of the mean squared error of each state.
    nees, nis : dict of (steps,) ndarray
        The mean normalised squares of the estimate's error, and of the innovations of all sensors.
    nees_bounds, nis_bounds : (float, float)
        A consistent filter with no failures has 95% of those means within them.
    failures : dict of int
        How many runs broke down. The means are those of the others, so they flatter such a filter.
    runs : int

    Examples
    --------
    >>> model = nbkf.Model(F=1, H=1, Q=1, R=1)
    >>> nbkf.monte_carlo(model, 0, 1, {"kf": nbkf.Filter(model, 0, 1)}, 3, 2).failures
    {'kf': 0}
    """

    rmse: dict[str, Array]
    nees: dict[str, Array]
    nis: dict[str, Array]
    nees_bounds: tuple[float, float]
    nis_bounds: tuple[float, float]
    failures: dict[str, int]
    runs: int

    def to_records(self) -> list[dict[str, Any]]:
        """The rows of the table, as pandas takes them.

        Returns
        -------
        list of dict
            One for each `filter`, with its `rmse` for each state, `nees` and `nis` over all steps,
            the shares of the steps that are in bounds as `nees_inside` and `nis_inside`, and
            `failures`.

        Examples
        --------
        >>> model = nbkf.Model(F=1, H=1, Q=1, R=1)
        >>> study = nbkf.monte_carlo(model, 0, 1, {"kf": nbkf.Filter(model, 0, 1)}, 3, 2)
        >>> study.to_records()[0]["filter"]
        'kf'
        """
        records = []
        for name, rmse in self.rmse.items():
            record = {"filter": name, "rmse": np.sqrt(_over_steps(rmse**2)).tolist()}
            for kind in ("nees", "nis"):
                means, (low, high) = getattr(self, kind)[name], getattr(self, f"{kind}_bounds")
                inside = float(np.mean((low <= means) & (means <= high)))
                record |= {kind: float(_over_steps(means)), f"{kind}_inside": inside}
            records.append(record | {"failures": self.failures[name]})
        return records

    def _cells(self) -> list[list[str]]:
        records, rows = self.to_records(), []
        states = range(min(len(records[0]["rmse"]), _MOST_STATES))
        for r in records:
            squares = [
                text for k in ("nees", "nis") for text in (f"{r[k]:.3g}", f"{r[f'{k}_inside']:.0%}")
            ]
            cells = [*(f"{r['rmse'][j]:.3g}" for j in states), *squares, str(r["failures"])]
            rows.append([r["filter"], *(cell.replace("nan", "-") for cell in cells)])
        errors = (f"RMSE x[{j}]" for j in states)
        return [["filter", *errors, "NEES", "in bounds", "NIS", "in bounds", "failures"], *rows]

    def _notes(self) -> list[str]:
        spans = "95% bounds: NEES {:.3g} to {:.3g}, NIS {:.3g} to {:.3g}"
        failed = (
            f"{name} broke down in {count} of {self.runs} runs, which its means leave out"
            for name, count in self.failures.items()
            if count
        )
        return [spans.format(*self.nees_bounds, *self.nis_bounds), *failed]

    def plot(self, path: Any = None) -> Any:
        """Draw the errors of the first six states, and NEES and NIS with their bounds.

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
        >>> model = nbkf.Model(F=1, H=1, Q=1, R=1)
        >>> len(nbkf.monte_carlo(model, 0, 1, {"kf": nbkf.Filter(model, 0, 1)}, 3, 2).plot().axes)
        3
        """
        figure, (steps, n) = new_figure(), next(iter(self.rmse.values())).shape
        panels: dict[str, tuple[dict[str, Array], tuple[float, ...]]] = {
            f"RMSE of x[{j}]": ({name: A[:, j] for name, A in self.rmse.items()}, ())
            for j in range(min(n, _MOST_STATES))
        }
        panels |= {"NEES": (self.nees, self.nees_bounds), "NIS": (self.nis, self.nis_bounds)}
        columns = 3 if len(panels) % 3 == 0 or len(panels) == 5 else 2
        rows = -(-len(panels) // columns)
        figure.set_size_inches(10, 0.6 + 2.6 * rows)
        for place, (title, (lines, span)) in enumerate(panels.items(), 1):
            axis = figure.add_subplot(rows, columns, place, xlabel="step", ylabel=title)
            for k, (name, values) in enumerate(lines.items()):
                failed = f", {self.failures[name]} of {self.runs} runs failed"
                label = plain(name) + failed * bool(self.failures[name])
                axis.plot(np.arange(1, steps + 1), values, label=label, **line_style(k))
            if span:
                axis.axhspan(*span, color="0.85", lw=0, zorder=0, label="95% bounds")
            if spans_decades(np.concatenate([*lines.values(), span])):
                axis.set_yscale("log")
        entries = axis.get_legend_handles_labels()
        figure.legend(*entries, loc="outside upper center", ncols=4, frameon=False)
        return saved(figure, path)

"""The result of a fit, as a table and as a picture."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..._checks.arrays import Array
from ..._core.nonlinear import AnyModel
from ..plotting import new_figure
from .innovations import Innovations

_MOST_PANELS = 8
_SIGNIFICANT = 0.01  # for all measurements together


@dataclass(frozen=True, eq=False, repr=False)
class Fit:
    """The result of `fit`. It prints as a table.

    Attributes
    ----------
    model : Model or NonlinearModel
        The model with the fitted parameters.
    names : list of str
    parameters : ndarray
        Those of the function, or the free variances that are not 0 and then the model's parameters.
    standard_errors : ndarray
        From the observed information. NaN for a parameter at a bound, such as a variance of 0, and
        infinite for one that the data do not determine.
    loglik : float
        That of a `Filter` with the fitted model on the series, except that a row which a sensor's
        gate refuses counts as if it lay on the gate.
    converged : bool
        Whether the search ended at a maximum.
    mean_nis : float
        The mean normalised innovation squared. It should be near the number of measurements.
    whiteness : (m,) ndarray
        For each measurement, the p-value of the Ljung-Box test on up to 20 lags. A small one says
        that the model misses something.

    Examples
    --------
    >>> result = nbkf.fit(nbkf.Model(F=1, H=1, Q=0, R=1), 0, np.inf, [1, 3, 2, 5, 4])
    >>> result.names, result.parameters.round(3)
    (['R[0]'], array([2.5]))
    """

    model: AnyModel
    names: list[str]
    parameters: Array
    standard_errors: Array
    loglik: float
    converged: bool
    mean_nis: float
    whiteness: Array
    _innovations: Innovations
    _measurements: list[str] = field(default_factory=list)

    def _doubts(self) -> list[str]:
        doubts = []
        if not self.converged:
            doubts.append("the fit did not converge; try another guess, or fewer parameters")
        if names := np.array(self.names)[np.isinf(self.standard_errors)].tolist():
            what = "determine" if len(names) == 1 else "tell apart"
            doubts.append(f"the data cannot {what} {', '.join(names)}")
        return doubts

    def __repr__(self) -> str:
        width = max(map(len, ["parameter", *self.names]))
        lines = [f"{'parameter':<{width}}{'estimate':>14}{'standard error':>17}"]
        for name, value, error in zip(
            self.names, self.parameters, self.standard_errors, strict=True
        ):
            unknown = "at its bound" if self.converged else "-"
            shown = f"{error:.3g}".replace("nan", unknown).replace("inf", "undetermined")
            lines.append(f"{name:<{width}}{value:>14.6g}{shown:>17}")
        lines += [
            f"log-likelihood {self.loglik:.6f}" + ", converged" * self.converged,
            f"mean normalised innovation squared {self.mean_nis:.3g}, "
            f"expected {self._innovations.expected_nis:.3g}",
        ]
        for name, p in zip(self._measurements, self.whiteness, strict=True):
            verdict = "are not white" if p < _SIGNIFICANT / len(self.whiteness) else "look white"
            test = "are too few to test" if np.isnan(p) else f"{verdict} (Ljung-Box p = {p:.2g})"
            lines.append(f"the innovations of {name} {test}")
        for i, j, found, expected in self._innovations.correlated(_SIGNIFICANT)[:_MOST_PANELS]:
            lines.append(
                f"the innovations of {self._measurements[i]} and {self._measurements[j]} are "
                f"correlated by {found:.2f}, but the model says {expected:.2f}; correlate R or Q"
            )
        return "\n".join(lines + self._doubts())

    def plot(self, path: Any = None) -> Any:
        """Draw each measurement's innovations and their autocorrelation, with 95% bounds.

        A long series is thinned to 5,000 rows, and only the first 8 measurements are drawn.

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
        >>> result = nbkf.fit(nbkf.Model(F=1, H=1, Q=0, R=1), 0, np.inf, [1, 3, 2, 5, 4])
        >>> len(result.plot().axes)
        2
        """
        figure, found, names = new_figure(), self._innovations, self._measurements[:_MOST_PANELS]
        figure.set_size_inches(10, 1 + 2 * len(names))
        axes = figure.subplots(len(names), 2, width_ratios=[3, 1], sharex="col", squeeze=False)
        for j, (left, right) in enumerate(axes):
            seen = np.isfinite(found.values[:, j] + found.deviations[:, j])
            rows, values, band = found.rows[seen], found.values[seen, j], found.deviations[seen, j]
            left.fill_between(rows, -1.96 * band, 1.96 * band, alpha=0.3, lw=0)
            left.plot(rows, values, ".", ms=3, color="0.2")
            left.set_ylabel(names[j], parse_math=False)
            if seen.any():  # the band of a vague start would flatten the rest
                left.set_ylim(np.array([-6, 6]) * np.quantile(band, 0.8))
            r, bound = found.autocorrelation(j), 1.96 / np.sqrt(max(1, found.counts[j]))
            right.axhspan(-bound, bound, alpha=0.3, lw=0)
            right.bar(1 + np.arange(len(r)), r, 0.5, color="0.2")
        for column, title, label in zip(
            axes.T, ("innovation", "autocorrelation"), ("row", "lag"), strict=True
        ):
            column[0].set_title(title)
            column[-1].set_xlabel(label)
        if path is not None:
            figure.savefig(path)
        return figure

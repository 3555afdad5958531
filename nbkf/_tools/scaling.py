"""How the costs of methods grow with the size of the model."""

import sys
from collections.abc import Sequence
from typing import Any

import numpy as np

from .._checks.arrays import MAX_SIZE, flag, float_type, integer
from .._core.methods import method_named
from .._core.own_method import Method
from .compare import compare, several
from .plotting import line_style, new_figure, plain, saved, spans_decades
from .random_models import dense_model
from .tables import Table, whole

_COSTS = "median_ns", "p99_ns", "flops", "bytes"
_STEPS = 100


class Scaling(Table):
    """The result of `scaling`. It prints as a table, and iterates over its records.

    Attributes
    ----------
    sizes : list of tuple

    Examples
    --------
    >>> nbkf.scaling(["kf"], [(2, 1)], progress=False).sizes
    [(2, 1)]
    """

    def __init__(self, records: list[dict[str, Any]], sizes: list[tuple[int, int]]) -> None:
        self._records, self.sizes = records, sizes

    def to_records(self) -> list[dict[str, Any]]:
        """The rows of the table, as pandas takes them.

        Returns
        -------
        list of dict
            One for each `method` and size `n`, `m`, with all that `Comparison.to_records` has.

        Examples
        --------
        >>> nbkf.scaling(["kf"], [(2, 1)], progress=False).to_records()[0]["n"]
        2
        """
        return [dict(record) for record in self._records]

    def _cells(self) -> list[list[str]]:
        rows = ([r["method"], *(whole(r[k]) for k in ("n", "m", *_COSTS))] for r in self._records)
        return [["method", "n", "m", "median ns", "p99 ns", "flops", "bytes"], *rows]

    def _notes(self) -> list[str]:
        failed = (r for r in self._records if r["failed_at"] is not None)
        return [
            "{method} broke down at ({n}, {m}), in step {failed_at}".format(**r) for r in failed
        ]

    def plot(self, path: Any = None) -> Any:
        """Draw time, with a band up to its 99th percentile, and flops against the size.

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
        >>> len(nbkf.scaling(["kf"], [(2, 1)], progress=False).plot().axes)
        2
        """
        figure, places = new_figure(), np.log(np.sum(self.sizes, axis=1))
        if not (np.diff(places) > np.ptp(places) / 10).all():  # their labels would meet
            places = np.arange(len(places))
        figure.set_size_inches(max(9.5, 1.3 * len(places)), 3.8)
        times, flops = figure.subplots(1, 2)
        for k, name in enumerate(dict.fromkeys(record["method"] for record in self._records)):
            own = [[r[cost] for cost in _COSTS] for r in self._records if r["method"] == name]
            median, p99, count, _ = np.transpose(own)
            style = line_style(k) | {"marker": "osD^v"[k % 5], "markersize": 4}
            times.plot(places, median, label=plain(name), **style)
            times.fill_between(places, median, p99, color=style["color"], alpha=0.15, lw=0)
            flops.plot(places, count, **style)
        for axis, label in (
            (times, "ns per step, median to 99th percentile"),
            (flops, "flops per step"),
        ):
            axis.set_xticks(places, [f"({n}, {m})" for n, m in self.sizes])
            axis.set(xlabel="(states, measurements)", ylabel=label)
            axis.grid(color="0.92")
            if spans_decades([line.get_ydata() for line in axis.lines]):
                axis.set_yscale("log")
        figure.legend(loc="outside right upper", frameon=False)
        return saved(figure, path)


def _size(size: Any) -> tuple[int, int]:
    if np.shape(size) != (2,):
        raise ValueError(f"sizes must be pairs (states, measurements), but has {size!r}")
    return integer("states", size[0], 1, MAX_SIZE), integer("measurements", size[1], 1, MAX_SIZE)


def scaling(
    methods: Sequence[str | Method],
    sizes: Sequence[tuple[int, int]] = ((4, 2), (8, 4), (16, 8)),
    dtype: Any = np.float64,
    *,
    progress: bool = True,
) -> Scaling:
    """Measure some methods as `compare` does, on dense random models of several sizes.

    Parameters
    ----------
    methods : sequence of str or Method
        For those that need biases, a third of the states are such.
    sizes : sequence of (int, int)
        The numbers of states and of measurements.
    dtype : {numpy.float64, numpy.float32}
    progress : bool
        Whether to tell on standard error which size it is at.

    Returns
    -------
    Scaling

    Raises
    ------
    ValueError, TypeError
        For bad input.

    Examples
    --------
    >>> len(nbkf.scaling(["kf"], [(2, 1)], progress=False))
    1
    """
    chosen, kind = several("methods", methods, []), float_type(dtype)
    pairs = [*dict.fromkeys(map(_size, several("sizes", sizes, [])))]
    biased, records = [method_named(method).needs_biases for method in chosen], []
    if any(biased) and min(pairs)[0] < 2:
        raise ValueError("a method with biases needs at least 2 states")
    for n, m in pairs:
        if flag("progress", progress):
            print(f"measuring ({n}, {m}), which may first have to compile", file=sys.stderr)
        for needs in dict.fromkeys(biased):
            model, z = dense_model(n, m, _STEPS, max(1, n // 3) * needs)
            own = [method for method, its in zip(chosen, biased, strict=True) if its == needs]
            table = compare(model, np.zeros(n), 1, z, own, [kind], progress=False)
            records += [record | {"n": n, "m": m} for record in table]
    names = [method_named(method).name for method in chosen]
    return Scaling(sorted(records, key=lambda record: names.index(record["method"])), pairs)

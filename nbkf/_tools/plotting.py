"""Matplotlib, which is an extra."""

from typing import Any

import numpy as np


def new_figure() -> Any:
    """A figure that needs no screen, and leaves pyplot's state alone."""
    try:
        from matplotlib.figure import Figure
    except ImportError:
        raise ImportError("plots need matplotlib; install nbkf's 'plot' extra") from None
    return Figure(layout="constrained")


def spans_decades(values: Any) -> bool:
    """Whether they call for a logarithmic axis."""
    positive = (finite := np.asarray(values, float))[np.isfinite(finite) & (finite > 0)]
    return bool(positive.size and positive.max() > 20 * positive.min())


def line_style(k: int) -> dict[str, Any]:
    """Lines that can be told apart in print, and beyond ten colours."""
    return {"color": f"C{k % 10}", "linestyle": ("-", "--", "-.")[k % 3], "linewidth": 1.3}


def plain(label: str) -> str:
    """A user's name, which Matplotlib would take for a formula, or hide for its underscore."""
    return " " * label.startswith("_") + label.replace("$", r"\$")


def saved(figure: Any, path: Any) -> Any:
    for axis in figure.axes:
        axis.spines[["top", "right"]].set_visible(False)
    if path is not None:
        figure.savefig(path, dpi=150)
    return figure

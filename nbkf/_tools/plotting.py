"""Matplotlib, which is an extra."""

from typing import Any


def new_figure() -> Any:
    """A figure that needs no screen, and leaves pyplot's state alone."""
    try:
        from matplotlib.figure import Figure
    except ImportError:
        raise ImportError("plots need matplotlib; install nbkf's 'plot' extra") from None
    return Figure(layout="constrained")
